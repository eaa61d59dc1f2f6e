//! Trying the candidates of one goal after another: the complete search.
//!
//! After each step the rest is split into its independent parts. So a failure never goes back over a
//! choice that had nothing to do with it. A limit on the depth is raised until no branch reaches it.

use solver_core::util::deep;
use solver_core::{Constraint, Features, Term};

use super::agenda::{Mark, NodeId, State};
use super::part::Part;
use super::values::Resolver;
use super::{Search, Stop};
use crate::declarations::Types;
use crate::miss::MissKind;
use crate::oracle::Values;
use crate::prover::{Rule, Verdict};

/// The first limit on the depth. Few real derivations need more branches in a row.
const FIRST_DEPTH: u32 = 4;

/// The last limit is this, and two more for each term of the part.
const LAST_DEPTH: usize = 32;

/// A search whose branches have reached the limit so often is unlikely to end.
const MOST_CUTS: u32 = 2_000;

/// A part with more members than this is too large to look for repeats in, to branch on goals that hold
/// already, or to solve without first trying to [lift](Search::lift) it.
pub(super) const SMALL: usize = 48;

/// How a goal stands under a solution of the plain constraints. The first is branched on first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Fails,
    Holds,
    /// It has an open input, but only one candidate.
    Forced,
    Open,
}

/// One way to derive a goal.
#[derive(Clone, Copy, Debug)]
enum Move {
    By(Rule),
    /// Make it the goal of this ancestor, and so close a cycle.
    Back(NodeId),
}

/// The parts on the way to the present one, and the limit on its depth.
pub(super) struct Path {
    pub(super) parts: Vec<Part>,
    limit: u32,
}

impl Search<'_> {
    /// Settles the goals of a part, whose plain constraints have these values.
    pub(super) fn search(&mut self, part: Part, values: &Values) -> Result<(), Stop> {
        let mut doubt = None;
        for part in self.independent(part) {
            match self.deepen(&part, values) {
                Err(cut @ Stop::Cut(..)) => doubt = doubt.or(Some(cut)),
                outcome => outcome?,
            }
        }
        doubt.map_or(Ok(()), Err)
    }

    /// A given can bring any universal variable into a part, and with it the unknowns of its bound.
    pub(super) fn independent(&self, part: Part) -> Vec<Part> {
        let is_entangled = !self.in_bounds.is_empty() && part.len() <= SMALL;
        match part.goals.len() {
            0 => Vec::new(),
            _ if is_entangled => vec![part],
            _ => part.split(self.terms),
        }
    }

    fn deepen(&mut self, part: &Part, values: &Values) -> Result<(), Stop> {
        let (mut path, before) = (Path { parts: Vec::new(), limit: FIRST_DEPTH }, self.mark());
        self.cuts = 0;
        loop {
            let outcome = self.branch(part, values, &mut path);
            if !matches!(outcome, Err(Stop::Cut(..))) {
                return outcome;
            }
            self.undo(before);
            if self.cuts >= MOST_CUTS
                || path.limit as usize > LAST_DEPTH + 2 * part.size(self.terms)
            {
                return outcome;
            }
            path.limit *= 2;
        }
    }

    /// Settles an independent part. After a failure, the caller must undo what was done.
    fn branch(&mut self, part: &Part, values: &Values, path: &mut Path) -> Result<(), Stop> {
        let standings = self.standings(part, values)?;
        if standings.iter().all(|&standing| standing == Standing::Holds) {
            self.accept(&part.goals, values);
            return Ok(());
        }
        let is_worth_it =
            |&(_, standing): &(_, Standing)| standing != Standing::Holds || part.len() <= SMALL;
        let next = part.goals.iter().copied().zip(standings).filter(is_worth_it);
        let Some(((id, goal), standing)) =
            next.min_by_key(|&((id, _), it)| (it, self.agenda[id].depth))
        else {
            return Ok(());
        };
        if self.agenda[id].depth >= path.limit || self.cuts >= MOST_CUTS {
            self.cuts += 1;
            return Err(self.cut(id));
        }
        let mut moves = self.moves(part, id)?;
        let is_guess = moves.len() > 1 && self.terms.features(goal).contains(Features::EXISTS);
        let (is_open, tells_why) =
            (standing > Standing::Holds, standing <= Standing::Holds || moves.len() == 1);
        let (before, mut failure) = (self.mark(), None);
        while let Some((next, is_least)) = self.most_preferred(&mut moves) {
            if is_guess && (is_open || !is_least) {
                self.agenda.guessed.push(self.agenda[id].entry);
            }
            self.make(id, next)?;
            path.parts.push(if part.len() <= SMALL { part.clone() } else { Part::default() });
            let outcome = deep(|| self.advance(part, before, id, path));
            path.parts.pop();
            match outcome {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(miss @ Stop::Miss(..)) => failure = failure.or(tells_why.then_some(miss)),
                Err(cut @ Stop::Cut(..)) if !matches!(failure, Some(Stop::Cut(..))) => {
                    failure = Some(cut)
                }
                Err(Stop::Cut(..)) => {}
                Err(stop) => return Err(stop),
            }
            self.undo(before);
        }
        Err(failure
            .unwrap_or_else(|| self.none_fits(id, (standing == Standing::Fails).then_some(values))))
    }

    /// Goes on from a part after a step by a node since `before`. False if the plain constraints fail.
    fn advance(
        &mut self,
        part: &Part,
        before: Mark,
        id: NodeId,
        path: &mut Path,
    ) -> Result<bool, Stop> {
        self.propagate()
            .inspect_err(|stop| self.cuts += u32::from(matches!(stop, Stop::Cut(..))))?;
        let Some(rest) = self.refine(part, before)? else { return Ok(false) };
        if let Some(renaming) = self.repeats(&path.parts, &rest) {
            // Going on finds nothing new. All that is left to try is to make the cycle a recursive type.
            let is_closed = self.terms.theory().is_recursive() && self.close(id, &renaming)?;
            let mut afresh = Path { parts: Vec::new(), limit: path.limit };
            return if is_closed { self.advance(part, before, id, &mut afresh) } else { Ok(false) };
        }
        let Some(values) = self.values(&rest)? else { return Ok(false) };
        let mut doubt = None;
        for part in self.independent(rest) {
            let before = self.mark();
            match self.branch(&part, &values, path) {
                Err(cut @ Stop::Cut(..)) => {
                    self.undo(before);
                    doubt = doubt.or(Some(cut));
                }
                outcome => outcome?,
            }
        }
        doubt.map_or(Ok(true), Err)
    }

    fn close(&mut self, id: NodeId, renaming: &[(Term, Term)]) -> Result<bool, Stop> {
        for &(old, new) in renaming {
            if !self.equate(id, old, new)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn standings(&mut self, part: &Part, values: &Values) -> Result<Vec<Standing>, Stop> {
        let (before, mut openness) = (self.mark(), Vec::with_capacity(part.goals.len()));
        self.liken(&part.constraints)?;
        openness.extend(
            part.goals.iter().map(|&(_, goal)| [false, true].map(|it| self.has_open(goal, it))),
        );
        self.undo(before);
        let (mut standings, mut resolver) = (Vec::new(), Resolver::default());
        for (&(id, goal), [open_input, open_output]) in part.goals.iter().zip(openness) {
            standings.push(if open_input {
                if self.is_forced(id)? { Standing::Forced } else { Standing::Open }
            } else {
                let value = resolver.goal(self.terms, goal, &|term| values.of(term));
                if !open_output && self.holds(value)? { Standing::Holds } else { Standing::Fails }
            });
        }
        Ok(standings)
    }

    /// Whether a goal has no unknown, and a derivation that needs no search.
    #[inline]
    pub(super) fn holds(&mut self, goal: Term) -> Result<bool, Stop> {
        let is_closed = !self.terms.features(goal).contains(Features::EXISTS);
        Ok(is_closed && self.prover.prove(self.terms, goal)?.1 == Verdict::Holds)
    }

    /// Whether only one candidate fits, and it has no variable that needs a search of its own.
    fn is_forced(&mut self, id: NodeId) -> Result<bool, Stop> {
        let (goal, mut only) = (self.agenda[id].goal, None);
        let declared = self.declared(goal)?;
        for rule in self.candidates(declared, goal) {
            if let Some(fit) = self.fit(declared, goal, rule)? {
                self.withdraw(fit);
                if only.replace(rule).is_some() {
                    return Ok(false);
                }
            }
        }
        Ok(only.is_none_or(|rule| !self.has_free_locals(rule)))
    }

    /// Ties the unknowns of some goals to values under which they hold.
    pub(super) fn accept(&mut self, goals: &[(NodeId, Term)], values: &Values) {
        let mut resolver = Resolver::default();
        for &(id, goal) in goals {
            self.agenda.settle(id, State::Accepted);
            for argument in Types::from(self.terms.parts(goal)) {
                let value = resolver.term(self.terms, argument, &|term| values.of(term));
                if value != argument {
                    self.agenda.add(Constraint::equal(argument, value), id);
                }
            }
        }
    }

    /// The moves of a node that fit the plain constraints, each with the goal that it would make of it.
    fn moves(&mut self, part: &Part, id: NodeId) -> Result<Vec<(Move, Term)>, Stop> {
        let (goal, before) = (self.agenda[id].goal, self.mark());
        let rules = self.candidates(self.declared(goal)?, goal).into_iter().map(Move::By);
        let mut moves = Vec::new();
        for next in Vec::from_iter(rules.chain(self.cycles(id).map(Move::Back))) {
            if self.make(id, next)?
                && let Some(rest) = self.refine(part, before)?
                && let Some(values) = self.values(&rest)?
            {
                let head = |term| values.of(self.classes.find(term).head);
                moves.push((next, Resolver::default().goal(self.terms, goal, &head)));
            }
            self.undo(before);
        }
        Ok(moves)
    }

    /// The ancestors that a node may rest on. Any other cycle is met by goals that are equal, but a
    /// variable that follows from nothing makes a new goal each time.
    fn cycles(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let (mut names_a_type, mut has_free_locals) = (false, false);
        self.agenda.ancestry(id).skip(1).filter(move |&ancestor| {
            names_a_type |= !self.is_blanket(ancestor);
            has_free_locals |= self.taken(ancestor).is_some_and(|it| it.has_free_locals);
            let is_alike = self.terms.same_head(self.agenda[id].goal, self.agenda[ancestor].goal);
            names_a_type && has_free_locals && is_alike
        })
    }

    /// Makes a move, and says whether it fits. If not, the caller must undo it.
    fn make(&mut self, id: NodeId, next: Move) -> Result<bool, Stop> {
        let goal = self.agenda[id].goal;
        match next {
            Move::By(rule) => {
                let Some(fit) = self.fit(self.declared(goal)?, goal, rule)? else {
                    return Ok(false);
                };
                self.take(id, &fit, true);
                Ok(true)
            }
            Move::Back(ancestor) => {
                self.agenda.settle(id, State::Same(ancestor));
                let pairs = self.terms.paired_parts(goal, self.agenda[ancestor].goal);
                self.close(id, &Vec::from_iter(pairs.into_iter().flatten()))
            }
        }
    }

    /// Removes the first move that no other is preferred to, and says whether it is preferred to all.
    fn most_preferred(&self, moves: &mut Vec<(Move, Term)>) -> Option<(Move, bool)> {
        let mut best = 0;
        for at in 1..moves.len() {
            if moves[at].1 != moves[best].1 && self.is_preferred(moves[at].1, moves[best].1) {
                best = at;
            }
        }
        let (next, goal) = (best < moves.len()).then(|| moves.remove(best))?;
        Some((next, moves.iter().all(|other| self.is_preferred(goal, other.1))))
    }

    /// Whether each input of one goal is at most that of another, or at least with `Prefer::Greatest`.
    fn is_preferred(&self, goal: Term, other: Term) -> bool {
        let Some(declared) = self.traits.of_goal(self.terms, goal) else { return false };
        let mut pairs =
            declared.inputs(self.terms, goal).into_iter().zip(declared.inputs(self.terms, other));
        pairs.all(|(own, other)| {
            let (sub, sup) = self.oracle.orient(own, other);
            self.oracle.is_below(self.terms, sub, sup) == Some(true)
        })
    }

    /// No candidate of a node is left. If its unknowns have `values` that mean something, those show why.
    fn none_fits(&mut self, id: NodeId, values: Option<&Values>) -> Stop {
        let mut stop = self.miss(id, MissKind::NoneFits);
        if let (Stop::Miss(_, miss), Some(values)) = (&mut stop, values) {
            let mut resolver = Resolver::default();
            let under = |goal: &Term| resolver.goal(self.terms, *goal, &|term| values.of(term));
            let goals: Vec<Term> = miss.goals.iter().map(under).collect();
            let is_closed = !self.terms.features(goals[0]).contains(Features::EXISTS);
            if is_closed
                && let Ok((failed, Verdict::Fails)) = self.prover.prove(self.terms, goals[0])
            {
                (miss.goals, miss.kind) = self.prover.way_down(failed);
                miss.goals.reverse();
                miss.goals.extend(&goals[1..]);
            }
        }
        stop
    }
}
