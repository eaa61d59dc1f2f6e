//! A problem's constraints, choices and wishes, seen alike: as entries, each with ways to meet it.

use super::{Choice, Constraint, Error, Selection, Term};

/// The index of an entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EntryId(pub(crate) u32);

impl EntryId {
    pub(crate) fn new(index: usize) -> Self {
        EntryId(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One way to meet an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pick {
    /// The alternative with this number. A plain constraint is its own first alternative.
    Take(u32),
    /// Only for a wish.
    GiveUp,
}

impl Pick {
    pub(crate) const FIRST: Pick = Pick::Take(0);
}

/// What some entries have beyond a constraint.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    choices: Column<Choice>,
    weights: Column<u32>,
    trusted: Vec<bool>,
}

/// A value for some entries.
#[derive(Clone, Debug)]
struct Column<T> {
    cells: Vec<Option<T>>,
    filled: usize,
}

impl<T> Default for Column<T> {
    fn default() -> Self {
        Column { cells: Vec::new(), filled: 0 }
    }
}

impl<T> Column<T> {
    fn get(&self, index: usize) -> Option<&T> {
        self.cells.get(index)?.as_ref()
    }

    fn is_empty(&self) -> bool {
        self.filled == 0
    }

    fn replace(&mut self, index: usize, value: Option<T>) -> Option<T> {
        if value.is_some() {
            self.cells.resize_with(self.cells.len().max(index + 1), || None);
            self.filled += 1;
        }
        let old = std::mem::replace(self.cells.get_mut(index)?, value);
        self.filled -= usize::from(old.is_some());
        old
    }

    /// It keeps the empty cells before `len`, or each edit at the end of a long session would make
    /// them again.
    fn truncate(&mut self, len: usize) {
        self.filled -= self.cells.drain(len.min(self.cells.len())..).flatten().count();
    }
}

impl Options {
    pub(crate) fn set_choice(&mut self, index: usize, choice: Choice) {
        self.choices.replace(index, Some(choice));
    }

    pub(crate) fn set_weight(&mut self, index: usize, weight: u32) {
        self.weights.replace(index, Some(weight));
    }

    /// Sets an entry's choice and weight, and gives those that it had.
    pub(crate) fn replace(
        &mut self,
        index: usize,
        choice: Option<Choice>,
        weight: Option<u32>,
    ) -> (Option<Choice>, Option<u32>) {
        (self.choices.replace(index, choice), self.weights.replace(index, weight))
    }

    pub(crate) fn trust(&mut self, index: usize) {
        self.trusted.resize(self.trusted.len().max(index + 1), false);
        self.trusted[index] = true;
    }

    pub(crate) fn is_trusted(&self, index: usize) -> bool {
        self.trusted.get(index) == Some(&true)
    }

    pub(crate) fn choice(&self, index: usize) -> Option<&Choice> {
        self.choices.get(index)
    }

    pub(crate) fn weight(&self, index: usize) -> Option<u32> {
        self.weights.get(index).copied()
    }

    /// Whether there is no choice and no wish.
    pub(crate) fn is_empty(&self) -> bool {
        self.choices.is_empty() && self.weights.is_empty()
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.choices.truncate(len);
        self.weights.truncate(len);
        self.trusted.truncate(len);
    }
}

/// All the entries of a problem.
#[derive(Clone, Copy)]
pub(crate) struct Entries<'a> {
    pub(crate) constraints: &'a [Constraint],
    pub(crate) options: &'a Options,
}

impl<'a> Entries<'a> {
    pub(crate) fn ids(self) -> impl Iterator<Item = EntryId> + Clone + use<> {
        (0..self.constraints.len() as u32).map(EntryId)
    }

    pub(crate) fn choice(self, entry: EntryId) -> Option<&'a Choice> {
        self.options.choice(entry.index())
    }

    pub(crate) fn weight(self, entry: EntryId) -> Option<u32> {
        self.options.weight(entry.index())
    }

    pub(crate) fn is_choice(self, entry: EntryId) -> bool {
        self.choice(entry).is_some()
    }

    pub(crate) fn is_wish(self, entry: EntryId) -> bool {
        self.weight(entry).is_some()
    }

    pub(crate) fn is_trusted(self, entry: EntryId) -> bool {
        self.options.is_trusted(entry.index())
    }

    /// Whether it is a constraint that must hold, with nothing to decide.
    pub(crate) fn is_plain(self, entry: EntryId) -> bool {
        !self.is_choice(entry) && !self.is_wish(entry)
    }

    /// The ways to meet an entry, in order of preference.
    pub(crate) fn picks(self, entry: EntryId) -> impl Iterator<Item = Pick> + Clone + use<> {
        let alternatives = self.choice(entry).map_or(1, |choice| choice.alternatives().len());
        (0..alternatives as u32).map(Pick::Take).chain(self.weight(entry).map(|_| Pick::GiveUp))
    }

    /// What must hold under one of the entry's [`picks`](Self::picks).
    pub(crate) fn required(self, entry: EntryId, pick: Pick) -> &'a [Constraint] {
        match (pick, self.choice(entry)) {
            (Pick::GiveUp, _) => &[],
            (Pick::Take(number), Some(choice)) => {
                choice.alternatives()[number as usize].constraints()
            }
            (Pick::Take(_), None) => std::slice::from_ref(&self.constraints[entry.index()]),
        }
    }

    pub(crate) fn cost(self, entry: EntryId, pick: Pick) -> u64 {
        let cost = match (pick, self.choice(entry)) {
            (Pick::GiveUp, _) => self.weight(entry).unwrap_or(0),
            (Pick::Take(number), Some(choice)) => choice.alternatives()[number as usize].cost(),
            (Pick::Take(_), None) => 0,
        };
        cost.into()
    }

    /// The constraints of all the ways to meet an entry.
    pub(crate) fn mentioned(self, entry: EntryId) -> impl Iterator<Item = &'a Constraint> + Clone {
        let choice = self.choice(entry);
        let own = choice.is_none().then(|| &self.constraints[entry.index()]);
        own.into_iter().chain(choice.into_iter().flat_map(Choice::constraints))
    }

    /// The sides and witnesses of those constraints.
    pub(crate) fn terms(self, entry: EntryId) -> impl Iterator<Item = Term> + Clone {
        self.mentioned(entry).flat_map(|constraint| {
            [constraint.left(), constraint.right()].into_iter().chain(constraint.witness())
        })
    }

    /// Calls `ask` with the constraints of all ways to meet all entries. An error about one of them
    /// becomes one about its entry.
    pub(crate) fn with_all_constraints<T>(
        self,
        ask: impl FnOnce(&[Constraint]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.options.choices.is_empty() {
            return ask(self.constraints);
        }
        let all = Conjunction::of_all(self, self.ids());
        ask(&all.constraints).map_err(|error| all.blame_owner(error))
    }

    /// The selection that these picks, by ascending entry, amount to.
    pub(crate) fn selection(
        self,
        picks: impl IntoIterator<Item = (EntryId, Pick)>,
        optimal: bool,
    ) -> Selection {
        let mut selection = Selection { optimal, ..Selection::default() };
        for (entry, pick) in picks {
            selection.cost += self.cost(entry, pick);
            match pick {
                Pick::GiveUp => selection.dropped.push(entry.index()),
                Pick::Take(number) if self.is_choice(entry) => {
                    selection.choices.push((entry.index(), number as usize));
                }
                Pick::Take(_) => {}
            }
        }
        selection
    }
}

/// Plain constraints for a back end, each with the entry that it comes from.
#[derive(Debug, Default)]
pub(crate) struct Conjunction {
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) owners: Vec<EntryId>,
}

impl Conjunction {
    /// What must hold under these picks.
    pub(crate) fn of(
        entries: Entries<'_>,
        picks: impl IntoIterator<Item = (EntryId, Pick)>,
    ) -> Self {
        let mut conjunction = Conjunction::default();
        for (entry, pick) in picks {
            conjunction.extend(entry, entries.required(entry, pick));
        }
        conjunction
    }

    /// The constraints of all ways to meet these entries.
    pub(crate) fn of_all(entries: Entries<'_>, members: impl Iterator<Item = EntryId>) -> Self {
        let mut conjunction = Conjunction::default();
        members.for_each(|entry| conjunction.extend(entry, entries.mentioned(entry)));
        conjunction
    }

    pub(crate) fn extend<'c>(
        &mut self,
        entry: EntryId,
        constraints: impl IntoIterator<Item = &'c Constraint>,
    ) {
        self.constraints.extend(constraints);
        self.owners.resize(self.constraints.len(), entry);
    }

    /// Restates an error about one of the constraints as one about its entry.
    pub(crate) fn blame_owner(&self, error: Error) -> Error {
        match error.constraint().and_then(|at| self.owners.get(at)) {
            Some(owner) => error.in_constraint(owner.index()),
            None => error,
        }
    }
}
