//! The core of OCaml 4.13, typed by equality on a [`Unifier`](hmx::equality::Unifier).

mod blame;
mod declared;
mod ids;
mod names;
mod print;
mod syntax;
mod typer;

use std::rc::Rc;

use hmx::backend::Meter;
use hmx::{Answer, Budget, Error, ErrorKind, Lines, Scheme, Term, Unknown};
use rustc_hash::FxHashMap;

use crate::outcome::{Binding, Checked, Complaint, Inference, Untyped};
use blame::Blamer;
use names::Meaning;
use print::Printer;
use syntax::{Definitions, Item, Tree};
use typer::{Bound, Typer};

/// The signatures of the standard library.
const LIBRARY: &str = include_str!("stdlib.mli");

/// A type is written out in full, and so may be this many times shorter than the memory budget.
const TYPES_IN_MEMORY: usize = 64;

pub(crate) fn check(source: &str, budget: &Budget) -> Result<Inference, Error> {
    let mut tree = Tree::default();
    let (library, items) = tracing::debug_span!("parse").in_scope(|| {
        Ok::<_, Error>((
            syntax::signature(LIBRARY, source, &mut tree)?,
            syntax::program(source, &mut tree)?,
        ))
    })?;
    let _span = tracing::debug_span!("infer", declarations = items.len()).entered();
    let (mut inference, lines) = (Inference::default(), Lines::new(source));
    let theory = declared::theory([&library, &items])?;
    let outcome = Typer::new(source, &tree, &library, theory, budget).and_then(|typer| {
        let blamer = Blamer::new(&items, budget.clone());
        let mut checker = Checker { typer, blamer, defined: Vec::new() };
        for item in &items {
            match checker.item(item) {
                Err(untyped @ (Untyped::IllTyped(_) | Untyped::FollowOn)) => {
                    inference.note(untyped, &lines)?
                }
                outcome => outcome?,
            }
        }
        checker.bindings(&budget.start())
    });
    match outcome {
        Ok(bindings) => inference.bindings = bindings,
        Err(untyped) => inference.note(untyped, &lines)?,
    }
    Ok(inference)
}

struct Checker<'s> {
    typer: Typer<'s>,
    blamer: Blamer<'s>,
    defined: Vec<(Bound<'s>, Rc<Scheme>)>,
}

impl<'s> Checker<'s> {
    fn item(&mut self, item: &'s Item<'s>) -> Checked<()> {
        match item {
            Item::Let { definitions, variables } => self.define(definitions, variables),
            _ => self.typer.declare(item),
        }
    }

    /// A `let` that fails leaves no equation behind, and its names then fit anywhere.
    fn define(&mut self, definitions: &Definitions, variables: &[&'s str]) -> Checked<()> {
        let typer = &mut self.typer;
        let (checkpoint, names) = (typer.unifier.checkpoint(), typer.names.mark());
        let start = typer.trace.now(&typer.unifier);
        let outcome = match typer.define(definitions, variables) {
            Ok(defined) if typer.clash.is_none() && !typer.tainted => {
                self.defined.extend(defined);
                return Ok(typer.unifier.commit(checkpoint)?);
            }
            outcome => outcome,
        };
        typer.unifier.rollback(checkpoint)?;
        typer.names.forget_since(names);
        for name in definitions.each.iter().flat_map(|each| typer.tree.bound_by(each.0)) {
            typer.names.values.bind(name, Meaning::Failed);
        }
        outcome?;
        match typer.clash {
            Some(clash) => {
                let complaint = self.blamer.blame(typer, start, clash)?;
                Err(Complaint { help: typer.hint.take(), ..complaint }.into())
            }
            None => Err(Untyped::FollowOn),
        }
    }

    /// Has the solution checked, and prints it. That comes last, since a weak variable gets its
    /// value from later phrases.
    fn bindings(&mut self, meter: &Meter) -> Checked<Vec<Binding>> {
        let unifier = &mut self.typer.unifier;
        match unifier.check()? {
            Answer::Sat(_) => {}
            Answer::Unknown(unknown) => return Err(unknown.into()),
            Answer::Unsat(_) => {
                return Err(Error::new(ErrorKind::Backend, "a clash has gone unreported").into());
            }
        }
        let (mut bindings, mut printed) = (Vec::new(), 0);
        let mut weak: FxHashMap<Term, usize> = FxHashMap::default();
        for (bound, scheme) in &self.defined {
            let mut ty = unifier.written(scheme.body());
            // A weak variable can get its value by way of an abbreviation that is declared later.
            if self.typer.declarations.any_after(unifier, ty, bound.span.start) {
                ty = unifier.value(scheme.body());
            }
            let limit = meter.memory() / TYPES_IN_MEMORY;
            let mut printer =
                Printer::new(unifier, &self.typer.declarations, bound.span.start, limit);
            for variable in unifier.variables_in(&[ty]).into_iter().map(Term::from) {
                if !scheme.variables().contains(&variable) {
                    let next = weak.len() + 1;
                    printer
                        .rename(variable, format!("_weak{}", weak.entry(variable).or_insert(next)));
                }
            }
            let ty = printer.show(ty);
            if ty.len() > limit {
                let message = format!("the type of {} is too large to print", bound.name);
                return Err(Unknown::new(hmx::UnknownReason::Memory, message).into());
            }
            printed += 2 * ty.len();
            meter.hold(printed, "the printed types")?;
            let (name, display) = (bound.name.to_owned(), ty.clone());
            bindings.push(Binding { name, ty, display, ..Binding::default() });
        }
        Ok(bindings)
    }
}
