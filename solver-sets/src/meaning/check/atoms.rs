//! Whether an intersection of atoms is within a union of atoms, kind by kind.

use smallvec::SmallVec;
use solver_core::Unknown;

use super::Checker;
use super::emptiness::Verdict;
use super::formulas::{Kind, Set, Sets, WIDE};
use super::index::Index;

/// The products whose item at each of these positions is in the set beside it.
pub(super) type Row = SmallVec<[(usize, Set); 4]>;

/// Atoms of different sorts have no value in common.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort<'a> {
    Object,
    Function,
    /// With the number of its parts.
    Data(Kind<'a>, usize),
}

impl<'a> Checker<'a> {
    /// A variable has no sort.
    fn sort(&self, atom: Set) -> Option<Sort<'a>> {
        match self.sets.kind(atom) {
            Kind::Variable(_) => None,
            Kind::Class(_) | Kind::Record(_) => Some(Sort::Object),
            Kind::Arrow | Kind::Overloads => Some(Sort::Function),
            kind => Some(Sort::Data(kind, self.sets.parts(atom).len())),
        }
    }

    /// Whether no value is in all of `inside` and none of `outside`. A variable splits every set
    /// that is not empty, so it counts only if it is in both lists.
    pub(super) fn atoms_are_disjoint(&mut self, inside: &[Set], outside: &[Set]) -> Verdict {
        if inside.iter().any(|atom| outside.contains(atom)) {
            return Ok(true);
        }
        let mut sorts = inside.iter().filter_map(|&atom| self.sort(atom));
        let Some(sort) = sorts.next() else { return Ok(false) };
        if sorts.any(|other| other != sort) {
            return Ok(true);
        }
        let [inside, outside]: [Sets; 2] = [inside, outside]
            .map(|atoms| atoms.iter().copied().filter(|&it| self.sort(it) == Some(sort)).collect());
        match sort {
            Sort::Object => self.objects_are_within(&inside, &outside),
            Sort::Data(_, length) => self.data_are_within(&inside, &outside, length),
            Sort::Function => {
                for &arrow in &outside {
                    if self.functions_are_within(&inside, arrow)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        }
    }

    fn data_are_within(&mut self, inside: &[Set], outside: &[Set], length: usize) -> Verdict {
        let mut items = Sets::new();
        for at in 0..length {
            let column: Sets = inside.iter().map(|&atom| self.sets.parts(atom)[at]).collect();
            items.push(self.sets.all(&column));
            if self.is_empty(items[at])? {
                return Ok(true);
            }
        }
        let rows = outside.iter().map(|&atom| row(self.sets.parts(atom))).collect();
        self.is_covered(items, rows)
    }

    /// For each list of arguments and each result that `target` forbids, some arrow must take
    /// those arguments and forbid that result. If it forbids none, one must still take them.
    fn functions_are_within(&mut self, arrows: &[Set], target: Set) -> Verdict {
        let with_forbidden_results = |parts: &[Set]| -> Sets {
            let last = parts.len() - 1;
            parts[..last].iter().copied().chain([!parts[last]]).collect()
        };
        let calls = with_forbidden_results(self.sets.parts(target));
        if calls.len() == 2 && self.is_empty(calls[0])? {
            return Ok(true);
        }
        let mut rows = Vec::new();
        for &atom in arrows {
            for &arrow in self.arrows_that_matter(atom, target)?.iter() {
                if self.sets.parts(arrow).len() == calls.len() {
                    rows.push(row(&with_forbidden_results(self.sets.parts(arrow))));
                }
            }
        }
        self.is_covered(calls, rows)
    }

    /// Whether each product of `items` is in one of the rows. An item that is empty is unread: it
    /// fits every row. Unread values need no other care, since they fit wherever a value does.
    ///
    /// This looks for a product that escapes each row at some position. It narrows the items as
    /// it goes, but never to nothing.
    pub(super) fn is_covered(&mut self, mut items: Sets, mut rows: Vec<Row>) -> Verdict {
        if let Some(verdict) = self.is_covered_member_by_member(&items, &rows)? {
            return Ok(verdict);
        }
        loop {
            let count = rows.len();
            for row in std::mem::take(&mut rows) {
                let mut escapes = Row::new();
                for (at, set) in row {
                    if !self.is_below(items[at], set)? {
                        escapes.push((at, set));
                    }
                }
                match self.best_escape(&items, &escapes)? {
                    _ if escapes.is_empty() => return Ok(true),
                    Some((at, set)) => items[at] = self.sets.all(&[items[at], !set]),
                    None => rows.push(escapes),
                }
            }
            if rows.len() == count {
                break;
            }
        }
        let Some(shortest) = (0..rows.len()).min_by_key(|&at| rows[at].len()) else {
            return Ok(false);
        };
        for (at, set) in rows.swap_remove(shortest) {
            let mut escaped = items.clone();
            escaped[at] = self.sets.all(&[items[at], !set]);
            if !self.nested(|checker| checker.is_covered(escaped, rows.clone()))? {
                return Ok(false);
            }
            items[at] = self.sets.all(&[items[at], set]);
        }
        Ok(true)
    }

    /// The only way out of a row, or one that every product takes.
    fn best_escape(
        &mut self,
        items: &[Set],
        escapes: &Row,
    ) -> Result<Option<(usize, Set)>, Unknown> {
        for &(at, set) in escapes {
            if escapes.len() == 1 || self.are_disjoint(items[at], set)? {
                return Ok(Some((at, set)));
            }
        }
        Ok(None)
    }

    /// The verdict, if an item is a wide union whose members each meet few of many rows.
    fn is_covered_member_by_member(
        &mut self,
        items: &Sets,
        rows: &[Row],
    ) -> Result<Option<bool>, Unknown> {
        for at in (0..items.len()).filter(|_| rows.len() > WIDE) {
            let union = self.sets.unfold(items[at]);
            if !self.sets.is_union(union) || self.sets.parts(union).len() <= WIDE {
                continue;
            }
            let cell =
                |row: &Row| row.iter().find(|it| it.0 == at).map_or(Set::EVERYTHING, |it| it.1);
            let index = Index::new(self, &Vec::from_iter(rows.iter().map(cell)));
            let mut verdict = None;
            for &part in self.sets.parts(union).iter().filter(|_| index.is_selective()) {
                if self.is_empty(!part)? {
                    continue;
                }
                let near = match index.near(self, &[!part]) {
                    Some(near) => near.iter().map(|&place| rows[place].clone()).collect(),
                    None => rows.to_vec(),
                };
                let mut items = items.clone();
                items[at] = !part;
                if !self.nested(|checker| checker.is_covered(items, near))? {
                    return Ok(Some(false));
                }
                verdict = Some(true);
            }
            if verdict.is_some() {
                return Ok(verdict);
            }
        }
        Ok(None)
    }
}

fn row(items: &[Set]) -> Row {
    items.iter().copied().enumerate().filter(|&(_, set)| set != Set::EVERYTHING).collect()
}
