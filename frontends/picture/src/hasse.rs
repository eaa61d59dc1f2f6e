//! The Hasse diagram of an order.

use std::collections::{HashMap, HashSet};

use hmx::{Error, ErrorKind, Problem, Term};

use super::{Edge, Picture};

const MOST_TYPES: usize = 120;
const MOST_EDGES: usize = 300;

/// Draws all types, or those at or above `chosen`. A large order is drawn from the top down.
///
/// # Errors
/// If one of `chosen` is no base type.
pub fn draw_order(problem: &Problem, chosen: &[Term]) -> Result<Picture, Error> {
    if let Some(&other) = chosen.iter().find(|term| term.as_base().is_none()) {
        return Err(Error::new(
            ErrorKind::Invalid,
            format!(
                "the Hasse diagram has only base types, and {} is not one",
                problem.show(other)
            ),
        ));
    }
    let covers = hmx::order::hasse_diagram(problem.theory());
    let all: Vec<Term> = problem
        .theory()
        .order()
        .bases()
        .map(Term::from)
        .chain(problem.theory().has_top().then_some(Term::TOP))
        .collect();
    let mut next: HashMap<Term, Vec<Term>> = HashMap::new();
    for &(sub, sup) in &covers {
        let (from, to) = if chosen.is_empty() { (sup, sub) } else { (sub, sup) };
        next.entry(from).or_default().push(to);
    }
    let below_something: HashSet<Term> = covers.iter().map(|cover| cover.0).collect();
    let mut types = if chosen.is_empty() {
        all.iter().copied().filter(|term| !below_something.contains(term)).collect()
    } else {
        chosen.to_vec()
    };
    types.dedup();
    let (mut seen, mut at): (HashSet<Term>, usize) = (types.iter().copied().collect(), 0);
    while let Some(term) = types.get(at) {
        types.extend(
            next.remove(term).unwrap_or_default().into_iter().filter(|&term| seen.insert(term)),
        );
        at += 1;
    }
    types.truncate(MOST_TYPES);
    let inside = |types: &[Term]| {
        let types: HashSet<Term> = types.iter().copied().collect();
        covers
            .iter()
            .copied()
            .filter(|(sub, sup)| types.contains(sub) && types.contains(sup))
            .collect::<Vec<_>>()
    };
    while inside(&types).len() > MOST_EDGES {
        types.truncate(types.len() * 3 / 4);
    }
    let which = if chosen.is_empty() {
        "those nearest the top; name two types to see what lies above them"
    } else {
        "those above the two that are marked"
    };
    let caption = if types.len() < all.len() {
        format!("{} of {} types: {which}", types.len(), all.len())
    } else {
        format!("{} type{}", all.len(), if all.len() == 1 { "" } else { "s" })
    };
    let mut picture = Picture::new(vec![caption]);
    for term in &types {
        picture.node(problem, *term, chosen.contains(term));
    }
    for (sub, sup) in inside(&types) {
        picture.graph.add_edge(
            picture.nodes[&(sub, false)],
            picture.nodes[&(sup, false)],
            Edge { label: String::new(), marked: false, is_part: false, has_head: true },
        );
    }
    Ok(picture)
}
