//! The Hasse diagram of an order.

use std::collections::{HashMap, HashSet};

use hmx::{Error, ErrorKind, Hierarchy, Printer, Problem, Term, Terms, Variance};

use super::{Edge, Picture, label};

const MOST_TYPES: usize = 120;
const MOST_EDGES: usize = 300;

/// Draws all types, or those at or above `chosen`. A large order is drawn from the top down. With
/// generic supertypes the types are the classes, and each rule labels its arrow.
///
/// # Errors
/// If one of `chosen` is not in the diagram.
pub fn draw_order(problem: &Problem, chosen: &[Term]) -> Result<Picture, Error> {
    let theory = problem.theory();
    let classes = Terms::new(hmx::order::erased(theory)?);
    let chosen: Vec<Term> =
        chosen.iter().map(|&term| class_of(problem, term)).collect::<Result<_, _>>()?;
    let mut picture = draw_bases(&classes, &chosen);
    if let Some(hierarchy) = theory.hierarchy() {
        add_arguments(&mut picture, hierarchy);
    }
    Ok(picture)
}

/// What stands for a type in the erased order.
fn class_of(terms: &Terms, term: Term) -> Result<Term, Error> {
    let theory = terms.theory();
    if term == Term::TOP && theory.has_top() || term == Term::BOT && theory.has_bot() {
        return Ok(term);
    }
    let (class, members) = match theory.hierarchy() {
        Some(hierarchy) => (hierarchy.class_of(terms, term), "classes"),
        None => (term.as_base(), "base types"),
    };
    class.map(Term::from).ok_or_else(|| {
        let message =
            format!("the Hasse diagram has only {members}, and {} is not one", terms.show(term));
        Error::new(ErrorKind::Invalid, message)
    })
}

/// Gives each class its parameters, and each arrow that is a rule the view that it leads to.
fn add_arguments(picture: &mut Picture, hierarchy: &Hierarchy) {
    let terms = hierarchy.terms();
    for (&(term, _), &node) in &picture.nodes {
        let Some(class) = term.as_base().and_then(|class| hierarchy.constructor(class)) else {
            continue;
        };
        let signs = terms.theory().variances(class).iter().map(|variance| match variance {
            Variance::Covariant => "+",
            Variance::Contravariant => "-",
            Variance::Invariant => "",
        });
        let parameters =
            signs.enumerate().map(|(at, sign)| format!("{sign}'{}", Printer::letter(at)));
        let node = &mut picture.graph[node];
        node.label = label(&format!("{}[{}]", node.label, Vec::from_iter(parameters).join(", ")));
    }
    let node = |side: Term| picture.nodes.get(&(hierarchy.class_of(terms, side)?.into(), false));
    for &(sub, sup) in hierarchy.rules() {
        let edge =
            node(sub).zip(node(sup)).and_then(|(&from, &to)| picture.graph.find_edge(from, to));
        if let Some(edge) = edge.filter(|_| sup.as_base().is_none()) {
            picture.graph[edge].label = label(&terms.show(sup));
        }
    }
}

fn draw_bases(terms: &Terms, chosen: &[Term]) -> Picture {
    let theory = terms.theory();
    let covers = hmx::order::hasse_diagram(theory);
    let mut all: Vec<Term> = theory.order().bases().map(Term::from).collect();
    all.extend(theory.has_top().then_some(Term::TOP));
    all.extend(theory.has_bot().then_some(Term::BOT));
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
        picture.node(terms, *term, chosen.contains(term));
    }
    for (sub, sup) in inside(&types) {
        picture.graph.add_edge(
            picture.nodes[&(sub, false)],
            picture.nodes[&(sup, false)],
            Edge { label: String::new(), marked: false, is_part: false, has_head: true },
        );
    }
    picture
}
