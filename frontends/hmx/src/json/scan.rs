//! A pull reader of JSON.
//!
//! serde_json cannot give the place of each value, which errors inside terms need, nor take
//! comments and trailing commas, nor nest 10,000 deep. It does decode the escapes here.

use std::borrow::Cow;
use std::ops::Range;

use solver_core::normalise;
use solver_core::util::Set;
use solver_core::util::words::{HIGH_BITS, each_byte};

use crate::ErrorKind;
use crate::syntax::{Fault, MAX_DEPTH, nearest, too_deep};
use crate::text::is_blank;

pub(super) type Read<T = ()> = Result<T, Fault>;

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
}

/// A string value or key.
pub(super) struct Text<'a> {
    pub(super) value: Cow<'a, str>,
    /// With its quotes.
    pub(super) span: Range<usize>,
}

impl Text<'_> {
    pub(super) fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(ErrorKind::Invalid, message, self.span.clone())
    }

    /// Which of `words` this is, in any letter case.
    pub(super) fn keyword(&self, what: &str, words: &[&'static str]) -> Read<&'static str> {
        let found = words.iter().find(|word| word.eq_ignore_ascii_case(&self.value));
        found.copied().ok_or_else(|| {
            self.fault(match nearest(&self.value, words.iter().copied()) {
                Some(hint) => {
                    format!("unknown {what} \"{}\"; did you mean \"{hint}\"?", self.value)
                }
                None => format!(
                    "unknown {what} \"{}\"; the choices are {}",
                    self.value,
                    words.join(", ")
                ),
            })
        })
    }
}

/// The place within an array or an object.
pub(super) struct Items {
    close: u8,
    first: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Scanner { text, at: 0 }
    }

    #[cold]
    pub(super) fn unexpected(&self, expected: &str) -> Fault {
        match self.text[self.at..].starts_with("/*") {
            true => {
                Fault::new(ErrorKind::Syntax, "this comment is never closed", self.at..self.at + 2)
            }
            false => Fault::unexpected(self.text, self.at, expected),
        }
    }

    /// Moves to the next token, and gives its first byte; 0 at the end.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> u8 {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(&byte @ (b'"' | b',')) => return byte,
                Some(b' ' | b'\n') => self.at += 1,
                _ => return self.peek_further(),
            }
        }
    }

    fn peek_further(&mut self) -> u8 {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                Some(b'/' | 0x0b | 0x0c | 0x80..) if self.skip_unusual() => {}
                byte => return byte.copied().unwrap_or(0),
            }
        }
    }

    /// Skips one comment or unusual blank, if one is next.
    #[cold]
    fn skip_unusual(&mut self) -> bool {
        let rest = &self.text[self.at..];
        let length = match rest.as_bytes() {
            [b'/', b'/', ..] => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            [b'/', b'*', ..] => rest[2..].find("*/").map_or(0, |length| length + 4),
            _ => rest.len() - rest.trim_start_matches(is_blank).len(),
        };
        self.at += length;
        length > 0
    }

    pub(super) fn end(&mut self) -> Read {
        self.peek();
        if self.at == self.text.len() {
            Ok(())
        } else {
            Err(self.unexpected("the end of the file"))
        }
    }

    /// Enters an array (`[`) or an object (`{`).
    #[inline]
    pub(super) fn open(&mut self, bracket: u8, expected: &str) -> Read<Items> {
        if self.peek() != bracket {
            return Err(self.unexpected(expected));
        }
        self.at += 1;
        Ok(Items { close: bracket + 2, first: true })
    }

    /// Moves to the next item, or past the closing bracket. Says which.
    #[inline(always)]
    pub(super) fn more(&mut self, items: &mut Items) -> Read<bool> {
        let mut next = self.peek();
        if !std::mem::take(&mut items.first) && next != items.close {
            if next != b',' {
                return Err(self.unseparated(items));
            }
            self.at += 1;
            next = self.peek();
        }
        self.at += usize::from(next == items.close);
        Ok(next != items.close)
    }

    #[cold]
    fn unseparated(&self, items: &Items) -> Fault {
        self.unexpected(&format!("`,` or `{}`", char::from(items.close)))
    }

    /// The next key of an object, after which its value is next.
    pub(super) fn key(&mut self, items: &mut Items) -> Read<Option<Text<'a>>> {
        if !self.more(items)? {
            return Ok(None);
        }
        let key = self.string("a key in double quotes")?;
        self.colon()?;
        Ok(Some(key))
    }

    fn colon(&mut self) -> Read {
        if self.peek() != b':' {
            return Err(self.unexpected("`:`"));
        }
        self.at += 1;
        Ok(())
    }

    /// Calls `item` for each item of an array, and counts them.
    pub(super) fn array(
        &mut self,
        expected: &str,
        mut item: impl FnMut(&mut Self) -> Read,
    ) -> Read<usize> {
        let (mut items, mut count) = (self.open(b'[', expected)?, 0);
        while self.more(&mut items)? {
            item(self)?;
            count += 1;
        }
        Ok(count)
    }

    /// Calls `entry` for each key of an object. It must read the value.
    pub(super) fn object(
        &mut self,
        expected: &str,
        mut entry: impl FnMut(&mut Self, Text<'a>) -> Read,
    ) -> Read {
        let mut items = self.open(b'{', expected)?;
        while let Some(key) = self.key(&mut items)? {
            entry(self, key)?;
        }
        Ok(())
    }

    /// [`object`](Self::object), where the keys are users' names, which must all differ.
    pub(super) fn named_entries(
        mut self,
        expected: &str,
        mut entry: impl FnMut(&mut Self, &Text<'a>) -> Read,
    ) -> Read {
        let mut seen = Set::default();
        self.object(expected, |scanner, key| {
            if !seen.insert(normalise(&key.value).into_owned()) {
                return Err(key.fault(format!("the key \"{}\" is repeated", key.value)));
            }
            entry(scanner, &key)
        })
    }

    /// Moves past a string, and says whether it has escapes.
    #[inline]
    fn skip_string(&mut self, expected: &str) -> Read<bool> {
        if self.peek() != b'"' {
            return Err(self.unexpected(expected));
        }
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let (mut at, mut escaped) = (start + 1, false);
        loop {
            at = next_special(bytes, at);
            match bytes.get(at..).unwrap_or_default() {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => at += 2,
                [b'\\', b'u', a, b, c, d, ..]
                    if [a, b, c, d].iter().all(|digit| digit.is_ascii_hexdigit()) =>
                {
                    at += 6
                }
                rest => return Err(self.broken_string(start, at, rest.first().copied())),
            }
            escaped = true;
        }
        self.at = at + 1;
        Ok(escaped)
    }

    #[cold]
    fn broken_string(&self, start: usize, at: usize, byte: Option<u8>) -> Fault {
        match (byte, self.text[start..at].rfind(['“', '”'])) {
            (Some(b'\\'), _) => Fault::new(
                ErrorKind::Syntax,
                "JSON has no such escape; write a backslash as \\\\",
                at..at + 1,
            ),
            (None | Some(b'\n' | b'\r'), Some(curly)) => {
                Fault::unexpected(self.text, start + curly, "a closing quote")
            }
            (None | Some(b'\n' | b'\r'), None) => {
                Fault::new(ErrorKind::Syntax, "this string is not closed on its line", start..at)
            }
            _ => Fault::new(
                ErrorKind::Syntax,
                "a control character in a string must be escaped, as in \\t",
                at..at + 1,
            ),
        }
    }

    /// Takes a string that starts right here and has no escape, and gives its contents.
    #[inline(always)]
    pub(super) fn plain_string(&mut self) -> Option<&'a str> {
        let rest = self.text.get(self.at..)?.strip_prefix('"')?;
        let length = next_special(rest.as_bytes(), 0);
        let contents = rest.get(..length).filter(|_| rest.as_bytes().get(length) == Some(&b'"'))?;
        self.at += length + 2;
        Some(contents)
    }

    pub(super) fn string(&mut self, expected: &str) -> Read<Text<'a>> {
        self.peek();
        let start = self.at;
        if let Some(contents) = self.plain_string() {
            return Ok(Text { value: Cow::Borrowed(contents), span: start..self.at });
        }
        let value = match self.skip_string(expected)? {
            false => Cow::Borrowed(&self.text[start + 1..self.at - 1]),
            true => Cow::Owned(serde_json::from_str(&self.text[start..self.at]).map_err(|_| {
                Fault::new(
                    ErrorKind::Syntax,
                    "this string has half of a surrogate pair",
                    start..self.at,
                )
            })?),
        };
        Ok(Text { value, span: start..self.at })
    }

    /// A number, `true`, `false` or `null`, as JSON spells it.
    pub(super) fn literal(&mut self, expected: &str) -> Read<&'a str> {
        self.peek();
        let rest = &self.text[self.at..];
        let word = rest
            .split(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '+' | '-' | '.'))
            .next()
            .unwrap_or_default();
        let keyword = ["true", "false", "null"]
            .into_iter()
            .find(|keyword| keyword.eq_ignore_ascii_case(word));
        let number =
            || serde_json::from_str::<&serde_json::value::RawValue>(word).is_ok().then_some(word);
        let literal = keyword.or_else(number).ok_or_else(|| self.unexpected(expected))?;
        self.at += word.len();
        Ok(literal)
    }

    /// A literal that `parse` makes sense of.
    pub(super) fn parsed<T: std::str::FromStr>(&mut self, expected: &str) -> Read<T> {
        self.peek();
        let before = *self;
        self.literal(expected)?.parse().map_err(|_| before.unexpected(expected))
    }

    /// A whole number, however it is spelt: to JSON, `100.0` and `1e2` are the same as `100`.
    pub(super) fn whole_number(&mut self) -> Option<u32> {
        let number: f64 = self.literal("").ok()?.parse().ok()?;
        (f64::from(number as u32) == number).then_some(number as u32)
    }

    /// Moves past any value, and hands each of its tokens to `emit` as plain JSON.
    #[inline]
    pub(super) fn walk(&mut self, mut emit: impl FnMut(&str)) -> Read {
        let mut open: Vec<Items> = Vec::new();
        loop {
            match (self.peek(), self.at) {
                (b'"', start) => self.skip_string("").map(|_| emit(&self.text[start..self.at]))?,
                (b'[' | b'{', start) if open.len() > 3 * MAX_DEPTH => {
                    return Err(Fault { error: too_deep(), span: start..start + 1 });
                }
                (bracket @ (b'[' | b'{'), start) => {
                    open.push(self.open(bracket, "")?);
                    emit(&self.text[start..self.at]);
                }
                _ => emit(self.literal("a value")?),
            }
            loop {
                let Some(items) = open.last_mut() else { return Ok(()) };
                let first = items.first;
                if !self.more(items)? {
                    emit(if items.close == b']' { "]" } else { "}" });
                    open.pop();
                    continue;
                }
                emit(if first { "" } else { ", " });
                if items.close == b'}' {
                    let start = self.at;
                    self.skip_string("a key in double quotes")?;
                    emit(&self.text[start..self.at]);
                    self.colon()?;
                    emit(": ");
                }
                break;
            }
        }
    }

    pub(super) fn skip(&mut self) -> Read {
        self.walk(|_| {})
    }
}

/// The lowest bit that this sets is in the word's first quote, backslash or control character.
#[inline(always)]
pub(super) fn specials_in(word: u64) -> u64 {
    let below = |word: u64, limit: u8| word.wrapping_sub(each_byte(limit)) & !word;
    // Swapping the quote with the space puts it right after the control characters.
    let quotes_and_controls = below(word ^ each_byte(b'"' ^ b' '), b' ' + 1);
    (quotes_and_controls | below(word ^ each_byte(b'\\'), 1)) & HIGH_BITS
}

/// The first quote, backslash or control character at or after `at`, looking at eight bytes at once.
#[inline]
fn next_special(bytes: &[u8], mut at: usize) -> usize {
    while let Some(chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk::<8>) {
        let found = specials_in(u64::from_le_bytes(*chunk));
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..]
        .iter()
        .take_while(|&&byte| byte >= 0x20 && byte != b'"' && byte != b'\\')
        .count()
}
