//! Passing an unknown's upper bounds with parts on to all that lies below it.
//!
//! With m lower and n upper bounds that would make m × n goals. So upper bounds of one class are
//! first gathered under the unknown's *own view*, which has new unknowns for its arguments.

use smallvec::{SmallVec, smallvec};
use solver_core::{Direction, Head, Key, Variance};

use super::class::Class;
use super::propagate::{Job, Propagator};
use super::reasons::{Reasons, Why};
use super::state::Spreading;
use super::store::{Parts, TypeId, UnknownId};

/// So many records spread as they are, which needs no new unknown. Later ones are gathered, field
/// by field.
const MOST_RECORDS: usize = 8;

impl Propagator<'_> {
    /// Spreads a known upper bound, once the unknown cannot be `Bot`. Until then it need have no view.
    pub(super) fn spread(&mut self, unknown: UnknownId, bound: TypeId, why: Why) {
        let (store, facts) = (&self.state.store, self.state.facts(unknown));
        let Some(class) = store.class(bound) else { return };
        let Some(head) = store.classes.head(class) else { return };
        let is_inhabited = match facts.lowest {
            _ if !store.classes.theory.has_bot() => Reasons::given(),
            Some((_, why)) => why,
            None => return,
        };
        let mut spreading = Spreading { bound, why, is_own: false };
        if head == Head::Record && facts.spreading.len() >= MOST_RECORDS {
            let why = self.both(is_inhabited, why);
            if self.gather_fields(unknown, bound, why) {
                return;
            }
        } else if head.labels_spread().is_none()
            && let Some(&earlier) =
                facts.spreading.iter().rfind(|other| store.class(other.bound) == Some(class))
        {
            if earlier.bound == bound {
                return;
            }
            let variance = |key: Key| head.variance(&store.classes.theory, key);
            let keys = (0..head.arity(&store.classes.theory)).map(Key::at);
            let variant: SmallVec<[Key; 2]> =
                keys.filter(|&key| variance(key) != Variance::Invariant).collect();
            let why = self.both(earlier.why, why);
            let why = self.both(is_inhabited, why);
            if earlier.is_own || variant.is_empty() {
                self.push(Job::Below(earlier.bound, bound), why);
                return;
            }
            if let Some(view) = self.own_view(unknown, class, &variant, earlier.bound) {
                let id = self.state.store.identity(unknown).id;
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

    /// A bound with the unknown's own arguments at the `variant` keys, unless those would be too deep.
    fn own_view(
        &mut self,
        unknown: UnknownId,
        class: Class,
        variant: &[Key],
        bound: TypeId,
    ) -> Option<TypeId> {
        let mut parts = self.arguments(unknown, class, variant, bound)?;
        parts.extend(self.parts(bound).into_iter().filter(|part| !variant.contains(&part.0)));
        parts.sort_unstable();
        Some(self.state.store.compose(class, parts))
    }

    /// Puts the unknown's own fields below those of a record, and lets them spread in its place.
    /// Says whether it has done so.
    fn gather_fields(&mut self, unknown: UnknownId, record: TypeId, why: Why) -> bool {
        let (class, fields) = (Class::Structural(Head::Record), self.parts(record));
        let keys: SmallVec<[Key; 2]> = fields.iter().map(|field| field.0).collect();
        let own = self.arguments(unknown, class, &keys, record);
        let Some(own) = own.filter(|own| *own != fields) else { return false };
        let id = self.state.store.identity(unknown).id;
        for ((key, own), (_, given)) in own.into_iter().zip(fields) {
            let selection = self.state.store.compose(class, smallvec![(key, own)]);
            self.push(Job::Below(own, given), why);
            self.push(Job::Below(id, selection), why);
        }
        true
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
        let is_free = self.has_free_steps
            && state.store.known(guide).is_some_and(|known| known.is_given)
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
}
