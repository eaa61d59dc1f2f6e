//! What is known about each unknown, and the trail by which a choice is taken back.

use smallvec::SmallVec;
use solver_core::Direction;
use solver_core::util::Map;

use super::class::AntichainId;
use super::reasons::{Reasons, Why};
use super::store::{Store, Type, TypeId, UnknownId};

/// This many of an unknown's bounds on one side are searched. Only later ones need a table.
const FEW_BOUNDS: usize = 8;

/// A type, and why it stands where it does.
pub(super) type Fact = (TypeId, Why);

/// An upper bound with parts, which is passed to all that lies below an unknown.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spreading {
    pub(super) bound: TypeId,
    pub(super) why: Why,
    /// Whether it is the unknown's own view, and so below its other bounds of that class.
    pub(super) is_own: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    pub(super) value: Option<Fact>,
    /// The most specific classes that it can have. With none, it can still be `Bot` if that exists.
    pub(super) lowest: Option<(AntichainId, Why)>,
    /// A scope narrower than it was made with.
    pub(super) scope: Option<(u32, Why)>,
    /// Its upper and its lower bounds, indexed by [`Direction`].
    pub(super) bounds: [SmallVec<[Fact; 2]>; 2],
    /// The first known type among each of those.
    pub(super) first_known: [Option<Fact>; 2],
    pub(super) spreading: SmallVec<[Spreading; 1]>,
    /// How many steps that count lead to it from an unknown of the problem.
    pub(super) depth: u32,
    /// The bound that the last step followed.
    pub(super) guide: Option<TypeId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Below(TypeId, TypeId),
    Equal(TypeId, TypeId),
}

/// What it takes to undo a change. The old lowest classes, scopes and new goals have logs of their own,
/// which keeps this small.
enum Change {
    Value(UnknownId),
    Lowest(UnknownId),
    Scope(UnknownId),
    Bound(UnknownId, Direction),
    Spreading(UnknownId),
    Goal,
}

#[derive(Default)]
struct Trail {
    changes: Vec<Change>,
    lowest: Vec<Option<(AntichainId, Why)>>,
    scopes: Vec<Option<(u32, Why)>>,
    goals: Vec<Goal>,
}

/// The lengths of the logs at one moment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    trail: usize,
    reasons: usize,
}

pub(super) struct State {
    pub(super) store: Store,
    pub(super) reasons: Reasons,
    /// The unknowns in the order in which they got a known bound, with its side.
    pub(super) agenda: Vec<(UnknownId, Direction)>,
    facts: Vec<Facts>,
    /// The goals met so far, but for those among the first bounds of an unknown. One that recurs holds.
    goals: Map<Goal, Why>,
    trail: Trail,
}

impl State {
    pub(super) fn new(store: Store) -> Self {
        let (agenda, facts, goals, trail) = Default::default();
        let mut state = State { store, reasons: Reasons::new(), agenda, facts, goals, trail };
        state.admit_unknowns();
        state
    }

    /// Makes room for the unknowns that the store has made, and ties its recursive types.
    pub(super) fn admit_unknowns(&mut self) {
        self.facts.resize_with(self.store.unknown_count(), Facts::default);
        for (knot, body) in self.store.knots.drain(..) {
            self.facts[knot.index()].value = Some((body, Reasons::given()));
        }
    }

    pub(super) fn memory(&self) -> usize {
        self.facts.len() * size_of::<Facts>()
            + self.store.type_count() * 128
            + (self.trail.changes.len() + self.reasons.len()) * 32
    }

    #[inline]
    pub(super) fn facts(&self, unknown: UnknownId) -> &Facts {
        &self.facts[unknown.index()]
    }

    pub(super) fn scope(&self, unknown: UnknownId) -> (u32, Why) {
        self.facts(unknown).scope.unwrap_or((self.store.identity(unknown).scope, Reasons::given()))
    }

    /// A scope that has every variable that a type has, or can come to have.
    #[inline]
    pub(super) fn widest_scope(&self, id: TypeId) -> u32 {
        match self.store.get(id) {
            Type::Known(known) => known.scope,
            &Type::Unknown(unknown) => self.scope(unknown).0,
        }
    }

    /// The unknown that a type is, if it has no value yet.
    #[inline]
    pub(super) fn open(&self, id: TypeId) -> Option<UnknownId> {
        self.store.unknown(id).filter(|&unknown| self.facts(unknown).value.is_none())
    }

    /// A known type or an open unknown that a type is equal to, and why.
    #[inline]
    pub(super) fn resolve(&mut self, mut id: TypeId) -> Fact {
        let mut why = Reasons::given();
        while let Some((value, reason)) = self.store.unknown(id).and_then(|it| self.facts(it).value)
        {
            (id, why) = (value, self.reasons.both(why, reason));
        }
        (id, why)
    }

    /// The known types among an unknown's bounds on one side.
    pub(super) fn known_bounds(
        &self,
        unknown: UnknownId,
        side: Direction,
    ) -> impl Iterator<Item = Fact> {
        let bounds = self.facts(unknown).bounds[side as usize].iter().copied();
        bounds.filter(|bound| self.store.known(bound.0).is_some())
    }

    pub(super) fn set_value(&mut self, unknown: UnknownId, value: Fact) {
        self.facts[unknown.index()].value = Some(value);
        self.trail.changes.push(Change::Value(unknown));
    }

    pub(super) fn set_lowest(&mut self, unknown: UnknownId, lowest: AntichainId, why: Why) {
        let old = self.facts[unknown.index()].lowest.replace((lowest, why));
        self.trail.lowest.push(old);
        self.trail.changes.push(Change::Lowest(unknown));
    }

    pub(super) fn set_scope(&mut self, unknown: UnknownId, scope: u32, why: Why) {
        let old = self.facts[unknown.index()].scope.replace((scope, why));
        self.trail.scopes.push(old);
        self.trail.changes.push(Change::Scope(unknown));
    }

    pub(super) fn set_origin(&mut self, unknown: UnknownId, depth: u32, guide: TypeId) {
        let facts = &mut self.facts[unknown.index()];
        (facts.depth, facts.guide) = (depth, Some(guide));
    }

    pub(super) fn add_bound(&mut self, unknown: UnknownId, side: Direction, bound: Fact) {
        let facts = &mut self.facts[unknown.index()];
        facts.bounds[side as usize].push(bound);
        self.trail.changes.push(Change::Bound(unknown, side));
        if facts.first_known[side as usize].is_none() && self.store.known(bound.0).is_some() {
            facts.first_known[side as usize] = Some(bound);
            self.agenda.push((unknown, side));
        }
    }

    pub(super) fn add_spreading(&mut self, unknown: UnknownId, spreading: Spreading) {
        self.facts[unknown.index()].spreading.push(spreading);
        self.trail.changes.push(Change::Spreading(unknown));
    }

    /// Notes a goal, and says whether it is new.
    #[inline]
    pub(super) fn meet_goal(&mut self, goal: Goal, why: Why) -> bool {
        let count = self.goals.len();
        self.goals.entry(goal).or_insert(why);
        let is_new = self.goals.len() > count;
        if is_new {
            self.trail.goals.push(goal);
            self.trail.changes.push(Change::Goal);
        }
        is_new
    }

    /// The bounds above `sub` and those below `sup`, for each of them that is an unknown, with the other.
    #[inline]
    fn bounds_between(&self, sub: TypeId, sup: TypeId) -> impl Iterator<Item = (&[Fact], TypeId)> {
        let ends = [(sub, Direction::Up, sup), (sup, Direction::Down, sub)];
        ends.into_iter().filter_map(|(own, side, other)| {
            Some((&self.facts(self.store.unknown(own)?).bounds[side as usize][..], other))
        })
    }

    /// Why one type is a bound of another, if it is. One of them must be an unknown.
    #[inline]
    pub(super) fn edge(&self, sub: TypeId, sup: TypeId) -> Option<Why> {
        for (bounds, other) in self.bounds_between(sub, sup) {
            let found = bounds.iter().take(FEW_BOUNDS).find(|bound| bound.0 == other);
            if found.is_some() || bounds.len() <= FEW_BOUNDS {
                return found.map(|bound| bound.1);
            }
        }
        self.goals.get(&Goal::Below(sub, sup)).copied()
    }

    /// Lets [`edge`](Self::edge) find a bound that is about to be added.
    #[inline]
    pub(super) fn announce_edge(&mut self, sub: TypeId, sup: TypeId, why: Why) {
        if self.bounds_between(sub, sup).all(|(bounds, _)| bounds.len() >= FEW_BOUNDS) {
            self.meet_goal(Goal::Below(sub, sup), why);
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { trail: self.trail.changes.len(), reasons: self.reasons.len() }
    }

    /// Keeps the values for good, and forgets the way to them.
    pub(super) fn commit(&mut self) {
        let Trail { changes, lowest, scopes, goals } = &mut self.trail;
        goals.drain(..).for_each(|goal| _ = self.goals.remove(&goal));
        changes.clear();
        lowest.clear();
        scopes.clear();
        self.agenda.clear();
        self.reasons.suspects.clear();
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        let Trail { changes, lowest, scopes, goals } = &mut self.trail;
        for change in changes.drain(mark.trail..).rev() {
            match change {
                Change::Value(unknown) => self.facts[unknown.index()].value = None,
                Change::Lowest(unknown) => {
                    self.facts[unknown.index()].lowest = lowest.pop().flatten()
                }
                Change::Scope(unknown) => {
                    self.facts[unknown.index()].scope = scopes.pop().flatten()
                }
                Change::Bound(unknown, side) => {
                    let facts = &mut self.facts[unknown.index()];
                    let bound = facts.bounds[side as usize].pop();
                    if facts.first_known[side as usize].take_if(|it| Some(*it) == bound).is_some() {
                        self.agenda.pop();
                    }
                }
                Change::Spreading(unknown) => _ = self.facts[unknown.index()].spreading.pop(),
                Change::Goal => _ = goals.pop().and_then(|goal| self.goals.remove(&goal)),
            }
        }
        self.reasons.truncate(mark.reasons);
    }
}
