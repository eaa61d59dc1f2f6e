//! The lower bounds of each unknown, and the goals that watch it.

use std::iter::successors;

use solver_core::define_id;
use solver_core::util::{Map, Set};

use super::{Aim, Job, Reason, Stop, Tally};
use crate::index::Index;
use crate::store::{Kind, List, Shape, Store, Table, Ty};

/// A list of bounds that is longer than this gets an index.
const CROWD: u32 = 48;

define_id!(pub(super) LowerId);
define_id!(pub(super) WatchId);

#[derive(Clone, Copy, Debug)]
pub(super) struct Lower {
    pub(super) set: Ty,
    pub(super) reason: Reason,
    unknown: Ty,
    earlier: Option<LowerId>,
}

/// What a watch requires of the values that pass its filter.
#[derive(Clone, Copy, Debug)]
pub(super) enum Then {
    /// There are none.
    Fail,
    /// They are in this unknown.
    Flow(Ty),
    /// There are none, or else this goal holds.
    Or(Ty),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    pub(super) filter: Ty,
    pub(super) then: Then,
    pub(super) reason: Reason,
    unknown: Ty,
    earlier: Option<WatchId>,
}

/// The newest bounds of one unknown, from which lists lead back.
#[derive(Clone, Copy, Debug, Default)]
struct Lists {
    lower: Option<LowerId>,
    watch: Option<WatchId>,
    lowers: u32,
    watches: u32,
}

/// A long list of bounds, oldest first.
#[derive(Debug)]
struct Crowd<Id> {
    ids: Vec<Id>,
    index: Index,
}

impl<Id: Copy> Crowd<Id> {
    fn of(newest_first: impl Iterator<Item = (Id, Ty)>) -> Self {
        let mut crowd = Crowd { ids: Vec::new(), index: Index::default() };
        Vec::from_iter(newest_first).into_iter().rev().for_each(|(id, set)| crowd.push(id, set));
        crowd
    }

    fn push(&mut self, id: Id, set: Ty) {
        self.ids.push(id);
        self.index.push(set);
    }

    fn pop(&mut self, store: &Store) {
        self.ids.pop();
        self.index.pop(store);
    }

    fn for_each_near(&mut self, store: &Store, set: Ty, mut visit: impl FnMut(Id)) {
        match self.index.candidates(store, &[(None, set)]) {
            Some(found) => found.iter().for_each(|&at| visit(self.ids[at as usize])),
            None => self.ids.iter().copied().for_each(visit),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Bounds {
    lowers: Vec<Lower>,
    watches: Vec<Watch>,
    /// By the number of the unknown.
    lists: Table<Lists>,
    lower_crowds: Map<Ty, Crowd<LowerId>>,
    watch_crowds: Map<Ty, Crowd<WatchId>>,
    /// (unknown, set) for each lower bound beyond the first [`CROWD`] of its unknown.
    late_lowers: Set<(Ty, Ty)>,
}

/// How many lower bounds and watches there were.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent(usize, usize);

impl Bounds {
    #[inline]
    pub(super) fn memory(&self) -> usize {
        size_of_val(&self.lowers[..]) + size_of_val(&self.watches[..]) + 32 * self.late_lowers.len()
    }

    #[inline]
    pub(super) fn lower(&self, id: LowerId) -> &Lower {
        &self.lowers[id.index()]
    }

    #[inline]
    pub(super) fn watch(&self, id: WatchId) -> &Watch {
        &self.watches[id.index()]
    }

    #[inline]
    fn lists(&self, store: &Store, unknown: Ty) -> Lists {
        self.lists.get(store.detail(unknown) as usize)
    }

    fn lower_ids(&self, newest: Option<LowerId>) -> impl Iterator<Item = LowerId> {
        successors(newest, |&id| self.lower(id).earlier)
    }

    fn watch_ids(&self, newest: Option<WatchId>) -> impl Iterator<Item = WatchId> {
        successors(newest, |&id| self.watch(id).earlier)
    }

    pub(crate) fn lowers_of(&self, store: &Store, unknown: Ty) -> List {
        self.lower_ids(self.lists(store, unknown).lower).map(|id| self.lower(id).set).collect()
    }

    /// With [`Aim::Solutions`], the sets that an unknown has nothing of.
    pub(crate) fn filters_of(&self, store: &Store, unknown: Ty) -> List {
        self.watch_ids(self.lists(store, unknown).watch).map(|id| self.watch(id).filter).collect()
    }

    /// The unknowns that have a bound, in order.
    pub(crate) fn unknowns(&self, store: &Store) -> Vec<Ty> {
        let lowers = self.lowers.iter().map(|lower| lower.unknown);
        let mut unknowns = Vec::from_iter(lowers.chain(self.watches.iter().map(|it| it.unknown)));
        unknowns.sort_unstable_by_key(|&unknown| store.detail(unknown));
        unknowns.dedup();
        unknowns
    }

    pub(super) fn extent(&self) -> Extent {
        Extent(self.lowers.len(), self.watches.len())
    }

    pub(super) fn truncate(&mut self, store: &Store, Extent(lowers, watches): Extent) {
        for lower in self.lowers.drain(lowers..).rev() {
            let lists = self.lists.entry(store.detail(lower.unknown) as usize);
            (lists.lower, lists.lowers) = (lower.earlier, lists.lowers - 1);
            self.late_lowers.remove(&(lower.unknown, lower.set));
            self.lower_crowds.get_mut(&lower.unknown).into_iter().for_each(|it| it.pop(store));
            if lists.lowers == CROWD {
                self.lower_crowds.remove(&lower.unknown);
            }
        }
        for watch in self.watches.drain(watches..).rev() {
            let lists = self.lists.entry(store.detail(watch.unknown) as usize);
            (lists.watch, lists.watches) = (watch.earlier, lists.watches - 1);
            self.watch_crowds.get_mut(&watch.unknown).into_iter().for_each(|it| it.pop(store));
            if lists.watches == CROWD {
                self.watch_crowds.remove(&watch.unknown);
            }
        }
    }

    #[inline]
    fn has_lower(&self, lists: Lists, unknown: Ty, set: Ty) -> bool {
        let mut newest = lists.lower;
        if lists.lowers > CROWD {
            if self.late_lowers.contains(&(unknown, set)) {
                return true;
            }
            newest = Some(self.lower_crowds[&unknown].ids[CROWD as usize - 1]);
        }
        self.lower_ids(newest).any(|id| self.lower(id).set == set)
    }

    #[inline]
    fn push_lower(&mut self, store: &Store, unknown: Ty, set: Ty, reason: Reason) -> LowerId {
        let id = LowerId::new(self.lowers.len());
        let lists = self.lists.entry(store.detail(unknown) as usize);
        self.lowers.push(Lower { set, reason, unknown, earlier: lists.lower.replace(id) });
        lists.lowers += 1;
        if lists.lowers > CROWD {
            self.late_lowers.insert((unknown, set));
            if let Some(crowd) = self.lower_crowds.get_mut(&unknown) {
                crowd.push(id, set);
            } else {
                let crowd = Crowd::of(self.lower_ids(Some(id)).map(|it| (it, self.lower(it).set)));
                self.lower_crowds.insert(unknown, crowd);
            }
        }
        id
    }

    #[inline]
    fn push_watch(&mut self, store: &Store, watch: Watch) -> WatchId {
        let id = WatchId::new(self.watches.len());
        let lists = self.lists.entry(store.detail(watch.unknown) as usize);
        self.watches.push(Watch { earlier: lists.watch.replace(id), ..watch });
        lists.watches += 1;
        if lists.watches > CROWD {
            if let Some(crowd) = self.watch_crowds.get_mut(&watch.unknown) {
                crowd.push(id, watch.filter);
            } else {
                let all = self.watch_ids(Some(id)).map(|it| (it, self.watch(it).filter));
                let crowd = Crowd::of(all);
                self.watch_crowds.insert(watch.unknown, crowd);
            }
        }
        id
    }
}

impl Tally<'_> {
    /// Puts a set into an unknown.
    #[inline]
    pub(super) fn add_lower(&mut self, unknown: Ty, set: Ty, reason: Reason) -> Result<(), Stop> {
        if self.store.scope(set) > self.store.scope(unknown) && self.confine(!unknown, set, reason)
        {
            return Ok(());
        }
        if self.store.kind(set) != Kind::And {
            return self.add_piece(unknown, set, reason);
        }
        let mut pending = List::from_slice(&[set]);
        while let Some(piece) = pending.pop() {
            match self.union_to_split(piece) {
                None => self.add_piece(unknown, piece, reason)?,
                Some(union) if union == piece => pending.extend(self.store.alternatives(union)),
                Some(union) => {
                    self.tick()?;
                    for member in List::from_iter(self.store.alternatives(union)) {
                        pending.push(self.store.with_operand(piece, union, member));
                    }
                }
            }
        }
        Ok(())
    }

    /// Small pieces recur, so that only new ones need be passed on. But a union within an
    /// intersection is split only where its members tell the pieces apart, which keeps them few.
    fn union_to_split(&self, set: Ty) -> Option<Ty> {
        let store = &*self.store;
        let is_narrow_union = |ty: Ty| ty.is_negated() && store.kind(ty) == Kind::And;
        if store.shape(set) != Shape::Intersection {
            return is_narrow_union(set).then_some(set);
        }
        let is_exclusive = |ty: Ty| {
            let is_plain = store.class(ty).is_some_and(|class| !store.classes.is_interface(class));
            store.is_atom(ty) && (is_plain || store.kind(ty) == Kind::Tag)
        };
        let is_vague = !store.has_atom(set);
        let tells_apart = |member: Ty| is_exclusive(member) || is_vague && store.has_atom(member);
        let mut unions = store.items(set).iter().copied().filter(|&it| is_narrow_union(it));
        unions.find(|&union| store.alternatives(union).all(tells_apart))
    }

    fn add_piece(&mut self, unknown: Ty, set: Ty, reason: Reason) -> Result<(), Stop> {
        let lists = self.bounds.lists(self.store, unknown);
        if self.bounds.has_lower(lists, unknown, set) || self.store.is_empty(set)? {
            return Ok(());
        }
        if (self.aim == Aim::Solutions || self.choices.is_probing) && lists.lowers <= CROWD {
            let known = self.store.or(self.bounds.lowers_of(self.store, unknown));
            if known != Ty::EMPTY && self.store.is_below(set, known)? {
                return Ok(());
            }
        }
        if self.choices.is_probing {
            return Err(Stop::Disturbed);
        }
        let lower = self.bounds.push_lower(self.store, unknown, set, reason);
        let mut meet = |watch| self.jobs.push_back(Job::Meet(lower, watch));
        if lists.watches <= CROWD {
            self.bounds.watch_ids(lists.watch).for_each(meet);
        } else if let Some(crowd) = self.bounds.watch_crowds.get_mut(&unknown) {
            crowd.for_each_near(self.store, set, &mut meet);
        }
        Ok(())
    }

    /// Requires something of all that flows into an unknown and passes a filter.
    pub(super) fn add_watch(
        &mut self,
        unknown: Ty,
        filter: Ty,
        then: Then,
        reason: Reason,
    ) -> Result<(), Stop> {
        let lists = self.bounds.lists(self.store, unknown);
        if filter == Ty::EMPTY
            || self.aim == Aim::Solutions && !self.is_news(unknown, filter, reason)?
        {
            return Ok(());
        }
        let watch = Watch { filter, then, reason, unknown, earlier: None };
        let watch = self.bounds.push_watch(self.store, watch);
        let mut meet = |lower| self.jobs.push_back(Job::Meet(lower, watch));
        if lists.lowers <= CROWD {
            self.bounds.lower_ids(lists.lower).for_each(meet);
        } else if let Some(crowd) = self.bounds.lower_crowds.get_mut(&unknown) {
            crowd.for_each_near(self.store, filter, &mut meet);
        }
        Ok(())
    }

    /// Whether a filter, as the complement of an upper bound, is to be kept as it is.
    fn is_news(&mut self, unknown: Ty, filter: Ty, reason: Reason) -> Result<bool, Stop> {
        if self.store.scope(filter) > self.store.scope(unknown)
            && self.confine(unknown, filter, reason)
        {
            return Ok(false);
        }
        let is_few = self.bounds.lists(self.store, unknown).watches <= CROWD;
        let known = if is_few { self.bounds.filters_of(self.store, unknown) } else { List::new() };
        let known = self.store.or(known);
        if self.store.is_below(filter, known)? {
            return Ok(false);
        }
        if self.choices.is_probing { Err(Stop::Disturbed) } else { Ok(true) }
    }
}
