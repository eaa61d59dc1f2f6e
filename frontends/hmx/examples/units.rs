//! Units of measure (Kennedy's dimension types) as a theory of their own, on the public API alone.
//!
//! A base type is a base unit, `A * B` is a product, `Per[A]` an inverse, and `{}` no unit at all.
//! `A = B` and `A <: B` both say that two units are the same, and `Pure(A)` that `A` is no unit.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::sync::Arc;

use hmx::backend::{Backend, Draft, Failure, Meaning, Meter, Refutation, Task};
use hmx::{
    Cause, Constraint, Error, ErrorKind, Fault, Features, Model, Printer, Problem, Relation,
    Report, Substitution, Term, Terms, Unknown, UnknownReason, View, Violation,
};

/// A product of powers of base units and variables. No exponent is 0.
type Unit = BTreeMap<Term, i64>;

/// Multiplies `unit` by `factor` to the power `times`.
fn multiply(unit: &mut Unit, factor: &Unit, times: i64) -> Result<(), Unknown> {
    for (&atom, &exponent) in factor {
        let old = unit.remove(&atom).unwrap_or(0);
        let new = exponent.checked_mul(times).and_then(|more| more.checked_add(old));
        let too_large = || Unknown::new(UnknownReason::Incomplete, "an exponent is too large");
        let new = new.filter(|&new| new != i64::MIN).ok_or_else(too_large)?;
        unit.extend((new != 0).then_some((atom, new)));
    }
    Ok(())
}

/// The two units that a constraint equates.
fn sides(terms: &mut Terms, constraint: &Constraint) -> [Term; 2] {
    match constraint.goal() {
        Some(pure) => [terms.parts(pure)[0], terms.tuple(&[])],
        None => [constraint.left(), constraint.right()],
    }
}

/// Whether a term is built from base units and variables by products and inverses.
fn is_unit(terms: &Terms, term: Term) -> bool {
    let (mut pending, mut seen) = (vec![term], BTreeSet::new());
    while let Some(term) = pending.pop() {
        match terms.view(term) {
            View::Base(_) | View::Var(_) | View::Tuple(_) | View::Record([], _) => {}
            View::App(per, [_]) if terms.theory().constructor_name(per) == "Per" => {}
            _ => return false,
        }
        pending.extend(terms.parts(term).iter().filter(|&&part| seen.insert(part)));
    }
    true
}

/// The trusted half: the free abelian group on the base units.
struct Group;

impl Meaning for Group {
    fn is_value(&self, terms: &Terms, value: Term) -> bool {
        is_unit(terms, value)
    }

    fn check(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        model: &Model,
        meter: &Meter,
    ) -> Result<(), Violation> {
        let mut values = Substitution::default();
        for unknown in terms.unknowns().map(Term::from) {
            values.insert(unknown, model.get(unknown).unwrap_or(unknown));
        }
        let mut known = BTreeMap::new();
        for (index, constraint) in constraints.iter().enumerate() {
            meter.tick()?;
            let [left, right] = sides(terms, constraint).map(|side| values.apply(terms, side));
            if evaluate(terms, left, &mut known)? != evaluate(terms, right, &mut known)? {
                return Err(Violation::Broken(index));
            }
        }
        Ok(())
    }

    fn word(&self, _: &Problem, cause: &Cause, printer: &Printer<'_>) -> Option<String> {
        let Cause::Own(Fault { terms, .. }) = cause else { return None };
        let (left, right) = (printer.term(terms[0]), printer.term(terms[1]));
        Some(format!("{left} and {right} cannot be the same unit"))
    }
}

/// The element of the group that a unit stands for, by the definition.
fn evaluate(terms: &Terms, term: Term, known: &mut BTreeMap<Term, Unit>) -> Result<Unit, Unknown> {
    if term.as_compound().is_none() {
        return Ok(Unit::from([(term, 1)]));
    }
    if !known.contains_key(&term) {
        let (mut product, is_inverse) = (Unit::new(), matches!(terms.view(term), View::App(..)));
        for &part in terms.parts(term) {
            let factor = hmx::backend::deep(|| evaluate(terms, part, known))?;
            multiply(&mut product, &factor, if is_inverse { -1 } else { 1 })?;
        }
        known.insert(term, product);
    }
    Ok(known[&term].clone())
}

/// The most general solution of some equations: each solved variable in terms of the unsolved.
#[derive(Default)]
struct Elimination(BTreeMap<Term, Unit>);

impl Elimination {
    /// The product of some terms, each to a power, with no solved variable in it.
    fn unit(&self, terms: &Terms, factors: &[(Term, i64)]) -> Result<Unit, Unknown> {
        let mut unit = Unit::new();
        for &(term, power) in factors {
            multiply(&mut unit, &Unit::from([(term, 1)]), power)?;
        }
        // A term is newer than its parts, so taking the newest first opens each just once.
        let is_open = |term: &&Term| term.as_compound().is_some() || self.0.contains_key(term);
        while let Some(&term) = unit.keys().filter(is_open).max_by_key(|term| term.as_compound()) {
            let power = unit.remove(&term).unwrap_or(0);
            let sign = if let View::App(..) = terms.view(term) { -1 } else { 1 };
            for &part in terms.parts(term) {
                multiply(&mut unit, &Unit::from([(part, sign)]), power)?;
            }
            multiply(&mut unit, self.0.get(&term).unwrap_or(&Unit::new()), power)?;
        }
        Ok(unit)
    }

    /// Solves `left = right` for the variables that are `free`, by Euclid's algorithm on their
    /// exponents. Says whether it can.
    fn equate(
        &mut self,
        terms: &mut Terms,
        [left, right]: [Term; 2],
        free: impl Fn(Term) -> bool,
    ) -> Result<bool, Unknown> {
        loop {
            let mut rest = self.unit(terms, &[(left, 1), (right, -1)])?;
            let variables = rest.iter().rev().filter(|(atom, _)| free(**atom));
            let Some((&pivot, &power)) = variables.min_by_key(|(_, power)| power.abs()) else {
                return Ok(rest.is_empty());
            };
            rest.remove(&pivot);
            let mut value: Unit = rest.iter().map(|(&atom, own)| (atom, -(own / power))).collect();
            value.retain(|_, exponent| *exponent != 0);
            rest.retain(|_, exponent| *exponent % power != 0);
            if rest.keys().any(|&atom| free(atom)) {
                // The remainders are smaller than `power`, so the next pivot is too.
                value.insert(terms.var(), 1);
            } else if !rest.is_empty() {
                return Ok(false);
            }
            self.0.insert(pivot, value);
        }
    }

    /// A term under the solution. With `close`, an unsolved unknown is taken to be no unit.
    fn value(&self, terms: &mut Terms, term: Term, close: bool) -> Result<Term, Failure> {
        let mut factors = Vec::new();
        for (mut atom, power) in self.unit(terms, &[(term, 1)])? {
            if close && terms.is_unknown(atom) {
                continue;
            }
            if power < 0 {
                atom = terms.app(terms.theory().constructor("Per")?, &[atom])?;
            }
            // Repeated squaring keeps a large power small.
            let mut power = power.unsigned_abs();
            while power > 4 {
                factors.extend((power % 2 == 1).then_some(atom));
                (atom, power) = (terms.tuple(&[atom, atom]), power / 2);
            }
            factors.extend((0..power).map(|_| atom));
        }
        Ok(terms.tuple(&factors))
    }
}

/// The untrusted half: a solver, whose every model is checked by [`Group`].
pub(crate) struct Units;

impl Backend for Units {
    fn name(&self) -> &str {
        "units"
    }

    fn capabilities(&self) -> Features {
        Features::EXISTS | Features::BASES | Features::STRUCTURE | Features::PREDICATES
    }

    fn meaning(&self) -> Option<Arc<dyn Meaning>> {
        Some(Arc::new(Group))
    }

    fn admits(&self, terms: &Terms, constraints: &[Constraint]) -> Result<(), Error> {
        let is_about_units = |constraint: &Constraint| match constraint.relation() {
            Relation::Holds => terms.parts(constraint.left()).iter().all(|&it| is_unit(terms, it)),
            Relation::Equal | Relation::Subtype => {
                is_unit(terms, constraint.left()) && is_unit(terms, constraint.right())
            }
            _ => false,
        };
        let refusal = Error::new(ErrorKind::Unsupported, "this is no equation between units");
        let first = constraints.iter().position(|it| !is_about_units(it));
        first.map_or(Ok(()), |index| Err(refusal.in_constraint(index)))
    }

    fn admits_goal(&self, terms: &Terms, goal: Term) -> Result<(), Error> {
        match terms.view(goal) {
            View::Goal(name, [_]) if terms.predicate_name(name) == "Pure" => Ok(()),
            _ => Err(Error::new(ErrorKind::Unsupported, "the only predicate on units is Pure(A)")),
        }
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        self.admits(task.terms, task.constraints)?;
        let (terms, mut solution) = (&mut *task.terms, Elimination::default());
        for (index, constraint) in (0..).zip(task.constraints) {
            task.meter.tick()?;
            let sides = sides(terms, constraint);
            if !solution.equate(terms, sides, |atom| atom.as_var().is_some())? {
                let [left, right] = sides.map(|side| solution.value(terms, side, false));
                let fault = Fault::new("different_units", vec![left?, right?]);
                return Err(Refutation::new(fault.into(), vec![index]).into());
            }
        }
        let mut model = Model::default();
        for unknown in Vec::from_iter(terms.unknowns()) {
            model.set(unknown, solution.value(terms, unknown.into(), true)?);
        }
        Ok(model)
    }

    /// Optional: without it a scheme keeps its equations, and means the same.
    fn simplify(&self, terms: &mut Terms, draft: &mut Draft, _: &Meter) {
        if self.admits(terms, &draft.whole).is_ok()
            && let Ok(solved) = eliminate_from(terms, draft)
        {
            (draft.body, draft.whole) = solved;
        }
    }
}

/// A scheme's type with its equations solved, and those equations that bind its context.
fn eliminate_from(terms: &mut Terms, draft: &Draft) -> Result<(Term, Vec<Constraint>), Failure> {
    let (mut solution, mut kept) = (Elimination::default(), Vec::new());
    for constraint in &draft.whole {
        let sides = sides(terms, constraint);
        let is_own = |atom: Term| atom.as_var().is_some_and(|var| draft.quantifies(var));
        kept.extend((!solution.equate(terms, sides, is_own)?).then_some(*constraint));
    }
    let mut values = Substitution::default();
    for &variable in solution.0.keys() {
        values.insert(variable, solution.value(terms, variable, false)?);
    }
    let kept = kept.iter().map(|it| it.map(|side| values.apply(terms, side))).collect();
    Ok((values.apply(terms, draft.body), kept))
}

/// `speed = distance / time`, and two mistakes.
const TRIP: &str = r#"{"backend": "units", "constructors": {"Per": ["="]}, "constraints": [
    {"constraint": "'distance = m", "origin": "distance = 100 m"},
    {"constraint": "'time = s", "origin": "time = 9.58 s"},
    {"constraint": "'speed * 'time = 'distance", "origin": "speed = distance / time"},
    {"constraint": "'distance = 'time", "origin": "distance + time"},
    {"any": ["'speed = m * Per[s * s]", "'speed = m * Per[s]"], "origin": "show(speed)"},
    {"constraint": "Pure('speed * 'speed)", "origin": "sin(speed * speed)"}
]}"#;

/// Everything from here on is the library's: cores, choices, sessions, schemes and JSON.
pub(crate) fn tour() -> Result<String, Box<dyn std::error::Error>> {
    let (solver, mut text) = (hmx::solver().with_backend(Units), String::new());
    let mut problem = hmx::json::read_problem(TRIP)?;
    let diagnosis = solver.keep_going(&mut problem)?;
    for blamed in &diagnosis.conflicts {
        writeln!(text, "{}", Report::new(&problem, &blamed.conflict))?;
    }
    let (mut rest, mut line) = (problem.restricted_to(&[0, 1, 2, 4]), Vec::new());
    let answer = solver.solve(&mut rest)?;
    hmx::json::Writer::default().answer(&mut line, &rest, "units", &answer)?;
    text += str::from_utf8(&line)?;

    // let square = fun x -> x * x
    let mut session = solver.session(problem.theory().clone(), "units")?;
    let level = session.enter();
    let (x, result) = (session.named_var("u", None)?, session.var());
    let (product, function) = (session.tuple(&[x, x]), session.function(x, result));
    session.add(Constraint::equal(result, product));
    let square = session.generalise(level, function)?;
    writeln!(text, "square : {}", session.show(square.body()))?;
    for name in ["m", "s"] {
        let (instance, argument) = (session.instantiate(&square, None), session.base(name)?);
        let (parameter, result) = (session.parts(instance)[0], session.parts(instance)[1]);
        session.add(Constraint::equal(parameter, argument));
        session.check()?;
        let value = session.value(result);
        writeln!(text, "square (1 {name}) : {}", session.show(value))?;
    }
    Ok(text)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    print!("{}", tour()?);
    Ok(())
}
