//! Reading a model off a graph that has passed the other phases.

mod from_bounds;
mod from_parts;

use solver_core::{Model, Term, Terms};

pub(crate) use from_bounds::from_bounds;
pub(crate) use from_parts::from_parts;

/// The model that has these values for the variables, with each recursive type in its smallest form.
pub(crate) fn assemble(terms: &mut Terms, mut values: Vec<Term>) -> Model {
    if terms.theory().is_recursive() {
        terms.fold_recursion(&mut values);
    }
    let mut model = Model::with_capacity(values.len());
    for (var, value) in terms.variables().zip(values) {
        if terms.is_unknown(var.into()) {
            model.set(var, value);
        }
    }
    model
}
