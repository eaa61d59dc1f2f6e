//! The lower bounds of each unknown, and the goals that watch it.

use std::iter::successors;

use solver_core::define_id;
use solver_core::util::{Map, Set};

use super::Reason;
use crate::index::Index;
use crate::store::{Has, List, Store, Table, Ty};

/// A list of bounds that is longer than this gets an index.
pub(super) const CROWD: u32 = 48;

define_id!(pub(super) LowerId);
define_id!(pub(super) WatchId);

#[derive(Clone, Copy, Debug)]
pub(super) struct Lower {
    pub(super) set: Ty,
    pub(super) reason: Reason,
    unknown: Ty,
    earlier: Option<LowerId>,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// It has met no watch yet.
    Fresh,
    Passed,
    /// It has become part of another lower bound before it met a watch.
    Joined,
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
    /// The function takes them as the first open argument of the call.
    Call { function: Ty, call: Ty },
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
        let lowers = self.lower_ids(self.lists(store, unknown).lower).map(|id| self.lower(id));
        lowers.filter(|lower| lower.state != State::Joined).map(|lower| lower.set).collect()
    }

    /// The set of a lower bound that is about to meet a watch, unless another does that for it.
    #[inline]
    pub(super) fn pass(&mut self, id: LowerId) -> Option<Ty> {
        let lower = &mut self.lowers[id.index()];
        (lower.state != State::Joined).then(|| {
            lower.state = State::Passed;
            lower.set
        })
    }

    /// Whether some value has plainly passed the filter of a watch.
    pub(super) fn passes(&self, store: &mut Store, watch: &Watch) -> bool {
        self.lower_ids(self.lists(store, watch.unknown).lower).any(|id| {
            let passed = store.meet(self.lower(id).set, watch.filter);
            store.has(passed, Has::VALUES)
        })
    }

    /// With [`Aim::Solutions`](super::Aim::Solutions), the sets that an unknown has nothing of.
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
    pub(super) fn has_lower(&self, store: &Store, unknown: Ty, set: Ty) -> bool {
        let lists = self.lists(store, unknown);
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
    pub(super) fn push_lower(
        &mut self,
        store: &Store,
        unknown: Ty,
        set: Ty,
        reason: Reason,
    ) -> LowerId {
        let id = LowerId::new(self.lowers.len());
        let lists = self.lists.entry(store.detail(unknown) as usize);
        let earlier = lists.lower.replace(id);
        self.lowers.push(Lower { set, reason, unknown, earlier, state: State::Fresh });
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
    pub(super) fn push_watch(
        &mut self,
        store: &Store,
        unknown: Ty,
        filter: Ty,
        then: Then,
        reason: Reason,
    ) -> WatchId {
        let watch = Watch { filter, then, reason, unknown, earlier: None };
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

    /// How many lower bounds and watches an unknown has.
    #[inline]
    pub(super) fn counts(&self, store: &Store, unknown: Ty) -> (u32, u32) {
        let lists = self.lists(store, unknown);
        (lists.lowers, lists.watches)
    }

    /// Visits the watches on an unknown whose filters may pass some of a set.
    #[inline]
    pub(super) fn watches_near(
        &mut self,
        store: &Store,
        unknown: Ty,
        set: Ty,
        visit: impl FnMut(WatchId),
    ) {
        let lists = self.lists(store, unknown);
        if lists.watches <= CROWD {
            self.watch_ids(lists.watch).for_each(visit);
        } else if let Some(crowd) = self.watch_crowds.get_mut(&unknown) {
            crowd.for_each_near(store, set, visit);
        }
    }

    /// Visits the lower bounds of an unknown that may pass a filter.
    #[inline]
    pub(super) fn lowers_near(
        &mut self,
        store: &Store,
        unknown: Ty,
        filter: Ty,
        visit: impl FnMut(LowerId),
    ) {
        let lists = self.lists(store, unknown);
        if lists.lowers <= CROWD {
            self.lower_ids(lists.lower).for_each(visit);
        } else if let Some(crowd) = self.lower_crowds.get_mut(&unknown) {
            crowd.for_each_near(store, filter, visit);
        }
    }

    /// Finds a lower bound that has met no watch yet, and that can be one piece with a set. Gives
    /// that piece, which takes its place, and the bound's reason.
    pub(super) fn join(&mut self, store: &mut Store, unknown: Ty, set: Ty) -> Option<(Ty, Reason)> {
        let ids = self.lower_ids(self.lists(store, unknown).lower);
        let (id, joined) = (ids.filter(|&id| self.lower(id).state == State::Fresh))
            .find_map(|id| Some((id, store.joined(self.lower(id).set, set)?)))?;
        let earlier = &mut self.lowers[id.index()];
        if joined != earlier.set {
            earlier.state = State::Joined;
        }
        Some((joined, earlier.reason))
    }
}
