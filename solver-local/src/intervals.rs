//! Constraint generation (Pierce and Turner, sections 3.3 and 3.4): from `S <: T`, with unknowns
//! on one side, to the weakest interval for each unknown.

use solver_core::util::{Map, Set, deep};
use solver_core::{
    Cause, Direction, Features, Lattice, Refutation, Step, Term, Terms, Variance, View,
};

/// The types that an unknown can be.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub(crate) lower: Term,
    pub(crate) upper: Term,
    /// Set by an invariant place. It is more than equal bounds: two types that differ in
    /// variables bounded by `Bot` can lie below each other.
    pub(crate) exactly: Option<Term>,
    /// The tags of the constraints that moved each bound.
    reasons: [Vec<u32>; 2],
}

impl Default for Interval {
    fn default() -> Self {
        Interval { lower: Term::BOT, upper: Term::TOP, exactly: None, reasons: Default::default() }
    }
}

#[derive(Default)]
pub(crate) struct Intervals {
    of: Map<Term, Interval>,
    done: Set<(Term, Term, bool)>,
}

type Outcome = Result<(), Box<Refutation>>;

impl Intervals {
    pub(crate) fn take(&mut self, unknown: Term) -> Interval {
        self.of.remove(&unknown).unwrap_or_default()
    }

    /// Narrows the intervals so that `sub <: sup`. A refutation's suspects are tags.
    pub(crate) fn constrain(
        &mut self,
        terms: &mut Terms,
        lattice: &mut Lattice,
        tag: u32,
        sub: Term,
        sup: Term,
    ) -> Outcome {
        Generator { intervals: self, terms, lattice, tag, place: Vec::new() }.below(sub, sup)
    }
}

struct Generator<'a> {
    intervals: &'a mut Intervals,
    terms: &'a mut Terms,
    lattice: &'a mut Lattice,
    tag: u32,
    place: Vec<Step>,
}

impl Generator<'_> {
    fn fail(&mut self, cause: Cause, mut suspects: Vec<u32>) -> Outcome {
        suspects.push(self.tag);
        let mut refutation = Refutation::new(cause, suspects);
        refutation.place = std::mem::take(&mut self.place);
        Err(Box::new(refutation))
    }

    fn below(&mut self, sub: Term, sup: Term) -> Outcome {
        let known =
            !(self.terms.features(sub) | self.terms.features(sup)).contains(Features::EXISTS);
        let bound =
            sub.as_var().and_then(|var| self.terms.bound(var)).filter(|&bound| bound != Term::TOP);
        match bound {
            _ if sup == Term::TOP || sub == Term::BOT => Ok(()),
            _ if known && self.lattice.is_below(self.terms, sub, sup) => Ok(()),
            _ if self.terms.is_unknown(sub) => self.bound(sub, sup, Direction::Down),
            _ if self.terms.is_unknown(sup) => self.bound(sup, sub, Direction::Up),
            Some(bound) if sup.as_var().is_none() => deep(|| self.below(bound, sup)),
            _ if self.terms.same_head(sub, sup) => self.parts(sub, sup, false),
            _ => self.fail(Cause::Flow { sub, sup }, Vec::new()),
        }
    }

    /// The matching relation: makes two types identical. It opens no binder, and so an unknown
    /// cannot take a type that mentions one.
    fn identical(&mut self, left: Term, right: Term) -> Outcome {
        let (unknown, value) =
            if self.terms.is_unknown(left) { (left, right) } else { (right, left) };
        if left == right {
            return Ok(());
        }
        if !self.terms.is_unknown(unknown) {
            let alike = self.terms.paired_parts(left, right).is_some();
            return if alike {
                self.parts(left, right, true)
            } else {
                self.fail(Cause::Different { left, right }, Vec::new())
            };
        }
        if !self.terms.is_closed(value) || self.terms.scope(value) > self.terms.scope(unknown) {
            let hidden = self
                .terms
                .variables_in(&[value])
                .into_iter()
                .map(Term::from)
                .max_by_key(|&var| self.terms.scope(var));
            return self.fail(
                Cause::Escape {
                    universal: hidden.filter(|_| self.terms.is_closed(value)).unwrap_or(value),
                    unknown,
                },
                Vec::new(),
            );
        }
        let interval = self.intervals.of.entry(unknown).or_default();
        if let Some(other) = interval.exactly.replace(value).filter(|&other| other != value) {
            let suspects = interval.reasons.concat();
            return self.fail(Cause::Different { left: other, right: value }, suspects);
        }
        interval.reasons[0].push(self.tag);
        self.bound(unknown, value, Direction::Up)?;
        self.bound(unknown, value, Direction::Down)
    }

    fn parts(&mut self, sub: Term, sup: Term, identical: bool) -> Outcome {
        if !self.intervals.done.insert((sub, sup, identical)) {
            return Ok(());
        }
        let bounds = match self.terms.view(sup) {
            View::Function(function) if !identical => function.bounds.len(),
            _ => 0,
        };
        // Once the bounds are identical, those of the side without unknowns serve for both.
        let known = if self.terms.features(sub).contains(Features::EXISTS) { sup } else { sub };
        let binders = if bounds > 0 { self.terms.binders_for(known) } else { Vec::new() };
        for at in 0..self.terms.parts(sup).len() {
            let Some((low, high)) =
                self.terms.opened_pair(sub, sup, at, if at < bounds { &[] } else { &binders })
            else {
                let label = self.terms.fields(sup)[at].0;
                return self.fail(Cause::MissingField { record: sub, label }, Vec::new());
            };
            self.place.push(self.terms.step(sup, at));
            deep(|| match self.terms.variance(sup, at) {
                Variance::Covariant if !identical => self.below(low, high),
                Variance::Contravariant if !identical => self.below(high, low),
                _ => self.identical(low, high),
            })?;
            self.place.pop();
        }
        Ok(())
    }

    /// Moves one end of an unknown's interval, after eliminating the variables that it cannot see.
    fn bound(&mut self, unknown: Term, written: Term, push: Direction) -> Outcome {
        let scope = self.terms.scope(unknown);
        let interval = self.intervals.of.entry(unknown).or_default();
        let (end, _) = push.orient(&mut interval.lower, &mut interval.upper);
        let visible = self.lattice.eliminate(self.terms, written, scope, push);
        let moved = visible
            .and_then(|visible| self.lattice.combine(self.terms, *end, visible, push))
            .unwrap_or(*end);
        if std::mem::replace(end, moved) == moved {
            return Ok(());
        }
        interval.reasons[push as usize].push(self.tag);
        if self.lattice.is_below(self.terms, interval.lower, interval.upper) {
            return Ok(());
        }
        let (cause, suspects) =
            (Cause::Flow { sub: interval.lower, sup: interval.upper }, interval.reasons.concat());
        self.fail(cause, suspects)
    }
}
