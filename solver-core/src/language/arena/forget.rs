//! Freeing the newest terms of an arena, and telling a term from an earlier one that had its number.

use std::sync::Arc;

use super::Terms;
use crate::language::{Error, Term, Var};

/// A stretch of an arena's life in which it [forgot](crate::Session::forget) nothing. A term and the
/// [era in which it was made](Terms::era_of) never come to mean another term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Era(u64);

/// When the terms of an arena were made.
#[derive(Clone, Debug, Default)]
pub(super) struct Eras {
    /// For each era but the first that still has terms, and for the present one, how it began.
    starts: Vec<Start>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Start {
    era: Era,
    variables: usize,
    nodes: usize,
    /// How many variables had been forgotten in all.
    forgotten: u64,
}

impl Eras {
    fn present(&self) -> Start {
        self.starts.last().copied().unwrap_or_default()
    }

    /// The latest start that `is_before` something, and the one after it.
    fn latest(&self, is_before: impl Fn(&Start) -> bool) -> (Start, Option<&Start>) {
        let after = self.starts.partition_point(is_before);
        (self.starts[..after].last().copied().unwrap_or_default(), self.starts.get(after))
    }

    fn start_of(&self, term: Term) -> Start {
        match (term.as_var(), term.as_compound()) {
            (Some(var), _) => self.latest(|start| start.variables <= var.index()).0,
            (_, Some(node)) => self.latest(|start| start.nodes <= node).0,
            _ => Start::default(),
        }
    }
}

/// How much an arena held at one moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    variables: usize,
    nodes: usize,
    parts: usize,
    label_runs: usize,
    labels: usize,
    givens: usize,
    self_bounded: usize,
    /// The latest universal variable, if it could still be given a bound.
    unbounded: Option<Var>,
}

impl Extent {
    /// Whether the term was there.
    pub(crate) fn has(&self, term: Term) -> bool {
        term.as_var().is_none_or(|var| var.index() < self.variables)
            && term.as_compound().is_none_or(|node| node < self.nodes)
    }
}

impl Terms {
    /// The era in which a term was made. Keep it with a term that may be
    /// [forgotten](crate::Session::forget): the handle is still good just when this gives the same.
    /// `None` if there is no such term.
    pub fn era_of(&self, term: Term) -> Option<Era> {
        let exists = term.as_var().is_none_or(|var| var.index() < self.variables.len())
            && term.as_compound().is_none_or(|node| node < self.nodes.len());
        exists.then(|| self.eras.start_of(term).era)
    }

    /// The present era.
    #[doc(hidden)]
    pub fn era(&self) -> Era {
        self.eras.present().era
    }

    /// The number in the name of a variable that has none of its own. No two ever get the same.
    pub(crate) fn serial(&self, var: Var) -> u64 {
        var.index() as u64 + self.eras.start_of(var.into()).forgotten
    }

    /// The variable that is printed as `'_7` or the like, given that name without its quote.
    ///
    /// # Errors
    /// If it has been forgotten.
    #[doc(hidden)]
    pub fn find_anonymous(&self, name: &str) -> Result<Option<Var>, Error> {
        let digits = name.strip_prefix('_').map(|rest| rest.trim_start_matches('_'));
        let Some(serial) = digits.and_then(|digits| digits.parse::<u64>().ok()) else {
            return Ok(None);
        };
        let (start, next) =
            self.eras.latest(|start| start.variables as u64 + start.forgotten <= serial);
        let index = usize::try_from(serial - start.forgotten).unwrap_or(usize::MAX);
        if next.is_some_and(|next| index >= next.variables) {
            return Err(Error::invalid(format!("'{name} has been forgotten")));
        }
        let var = (index < self.variables.len()).then(|| Var::from_index(index));
        Ok(var.filter(|&var| crate::Printer::new(self).variable_name(var) == name))
    }

    /// Makes some terms, and frees them again if that fails.
    ///
    /// # Errors
    /// Those of `make`.
    #[doc(hidden)]
    pub fn attempt<T>(
        &mut self,
        make: impl FnOnce(&mut Terms) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let before = self.extent();
        make(self).inspect_err(|_| self.forget(before))
    }

    /// A moment to which the arena can [go back](Self::forget).
    pub(crate) fn extent(&self) -> Extent {
        Extent {
            variables: self.variables.len(),
            nodes: self.nodes.len(),
            parts: self.parts.len(),
            label_runs: self.label_runs.len(),
            labels: self.labels.as_ref().map_or(0, |labels| labels.len()),
            givens: self.givens().len(),
            self_bounded: self.self_bounded.len(),
            unbounded: self.universals.last().copied().filter(|&var| self.bound(var).is_none()),
        }
    }

    /// Frees all that was made since, but for base types and the labels of declarations. It costs
    /// what it frees.
    pub(crate) fn forget(&mut self, extent: Extent) {
        self.truncate_givens(extent.givens);
        let kept = self.universals.partition_point(|&var| extent.has(var.into()));
        for var in self.universals.split_off(kept).into_iter().chain(extent.unbounded) {
            self.take_bound(var);
        }
        self.self_bounded.truncate(extent.self_bounded);
        for node in (extent.nodes..self.nodes.len()).rev() {
            self.unlink(node as u32);
        }
        if extent.variables < self.variables.len() || extent.nodes < self.nodes.len() {
            self.begin_era(extent);
        }
        truncate(&mut self.nodes, extent.nodes);
        truncate(&mut self.parts, extent.parts);
        truncate(&mut self.label_runs, extent.label_runs);
        truncate(&mut self.variables, extent.variables);
        self.variable_names.truncate(extent.variables);
        let kept = extent.labels.max(self.theory.labels().map_or(0, |declared| declared.len()));
        if let Some(labels) = self.labels.as_mut().filter(|labels| labels.len() > kept) {
            Arc::make_mut(labels).truncate(kept);
        }
        self.forget_instances();
    }

    fn begin_era(&mut self, Extent { variables, nodes, .. }: Extent) {
        let Start { era: Era(number), forgotten, .. } = self.eras.present();
        let forgotten = forgotten + self.variables.len().saturating_sub(variables) as u64;
        let starts = &mut self.eras.starts;
        while starts.pop_if(|start| start.variables >= variables && start.nodes >= nodes).is_some()
        {
        }
        starts.push(Start { era: Era(number + 1), variables, nodes, forgotten });
    }
}

/// Also gives back the room of a list that has shrunk to a small part of a large one.
fn truncate<T>(list: &mut Vec<T>, len: usize) {
    /// Up to so many items, the next edit would only ask for the room again.
    const KEPT_ROOM: usize = 1 << 12;
    list.truncate(len);
    if list.capacity() > 4 * len.max(KEPT_ROOM) {
        list.shrink_to(2 * len.max(KEPT_ROOM));
    }
}
