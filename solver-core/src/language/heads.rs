//! The table of compound types: each kind's head, the names of its parts, and their variances.
//!
//! Back ends take types apart through this table alone. The checker has its own rules, on purpose.

use crate::language::{Constructor, Direction, Label, Step, Theory, Variance};

/// The outermost constructor of a compound type. Types with one head are related part by part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Head {
    /// A function. Its parts are the bounds of its type parameters, its parameters and its result.
    Function {
        /// The number of type parameters.
        binders: u32,
        /// The number of parameters.
        parameters: u32,
    },
    /// A tuple of this many items.
    Tuple(u32),
    /// Any record.
    Record,
    /// Any variant.
    Variant,
    /// A declared constructor.
    App(Constructor),
}

/// Names one part of the types with some [`Head`]: by its label, or else by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(u32);

impl Key {
    /// The part at this position, from 0.
    #[inline]
    pub fn at(position: usize) -> Key {
        Key(position as u32)
    }

    /// The position, under a head without labels.
    #[inline]
    pub fn position(self) -> usize {
        self.0 as usize
    }

    /// The label, under a head with labels.
    #[inline]
    pub fn label(self) -> Label {
        Label(self.0)
    }
}

impl From<Label> for Key {
    #[inline]
    fn from(label: Label) -> Key {
        Key(label.0)
    }
}

impl Head {
    /// For a head with labels, the way in which they spread: every type that lies in this direction
    /// from a type has its labels too. All types with any other head have the same parts.
    #[inline]
    pub fn labels_spread(self) -> Option<Direction> {
        match self {
            Head::Record => Some(Direction::Down),
            Head::Variant => Some(Direction::Up),
            Head::Function { .. } | Head::Tuple(_) | Head::App(_) => None,
        }
    }

    /// Whether the types that lie in this direction from a type must have each of its parts.
    #[inline]
    pub fn forces_parts(self, direction: Direction) -> bool {
        self.labels_spread().is_none_or(|spread| spread == direction)
    }

    /// The number of parts that every type with this head has.
    #[inline]
    pub fn arity(self, theory: &Theory) -> usize {
        match self {
            Head::Function { binders, parameters } => (binders + parameters) as usize + 1,
            Head::Tuple(items) => items as usize,
            Head::Record | Head::Variant => 0,
            Head::App(constructor) => theory.variances(constructor).len(),
        }
    }

    /// How a part is related when the wholes are.
    #[inline]
    pub fn variance(self, theory: &Theory, key: Key) -> Variance {
        match self {
            Head::Function { binders, .. } if key.0 < binders => Variance::Invariant,
            Head::Function { binders, parameters } if key.0 < binders + parameters => {
                theory.arrow()
            }
            Head::Function { .. } | Head::Tuple(_) | Head::Record | Head::Variant => {
                Variance::Covariant
            }
            Head::App(constructor) => {
                let declared = theory.variances(constructor).get(key.position());
                declared.copied().unwrap_or(Variance::Invariant)
            }
        }
    }

    /// The step into a part, for messages.
    pub fn step(self, key: Key) -> Step {
        match self {
            Head::Function { binders, parameters } => match key.0.checked_sub(binders) {
                None => Step::Bound(key.position()),
                Some(at) if at >= parameters => Step::Result,
                Some(_) if parameters == 1 => Step::Argument,
                Some(at) => Step::Parameter(at as usize),
            },
            Head::Tuple(_) => Step::Item(key.position()),
            Head::Record => Step::Field(key.label()),
            Head::Variant => Step::Tag(key.label()),
            Head::App(constructor) => Step::TypeArgument(constructor, key.position()),
        }
    }
}
