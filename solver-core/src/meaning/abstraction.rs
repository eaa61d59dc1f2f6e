//! A finite picture of a meaning's values, for the search for choices.

use crate::language::{Constraint, Direction};

/// Turns constraints into tests on *slots*, each of which takes one value of a small [`Domain`]. A
/// slot stands for an unknown, or for a part of one.
///
/// Every solution of a constraint must pass its tests. So what fails them is refuted, and the least
/// cost that passes them is a lower bound.
pub trait Abstraction {
    /// Appends the tests of a constraint, and says whether they are *exact*: whatever passes them is
    /// a solution.
    fn add_tests(&mut self, constraint: &Constraint, tests: &mut Vec<Test>) -> bool;

    /// The domain, and for each slot the values that it may have before any test.
    fn finish(self: Box<Self>) -> (Domain, Vec<Values>);
}

/// A set of a [`Domain`]'s values. Value `n` is bit `n`.
pub type Values = u64;

/// A slot. They are numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SlotId(pub(crate) u32);

impl SlotId {
    /// The slot with this number.
    #[inline]
    pub fn new(index: usize) -> Self {
        SlotId(index as u32)
    }

    /// Its number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a constraint asks of the slots.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Test {
    /// The slot has one of these values.
    Within(SlotId, Values),
    /// The first slot's value is at or below the second's.
    Below(SlotId, SlotId),
    /// Both have one value.
    Same(SlotId, SlotId),
    /// Nothing passes.
    #[default]
    Never,
}

impl Test {
    pub(crate) fn slots(self) -> impl Iterator<Item = SlotId> {
        let slots = match self {
            Test::Within(slot, _) => [Some(slot), None],
            Test::Below(a, b) | Test::Same(a, b) => [Some(a), Some(b)],
            Test::Never => [None, None],
        };
        slots.into_iter().flatten()
    }
}

/// A partial order of at most 64 values.
#[derive(Clone, Debug, Default)]
pub struct Domain {
    /// For each value, by direction, those at or beyond it.
    cones: Vec<[Values; 2]>,
}

impl Domain {
    /// The order on the values `0..count`, in which no value may be below an earlier one. `None` if
    /// there are too many.
    pub fn new(count: usize, is_below: impl Fn(usize, usize) -> bool) -> Option<Domain> {
        if count > Values::BITS as usize {
            return None;
        }
        let mut cones = vec![[0; 2]; count];
        for low in 0..count {
            for high in (low..count).filter(|&high| is_below(low, high)) {
                cones[low][Direction::Up as usize] |= 1 << high;
                cones[high][Direction::Down as usize] |= 1 << low;
            }
        }
        Some(Domain { cones })
    }

    /// Every value.
    pub fn all(&self) -> Values {
        Values::MAX.unbounded_shr(Values::BITS - self.cones.len() as u32)
    }

    /// The values at or beyond one of `values`.
    #[inline]
    pub fn cone(&self, mut values: Values, direction: Direction) -> Values {
        let mut cone = 0;
        while let Some(cones) = self.cones.get(values.trailing_zeros() as usize) {
            cone |= cones[direction as usize];
            values &= (values - 1) & !cone;
        }
        cone
    }

    /// Whether each two of these values are related.
    pub(crate) fn is_chain(&self, values: Values) -> bool {
        each(values).all(|value| values & !(value - 1) & !self.cone(value, Direction::Up) == 0)
    }
}

/// The members of a set, each as a set of one, lowest first.
pub(crate) fn each(mut values: Values) -> impl Iterator<Item = Values> + Clone {
    std::iter::from_fn(move || {
        let lowest = values & values.wrapping_neg();
        values ^= lowest;
        (lowest != 0).then_some(lowest)
    })
}
