//! What the phases and the search for classes both take, refuse and give.

use solver_core::{Direction, Error, ErrorKind, Model, Prefer, Subject, Term, Terms};

/// (index of the constraint, subtype, supertype). Lists of them are in the order of the indices.
pub(crate) type Inequality = (u32, Term, Term);

/// The side of the bounds that an unknown should be close to.
pub(crate) fn preferred_side(prefer: Prefer) -> Direction {
    if prefer == Prefer::Least { Direction::Down } else { Direction::Up }
}

/// The inequalities of the constraint with this index.
pub(crate) fn inequalities_of(all: &[Inequality], index: u32) -> &[Inequality] {
    &all[all.partition_point(|it| it.0 < index)..all.partition_point(|it| it.0 <= index)]
}

/// Refuses a bound that gives its variable no known structure.
pub(crate) fn refuse_unknown_bounds(terms: &Terms) -> Result<(), Error> {
    for &var in terms.universals() {
        let bound = terms.bound(var).map(|bound| terms.unfold(bound));
        if let Some(bound) = bound.filter(|&bound| terms.is_unknown(bound)) {
            let (var, bound) = (terms.show(var.into()), terms.show(bound));
            let message = format!(
                "the bound of {var} is just the unknown {bound}; a bound needs a known outermost constructor"
            );
            return Err(Error::new(ErrorKind::Unsupported, message).about(Subject::Prefix));
        }
    }
    Ok(())
}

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
