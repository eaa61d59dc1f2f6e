//! The model checker. `A <: B` holds if `A` and `~B` have no value in common.
//!
//! | File | Job |
//! |---|---|
//! | `formulas`, `reading` | A term under a model, as a formula over atoms |
//! | `emptiness` | Takes unions and intersections apart |
//! | `atoms`, `objects` | The rule for each kind of value |
//! | `index` | Spares a look at each member of a wide union |

mod atoms;
mod emptiness;
mod formulas;
mod index;
mod objects;
mod reading;

use std::ops::Range;
use std::rc::Rc;

use bumpalo::Bump;
use solver_core::util::{Map, parallel};
use solver_core::{Base, Constraint, Direction, Hierarchy, Meter, Model, Term, Terms, Violation};

use emptiness::{Goal, Standing, Verdict};
use formulas::{Formulas, Set};
use index::Index;
use objects::Classes;
use reading::Reading;

/// A thread checks at least so many constraints in a row, with tables of its own.
const SHORTEST_STRETCH: usize = 1 << 15;

/// Each stretch may have to read the same wide type, so there are only so many.
const MOST_STRETCHES: usize = 32;

/// Roughly what one entry of a table takes.
const BYTES_IN_AN_ENTRY: usize = 40;

/// Roughly what one level of the recursion keeps on the stack.
const BYTES_IN_A_LEVEL: usize = 2 << 10;

/// Finds the first constraint that the model breaks.
pub(super) fn check(
    terms: &Terms,
    constraints: &[Constraint],
    model: &Model,
    meter: &Meter,
) -> Result<(), Violation> {
    let Some(hierarchy) = terms.theory().hierarchy() else {
        return if constraints.is_empty() { Ok(()) } else { Err(Violation::Broken(0)) };
    };
    let budget = meter.remaining();
    let check_stretch = |stretch: Range<usize>| {
        let arena = Bump::new();
        let mut checker = Checker::new(terms, hierarchy, model, budget.start(), &arena);
        for index in stretch {
            if !checker.satisfies(&constraints[index])? || checker.has_met_no_set {
                return Err(Violation::Broken(index));
            }
        }
        Ok(())
    };
    let length = SHORTEST_STRETCH.max(constraints.len().div_ceil(MOST_STRETCHES));
    parallel::in_stretches(constraints.len(), length, check_stretch).into_iter().collect()
}

struct Checker<'a> {
    terms: &'a Terms,
    hierarchy: &'a Hierarchy,
    model: &'a Model,
    meter: Meter,
    sets: Formulas<'a>,
    read: Map<(Term, Reading<'a>), Set>,
    /// The same for the terms to which the reading makes no difference, which are most.
    read_one_way: Map<Term, Set>,
    /// Whether a term was read that is no set, so that no verdict holds.
    has_met_no_set: bool,
    goals: Map<Goal, Standing>,
    /// The goals that hold if those that are still open do, oldest first.
    proved: Vec<Goal>,
    depth: usize,
    cases_ended: u64,
    /// For a union, the value of `cases_ended` when one of its members last ended a case.
    last_ended: Map<Set, u64>,
    /// The latest large intersection, and its parts at any depth, which are sorted.
    flattened: (Set, Vec<Set>),
    // What the methods of these names have found.
    views: Map<Set, &'a [Set]>,
    common_subclasses: Map<Classes, Option<&'a [Base]>>,
    kin: Map<Base, &'a [Base]>,
    indices: Map<Set, Rc<Index>>,
    domains: Map<Set, Rc<Index>>,
    /// How many sets the indices hold.
    indexed: usize,
}

impl<'a> Checker<'a> {
    fn new(
        terms: &'a Terms,
        hierarchy: &'a Hierarchy,
        model: &'a Model,
        meter: Meter,
        arena: &'a Bump,
    ) -> Self {
        let (read, read_one_way, has_met_no_set, goals, proved, depth) = Default::default();
        let (cases_ended, last_ended, views, common_subclasses, kin, indices, domains, indexed) =
            Default::default();
        let sets = Formulas::new(arena);
        Checker {
            terms,
            hierarchy,
            model,
            meter,
            sets,
            read,
            read_one_way,
            has_met_no_set,
            goals,
            proved,
            depth,
            cases_ended,
            last_ended,
            flattened: (Set::EVERYTHING, Vec::new()),
            views,
            common_subclasses,
            kin,
            indices,
            domains,
            indexed,
        }
    }

    fn bytes(&self) -> usize {
        let entries =
            self.goals.len() + self.read.len() + self.common_subclasses.len() + self.indexed;
        self.sets.bytes() + BYTES_IN_AN_ENTRY * entries + BYTES_IN_A_LEVEL * self.depth
    }

    /// Each `?` is read so that the left is least and the right is greatest.
    fn satisfies(&mut self, constraint: &Constraint) -> Verdict {
        self.meter.tick()?;
        self.proved.clear();
        for (sub, sup) in constraint.inequalities() {
            let sub = self.read(sub, Reading { toward: Direction::Down, arguments: None });
            let sup = self.read(sup, Reading { toward: Direction::Up, arguments: None });
            if !self.is_below(sub, sup)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
