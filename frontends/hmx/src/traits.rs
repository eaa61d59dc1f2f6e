//! Type classes and protocols: their declarations, and the evidence for a predicate.
//! `docs/traits.md` is their manual.

pub use solver_core::{Basis, Derivation, DerivationId, Evidence};
pub use solver_traits::{
    Instance, Layer, Miss, MissKind, Trait, Traits, TraitsBuilder, check_givens,
};

use crate::syntax::build::{Builder, Item};
use crate::syntax::code::Code;
use crate::syntax::parse::Parser;
use crate::syntax::{Fault, RuleScope};
use crate::{Constraint, Error, Term};

/// Reads a trait, such as `Ord('a) extends Eq('a)` or `Iterable('c, out 'item)`, and declares it.
///
/// # Errors
/// If the text is no trait.
pub fn declare_trait(traits: &mut TraitsBuilder, text: &str) -> Result<(), Error> {
    crate::text::check_size(text.len())?;
    let (mut code, mut outputs) = (Code::default(), Vec::new());
    let parsed = Parser::new(text, 0, &mut code).whole_trait(&mut outputs);
    parsed.and_then(|()| build_trait(traits, &code, &outputs)).map_err(|fault| fault.locate(text))
}

/// Reads an instance, such as `Eq(List['a]) if Eq('a)`, and declares it.
///
/// # Errors
/// If the text is no instance over the theory's types.
pub fn declare_instance(traits: &mut TraitsBuilder, text: &str) -> Result<(), Error> {
    crate::text::check_size(text.len())?;
    let mut code = Code::default();
    let parsed = Parser::new(text, 0, &mut code).whole_instance();
    parsed.and_then(|()| build_instance(traits, &code)).map_err(|fault| fault.locate(text))
}

/// `outputs` are the positions of the parameters that are marked.
pub(crate) fn build_trait(
    traits: &mut TraitsBuilder,
    code: &Code,
    outputs: &[usize],
) -> Result<(), Fault> {
    let goals: Vec<Term> = constraints(traits, code)?.iter().filter_map(Constraint::goal).collect();
    if let Some((&head, extends)) = goals.split_first() {
        let outputs =
            Vec::from_iter(outputs.iter().filter_map(|&at| traits.parts(head).get(at).copied()));
        traits.declare(head, &outputs, extends);
    }
    Ok(())
}

pub(crate) fn build_instance(traits: &mut TraitsBuilder, code: &Code) -> Result<(), Fault> {
    if let Some((head, conditions)) = constraints(traits, code)?.split_first() {
        traits.instance(head.left(), conditions);
    }
    Ok(())
}

fn constraints(traits: &mut TraitsBuilder, code: &Code) -> Result<Vec<Constraint>, Fault> {
    let (mut builder, mut constraints) = (Builder::default(), Vec::new());
    while let Some(Item::Constraint(constraint)) = builder.next(code, traits, &mut RuleScope)? {
        constraints.push(constraint);
    }
    Ok(constraints)
}
