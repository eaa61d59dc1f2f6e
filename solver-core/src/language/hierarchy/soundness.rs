//! The rule that keeps subtyping decidable (Kennedy and Pierce, *On Decidability of Nominal
//! Subtyping with Variance*): a type leads to finitely many views in all.

use super::Hierarchy;
use super::class_name;
use crate::language::{Constructor, Error, Subject, View};
use crate::util::graph::{Adjacency, Components};
use crate::util::{Map, Set};

/// A parameter *flows* into each argument of a supertype that it is in. If it comes back to itself
/// with more around it, each view would be larger than the last.
///
/// It looks at the rules from the number `first` on. No earlier one mentions their classes.
pub(super) fn refuse_expansion(hierarchy: &Hierarchy, first: usize) -> Result<(), Error> {
    let (terms, mut nodes) = (&hierarchy.terms, Map::default());
    let mut node = |constructor: Constructor, parameter: usize| {
        let next = nodes.len() as u32;
        *nodes.entry((constructor, parameter)).or_insert(next)
    };
    // (from, to, the rule if the argument is more than the parameter)
    let mut flows: Vec<(u32, u32, Option<usize>)> = Vec::new();
    for (rule, &(sub, sup)) in (first..).zip(&hierarchy.rules[first..]) {
        let View::App(child, _) = terms.view(sub) else { continue };
        let (mut pending, mut seen) = (vec![sup], Set::default());
        while let Some(term) = pending.pop() {
            pending.extend(terms.parts(term).iter().filter(|&&part| seen.insert(part)));
            let View::App(parent, arguments) = terms.view(term) else { continue };
            for (to, &argument) in arguments.iter().enumerate() {
                for var in terms.variables_in(&[argument]) {
                    let grows = argument != var.into();
                    flows.push((node(child, var.index()), node(parent, to), grows.then_some(rule)));
                }
            }
        }
    }
    let cycles = Components::new(&Adjacency::new(nodes.len(), flows.iter().map(|it| (it.0, it.1))));
    let Some(rule) =
        flows.iter().find_map(|&(from, to, rule)| rule.filter(|_| cycles.together(from, to)))
    else {
        return Ok(());
    };
    let name = class_name(terms, hierarchy.rules[rule].0);
    let message = format!(
        "{name} inherits expansively: one of its parameters comes back to it inside a larger type, so its views would grow without end"
    );
    Err(Error::invalid(message).about(Subject::Rule(rule)))
}
