//! What an editor shows beside an answer: places in the text, and pictures.

use hmx::{Error, Location};
use serde::Serialize;

/// Each mark costs a pass over the text, and nobody reads more.
pub(crate) const MOST_MARKS: usize = 200;

#[derive(Default, Serialize)]
pub(crate) struct Explanation {
    pub(crate) marks: Vec<Mark>,
    /// As SVG.
    pub(crate) pictures: Vec<String>,
}

impl Explanation {
    pub(crate) fn of_error(text: &str, error: &Error) -> Self {
        let mark = |place| Mark::new(text, place, Role::Fault, 0, error.message());
        Explanation { marks: Vec::from_iter(error.location().map(mark)), pictures: Vec::new() }
    }
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    /// Where the conflict is reported.
    Fault,
    /// It takes part in the conflict.
    Related,
}

/// A part of the text. Its ends count UTF-16 code units, as JavaScript's strings do.
#[derive(Serialize)]
pub(crate) struct Mark {
    start: usize,
    end: usize,
    role: Role,
    /// The number of the conflict or the type error that it belongs to.
    conflict: usize,
    message: String,
}

impl Mark {
    pub(crate) fn new(
        text: &str,
        place: &Location,
        role: Role,
        conflict: usize,
        message: &str,
    ) -> Self {
        let units = |end: usize| {
            let before = text.char_indices().take_while(|&(at, _)| at < end);
            before.map(|(_, c)| c.len_utf16()).sum()
        };
        let (start, end) = (units(place.span.start), units(place.span.end));
        Mark { start, end, role, conflict, message: message.into() }
    }
}
