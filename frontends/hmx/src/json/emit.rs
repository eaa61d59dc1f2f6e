//! Writing JSON's strings and lists.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use solver_core::is_unprintable;
use solver_core::util::parallel;
use solver_core::util::words::{HIGH_BITS, each_byte};

use super::origin::JsonOrigin;
use super::scan::specials_in;
use crate::Origin;

/// A long list is written in pieces of this many items, several at a time.
pub(super) const PIECE: usize = 4096;
pub(super) const PIECES_AT_ONCE: usize = 16;

/// The same JSON, with the controls and direction marks in its strings spelt as `\u202e`. JSON
/// allows them raw, but a terminal would obey them. It must have no line break or tab between tokens.
pub fn escape_unprintable(json: &str) -> Cow<'_, str> {
    if !json.contains(is_unprintable) {
        return json.into();
    }
    let mut escaped = String::with_capacity(json.len() + 8);
    for c in json.chars() {
        match is_unprintable(c) {
            true => _ = write!(escaped, "\\u{:04x}", u32::from(c)),
            false => escaped.push(c),
        }
    }
    escaped.into()
}

/// A text as a JSON string.
pub(super) fn quoted(text: &str) -> String {
    escape_unprintable(&serde_json::Value::from(text).to_string()).into_owned()
}

/// Whether some words of eight bytes are printable ASCII that needs no escape.
#[inline]
fn is_plain(words: &[[u8; 8]]) -> bool {
    words.iter().map(|word| u64::from_le_bytes(*word)).all(|word| {
        let delete_and_beyond = (word | word.wrapping_add(each_byte(1))) & HIGH_BITS;
        specials_in(word) | delete_and_beyond == 0
    })
}

/// Appends a JSON string whose contents `write` appends.
#[inline]
pub(super) fn string_of(out: &mut String, write: impl FnOnce(&mut String)) {
    let start = out.len();
    out.push('"');
    write(out);
    // With blanks after them, the contents can be looked at by whole words.
    let end = out.len();
    out.push_str("       ");
    let is_plain = is_plain(out.as_bytes()[start + 1..].as_chunks().0);
    out.truncate(end);
    if is_plain {
        out.push('"');
    } else {
        let escaped = quoted(&out[start + 1..]);
        out.replace_range(start.., &escaped);
    }
}

pub(super) fn string(out: &mut String, text: &str) {
    string_of(out, |out| out.push_str(text));
}

pub(super) fn origin(out: &mut String, origin: Option<&Origin>) {
    match origin.map(|origin| (origin, origin.get::<JsonOrigin>())) {
        None => out.push_str("null"),
        Some((_, Some(json))) => out.push_str(&escape_unprintable(json.as_json())),
        Some((origin, None)) => string(out, &origin.to_string()),
    }
}

#[inline(always)]
pub(super) fn separated<T>(
    out: &mut String,
    separator: &str,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    for (at, item) in items.into_iter().enumerate() {
        if at > 0 {
            out.push_str(separator);
        }
        write(out, item);
    }
}

/// Writes `, "key": ` and the items between `brackets`, on several threads if there are many.
pub(super) fn list<T: Sync>(
    out: &mut impl Write,
    key: &str,
    brackets: [char; 2],
    items: &[T],
    write: impl Fn(&mut String, &T) + Sync,
) -> io::Result<()> {
    list_in_pieces(out, key, brackets, items, |text, piece| separated(text, ", ", piece, &write))
}

/// [`list`], where `write` gets a piece of it at a time. While some pieces are made, the ones
/// before go out.
pub(super) fn list_in_pieces<T: Sync>(
    out: &mut impl Write,
    key: &str,
    brackets: [char; 2],
    items: &[T],
    write: impl Fn(&mut String, &[T]) + Sync,
) -> io::Result<()> {
    write!(out, ", \"{key}\": {}", brackets[0])?;
    let mut separator = "";
    let mut send = |texts: &[String]| {
        let mut each = texts.iter();
        each.try_for_each(|text| write!(out, "{}{text}", std::mem::replace(&mut separator, ", ")))
    };
    let (mut ready, mut spare) = (Vec::new(), Vec::<String>::new());
    for group in items.chunks(PIECE * PIECES_AT_ONCE) {
        let pieces = group.chunks(PIECE).map(|piece| (piece, spare.pop().unwrap_or_default()));
        let pieces: Vec<_> = pieces.collect();
        let fill = |(piece, mut text): (&[T], String)| {
            text.clear();
            write(&mut text, piece);
            text
        };
        let (sent, made) = parallel::beside(
            !ready.is_empty(),
            || send(&ready),
            || parallel::map(true, pieces, fill),
        );
        sent?;
        spare = std::mem::replace(&mut ready, made);
    }
    send(&ready)?;
    write!(out, "{}", brackets[1])
}

pub(super) fn write_numbers(out: &mut impl Write, key: &str, numbers: &[usize]) -> io::Result<()> {
    list(out, key, ['[', ']'], numbers, |text, &it| text.push_str(itoa::Buffer::new().format(it)))
}
