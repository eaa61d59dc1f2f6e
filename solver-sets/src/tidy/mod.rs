//! Simplifying the outermost level of a set, so that nothing is left that is empty or that another
//! part covers. Each step keeps the set the same, and one that would take long is left out.

mod merge;

use solver_core::Unknown;
use solver_core::util::{Set, deep};

use crate::index::Index;
use crate::store::{Has, Kind, List, Shape, Store, Ty, WIDE};

/// One comparison may take so many goals.
const EFFORT: u32 = 1024;
/// An intersection is multiplied out only if that gives at most so many cases.
const MOST_CASES: usize = 32;
/// An intersection with more operands than this keeps them all.
const MOST_OPERANDS: usize = 32;
/// Members of a union are compared in pairs only up to this many.
const MOST_IN_PAIRS: usize = 128;

impl Store {
    /// True only if one set lies within another.
    pub(crate) fn seems_below(&mut self, sub: Ty, sup: Ty) -> Result<bool, Unknown> {
        Ok(self.attempt(EFFORT, |store| store.is_below(sub, sup))? == Some(true))
    }

    /// True only if two sets are the same.
    pub(crate) fn seem_equal(&mut self, a: Ty, b: Ty) -> Result<bool, Unknown> {
        Ok(a == b || self.seems_below(a, b)? && self.seems_below(b, a)?)
    }

    /// A simple form of a set. The parts of its atoms are left as they are.
    #[inline]
    pub(crate) fn tidy(&mut self, set: Ty) -> Result<Ty, Unknown> {
        let is_compound = matches!(self.kind(set), Kind::And | Kind::Wide | Kind::Overloads);
        if !is_compound && (self.has(set.plain(), Has::VALUES) || self.kind(set) == Kind::Unknown) {
            return Ok(set);
        }
        if let Some(tidy) = self.tidy_classes(set) {
            return Ok(tidy);
        }
        if let Some(&known) = self.tidied.get(&set) {
            return Ok(known);
        }
        let tidy = if self.seems_below(set, Ty::EMPTY)? {
            Ty::EMPTY
        } else if !self.has(set, Has::GAPS)
            && self.may_be_full(set)
            && self.seems_below(Ty::FULL, set)?
        {
            Ty::FULL
        } else if is_compound {
            deep(|| self.tidy_compound(set))?
        } else {
            set
        };
        self.tidied.extend([(set, tidy), (tidy, tidy)]);
        Ok(tidy)
    }

    /// There are always other kinds of value than those of some atoms.
    fn may_be_full(&self, set: Ty) -> bool {
        self.shape(set) != Shape::Union || !self.alternatives(set).all(|it| self.has_atom(it))
    }

    /// The usual case, a narrow union of bases that are no interfaces.
    fn tidy_classes(&mut self, set: Ty) -> Option<Ty> {
        let is_plain = |ty: Ty| {
            let class = self.class(ty).filter(|_| self.kind(ty) == Kind::Base && !ty.is_negated());
            class.is_some_and(|class| !self.classes.is_interface(class))
        };
        if self.shape(set) != Shape::Union {
            return None;
        }
        let members = self.alternatives(set);
        if members.len() > MOST_IN_PAIRS || !members.clone().all(is_plain) {
            return None;
        }
        let has_subclasses =
            |&ty: &Ty| self.class(ty).is_some_and(|it| self.classes.has_subclasses(it));
        let parents: List = members.clone().filter(has_subclasses).collect();
        let is_covered =
            |ty: Ty| parents.iter().any(|&parent| parent != ty && self.is_within(ty, parent));
        if !members.clone().any(is_covered) {
            return Some(set);
        }
        let kept = members.filter(|&member| !is_covered(member)).collect();
        Some(self.or(kept))
    }

    fn tidy_compound(&mut self, set: Ty) -> Result<Ty, Unknown> {
        let (mut pending, mut cases) = (vec![self.unwrapped(set)], Vec::new());
        let mut seen = Set::default();
        while let Some(member) = pending.pop() {
            self.tick(0)?;
            if !seen.insert(member) {
                continue;
            }
            match self.shape(member) {
                // A very wide union stays one member, so that all the sets that have it share it.
                Shape::Union
                    if self.kind(member) == Kind::And
                        || self.alternatives(member).len() <= MOST_IN_PAIRS =>
                {
                    pending.extend(self.alternatives(member));
                }
                Shape::Intersection => cases.extend(self.cases_of(member)?),
                _ => cases.push(member),
            }
        }
        cases.sort_unstable();
        let cases = self.tidy_cases(cases)?;
        Ok(self.or(cases.into()))
    }

    /// An intersection as a union of others: multiplied out, unless that makes it longer.
    fn cases_of(&mut self, intersection: Ty) -> Result<Vec<Ty>, Unknown> {
        let unions = self.items(intersection).iter().filter(|&&it| self.shape(it) == Shape::Union);
        if self.items(intersection).len()
            > if unions.count() > 1 { MOST_OPERANDS } else { MOST_IN_PAIRS }
        {
            return Ok(vec![intersection]);
        }
        let whole = self.meet_all(self.list(intersection));
        if self.narrowest_union(whole).is_none() {
            return Ok(vec![whole]);
        }
        let Some(cases) = self.multiply_out(whole) else { return Ok(vec![self.prune(whole)?]) };
        let cases = self.tidy_cases(cases)?;
        if self.shape(whole) == Shape::Union {
            return Ok(cases);
        }
        let factored = self.prune(whole)?;
        let length = cases.iter().map(|&case| self.length(case, 3)).sum::<usize>();
        Ok(if length <= self.length(factored, 3) { cases } else { vec![factored] })
    }

    fn multiply_out(&mut self, intersection: Ty) -> Option<Vec<Ty>> {
        let (mut pending, mut cases, mut splits) = (vec![intersection], Vec::new(), 0);
        while let Some(case) = pending.pop() {
            let Some(union) = self.narrowest_union(case) else {
                cases.extend((case != Ty::EMPTY).then_some(case));
                continue;
            };
            splits += 1;
            let members = List::from_iter(self.alternatives(union));
            if splits > MOST_CASES || members.len() > MOST_IN_PAIRS {
                return None;
            }
            pending.extend(members.iter().rev().map(|&it| self.with_operand(case, union, it)));
        }
        Some(cases)
    }

    /// An intersection whose unions have lost the members that add nothing to it.
    fn prune(&mut self, intersection: Ty) -> Result<Ty, Unknown> {
        let mut operands = List::from_slice(self.operands(&intersection));
        for at in 0..operands.len() {
            if self.shape(operands[at]) != Shape::Union || self.kind(operands[at]) != Kind::And {
                continue;
            }
            let mut members = List::from_iter(self.alternatives(operands[at]));
            for index in (0..members.len().min(MOST_IN_PAIRS)).rev() {
                operands[at] = members.remove(index);
                let (case, others) = (self.and(operands.clone()), self.or(members.clone()));
                if !self.seems_below(case, others)? {
                    members.insert(index, operands[at]);
                }
            }
            operands[at] = self.or(members);
        }
        Ok(self.and(operands))
    }

    /// About how many names it takes to write a set, down to some depth.
    fn length(&self, set: Ty, depth: u32) -> usize {
        let is_named = !matches!(self.kind(set), Kind::And | Kind::Wide | Kind::Overloads);
        let items = if depth == 0 || self.kind(set) == Kind::Rigid { &[] } else { self.items(set) };
        let inner = items.iter().take(MOST_CASES).map(|&item| self.length(item, depth - 1));
        usize::from(is_named || depth == 0) + inner.sum::<usize>()
    }

    /// The members of a union, each as wide as the union lets it be, and none within the others.
    fn tidy_cases(&mut self, all: Vec<Ty>) -> Result<Vec<Ty>, Unknown> {
        let mut cases = Vec::with_capacity(all.len());
        for case in all {
            if !self.seems_below(case, Ty::EMPTY)? {
                cases.push(self.merge_atoms(case));
            }
        }
        let whole = (cases.len() <= WIDE).then(|| self.or(cases[..].into()));
        for case in &mut cases {
            *case = self.widen_within(*case, whole.unwrap_or(*case))?;
        }
        self.drop_covered(&mut cases)?;
        if cases.len() <= MOST_CASES {
            self.merge_tuples(&mut cases);
        }
        Ok(cases)
    }

    /// An intersection without the operands that it does not need to stay within `whole`.
    fn widen_within(&mut self, case: Ty, whole: Ty) -> Result<Ty, Unknown> {
        let mut operands = List::from_slice(self.operands(&case));
        if operands.len() > MOST_OPERANDS {
            return Ok(case);
        }
        // Exclusions are tried first, and variables last.
        operands.sort_by_key(|&it| (self.shape(it) != Shape::Variable, it.is_negated()));
        for at in (0..operands.len()).rev() {
            if operands.len() > 1 {
                let operand = operands.remove(at);
                let wider = self.and(operands.clone());
                if !self.seems_below(wider, whole)? {
                    operands.insert(at, operand);
                }
            }
        }
        Ok(self.and(operands))
    }

    fn drop_covered(&mut self, cases: &mut Vec<Ty>) -> Result<(), Unknown> {
        let mut index = Index::default();
        if cases.len() > WIDE {
            cases.iter().for_each(|&case| index.push(case));
        }
        for at in (0..cases.len()).rev() {
            let case = cases[at];
            let near =
                (cases.len() > WIDE).then(|| index.candidates(self, &[(None, case)])).flatten();
            let near = match near {
                Some(near) if near.len() <= MOST_IN_PAIRS => near,
                None if cases.len() <= MOST_IN_PAIRS => (0..cases.len() as u32).collect(),
                _ => continue,
            };
            let others = near.iter().filter(|&&it| it as usize != at).map(|&it| cases[it as usize]);
            let others = self.or(others.filter(|&other| !self.are_apart(case, other)).collect());
            if others != Ty::EMPTY && self.seems_below(case, others)? {
                cases[at] = Ty::EMPTY;
            }
        }
        cases.retain(|&case| case != Ty::EMPTY);
        Ok(())
    }
}
