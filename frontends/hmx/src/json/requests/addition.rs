//! An entry of `constraints` that is built, and not yet added to a session.

use crate::{Choice, Constraint, Origin};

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
    /// Whether it is beyond doubt.
    pub trusted: bool,
}

impl From<Requirement> for Addition {
    fn from(requirement: Requirement) -> Self {
        Addition { requirement, weight: None, origin: None, trusted: false }
    }
}
