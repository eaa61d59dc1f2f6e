//! Types as `ocamlc` prints them.

use hmx::syntax::deep;
use hmx::{Term, Terms, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declared::{Declarations, Declared, Home};

/// The loosest form that needs no brackets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Tuple,
    Applied,
}

pub(super) struct Printer<'a> {
    terms: &'a Terms,
    declarations: &'a Declarations<'a>,
    /// The byte of the program at which the types are seen. Later declarations hide nothing.
    at: usize,
    names: FxHashMap<Term, String>,
    letters: usize,
    /// The names of predefined types which the program hides, and which are printed even so.
    hidden: FxHashSet<&'a str>,
    text: String,
    limit: usize,
}

impl<'a> Printer<'a> {
    /// A printer for types that are read together, and are cut short after `limit` bytes each.
    pub(super) fn new(
        terms: &'a Terms,
        declarations: &'a Declarations<'a>,
        at: usize,
        limit: usize,
    ) -> Self {
        let (names, hidden, text) = Default::default();
        Printer { terms, declarations, at, names, letters: 0, hidden, text, limit }
    }

    pub(super) fn rename(&mut self, variable: Term, name: String) {
        self.names.insert(variable, name);
    }

    pub(super) fn show(&mut self, term: Term) -> String {
        let hidden = self.hidden.len();
        self.write(term, Level::Arrow);
        if self.hidden.len() > hidden {
            // The program's own type of the same name may have come first, with no number.
            self.text.clear();
            self.write(term, Level::Arrow);
        }
        if self.text.len() > self.limit {
            self.text.truncate(self.limit);
            self.text.push_str("...");
        }
        std::mem::take(&mut self.text)
    }

    fn write(&mut self, term: Term, level: Level) {
        if self.text.len() > self.limit {
            return;
        }
        let view = self.terms.view(term);
        let own = match view {
            View::Function(_) => Level::Arrow,
            View::Tuple(_) => Level::Tuple,
            _ => Level::Applied,
        };
        self.text.extend((own < level).then_some('('));
        deep(|| match view {
            View::Function(function) => {
                self.write(function.parameters[0], Level::Tuple);
                self.text.push_str(" -> ");
                self.write(function.result, Level::Arrow);
            }
            View::Tuple(items) => self.write_all(items, " * ", Level::Applied),
            View::App(constructor, arguments) => {
                if let [only] = arguments {
                    self.write(*only, Level::Applied);
                    self.text.push(' ');
                } else if !arguments.is_empty() {
                    self.text.push('(');
                    self.write_all(arguments, ", ", Level::Arrow);
                    self.text.push_str(") ");
                }
                self.write_name(&self.declarations[self.declarations.of_constructor(constructor)]);
            }
            _ => self.write_variable(term),
        });
        self.text.extend((own < level).then_some(')'));
    }

    fn write_all(&mut self, items: &[Term], separator: &str, level: Level) {
        for (at, &item) in items.iter().enumerate() {
            self.text.extend((at > 0).then_some(separator));
            self.write(item, level);
        }
    }

    fn write_name(&mut self, declared: &'a Declared<'a>) {
        let name = declared.declaration.name.text;
        let own = self.declarations.own(name);
        let is_hidden = own.is_some_and(|own| own.declaration.name.span.start < self.at);
        let (prefix, suffix) = match &declared.home {
            Home::Library(path) if !path.is_empty() => (path.as_str(), ""),
            Home::Library(_) if is_hidden => ("Stdlib.", ""),
            Home::Predefined if is_hidden => {
                self.hidden.insert(name);
                ("", "/2")
            }
            Home::Program if self.hidden.contains(name) => ("", "/1"),
            _ => ("", ""),
        };
        self.text.extend([prefix, name, suffix]);
    }

    fn write_variable(&mut self, variable: Term) {
        let name = self.names.entry(variable).or_insert_with(|| {
            self.letters += 1;
            hmx::Printer::letter(self.letters - 1)
        });
        self.text.extend(["'", name.as_str()]);
    }
}
