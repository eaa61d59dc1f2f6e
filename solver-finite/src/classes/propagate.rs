//! What follows from the constraints and the choices so far.
//!
//! 1. Two known types are decomposed through the lower one's view. Invariant parts are unified.
//! 2. An unknown's *floor*, the most specific classes that it can have, rises along the edges.
//! 3. Once it cannot be `Bot`, its upper bounds with parts spread downward, one for each class.

use std::collections::VecDeque;

use smallvec::{SmallVec, smallvec};
use solver_core::util::Set;
use solver_core::{Direction, Key, Meter, Unknown, Variance};

use super::class::{Antichain, Class, Floor};
use super::reasons::{Descent, Reasons, Why};
use super::state::{Goal, Spreading, State};
use super::store::{Parts, Type, TypeId, UnknownId};

#[derive(Clone, Copy, Debug)]
pub(super) enum Job {
    Below(TypeId, TypeId),
    Equal(TypeId, TypeId),
    Raise(UnknownId, Floor),
}

/// What goes wrong, for the message.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    Flow(TypeId, TypeId),
    Different(TypeId, TypeId),
    /// This record lacks a field, or this variant a tag.
    Lacks(TypeId, Key),
    NoType(UnknownId),
    Occurs(UnknownId),
    Escape(TypeId, UnknownId),
}

pub(super) enum Stop {
    Clash(Fault, Why),
    /// The part has taken all the steps that it may.
    Spent,
    Budget(Unknown),
}

pub(super) struct Propagator<'a> {
    pub(super) state: State,
    /// No unknown is made deeper than this.
    pub(super) limit: u32,
    pub(super) steps_left: usize,
    jobs: VecDeque<(Job, Why)>,
    meter: &'a Meter,
}

impl<'a> Propagator<'a> {
    pub(super) fn new(state: State, meter: &'a Meter) -> Self {
        Propagator { state, limit: 0, steps_left: 0, jobs: VecDeque::new(), meter }
    }

    /// Equalities go first: they spare the work on one of two unknowns.
    #[inline]
    pub(super) fn push(&mut self, job: Job, why: Why) {
        match job {
            Job::Equal(..) => self.jobs.push_front((job, why)),
            _ => self.jobs.push_back((job, why)),
        }
    }

    pub(super) fn run(&mut self) -> Result<(), Stop> {
        while let Some((job, why)) = self.jobs.pop_front() {
            let outcome = self.step().and_then(|()| match job {
                Job::Below(sub, sup) => self.relate(sub, sup, why),
                Job::Equal(a, b) => self.unify(a, b, why),
                Job::Raise(unknown, floor) => self.raise(unknown, floor, why),
            });
            outcome.inspect_err(|_| self.jobs.clear())?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn step(&mut self) -> Result<(), Stop> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Stop::Spent)?;
        self.meter.hold(self.state.memory(), "the search for classes").map_err(Stop::Budget)
    }

    #[inline]
    fn both(&mut self, first: Why, second: Why) -> Why {
        self.state.reasons.both(first, second)
    }

    /// Both ends without their values, and the reason for all of it.
    #[inline]
    fn resolve(&mut self, a: TypeId, b: TypeId, why: Why) -> (TypeId, TypeId, Why) {
        let ((a, before), (b, after)) = (self.state.resolve(a), self.state.resolve(b));
        let why = self.both(before, why);
        (a, b, self.both(why, after))
    }

    fn relate(&mut self, sub: TypeId, sup: TypeId, why: Why) -> Result<(), Stop> {
        let (sub, sup, why) = self.resolve(sub, sup, why);
        let store = &self.state.store;
        let (low, high) = (store.class(sub), store.class(sup));
        if sub == sup || low == Some(Class::Bot) || high == Some(Class::Top) {
            return Ok(());
        }
        if let (Some(low), Some(high)) = (low, high) {
            if !store.classes.is_below(low, high) {
                return Err(Stop::Clash(Fault::Flow(sub, sup), why));
            }
            let has_parts = store.classes.head(high).is_some();
            let is_new = has_parts && self.state.meet_goal(Goal::Below(sub, sup), why);
            return if is_new { self.decompose(sub, sup, high, why) } else { Ok(()) };
        }
        if self.state.edge(sub, sup).is_some() {
            return Ok(());
        }
        if let Some(back) = self.state.edge(sup, sub) {
            let why = self.both(why, back);
            self.push(Job::Equal(sub, sup), why);
            return Ok(());
        }
        self.state.announce_edge(sub, sup, why);
        if let Some(lower) = self.state.store.unknown(sub) {
            self.state.add_bound(lower, Direction::Up, (sup, why));
            if let Some(high) = high {
                self.keep_below(lower, high, why)?;
                self.spread(lower, sup, why);
            }
        }
        if let Some(upper) = self.state.store.unknown(sup) {
            self.state.add_bound(upper, Direction::Down, (sub, why));
            for at in 0..self.state.facts(upper).spreading.len() {
                let Spreading { bound, why: onward, .. } = self.state.facts(upper).spreading[at];
                let why = self.both(why, onward);
                self.push(Job::Below(sub, bound), why);
            }
            let floor = match (low, self.state.store.unknown(sub)) {
                (Some(low), _) => {
                    Some((self.state.store.classes.floor(smallvec![low]), Reasons::given()))
                }
                (None, lower) => lower.and_then(|lower| self.state.facts(lower).floor),
            };
            if let Some((floor, before)) = floor {
                let why = self.both(before, why);
                self.raise(upper, floor, why)?;
            }
        }
        Ok(())
    }

    /// ```text
    ///  S has the view C[.. A ..]    A is related to B by C's variance
    ///  --------------------------------------------------------------
    ///                        S <: C[.. B ..]
    /// ```
    fn decompose(&mut self, sub: TypeId, sup: TypeId, class: Class, why: Why) -> Result<(), Stop> {
        let store = &mut self.state.store;
        let (Some(view), Some(head)) = (store.view(sub, class), store.classes.head(class)) else {
            return Err(Stop::Clash(Fault::Flow(sub, sup), why));
        };
        let spread = head.labels_spread().unwrap_or(Direction::Down);
        let (source, target) = spread.orient(view, sup);
        for (key, part) in self.parts(source) {
            let others = self.state.store.known(target).map_or(&[][..], |known| &known.parts);
            let Ok(at) = others.binary_search_by_key(&key, |other| other.0) else {
                return Err(Stop::Clash(Fault::Lacks(target, key), why));
            };
            let (low, high) = spread.orient(part, others[at].1);
            let job = match head.variance(&self.state.store.classes.theory, key) {
                _ if low == high => continue,
                Variance::Covariant => Job::Below(low, high),
                Variance::Contravariant => Job::Below(high, low),
                Variance::Invariant => Job::Equal(low, high),
            };
            let why = self.state.reasons.decomposed(why, Descent { lower: sub, view, key });
            self.push(job, why);
        }
        Ok(())
    }

    pub(super) fn parts(&self, id: TypeId) -> Parts {
        self.state.store.known(id).map_or_else(Parts::new, |known| known.parts.clone())
    }

    /// An unknown is above one of these classes.
    fn raise(&mut self, unknown: UnknownId, floor: Floor, why: Why) -> Result<(), Stop> {
        let facts = self.state.facts(unknown);
        if facts.value.is_some() {
            return Ok(());
        }
        let old = facts.floor;
        let joined = old.map_or(floor, |old| self.state.store.classes.join(old.0, floor));
        let mut why = match old {
            Some(old) if old.0 == joined => return Ok(()),
            Some(old) if joined != floor => self.both(old.1, why),
            _ => why,
        };
        let mut members = Antichain::from_slice(self.state.store.classes.members(joined));
        let above: SmallVec<[_; 4]> = self.state.known_bounds(unknown, Direction::Up).collect();
        for &(bound, onward) in &above {
            let (store, count) = (&self.state.store, members.len());
            members.retain(|class| {
                store.class(bound).is_some_and(|it| store.classes.is_below(*class, it))
            });
            if members.len() < count {
                why = self.both(why, onward);
            }
        }
        self.set_floor(unknown, members, why)?;
        if old.is_none() && self.state.store.classes.theory.has_bot() {
            above.into_iter().for_each(|(bound, onward)| self.spread(unknown, bound, onward));
        }
        Ok(())
    }

    /// An unknown is below this class.
    fn keep_below(&mut self, unknown: UnknownId, ceiling: Class, why: Why) -> Result<(), Stop> {
        let Some((floor, before)) = self.state.facts(unknown).floor else { return Ok(()) };
        let classes = &self.state.store.classes;
        let fitting =
            classes.members(floor).iter().copied().filter(|&it| classes.is_below(it, ceiling));
        let members: Antichain = fitting.collect();
        if members.len() == classes.members(floor).len() {
            return Ok(());
        }
        let why = self.both(before, why);
        self.set_floor(unknown, members, why)
    }

    fn set_floor(&mut self, unknown: UnknownId, members: Antichain, why: Why) -> Result<(), Stop> {
        if members.is_empty() {
            return Err(Stop::Clash(Fault::NoType(unknown), why));
        }
        let floor = self.state.store.classes.floor(members);
        self.state.set_floor(unknown, floor, why);
        for at in 0..self.state.facts(unknown).bounds[Direction::Up as usize].len() {
            let (upper, onward) = self.state.facts(unknown).bounds[Direction::Up as usize][at];
            if let Some(upper) = self.state.open(upper) {
                let why = self.both(why, onward);
                self.push(Job::Raise(upper, floor), why);
            }
        }
        Ok(())
    }

    /// Passes a known upper bound on to all that is below an unknown. A second bound of one class
    /// makes the unknown's own view, below both. That exists only if the unknown is not `Bot`.
    fn spread(&mut self, unknown: UnknownId, bound: TypeId, mut why: Why) {
        let (store, facts) = (&self.state.store, self.state.facts(unknown));
        let Some((class, head)) =
            store.class(bound).and_then(|it| Some((it, store.classes.head(it)?)))
        else {
            return;
        };
        let is_inhabited = match facts.floor {
            Some((_, why)) if store.classes.theory.has_bot() => why,
            None if store.classes.theory.has_bot() => return,
            _ => Reasons::given(),
        };
        let same_class = |other: &&Spreading| store.class(other.bound) == Some(class);
        let earlier =
            facts.spreading.iter().rfind(same_class).filter(|_| head.labels_spread().is_none());
        let mut spreading = Spreading { bound, why, is_own: false };
        if let Some(&earlier) = earlier {
            let variance = |key: Key| head.variance(&store.classes.theory, key);
            let shared = self.parts(earlier.bound);
            let variant: SmallVec<[Key; 2]> = shared
                .iter()
                .map(|it| it.0)
                .filter(|&key| variance(key) != Variance::Invariant)
                .collect();
            if earlier.bound == bound {
                return;
            }
            why = self.both(earlier.why, why);
            why = self.both(is_inhabited, why);
            if earlier.is_own || variant.is_empty() {
                self.push(Job::Below(earlier.bound, bound), why);
                return;
            }
            if let Some(mut own) = self.arguments(unknown, class, &variant, earlier.bound) {
                own.extend(shared.into_iter().filter(|part| !variant.contains(&part.0)));
                own.sort_unstable();
                let (id, view) =
                    (self.state.store.identity(unknown).id, self.state.store.compose(class, own));
                for (sub, sup) in [(view, earlier.bound), (view, bound), (id, view)] {
                    self.push(Job::Below(sub, sup), why);
                }
                spreading = Spreading { bound: view, why, is_own: true };
            }
        }
        self.state.add_spreading(unknown, spreading);
        for at in 0..self.state.facts(unknown).bounds[Direction::Down as usize].len() {
            let (lower, before) = self.state.facts(unknown).bounds[Direction::Down as usize][at];
            let why = self.both(before, spreading.why);
            self.push(Job::Below(lower, spreading.bound), why);
        }
    }

    /// The unknowns for the arguments of an unknown at these keys, unless they would be too deep.
    /// A step that follows one of the problem's own terms for the first time does not count.
    pub(super) fn arguments(
        &mut self,
        owner: UnknownId,
        class: Class,
        keys: &[Key],
        guide: TypeId,
    ) -> Option<Parts> {
        let state = &mut self.state;
        let mut path = std::iter::successors(Some(owner), |&it| state.store.identity(it).owner);
        let is_free = state.store.known(guide).is_some_and(|known| known.is_given)
            && path.all(|outer| state.facts(outer).guide != Some(guide));
        let depth = state.facts(owner).depth + u32::from(!is_free);
        if depth > self.limit && !keys.is_empty() {
            return None;
        }
        let parts: Parts =
            keys.iter().map(|&key| (key, state.store.argument(owner, class, key))).collect();
        state.admit_unknowns();
        for unknown in parts
            .iter()
            .filter_map(|part| state.store.unknown(part.1))
            .collect::<SmallVec<[_; 2]>>()
        {
            state.set_origin(unknown, depth, guide);
        }
        Some(parts)
    }

    fn unify(&mut self, a: TypeId, b: TypeId, why: Why) -> Result<(), Stop> {
        let (a, b, why) = self.resolve(a, b, why);
        let state = &self.state;
        let weight =
            |it: UnknownId| state.facts(it).bounds.iter().map(SmallVec::len).sum::<usize>();
        match (state.store.get(a), state.store.get(b)) {
            _ if a == b => Ok(()),
            (&Type::Unknown(x), &Type::Unknown(y)) if weight(x) > weight(y) => self.bind(y, a, why),
            (&Type::Unknown(x), _) => self.bind(x, b, why),
            (_, &Type::Unknown(y)) => self.bind(y, a, why),
            (Type::Known(x), Type::Known(y)) => {
                let has_same_keys = x.parts.iter().map(|it| it.0).eq(y.parts.iter().map(|it| it.0));
                if x.class != y.class || !has_same_keys {
                    return Err(Stop::Clash(Fault::Different(a, b), why));
                }
                if self.state.meet_goal(Goal::Equal(a, b), why) {
                    for ((key, x), (_, y)) in self.parts(a).into_iter().zip(self.parts(b)) {
                        let why =
                            self.state.reasons.decomposed(why, Descent { lower: a, view: a, key });
                        self.push(Job::Equal(x, y), why);
                    }
                }
                Ok(())
            }
        }
    }

    /// Gives an unknown a value, which takes over its bounds.
    fn bind(&mut self, unknown: UnknownId, value: TypeId, why: Why) -> Result<(), Stop> {
        self.confine(value, unknown, why)?;
        self.state.set_value(unknown, (value, why));
        let id = self.state.store.identity(unknown).id;
        for side in [Direction::Down, Direction::Up] {
            for at in 0..self.state.facts(unknown).bounds[side as usize].len() {
                let (bound, why) = self.state.facts(unknown).bounds[side as usize][at];
                let (sub, sup) = side.orient(id, bound);
                self.push(Job::Below(sub, sup), why);
            }
        }
        Ok(())
    }

    /// The occurs check and the scope check, for giving an unknown a value.
    fn confine(&mut self, value: TypeId, unknown: UnknownId, why: Why) -> Result<(), Stop> {
        let (scope, narrowed) = self.state.scope(unknown);
        let mut pending: SmallVec<[_; 8]> = smallvec![(value, why)];
        let mut seen = Set::default();
        while let Some((id, why)) = pending.pop() {
            let (id, inner) = self.state.resolve(id);
            let why = self.both(why, inner);
            let store = &self.state.store;
            match store.get(id) {
                &Type::Unknown(other)
                    if other == unknown && !store.classes.theory.is_recursive() =>
                {
                    return Err(Stop::Clash(Fault::Occurs(unknown), why));
                }
                &Type::Unknown(other) if self.state.scope(other).0 > scope => {
                    let why = self.both(why, narrowed);
                    self.state.set_scope(other, scope, why);
                }
                Type::Known(known) if store.classes.scope(known.class) > scope => {
                    return Err(Stop::Clash(Fault::Escape(id, unknown), self.both(why, narrowed)));
                }
                Type::Known(known) if !known.is_constant && seen.insert(id) => {
                    pending.extend(known.parts.iter().map(|part| (part.1, why)));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
