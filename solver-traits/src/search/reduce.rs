//! Reducing the predicates of a level in an open world, where a later module may declare more instances.
//!
//! A goal takes a rule only if that decides none of its inputs, and no other rule fits. All others wait.

use smallvec::SmallVec;
use solver_core::util::{Map, Set};
use solver_core::{Basis, Constraint, DerivationId, Evidence, Features, Reduction, Term, View};
use solver_structural::unification::Classes;

use super::agenda::{Mark, NodeId, State};
use super::fold::Outline;
use super::propagate::Precedent;
use super::values::Resolver;
use super::{Search, Stop};
use crate::declarations::Types;
use crate::oracle::is_equation;
use crate::prover::Rule;

/// A level, as far as its predicates are concerned.
pub(crate) struct Level<'a> {
    pub(crate) goals: &'a [Term],
    pub(crate) plain: &'a [Constraint],
    pub(crate) body: Term,
    /// The variables that it does not quantify.
    pub(crate) outer: &'a [Term],
    /// The scope of a new unknown.
    pub(crate) scope: u32,
}

/// The outcome of reducing a level.
pub(crate) struct Reduced {
    /// Its evidence has no roots, and its consequences come with goals of the level.
    pub(crate) reduction: Reduction,
    /// The derivation of each goal of the level.
    pub(crate) roots: Vec<DerivationId>,
    /// The unknowns that the scheme can do without, each with the one that takes its place.
    pub(crate) folded: Vec<(Term, Term)>,
}

/// For a goal that another one extends directly: that one, and which of its supertraits this is.
type Extended = Map<Term, (Term, u32)>;

/// For each unknown that a scheme can do without, the one that takes its place.
type Folded = Map<Term, Term>;

/// Solves the outermost layer of a term.
fn head<'a>(classes: &'a Classes, folded: &'a Folded) -> impl Fn(Term) -> Term + 'a {
    |term| {
        let head = classes.find(term).head;
        folded.get(&head).copied().unwrap_or(head)
    }
}

impl Search<'_> {
    /// `None` if the budget ends, goals grow without end, or a type would contain itself.
    pub(crate) fn reduce(mut self, level: &Level<'_>) -> Option<Reduced> {
        self.agenda.new_scope = Some(level.scope);
        let start = self.mark();
        let roots: Vec<NodeId> =
            level.goals.iter().zip(0..).map(|(&goal, at)| self.agenda.add_root(goal, at)).collect();
        self.solve_equations(level.plain).ok()?;
        roots.iter().rev().for_each(|&root| self.agenda.enqueue(root));
        loop {
            self.propagate_openly().ok()?;
            if !self.merge_outputs(start).ok()? {
                break;
            }
        }
        let folded = self.fold(level, start);
        let mut reduced = self.derivations(&roots, start, &folded)?;
        let added = self.agenda.added_since(start).iter();
        let owner = |id: NodeId| level.goals[self.agenda[id].entry as usize];
        reduced.reduction.consequences =
            added.map(|&(constraint, id)| (owner(id), constraint)).collect();
        self.liken(&self.with_added(level.plain, start)).ok()?;
        reduced.reduction.ambiguous =
            self.ambiguous(&reduced.reduction.waiting, &[level.outer, &[level.body]].concat());
        Some(reduced)
    }

    /// Solves each equation that does not clash, and each pair of inequalities that makes one.
    fn solve_equations(&mut self, plain: &[Constraint]) -> Result<(), Stop> {
        let all: Set<(Term, Term)> = plain.iter().flat_map(Constraint::inequalities).collect();
        for (left, right) in plain.iter().flat_map(Constraint::inequalities) {
            if left < right
                && all.contains(&(right, left))
                && is_equation(self.terms, &Constraint::equal(left, right))
            {
                let before = self.classes.mark();
                if self.classes.unify(self.terms, 0, (left, right), self.oracle.meter)?.is_some() {
                    self.classes.undo(before);
                }
            }
        }
        Ok(())
    }

    fn propagate_openly(&mut self) -> Result<(), Stop> {
        while let Some(id) = self.agenda.dequeue() {
            self.oracle.meter.hold(self.agenda.memory() + self.terms.memory(), "the goals")?;
            match self.precedent(id)? {
                Precedent::Shared(other) => self.agenda.settle(id, State::Same(other)),
                Precedent::Circular => {}
                Precedent::None if self.agenda[id].growth > self.prover.limit => {
                    return Err(self.cut(id));
                }
                Precedent::None => self.step_openly(id)?,
            }
        }
        Ok(())
    }

    fn step_openly(&mut self, id: NodeId) -> Result<(), Stop> {
        let goal = self.agenda[id].goal;
        let declared = self.declared(goal)?;
        if self.terms.features(goal).contains(Features::MEETS_AND_JOINS) {
            return Ok(());
        }
        let (mut fitting, mut watched) = (SmallVec::<[_; 2]>::new(), SmallVec::new());
        for rule in self.candidates(declared, goal) {
            let Some(fit) = self.fit(declared, goal, rule)? else { continue };
            // Givens come first, so no instance could take its place.
            if matches!(rule, Rule::Given(_)) && !fit.decides_inputs {
                self.take(id, &fit, false);
                return Ok(());
            }
            fitting.push((rule, fit.decides_inputs));
            self.withdraw_for(fit, &mut watched);
            if fitting.len() > 1 && matches!(rule, Rule::Instance(_)) {
                break;
            }
        }
        match fitting[..] {
            [(rule, false)] if !self.has_free_locals(rule) => {
                self.fit(declared, goal, rule)?
                    .into_iter()
                    .for_each(|fit| self.take(id, &fit, false));
            }
            _ => watched.into_iter().for_each(|unknown| self.agenda.watch(unknown, id)),
        }
        Ok(())
    }

    /// The goals that wait, under the equations so far, each with its node.
    fn waiting_goals(
        &mut self,
        start: Mark,
        folded: &Folded,
        resolver: &mut Resolver,
    ) -> Vec<(NodeId, Term)> {
        let waiting = Vec::from_iter(self.waiting_since(start)).into_iter();
        waiting
            .map(|id| {
                (id, resolver.goal(self.terms, self.agenda[id].goal, &head(&self.classes, folded)))
            })
            .collect()
    }

    fn fold(&mut self, level: &Level<'_>, start: Mark) -> Folded {
        let (nothing, mut resolver) = (Folded::default(), Resolver::default());
        let goals = Vec::from_iter(
            self.waiting_goals(start, &nothing, &mut resolver).into_iter().map(|it| it.1),
        );
        if goals.len() < 2 {
            return nothing;
        }
        let plain = self.with_added(level.plain, start);
        let mut resolve = |term| resolver.term(self.terms, term, &head(&self.classes, &nothing));
        let pairs = plain.iter().flat_map(Constraint::inequalities);
        let inequalities = pairs.map(|(sub, sup)| (resolve(sub), resolve(sup))).collect();
        let outer = level.outer.iter().copied().chain(self.in_bounds.iter().map(|&var| var.into()));
        let (outer, body) = (Vec::from_iter(outer.map(&mut resolve)), resolve(level.body));
        let fixed = self.terms.variables_in(&outer).into_iter().map(Term::from).collect();
        Outline { body, inequalities, goals, fixed }.fold(self.traits, self.terms)
    }

    /// All that some goals extend, in any number of steps, each with the goal that it comes from.
    fn extended(&mut self, goals: &[(NodeId, Term)]) -> (Extended, Vec<(NodeId, Term)>) {
        let (mut extended, mut all, mut next) = (Extended::default(), goals.to_vec(), 0);
        while let Some(&(id, goal)) = all.get(next) {
            next += 1;
            let Some(declared) = self.traits.of_goal(self.terms, goal) else { continue };
            for number in 0..declared.supertraits().len() {
                let Some(supertrait) = declared.supertrait_of(self.terms, goal, number) else {
                    continue;
                };
                if !extended.contains_key(&supertrait) {
                    extended.insert(supertrait, (goal, number as u32));
                    all.push((id, supertrait));
                }
            }
        }
        (extended, all)
    }

    /// Waiting goals with equal inputs have equal outputs. Says whether that has decided anything.
    fn merge_outputs(&mut self, start: Mark) -> Result<bool, Stop> {
        let waiting = self.waiting_goals(start, &Folded::default(), &mut Resolver::default());
        let (mut firsts, mut has_merged) = (Map::default(), false);
        for (id, goal) in self.extended(&waiting).1 {
            let (declared, View::Goal(predicate, _)) =
                (self.declared(goal)?, self.terms.view(goal))
            else {
                continue;
            };
            let first =
                *firsts.entry((predicate, declared.inputs(self.terms, goal))).or_insert(goal);
            let before = self.classes.mark();
            // Outputs that clash are left for a use to report.
            let clash = self.classes.unify(self.terms, 0, (first, goal), self.oracle.meter)?;
            let is_news = clash.is_none() && self.classes.linked_since(before).next().is_some();
            self.classes.undo(before);
            if is_news && !self.terms.features(goal).contains(Features::MEETS_AND_JOINS) {
                let pairs = declared
                    .outputs(self.terms, first)
                    .into_iter()
                    .zip(declared.outputs(self.terms, goal));
                for (left, right) in pairs {
                    has_merged |= self.equate(id, left, right)?;
                }
            }
        }
        Ok(has_merged)
    }

    /// Writes out what the nodes have taken, with each goal once.
    fn derivations(&mut self, roots: &[NodeId], start: Mark, folded: &Folded) -> Option<Reduced> {
        let mut resolver = Resolver::default();
        let stuck = self.waiting_goals(start, folded, &mut resolver);
        let (extended, _) = self.extended(&stuck);
        let (mut positions, mut waiting) = (Map::default(), Vec::new());
        for &(_, goal) in stuck.iter().filter(|it| !extended.contains_key(&it.1)) {
            positions.entry(goal).or_insert_with(|| {
                waiting.push(goal);
                waiting.len() - 1
            });
        }
        let stuck: Set<Term> = stuck.into_iter().map(|it| it.1).collect();
        let (mut numbers, mut found, mut evidence) =
            (Map::default(), Vec::new(), Evidence::default());
        let mut number =
            |this: &mut Self, resolver: &mut Resolver, mut id: NodeId, found: &mut Vec<_>| {
                while let State::Same(other) = this.agenda[id].state {
                    id = other;
                }
                let goal =
                    resolver.goal(this.terms, this.agenda[id].goal, &head(&this.classes, folded));
                *numbers.entry(goal).or_insert_with(|| {
                    found.push((id, goal));
                    DerivationId::new(found.len() - 1)
                })
            };
        let roots =
            roots.iter().map(|&root| number(self, &mut resolver, root, &mut found)).collect();
        let mut next = 0;
        while let Some(&(id, goal)) = found.get(next) {
            next += 1;
            match self.agenda[id].state {
                State::Taken { rule: Rule::Given(given), .. } if !stuck.contains(&goal) => {
                    let (given, via) = self.givens.origin(given);
                    evidence.assume(goal, Basis::Given(given), &via);
                }
                State::Taken { rule: Rule::Instance(instance), values, needs }
                    if !stuck.contains(&goal) =>
                {
                    let declared = self.traits.numbered(instance);
                    let values = self.agenda.values(values, declared).iter();
                    let values: Types = values
                        .map(|&value| {
                            resolver.term(self.terms, value, &head(&self.classes, folded))
                        })
                        .collect();
                    let needs = (needs as usize..).take(declared.needs.len()).map(NodeId::new);
                    let needs = Vec::from_iter(
                        needs.map(|need| number(self, &mut resolver, need, &mut found)),
                    );
                    evidence.derive(goal, instance as usize, &values, &needs);
                }
                _ => {
                    let (mut source, mut via) = (goal, Vec::new());
                    while let Some(&(extending, number)) = extended.get(&source) {
                        source = extending;
                        via.insert(0, number);
                    }
                    evidence.assume(goal, Basis::Scheme(*positions.get(&source)?), &via);
                }
            }
        }
        let mut reduction = Reduction::default();
        (reduction.evidence, reduction.waiting) = (evidence, waiting);
        let is_sound = !resolver.has_met_a_cycle || self.terms.theory().is_recursive();
        is_sound.then_some(Reduced {
            reduction,
            roots,
            folded: folded.iter().map(|(&a, &b)| (a, b)).collect(),
        })
    }

    /// After [`liken`](Self::liken), the positions of the goals with an input that follows neither from
    /// what is `determined`, nor from that through the outputs of others.
    fn ambiguous(&mut self, waiting: &[Term], determined: &[Term]) -> Vec<usize> {
        let mut known: Set<_> =
            determined.iter().flat_map(|&it| self.classes.free_in(self.terms, it)).collect();
        let mut unsettled = Vec::new();
        for (at, &goal) in waiting.iter().enumerate() {
            let inputs =
                self.traits.of_goal(self.terms, goal).map(|it| it.inputs(self.terms, goal));
            let free =
                inputs.into_iter().flatten().flat_map(|it| self.classes.free_in(self.terms, it));
            unsettled.push((at, Vec::from_iter(free)));
        }
        loop {
            let before = unsettled.len();
            unsettled.retain(|(at, inputs)| {
                let is_settled = inputs.iter().all(|it| known.contains(it));
                if is_settled {
                    known.extend(self.classes.free_in(self.terms, waiting[*at]));
                }
                !is_settled
            });
            if unsettled.len() == before {
                return unsettled.into_iter().map(|it| it.0).collect();
            }
        }
    }
}
