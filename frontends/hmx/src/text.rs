//! From the bytes of a file to its text.

use crate::{Error, ErrorKind};

/// The size of the largest problem, answer or program that is read: 1 GiB.
pub const MAX_INPUT_BYTES: usize = 1 << 30;

pub(crate) fn check_size(bytes: usize) -> Result<(), Error> {
    match bytes {
        0..=MAX_INPUT_BYTES => Ok(()),
        _ => Err(Error::new(ErrorKind::Limit, "the input is larger than the limit of 1 GiB")),
    }
}

/// Reads UTF-8, or UTF-16 in either byte order, and drops a byte-order mark.
///
/// # Errors
/// For any other encoding, since a code page cannot be told from its bytes, and for input
/// larger than [`MAX_INPUT_BYTES`].
pub fn decode(mut bytes: Vec<u8>) -> Result<String, Error> {
    check_size(bytes.len())?;
    // Every input starts with an ASCII character, so UTF-16 shows itself without a mark too.
    match bytes.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] | [0, 0, ..] => Err(not_utf8("")),
        [0xff, 0xfe, rest @ ..] | rest @ [_, 0, ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] | rest @ [0, _, ..] => from_utf16(rest, u16::from_be_bytes),
        start => {
            if start.starts_with("\u{feff}".as_bytes()) {
                bytes.drain(..3);
            }
            String::from_utf8(bytes).map_err(|error| {
                not_utf8(&String::from_utf8_lossy(
                    &error.as_bytes()[..error.utf8_error().valid_up_to()],
                ))
            })
        }
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(decoded.map_err(|_| not_utf8(&text))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(not_utf8(&text)) }
}

fn not_utf8(before: &str) -> Error {
    let message =
        "the file is not valid UTF-8 or UTF-16, and may be in a legacy code page; save it as UTF-8";
    Error::new(ErrorKind::Syntax, message).at(before, before.len()..before.len())
}

/// Whether a character only separates tokens: any white space, no-break and zero-width included.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}')
}

/// Words the character at the start of `rest`, for "expected ..., found ...".
pub(crate) fn describe_start(rest: &str) -> String {
    match rest.chars().next() {
        None => "the end".into(),
        Some(c @ ('‘' | '’')) => {
            format!("the curly quote {c}; replace it with a straight one (')")
        }
        Some(c @ ('“' | '”' | '„')) => {
            format!("the curly quote {c}; replace it with a straight one (\")")
        }
        Some(c) if c.is_alphanumeric() => {
            format!(
                "`{}`",
                rest.chars()
                    .take_while(|&c| solver_core::is_name_char(c))
                    .take(40)
                    .collect::<String>()
            )
        }
        Some(_) if ["<:", ":>", "->"].iter().any(|sign| rest.starts_with(sign)) => {
            format!("`{}`", &rest[..2])
        }
        Some(c) if c.is_ascii_graphic() => format!("`{c}`"),
        Some(c) => format!("`{}` (U+{:04X})", crate::printable(&c.to_string()), u32::from(c)),
    }
}
