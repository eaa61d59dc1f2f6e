//! The scope check: no unknown is forced to be a universal variable to its right.
//!
//! The closure has already promoted every universal variable that could give way to its bound.
//! What is left is forced: a node below one, or a node that has one as its head.

use solver_core::{Refutation, Terms};

use crate::graph::Graph;
use crate::trace::Trace;

pub(crate) fn check(graph: &Graph, terms: &Terms) -> Result<(), Refutation> {
    if terms.universals().is_empty() {
        return Ok(());
    }
    let escapes = |&node: &u32| {
        let (forced, unknown) = (graph.head(node), graph.node(node).term);
        forced.as_var().is_some() && terms.scope(forced) > terms.scope(unknown)
    };
    match (0..graph.node_count() as u32).find(escapes) {
        Some(node) => Err(Trace::new(graph, terms).escape(node)),
        None => Ok(()),
    }
}
