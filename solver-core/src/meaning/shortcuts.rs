//! The laws of a meaning that save calls of its back end.

use super::Abstraction;
use crate::language::{Constraint, Direction, Term, Terms};

/// What one step makes of `S <: T`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// It holds just when the pairs that were given do, which may be none.
    Reduced,
    /// It fails, whatever the unknowns are.
    Clash,
    /// Only a back end can tell.
    Opaque,
}

/// Laws that a [`Meaning`](crate::Meaning) offers. Each default assumes nothing, and is right for any
/// meaning.
///
/// They are trusted: a false law can give a false unsat, or a core that is not minimal. It cannot
/// give a false sat, since every model is still checked.
pub trait Shortcuts {
    /// Whether `<:` is reflexive and transitive, and `=`, `joinable` and `meetable` are just their
    /// [`inequalities`](Constraint::inequalities). Schemes then hold those, for
    /// [`Backend::simplify`](crate::Backend::simplify). The laws about `<:` below need this one.
    fn is_preorder(&self) -> bool {
        false
    }

    /// One step of `sub <: sup`, where neither is an unknown. `follows` gets each (subtype,
    /// supertype) that is implied, and whether that subtype is a part of `sup`. This leads bounds
    /// through constructors, and finds many conflicts at once.
    fn compare(
        &self,
        terms: &Terms,
        sub: Term,
        sup: Term,
        follows: &mut dyn FnMut(Term, Term, bool),
    ) -> Comparison {
        _ = (terms, sub, sup, follows);
        Comparison::Opaque
    }

    /// Whether [`upcast`](Self::upcast) can give anything in this theory.
    fn has_upcasts(&self, terms: &Terms) -> bool {
        _ = terms;
        false
    }

    /// For an [opaque](Comparison::Opaque) `sub <: sup`, a supertype of `sub` that must be below `sup`
    /// too, and that [`compare`](Self::compare) can take further: `sub` as `sup`'s class sees it.
    fn upcast(&self, terms: &mut Terms, sub: Term, sup: Term) -> Option<Term> {
        _ = (terms, sub, sup);
        None
    }

    /// For an [opaque](Comparison::Opaque) `sub <: sup` with no upcast, another (subtype, supertype)
    /// that it implies and that leads bounds further. It is asked if there are
    /// [upcasts](Self::has_upcasts), and must come to an end when it is asked again and again.
    fn restate(&self, terms: &mut Terms, sub: Term, sup: Term) -> Option<(Term, Term)> {
        _ = (terms, sub, sup);
        None
    }

    /// Whether checking a few constraints costs only what they do, however many terms there are. A
    /// session then compares wide types where they lie, and hands the back end only what is left.
    fn checks_in_place(&self) -> bool {
        false
    }

    /// Whether a constraint between an unknown and `other`, which lacks that unknown, can always be
    /// met by giving the unknown the value of `other`. A core that is one long path then costs a few
    /// calls of the back end, and not one for each link.
    fn can_copy(&self, terms: &Terms, other: Term) -> bool {
        _ = (terms, other);
        false
    }

    /// Whether the constraints at `indices`, in that order, are a minimal core by their form alone.
    fn is_minimal_core(&self, terms: &Terms, constraints: &[Constraint], indices: &[u32]) -> bool {
        _ = (terms, constraints, indices);
        false
    }

    /// Those of `indices` among whose constraints conflicts are likely, found for much less than
    /// solving costs. It may miss any, and gives none if it singles nothing out.
    fn misfits(&self, terms: &Terms, constraints: &[Constraint], indices: &[u32]) -> Vec<u32> {
        _ = (terms, constraints, indices);
        Vec::new()
    }

    /// A finite picture of the constraints of some choices, in which most alternatives can be ruled
    /// out or weighed without a back end.
    fn abstraction<'a>(
        &self,
        terms: &'a Terms,
        constraints: &[Constraint],
    ) -> Option<Box<dyn Abstraction + 'a>> {
        _ = (terms, constraints);
        None
    }

    /// Whether an unknown that nothing constrains gets its value for a reason, such as being the
    /// least. If not, constraints explain a value only if they link it to something known.
    fn has_default_value(&self) -> bool {
        false
    }

    /// Constraints that would deny `variable` its `value`, as it is pushed in this direction. Where
    /// no solution is the least, a few constraints may give a value by luck. Those that explain it
    /// must also rule out each rival that the whole problem does.
    fn rivals(
        &self,
        terms: &mut Terms,
        constraints: &[Constraint],
        variable: Term,
        value: Term,
        push: Direction,
    ) -> Vec<Constraint> {
        _ = (terms, constraints, variable, value, push);
        Vec::new()
    }
}

pub(super) struct NoShortcuts;

impl Shortcuts for NoShortcuts {}
