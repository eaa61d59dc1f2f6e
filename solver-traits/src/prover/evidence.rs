//! Writing out the derivations of the goals that hold.

use solver_core::{Basis, DerivationId, Evidence, Term, Terms};

use super::{GoalId, Prover, Rule};

impl Prover<'_> {
    /// The evidence for goals that hold, each given as it is written and as it was proved.
    pub(crate) fn evidence(
        &self,
        terms: &Terms,
        roots: impl ExactSizeIterator<Item = (Term, GoalId)>,
    ) -> Evidence {
        let mut evidence = Evidence::with_capacity(terms, roots.len(), self.goals.len());
        let mut numbers: Vec<Option<DerivationId>> = vec![None; self.goals.len()];
        let (mut found, mut needs) = (Vec::new(), Vec::new());
        let mut number = |goal: GoalId, found: &mut Vec<GoalId>| {
            *numbers[goal.index()].get_or_insert_with(|| {
                found.push(goal);
                DerivationId::new(found.len() - 1)
            })
        };
        let mut next = 0;
        for (written, root) in roots {
            evidence.set(written, number(root, &mut found));
            while let Some(&id) = found.get(next) {
                next += 1;
                let goal = &self.goals[id.index()];
                let id = goal.way.expect("a goal that holds has a way");
                let way = &self.ways[id.index()];
                match way.rule {
                    Rule::Given(given) => {
                        let (given, via) = self.givens.origin(given);
                        evidence.assume(goal.term, Basis::Given(given), &via);
                    }
                    Rule::Instance(instance) => {
                        needs.clear();
                        needs
                            .extend(self.needs_of(id).iter().map(|&need| number(need, &mut found)));
                        let values =
                            &self.values[way.values.start as usize..way.values.end as usize];
                        evidence.derive(goal.term, instance as usize, values, &needs);
                    }
                }
            }
        }
        evidence
    }
}
