//! The precedence of operators, which OCaml decides by their first characters.

use super::lex::{Kind, Token};

/// The characters that can follow the dot of an operator such as `.%()`.
pub(super) const BEGIN_AN_INDEX: &[char] =
    &['!', '$', '%', '&', '*', '+', '-', '/', ':', '=', '>', '?', '@', '^', '|'];

/// The characters that can follow the keyword of an operator such as `let*`.
pub(super) const BEGIN_A_BINDER: &[char] =
    &['$', '&', '*', '+', '-', '/', '<', '=', '>', '@', '^', '|'];

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Assign,
    Comma,
    Or,
    And,
    Compare,
    Append,
    Cons,
    Add,
    Multiply,
    Power,
    /// Tighter than every infix operator.
    Operand,
}

impl Level {
    pub(super) fn of(token: Token<'_>) -> Option<Level> {
        if token.kind != Kind::Fixed {
            return None;
        }
        Some(match token.text {
            "|" | "|]" | "->" | "<-" => return None,
            ":=" => Level::Assign,
            "," => Level::Comma,
            "||" | "or" => Level::Or,
            "&&" | "&" => Level::And,
            "!=" => Level::Compare,
            "::" => Level::Cons,
            "mod" | "land" | "lor" | "lxor" => Level::Multiply,
            "lsl" | "lsr" | "asr" => Level::Power,
            text => match text.as_bytes() {
                [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => Level::Compare,
                [b'@' | b'^', ..] => Level::Append,
                [b'+' | b'-', ..] => Level::Add,
                [b'*', b'*', ..] => Level::Power,
                [b'*' | b'/' | b'%', ..] => Level::Multiply,
                _ => return None,
            },
        })
    }

    /// The loosest operator that the right operand may have.
    pub(super) fn on_the_right(self) -> Level {
        match self {
            Level::Comma => Level::Or,
            Level::Compare => Level::Append,
            Level::Add => Level::Multiply,
            Level::Multiply => Level::Power,
            to_the_right => to_the_right,
        }
    }
}

/// Whether a token is an operator like `!`, which binds tighter than application.
pub(super) fn is_prefix(token: Token<'_>) -> bool {
    token.text != "!=" && matches!(token.text.as_bytes(), [b'!', ..] | [b'~' | b'?', _, ..])
}

/// Whether a token names a value when it stands in brackets.
pub(super) fn is_value(token: Token<'_>) -> bool {
    is_prefix(token)
        || Level::of(token).is_some_and(|level| level != Level::Comma && level != Level::Cons)
}
