//! Solving some of a session's entries, choices and wishes too, as a problem of their own.

use crate::driver::{Demand, Run};
use crate::explain::{Inquiry, Stop};
use crate::language::{
    Conjunction, Constraint, Entries, EntryId, Error, Options, Selection, Term, Terms, Var,
};
use crate::search::{Aim, Planner};
use crate::types::Excerpt;

/// A solution of some entries, in the session's own terms.
pub(super) struct Extract {
    pub(super) values: Vec<(Var, Term)>,
    /// Its indices are positions among those entries.
    pub(super) selection: Option<Selection>,
    pub(super) best: Option<bool>,
    pub(super) result: Option<Term>,
    /// The goals whose instances were guessed, each with its entry.
    pub(super) guessed: Vec<(EntryId, Term)>,
}

/// Solves `members` with the `pinned` unknowns fixed. `None` if they have no solution.
pub(super) fn solve(
    inquiry: &mut Inquiry<'_>,
    members: &[EntryId],
    result: Option<Term>,
    pinned: &impl Fn(Var) -> Option<Term>,
    aim: Aim,
) -> Result<Option<Extract>, Stop> {
    let (run, entries) = (inquiry.run, inquiry.entries);
    let (mut excerpt, _) = Excerpt::of(inquiry.terms, &[], &[], pinned);
    let (mut constraints, mut options) = (Vec::new(), Options::default());
    let mut copy = |it: &Constraint| it.map(|term| excerpt.import(inquiry.terms, term, pinned));
    for (at, &entry) in members.iter().enumerate() {
        constraints.push(copy(&entries.constraints[entry.index()]));
        if let Some(choice) = entries.choice(entry) {
            options.set_choice(at, choice.map(&mut copy));
        }
        if let Some(weight) = entries.weight(entry) {
            options.set_weight(at, weight);
        }
    }
    let result = result.map(|result| excerpt.import(inquiry.terms, result, pinned));
    let copies = Entries { constraints: &constraints, options: &options };
    let solved = search(run, &mut excerpt.terms, copies, result)
        .map_err(Stop::from)
        .and_then(|mut search| search.solve(aim, &[]));
    let model = match solved {
        Ok(Ok(model)) => model,
        Ok(Err(_)) => return Ok(None),
        Err(Stop::Refused(error)) => {
            let places = Conjunction { constraints: Vec::new(), owners: members.to_vec() };
            return Err(places.blame_owner(error).into());
        }
        Err(stop) => return Err(stop),
    };
    let mut guessed = Vec::new();
    if let Some(evidence) = model.evidence.as_ref().filter(|it| it.has_guesses()) {
        for (&entry, own) in members.iter().zip(copies.ids()) {
            let pairs = entries.mentioned(entry).zip(copies.mentioned(own));
            guessed.extend(
                pairs.filter(|it| evidence.is_guessed(it.1.left())).map(|it| (entry, it.0.left())),
            );
        }
    }
    Ok(Some(Extract {
        guessed,
        values: excerpt.export_model(inquiry.terms, &model),
        result: model.result.map(|result| excerpt.export(inquiry.terms, result)),
        best: model.best,
        selection: model.selection,
    }))
}

/// A search over all of `entries`, if the back end can take them.
fn search<'a>(
    run: &'a Run<'a>,
    terms: &'a mut Terms,
    entries: Entries<'a>,
    result: Option<Term>,
) -> Result<Planner<'a>, Error> {
    let features = entries.with_all_constraints(|constraints| {
        let demand = Demand { terms, constraints, result, prefer: run.prefer };
        let features = demand.features();
        demand.admit(features, run.engine, &[]).map(|()| features)
    })?;
    Ok(Planner { inquiry: Inquiry { run, terms, entries }, features, result })
}

/// The value of an unknown that nothing constrains. It has no variable.
pub(super) fn default_value(run: &Run<'_>, terms: &mut Terms) -> Result<Term, Stop> {
    let (mut excerpt, _) = Excerpt::of(terms, &[], &[], &|_| None);
    let unknown = excerpt.terms.var_in_scope(0);
    let model = run.admit_and_decide(&mut excerpt.terms, &[], None)?;
    let value = model.get(unknown).ok_or_else(Stop::contradiction)?;
    Ok(excerpt.export(terms, value))
}
