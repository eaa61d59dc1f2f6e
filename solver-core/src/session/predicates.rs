//! A session's predicates: their evidence, their givens, and what becomes of them when a level ends.

use std::ops::Range;

use super::scheme::Scheme;
use super::sketch::Line;
use super::{Session, Standing};
use crate::driver::{Fate, Reduction};
use crate::explain::Stop;
use crate::language::{Constraint, EntryId, Error, Evidence, Term, Var};
use crate::util::{Map, Set, Unknown};

impl Session {
    /// The goals of the predicates that an entry comes to. A choice or a wish counts as it is under the
    /// [values](Self::value), once [`evidence`](Self::evidence) has been asked about it.
    pub fn goals(&self, index: usize) -> Vec<Term> {
        let entry = EntryId::new(index);
        if index >= self.len() || !self.state.values.counts(&self.state.ledger, entry) {
            return Vec::new();
        }
        self.required(&[entry], true).constraints.iter().filter_map(Constraint::goal).collect()
    }

    /// The derivations of the predicates at some indices, under the [values](Self::value). It has none
    /// for an entry that the last check did not satisfy. It costs what those values do.
    ///
    /// # Errors
    /// If there is no such constraint. The inner error says that the budget ended.
    pub fn evidence(&mut self, indices: &[usize]) -> Result<Result<Evidence, Unknown>, Error> {
        if let Some(index) = indices.iter().find(|&&index| index >= self.len()) {
            return Err(Error::invalid(format!("there is no constraint {index}")));
        }
        let _span = tracing::debug_span!("evidence", entries = indices.len()).entered();
        let entries = indices.iter().map(|&index| EntryId::new(index));
        let live = Vec::from_iter(entries.filter(|&entry| self.state.ledger.is_live(entry)));
        let roots =
            Vec::from_iter(live.iter().flat_map(|&entry| self.problem.entries().terms(entry)));
        self.settle_around(&self.variables_through_bounds(&roots));
        // A choice without unknowns is in no unknown's part.
        let is_undecided = |&it: &EntryId| {
            !self.problem.entries().is_plain(it) && self.state.values.pick(it).is_none()
        };
        if live.iter().any(is_undecided) && !matches!(self.standing, Standing::Unchecked) {
            _ = self.settle();
        }
        let goals = live.iter().flat_map(|&entry| {
            self.goals(entry.index()).into_iter().map(move |goal| (entry, goal))
        });
        let goals = Vec::from_iter(goals);
        match self.derive(&goals) {
            Ok(evidence) => Ok(Ok(evidence)),
            Err(stop) => stop.into_unknown().map(Err),
        }
    }

    fn derive(&mut self, goals: &[(EntryId, Term)]) -> Result<Evidence, Stop> {
        let predicates = Vec::from_iter(goals.iter().map(|goal| Constraint::holds(goal.1)));
        let all = Vec::from_iter(0..predicates.len() as u32);
        self.inquire(|state, inquiry| {
            let pinned = |var: Var| state.values.get(var).or_else(|| state.solution.value(var));
            let (model, mut excerpt) =
                inquiry.run.decide_part(inquiry.terms, &predicates, &all, None, &pinned)?;
            let Some(found) = model.evidence else { return Ok(Evidence::default()) };
            let mut evidence = Evidence::clone(&found);
            evidence.clear_roots();
            for &(entry, goal) in goals {
                let copy = excerpt.import(inquiry.terms, goal, &pinned);
                found.of(copy).into_iter().for_each(|id| evidence.set(goal, id));
                if found.is_guessed(copy) || state.values.is_guessed(entry, goal) {
                    evidence.set_guessed(goal);
                }
            }
            evidence.rewrite(|term| excerpt.export(inquiry.terms, term));
            Ok(evidence)
        })
    }

    /// Replaces the predicates of a level that rest on its scheme's, or on outer variables, by what they
    /// come to. `variables` is how many there were before it was simplified.
    pub(super) fn hand_over(
        &mut self,
        reduction: &Reduction,
        (entries, variables): (Range<usize>, usize),
        scheme: Scheme,
        context: &mut Vec<Line>,
    ) -> Result<Scheme, Error> {
        let goals = scheme.constraints().iter().enumerate();
        let kept: Map<Term, usize> = goals.filter_map(|(at, it)| Some((it.goal()?, at))).collect();
        let goal_of = |line: &Line| match line {
            Line::Plain(constraint) => constraint.goal(),
            Line::Open(_) => None,
        };
        context.retain(|line| goal_of(line).is_none_or(|goal| !kept.contains_key(&goal)));
        let outer: Set<Term> = context.iter().filter_map(goal_of).collect();
        let fate = |goal: Term| match kept.get(&goal) {
            Some(&at) => Fate::Kept(at),
            None if outer.contains(&goal) => Fate::Outer,
            None => Fate::Inner,
        };
        let required = entries.filter(|&index| self.problem.weight(index).is_none());
        let predicates =
            required.filter_map(|index| Some((index, self.problem.constraints[index].goal()?)));
        let handover =
            reduction.hand_over(self, &Vec::from_iter(predicates), fate, (self.len(), variables));
        self.retract(&handover.removed)?;
        for &(owner, constraint) in &handover.added {
            let index = self.add(constraint);
            self.problem
                .origin(owner)
                .cloned()
                .into_iter()
                .for_each(|origin| self.set_origin(index, origin));
            if self.problem.is_trusted(owner) {
                self.trust(index);
            }
        }
        Ok(scheme.with_handover(handover))
    }

    /// Removes the givens after the first `len`. What was solved with them, which is the `entries` and the
    /// parts of the `unknowns`, has to be solved again.
    pub(super) fn remove_givens(
        &mut self,
        len: usize,
        mut entries: Vec<EntryId>,
        unknowns: Vec<Var>,
    ) {
        self.problem.truncate_givens(len);
        let all = self.problem.entries();
        entries.extend(unknowns.into_iter().flat_map(|var| self.state.ledger.uses.of(var)));
        for entry in entries {
            if self.state.ledger.is_live(entry)
                && all.mentioned(entry).any(|it| it.goal().is_some())
            {
                self.state.withdraw(&self.problem, all, entry);
            }
        }
    }
}
