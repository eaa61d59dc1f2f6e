//! Dropping constraints that follow from others, and unknowns whose work another type does.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graphmap::GraphMap;
use solver_core::util::Hasher;
use solver_core::{Direction, Term};

use super::Simplifier;
use super::survey::Survey;

/// How many types one search may look at. Giving up only leaves a scheme larger.
const LONGEST_SEARCH: usize = 48;

type Flows = GraphMap<Term, (), petgraph::Directed, Hasher>;

/// Whether edges lead from one type to another without passing through `avoided`.
fn leads(flows: &Flows, from: Term, to: Term, avoided: (Term, Term)) -> bool {
    let (mut reached, mut next) = (vec![from], 0);
    while let Some(&node) = reached.get(next).filter(|_| reached.len() < LONGEST_SEARCH) {
        if node == to || (node, to) != avoided && flows.contains_edge(node, to) {
            return true;
        }
        for sup in flows.neighbors(node).take(LONGEST_SEARCH) {
            if (node, sup) != avoided && (sup, sup) != avoided && !reached.contains(&sup) {
                reached.push(sup);
            }
        }
        next += 1;
    }
    false
}

impl Simplifier<'_> {
    pub(super) fn drop_redundant(&mut self, survey: &Survey) -> bool {
        let before = self.draft.constraints.len();
        if before < 2 {
            return false;
        }
        let mut flows: Flows = self.draft.constraints.iter().copied().collect();
        for &(sub, sup) in &self.draft.constraints {
            if leads(&flows, sub, sup, (sub, sup)) {
                flows.remove_edge(sub, sup);
            }
        }
        let interior = survey
            .replaceable()
            .filter(|usage| !usage.is_nested(Direction::Up) && !usage.is_nested(Direction::Down));
        for unknown in interior.map(|usage| usage.variable) {
            let around = |node: Term, way| flows.neighbors_directed(node, way).take(LONGEST_SEARCH);
            let [lower, upper] =
                [Incoming, Outgoing].map(|way| around(unknown, way).collect::<Vec<Term>>());
            if lower.len().max(upper.len()) == LONGEST_SEARCH {
                continue;
            }
            let siblings = lower.iter().take(1).flat_map(|&sub| around(sub, Outgoing));
            let siblings =
                siblings.chain(upper.iter().take(1).flat_map(|&sup| around(sup, Incoming)));
            let mut candidates = lower.iter().chain(&upper).copied().chain(siblings);
            let avoided = (unknown, unknown);
            let stands_in = |other: Term| {
                other != unknown
                    && survey.can_see(self.terms, unknown, other)
                    && lower.iter().all(|&sub| leads(&flows, sub, other, avoided))
                    && upper.iter().all(|&sup| leads(&flows, other, sup, avoided))
            };
            if candidates.any(stands_in) {
                drop(candidates);
                flows.remove_node(unknown);
            }
        }
        self.draft.constraints.retain(|&(sub, sup)| flows.contains_edge(sub, sup));
        self.draft.constraints.len() < before
    }
}
