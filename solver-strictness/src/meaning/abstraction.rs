//! Bits as the search for choices sees them.

use solver_core::{
    Abstraction, Comparison, Constraint, Domain, SlotId, Term, TermTable, Terms, Test, Values,
    operands,
};

use super::compare;

const ZERO: Values = 0b01;
const ONE: Values = 0b10;

/// Splitting a join and a meet is quadratic. Past this many tests, the rest is left to the back end.
const MOST_TESTS: usize = 48;

/// The values of the unknowns on any one row of the truth table. Each unknown has a slot.
pub(super) struct Row<'a> {
    terms: &'a Terms,
    slots: TermTable<SlotId>,
    count: usize,
}

impl<'a> Row<'a> {
    pub(super) fn new(terms: &'a Terms, expected: usize) -> Self {
        Row { terms, slots: TermTable::new(terms, expected), count: 0 }
    }

    fn slot(&mut self, term: Term) -> Option<SlotId> {
        if self.terms.is_unknown(term) && self.slots.get(term).is_none() {
            self.slots.insert(term, SlotId::new(self.count));
            self.count += 1;
        }
        self.slots.get(term)
    }

    /// Appends the test of `sub <: sup`, and says whether that is exact.
    fn relate(&mut self, sub: Term, sup: Term, tests: &mut Vec<Test>) -> bool {
        match (self.slot(sub), self.slot(sup), compare(sub, sup)) {
            (_, _, Comparison::Reduced) => {}
            (_, _, Comparison::Clash) => tests.push(Test::Never),
            (Some(sub), Some(sup), _) => tests.push(Test::Below(sub, sup)),
            (None, Some(slot), _) if sub == Term::ONE => tests.push(Test::Within(slot, ONE)),
            (Some(slot), None, _) if sup == Term::ZERO => tests.push(Test::Within(slot, ZERO)),
            _ => return false,
        }
        true
    }
}

impl Abstraction for Row<'_> {
    fn add_tests(&mut self, constraint: &Constraint, tests: &mut Vec<Test>) -> bool {
        let (mut is_exact, mut allowance) = (constraint.goal().is_none(), MOST_TESTS);
        for (sub, sup) in constraint.inequalities() {
            let sups = operands(self.terms, sup, false);
            for sub in operands(self.terms, sub, true) {
                for &sup in &sups {
                    if allowance == 0 {
                        return false;
                    }
                    allowance -= 1;
                    is_exact &= self.relate(sub, sup, tests);
                }
            }
        }
        is_exact
    }

    fn finish(self: Box<Self>) -> (Domain, Vec<Values>) {
        let domain = Domain::new(2, |low, high| low <= high).expect("two values fit in a word");
        (domain, vec![ZERO | ONE; self.count])
    }
}
