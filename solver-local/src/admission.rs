//! What would make a problem one of unification rather than of matching, or leave it without joins.

use solver_core::{Constraint, Direction, Error, ErrorKind, Features, Subject, Term, Terms};

const CAVEAT: &str = "though not with a result or a polymorphic function";

pub(crate) fn require_matching(terms: &Terms, constraints: &[Constraint]) -> Result<(), Error> {
    let refusal = |message: &str| Error::new(ErrorKind::Unsupported, message);
    let is_open = |term: Term| terms.features(term).contains(Features::EXISTS);
    let is_recursive = |term: Term| terms.features(term).contains(Features::RECURSION);
    let no_recursion =
        format!("the local back end takes no recursive type; the finite back end does, {CAVEAT}");
    for (index, constraint) in constraints.iter().enumerate() {
        let sides = [constraint.left(), constraint.right()];
        if sides.into_iter().all(is_open) {
            let message = format!(
                "the local back end takes unknowns on only one side of a constraint; the finite back end takes them on both, {CAVEAT}"
            );
            return Err(refusal(&message).in_constraint(index));
        }
        if sides.into_iter().any(is_recursive) {
            return Err(refusal(&no_recursion).in_constraint(index));
        }
    }
    for &var in terms.universals() {
        if terms.bound(var).is_some_and(is_open) {
            let message = format!(
                "the local back end cannot take an unknown in the bound of {}; the finite back end can, {CAVEAT}",
                terms.show(var.into())
            );
            return Err(refusal(&message).about(Subject::Prefix));
        }
        if terms.bound(var).is_some_and(is_recursive) {
            return Err(refusal(&no_recursion).about(Subject::Prefix));
        }
    }
    Ok(())
}

pub(crate) fn require_lattice(terms: &Terms) -> Result<(), Error> {
    let order = terms.theory().order();
    let Some((a, b)) = order.pair_without_join() else { return Ok(()) };
    let nearest = order.nearest_common(&[a], &[b], Direction::Up);
    let above: Vec<&str> = nearest.iter().take(2).map(|&base| order.name(base)).collect();
    let message = format!(
        "local inference needs an order that is a lattice once Top and Bot are added, but {} and {} have no join: {} both lie above them",
        order.name(a),
        order.name(b),
        above.join(" and "),
    );
    Err(Error::new(ErrorKind::Unsupported, message).about(Subject::Order))
}

#[cfg(test)]
mod tests {
    use solver_core::Theory;

    use super::*;

    #[test]
    fn unknowns_on_both_sides_are_refused_where_they_stand() {
        let mut terms = Terms::new(Theory::default());
        let (x, y) = (terms.var(), terms.var());
        let constraints = [Constraint::subtype(Term::BOT, x), Constraint::subtype(x, y)];
        assert_eq!(require_matching(&terms, &constraints[..1]), Ok(()));
        assert_eq!(require_matching(&terms, &constraints).unwrap_err().constraint(), Some(1));
    }
}
