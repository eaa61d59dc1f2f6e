//! Names as text that reads back as the same name, and any text as it is safe to show.

use std::borrow::Cow;
use std::fmt::Write;

use unicode_normalization::char::is_combining_mark;

use crate::util::words::ascii_name_length;

/// Stricter than what the reader takes, so that other programs' readers agree.
fn is_word(c: char) -> bool {
    c.is_alphanumeric() && (c.is_ascii() || !is_combining_mark(c)) || c == '_'
}

/// A quick test that nearly every name passes.
#[inline]
fn is_ascii_word(name: &str) -> bool {
    !name.is_empty() && ascii_name_length(name.as_bytes()) == name.len()
}

#[inline]
pub(super) fn write_variable(text: &mut String, name: &str) {
    text.push('\'');
    if is_ascii_word(name) || !name.is_empty() && name.chars().all(is_word) {
        text.push_str(name);
    } else {
        write_quoted(text, name);
    }
}

#[inline]
pub(super) fn write_name(text: &mut String, name: &str) {
    let is_plain = match is_ascii_word(name) {
        true => !name.as_bytes()[0].is_ascii_digit(),
        false => is_dotted_word(name),
    };
    if is_plain && !matches!(name, "Top" | "Bot" | "forall" | "exists" | "joinable" | "meetable") {
        text.push_str(name);
    } else {
        write_quoted(text, name);
    }
}

fn is_dotted_word(name: &str) -> bool {
    name.starts_with(|c: char| is_word(c) && !c.is_numeric())
        && name.chars().all(|c| is_word(c) || c == '$' || c == '.')
        && !name.ends_with('.')
        && !name.as_bytes().windows(2).any(|pair| pair == b"..")
}

fn write_quoted(text: &mut String, name: &str) {
    _ = write!(text, "`{}`", name.replace('`', "``"));
}

/// Whether a character is a control, breaks a line, or sets the direction of text.
#[doc(hidden)]
pub fn is_unprintable(c: char) -> bool {
    let sets_direction = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control()
        || sets_direction
        || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}')
}

/// Text with its control characters, and those that reorder text, spelt as `\u{1b}`. Use it on
/// names and origins before they reach a terminal or a picture.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let spell =
        |c: char| if is_unprintable(c) { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(spell).collect::<String>().into()
}
