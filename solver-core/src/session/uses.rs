//! Which of a session's checked entries mention each unknown.

use smallvec::SmallVec;

use crate::language::{Entries, EntryId, Terms, Var};

#[derive(Debug, Default)]
pub(super) struct Uses {
    /// The entries before this index are listed.
    listed: usize,
    /// By unknown, oldest first.
    entries: Vec<SmallVec<[EntryId; 4]>>,
    /// The unknown of each of those uses, oldest first, for rolling back.
    log: Vec<Var>,
}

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
    pub(super) fn listed(&self) -> usize {
        self.listed
    }

    pub(super) fn of(&self, var: Var) -> &[EntryId] {
        self.entries.get(var.index()).map_or(&[], |entries| entries)
    }

    /// Lists all entries that are not listed yet.
    pub(super) fn extend(&mut self, terms: &Terms, entries: Entries<'_>) {
        for entry in (self.listed..entries.constraints.len()).map(EntryId::new) {
            for var in unknowns_of(terms, entries, entry) {
                if self.entries.len() <= var.index() {
                    self.entries.resize_with(terms.variables().len(), SmallVec::new);
                }
                self.entries[var.index()].push(entry);
                self.log.push(var);
            }
        }
        self.listed = entries.constraints.len();
    }

    /// Forgets the entries from `len` on, and hands each of their uses to `forgotten`.
    pub(super) fn truncate(&mut self, len: usize, mut forgotten: impl FnMut(Var, EntryId)) {
        self.listed = self.listed.min(len);
        while let Some(&var) = self.log.last()
            && let Some(&entry) = self.of(var).last().filter(|entry| entry.index() >= len)
        {
            self.log.pop();
            self.entries[var.index()].pop();
            forgotten(var, entry);
        }
    }
}
