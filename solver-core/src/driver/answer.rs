//! What a solver says.

use crate::driver::Conflict;
use crate::language::Model;
use crate::util::Unknown;

/// The verdict on a problem.
#[derive(Clone, Debug)]
pub enum Answer {
    /// There is a solution. It has passed the checker.
    Sat(Model),
    /// There is none.
    Unsat(Conflict),
    /// The budget ended first.
    Unknown(Unknown),
}

impl Answer {
    /// The model, if the problem is satisfiable.
    pub fn model(&self) -> Option<&Model> {
        match self {
            Answer::Sat(model) => Some(model),
            _ => None,
        }
    }

    /// The conflict, if the problem is unsatisfiable.
    pub fn conflict(&self) -> Option<&Conflict> {
        match self {
            Answer::Unsat(conflict) => Some(conflict),
            _ => None,
        }
    }
}
