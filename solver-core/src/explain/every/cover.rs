//! Which entries to drop so that no known conflict is left: a small hitting set.

use std::collections::BinaryHeap;

use crate::language::EntryId;
use crate::util::graph::Adjacency;
use crate::util::{Map, Meter, Overlaps, Set, Unknown};

/// Overlapping conflicts with at most this many entries are always covered exactly.
const ALWAYS_EXACT: usize = 30;

/// Those with more, up to the bits of a word, are if it takes at most this many branchings.
const MOST_BRANCHINGS: usize = 2_000;

/// A set of entries that has a member of each conflict, and none to spare. Among equals it has
/// the later entries. Where the cover is not exact, it starts from those in `favoured`.
pub(crate) fn cover(
    conflicts: &[&[EntryId]],
    favoured: &Set<EntryId>,
    meter: &Meter,
) -> Result<Set<EntryId>, Unknown> {
    let mut overlaps = Overlaps::new(conflicts.len());
    for (at, conflict) in conflicts.iter().enumerate() {
        meter.tick()?;
        conflict.iter().for_each(|&entry| overlaps.add(at, entry));
    }
    let (of_conflicts, of_entries) = overlaps.finish();
    let clusters = Adjacency::new(conflicts.len(), of_conflicts.iter().copied().zip(0u32..));
    let mut entries: Vec<(u32, EntryId)> =
        of_entries.into_iter().map(|(entry, cluster)| (cluster, entry)).collect();
    entries.sort_unstable();
    let mut dropped = Set::default();
    for of_cluster in entries.chunk_by(|a, b| a.0 == b.0) {
        let entries: Vec<EntryId> = of_cluster.iter().map(|&(_, entry)| entry).collect();
        let positions: Map<EntryId, u32> = entries.iter().copied().zip(0..).collect();
        let mut sets = Adjacency::default();
        for &conflict in clusters.of(of_cluster[0].0) {
            sets.push(conflicts[conflict as usize].iter().map(|entry| positions[entry]));
        }
        let chosen = match exact(&sets, entries.len(), meter)? {
            Some(chosen) => chosen,
            None => {
                let start = (0..).zip(&entries).filter(|(_, entry)| favoured.contains(*entry));
                Greedy::new(&sets, entries.len()).run(start.map(|(at, _)| at).collect())
            }
        };
        dropped.extend(chosen.into_iter().map(|at| entries[at as usize]));
    }
    Ok(dropped)
}

/// The least cover of `sets` of numbers below `size`, unless it is too hard to find.
fn exact(sets: &Adjacency, size: usize, meter: &Meter) -> Result<Option<Vec<u32>>, Unknown> {
    if size > u64::BITS as usize {
        return Ok(None);
    }
    let mut masks: Vec<u64> =
        sets.lists().map(|set| set.iter().fold(0, |mask, at| mask | 1 << at)).collect();
    masks.sort_unstable_by_key(|&mask| (mask.count_ones(), mask));
    masks.dedup();
    let branchings = if size <= ALWAYS_EXACT { usize::MAX } else { MOST_BRANCHINGS };
    let mut search = Exact { branchings, meter };
    for most in 1..=size as u32 {
        if let Some(mask) = search.within(&masks, most)? {
            return Ok(Some((0..u64::BITS).filter(|at| mask >> at & 1 == 1).collect()));
        }
        if search.branchings == 0 {
            break;
        }
    }
    Ok(None)
}

struct Exact<'a> {
    /// How many are left.
    branchings: usize,
    meter: &'a Meter,
}

impl Exact<'_> {
    /// A cover with at most `most` members. The highest number is tried first, so if there is no
    /// smaller cover, this is the one with the latest members.
    fn within(&mut self, sets: &[u64], most: u32) -> Result<Option<u64>, Unknown> {
        self.meter.tick()?;
        if sets.is_empty() {
            return Ok(Some(0));
        }
        let (mut all, mut forced, mut used, mut disjoint) = (0, 0, 0, 0);
        for &set in sets {
            all |= set;
            if set.is_power_of_two() {
                forced |= set;
            }
            if set & used == 0 {
                used |= set;
                disjoint += 1;
            }
        }
        if disjoint.max(forced.count_ones()) > most || self.branchings == 0 {
            return Ok(None);
        }
        self.branchings -= 1;
        let taken = if forced != 0 { forced } else { 1 << all.ilog2() };
        let rest: Vec<u64> = sets.iter().copied().filter(|set| set & taken == 0).collect();
        if let Some(others) = self.within(&rest, most - taken.count_ones())? {
            return Ok(Some(others | taken));
        }
        if forced != 0 {
            return Ok(None);
        }
        let without: Vec<u64> = sets.iter().map(|set| set & !taken).collect();
        self.within(&without, most)
    }
}

/// Takes the number that is in the most sets still to be covered, again and again.
struct Greedy<'a> {
    sets: &'a Adjacency,
    sets_with: Adjacency,
    /// How many chosen numbers each set has.
    hits: Vec<u32>,
    /// In how many sets without a hit each number is.
    gains: Vec<u32>,
}

impl<'a> Greedy<'a> {
    fn new(sets: &'a Adjacency, size: usize) -> Self {
        let sets_with = Adjacency::new(size, sets.edges().map(|(set, number)| (number, set)));
        let gains = sets_with.lists().map(|list| list.len() as u32).collect();
        Greedy { sets, sets_with, hits: vec![0; sets.keys()], gains }
    }

    fn run(mut self, mut chosen: Vec<u32>) -> Vec<u32> {
        chosen.iter().for_each(|&number| self.take(number));
        let mut best: BinaryHeap<(u32, u32)> = self.gains.iter().copied().zip(0..).collect();
        while let Some((gain, number)) = best.pop() {
            match self.gains[number as usize] {
                0 => {}
                now if now < gain => best.push((now, number)),
                _ => {
                    self.take(number);
                    chosen.push(number);
                }
            }
        }
        // Later choices may have made earlier ones needless.
        chosen.sort_unstable_by_key(|&number| (self.sets_with.of(number).len(), number));
        chosen.retain(|&number| {
            let sets = self.sets_with.of(number);
            let is_needed = sets.iter().any(|&set| self.hits[set as usize] == 1);
            if !is_needed {
                sets.iter().for_each(|&set| self.hits[set as usize] -= 1);
            }
            is_needed
        });
        chosen
    }

    fn take(&mut self, number: u32) {
        for &set in self.sets_with.of(number) {
            self.hits[set as usize] += 1;
            if self.hits[set as usize] == 1 {
                self.sets.of(set).iter().for_each(|&member| self.gains[member as usize] -= 1);
            }
        }
    }
}
