//! Writing a term as a JSON tree.

use std::fmt::Write as _;

use solver_core::util::Map;

use super::emit::{quoted, separated, string};
use crate::syntax::deep;
use crate::{Label, Printer, Term, Terms, View};

/// Writes a term as a tree. `Top`, `Bot`, `?`, bits and shared terms have no parts, and stay strings.
pub(super) struct Tree<'a> {
    terms: &'a Terms,
    printer: &'a Printer<'a>,
    binders: Vec<String>,
    /// The recursive types being written, and the names of their binders.
    unfolding: Map<Term, String>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(terms: &'a Terms, printer: &'a Printer<'a>) -> Self {
        Tree { terms, printer, binders: Vec::new(), unfolding: Map::default() }
    }

    pub(super) fn term(&mut self, out: &mut String, term: Term) {
        match self.printer.shared_number(term) {
            Some(number) if self.unfolding.is_empty() => _ = write!(out, "\"${number}\""),
            _ => deep(|| self.layer(out, term)),
        }
    }

    /// Writes what a shared term stands for.
    pub(super) fn definition(&mut self, out: &mut String, term: Term) {
        self.layer(out, self.printer.defining_layer(term));
    }

    fn layer(&mut self, out: &mut String, term: Term) {
        let (terms, theory) = (self.terms, self.terms.theory());
        let named = |out: &mut String, form: &str, name: &str| {
            _ = write!(out, "{{\"{form}\": {}}}", quoted(name))
        };
        let alias = match terms.view(term) {
            View::Alias(name, arguments) => Some((terms.label_name(name), arguments)),
            _ => self.printer.alias_for(term),
        };
        match alias {
            Some((name, [])) => return named(out, "base", name),
            Some((name, arguments)) => return self.list(out, "app", Some(name), arguments),
            None => {}
        }
        match terms.view(term) {
            View::Var(var) => named(out, "var", &self.printer.variable_name(var)),
            View::Bound(index) => named(
                out,
                "var",
                self.binders.iter().rev().nth(index as usize).map_or("", |name| name),
            ),
            View::Base(base) => named(out, "base", theory.order().name(base)),
            View::Tuple(items) => self.list(out, "tuple", None, items),
            View::Meet(operands) => self.list(out, "meet", None, operands),
            View::Join(operands) => self.list(out, "join", None, operands),
            View::Not(operand) => self.single(out, "not", operand),
            View::Optional(field) => self.single(out, "optional", field),
            View::Range(lower, upper) => self.list(out, "range", None, &[lower, upper]),
            View::Goal(predicate, arguments) => {
                self.list(out, "holds", Some(terms.predicate_name(predicate)), arguments)
            }
            View::App(constructor, arguments) => {
                self.list(out, "app", Some(theory.constructor_name(constructor)), arguments)
            }
            View::Function(function) if function.bounds.is_empty() => {
                self.list(out, "fun", None, terms.parts(term))
            }
            View::Function(function) => {
                let outer = self.binders.len();
                out.push_str("{\"forall\": [");
                for &bound in function.bounds {
                    let mut name = Printer::letter(self.binders.len());
                    while terms.find_var(&name).is_some() {
                        name.push('_');
                    }
                    _ = write!(out, "[\"{name}\", ");
                    self.term(out, bound);
                    out.push_str("], ");
                    self.binders.push(name);
                }
                self.list(out, "fun", None, &terms.parts(term)[function.bounds.len()..]);
                out.push_str("]}");
                self.binders.truncate(outer);
            }
            View::Record(labels, fields) => self.labelled(out, "record", labels, fields),
            View::Variant(tags, types) => self.labelled(out, "variant", tags, types),
            View::Rec(body) => match self.unfolding.get(&term) {
                Some(name) => named(out, "var", name),
                None => {
                    let name = self.printer.recursion_name(self.unfolding.len());
                    self.unfolding.insert(term, name.clone());
                    self.list(out, "rec", Some(&name), &[body]);
                    self.unfolding.remove(&term);
                }
            },
            _ => string(out, &self.printer.term(term)),
        }
    }

    fn single(&mut self, out: &mut String, form: &str, part: Term) {
        _ = write!(out, "{{\"{form}\": ");
        self.term(out, part);
        out.push('}');
    }

    fn labelled(&mut self, out: &mut String, form: &str, labels: &[Label], parts: &[Term]) {
        let names = labels.iter().map(|&label| self.terms.label_name(label));
        let mut fields: Vec<(&str, Term)> = names.zip(parts.iter().copied()).collect();
        fields.sort_unstable();
        _ = write!(out, "{{\"{form}\": {{");
        separated(out, ", ", fields, |out, (name, field)| {
            string(out, name);
            out.push_str(": ");
            self.term(out, field);
        });
        out.push_str("}}");
    }

    fn list(&mut self, out: &mut String, form: &str, name: Option<&str>, items: &[Term]) {
        _ = write!(out, "{{\"{form}\": [");
        if let Some(name) = name {
            string(out, name);
            out.push_str(if items.is_empty() { "" } else { ", " });
        }
        separated(out, ", ", items, |out, &item| self.term(out, item));
        out.push_str("]}");
    }
}
