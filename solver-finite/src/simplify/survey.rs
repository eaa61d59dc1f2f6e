//! Where each variable of a draft occurs.

use smallvec::SmallVec;
use solver_core::util::{Map, Set};
use solver_core::{Direction, Draft, Features, Term, Terms};

pub(super) struct Usage {
    pub(super) variable: Term,
    /// Its upper and its lower bounds, indexed by the side on which they lie.
    bounds: [SmallVec<[Term; 2]>; 2],
    /// Whether some occurrence inside a type may give it a further bound on each side.
    nested: [bool; 2],
    is_unknown: bool,
    quantified: bool,
    in_a_bound: bool,
}

impl Usage {
    pub(super) fn bounds(&self, side: Direction) -> &[Term] {
        &self.bounds[side as usize]
    }

    pub(super) fn is_nested(&self, side: Direction) -> bool {
        self.nested[side as usize]
    }

    /// The bound of a universal variable cannot be rewritten, nor can a frozen constraint. So what
    /// they mention must stay.
    fn is_replaceable(&self) -> bool {
        self.is_unknown && self.quantified && !self.in_a_bound
    }
}

#[derive(Default)]
pub(super) struct Survey {
    usages: Vec<Usage>,
    positions: Map<Term, usize>,
    visited: Set<(Term, Direction)>,
    /// The scopes of the quantified universal variables that still occur, ascending.
    universal_scopes: Vec<u32>,
}

impl Survey {
    pub(super) fn retake(&mut self, terms: &Terms, draft: &Draft, frozen: &[(Term, Term)]) {
        self.usages.clear();
        self.positions.clear();
        self.visited.clear();
        // Each use of the scheme puts an upper bound on its body.
        self.walk(terms, draft, draft.body, Direction::Up);
        for &(sub, sup) in &draft.constraints {
            for (term, bound, side) in [(sub, sup, Direction::Up), (sup, sub, Direction::Down)] {
                match term.as_var() {
                    Some(_) => self.usage(terms, draft, term).bounds[side as usize].push(bound),
                    None => self.walk(terms, draft, term, side),
                }
            }
        }
        let mut held: Vec<Term> = frozen.iter().flat_map(|&(sub, sup)| [sub, sup]).collect();
        if terms.features(draft.body).contains(Features::MEETS_AND_JOINS) {
            held.push(draft.body);
        }
        for var in terms.variables_in(&held) {
            self.usage(terms, draft, var.into()).in_a_bound = true;
        }
        let universals = self.usages.iter().filter(|usage| !usage.is_unknown);
        let bounds: Vec<Term> =
            universals.filter_map(|usage| terms.bound(usage.variable.as_var()?)).collect();
        for var in terms.variables_through_bounds(&bounds) {
            self.usage(terms, draft, var.into()).in_a_bound = true;
        }
        self.universal_scopes =
            self.universals().map(|usage| terms.scope(usage.variable)).collect();
        self.universal_scopes.sort_unstable();
    }

    fn usage(&mut self, terms: &Terms, draft: &Draft, variable: Term) -> &mut Usage {
        let at = *self.positions.entry(variable).or_insert_with(|| {
            let quantified = variable.as_var().is_some_and(|var| draft.quantifies(var));
            let (bounds, nested, in_a_bound) = Default::default();
            self.usages.push(Usage {
                variable,
                bounds,
                nested,
                is_unknown: terms.is_unknown(variable),
                quantified,
                in_a_bound,
            });
            self.usages.len() - 1
        });
        &mut self.usages[at]
    }

    /// Notes the variables of a term that has a bound on this side.
    fn walk(&mut self, terms: &Terms, draft: &Draft, term: Term, side: Direction) {
        let mut stack: SmallVec<[(Term, Direction); 16]> = SmallVec::from_elem((term, side), 1);
        while let Some((term, side)) = stack.pop() {
            if term.as_var().is_some() {
                self.usage(terms, draft, term).nested[side as usize] = true;
            } else if terms.features(term).intersects(Features::EXISTS | Features::FORALL)
                && self.visited.insert((term, side))
            {
                for (at, &part) in terms.parts(term).iter().enumerate().rev() {
                    match terms.variance(term, at).apply(side) {
                        Some(side) => stack.push((part, side)),
                        None => stack.extend([(part, Direction::Up), (part, Direction::Down)]),
                    }
                }
            }
        }
    }

    fn get(&self, term: Term) -> Option<&Usage> {
        self.positions.get(&term).map(|&at| &self.usages[at])
    }

    pub(super) fn unknowns(&self) -> impl Iterator<Item = &Usage> {
        self.usages.iter().filter(|usage| usage.is_unknown)
    }

    pub(super) fn replaceable(&self) -> impl Iterator<Item = &Usage> {
        self.usages.iter().filter(|usage| usage.is_replaceable())
    }

    /// The quantified universal variables.
    pub(super) fn universals(&self) -> impl Iterator<Item = &Usage> {
        self.usages.iter().filter(|usage| !usage.is_unknown && usage.quantified)
    }

    pub(super) fn has_universals(&self) -> bool {
        !self.universal_scopes.is_empty()
    }

    pub(super) fn is_replaceable(&self, term: Term) -> bool {
        self.get(term).is_some_and(Usage::is_replaceable)
    }

    pub(super) fn is_in_a_bound(&self, term: Term) -> bool {
        self.get(term).is_some_and(|usage| usage.in_a_bound)
    }

    /// How many of the draft's own universal variables a term may mention. Those that have been
    /// simplified away make no difference between scopes.
    pub(super) fn depth(&self, terms: &Terms, term: Term) -> usize {
        self.universal_scopes.partition_point(|&scope| scope <= terms.scope(term))
    }

    pub(super) fn can_see(&self, terms: &Terms, unknown: Term, value: Term) -> bool {
        self.depth(terms, value) <= self.depth(terms, unknown)
    }
}
