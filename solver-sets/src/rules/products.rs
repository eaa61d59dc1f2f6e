//! When a product lies within a union of products. Tuples, tags, records and arrows all are products.

use smallvec::SmallVec;
use solver_core::Label;

use super::Rule;
use crate::store::{Column, Has, Kind, List, Part, Spare, Store, Ty};

#[derive(Clone, Debug, Default)]
pub(super) struct Product {
    pub(super) columns: SmallVec<[Column; 4]>,
    pub(super) sets: List,
}

impl Product {
    pub(super) fn push(&mut self, label: Option<Label>, part: Part) {
        self.columns.push(Column { label, spare: part.spare });
        self.sets.push(part.set);
    }

    fn get(&self, at: usize) -> Part {
        Part { set: self.sets[at], spare: self.columns[at].spare }
    }

    fn set(&mut self, at: usize, part: Part) {
        (self.sets[at], self.columns[at].spare) = (part.set, part.spare);
    }
}

/// The columns at which a product is not plainly within another, with what that other has there.
type Excess = SmallVec<[(usize, Part); 4]>;

impl Store {
    pub(super) fn tuple_rule(&mut self, inside: &[Ty], outside: List) -> Rule {
        let mut product = Product::default();
        self.common_items(inside).into_iter().for_each(|set| product.push(None, Part::strict(set)));
        self.cover_rule(product, outside)
    }

    /// The items of an intersection of tuples of one length, or of one tag.
    pub(crate) fn common_items(&mut self, atoms: &[Ty]) -> List {
        let mut sets = self.list(atoms[0]);
        for &atom in &atoms[1..] {
            for (at, set) in sets.iter_mut().enumerate() {
                *set = self.meet(*set, self.items(atom)[at]);
            }
        }
        sets
    }

    /// The rule for a [`Kind::Cover`].
    pub(super) fn resume_cover(&mut self, cover: Ty) -> Rule {
        let columns = SmallVec::from_slice(self.columns(cover));
        let (sets, others) = self.items(cover).split_at(columns.len());
        self.cover_rule(Product { columns, sets: sets.into() }, others.into())
    }

    /// Every value of a product is in one of `others`.
    pub(super) fn cover_rule(&mut self, mut product: Product, mut others: List) -> Rule {
        let mut is_settled = false;
        let mut nearest = None;
        while !is_settled {
            if self.settle_columns(&mut product) {
                return Rule::holds();
            }
            // What sticks out of another product at one column alone is again a product.
            let (mut cuts, mut is_covered) = (Excess::new(), false);
            nearest = None;
            others.retain(|&mut other| match self.excess(&product, other) {
                Some(excess) if excess.len() > 1 => {
                    if nearest.as_ref().is_none_or(|it: &(Ty, Excess)| excess.len() < it.1.len()) {
                        nearest = Some((other, excess));
                    }
                    true
                }
                Some(excess) => {
                    is_covered |= excess.is_empty();
                    cuts.extend(excess);
                    false
                }
                None => false,
            });
            if is_covered {
                return Rule::holds();
            }
            is_settled = cuts.is_empty();
            self.cut(&mut product, cuts);
        }
        let mut ways = self.doubtful(&product);
        let Some((other, excess)) = nearest else { return Rule::Any(ways) };
        others.retain(|it| *it != other);
        if !others.is_empty() {
            return Rule::All { goals: self.split(product, &excess, &others), shortcuts: ways };
        }
        // A product is within one other if it is empty, or each of its columns is within.
        let mut goals = List::new();
        for (at, part) in excess {
            let rest = self.minus(product.get(at), part);
            if !rest.spare.is_empty() {
                return Rule::Any(ways);
            }
            goals.push(rest.set);
        }
        if ways.is_empty() {
            return Rule::all(goals);
        }
        ways.push(self.each(goals));
        Rule::Any(ways)
    }

    /// Says whether the product is plainly empty. Every other product may leave a column unread, so
    /// whatever covers something else in a column covers that too, and it is dropped.
    fn settle_columns(&self, product: &mut Product) -> bool {
        for (column, &set) in product.columns.iter_mut().zip(&product.sets) {
            if column.spare.contains(Spare::ABSENT) || self.can_be_read(set) {
                column.spare.remove(Spare::UNREAD);
            } else if set == Ty::EMPTY && column.spare.is_empty() {
                return true;
            }
        }
        false
    }

    /// The columns that may be empty.
    fn doubtful(&self, product: &Product) -> List {
        let columns = product.columns.iter().zip(&product.sets);
        let strict = columns.filter(|(column, _)| column.spare.is_empty()).map(|(_, &set)| set);
        strict.filter(|&set| !self.has(set, Has::VALUES)).collect()
    }

    /// `None` if the two plainly have no value in common.
    fn excess(&self, product: &Product, other: Ty) -> Option<Excess> {
        let mut excess = Excess::new();
        let mut compare = |at: usize, part: Part| {
            let own = product.get(at);
            if part.spare.contains(own.spare) && self.is_within(own.set, part.set) {
                return true;
            }
            excess.push((at, part));
            own.spare.intersects(part.spare) || !self.are_apart(own.set, part.set)
        };
        let overlaps = match self.kind(other) {
            Kind::Record => self.fields(other).all(|(label, part)| {
                compare(product.columns.partition_point(|it| it.label < Some(label)), part)
            }),
            Kind::Arrow => {
                (0..product.sets.len()).all(|at| compare(at, self.column_of_arrow(other, at)))
            }
            _ => (self.items(other).iter().enumerate())
                .all(|(at, &set)| set == Ty::FULL || compare(at, Part::strict(set))),
        };
        overlaps.then_some(excess)
    }

    fn minus(&mut self, own: Part, other: Part) -> Part {
        Part { set: self.meet(own.set, !other.set), spare: own.spare - other.spare }
    }

    /// Takes parts out of their columns.
    fn cut(&mut self, product: &mut Product, mut cuts: Excess) {
        cuts.sort_by_key(|cut| cut.0);
        for run in cuts.chunk_by(|a, b| a.0 == b.0) {
            let set = match run {
                [(_, only)] => only.set,
                _ => self.indexed_or(run.iter().map(|cut| cut.1.set).collect()),
            };
            let spare = run.iter().map(|cut| cut.1.spare).collect();
            let rest = self.minus(product.get(run[0].0), Part { set, spare });
            product.set(run[0].0, rest);
        }
    }

    /// What lies outside another product does so at some column, and must be within `others`.
    fn split(&mut self, mut product: Product, excess: &Excess, others: &[Ty]) -> List {
        let mut goals = List::new();
        for &(at, part) in excess {
            let own = product.get(at);
            let outside = self.minus(own, part);
            if outside != Part::strict(Ty::EMPTY) {
                product.set(at, outside);
                goals.push(self.cover(&product.columns, &product.sets, others));
            }
            // Later cases may leave out this one. With an unknown, that would only add choices.
            let inside = match self.has(part.set, Has::UNKNOWN) {
                true => own,
                false => Part { set: self.meet(own.set, part.set), spare: own.spare & part.spare },
            };
            product.set(at, inside);
        }
        goals
    }
}
