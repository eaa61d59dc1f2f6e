//! What the solver can take.

use solver_core::util::Set;
use solver_core::{Constraint, Error, ErrorKind, Features, Term, Terms, View};

pub(crate) fn require_sets(terms: &Terms) -> Result<(), Error> {
    if terms.theory().has_sets() {
        return Ok(());
    }
    let message = "the sets back end takes only a problem whose types are sets; set \"sets\": true";
    Err(Error::new(ErrorKind::Unsupported, message))
}

/// Refuses a term that is no set of values.
pub(crate) fn require_type(terms: &Terms, term: Term) -> Result<(), Error> {
    let features = terms.features(term);
    if features.contains(Features::INVALID) || !terms.is_type(term) || !terms.is_closed(term) {
        return Err(Error::new(
            ErrorKind::Invalid,
            "a term is no type, or belongs to another problem",
        ));
    }
    if features.intersects(Features::BITS | Features::TYPE_PARAMETERS) {
        let message = format!("{} is no set of values", terms.show(term));
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(())
}

/// Refuses a universal variable that could be its own bound, by way of an unknown to its right.
pub(crate) fn require_bounds(terms: &Terms) -> Result<(), Error> {
    for &universal in terms.universals() {
        let Some(bound) = terms.bound(universal) else { continue };
        require_type(terms, bound)?;
        let scope = terms.scope(universal.into());
        let (mut pending, mut seen) = (vec![bound], Set::default());
        while let Some(term) = pending.pop() {
            match terms.view(term) {
                _ if terms.scope(term) < scope || !seen.insert(term) => {}
                View::Meet(_) | View::Join(_) | View::Not(_) | View::Rec(_) => {
                    pending.extend(terms.parts(term));
                }
                View::Var(_) => {
                    let [universal, inner] = [universal.into(), term].map(|it| terms.show(it));
                    let message = format!(
                        "the bound of {universal} may mention {inner} only under a constructor"
                    );
                    return Err(Error::new(ErrorKind::Unsupported, message));
                }
                _ => {}
            }
        }
    }
    Ok(())
}

/// For a caller that has not been through dispatch.
pub(crate) fn require_constraints(terms: &Terms, constraints: &[Constraint]) -> Result<(), Error> {
    require_sets(terms)?;
    require_bounds(terms)?;
    for (index, constraint) in constraints.iter().enumerate() {
        for side in [constraint.left(), constraint.right()] {
            require_type(terms, side).map_err(|error| error.in_constraint(index))?;
        }
    }
    Ok(())
}
