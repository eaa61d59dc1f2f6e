//! Copying terms between arenas, in time linear in their size as a graph.

use crate::language::{Constraint, Model, Parts, Term, Terms, Var};
use crate::util::{Map, deep};

/// Copies terms into a small arena of their own and back, so that solving a few constraints of
/// a large problem costs only what those few do. Variables keep their scopes.
pub(crate) struct Excerpt {
    pub(crate) terms: Terms,
    /// For each variable of the excerpt, the one that it copies.
    originals: Vec<Term>,
    inward: Map<Term, Term>,
    outward: Map<Term, Term>,
}

impl Excerpt {
    /// The excerpt of the constraints at `indices`, and their copies, [imported](Self::import).
    pub(crate) fn of(
        source: &Terms,
        constraints: &[Constraint],
        indices: &[u32],
        pinned: &impl Fn(Var) -> Option<Term>,
    ) -> (Self, Vec<Constraint>) {
        let inward = Map::with_capacity_and_hasher(28, Default::default());
        let mut excerpt = Excerpt {
            terms: source.sibling(),
            originals: Vec::new(),
            inward,
            outward: Map::default(),
        };
        let copy = |&index: &u32| {
            constraints[index as usize].map(|term| excerpt.import(source, term, pinned))
        };
        let copies = indices.iter().map(copy).collect();
        (excerpt, copies)
    }

    /// Copies a term in. A variable for which `pinned` has a value is replaced by that value.
    pub(crate) fn import(
        &mut self,
        source: &Terms,
        term: Term,
        pinned: &impl Fn(Var) -> Option<Term>,
    ) -> Term {
        if term.as_var().is_none() && term.as_compound().is_none() {
            return term;
        }
        if let Some(&copy) = self.inward.get(&term) {
            return copy;
        }
        let copy = deep(|| match term.as_var() {
            Some(var) => match pinned(var) {
                Some(value) => self.import(source, value, pinned),
                None => {
                    let bound = source.bound(var).map(|bound| self.import(source, bound, pinned));
                    self.originals.push(term);
                    self.terms.declare(None, source.role(var), source.scope(term), bound)
                }
            },
            None => {
                let parts: Parts = source
                    .parts(term)
                    .iter()
                    .map(|&part| self.import(source, part, pinned))
                    .collect();
                self.terms.with_head_from(source, term, &parts)
            }
        });
        self.inward.insert(term, copy);
        copy
    }

    /// The values that a model of the excerpt gives to the variables that were copied in.
    pub(crate) fn export_model(&mut self, target: &mut Terms, model: &Model) -> Vec<(Var, Term)> {
        let count = self.originals.len();
        let exported = |at: usize| {
            Some((
                self.originals[at].as_var()?,
                self.export(target, model.get(Var::from_index(at))?),
            ))
        };
        (0..count).filter_map(exported).collect()
    }

    /// Copies a term back out. A variable that a back end made in the excerpt is made anew.
    pub(crate) fn export(&mut self, target: &mut Terms, term: Term) -> Term {
        if let Some(&original) = term.as_var().and_then(|var| self.originals.get(var.index())) {
            return original;
        }
        if term.as_var().is_none() && term.as_compound().is_none() {
            return term;
        }
        if let Some(&copy) = self.outward.get(&term) {
            return copy;
        }
        let copy = deep(|| match term.as_var() {
            Some(var) => {
                let bound = self.terms.bound(var).map(|bound| self.export(target, bound));
                target.declare(None, self.terms.role(var), self.terms.scope(term), bound)
            }
            None => {
                let mut parts: Parts = self.terms.parts(term).into();
                parts.iter_mut().for_each(|part| *part = self.export(target, *part));
                target.with_head_from(&self.terms, term, &parts)
            }
        });
        self.outward.insert(term, copy);
        copy
    }
}
