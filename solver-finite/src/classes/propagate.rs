//! What follows from the constraints and the choices so far.
//!
//! 1. Two known types are decomposed through the lower one's view. Invariant parts are unified.
//! 2. The lowest classes that an unknown can have rise along the edges.
//! 3. Once it cannot be `Bot`, its upper bounds with parts spread downward, one for each class.

use std::collections::VecDeque;

use smallvec::{SmallVec, smallvec};
use solver_core::{Direction, Key, Meter, Unknown, Variance};

use super::class::{Antichain, AntichainId, Class};
use super::reasons::{Descent, Reasons, Why};
use super::state::{Goal, Spreading, State};
use super::store::{Parts, Type, TypeId, UnknownId};

#[derive(Clone, Copy, Debug)]
pub(super) enum Job {
    Below(TypeId, TypeId),
    Equal(TypeId, TypeId),
    Raise(UnknownId, AntichainId),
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

pub(super) enum Halt {
    Clash(Fault, Why),
    /// The part has taken all the steps that it may.
    Spent,
    Budget(Unknown),
}

pub(super) struct Propagator<'a> {
    pub(super) state: State,
    /// No unknown is made deeper than this.
    pub(super) limit: u32,
    /// Whether a step that follows one of the problem's own terms for the first time adds no depth.
    pub(super) has_free_steps: bool,
    pub(super) steps_left: usize,
    /// The unknowns whose values were too large to search for a cycle when they got them.
    pub(super) unchecked: Vec<UnknownId>,
    jobs: VecDeque<(Job, Why)>,
    meter: &'a Meter,
}

impl<'a> Propagator<'a> {
    pub(super) fn new(state: State, meter: &'a Meter) -> Self {
        let (unchecked, jobs) = Default::default();
        Propagator { state, limit: 0, has_free_steps: true, steps_left: 0, unchecked, jobs, meter }
    }

    /// Equalities go first: they spare the work on one of two unknowns.
    #[inline]
    pub(super) fn push(&mut self, job: Job, why: Why) {
        match job {
            Job::Equal(..) => self.jobs.push_front((job, why)),
            _ => self.jobs.push_back((job, why)),
        }
    }

    pub(super) fn run(&mut self) -> Result<(), Halt> {
        while let Some((job, why)) = self.jobs.pop_front() {
            let outcome = self.step().and_then(|()| match job {
                Job::Below(sub, sup) => self.relate(sub, sup, why),
                Job::Equal(a, b) => self.unify(a, b, why),
                Job::Raise(unknown, lowest) => self.raise(unknown, lowest, why),
            });
            outcome.inspect_err(|_| self.jobs.clear())?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn step(&mut self) -> Result<(), Halt> {
        // One step can queue many jobs, so those count before they are done.
        if self.steps_left <= self.jobs.len() {
            return Err(Halt::Spent);
        }
        self.steps_left -= 1;
        let bytes = self.state.memory() + self.jobs.len() * size_of::<(Job, Why)>();
        self.meter.hold(bytes, "the search for classes").map_err(Halt::Budget)
    }

    #[inline]
    pub(super) fn both(&mut self, first: Why, second: Why) -> Why {
        self.state.reasons.both(first, second)
    }

    /// Both ends without their values, and the reason for all of it.
    #[inline]
    fn resolve(&mut self, a: TypeId, b: TypeId, why: Why) -> (TypeId, TypeId, Why) {
        let ((a, before), (b, after)) = (self.state.resolve(a), self.state.resolve(b));
        let why = self.both(before, why);
        (a, b, self.both(why, after))
    }

    fn relate(&mut self, sub: TypeId, sup: TypeId, why: Why) -> Result<(), Halt> {
        let (sub, sup, why) = self.resolve(sub, sup, why);
        let store = &self.state.store;
        let (low, high) = (store.class(sub), store.class(sup));
        if sub == sup || low == Some(Class::Bot) || high == Some(Class::Top) {
            return Ok(());
        }
        if let (Some(low), Some(high)) = (low, high) {
            if !store.classes.is_below(low, high) {
                return Err(Halt::Clash(Fault::Flow(sub, sup), why));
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
            let lowest = match (low, self.state.store.unknown(sub)) {
                (Some(low), _) => {
                    Some((self.state.store.classes.intern(smallvec![low]), Reasons::given()))
                }
                (None, lower) => lower.and_then(|lower| self.state.facts(lower).lowest),
            };
            if let Some((lowest, before)) = lowest {
                let why = self.both(before, why);
                self.raise(upper, lowest, why)?;
            }
        }
        Ok(())
    }

    /// ```text
    ///  S has the view C[.. A ..]    A is related to B by C's variance
    ///  --------------------------------------------------------------
    ///                        S <: C[.. B ..]
    /// ```
    fn decompose(&mut self, sub: TypeId, sup: TypeId, class: Class, why: Why) -> Result<(), Halt> {
        let store = &mut self.state.store;
        let (Some(view), Some(head)) = (store.view(sub, class), store.classes.head(class)) else {
            return Err(Halt::Clash(Fault::Flow(sub, sup), why));
        };
        let spread = head.labels_spread().unwrap_or(Direction::Down);
        let (source, target) = spread.orient(view, sup);
        for (key, part) in self.parts(source) {
            let others = self.state.store.known(target).map_or(&[][..], |known| &known.parts);
            let Ok(at) = others.binary_search_by_key(&key, |other| other.0) else {
                return Err(Halt::Clash(Fault::Lacks(target, key), why));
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
    fn raise(&mut self, unknown: UnknownId, lowest: AntichainId, why: Why) -> Result<(), Halt> {
        let facts = self.state.facts(unknown);
        if facts.value.is_some() {
            return Ok(());
        }
        let old = facts.lowest;
        let joined = old.map_or(lowest, |old| self.state.store.classes.join(old.0, lowest));
        let mut why = match old {
            Some(old) if old.0 == joined => return Ok(()),
            Some(old) if joined != lowest => self.both(old.1, why),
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
        self.set_lowest(unknown, members, why)?;
        if old.is_none() && self.state.store.classes.theory.has_bot() {
            above.into_iter().for_each(|(bound, onward)| self.spread(unknown, bound, onward));
        }
        Ok(())
    }

    /// An unknown is below this class.
    fn keep_below(&mut self, unknown: UnknownId, upper: Class, why: Why) -> Result<(), Halt> {
        let Some((lowest, before)) = self.state.facts(unknown).lowest else { return Ok(()) };
        let classes = &self.state.store.classes;
        let fitting =
            classes.members(lowest).iter().copied().filter(|&it| classes.is_below(it, upper));
        let members: Antichain = fitting.collect();
        if members.len() == classes.members(lowest).len() {
            return Ok(());
        }
        let why = self.both(before, why);
        self.set_lowest(unknown, members, why)
    }

    fn set_lowest(&mut self, unknown: UnknownId, members: Antichain, why: Why) -> Result<(), Halt> {
        if members.is_empty() {
            return Err(Halt::Clash(Fault::NoType(unknown), why));
        }
        let lowest = self.state.store.classes.intern(members);
        self.state.set_lowest(unknown, lowest, why);
        for at in 0..self.state.facts(unknown).bounds[Direction::Up as usize].len() {
            let (upper, onward) = self.state.facts(unknown).bounds[Direction::Up as usize][at];
            if let Some(upper) = self.state.open(upper) {
                let why = self.both(why, onward);
                self.push(Job::Raise(upper, lowest), why);
            }
        }
        Ok(())
    }

    /// This is not the unifier of equalities: a value takes over its unknown's bounds, and each
    /// binding is on the search's trail with the choices behind it.
    fn unify(&mut self, a: TypeId, b: TypeId, why: Why) -> Result<(), Halt> {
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
                    return Err(Halt::Clash(Fault::Different(a, b), why));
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
    fn bind(&mut self, unknown: UnknownId, value: TypeId, why: Why) -> Result<(), Halt> {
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
}
