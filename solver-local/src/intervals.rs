//! Constraint generation (Pierce and Turner, sections 3.3 and 3.4): from `S <: T`, with unknowns
//! on one side, to the weakest interval for each unknown.
//!
//! Two types are equal when each is below the other. So a variable below `Bot` equals `Bot`. The bounds
//! of type parameters must be more than equal: Kernel F<: asks for the very same type.

use solver_core::util::{Map, Set, deep};
use solver_core::{
    Cause, Direction, Features, Misfit, Refutation, Step, Term, Terms, Variance, View,
};
use solver_structural::Lattice;

/// The types that an unknown can be.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub(crate) lower: Term,
    pub(crate) upper: Term,
    /// The type that an invariant place has asked for, to name if another asks for a different one.
    exactly: Option<Term>,
    /// The very type that a place in the bound of a type parameter has asked for.
    pub(crate) identical: Option<Term>,
    /// The constraints that raised the lower end, and those that lowered the upper.
    reasons: [Vec<u32>; 2],
}

impl Default for Interval {
    fn default() -> Self {
        Interval {
            lower: Term::BOT,
            upper: Term::TOP,
            exactly: None,
            identical: None,
            reasons: Default::default(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Below,
    Equal,
    Identical,
}

#[derive(Default)]
pub(crate) struct Intervals {
    of: Map<Term, Interval>,
    done: Set<(Goal, Term, Term)>,
}

type Outcome = Result<(), Box<Refutation>>;

impl Intervals {
    pub(crate) fn take(&mut self, unknown: Term) -> Interval {
        self.of.remove(&unknown).unwrap_or_default()
    }

    /// Narrows the intervals so that `sub <: sup`, for the constraint with this index. The outcome
    /// means nothing if the lattice's budget has ended.
    pub(crate) fn constrain(
        &mut self,
        terms: &mut Terms,
        lattice: &mut Lattice,
        constraint: u32,
        sub: Term,
        sup: Term,
    ) -> Outcome {
        lattice.context = Default::default();
        Generator { intervals: self, terms, lattice, constraint, place: Vec::new() }.relate(
            Goal::Below,
            sub,
            sup,
        )
    }
}

struct Generator<'a> {
    intervals: &'a mut Intervals,
    terms: &'a mut Terms,
    lattice: &'a mut Lattice,
    constraint: u32,
    place: Vec<Step>,
}

impl Generator<'_> {
    fn fail(&mut self, mut cause: Cause, mut suspects: Vec<u32>) -> Outcome {
        match &mut cause {
            Cause::Flow { sub: a, sup: b } | Cause::Different { left: a, right: b } => {
                [*a, *b] = [*a, *b].map(|term| self.lattice.context.open(self.terms, term));
            }
            _ => {}
        }
        suspects.push(self.constraint);
        let mut refutation = Refutation::new(cause, suspects);
        refutation.place = std::mem::take(&mut self.place);
        Err(Box::new(refutation))
    }

    fn has_unknowns(&self, term: Term) -> bool {
        self.terms.features(term).contains(Features::EXISTS)
    }

    fn are_equal(&mut self, a: Term, b: Term) -> bool {
        self.lattice.is_below(self.terms, a, b) && self.lattice.is_below(self.terms, b, a)
    }

    fn relate(&mut self, goal: Goal, left: Term, right: Term) -> Outcome {
        if left == right || !self.lattice.spend(self.terms) {
            return Ok(());
        }
        let ([left, right], is_closed) = self.lattice.context.meet(self.terms, [left, right]);
        if is_closed && !self.has_unknowns(left) && !self.has_unknowns(right) {
            let holds = match goal {
                Goal::Below => self.lattice.is_below(self.terms, left, right),
                Goal::Equal => self.are_equal(left, right),
                Goal::Identical => left == right,
            };
            // If it fails, the rules go on to find the place.
            if holds {
                return Ok(());
            }
        }
        if is_closed
            && self.terms.same_head(left, right)
            && !self.intervals.done.insert((goal, left, right))
        {
            return Ok(());
        }
        deep(|| match goal {
            Goal::Below => self.below(left, right),
            Goal::Equal | Goal::Identical => self.equal(goal, left, right),
        })
    }

    fn below(&mut self, sub: Term, sup: Term) -> Outcome {
        let bound =
            sub.as_var().and_then(|var| self.terms.bound(var)).filter(|&bound| bound != Term::TOP);
        match bound {
            _ if sup == Term::TOP || sub == Term::BOT => Ok(()),
            _ if self.terms.is_unknown(sub) => self.bound(sub, sup, Direction::Down),
            _ if self.terms.is_unknown(sup) => self.bound(sup, sub, Direction::Up),
            Some(bound) if sup.as_var().is_none() => self.relate(Goal::Below, bound, sup),
            _ => self.parts(Goal::Below, sub, sup),
        }
    }

    fn equal(&mut self, goal: Goal, left: Term, right: Term) -> Outcome {
        if self.terms.is_unknown(left) {
            self.pin(goal, left, right)
        } else if self.terms.is_unknown(right) {
            self.pin(goal, right, left)
        } else if self.terms.paired_parts(left, right).is_some() {
            self.parts(goal, left, right)
        } else {
            self.fail(Cause::Different { left, right }, Vec::new())
        }
    }

    fn parts(&mut self, goal: Goal, sub: Term, sup: Term) -> Outcome {
        let pairs = match self.terms.decompose(sub, sup) {
            Ok(pairs) => pairs,
            Err(misfit) => {
                let [sub, sup] = [sub, sup].map(|side| self.lattice.context.open(self.terms, side));
                let cause = match (misfit, self.terms.view(sub)) {
                    (Misfit::Label(label), View::Record(..)) => {
                        Cause::MissingField { record: sub, label }
                    }
                    (Misfit::Label(tag), _) => Cause::UnhandledTag { variant: sup, tag },
                    _ => Cause::Flow { sub, sup },
                };
                return self.fail(cause, Vec::new());
            }
        };
        // Once the bounds are identical, those of the side without unknowns serve for both.
        let known = if self.has_unknowns(sub) { sup } else { sub };
        let (head, depth) = (self.terms.head(sup), self.lattice.context.depth());
        for (at, pair) in pairs.into_iter().enumerate() {
            self.place.extend(head.map(|head| head.step(pair.key)));
            match (goal, pair.variance) {
                _ if goal == Goal::Identical || self.terms.is_bound_at(sup, at) => {
                    self.relate(Goal::Identical, pair.lower, pair.upper)?
                }
                (Goal::Below, Variance::Covariant) => self.relate(goal, pair.lower, pair.upper)?,
                (Goal::Below, Variance::Contravariant) => {
                    self.relate(goal, pair.upper, pair.lower)?
                }
                _ => self.relate(Goal::Equal, pair.lower, pair.upper)?,
            }
            self.place.pop();
            self.lattice.context.pass(self.terms, known, at);
        }
        self.lattice.context.leave(depth);
        Ok(())
    }

    /// Makes an unknown equal or identical to a type.
    fn pin(&mut self, goal: Goal, unknown: Term, written: Term) -> Outcome {
        let (written, scope) =
            (self.lattice.context.open(self.terms, written), self.terms.scope(unknown));
        let visible = self.lattice.eliminate(self.terms, written, scope, Direction::Down);
        let Some(value) = visible.filter(|&value| {
            value == written || goal == Goal::Equal && self.are_equal(value, written)
        }) else {
            let variables = self.terms.variables_in(&[written]).into_iter().map(Term::from);
            let universal = variables.max_by_key(|&var| self.terms.scope(var)).unwrap_or(written);
            return self.fail(Cause::Escape { universal, unknown }, Vec::new());
        };
        let interval = self.intervals.of.entry(unknown).or_default();
        interval.reasons[Direction::Up as usize].push(self.constraint);
        if goal == Goal::Identical
            && let Some(other) = interval.identical.replace(value).filter(|&other| other != value)
        {
            return self.differ(unknown, other, value);
        }
        let Some(other) = interval.exactly.replace(value) else {
            self.bound(unknown, value, Direction::Up)?;
            return self.bound(unknown, value, Direction::Down);
        };
        if self.are_equal(other, value) { Ok(()) } else { self.differ(unknown, other, value) }
    }

    fn differ(&mut self, unknown: Term, left: Term, right: Term) -> Outcome {
        let suspects = self.intervals.take(unknown).reasons.concat();
        self.fail(Cause::Different { left, right }, suspects)
    }

    /// Moves one end of an unknown's interval, after eliminating the variables that it cannot see.
    fn bound(&mut self, unknown: Term, written: Term, push: Direction) -> Outcome {
        let (written, scope) =
            (self.lattice.context.open(self.terms, written), self.terms.scope(unknown));
        let interval = self.intervals.of.entry(unknown).or_default();
        let (end, _) = push.orient(&mut interval.lower, &mut interval.upper);
        let visible = self.lattice.eliminate(self.terms, written, scope, push);
        let moved =
            visible.and_then(|visible| self.lattice.combine(self.terms, *end, visible, push));
        match moved {
            Some(moved) if moved != *end => *end = moved,
            _ => return Ok(()),
        }
        interval.reasons[push as usize].push(self.constraint);
        if self.lattice.is_below(self.terms, interval.lower, interval.upper) {
            return Ok(());
        }
        let cause = Cause::Flow { sub: interval.lower, sup: interval.upper };
        let suspects = interval.reasons.concat();
        self.fail(cause, suspects)
    }
}

#[cfg(test)]
mod tests {
    use solver_core::Theory;

    use super::*;

    fn interval(
        terms: &mut Terms,
        unknown: Term,
        sub: Term,
        sup: Term,
    ) -> Result<[Term; 2], Cause> {
        let (mut intervals, mut lattice) = (Intervals::default(), Lattice::new(true, true));
        intervals
            .constrain(terms, &mut lattice, 0, sub, sup)
            .map_err(|refutation| refutation.cause)?;
        let Interval { lower, upper, .. } = intervals.take(unknown);
        Ok([lower, upper])
    }

    #[test]
    fn a_parameter_gives_a_lower_end_and_a_result_an_upper() {
        let mut terms = Terms::new(Theory::builder().subtype("Int", "Real").build().unwrap());
        let (x, [int, real]) = (terms.var(), ["Int", "Real"].map(|name| terms.base(name).unwrap()));
        let (sub, sup) = (terms.function(x, x), terms.function(int, real));
        assert_eq!(interval(&mut terms, x, sub, sup), Ok([int, real]));
    }

    #[test]
    fn a_hidden_variable_is_promoted_but_cannot_be_matched_unless_it_is_bot() {
        let theory = Theory::builder().constructor("Ref", &[Variance::Invariant]).build().unwrap();
        let (reference, mut terms) = (theory.constructor("Ref").unwrap(), Terms::new(theory));
        let (x, int) = (terms.var(), terms.base("Int").unwrap());
        let (g, z) = (terms.forall(Some(int)), terms.forall(Some(Term::BOT)));
        let [of_x, of_g, of_z] = [x, g, z].map(|inner| terms.app(reference, &[inner]).unwrap());
        assert_eq!(interval(&mut terms, x, g, x), Ok([int, Term::TOP]));
        assert_eq!(
            interval(&mut terms, x, of_g, of_x),
            Err(Cause::Escape { universal: g, unknown: x })
        );
        assert_eq!(interval(&mut terms, x, of_z, of_x), Ok([Term::BOT; 2]));
    }
}
