//! The scope check: no unknown is forced to be a universal variable to its right.
//!
//! The closure has already promoted every universal variable that could give way to its bound.
//! What is left is forced: a node below one, or a node that has one as its shape.

use solver_core::{Failure, Terms};

use crate::graph::{Graph, NodeId};
use crate::trace::Trace;

pub(crate) fn check(graph: &Graph, terms: &Terms) -> Result<(), Failure> {
    if terms.universals().is_empty() {
        return Ok(());
    }
    let scope = |node: NodeId| terms.scope(graph.node(node).term);
    for node in graph.nodes() {
        if let Some(universal) = graph.forced_universal(node)
            && scope(universal) > scope(node)
        {
            return Err(Trace::new(graph, terms).escape(node, universal).into());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use solver_core::{Budget, Theory};

    use super::*;
    use crate::phases::closure::Closure;

    #[test]
    fn a_bounded_variable_gives_way_to_its_bound_but_not_from_above() {
        let (mut terms, meter) = (Terms::new(Theory::default()), Budget::default().start());
        let (outer, int) = (terms.var(), terms.base("Int").unwrap());
        let universal = terms.forall(Some(int));
        for (sub, sup, fits) in [(universal, outer, true), (outer, universal, false)] {
            let mut closure = Closure::new(Graph::new(&terms, 0).unwrap(), &terms, &meter);
            closure.assume(0, sub, sup);
            assert!(closure.run(usize::MAX).unwrap());
            assert_eq!(check(&closure.graph, &terms).is_ok(), fits);
        }
    }
}
