//! Finding, among many sets, the few that can meet another.
//!
//! The *key* of a value is its own class or its tag. That of a tuple is the key of one item, at
//! a position which each index picks. Sets whose values can have no key in common are disjoint.

use std::borrow::Cow;
use std::rc::Rc;

use smallvec::SmallVec;
use solver_core::util::Map;
use solver_core::{Base, Direction, Label, Unknown};

use super::Checker;
use super::formulas::{Kind, Set, Sets, WIDE};

/// The search for a set's keys gives up after so many steps, which also ends it in a cycle.
const MOST_STEPS: usize = 64;

/// So many of a tuple's first items are tried as its key.
const MOST_POSITIONS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    /// This plain class, or any below it.
    Class(Base),
    Tag(Label),
}

type Keys = SmallVec<[Key; 4]>;

#[derive(Debug, Default)]
pub(super) struct Index {
    position: usize,
    places: Map<Key, SmallVec<[usize; 1]>>,
    /// The places of the sets that can have any key.
    anywhere: Vec<usize>,
}

impl Index {
    pub(super) fn new(checker: &Checker<'_>, sets: &[Set]) -> Index {
        let mut best = Index::at(checker, sets, 0);
        for position in 1..MOST_POSITIONS {
            if 2 * best.places.len() <= sets.len() {
                let other = Index::at(checker, sets, position);
                best = if other.places.len() > best.places.len() { other } else { best };
            }
        }
        best
    }

    fn at(checker: &Checker<'_>, sets: &[Set], position: usize) -> Index {
        let mut index = Index { position, ..Index::default() };
        for (place, &set) in sets.iter().enumerate() {
            match checker.keys(set, position, &mut { MOST_STEPS }) {
                Some(keys) => {
                    keys.iter().for_each(|&key| index.places.entry(key).or_default().push(place))
                }
                None => index.anywhere.push(place),
            }
        }
        index
    }

    pub(super) fn is_selective(&self) -> bool {
        self.anywhere.len() <= WIDE
    }

    fn keys_of(&self, checker: &Checker<'_>, probes: &[Set]) -> Option<Keys> {
        probes.iter().find_map(|&probe| checker.keys(probe, self.position, &mut { MOST_STEPS }))
    }

    /// The places of the sets that may meet the intersection of `probes`. `None` if all may.
    pub(super) fn near(&self, checker: &mut Checker<'_>, probes: &[Set]) -> Option<Vec<usize>> {
        let keys = self.keys_of(checker, probes)?;
        let mut near = self.anywhere.clone();
        let mut add = |key: Key| near.extend(self.places.get(&key).into_iter().flatten());
        for key in keys {
            match key {
                Key::Class(class) => checker.kin(class).iter().for_each(|&it| add(Key::Class(it))),
                Key::Tag(_) => add(key),
            }
        }
        near.sort_unstable();
        near.dedup();
        Some(near)
    }
}

impl<'a> Checker<'a> {
    /// Each value of the set has one of these keys. `None` if that is not plain.
    fn keys(&self, set: Set, position: usize, steps: &mut usize) -> Option<Keys> {
        *steps = steps.checked_sub(1)?;
        let set = self.sets.unfold(set);
        let parts = self.sets.parts(set);
        if self.sets.is_union(set) {
            let mut keys = Keys::new();
            for &part in parts {
                keys.extend(self.keys(!part, position, steps)?);
            }
            return Some(keys);
        }
        match self.sets.kind(set) {
            _ if set.is_complement() => None,
            Kind::All => parts.iter().take(WIDE).find_map(|&it| self.keys(it, position, steps)),
            Kind::Tuple => self.keys(parts[position.min(parts.len() - 1)], position, steps),
            Kind::Tag(tag) => Some(Keys::from_slice(&[Key::Tag(tag)])),
            Kind::Class(class) if !self.terms.theory().is_interface(class) => {
                Some(Keys::from_slice(&[Key::Class(class)]))
            }
            _ => None,
        }
    }

    /// The classes that have a subclass in common with this one.
    fn kin(&mut self, class: Base) -> &'a [Base] {
        if !self.kin.contains_key(&class) {
            let kin = self.reach(&self.reach(&[class], Direction::Down), Direction::Up);
            self.kin.insert(class, self.sets.keep(&kin));
        }
        self.kin[&class]
    }

    /// The index of what the parts of an intersection exclude, which is that of a union's members.
    fn index(&mut self, whole: Set) -> Rc<Index> {
        let whole = whole.min(!whole);
        if !self.indices.contains_key(&whole) {
            let excluded: Vec<Set> = self.sets.parts(whole).iter().map(|&part| !part).collect();
            self.indexed += excluded.len();
            self.indices.insert(whole, Rc::new(Index::new(self, &excluded)));
        }
        self.indices[&whole].clone()
    }

    /// The parts of an intersection or of its complement, less some that hold all values which are
    /// in all of `probes`. Of a union, that leaves the members which may meet them.
    pub(super) fn parts_that_matter(&mut self, whole: Set, probes: &[Set]) -> Cow<'a, [Set]> {
        let parts = self.sets.parts(whole);
        let has_keys = |&probe: &Set| !probe.is_complement() || self.sets.is_union(probe);
        if parts.len() <= WIDE || !probes.iter().any(has_keys) {
            return parts.into();
        }
        match self.index(whole).near(self, probes) {
            Some(near) => near.iter().map(|&place| parts[place]).collect(),
            None => parts.into(),
        }
    }

    /// Whether another probe would leave far fewer parts that matter.
    pub(super) fn awaits_an_atom(&mut self, whole: Set, probes: &[Set]) -> bool {
        let index = self.index(whole);
        index.is_selective() && index.keys_of(self, probes).is_none()
    }

    /// The arrows of an atom, less some that take none of the arguments of `target`.
    pub(super) fn arrows_that_matter(
        &mut self,
        atom: Set,
        target: Set,
    ) -> Result<Cow<'a, [Set]>, Unknown> {
        if self.sets.kind(atom) == Kind::Arrow {
            return Ok(vec![atom].into());
        }
        let arrows = self.sets.parts(atom);
        if !self.domains.contains_key(&atom) {
            let domains: Vec<Set> = arrows.iter().map(|&arrow| self.domain(arrow)).collect();
            self.indexed += domains.len();
            self.domains.insert(atom, Rc::new(Index::new(self, &domains)));
        }
        // An argument that is empty is unread, and tells no arrow from another.
        let mut arguments = Sets::from_slice(self.sets.parts(target));
        arguments.pop();
        for argument in &mut arguments {
            if self.is_empty(*argument)? {
                *argument = Set::EVERYTHING;
            }
        }
        let arguments = self.tuple(&arguments);
        Ok(match self.domains[&atom].clone().near(self, &[arguments]) {
            Some(near) => near.iter().map(|&place| arrows[place]).collect(),
            None => arrows.into(),
        })
    }

    fn domain(&mut self, arrow: Set) -> Set {
        let parts = self.sets.parts(arrow);
        self.tuple(&parts[..parts.len() - 1])
    }

    fn tuple(&mut self, items: &[Set]) -> Set {
        if items.is_empty() { Set::EVERYTHING } else { self.sets.node(Kind::Tuple, items) }
    }
}
