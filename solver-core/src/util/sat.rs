//! A SAT solver that keeps to a budget.

use std::cell::RefCell;

pub use batsat::Lit;
use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};

use crate::util::{Meter, Unknown};

/// Clauses, and a search for an assignment that satisfies them.
pub struct Sat {
    solver: batsat::Solver<Watch>,
    truth: Lit,
    clause: Vec<Lit>,
}

/// Charges every clause to the budget, learnt ones too and for good, so every search ends.
struct Watch {
    meter: Meter,
    bytes: usize,
    stopped: RefCell<Option<Unknown>>,
}

impl Watch {
    fn charge(&self) -> Result<(), Unknown> {
        self.meter.hold(self.bytes, "the search")
    }
}

impl Callbacks for Watch {
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        self.bytes += 32 + size_of_val(clause);
    }

    /// The solver asks again after it has been told to stop, and must get the same answer.
    fn stop(&self) -> bool {
        let mut stopped = self.stopped.borrow_mut();
        *stopped = stopped.take().or_else(|| self.charge().err());
        stopped.is_some()
    }
}

impl Sat {
    /// A solver with no clauses.
    pub fn new(meter: &Meter) -> Self {
        let watch = Watch { meter: meter.clone(), bytes: 0, stopped: RefCell::new(None) };
        let mut solver = batsat::Solver::new(SolverOpts::default(), watch);
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Sat { solver, truth, clause: Vec::new() }
    }

    /// A new variable, which the search tries to leave false.
    pub fn literal(&mut self) -> Lit {
        self.solver.cb_mut().bytes += 96;
        Lit::new(self.solver.new_var(lbool::FALSE, true), true)
    }

    /// Requires one of these literals to hold.
    ///
    /// # Errors
    /// If the budget is spent.
    pub fn require(&mut self, literals: impl IntoIterator<Item = Lit>) -> Result<(), Unknown> {
        self.clause.clear();
        self.clause.extend(literals);
        self.solver.cb_mut().bytes += 32 + size_of_val(self.clause.as_slice());
        self.solver.add_clause_reuse(&mut self.clause);
        self.solver.cb().charge()
    }

    /// Whether the clauses and `assumptions` can hold together.
    ///
    /// # Errors
    /// If the budget is spent.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Unknown> {
        loop {
            let verdict = self.solver.solve_limited(assumptions);
            if verdict != lbool::UNDEF {
                return Ok(verdict == lbool::TRUE);
            }
            if let Some(unknown) = self.solver.cb().stopped.take() {
                return Err(unknown);
            }
        }
    }

    /// Assumptions that cannot hold together, after a search that failed.
    pub fn failed_assumptions(&self) -> impl Iterator<Item = Lit> {
        self.solver.unsat_core().iter().map(|&negated| !negated)
    }

    /// Requires exactly one of these literals to hold, by Sinz's encoding, which is linear.
    ///
    /// # Errors
    /// If the budget is spent.
    pub fn exactly_one(&mut self, literals: &[Lit]) -> Result<(), Unknown> {
        self.require(literals.iter().copied())?;
        let mut earlier = self.constant(false);
        for &literal in literals {
            let so_far = self.literal();
            for clause in [[!earlier, !literal], [!earlier, so_far], [!literal, so_far]] {
                self.require(clause)?;
            }
            earlier = so_far;
        }
        Ok(())
    }

    /// A literal that holds exactly when one of these does.
    ///
    /// # Errors
    /// If the budget is spent.
    pub fn any(&mut self, literals: &[Lit]) -> Result<Lit, Unknown> {
        let never = self.constant(false);
        let possible: Vec<Lit> = literals.iter().copied().filter(|&it| it != never).collect();
        if possible.len() < 2 {
            return Ok(possible.first().copied().unwrap_or(never));
        }
        let any = self.literal();
        for &literal in &possible {
            self.require([!literal, any])?;
        }
        self.require(possible.into_iter().chain([!any]))?;
        Ok(any)
    }

    /// The values of `literals` in a model where no fewer of them can hold, if there is a model.
    /// The solver is spent afterwards.
    ///
    /// # Errors
    /// If the budget is spent.
    pub fn minimal(&mut self, literals: &[Lit]) -> Result<Option<Vec<bool>>, Unknown> {
        let mut best = None;
        while self.solve(&[])? {
            let values: Vec<bool> = literals.iter().map(|&literal| self.holds(literal)).collect();
            let mut one_fewer = Vec::new();
            for (&literal, &holds) in literals.iter().zip(&values) {
                match holds {
                    true => one_fewer.push(!literal),
                    false => self.require([!literal])?,
                }
            }
            self.require(one_fewer)?;
            best = Some(values);
        }
        Ok(best)
    }

    /// The value of a literal after a successful search.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// The literal that is always `bit`.
    pub fn constant(&self, bit: bool) -> Lit {
        if bit { self.truth } else { !self.truth }
    }
}
