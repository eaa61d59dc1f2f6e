//! A session as a caller in another language holds it: by numbers and names, in place of the tokens
//! and borrows that keep a Rust caller in order.

mod building;
mod nesting;
mod universals;

use super::invalid;
use super::outcome::{Outcome, split};
use super::phrase::Shown;
use crate::json::scan::Scanner;
use crate::json::{locate, read_problem};
use crate::{
    Answer, Bounds, Budget, Choice, Constraint, Error, Features, Level, Model, Origin, Problem,
    Scheme, Session, Snapshot, Solver, Term, Terms, Verdict,
};

/// What an entry of `constraints` asks for.
#[derive(Clone, Debug)]
pub enum Requirement {
    /// That this holds.
    Constraint(Constraint),
    /// That one alternative holds.
    Choice(Choice),
}

/// An entry of `constraints`.
#[derive(Clone, Debug)]
pub struct Addition {
    /// What it asks for.
    pub requirement: Requirement,
    /// What giving it up costs, if it is a wish.
    pub weight: Option<u32>,
    /// Where it came from.
    pub origin: Option<Origin>,
}

impl From<Requirement> for Addition {
    fn from(requirement: Requirement) -> Self {
        Addition { requirement, weight: None, origin: None }
    }
}

/// Names a snapshot or a level. Later ones are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(pub u64);

/// Names a scheme of one session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SchemeId(pub usize);

/// A session whose calls may come in any order. One that fails changes nothing.
#[derive(Debug)]
pub struct Dialogue {
    solver: Solver,
    session: Session,
    shown: Shown,
    schemes: Vec<Scheme>,
    snapshots: Vec<(Ticket, Snapshot)>,
    levels: Vec<(Ticket, Level)>,
    next_ticket: u64,
    /// The features of terms that the back end is known to take.
    admitted: Features,
    /// The same for the bounds of universal variables.
    admitted_in_bounds: Features,
    /// The index of the first choice or wish.
    first_option: Option<usize>,
    /// How many of the first entries a check has found satisfiable.
    satisfied: Option<usize>,
    /// How many entries there were when the session last kept going, while that model lasts.
    kept_going: Option<usize>,
}

impl Dialogue {
    /// Starts on a problem, which may lack `constraints`. The back end is the one given, or else
    /// the problem's, or else `finite`.
    ///
    /// # Errors
    /// If the text is no problem that this back end takes. The error is placed in the text.
    pub fn open(text: &str, backend: Option<String>) -> Result<Self, Error> {
        let completed = completed(text);
        let text = completed.as_deref().unwrap_or(text);
        let (solver, mut problem) = (crate::solver(), read_problem(text)?);
        problem.backend = backend.or(problem.backend).or_else(|| Some("finite".into()));
        let session = solver.session_from(problem).map_err(|error| locate(text, error))?;
        let mut dialogue = Dialogue {
            solver,
            session,
            shown: Shown::default(),
            schemes: Vec::new(),
            snapshots: Vec::new(),
            levels: Vec::new(),
            next_ticket: 0,
            admitted: Features::empty(),
            admitted_in_bounds: Features::empty(),
            first_option: None,
            satisfied: None,
            kept_going: None,
        };
        dialogue.added_since(0);
        Ok(dialogue)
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

    /// How many entries no check has found satisfiable.
    pub fn unchecked(&self) -> usize {
        self.len() - self.satisfied.unwrap_or(0)
    }

    /// Decides the constraints so far.
    ///
    /// # Errors
    /// If the back end cannot take them together.
    pub fn check(&mut self, keep_going: bool, budget: Budget) -> Result<Outcome, Error> {
        self.session.set_budget(budget);
        self.kept_going = None;
        let (answer, diagnosis) = if keep_going {
            let diagnosis = self.session.keep_going()?;
            self.kept_going = diagnosis.remainder.is_ok().then(|| self.len());
            split(diagnosis)
        } else {
            (self.verdict()?, None)
        };
        Ok(Outcome { backend: self.backend().into(), answer, diagnosis, shows_model: false })
    }

    /// An answer whose model has no values. Only a cost or a result needs them to be worked out.
    fn verdict(&mut self) -> Result<Answer, Error> {
        let needs_values = self.first_option.is_some() || self.problem().result.is_some();
        Ok(match if needs_values { self.session.solve()? } else { self.session.check()? } {
            Verdict::Sat => {
                self.satisfied = Some(self.len());
                let mut summary = Model::default();
                if let Some(model) = self.session.model() {
                    (summary.selection, summary.best) = (model.selection.clone(), model.best);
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
