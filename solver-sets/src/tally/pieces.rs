//! The size of the pieces in which sets flow.
//!
//! Small pieces recur, so that only new ones need be passed on. But pieces that differ only in
//! records and exclusions would double at each branch, so those stay together, or are put together.

use crate::store::{Has, Kind, List, Shape, Store, Ty};

impl Store {
    /// Whether a set is an atom that shares values with few others.
    fn is_exclusive(&self, set: Ty) -> bool {
        let is_plain = self.class(set).is_some_and(|class| !self.classes.is_interface(class));
        self.is_atom(set) && (is_plain || self.kind(set) == Kind::Tag)
    }

    /// The union of a set at which it is split into pieces, which may be that set itself.
    pub(super) fn union_to_split(&self, set: Ty) -> Option<Ty> {
        let is_narrow_union = |ty: Ty| ty.is_negated() && self.kind(ty) == Kind::And;
        if self.shape(set) != Shape::Intersection {
            return is_narrow_union(set).then_some(set);
        }
        let is_vague = !self.has_atom(set);
        let tells_apart =
            |member: Ty| self.is_exclusive(member) || is_vague && self.has_atom(member);
        let mut unions = self.items(set).iter().copied().filter(|&it| is_narrow_union(it));
        unions.find(|&union| self.alternatives(union).all(tells_apart))
    }

    /// `A & B | A & C` as `A & (B | C)`, if there is an atom in `A`, and that would stay one piece.
    pub(super) fn joined(&mut self, a: Ty, b: Ty) -> Option<Ty> {
        let can_join =
            |it: Ty| self.shape(it) == Shape::Intersection && !self.has(it, Has::OUTER_UNKNOWN);
        if !can_join(a) || !can_join(b) {
            return None;
        }
        let is_common =
            |it: &Ty| [a, b].iter().all(|&set| self.items(set).binary_search(it).is_ok());
        let mut common: List = self.items(a).iter().copied().filter(is_common).collect();
        let rests = [a, b].map(|set| {
            List::from_iter(self.items(set).iter().copied().filter(|it| !is_common(it)))
        });
        if !common.iter().any(|&it| self.is_atom(it))
            || rests.iter().flatten().any(|&it| self.is_exclusive(it))
        {
            return None;
        }
        let rests = rests.map(|rest| self.conjunction(&rest));
        common.push(self.or(List::from_slice(&rests)));
        Some(self.and(common))
    }
}
