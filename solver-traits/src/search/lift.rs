//! Settling many waiting goals at once, where subtyping gives their unknowns values.
//!
//! A goal that fails under the least solution is *lifted*: its types get as lower bounds those of the
//! least goal above it that holds. Then the back end solves again, until nothing has to move. That is
//! a hope and no deduction, so where it comes to nothing, `branch` has the last word.

use solver_core::util::{Map, Set};
use solver_core::{Constraint, Failure, Features, Model, Term};

use super::agenda::{Mark, NodeId};
use super::branch::SMALL;
use super::part::Part;
use super::values::Resolver;
use super::{Search, Stop};
use crate::declarations::Types;
use crate::oracle::Values;

/// Each round mostly decides a goal for good. So many more are allowed, for a few goals in a tall order.
const SPARE_ROUNDS: usize = 16;

/// What lifting comes to. With no `values`, they are those that it began with.
enum Lifted {
    All {
        values: Option<Values>,
    },
    /// Some goals have open unknowns, or nothing above them holds.
    Some {
        values: Option<Values>,
    },
    /// The bounds do not fit. These goals and constraints are suspected.
    Refuted(Part),
}

/// For a goal without unknowns, the least one above it that holds, and whether that was a guess.
type Nearest = Map<Term, Option<(Term, bool)>>;

impl Search<'_> {
    /// Settles all waiting goals. It gives the model if it has met that on the way.
    pub(super) fn settle_whole(
        &mut self,
        whole: &Part,
        values: Values,
    ) -> Result<Option<Model>, Stop> {
        let _span = tracing::debug_span!("settle", goals = whole.goals.len()).entered();
        let before = self.mark();
        if whole.len() > SMALL {
            match self.lift(whole, &values, true)? {
                Lifted::All { values: lifted } => {
                    return Ok(match lifted.unwrap_or(values) {
                        Values::All(model) => Some(model),
                        Values::Own(_) => None,
                    });
                }
                lifted => {
                    if self.finish(whole, &values, lifted, (before, true))? {
                        return Ok(None);
                    }
                }
            }
        }
        let parts = self.refined(whole, before)?;
        self.settle_each(parts, &values).map(|()| None)
    }

    fn settle_each(&mut self, parts: Part, values: &Values) -> Result<(), Stop> {
        let mut doubt = None;
        for part in self.independent(parts) {
            match self.settle(part, values) {
                Err(cut @ Stop::Cut(..)) => doubt = doubt.or(Some(cut)),
                outcome => outcome?,
            }
        }
        doubt.map_or(Ok(()), Err)
    }

    fn settle(&mut self, part: Part, values: &Values) -> Result<(), Stop> {
        let before = self.mark();
        if part.len() > SMALL {
            let lifted = self.lift(&part, values, false)?;
            if self.finish(&part, values, lifted, (before, false))? {
                return Ok(());
            }
        }
        self.search(part, values)
    }

    /// [`refine`](Self::refine), for a part whose plain constraints have a solution.
    fn refined(&mut self, part: &Part, since: Mark) -> Result<Part, Stop> {
        let refined = self.refine(part, since)?;
        Ok(refined.ok_or_else(|| {
            super::lost("the back end solves constraints that its meaning refutes")
        })?)
    }

    /// Settles a part that has been lifted since `before`, or else takes the bounds back.
    fn finish(
        &mut self,
        part: &Part,
        first: &Values,
        lifted: Lifted,
        (before, is_whole): (Mark, bool),
    ) -> Result<bool, Stop> {
        match lifted {
            Lifted::All { values } => {
                self.accept(&part.goals, values.as_ref().unwrap_or(first));
                return Ok(true);
            }
            Lifted::Some { values } => {
                let rest = self.refined(part, before)?;
                let go_on = if is_whole { Self::settle_each } else { Self::search };
                match go_on(self, rest, values.as_ref().unwrap_or(first)) {
                    Err(Stop::Miss(..) | Stop::Cut(..)) if values.is_some() => {}
                    outcome => return outcome.map(|()| true),
                }
            }
            // A conflict is mostly among the suspects, which are few even in one huge part.
            Lifted::Refuted(suspects) => {
                self.undo(before);
                let suspects = self.refined(&suspects, before)?;
                if let Some(values) = self.values(&suspects)? {
                    match self.search(suspects, &values) {
                        Ok(()) | Err(Stop::Cut(..)) => {}
                        Err(stop) => return Err(stop),
                    }
                }
            }
        }
        self.undo(before);
        Ok(false)
    }

    /// Adds lower bounds, round by round. A part that `is_whole` is solved where it lies. It takes no
    /// guess either, since a small part of it may have a least solution that the guess would miss.
    fn lift(&mut self, part: &Part, first: &Values, is_whole: bool) -> Result<Lifted, Stop> {
        let before = self.mark();
        let plain = if is_whole { part.constraints.clone() } else { part.plain() };
        self.liken(&part.constraints)?;
        let (mut nearest, mut bounds, mut values) = (Nearest::default(), Set::default(), None);
        let mut is_complete = false;
        for _ in 0..part.goals.len() + SPARE_ROUNDS {
            let (known, mut resolver) = (self.mark(), Resolver::default());
            let mut all_hold = true;
            for &(id, goal) in &part.goals {
                self.oracle.meter.tick()?;
                let value = resolver
                    .goal(self.terms, goal, &|term| values.as_ref().unwrap_or(first).of(term));
                all_hold &=
                    self.lift_goal((id, goal), value, !is_whole, &mut nearest, &mut bounds)?;
            }
            let new = self.with_added(&[], known);
            if new.is_empty() {
                is_complete = all_hold;
                break;
            }
            self.liken(&new)?;
            let all = self.with_added(&plain, before);
            let solved = match is_whole {
                false => self.oracle.solve_apart(self.terms, &all)?,
                true => match self.oracle.solve(self.terms, &all) {
                    Err(Failure::Unsat(refutation)) => Err(refutation.suspects),
                    outcome => Ok(Values::All(outcome?)),
                },
            };
            match solved {
                Ok(solved) => values = Some(solved),
                Err(suspects) => {
                    return Ok(Lifted::Refuted(self.suspects(part, &plain, &suspects, before)));
                }
            }
        }
        self.classes.undo(before.classes);
        self.closures.forget();
        Ok(if is_complete { Lifted::All { values } } else { Lifted::Some { values } })
    }

    /// Says whether a goal with this value is settled. If not, it adds the bounds that may settle it.
    #[inline]
    fn lift_goal(
        &mut self,
        (id, goal): (NodeId, Term),
        value: Term,
        may_guess: bool,
        nearest: &mut Nearest,
        bounds: &mut Set<(Term, Term)>,
    ) -> Result<bool, Stop> {
        if self.has_open(goal, false) {
            return Ok(false);
        }
        // The value of an open output means nothing, and other goals may wait for it.
        let has_open_output = self.has_open(goal, true);
        if !has_open_output && self.holds(value)? {
            return Ok(true);
        }
        let above = match nearest.get(&value) {
            Some(&above) => above,
            None => *nearest.entry(value).insert(self.nearest(id, value)?).get(),
        };
        let Some((above, is_guess)) = above.filter(|it| may_guess || !it.1) else {
            return Ok(false);
        };
        self.agenda.guessed.extend(is_guess.then_some(self.agenda[id].entry));
        for at in 0..self.terms.parts(goal).len() {
            let [argument, old, new] = [goal, value, above].map(|goal| self.terms.parts(goal)[at]);
            if (old != new || has_open_output) && bounds.insert((new, argument)) {
                let (sub, sup) = self.oracle.orient(new, argument);
                self.agenda.add(Constraint::subtype(sub, sup), id);
            }
        }
        Ok(false)
    }

    /// The least goal that holds and whose inputs lie above this one's, and whether that is a guess.
    fn nearest(&mut self, id: NodeId, goal: Term) -> Result<Option<(Term, bool)>, Stop> {
        let before = self.mark();
        let outcome = self.search_above(id, goal, before);
        let is_guess = self.agenda.guessed.len() > before.guessed;
        self.undo(before);
        match outcome {
            Ok(above) => Ok(above.map(|above| (above, is_guess))),
            // A back end for equations alone refuses the bounds.
            Err(Stop::Miss(..) | Stop::Cut(..) | Stop::Failure(Failure::Refused(_))) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    fn search_above(&mut self, id: NodeId, goal: Term, before: Mark) -> Result<Option<Term>, Stop> {
        let (declared, mut arguments) = (self.declared(goal)?, Types::from(self.terms.parts(goal)));
        for (at, argument) in arguments.iter_mut().enumerate() {
            let unknown = self.new_unknown();
            if !declared.is_output(at) {
                if self.terms.features(*argument).contains(Features::EXISTS) {
                    return Ok(None);
                }
                let (sub, sup) = self.oracle.orient(*argument, unknown);
                self.agenda.add(Constraint::subtype(sub, sup), id);
            }
            *argument = unknown;
        }
        let above = self.terms.with_parts(goal, &arguments);
        let root = self.agenda.add_root(above, self.agenda[id].entry);
        self.agenda.enqueue(root);
        self.propagate()?;
        let Some(part) = self.refine(&Part::default(), before)? else { return Ok(None) };
        let Some(values) = self.values(&part)? else { return Ok(None) };
        self.search(part, &values)?;
        let all = self.with_added(&[], before);
        let Ok(values) = self.oracle.solve_apart(self.terms, &all)? else { return Ok(None) };
        let above = Resolver::default().goal(self.terms, above, &|term| values.of(term));
        Ok((!self.terms.features(above).contains(Features::EXISTS)).then_some(above))
    }

    /// The goals and constraints of a part behind some of `plain` and the bounds since `before`.
    fn suspects(&self, part: &Part, plain: &[Constraint], positions: &[u32], before: Mark) -> Part {
        let (mut suspects, mut lifted) = (Part::default(), Set::default());
        for &at in positions {
            match (at as usize).checked_sub(plain.len()) {
                None => suspects.constraints.push(plain[at as usize]),
                Some(at) => lifted.extend(self.agenda.added_since(before).get(at).map(|it| it.1)),
            }
        }
        suspects.goals.extend(part.goals.iter().filter(|goal| lifted.contains(&goal.0)));
        suspects
    }
}
