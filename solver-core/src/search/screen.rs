//! Ruling out alternatives that clash with what is known to flow into their unknowns.
//!
//! This is for parts that have no finite abstraction, such as a call with a thousand overloads. The
//! back end would otherwise be asked about one alternative after another.

use crate::explain::{Arena, FLOW_STEPS, Flows, Inquiry, Purpose};
use crate::language::{Conjunction, EntryId, Pick};
use crate::util::{Set, Unknown};

/// A choice that is left with one alternative tells others more. The passes go forward and back in
/// turn, and each settles any chain of calls that runs its way.
const PASSES: usize = 4;

/// The alternatives of `members` that are in no solution of them.
pub(super) fn impossible(
    inquiry: &Inquiry<'_>,
    members: &[EntryId],
) -> Result<Set<(EntryId, Pick)>, Unknown> {
    let (run, entries, mut impossible) = (inquiry.run, inquiry.entries, Set::default());
    if !run.shortcuts().is_preorder() {
        return Ok(impossible);
    }
    let (plain, mut open): (Vec<EntryId>, _) =
        members.iter().partition(|&&it| entries.is_plain(it));
    open.sort_unstable();
    let most_steps =
        FLOW_STEPS * members.iter().map(|&it| entries.mentioned(it).count()).sum::<usize>();
    let known = Conjunction::of(entries, plain.into_iter().map(|entry| (entry, Pick::FIRST)));
    let mut flows =
        Flows::new(run, Arena::shared(inquiry.terms), &known, most_steps, Purpose::Conflicts)?;
    for _ in 0..PASSES {
        let mut still_open = Vec::with_capacity(open.len());
        for &entry in &open {
            let mut possible = Vec::new();
            for pick in entries.picks(entry) {
                run.meter.tick()?;
                if entries.required(entry, pick).iter().any(|it| flows.contradicts(it)) {
                    impossible.insert((entry, pick));
                } else {
                    possible.push(pick);
                }
            }
            match possible[..] {
                [] => return Ok(impossible),
                [only] => flows.extend(
                    &Conjunction::of(entries, [(entry, only)]),
                    most_steps,
                    &run.meter,
                )?,
                _ => still_open.push(entry),
            }
        }
        if still_open.len() == open.len() {
            break;
        }
        open = still_open;
        open.reverse();
    }
    Ok(impossible)
}
