//! What generalisation sees of a session's constraints.

use crate::driver::Engine;
use crate::language::{Constraint, Term};

/// A line of a session's outline.
#[derive(Clone, Copy, Debug)]
pub(super) enum Line {
    Below(Term, Term),
    /// A constraint that is more than inequalities.
    Whole(Constraint),
    /// The choice or wish with this index.
    Open(usize),
    /// The lines from this one on are summarised by those that follow.
    Summarised(usize),
}

impl Line {
    /// The constraint that it is, if it is one.
    pub(super) fn constraint(&self) -> Option<Constraint> {
        match *self {
            Line::Below(sub, sup) => Some(Constraint::subtype(sub, sup)),
            Line::Whole(constraint) => Some(constraint),
            Line::Open(_) | Line::Summarised(_) => None,
        }
    }
}

/// A constraint's inequalities if the meaning says that it is no more than those, or else itself.
pub(super) fn lines_of(
    engine: &Engine,
    constraint: Constraint,
) -> impl Iterator<Item = Line> + use<> {
    let is_cut = constraint.goal().is_none() && engine.meaning.shortcuts().is_preorder();
    let pairs =
        constraint.inequalities().filter(move |_| is_cut).map(|(sub, sup)| Line::Below(sub, sup));
    pairs.chain((!is_cut).then_some(Line::Whole(constraint)))
}
