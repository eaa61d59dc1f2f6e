//! The escapes of string literals.

/// What a backslash and the text after it stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Escape {
    Character(char),
    /// A line break, which is skipped with the blanks after it.
    Nothing,
    /// A number too large for a byte.
    NoByte,
    /// A `\u{...}` that is no Unicode scalar value.
    NoScalar,
}

/// The escape that `text` begins with, and its length. A backslash that begins none is itself.
pub(super) fn escape(text: &[u8]) -> (Escape, usize) {
    let character = |value: char, length: usize| (Escape::Character(value), length);
    let byte = |digits: std::ops::Range<usize>, radix: u32| {
        let value = u8::try_from(number(text.get(digits.clone())?, radix)?);
        Some((value.map_or(Escape::NoByte, |value| Escape::Character(value.into())), digits.end))
    };
    let found = match text[1..] {
        [same @ (b'\\' | b'\'' | b'"' | b' '), ..] => Some(character(same.into(), 2)),
        [b'n', ..] => Some(character('\n', 2)),
        [b't', ..] => Some(character('\t', 2)),
        [b'b', ..] => Some(character('\u{8}', 2)),
        [b'r', ..] => Some(character('\r', 2)),
        [b'\n', ..] | [b'\r', b'\n', ..] => {
            let start = if text[1] == b'\n' { 2 } else { 3 };
            let blanks = text[start..].iter().take_while(|byte| matches!(byte, b' ' | b'\t'));
            Some((Escape::Nothing, start + blanks.count()))
        }
        [b'x', ..] => byte(2..4, 16),
        [b'o', ..] => byte(2..5, 8),
        [b'u', b'{', ..] => scalar(text),
        _ => byte(1..4, 10),
    };
    found.unwrap_or(character('\\', 1))
}

/// `\u{...}`, with one to six digits.
fn scalar(text: &[u8]) -> Option<(Escape, usize)> {
    let count = text[3..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    if count == 0 || text.get(3 + count) != Some(&b'}') {
        return None;
    }
    let value = number(&text[3..3 + count], 16).filter(|_| count <= 6).and_then(char::from_u32);
    Some((value.map_or(Escape::NoScalar, Escape::Character), count + 4))
}

fn number(digits: &[u8], radix: u32) -> Option<u32> {
    digits.iter().try_fold(0_u32, |value, &digit| {
        value.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?)
    })
}

/// The text that a string literal, with its delimiters, stands for.
pub(crate) fn decode(literal: &str) -> String {
    if let Some(bar) = literal.strip_prefix('{').and_then(|quoted| quoted.find('|')) {
        return literal[bar + 2..literal.len() - bar - 2].to_owned();
    }
    let (mut decoded, mut rest) = (String::new(), &literal[1..literal.len() - 1]);
    while let Some(at) = rest.find('\\') {
        decoded.push_str(&rest[..at]);
        let (escape, length) = escape(&rest.as_bytes()[at..]);
        if let Escape::Character(character) = escape {
            decoded.push(character);
        }
        rest = &rest[at + length..];
    }
    decoded + rest
}
