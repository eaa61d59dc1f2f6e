//! Keeping a universal variable out of the bounds of an unknown to its left.

use solver_core::Direction;
use solver_core::util::Map;

use super::{Aim, Reason, Tally, Why};
use crate::store::{Facts, Has, Kind, List, Mapping, Rewriter, Store, Ty};

/// Where a bound is kept free of the variables that its unknown cannot see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scoping {
    Nowhere,
    /// That loses no solution, but a model may be out of scope.
    Outermost,
    /// Every model is in scope, but some may be lost.
    Everywhere,
}

#[derive(Debug)]
pub(super) struct Scopes {
    scoping: Scoping,
    /// (universal variable, unknown) for each bound that was widened where it loses nothing.
    pub(super) escapes: Vec<(Ty, Ty)>,
    /// For a set and a scope: a wider set within that scope, and the goals that make it wider.
    widened: Map<(Ty, u32), (Ty, List)>,
    stand_ins: StandIns,
}

/// Unknowns of an outer scope that lie above or below those of an inner one.
#[derive(Debug)]
struct StandIns {
    known: Map<(Ty, u32, Direction), Ty>,
    next_number: usize,
}

impl Scopes {
    /// The number for an unknown that is not the problem's own.
    pub(super) fn next_number(&mut self) -> usize {
        self.stand_ins.next_number += 1;
        self.stand_ins.next_number - 1
    }

    pub(super) fn new(scoping: Scoping, variables: usize) -> Self {
        let stand_ins = StandIns { known: Map::default(), next_number: variables };
        Scopes { scoping, escapes: Vec::new(), widened: Map::default(), stand_ins }
    }
}

struct Widening<'a> {
    scope: u32,
    /// Without these, an unknown is widened as a universal variable is.
    stand_ins: Option<&'a mut StandIns>,
    goals: List,
}

impl Mapping for Widening<'_> {
    const HAS_DIRECTION: bool = true;

    fn touches(&self, facts: Facts) -> bool {
        facts.scope > self.scope
    }

    fn after(&self, facts: Facts) -> Facts {
        Facts { scope: self.scope, ..facts }
    }

    fn image(&mut self, store: &mut Store, variable: Ty, direction: Direction) -> Option<Ty> {
        let is_unknown = store.kind(variable) == Kind::Unknown;
        let Some(StandIns { known, next_number }) =
            self.stand_ins.as_deref_mut().filter(|_| is_unknown)
        else {
            let bound = store.items(variable).first().copied().unwrap_or(Ty::FULL);
            return Some(if direction == Direction::Up { bound } else { Ty::EMPTY });
        };
        let stand_in = *known.entry((variable, self.scope, direction)).or_insert_with(|| {
            *next_number += 1;
            store.unknown(*next_number - 1, self.scope)
        });
        let (sub, sup) = direction.orient(variable, stand_in);
        self.goals.push(store.meet(sub, !sup));
        Some(stand_in)
    }
}

impl Tally<'_> {
    /// For the goal `literal & set`, where the set is out of the scope of that unknown or its
    /// complement: requires goals that imply it instead, unless the scoping lets it be.
    #[cold]
    pub(super) fn confine(&mut self, literal: Ty, set: Ty, mut reason: Reason) -> bool {
        let scope = self.store.scope(literal);
        let mut latest = None;
        self.store.for_each_literal(set, Has::RIGID, |it| {
            latest = latest.max(Some((self.store.detail(it), it.plain())));
        });
        let rigid = latest.map(|it| it.1).filter(|&rigid| self.store.scope(rigid) > scope);
        let wider = match (self.scopes.scoping, rigid) {
            (Scoping::Nowhere, _) | (Scoping::Outermost, None) => return false,
            (_, Some(rigid)) => {
                reason = self.reason(Why::Widened(reason, self.scopes.escapes.len() as u32));
                self.scopes.escapes.push((rigid, literal.plain()));
                let [inside, outside] =
                    [Ty::FULL, Ty::EMPTY].map(|it| self.store.cofactor(set, rigid, it));
                List::from_slice(&[self.store.meet(inside, self.store.items(rigid)[0]), outside])
            }
            (Scoping::Everywhere, None) => List::from_slice(&[self.widen(set, scope, reason)]),
        };
        for set in wider {
            let goal = self.store.meet(set, literal);
            self.require(&[goal], reason);
        }
        true
    }

    fn widen(&mut self, set: Ty, scope: u32, reason: Reason) -> Ty {
        let Scopes { widened, stand_ins, .. } = &mut self.scopes;
        let entry = widened.entry((set, scope)).or_insert_with(|| {
            // A solution's bounds are shown, so they can mention only the problem's own unknowns.
            let stand_ins = (self.aim == Aim::Model).then_some(stand_ins);
            let mut rewriter = Rewriter::new(Widening { scope, stand_ins, goals: List::new() });
            (rewriter.rewrite(self.store, set, Direction::Up), rewriter.mapping.goals)
        });
        let (wider, goals) = entry.clone();
        self.require(&goals, reason);
        wider
    }
}
