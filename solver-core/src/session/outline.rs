//! What generalisation sees of a level: its entries, with each inner level replaced by a summary.

use std::collections::BTreeSet;
use std::ops::Range;

use super::ledger::Ledger;
use super::sketch::{Line, Open, Sketch};
use crate::language::{EntryId, Problem};

/// The summaries of the levels that have ended inside those that are open.
#[derive(Debug, Default)]
pub(super) struct Outline {
    /// In the order in which their levels ended.
    summaries: Vec<Summary>,
    /// The entries that were retracted after some summary was made.
    retracted: BTreeSet<EntryId>,
}

/// What the entries of a level ask of the variables outside it.
#[derive(Debug)]
struct Summary {
    entries: Range<usize>,
    /// The number of the first summary inside it.
    first_inner: usize,
    /// How many of those entries were among `retracted`. With any more, it does not hold.
    retracted: usize,
    lines: Vec<Line>,
}

impl Outline {
    pub(super) fn len(&self) -> usize {
        self.summaries.len()
    }

    /// Adds the summary of a level, which began when there were `first_inner`.
    pub(super) fn summarise(
        &mut self,
        entries: Range<usize>,
        first_inner: usize,
        lines: Vec<Line>,
    ) {
        let retracted = self.retracted_among(&entries);
        self.summaries.push(Summary { entries, first_inner, retracted, lines });
    }

    fn retracted_among(&self, entries: &Range<usize>) -> usize {
        self.retracted.range(EntryId::new(entries.start)..EntryId::new(entries.end)).count()
    }

    pub(super) fn note_retracted(&mut self, entry: EntryId) {
        self.retracted.extend((!self.summaries.is_empty()).then_some(entry));
    }

    pub(super) fn note_restored(&mut self, entry: EntryId) {
        self.retracted.remove(&entry);
    }

    /// Goes back to when there were so many summaries and entries.
    pub(super) fn truncate(&mut self, summaries: usize, entries: usize) {
        self.summaries.truncate(summaries);
        self.retracted.split_off(&EntryId::new(entries));
    }

    /// Says that no level is open.
    pub(super) fn clear(&mut self) {
        self.truncate(0, 0);
    }

    /// Adds to a sketch all that has come since there were so many entries and summaries.
    pub(super) fn fill(
        &self,
        sketch: &mut Sketch,
        problem: &Problem,
        ledger: &Ledger,
        first_entry: usize,
        first_summary: usize,
    ) {
        // The outermost summaries that hold, latest first.
        let (mut outermost, mut next) = (Vec::new(), self.summaries.len());
        while next > first_summary {
            next -= 1;
            let summary = &self.summaries[next];
            if self.retracted_among(&summary.entries) == summary.retracted {
                outermost.push(summary);
                next = summary.first_inner;
            }
        }
        let add_entries = |sketch: &mut Sketch, indices: Range<usize>| {
            for entry in indices.map(EntryId::new).filter(|&entry| ledger.is_live(entry)) {
                match problem.entries().is_plain(entry) {
                    true => sketch.add(problem.constraints[entry.index()]),
                    false => sketch.open.push(Open::at(problem, entry.index())),
                }
            }
        };
        let mut at = first_entry;
        for summary in outermost.into_iter().rev() {
            add_entries(sketch, at..summary.entries.start);
            summary.lines.iter().for_each(|line| sketch.add_line(line.clone()));
            at = summary.entries.end;
        }
        add_entries(sketch, at..ledger.len());
    }
}
