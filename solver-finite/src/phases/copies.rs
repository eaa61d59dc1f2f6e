//! Unknowns that only pass one value along.
//!
//! An unknown whose only lower bound is another unknown, and which is inside no type, can be that
//! unknown: it then gets its least value. That matters where a record is passed along a chain and
//! one more field is read at each step. Each field would spread to all earlier steps, which is
//! quadratic, but with one unknown for the whole chain it is linear.

use solver_core::util::Set;
use solver_core::{Head, Model, Term, Terms, Var};

use super::Inequality;

/// Unknowns are merged only where so many selections are made from them.
const MANY_SELECTIONS: usize = 32;

#[derive(Clone, Copy)]
enum Lower {
    Nothing,
    /// This unknown, by the constraint with this index.
    Only(Var, u32),
    Other,
}

pub(super) struct Copies {
    lower: Vec<Lower>,
    /// For each variable, the unknown at the start of its chain, if it is merged with that.
    originals: Vec<Option<Var>>,
}

impl Copies {
    /// `None` if no chain is worth merging.
    pub(super) fn find(terms: &Terms, inequalities: &[Inequality]) -> Option<Copies> {
        let is_selection = |sup: Term| terms.head(sup) == Some(Head::Record);
        let has_late_label = |sup: Term| {
            is_selection(sup)
                && terms.keyed_parts(sup).any(|(key, _)| key.label().index() >= MANY_SELECTIONS)
        };
        if inequalities.len() < MANY_SELECTIONS
            || !inequalities.iter().any(|&(_, _, sup)| has_late_label(sup))
        {
            return None;
        }
        let lower = lower_bounds(terms, inequalities);
        let starts = chain_starts(&lower);
        let mut selections = vec![0; lower.len()];
        for &(_, sub, sup) in inequalities {
            if let Some(var) =
                sub.as_var().filter(|&var| starts[var.index()] != var && is_selection(sup))
            {
                selections[starts[var.index()].index()] += 1;
            }
        }
        let original = |var: Var| {
            let start = starts[var.index()];
            (start != var && selections[start.index()] >= MANY_SELECTIONS).then_some(start)
        };
        let originals: Vec<Option<Var>> = terms.variables().map(original).collect();
        originals.iter().any(Option::is_some).then_some(Copies { lower, originals })
    }

    /// The inequalities over the unknowns at the starts of the chains.
    pub(super) fn merge(&self, inequalities: &[Inequality]) -> Vec<Inequality> {
        let merged = |term: Term| self.original(term).map_or(term, Term::from);
        inequalities.iter().map(|&(index, sub, sup)| (index, merged(sub), merged(sup))).collect()
    }

    fn original(&self, term: Term) -> Option<Var> {
        self.originals[term.as_var()?.index()]
    }

    pub(super) fn complete(&self, model: &mut Model) {
        for (index, original) in self.originals.iter().enumerate() {
            if let Some(value) = original.and_then(|original| model.get(original)) {
                model.set(Var::from_index(index), value);
            }
        }
    }

    /// The suspects, each after the links that lead to its unknown.
    pub(super) fn with_links(&self, suspects: &[u32], inequalities: &[Inequality]) -> Vec<u32> {
        let (mut all, mut linked) = (Vec::new(), Set::default());
        for &suspect in suspects {
            let start = all.len();
            let own = &inequalities[inequalities.partition_point(|it| it.0 < suspect)..];
            for &(_, mut here, _) in own.iter().take_while(|it| it.0 == suspect) {
                while let Some(var) = here.as_var().filter(|_| self.original(here).is_some())
                    && let Lower::Only(before, index) = self.lower[var.index()]
                    && linked.insert(var)
                {
                    all.push(index);
                    here = before.into();
                }
            }
            all[start..].reverse();
            all.push(suspect);
        }
        all
    }
}

fn lower_bounds(terms: &Terms, inequalities: &[Inequality]) -> Vec<Lower> {
    let mut lower = vec![Lower::Nothing; terms.variables().len()];
    for &(index, sub, sup) in inequalities {
        let Some(var) = sup.as_var() else { continue };
        let is_copy =
            terms.is_unknown(sub) && terms.is_unknown(sup) && terms.scope(sub) <= terms.scope(sup);
        lower[var.index()] = match (lower[var.index()], sub.as_var()) {
            (Lower::Nothing, Some(before)) if is_copy => Lower::Only(before, index),
            _ => Lower::Other,
        };
    }
    let inside = terms.compounds().flat_map(|term| terms.parts(term).iter().copied());
    inside.filter_map(Term::as_var).for_each(|var| lower[var.index()] = Lower::Other);
    lower
}

/// For each variable, the first of its chain. One member of a cycle stands for all.
fn chain_starts(lower: &[Lower]) -> Vec<Var> {
    let (mut starts, mut path) = (vec![None; lower.len()], Vec::new());
    for first in (0..lower.len()).map(Var::from_index) {
        let mut here = first;
        while starts[here.index()].is_none() {
            starts[here.index()] = Some(here);
            path.push(here);
            if let Lower::Only(before, _) = lower[here.index()] {
                here = before;
            }
        }
        let start = starts[here.index()];
        path.drain(..).for_each(|var| starts[var.index()] = start);
    }
    starts.into_iter().flatten().collect()
}
