//! OCaml's tokens.

use hmx::{Error, ErrorKind};

use super::strings::{Escape, escape};
use crate::ast::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Lower,
    Upper,
    /// `'a`
    TypeVariable,
    Int,
    Float,
    Char,
    String,
    /// A keyword, an operator or punctuation.
    Fixed,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'s> {
    pub(super) kind: Kind,
    pub(super) text: &'s str,
    pub(super) start: usize,
}

impl Token<'_> {
    pub(super) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub(super) fn span(&self) -> Span {
        self.start..self.end()
    }
}

#[rustfmt::skip]
fn is_keyword(word: &str) -> bool {
    matches!(word,
        "_" | "and" | "as" | "asr" | "assert" | "begin" | "class" | "constraint" | "do" | "done"
        | "downto" | "else" | "end" | "exception" | "external" | "false" | "for" | "fun"
        | "function" | "functor" | "if" | "in" | "include" | "inherit" | "initializer" | "land"
        | "lazy" | "let" | "lor" | "lsl" | "lsr" | "lxor" | "match" | "method" | "mod" | "module"
        | "mutable" | "new" | "nonrec" | "object" | "of" | "open" | "or" | "private" | "rec"
        | "sig" | "struct" | "then" | "to" | "true" | "try" | "type" | "val" | "virtual" | "when"
        | "while" | "with")
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

fn is_operator_byte(byte: u8) -> bool {
    b"!$%&*+-./:<=>?@^|~".contains(&byte)
}

pub(super) struct Lexer<'s> {
    pub(super) source: &'s str,
}

impl<'s> Lexer<'s> {
    /// The first token at or after a byte.
    pub(super) fn token_from(&self, from: usize) -> Result<Token<'s>, Error> {
        let start = self.skip_blanks_and_comments(from)?;
        let (kind, end) = self.scan(start)?;
        Ok(Token { kind, text: &self.source[start..end], start })
    }

    fn error(&self, message: impl Into<String>, span: Span) -> Error {
        Error::new(ErrorKind::Syntax, message).at(self.source, span)
    }

    fn rest(&self, at: usize) -> &'s [u8] {
        self.source.as_bytes().get(at..).unwrap_or_default()
    }

    /// Where the run of such bytes ends.
    fn run(&self, from: usize, belongs: impl Fn(u8) -> bool) -> usize {
        from + self.rest(from).iter().take_while(|&&byte| belongs(byte)).count()
    }

    fn skip_blanks_and_comments(&self, mut at: usize) -> Result<usize, Error> {
        loop {
            at = self.run(at, |byte| byte.is_ascii_whitespace());
            if !self.rest(at).starts_with(b"(*") {
                return Ok(at);
            }
            at = self.comment(at)?;
        }
    }

    /// Comments nest, and a string inside one hides what would close it.
    fn comment(&self, start: usize) -> Result<usize, Error> {
        let (mut at, mut depth) = (start + 2, 1_usize);
        while depth > 0 {
            at = match self.rest(at) {
                [] => return Err(self.error("this comment is never closed", start..start + 2)),
                [b'(', b'*', ..] => {
                    depth += 1;
                    at + 2
                }
                [b'*', b')', ..] => {
                    depth -= 1;
                    at + 2
                }
                [b'"', ..] => self.string(at, true)?,
                [b'{', b'%', ..] => {
                    let is_named = |byte| is_word_byte(byte) || b"%.".contains(&byte);
                    let delimiter = self.run(self.run(at + 1, is_named), |byte| byte == b' ');
                    self.quoted_string(at, delimiter)?.unwrap_or(at + 1)
                }
                [b'{', ..] => self.quoted_string(at, at + 1)?.unwrap_or(at + 1),
                // A quote at the end of a name begins no character.
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.run(at, is_word_byte),
                [b'\'', ..] => self.character(at).unwrap_or(at + 1),
                _ => at + 1,
            };
        }
        Ok(at)
    }

    fn scan(&self, start: usize) -> Result<(Kind, usize), Error> {
        Ok(match self.rest(start) {
            [] => (Kind::End, start),
            [b'a'..=b'z' | b'_', ..] => {
                let end = self.run(start, is_word_byte);
                (if is_keyword(&self.source[start..end]) { Kind::Fixed } else { Kind::Lower }, end)
            }
            [b'A'..=b'Z', ..] => (Kind::Upper, self.run(start, is_word_byte)),
            [b'0'..=b'9', ..] => self.number(start)?,
            [b'"', ..] => (Kind::String, self.string(start, false)?),
            [b'\'', after @ ..] => match (self.character(start), after) {
                (Some(end), _) => (Kind::Char, end),
                (None, [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..]) => {
                    (Kind::TypeVariable, self.run(start + 1, is_word_byte))
                }
                (None, _) => {
                    let message = "a character is one byte or one escape between single quotes";
                    return Err(self.error(message, start..start + 1));
                }
            },
            [b'{', b'%', ..] => (Kind::Fixed, start + 2),
            [b'{', ..] => match self.quoted_string(start, start + 1)? {
                Some(end) => (Kind::String, end),
                None => (Kind::Fixed, start + 1),
            },
            [b';', b';', ..]
            | [b'[', b'|' | b'@' | b'%', ..]
            | [b'|', b']', ..]
            | [b':', b':' | b'=' | b'>', ..]
            | [b'.', b'.', ..] => (Kind::Fixed, start + 2),
            [b'(' | b')' | b'[' | b']' | b'}' | b',' | b';' | b':' | b'.' | b'#' | b'`', ..] => {
                (Kind::Fixed, start + 1)
            }
            [byte, ..] if is_operator_byte(*byte) => {
                (Kind::Fixed, self.run(start, is_operator_byte))
            }
            _ => {
                let stray = self.source[start..].chars().next().unwrap_or_default();
                let message = format!("the character {stray:?} can only be in a string or comment");
                return Err(self.error(message, start..start + stray.len_utf8()));
            }
        })
    }

    fn number(&self, start: usize) -> Result<(Kind, usize), Error> {
        let (radix, digits, exponent) = match self.rest(start) {
            [b'0', b'x' | b'X', ..] => (16, start + 2, b'p'),
            [b'0', b'o' | b'O', ..] => (8, start + 2, b'e'),
            [b'0', b'b' | b'B', ..] => (2, start + 2, b'e'),
            _ => (10, start, b'e'),
        };
        let is_digit = |byte: u8| byte == b'_' || char::from(byte).is_digit(radix);
        let whole = self.run(digits, is_digit);
        let mut end = whole;
        if radix >= 10 && self.rest(end).starts_with(b".") {
            end = self.run(end + 1, is_digit);
        }
        if let [letter, b'+' | b'-', b'0'..=b'9', ..] | [letter, b'0'..=b'9', ..] = self.rest(end)
            && radix >= 10
            && letter.to_ascii_lowercase() == exponent
        {
            end = self.run(end + 2, |byte| byte == b'_' || byte.is_ascii_digit());
        }
        let span = start..self.run(end, is_word_byte);
        if end == whole && matches!(&self.source[end..span.end], "l" | "L" | "n") {
            return Err(super::unsupported("int32, int64 and nativeint").at(self.source, span));
        }
        if span.end > end || whole == digits {
            return Err(self.error("this is no number", span));
        }
        if end > whole {
            return Ok((Kind::Float, end));
        }
        // An `int` has 63 bits. Only a decimal literal keeps one for the sign.
        let greatest = if radix == 10 { 1 << 62 } else { u64::MAX >> 1 };
        match u64::from_str_radix(&self.source[digits..end].replace('_', ""), radix) {
            Ok(value) if value <= greatest => Ok((Kind::Int, end)),
            _ => Err(self.error("this number does not fit in an int", span)),
        }
    }

    /// The end of the character literal that starts here, if one does.
    fn character(&self, start: usize) -> Option<usize> {
        let inside = match self.rest(start + 1) {
            [b'\\', b'\\' | b'\'' | b'"' | b'n' | b't' | b'b' | b'r' | b' ', ..] => 2,
            [b'\\', b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                4
            }
            [b'\\', b'o', b'0'..=b'3', b'0'..=b'7', b'0'..=b'7', ..] => 5,
            [b'\\', b'0'..=b'9', ..] => {
                self.source.get(start + 2..start + 5)?.parse::<u8>().ok().map(|_| 4)?
            }
            [b'\\' | b'\'', ..] | [] => return None,
            _ => 1,
        };
        self.rest(start + 1 + inside).starts_with(b"'").then_some(start + inside + 2)
    }

    fn string(&self, start: usize, in_comment: bool) -> Result<usize, Error> {
        let mut at = start + 1;
        loop {
            match self.rest(at) {
                [] => return Err(self.error("this string is never closed", start..start + 1)),
                [b'"', ..] => return Ok(at + 1),
                rest @ [b'\\', ..] => {
                    let (escape, length) = escape(rest);
                    let fault = match escape {
                        Escape::NoByte if !in_comment => Some("this escape is above 255"),
                        Escape::NoScalar => Some("this escape is no Unicode scalar value"),
                        _ => None,
                    };
                    if let Some(message) = fault {
                        return Err(self.error(message, at..at + length));
                    }
                    at += length;
                }
                _ => at += 1,
            }
        }
    }

    /// The end of the `{name|...|name}` that starts here, if one does. Its name is at `name`.
    fn quoted_string(&self, start: usize, name: usize) -> Result<Option<usize>, Error> {
        let bar = self.run(name, |byte| byte.is_ascii_lowercase() || byte == b'_');
        if !self.rest(bar).starts_with(b"|") {
            return Ok(None);
        }
        let closing = format!("|{}}}", &self.source[name..bar]);
        match self.source[bar + 1..].find(&closing) {
            Some(length) => Ok(Some(bar + 1 + length + closing.len())),
            None => Err(self.error("this string is never closed", start..bar + 1)),
        }
    }
}
