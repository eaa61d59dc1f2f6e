//! Folding an unknown that is in its own bound onto another.
//!
//! Two calls leave `'a <: Num['a], 'a <: 'b, 'b <: Num['b]`. With `'a` for `'b`, each constraint follows
//! from those that there are, and the body is at most what it was. So every use of the scheme could
//! have taken `'b = 'a`, and nothing is lost by doing so at once.

use super::{Replaceable, substitute};
use crate::driver::Run;
use crate::language::{Features, Term, Terms, Var};
use crate::meaning::Comparison;
use crate::session::sketch::{Open, Sketch};
use crate::types::Substitution;
use crate::util::{Map, Set};

/// So many other unknowns are tried for one, nearest first. Its copy is a step or two away.
const MOST_CANDIDATES: usize = 8;

/// A search along the constraints looks at so many types. Giving up only leaves a scheme larger.
const LONGEST_SEARCH: usize = 64;

/// So many substitutions are tried in one round, since each may rewrite the whole body.
const MOST_TRIALS: usize = 256;

type Pair = (Term, Term);

/// The plain constraints of a sketch.
#[derive(Default)]
struct Facts {
    above: Map<Term, Vec<Term>>,
    mentioning: Map<Var, Vec<Pair>>,
}

pub(super) fn fold_self_bounds(run: &Run<'_>, terms: &mut Terms, sketch: &mut Sketch) -> bool {
    let mut bounded =
        Vec::from_iter(sketch.draft.constraints.iter().filter_map(|&it| self_bounded(terms, it)));
    bounded.sort_unstable();
    bounded.dedup();
    if bounded.len() < 2 {
        return false;
    }
    let (facts, replaceable) = (Facts::of(terms, sketch), Replaceable::of(terms, sketch));
    let in_choices: Vec<Term> = sketch.open.iter().flat_map(Open::terms).collect();
    let in_choices: Set<Var> = terms.variables_in(&in_choices).into_iter().collect();
    // Each fold takes a solution of the constraints to another, and so do several in a row. One
    // round folds no unknown that another is folded onto, so their order makes no difference.
    let (mut folds, mut folded, mut targets, mut trials) =
        (Substitution::default(), Set::default(), Set::default(), 0);
    for &var in bounded.iter().rev() {
        if targets.contains(&var)
            || in_choices.contains(&var)
            || !replaceable.has(terms, sketch, var)
        {
            continue;
        }
        for other in facts.near(var) {
            let is_candidate = bounded.binary_search(&other).is_ok()
                && !folded.contains(&other)
                && terms.scope(other.into()) <= terms.scope(var.into());
            trials += usize::from(is_candidate);
            if is_candidate
                && trials <= MOST_TRIALS
                && facts.allow(run, terms, sketch.draft.body, var, other)
            {
                folds.insert(var.into(), other.into());
                folded.insert(var);
                targets.insert(other);
                break;
            }
        }
    }
    if !folded.is_empty() {
        substitute(terms, sketch, &mut folds);
    }
    !folded.is_empty()
}

/// The unknown that is one side of a constraint, and inside the other.
fn self_bounded(terms: &Terms, (sub, sup): Pair) -> Option<Var> {
    let (var, bound) = sub.as_var().map(|var| (var, sup)).or(sup.as_var().map(|var| (var, sub)))?;
    (bound.as_compound().is_some() && terms.variables_in(&[bound]).contains(&var)).then_some(var)
}

impl Facts {
    fn of(terms: &Terms, sketch: &Sketch) -> Self {
        let mut facts = Facts::default();
        for &(sub, sup) in &sketch.draft.constraints {
            facts.above.entry(sub).or_default().push(sup);
            for var in terms.variables_in(&[sub, sup]) {
                facts.mentioning.entry(var).or_default().push((sub, sup));
            }
        }
        facts
    }

    /// The other variables that constraints between variables lead to, nearest first.
    fn near(&self, var: Var) -> Vec<Var> {
        let (mut found, mut next) = (vec![var], 0);
        while let Some(from) = found.get(next).filter(|_| found.len() <= MOST_CANDIDATES) {
            let pairs = self.mentioning.get(from).into_iter().flatten().take(LONGEST_SEARCH);
            for other in
                pairs.filter_map(|pair| Some([pair.0.as_var()?, pair.1.as_var()?])).flatten()
            {
                found.extend((!found.contains(&other)).then_some(other));
            }
            next += 1;
        }
        found.into_iter().skip(1).take(MOST_CANDIDATES).collect()
    }

    /// Whether they still hold with `other` for `var`, and the body is then below what it was.
    fn allow(&self, run: &Run<'_>, terms: &mut Terms, body: Term, var: Var, other: Var) -> bool {
        let mut fold = Substitution::default();
        fold.insert(var.into(), other.into());
        let mut goals = vec![(fold.apply(terms, body), body)];
        for &(sub, sup) in self.mentioning.get(&var).into_iter().flatten() {
            // A meet or join needs a value, which no comparison shows.
            if (terms.features(sub) | terms.features(sup)).contains(Features::MEETS_AND_JOINS) {
                return false;
            }
            goals.push((fold.apply(terms, sub), fold.apply(terms, sup)));
        }
        let mut assumed = Set::default();
        while let Some((sub, sup)) = goals.pop() {
            if !assumed.insert((sub, sup)) || self.lead(sub, sup) {
                continue;
            }
            let mut follows = |low, high, _| goals.push((low, high));
            if terms.is_unknown(sub)
                || terms.is_unknown(sup)
                || run.shortcuts().compare(terms, sub, sup, &mut follows) != Comparison::Reduced
            {
                return false;
            }
        }
        true
    }

    /// Whether `sub <: sup` follows by transitivity alone.
    fn lead(&self, sub: Term, sup: Term) -> bool {
        let (mut reached, mut next) = (vec![sub], 0);
        while let Some(term) = reached.get(next).filter(|_| next < LONGEST_SEARCH) {
            if *term == sup {
                return true;
            }
            reached.extend(self.above.get(term).into_iter().flatten().take(LONGEST_SEARCH));
            next += 1;
        }
        false
    }
}
