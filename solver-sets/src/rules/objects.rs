//! When the objects of some classes and records all lie within others.

use smallvec::SmallVec;
use solver_core::{Base, Label, Unknown};

use super::products::Product;
use super::{Rule, Ways};
use crate::classes::{ClassList, Common};
use crate::index::Turn;
use crate::store::{Kind, List, Spare, Store, Ty};

impl Store {
    pub(super) fn object_rule(&mut self, inside: &[Ty], outside: &[Ty]) -> Result<Rule, Unknown> {
        let mut classes: ClassList = inside.iter().filter_map(|&atom| self.class(atom)).collect();
        classes.dedup();
        let Common::Subclasses(subclasses) = self.classes.common(&classes) else {
            return self.instance_rule(inside, &classes, outside);
        };
        let mut goals = List::new();
        for &subclass in subclasses.iter() {
            // The arguments of a generic subclass are not known, so only its bases give views.
            let mut sources = List::from_slice(inside);
            for ancestor in self.classes.ancestors(&[subclass]) {
                if self.classes.hierarchy().base(ancestor).is_some() {
                    sources.push(self.base(ancestor));
                }
            }
            let rule =
                self.instance_rule(&sources, &[&classes[..], &[subclass]].concat(), outside)?;
            goals.push(self.goal(rule));
        }
        Ok(Rule::all(goals))
    }

    /// The rule for objects that have these classes and their ancestors, and no others.
    fn instance_rule(
        &mut self,
        sources: &[Ty],
        classes: &[Base],
        outside: &[Ty],
    ) -> Result<Rule, Unknown> {
        let (mut ways, mut records) = (Ways::default(), List::new());
        for &other in outside {
            let Some(class) = self.class(other) else {
                records.push(other);
                continue;
            };
            if !classes.iter().any(|&own| self.classes.is_below(own, class)) {
                continue;
            }
            if self.kind(other) == Kind::Base {
                return Ok(Rule::holds());
            }
            for &source in sources {
                for view in self.views(source, class) {
                    let way = self.variance_rule(view, other);
                    ways.push(self, way);
                }
            }
        }
        if !records.is_empty() {
            let way = self.record_rule(sources, records)?;
            ways.push(self, way);
        }
        Ok(ways.rule(self))
    }

    /// `C[L..U] <: C[M..V]` if `U <: V` and `M <: L`.
    fn variance_rule(&mut self, sub: Ty, sup: Ty) -> Rule {
        let pairs = self.by_variance(sub, sup);
        Rule::all(pairs.into_iter().map(|(low, high)| self.meet(low, !high)).collect())
    }

    fn record_rule(&mut self, sources: &[Ty], mut records: List) -> Result<Rule, Unknown> {
        let mut labels: SmallVec<[Label; 8]> =
            records.iter().flat_map(|&record| self.fields(record)).map(|field| field.0).collect();
        labels.sort_unstable();
        labels.dedup();
        let mut product = Product::default();
        for &label in &labels {
            product.push(Some(label), self.field(sources, label)?);
        }
        // An object may as well lack a field that it need not have, unless a record allows that.
        let place = |label: Label| labels.partition_point(|&other| other < label);
        let mut lacks: SmallVec<[bool; 8]> =
            product.columns.iter().map(|column| column.spare.contains(Spare::ABSENT)).collect();
        for (label, part) in records.iter().flat_map(|&record| self.fields(record)) {
            lacks[place(label)] &= !part.spare.contains(Spare::ABSENT);
        }
        records.retain(|record| !self.fields(*record).any(|field| lacks[place(field.0)]));
        Ok(self.cover_rule(product, records))
    }

    /// The members of a wide union of atoms that may help to cover an intersection of atoms.
    pub(super) fn members_to_exclude(&mut self, inside: &[Ty], union: Ty) -> Result<List, Unknown> {
        let mut starts = Vec::new();
        // A class's members would be part of each field, and they depend on the subclass.
        if inside.iter().all(|&atom| self.kind(atom) == Kind::Record) {
            let own = inside.iter().flat_map(|&record| self.fields(record));
            for label in Vec::from_iter(own.map(|field| field.0)) {
                let part = self.field(inside, label)?;
                if part.spare == Spare::UNREAD && self.can_be_read(part.set) {
                    starts.push((Some(Turn::Field(label)), part.set));
                }
            }
        }
        Ok(self.look_up(union, &starts).unwrap_or_else(|| self.alternatives(union).collect()))
    }
}
