//! Keeping a scheme from growing with the depth of the calls behind it.
//!
//! A back end simplifies plain constraints, but sees no choice, and cannot inline an unknown that is
//! in its own bound. So each use of a scheme would leave a copy of those behind. The rules here take
//! the copies out. Each keeps the scheme's meaning, and all but [`drop_repeats`] need a preorder.

mod cases;
mod combine;
mod fold;

use super::sketch::{Open, Sketch};
use crate::driver::Run;
use crate::language::{Alternative, Choice, Constraint, Term, Terms, Var};
use crate::types::Substitution;
use crate::util::graph::{Adjacency, Components};
use crate::util::{Map, Set};

/// One rule can make work for another, and for the back end. A call leaves a constant number of
/// copies, so a few rounds take them out, and what is left waits for the next level.
const MOST_ROUNDS: usize = 8;

/// Simplifies a sketch as far as the back end and these rules can.
pub(super) fn condense(run: &Run<'_>, terms: &mut Terms, sketch: &mut Sketch) {
    sketch.simplify(run, terms);
    let _span = tracing::trace_span!("condense", choices = sketch.open.len()).entered();
    for _ in 0..MOST_ROUNDS {
        drop_repeats(sketch);
        let has_changed = sketch.is_preorder
            && run.meter.check().is_ok()
            && (merge_equals(terms, sketch)
                || combine::combine_choices(run, terms, sketch)
                || fold::fold_self_bounds(run, terms, sketch));
        if !has_changed {
            return;
        }
        sketch.simplify(run, terms);
    }
    drop_repeats(sketch);
}

/// Keeps a repeated choice, wish or whole constraint once. The costs and weights of the copies add up.
fn drop_repeats(sketch: &mut Sketch) {
    let mut seen = Set::default();
    sketch.draft.whole.retain(|&constraint| seen.insert(constraint));
    let (mut places, mut kept) = (Map::default(), Vec::<(Open, u32)>::new());
    for open in sketch.open.drain(..) {
        let alternatives = open.choice.alternatives().iter();
        let content: Vec<_> =
            alternatives.map(|it| (it.constraints().to_vec(), it.cost())).collect();
        let place = *places.entry((content, open.weight)).or_insert(kept.len());
        match kept.get_mut(place) {
            Some((_, copies)) => *copies += 1,
            None => kept.push((open, 1)),
        }
    }
    for (Open { choice, weight }, copies) in kept {
        let dearer = |it: &Alternative| {
            Alternative::new(it.constraints().to_vec(), it.cost().saturating_mul(copies))
        };
        let choice =
            Choice::new(choice.alternatives().iter().map(dearer).collect()).unwrap_or(choice);
        sketch.open.push(Open { choice, weight: weight.map(|it| it.saturating_mul(copies)) });
    }
}

/// Replaces the unknowns on a cycle of `<:` by one variable. The back end has done so already for
/// those that are in no choice.
fn merge_equals(terms: &mut Terms, sketch: &mut Sketch) -> bool {
    if sketch.open.is_empty() {
        return false;
    }
    let (mut numbers, mut variables, mut edges) = (Map::default(), Vec::new(), Vec::new());
    for &(sub, sup) in &sketch.draft.constraints {
        if let (Some(sub), Some(sup)) = (sub.as_var(), sup.as_var()) {
            edges.push(<(u32, u32)>::from([sub, sup].map(|var| {
                *numbers.entry(var).or_insert_with(|| {
                    variables.push(var);
                    variables.len() as u32 - 1
                })
            })));
        }
    }
    let cycles = Components::new(&Adjacency::new(variables.len(), edges.into_iter()));
    let replaceable = Replaceable::of(terms, sketch);
    let (mut merged, mut is_any) = (Substitution::default(), false);
    for members in cycles.members.lists() {
        let members = members.iter().map(|&at| variables[at as usize]);
        let rank = |&var: &Var| (terms.scope(var.into()), replaceable.has(terms, sketch, var), var);
        let Some(kept) = members.clone().min_by_key(rank) else { continue };
        for var in members.filter(|&var| var != kept && replaceable.has(terms, sketch, var)) {
            merged.insert(var.into(), kept.into());
            is_any = true;
        }
    }
    if is_any {
        substitute(terms, sketch, &mut merged);
    }
    is_any
}

/// Tells which unknowns of a sketch may be replaced: it quantifies them, and they are neither in the
/// bound of a universal variable nor in a whole constraint, which is the back end's own business.
struct Replaceable {
    in_whole: Set<Var>,
}

impl Replaceable {
    fn of(terms: &Terms, sketch: &Sketch) -> Self {
        let sides: Vec<Term> =
            sketch.draft.whole.iter().flat_map(|it| [it.left(), it.right()]).collect();
        Replaceable { in_whole: terms.variables_in(&sides).into_iter().collect() }
    }

    fn has(&self, terms: &Terms, sketch: &Sketch, var: Var) -> bool {
        sketch.draft.quantifies(var)
            && terms.is_unknown(var.into())
            && !terms.is_in_a_bound(var)
            && !self.in_whole.contains(&var)
    }
}

/// The substitution has only [`Replaceable`] unknowns.
fn substitute(terms: &mut Terms, sketch: &mut Sketch, substitution: &mut Substitution) {
    let mut apply = |term: Term| substitution.apply(terms, term);
    sketch.draft.body = apply(sketch.draft.body);
    let mut seen = Set::default();
    sketch.draft.constraints.retain_mut(|pair| {
        *pair = (apply(pair.0), apply(pair.1));
        pair.0 != pair.1 && seen.insert(*pair)
    });
    for open in &mut sketch.open {
        open.choice = open.choice.map(|it: &Constraint| it.map(&mut apply));
    }
}
