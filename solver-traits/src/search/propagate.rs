//! The steps that are forced: a goal that has one candidate left takes it.

use smallvec::SmallVec;
use solver_core::{Term, Unknown};

use super::agenda::{NodeId, State};
use super::fit::Fit;
use super::values::{Closure, Resolver};
use super::{Search, Stop};
use crate::declarations::{Instance, Trait, Types};
use crate::miss::{Miss, MissKind, growth};
use crate::prover::{Rule, Verdict};

/// What an earlier node with the same goal means for a later one.
pub(super) enum Precedent {
    None,
    /// Its derivation will do.
    Shared(NodeId),
    /// It is waiting for this very node, through blanket instances alone.
    Circular,
}

/// The candidates that fit a goal.
pub(super) enum Choice {
    None,
    /// The only one, or a first one that asks for nothing.
    Forced(Fit),
    /// The node now waits.
    Open,
}

impl<'a> Search<'a> {
    /// Looks at each node in the queue, until it is empty.
    pub(super) fn propagate(&mut self) -> Result<(), Stop> {
        while let Some(id) = self.agenda.dequeue() {
            self.oracle.meter.hold(self.agenda.memory() + self.terms.memory(), "the goals")?;
            if !self.prove(id)? {
                self.step(id)?;
            }
        }
        Ok(())
    }

    /// Hands a goal that has no unknown to the prover, and says whether that has settled it.
    #[inline]
    fn prove(&mut self, id: NodeId) -> Result<bool, Stop> {
        let goal = self.agenda[id].goal;
        let mut arguments = Types::from(self.terms.parts(goal));
        for argument in &mut arguments {
            let Closure::Closed(value) = self.closures.of(self.terms, &self.classes, *argument)
            else {
                return Ok(false);
            };
            *argument = value;
        }
        let goal = self.terms.with_parts(goal, &arguments);
        let (proved, verdict) = self.prover.prove(self.terms, goal)?;
        if let Verdict::Holds | Verdict::Unsure = verdict {
            if verdict == Verdict::Holds {
                self.agenda.settle(id, State::Proved(proved));
            }
            return Ok(verdict == Verdict::Holds);
        }
        let (mut goals, kind) = self.prover.way_down(proved);
        goals.reverse();
        goals.extend(&self.way_out(id)[1..]);
        if verdict == Verdict::Fails {
            return Err(Stop::Miss(self.agenda[id].entry, Miss { kind, goals }));
        }
        self.agenda.settle(id, State::Abandoned);
        Err(Stop::Cut(self.agenda[id].entry, growth(self.terms, goals.into_iter().rev())))
    }

    fn step(&mut self, id: NodeId) -> Result<(), Stop> {
        match self.precedent(id)? {
            Precedent::None => {}
            Precedent::Shared(other) => {
                self.agenda.settle(id, State::Same(other));
                return Ok(());
            }
            Precedent::Circular => return Err(self.miss(id, MissKind::Circular)),
        }
        if self.agenda[id].growth > self.prover.limit {
            self.agenda.settle(id, State::Abandoned);
            return Err(self.cut(id));
        }
        match self.choose(id)? {
            Choice::None => return Err(self.miss(id, MissKind::NoInstance)),
            // A step that invents its own next input could go on for ever, and only a branch sees that.
            Choice::Forced(fit) if fit.invents_inputs || self.has_free_locals(fit.rule) => {
                self.wait(id, fit)
            }
            Choice::Forced(fit) => self.take(id, &fit, false),
            Choice::Open => {}
        }
        Ok(())
    }

    pub(super) fn declared(&self, goal: Term) -> Result<&'a Trait, Stop> {
        Ok(self.traits.require(self.terms, goal)?)
    }

    /// Finds out whether a node has none, one or more candidates that fit.
    pub(super) fn choose(&mut self, id: NodeId) -> Result<Choice, Stop> {
        let goal = self.agenda[id].goal;
        let declared = self.declared(goal)?;
        let candidates = self.candidates(declared, goal);
        let (mut first, mut watched) = (None, SmallVec::new());
        for (at, &rule) in candidates.iter().enumerate() {
            let Some(fit) = self.fit(declared, goal, rule)? else { continue };
            let is_free =
                || self.is_exact(&fit) && self.instance(rule).is_none_or(is_unconditional);
            if first.is_none() && (at + 1 == candidates.len() || is_free()) {
                return Ok(Choice::Forced(fit));
            }
            self.withdraw_for(fit, &mut watched);
            // While these two fit, the others make no difference.
            if first.replace(rule).is_some() {
                watched.into_iter().for_each(|unknown| self.agenda.watch(unknown, id));
                return Ok(Choice::Open);
            }
        }
        let Some(only) = first else { return Ok(Choice::None) };
        Ok(self.fit(declared, goal, only)?.map_or(Choice::None, Choice::Forced))
    }

    pub(super) fn wait(&mut self, id: NodeId, fit: Fit) {
        let mut watched = SmallVec::new();
        self.withdraw_for(fit, &mut watched);
        watched.into_iter().for_each(|unknown| self.agenda.watch(unknown, id));
    }

    /// A cycle of derivations must pass an instance that names a type. So what a blanket instance needs
    /// shares only the derivation of such an instance.
    pub(super) fn precedent(&mut self, id: NodeId) -> Result<Precedent, Unknown> {
        let goal = self.agenda[id].goal;
        let heads: Types =
            self.terms.parts(goal).iter().map(|&it| self.classes.find(it).head).collect();
        let first = self.agenda.first_with(self.terms.with_parts(goal, &heads), id);
        let mut parent = self.agenda[id].parent.filter(|&parent| self.is_blanket(parent));
        let names_a_type =
            matches!(self.agenda[first].state, State::Taken { .. }) && !self.is_blanket(first);
        if first != id && (parent.is_none() || names_a_type) {
            return Ok(Precedent::Shared(first));
        }
        while let Some(ancestor) = parent {
            if self.are_equal(goal, self.agenda[ancestor].goal)? {
                return Ok(Precedent::Circular);
            }
            parent = self.agenda[ancestor].parent.filter(|&parent| self.is_blanket(parent));
        }
        Ok(Precedent::None)
    }

    /// Whether the equations so far make two terms equal.
    pub(super) fn are_equal(&mut self, left: Term, right: Term) -> Result<bool, Unknown> {
        let before = self.classes.mark();
        let clash = self.classes.unify(self.terms, 0, (left, right), self.oracle.meter)?;
        let are_equal = clash.is_none() && self.classes.linked_since(before).next().is_none();
        self.classes.undo(before);
        Ok(are_equal)
    }

    pub(super) fn instance(&self, rule: Rule) -> Option<&'a Instance> {
        match rule {
            Rule::Instance(number) => Some(self.traits.numbered(number)),
            Rule::Given(_) => None,
        }
    }

    pub(super) fn has_free_locals(&self, rule: Rule) -> bool {
        self.instance(rule).is_some_and(|instance| instance.has_free_locals)
    }

    /// The instance that a node has taken.
    pub(super) fn taken(&self, id: NodeId) -> Option<&'a Instance> {
        let State::Taken { rule, .. } = self.agenda[id].state else { return None };
        self.instance(rule)
    }

    pub(super) fn is_blanket(&self, id: NodeId) -> bool {
        self.taken(id).is_some_and(|instance| instance.is_blanket)
    }

    /// The goals from a node out to its constraint's own, under the equations so far.
    pub(super) fn way_out(&mut self, id: NodeId) -> Vec<Term> {
        let (mut resolver, head) = (Resolver::default(), |term| self.classes.find(term).head);
        self.agenda
            .ancestry(id)
            .map(|id| resolver.goal(self.terms, self.agenda[id].goal, &head))
            .collect()
    }

    pub(super) fn miss(&mut self, id: NodeId, kind: MissKind) -> Stop {
        Stop::Miss(self.agenda[id].entry, Miss { kind, goals: self.way_out(id) })
    }

    pub(super) fn cut(&self, id: NodeId) -> Stop {
        // As they were stated, the goals show how they grow.
        let way: Vec<Term> = self.agenda.ancestry(id).map(|id| self.agenda[id].goal).collect();
        Stop::Cut(self.agenda[id].entry, growth(self.terms, way.into_iter().rev()))
    }
}

fn is_unconditional(instance: &Instance) -> bool {
    instance.conditions().is_empty() && instance.needs.is_empty()
}
