//! What giving an unknown a value asks of that value: that it is in scope, and does not hold the
//! unknown itself.
//!
//! Searching each value to its end would be quadratic where each is built on the last. So only a
//! small one is searched for a cycle at once, and the rest together, later. That is safe, since
//! propagation ends on cyclic values as it does with recursive types.

use smallvec::{SmallVec, smallvec};
use solver_core::util::Set;
use solver_core::util::graph::{Adjacency, Components};

use super::numbering::Numbering;
use super::propagate::{Fault, Halt, Propagator};
use super::reasons::{Reasons, Why};
use super::store::{Type, TypeId, UnknownId};

/// A value is searched for its unknown through this many types: more than one that is written by
/// hand has, so that such a cycle is reported where it closes.
const MOST_SEARCHED: usize = 48;

impl Propagator<'_> {
    /// Narrows the scopes of the unknowns in a value to that of `unknown`, and fails if it has a
    /// universal variable beyond that, or is small and has `unknown`.
    pub(super) fn confine(
        &mut self,
        value: TypeId,
        unknown: UnknownId,
        why: Why,
    ) -> Result<(), Halt> {
        let (scope, narrowed) = self.state.scope(unknown);
        let mut seeks_cycle = !self.state.store.classes.theory.is_recursive();
        let mut pending: SmallVec<[_; 8]> = smallvec![(value, why)];
        let (mut seen, mut needed_reasons) = (Set::default(), self.state.reasons.len());
        while let Some((id, why)) = pending.pop() {
            if seeks_cycle && seen.len() > MOST_SEARCHED {
                seeks_cycle = false;
                self.unchecked.push(unknown);
            }
            // An unknown's value has been confined to that unknown's scope.
            if !seeks_cycle && self.state.widest_scope(id) <= scope {
                continue;
            }
            let (id, inner) = self.state.resolve(id);
            let why = self.both(why, inner);
            let store = &self.state.store;
            match store.get(id) {
                &Type::Unknown(other) if other == unknown && seeks_cycle => {
                    return Err(Halt::Clash(Fault::Occurs(unknown), why));
                }
                &Type::Unknown(other) if self.state.scope(other).0 > scope => {
                    let why = self.both(why, narrowed);
                    self.state.set_scope(other, scope, why);
                    needed_reasons = self.state.reasons.len();
                }
                Type::Known(known) if store.classes.scope(known.class) > scope => {
                    return Err(Halt::Clash(Fault::Escape(id, unknown), self.both(why, narrowed)));
                }
                Type::Known(known) if !known.is_constant && seen.insert(id) => {
                    pending.extend(known.parts.iter().map(|part| (part.1, why)));
                }
                _ => {}
            }
        }
        self.state.reasons.truncate(needed_reasons);
        Ok(())
    }

    /// An unknown that is inside its own value, if any of those that were not searched is, and why.
    pub(super) fn cyclic_value(&mut self) -> Option<(UnknownId, Why)> {
        let state = &mut self.state;
        let roots = self.unchecked.iter().map(|&unknown| state.store.identity(unknown).id);
        let (mut types, mut inside): (Numbering<TypeId>, Adjacency) = Default::default();
        roots.for_each(|root| _ = types.number(root));
        while let Some(&id) = types.items().get(inside.keys()) {
            match state.store.get(id) {
                Type::Known(known) => inside.push(known.parts.iter().map(|it| types.number(it.1))),
                &Type::Unknown(it) => {
                    inside.push(state.facts(it).value.map(|value| types.number(value.0)))
                }
            }
        }
        let cycles = Components::new(&inside);
        let cycle = cycles.members.lists().find(|members| members.len() > 1)?;
        let unknowns =
            cycle.iter().filter_map(|&it| state.store.unknown(types.items()[it as usize]));
        let unknowns: Vec<UnknownId> = unknowns.collect();
        let mut why = Reasons::given();
        for &unknown in &unknowns {
            let (_, reason) = state.facts(unknown).value?;
            why = state.reasons.both(why, reason);
        }
        Some((unknowns.into_iter().min()?, why))
    }
}
