//! Printing the types of a definition.

use hmx::{Printer, Term, Terms, Unknown, UnknownReason, View};
use rustc_hash::FxHashSet;

/// Types of up to so many nodes as a tree are written out, and larger ones get `$1`, `$2`...
/// A type for programs can be assumed with `val` only if it is written out.
pub(crate) const FOR_PROGRAMS: usize = 200_000;
pub(crate) const FOR_PEOPLE: usize = 1000;

/// A type under binders cannot always be shared, so its text has a limit too.
pub(crate) const LONGEST_TEXT: usize = 64 << 20;

/// A printer for these terms whose text is linear in their size as a graph.
pub(crate) fn printer<'a>(terms: &'a Terms, roots: &[Term], largest_tree: usize) -> Printer<'a> {
    match fits(terms, roots, largest_tree) {
        true => Printer::new(terms),
        false => Printer::sharing(terms, roots.iter().copied()).cut_after(LONGEST_TEXT),
    }
}

/// Whether these terms have at most so many nodes when they are written out.
pub(crate) fn fits(terms: &Terms, roots: &[Term], largest_tree: usize) -> bool {
    enum Next {
        Write(Term),
        EndRec(Term),
    }
    let mut stack: Vec<Next> = roots.iter().map(|&root| Next::Write(root)).collect();
    // Within its own `rec`, a recursive type is written as a variable.
    let (mut open, mut size) = (FxHashSet::default(), 0);
    while let Some(next) = stack.pop() {
        match next {
            Next::EndRec(term) => _ = open.remove(&term),
            Next::Write(_) if size == largest_tree => return false,
            Next::Write(term) => {
                size += 1;
                if let View::Rec(_) = terms.view(term) {
                    if !open.insert(term) {
                        continue;
                    }
                    stack.push(Next::EndRec(term));
                }
                stack.extend(terms.parts(term).iter().map(|&part| Next::Write(part)));
            }
        }
    }
    true
}

/// The definitions of `$1`, `$2` and so on.
pub(crate) fn shared(printer: &Printer<'_>) -> Vec<String> {
    printer.shared().iter().map(|&term| printer.definition(term)).collect()
}

/// Appends those definitions to a text that uses them.
pub(crate) fn with_shared(text: String, printer: &Printer<'_>) -> String {
    (1..)
        .zip(shared(printer))
        .fold(text, |text, (number, definition)| text + &format!("\n  ${number} = {definition}"))
}

/// `forall variables. body where clauses`, without the parts that are empty.
pub(crate) fn scheme(
    variables: &[String],
    body: &str,
    clauses: &[String],
    printer: &Printer<'_>,
) -> String {
    let mut text = body.to_owned();
    if !variables.is_empty() {
        text = format!("forall {}. {text}", variables.join(", "));
    }
    if !clauses.is_empty() {
        text += &format!(" where {}", clauses.join(", "));
    }
    with_shared(text, printer)
}

/// Refuses a text that was cut off.
pub(crate) fn whole(text: String) -> Result<String, Unknown> {
    match text.len() {
        0..=LONGEST_TEXT => Ok(text),
        _ => Err(Unknown::new(
            UnknownReason::Memory,
            format!("a type is longer than the limit of {} MiB when printed", LONGEST_TEXT >> 20),
        )),
    }
}
