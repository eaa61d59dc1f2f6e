//! The value of a term under a model.

use smallvec::SmallVec;
use solver_core::util::deep;
use solver_core::{Base, Direction, Features, Knots, Model, Term, TermTable, Terms, View};

use super::bounds::BaseBounds;

pub(super) struct Values<'a> {
    model: &'a Model,
    /// For each compound term of the problem, once it is known.
    known: TermTable<Term>,
    bounds: BaseBounds,
    knots: Knots,
}

impl<'a> Values<'a> {
    pub(super) fn new(terms: &Terms, model: &'a Model, constraints: usize) -> Self {
        let known = TermTable::new(terms, constraints);
        Values { model, known, bounds: BaseBounds::default(), knots: Knots::default() }
    }

    /// A term without unknowns, meets or joins. `None` if one of those has no value.
    #[inline]
    pub(super) fn of(&mut self, terms: &mut Terms, term: Term) -> Option<Term> {
        let value = self.evaluate(terms, term);
        self.knots.finish(terms);
        (!terms.features(value).contains(Features::INVALID)).then_some(value)
    }

    fn evaluate(&mut self, terms: &mut Terms, term: Term) -> Term {
        if !terms.features(term).intersects(Features::EXISTS | Features::MEETS_AND_JOINS) {
            return term;
        }
        if term.as_compound().is_none() {
            return self.model.get(term).unwrap_or(Term::INVALID);
        }
        if let Some(value) = self.known.get(term) {
            return value;
        }
        let value = match terms.view(term) {
            View::Join(_) => self.bound_of_bases(terms, term, Direction::Up),
            View::Meet(_) => self.bound_of_bases(terms, term, Direction::Down),
            View::Rec(body) => {
                let knot = self.knots.open(terms);
                self.known.insert(term, knot);
                let body = deep(|| self.evaluate(terms, body));
                self.knots.tie(terms, knot, body);
                Some(knot)
            }
            _ => Some(terms.map_parts(term, |terms, _, part| self.evaluate(terms, part))),
        };
        let value = value.unwrap_or(Term::INVALID);
        self.known.insert(term, value);
        value
    }

    /// The least upper or greatest lower bound of a term's operands, which must be bases.
    fn bound_of_bases(&mut self, terms: &mut Terms, term: Term, way: Direction) -> Option<Term> {
        let mut bases: SmallVec<[Base; 4]> = SmallVec::new();
        for at in 0..terms.parts(term).len() {
            let operand = deep(|| self.evaluate(terms, terms.parts(term)[at]));
            bases.push(terms.unfold(operand).as_base()?);
        }
        self.bounds.of(terms.theory().order(), &bases, way).map(Term::from)
    }
}
