//! Calls of a known overloaded function.
//!
//! The rule for arrows would compare each call with each overload. Here each set that flows into an
//! argument is looked up instead, and what the function gives for it is remembered.

use solver_core::Unknown;
use solver_core::util::{Map, ShortMap};

use super::bounds::{Then, WatchId};
use super::{Aim, Reason, Stop, Tally};
use crate::rules::Rule;
use crate::store::{Has, Kind, List, Store, Ty};

#[derive(Debug, Default)]
pub(super) struct Calls {
    /// An unknown that stands for the result of any call.
    hole: Option<Ty>,
    /// For a function and an arrow from some arguments to the hole: the least result, if it has one.
    results: Map<(Ty, Ty), Option<Ty>>,
    /// The watches on one of several arguments. If nothing flows into that, it is unread, and the
    /// call must hold all the same. `None` once the search has begun: then that is required at once.
    unread: Option<Vec<WatchId>>,
}

impl Calls {
    pub(super) fn new() -> Self {
        Calls { unread: Some(Vec::new()), ..Calls::default() }
    }
}

impl Tally<'_> {
    /// Takes on `function <: call`, if that is such a call.
    pub(super) fn call(&mut self, function: Ty, call: Ty, reason: Reason) -> Result<bool, Stop> {
        let store = &*self.store;
        let is_call =
            self.aim == Aim::Model && !call.is_negated() && store.kind(call) == Kind::Arrow;
        let is_arrows =
            |&it: &Ty| store.is_atom(it) && matches!(store.kind(it), Kind::Arrow | Kind::Overloads);
        if !is_call
            || store.has(function, Has::UNKNOWN)
            || !store.operands(&function).iter().all(is_arrows)
        {
            return Ok(false);
        }
        let mut items = store.list(call);
        let count = items.len() - 1;
        let mut open = items[..count].iter().filter(|&&it| store.has(it, Has::UNKNOWN));
        let Some(&argument) = open.next() else {
            let result = std::mem::replace(&mut items[count], self.hole());
            let Some(least) = self.least_result(function, &items)? else { return Ok(false) };
            return self.compare(least, result, reason).map(|()| true);
        };
        // With several open arguments, every combination of their bounds is looked up.
        let is_wide = store.operands(&function).iter().any(|&it| store.kind(it) == Kind::Overloads);
        let mut operands = List::from_slice(store.operands(&argument));
        let unknown = operands
            .iter()
            .copied()
            .find(|&it| !it.is_negated() && store.kind(it) == Kind::Unknown);
        let Some(unknown) = unknown.filter(|_| is_wide || open.next().is_none()) else {
            return Ok(false);
        };
        operands.retain(|it| *it != unknown);
        if operands.iter().any(|&it| store.has(it, Has::UNKNOWN)) {
            return Ok(false);
        }
        let filter = self.store.conjunction(&operands);
        let watch = self.add_watch(unknown, filter, Then::Call { function, call }, reason)?;
        match (watch.filter(|_| count > 1), &mut self.calls.unread) {
            (Some(watch), Some(unread)) => unread.push(watch),
            (Some(_), None) => self.call_with(function, call, Ty::EMPTY, reason)?,
            (None, _) => {}
        }
        Ok(true)
    }

    /// Takes on a call with a set in the place of its first open argument.
    pub(super) fn call_with(
        &mut self,
        function: Ty,
        call: Ty,
        argument: Ty,
        reason: Reason,
    ) -> Result<(), Stop> {
        let mut items = self.store.list(call);
        let count = items.len() - 1;
        if let Some(open) = items.iter_mut().find(|it| self.store.has(**it, Has::UNKNOWN)) {
            *open = argument;
        }
        if !items[..count].iter().any(|&it| self.store.has(it, Has::UNKNOWN)) {
            let result = std::mem::replace(&mut items[count], self.hole());
            if let Some(least) = self.least_result(function, &items)? {
                return self.compare(least, result, reason);
            }
            items[count] = result;
        }
        let call = self.store.with_items(call, &items);
        // An argument with unknowns of its own could lead back to this call, so the goal is noted.
        if self.store.has(argument, Has::UNKNOWN) || !self.call(function, call, reason)? {
            let goal = self.store.meet(function, !call);
            self.goal(goal, reason)?;
        }
        Ok(())
    }

    /// Requires the calls into one of whose arguments nothing has flowed.
    pub(super) fn finish_calls(&mut self) -> Result<(), Stop> {
        while let Some(watch) = self.calls.unread.as_mut().and_then(Vec::pop) {
            let watch = *self.bounds.watch(watch);
            let Then::Call { function, call } = watch.then else { continue };
            if !self.bounds.passes(self.store, &watch) {
                self.call_with(function, call, Ty::EMPTY, watch.reason)?;
                self.work()?;
            }
        }
        self.calls.unread = None;
        Ok(())
    }

    fn hole(&mut self) -> Ty {
        *self.calls.hole.get_or_insert_with(|| self.store.unknown(self.scopes.next_number(), 0))
    }

    /// `items` are the known arguments, and then the hole.
    fn least_result(&mut self, function: Ty, items: &[Ty]) -> Result<Option<Ty>, Unknown> {
        let call = self.store.atom(Kind::Arrow, 0, items);
        if let Some(&known) = self.calls.results.get(&(function, call)) {
            return Ok(known);
        }
        let goal = self.store.meet(function, !call);
        let least = self.store.least_solution(goal, items[items.len() - 1])?;
        self.calls.results.insert((function, call), least);
        Ok(least)
    }
}

impl Store {
    /// The least value of the only unknown of a goal, if the goal comes down to lower bounds.
    fn least_solution(&mut self, goal: Ty, unknown: Ty) -> Result<Option<Ty>, Unknown> {
        let (mut pending, mut seen, mut lowers) = (vec![goal], ShortMap::default(), List::new());
        'goals: while let Some(goal) = pending.pop() {
            self.tick(0)?;
            if !self.has(goal, Has::UNKNOWN) {
                if !self.is_empty(goal)? {
                    return Ok(None);
                }
            } else if self.has(goal, Has::OUTER_UNKNOWN) {
                lowers.push(self.cofactor(goal, unknown, Ty::EMPTY));
            } else if seen.insert(goal, ()) {
                let (mut ways, goals) = match self.rule(goal)? {
                    Rule::All { goals, shortcuts } => (shortcuts, Some(goals)),
                    Rule::Any(ways) => (ways, None),
                };
                for &way in &ways {
                    if !self.has(way, Has::UNKNOWN) && self.is_empty(way)? {
                        continue 'goals;
                    }
                }
                ways.retain(|way| self.has(*way, Has::UNKNOWN));
                match goals {
                    Some(goals) => pending.extend(goals.into_iter().rev()),
                    None if ways.len() == 1 => pending.extend(ways),
                    None => return Ok(None),
                }
            }
        }
        Ok(Some(self.indexed_or(lowers)))
    }
}
