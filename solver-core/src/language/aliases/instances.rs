//! What an arena remembers of the aliases that were expanded in it, and finding them again in a term.

use std::sync::OnceLock;

use smallvec::SmallVec;

use super::{AliasId, AliasTable};
use crate::language::{Features, Head, Parts, Progress, Term, Terms, View};
use crate::util::{Map, Set, ShortMap};

/// Unions inside a union are taken apart until it has this many members. Without a limit, a chain
/// of unions would take quadratic room.
const FLATTENED_MEMBERS: usize = 256;

/// A back end ties knots of its own, so recursive types are compared as trees: with so many
/// instances of the same outline, for so many pairs of parts. It is only to shorten a text.
const LOOKALIKES: usize = 4;
const COMPARED_PAIRS: usize = 256;

crate::define_id!(InstanceId);

#[derive(Clone, Debug, Default)]
pub(crate) struct Instances {
    pub(super) progress: Map<(AliasId, Parts), Progress>,
    /// The copies of those terms of the definitions that have no parameter.
    pub(super) constants: Map<Term, Term>,
    /// The keys of those two, oldest first.
    pub(super) instance_log: Vec<(AliasId, Parts)>,
    pub(super) constant_log: Vec<Term>,
    pub(super) spent: Spent,
    /// One for each use that has added something.
    checkpoints: Vec<Checkpoint>,
    named: Vec<Instance>,
    by_term: Map<Term, InstanceId>,
    /// The unions without arguments, with their members, under the first of those.
    unions: Map<Term, Vec<(InstanceId, Vec<Term>)>>,
    recursive: Map<Outline, SmallVec<[InstanceId; LOOKALIKES]>>,
}

/// What the expansions so far have cost.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spent {
    pub(super) steps: usize,
    /// Those that were beyond a use's own, and all those of a use that was left unfinished.
    pub(super) shared_steps: usize,
    /// Whether some use was left unexpanded.
    pub(super) has_stopped: bool,
}

/// How things stood after one use.
#[derive(Clone, Copy, Debug, Default)]
struct Checkpoint {
    /// The numbers of the arena's compound terms, variables and base types.
    arena: [usize; 3],
    instances: usize,
    constants: usize,
    named: usize,
    spent: Spent,
}

fn extent(terms: &Terms) -> [usize; 3] {
    [terms.compounds().len(), terms.variables().len(), terms.theory().order().bases().len()]
}

/// An alias on some arguments, as which a term may be written.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) alias: AliasId,
    pub(crate) arguments: Parts,
    pub(crate) term: Term,
    /// Whether that is the shorter way to write it. The printer finds out.
    pub(crate) is_shorter: OnceLock<bool>,
    /// What it has replaced in `by_term`, and its keys in `recursive` and `unions`.
    replaces: Option<InstanceId>,
    outline: Option<Outline>,
    first_member: Option<Term>,
}

/// A head, the number of parts, and the first of them unless that is compound.
type Outline = (Option<Head>, usize, Option<Term>);

fn outline(terms: &Terms, term: Term) -> Outline {
    let (body, parts) = (terms.unfold(term), terms.parts(terms.unfold(term)));
    (terms.head(body), parts.len(), parts.first().copied().filter(|it| it.as_compound().is_none()))
}

impl Instances {
    /// Notes that `term` may be written as this alias.
    pub(super) fn name(
        &mut self,
        terms: &Terms,
        table: &AliasTable,
        alias: AliasId,
        arguments: Parts,
        term: Term,
    ) {
        // An argument that the alias leaves out must bring nothing into the text that the term lacks.
        let is_within = |&argument: &Term| {
            terms.features(term).contains(terms.features(argument))
                && terms.scope(argument) <= terms.scope(term)
        };
        let is_nameable =
            term.as_compound().is_some() || term.as_base().is_some() && arguments.is_empty();
        let length = |alias: AliasId| (table.arity(alias), table.name(alias).len());
        let has_better = self
            .by_term
            .get(&term)
            .is_some_and(|id| length(self.named[id.index()].alias) <= length(alias));
        if !is_nameable || has_better || !arguments.iter().all(is_within) {
            return;
        }
        let id = InstanceId::new(self.named.len());
        let replaces = self.by_term.insert(term, id);
        let outline =
            terms.features(term).contains(Features::RECURSION).then(|| outline(terms, term));
        if let Some(outline) = outline {
            let lookalikes = self.recursive.entry(outline).or_default();
            lookalikes.extend((lookalikes.len() < LOOKALIKES).then_some(id));
        }
        let mut first_member = None;
        if terms.is_join(term) && arguments.is_empty() {
            let members = members(terms, term);
            first_member = Some(members[0]);
            self.unions.entry(members[0]).or_default().push((id, members));
        }
        let is_shorter = OnceLock::new();
        self.named.push(Instance {
            alias,
            arguments,
            term,
            is_shorter,
            replaces,
            outline,
            first_member,
        });
    }

    /// Notes the end of a use that has added something.
    pub(super) fn add_checkpoint(&mut self, terms: &Terms) {
        let (instances, constants) = (self.instance_log.len(), self.constant_log.len());
        let (named, spent) = (self.named.len(), self.spent);
        self.checkpoints.push(Checkpoint {
            arena: extent(terms),
            instances,
            constants,
            named,
            spent,
        });
    }

    /// Drops the uses after which the arena was larger than it is now.
    pub(super) fn forget_beyond(&mut self, terms: &Terms) {
        let is_beyond =
            |it: &mut Checkpoint| it.arena.iter().zip(extent(terms)).any(|(&then, now)| then > now);
        while self.checkpoints.pop_if(is_beyond).is_some() {}
        let kept = self.checkpoints.last().copied().unwrap_or_default();
        self.spent = kept.spent;
        self.instance_log.drain(kept.instances..).for_each(|key| _ = self.progress.remove(&key));
        self.constant_log.drain(kept.constants..).for_each(|key| _ = self.constants.remove(&key));
        for instance in self.named.drain(kept.named..).rev() {
            match instance.replaces {
                Some(earlier) => self.by_term.insert(instance.term, earlier),
                None => self.by_term.remove(&instance.term),
            };
            if let Some(lookalikes) = instance.outline.and_then(|it| self.recursive.get_mut(&it)) {
                lookalikes.retain(|id| id.index() < kept.named);
            }
            instance.first_member.and_then(|it| self.unions.get_mut(&it)?.pop());
        }
    }

    /// The instance that a term is. Its arguments are older than the term, so writing them ends.
    pub(crate) fn find(&self, terms: &Terms, term: Term) -> Option<&Instance> {
        let lookalike = || {
            let is_recursive = terms.features(term).contains(Features::RECURSION);
            let ids = is_recursive.then(|| self.recursive.get(&outline(terms, term)))??;
            let mut known = ids.iter().map(|id| self.named[id.index()].term);
            self.by_term.get(&known.find(|&known| is_same_tree(terms, known, term))?)
        };
        let instance = &self.named[self.by_term.get(&term).or_else(lookalike)?.index()];
        instance
            .arguments
            .iter()
            .all(|it| it.as_compound() < term.as_compound())
            .then_some(instance)
    }

    /// The unions that have only members among `operands`, with those, largest first.
    pub(crate) fn unions_among(&self, operands: &[Term]) -> Vec<(&Instance, &[Term])> {
        let mut candidates =
            operands.iter().filter_map(|it| self.unions.get(it)).flatten().peekable();
        if candidates.peek().is_none() {
            return Vec::new();
        }
        let present: Set<Term> = operands.iter().copied().collect();
        let mut found: Vec<(&Instance, &[Term])> = candidates
            .filter(|(_, members)| members.iter().all(|member| present.contains(member)))
            .map(|(id, members)| (&self.named[id.index()], &members[..]))
            .collect();
        found.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));
        found
    }
}

fn members(terms: &Terms, union: Term) -> Vec<Term> {
    let (mut members, mut pending) = (Vec::new(), terms.parts(union).to_vec());
    let mut room = FLATTENED_MEMBERS.saturating_sub(pending.len());
    while let Some(term) = pending.pop() {
        match terms.view(term) {
            View::Join(operands) if operands.len() <= room => {
                room -= operands.len();
                pending.extend_from_slice(operands);
            }
            _ => members.push(term),
        }
    }
    members.reverse();
    members
}

/// Whether two terms are soon seen to unfold to the same tree.
fn is_same_tree(terms: &Terms, first: Term, second: Term) -> bool {
    let (mut assumed, mut pending) = (ShortMap::default(), vec![(first, second)]);
    for _ in 0..COMPARED_PAIRS {
        let Some((first, second)) = pending.pop() else { return true };
        let (first, second) = (terms.unfold(first), terms.unfold(second));
        if first != second && assumed.insert((first, second), ()) {
            let Some(pairs) = terms.paired_parts(first, second) else { return false };
            pending.extend(pairs.take(COMPARED_PAIRS));
        }
    }
    false
}
