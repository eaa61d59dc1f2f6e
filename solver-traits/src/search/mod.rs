//! Finding values for the unknowns, under which every predicate has a derivation.
//!
//! Taking an instance adds plain constraints and further goals. The steps, from the cheapest:
//!
//! 1. `propagate` takes each instance that the equations leave no choice about. A goal without unknowns
//!    goes to the prover, and any other *waits* until one of its unknowns gets a shape.
//! 2. The back end below solves all that is plain.
//! 3. In a large problem, `lift` raises unknowns until the waiting goals hold, all at once.
//! 4. `branch` tries the instances of what is left, in each independent `part` alone.
//!
//! The evidence is then the prover's, for the goals under the model.

mod agenda;
mod branch;
mod closed;
mod fit;
mod fold;
mod lift;
mod part;
mod propagate;
mod reduce;
mod repeat;
mod values;

use std::sync::Arc;

use solver_core::util::Set;
use solver_core::{
    Constraint, Evidence, Failure, Features, Model, Refutation, Term, Terms, Unknown,
    UnknownReason, Var,
};
use solver_structural::unification::Classes;

use crate::declarations::{Givens, Traits};
use crate::miss::{Miss, MissKind};
use crate::oracle::{Oracle, Values, is_equation};
use crate::prover::{GoalId, Hints, Prover, Rule, Verdict};
use agenda::{Agenda, Mark, NodeId, State};
use part::Part;
pub(crate) use reduce::{Level, Reduced};
use values::{Closures, Resolver};

/// Goals may grow so many times in a row, however small the problem is.
const LEAST_GROWTH: u32 = 256;

/// And so many times more for each of its terms and instances, so that a goal may be as deep as it likes.
const GROWTH_PER_TERM: u32 = 2;

/// Why a step of the search ends.
enum Stop {
    /// There is no solution this way. The number is that of the constraint which shows it.
    Miss(u32, Miss),
    /// A goal of this constraint has outgrown a limit.
    Cut(u32, Unknown),
    Failure(Failure),
}

impl<T: Into<Failure>> From<T> for Stop {
    fn from(failure: T) -> Self {
        Stop::Failure(failure.into())
    }
}

impl Stop {
    fn into_failure(self) -> Failure {
        match self {
            Stop::Miss(entry, miss) => Refutation::new(miss.into_cause(), vec![entry]).into(),
            Stop::Cut(_, unknown) => unknown.into(),
            Stop::Failure(failure) => failure,
        }
    }
}

pub(crate) struct Search<'a> {
    traits: &'a Traits,
    givens: &'a Givens,
    oracle: Oracle<'a>,
    terms: &'a mut Terms,
    prover: Prover<'a>,
    /// The solution of the equations so far. The back end below sees them too, and finds their cycles.
    classes: Classes,
    closures: Closures,
    agenda: Agenda,
    /// The scope of an unknown that sees every universal variable.
    widest_scope: u32,
    /// The unknowns in the bounds of universal variables.
    in_bounds: Set<Var>,
    /// How often the search of the present part has run into its limit.
    cuts: u32,
}

/// The constraints that are no predicates, with their indices.
#[derive(Default)]
struct Plain {
    constraints: Vec<Constraint>,
    indices: Vec<u32>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        traits: &'a Traits,
        givens: &'a Givens,
        oracle: Oracle<'a>,
        terms: &'a mut Terms,
    ) -> Self {
        let size = (terms.compounds().len() + traits.instances().len()) as u32;
        let limit = LEAST_GROWTH.saturating_add(size.saturating_mul(GROWTH_PER_TERM));
        let universals = terms.universals().iter();
        let bounds: Vec<Term> = universals.clone().filter_map(|&var| terms.bound(var)).collect();
        let in_bounds =
            terms.variables_in(&bounds).into_iter().filter(|&it| terms.is_unknown(it.into()));
        let mut classes = Classes::with_cycles();
        classes.grow(terms, 0);
        Search {
            traits,
            givens,
            oracle,
            prover: Prover::new(traits, givens, oracle, limit),
            classes,
            closures: Closures::default(),
            agenda: Agenda::default(),
            widest_scope: universals.map(|&var| terms.scope(var.into())).max().unwrap_or(0),
            in_bounds: in_bounds.collect(),
            cuts: 0,
            terms,
        }
    }

    pub(crate) fn solve(mut self, constraints: &[Constraint]) -> Result<Model, Failure> {
        let start = self.mark();
        let (plain, roots) = self.sort(constraints)?;
        for equation in plain.constraints.iter().filter(|it| is_equation(self.terms, it)) {
            let sides = (equation.left(), equation.right());
            if self.classes.unify(self.terms, 0, sides, self.oracle.meter)?.is_some() {
                // The back end below tells the story of a clash.
                self.solve_plain(&plain)?;
                return Err(lost("the back end solves equations that have no unifier").into());
            }
        }
        let stated = self.mark();
        let doubt = self.propagate_from(&roots).map_err(Stop::into_failure)?;
        let all = self.with_added(&plain.constraints, start);
        let spared = self.solve_beside_closed(&all);
        let mut model = match spared.map_or_else(|| self.oracle.solve(self.terms, &all), Ok) {
            Ok(model) => model,
            Err(Failure::Unsat(refutation)) => return Err(self.blame(&plain, *refutation, stated)),
            Err(failure) => return Err(plain.restate(failure)),
        };
        let goals: Vec<_> =
            self.waiting_since(start).map(|id| (id, self.agenda[id].goal)).collect();
        if !goals.is_empty() {
            let linked = self.classes.linked_since(start.classes).filter(|_| self.widest_scope > 0);
            let guards = linked.map(|var| Constraint::equal(var.into(), var.into())).collect();
            let whole = Part { goals, constraints: all, guards };
            let settled =
                self.settle_whole(&whole, Values::All(model)).map_err(Stop::into_failure)?;
            model = match settled {
                Some(model) => model,
                None => self.solve_settled(&plain, start)?,
            };
        }
        if let Some(doubt) = doubt {
            return Err(doubt.into());
        }
        if !roots.is_empty() {
            model.evidence = Some(Arc::new(self.evidence(constraints, &roots, &model)?));
        }
        Ok(model)
    }

    /// Parts the plain constraints from the goals, which join the agenda.
    fn sort(&mut self, constraints: &[Constraint]) -> Result<(Plain, Vec<NodeId>), Failure> {
        let (mut plain, mut roots) = (Plain::default(), Vec::new());
        for (index, &constraint) in (0..).zip(constraints) {
            let Some(mut goal) = constraint.goal() else {
                plain.constraints.push(constraint);
                plain.indices.push(index);
                continue;
            };
            self.traits.require(self.terms, goal).map_err(|it| it.in_constraint(index as usize))?;
            // A head is matched against types as they are written, so a meet or join gets a name.
            if self.terms.features(goal).contains(Features::MEETS_AND_JOINS) {
                goal = self.terms.map_parts(goal, |terms, _, argument| {
                    let name = terms.auxiliary();
                    plain.constraints.push(Constraint::equal(name, argument));
                    plain.indices.push(index);
                    name
                });
                self.classes.grow(self.terms, 0);
            }
            roots.push(self.agenda.add_root(goal, index));
        }
        Ok((plain, roots))
    }

    /// Takes every step that is forced. If some goal grows without end, another may still fail, so this
    /// goes on, and gives the reason for an `unknown`.
    fn propagate_from(&mut self, roots: &[NodeId]) -> Result<Option<Unknown>, Stop> {
        let _span = tracing::debug_span!("propagate", goals = roots.len()).entered();
        let mut doubt = None;
        // Outputs go first, since they decide the unknowns of the others.
        for with_outputs in [true, false] {
            for &root in roots {
                let declared = self.traits.of_goal(self.terms, self.agenda[root].goal);
                if declared.is_some_and(|it| it.has_outputs()) != with_outputs {
                    continue;
                }
                self.agenda.enqueue(root);
                while let Err(stop) = self.propagate() {
                    let Stop::Cut(entry, unknown) = stop else { return Err(stop) };
                    self.agenda.abandon(entry);
                    doubt.get_or_insert(unknown);
                    // There can be no model now, so deep goals are not worth their time.
                    self.prover.limit = LEAST_GROWTH;
                }
            }
        }
        Ok(doubt)
    }

    fn solve_plain(&mut self, plain: &Plain) -> Result<Model, Failure> {
        self.oracle.solve(self.terms, &plain.constraints).map_err(|failure| plain.restate(failure))
    }

    /// The model, once every part has been given its instances.
    fn solve_settled(&mut self, plain: &Plain, start: Mark) -> Result<Model, Failure> {
        let all = self.with_added(&plain.constraints, start);
        match self.oracle.solve(self.terms, &all) {
            Err(Failure::Unsat(_)) => {
                Err(lost("the instances of independent parts do not fit together").into())
            }
            outcome => outcome,
        }
    }

    /// Restates a refutation of the plain constraints together with what the forced instances add.
    fn blame(&mut self, plain: &Plain, refutation: Refutation, stated: Mark) -> Failure {
        let added = self.agenda.added_since(stated);
        let suspects = refutation.suspects.iter();
        let mut culprits = suspects
            .filter_map(|&at| added.get((at as usize).checked_sub(plain.constraints.len())?));
        let Some(&(_, node)) = culprits.next().or(added.first()) else {
            return plain.restate(refutation.into());
        };
        let values = match self.solve_plain(plain) {
            Ok(model) => Values::All(model),
            Err(failure) => return failure,
        };
        let root = self.agenda.ancestry(node).last().unwrap_or(node);
        self.undo(stated);
        let miss = match self.miss_under(root, &plain.constraints, &values) {
            Ok(miss) => miss,
            Err(stop) => return stop.into_failure(),
        };
        let mut suspects = refutation.suspects;
        suspects
            .retain_mut(|at| plain.indices.get(*at as usize).map(|&index| *at = index).is_some());
        suspects.push(self.agenda[root].entry);
        Refutation::new(miss.into_cause(), suspects).into()
    }

    /// Why a goal fails whose instances do not fit `constraints`, which have these values.
    fn miss_under(
        &mut self,
        id: NodeId,
        constraints: &[Constraint],
        values: &Values,
    ) -> Result<Miss, Stop> {
        let (goal, before) = (self.agenda[id].goal, self.mark());
        self.liken(constraints)?;
        let is_open = self.has_open(goal, false);
        self.undo(before);
        let value = Resolver::default().goal(self.terms, goal, &|term| values.of(term));
        if !is_open && let (failed, Verdict::Fails) = self.prover.prove(self.terms, value)? {
            let (mut goals, kind) = self.prover.way_down(failed);
            goals.reverse();
            return Ok(Miss { kind, goals });
        }
        Ok(Miss { kind: MissKind::NoneFits, goals: self.way_out(id) })
    }

    fn evidence(
        &mut self,
        constraints: &[Constraint],
        roots: &[NodeId],
        model: &Model,
    ) -> Result<Evidence, Failure> {
        let _span = tracing::debug_span!("evidence").entered();
        let mut proved = self.prove_under(roots, model, true)?;
        if proved.is_none() {
            let hints = self.hints(model);
            self.prover = self.prover.with_hints(hints);
            proved = self.prove_under(roots, model, false)?;
        }
        let proved = proved
            .ok_or_else(|| lost("the instances that were found make no finite derivation"))?;
        let written = |entry: u32| constraints[entry as usize].left();
        let goals = roots.iter().map(|&root| written(self.agenda[root].entry));
        let mut evidence = self.prover.evidence(self.terms, goals.zip(proved));
        self.agenda.guessed.iter().for_each(|&entry| evidence.set_guessed(written(entry)));
        Ok(evidence)
    }

    /// The goals under a model, if the prover shows all to hold. It may have seen some of them already.
    fn prove_under(
        &mut self,
        roots: &[NodeId],
        model: &Model,
        is_same_prover: bool,
    ) -> Result<Option<Vec<GoalId>>, Failure> {
        let (mut proved, mut resolver) = (Vec::with_capacity(roots.len()), Resolver::default());
        for &root in roots {
            if is_same_prover && let State::Proved(goal) = self.agenda[root].state {
                proved.push(goal);
                continue;
            }
            let value = |term| model.get(term).unwrap_or(term);
            let goal = resolver.goal(self.terms, self.agenda[root].goal, &value);
            let (goal, Verdict::Holds) = self.prover.prove(self.terms, goal)? else {
                return Ok(None);
            };
            proved.push(goal);
        }
        Ok(Some(proved))
    }

    /// The values of the variables that occur in conditions alone, which the prover cannot find.
    fn hints(&mut self, model: &Model) -> Hints {
        let (mut hints, mut resolver) = (Hints::default(), Resolver::default());
        let value = |term| model.get(term).unwrap_or(term);
        // A goal that recurs on the way down was derived without itself where it is innermost.
        for id in self.agenda.ids().rev() {
            let State::Taken { rule: Rule::Instance(number), values, .. } = self.agenda[id].state
            else {
                continue;
            };
            let instance = self.traits.numbered(number);
            if instance.has_locals {
                let goal = resolver.goal(self.terms, self.agenda[id].goal, &value);
                let values = self.agenda.values(values, instance).iter();
                let values = values.map(|&term| resolver.term(self.terms, term, &value)).collect();
                hints.entry((goal, number)).or_insert(values);
            }
        }
        hints
    }
}

impl Plain {
    /// Gives a failure the indices of the whole problem.
    fn restate(&self, failure: Failure) -> Failure {
        let index = |at: usize| self.indices.get(at).copied();
        match failure {
            Failure::Unsat(mut refutation) => {
                refutation
                    .suspects
                    .retain_mut(|at| index(*at as usize).map(|it| *at = it).is_some());
                Failure::Unsat(refutation)
            }
            Failure::Refused(error) => match error.constraint().and_then(index) {
                Some(index) => error.in_constraint(index as usize).into(),
                None => error.into(),
            },
            failure => failure,
        }
    }
}

fn lost(why: &str) -> Unknown {
    Unknown::new(UnknownReason::Incomplete, why)
}
