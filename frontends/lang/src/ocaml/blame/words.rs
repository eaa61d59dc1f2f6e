//! Suspects in words.

use hmx::Terms;

use super::mismatch::Mismatch;
use crate::ast::Span;
use crate::excerpt;
use crate::ocaml::declared::wrong_count;
use crate::ocaml::print::Printer;
use crate::ocaml::syntax::ExprId;
use crate::ocaml::typer::{Role, Site, Typer};
use crate::outcome::Complaint;

/// A type in a message is cut short after so many bytes.
const LONGEST_TYPE: usize = 300;

/// Of the places that must change with the first suspect, so many are shown.
const MOST_PARTNERS: usize = 3;

/// The error whose suspects have these mismatches, the likeliest first. Each comes with the
/// other expressions that must change with it.
pub(super) fn complaint(
    typer: &Typer<'_>,
    terms: &Terms,
    clash: Site,
    suspects: &[(Mismatch, &[ExprId])],
) -> Complaint {
    let words: Vec<Words> = suspects
        .iter()
        .map(|(mismatch, partners)| Words::new(typer, terms, mismatch, partners))
        .collect();
    let Some(first) = words.first() else {
        return Complaint::new("this expression has no type", typer.tree[clash.expr].span.clone());
    };
    let mut complaint = Complaint::new(&first.message, first.span.clone());
    complaint.label.clone_from(&first.label);
    let is_new = |detail: &(String, Span)| words.iter().all(|each| each.span != detail.1);
    complaint.related.extend(first.detail.clone().filter(is_new));
    for &partner in suspects[0].1.iter().take(MOST_PARTNERS) {
        let note = ("this must change with it".to_owned(), typer.tree[partner].span.clone());
        complaint.related.extend(Some(note).filter(is_new));
    }
    for other in &words[1..] {
        complaint.related.push((format!("or {}", other.label), other.span.clone()));
    }
    complaint.suspects = words.into_iter().map(|each| (each.message, each.span)).collect();
    complaint
}

struct Words {
    span: Span,
    message: String,
    /// The same in short, to stand under the suspect.
    label: String,
    /// The part of the suspect that does not fit.
    detail: Option<(String, Span)>,
}

impl Words {
    fn new(typer: &Typer<'_>, terms: &Terms, mismatch: &Mismatch, partners: &[ExprId]) -> Self {
        let (tree, span) = (typer.tree, typer.tree[mismatch.site.expr].span.clone());
        let mut printer = Printer::new(terms, &typer.declarations, span.start, LONGEST_TYPE);
        let (has, wanted) = (printer.show(mismatch.has), printer.show(mismatch.wanted));
        let of_type =
            |subject: &str, span: &Span| Some((format!("{subject} has type {has}"), span.clone()));
        let (mut message, mut label, detail) = match mismatch.site.role {
            Role::Itself => (
                format!(
                    "this expression has type {has}, but the rest of the program wants {wanted}"
                ),
                format!("this has type {has}, where {wanted} is wanted"),
                None,
            ),
            Role::Part(part) => (
                format!(
                    "a part of this expression has type {has}, but the whole wants {wanted} there"
                ),
                format!("this has a part of type {has}, where it needs {wanted}"),
                of_type("this part", &tree[part].span),
            ),
            Role::Call(callee) => (
                format!(
                    "this calls something of type {has}, but the rest of the program wants {wanted}"
                ),
                format!("this call needs {wanted}, not {has}"),
                of_type("this", &tree[callee].span),
            ),
            Role::Pattern(pattern) => (
                format!(
                    "a pattern here has type {has}, but the rest of the program wants {wanted}"
                ),
                format!("this matches {wanted} with a pattern for {has}"),
                of_type("this pattern", &tree[pattern].span),
            ),
            Role::NoElse(branch) => (
                format!(
                    "this `if` has no `else`, so its branch must have type {wanted}, not {has}"
                ),
                "this has no `else`".to_owned(),
                of_type("this branch", &tree[branch].span),
            ),
            Role::Arity { pattern, wanted, given } => {
                let count = wrong_count("the constructor", wanted as usize, given as usize);
                let detail =
                    pattern.map(|pattern| ("in this pattern".into(), tree[pattern].span.clone()));
                (count.clone(), count, detail)
            }
        };
        if mismatch.circular {
            message.push_str(", and no type can contain itself");
        }
        if let Some((&partner, others)) = partners.split_first() {
            let text = excerpt(&typer.source[tree[partner].span.clone()]);
            let more = match others.len() {
                0 => format!("; `{text}` must change too"),
                count => format!("; `{text}` and {count} more must change too"),
            };
            message.push_str(&more);
            label.push_str(&more);
        }
        Words { span, message, label, detail }
    }
}
