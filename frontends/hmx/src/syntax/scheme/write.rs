//! Terms and schemes as text whose length is linear in their size as a graph.

use solver_core::util::Set;

use crate::{Alternative, Choice, Constraint, Printer, Scheme, Term, Terms, Var};

/// A term that is longer than this many bytes is written with its repeated parts named.
pub(crate) const LONGEST_IN_FULL: usize = 1 << 20;

/// A term in full, if that is not too long.
pub(crate) fn in_full(terms: &Terms, term: Term) -> Option<String> {
    let text = Printer::new(terms).cut_after(LONGEST_IN_FULL).term(term);
    (text.len() <= LONGEST_IN_FULL).then_some(text)
}

/// A term as text that reads back, or if that would be too long, as `$1 * $1 where $1 = ...`.
#[doc(hidden)]
pub fn term_text(terms: &Terms, term: Term) -> String {
    in_full(terms, term).unwrap_or_else(|| {
        let printer = Printer::sharing(terms, [term]);
        with_clauses(printer.term(term), Vec::new(), &printer)
    })
}

/// Such as `forall 'a. 'a -> 'a where 'a <: Real`, which [`scheme`](super::scheme) reads back.
/// Variables that are not quantified keep their names.
pub fn scheme_text(terms: &Terms, scheme: &Scheme) -> String {
    scheme_text_beside(terms, scheme, &[])
}

/// [`scheme_text`], whose letters hide no variable of `beside`.
pub(crate) fn scheme_text_beside(terms: &Terms, scheme: &Scheme, beside: &[Term]) -> String {
    let mut printer = Printer::sharing(terms, scheme.roots());
    let mut in_full = Printer::new(terms).cut_after(LONGEST_IN_FULL);
    scheme.name_variables(terms, beside, &mut printer);
    scheme.name_variables(terms, beside, &mut in_full);
    let Layout { outer, inner } = Layout::of(terms, scheme);
    let mut clauses: Vec<String> = inner.iter().map(|&var| in_full.quantifier(var)).collect();
    clauses.extend(scheme.constraints().iter().map(|it| constraint_text(&printer, it)));
    clauses.extend(scheme.choices().iter().map(|choice| choice_text(&printer, choice)));
    for (choice, weight) in scheme.wishes() {
        clauses.push(format!("{} (weight {weight})", choice_text(&printer, choice)));
    }
    let mut text = printer.term(scheme.body());
    if !outer.is_empty() {
        let names: Vec<String> = outer.iter().map(|&var| printer.term(var.into())).collect();
        text = format!("forall {}. {text}", names.join(", "));
    } else if text.starts_with("forall ") {
        // These are the type parameters of a function, and not the scheme's variables.
        text = format!("({text})");
    }
    with_clauses(text, clauses, &printer)
}

/// The quantified variables that a scheme mentions.
pub(crate) struct Layout {
    /// The unknowns before the first universal variable, in the order of their first mention.
    pub(crate) outer: Vec<Var>,
    /// The others, whose own order matters.
    pub(crate) inner: Vec<Var>,
}

impl Layout {
    pub(crate) fn of(terms: &Terms, scheme: &Scheme) -> Self {
        let outermost =
            scheme.variables().iter().take_while(|&&it| !terms.is_universal(it)).count();
        let (unknowns, inner) = scheme.variables().split_at(outermost);
        let unknowns: Set<Term> = unknowns.iter().copied().collect();
        let mut outer = terms.variables_through_bounds(&[&scheme.roots(), inner].concat());
        outer.retain(|&var| unknowns.contains(&Term::from(var)));
        Layout { outer, inner: inner.iter().filter_map(|it| it.as_var()).collect() }
    }
}

fn constraint_text(printer: &Printer<'_>, constraint: &Constraint) -> String {
    let text = printer.constraint(constraint);
    // A predicate may have the name that starts a choice.
    text.strip_prefix("any(").map_or(text.clone(), |rest| format!("`any`({rest}"))
}

fn choice_text(printer: &Printer<'_>, choice: &Choice) -> String {
    let alternative = |alternative: &Alternative| {
        let all: Vec<_> =
            alternative.constraints().iter().map(|it| constraint_text(printer, it)).collect();
        let text = if all.is_empty() { "nothing".into() } else { all.join(", ") };
        if alternative.cost() == 0 {
            text
        } else {
            format!("{text} at cost {}", alternative.cost())
        }
    };
    let alternatives: Vec<_> = choice.alternatives().iter().map(alternative).collect();
    match &alternatives[..] {
        [only] if choice.constraints().count() == 1 => only.clone(),
        _ => format!("any({})", alternatives.join("; ")),
    }
}

fn with_clauses(text: String, mut clauses: Vec<String>, printer: &Printer<'_>) -> String {
    for &shared in printer.shared() {
        clauses.push(format!("{} = {}", printer.term(shared), printer.definition(shared)));
    }
    if clauses.is_empty() { text } else { format!("{text} where {}", clauses.join(", ")) }
}
