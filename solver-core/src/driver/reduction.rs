//! What a back end has made of the predicates of a level, and how that changes the constraints.

use crate::language::{Basis, Constraint, DerivationId, Evidence, Term, Terms};
use crate::util::graph::Adjacency;
use crate::util::{Map, Set};

/// Says how the predicates that were in [`Draft::whole`](crate::Draft::whole) follow from those that
/// [`Backend::simplify`](crate::Backend::simplify) has left there.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reduction {
    /// The goals of those that are left, which *wait*.
    pub waiting: Vec<Term>,
    /// The derivations of the old. [`Basis::Scheme`] stands for the waiting one at that position.
    pub evidence: Evidence,
    /// The positions of those that wait on a variable which nothing determines.
    pub ambiguous: Vec<usize>,
    /// The plain constraints that the derivations need, each with the goal that brought it.
    pub consequences: Vec<(Term, Constraint)>,
}

/// Where a waiting predicate belongs when its level ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// In the scheme, as its constraint with this index.
    Kept(usize),
    /// To the levels outside, since it is linked to their variables.
    Outer,
    /// To neither.
    Inner,
}

/// The changes to the constraints of a level that has ended.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Handover {
    /// The indices of the predicates that are to leave, ascending.
    pub removed: Vec<usize>,
    /// What is to be added in their place, in order, each with the index of the one that brought it.
    pub added: Vec<(usize, Constraint)>,
    /// The derivations, from the scheme's constraints and from those that stay or are added.
    pub evidence: Evidence,
    /// (index, derivation) for each predicate of the level, ascending.
    pub derived: Vec<(usize, DerivationId)>,
    /// The indices of the predicates that wait on a variable which nothing determines, ascending.
    pub ambiguous: Vec<usize>,
}

/// The copying of derivations into a [`Handover`].
struct Copying<'a> {
    old: &'a Evidence,
    waiting: &'a [(Constraint, Fate)],
    /// The index that the first added constraint gets.
    next_index: usize,
    /// For each waiting predicate that is a constraint by now, its index.
    indices: Map<usize, usize>,
    numbers: Map<DerivationId, DerivationId>,
    handover: Handover,
}

impl Reduction {
    /// Works out what becomes of a level's `predicates`, each an index and a goal.
    ///
    /// One leaves if it rests on a predicate that the scheme keeps, or that an outer one may keep. Any
    /// other stays as it was written, so that a conflict is told in its terms. `fate` is asked
    /// about each that waits. `next_index` is the index of the next constraint, and `variables` how many there were
    /// before the back end began.
    #[doc(hidden)]
    pub fn hand_over(
        &self,
        terms: &Terms,
        predicates: &[(usize, Term)],
        fate: impl Fn(Term) -> Fate,
        (next_index, variables): (usize, usize),
    ) -> Handover {
        let waiting =
            &Vec::from_iter(self.waiting.iter().map(|&goal| (Constraint::holds(goal), fate(goal))))
                [..];
        let users = self.users();
        let moves = self.resting_on(&users, |at| waiting[at].1 != Fate::Inner);
        let waits = self.resting_on(&users, |_| true);
        let ambiguous: Set<usize> = self.ambiguous.iter().copied().collect();
        let is_ambiguous = self.resting_on(&users, |at| ambiguous.contains(&at));
        let (indices, numbers, handover) = Default::default();
        let mut copying =
            Copying { old: &self.evidence, waiting, next_index, indices, numbers, handover };
        let roots = predicates
            .iter()
            .filter_map(|&(index, goal)| Some((index, goal, self.evidence.of(goal)?)));
        let (mut owners, mut to_copy) = (Map::default(), Vec::new());
        for (index, goal, root) in roots {
            copying.handover.ambiguous.extend(is_ambiguous[root.index()].then_some(index));
            let itself = self.position(root).filter(|&at| {
                waiting[at].0.goal() == Some(goal) && !matches!(waiting[at].1, Fate::Kept(_))
            });
            let leaves = moves[root.index()] && itself.is_none();
            owners.insert(goal, (index, leaves));
            copying.handover.removed.extend(leaves.then_some(index));
            copying.indices.extend(itself.map(|at| (at, index)));
            if leaves || itself.is_some() || !waits[root.index()] {
                to_copy.push((index, goal, root));
            } else {
                let evidence = &mut copying.handover.evidence;
                let own = DerivationId::new(evidence.derivations().len());
                evidence.set(goal, own);
                evidence.assume(goal, Basis::Constraint(index), &[]);
            }
        }
        to_copy.into_iter().for_each(|(index, goal, root)| copying.copy(index, goal, root));
        // A predicate that stays brings its consequences anew, but not over the same new variables.
        for &(goal, constraint) in &self.consequences {
            let own = terms.variables_in(&[constraint.left(), constraint.right()]);
            let has_new = own.iter().any(|var| var.index() >= variables);
            let owner = owners.get(&goal).filter(|owner| owner.1 || has_new);
            copying.handover.added.extend(owner.map(|owner| (owner.0, constraint)));
        }
        let mut handover = copying.handover;
        let derived = predicates
            .iter()
            .filter_map(|&(index, goal)| Some((index, handover.evidence.of(goal)?)));
        handover.derived = derived.collect();
        handover
    }

    /// The position of the waiting predicate that a derivation rests on directly.
    fn position(&self, id: DerivationId) -> Option<usize> {
        match self.evidence.derivation(id).filter(|it| it.via.is_empty())?.basis {
            Basis::Scheme(at) => Some(at),
            _ => None,
        }
    }

    /// For each derivation, those that need it.
    fn users(&self) -> Adjacency {
        let steps = (0..).zip(self.evidence.derivations());
        let edges =
            steps.flat_map(|(user, step)| step.needs.iter().map(move |need| (need.number(), user)));
        Adjacency::new(self.evidence.derivations().len(), edges)
    }

    /// For each derivation, whether it comes down to a waiting predicate whose position `counts`.
    fn resting_on(&self, users: &Adjacency, counts: impl Fn(usize) -> bool) -> Vec<bool> {
        let steps = (0..).zip(self.evidence.derivations());
        let leaves =
            steps.filter(|(_, step)| matches!(step.basis, Basis::Scheme(at) if counts(at)));
        let (mut pending, mut rests) =
            (Vec::<u32>::from_iter(leaves.map(|it| it.0)), vec![false; users.keys()]);
        while let Some(step) = pending.pop() {
            if !std::mem::replace(&mut rests[step as usize], true) {
                pending.extend(users.of(step));
            }
        }
        rests
    }
}

impl Copying<'_> {
    /// Copies the derivation of the predicate at `owner`, and adds what it rests on outside the scheme.
    fn copy(&mut self, owner: usize, goal: Term, root: DerivationId) {
        let (first, mut found) = (self.handover.evidence.derivations().len(), Vec::new());
        let mut number = |id: DerivationId, found: &mut Vec<DerivationId>| {
            *self.numbers.entry(id).or_insert_with(|| {
                found.push(id);
                DerivationId::new(first + found.len() - 1)
            })
        };
        let Handover { evidence, added, .. } = &mut self.handover;
        evidence.set(goal, number(root, &mut found));
        let mut next = 0;
        while let Some(step) = found.get(next).and_then(|&id| self.old.derivation(id)) {
            next += 1;
            let basis = match step.basis {
                Basis::Instance(instance) => {
                    let needs =
                        Vec::from_iter(step.needs.iter().map(|&need| number(need, &mut found)));
                    evidence.derive(step.goal, instance, step.values, &needs);
                    continue;
                }
                Basis::Scheme(at) => match self.waiting[at] {
                    (_, Fate::Kept(index)) => Basis::Scheme(index),
                    (constraint, _) => {
                        Basis::Constraint(*self.indices.entry(at).or_insert_with(|| {
                            added.push((owner, constraint));
                            self.next_index + added.len() - 1
                        }))
                    }
                },
                basis => basis,
            };
            evidence.assume(step.goal, basis, step.via);
        }
    }
}
