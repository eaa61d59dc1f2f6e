//! Sets of choices that have failed together, and are never made together again.

use smallvec::SmallVec;
use solver_core::util::Map;
use solver_core::{Step, Term};

use super::store::TypeId;

/// An unknown, and the value that was chosen for it.
pub(super) type Decision = (TypeId, TypeId);

/// What a failure rests on, beside the choices and the constraints.
#[derive(Clone, Default)]
pub(super) struct Grounds {
    /// Whether some values were not tried. The failure is then no proof.
    pub(super) is_limited: bool,
    /// A term that would have to be infinite, with the steps that repeat in it.
    pub(super) endless: Option<(Term, Vec<Step>)>,
}

/// Choices that cannot all stand.
#[derive(Clone, Default)]
pub(super) struct Blame {
    /// Their heights in the stack.
    pub(super) levels: Vec<usize>,
    pub(super) grounds: Grounds,
}

impl Blame {
    pub(super) fn add(&mut self, other: Blame) {
        self.levels.extend(other.levels);
        self.grounds.is_limited |= other.grounds.is_limited;
        self.grounds.endless = self.grounds.endless.take().or(other.grounds.endless);
    }
}

#[derive(Default)]
pub(super) struct Nogoods {
    nogoods: Vec<(Vec<Decision>, Grounds)>,
    /// The positions of those that have each decision.
    with: Map<Decision, SmallVec<[usize; 2]>>,
}

impl Nogoods {
    pub(super) fn learn(&mut self, decisions: Vec<Decision>, grounds: Grounds) {
        for &decision in &decisions {
            self.with.entry(decision).or_default().push(self.nogoods.len());
        }
        self.nogoods.push((decisions, grounds));
    }

    /// Why a decision is forbidden, if it would complete a nogood. `levels` has those that stand.
    pub(super) fn against(
        &self,
        decision: Decision,
        levels: &Map<Decision, usize>,
    ) -> Option<Blame> {
        self.with.get(&decision)?.iter().rev().find_map(|&nogood| {
            let (decisions, grounds) = &self.nogoods[nogood];
            let others = decisions.iter().filter(|&&other| other != decision);
            let levels = others.map(|other| levels.get(other).copied()).collect::<Option<_>>()?;
            Some(Blame { levels, grounds: grounds.clone() })
        })
    }
}
