//! Let-polymorphism: levels, and the schemes that they end in.

use super::Session;
use super::condense::condense;
use super::hover::in_scheme_variables;
use super::scheme::Scheme;
use super::sketch::{Open, Sketch};
use crate::driver::Run;
use crate::explain::Inquiry;
use crate::language::{Constraint, Entries, Error, Options, Origin, Term, Terms};
use crate::search::forced_picks;

/// The inside of a `let`. [`Session::generalise`] or [`Session::leave`] consumes it.
#[derive(Debug)]
#[must_use = "generalise or leave it"]
pub struct Level(u64);

/// How many entries and variables there were when a level began.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    entries: usize,
    variables: usize,
    summaries: usize,
}

impl Session {
    /// Begins a level. The variables made from now on are those that it can generalise.
    pub fn enter(&mut self) -> Level {
        let (entries, variables) = (self.len(), self.variables().len());
        Level(self.levels.push(Start { entries, variables, summaries: self.outline.len() }))
    }

    /// Ends a level, and quantifies its variables in `body` together with their constraints. Its
    /// choices and wishes stay open, to be decided at each use.
    ///
    /// The constraints also stay in the session, since they must be satisfiable even if the
    /// scheme is never used. This does not check them. Predicates are the exception: they are reduced as
    /// far as a later instance could make no difference, and those that rest on the scheme's own are
    /// [retracted](Self::retract). What else such a one needs is added, with its origin.
    ///
    /// # Errors
    /// If the level has ended, or is another session's.
    pub fn generalise(&mut self, level: Level, body: Term) -> Result<Scheme, Error> {
        self.generalise_showing(level, body, &[]).map(|(scheme, _)| scheme)
    }

    /// [`generalise`](Self::generalise), which also gives each of `show` in the scheme's own
    /// variables: the types of the parts of a definition, for hovering. They have no effect on the
    /// scheme. [`Scheme::name_variables`] gives a printer the letters.
    ///
    /// Where several types flow into an unknown that the scheme has no use for, it is shown as their
    /// join, and where none does, as the meet of those that it flows into.
    ///
    /// # Errors
    /// As for [`generalise`](Self::generalise).
    pub fn generalise_showing(
        &mut self,
        level: Level,
        body: Term,
        show: &[Term],
    ) -> Result<(Scheme, Vec<Term>), Error> {
        let start = self.levels.take(level.0, "level")?;
        let _span =
            tracing::debug_span!("generalise", entries = self.len() - start.entries).entered();
        let mut sketch = Sketch::new(&self.engine, body, start.variables, self.seal.is_some());
        self.outline.fill(
            &mut sketch,
            &self.problem,
            &self.state.ledger,
            start.entries,
            start.summaries,
        );
        let run = Run::start(&self.engine, &self.problem, &self.budget);
        let (entries, variables) = (start.entries..self.len(), self.variables().len());
        let terms = &mut self.problem.terms;
        close_forced(&run, terms, &mut sketch);
        let as_written = (!show.is_empty()).then(|| sketch.clone());
        condense(&run, terms, &mut sketch);
        let reduction = sketch.draft.reduction.take();
        let (mut scheme, mut context) = sketch.split(terms);
        let shown = as_written.map(|it| in_scheme_variables(&run, terms, it, &scheme, show));
        if let Some(reduction) = reduction {
            scheme = self.hand_over(&reduction, (entries, variables), scheme, &mut context)?;
        }
        if self.levels.is_empty() {
            self.outline.clear();
        } else {
            self.outline.summarise(start.entries..self.len(), start.summaries, context);
        }
        Ok((scheme.made_in(self), shown.unwrap_or_default()))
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
    /// origin. The use of a scheme that was [forgotten](Self::forget) makes the next check an error.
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

    /// Makes a declared scheme's variables universal, bounded by its constraints, and makes
    /// [givens](Terms::assume) of its predicates. Gives its body and those variables.
    /// What is then shown to be below that body has the scheme.
    ///
    /// # Errors
    /// Unless the constraints are what a prefix can state: one upper bound a variable, and no
    /// cycle but a variable under a constructor in its own bound. [`Error::constraint`] is then an
    /// index into the scheme's constraints.
    pub fn skolemise(&mut self, declared: &Scheme) -> Result<(Term, Vec<Term>), Error> {
        self.attempt(|terms| declared.skolemise(terms))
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
        inferred.require_kept(self)?;
        let (required, _) = self.skolemise(declared)?;
        let offered = self.instantiate(inferred, origin);
        let index = self.add(Constraint::subtype(offered, required));
        if let Some(origin) = origin {
            self.set_origin(index, origin.clone());
        }
        Ok(())
    }
}

/// Replaces each choice that is left with one free alternative by that alternative.
fn close_forced(run: &Run<'_>, terms: &mut Terms, sketch: &mut Sketch) {
    if sketch.open.iter().all(|open| open.weight.is_some()) {
        return;
    }
    let (mut own, mut options) = (Vec::new(), Options::default());
    for (at, open) in sketch.open.iter().enumerate() {
        own.push(Constraint::CHOICE);
        options.set_choice(at, open.choice.clone());
        open.weight.into_iter().for_each(|weight| options.set_weight(at, weight));
    }
    own.extend(sketch.constraints());
    let entries = Entries { constraints: &own, options: &options };
    let forced = forced_picks(&Inquiry { run, terms, entries });
    let open: Vec<Open> = std::mem::take(&mut sketch.open);
    for (open, entry) in open.into_iter().zip(entries.ids()) {
        match forced.get(entry.index()) {
            Some(&Some(pick)) if open.weight.is_none() && entries.cost(entry, pick) == 0 => {
                entries.required(entry, pick).iter().for_each(|&it| sketch.add(it));
            }
            _ => sketch.open.push(open),
        }
    }
}
