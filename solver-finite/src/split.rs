//! Splitting a problem into connected parts, and telling those that need the search for classes.
//!
//! Terms are numbered densely and share their parts, so this joins them directly, where a table of
//! shared keys would walk and hash each side.

use petgraph::unionfind::UnionFind;
use solver_core::util::graph::Adjacency;
use solver_core::{Base, Direction, Features, Term, Terms};

use crate::task::Inequality;

pub(super) struct Split {
    /// The inequalities that no class with inheritance can take part in.
    pub(super) plain: Vec<Inequality>,
    /// The positions of the others, for each connected part.
    pub(super) parts: Adjacency,
}

/// With `self_bounded` variables nothing is plain, since any unknown might have to be one of those.
pub(super) fn split(terms: &Terms, inequalities: &[Inequality], self_bounded: bool) -> Split {
    let (first_compound, hierarchy) = (terms.variables().len(), terms.theory().hierarchy());
    let first_inequality = first_compound + terms.compounds().len();
    let node = |term: Term| match (term.as_var(), term.as_compound()) {
        (Some(var), _) => Some(var.index()),
        (_, index) => Some(first_compound + index?),
    };
    let links =
        |term: Term| terms.features(term).intersects(Features::EXISTS | Features::MEETS_AND_JOINS);
    let mut groups = UnionFind::<u32>::new(first_inequality + inequalities.len() + 1);
    let mut has_class = vec![false; first_inequality + inequalities.len() + 1];
    // A recursive type comes before its body, so is taken to have a class. So is a bounded variable.
    let mut note = |has_class: &mut [bool], at: usize, term: Term| {
        let inherits = hierarchy.is_some_and(|hierarchy| hierarchy.is_related(terms, term));
        let is_opaque =
            terms.unfold(term) != term || term.as_var().is_some_and(|it| terms.bound(it).is_some());
        has_class[at] |= inherits || is_opaque || node(term).is_some_and(|inner| has_class[inner]);
        if let Some(inner) = node(term).filter(|_| links(term)) {
            groups.union(at as u32, inner as u32);
        }
    };
    let is_used = used_compounds(terms, inequalities);
    for (index, term) in terms.compounds().enumerate().filter(|pair| is_used[pair.0]) {
        terms
            .parts(term)
            .iter()
            .for_each(|&part| note(&mut has_class, first_compound + index, part));
    }
    for (at, &(_, sub, sup)) in (first_inequality..).zip(inequalities) {
        [sub, sup].into_iter().for_each(|side| note(&mut has_class, at, side));
    }
    // Any unknown may take a universal variable, and so depend on the unknowns in its bound.
    let is_whole = terms.universals().iter().filter_map(|&var| terms.bound(var)).any(links);
    let part_of =
        |at: usize| if is_whole { 0 } else { groups.find((first_inequality + at) as u32) };
    let part_of: Vec<u32> = (0..inequalities.len()).map(part_of).collect();
    let mut needs_search = vec![self_bounded || is_whole; has_class.len()];
    for (at, &part) in part_of.iter().enumerate() {
        needs_search[part as usize] |= has_class[first_inequality + at];
    }
    let mut keys: Vec<u32> =
        part_of.iter().copied().filter(|&it| needs_search[it as usize]).collect();
    keys.sort_unstable();
    keys.dedup();
    let number = |part: u32| keys.partition_point(|&key| key < part) as u32;
    let members = part_of.iter().copied().zip(0..);
    let plain = members.clone().filter(|pair| !needs_search[pair.0 as usize]);
    let searched = members.filter(|pair| needs_search[pair.0 as usize]);
    let says_nothing = |&(_, sub, sup): &Inequality| sub == Term::BOT && sup.as_var().is_some();
    Split {
        plain: plain
            .map(|(_, at)| inequalities[at as usize])
            .filter(|it| !says_nothing(it))
            .collect(),
        parts: Adjacency::new(keys.len(), searched.map(|(part, at)| (number(part), at))),
    }
}

/// Whether some class that the problem names is below another that it names, by way of a rule.
pub(super) fn uses_a_rule(terms: &Terms, inequalities: &[Inequality]) -> bool {
    let Some(hierarchy) = terms.theory().hierarchy() else { return false };
    let order = hierarchy.order();
    let mut is_named = vec![false; order.bases().len()];
    let sides = inequalities.iter().flat_map(|&(_, sub, sup)| [sub, sup]);
    let parts = terms.compounds().flat_map(|term| terms.parts(term).iter().copied());
    let bounds = terms.universals().iter().filter_map(|&var| terms.bound(var));
    for class in sides.chain(parts).chain(bounds).filter_map(|term| hierarchy.class_of(terms, term))
    {
        // An open theory may have gained bases that no rule knows.
        is_named.get_mut(class.index()).into_iter().for_each(|is_named| *is_named = true);
    }
    let at_or_above = |mut pending: Vec<Base>| {
        let mut is_reached = vec![false; is_named.len()];
        while let Some(class) = pending.pop() {
            if !std::mem::replace(&mut is_reached[class.index()], true) {
                pending.extend(order.neighbours(class, Direction::Up));
            }
        }
        is_reached
    };
    let is_ancestor = at_or_above(order.bases().filter(|class| is_named[class.index()]).collect());
    let class_of = |term: Term| hierarchy.class_of(hierarchy.terms(), term);
    let reached_by_a_rule = hierarchy.rules().iter().filter_map(|&(sub, sup)| {
        class_of(sub).filter(|sub| is_ancestor[sub.index()]).and(class_of(sup))
    });
    let is_inherited = at_or_above(reached_by_a_rule.collect());
    order.bases().any(|class| is_named[class.index()] && is_inherited[class.index()])
}

/// For each compound term, whether it is in an inequality. Others must not link any unknowns.
fn used_compounds(terms: &Terms, inequalities: &[Inequality]) -> Vec<bool> {
    let mut is_used = vec![false; terms.compounds().len()];
    let mut pending: Vec<Term> =
        inequalities.iter().flat_map(|&(_, sub, sup)| [sub, sup]).collect();
    while let Some(term) = pending.pop() {
        if term.as_compound().is_some_and(|index| !std::mem::replace(&mut is_used[index], true)) {
            pending.extend_from_slice(terms.parts(term));
        }
    }
    is_used
}
