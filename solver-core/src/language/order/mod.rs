//! The declared order on base types.

mod growth;
mod joins;
mod reach;

use std::collections::BinaryHeap;
use std::sync::OnceLock;

use smallvec::SmallVec;

use crate::language::{Base, Error, Names};
use crate::util::Map;
use crate::util::graph::{Adjacency, Components};
use growth::Growth;
use reach::Reach;

/// Towards supertypes, or towards subtypes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Towards supertypes.
    Up,
    /// Towards subtypes.
    Down,
}

impl Direction {
    /// The opposite direction.
    #[inline]
    #[must_use]
    pub fn flip(self) -> Self {
        match self {
            Direction::Up => Direction::Down,
            Direction::Down => Direction::Up,
        }
    }

    /// Arranges `from`, and something that lies this way from it, as (subtype, supertype).
    #[inline]
    pub fn orient<T>(self, from: T, to: T) -> (T, T) {
        match self {
            Direction::Up => (from, to),
            Direction::Down => (to, from),
        }
    }
}

/// A finite partial order of named base types.
///
/// The tables cover the types that it was built with. Those that an open theory or a session adds
/// later lie past their ends, and are never above an earlier one.
#[derive(Clone, Debug)]
pub struct Order {
    pub(crate) names: Names,
    /// Direct supertypes and direct subtypes, indexed by [`Direction`].
    neighbours: [Adjacency<Base>; 2],
    /// A topological numbering, in which subtypes come first.
    rank: Vec<u32>,
    reach: Reach,
    /// The maximal and the minimal types, indexed by [`Direction`].
    extremes: [Vec<Base>; 2],
    /// For each type and [`Direction`], the one extreme type that lies that way, if there is just one.
    sole_extremes: [Vec<Option<Base>>; 2],
    /// For each [`Direction`], whether no type has two neighbours that way.
    unbranched: [bool; 2],
    without_join: OnceLock<Option<(Base, Base)>>,
    growth: Growth,
}

impl Order {
    /// `edges` are (subtype, direct supertype).
    pub(crate) fn new(names: Names, mut edges: Vec<(u32, u32)>) -> Result<Self, Error> {
        edges.sort_unstable();
        edges.dedup();
        let parents = Adjacency::new(names.len(), edges.iter().copied());
        let children = parents.reversed();
        let components = Components::new(&children);
        if let Some(&(member, _)) = edges.iter().find(|&&(a, b)| components.together(a, b)) {
            return Err(cycle_error(&names, &parents, &components, member));
        }
        let rank = components.of;
        let reach = Reach::new(&parents, &rank);
        let neighbours = [&parents, &children].map(|graph| {
            Adjacency::new(names.len(), graph.edges().map(|(from, to)| (from, Base(to))))
        });
        let extremes = [&parents, &children].map(|graph| {
            (0..names.len() as u32).filter(|&base| graph.of(base).is_empty()).map(Base).collect()
        });
        let upward = components.members.items();
        let sole_extremes =
            [sole_ends(&parents, upward.iter().rev()), sole_ends(&children, upward.iter())];
        let unbranched =
            [&parents, &children].map(|graph| graph.lists().all(|list| list.len() < 2));
        Ok(Order {
            growth: Growth::new(names.len()),
            names,
            neighbours,
            rank,
            reach,
            extremes,
            sole_extremes,
            unbranched,
            without_join: OnceLock::new(),
        })
    }

    /// Every base type, in order of declaration.
    pub fn bases(&self) -> impl ExactSizeIterator<Item = Base> + Clone + use<> {
        (0..self.names.len() as u32).map(Base)
    }

    /// The base type with this name.
    #[inline]
    pub fn find(&self, name: &str) -> Option<Base> {
        self.names.find(name).map(Base)
    }

    /// The name of a base type.
    #[inline]
    pub fn name(&self, base: Base) -> &str {
        self.names.get(base.0)
    }

    /// The direct supertypes or subtypes of `base`, as declared.
    #[inline]
    pub fn neighbours(&self, base: Base, direction: Direction) -> &[Base] {
        if direction == Direction::Down
            && !self.growth.is_empty()
            && let Some(subtypes) = self.growth.subtypes.get(&base)
        {
            return subtypes;
        }
        self.neighbours[direction as usize].of(base.0)
    }

    /// The types that have nothing further in this direction.
    #[inline]
    pub fn extremes(&self, direction: Direction) -> &[Base] {
        &self.extremes[direction as usize]
    }

    /// The furthest type at or beyond `base`, if it is the only one.
    #[doc(hidden)]
    #[inline]
    pub fn sole_extreme(&self, base: Base, direction: Direction) -> Option<Base> {
        if direction == Direction::Down && !self.growth.is_empty() {
            return self.search_sole_minimal(base);
        }
        self.sole_extremes[direction as usize].get(base.index()).copied().unwrap_or(Some(base))
    }

    /// Whether [`is_below`](Self::is_below) reads a table, and never searches.
    #[doc(hidden)]
    #[inline]
    pub fn is_tabulated(&self) -> bool {
        matches!(self.reach, Reach::Matrix { .. }) && self.growth.is_empty()
    }

    /// Whether `sub <: sup`.
    #[inline]
    pub fn is_below(&self, sub: Base, sup: Base) -> bool {
        if !self.growth.is_empty() {
            return self.is_late_below(sub, sup);
        }
        self.reach.strictly(self, sub, sup) | (sub == sup)
    }

    /// A number that grows along every step in this direction.
    #[inline]
    pub(crate) fn height(&self, base: Base, direction: Direction) -> u32 {
        // The later that a type was added, the lower it may be.
        const FIRST_RANK: u32 = 1 << 31;
        let rank =
            self.rank.get(base.index()).map_or(FIRST_RANK - 1 - base.0, |rank| FIRST_RANK + rank);
        if direction == Direction::Up { rank } else { !rank }
    }

    /// The nearest types that lie at or beyond one of `a` and one of `b`, in order of
    /// declaration. Going up from two single types, those are their minimal common supertypes.
    pub fn nearest_common(
        &self,
        a: &[Base],
        b: &[Base],
        direction: Direction,
    ) -> SmallVec<[Base; 4]> {
        self.nearest_common_within(a, b, direction, usize::MAX).unwrap_or_default()
    }

    /// [`nearest_common`](Self::nearest_common), unless that means looking at more than `limit` types.
    #[doc(hidden)]
    pub fn nearest_common_within(
        &self,
        a: &[Base],
        b: &[Base],
        direction: Direction,
        limit: usize,
    ) -> Option<SmallVec<[Base; 4]>> {
        const BOTH: u8 = 0b011;
        const PASSED: u8 = 0b100;
        if let (&[a], &[b]) = (a, b) {
            for (near, far) in [(a, b), (b, a)] {
                let (sub, sup) = direction.orient(near, far);
                if self.is_below(sub, sup) {
                    return Some(SmallVec::from_elem(far, 1));
                }
            }
            // In a forest, for one, unrelated types have no common subtype.
            if self.unbranched[direction.flip() as usize] {
                return Some(SmallVec::new());
            }
        }
        // Two colours of paint spread in topological order. Where both arrive is an answer,
        // and all beyond it is passed. `wet` counts the queued types that can still bring each
        // colour to a new answer, so the walk ends as soon as either colour has run out.
        let mut paint: Map<Base, u8> = Map::default();
        let mut queue: BinaryHeap<(u32, Base)> = BinaryHeap::new();
        let mut wet = [0i32; 2];
        let count = |wet: &mut [i32; 2], colours: u8, change: i32| {
            if colours & PASSED == 0 {
                wet[0] += change * i32::from(colours & 1);
                wet[1] += change * i32::from(colours >> 1);
            }
        };
        let mut found = SmallVec::new();
        let mut spreading: SmallVec<[(&[Base], u8); 2]> = SmallVec::from_buf([(a, 1), (b, 2)]);
        loop {
            for (bases, colours) in spreading.drain(..) {
                if paint.len() + bases.len() > limit {
                    return None;
                }
                for &base in bases {
                    let old = paint.entry(base).or_insert_with(|| {
                        queue.push((!self.height(base, direction), base));
                        0
                    });
                    count(&mut wet, *old, -1);
                    *old |= colours;
                    count(&mut wet, *old, 1);
                }
            }
            let Some((_, base)) = queue.pop().filter(|_| wet[0] > 0 && wet[1] > 0) else { break };
            let mut colours = paint[&base];
            count(&mut wet, colours, -1);
            if colours == BOTH {
                found.push(base);
                colours |= PASSED;
            }
            spreading.push((self.neighbours(base, direction), colours));
        }
        found.sort_unstable();
        Some(found)
    }
}

/// For each node of a graph, the only end that it reaches. `nodes` has each after its successors.
fn sole_ends<'a>(graph: &Adjacency, nodes: impl Iterator<Item = &'a u32>) -> Vec<Option<Base>> {
    let mut ends = vec![None; graph.keys()];
    for &node in nodes {
        let further = graph.of(node).iter().map(|&next| ends[next as usize]);
        ends[node as usize] =
            further.reduce(|a, b| a.filter(|_| a == b)).unwrap_or(Some(Base(node)));
    }
    ends
}

fn cycle_error(names: &Names, parents: &Adjacency, components: &Components, start: u32) -> Error {
    let (mut path, mut position) = (Vec::new(), Map::default());
    let mut base = start;
    while !position.contains_key(&base) {
        position.insert(base, path.len());
        path.push(names.get(base));
        let inside = parents.of(base).iter().find(|&&parent| components.together(base, parent));
        base = inside.copied().unwrap_or(start);
    }
    path.push(names.get(base));
    Error::invalid(format!("the order has a cycle: {}", path[position[&base]..].join(" <: ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_order(rng: &mut fastrand::Rng, size: u32, padding: u32) -> Order {
        let mut names = Names::default();
        for k in 0..size + padding {
            names.push(&format!("T{k}"));
        }
        let edges = (0..rng.u32(0..2 * size)).map(|_| (rng.u32(0..size), rng.u32(0..size)));
        Order::new(
            names,
            edges.filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))).collect(),
        )
        .unwrap()
    }

    fn cone(order: &Order, base: Base, direction: Direction) -> std::collections::HashSet<Base> {
        order
            .neighbours(base, direction)
            .iter()
            .flat_map(|&next| cone(order, next, direction))
            .chain([base])
            .collect()
    }

    #[test]
    fn comparisons_and_bounds_agree_with_plain_search() {
        let mut rng = fastrand::Rng::with_seed(2);
        for round in 0..200 {
            // Unrelated padding makes the order too large for a matrix.
            let order = random_order(&mut rng, 9, if round % 4 == 0 { 5000 } else { 0 });
            let bases: Vec<Base> = order.bases().take(9).collect();
            let mut every_pair_has_a_join = true;
            for (&a, &b) in bases.iter().flat_map(|a| bases.iter().map(move |b| (a, b))) {
                for direction in [Direction::Up, Direction::Down] {
                    let cone = |base| cone(&order, base, direction);
                    let (sub, sup) = direction.orient(a, b);
                    assert_eq!(order.is_below(sub, sup), cone(a).contains(&b));
                    let common = &cone(a) & &cone(b);
                    let nearest: Vec<Base> = (bases.iter().copied())
                        .filter(|c| common.contains(c))
                        .filter(|c| common.iter().all(|d| d == c || !cone(*d).contains(c)))
                        .collect();
                    assert_eq!(order.nearest_common(&[a], &[b], direction).to_vec(), nearest);
                    every_pair_has_a_join &= nearest.len() < 2;
                    let ends: Vec<Base> =
                        cone(a).into_iter().filter(|&end| cone(end).len() == 1).collect();
                    assert_eq!(
                        order.sole_extreme(a, direction),
                        (ends.len() == 1).then(|| ends[0])
                    );
                }
            }
            assert_eq!(order.pair_without_join().is_none(), every_pair_has_a_join);
        }
    }
}
