//! Checking with decision diagrams, where a few dozen parameters are used densely and a SAT solver
//! is slow. They are the checker's own, and as plain as can be: with the solver's, one bug could
//! fool both.

use solver_core::util::{Map, Meter, Set, Unknown, deep};
use solver_core::{Constraint, Model, Term, Terms, View, Violation};

/// A set of parameters is a machine word.
const MOST_PARAMETERS: usize = 64;

/// A value with more literals than this is taken to be a diagram, written out.
const LONG: u32 = 256;

/// The diagrams are given up after this many steps for each term.
const STEPS_PER_TERM: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Diagram(u32);

const ZERO: Diagram = Diagram(0);
const ONE: Diagram = Diagram(1);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Test {
    level: u32,
    low: Diagram,
    high: Diagram,
}

enum GivingUp {
    TooLarge,
    Budget(Unknown),
}

struct Diagrams<'a> {
    terms: &'a Terms,
    model: &'a Model,
    meter: &'a Meter,
    tests: Vec<Test>,
    numbers: Map<Test, Diagram>,
    of_terms: Map<Term, Diagram>,
    /// The meets (true) and joins (false) made for the constraint in hand.
    combined: Map<(bool, Diagram, Diagram), Diagram>,
    steps_left: usize,
}

/// `None` if diagrams do not suit the problem. That depends on an order that is only a guess, but
/// a verdict does not.
pub(super) fn check(
    terms: &Terms,
    constraints: &[Constraint],
    model: &Model,
    meter: &Meter,
) -> Option<Result<(), Violation>> {
    let order = order_of_values(terms, model)?;
    let tests = [ZERO, ONE].map(|own| Test { level: u32::MAX, low: own, high: own }).to_vec();
    let (numbers, of_terms, combined) = Default::default();
    let steps_left = STEPS_PER_TERM * terms.compounds().len();
    let mut diagrams =
        Diagrams { terms, model, meter, tests, numbers, of_terms, combined, steps_left };
    for (level, parameter) in (0..).zip(order) {
        let diagram = diagrams.make(Test { level, low: ZERO, high: ONE });
        diagrams.of_terms.insert(parameter, diagram);
    }
    for (index, constraint) in constraints.iter().enumerate() {
        match diagrams.holds(constraint) {
            Ok(true) => {}
            Ok(false) => return Some(Err(Violation::Broken(index))),
            Err(GivingUp::Budget(unknown)) => return Some(Err(unknown.into())),
            Err(GivingUp::TooLarge) => return None,
        }
    }
    Some(Ok(()))
}

/// The parameters, each before those that follow it among the operands within the long values.
fn order_of_values(terms: &Terms, model: &Model) -> Option<Vec<Term>> {
    let parameters: Vec<Term> = terms.universals().iter().map(|&var| var.into()).collect();
    if parameters.len() > MOST_PARAMETERS {
        return None;
    }
    // For each term, its number of literals and the set of the first one.
    let mut summaries: Vec<(u32, u64)> = Vec::with_capacity(terms.compounds().len());
    let summary = |summaries: &[(u32, u64)], term: Term| match term.as_compound() {
        Some(index) => summaries.get(index).copied().unwrap_or_default(),
        None => (1, parameters.iter().position(|&own| own == term).map_or(0, |at| 1 << at)),
    };
    for term in terms.compounds() {
        let mut parts = terms.parts(term).iter().map(|&part| summary(&summaries, part));
        let (size, first) = parts.next().unwrap_or_default();
        summaries.push((parts.fold(size, |size, part| size.saturating_add(part.0)), first));
    }
    let values = terms.variables().filter_map(|var| model.get(var));
    let mut stack: Vec<Term> =
        values.filter(|&value| summary(&summaries, value).0 > LONG).collect();
    if stack.is_empty() {
        return None;
    }
    let (mut earlier, mut seen) = (vec![0u64; parameters.len()], Set::default());
    while let Some(term) = stack.pop() {
        let mut before = 0;
        for &part in terms.parts(term) {
            let first = summary(&summaries, part).1;
            if first != 0 {
                earlier[first.trailing_zeros() as usize] |= before & !first;
            }
            before |= first;
            if seen.insert(part) {
                stack.push(part);
            }
        }
    }
    let (mut order, mut placed) = (Vec::new(), 0u64);
    let waiting = |placed: u64| (0..parameters.len()).filter(move |at| placed >> at & 1 == 0);
    while let Some(next) = waiting(placed).min_by_key(|&at| (earlier[at] & !placed).count_ones()) {
        order.push(parameters[next]);
        placed |= 1 << next;
    }
    Some(order)
}

impl Diagrams<'_> {
    fn holds(&mut self, constraint: &Constraint) -> Result<bool, GivingUp> {
        self.combined = Map::default();
        for (sub, sup) in constraint.inequalities() {
            let (sub, sup) = (self.of(sub)?, self.of(sup)?);
            if self.combine(true, sub, sup)? != sub {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn of(&mut self, term: Term) -> Result<Diagram, GivingUp> {
        if let Some(&known) = self.of_terms.get(&term) {
            return Ok(known);
        }
        let (operands, is_meet) = match self.terms.view(term) {
            View::Meet(operands) => (operands, true),
            View::Join(operands) => (operands, false),
            View::Bit(bit) => return Ok(if bit { ONE } else { ZERO }),
            _ => return self.of(self.model.get(term).unwrap_or(Term::ZERO)),
        };
        let mut whole = if is_meet { ONE } else { ZERO };
        for &operand in operands.iter().rev() {
            let part = deep(|| self.of(operand))?;
            whole = self.combine(is_meet, part, whole)?;
        }
        self.of_terms.insert(term, whole);
        Ok(whole)
    }

    /// It recurses once for each parameter, at the most.
    fn combine(&mut self, is_meet: bool, a: Diagram, b: Diagram) -> Result<Diagram, GivingUp> {
        let (unit, absorbing) = if is_meet { (ONE, ZERO) } else { (ZERO, ONE) };
        let (a, b) = (a.min(b), a.max(b));
        if a == absorbing {
            return Ok(a);
        }
        if a == unit || a == b {
            return Ok(b);
        }
        if let Some(&known) = self.combined.get(&(is_meet, a, b)) {
            return Ok(known);
        }
        let bytes = 48 * (self.tests.len() + self.combined.len());
        self.steps_left = self
            .steps_left
            .checked_sub(1)
            .filter(|_| bytes < self.meter.memory())
            .ok_or(GivingUp::TooLarge)?;
        self.meter.tick().map_err(GivingUp::Budget)?;
        let level = self.tests[a.0 as usize].level.min(self.tests[b.0 as usize].level);
        let [left, right] = [a, b].map(|diagram| match self.tests[diagram.0 as usize] {
            test if test.level == level => test,
            _ => Test { level, low: diagram, high: diagram },
        });
        let low = self.combine(is_meet, left.low, right.low)?;
        let high = self.combine(is_meet, left.high, right.high)?;
        let both = self.make(Test { level, low, high });
        self.combined.insert((is_meet, a, b), both);
        Ok(both)
    }

    fn make(&mut self, test: Test) -> Diagram {
        if test.low == test.high {
            return test.low;
        }
        *self.numbers.entry(test).or_insert_with(|| {
            self.tests.push(test);
            Diagram(self.tests.len() as u32 - 1)
        })
    }
}
