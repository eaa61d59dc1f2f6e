//! The values to try for an unknown, the best first.
//!
//! The comments speak of the least solution; `prefer: greatest` is the mirror image.

use smallvec::SmallVec;
use solver_core::{Direction, Head, Key, Variance};

use super::class::Class;
use super::propagate::Propagator;
use super::reasons::Why;
use super::state::Fact;
use super::store::{Parts, TypeId, UnknownId};

/// Every set of labels is tried where at most this many are in doubt, which makes 64 sets.
const MOST_FREE_LABELS: usize = 6;

/// What is being chosen for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub(super) unknown: UnknownId,
    /// The side of the bounds that it should be close to, if it has any there.
    pub(super) side: Direction,
    /// Whether it is an operand of a meet or join.
    pub(super) must_be_base: bool,
}

/// Some values, and whether they cover all types of their class that could do.
pub(super) struct Values {
    pub(super) types: SmallVec<[TypeId; 2]>,
    pub(super) is_complete: bool,
}

impl Propagator<'_> {
    /// The known bound that guides the choice, and its side.
    fn guide(&self, target: Target) -> Option<(Fact, Direction)> {
        let first_known = self.state.facts(target.unknown).first_known;
        [target.side, target.side.flip()]
            .into_iter()
            .find_map(|side| Some((first_known[side as usize]?, side)))
    }

    /// The most specific classes that are left, or with `all` every class, in that order.
    pub(super) fn classes(&self, target: Target, all: bool) -> SmallVec<[Class; 4]> {
        let (state, classes) = (&self.state, &self.state.store.classes);
        let lowest = state.facts(target.unknown).lowest.map(|(lowest, _)| classes.members(lowest));
        let uppers = || {
            state
                .known_bounds(target.unknown, Direction::Up)
                .filter_map(|it| state.store.class(it.0))
        };
        let has_upper = state.facts(target.unknown).first_known[Direction::Up as usize].is_some();
        let mut found: SmallVec<[Class; 4]> = SmallVec::new();
        match lowest {
            Some(lowest) if target.side == Direction::Down || !has_upper => match all {
                true => found.extend(classes.cone(lowest, Direction::Up)),
                false => found.extend_from_slice(lowest),
            },
            _ if has_upper => {
                let least = uppers().reduce(|a, b| if classes.is_below(b, a) { b } else { a });
                if classes.theory.has_bot() && target.side == Direction::Down {
                    found.push(Class::Bot);
                }
                match all {
                    true => found.extend(classes.cone(least.as_slice(), Direction::Down)),
                    false => found.extend(least),
                }
            }
            // Only an operand is chosen for before it has a bound.
            _ => found.extend(
                classes.theory.order().bases().filter(|_| all).map(|it| classes.of_base(it)),
            ),
        }
        let scope = state.scope(target.unknown).0;
        found.retain(|&mut class| {
            classes.scope(class) <= scope
                && (!target.must_be_base || classes.base(class).is_some())
                && lowest
                    .is_none_or(|lowest| lowest.iter().any(|&low| classes.is_below(low, class)))
                && uppers().all(|high| classes.is_below(class, high))
        });
        found
    }

    /// Why no other classes and values will do than those that are offered.
    pub(super) fn confinement(&mut self, unknown: UnknownId) -> Why {
        let state = &mut self.state;
        let mut reasons = Vec::from_iter(state.facts(unknown).lowest.map(|lowest| lowest.1));
        for side in [Direction::Down, Direction::Up] {
            let has_labels = |bound: &Fact| {
                let head = state.store.class(bound.0).and_then(|it| state.store.classes.head(it));
                head.is_some_and(|head| head.labels_spread().is_some())
            };
            let bounds = state.known_bounds(unknown, side).enumerate();
            let used =
                bounds.filter(|(at, bound)| side == Direction::Up || *at == 0 || has_labels(bound));
            reasons.extend(used.map(|(_, bound)| bound.1));
        }
        let narrowed = state.scope(unknown).1;
        reasons.into_iter().fold(narrowed, |all, why| state.reasons.both(all, why))
    }

    pub(super) fn values(&mut self, target: Target, class: Class) -> Values {
        let (unknown, mut values) =
            (target.unknown, Values { types: SmallVec::new(), is_complete: true });
        let (Some(head), Some(((guide, _), side))) =
            (self.state.store.classes.head(class), self.guide(target))
        else {
            values.types.push(self.state.store.compose(class, Parts::new()));
            return values;
        };
        let theory = self.state.store.classes.theory.clone();
        let keys: SmallVec<[Key; 4]> = (0..head.arity(&theory)).map(Key::at).collect();
        let is_invariant = |&key: &Key| head.variance(&theory, key) == Variance::Invariant;
        let lower = self.state.facts(unknown).first_known[Direction::Down as usize];
        if let Some((lower, _)) =
            lower.filter(|_| head.labels_spread().is_none() && keys.iter().all(is_invariant))
        {
            // No other type of this class is above that bound.
            values.types.extend(self.state.store.view(lower, class));
            return values;
        }
        let view = match side {
            Direction::Down => self.state.store.view(guide, class),
            Direction::Up => {
                Some(guide).filter(|&guide| self.state.store.class(guide) == Some(class))
            }
        };
        // Taking one of several bounds would force the others below it, and widen other unknowns.
        let is_alone = self.has_one_bound(unknown, side);
        values.types.extend(view.filter(|_| is_alone));
        let key_sets = match head.labels_spread() {
            None => vec![keys.to_vec()],
            Some(spread) => self.label_sets(unknown, head, spread, side, &mut values.is_complete),
        };
        let mut is_too_deep = false;
        for keys in key_sets {
            match self.arguments(unknown, class, &keys, guide) {
                Some(parts) => values.types.push(self.state.store.compose(class, parts)),
                None => is_too_deep = true,
            }
        }
        if is_too_deep {
            values.is_complete = false;
            values.types.extend(view.filter(|_| !is_alone));
        }
        if theory.is_recursive() && self.state.facts(unknown).depth > 0 {
            self.offer_folds(unknown, class, &mut values.types);
        }
        values
    }

    fn has_one_bound(&self, unknown: UnknownId, side: Direction) -> bool {
        // An unknown that has got a value stands in the list a second time, as that value.
        let bounds = self.state.facts(unknown).bounds[side as usize].iter();
        let is_current = |bound: &&Fact| {
            self.state.store.known(bound.0).is_some() || self.state.open(bound.0).is_some()
        };
        bounds.filter(is_current).nth(1).is_none()
    }

    /// With recursive types, a part that follows a bound again may be a type that it lies inside.
    fn offer_folds(&mut self, unknown: UnknownId, class: Class, types: &mut SmallVec<[TypeId; 2]>) {
        let mut inner = unknown;
        while let Some(outer) = self.state.store.identity(inner).owner {
            let (value, _) = self.state.resolve(self.state.store.identity(outer).id);
            if self.state.store.class(value) == Some(class) {
                types.insert(0, value);
            }
            inner = outer;
        }
    }

    /// The labels of each of an unknown's known bounds on one side that has this class.
    fn labels_of_bounds(
        &mut self,
        unknown: UnknownId,
        class: Class,
        side: Direction,
    ) -> Vec<Vec<Key>> {
        let mut labels = Vec::new();
        for (bound, _) in Vec::from_iter(self.state.known_bounds(unknown, side)) {
            if let Some(view) = self.state.store.view(bound, class) {
                labels.push(self.parts(view).iter().map(|part| part.0).collect());
            }
        }
        labels
    }

    /// The labels that an unknown must have if it is a record or variant, whose labels `spread`.
    pub(super) fn required_labels(
        &mut self,
        unknown: UnknownId,
        class: Class,
        spread: Direction,
    ) -> Vec<Key> {
        let mut required = self.labels_of_bounds(unknown, class, spread.flip()).concat();
        required.sort_unstable();
        required.dedup();
        required
    }

    /// The sets of labels that a record or variant can have, those closest to `side` first.
    fn label_sets(
        &mut self,
        unknown: UnknownId,
        head: Head,
        spread: Direction,
        side: Direction,
        is_complete: &mut bool,
    ) -> Vec<Vec<Key>> {
        let class = Class::Structural(head);
        let required = self.required_labels(unknown, class, spread);
        let common = self.labels_of_bounds(unknown, class, spread).into_iter().reduce(
            |mut common, labels| {
                common.retain(|label| labels.binary_search(label).is_ok());
                common
            },
        );
        let wants_all = side == spread && common.is_some();
        let mut free = common.unwrap_or_else(|| self.state.store.labels(head));
        free.retain(|label| required.binary_search(label).is_err());
        let with = |extra: &mut dyn Iterator<Item = Key>| {
            let mut labels: Vec<Key> = required.iter().copied().chain(extra).collect();
            labels.sort_unstable();
            labels
        };
        let mut sets: Vec<Vec<Key>> = if free.len() <= MOST_FREE_LABELS {
            let subset = |bits: usize| {
                with(&mut (0..free.len()).filter(|at| bits >> at & 1 == 1).map(|at| free[at]))
            };
            (0..1 << free.len()).map(subset).collect()
        } else {
            *is_complete = false;
            vec![required.clone(), with(&mut free.iter().copied())]
        };
        sets.sort_by_key(Vec::len);
        if wants_all {
            sets.reverse();
        }
        sets
    }
}
