//! Solving a whole problem, and reading an answer.

use std::path::PathBuf;
use std::sync::Arc;

use hmx::json::requests::{self, Task, rank, read_file, variable_name};
use hmx::json::{MeteredText, Writer};
use hmx::{Answer, Bounds, Error, Model, Prefer, Printer, Problem, Term, sets};
use hmx_picture::{Format, draw_conflict, draw_problem};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::cause::{Described, describe};
use crate::error::{Call, invalid};
use crate::evidence::{self, Derived};
use crate::running::{elsewhere, here};
use crate::store::{State, Store};
use crate::term::Handle;

/// A problem: its bytes, or where they are.
pub(crate) enum Source {
    Bytes(Vec<u8>),
    File(PathBuf),
}

impl Source {
    pub(crate) fn new(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        match value.cast::<PyBytes>() {
            Ok(bytes) => Ok(Source::Bytes(bytes.as_bytes().to_vec())),
            Err(_) => value.extract().map(Source::File),
        }
    }

    pub(crate) fn text(self) -> Result<String, Error> {
        hmx::decode(match self {
            Source::Bytes(bytes) => bytes,
            Source::File(path) => read_file(&path)
                .map_err(|error| invalid(format!("cannot read {}: {error}", path.display())))?,
        })
    }
}

#[pyfunction]
pub(crate) fn solve(
    py: Python<'_>,
    problem: &Bound<'_, PyAny>,
    backend: Option<String>,
    greatest: Option<bool>,
    keep_going: bool,
    all: bool,
    timeout: Option<f64>,
) -> Call<Outcome> {
    let source = Source::new(problem)?;
    let prefer = greatest.map(|greatest| if greatest { Prefer::Greatest } else { Prefer::Least });
    elsewhere(py, timeout, move |budget| {
        let (problem, outcome) =
            Task { backend, prefer, keep_going, budget }.run_for(&source.text()?, all)?;
        Ok(Outcome::new(Store::new(State::Solved(Box::new(problem))), outcome))
    })
}

/// A graph that is laid out only when it is looked at.
#[pyclass(frozen, module = "hmx._native")]
pub(crate) struct Picture(hmx_picture::Picture);

#[pymethods]
impl Picture {
    fn svg(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.render(Format::Svg))
    }
}

/// Each type with the index of its constraint: the lower ones, the upper ones, and whether that is all.
pub(crate) type BothSides = (Vec<(Handle, usize)>, Vec<(Handle, usize)>, bool);

pub(crate) fn both_sides(store: &Store, problem: &Problem, bounds: &Bounds) -> BothSides {
    let side = |side: &[hmx::Bound]| {
        side.iter().map(|bound| (store.handle(problem, bound.term), bound.constraint)).collect()
    };
    (side(&bounds.lower), side(&bounds.upper), bounds.stopped.is_none())
}

/// An unknown as it is written, its lower bound and its upper bound.
type Between = (String, Handle, Handle);

/// A group, its entries, the numbers of its cores, the groups to remove with it, and its cost.
type Suspect = (usize, Vec<usize>, Vec<usize>, Vec<usize>, f64);

/// The suspects, the cores, and whether every suspect was tried.
pub(crate) type Ranked = (Vec<Suspect>, Vec<Vec<usize>>, bool);

/// `weights` has one for each group.
pub(crate) fn suspects(
    py: Python<'_>,
    store: Store,
    groups: Vec<Option<usize>>,
    weights: Vec<f64>,
    timeout: Option<f64>,
) -> Call<Ranked> {
    elsewhere(py, timeout, move |budget| {
        let mut ranking = rank(store.wait().problem()?, &groups, budget)?;
        ranking.weigh(|suspect| weights.get(suspect.origin).copied().unwrap_or(1.0))?;
        let suspects = ranking.suspects.into_iter();
        Ok((
            suspects
                .map(|it| (it.origin, it.constraints, it.conflicts, it.others, it.cost))
                .collect(),
            ranking.conflicts.into_iter().map(|conflict| conflict.core).collect(),
            ranking.complete,
        ))
    })
}

/// The origin of an entry that was read from JSON, as JSON.
pub(crate) fn written_origin(problem: &Problem, index: usize) -> Option<String> {
    Some(problem.origin(index)?.get::<hmx::json::JsonOrigin>()?.as_json().into())
}

/// An answer. One of a session speaks of its constraints, so it must be read before they change.
#[pyclass(frozen, module = "hmx._native")]
pub(crate) struct Outcome {
    store: Store,
    outcome: Arc<requests::Outcome>,
}

impl Outcome {
    pub(crate) fn new(store: Store, outcome: requests::Outcome) -> Self {
        Outcome { store, outcome: Arc::new(outcome) }
    }

    fn read<T>(&self, py: Python<'_>, read: impl FnOnce(&Problem) -> T) -> Call<T> {
        Ok(read(self.store.lock(py)?.problem()?))
    }

    fn in_model(
        &self,
        py: Python<'_>,
        find: impl FnOnce(&Problem, &Model) -> Option<Term>,
    ) -> Call<Option<Handle>> {
        self.read(py, |problem| {
            Some(self.store.handle(problem, find(problem, self.outcome.model()?)?))
        })
    }
}

#[pymethods]
impl Outcome {
    #[getter]
    fn status(&self) -> &'static str {
        match self.outcome.answer {
            Answer::Sat(_) => "sat",
            Answer::Unsat(_) => "unsat",
            Answer::Unknown(_) => "unknown",
        }
    }

    #[getter]
    fn has_model(&self) -> bool {
        self.outcome.model().is_some()
    }

    /// The whole answer, as JSON.
    fn json(&self, py: Python<'_>, trees: bool) -> Call<String> {
        let (store, outcome) = (self.store.clone(), self.outcome.clone());
        elsewhere(py, None, move |budget| {
            let mut writer = Writer::default();
            writer.trees = trees;
            text(&store, &budget, |out, problem| outcome.write(&writer, out, problem))
        })
    }

    /// The same without values.
    fn verdict_json(&self, py: Python<'_>) -> Call<String> {
        let write =
            |out: &mut MeteredText, problem: &Problem| self.outcome.write_verdict(out, problem);
        drop(self.store.lock(py)?);
        here(py, None, |budget| text(&self.store, &budget, write))
    }

    /// The indices that are in some core.
    fn in_cores(&self) -> Vec<usize> {
        let conflicts = (0..).map_while(|number| self.outcome.conflict(number));
        conflicts.flat_map(|(conflict, _)| &conflict.core).copied().collect()
    }

    fn cause(&self, py: Python<'_>, number: usize) -> Call<Described> {
        let (conflict, _) = self.outcome.conflict(number).ok_or_else(no_such_conflict)?;
        self.read(py, |problem| describe(&self.store, problem, conflict))
    }

    fn conflict_picture(&self, py: Python<'_>, number: usize) -> Call<Picture> {
        let (conflict, blame) = self.outcome.conflict(number).ok_or_else(no_such_conflict)?;
        self.read(py, |problem| match conflict.core.last() {
            Some(&last) if last >= problem.constraints().len() => Err(no_such_conflict().into()),
            _ => Ok(Picture(draw_conflict(problem, conflict, blame))),
        })?
    }

    fn picture(&self, py: Python<'_>) -> Call<Picture> {
        let requests::Outcome { answer, diagnosis, .. } = &*self.outcome;
        self.read(py, |problem| {
            Picture(draw_problem(problem, answer, diagnosis.as_ref(), None, Format::Svg))
        })
    }

    /// As they are written, with their quotes.
    fn unknowns(&self, py: Python<'_>) -> Call<Vec<String>> {
        self.read(py, |problem| {
            let printer = Printer::new(problem);
            problem.unknowns().map(|var| printer.term(var.into())).collect()
        })
    }

    fn variable(&self, py: Python<'_>, written: &str) -> Call<Option<Handle>> {
        self.read(py, |problem| {
            Some(self.store.handle(problem, problem.find_var(&variable_name(written))?))
        })
    }

    fn value(&self, py: Python<'_>, variable: &Handle) -> Call<Option<Handle>> {
        let variable = self.store.own(variable)?;
        self.in_model(py, |_, model| model.get(variable))
    }

    fn result(&self, py: Python<'_>) -> Call<Option<Handle>> {
        self.in_model(py, |_, model| model.result)
    }

    fn witnesses(&self, py: Python<'_>) -> Call<Vec<(usize, Handle)>> {
        self.read(py, |problem| {
            let all = self.outcome.model().map_or(Vec::new(), |model| model.witnesses(problem));
            all.into_iter().map(|(index, term)| (index, self.store.handle(problem, term))).collect()
        })
    }

    fn solutions(&self, py: Python<'_>) -> Call<Option<Vec<Vec<Between>>>> {
        self.read(py, |problem| {
            let (printer, handle) =
                (Printer::new(problem), |term| self.store.handle(problem, term));
            let between = |it: &sets::Between| {
                (printer.term(it.unknown.into()), handle(it.lower), handle(it.upper))
            };
            let solutions = self.outcome.solutions.as_ref()?.iter();
            Some(solutions.map(|solution| solution.bounds.iter().map(between).collect()).collect())
        })
    }

    /// `dropped` is ascending.
    fn evidence(&self, py: Python<'_>, dropped: Vec<usize>) -> Call<Derived> {
        self.read(py, |problem| {
            let derived = self.outcome.model().and_then(|model| {
                let (found, goals) = (model.evidence.as_ref()?, model.goals(problem, &dropped));
                Some(evidence::of_goals(&self.store, problem, found, &goals))
            });
            derived.unwrap_or_default()
        })
    }

    fn warnings(&self, py: Python<'_>) -> Call<Vec<String>> {
        self.read(py, |problem| {
            self.outcome.model().map_or(Vec::new(), |it| hmx::warnings(problem, it))
        })
    }

    fn origin(&self, py: Python<'_>, index: usize) -> Call<Option<String>> {
        self.read(py, |problem| written_origin(problem, index))
    }

    fn count(&self, py: Python<'_>) -> Call<usize> {
        self.read(py, |problem| problem.constraints().len())
    }

    fn bounds(&self, py: Python<'_>, variable: &Handle, timeout: Option<f64>) -> Call<BothSides> {
        let (store, outcome, variable) =
            (self.store.clone(), self.outcome.clone(), self.store.own(variable)?);
        elsewhere(py, timeout, move |budget| {
            let (mut state, solver) = (store.wait(), hmx::solver().with_budget(budget));
            let bounds = match &mut *state {
                State::Solved(problem) => solver.all_bounds(problem, outcome.model(), variable)?,
                other => solver.bounds(other.problem()?, outcome.model(), variable)?,
            };
            Ok(both_sides(&store, state.problem()?, &bounds))
        })
    }

    /// The indices of the constraints behind a value, and whether each is needed.
    fn why(
        &self,
        py: Python<'_>,
        variable: &Handle,
        timeout: Option<f64>,
    ) -> Call<(Vec<usize>, bool)> {
        let (store, outcome, variable) =
            (self.store.clone(), self.outcome.clone(), self.store.own(variable)?);
        elsewhere(py, timeout, move |budget| {
            let (State::Solved(problem), Some(model)) =
                (&mut *store.wait(), outcome.answer.model())
            else {
                return Err(invalid("only a sat answer of hmx.solve can tell why"));
            };
            let support = hmx::solver().with_budget(budget).why(problem, model, variable)?;
            Ok((support.constraints, support.minimal))
        })
    }

    fn suspects(
        &self,
        py: Python<'_>,
        groups: Vec<Option<usize>>,
        weights: Vec<f64>,
        timeout: Option<f64>,
    ) -> Call<Ranked> {
        suspects(py, self.store.clone(), groups, weights, timeout)
    }
}

fn no_such_conflict() -> Error {
    invalid("there is no such conflict")
}

fn text(
    store: &Store,
    budget: &hmx::Budget,
    write: impl FnOnce(&mut MeteredText, &Problem) -> std::io::Result<()>,
) -> Result<String, Error> {
    let mut out = MeteredText::new(budget);
    write(&mut out, store.wait().problem()?).map_err(|error| invalid(error.to_string()))?;
    let out = out.finish().map_err(|unknown| invalid(unknown.message))?;
    String::from_utf8(out).map_err(|error| invalid(error.to_string()))
}
