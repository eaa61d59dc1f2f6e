//! The contract between the solver and a decision procedure.

use std::sync::Arc;

use crate::driver::{Demand, Draft};
use crate::language::{
    Constraint, Error, ErrorKind, Features, Model, Prefer, Relation, Step, Term, Terms, Theory,
};
use crate::meaning::{Cause, Meaning};
use crate::types::operands;
use crate::util::{Meter, Unknown};

/// A decision procedure.
///
/// A back end only decides. The solver checks its models against its [`Meaning`] and minimises its
/// cores, for which it calls [`solve`](Self::solve) again on subsets of the constraints.
pub trait Backend: Send + Sync {
    /// The name by which problems and the command line ask for it.
    fn name(&self) -> &str;

    /// The features that it can take. It is given no problem that uses others.
    fn capabilities(&self) -> Features;

    /// What its problems mean. With `None`, the default, they mean what they do to the built-in
    /// back end that is most like it: subtyping between types, or the order of bits if it has those.
    fn meaning(&self) -> Option<Arc<dyn Meaning>> {
        None
    }

    /// Whether its problems can have this theory at all. If not, dispatch neither tries nor
    /// recommends it. The default says yes.
    fn is_for(&self, theory: &Theory) -> bool {
        _ = theory;
        true
    }

    /// Refuses a problem that it cannot take although it has the features, so that dispatch can
    /// try another back end. The default refuses none.
    ///
    /// # Errors
    /// With [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported), and the reason.
    fn admits(&self, terms: &Terms, constraints: &[Constraint]) -> Result<(), Error> {
        _ = (terms, constraints);
        Ok(())
    }

    /// Says which predicates it takes, if it has [`Features::PREDICATES`]. It is asked about the
    /// [goal](Constraint::goal) of each such constraint. The default refuses all.
    ///
    /// # Errors
    /// With the reason, such as an unknown name or a wrong number of arguments.
    fn admits_goal(&self, terms: &Terms, goal: Term) -> Result<(), Error> {
        let message = format!("the {} back end cannot take {}", self.name(), terms.show(goal));
        Err(Error::new(ErrorKind::Unsupported, message))
    }

    /// Finds a value for every unknown of `task.terms`, and for every constraint's witness.
    ///
    /// # Errors
    /// A [`Failure`] says why there is no model.
    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure>;

    /// Replaces a satisfiable scheme by an equivalent and smaller one. Leaving it alone, as the
    /// default does, is correct, but lets nested `let`s grow exponentially.
    fn simplify(&self, terms: &mut Terms, draft: &mut Draft, meter: &Meter) {
        _ = (terms, draft, meter);
    }
}

/// One problem, as a back end sees it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Task<'a> {
    /// The terms and the prefix. A back end builds its model's values here.
    pub terms: &'a mut Terms,
    /// The constraints.
    pub constraints: &'a [Constraint],
    /// The features that the problem uses, and possibly more.
    pub features: Features,
    /// Which solution to give.
    pub prefer: Prefer,
    /// The type to make smallest.
    pub result: Option<Term>,
    /// The budget. Tick it in every loop that can be long.
    pub meter: &'a Meter,
}

impl<'a> Task<'a> {
    /// A task with no result, which a layer can hand to the back end below it.
    pub fn new(
        terms: &'a mut Terms,
        constraints: &'a [Constraint],
        prefer: Prefer,
        meter: &'a Meter,
    ) -> Self {
        let features = Demand { terms, constraints, result: None, prefer }.features();
        Task { terms, constraints, features, prefer, result: None, meter }
    }

    /// Every constraint as (index, subtype, supertype) triples, with `A | B <: C & D` split into
    /// four. Without [`Features::MEETS_AND_JOINS`], no meet or join is left in them.
    ///
    /// # Errors
    /// If splitting makes more triples than the budget allows.
    pub fn inequalities(&self) -> Result<Vec<(u32, Term, Term)>, Unknown> {
        let mut triples = Vec::with_capacity(self.constraints.len());
        for (index, constraint) in (0..).zip(self.constraints) {
            let (left, right) = (constraint.left(), constraint.right());
            let is_whole = |sub, sup| !self.terms.is_join(sub) && !self.terms.is_meet(sup);
            if constraint.relation() == Relation::Subtype && is_whole(left, right) {
                triples.push((index, left, right));
                continue;
            }
            for (sub, sup) in constraint.inequalities() {
                let sups = operands(self.terms, sup, false);
                for sub in operands(self.terms, sub, true) {
                    self.meter
                        .hold((triples.len() + sups.len()) * 64, "splitting meets and joins")?;
                    triples.extend(sups.iter().map(|&sup| (index, sub, sup)));
                }
            }
        }
        Ok(triples)
    }
}

/// Why a back end has no model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Failure {
    /// There is none.
    Unsat(Box<Refutation>),
    /// It could not tell.
    Unknown(Unknown),
    /// It refuses the problem.
    Refused(Error),
}

impl From<Refutation> for Failure {
    fn from(refutation: Refutation) -> Self {
        Failure::Unsat(Box::new(refutation))
    }
}

impl From<Unknown> for Failure {
    fn from(unknown: Unknown) -> Self {
        Failure::Unknown(unknown)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Refused(error)
    }
}

/// What a back end knows about a conflict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refutation {
    /// What goes wrong.
    pub cause: Cause,
    /// Where in the types, outermost step first.
    pub place: Vec<Step>,
    /// The constraints that seem to take part, from the value to the use. They are a hint: the
    /// search for a core starts there, and widens if they are not enough.
    pub suspects: Vec<u32>,
    /// Has no effect: the solver itself shows each core to be minimal.
    #[deprecated(note = "it has no effect")]
    pub minimal: bool,
}

impl Refutation {
    /// A cause and its suspects, with no place.
    #[allow(deprecated)]
    pub fn new(cause: Cause, suspects: Vec<u32>) -> Self {
        Refutation { cause, place: Vec::new(), suspects, minimal: false }
    }
}
