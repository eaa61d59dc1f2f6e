//! Adding a type below those of an order, at a cost that does not depend on their number.
//!
//! A *late* type is one that came after the order's tables were built. Each hangs under its deepest
//! supertype, which makes a forest. A skew-binary jump pointer (Myers, *An Applicative Random-Access
//! Stack*) finds the ancestor at any depth there in logarithmic time.

use super::{Direction, Order};
use crate::language::Base;
use crate::util::{Map, Set};

#[derive(Clone, Debug, Default)]
pub(super) struct Growth {
    /// How many types the tables cover.
    early: usize,
    /// For each late type, up to the last that has a supertype.
    places: Vec<Place>,
    /// The direct subtypes of each type that has a late one.
    pub(super) subtypes: Map<Base, Vec<Base>>,
    /// Where each minimal type is among the minimal ones, for as many of those as it has.
    among_minimal: Map<Base, usize>,
}

/// A type's place in the forest, of which every early type is a root.
#[derive(Clone, Copy, Debug)]
struct Place {
    parent: Base,
    jump: Base,
    depth: u32,
    root: Base,
    /// The nearest late type at or above this one that has several supertypes.
    fork: Option<Base>,
}

impl Place {
    fn of_root(root: Base) -> Self {
        Place { parent: root, jump: root, depth: 0, root, fork: None }
    }
}

impl Growth {
    pub(super) fn new(early: usize) -> Self {
        Growth { early, ..Growth::default() }
    }

    /// Whether no late type has a supertype.
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    fn place(&self, base: Base) -> Place {
        let late = base.index().checked_sub(self.early).and_then(|at| self.places.get(at));
        late.copied().unwrap_or(Place::of_root(base))
    }

    fn hang(&mut self, base: Base, parents: &[Base]) {
        let Some(&parent) = parents.iter().max_by_key(|&&it| self.place(it).depth) else { return };
        let (above, next) = (self.place(parent), self.place(self.place(parent).jump));
        let is_even = above.depth - next.depth == next.depth - self.place(next.jump).depth;
        let unrelated = self.early + self.places.len()..base.index();
        self.places.extend(unrelated.map(Base::from_index).map(Place::of_root));
        self.places.push(Place {
            parent,
            jump: if is_even { next.jump } else { parent },
            depth: above.depth + 1,
            root: above.root,
            fork: if parents.len() > 1 { Some(base) } else { above.fork },
        });
    }

    /// Whether the forest has `sup` at or above `base`.
    fn hangs_under(&self, mut base: Base, sup: Base) -> bool {
        let depth = self.place(sup).depth;
        while self.place(base).depth > depth {
            let place = self.place(base);
            base = if self.place(place.jump).depth >= depth { place.jump } else { place.parent };
        }
        base == sup
    }
}

impl Order {
    /// Adds a type directly below `parents`, which ascend.
    pub(crate) fn add(&mut self, name: &str, parents: &[Base]) -> Base {
        let base = Base(self.names.push(name));
        self.extremes[Direction::Down as usize].push(base);
        if parents.is_empty() {
            self.extremes[Direction::Up as usize].push(base);
            return base;
        }
        let supertypes = &mut self.neighbours[Direction::Up as usize];
        (supertypes.keys()..base.index()).for_each(|_| supertypes.push([]));
        supertypes.push(parents.iter().copied());
        self.growth.hang(base, parents);
        for &parent in parents {
            if self.neighbours(parent, Direction::Down).is_empty() {
                self.stop_being_minimal(parent);
            } else {
                self.unbranched[Direction::Down as usize] = false;
            }
            let early = self.neighbours[Direction::Down as usize].of(parent.0);
            self.growth.subtypes.entry(parent).or_insert_with(|| early.to_vec()).push(base);
        }
        let greatest = parents.iter().map(|&parent| self.sole_extreme(parent, Direction::Up));
        let greatest = greatest.reduce(|a, b| a.filter(|_| a == b)).flatten();
        let known = &mut self.sole_extremes[Direction::Up as usize];
        known
            .extend((known.len()..base.index()).map(|unrelated| Some(Base::from_index(unrelated))));
        known.push(greatest);
        // A type with one supertype has the joins of that supertype.
        if parents.len() > 1 {
            self.unbranched[Direction::Up as usize] = false;
            self.without_join.take();
        }
        base
    }

    fn stop_being_minimal(&mut self, base: Base) {
        let (minimal, places) =
            (&mut self.extremes[Direction::Down as usize], &mut self.growth.among_minimal);
        places.extend((places.len()..minimal.len()).map(|at| (minimal[at], at)));
        if let Some(at) = places.remove(&base) {
            minimal.swap_remove(at);
            places.extend(minimal.get(at).map(|&moved| (moved, at)));
        }
    }

    /// [`is_below`](Self::is_below), where some late type has a supertype.
    #[inline(never)]
    pub(super) fn is_late_below(&self, sub: Base, sup: Base) -> bool {
        let (mut seen, mut stack, mut base) = (Set::default(), Vec::new(), sub);
        loop {
            let place = self.growth.place(base);
            if self.reach.strictly(self, place.root, sup) || self.growth.hangs_under(base, sup) {
                return true;
            }
            // A late type comes after its supertypes.
            if let Some(fork) = place.fork.filter(|&fork| fork > sup && seen.insert(fork)) {
                stack.extend(self.neighbours(fork, Direction::Up));
            }
            match stack.pop() {
                Some(next) => base = next,
                None => return false,
            }
        }
    }

    /// The minimal type below `base`, if there is just one. A new type would change that for all its
    /// ancestors, so it is searched for. The search ends at the second that it meets.
    pub(super) fn search_sole_minimal(&self, base: Base) -> Option<Base> {
        let (mut found, mut seen, mut stack) =
            (None, Set::default(), vec![std::slice::from_ref(&base)]);
        while let Some(siblings) = stack.pop() {
            let Some((&next, rest)) = siblings.split_first() else { continue };
            stack.push(rest);
            match self.neighbours(next, Direction::Down) {
                [] if *found.get_or_insert(next) != next => return None,
                subtypes => stack.extend(seen.insert(next).then_some(subtypes)),
            }
        }
        found
    }

    /// The order on its first `len` types, which are closed upward. It costs what a new one does.
    pub(crate) fn first(&self, len: usize) -> Order {
        let mut names = self.names.clone();
        names.truncate(len);
        let edges = self.bases().take(len).flat_map(|base| {
            self.neighbours(base, Direction::Up).iter().map(move |parent| (base.0, parent.0))
        });
        Order::new(names, edges.collect()).expect("a part of an order has no cycle")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Names;

    #[test]
    fn a_grown_order_agrees_with_one_built_at_once() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let mut grown = Order::new(Names::default(), Vec::new()).unwrap();
            let early = rng.u32(0..8);
            for number in 0..24 {
                if number == early {
                    grown = grown.first(early as usize);
                }
                let count = if number == 0 { 0 } else { [0, 1, 1, 1, 1, 2, 3][rng.usize(0..7)] };
                let parent = |_| Base(number - 1 - rng.u32(0..number).min(rng.u32(0..number)));
                let mut parents: Vec<Base> = (0..count).map(parent).collect();
                parents.sort_unstable();
                parents.dedup();
                grown.add(&format!("T{number}"), &parents);
                let built = grown.first(number as usize + 1);
                assert_eq!(
                    grown.pair_without_join().is_none(),
                    built.pair_without_join().is_none()
                );
            }
            let built = grown.first(24);
            for direction in [Direction::Up, Direction::Down] {
                let mut extremes = grown.extremes(direction).to_vec();
                extremes.sort_unstable();
                assert_eq!(extremes, built.extremes(direction));
                for a in built.bases() {
                    assert_eq!(grown.neighbours(a, direction), built.neighbours(a, direction));
                    assert_eq!(grown.sole_extreme(a, direction), built.sole_extreme(a, direction));
                    for b in built.bases() {
                        assert_eq!(grown.is_below(a, b), built.is_below(a, b));
                        let common = |order: &Order| order.nearest_common(&[a], &[b], direction);
                        assert_eq!(common(&grown), common(&built));
                    }
                }
            }
        }
    }
}
