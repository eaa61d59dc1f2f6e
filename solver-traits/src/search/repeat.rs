//! Seeing that a search has met the same goals and bounds again, over parts of its old unknowns.
//!
//! Let an earlier part, with each unknown renamed to a part of its present value, follow from the present
//! one. Then each solution from here on gives a smaller solution of the earlier part. So the smallest
//! lies in another branch, and this one can be left. That refutes `A('x), B('x)` where no finite type
//! has both.

use solver_core::util::{Map, Set, deep};
use solver_core::{Constraint, Features, Term, Terms};

use super::Search;
use super::branch::SMALL;
use super::part::{Part, within};
use super::values::Resolver;

/// Only so many earlier parts are compared with the present one.
const MOST_PARTS: usize = 24;

/// Finding a renaming is as hard as finding a subgraph, so it is given up after so many steps.
const MOST_STEPS: u32 = 2_000;

/// A search for a renaming.
struct Renaming<'a> {
    terms: &'a Terms,
    old: &'a [Constraint],
    present: &'a [Constraint],
    /// The value of each old unknown, and all that is within it.
    values: &'a Map<Term, (Term, Set<Term>)>,
    pairs: Vec<(Term, Term)>,
    steps: u32,
}

fn members(part: &Part) -> Vec<Constraint> {
    part.goals
        .iter()
        .map(|goal| Constraint::holds(goal.1))
        .chain(part.constraints.iter().copied())
        .collect()
}

impl Search<'_> {
    /// (old unknown, part of its value) for a renaming under which the present part repeats an earlier one.
    pub(super) fn repeats(
        &mut self,
        earlier: &[Part],
        present: &Part,
    ) -> Option<Vec<(Term, Term)>> {
        // An unknown in a bound cannot be renamed without its universal variable.
        if present.goals.is_empty() || present.len() > 4 * SMALL || !self.in_bounds.is_empty() {
            return None;
        }
        let (present, mut resolver) = (members(present), Resolver::default());
        earlier.iter().rev().take(MOST_PARTS).find_map(|old| {
            let (old, mut values) = (members(old), Map::default());
            let sides = Vec::from_iter(old.iter().flat_map(|it| [it.left(), it.right()]));
            for unknown in self.terms.variables_in(&sides).into_iter().map(Term::from) {
                let value =
                    resolver.term(self.terms, unknown, &|term| self.classes.find(term).head);
                values.insert(unknown, (value, within(self.terms, [value])));
            }
            let (terms, pairs) = (&*self.terms, Vec::new());
            let mut renaming =
                Renaming { terms, old: &old, present: &present, values: &values, pairs, steps: 0 };
            let can_shrink = values.values().any(|(value, _)| value.as_compound().is_some());
            (can_shrink && !resolver.has_met_a_cycle && renaming.extend(0))
                .then_some(renaming.pairs)
        })
    }
}

impl Renaming<'_> {
    /// Renames the unknowns of the old members from this one on.
    fn extend(&mut self, next: usize) -> bool {
        let Some(&old) = self.old.get(next) else {
            return self.pairs.iter().any(|(unknown, part)| self.values[unknown].0 != *part);
        };
        let before = self.pairs.len();
        for present in self.present.iter().filter(|it| it.relation() == old.relation()) {
            if old.witness().is_none()
                && self.matches(old.left(), present.left())
                && self.matches(old.right(), present.right())
                && self.extend(next + 1)
            {
                return true;
            }
            self.pairs.truncate(before);
        }
        // With its unknowns at their whole values, a member holds in any case.
        let unknowns =
            self.terms.variables_in(&[old.left(), old.right()]).into_iter().map(Term::from);
        let mut whole = unknowns.map(|unknown| (unknown, self.values[&unknown].0));
        if old.witness().is_none()
            && whole.all(|(unknown, value)| self.matches(unknown, value))
            && self.extend(next + 1)
        {
            return true;
        }
        self.pairs.truncate(before);
        false
    }

    fn matches(&mut self, old: Term, present: Term) -> bool {
        self.steps += 1;
        let terms = self.terms;
        if self.steps > MOST_STEPS {
            return false;
        }
        if !terms.features(old).contains(Features::EXISTS) {
            return old == present;
        }
        if old.as_var().is_none() {
            let pairs = terms.paired_parts(old, present);
            return pairs.is_some_and(|mut pairs| {
                pairs.all(|(old, present)| deep(|| self.matches(old, present)))
            });
        }
        if let Some(pair) = self.pairs.iter().find(|pair| pair.0 == old) {
            return pair.1 == present;
        }
        self.pairs.push((old, present));
        self.values[&old].1.contains(&present)
    }
}
