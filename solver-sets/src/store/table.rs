//! An array that takes room only where it is used.

/// So many entries are allocated together.
const PAGE: usize = 128;

/// A value for each number. It is as quick as an array for a whole problem, and as small as a hash
/// table for a few terms of a long session.
#[derive(Clone, Debug)]
pub(crate) struct Table<T>(Vec<Option<Box<[T; PAGE]>>>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table(Vec::new())
    }
}

impl<T: Copy + Default> Table<T> {
    #[inline]
    pub(crate) fn get(&self, at: usize) -> T {
        match self.0.get(at / PAGE) {
            Some(Some(page)) => page[at % PAGE],
            _ => T::default(),
        }
    }

    #[inline]
    pub(crate) fn entry(&mut self, at: usize) -> &mut T {
        if self.0.len() <= at / PAGE {
            self.0.resize_with(at / PAGE + 1, || None);
        }
        &mut self.0[at / PAGE].get_or_insert_with(|| Box::new([T::default(); PAGE]))[at % PAGE]
    }

    #[inline]
    pub(crate) fn set(&mut self, at: usize, value: T) {
        *self.entry(at) = value;
    }
}
