//! Small circuits for the unit tests.

use solver_core::{Budget, Meter, Term, Terms, Theory};

use crate::circuit::Circuit;
use crate::fixpoint::Schedule;

pub(crate) struct Example {
    pub(crate) terms: Terms,
    /// The parameters `'p0`, `'p1`...
    pub(crate) p: Vec<Term>,
    /// As many unknowns, which see them all.
    pub(crate) x: Vec<Term>,
    pub(crate) circuit: Circuit,
    pub(crate) schedule: Schedule,
    pub(crate) meter: Meter,
}

impl Example {
    /// `inequalities` is given the parameters and the unknowns.
    pub(crate) fn new(
        size: usize,
        inequalities: impl FnOnce(&mut Terms, &[Term], &[Term]) -> Vec<(Term, Term)>,
    ) -> Self {
        let mut terms = Terms::new(Theory::builder().build().unwrap());
        let p: Vec<Term> =
            (0..size).map(|at| terms.named_forall(&format!("p{at}"), None).unwrap()).collect();
        let x: Vec<Term> = (0..size).map(|_| terms.var()).collect();
        let pairs = (0..).zip(inequalities(&mut terms, &p, &x));
        let circuit = Circuit::new(&terms, pairs.map(|(at, (sub, sup))| (at, sub, sup)).collect());
        let meter = Budget::default().start();
        let schedule = Schedule::new(&circuit, &terms);
        Example { terms, p, x, circuit, schedule, meter }
    }
}
