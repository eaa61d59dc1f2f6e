//! The pipe's requests about schemes.

use std::io::Write;

use super::addition::Requirement;
use super::dialogue::{Dialogue, SchemeId};
use super::reply::{Failure, Reply};
use super::request::{Request, SchemeOp};
use crate::json::emit::{quoted, write_numbers};
use crate::syntax::scheme::in_full;
use crate::{Budget, Constraint, Printer, Term};

pub(super) fn obey(
    dialogue: &mut Dialogue,
    op: SchemeOp,
    request: &Request<'_>,
    budget: Budget,
    reply: &mut Reply<'_, impl Write>,
) -> Result<(), Failure> {
    let written = match op {
        SchemeOp::Generalise => return generalise(dialogue, request, budget, reply),
        SchemeOp::Instantiate => return instantiate(dialogue, request, reply),
        SchemeOp::Export => {
            let exported = dialogue.export(request.scheme("scheme")?)?;
            reply.ok(|reply| reply.key("scheme", exported))
        }
        SchemeOp::Import => {
            let id = dialogue.import_at(request.required("scheme")?)?;
            let text = dialogue.scheme_text(id)?;
            reply.ok(|reply| handle_and_text(reply, id, &text))
        }
        SchemeOp::Skolemise => {
            let (term, variables) = dialogue.skolemise(request.scheme("scheme")?)?;
            dialogue.show(&[&variables[..], &[term]].concat());
            let problem = dialogue.problem();
            let printer = Printer::sharing(problem, [term]);
            reply.ok(|reply| {
                reply.terms("variables", problem, &printer, &variables)?;
                reply.term("term", problem, &printer, term)
            })
        }
        SchemeOp::Subsume => {
            let (inferred, declared) = (request.scheme("scheme")?, request.scheme("declared")?);
            let indices = dialogue.subsume(inferred, declared, &request.source()?)?;
            reply.ok(|reply| reply.indices(indices))
        }
    };
    Ok(written?)
}

fn handle_and_text(
    reply: &mut Reply<'_, impl Write>,
    id: SchemeId,
    text: &str,
) -> std::io::Result<()> {
    reply.key("scheme", id.0)?;
    reply.key("text", quoted(text))
}

fn generalise(
    dialogue: &mut Dialogue,
    request: &Request<'_>,
    budget: Budget,
    reply: &mut Reply<'_, impl Write>,
) -> Result<(), Failure> {
    let (body, show) = (request.term()?, request.show()?);
    dialogue.require_level()?;
    let terms: Vec<Term> = dialogue.all_terms([&body].into_iter().chain(show.iter().flatten()))?;
    let (id, shown) = dialogue.generalise(None, terms[0], &terms[1..], budget)?;
    let (text, beside) = (dialogue.scheme_text(id)?, dialogue.beside(id).to_vec());
    let (problem, scheme) = (dialogue.problem(), dialogue.scheme(id)?);
    Ok(reply.ok(|reply| {
        handle_and_text(reply, id, &text)?;
        if show.is_none() && scheme.evidence().is_none() {
            return Ok(());
        }
        let mut printer = Printer::sharing(problem, beside.iter().copied());
        scheme.name_variables(problem, &beside, &mut printer);
        if show.is_some() {
            reply.terms("shown", problem, &printer, &shown)?;
        }
        if let Some(evidence) = scheme.evidence() {
            reply.writer.derivations(reply.out, (problem, &printer), evidence, scheme.derived())?;
        }
        if !scheme.ambiguous().is_empty() {
            write_numbers(reply.out, "ambiguous", scheme.ambiguous())?;
        }
        reply.writer.shared(reply.out, problem, &printer)
    })?)
}

fn instantiate(
    dialogue: &mut Dialogue,
    request: &Request<'_>,
    reply: &mut Reply<'_, impl Write>,
) -> Result<(), Failure> {
    let source = request.source()?;
    let (mut term, mut indices) = dialogue.instantiate(request.scheme("scheme")?, &source)?;
    // A request has no `shared`, so a term that needs it could not be sent back.
    if in_full(dialogue.problem(), term).is_none() {
        let name = dialogue.terms().var();
        let equation = Requirement::Constraint(Constraint::equal(name, term));
        indices.end = dialogue.add([source.addition(equation)])?.end;
        term = name;
    }
    dialogue.show(&[term]);
    let problem = dialogue.problem();
    Ok(reply.ok(|reply| {
        reply.term("term", problem, &Printer::new(problem), term)?;
        reply.indices(indices)
    })?)
}
