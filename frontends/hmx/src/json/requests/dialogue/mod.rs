//! A session as a caller in another language holds it: by numbers and names, in place of the tokens
//! and borrows that keep a Rust caller in order.

mod building;
mod direct;
mod nesting;
mod predicates;
mod schemes;
mod universals;

pub use direct::{Finding, Question};

use super::addition::{Addition, Requirement};
use super::invalid;
use super::outcome::{Check, Outcome, split};
use super::phrase::Shown;
use crate::json::scan::Scanner;
use crate::json::{locate, read_problem};
use crate::sets::Algebra;
use crate::{
    Answer, Bounds, Budget, Error, Features, Level, Model, Problem, Session, Solver, Term, Terms,
    Verdict,
};
use nesting::Pushed;
pub use predicates::Derived;
use schemes::Schemes;
pub use schemes::{SchemeId, Use};

/// Names a snapshot or a level. Later ones are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(pub u64);

/// A session whose calls may come in any order. One that fails changes nothing.
#[derive(Debug)]
pub struct Dialogue {
    solver: Solver,
    session: Session,
    shown: Shown,
    algebra: Algebra,
    schemes: Schemes,
    snapshots: Vec<(Ticket, Pushed)>,
    levels: Vec<(Ticket, Level)>,
    next_ticket: u64,
    /// The features of terms that the back end is known to take.
    admitted: Features,
    /// How many calls have retracted entries that no `pop` has brought back.
    retractions: u64,
    /// How many of the first entries a check has found satisfiable.
    satisfied: Option<usize>,
    /// How many of them a check has got through, if only by keeping going.
    checked: usize,
    /// How many entries there were when the session last kept going, while that model lasts.
    kept_going: Option<usize>,
}

impl Dialogue {
    /// Starts on a problem, which may lack `constraints`. The back end is the one given, or else
    /// the problem's, or else `sets` for a theory with those, or else `finite`.
    ///
    /// # Errors
    /// If the text is no problem that this back end takes. The error is placed in the text.
    pub fn open(text: &str, backend: Option<String>) -> Result<Self, Error> {
        let completed = completed(text);
        let text = completed.as_deref().unwrap_or(text);
        let (solver, mut problem) = (crate::solver(), read_problem(text)?);
        let usual = if problem.theory().has_sets() { "sets" } else { "finite" };
        problem.backend = backend.or(problem.backend).or_else(|| Some(usual.into()));
        let session = solver.session_from(problem).map_err(|error| locate(text, error))?;
        Ok(Dialogue {
            solver,
            session,
            shown: Shown::default(),
            algebra: Algebra::default(),
            schemes: Schemes::default(),
            snapshots: Vec::new(),
            levels: Vec::new(),
            next_ticket: 0,
            admitted: Features::empty(),
            retractions: 0,
            satisfied: None,
            checked: 0,
            kept_going: None,
        })
    }

    /// The constraints as they stand.
    pub fn problem(&self) -> &Problem {
        self.session.problem()
    }

    /// For building terms.
    pub fn terms(&mut self) -> &mut Terms {
        &mut self.session
    }

    /// The name of the back end.
    pub fn backend(&self) -> &str {
        self.problem().backend.as_deref().unwrap_or_default()
    }

    fn len(&self) -> usize {
        self.problem().constraints().len()
    }

    /// About how many entries the next check has to satisfy.
    pub fn unchecked(&self) -> usize {
        self.len() - self.checked
    }

    /// Decides the constraints so far.
    ///
    /// # Errors
    /// If the back end cannot take them together.
    pub fn check(&mut self, check: Check, budget: Budget) -> Result<Outcome, Error> {
        self.session.set_budget(budget);
        self.kept_going = None;
        // Only a cost or a result needs the values to be worked out.
        let decides =
            check.choices && self.session.has_options() || self.problem().result.is_some();
        let (answer, diagnosis) = if check.keep_going {
            let mut diagnosis = self.session.keep_going_briefly(decides)?;
            if let Ok(summary) = &mut diagnosis.remainder {
                summary.selection.take_if(|_| !check.choices);
                (self.kept_going, self.checked) = (Some(self.len()), self.len());
            }
            split(diagnosis)
        } else {
            (self.verdict(decides, check.choices)?, None)
        };
        if answer.model().is_some() {
            (self.satisfied, self.checked) = (Some(self.len()), self.len());
        }
        let backend = self.backend().into();
        Ok(Outcome {
            backend,
            answer,
            diagnosis,
            solutions: None,
            shows_model: false,
            shows_choices: check.choices,
        })
    }

    /// An answer whose model has no values.
    fn verdict(&mut self, decides: bool, shows_choices: bool) -> Result<Answer, Error> {
        Ok(match if decides { self.session.solve()? } else { self.session.check()? } {
            Verdict::Sat => {
                let mut summary = Model::default();
                if let Some(model) = self.session.model() {
                    summary.selection = model.selection.clone().filter(|_| shows_choices);
                    summary.best = model.best;
                }
                Answer::Sat(summary)
            }
            Verdict::Unsat(conflict) => Answer::Unsat(conflict),
            Verdict::Unknown(unknown) => Answer::Unknown(unknown),
        })
    }

    pub(super) fn require_values(&self) -> Result<(), Error> {
        match (self.kept_going.or(self.satisfied), self.len()) {
            (Some(checked), now) if checked == now => Ok(()),
            _ => Err(invalid(
                "there are no values: they need a check of the present constraints that was sat, or kept going",
            )),
        }
    }

    /// A term under the solution.
    ///
    /// # Errors
    /// Unless the present constraints have been checked, and were sat or the check kept going.
    pub fn value(&mut self, term: Term, budget: Budget) -> Result<Term, Error> {
        self.require_values()?;
        self.session.set_budget(budget);
        Ok(self.session.value(term))
    }

    /// What flows into an unknown, and what it flows into.
    ///
    /// # Errors
    /// If it is no unknown.
    pub fn bounds(&mut self, variable: Term, budget: Budget) -> Result<Bounds, Error> {
        self.session.set_budget(budget);
        self.session.all_bounds(variable)
    }
}

/// The text of a problem that lacks the key `constraints`, with none at its end.
fn completed(text: &str) -> Option<String> {
    let mut scanner = Scanner::new(text);
    let mut items = scanner.open(b'{', "").ok()?;
    let (mut end, mut comma) = (scanner.at, "");
    while let Some(key) = scanner.key(&mut items).ok()? {
        if key.value.eq_ignore_ascii_case("constraints") {
            return None;
        }
        scanner.skip().ok()?;
        (end, comma) = (scanner.at, ", ");
    }
    Some(format!("{}{comma}\"constraints\": []{}", &text[..end], &text[end..]))
}
