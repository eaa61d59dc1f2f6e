//! The alternatives of several choices at once, and taking an inner unknown out of them.

use crate::driver::{Failure, Run};
use crate::language::{Alternative, Constraint, Features, Term, Terms, Var};
use crate::meaning::Comparison;
use crate::types::Substitution;
use crate::util::{Map, Set};

pub(super) type Pair = (Term, Term);

/// One way to meet some choices: inequalities, at a cost.
#[derive(Clone, Debug, Default)]
pub(super) struct Case {
    pub(super) pairs: Vec<Pair>,
    pub(super) cost: u32,
}

impl Case {
    /// With an equation for each two inequalities that make one.
    pub(super) fn as_alternative(&self) -> Alternative {
        let mut constraints = Vec::new();
        for (at, &(sub, sup)) in self.pairs.iter().enumerate() {
            match self.pairs.iter().position(|&other| other == (sup, sub)) {
                None => constraints.push(Constraint::subtype(sub, sup)),
                Some(converse) if converse < at => {}
                Some(_) if sub.as_var().is_some() => constraints.push(Constraint::equal(sub, sup)),
                Some(_) => constraints.push(Constraint::equal(sup, sub)),
            }
        }
        Alternative::new(constraints, self.cost)
    }
}

/// Works on cases by the laws of a preorder alone. A *constant* is a term without variables.
pub(super) struct Reasoner<'a> {
    run: &'a Run<'a>,
    terms: &'a mut Terms,
    /// Whether one constant is below another, if that could be told.
    verdicts: Map<Pair, Option<bool>>,
}

impl<'a> Reasoner<'a> {
    pub(super) fn new(run: &'a Run<'a>, terms: &'a mut Terms) -> Self {
        Reasoner { run, terms, verdicts: Map::default() }
    }

    pub(super) fn terms(&self) -> &Terms {
        self.terms
    }

    /// Whether `sub <: sup`, if both are constants.
    fn verdict(&mut self, sub: Term, sup: Term) -> Option<bool> {
        if (self.terms.features(sub) | self.terms.features(sup)).intersects(Features::VARIABLES) {
            return None;
        }
        *self.verdicts.entry((sub, sup)).or_insert_with(|| {
            let mut has_parts = false;
            match self
                .run
                .shortcuts()
                .compare(self.terms, sub, sup, &mut |_, _, _| has_parts = true)
            {
                Comparison::Clash => return Some(false),
                Comparison::Reduced if !has_parts => return Some(true),
                _ => {}
            }
            match self.run.decide_part(
                self.terms,
                &[Constraint::subtype(sub, sup)],
                &[0],
                None,
                &|_| None,
            ) {
                Ok(_) => Some(true),
                Err(Failure::Unsat(_)) => Some(false),
                Err(_) => None,
            }
        })
    }

    /// Whether one inequality follows from another, which bounds the same term by a tighter constant.
    fn implies(&mut self, given: Pair, wanted: Pair) -> bool {
        given == wanted
            || given.0 == wanted.0 && self.verdict(given.1, wanted.1) == Some(true)
            || given.1 == wanted.1 && self.verdict(wanted.0, given.0) == Some(true)
    }

    /// Whether `wanted` holds wherever `given` does, as far as that is plain to see.
    pub(super) fn entails(&mut self, given: &Case, wanted: &Case) -> bool {
        wanted.pairs.iter().all(|&wanted| given.pairs.iter().any(|&it| self.implies(it, wanted)))
    }

    /// Breaks inequalities down, and drops those that others imply. `None` if they cannot hold.
    pub(super) fn normalise(&mut self, mut pending: Vec<Pair>) -> Option<Vec<Pair>> {
        let (mut seen, mut kept) = (Set::default(), Vec::<Pair>::new());
        pending.reverse();
        while let Some((sub, sup)) = pending.pop() {
            if sub == sup || !seen.insert((sub, sup)) || self.verdict(sub, sup) == Some(true) {
                continue;
            }
            if !self.terms.is_unknown(sub) && !self.terms.is_unknown(sup) {
                let (mut parts, is_false) = (Vec::new(), self.verdict(sub, sup) == Some(false));
                match self
                    .run
                    .shortcuts()
                    .compare(self.terms, sub, sup, &mut |low, high, _| parts.push((low, high)))
                {
                    _ if is_false => return None,
                    Comparison::Clash => return None,
                    Comparison::Opaque => {}
                    Comparison::Reduced => {
                        pending.extend(parts.into_iter().rev());
                        continue;
                    }
                }
            }
            for &(low, high) in &kept {
                if high == sub && self.verdict(low, sup) == Some(false)
                    || low == sup && self.verdict(sub, high) == Some(false)
                {
                    return None;
                }
            }
            if !kept.iter().any(|&other| self.implies(other, (sub, sup))) {
                kept.retain(|&other| !self.implies((sub, sup), other));
                kept.push((sub, sup));
            }
        }
        Some(kept)
    }

    /// Takes out of some inequalities each of the `inner` unknowns that one of its bounds can stand
    /// for. `None` if they cannot hold.
    pub(super) fn eliminate(&mut self, pairs: Vec<Pair>, inner: &[Var]) -> Option<Vec<Pair>> {
        let mut pairs = self.normalise(pairs)?;
        while let Some((var, value)) =
            inner.iter().find_map(|&var| Some((var, self.stand_in(&pairs, var)?)))
        {
            let mut replace = Substitution::default();
            replace.insert(var.into(), value);
            let mut apply = |term: Term| replace.apply(self.terms, term);
            let replaced = pairs.into_iter().map(|(sub, sup)| (apply(sub), apply(sup))).collect();
            pairs = self.normalise(replaced)?;
        }
        Some(pairs)
    }

    /// A type that does for an unknown whenever any does: one that it equals, or else its only bound on
    /// one side, if it is inside no other type.
    fn stand_in(&self, pairs: &[Pair], var: Var) -> Option<Term> {
        let unknown = Term::from(var);
        let lower: Vec<Term> = pairs.iter().filter(|it| it.1 == unknown).map(|it| it.0).collect();
        let upper: Vec<Term> = pairs.iter().filter(|it| it.0 == unknown).map(|it| it.1).collect();
        let is_inside =
            |term: Term| term != unknown && self.terms.variables_in(&[term]).contains(&var);
        let is_usable =
            |it: &Term| self.terms.scope(*it) <= self.terms.scope(unknown) && !is_inside(*it);
        if let Some(&equal) = lower.iter().find(|it| upper.contains(it) && is_usable(it)) {
            return Some(equal);
        }
        let only =
            [lower, upper].into_iter().find(|side| side.len() == 1 && is_usable(&side[0]))?;
        pairs.iter().all(|&(sub, sup)| !is_inside(sub) && !is_inside(sup)).then_some(only[0])
    }
}
