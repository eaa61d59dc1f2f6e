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

/// A piece goes out once it has this many bytes, so that long items do not pile up in memory.
const PIECE_BYTES: usize = 4 << 20;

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
    list_in_pieces(out, key, brackets, items, |text, piece| fill_piece(text, piece, &write))
}

/// Appends items until the text is long enough for one piece, and says how many.
#[inline(always)]
pub(super) fn fill_piece<T>(
    text: &mut String,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) -> usize {
    let mut count = 0;
    for item in items {
        if count > 0 {
            text.push_str(", ");
        }
        write(text, item);
        count += 1;
        if text.len() > PIECE_BYTES {
            break;
        }
    }
    count
}

/// [`list`], where `write` gets a piece of it at a time, to give to [`fill_piece`]. While some pieces
/// are made, the ones before go out.
pub(super) fn list_in_pieces<'i, T: Sync>(
    out: &mut impl Write,
    key: &str,
    brackets: [char; 2],
    items: &'i [T],
    write: impl Fn(&mut String, &[T]) -> usize + Sync,
) -> io::Result<()> {
    write!(out, ", \"{key}\": {}", brackets[0])?;
    // Gives the items that did not fit.
    let fill = |text: &mut String, piece: &'i [T]| {
        text.clear();
        &piece[write(text, piece)..]
    };
    let mut separator = "";
    let mut send = |pieces: &mut [(String, &'i [T])]| -> io::Result<()> {
        for (text, rest) in pieces {
            write!(out, "{}{text}", std::mem::replace(&mut separator, ", "))?;
            while !rest.is_empty() {
                *rest = fill(text, rest);
                write!(out, ", {text}")?;
            }
        }
        Ok(())
    };
    let (mut ready, mut spare) = (Vec::new(), Vec::<(String, &[T])>::new());
    for group in items.chunks(PIECE * PIECES_AT_ONCE) {
        let pieces = group.chunks(PIECE).map(|piece| (spare.pop().unwrap_or_default().0, piece));
        let pieces: Vec<_> = pieces.collect();
        let make = |(mut text, piece): (String, &'i [T])| {
            let rest = fill(&mut text, piece);
            (text, rest)
        };
        let (sent, made) = parallel::beside(
            !ready.is_empty(),
            || send(&mut ready),
            || parallel::map(true, pieces, make),
        );
        sent?;
        spare = std::mem::replace(&mut ready, made);
    }
    send(&mut ready)?;
    write!(out, "{}", brackets[1])
}

pub(super) fn write_numbers(out: &mut impl Write, key: &str, numbers: &[usize]) -> io::Result<()> {
    list(out, key, ['[', ']'], numbers, |text, &it| text.push_str(itoa::Buffer::new().format(it)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Counts commas, and notes the longest write.
    #[derive(Default)]
    struct Sink(usize, usize);

    impl Write for Sink {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 += str::from_utf8(bytes).unwrap().matches(',').count();
            self.1 = self.1.max(bytes.len());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn long_items_go_out_before_their_piece_is_whole() {
        let (item, mut sink) = ("x".repeat(5000), Sink::default());
        list(&mut sink, "key", ['[', ']'], &[(); PIECE + 7], |text, ()| text.push_str(&item))
            .unwrap();
        assert_eq!(sink.0, PIECE + 7);
        assert!(sink.1 < PIECE_BYTES + 2 * item.len());
    }
}
