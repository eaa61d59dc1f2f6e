//! Finding the heads that may fit a goal, without a look at the others: a discrimination tree.
//!
//! A head's inputs are spelt out symbol by symbol, outermost and leftmost first, and heads that begin
//! alike share a path. So `App[App[StateT, 's], 'm]` is told from other `App`s by its third symbol.

use smallvec::SmallVec;
use solver_core::util::Map;
use solver_core::{Features, Head, Term, Terms, define_id};

use super::Types;

/// A path ends after so many symbols, since a head that is small as a graph can be huge as a tree.
const LONGEST_PATH: usize = 32;

pub(crate) type Numbers = SmallVec<[u32; 8]>;

define_id!(NodeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Symbol {
    /// A base type, a universal variable, `Top` or `Bot`.
    Leaf(Term),
    /// With its number of parts.
    Compound(Head, u32),
}

#[derive(Clone, Debug, Default)]
struct Node {
    /// The heads whose paths pass here, ascending.
    passing: SmallVec<[u32; 2]>,
    /// Where those go on that have a variable next.
    after_variable: Option<NodeId>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    /// The root is the first.
    nodes: Vec<Node>,
    edges: Map<(NodeId, Symbol), NodeId>,
}

/// The symbol of a term that is no unknown.
#[inline]
fn symbol(terms: &Terms, term: Term) -> Symbol {
    match terms.head(term) {
        Some(head) => Symbol::Compound(head, terms.parts(term).len() as u32),
        None => Symbol::Leaf(term),
    }
}

impl Index {
    /// Adds a head with these inputs. Its number is greater than those before.
    pub(super) fn insert(&mut self, terms: &Terms, inputs: Types, number: u32) {
        let mut pending: Types = inputs.into_iter().rev().collect();
        let mut node = NodeId::new(0);
        self.pass(node, number);
        for _ in 0..LONGEST_PATH {
            let Some(term) = pending.pop() else { break };
            let new = NodeId::new(self.nodes.len());
            // A recursive type has no end to spell it to.
            if terms.is_unknown(term) || terms.features(term).contains(Features::RECURSION) {
                node = *self.nodes[node.index()].after_variable.get_or_insert(new);
            } else {
                node = *self.edges.entry((node, symbol(terms, term))).or_insert(new);
                pending.extend(terms.parts(term).iter().rev().copied());
            }
            self.pass(node, number);
        }
    }

    fn pass(&mut self, node: NodeId, number: u32) {
        if node.index() == self.nodes.len() {
            self.nodes.push(Node::default());
        }
        self.nodes[node.index()].passing.push(number);
    }

    /// The numbers of all heads that fit these inputs, and maybe of others, ascending. `head` gives a
    /// term with its outermost layer solved.
    #[inline]
    pub(super) fn candidates(
        &self,
        terms: &Terms,
        mut inputs: Types,
        head: impl Fn(Term) -> Term,
    ) -> Numbers {
        let mut found = Numbers::new();
        if !self.nodes.is_empty() {
            inputs.reverse();
            self.follow(terms, (NodeId::new(0), 0), inputs, &head, &mut found);
            found.sort_unstable();
        }
        found
    }

    /// Collects from a node at some depth. The next of the `pending` terms is the last.
    fn follow(
        &self,
        terms: &Terms,
        (mut at, mut depth): (NodeId, usize),
        mut pending: Types,
        head: &impl Fn(Term) -> Term,
        found: &mut Numbers,
    ) {
        loop {
            let node = &self.nodes[at.index()];
            let is_worth_reading = node.passing.len() > 1 && depth < LONGEST_PATH;
            let next = pending.pop().filter(|_| is_worth_reading);
            let next = next.map(|term| terms.unfold(head(term)));
            let Some(term) = next.filter(|&term| !terms.is_unknown(term)) else {
                return found.extend_from_slice(&node.passing);
            };
            depth += 1;
            if let Some(after) = node.after_variable {
                self.follow(terms, (after, depth), pending.clone(), head, found);
            }
            let Some(&after) = self.edges.get(&(at, symbol(terms, term))) else { return };
            pending.extend(terms.parts(term).iter().rev().copied());
            at = after;
        }
    }
}
