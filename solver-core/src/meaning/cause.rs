//! What goes wrong in a conflict, as data. [`Report`](crate::Report) puts it into words.

use std::fmt;

use crate::language::{Direction, Label, Step, Term};

/// The broad reason why a problem is unsatisfiable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// Values that do not fit together.
    Clash,
    /// Only infinite types would do.
    Occurs,
    /// A universal variable would escape its scope.
    Scope,
    /// A predicate has no instance.
    Instance,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::Clash => "clash",
            Reason::Occurs => "occurs",
            Reason::Scope => "scope",
            Reason::Instance => "instance",
        })
    }
}

/// What goes wrong at the heart of a conflict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// `sub` flows into `sup`, and is no subtype of it.
    Flow {
        /// The value's type.
        sub: Term,
        /// The type that the use requires.
        sup: Term,
    },
    /// A record flows to a use of a field that it lacks.
    MissingField {
        /// The record.
        record: Term,
        /// The field.
        label: Label,
    },
    /// Two types are linked, in some direction, but have different constructors.
    Mismatch {
        /// One type.
        left: Term,
        /// The other.
        right: Term,
    },
    /// Two types stand in an invariant place, and are not the same.
    Different {
        /// One type.
        left: Term,
        /// The other.
        right: Term,
    },
    /// The constraints link two base types by a fence that is shorter than any in the order.
    Fence {
        /// Where the fence starts.
        from: Term,
        /// Where it ends.
        to: Term,
        /// The direction of its first step.
        first: Direction,
        /// Its length in the constraints.
        length: u32,
        /// The length of the shortest such fence in the order, if there is one.
        distance: Option<u32>,
    },
    /// No type lies above all of `lower` and below all of `upper`.
    NoType {
        /// The unknown that needs such a type, if it is one of the problem's own.
        variable: Option<Term>,
        /// Its lower bounds.
        lower: Vec<Term>,
        /// Its upper bounds.
        upper: Vec<Term>,
    },
    /// Every choice of base types fails somewhere, though no one unknown is to blame.
    NoChoice {
        /// The base types that take part.
        bases: Vec<Term>,
    },
    /// A type would have to contain itself.
    Occurs {
        /// A variable or type on the cycle.
        term: Term,
        /// The path into it that would repeat for ever.
        cycle: Vec<Step>,
    },
    /// A universal variable would have to be part of an unknown to its left.
    Escape {
        /// The universal variable.
        universal: Term,
        /// The unknown that it escapes into.
        unknown: Term,
    },
    /// `sub` is 1 and `sup` is 0, even in the least model.
    Bits {
        /// The left side of the failing inequality.
        sub: Term,
        /// Its right side.
        sup: Term,
        /// Values of the parameters that show it.
        parameters: Vec<(Term, bool)>,
    },
    /// A cause that its back end has worded itself.
    Other(String),
    /// A variant flows to a use that does not take one of its tags.
    UnhandledTag {
        /// The variant that the use takes.
        variant: Term,
        /// The tag.
        tag: Label,
    },
    /// A conflict in an argument of a supertype.
    Inherited {
        /// The type.
        sub: Term,
        /// That type as its ancestor sees it.
        view: Term,
        /// The position of the argument.
        argument: usize,
        /// What goes wrong there.
        inner: Box<Cause>,
    },
    /// A meet or join that cannot be split has no value: an operand is no base type, or the bound
    /// does not exist in the order.
    NoBound {
        /// The meet or join.
        operation: Term,
        /// The type that one of its operands would have to be, if that is the trouble.
        operand: Option<Term>,
    },
    /// No alternative of a choice holds together with the rest of the core.
    NoAlternative {
        /// The index of the choice.
        choice: usize,
        /// Why each alternative fails, under one solution of the rest, nearest first. Where the core
        /// and the choice are both very large, it has only the first alternatives.
        nearest: Vec<Rejection>,
    },
    /// A cause that its [`Meaning`](crate::Meaning) words.
    Own(Fault),
}

/// A failure of a kind that only one meaning knows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The meaning's name for this kind of failure.
    pub kind: &'static str,
    /// The terms that take part. What each stands for depends on the kind.
    pub terms: Vec<Term>,
    /// The broad reason.
    pub reason: Reason,
}

impl Fault {
    /// A fault whose reason is a clash.
    pub fn new(kind: &'static str, terms: Vec<Term>) -> Self {
        Fault { kind, terms, reason: Reason::Clash }
    }

    /// The same with another reason.
    #[must_use]
    pub fn because(self, reason: Reason) -> Self {
        Fault { reason, ..self }
    }
}

impl From<Fault> for Cause {
    fn from(fault: Fault) -> Self {
        Cause::Own(fault)
    }
}

/// Why one alternative of a choice fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejection {
    /// Its number, from 0.
    pub alternative: usize,
    /// What goes wrong.
    pub cause: Cause,
    /// Where in the types, outermost step first.
    pub place: Vec<Step>,
}

impl Cause {
    /// The broad reason.
    pub fn reason(&self) -> Reason {
        match self {
            Cause::Occurs { .. } => Reason::Occurs,
            Cause::Escape { .. } => Reason::Scope,
            Cause::NoAlternative { nearest, .. } => {
                nearest.first().map_or(Reason::Clash, |rejection| rejection.cause.reason())
            }
            Cause::Inherited { inner, .. } => inner.reason(),
            Cause::Own(fault) => fault.reason,
            _ => Reason::Clash,
        }
    }

    /// The terms that the cause mentions.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::new();
        self.clone().for_each_term(|term| terms.push(*term));
        terms
    }

    /// Visits those terms, and may replace them.
    pub fn for_each_term(&mut self, mut visit: impl FnMut(&mut Term)) {
        match self {
            Cause::Flow { sub: a, sup: b }
            | Cause::Mismatch { left: a, right: b }
            | Cause::Different { left: a, right: b }
            | Cause::Fence { from: a, to: b, .. }
            | Cause::Escape { universal: a, unknown: b } => [a, b].into_iter().for_each(visit),
            Cause::NoBound { operation, operand } => {
                std::iter::once(operation).chain(operand).for_each(visit);
            }
            Cause::UnhandledTag { variant: term, .. }
            | Cause::MissingField { record: term, .. }
            | Cause::Occurs { term, .. } => visit(term),
            Cause::NoType { variable, lower, upper } => {
                variable.iter_mut().chain(lower).chain(upper).for_each(visit);
            }
            Cause::NoChoice { bases } => bases.iter_mut().for_each(visit),
            Cause::Bits { sub, sup, parameters } => {
                [sub, sup]
                    .into_iter()
                    .chain(parameters.iter_mut().map(|pair| &mut pair.0))
                    .for_each(visit);
            }
            Cause::NoAlternative { nearest, .. } => {
                let visit: &mut dyn FnMut(&mut Term) = &mut visit;
                nearest.iter_mut().for_each(|it| it.cause.for_each_term(&mut *visit));
            }
            Cause::Inherited { sub, view, inner, .. } => {
                let visit: &mut dyn FnMut(&mut Term) = &mut visit;
                [sub, view].into_iter().for_each(&mut *visit);
                inner.for_each_term(visit);
            }
            Cause::Own(fault) => fault.terms.iter_mut().for_each(visit),
            Cause::Other(_) => {}
        }
    }
}
