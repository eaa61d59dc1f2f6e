//! Following chains of universal variables, each the bound of the one before, in logarithmic time.

use solver_core::util::Map;
use solver_core::{Terms, Var};

#[derive(Clone, Copy)]
struct Link {
    /// How many variables lie above this one.
    depth: u32,
    /// One of them, chosen so that any can be reached in few jumps (Myers's skew-binary lists).
    jump: Var,
    /// The last of them, or this variable if there is none.
    end: Var,
}

#[derive(Default)]
pub(super) struct Chains(Map<Var, Link>);

fn parent(terms: &Terms, var: Var) -> Option<Var> {
    terms.bound(var).filter(|&bound| terms.is_universal(bound))?.as_var()
}

impl Chains {
    /// The last variable of the chain that starts at `var`.
    pub(super) fn end(&mut self, terms: &Terms, var: Var) -> Var {
        self.link(terms, var).end
    }

    /// Whether the chain that starts at `lower` passes `upper`.
    pub(super) fn passes(&mut self, terms: &Terms, mut lower: Var, upper: Var) -> bool {
        let depth = self.link(terms, upper).depth;
        let mut link = self.link(terms, lower);
        while link.depth > depth {
            let overshoots = self.0[&link.jump].depth < depth;
            lower = parent(terms, lower).filter(|_| overshoots).unwrap_or(link.jump);
            link = self.0[&lower];
        }
        lower == upper
    }

    fn link(&mut self, terms: &Terms, var: Var) -> Link {
        let chain = std::iter::successors(Some(var), |&var| parent(terms, var));
        let unlinked: Vec<Var> = chain.take_while(|var| !self.0.contains_key(var)).collect();
        for &var in unlinked.iter().rev() {
            let link = match parent(terms, var) {
                None => Link { depth: 0, jump: var, end: var },
                Some(parent) => {
                    let first = self.0[&parent];
                    let second = self.0[&first.jump];
                    let third = self.0[&second.jump];
                    let doubles = first.depth - second.depth == second.depth - third.depth;
                    let jump = if doubles { second.jump } else { parent };
                    Link { depth: first.depth + 1, jump, end: first.end }
                }
            };
            self.0.insert(var, link);
        }
        self.0[&var]
    }
}
