//! What is left to solve, in a form that can be split, compared, and shown to the back end.

use solver_core::util::{Map, Overlaps, Set};
use solver_core::{Comparison, Constraint, Features, Term, Terms, Unknown};

use super::agenda::{Mark, NodeId, State};
use super::values::{Closure, Resolver};
use super::{Search, Stop};
use crate::oracle::{Values, has_operation, is_equation};

/// Waiting goals, and the plain constraints on their unknowns. Once it is [refined](Search::refine), its
/// terms are under the equations so far, and it has no equation but its guards.
#[derive(Clone, Debug, Default)]
pub(super) struct Part {
    pub(super) goals: Vec<(NodeId, Term)>,
    pub(super) constraints: Vec<Constraint>,
    /// `unknown = value`, where it says more than the value does: the unknown sees fewer universal
    /// variables than the value might come to have, or it is in a bound.
    pub(super) guards: Vec<Constraint>,
}

impl Part {
    pub(super) fn len(&self) -> usize {
        self.goals.len() + self.constraints.len()
    }

    pub(super) fn plain(&self) -> Vec<Constraint> {
        [&self.constraints[..], &self.guards].concat()
    }

    /// The goals and the sides of the constraints, each with the number of its member.
    fn terms(&self) -> impl Iterator<Item = (usize, Term)> {
        let plain = self.constraints.iter().chain(&self.guards);
        let sides = (self.goals.len()..)
            .zip(plain)
            .flat_map(|(at, it)| [(at, it.left()), (at, it.right())]);
        self.goals.iter().map(|goal| goal.1).enumerate().chain(sides)
    }

    /// How many distinct terms it has.
    pub(super) fn size(&self, terms: &Terms) -> usize {
        within(terms, self.terms().map(|it| it.1)).len()
    }

    /// Its independent parts that have goals, in the order of those.
    pub(super) fn split(self, terms: &Terms) -> Vec<Part> {
        let mut overlaps = Overlaps::new(self.len() + self.guards.len());
        let (mut pending, mut seen) = (Vec::from_iter(self.terms()), Set::default());
        while let Some((member, term)) = pending.pop() {
            let has_unknowns = terms.features(term).contains(Features::EXISTS);
            if has_unknowns {
                overlaps.add(member, term);
            }
            let has_bounds = terms.features(term).contains(Features::FORALL);
            // A universal variable links its users only if its bound has unknowns.
            if has_bounds && !has_unknowns {
                let reached = terms.variables_through_bounds(&[term]).into_iter().map(Term::from);
                reached.filter(|&it| terms.is_unknown(it)).for_each(|it| overlaps.add(member, it));
            } else if has_unknowns && term.as_compound().is_some() && seen.insert(term) {
                pending.extend(terms.parts(term).iter().map(|&part| (member, part)));
            }
        }
        let (groups, _) = overlaps.finish();
        let (mut groups, mut numbers, mut parts) =
            (groups.into_iter(), Map::default(), Vec::<Part>::new());
        for (goal, group) in self.goals.into_iter().zip(&mut groups) {
            let number = *numbers.entry(group).or_insert(parts.len());
            parts.resize_with(parts.len().max(number + 1), Part::default);
            parts[number].goals.push(goal);
        }
        for (constraint, group) in self.constraints.into_iter().zip(&mut groups) {
            numbers.get(&group).into_iter().for_each(|&it| parts[it].constraints.push(constraint));
        }
        for (guard, group) in self.guards.into_iter().zip(groups) {
            numbers.get(&group).into_iter().for_each(|&it| parts[it].guards.push(guard));
        }
        parts
    }
}

/// Some terms, their parts, the parts of those, and so on.
pub(super) fn within(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Set<Term> {
    let (mut found, mut pending) = (Set::default(), Vec::from_iter(roots));
    while let Some(term) = pending.pop() {
        if found.insert(term) {
            pending.extend_from_slice(terms.parts(term));
        }
    }
    found
}

impl Search<'_> {
    /// A part together with all that has happened since a mark. `None` if it plainly has no solution.
    pub(super) fn refine(&mut self, part: &Part, since: Mark) -> Result<Option<Part>, Unknown> {
        let old = part
            .goals
            .iter()
            .map(|goal| goal.0)
            .filter(|&id| self.agenda[id].state == State::Waiting);
        let waiting: Vec<NodeId> = old.chain(self.waiting_since(since)).collect();
        let constraints = self.with_added(&part.constraints, since);
        let (terms, mut refined) = (&mut *self.terms, Part::default());
        let (mut resolver, head) = (Resolver::default(), |term| self.classes.find(term).head);
        for id in waiting {
            refined.goals.push((id, resolver.goal(terms, self.agenda[id].goal, &head)));
        }
        let linked = self.classes.linked_since(since.classes);
        for var in part.guards.iter().filter_map(|guard| guard.left().as_var()).chain(linked) {
            let value = resolver.term(terms, var.into(), &head);
            let may_escape = terms.scope(value).min(self.widest_scope) > terms.scope(var.into());
            if may_escape || self.in_bounds.contains(&var) {
                refined.guards.push(Constraint::equal(var.into(), value));
            }
        }
        let (mut pending, mut seen) = (Vec::new(), Set::default());
        for constraint in constraints {
            if is_equation(terms, &constraint) {
                continue;
            }
            let constraint = constraint.map(|side| resolver.term(terms, side, &head));
            if has_operation(terms, &constraint) {
                refined.constraints.push(constraint);
                continue;
            }
            pending.extend(constraint.inequalities());
            while let Some((sub, sup)) = pending.pop() {
                self.oracle.meter.tick()?;
                if sub == sup || !seen.insert((sub, sup)) {
                    continue;
                }
                // The bound of a universal variable is not under the equations.
                let comparison = match sub.as_var().is_some() || terms.is_unknown(sup) {
                    true => Comparison::Opaque,
                    false => self
                        .oracle
                        .laws
                        .compare(terms, sub, sup, &mut |low, high, _| pending.push((low, high))),
                };
                match comparison {
                    Comparison::Reduced => {}
                    Comparison::Clash => return Ok(None),
                    Comparison::Opaque => refined.constraints.push(Constraint::subtype(sub, sup)),
                }
            }
        }
        Ok((!resolver.has_met_a_cycle || terms.theory().is_recursive()).then_some(refined))
    }

    /// A solution of the plain constraints of a refined part, if they have one.
    pub(super) fn values(&mut self, part: &Part) -> Result<Option<Values>, Stop> {
        if part.constraints.is_empty() && part.guards.is_empty() {
            return Ok(Some(Values::Own(Map::default())));
        }
        Ok(self.oracle.solve_apart(self.terms, &part.plain())?.ok())
    }

    /// Equates what some constraints relate, as far as it has one shape. An unknown that is then still
    /// free is *open*: no type has anything to do with it. The caller must undo this.
    pub(super) fn liken(&mut self, constraints: &[Constraint]) -> Result<(), Unknown> {
        let (terms, mut pending, mut seen) = (&*self.terms, Vec::new(), Set::default());
        for constraint in constraints.iter().filter(|it| !is_equation(terms, it)) {
            pending.extend(constraint.inequalities());
            while let Some((sub, sup)) = pending.pop() {
                let [low, high] = [sub, sup].map(|side| terms.unfold(self.classes.find(side).head));
                if low == high || high == Term::TOP || low == Term::BOT {
                    continue;
                }
                let is_operation = |term| terms.is_meet(term) || terms.is_join(term);
                if is_operation(low) {
                    pending.extend(terms.parts(low).iter().map(|&operand| (operand, high)));
                } else if is_operation(high) {
                    pending.extend(terms.parts(high).iter().map(|&operand| (low, operand)));
                } else if terms.is_unknown(low) || terms.is_unknown(high) {
                    self.classes.unify(terms, 0, (low, high), self.oracle.meter)?;
                } else if low.as_compound().is_some() && seen.insert((low, high)) {
                    self.oracle
                        .laws
                        .compare(terms, low, high, &mut |low, high, _| pending.push((low, high)));
                }
            }
        }
        Ok(())
    }

    /// After [`liken`](Self::liken), whether a goal has an open unknown among its outputs, or its inputs.
    #[inline]
    pub(super) fn has_open(&mut self, goal: Term, among_outputs: bool) -> bool {
        let Some(declared) = self.traits.of_goal(self.terms, goal) else { return false };
        (0..self.terms.parts(goal).len()).filter(|&at| declared.is_output(at) == among_outputs).any(
            |at| {
                let argument = self.terms.parts(goal)[at];
                matches!(self.closures.of(self.terms, &self.classes, argument), Closure::Open(_))
            },
        )
    }
}
