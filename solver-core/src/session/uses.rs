//! Which of a session's entries mention each unknown.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use crate::language::{Entries, EntryId, Terms, Var};

/// A change in the middle of a list moves the rest of it, so one that is longer becomes a tree.
const LONGEST_SHIFT: usize = 256;

/// The entries that mention one unknown, ascending.
#[derive(Debug)]
enum List {
    Flat(SmallVec<[EntryId; 4]>),
    #[allow(clippy::box_collection, reason = "most lists are flat, and so stay small")]
    Tree(Box<BTreeSet<EntryId>>),
}

#[derive(Debug, Default)]
pub(super) struct Uses(Vec<List>);

/// The unknowns of an entry, and of the bounds of its universal variables.
pub(super) fn unknowns_of(
    terms: &Terms,
    entries: Entries<'_>,
    entry: EntryId,
) -> SmallVec<[Var; 8]> {
    let mut unknowns = SmallVec::new();
    terms.each_variable_through_bounds(entries.terms(entry), |var| {
        if terms.is_unknown(var.into()) {
            unknowns.push(var);
        }
    });
    unknowns
}

impl Uses {
    /// The entries that mention an unknown, ascending.
    pub(super) fn of(&self, var: Var) -> impl DoubleEndedIterator<Item = EntryId> + Clone {
        let (flat, tree): (&[EntryId], _) = match self.0.get(var.index()) {
            Some(List::Flat(entries)) => (entries, None),
            Some(List::Tree(entries)) => (&[], Some(entries.iter())),
            None => (&[], None),
        };
        flat.iter().chain(tree.into_iter().flatten()).copied()
    }

    pub(super) fn count(&self, var: Var) -> usize {
        match self.0.get(var.index()) {
            Some(List::Flat(entries)) => entries.len(),
            Some(List::Tree(entries)) => entries.len(),
            None => 0,
        }
    }

    pub(super) fn insert(&mut self, var: Var, entry: EntryId) {
        if self.0.len() <= var.index() {
            self.0.resize_with(var.index() + 1, || List::Flat(SmallVec::new()));
        }
        match self.0[var.index()].ready_for(entry) {
            List::Flat(entries) if entries.last() < Some(&entry) => entries.push(entry),
            List::Flat(entries) => {
                if let Err(at) = entries.binary_search(&entry) {
                    entries.insert(at, entry);
                }
            }
            List::Tree(entries) => _ = entries.insert(entry),
        }
    }

    pub(super) fn remove(&mut self, var: Var, entry: EntryId) {
        match self.0.get_mut(var.index()).map(|list| list.ready_for(entry)) {
            Some(List::Flat(entries)) => {
                if let Ok(at) = entries.binary_search(&entry) {
                    entries.remove(at);
                }
            }
            Some(List::Tree(entries)) => _ = entries.remove(&entry),
            None => {}
        }
    }

    /// Frees the lists of the variables from the number `len` on.
    pub(super) fn forget_variables(&mut self, len: usize) {
        self.0.truncate(len);
    }
}

impl List {
    /// The list, in a form in which this entry is quick to insert or remove.
    fn ready_for(&mut self, entry: EntryId) -> &mut List {
        if let List::Flat(entries) = self
            && entries.len().checked_sub(LONGEST_SHIFT).is_some_and(|at| entry < entries[at])
        {
            *self = List::Tree(Box::new(entries.iter().copied().collect()));
        }
        self
    }
}
