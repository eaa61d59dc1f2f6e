//! Every conflict at once: the fewest entries to drop so that the rest has a solution.
//!
//! The method is that of implicit hitting sets. Keep a pool of conflicts, drop a least cover of
//! them, and look for conflicts in the rest. When there are none, no smaller set would do, since
//! it would have to cover the pool too. And each dropped entry has a conflict that no other is in,
//! or it would not be in the cover.
//!
//! The work is in finding many conflicts in each round. The caller tries each [`Lead`] in turn,
//! from the quickest to the surest, until the rest has a model.

mod cover;

use std::collections::BTreeMap;

use super::flows::{Flows, Purpose};
use super::{Arena, Inquiry, Links, Stop, core_of, sweep};
use crate::driver::Conflict;
use crate::language::{Conjunction, Entries, EntryId, Pick};
use crate::util::{Headway, Map, Set};
pub(super) use cover::cover;

/// A group of at most this many entries is simply solved again for each conflict.
const SMALL: usize = 64;

/// A group of more entries than this is not, even for the first few.
const LARGE: usize = 2_000;

/// After so many rounds, a cover that is not exact is only added to and pruned, so that it settles.
const FREE_ROUNDS: usize = 6;

/// For so many rounds, each flow is explained by its first derivation. That is cheaper, and is enough
/// unless many values and many uses cross.
const PLAIN_ROUNDS: usize = 3;

/// The closure may take so many steps for each constraint. Past that it is quadratic.
pub(crate) const FLOW_STEPS: usize = 32;

/// A conflict, and the constraint that was dropped to resolve it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blamed {
    /// The index of the dropped constraint. It is the only dropped one in the core.
    pub blame: usize,
    /// The conflict.
    pub conflict: Conflict,
}

/// Finds a minimal conflict among some entries, none of them a wish, if they have one.
pub(crate) type Judge = fn(&mut Inquiry<'_>, &[EntryId]) -> Result<Option<Conflict>, Stop>;

/// Where to look for conflicts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lead {
    /// Among the constraints that the meaning calls misfits. Those are few even in one huge part.
    Misfits,
    /// Among the constraints from which the closure derives a clash.
    Flows,
    /// In the independent parts that the back end refutes.
    Parts,
}

/// Entries that cannot hold together.
struct Core {
    /// Ascending.
    members: Vec<EntryId>,
    /// `None` for a core from the closure, which the back end has not yet seen or minimised.
    conflict: Option<Conflict>,
}

impl From<Conflict> for Core {
    fn from(conflict: Conflict) -> Self {
        Core { members: core_of(&conflict), conflict: Some(conflict) }
    }
}

pub(crate) struct Triage {
    judge: Judge,
    /// The entries that must hold.
    members: Vec<EntryId>,
    pool: Vec<Core>,
    blamed: Map<EntryId, Conflict>,
    /// Why some group is unresolved, if the back end could not decide one.
    pub(crate) doubt: Option<Stop>,
}

impl Triage {
    pub(crate) fn new(judge: Judge, members: Vec<EntryId>) -> Self {
        Triage { judge, members, pool: Vec::new(), blamed: Map::default(), doubt: None }
    }

    /// The indices of the entries to drop, ascending.
    pub(crate) fn dropped(&self) -> Vec<usize> {
        let mut dropped: Vec<usize> = self.blamed.keys().map(|entry| entry.index()).collect();
        dropped.sort_unstable();
        dropped
    }

    /// The conflicts that are resolved so far, in the order of their blame.
    pub(crate) fn into_conflicts(self) -> Vec<Blamed> {
        let blamed = |(entry, conflict): (EntryId, _)| Blamed { blame: entry.index(), conflict };
        let mut conflicts: Vec<Blamed> = self.blamed.into_iter().map(blamed).collect();
        conflicts.sort_unstable_by_key(|blamed| blamed.blame);
        conflicts
    }

    /// Resolves all conflicts of the groups that a lead points to, and says whether it found any.
    pub(crate) fn follow(&mut self, inquiry: &mut Inquiry<'_>, lead: Lead) -> Result<bool, Stop> {
        let _span = tracing::debug_span!("conflicts", ?lead).entered();
        let groups = match lead {
            Lead::Misfits => parts(inquiry, &self.misfits(inquiry)),
            Lead::Flows => self.clashing(inquiry)?,
            Lead::Parts => self.refuted_parts(inquiry)?,
        };
        // A core is connected, so its first member tells its group.
        let mut pools: BTreeMap<EntryId, Vec<Core>> = BTreeMap::new();
        for core in self.pool.drain(..) {
            pools.entry(core.members[0]).or_default().push(core);
        }
        let mut found = false;
        for group in groups {
            let mut pool = group.iter().filter_map(|entry| pools.remove(entry)).flatten().collect();
            let outcome = self.resolve(inquiry, &group, &mut pool);
            found |= !pool.is_empty();
            self.pool.extend(pool);
            match outcome {
                // The model of all that is kept has the last word.
                Err(stop) if stop.is_incomplete() => self.doubt = Some(stop),
                outcome => outcome?,
            }
            inquiry.run.meter.report(Headway::Conflicts(self.blamed.len()));
        }
        // The order of a hash table differs between platforms.
        let mut left = Vec::from_iter(pools);
        left.sort_unstable_by_key(|pool| pool.0);
        self.pool.extend(left.into_iter().flat_map(|pool| pool.1));
        Ok(found)
    }

    fn kept(&self, entries: &[EntryId]) -> Vec<EntryId> {
        entries.iter().copied().filter(|entry| !self.blamed.contains_key(entry)).collect()
    }

    /// The plain constraints that the meaning singles out.
    fn misfits(&self, inquiry: &Inquiry<'_>) -> Vec<EntryId> {
        if self.members.len() <= SMALL {
            return Vec::new();
        }
        let (entries, shortcuts) = (inquiry.entries, inquiry.run.shortcuts());
        let plain = self.members.iter().filter(|&&entry| entries.is_plain(entry));
        let plain: Vec<u32> = plain.map(|entry| entry.0).collect();
        let misfits = shortcuts.misfits(inquiry.terms, entries.constraints, &plain);
        misfits.into_iter().map(EntryId).collect()
    }

    /// The suspects of the closure, in groups, together with the known cores that they touch.
    fn clashing(&self, inquiry: &Inquiry<'_>) -> Result<Vec<Vec<EntryId>>, Stop> {
        let suspects = closure(inquiry, &self.kept(&self.members), Purpose::AllReasons)?.suspects();
        let mut all = suspects.clone();
        all.extend(self.pool.iter().flat_map(|core| &core.members));
        all.sort_unstable();
        all.dedup();
        let mut groups = parts(inquiry, &all);
        groups.retain(|group| group.iter().any(|entry| suspects.binary_search(entry).is_ok()));
        Ok(groups)
    }

    /// The parts in which what is kept has a conflict. That conflict joins the pool.
    fn refuted_parts(&mut self, inquiry: &mut Inquiry<'_>) -> Result<Vec<Vec<EntryId>>, Stop> {
        let mut refuted = Vec::new();
        let parts = parts(inquiry, &self.members);
        let mut batches: Vec<&[Vec<EntryId>]> = parts.chunks(SMALL).rev().collect();
        while let Some(batch) = batches.pop() {
            // Small parts share one call of the back end, unless one of them is at fault.
            let size: usize = batch.iter().map(Vec::len).sum();
            if batch.len() > 1 && size > LARGE {
                batches.extend(batch.chunks(batch.len().div_ceil(2)).rev());
                continue;
            }
            match ((self.judge)(inquiry, &self.kept(&batch.concat())), batch) {
                (Ok(None), _) => {}
                (Ok(Some(conflict)), [part]) => {
                    self.pool.push(conflict.into());
                    refuted.push(part.clone());
                }
                (Err(stop), _) if !stop.is_incomplete() => return Err(stop),
                (Err(stop), [_]) => self.doubt = Some(stop),
                _ => batches.extend(batch.chunks(1).rev()),
            }
        }
        Ok(refuted)
    }

    /// Finds what to drop of a group, whose known conflicts are `pool`, and blames it.
    fn resolve(
        &mut self,
        inquiry: &mut Inquiry<'_>,
        group: &[EntryId],
        pool: &mut Vec<Core>,
    ) -> Result<(), Stop> {
        let mut dropped = Set::default();
        let outcome = self.fill_pool(inquiry, group, pool, &mut dropped);
        // The shortest core of its own explains an entry best.
        let mut own: Map<EntryId, &Core> = Map::default();
        for core in pool.iter() {
            let mut hits = core.members.iter().filter(|entry| dropped.contains(*entry));
            if let (Some(&entry), None) = (hits.next(), hits.next())
                && is_blamable(inquiry.entries, entry, &core.members)
                && (outcome.is_ok() || core.conflict.is_some())
                && own.get(&entry).is_none_or(|best| core.members.len() < best.members.len())
            {
                own.insert(entry, core);
            }
        }
        if outcome.is_ok() || !own.is_empty() {
            group.iter().for_each(|entry| _ = self.blamed.remove(entry));
        }
        for (entry, core) in own {
            let conflict = match &core.conflict {
                Some(conflict) => Some(conflict.clone()),
                None => inquiry.refute_plain(&core.members)?,
            };
            self.blamed.extend(conflict.map(|conflict| (entry, conflict)));
        }
        outcome
    }

    /// Adds to `pool` until its cover, which is left in `dropped`, resolves the whole group.
    fn fill_pool(
        &self,
        inquiry: &mut Inquiry<'_>,
        group: &[EntryId],
        pool: &mut Vec<Core>,
        dropped: &mut Set<EntryId>,
    ) -> Result<(), Stop> {
        let mut flows_help = group.len() > SMALL;
        for round in 0.. {
            let cores: Vec<&[EntryId]> = pool.iter().map(|core| &core.members[..]).collect();
            let favoured = if round < FREE_ROUNDS { &Set::default() } else { &*dropped };
            *dropped = cover_sparing_trusted(inquiry, &cores, favoured)?;
            tracing::trace!(round, size = group.len(), cores = pool.len(), dropped = dropped.len());
            if group.len() > LARGE {
                inquiry.run.meter.report(Headway::Conflicts(self.blamed.len() + dropped.len()));
            }
            let mut rest = group.to_vec();
            rest.retain(|entry| !dropped.contains(entry));
            let known = pool.len();
            if flows_help {
                pool.extend(hints(inquiry, &rest, round)?);
                if pool.len() > known {
                    continue;
                }
                flows_help = pool.iter().any(|core| core.conflict.is_none());
            }
            sweep(&rest, &mut |entries| {
                let Some(conflict) = (self.judge)(inquiry, entries)? else { return Ok(Vec::new()) };
                let members = core_of(&conflict);
                // If time ends before the next round, this is the one to blame.
                dropped.extend(last_to_blame(inquiry.entries, &members));
                pool.push(conflict.into());
                Ok(members)
            })?;
            if pool.len() == known {
                break;
            }
            if group.len() > LARGE {
                self.look_around(inquiry, &rest, pool, known)?;
            }
        }
        Ok(())
    }

    /// Resolves the surroundings of each core from `first_new` on. Conflicts that overlap are
    /// then mostly found by rounds that do not pay for the whole group.
    fn look_around(
        &self,
        inquiry: &mut Inquiry<'_>,
        rest: &[EntryId],
        pool: &mut Vec<Core>,
        first_new: usize,
    ) -> Result<(), Stop> {
        let short = pool[first_new..].iter().filter(|core| core.members.len() <= SMALL);
        let seeds: Vec<Vec<EntryId>> = short.map(|core| core.members.clone()).collect();
        let links = Links::new(inquiry.terms, inquiry.entries, rest);
        for near in links.neighbourhoods(&seeds, |seeds| 4 * seeds + 2 * SMALL) {
            let mut found = Vec::new();
            let outcome = self.fill_pool(inquiry, &near, &mut found, &mut Set::default());
            pool.extend(found);
            match outcome {
                Err(stop) if stop.is_incomplete() => {}
                outcome => outcome?,
            }
        }
        Ok(())
    }
}

/// A trusted entry answers only for a conflict that has no other kind.
fn is_blamable(entries: Entries<'_>, entry: EntryId, core: &[EntryId]) -> bool {
    !entries.is_trusted(entry) || core.iter().all(|&member| entries.is_trusted(member))
}

/// The entry to blame for a core that is the only one known.
pub(crate) fn last_to_blame(entries: Entries<'_>, core: &[EntryId]) -> Option<EntryId> {
    core.iter().rfind(|&&entry| !entries.is_trusted(entry)).or(core.last()).copied()
}

/// Covers the cores that are all trusted, and then those that are left by their other members.
fn cover_sparing_trusted(
    inquiry: &Inquiry<'_>,
    cores: &[&[EntryId]],
    favoured: &Set<EntryId>,
) -> Result<Set<EntryId>, Stop> {
    let (meter, is_trusted) =
        (&inquiry.run.meter, |entry: &EntryId| inquiry.entries.is_trusted(*entry));
    if !cores.iter().any(|core| core.iter().any(is_trusted)) {
        return Ok(cover(cores, favoured, meter)?);
    }
    let (all_trusted, mixed): (Vec<&[EntryId]>, Vec<_>) =
        cores.iter().partition(|core| core.iter().all(is_trusted));
    let mut dropped = cover(&all_trusted, favoured, meter)?;
    let mut doubtful: Vec<Vec<EntryId>> = Vec::new();
    for core in mixed.into_iter().filter(|core| !core.iter().any(|it| dropped.contains(it))) {
        doubtful.push(core.iter().copied().filter(|entry| !is_trusted(entry)).collect());
    }
    dropped.extend(cover(&Vec::from_iter(doubtful.iter().map(Vec::as_slice)), favoured, meter)?);
    Ok(dropped)
}

fn parts(inquiry: &Inquiry<'_>, members: &[EntryId]) -> Vec<Vec<EntryId>> {
    let parts = Links::new(inquiry.terms, inquiry.entries, members).parts();
    parts.lists().map(<[EntryId]>::to_vec).collect()
}

fn most_steps(members: &[EntryId]) -> usize {
    FLOW_STEPS * (members.len() + LARGE)
}

/// The closure of the plain constraints among `members`.
fn closure<'a>(
    inquiry: &'a Inquiry<'_>,
    members: &[EntryId],
    purpose: Purpose,
) -> Result<Flows<'a>, Stop> {
    let plain = members.iter().copied().filter(|&entry| inquiry.entries.is_plain(entry));
    // Only a preorder has flows.
    let plain = plain.take_while(|_| inquiry.run.shortcuts().is_preorder());
    let conjunction = Conjunction::of(inquiry.entries, plain.map(|entry| (entry, Pick::FIRST)));
    Ok(Flows::new(
        inquiry.run,
        Arena::shared(inquiry.terms),
        &conjunction,
        most_steps(members),
        purpose,
    )?)
}

/// The conflicts that the closure shows.
fn hints(inquiry: &Inquiry<'_>, members: &[EntryId], round: usize) -> Result<Vec<Core>, Stop> {
    let purpose = if round < PLAIN_ROUNDS { Purpose::Conflicts } else { Purpose::AllReasons };
    let conflicts = closure(inquiry, members, purpose)?.conflicts(most_steps(members));
    Ok(conflicts.into_iter().map(|members| Core { members, conflict: None }).collect())
}
