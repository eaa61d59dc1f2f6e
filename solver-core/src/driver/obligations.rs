//! Checking what an answer says of choices and wishes.

use crate::language::{Conjunction, Entries, Selection};
use crate::meaning::Violation;

/// The constraints that a model has to satisfy, if `selection` decides every choice, gives up
/// only wishes, and states its cost rightly. The entries at the ascending indices `excused` are
/// left out.
pub(crate) fn obligations(
    entries: Entries<'_>,
    selection: &Selection,
    excused: &[usize],
) -> Result<Conjunction, Violation> {
    let mut choices = selection.choices.iter().copied().peekable();
    let mut dropped = selection.dropped.iter().copied().peekable();
    let mut excused = excused.iter().copied().peekable();
    let (mut obligations, mut cost) = (Conjunction::default(), 0);
    for entry in entries.ids() {
        let index = entry.index();
        if excused.next_if_eq(&index).is_some() {
            continue;
        }
        if dropped.next_if_eq(&index).is_some() {
            cost += u64::from(entries.weight(entry).ok_or(Violation::NoWish(index))?);
        } else if let Some(choice) = entries.choice(entry) {
            let taken = choices.next_if(|&(at, _)| at == index);
            let taken = taken.and_then(|(_, number)| choice.alternatives().get(number));
            let alternative = taken.ok_or(Violation::WrongChoice(index))?;
            cost += u64::from(alternative.cost());
            obligations.extend(entry, alternative.constraints());
        } else {
            obligations.extend(entry, [&entries.constraints[index]]);
        }
        if choices.peek().is_some_and(|&(at, _)| at <= index) {
            break;
        }
    }
    if let Some((index, _)) = choices.next() {
        return Err(Violation::WrongChoice(index));
    }
    if let Some(index) = dropped.next() {
        return Err(Violation::NoWish(index));
    }
    if cost != selection.cost {
        return Err(Violation::Cost { stated: selection.cost, actual: cost });
    }
    Ok(obligations)
}
