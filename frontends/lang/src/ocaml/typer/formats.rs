//! The types of literal format strings.

use std::iter::Peekable;
use std::str::Chars;

use hmx::Term;

use super::Typer;
use crate::ocaml::syntax::{ExprId, decode, unsupported};
use crate::outcome::{Checked, Complaint};

/// A width or a precision.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Amount {
    Absent,
    Written,
    /// A `*`, which takes its number from an argument.
    Argument,
}

impl Amount {
    fn read(characters: &mut Peekable<Chars<'_>>) -> Amount {
        if characters.next_if_eq(&'*').is_some() {
            return Amount::Argument;
        }
        let digits = std::iter::from_fn(|| characters.next_if(char::is_ascii_digit));
        if digits.count() > 0 { Amount::Written } else { Amount::Absent }
    }
}

/// What stands between a `%` and its conversion: flags, a width and a precision.
fn padding(characters: &mut Peekable<Chars<'_>>) -> [Amount; 2] {
    while characters.next_if(|&next| "-+ #0".contains(next)).is_some() {}
    let width = Amount::read(characters);
    if characters.next_if_eq(&'.').is_none() {
        return [width, Amount::Absent];
    }
    characters.next_if(|&next| "-+".contains(next));
    [width, Amount::read(characters)]
}

impl Typer<'_> {
    /// `(arguments -> 'rest, 'channel, 'printed, 'reader, 'reader, 'rest) format6`
    pub(super) fn format(&mut self, literal: &str, expr: ExprId) -> Checked<Term> {
        let [channel, printed, reader, rest] = [(); 4].map(|()| self.unifier.var());
        let (builtins, span) = (self.builtins, self.tree[expr].span.clone());
        let complain = |message: String| Err(Complaint::new(message, span.clone()).into());
        let text = decode(literal);
        let (mut arguments, mut characters) = (Vec::new(), text.chars().peekable());
        while characters.any(|character| character == '%') {
            let [width, precision] = padding(&mut characters);
            // The arguments for a value, after one for each `*` among the amounts that it heeds.
            let padded = |amounts: &[Amount], value: Term| {
                let stars = amounts.iter().filter(|&&amount| amount == Amount::Argument);
                stars.map(|_| builtins.int).chain([value]).collect::<Vec<Term>>()
            };
            let either = if width == Amount::Absent { precision } else { width };
            let Some(conversion) = characters.next() else {
                return complain("this format ends before the conversion of its last %".into());
            };
            if let Some(size) = "lLn".find(conversion)
                && characters.next_if(|&next| "diuxXo".contains(next)).is_some()
            {
                arguments.extend(padded(&[width, precision], builtins.sized_ints[size]));
                continue;
            }
            arguments.extend(match conversion {
                '%' | '!' | '@' | ',' => Vec::new(),
                'l' | 'L' | 'n' | 'N' => vec![builtins.int],
                'd' | 'i' | 'u' | 'x' | 'X' | 'o' => padded(&[width, precision], builtins.int),
                'f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'h' | 'H' => {
                    padded(&[width, precision], builtins.float)
                }
                's' | 'S' => padded(&[either], builtins.string),
                'b' | 'B' => padded(&[either], builtins.bool),
                'c' if width == Amount::Argument => {
                    return complain("the conversion %c cannot have `*` for its width".into());
                }
                'c' | 'C' => vec![builtins.char],
                't' => vec![self.unifier.function(channel, printed)],
                'a' => {
                    let value = self.unifier.var();
                    let prints = self.unifier.function(value, printed);
                    vec![self.unifier.function(channel, prints), value]
                }
                '{' | '(' | '[' | '_' | 'r' => {
                    let feature = "nested formats and conversions for scanning";
                    return Err(unsupported(feature).at(self.source, span.clone()).into());
                }
                other => {
                    return complain(format!(
                        "a format has no conversion %{}",
                        other.escape_debug()
                    ));
                }
            });
        }
        let takes = arguments.iter().rfold(rest, |rest, &each| self.unifier.function(each, rest));
        Ok(self.applied(builtins.format, &[takes, channel, printed, reader, reader, rest])?)
    }
}
