//! The tokens of the term syntax.

use std::borrow::Cow;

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
    /// One of `= & | * ( ) { } [ ] , ; : .`
    Sign(u8),
    Unclosed,
    Other,
    End,
}

/// Which ASCII bytes go on a variable's name.
const IN_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

#[inline]
fn name_end(text: &str, mut at: usize) -> usize {
    let bytes = text.as_bytes();
    // A loop mispredicts where a name ends, so the first eight bytes are looked at without one.
    let start = at.min(bytes.len().saturating_sub(8));
    if let Some(window) = bytes[start..].first_chunk::<8>() {
        let bit = |k: usize| u32::from(IN_NAME[usize::from(window[k])]) << k;
        let in_name: u32 = (0..8).map(bit).sum();
        at += (in_name >> (at - start)).trailing_ones() as usize;
    }
    while at < bytes.len() && IN_NAME[usize::from(bytes[at])] {
        at += 1;
    }
    match bytes.get(at) {
        Some(0x80..) => {
            text[at..].find(|c| !is_name_char(c)).map_or(text.len(), |length| at + length)
        }
        _ => at,
    }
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

/// The two names, if the text is just `'a <: 'b`.
#[inline]
pub(super) fn two_variables(text: &str) -> Option<[&str; 2]> {
    let middle = text.starts_with('\'').then(|| name_end(text, 1))?;
    let (sub, sup) = (&text[1..middle], text[middle..].strip_prefix(" <: '")?);
    let is_whole = name_end(text, text.len() - sup.len()) == text.len();
    (is_whole && !sub.is_empty() && !sup.is_empty()).then_some([sub, sup])
}

/// The token that starts at `at`, and its end.
#[inline(always)]
pub(super) fn token(text: &str, at: usize) -> (Token, usize) {
    let bytes = text.as_bytes();
    let Some(&first) = bytes.get(at) else { return (Token::End, at) };
    let quoted = |token: Token, from: usize| {
        quoted_end(text, from).map_or((Token::Unclosed, at), |end| (token, end))
    };
    match (first, bytes.get(at + 1).copied().unwrap_or(0)) {
        (b'\'', b'`') => quoted(Token::QuotedVar, at + 1),
        (b'\'', _) => match name_end(text, at + 1) {
            end if end == at + 1 => (Token::Other, at),
            end => (Token::Var, end),
        },
        (b'<', b':') => (Token::Below, at + 2),
        (b':', b'>') => (Token::Above, at + 2),
        (b'-', b'>') => (Token::Arrow, at + 2),
        (b'a'..=b'z' | b'A'..=b'Z' | b'_', _) => (Token::Word, word_end(text, at + 1)),
        (
            b'=' | b'&' | b'|' | b'*' | b'(' | b')' | b'{' | b'}' | b'[' | b']' | b',' | b';'
            | b':' | b'.',
            _,
        ) => (Token::Sign(first), at + 1),
        (b'0', next) if !IN_NAME[usize::from(next)] => (Token::Zero, at + 1),
        (b'1', next) if !IN_NAME[usize::from(next)] => (Token::One, at + 1),
        (b'`', _) => quoted(Token::QuotedWord, at),
        (b'$', b'0'..=b'9') => (Token::Shared, name_end(text, at + 1)),
        _ => unicode_token(text, at),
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
        '⊤' => Token::Top,
        '⊥' => Token::Bot,
        '∀' => Token::Forall,
        '∃' => Token::Exists,
        _ if first.is_alphabetic() => return (Token::Word, word_end(text, at)),
        _ => return (Token::Other, at),
    };
    (token, at + first.len_utf8())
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
