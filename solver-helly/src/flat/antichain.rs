//! The ends of the set of values that an unknown can still take.
//!
//! That set is an intersection of disks, so it is convex: all that lies above one of its minimal
//! members and below one of its maximal ones. Both ends are antichains, nearly always of one
//! type, whatever the size of the order.

use smallvec::SmallVec;
use solver_core::support::{Map, deep};
use solver_core::{Base, Direction, Order, Term};

/// A set of pairwise unrelated types, as an index into [`Antichains`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Antichain(u32);

impl Antichain {
    const SEVERAL: u32 = 1 << 30;
    pub(super) const TOP: Antichain = Antichain(Self::SEVERAL - 1);
    /// No bound is known at this end.
    pub(super) const ANY: Antichain = Antichain(u32::MAX - 1);
    /// No value is left.
    pub(super) const EMPTY: Antichain = Antichain(u32::MAX);

    #[inline]
    pub(super) fn of(base: Base) -> Self {
        Antichain(base.index() as u32)
    }

    /// For a base type or `Top`.
    #[inline]
    pub(super) fn of_constant(term: Term) -> Self {
        term.as_base().map_or(Self::TOP, Self::of)
    }

    #[inline]
    pub(super) fn is_single(self) -> bool {
        self.0 < Self::SEVERAL
    }

    /// The base type or `Top` that a single antichain holds.
    #[inline]
    pub(super) fn constant(self) -> Term {
        if self == Self::TOP { Term::TOP } else { self.base().into() }
    }

    #[inline]
    fn base(self) -> Base {
        Base::from_index(self.0 as usize)
    }
}

/// How hard to work at bounding one end of a set from its other end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Effort {
    /// Not at all.
    None,
    /// Only where the antichain is small. Large ones say little, and cost a lot.
    Narrow,
    /// Always, which is full distance consistency.
    Full,
}

const NARROW: usize = 64;

type Members = SmallVec<[Base; 4]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Combine,
    Keep,
}

/// Interns antichains and remembers the operations on them. An antichain that bounds from below
/// *pushes* up, and is passed with [`Direction::Up`].
#[derive(Clone)]
pub(super) struct Antichains<'a> {
    pub(super) order: &'a Order,
    pub(super) top: bool,
    several: Vec<Members>,
    ids: Map<Members, Antichain>,
    results: Map<(u64, u8), Antichain>,
    far_ends: Map<(Antichain, Direction, Effort), Antichain>,
    members_held: usize,
}

impl<'a> Antichains<'a> {
    pub(super) fn new(order: &'a Order, top: bool) -> Self {
        let (several, ids, results, far_ends) = Default::default();
        Antichains { order, top, several, ids, results, far_ends, members_held: 0 }
    }

    pub(super) fn memory(&self) -> usize {
        self.members_held * 8
            + (self.several.len() * 2 + self.results.len() + self.far_ends.len()) * 32
    }

    /// The base types in an antichain: none for `TOP`, `ANY` and `EMPTY`.
    pub(super) fn members(&self, antichain: Antichain) -> Members {
        match antichain {
            Antichain::TOP | Antichain::ANY | Antichain::EMPTY => Members::new(),
            single if single.is_single() => Members::from_elem(single.base(), 1),
            several => self.several[(several.0 - Antichain::SEVERAL) as usize].clone(),
        }
    }

    /// One member, as an antichain of its own.
    #[inline]
    pub(super) fn first(&self, antichain: Antichain) -> Option<Antichain> {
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
    pub(super) fn loosest(&self, push: Direction) -> Antichain {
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
        let (mut own, other) = (self.members(a), self.members(b));
        match operation {
            Operation::Combine => {
                match self.intern(self.order.nearest_common(&own, &other, push)) {
                    Antichain::EMPTY if self.top && push == Direction::Up => Antichain::TOP,
                    combined => combined,
                }
            }
            Operation::Keep if own.len() * other.len() <= NARROW => {
                own.retain(|&mut near| {
                    other
                        .iter()
                        .map(|&far| push.orient(near, far))
                        .any(|(sub, sup)| self.order.is_below(sub, sup))
                });
                self.intern(own)
            }
            Operation::Keep => {
                // Cones towards supertypes are the small ones in real hierarchies.
                let cone = |from: &[Base], direction| self.order.cone(from, direction);
                if let ([single], Direction::Up) = (own.as_slice(), push) {
                    let above = cone(&[*single], push);
                    return if other.iter().any(|far| above.contains(far)) {
                        a
                    } else {
                        Antichain::EMPTY
                    };
                }
                let reachable = cone(&other, push.flip());
                own.retain(|near| reachable.contains(near));
                self.intern(own)
            }
        }
    }

    /// The bound that says what both `a` and `b` do.
    #[inline]
    pub(super) fn combine(&mut self, a: Antichain, b: Antichain, push: Direction) -> Antichain {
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
    pub(super) fn keep(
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
    pub(super) fn far_end(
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
                let cone = order.cone(&self.members(bound), push);
                let mut ends: Members = cone
                    .into_iter()
                    .filter(|&base| order.neighbours(base, push).is_empty())
                    .collect();
                ends.sort_unstable();
                self.intern(ends)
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
