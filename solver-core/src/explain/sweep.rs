//! Finding many conflicts in one long list, without solving all of it for each.

use super::Stop;
use crate::language::EntryId;
use crate::util::Set;

/// A list as short as this is not split.
const SHORT: usize = 48;

const PIECES: usize = 8;

/// Takes entries out of `members` until the rest has no conflict. `examine` looks for a conflict
/// among some entries, and gives those of its members that are to go; none if there is no conflict.
///
/// A list with a second conflict may have many, so its pieces are swept first. If near entries
/// stand together, most conflicts are then found in short lists, and `k` of them cost about
/// `log k` passes.
pub(crate) fn sweep(
    members: &[EntryId],
    examine: &mut impl FnMut(&[EntryId]) -> Result<Vec<EntryId>, Stop>,
) -> Result<(), Stop> {
    sweep_rest(members, &mut Set::default(), examine)
}

fn sweep_rest(
    members: &[EntryId],
    removed: &mut Set<EntryId>,
    examine: &mut impl FnMut(&[EntryId]) -> Result<Vec<EntryId>, Stop>,
) -> Result<(), Stop> {
    for found in 1.. {
        let rest: Vec<EntryId> =
            members.iter().copied().filter(|entry| !removed.contains(entry)).collect();
        let leaving = examine(&rest)?;
        if leaving.is_empty() {
            break;
        }
        removed.extend(leaving);
        if found == 2 && members.len() > SHORT {
            for piece in members.chunks(members.len().div_ceil(PIECES).max(SHORT / 2)) {
                match sweep_rest(piece, removed, examine) {
                    Err(stop) if stop.is_incomplete() => {}
                    outcome => outcome?,
                }
            }
        }
    }
    Ok(())
}
