//! The suspects of a conflict.
//!
//! Blame needs a constraint for every expression, and the constraints of earlier definitions,
//! neither of which typing keeps. So at the first conflict a second checker starts from the top
//! and keeps them. A program with no conflict pays nothing.

use std::fmt;
use std::rc::Rc;

use hmx::{
    Constraint, Printer, Problem, Ranking, Relation, Scheme, Session, Solver, Suspect, Term, Terms,
    Var,
};
use rustc_hash::FxHashMap;

use super::explain::name_variables;
use super::{Checker, SimpleTypes};
use crate::Options;
use crate::ast::{Declaration, Definition, ExprId, Name, Span};
use crate::blame::{DefinitionId, MOST_SUSPECTS, Moment, Trace, problem_of};
use crate::outcome::{Checked, Untyped};

/// A declaration with more constraints than this has only the error's own place as its suspect.
const LARGEST: usize = 20_000;

/// So do the conflicts after this many, since ranking costs far more than finding one.
const MOST_RANKED: usize = 50;

/// An expression of an earlier declaration, which had a type, is this much less likely to be wrong.
const EARLIER: f64 = 4.0;

/// The place that the error itself names is this much more likely.
const NAMED: f64 = 2.0;

impl fmt::Display for ExprId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an expression")
    }
}

/// What the second checker keeps.
#[derive(Default)]
pub(super) struct Recorder {
    trace: Trace<ExprId>,
    /// How many of the session's constraints the trace has seen.
    traced: usize,
    /// The expression whose rule is adding constraints.
    current: Option<ExprId>,
    /// Each definition that can be copied, and its type, by the place of its name.
    definitions: FxHashMap<Span, (DefinitionId, Term)>,
}

/// Where a definition began.
#[derive(Clone, Copy)]
pub(super) struct Start {
    moment: Moment,
    universals: usize,
}

impl Recorder {
    fn catch_up(&mut self, session: &Session) -> Moment {
        let constraints = session.problem().constraints();
        for &constraint in constraints.iter().skip(self.traced) {
            self.trace.record(constraint, self.current);
        }
        self.traced = constraints.len();
        self.trace.now(session)
    }

    pub(super) fn start(&mut self, session: &Session) -> Start {
        Start { moment: self.catch_up(session), universals: session.universals().len() }
    }

    /// Notes that all since `start` defines a name, unless it has universal variables, which a
    /// copy would not keep in scope.
    pub(super) fn define(&mut self, session: &Session, start: Start, name: &Name, ty: Term) {
        self.catch_up(session);
        if session.universals().len() == start.universals {
            let id = self.trace.define(start.moment, session, Vec::new());
            self.definitions.insert(name.span.clone(), (id, ty));
        }
    }
}

impl Checker<'_> {
    /// Infers as the second checker does. The type of `expr` is a new unknown, which only a
    /// constraint of its own ties to what its rule gives.
    pub(super) fn infer_and_record(&mut self, expr: ExprId) -> Checked<Term> {
        let Some(recorder) = &mut self.recorder else { return self.infer_by_rule(expr) };
        let start = recorder.catch_up(&self.session);
        let outer = recorder.current.replace(expr);
        let found = self.infer_by_rule(expr)?;
        let ty = self.session.var();
        self.session.add(Constraint::equal(found, ty));
        let defined = self.defined_at(expr);
        if let Some(recorder) = &mut self.recorder {
            recorder.catch_up(&self.session);
            recorder.current = outer;
            if let Some(&(id, ty)) = defined.and_then(|name| recorder.definitions.get(&name)) {
                recorder.trace.mark_use(start, id, ty);
            }
        }
        Ok(ty)
    }
}

/// The second checker, and the declarations that it has yet to see.
pub(super) struct Blamer<'p> {
    checker: Checker<'p>,
    rest: std::slice::Iter<'p, Declaration>,
    solver: Solver,
    conflicts: usize,
}

impl<'p> Blamer<'p> {
    pub(super) fn new(first: &Checker<'p>, options: &Options) -> Checked<Self> {
        let mut checker = Checker::new(first.program, first.session.theory().clone(), options)?;
        checker.recorder = Some(Recorder::default());
        let solver = hmx::solver().with_budget(options.budget.clone());
        Ok(Blamer { checker, rest: first.program.declarations.iter(), solver, conflicts: 0 })
    }

    /// The suspects of the next definition that has a conflict. Its error is at `place`.
    pub(super) fn suspects(&mut self, failed: &Definition, place: &Span) -> Vec<(String, Span)> {
        self.conflicts += 1;
        if self.conflicts > MOST_RANKED {
            return Vec::new();
        }
        let mut suspects = None;
        while suspects.is_none()
            && let Some(declaration) = self.rest.next()
        {
            // The first checker has reported whatever else goes wrong.
            _ = self.checker.declaration(declaration, |checker, definition, variables| {
                let is_wanted = std::ptr::eq(definition, failed);
                suspects = is_wanted.then(Vec::new);
                let (start, scheme) = record(checker, definition, variables)?;
                if is_wanted {
                    suspects = Some(rank(checker, &self.solver, start, definition, place)?);
                }
                if !is_wanted && !checker.tainted {
                    return Ok(scheme);
                }
                // A copy of a failed definition would bring its conflict into each of its uses.
                checker.recorder.get_or_insert_default().definitions.remove(&definition.name.span);
                Err(Untyped::FollowOn)
            });
        }
        suspects.unwrap_or_default()
    }
}

fn record<'p>(
    checker: &mut Checker<'p>,
    definition: &'p Definition,
    variables: &[String],
) -> Checked<(Moment, Rc<Scheme>)> {
    let recorder = checker.recorder.get_or_insert_default();
    (recorder.traced, recorder.current) = (0, None);
    let start = recorder.start(&checker.session);
    let mut scheme = checker.definition(definition, variables)?;
    let recorder = checker.recorder.get_or_insert_default();
    recorder.catch_up(&checker.session);
    if checker.simple.is_some() {
        recorder.define(&checker.session, start, &definition.name, scheme.body());
        checker.session.check()?;
        scheme = Scheme::monomorphic(SimpleTypes::default().resolve(checker, scheme.body())).into();
    }
    Ok((start.moment, scheme))
}

fn rank(
    checker: &mut Checker<'_>,
    solver: &Solver,
    start: Moment,
    definition: &Definition,
    place: &Span,
) -> Checked<Vec<(String, Span)>> {
    let (program, trace) = (checker.program, &mut checker.recorder.get_or_insert_default().trace);
    // A copy can fit where its scheme does not: it has no default types, and sees every universal.
    for (constraints, origins) in [trace.unfold(start, &mut checker.session), trace.since(start)] {
        if constraints.len() > LARGEST {
            continue;
        }
        let mut problem = problem_of(&checker.session, &constraints, origins);
        let mut ranking =
            solver.suspects(&mut problem, |origin| origin.get::<ExprId>().copied())?;
        ranking.weigh(|suspect| {
            let span = program.span(suspect.origin);
            let earlier = if span.start < definition.name.span.start { EARLIER } else { 1.0 };
            let named = if span == *place { NAMED } else { 1.0 };
            // Of two that would do, the shorter says more.
            // The last bit of a logarithm differs between platforms, and must not break a tie.
            earlier / named * f64::from((1.0 + span.len() as f64).ln() as f32)
        })?;
        if !ranking.suspects.is_empty() {
            let names = names_of_copies(checker, &constraints, &problem);
            let likeliest = ranking.suspects.iter().take(MOST_SUSPECTS);
            let describe = |suspect: &Suspect<ExprId>| {
                let words = words(solver, &problem, &ranking, suspect, &names)?;
                Ok((words, program.span(suspect.origin)))
            };
            return likeliest.map(describe).collect();
        }
    }
    Ok(Vec::new())
}

/// The program's names for the variables of `copy`, which is an excerpt of `constraints`.
fn names_of_copies(
    checker: &Checker<'_>,
    constraints: &[Constraint],
    copy: &Problem,
) -> FxHashMap<Var, String> {
    // A copy has the form of its original, so the two walks meet their variables in step.
    let walk = |terms: &Terms, constraints: &[Constraint]| {
        let sides: Vec<Term> = constraints.iter().flat_map(|it| [it.left(), it.right()]).collect();
        terms.variables_through_bounds(&sides)
    };
    let originals = walk(&checker.session, constraints);
    let mut names = FxHashMap::default();
    for (original, var) in originals.into_iter().zip(walk(copy, copy.constraints())) {
        if let Some(name) = checker.rigid_names.get(&original) {
            names.insert(var, name.clone());
        }
    }
    names
}

/// What is wrong with a suspect: both types, if its own type is the one in conflict.
fn words(
    solver: &Solver,
    problem: &Problem,
    ranking: &Ranking<ExprId>,
    suspect: &Suspect<ExprId>,
    names: &FxHashMap<Var, String>,
) -> Checked<String> {
    let conflict = &ranking.conflicts[suspect.conflicts[0]];
    let (own, rest): (Vec<usize>, Vec<usize>) =
        conflict.core.iter().partition(|index| suspect.constraints.binary_search(index).is_ok());
    // Only the constraint that gives an expression its type is an equality.
    let mut own = own.into_iter().map(|index| problem.constraints()[index]);
    if let Some(own) = own.find(|constraint| constraint.relation() == Relation::Equal) {
        let (rest, clashing) = (problem.restricted_to(&rest), conflict.cause.terms());
        let meets = |side: Term| -> Checked<Option<Term>> {
            if !rest.is_unknown(side) {
                return Ok(Some(side).filter(|side| clashing.contains(side)));
            }
            let bounds = solver.bounds(&rest, None, side)?;
            let mut types = bounds.lower.iter().chain(&bounds.upper).map(|bound| bound.term);
            Ok(types.find(|ty| clashing.contains(ty)))
        };
        if let (Some(has), Some(wanted)) = (meets(own.left())?, meets(own.right())?)
            && has != wanted
        {
            let mut printer = Printer::brief(problem);
            name_variables(&mut printer, problem.variables_in(&[has, wanted]), names);
            let (has, wanted) = (printer.term(has), printer.term(wanted));
            return Ok(format!("this has type {has}, but the rest of the program wants {wanted}"));
        }
    }
    let how_much = if suspect.others.is_empty() { "it" } else { "part of it" };
    Ok(format!("a change here can mend {how_much}"))
}
