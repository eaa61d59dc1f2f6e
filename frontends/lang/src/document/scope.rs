//! Which declaration a name refers to.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::items::Item;
use crate::ml::Outside;

/// For each name, the positions of the items that declare it, ascending.
#[derive(Debug, Default)]
pub(super) struct Scope(FxHashMap<Box<str>, Vec<usize>>);

impl Scope {
    /// What a name means in the item at this position.
    pub(super) fn meaning<'i>(&self, items: &'i [Item], name: &str, at: usize) -> &'i Outside {
        let positions = self.0.get(name).map_or(&[][..], Vec::as_slice);
        let earlier = &positions[..positions.partition_point(|&position| position < at)];
        earlier.last().map_or(&Outside::Unbound, |&position| items[position].meaning())
    }

    /// Follows a list in which `new` items take the place of those at `old`.
    pub(super) fn replace(&mut self, items: &[Item], old: Range<usize>, new: &[Item]) {
        for name in items[old.clone()].iter().filter_map(|item| item.name.as_deref()) {
            let Some(positions) = self.0.get_mut(name) else { continue };
            let [start, end] =
                [old.start, old.end].map(|at| positions.partition_point(|&it| it < at));
            positions.drain(start..end);
            if positions.is_empty() {
                self.0.remove(name);
            }
        }
        if new.len() != old.len() {
            let later = self.0.values_mut().flatten().filter(|position| **position >= old.end);
            later.for_each(|position| *position = *position - old.len() + new.len());
        }
        for (at, item) in (old.start..).zip(new) {
            let Some(name) = &item.name else { continue };
            let positions = self.0.entry(name.clone()).or_default();
            positions.insert(positions.partition_point(|&position| position < at), at);
        }
    }
}
