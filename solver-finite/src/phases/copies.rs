//! Unknowns that only pass one value along.
//!
//! An unknown whose only lower bound is another unknown, and which is inside no type, can be that
//! unknown: it then gets its least value. That matters where a record is passed along a chain and
//! one more field is read at each step. Each field would spread to all earlier steps, which is
//! quadratic, but with one unknown for the whole chain it is linear.
//!
//! The mirror image is a chain into which one more tag flows at each step. There an unknown can be
//! its only upper bound. The comments speak of records.

use solver_core::util::Set;
use solver_core::{Direction, Head, Model, Prefer, Term, Terms, Var};

use crate::task::{Inequality, inequalities_of};

/// Unknowns are merged only where so many selections are made from them.
const MANY_SELECTIONS: usize = 32;

/// Any merge but that of records in a least model gives other values than the chain would have had.
/// So it is made only where the fields would spread over this many links in all.
const MANY_SPREAD: usize = 1 << 17;

/// An unknown's bounds on one side.
#[derive(Clone, Copy)]
enum Bounds {
    Nothing,
    /// This unknown, by the constraint with this index.
    Only(Var, u32),
    Other,
}

/// Where a variable lies in its chain.
#[derive(Clone, Copy)]
struct Position {
    start: Var,
    links: u32,
}

/// The selections from the unknowns of one chain.
#[derive(Clone, Copy, Default)]
struct Load {
    selections: usize,
    /// The links between each of them and the start, added up.
    spread: usize,
}

pub(super) struct Copies {
    /// The side of the only bounds.
    side: Direction,
    bounds: Vec<Bounds>,
    /// For each variable, the unknown at the start of its chain, if it is merged with that.
    originals: Vec<Option<Var>>,
}

/// The end of an inequality that lies on this side, and then the other.
#[inline]
fn ends(side: Direction, &(_, sub, sup): &Inequality) -> (Term, Term) {
    side.orient(sup, sub)
}

impl Copies {
    /// `None` if no chain is worth merging.
    pub(super) fn find(
        terms: &Terms,
        inequalities: &[Inequality],
        side: Direction,
        prefer: Prefer,
    ) -> Option<Copies> {
        let spreads = |term: Term| terms.head(term).and_then(Head::labels_spread) == Some(side);
        // Labels are numbered, so with few of them there is no need to look further.
        let has_late_label = |term: Term| {
            spreads(term)
                && terms.keyed_parts(term).any(|(key, _)| key.label().index() >= MANY_SELECTIONS)
        };
        if inequalities.len() < MANY_SELECTIONS
            || !inequalities.iter().any(|it| has_late_label(ends(side, it).1))
        {
            return None;
        }
        let bounds = bounds_on(side, terms, inequalities);
        let positions = positions(&bounds);
        let mut loads = vec![Load::default(); bounds.len()];
        for (selected, selection) in inequalities.iter().map(|it| ends(side, it)) {
            let Some(var) = selected.as_var().filter(|_| spreads(selection)) else { continue };
            let Position { start, links } = positions[var.index()];
            loads[start.index()].selections += usize::from(start != var);
            loads[start.index()].spread += links as usize;
        }
        let is_worth_it = |Load { selections, spread }: Load| match (side, prefer) {
            (Direction::Down, Prefer::Least) => selections >= MANY_SELECTIONS,
            _ => spread >= MANY_SPREAD.max(MANY_SELECTIONS * selections),
        };
        let original = |var: Var| {
            let start = positions[var.index()].start;
            (start != var && is_worth_it(loads[start.index()])).then_some(start)
        };
        let originals: Vec<Option<Var>> = terms.variables().map(original).collect();
        originals.iter().any(Option::is_some).then_some(Copies { side, bounds, originals })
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
            all.push(suspect);
            for inequality in inequalities_of(inequalities, suspect) {
                let mut here = ends(self.side, inequality).0;
                while let Some(var) = here.as_var().filter(|_| self.original(here).is_some())
                    && let Bounds::Only(before, index) = self.bounds[var.index()]
                    && linked.insert(var)
                {
                    all.push(index);
                    here = before.into();
                }
            }
            if self.side == Direction::Down {
                all[start..].reverse();
            }
        }
        all
    }
}

fn bounds_on(side: Direction, terms: &Terms, inequalities: &[Inequality]) -> Vec<Bounds> {
    let mut bounds = vec![Bounds::Nothing; terms.variables().len()];
    for inequality in inequalities {
        let (bound, own) = ends(side, inequality);
        let Some(var) = own.as_var() else { continue };
        let is_copy = terms.is_unknown(bound)
            && terms.is_unknown(own)
            && terms.scope(bound) <= terms.scope(own);
        bounds[var.index()] = match (bounds[var.index()], bound.as_var()) {
            (Bounds::Nothing, Some(before)) if is_copy => Bounds::Only(before, inequality.0),
            _ => Bounds::Other,
        };
    }
    let inside = terms.compounds().flat_map(|term| terms.parts(term).iter().copied());
    inside.filter_map(Term::as_var).for_each(|var| bounds[var.index()] = Bounds::Other);
    bounds
}

/// The position of each variable. One member of a cycle stands for its start.
fn positions(bounds: &[Bounds]) -> Vec<Position> {
    let (mut positions, mut path) = (vec![None; bounds.len()], Vec::new());
    for first in (0..bounds.len()).map(Var::from_index) {
        let mut here = first;
        let mut position = loop {
            if let Some(known) = positions[here.index()] {
                break known;
            }
            positions[here.index()] = Some(Position { start: here, links: 0 });
            path.push(here);
            if let Bounds::Only(before, _) = bounds[here.index()] {
                here = before;
            }
        };
        for var in path.drain(..).rev() {
            position.links += u32::from(var != position.start);
            positions[var.index()] = Some(position);
        }
    }
    positions.into_iter().flatten().collect()
}
