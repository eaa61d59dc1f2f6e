//! The types inside a definition, in the variables of its scheme.
//!
//! For any values of those variables that meet the scheme's constraints, the level has a solution
//! whose body is below the scheme's. So the level is simplified once more, with that as a further
//! constraint, the scheme's variables held, and the terms to show as its body.

use super::scheme::Scheme;
use super::sketch::Sketch;
use crate::driver::{Draft, Run};
use crate::language::{Constraint, Direction, Term, Terms, Var, View};
use crate::types::Substitution;
use crate::util::{Map, Set, deep};

/// `level` is the sketch from which `scheme` was made, before it was simplified.
pub(super) fn in_scheme_variables(
    run: &Run<'_>,
    terms: &mut Terms,
    mut level: Sketch,
    scheme: &Scheme,
    show: &[Term],
) -> Vec<Term> {
    let _span = tracing::debug_span!("show", terms = show.len()).entered();
    if level.draft.body != scheme.body() {
        let relate = if level.is_preorder { Constraint::subtype } else { Constraint::equal };
        level.add(relate(level.draft.body, scheme.body()));
    }
    level.draft.held.extend(scheme.variables().iter().filter_map(|it| it.as_var()));
    let mut simplified = |body: &[Term]| {
        let mut sketch = level.clone();
        sketch.draft.body = terms.tuple(body);
        sketch.simplify(run, terms);
        let body = Inliner::new(&sketch.draft).inline(terms, sketch.draft.body);
        match terms.view(body) {
            View::Tuple(items) => (body, items.to_vec()),
            _ => (body, Vec::new()),
        }
    };
    match simplified(show) {
        (body, _) if show.len() == 1 => vec![body],
        (_, items) if items.len() == show.len() => items,
        // A back end may write a tuple as something else, such as `Bot` if it has no value.
        _ => show.iter().map(|&term| simplified(&[term]).0).collect(),
    }
}

/// Replaces the quantified unknowns that a simplified draft still has by their bounds.
struct Inliner<'a> {
    draft: &'a Draft,
    bounds: Map<(Term, Direction), Vec<Term>>,
    values: Substitution,
    /// The unknowns whose values are being worked out, and those that have been.
    open: Set<Var>,
    done: Set<Var>,
}

impl<'a> Inliner<'a> {
    fn new(draft: &'a Draft) -> Self {
        let mut bounds = Map::<_, Vec<Term>>::default();
        for &(sub, sup) in &draft.constraints {
            bounds.entry((sub, Direction::Up)).or_default().push(sup);
            bounds.entry((sup, Direction::Down)).or_default().push(sub);
        }
        let (values, open, done) = Default::default();
        Inliner { draft, bounds, values, open, done }
    }

    fn inline(&mut self, terms: &mut Terms, term: Term) -> Term {
        for var in terms.variables_in(&[term]) {
            if self.draft.quantifies(var) && terms.is_unknown(var.into()) && self.done.insert(var) {
                self.open.insert(var);
                let value = deep(|| self.value(terms, var.into()));
                self.values.insert(var.into(), value);
                self.open.remove(&var);
            }
        }
        self.values.apply(terms, term)
    }

    fn value(&mut self, terms: &mut Terms, unknown: Term) -> Term {
        for side in [Direction::Down, Direction::Up] {
            let mut operands = Vec::new();
            for bound in self.bounds.remove(&(unknown, side)).unwrap_or_default() {
                let leads_back =
                    terms.variables_in(&[bound]).iter().any(|it| self.open.contains(it));
                if !leads_back {
                    let operand = self.inline(terms, bound);
                    operands.extend((!operands.contains(&operand)).then_some(operand));
                }
            }
            match side {
                _ if operands.is_empty() => {}
                Direction::Down => return terms.join(&operands),
                Direction::Up => return terms.meet(&operands),
            }
        }
        unknown
    }
}
