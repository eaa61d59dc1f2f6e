//! The rule that keeps subtyping decidable (Kennedy and Pierce, *On Decidability of Nominal
//! Subtyping with Variance*): a type leads to finitely many views in all.

use super::Hierarchy;
use super::class_name;
use crate::language::{Error, Subject, View};
use crate::util::Set;
use crate::util::graph::{Adjacency, Components};

/// A parameter *flows* into each argument of a supertype that it is in. If it comes back to itself
/// with more around it, each view would be larger than the last.
pub(super) fn refuse_expansion(hierarchy: &Hierarchy) -> Result<(), Error> {
    let (terms, mut firsts, mut count) = (&hierarchy.terms, Vec::new(), 0);
    for constructor in terms.theory().constructors() {
        firsts.push(count);
        count += terms.theory().variances(constructor).len() as u32;
    }
    // (from, to, the rule if the argument is more than the parameter)
    let mut flows: Vec<(u32, u32, Option<usize>)> = Vec::new();
    for (rule, &(sub, sup)) in hierarchy.rules.iter().enumerate() {
        let View::App(child, _) = terms.view(sub) else { continue };
        let (mut pending, mut seen) = (vec![sup], Set::default());
        while let Some(term) = pending.pop() {
            pending.extend(terms.parts(term).iter().filter(|&&part| seen.insert(part)));
            let View::App(parent, arguments) = terms.view(term) else { continue };
            for (to, &argument) in (firsts[parent.0 as usize]..).zip(arguments) {
                for var in terms.variables_in(&[argument]) {
                    let grows = argument != var.into();
                    flows.push((firsts[child.0 as usize] + var.0, to, grows.then_some(rule)));
                }
            }
        }
    }
    let cycles =
        Components::new(&Adjacency::new(count as usize, flows.iter().map(|it| (it.0, it.1))));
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
