//! Objects: which classes one can have together, and its views and fields.

use smallvec::SmallVec;
use solver_core::util;
use solver_core::{Base, Direction, Label, Unknown, Variance, View};

use super::Checker;
use super::atoms::Row;
use super::emptiness::Verdict;
use super::formulas::{Kind, Set, Sets};
use super::reading::Reading;

pub(super) type Classes = SmallVec<[Base; 4]>;

impl<'a> Checker<'a> {
    pub(super) fn class(&self, atom: Set) -> Option<Base> {
        if let Kind::Class(class) = self.sets.kind(atom) { Some(class) } else { None }
    }

    fn base(&self, atom: Set) -> Option<Base> {
        self.class(atom).filter(|&class| self.hierarchy.base(class).is_some())
    }

    /// The verdict on a plain class and the complement of a base: it has objects of its own.
    pub(super) fn by_the_order(&self, a: Set, b: Set) -> Option<bool> {
        if a.is_complement() || !b.is_complement() {
            return None;
        }
        let (own, base) = (self.class(a)?, self.base(b)?);
        let is_below = self.hierarchy.order().is_below(own, base);
        (is_below || !self.terms.theory().is_interface(own)).then_some(is_below)
    }

    /// These classes, and all that lie this way from one of them.
    pub(super) fn reach(&self, classes: &[Base], way: Direction) -> Vec<Base> {
        let (mut found, mut seen) = (Vec::new(), util::Set::default());
        let mut pending = classes.to_vec();
        while let Some(class) = pending.pop() {
            if seen.insert(class) {
                found.push(class);
                pending.extend(self.hierarchy.order().neighbours(class, way));
            }
        }
        found
    }

    /// The classes of an object of all of these among which one must be least: those that are no
    /// interfaces, or all if one is final. `None` if one is least.
    fn unranked(&self, classes: &[Base]) -> Option<Vec<Base>> {
        let (theory, order) = (self.terms.theory(), self.hierarchy.order());
        let mut ranked = self.reach(classes, Direction::Up);
        if !ranked.iter().any(|&class| theory.is_final(class)) {
            ranked.retain(|&class| !theory.is_interface(class));
        }
        let lower = |a, b| if order.is_below(b, a) { b } else { a };
        let least = ranked.iter().copied().reduce(lower)?;
        ranked.iter().any(|&class| !order.is_below(least, class)).then_some(ranked)
    }

    /// An object of all these classes must also have one of those given. `None` if it need not.
    fn common_subclasses(&mut self, classes: Classes) -> Option<&'a [Base]> {
        if classes.len() < 2 && !classes.iter().any(|&it| self.terms.theory().is_interface(it)) {
            return None;
        }
        if let Some(&known) = self.common_subclasses.get(&classes) {
            return known;
        }
        let found = self.unranked(&classes).map(|ranked| {
            let fits = |&class: &Base| {
                ranked.iter().all(|&above| self.hierarchy.order().is_below(class, above))
                    && self.unranked(&[&classes[..], &[class]].concat()).is_none()
            };
            let below = self.reach(&ranked[..1], Direction::Down);
            self.sets.keep(&Vec::from_iter(below.into_iter().filter(fits)))
        });
        self.common_subclasses.insert(classes, found);
        found
    }

    pub(super) fn objects_are_within(&mut self, inside: &[Set], outside: &[Set]) -> Verdict {
        if self.is_one_of(inside, outside)? {
            return Ok(true);
        }
        let classes = inside.iter().filter_map(|&atom| self.class(atom)).collect();
        let Some(subclasses) = self.common_subclasses(classes) else { return Ok(false) };
        for &subclass in subclasses {
            // The arguments of a generic subclass could be any, so only its bases say more.
            let mut inside = Sets::from_slice(inside);
            for class in self.reach(&[subclass], Direction::Up) {
                if self.hierarchy.base(class).is_some() {
                    inside.push(self.sets.node(Kind::Class(class), &[]));
                }
            }
            if !self.is_one_of(&inside, outside)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether an object that has no class but these and their ancestors is in one of `outside`.
    fn is_one_of(&mut self, inside: &[Set], outside: &[Set]) -> Verdict {
        self.meter.tick()?;
        let mut records = Sets::new();
        for &target in outside {
            let Some(wanted) = self.class(target) else {
                records.push(target);
                continue;
            };
            for &atom in inside {
                let order = self.hierarchy.order();
                if !self.class(atom).is_some_and(|own| order.is_below(own, wanted)) {
                    continue;
                }
                if self.base(target).is_some() {
                    return Ok(true);
                }
                for &view in self.views(atom)? {
                    if self.class(view) == Some(wanted) && self.by_variance(view, target, wanted)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(!records.is_empty() && self.fields_are_within(inside, &records)?)
    }

    /// `C[L..U]` is below `C[M..V]` if `M <: L` and `U <: V`. A variance leaves one end out.
    fn by_variance(&mut self, sub: Set, sup: Set, class: Base) -> Verdict {
        let (own, wanted) = (self.sets.parts(sub), self.sets.parts(sup));
        let (theory, constructor) = (self.terms.theory(), self.hierarchy.constructor(class));
        let variances = constructor.map_or(&[][..], |it| theory.variances(it));
        for ((own, wanted), &variance) in own.chunks(2).zip(wanted.chunks(2)).zip(variances) {
            if variance != Variance::Contravariant && !self.is_below(own[1], wanted[1])?
                || variance != Variance::Covariant && !self.is_below(wanted[0], own[0])?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A class as itself and as each of its ancestors sees it.
    fn views(&mut self, atom: Set) -> Result<&'a [Set], Unknown> {
        if let Some(&views) = self.views.get(&atom) {
            return Ok(views);
        }
        let (mut views, mut seen) = (Sets::new(), util::ShortMap::default());
        let mut pending = Sets::from_slice(&[atom]);
        while let Some(view) = pending.pop() {
            self.meter.hold(self.bytes(), "checking the model")?;
            if let Some(class) = self.class(view).filter(|_| seen.insert(view, ())) {
                views.push(view);
                let reading = self.reading_within(view);
                for supertype in self.hierarchy.supertypes(class) {
                    pending.push(self.read(supertype, reading));
                }
            }
        }
        Ok(*self.views.entry(atom).or_insert(self.sets.keep(&views)))
    }

    fn reading_within(&self, view: Set) -> Reading<'a> {
        Reading { toward: Direction::Up, arguments: Some(self.sets.parts(view)) }
    }

    /// The fields that the records mention are the items of a product.
    fn fields_are_within(&mut self, inside: &[Set], records: &[Set]) -> Verdict {
        let (mut items, mut rows, mut places) =
            (Sets::new(), Vec::new(), util::ShortMap::default());
        for &record in records {
            let Kind::Record(labels) = self.sets.kind(record) else { continue };
            let mut row = Row::new();
            for (at, &label) in labels.iter().enumerate() {
                let place = places.get(label).unwrap_or(items.len());
                if places.insert(label, place) {
                    items.push(self.field(inside, label)?);
                }
                row.push((place, self.sets.parts(record)[at]));
            }
            rows.push(row);
        }
        self.is_covered(items, rows)
    }

    /// What one field of an object of all of `atoms` can hold.
    fn field(&mut self, atoms: &[Set], label: Label) -> Result<Set, Unknown> {
        let (mut bounds, hierarchy) = (Sets::new(), self.hierarchy);
        for &atom in atoms {
            if let Kind::Record(labels) = self.sets.kind(atom) {
                bounds.extend(labels.binary_search(&label).map(|at| self.sets.parts(atom)[at]));
                continue;
            }
            for &view in self.views(atom)? {
                for &members in self.class(view).map_or(&[][..], |it| hierarchy.members(it)) {
                    if let View::Record(labels, fields) = hierarchy.terms().view(members)
                        && let Ok(at) = labels.binary_search(&label)
                    {
                        let reading = self.reading_within(view);
                        bounds.push(self.read_field(hierarchy.terms(), fields[at], reading));
                    }
                }
            }
        }
        Ok(self.sets.all(&bounds))
    }
}
