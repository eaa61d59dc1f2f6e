//! The forest that universal variables form when one is the bound of another.

use solver_core::{Error, Term, Terms, Var};

use crate::task::refuse_unknown_bounds;

#[derive(Clone, Copy)]
struct Link {
    /// The universal variable at the top of the chain.
    end: Var,
    /// A preorder number. The variables below this one have the next `size - 1`.
    first: u32,
    size: u32,
}

/// Indexed by variable; empty if there is no universal one.
#[derive(Default)]
pub(super) struct Chains(Vec<Link>);

impl Chains {
    pub(super) fn new(terms: &Terms) -> Result<Self, Error> {
        if terms.universals().is_empty() {
            return Ok(Chains::default());
        }
        refuse_unknown_bounds(terms)?;
        let mut links: Vec<Link> =
            terms.variables().map(|end| Link { end, first: 0, size: 1 }).collect();
        let parent = |var| terms.bound(var).and_then(Term::as_var);
        for &var in terms.universals().iter().rev() {
            if let Some(parent) = parent(var) {
                links[parent.index()].size += links[var.index()].size;
            }
        }
        let (mut free, mut free_root) = (vec![0; links.len()], 0);
        for &var in terms.universals() {
            let end = links[parent(var).unwrap_or(var).index()].end;
            let next = parent(var).map_or(&mut free_root, |parent| &mut free[parent.index()]);
            let link = &mut links[var.index()];
            (link.end, link.first) = (end, *next);
            *next += link.size;
            free[var.index()] = link.first + 1;
        }
        Ok(Chains(links))
    }

    /// Whether one universal variable is the other, or below it.
    pub(super) fn is_below(&self, sub: Var, sup: Var) -> bool {
        let (low, high) = (self.0[sub.index()], self.0[sup.index()]);
        low.first.wrapping_sub(high.first) < high.size
    }

    /// The last variable of a chain.
    pub(super) fn end(&self, var: Var) -> Var {
        self.0.get(var.index()).map_or(var, |link| link.end)
    }

    /// The bound of that variable.
    pub(super) fn end_bound(&self, terms: &Terms, var: Var) -> Option<Term> {
        terms.bound(self.end(var)).map(|bound| terms.unfold(bound))
    }
}
