//! Terms and schemes as text whose length is linear in their size as a graph.

use solver_core::util::Set;

use crate::{Choice, Constraint, Printer, Scheme, Term, Terms};

/// A term that is longer than this many bytes is written with its repeated parts named.
const LONGEST_IN_FULL: usize = 1 << 20;

/// A term in full, if that is not too long.
pub(super) fn in_full(terms: &Terms, term: Term) -> Option<String> {
    let text = Printer::new(terms).cut_after(LONGEST_IN_FULL).term(term);
    (text.len() <= LONGEST_IN_FULL).then_some(text)
}

/// A term as text that reads back, or if that would be too long, as `$1 * $1 where $1 = ...`.
pub fn term_text(terms: &Terms, term: Term) -> String {
    in_full(terms, term).unwrap_or_else(|| {
        let printer = Printer::sharing(terms, [term]);
        with_clauses(printer.term(term), Vec::new(), &printer)
    })
}

/// Such as `forall 'a. 'a -> 'a where 'a <: Real`. Variables that are not quantified keep their names.
pub fn scheme_text(terms: &Terms, scheme: &Scheme) -> String {
    let roots = roots(scheme);
    let mut printer = Printer::sharing(terms, roots.iter().copied());
    let quantified: Set<Term> = scheme.variables().iter().copied().collect();
    let (own, free): (Vec<_>, Vec<_>) = (terms.variables_through_bounds(&roots).into_iter())
        .partition(|&var| quantified.contains(&Term::from(var)));
    let taken: Set<&str> = free.iter().filter_map(|&var| terms.name(var)).collect();
    let letters = (0..).map(Printer::letter).filter(|name| !taken.contains(name.as_str()));
    for (&var, name) in own.iter().zip(letters) {
        printer.rename(var, name);
    }
    // From the first universal variable on, the order of the quantifiers matters.
    let inner = scheme.variables().iter().skip_while(|&&variable| !terms.is_universal(variable));
    let inner: Vec<_> = inner.filter_map(|variable| variable.as_var()).collect();
    let outer = own.iter().filter(|var| !inner.contains(var));
    let outer: Vec<String> = outer.map(|&var| printer.term(var.into())).collect();
    let mut clauses: Vec<String> = inner.iter().map(|&var| printer.quantifier(var)).collect();
    clauses.extend(scheme.constraints().iter().map(|it| printer.constraint(it)));
    clauses.extend(scheme.choices().iter().map(|choice| choice_text(&printer, choice)));
    for (choice, weight) in scheme.wishes() {
        clauses.push(format!("{} (weight {weight})", choice_text(&printer, choice)));
    }
    let mut text = printer.term(scheme.body());
    if !outer.is_empty() {
        text = format!("forall {}. {text}", outer.join(", "));
    }
    with_clauses(text, clauses, &printer)
}

/// The body, and both sides of every constraint.
fn roots(scheme: &Scheme) -> Vec<Term> {
    let choices = scheme.choices().iter().chain(scheme.wishes().iter().map(|wish| &wish.0));
    let constraints = scheme.constraints().iter().chain(choices.flat_map(Choice::constraints));
    let sides = constraints.flat_map(|it: &Constraint| [it.left(), it.right()]);
    std::iter::once(scheme.body()).chain(sides).collect()
}

fn choice_text(printer: &Printer<'_>, choice: &Choice) -> String {
    let alternatives: Vec<_> =
        choice.alternatives().iter().map(|it| printer.alternative(it)).collect();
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
