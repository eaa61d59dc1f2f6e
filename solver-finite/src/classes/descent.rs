//! Proving by infinite descent that no finite type fits an unknown.
//!
//! A [profile](super::profile) is a set of bounds on one sought type, which they may mention: `t <: Gives[t]`.
//! Each class that the type could have leaves a profile for each of its arguments. A profile can be
//! met by a finite type only if, for some class, all of those can. So the profiles that can be met
//! are a least fixed point, as in the emptiness test of a tree automaton.
//!
//! With `'p <: Gives['p]` and `'q <: Gives['q]`, a type above both must be a `Gives`, whose argument
//! is again above both. That profile has no other way out, and so is never met.
//!
//! A profile forgets how an argument is tied to its siblings. That only makes it easier to meet, so
//! a failure is a proof.
//!
//! Where the unknown is inside its own bounds, there are two [`Reading`]s of those, and each proves
//! what the other cannot.

use smallvec::SmallVec;
use solver_core::{Direction, Head, Key, Step};

use super::class::Class;
use super::nogoods::{Blame, Grounds};
use super::numbering::Numbering;
use super::options::Target;
use super::profile::{Profile, Reading, SIDES};
use super::propagate::{Halt, Job, Propagator};
use super::reasons::{Reasons, Why};
use super::store::{Parts, TypeId, UnknownId};

/// One proof may take this many steps. Those that succeed mostly take under a thousand.
const STEPS_PER_PROOF: usize = 20_000;

/// For one class, the step into each argument with the number of its profile.
type Arguments = SmallVec<[(Step, u32); 2]>;

struct Prover<'p, 'a> {
    propagator: &'p mut Propagator<'a>,
    reading: Reading,
    sought: UnknownId,
    /// The unknown's scope, which its parts have too.
    scope: (u32, Why),
    profiles: Numbering<Profile>,
    /// For each profile that has been expanded, the classes that propagation accepts.
    options: Vec<Vec<Arguments>>,
    levels: Vec<usize>,
}

impl Propagator<'_> {
    /// The choices under which an open unknown can have no finite value, if that is proved within
    /// the `allowance` of steps. The state is left as it was.
    pub(super) fn blame_by_descent(
        &mut self,
        unknown: UnknownId,
        allowance: &mut usize,
    ) -> Result<Option<Blame>, Halt> {
        match self.descend(unknown, Reading::Fixed, allowance)? {
            None => self.descend(unknown, Reading::Sought, allowance),
            proved => Ok(proved),
        }
    }

    fn descend(
        &mut self,
        unknown: UnknownId,
        reading: Reading,
        allowance: &mut usize,
    ) -> Result<Option<Blame>, Halt> {
        if *allowance == 0 || self.state.store.classes.theory.is_recursive() {
            return Ok(None);
        }
        let (sought, scope) = (self.state.store.placeholder(0), self.state.scope(unknown));
        self.state.admit_unknowns();
        let (mark, steps) = (self.state.mark(), STEPS_PER_PROOF.min(*allowance));
        let steps_of_search = std::mem::replace(&mut self.steps_left, steps);
        let (profiles, options, levels) = Default::default();
        let outcome =
            Prover { propagator: self, reading, sought, scope, profiles, options, levels }
                .run(unknown);
        *allowance -= steps - std::mem::replace(&mut self.steps_left, steps_of_search);
        self.state.undo(mark);
        match outcome {
            Err(Halt::Spent) => Ok(None),
            outcome => outcome,
        }
    }
}

impl Prover<'_, '_> {
    fn run(mut self, unknown: UnknownId) -> Result<Option<Blame>, Halt> {
        self.rely_on(self.scope.1);
        let identity = self.propagator.state.store.identity(unknown);
        self.profile_of(identity.id)?;
        while let Some(profile) = self.profiles.items().get(self.options.len()).cloned() {
            let mark = self.propagator.state.mark();
            let options = self.expand(&profile)?;
            self.propagator.state.undo(mark);
            self.options.push(options);
            // A verdict often needs only the first few profiles, so look for one now and then.
            if !self.options.len().is_power_of_two()
                && self.options.len() < self.profiles.items().len()
            {
                continue;
            }
            if self.can_be_met(false)[0] {
                return Ok(None);
            }
            let can_be_met = self.can_be_met(true);
            if !can_be_met[0] {
                let endless = self.cycle(&can_be_met).map(|cycle| (identity.term, cycle));
                let grounds = Grounds { is_limited: false, endless };
                return Ok(Some(Blame { levels: self.levels, grounds }));
            }
        }
        Ok(None)
    }

    fn rely_on(&mut self, why: Why) {
        self.levels.extend(self.propagator.state.reasons.blame(why));
    }

    /// Propagates what has been pushed, and says whether it can hold.
    fn holds(&mut self) -> Result<bool, Halt> {
        match self.propagator.run() {
            Err(Halt::Clash(_, why)) => {
                self.rely_on(why);
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }

    /// The options of a profile. The caller must undo what this adds to the state.
    fn expand(&mut self, profile: &Profile) -> Result<Vec<Arguments>, Halt> {
        let needs_nothing = vec![Arguments::new()];
        let id = self.propagator.state.store.identity(self.sought).id;
        self.propagator.state.set_scope(self.sought, self.scope.0, self.scope.1);
        for &(side, bound) in profile {
            let (sub, sup) = SIDES[side].orient(id, bound);
            self.propagator.push(Job::Below(sub, sup), Reasons::given());
        }
        if !self.holds()? {
            return Ok(Vec::new());
        }
        let (value, why) = self.propagator.state.resolve(id);
        self.rely_on(why);
        let Some(unknown) = self.propagator.state.open(value) else {
            return Ok(vec![self.profiles_of_parts(value)?]);
        };
        if self.propagator.state.facts(unknown).first_known == [None; 2] {
            return Ok(needs_nothing);
        }
        let confinement = self.propagator.confinement(unknown);
        self.rely_on(confinement);
        let target = Target { unknown, side: Direction::Down, must_be_base: false };
        let mut classes = self.propagator.classes(target, true);
        // One that has no arguments ends the matter.
        classes.sort_by_key(|&class| self.propagator.state.store.classes.head(class).is_some());
        let mut options = Vec::new();
        for class in classes {
            let mark = self.propagator.state.mark();
            let generic = self.assume_class(unknown, class);
            if self.holds()? {
                options.push(self.profiles_of_parts(generic)?);
            }
            self.propagator.state.undo(mark);
            if options.last().is_some_and(Arguments::is_empty) {
                return Ok(needs_nothing);
            }
        }
        Ok(options)
    }

    /// Pushes that an unknown has this class, and gives a type with the parts that it then has.
    fn assume_class(&mut self, unknown: UnknownId, class: Class) -> TypeId {
        let propagator = &mut *self.propagator;
        let head = propagator.state.store.classes.head(class);
        let spread = head.and_then(Head::labels_spread);
        let keys = match (head, spread) {
            (_, Some(spread)) => propagator.required_labels(unknown, class, spread),
            (Some(head), None) => {
                (0..head.arity(&propagator.state.store.classes.theory)).map(Key::at).collect()
            }
            (None, None) => Vec::new(),
        };
        let store = &mut propagator.state.store;
        let parts = keys.into_iter().map(|key| (key, store.argument(self.sought, class, key)));
        let parts: Parts = parts.collect();
        let (id, generic) = (store.identity(unknown).id, store.compose(class, parts));
        propagator.state.admit_unknowns();
        let Some(spread) = spread else {
            propagator.push(Job::Equal(id, generic), Reasons::given());
            return generic;
        };
        // A record may have more fields than it must. So these lie between it and its upper bounds.
        let (sub, sup) = spread.orient(generic, id);
        propagator.push(Job::Below(sub, sup), Reasons::given());
        for (bound, why) in Vec::from_iter(propagator.state.known_bounds(unknown, spread.flip())) {
            if let Some(view) = propagator.state.store.view(bound, class) {
                let (sub, sup) = spread.orient(view, generic);
                propagator.push(Job::Below(sub, sup), why);
            }
        }
        generic
    }

    fn profiles_of_parts(&mut self, id: TypeId) -> Result<Arguments, Halt> {
        let store = &self.propagator.state.store;
        let mut arguments = Arguments::new();
        if let Some(head) = store.class(id).and_then(|class| store.classes.head(class)) {
            for (key, part) in self.propagator.parts(id) {
                arguments.push((head.step(key), self.profile_of(part)?));
            }
        }
        Ok(arguments)
    }

    /// The number of the profile that a type has in the present state.
    fn profile_of(&mut self, id: TypeId) -> Result<u32, Halt> {
        let (profile, why) = self.propagator.profile(id, self.reading)?;
        self.rely_on(why);
        Ok(self.profiles.number(profile))
    }

    /// For each profile, whether a finite type can meet it, if those that are yet to be expanded can
    /// or cannot.
    fn can_be_met(&self, unexpanded: bool) -> Vec<bool> {
        let mut is_met = vec![false; self.options.len()];
        is_met.resize(self.profiles.items().len(), unexpanded);
        self.saturate(is_met, |options, is_met| {
            options.iter().any(|arguments| arguments.iter().all(|it| is_met[it.1 as usize]))
        })
    }

    /// Marks each profile whose options meet a `condition`, until there is no more to mark.
    fn saturate(
        &self,
        mut marked: Vec<bool>,
        condition: impl Fn(&[Arguments], &[bool]) -> bool,
    ) -> Vec<bool> {
        loop {
            let mut has_changed = false;
            for (profile, options) in self.options.iter().enumerate().rev() {
                if !marked[profile] && condition(options, &marked) {
                    (marked[profile], has_changed) = (true, true);
                }
            }
            if !has_changed {
                return marked;
            }
        }
    }

    /// The steps of a cycle that the first profile leads to, unless it fails for infinite types too.
    fn cycle(&self, can_be_met: &[bool]) -> Option<Vec<Step>> {
        let is_closed = |arguments: &Arguments, clashes: &[bool]| {
            arguments.iter().any(|argument| clashes[argument.1 as usize])
        };
        let clashes = self.saturate(vec![false; can_be_met.len()], |options, clashes| {
            options.iter().all(|arguments| is_closed(arguments, clashes))
        });
        let (mut path, mut steps) = (vec![0], Vec::new());
        loop {
            let options = self.options[path[steps.len()] as usize].iter();
            let mut open = options.filter(|arguments| !is_closed(arguments, &clashes)).flatten();
            let &(step, next) = open.find(|argument| !can_be_met[argument.1 as usize])?;
            steps.push(step);
            if let Some(start) = path.iter().position(|&earlier| earlier == next) {
                return Some(steps.split_off(start));
            }
            path.push(next);
        }
    }
}
