//! Turning a goal in which unknowns stand outermost into bounds.

use smallvec::SmallVec;

use super::bounds::Then;
use super::{Aim, Reason, Stop, Tally};
use crate::store::{Has, Kind, List, Shape, Ty};

impl Tally<'_> {
    /// Takes on the goal that an intersection is empty. Its operands have been flattened.
    pub(super) fn isolate(&mut self, mut operands: List, reason: Reason) -> Result<(), Stop> {
        let literal = self.select(&operands);
        let Some(rest) = self.remove(&mut operands, literal) else {
            let goals = self.separate(&operands, literal);
            self.require(&goals, reason);
            return Ok(());
        };
        if literal.is_negated() {
            let set = self.store.meet_all(List::from_slice(rest));
            return self.add_lower(!literal, set, reason);
        }
        let store = &*self.store;
        let mut open = (0..rest.len()).filter(|&at| store.has(rest[at], Has::OUTER_UNKNOWN));
        let is_target = |ty: Ty| ty.is_negated() && store.kind(ty) == Kind::Unknown;
        let then = match (open.next(), open.next()) {
            (Some(at), None) if self.aim == Aim::Model && is_target(rest[at]) => {
                Then::Flow(!operands.remove(at))
            }
            _ => Then::Fail,
        };
        let filter = self.store.meet_all(operands);
        self.add_watch(literal, filter, then, reason).map(drop)
    }

    /// The unknown of which a goal becomes a bound, negated if that is a lower bound.
    pub(super) fn select(&self, operands: &[Ty]) -> Ty {
        let store = &*self.store;
        let is_direct = |ty: Ty| store.kind(ty) == Kind::Unknown;
        let watches = self.aim == Aim::Model;
        if watches && let Some(&it) = operands.iter().find(|&&it| !it.is_negated() && is_direct(it))
        {
            return it;
        }
        // A lower bound may mention only earlier unknowns outermost, and so none of a greater scope.
        let mut best = None;
        let mut consider = |it: Ty, is_direct: bool| {
            let rank = (watches && !it.is_negated(), store.scope(it), store.detail(it), is_direct);
            best = best.max(Some((rank, it)));
        };
        for &operand in operands.iter().filter(|&&it| store.has(it, Has::OUTER_UNKNOWN)) {
            if is_direct(operand) {
                consider(operand, true);
            } else {
                store.for_each_literal(operand, Has::OUTER_UNKNOWN, |it| consider(it, false));
            }
        }
        best.expect("the goal has an unknown outermost").1
    }

    /// If an unknown or its complement is among some operands, takes it out of all and gives the rest.
    pub(super) fn remove<'l>(&mut self, operands: &'l mut List, literal: Ty) -> Option<&'l [Ty]> {
        operands.remove(operands.iter().position(|&operand| operand == literal)?);
        let value = Ty::FULL.negated_if(literal.is_negated());
        for operand in operands.iter_mut() {
            if self.store.kind(*operand) == Kind::And {
                *operand = self.store.cofactor(*operand, literal.plain(), value);
            }
        }
        Some(operands)
    }

    /// Goals that say the same as an intersection in one of whose unions `literal` stands, and that
    /// are nearer to having it as an operand.
    pub(super) fn separate(&mut self, operands: &[Ty], literal: Ty) -> List {
        let whole = self.store.conjunction(operands);
        if let Some((union, groups)) = self.groups(operands) {
            return groups
                .iter()
                .map(|&group| self.store.with_operand(whole, union, group))
                .collect();
        }
        let unknown = literal.plain();
        let mut is_monotone = true;
        self.store.for_each_literal(whole, Has::OUTER_UNKNOWN, |it| is_monotone &= it != !literal);
        let [with, without] = [Ty::FULL, Ty::EMPTY].map(|value| {
            self.store.cofactor(whole, unknown, value.negated_if(literal.is_negated()))
        });
        let without = if is_monotone { without } else { self.store.meet(without, !literal) };
        List::from_slice(&[self.store.meet(with, literal), without])
    }

    /// If only one union has unknowns, and its members differ in them: it, and those members
    /// grouped by unknown. Members about one unknown stay together, or `n` unions in a row would
    /// make `2^n` lower bounds.
    fn groups(&mut self, operands: &[Ty]) -> Option<(Ty, List)> {
        let store = &*self.store;
        let mut unions = (operands.iter().copied())
            .filter(|&it| store.shape(it) == Shape::Union && store.has(it, Has::OUTER_UNKNOWN));
        let union = unions.next().filter(|_| unions.next().is_none())?;
        let key = |member: Ty| {
            let is_open = store.has(member, Has::OUTER_UNKNOWN);
            is_open.then(|| self.select(store.operands(&member)).plain())
        };
        let mut members: SmallVec<[_; 8]> =
            store.alternatives(union).map(|it| (key(it), it)).collect();
        members.sort_unstable();
        let runs = members.chunk_by(|a, b| a.0 == b.0);
        let groups: List =
            runs.map(|run| self.store.or(run.iter().map(|it| it.1).collect())).collect();
        (groups.len() > 1).then_some((union, groups))
    }
}
