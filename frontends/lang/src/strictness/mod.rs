//! Amtoft's strictness analysis.
//!
//! Each top-level definition gets a simple type from the ML checker. Then its arrows are
//! annotated with bits, and the constraints on those are put into normal form once. Each use of
//! the definition instantiates that summary afresh.

mod annotate;

use std::rc::Rc;

use hmx::strictness::Summary;
use hmx::syntax::deep;
use hmx::{Error, ErrorKind, Lines, Printer, Scheme, Term, Terms, Unknown, UnknownReason, View};

use crate::Options;
use crate::ast::{Declaration, Definition, Environment, Expr, Program};
use crate::ml::{Checker, SimpleTypes};
use crate::outcome::{Binding, Checked, Inference, Subexpression, check_each};
use crate::spelling;
use annotate::{Annotator, Meaning};

/// A simple type may have this many arrows. They can double with each definition.
const MOST_ARROWS: usize = 1 << 20;

pub(crate) fn analyse(program: &Program<'_>, options: &Options) -> Result<Inference, Error> {
    admit(program)?;
    let mut checker = Checker::new(program, crate::types::theory(program, options)?, options)?;
    let mut names = Environment::new(program);
    for (name, arrows) in [("not", 1), ("succ", 1), ("add", 2)] {
        names.bind(program.symbols[name], Meaning::Fixed(vec![Term::ZERO; arrows]));
    }
    let mut analysis =
        Analysis { program, options, names, simple: SimpleTypes::default(), assumed: Vec::new() };
    let inference = check_each(program, |declaration, lines| {
        let mut binding = None;
        let declared = checker.declaration(declaration, |checker, definition, variables| {
            let scheme = checker.definition(definition, variables)?;
            checker.verify(definition)?;
            let ty = analysis.simple.resolve(checker, scheme.body());
            binding = Some(analysis.definition(checker, definition, ty, lines)?);
            Ok(Scheme::monomorphic(ty).into())
        })?;
        if let (Declaration::Val { .. }, Some((name, scheme))) = (declaration, declared) {
            analysis
                .names
                .bind(name.symbol, Meaning::Assumed(signs(&checker.session, scheme.body())?));
        }
        Ok(binding)
    })?;
    let complete = inference.errors.is_empty() && inference.unknown.is_none();
    match options
        .assumptions
        .iter()
        .find(|(number, _)| complete && !analysis.assumed.contains(number))
    {
        Some((number, _)) => Err(Error::new(
            ErrorKind::Invalid,
            format!("no definition has a parameter 'b{number} to assume"),
        )),
        None => Ok(inference),
    }
}

/// Refuses the parts of ML that the analysis has no rules for.
fn admit(program: &Program<'_>) -> Result<(), Error> {
    let refuse = |what: &str, span| {
        Err(program.refuse(format!("strictness analysis has no {what}; --system finite has"), span))
    };
    match program
        .expressions
        .iter()
        .find(|(expr, _)| matches!(expr, Expr::Record(_) | Expr::Select(..) | Expr::Tuple(_)))
    {
        Some((Expr::Tuple(_), span)) => refuse("tuples", span.clone()),
        Some((_, span)) => refuse("records", span.clone()),
        None => Ok(()),
    }
}

/// For each arrow of a simple type, from left to right, whether it is positive.
fn signs(terms: &Terms, ty: Term) -> Result<Vec<bool>, Unknown> {
    let mut signs = Vec::new();
    // The result and the sign of each arrow whose parameter is being walked.
    let mut waiting = Vec::new();
    let (mut ty, mut positive) = (ty, true);
    loop {
        while let View::Function(function) = terms.view(ty) {
            waiting.push((function.result, positive));
            (ty, positive) = (function.parameters[0], !positive);
        }
        let Some(arrow) = waiting.pop() else { return Ok(signs) };
        (ty, positive) = arrow;
        signs.push(positive);
        if signs.len() > MOST_ARROWS {
            return Err(Unknown::new(
                UnknownReason::Memory,
                format!("a simple type has more than the limit of {MOST_ARROWS} arrows"),
            ));
        }
    }
}

struct Analysis<'p> {
    program: &'p Program<'p>,
    options: &'p Options,
    names: Environment<Meaning>,
    simple: SimpleTypes,
    /// The numbers of the assumptions that some definition has had a parameter for.
    assumed: Vec<usize>,
}

impl<'p> Analysis<'p> {
    fn definition(
        &mut self,
        checker: &mut Checker<'p>,
        definition: &'p Definition,
        ty: Term,
        lines: &Lines<'_>,
    ) -> Checked<Binding> {
        let (signs, budget) = (signs(&checker.session, ty)?, &self.options.budget);
        let mut terms = Terms::new(checker.session.theory().clone());
        let mut arrows = vec![Term::ZERO; signs.len()];
        for (at, arrow) in arrows.iter_mut().enumerate().filter(|&(at, _)| !signs[at]) {
            *arrow = terms.named_forall(&format!("b{}", at + 1), None)?;
        }
        let parameters: Vec<Term> = terms.universals().iter().map(|&var| var.into()).collect();
        let mut annotator = Annotator::new(self, checker, &mut terms);
        let bits = annotator.definition(definition)?.bits;
        let (mut constraints, visited) = annotator.finish();
        // Whoever uses the definition chooses its negative arrows.
        let chosen = |arrows: &[Term]| -> Vec<_> {
            (0..signs.len())
                .filter(|&at| !signs[at])
                .map(|at| hmx::Constraint::subtype(arrows[at], bits[at]))
                .collect()
        };
        let summary = Summary::new(
            &terms,
            &[&constraints[..], &chosen(&arrows)].concat(),
            &parameters,
            &bits,
            budget,
        )??;

        let assumptions = self
            .options
            .assumptions
            .iter()
            .filter(|&&(number, _)| number > 0 && signs.get(number - 1) == Some(&false));
        let mut plain = visited.is_empty();
        for &(number, bit) in assumptions {
            arrows[number - 1] = if bit { Term::ONE } else { Term::ZERO };
            self.assumed.push(number);
            plain = false;
        }
        let mut least = match plain {
            true => summary.instantiate(&mut terms, &parameters)?,
            false => {
                constraints.extend(chosen(&arrows));
                let outputs: Vec<Term> = bits
                    .iter()
                    .chain(visited.iter().flat_map(|node| &node.bits))
                    .copied()
                    .collect();
                Summary::new(&terms, &constraints, &parameters, &outputs, budget)??
                    .instantiate(&mut terms, &parameters)?
            }
        };
        // A recursive call may raise a negative arrow inside, but callers still see their own choice.
        for at in (0..signs.len()).filter(|&at| !signs[at]) {
            least.outputs[at] = arrows[at];
        }
        self.names
            .bind(definition.name.symbol, Meaning::Summarised(signs.clone(), Rc::new(summary)));

        let printer = spelling::printer(&terms, &least.outputs, spelling::FOR_PROGRAMS);
        let mut texts = least.outputs.iter().map(|&bit| printer.term(bit));
        let arrows: Vec<String> = texts.by_ref().take(signs.len()).collect();
        let mut tree = Vec::new();
        for node in visited {
            let (span, arrows) = (
                self.program.span(node.expr),
                texts.by_ref().take(node.bits.len()).collect::<Vec<_>>(),
            );
            let ty = self.simple.of(checker, node.expr);
            let (display, text) =
                (annotated(&checker.session, ty, &arrows), self.program.excerpt(span.clone()));
            tree.push(Subexpression {
                depth: node.depth,
                location: lines.locate(span),
                text,
                display,
                arrows,
            });
        }
        Ok(Binding {
            name: self.program.text(&definition.name).into(),
            ty: Printer::new(&checker.session).term(ty),
            shared: spelling::shared(&printer),
            display: spelling::with_shared(annotated(&checker.session, ty, &arrows), &printer),
            arrows: Some(arrows),
            tree,
            ..Binding::default()
        })
    }
}

/// A simple type with each arrow's annotation after it, such as `Int ->[0] Int`.
fn annotated(terms: &Terms, ty: Term, arrows: &[String]) -> String {
    fn write<'a>(
        terms: &Terms,
        ty: Term,
        arrows: &mut impl Iterator<Item = &'a String>,
        text: &mut String,
    ) {
        let View::Function(function) = terms.view(ty) else {
            return Printer::new(terms).write(text, ty);
        };
        let nested = matches!(terms.view(function.parameters[0]), View::Function(_));
        text.push_str(if nested { "(" } else { "" });
        deep(|| write(terms, function.parameters[0], arrows, text));
        text.extend([
            if nested { ")" } else { "" },
            " ->[",
            arrows.next().map_or("", String::as_str),
            "] ",
        ]);
        deep(|| write(terms, function.result, arrows, text));
    }
    // Room for each arrow with a short bit and a base type, so that the text seldom has to move.
    let mut text = String::with_capacity(16 * (arrows.len() + 1));
    write(terms, ty, &mut arrows.iter(), &mut text);
    text
}
