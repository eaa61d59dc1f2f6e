//! The terms of a closure, which may have to build more.

use std::ops::Deref;

use crate::language::Terms;

/// Terms that may only be read are copied when the first new one is built.
pub(crate) enum Arena<'a> {
    Shared(&'a Terms),
    Copied(Box<Terms>),
    Own(&'a mut Terms),
}

impl<'a> Arena<'a> {
    pub(crate) fn shared(terms: &'a Terms) -> Self {
        Arena::Shared(terms)
    }

    pub(super) fn for_building(&mut self) -> &mut Terms {
        match self {
            Arena::Shared(terms) => {
                *self = Arena::Copied(Box::new(terms.clone()));
                self.for_building()
            }
            Arena::Copied(terms) => terms,
            Arena::Own(terms) => terms,
        }
    }
}

impl Deref for Arena<'_> {
    type Target = Terms;

    #[inline]
    fn deref(&self) -> &Terms {
        match self {
            Arena::Shared(terms) => terms,
            Arena::Copied(terms) => terms,
            Arena::Own(terms) => terms,
        }
    }
}
