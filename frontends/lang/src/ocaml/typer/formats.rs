//! The types of literal format strings.

use hmx::Term;

use super::Typer;
use crate::ocaml::syntax::{ExprId, unsupported};
use crate::outcome::{Checked, Complaint};

impl Typer<'_> {
    /// `(arguments -> 'rest, 'channel, 'printed, 'reader, 'reader, 'rest) format6`
    pub(super) fn format(&mut self, text: &str, expr: ExprId) -> Checked<Term> {
        let [channel, printed, reader, rest] = [(); 4].map(|()| self.unifier.var());
        let (builtins, span) = (self.builtins, self.tree[expr].span.clone());
        let (mut arguments, mut characters) = (Vec::new(), text.chars().peekable());
        while characters.any(|character| character == '%') {
            // Flags, a width and a precision. Each `*` takes its number from an argument.
            while let Some(padding) = characters.next_if(|&next| "-+ #.*0123456789".contains(next))
            {
                arguments.extend((padding == '*').then_some(builtins.int));
            }
            let conversion = characters.next();
            let size = conversion.and_then(|letter| "lLn".find(letter));
            if let Some(size) = size
                && characters.next_if(|&next| "diuxXo".contains(next)).is_some()
            {
                arguments.push(builtins.sized_ints[size]);
                continue;
            }
            match conversion {
                Some('%' | '!' | '@' | ',') => {}
                Some('d' | 'i' | 'u' | 'x' | 'X' | 'o' | 'l' | 'L' | 'n' | 'N') => {
                    arguments.push(builtins.int);
                }
                Some('f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'h' | 'H') => {
                    arguments.push(builtins.float)
                }
                Some('s' | 'S') => arguments.push(builtins.string),
                Some('c' | 'C') => arguments.push(builtins.char),
                Some('b' | 'B') => arguments.push(builtins.bool),
                Some('t') => arguments.push(self.unifier.function(channel, printed)),
                Some('a') => {
                    let value = self.unifier.var();
                    let prints = self.unifier.function(value, printed);
                    arguments.extend([self.unifier.function(channel, prints), value]);
                }
                Some('{' | '(' | '[' | '_' | 'r') => {
                    let feature = "nested formats and conversions for scanning";
                    return Err(unsupported(feature).at(self.source, span).into());
                }
                Some(other) => {
                    let message = format!("a format has no conversion %{other}");
                    return Err(Complaint::new(message, span).into());
                }
                None => return Err(Complaint::new("this format ends in a lone %", span).into()),
            }
        }
        let takes = arguments.iter().rfold(rest, |rest, &each| self.unifier.function(each, rest));
        Ok(self.applied(builtins.format, &[takes, channel, printed, reader, reader, rest])?)
    }
}
