//! The forest that universal variables form when one is the bound of another.

use solver_core::{Error, ErrorKind, Subject, Term, Terms};

#[derive(Clone, Copy)]
struct Link {
    /// The universal variable at the top of the chain.
    root: Term,
    /// A preorder number. The variables below this one have the next `size - 1`.
    first: u32,
    size: u32,
}

/// Indexed by variable; empty if there is no universal one.
#[derive(Default)]
pub(crate) struct Chains(Vec<Link>);

impl Chains {
    pub(crate) fn new(terms: &Terms) -> Result<Self, Error> {
        if terms.universals().is_empty() {
            return Ok(Chains::default());
        }
        let mut links: Vec<Link> =
            terms.variables().map(|var| Link { root: var.into(), first: 0, size: 1 }).collect();
        let parent = |var| terms.bound(var).and_then(Term::as_var);
        for &var in terms.universals().iter().rev() {
            let Some(parent) = parent(var) else { continue };
            if terms.is_unknown(parent.into()) {
                let (var, bound) = (terms.show(var.into()), terms.show(parent.into()));
                let message = format!(
                    "the bound of {var} is just the unknown {bound}; a bound needs a known outermost constructor"
                );
                return Err(Error::new(ErrorKind::Unsupported, message).about(Subject::Prefix));
            }
            links[parent.index()].size += links[var.index()].size;
        }
        let (mut free, mut free_root) = (vec![0; links.len()], 0);
        for &var in terms.universals() {
            let root = links[parent(var).unwrap_or(var).index()].root;
            let next = parent(var).map_or(&mut free_root, |parent| &mut free[parent.index()]);
            let link = &mut links[var.index()];
            (link.root, link.first) = (root, *next);
            *next += link.size;
            free[var.index()] = link.first + 1;
        }
        Ok(Chains(links))
    }

    fn link(&self, universal: Term) -> Link {
        let known = universal.as_var().and_then(|var| self.0.get(var.index()));
        known.copied().unwrap_or(Link { root: universal, first: 0, size: 0 })
    }

    /// Whether one universal variable is the other, or below it.
    pub(crate) fn is_below(&self, sub: Term, sup: Term) -> bool {
        let (low, high) = (self.link(sub), self.link(sup));
        low.first.wrapping_sub(high.first) < high.size
    }

    /// The type whose structure a universal variable has: the bound at the end of its chain, or
    /// else `Top`, or else the variable at the end, as a head of its own.
    pub(crate) fn structure(&self, terms: &Terms, universal: Term) -> Term {
        let root = self.link(universal).root;
        let bound = root.as_var().and_then(|var| terms.bound(var));
        bound.unwrap_or(if terms.theory().has_top() { Term::TOP } else { root })
    }
}
