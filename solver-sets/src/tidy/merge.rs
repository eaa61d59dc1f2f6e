//! Writing several tuples, tags or records as one.

use super::MOST_OPERANDS;
use crate::store::{Column, Has, Kind, List, Shape, Store, Ty};

impl Store {
    /// An intersection with one tuple, tag or record in the place of several.
    pub(super) fn merge_atoms(&mut self, case: Ty) -> Ty {
        let can_merge = |&it: &Ty| {
            self.is_atom(it)
                && matches!(self.kind(it), Kind::Tuple | Kind::Tag | Kind::Record)
                && !self.has(it, Has::CYCLE)
        };
        if self.shape(case) != Shape::Intersection || self.items(case).len() > MOST_OPERANDS {
            return case;
        }
        let (atoms, mut rest): (Vec<Ty>, Vec<Ty>) =
            self.items(case).iter().copied().partition(can_merge);
        let Some(&first) = atoms.first() else { return case };
        if atoms.iter().any(|&atom| self.sort(atom) != self.sort(first)) {
            return Ty::EMPTY;
        }
        let merged = if self.kind(first) == Kind::Record {
            self.merge_records(&atoms)
        } else {
            let mut items = self.common_items(&atoms);
            rest.retain(|&other| !self.subtract(first, &mut items, other));
            self.with_items(first, &items)
        };
        rest.push(merged);
        self.and(rest.into())
    }

    /// Takes an exclusion into the items of a tuple or tag, if it cuts into only one of them.
    fn subtract(&mut self, like: Ty, items: &mut List, exclusion: Ty) -> bool {
        if self.shape(exclusion) != Shape::Exclusion || self.sort(exclusion) != self.sort(like) {
            return false;
        }
        let others = self.list(exclusion);
        let mut cut = (0..items.len()).filter(|&at| !self.is_within(items[at], others[at]));
        let (Some(at), None) = (cut.next(), cut.next()) else { return false };
        items[at] = self.meet(items[at], !others[at]);
        true
    }

    fn merge_records(&mut self, records: &[Ty]) -> Ty {
        let mut fields = Vec::from_iter(records.iter().flat_map(|&record| self.fields(record)));
        fields.sort_by_key(|field| field.0);
        let (mut columns, mut items) = (Vec::new(), List::new());
        for same in fields.chunk_by(|a, b| a.0 == b.0) {
            let spare = same.iter().fold(same[0].1.spare, |spare, field| spare & field.1.spare);
            columns.push(Column { label: Some(same[0].0), spare });
            items.push(self.and(same.iter().map(|field| field.1.set).collect()));
        }
        let layout = self.layout(&columns);
        self.atom(Kind::Record, layout, &items)
    }

    /// `A * B | A * C` is `A * (B | C)`.
    pub(super) fn merge_tuples(&mut self, cases: &mut Vec<Ty>) {
        for later in (1..cases.len()).rev() {
            if let Some((earlier, merged)) =
                (0..later).find_map(|at| Some((at, self.merged_tuple(cases[at], cases[later])?)))
            {
                cases[earlier] = merged;
                cases.remove(later);
            }
        }
    }

    fn merged_tuple(&mut self, a: Ty, b: Ty) -> Option<Ty> {
        let can_merge =
            |it: Ty| self.is_atom(it) && self.kind(it) == Kind::Tuple && !self.has(it, Has::CYCLE);
        if !can_merge(a) || !can_merge(b) || self.sort(a) != self.sort(b) {
            return None;
        }
        let (mut items, others) = (self.list(a), self.list(b));
        let mut different = (0..items.len()).filter(|&at| items[at] != others[at]);
        let at = different.next().filter(|_| different.next().is_none())?;
        items[at] = self.or(List::from_slice(&[items[at], others[at]]));
        Some(self.with_items(a, &items))
    }
}
