//! Deleting members from a set for as long as it keeps some property. Every minimal core that a
//! back end is asked about comes from here.

use super::Stop;
use crate::util::Set;
use crate::util::graph::{Adjacency, Components};

/// What became of a set that was tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trial {
    HasIt,
    LacksIt,
    /// The back end could not tell, though the budget has not ended.
    Undecided,
}

/// A property that every superset of a set with it has too, such as being unsatisfiable.
pub(crate) trait Property {
    /// Tests `trial`. If it has the property, makes it the new `set`, or a part of it that has too.
    fn adopt(&mut self, trial: Vec<u32>, set: &mut Vec<u32>) -> Result<Trial, Stop>;

    /// Has an edge from one position of `set` to another if needing the first member means needing
    /// the second.
    fn implications(&self, set: &[u32]) -> Adjacency {
        Adjacency::new(set.len(), std::iter::empty())
    }

    /// Hears that `member` is needed, and may add others that are to `needed`. `open` members are
    /// not yet known to be.
    fn spread(
        &mut self,
        set: &[u32],
        member: u32,
        open: usize,
        needed: &mut Set<u32>,
    ) -> Result<(), Stop> {
        _ = (set, member, open, needed);
        Ok(())
    }
}

/// Deletes as many members at a time as can go, from the end, until each that is left is needed.
/// Says whether that was shown of each. If it stops early, `set` still has the property.
pub(crate) fn shrink(property: &mut impl Property, set: &mut Vec<u32>) -> Result<bool, Stop> {
    let (mut needed, mut is_minimal) = (Set::<u32>::default(), true);
    let mut chunk = set.len() / 2;
    'smaller: loop {
        let implied = property.implications(set);
        // Positions in `set`. Those from which the most follows stand last, and are tried first.
        let mut untried: Vec<u32> = Components::new(&implied).members.items().to_vec();
        loop {
            untried.retain(|&at| !needed.contains(&set[at as usize]));
            let Some(&last) = untried.last() else { return Ok(is_minimal) };
            chunk = chunk.clamp(1, untried.len());
            let trial = property.adopt(without(set, &untried[untried.len() - chunk..]), set)?;
            if trial == Trial::HasIt {
                chunk *= 2;
                continue 'smaller;
            }
            if chunk > 1 {
                chunk /= 4;
                continue;
            }
            let follows = consequences(&implied, set, last, &needed);
            if trial == Trial::Undecided {
                is_minimal = false;
            } else {
                // Spreading must be free to pass through those that follow already.
                let open = untried.len().saturating_sub(follows.len());
                property.spread(set, set[last as usize], open, &mut needed)?;
            }
            needed.extend(follows);
        }
    }
}

fn without(set: &[u32], positions: &[u32]) -> Vec<u32> {
    let mut is_kept = vec![true; set.len()];
    positions.iter().for_each(|&at| is_kept[at as usize] = false);
    set.iter().zip(is_kept).filter_map(|(&member, is_kept)| is_kept.then_some(member)).collect()
}

/// The member at `first` and those that it implies, but for the `known` ones.
fn consequences(implied: &Adjacency, set: &[u32], first: u32, known: &Set<u32>) -> Set<u32> {
    let (mut pending, mut found) = (vec![first], Set::default());
    while let Some(at) = pending.pop() {
        let member = set[at as usize];
        if !known.contains(&member) && found.insert(member) {
            pending.extend(implied.of(at));
        }
    }
    found
}
