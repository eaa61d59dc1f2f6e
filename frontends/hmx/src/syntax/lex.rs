//! The tokens of the term syntax.

use std::borrow::Cow;

use solver_core::util::words::ascii_name_length;
use solver_core::{is_name_char, normalise};

use super::Fault;
use crate::text::is_blank;
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// A quote and a plain name.
    Var,
    /// A quote and a name in backticks.
    QuotedVar,
    Word,
    QuotedWord,
    /// `$1`
    Shared,
    Zero,
    One,
    Top,
    Bot,
    Forall,
    Exists,
    Below,
    Above,
    Arrow,
    /// `..`
    Dots,
    /// One of `= & | * ~ ? ( ) { } [ ] , ; : .`
    Sign(u8),
    Unclosed,
    Other,
    End,
}

#[inline(always)]
fn name_end(text: &str, start: usize) -> usize {
    let end = start + ascii_name_length(&text.as_bytes()[start..]);
    match text.as_bytes().get(end) {
        Some(0x80..) => unicode_name_end(text, end),
        _ => end,
    }
}

#[cold]
fn unicode_name_end(text: &str, at: usize) -> usize {
    text[at..].find(|c| !is_name_char(c)).map_or(text.len(), |length| at + length)
}

/// A base's name may also have `$`, and dots between its other characters.
#[inline]
fn word_end(text: &str, mut at: usize) -> usize {
    loop {
        at = name_end(text, at);
        match text.as_bytes().get(at) {
            Some(b'$') => at += 1,
            Some(b'.') if text[at + 1..].starts_with(|c| is_name_char(c) || c == '$') => at += 1,
            _ => return at,
        }
    }
}

/// The end of the name whose opening backtick is at `at`.
fn quoted_end(text: &str, mut at: usize) -> Option<usize> {
    while text.as_bytes().get(at) == Some(&b'`') {
        at += 2 + text[at + 1..].find('`')?;
    }
    Some(at)
}

pub(super) fn unquote(quoted: &str) -> Cow<'_, str> {
    let name = &quoted[1..quoted.len() - 1];
    if name.contains('`') { name.replace("``", "`").into() } else { name.into() }
}

#[inline]
pub(super) fn skip_blanks(text: &str, mut at: usize) -> usize {
    let bytes = text.as_bytes();
    while bytes.get(at) == Some(&b' ') {
        at += 1;
    }
    match bytes.get(at) {
        Some(0..b' ' | 0x80..) => text.len() - text[at..].trim_start_matches(is_blank).len(),
        _ => at,
    }
}

/// The start of the comment that is never closed, if there is one.
pub(super) fn skip_comments(text: &str, mut at: usize) -> Result<usize, usize> {
    loop {
        at = skip_blanks(text, at);
        match text.as_bytes().get(at..at + 2) {
            Some(b"//") => {
                at = text[at..].find(['\n', '\r']).map_or(text.len(), |length| at + length)
            }
            Some(b"(*") => {
                let (start, mut depth) = (at, 0);
                while at == start || depth > 0 {
                    (depth, at) = match text.as_bytes().get(at..at + 2).ok_or(start)? {
                        b"(*" => (depth + 1, at + 2),
                        b"*)" => (depth - 1, at + 2),
                        _ => (depth, at + 1),
                    };
                }
            }
            _ => return Ok(at),
        }
    }
}

pub(super) fn unclosed(text: &str, at: usize) -> Fault {
    let what = if text[at..].starts_with('(') { "comment" } else { "backtick" };
    Fault::new(ErrorKind::Syntax, format!("this {what} is never closed"), at..at + 1)
}

/// The first byte at or after `at` that is not white space, a `//` comment or a `(* *)` comment.
/// The latter nest.
///
/// # Errors
/// If a comment is never closed.
pub fn skip_blanks_and_comments(source: &str, at: usize) -> Result<usize, Error> {
    if !source.is_char_boundary(at) {
        return Ok(at);
    }
    skip_comments(source, at).map_err(|start| unclosed(source, start).locate(source))
}

/// The name that starts at byte `at`, in its canonical spelling, and the byte after it. It is in
/// backticks, or else made of letters, digits and `_`.
pub fn name_at(source: &str, at: usize) -> Option<(Cow<'_, str>, usize)> {
    if source.get(at..)?.starts_with('`') {
        let end = quoted_end(source, at)?;
        return Some((normalise(&unquote(&source[at..end])).into_owned().into(), end));
    }
    let end = name_end(source, at);
    (end > at).then(|| (normalise(&source[at..end]), end))
}

/// The token that comes next at or after `at`, with its start and its end.
#[inline(always)]
pub(super) fn next_token(text: &str, at: usize) -> (Token, usize, usize) {
    let bytes = text.as_bytes();
    let start = at + usize::from(bytes.get(at) == Some(&b' '));
    let Some(&first) = bytes.get(start) else { return (Token::End, start, start) };
    // The commonest tokens are told here, with no call.
    match first {
        b'\'' => match name_end(text, start + 1) {
            end if end > start + 1 => return (Token::Var, start, end),
            _ => {}
        },
        b'=' | b'&' | b'|' | b'*' | b'(' | b')' | b'{' | b'}' | b'[' | b']' | b',' | b';' => {
            return (Token::Sign(first), start, start + 1);
        }
        b'<' if bytes.get(start + 1) == Some(&b':') => return (Token::Below, start, start + 2),
        0..=b' ' | 0x80.. => return after_blanks(text, start),
        _ => {}
    }
    let (token, end) = other_token(text, start);
    (token, start, end)
}

fn after_blanks(text: &str, at: usize) -> (Token, usize, usize) {
    match skip_blanks(text, at) {
        start if start > at => next_token(text, start),
        _ => {
            let (token, end) = unicode_token(text, at);
            (token, at, end)
        }
    }
}

/// A token that starts with an ASCII character, and its end.
fn other_token(text: &str, at: usize) -> (Token, usize) {
    let quoted = |token: Token, from: usize| {
        quoted_end(text, from).map_or((Token::Unclosed, at), |end| (token, end))
    };
    match text.as_bytes()[at..] {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Token::Word, word_end(text, at + 1)),
        [b':', b'>', ..] => (Token::Above, at + 2),
        [b'.', b'.', ..] => (Token::Dots, at + 2),
        [sign @ (b':' | b'.' | b'~' | b'?'), ..] => (Token::Sign(sign), at + 1),
        [b'-', b'>', ..] => (Token::Arrow, at + 2),
        [b'\'', b'`', ..] => quoted(Token::QuotedVar, at + 1),
        [b'`', ..] => quoted(Token::QuotedWord, at),
        [b'0' | b'1', next, ..] if next.is_ascii_alphanumeric() || next == b'_' => {
            (Token::Other, at)
        }
        [b'0', ..] => (Token::Zero, at + 1),
        [b'1', ..] => (Token::One, at + 1),
        [b'$', b'0'..=b'9', ..] => (Token::Shared, name_end(text, at + 1)),
        _ => (Token::Other, at),
    }
}

fn unicode_token(text: &str, at: usize) -> (Token, usize) {
    let first = text[at..].chars().next().unwrap_or_default();
    let token = match first {
        '≤' => Token::Below,
        '≥' => Token::Above,
        '→' => Token::Arrow,
        '⊔' => Token::Sign(b'|'),
        '⊓' => Token::Sign(b'&'),
        '×' => Token::Sign(b'*'),
        '¬' => Token::Sign(b'~'),
        '⊤' => Token::Top,
        '⊥' => Token::Bot,
        '∀' => Token::Forall,
        '∃' => Token::Exists,
        _ if first.is_alphabetic() => return (Token::Word, word_end(text, at)),
        _ => return (Token::Other, at),
    };
    (token, at + first.len_utf8())
}

/// The two names, if the text is just `'a <: 'b`.
#[inline(always)]
pub(super) fn two_variables(text: &str) -> Option<[&str; 2]> {
    let middle = text.starts_with('\'').then(|| name_end(text, 1))?;
    let sup = text[middle..].strip_prefix(" <: '")?;
    let is_whole = name_end(sup, 0) == sup.len();
    (is_whole && middle > 1 && !sup.is_empty()).then(|| [&text[1..middle], sup])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_ends_at_the_first_character_that_it_cannot_have() {
        let mut rng = fastrand::Rng::with_seed(5);
        let alphabet: Vec<char> = "aaZ09_é→ '".chars().collect();
        for _ in 0..5000 {
            let text: String =
                (0..rng.usize(0..20)).filter_map(|_| rng.choice(&alphabet)).collect();
            for at in (0..=text.len()).filter(|&at| text.is_char_boundary(at)) {
                let rest = text[at..].trim_start_matches(is_name_char);
                assert_eq!(name_end(&text, at), text.len() - rest.len(), "{text} from {at}");
            }
        }
    }

    #[test]
    fn only_two_plain_variables_skip_the_grammar() {
        assert_eq!(two_variables("'a <: 'é_1"), Some(["a", "é_1"]));
        for text in ["", "'", "' <: 'b", "'a <: '", "'a <: 'b -> 'c", "'a <: '`b`", "A <: 'b"] {
            assert_eq!(two_variables(text), None, "{text}");
        }
    }
}
