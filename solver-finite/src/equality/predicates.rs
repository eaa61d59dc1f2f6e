//! The predicates of a [`Unifier`], and what becomes of them when a level is generalised.

use solver_core::util::{Map, Overlaps, Set};
use solver_core::{
    Backend, Constraint, Draft, Fate, Reduction, Relation, Scheme, Term, Unknown, Var,
};
use solver_traits::Layer;

use super::{Unification, Unifier};

/// Each list only grows, so a checkpoint needs just their lengths.
#[derive(Debug, Default)]
pub(super) struct Predicates {
    /// Their indices among the constraints.
    indices: Vec<usize>,
    /// (level, how many predicates there were) for each time that a level was entered.
    entries: Vec<(u32, usize)>,
    /// (index, its level's place in `entries`) for each one that has left for a scheme.
    removed: Vec<(usize, usize)>,
}

/// (index, goal under the solution) for some predicates, their reduction, and those that wait.
type Reduced = (Vec<(usize, Term)>, Reduction, Vec<Constraint>);

pub(super) type Lengths = [usize; 3];

impl Predicates {
    pub(super) fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    pub(super) fn enter(&mut self, level: u32) {
        self.entries.push((level, self.indices.len()));
    }

    pub(super) fn lengths(&self) -> Lengths {
        [self.indices.len(), self.entries.len(), self.removed.len()]
    }

    pub(super) fn truncate(&mut self, [indices, entries, removed]: Lengths) {
        self.indices.truncate(indices);
        self.entries.truncate(entries);
        self.removed.truncate(removed);
    }

    pub(super) fn removed(&self) -> impl Iterator<Item = usize> {
        self.removed.iter().map(|it| it.0)
    }

    /// The place in `entries` of the latest level with this number, and its predicates. Those that it has
    /// given to one scheme still count for another.
    fn of_level(&self, level: u32) -> Option<(usize, Vec<usize>)> {
        let place = self.entries.iter().rposition(|entry| entry.0 == level)?;
        let since = self.removed.iter().rev().take_while(|it| it.1 >= place);
        let gone: Set<usize> = since.filter(|it| it.1 > place).map(|it| it.0).collect();
        let own = self.indices[self.entries[place].1..].iter().copied();
        Some((place, own.filter(|index| !gone.contains(index)).collect()))
    }
}

impl Unifier {
    /// Adds the predicate with this [goal](solver_core::Terms::goal), and gives its index among the
    /// [`equations`](Self::equations). It is not looked at until [`improve`](Self::improve),
    /// [`generalise`](Self::generalise) or [`check`](Self::check).
    pub fn require(&mut self, goal: Term) -> usize {
        self.predicates.indices.push(self.equations.len());
        self.equations.push(Constraint::holds(goal));
        self.equations.len() - 1
    }

    /// Lets the predicates so far decide their outputs, as far as their inputs are known. It costs as
    /// much as all of them do.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn improve(&mut self) -> Result<(), Unknown> {
        let gone: Set<usize> = self.predicates.removed().collect();
        let indices =
            Vec::from_iter(self.predicates.indices.iter().copied().filter(|it| !gone.contains(it)));
        self.reduce(&indices, self.level, Term::TOP);
        self.meter.check()
    }

    /// Reduces the predicates at `indices` and solves the equations that this brings, with new unknowns
    /// at `level`.
    fn reduce(&mut self, indices: &[usize], level: u32, body: Term) -> Option<Reduced> {
        self.grow();
        let goals = Vec::from_iter(
            indices.iter().map(|&index| (index, self.value(self.equations[index].left()))),
        );
        let whole = Vec::from_iter(goals.iter().map(|goal| Constraint::holds(goal.1)));
        let variables = self.variables_in(&Vec::from_iter(goals.iter().map(|goal| goal.1)));
        let outer = variables.into_iter().filter(|&var| !self.is_inner(var)).collect();
        let body = self.value(body);
        let mut draft = Draft::of_predicates(body, whole, outer);
        Layer::over(Unification).simplify(&mut self.terms, &mut draft, &self.meter);
        self.classes.grow(&self.terms, level);
        let mut reduction = draft.reduction?;
        for (_, equation) in std::mem::take(&mut reduction.consequences) {
            match equation.relation() {
                Relation::Equal => _ = self.equate(equation.left(), equation.right()).ok()?,
                // `check` refuses it.
                _ => self.equations.push(equation),
            }
        }
        Some((goals, reduction, draft.whole))
    }

    pub(super) fn is_inner(&self, var: Var) -> bool {
        self.classes.level(var) > self.level
    }

    /// The scheme of `body` with the predicates of the level that has just ended, if it has any.
    pub(super) fn qualify(&mut self, body: Term) -> Option<Scheme> {
        let (place, indices) =
            self.predicates.of_level(self.level + 1).filter(|it| !it.1.is_empty())?;
        let (goals, reduction, waiting) = self.reduce(&indices, self.level + 1, body)?;
        // The body is the last item.
        let items = waiting.iter().map(Constraint::left).chain([body]);
        let unknowns = Vec::from_iter(items.map(|term| self.classes.free_in(&self.terms, term)));
        let mut overlaps = Overlaps::new(unknowns.len());
        for (item, own) in unknowns.iter().enumerate() {
            own.iter().filter(|&&var| self.is_inner(var)).for_each(|&var| overlaps.add(item, var));
        }
        let (groups, _) = overlaps.finish();
        let is_kept = |item: usize| groups[item] == groups[waiting.len()];
        let (mut kept, mut fates) = (Vec::new(), Map::default());
        for (item, &predicate) in waiting.iter().enumerate() {
            let is_outer = unknowns[item].iter().any(|&var| !self.is_inner(var));
            fates.insert(
                predicate.left(),
                match (is_kept(item), is_outer) {
                    (true, _) => Fate::Kept(kept.len()),
                    (false, true) => Fate::Outer,
                    (false, false) => Fate::Inner,
                },
            );
            kept.extend(is_kept(item).then_some(predicate));
        }
        let mut seen = Set::default();
        let own = (0..unknowns.len())
            .rev()
            .filter(|&item| is_kept(item))
            .flat_map(|item| &unknowns[item]);
        let variables = own
            .filter(|&&var| self.is_inner(var) && seen.insert(var))
            .map(|&var| var.into())
            .collect();
        let mut handover = reduction.hand_over(
            &self.terms,
            &goals,
            |goal| fates[&goal],
            (self.equations.len(), usize::MAX),
        );
        // The evidence is asked for by the goals as they were written.
        for (index, goal) in goals {
            let derivation = handover.evidence.of(goal);
            derivation
                .into_iter()
                .for_each(|it| handover.evidence.set(self.equations[index].left(), it));
        }
        self.predicates.removed.extend(handover.removed.iter().map(|&index| (index, place)));
        handover.added.iter().for_each(|added| _ = self.require(added.1.left()));
        Some(Scheme::new(variables, kept, body).with_handover(handover))
    }
}
