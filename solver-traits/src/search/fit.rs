//! Fitting a given or an instance to a goal that has unknowns, and taking it.

use smallvec::SmallVec;
use solver_core::{Constraint, Term, Unknown, Var};
use solver_structural::unification;

use super::Search;
use super::agenda::NodeId;
use crate::declarations::{Instance, Trait, Types};
use crate::oracle::is_equation;
use crate::prover::Rule;

/// A rule whose head has been made equal to a goal. It is to be taken, or else withdrawn.
pub(super) struct Fit {
    pub(super) rule: Rule,
    values: Types,
    equations: SmallVec<[(Term, Term); 2]>,
    before: unification::Mark,
    unknowns_before: usize,
    /// Whether an unknown among the goal's inputs has got a shape, or been equated with another.
    pub(super) decides_inputs: bool,
    /// Whether such a shape has new unknowns.
    pub(super) invents_inputs: bool,
}

impl Search<'_> {
    /// The givens and then the instances that may fit a goal.
    #[inline]
    pub(super) fn candidates(&self, declared: &Trait, goal: Term) -> SmallVec<[Rule; 8]> {
        let head = |term| self.classes.find(term).head;
        let givens = self.givens.candidates(declared, self.terms, goal, head).map(Rule::Given);
        givens
            .chain(declared.candidates(self.terms, goal, head).into_iter().map(Rule::Instance))
            .collect()
    }

    pub(super) fn new_unknown(&mut self) -> Term {
        if self.agenda.unknowns_in_use == self.agenda.unknowns.len() {
            self.agenda.unknowns.push(match self.agenda.new_scope {
                Some(scope) => self.terms.var_in_scope(scope),
                None => self.terms.auxiliary(),
            });
            self.classes.grow(self.terms, 0);
        }
        self.agenda.unknowns_in_use += 1;
        self.agenda.unknowns[self.agenda.unknowns_in_use - 1]
    }

    /// Makes the head of a rule equal to a goal, and solves its equations, if that can be done.
    pub(super) fn fit(
        &mut self,
        declared: &Trait,
        goal: Term,
        rule: Rule,
    ) -> Result<Option<Fit>, Unknown> {
        let mut fit = Fit {
            rule,
            values: Types::new(),
            equations: SmallVec::new(),
            before: self.classes.mark(),
            unknowns_before: self.agenda.unknowns_in_use,
            decides_inputs: false,
            invents_inputs: false,
        };
        let inputs = match rule {
            Rule::Given(given) => {
                let given = self.givens.goal(given);
                for side in [Trait::inputs, Trait::outputs] {
                    fit.equations.extend(
                        side(declared, self.terms, goal)
                            .into_iter()
                            .zip(side(declared, self.terms, given)),
                    );
                }
                declared.inputs(self.terms, goal).len()
            }
            Rule::Instance(number) => {
                match self.state_equations(&mut fit, self.traits.numbered(number), goal) {
                    Some(inputs) => inputs,
                    None => return Ok(None),
                }
            }
        };
        for at in 0..fit.equations.len() {
            if self.classes.unify(self.terms, 0, fit.equations[at], self.oracle.meter)?.is_some() {
                self.withdraw(fit);
                return Ok(None);
            }
            fit.decides_inputs |= at < inputs && !self.is_exact(&fit);
        }
        Ok(Some(fit))
    }

    /// Gives a fit its values and equations. Says how many of those, which come first, are about inputs.
    fn state_equations(&mut self, fit: &mut Fit, instance: &Instance, goal: Term) -> Option<usize> {
        let found = instance.matching(self.terms, goal, |term| self.classes.find(term).head)?;
        fit.values =
            found.values.iter().map(|value| value.unwrap_or_else(|| self.new_unknown())).collect();
        for leftover in &found.rest {
            let shape = instance.apply(self.terms, leftover.pattern, &fit.values);
            fit.equations.push((leftover.part, shape));
            if !leftover.is_output && self.agenda.unknowns_in_use > fit.unknowns_before {
                let new = &self.agenda.unknowns[fit.unknowns_before..self.agenda.unknowns_in_use];
                let own = instance.terms().variables_in(&[leftover.pattern]);
                let mut pairs = instance.variables().iter().zip(&fit.values);
                fit.invents_inputs |= pairs.any(|(var, value)| {
                    new.contains(value) && own.iter().any(|&it| *var == it.into())
                });
            }
        }
        for equation in instance.plain_conditions().filter(|it| is_equation(instance.terms(), it)) {
            let sides = [equation.left(), equation.right()];
            fit.equations
                .push(sides.map(|side| instance.apply(self.terms, side, &fit.values)).into());
        }
        Some(found.rest.iter().filter(|it| !it.is_output).count())
    }

    /// Whether a fit has decided nothing at all.
    pub(super) fn is_exact(&self, fit: &Fit) -> bool {
        self.classes.linked_since(fit.before).next().is_none()
    }

    /// Withdraws a fit, and adds the unknowns whose shapes could rule it out to `watched`.
    pub(super) fn withdraw_for(&mut self, fit: Fit, watched: &mut SmallVec<[Var; 4]>) {
        for var in self.classes.linked_since(fit.before) {
            let other =
                Some(self.classes.find(var.into()).head).filter(|&it| self.terms.is_unknown(it));
            for var in other.and_then(Term::as_var).into_iter().chain([var]) {
                if !watched.contains(&var) {
                    watched.push(var);
                }
            }
        }
        self.withdraw(fit);
    }

    pub(super) fn withdraw(&mut self, fit: Fit) {
        self.classes.undo(fit.before);
        self.agenda.unknowns_in_use = fit.unknowns_before;
    }

    /// Derives a node's goal by a rule that fits, whose conditions and needs must now hold.
    pub(super) fn take(&mut self, id: NodeId, fit: &Fit, is_branch: bool) {
        self.agenda.take(id, fit.rule, &fit.values);
        if !self.is_exact(fit) {
            for &(left, right) in &fit.equations {
                self.agenda.add(Constraint::equal(left, right), id);
            }
            self.wake(fit.before);
        }
        let Rule::Instance(number) = fit.rule else { return };
        let instance = self.traits.numbered(number);
        for condition in instance.plain_conditions().filter(|it| !is_equation(instance.terms(), it))
        {
            self.agenda
                .add(condition.map(|side| instance.apply(self.terms, side, &fit.values)), id);
        }
        let invents = self.agenda.unknowns_in_use > fit.unknowns_before;
        let needs = instance.needs.iter().map(|need| {
            let goal = instance.apply(self.terms, need.goal, &fit.values);
            self.agenda.add_need(goal, id, need.grows || invents, is_branch)
        });
        // The first need is looked at first, so that a message names it.
        SmallVec::<[NodeId; 4]>::from_iter(needs)
            .into_iter()
            .rev()
            .for_each(|need| self.agenda.enqueue(need));
    }

    /// Adds `left = right` for a node's sake, and says whether that can hold.
    pub(super) fn equate(&mut self, id: NodeId, left: Term, right: Term) -> Result<bool, Unknown> {
        let before = self.classes.mark();
        let holds = self.classes.unify(self.terms, 0, (left, right), self.oracle.meter)?.is_none();
        self.agenda.add(Constraint::equal(left, right), id);
        self.wake(before);
        Ok(holds)
    }

    fn wake(&mut self, since: unification::Mark) {
        self.classes.linked_since(since).for_each(|var| self.agenda.wake(var));
    }
}
