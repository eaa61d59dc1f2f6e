//! A document's types, traits and instances, read as one program.

use hmx::{Error, ErrorKind};

use super::items::{Item, Kind};
use crate::ast::Span;
use crate::ml::{Context, Fault};
use crate::{Options, parse};

/// Each refused declaration costs another reading of all the others. After so many, none is read.
const MOST_REFUSED: usize = 100;

/// The context that the declarations make, and the positions of the abbreviations that it has. A
/// declaration that is refused gets its fault, and is left out.
pub(super) fn read(
    items: &mut [Item],
    text: &str,
    options: &Options,
) -> Result<(Context, Vec<usize>), Error> {
    let has_base_bound = items.iter().any(|item| item.has_base_bound);
    let mut members: Vec<usize> =
        (0..items.len()).filter(|&at| items[at].declares_types()).collect();
    members.iter().for_each(|&at| items[at].outcome.faults.clear());
    let mut refused = 0;
    loop {
        let (mut source, mut starts) = (String::new(), Vec::new());
        for &at in &members {
            starts.push(source.len());
            source.extend([&text[items[at].span.clone()], " ;; "]);
        }
        let program = parse::program(&source, options.system);
        let error = match program.and_then(|it| Context::new(&it, has_base_bound, options)) {
            Ok((context, faults)) => {
                for (number, fault) in faults {
                    blame(&mut items[members[number]], starts[number], fault);
                }
                members.retain(|&at| items[at].kind == Kind::Abbreviation);
                return Ok((context, members));
            }
            Err(error) if members.is_empty() => return Err(error),
            Err(error) => error,
        };
        let place = error.location().map_or(0, |location| location.span.start);
        let number = starts.partition_point(|&start| start <= place) - 1;
        blame(&mut items[members.remove(number)], starts[number], Fault::of_error(&error, 0..0));
        refused += 1;
        if refused == MOST_REFUSED {
            let message =
                format!("this is left out, after {MOST_REFUSED} bad declarations of types");
            let error = Error::new(ErrorKind::Limit, message);
            for at in members.drain(..) {
                let whole = 0..items[at].span.len();
                items[at].outcome.faults.push(Fault::of_error(&error, whole));
            }
        }
    }
}

/// Gives an item a fault whose places count from `start` bytes before it.
fn blame(item: &mut Item, start: usize, mut fault: Fault) {
    let within = |at: usize| at.saturating_sub(start).min(item.span.len());
    let span: &mut Span = match &mut fault {
        Fault::Complaint(complaint) => &mut complaint.span,
        Fault::Unbound(_, span) => span,
    };
    *span = within(span.start)..within(span.end);
    item.outcome.faults.push(fault);
}
