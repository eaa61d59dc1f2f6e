//! Terms as text that reads back as the same term.

mod aliases;
mod recent;
mod sharing;
mod spelling;

use std::borrow::Cow;
use std::fmt::Write;

use smallvec::SmallVec;

use crate::language::{
    Constraint, Features, Function, Instances, Label, Relation, Term, Terms, Var, View,
};
use crate::util::{Map, Set, deep};
pub use recent::RecentTexts;
use sharing::Sharing;
pub use spelling::{is_unprintable, printable};
use spelling::{write_name, write_variable};

/// Terms in messages are cut off after about this many bytes.
const MESSAGE_LENGTH: usize = 240;

/// The same where even sharing leaves a text exponential.
const EXPONENTIAL_LENGTH: usize = 1 << 20;

/// How tightly an operator binds. A term is parenthesised where a tighter one is expected.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Arrow,
    Join,
    Meet,
    Tuple,
    Atom,
}

/// Writes terms in the term syntax.
#[derive(Clone, Debug)]
pub struct Printer<'a> {
    terms: &'a Terms,
    names: Map<Var, String>,
    sharing: Sharing,
    /// What to write for each shared term, if not `$1` and its like.
    spellings: Vec<String>,
    /// The aliases that it may write.
    instances: Option<&'a Instances>,
    limit: usize,
}

/// The state of printing one term.
struct Output<'o> {
    text: &'o mut String,
    root: Term,
    /// Where the text is cut off.
    end: usize,
    binders: Vec<String>,
    /// The recursive types being written, and the names of their binders.
    unfolding: Map<Term, String>,
    /// The names that a binder must not take; worked out when the first binder is met.
    taken: Option<Set<String>>,
    recent: Option<&'o mut RecentTexts>,
}

impl<'a> Printer<'a> {
    /// A printer that writes every term in full, but for the aliases that make it shorter.
    pub fn new(terms: &'a Terms) -> Self {
        let (names, sharing, spellings) = Default::default();
        Printer {
            terms,
            names,
            sharing,
            spellings,
            instances: terms.instances.as_deref(),
            limit: usize::MAX,
        }
    }

    /// A printer for messages, which cuts long terms off with `...`.
    pub fn brief(terms: &'a Terms) -> Self {
        Printer::new(terms).cut_after(MESSAGE_LENGTH)
    }

    /// Cuts each term off with `...` once it is longer than `bytes`.
    #[must_use]
    pub fn cut_after(self, bytes: usize) -> Self {
        Printer { limit: bytes, ..self }
    }

    /// A printer that writes `$1`, `$2`... for large terms that `roots` repeat, so that the text
    /// is linear in their size as a graph. [`shared`](Self::shared) lists those terms. A part
    /// that has the type parameter of a function around it cannot be named, so where that makes a
    /// text exponential, long terms are cut off.
    pub fn sharing(terms: &'a Terms, roots: impl IntoIterator<Item = Term>) -> Self {
        let printer = Printer::new(terms);
        let sharing = Sharing::new(&printer, roots);
        let limit = if sharing.is_exponential() { EXPONENTIAL_LENGTH } else { usize::MAX };
        Printer { sharing, limit, ..printer }
    }

    /// Whether it cuts long terms off.
    #[doc(hidden)]
    pub fn may_cut(&self) -> bool {
        self.limit < usize::MAX
    }

    /// Writes these texts in place of `$1`, `$2` and so on.
    #[doc(hidden)]
    pub fn spell_shared(&mut self, spellings: Vec<String>) {
        self.spellings = spellings;
    }

    /// About how many bytes the roots of a [`sharing`](Self::sharing) printer take, with what they share.
    #[doc(hidden)]
    pub fn length(&self) -> u64 {
        self.sharing.length()
    }

    /// The terms behind `$1`, `$2` and so on. Each mentions only earlier ones, unless it is part
    /// of a recursive type.
    pub fn shared(&self) -> &[Term] {
        self.sharing.terms()
    }

    /// The number `n` if this term is written `$n`.
    #[inline]
    pub fn shared_number(&self, term: Term) -> Option<u32> {
        self.sharing.number(term)
    }

    /// The name, without the quote, for a `rec` binder that has this many others around it.
    pub fn recursion_name(&self, depth: usize) -> String {
        let mut name = ["t", "u", "v", "w"][depth % 4].to_owned();
        if depth >= 4 {
            _ = write!(name, "{}", depth / 4);
        }
        while self.terms.find_var(&name).is_some() || self.names.values().any(|own| *own == name) {
            name.push('_');
        }
        name
    }

    /// Calls a variable by this name (without the quote) instead of its own.
    pub fn rename(&mut self, var: Var, name: impl Into<String>) {
        self.names.insert(var, name.into());
    }

    /// The name under which a variable is printed, without the quote. One that has none is
    /// called `_7` after its number, with more underscores if that is taken.
    #[inline]
    pub fn variable_name(&self, var: Var) -> Cow<'_, str> {
        match self.names.get(&var).map(String::as_str).or_else(|| self.terms.name(var)) {
            Some(name) => name.into(),
            None => {
                let mut name = format!("_{}", self.terms.serial(var));
                while self.terms.find_var(&name).is_some() {
                    name.insert(0, '_');
                }
                name.into()
            }
        }
    }

    /// The usual name of the `index`th type variable: `a` to `z`, then `a1` and so on.
    pub fn letter(index: usize) -> String {
        let letter = char::from(b'a' + (index % 26) as u8);
        if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
    }

    /// A term as text.
    pub fn term(&self, term: Term) -> String {
        let mut text = String::new();
        self.write(&mut text, term);
        text
    }

    /// Appends a term to `text`.
    #[inline]
    pub fn write(&self, text: &mut String, term: Term) {
        match self.terms.view(term) {
            View::Var(var) => self.variable(text, var),
            View::Base(base) if self.instances.is_none() => {
                write_name(text, self.terms.theory().order().name(base))
            }
            _ => self.part(&mut self.output(text, term), term, Binding::Arrow),
        }
    }

    /// For hmx's writer: [`write`](Self::write) for one of many terms, which often have the same
    /// parts. `recent` must be used with no other printer.
    #[doc(hidden)]
    #[inline]
    pub fn write_among(&self, text: &mut String, term: Term, recent: &mut RecentTexts) {
        if term.as_compound().is_none() || self.may_cut() {
            return self.write(text, term);
        }
        let mut out = Output { recent: Some(recent), ..self.output(text, term) };
        self.part(&mut out, term, Binding::Arrow);
    }

    /// A term as text, with its outermost layer spelt out even if it is shared.
    pub fn definition(&self, term: Term) -> String {
        let mut text = String::new();
        self.layer(&mut self.output(&mut text, term), self.defining_layer(term), Binding::Arrow);
        text
    }

    /// The term whose outermost layer is written in a term's [`definition`](Self::definition).
    #[doc(hidden)]
    pub fn defining_layer(&self, term: Term) -> Term {
        let is_named = self.shared_number(term).is_some() && self.alias_for(term).is_none();
        if is_named { self.terms.unfold(term) } else { term }
    }

    /// A constraint as text.
    pub fn constraint(&self, constraint: &Constraint) -> String {
        let mut text = String::new();
        self.write_constraint(&mut text, constraint);
        text
    }

    pub(crate) fn write_constraint(&self, text: &mut String, constraint: &Constraint) {
        let (open, middle, close) = match constraint.relation() {
            Relation::Subtype => ("", " <: ", ""),
            Relation::Equal => ("", " = ", ""),
            Relation::Joinable => ("joinable(", ", ", ")"),
            Relation::Meetable => ("meetable(", ", ", ")"),
            Relation::Choice => return text.push_str("any(...)"),
            Relation::Holds => return self.write(text, constraint.left()),
        };
        text.push_str(open);
        self.write(text, constraint.left());
        text.push_str(middle);
        self.write(text, constraint.right());
        text.push_str(close);
    }

    /// A variable's entry in a prefix, such as `forall 'g <: Int`.
    pub fn quantifier(&self, var: Var) -> String {
        let word = if self.terms.is_universal(var.into()) { "forall" } else { "exists" };
        let bound = self
            .terms
            .bound(var)
            .map_or(String::new(), |bound| format!(" <: {}", self.term(bound)));
        format!("{word} {}{bound}", self.term(var.into()))
    }

    #[inline]
    fn output<'o>(&self, text: &'o mut String, root: Term) -> Output<'o> {
        let end = text.len().saturating_add(self.limit);
        let (binders, unfolding) = Default::default();
        Output { text, root, end, binders, unfolding, taken: None, recent: None }
    }

    #[inline]
    fn variable(&self, text: &mut String, var: Var) {
        match self.terms.name(var) {
            Some(name) if self.names.is_empty() => write_variable(text, name),
            _ => write_variable(text, &self.variable_name(var)),
        }
    }

    #[inline]
    fn part(&self, out: &mut Output<'_>, term: Term, context: Binding) {
        if out.text.len() > out.end {
            return out.text.push_str("...");
        }
        match self.shared_number(term) {
            _ if term.as_compound().is_none() => self.layer(out, term, context),
            // A recursive type that is not shared is short, and is written whole.
            Some(number) if out.unfolding.is_empty() => {
                match self.spellings.get(number as usize - 1) {
                    Some(spelling) => out.text.push_str(spelling),
                    None => _ = write!(out.text, "${number}"),
                }
            }
            _ => self.compound(out, term, context),
        }
    }

    fn compound(&self, out: &mut Output<'_>, term: Term, context: Binding) {
        // Only then is its text the same wherever it stands, but for parentheses.
        let is_alone = context == Binding::Arrow
            && out.unfolding.is_empty()
            && out.binders.is_empty()
            && !self.terms.features(term).contains(Features::TYPE_PARAMETERS);
        if let Some(known) = out.recent.as_ref().filter(|_| is_alone).and_then(|it| it.get(term)) {
            return out.text.push_str(known);
        }
        let start = out.text.len();
        deep(|| self.layer(out, term, context));
        if let Some(recent) = out.recent.as_mut().filter(|_| is_alone) {
            recent.insert(term, &out.text[start..]);
        }
    }

    fn layer(&self, out: &mut Output<'_>, term: Term, context: Binding) {
        if self.instances.is_some() && self.write_with_aliases(out, term, context) {
            return;
        }
        let theory = self.terms.theory();
        let view = self.terms.view(term);
        let binding = match view {
            View::Function(_) => Binding::Arrow,
            View::Rec(_) if !out.unfolding.contains_key(&term) => Binding::Arrow,
            View::Join(_) => Binding::Join,
            View::Meet(_) => Binding::Meet,
            View::Tuple(_) => Binding::Tuple,
            _ => Binding::Atom,
        };
        if binding < context {
            out.text.push('(');
        }
        match view {
            View::Var(var) => self.variable(out.text, var),
            View::Base(base) => write_name(out.text, theory.order().name(base)),
            View::Top => out.text.push_str("Top"),
            View::Bot => out.text.push_str("Bot"),
            View::Bit(bit) => out.text.push(if bit { '1' } else { '0' }),
            View::Function(function) => self.function(out, function),
            View::Join(operands) => self.list(out, operands, " | ", Binding::Meet),
            View::Meet(operands) => self.list(out, operands, " & ", Binding::Tuple),
            View::Tuple(items) => self.list(out, items, " * ", Binding::Atom),
            View::App(constructor, arguments) => {
                write_name(out.text, theory.constructor_name(constructor));
                self.enclosed(out, ['[', ']'], arguments);
            }
            View::Alias(name, arguments) => self.alias(out, self.terms.label_name(name), arguments),
            View::Record(labels, fields) => self.labelled(out, ['{', '}'], labels, fields),
            View::Variant(tags, types) => self.labelled(out, ['[', ']'], tags, types),
            View::Rec(body) => self.recursive(out, term, body),
            View::Bound(index) => {
                write_variable(
                    out.text,
                    out.binders.iter().rev().nth(index as usize).map_or("_", |name| name),
                );
            }
            View::Goal(predicate, arguments) => {
                write_name(out.text, self.terms.predicate_name(predicate));
                self.enclosed(out, ['(', ')'], arguments);
            }
            View::Not(operand) => {
                out.text.push('~');
                self.part(out, operand, Binding::Atom);
            }
            // Its record writes the `?`, after the label.
            View::Optional(field) => self.part(out, field, context),
            View::Range(lower, upper) => self.list(out, &[lower, upper], "..", Binding::Join),
            View::Dynamic => out.text.push('?'),
            View::Invalid => out.text.push_str("<invalid>"),
        }
        if binding < context {
            out.text.push(')');
        }
    }

    #[inline]
    fn enclosed(&self, out: &mut Output<'_>, brackets: [char; 2], items: &[Term]) {
        out.text.push(brackets[0]);
        self.list(out, items, ", ", Binding::Arrow);
        out.text.push(brackets[1]);
    }

    fn labelled(
        &self,
        out: &mut Output<'_>,
        brackets: [char; 2],
        labels: &[Label],
        parts: &[Term],
    ) {
        let mut fields = SmallVec::<[(&str, Term); 4]>::new();
        for (&label, &part) in labels.iter().zip(parts) {
            fields.push((self.terms.label_name(label), part));
        }
        // Names mostly differ at once, where a loop is quicker than a call.
        fields.sort_unstable_by(|a, b| a.0.bytes().cmp(b.0.bytes()));
        out.text.push(brackets[0]);
        self.separated(out, &fields, ", ", |out, (name, field)| {
            write_name(out.text, name);
            if !self.terms.is_type(field) {
                out.text.push('?');
            }
            out.text.push_str(": ");
            self.part(out, field, Binding::Arrow);
        });
        out.text.push(brackets[1]);
    }

    fn recursive(&self, out: &mut Output<'_>, knot: Term, body: Term) {
        if let Some(name) = out.unfolding.get(&knot) {
            return write_variable(out.text, name);
        }
        let name = self.recursion_name(out.unfolding.len());
        _ = write!(out.text, "rec '{name}. ");
        out.unfolding.insert(knot, name);
        self.part(out, body, Binding::Arrow);
        out.unfolding.remove(&knot);
    }

    #[inline(always)]
    fn list(&self, out: &mut Output<'_>, items: &[Term], separator: &str, context: Binding) {
        self.separated(out, items, separator, |out, item| self.part(out, item, context));
    }

    /// Inlined, it copies a separator of known length without a call.
    #[inline(always)]
    fn separated<T: Copy>(
        &self,
        out: &mut Output<'_>,
        items: &[T],
        separator: &str,
        write: impl Fn(&mut Output<'_>, T),
    ) {
        for (at, &item) in items.iter().enumerate() {
            if at > 0 {
                out.text.push_str(separator);
            }
            if out.text.len() > out.end {
                return out.text.push_str("...");
            }
            write(out, item);
        }
    }

    fn function(&self, out: &mut Output<'_>, function: Function<'_>) {
        let outer = out.binders.len();
        if !function.bounds.is_empty() {
            out.text.push_str("forall ");
            self.separated(out, function.bounds, ", ", |out, bound| {
                let name = self.binder_name(out);
                write_variable(out.text, &name);
                if bound != Term::TOP {
                    out.text.push_str(" <: ");
                    let polymorphic =
                        matches!(self.terms.view(bound), View::Function(f) if !f.bounds.is_empty());
                    self.part(out, bound, if polymorphic { Binding::Atom } else { Binding::Arrow });
                }
                out.binders.push(name);
            });
            out.text.push_str(". ");
        }
        if let &[parameter] = function.parameters {
            self.part(out, parameter, Binding::Join);
        } else {
            self.enclosed(out, ['(', ')'], function.parameters);
        }
        out.text.push_str(" -> ");
        self.part(out, function.result, Binding::Arrow);
        out.binders.truncate(outer);
    }

    /// A name that no other binder or free variable of the term has, so that none is captured.
    fn binder_name(&self, out: &mut Output<'_>) -> String {
        let taken = out.taken.get_or_insert_with(|| {
            let free = self.terms.variables_in(&[out.root]);
            free.into_iter().map(|var| self.variable_name(var).into_owned()).collect()
        });
        let mut candidates = (0..26).chain(taken.len().max(26)..).map(Printer::letter);
        candidates.find(|name| taken.insert(name.clone())).unwrap_or_default()
    }
}

impl Terms {
    /// A term as text for a message. A very long one is cut off: see [`Printer`] for the whole.
    pub fn show(&self, term: Term) -> String {
        Printer::brief(self).term(term)
    }
}
