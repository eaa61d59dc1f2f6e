//! Which number each class has in the erased order.

use crate::language::{Base, Constructor};

/// A base type or a declared constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    Base(Base),
    Constructor(Constructor),
}

/// The constructors come first, then the bases, then the *late* classes as they were added. Last come
/// the bases that an open theory has gained, and that were never added.
#[derive(Clone, Debug, Default)]
pub(super) struct Numbering {
    constructors: usize,
    bases: usize,
    late: Vec<Class>,
    /// The numbers of the late ones of each kind.
    late_constructors: Vec<Base>,
    late_bases: Vec<Base>,
}

impl Numbering {
    pub(super) fn new(constructors: usize, bases: usize) -> Self {
        Numbering { constructors, bases, ..Numbering::default() }
    }

    /// How many constructors it has.
    pub(super) fn constructors(&self) -> usize {
        self.constructors + self.late_constructors.len()
    }

    /// How many bases it has.
    pub(super) fn bases(&self) -> usize {
        self.bases + self.late_bases.len()
    }

    #[inline]
    pub(super) fn number(&self, class: Class) -> Base {
        match class {
            Class::Constructor(Constructor(own)) => {
                let late = (own as usize).checked_sub(self.constructors);
                late.and_then(|at| self.late_constructors.get(at).copied()).unwrap_or(Base(own))
            }
            Class::Base(base) if base.index() < self.bases => {
                Base::from_index(self.constructors + base.index())
            }
            Class::Base(base) => match self.late_bases.get(base.index() - self.bases) {
                Some(&number) => number,
                None => Base::from_index(self.constructors() + base.index()),
            },
        }
    }

    #[inline]
    pub(super) fn class(&self, number: Base) -> Class {
        match number.index().checked_sub(self.constructors) {
            None => Class::Constructor(Constructor(number.0)),
            Some(base) if base < self.bases => Class::Base(Base::from_index(base)),
            Some(rest) => match self.late.get(rest - self.bases) {
                Some(&class) => class,
                None => Class::Base(Base::from_index(number.index() - self.constructors())),
            },
        }
    }

    /// Gives the next numbers to some classes, which are the next few of each kind in any order.
    pub(super) fn extend(&mut self, classes: &[Class]) {
        for &class in classes {
            let number = Base::from_index(self.constructors + self.bases + self.late.len());
            let (numbers, at) = match class {
                Class::Constructor(own) => {
                    (&mut self.late_constructors, own.0 as usize - self.constructors)
                }
                Class::Base(base) => (&mut self.late_bases, base.index() - self.bases),
            };
            numbers.resize(numbers.len().max(at + 1), number);
            numbers[at] = number;
            self.late.push(class);
        }
    }
}
