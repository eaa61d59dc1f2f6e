//! Let-polymorphism: levels, and the schemes that they end in.

use super::outline::{Line, lines_of};
use super::scheme::{Open, Scheme, finish};
use super::{Mark, Session, take};
use crate::driver::{Draft, Run};
use crate::explain::Inquiry;
use crate::language::{Constraint, Entries, Error, Options, Origin, Term};
use crate::search::forced_picks;
use crate::util::Set;

/// The inside of a `let`. [`Session::generalise`] or [`Session::leave`] consumes it.
#[derive(Debug)]
#[must_use = "generalise or leave it"]
pub struct Level(u64);

impl Session {
    /// Begins a level. The variables made from now on are those that it can generalise.
    pub fn enter(&mut self) -> Level {
        let mark = self.mark();
        self.levels.push(mark);
        Level(mark.serial)
    }

    /// Ends a level, and quantifies its variables in `body` together with their constraints. Its
    /// choices and wishes stay open, to be decided at each use.
    ///
    /// The constraints also stay in the session, since they must be satisfiable even if the
    /// scheme is never used. This does not check them.
    ///
    /// # Errors
    /// If the level has ended, or is another session's.
    pub fn generalise(&mut self, level: Level, body: Term) -> Result<Scheme, Error> {
        let mark = take(&mut self.levels, level.0, "level")?;
        let _span = tracing::debug_span!("generalise").entered();
        let (mut draft, mut open) = self.draft_since(mark, body);
        self.close_forced(&mut draft, &mut open);
        // The back end sees no choice, so it must leave their variables alone.
        let roots: Vec<Term> = open.iter().flat_map(Open::terms).collect();
        draft.held.extend(self.variables_through_bounds(&roots));
        self.engine.backend.simplify(&mut self.problem, &mut draft, &self.budget.start());
        draft.held.clear();
        let (scheme, context) = finish(draft, open, self);
        self.outline.push(Line::Summarised(mark.outline));
        self.outline.extend(context);
        Ok(scheme)
    }

    /// Ends a level without making a scheme. Outer schemes see only its effect on their variables.
    ///
    /// # Errors
    /// As for [`generalise`](Self::generalise).
    pub fn leave(&mut self, level: Level) -> Result<(), Error> {
        let nothing = self.tuple(&[]);
        self.generalise(level, nothing).map(drop)
    }

    /// The type of one use of a scheme. Its constraints, choices and wishes are added, with this
    /// origin.
    pub fn instantiate(&mut self, scheme: &Scheme, origin: Option<&Origin>) -> Term {
        let first = self.problem.constraints.len();
        let instance = scheme.instantiate(self);
        for &constraint in instance.constraints() {
            self.add(constraint);
        }
        for choice in instance.choices() {
            self.add_choice(choice.clone());
        }
        for (choice, weight) in instance.wishes() {
            match choice.as_constraint() {
                Some(constraint) => self.add_wish(constraint, *weight),
                None => self.add_wished_choice(choice.clone(), *weight),
            };
        }
        if let Some(origin) = origin {
            (first..self.problem.constraints.len())
                .for_each(|it| self.set_origin(it, origin.clone()));
        }
        instance.body()
    }

    /// Makes a declared scheme's variables universal, bounded by its constraints. Gives its body
    /// and those variables. What is then shown to be below that body has the scheme.
    ///
    /// # Errors
    /// Unless the constraints are what a prefix can state: one upper bound a variable, and no
    /// cycle but a variable under a constructor in its own bound. [`Error::constraint`] is then an
    /// index into the scheme's constraints.
    pub fn skolemise(&mut self, declared: &Scheme) -> Result<(Term, Vec<Term>), Error> {
        declared.skolemise(self)
    }

    /// Adds the constraints under which `inferred` is at least as general as `declared`.
    ///
    /// # Errors
    /// As for [`skolemise`](Self::skolemise).
    pub fn subsume(
        &mut self,
        inferred: &Scheme,
        declared: &Scheme,
        origin: Option<&Origin>,
    ) -> Result<(), Error> {
        let (required, _) = self.skolemise(declared)?;
        let offered = self.instantiate(inferred, origin);
        let index = self.add(Constraint::subtype(offered, required));
        if let Some(origin) = origin {
            self.set_origin(index, origin.clone());
        }
        Ok(())
    }

    /// The constraints since a mark, and apart from them the choices and wishes.
    fn draft_since(&self, mark: Mark, body: Term) -> (Draft, Vec<Open>) {
        let mut draft = Draft {
            body,
            constraints: Vec::new(),
            whole: Vec::new(),
            sealed_bases: self.seal.is_some(),
            first_quantified: mark.variables,
            held: Set::default(),
        };
        let (mut open, mut at) = (Vec::new(), self.outline.len());
        while at > mark.outline {
            at -= 1;
            match self.outline[at] {
                Line::Below(sub, sup) => draft.constraints.push((sub, sup)),
                Line::Whole(constraint) => draft.whole.push(constraint),
                Line::Open(index) => open.push(Open::at(&self.problem, index)),
                Line::Summarised(from) => at = from,
            }
        }
        draft.constraints.reverse();
        draft.whole.reverse();
        open.reverse();
        (draft, open)
    }

    /// Replaces each choice that the draft leaves with one free alternative by that alternative.
    fn close_forced(&mut self, draft: &mut Draft, open: &mut Vec<Open>) {
        if open.iter().all(|open| open.weight.is_some()) {
            return;
        }
        let (mut own, mut options) = (Vec::new(), Options::default());
        for (at, open) in open.iter().enumerate() {
            own.push(Constraint::CHOICE);
            options.set_choice(at, open.choice.clone());
            open.weight.into_iter().for_each(|weight| options.set_weight(at, weight));
        }
        own.extend(draft.constraints.iter().map(|&(sub, sup)| Constraint::subtype(sub, sup)));
        own.extend(&draft.whole);
        let run = Run::start(&self.engine, &self.problem, &self.budget);
        let entries = Entries { constraints: &own, options: &options };
        let inquiry = Inquiry { run: &run, terms: &mut self.problem.terms, entries };
        let mut forced = forced_picks(&inquiry).into_iter().zip(entries.ids());
        open.retain(|open| {
            let Some((Some(pick), entry)) = forced.next() else { return true };
            if open.weight.is_some() || entries.cost(entry, pick) > 0 {
                return true;
            }
            for &constraint in entries.required(entry, pick) {
                for line in lines_of(&self.engine, constraint) {
                    match line {
                        Line::Below(sub, sup) => draft.constraints.push((sub, sup)),
                        _ => draft.whole.push(constraint),
                    }
                }
            }
            false
        });
    }
}
