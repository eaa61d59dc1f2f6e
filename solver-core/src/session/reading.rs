//! Reading the values and the bounds of a session's unknowns.

use super::{Session, Standing};
use crate::driver::Run;
use crate::explain::{Arena, Bounds, bounds};
use crate::language::{Conjunction, Entries, EntryId, Error, Model, Options, Pick, Term, Var};
use crate::types::Substitution;

impl Session {
    /// The model that [`solve`](Self::solve) or [`keep_going`](Self::keep_going) found, with its
    /// choices, unless there has been a check, a rollback, a retraction or a declaration since. After
    /// `solve`, it has no value for an unknown that no constraint mentions.
    pub fn model(&self) -> Option<&Model> {
        match &self.standing {
            Standing::Solved => Some(&self.state.values.model),
            Standing::KeptGoing(model) => model.as_ref(),
            Standing::Unchecked | Standing::Sat => None,
        }
    }

    /// A term under the solution of the last successful check. An unknown that no checked
    /// constraint mentions stays as it is.
    ///
    /// The values are those of solving afresh, whatever was checked or rolled back before. So the
    /// first read after a change solves the independent parts of the term's unknowns again, if they
    /// have changed. If the budget ends first, the values are still a solution. Where no solution is
    /// the least, they may be another than that of the whole problem solved at once.
    pub fn value(&mut self, term: Term) -> Term {
        let mut unknowns = self.variables_in(&[term]);
        unknowns.retain(|&var| self.is_unknown(var.into()));
        if !matches!(self.standing, Standing::KeptGoing(Some(_))) && !unknowns.is_empty() {
            self.settle_around(&unknowns);
        }
        let mut values = Substitution::default();
        for var in unknowns {
            values.insert(var.into(), self.value_of(var).unwrap_or(var.into()));
        }
        values.apply(self, term)
    }

    fn value_of(&mut self, var: Var) -> Option<Term> {
        let (values, ledger) = (&self.state.values, &self.state.ledger);
        match (&self.standing, values.get(var)) {
            (Standing::KeptGoing(Some(model)), _) => model.get(var),
            (_, Some(value)) => Some(value),
            _ if values.constrain(ledger, var) => self.state.solution.value(var),
            // Only blamed entries mention it.
            (Standing::KeptGoing(None), _) if ledger.uses.count(var) > 0 => {
                self.default_value().ok()
            }
            _ => None,
        }
    }

    /// Brings the parts of some unknowns up to date, as far as the budget goes.
    pub(super) fn settle_around(&mut self, unknowns: &[Var]) {
        let (result, is_unchecked) =
            (self.problem.result, matches!(self.standing, Standing::Unchecked));
        self.inquire(|state, inquiry| {
            // Some that were sat may since have been blamed, or retracted and brought back.
            if is_unchecked && state.ledger.pending(state.len_when_sat).next().is_some() {
                _ = state.satisfy_before(inquiry, state.len_when_sat);
            }
            _ = state.values.settle_around(inquiry, &state.ledger, unknowns, result);
        });
    }

    /// What flows into an unknown, and what it flows into, whether or not the constraints hold.
    /// A choice counts with the alternative that the [`model`](Self::model) takes, if there is one.
    /// It costs the unknown's independent part.
    ///
    /// # Errors
    /// If `variable` is no unknown.
    pub fn bounds(&self, variable: Term) -> Result<Bounds, Error> {
        let part = self.required(&self.part_with(variable), self.model().is_some());
        let run = Run::start(&self.engine, &self.problem, &self.budget);
        bounds_in(&run, Arena::shared(&self.problem), &part, variable)
    }

    /// [`bounds`](Self::bounds), with those too that are inherited and are no term yet. Choices
    /// count after any check that was sat or kept going.
    ///
    /// # Errors
    /// If `variable` is no unknown.
    pub fn all_bounds(&mut self, variable: Term) -> Result<Bounds, Error> {
        let members = self.part_with(variable);
        let is_decided = !matches!(self.standing, Standing::Unchecked);
        if is_decided && !members.iter().all(|&entry| self.problem.entries().is_plain(entry)) {
            let roots = members.iter().flat_map(|&entry| self.problem.entries().terms(entry));
            self.settle_around(&self.variables_in(&Vec::from_iter(roots)));
        }
        let part = self.required(&members, is_decided);
        let run = Run::start(&self.engine, &self.problem, &self.budget);
        bounds_in(&run, Arena::Own(&mut self.problem.terms), &part, variable)
    }

    /// The entries of the independent part that has a variable, ascending.
    fn part_with(&self, variable: Term) -> Vec<EntryId> {
        let (ledger, entries) = (&self.state.ledger, self.problem.entries());
        let (mut members, _) =
            ledger.linked(self, entries, variable.as_var(), usize::MAX, |_| true);
        members.sort_unstable();
        members
    }

    /// What some entries come to. A choice that is not decided comes to nothing.
    pub(super) fn required(&self, members: &[EntryId], is_decided: bool) -> Conjunction {
        let entries = self.problem.entries();
        let picks = members.iter().filter_map(|&entry| {
            let pick = self.state.values.pick(entry).filter(|_| is_decided);
            Some((entry, pick.or((!entries.is_choice(entry)).then_some(Pick::FIRST))?))
        });
        Conjunction::of(entries, picks)
    }
}

fn bounds_in<'a>(
    run: &Run<'a>,
    terms: Arena<'a>,
    part: &Conjunction,
    variable: Term,
) -> Result<Bounds, Error> {
    let _span = tracing::debug_span!("bounds", constraints = part.constraints.len()).entered();
    let entries = Entries { constraints: &part.constraints, options: &Options::default() };
    let mut found = bounds(run, terms, entries, None, variable)?;
    for bound in found.lower.iter_mut().chain(&mut found.upper) {
        bound.constraint = part.owners[bound.constraint].index();
    }
    Ok(found)
}
