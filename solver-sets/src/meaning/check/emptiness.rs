//! Whether two sets have a value in common, as far as "all of" and "not" decide that.
//!
//! A goal that recurs holds, since a smallest common value would have a smaller one inside it.
//! Every rule gets easier when more is assumed, so a goal that fails has failed for good.

use std::cmp::Reverse;

use solver_core::Unknown;
use solver_core::util::{ShortMap, deep};

use super::Checker;
use super::formulas::{Kind, Set, Sets, WIDE};

pub(super) type Verdict = Result<bool, Unknown>;

/// How hard a goal is tried. Only a `Full` failure says that there is a common value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Effort {
    /// Each member of a union, and one part of an intersection: a number of goals that is at most
    /// the product of the sizes.
    Plain,
    Full,
}

pub(super) type Goal = (Set, Set, Effort);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    Open,
    /// Open, and something rests on it.
    Assumed,
    Holds,
    Fails,
}

/// An intersection, sorted by what its parts are.
#[derive(Clone, Debug, Default)]
struct Case {
    inside: Sets,
    /// The atoms whose complements are parts.
    outside: Sets,
    unions: Sets,
    /// Wide intersections, of which only a few parts will matter once an atom is inside.
    closed: Sets,
}

impl Checker<'_> {
    pub(super) fn is_below(&mut self, sub: Set, sup: Set) -> Verdict {
        self.are_disjoint(sub, !sup)
    }

    pub(super) fn is_empty(&mut self, set: Set) -> Verdict {
        self.are_disjoint(set, Set::EVERYTHING)
    }

    pub(super) fn are_disjoint(&mut self, a: Set, b: Set) -> Verdict {
        self.decide(a, b, Effort::Full)
    }

    fn decide(&mut self, a: Set, b: Set, effort: Effort) -> Verdict {
        let (a, b) = (self.sets.unfold(a), self.sets.unfold(b));
        if a == Set::NOTHING || b == Set::NOTHING || self.has_part(a, !b) || self.has_part(b, !a) {
            return Ok(true);
        }
        if let Some(verdict) = self.by_the_order(a, b).or_else(|| self.by_the_order(b, a)) {
            return Ok(verdict);
        }
        let goal = (a.min(b), a.max(b), effort);
        if let Some(standing) = self.goals.get_mut(&goal) {
            if *standing == Standing::Open {
                *standing = Standing::Assumed;
            }
            return Ok(*standing != Standing::Fails);
        }
        self.goals.insert(goal, Standing::Open);
        let mark = self.proved.len();
        let holds = self.nested(|checker| checker.by_the_rules(a, b, effort))?;
        if holds {
            self.goals.insert(goal, Standing::Holds);
            self.proved.push(goal);
        } else if self.goals.insert(goal, Standing::Fails) == Some(Standing::Assumed) {
            self.proved.drain(mark..).for_each(|doubted| _ = self.goals.remove(&doubted));
        }
        Ok(holds)
    }

    /// One level of a recursion, within the budget.
    pub(super) fn nested<R>(
        &mut self,
        level: impl FnOnce(&mut Self) -> Result<R, Unknown>,
    ) -> Result<R, Unknown> {
        self.meter.hold(self.bytes(), "checking the model")?;
        self.depth += 1;
        let outcome = deep(|| level(self));
        self.depth -= 1;
        outcome
    }

    /// Whether `whole` is `part`, or is written as an intersection with it.
    fn has_part(&self, whole: Set, part: Set) -> bool {
        let lists = |whole: Set| {
            self.sets.is_union(!whole) && self.sets.parts(whole).binary_search(&part).is_ok()
        };
        let is_narrow = self.sets.is_intersection(whole) && self.sets.parts(whole).len() <= WIDE;
        whole == part
            || lists(whole)
            || self.flattened.0 == whole && self.flattened.1.binary_search(&part).is_ok()
            || is_narrow && self.sets.parts(whole).iter().any(|&it| lists(it))
    }

    fn by_the_rules(&mut self, a: Set, b: Set, effort: Effort) -> Verdict {
        // (A | B) & C is empty if A & C and B & C are.
        let unions = [(a, b), (b, a)].into_iter().filter(|pair| self.sets.is_union(pair.0));
        if let Some((union, other)) = unions.min_by_key(|pair| self.sets.parts(pair.0).len()) {
            for &part in self.parts_that_matter(union, &[other]).iter() {
                if !self.decide(!part, other, effort)? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        if effort == Effort::Full && self.without_its_many_unions(a, b)? {
            return Ok(true);
        }
        // A & B & C is empty if A & C is.
        let mut are_atoms = true;
        for (whole, other) in [(a, b), (b, a)] {
            if self.sets.is_intersection(whole) && whole != Set::EVERYTHING {
                are_atoms = false;
                let parts = self.parts_that_matter(whole, &[other]);
                if parts.iter().any(|&part| self.has_part(other, !part)) {
                    return Ok(true);
                }
                for &part in parts.iter() {
                    if self.decide(part, other, Effort::Plain)? {
                        return Ok(true);
                    }
                }
                break;
            }
        }
        Ok((are_atoms || effort == Effort::Full)
            && self.by_cases(Case::default(), &[a, b], None)?)
    }

    /// Whether an intersection of many unions is empty with no look inside any of them. That costs
    /// far less than trying each.
    fn without_its_many_unions(&mut self, a: Set, b: Set) -> Verdict {
        let is_large = |whole: Set| {
            let parts = self.sets.parts(whole);
            self.sets.is_intersection(whole)
                && (parts.len() > WIDE || parts.iter().any(|&it| self.sets.is_intersection(it)))
        };
        let Some((whole, other)) = [(a, b), (b, a)].into_iter().find(|pair| is_large(pair.0))
        else {
            return Ok(false);
        };
        self.flatten(whole);
        if self.has_part(whole, !other) {
            return Ok(true);
        }
        let mut case = Case::default();
        self.extend(&mut case, &[a, b]);
        Ok(case.unions.len() > WIDE && self.atoms_are_disjoint(&case.inside, &case.outside)?)
    }

    /// Lets [`has_part`](Self::has_part) see to any depth of one intersection. The next goals are
    /// likely to be about the same one.
    fn flatten(&mut self, whole: Set) {
        if self.flattened.0 == whole {
            return;
        }
        let (mut parts, mut opened) = (Vec::new(), ShortMap::default());
        let mut pending = vec![whole];
        while let Some(set) = pending.pop() {
            parts.push(set);
            if self.sets.is_intersection(set) && opened.insert(set, ()) {
                pending.extend_from_slice(self.sets.parts(set));
            }
        }
        parts.sort_unstable();
        self.flattened = (whole, parts);
    }

    /// Whether a case is empty once it has `more` parts, which are a member of the union `split`.
    fn by_cases(&mut self, mut case: Case, more: &[Set], split: Option<Set>) -> Verdict {
        self.extend(&mut case, more);
        if self.atoms_are_disjoint(&case.inside, &case.outside)? {
            // Most unions have no bearing on a goal. Trying first the one that last ended a case
            // keeps those from multiplying the work.
            self.cases_ended += 1;
            self.last_ended.extend(split.map(|union| (union, self.cases_ended)));
            return Ok(true);
        }
        let promise = |&at: &usize| {
            let union = case.unions[at];
            (self.last_ended.get(&union), Reverse(self.sets.parts(union).len()))
        };
        let Some(best) = (0..case.unions.len()).max_by_key(promise) else { return Ok(false) };
        let union = case.unions.swap_remove(best);
        for &part in self.parts_that_matter(union, &case.inside).iter() {
            if !self.nested(|checker| checker.by_cases(case.clone(), &[!part], Some(union)))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn extend(&mut self, case: &mut Case, more: &[Set]) {
        let (mut pending, mut opened) = (Sets::from_slice(more), ShortMap::default());
        loop {
            while let Some(set) = pending.pop() {
                let set = self.sets.unfold(set);
                if self.sets.is_union(set) {
                    case.unions.push(set);
                } else if set.is_complement() {
                    case.outside.push(!set);
                } else if self.sets.kind(set) != Kind::All {
                    case.inside.push(set);
                } else if opened.insert(set, ()) {
                    match self.sets.parts(set) {
                        parts if parts.len() <= WIDE => pending.extend_from_slice(parts),
                        _ => case.closed.push(set),
                    }
                }
            }
            let is_ready = |&at: &usize| {
                case.unions.is_empty() || !self.awaits_an_atom(case.closed[at], &case.inside)
            };
            let Some(at) = (0..case.closed.len()).find(is_ready) else { return };
            let whole = case.closed.swap_remove(at);
            pending.extend_from_slice(&self.parts_that_matter(whole, &case.inside));
        }
    }
}
