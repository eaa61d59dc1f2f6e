//! The ends of the set of values that an unknown can still take.
//!
//! That set is an intersection of disks, so it is convex: all that lies above one of its minimal
//! members and below one of its maximal ones. Both ends are antichains, nearly always of one
//! type, whatever the size of the order.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use solver_core::util::{Map, deep};
use solver_core::{Base, Direction, Order, Term};

/// A set of pairwise unrelated types, as an index into [`Antichains`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Antichain(u32);

impl Antichain {
    const SEVERAL: u32 = 1 << 30;
    pub(crate) const TOP: Antichain = Antichain(Self::SEVERAL - 1);
    /// No bound is known at this end.
    pub(crate) const ANY: Antichain = Antichain(u32::MAX - 1);
    /// No value is left.
    pub(crate) const EMPTY: Antichain = Antichain(u32::MAX);

    #[inline]
    pub(crate) fn of(base: Base) -> Self {
        Antichain(base.index() as u32)
    }

    /// For a base type or `Top`.
    #[inline]
    pub(crate) fn of_constant(term: Term) -> Self {
        term.as_base().map_or(Self::TOP, Self::of)
    }

    #[inline]
    pub(crate) fn is_single(self) -> bool {
        self.0 < Self::SEVERAL
    }

    /// The base type or `Top` that a single antichain holds.
    #[inline]
    pub(crate) fn constant(self) -> Term {
        if self == Self::TOP { Term::TOP } else { self.base().into() }
    }

    #[inline]
    fn base(self) -> Base {
        Base::from_index(self.0 as usize)
    }
}

/// How hard to work at bounding one end of a set from its other end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Effort {
    /// Not at all.
    None,
    /// Only where the antichain is small. Large ones say little, and cost a lot.
    Narrow,
    /// Always, which is full distance consistency.
    Full,
}

/// An antichain of more types than this is not [narrow](Effort::Narrow).
const NARROW: usize = 64;

/// A walk in the order that meets more types than this is slower than an operation on bit sets.
const LONGEST_WALK: usize = 128;

/// Up to so many pairs are compared one by one, which is quicker than making a bit set.
const FEW_PAIRS: usize = 8;

/// So many bytes of bit sets are kept. They can be made again, and all would be quadratic in the order.
const CONE_BYTES: usize = 64 << 20;

/// Up to this many types, the results for all pairs stay in the cache.
const SMALL_ORDER: usize = 128;

type Members = SmallVec<[Base; 4]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Combine,
    Keep,
}

/// Interns antichains and remembers the operations on them. An antichain that bounds from below
/// *pushes* up, and is passed with [`Direction::Up`].
#[derive(Clone)]
pub(crate) struct Antichains<'a> {
    pub(crate) order: &'a Order,
    pub(crate) top: bool,
    several: Vec<Members>,
    ids: Map<Members, Antichain>,
    results: Map<(u64, u8), Antichain>,
    far_ends: Map<(Antichain, Direction, Effort), Antichain>,
    cones: Map<(Antichain, Direction), Arc<FixedBitSet>>,
    members_held: usize,
    /// Whether comparing two types is quicker than looking for the result.
    compares_first: bool,
}

impl<'a> Antichains<'a> {
    pub(crate) fn new(order: &'a Order, top: bool) -> Self {
        let (several, ids, results, far_ends, cones) = Default::default();
        let compares_first = order.is_tabulated() && order.bases().len() > SMALL_ORDER;
        let members_held = 0;
        Antichains {
            order,
            top,
            several,
            ids,
            results,
            far_ends,
            cones,
            members_held,
            compares_first,
        }
    }

    pub(crate) fn memory(&self) -> usize {
        self.members_held * 8
            + (self.several.len() * 2 + self.results.len() + self.far_ends.len()) * 32
    }

    /// The base types in an antichain: none for `TOP`, `ANY` and `EMPTY`.
    pub(crate) fn members(&self, antichain: Antichain) -> Members {
        match antichain {
            Antichain::TOP | Antichain::ANY | Antichain::EMPTY => Members::new(),
            single if single.is_single() => Members::from_elem(single.base(), 1),
            several => self.several[(several.0 - Antichain::SEVERAL) as usize].clone(),
        }
    }

    /// One member, as an antichain of its own.
    #[inline]
    pub(crate) fn first(&self, antichain: Antichain) -> Option<Antichain> {
        match antichain.0.checked_sub(Antichain::SEVERAL) {
            None => Some(antichain),
            Some(index) => {
                self.several.get(index as usize).map(|members| Antichain::of(members[0]))
            }
        }
    }

    /// `members` must be ascending.
    fn intern(&mut self, members: Members) -> Antichain {
        match members.as_slice() {
            [] => Antichain::EMPTY,
            [base] => Antichain::of(*base),
            _ => *self.ids.entry(members).or_insert_with_key(|members| {
                self.members_held += members.len();
                self.several.push(members.clone());
                Antichain(Antichain::SEVERAL + self.several.len() as u32 - 1)
            }),
        }
    }

    /// The bound that every type meets, if that is a single type.
    pub(crate) fn loosest(&self, push: Direction) -> Antichain {
        match self.order.extremes(push.flip()) {
            [base] if !(self.top && push == Direction::Down) => Antichain::of(*base),
            _ => Antichain::ANY,
        }
    }

    #[inline]
    fn remembered(
        &mut self,
        operation: Operation,
        a: Antichain,
        b: Antichain,
        push: Direction,
    ) -> Antichain {
        if self.compares_first && a.is_single() && b.is_single() {
            let (near, far) = push.orient(a.base(), b.base());
            match (operation, self.order.is_below(near, far)) {
                (Operation::Keep, true) => return a,
                (Operation::Keep, false) => return Antichain::EMPTY,
                (Operation::Combine, true) => return b,
                (Operation::Combine, false) if self.order.is_below(far, near) => return a,
                (Operation::Combine, false) => {}
            }
        }
        let key = (u64::from(a.0) << 32 | u64::from(b.0), (operation as u8) << 1 | push as u8);
        if let Some(&known) = self.results.get(&key) {
            return known;
        }
        let result = self.compute(operation, a, b, push);
        self.results.insert(key, result);
        result
    }

    #[inline(never)]
    fn compute(
        &mut self,
        operation: Operation,
        a: Antichain,
        b: Antichain,
        push: Direction,
    ) -> Antichain {
        let (order, mut own, other) = (self.order, self.members(a), self.members(b));
        let beyond = |near: Base, far: Base| {
            let (sub, sup) = push.orient(near, far);
            order.is_below(sub, sup)
        };
        match operation {
            Operation::Combine => {
                let nearby = order.nearest_common_within(&own, &other, push, LONGEST_WALK);
                match nearby
                    .map(|common| self.intern(common))
                    .unwrap_or_else(|| self.combine_cones(a, b, push))
                {
                    Antichain::EMPTY if self.top && push == Direction::Up => Antichain::TOP,
                    combined => combined,
                }
            }
            Operation::Keep if own.len() * other.len() <= FEW_PAIRS => {
                own.retain(|&mut near| other.iter().any(|&far| beyond(near, far)));
                self.intern(own)
            }
            Operation::Keep => {
                let reachable = self.cone(b, push.flip());
                own.retain(|near| reachable[near.index()]);
                self.intern(own)
            }
        }
    }

    fn combine_cones(&mut self, a: Antichain, b: Antichain, push: Direction) -> Antichain {
        let (order, cones) = (self.order, [a, b].map(|side| self.cone(side, push)));
        if let Some(at) = [0, 1].into_iter().find(|&at| cones[at].is_subset(&cones[1 - at])) {
            return [a, b][at];
        }
        let common = &*cones[0] & &*cones[1];
        let is_first = |&base: &Base| {
            !order.neighbours(base, push.flip()).iter().any(|before| common[before.index()])
        };
        let combined = self.intern(common.ones().map(Base::from_index).filter(is_first).collect());
        self.remember_cone(combined, push, common);
        combined
    }

    /// The types at or beyond a member of an antichain.
    pub(crate) fn cone(&mut self, antichain: Antichain, direction: Direction) -> Arc<FixedBitSet> {
        if let Some(known) = self.cones.get(&(antichain, direction)) {
            return known.clone();
        }
        let (mut cone, mut queue) = (
            FixedBitSet::with_capacity(self.order.bases().len()),
            self.members(antichain).into_vec(),
        );
        cone.extend(queue.iter().map(|base| base.index()));
        let mut next = 0;
        while let Some(&base) = queue.get(next) {
            next += 1;
            match self.cones.get(&(Antichain::of(base), direction)) {
                Some(known) => cone.union_with(known),
                None => queue.extend(
                    self.order
                        .neighbours(base, direction)
                        .iter()
                        .filter(|further| !cone.put(further.index())),
                ),
            }
        }
        self.remember_cone(antichain, direction, cone)
    }

    fn remember_cone(
        &mut self,
        antichain: Antichain,
        direction: Direction,
        cone: FixedBitSet,
    ) -> Arc<FixedBitSet> {
        if self.cones.len() * cone.len() / 8 > CONE_BYTES {
            self.cones.clear();
        }
        let cone = Arc::new(cone);
        self.cones.extend(
            (cone.count_ones(..) > LONGEST_WALK).then(|| ((antichain, direction), cone.clone())),
        );
        cone
    }

    /// The bound that says what both `a` and `b` do.
    #[inline]
    pub(crate) fn combine(&mut self, a: Antichain, b: Antichain, push: Direction) -> Antichain {
        match (a, b) {
            _ if a == b => a,
            (Antichain::ANY, only) | (only, Antichain::ANY) => only,
            (Antichain::EMPTY, _) | (_, Antichain::EMPTY) => Antichain::EMPTY,
            (Antichain::TOP, other) | (other, Antichain::TOP) => {
                push.orient(other, Antichain::TOP).1
            }
            _ => self.remembered(Operation::Combine, a, b, push),
        }
    }

    /// The members of `bound` that the `opposite` bound allows.
    #[inline]
    pub(crate) fn keep(
        &mut self,
        bound: Antichain,
        opposite: Antichain,
        push: Direction,
    ) -> Antichain {
        match push.orient(bound, opposite) {
            (Antichain::ANY, _) | (_, Antichain::ANY | Antichain::TOP) => bound,
            (Antichain::TOP, _) => Antichain::EMPTY,
            _ if bound == opposite => bound,
            _ => self.remembered(Operation::Keep, bound, opposite, push),
        }
    }

    /// The furthest types that `bound` allows, or `ANY` if finding them is beyond `effort`.
    pub(crate) fn far_end(
        &mut self,
        bound: Antichain,
        push: Direction,
        effort: Effort,
    ) -> Antichain {
        if effort == Effort::None
            || bound == Antichain::ANY
            || bound == Antichain::TOP
            || self.top && push == Direction::Up
        {
            return Antichain::ANY;
        }
        if let Some(&known) = self.far_ends.get(&(bound, push, effort)) {
            return known;
        }
        let order = self.order;
        let found = match effort {
            Effort::Full => {
                let cone = self.cone(bound, push);
                self.intern(
                    cone.ones()
                        .map(Base::from_index)
                        .filter(|&base| order.neighbours(base, push).is_empty())
                        .collect(),
                )
            }
            _ if !bound.is_single() => self.narrow_ends(&self.members(bound), push),
            _ => match order.neighbours(bound.base(), push) {
                [] => bound,
                further => deep(|| self.narrow_ends(further, push)),
            },
        };
        self.far_ends.insert((bound, push, effort), found);
        found
    }

    fn narrow_ends(&mut self, from: &[Base], push: Direction) -> Antichain {
        let mut ends = Members::new();
        for &base in from {
            let more = self.far_end(Antichain::of(base), push, Effort::Narrow);
            ends.extend(self.members(more));
            ends.sort_unstable();
            ends.dedup();
            if more == Antichain::ANY || ends.len() > NARROW {
                return Antichain::ANY;
            }
        }
        self.intern(ends)
    }
}

#[cfg(test)]
mod tests {
    use solver_core::Theory;

    use super::*;

    #[test]
    fn comparing_first_changes_no_result() {
        let mut builder = Theory::builder();
        for k in 2..2 * SMALL_ORDER {
            builder.subtype(&format!("T{k}"), &format!("T{}", k / 2));
            builder.subtype(&format!("T{k}"), &format!("T{}", k / 3));
        }
        let theory = builder.build().unwrap();
        let mut quick = Antichains::new(theory.order(), false);
        let mut plain = Antichains { compares_first: false, ..quick.clone() };
        assert!(quick.compares_first);
        let some = || theory.order().bases().step_by(5).map(Antichain::of);
        for (a, b) in some().flat_map(|a| some().map(move |b| (a, b))) {
            for push in [Direction::Up, Direction::Down] {
                assert_eq!(quick.combine(a, b, push), plain.combine(a, b, push));
                assert_eq!(quick.keep(a, b, push), plain.keep(a, b, push));
            }
        }
    }
}
