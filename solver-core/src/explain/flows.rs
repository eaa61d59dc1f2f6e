//! Which types flow where: the closure of some constraints under transitivity and decomposition.
//!
//! Each fact follows from the constraints in every theory, so a clash here is a conflict for every
//! back end. The converse fails, and the closure can be quadratic, so it decides nothing. It gives
//! the bounds of an unknown, and many conflicts at once.

use smallvec::SmallVec;

use crate::language::{Conjunction, Direction, EntryId, Term, Terms};
use crate::types::{Outcome, TermTable, compare, operands};
use crate::util::{Meter, Set, Unknown};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FactId(u32);

/// `sub <: sup`, and the first way in which it was derived.
#[derive(Clone, Copy)]
struct Fact {
    sub: Term,
    sup: Term,
    reason: Reason,
}

#[derive(Clone, Copy)]
enum Reason {
    Given(EntryId),
    /// It relates parts of that fact's sides: in the same order, or else turned round.
    Part {
        of: FactId,
        turned: bool,
    },
    /// `sub <: 'x` and `'x <: sup`.
    Through {
        lower: FactId,
        upper: FactId,
    },
}

/// The facts about one unknown.
#[derive(Default)]
struct Neighbours {
    /// Those that put a type other than an unknown below it.
    lower: SmallVec<[FactId; 2]>,
    /// Those that put anything above it.
    upper: SmallVec<[FactId; 2]>,
}

pub(super) struct Flows<'a> {
    terms: &'a Terms,
    /// Oldest first. That is the order in which they are worked off, so derivations are short.
    facts: Vec<Fact>,
    known: Set<(Term, Term)>,
    unknowns: TermTable<u32>,
    neighbours: Vec<Neighbours>,
    clashes: Vec<FactId>,
    steps: usize,
}

impl<'a> Flows<'a> {
    /// Closes the constraints, or stops early after `most_steps`. With `past_clashes`, the fields
    /// of a record flow on even where it lacks another.
    pub(super) fn new(
        terms: &'a Terms,
        conjunction: &Conjunction,
        most_steps: usize,
        past_clashes: bool,
        meter: &Meter,
    ) -> Result<Self, Unknown> {
        let size = conjunction.constraints.len();
        let mut flows = Flows {
            terms,
            facts: Vec::with_capacity(2 * size),
            known: Set::with_capacity_and_hasher(2 * size, Default::default()),
            unknowns: TermTable::new(terms, size),
            neighbours: Vec::new(),
            clashes: Vec::new(),
            steps: 0,
        };
        for (constraint, &entry) in conjunction.constraints.iter().zip(&conjunction.owners) {
            for (sub, sup) in constraint.inequalities() {
                let sups = operands(terms, sup, false);
                for sub in operands(terms, sub, true) {
                    sups.iter().for_each(|&sup| flows.add(sub, sup, Reason::Given(entry)));
                    meter.hold(flows.memory(), "the flows between types")?;
                }
            }
        }
        let mut next = 0;
        while next < flows.facts.len() && flows.steps <= most_steps {
            flows.work_off(FactId(next as u32), past_clashes);
            meter.hold(flows.memory(), "the flows between types")?;
            next += 1;
        }
        Ok(flows)
    }

    fn memory(&self) -> usize {
        self.facts.len() * (size_of::<Fact>() + 24)
    }

    fn fact(&self, id: FactId) -> Fact {
        self.facts[id.0 as usize]
    }

    #[inline]
    fn add(&mut self, sub: Term, sup: Term, reason: Reason) {
        self.steps += 1;
        if sub != sup && self.known.insert((sub, sup)) {
            self.facts.push(Fact { sub, sup, reason });
        }
    }

    fn place_of(&mut self, unknown: Term) -> usize {
        let place = self.unknowns.get(unknown).unwrap_or_else(|| {
            self.neighbours.push(Neighbours::default());
            self.unknowns.insert(unknown, self.neighbours.len() as u32 - 1);
            self.neighbours.len() as u32 - 1
        });
        place as usize
    }

    fn work_off(&mut self, id: FactId, past_clashes: bool) {
        let (terms, Fact { sub, sup, .. }) = (self.terms, self.fact(id));
        if terms.is_unknown(sub) {
            let place = self.place_of(sub);
            self.neighbours[place].upper.push(id);
            for at in 0..self.neighbours[place].lower.len() {
                self.pass_through(self.neighbours[place].lower[at], id);
            }
        } else if terms.is_unknown(sup) {
            let place = self.place_of(sup);
            self.neighbours[place].lower.push(id);
            for at in 0..self.neighbours[place].upper.len() {
                self.pass_through(id, self.neighbours[place].upper[at]);
            }
        } else {
            let mut parts = SmallVec::<[(Term, Term, bool); 4]>::new();
            let outcome =
                compare(terms, sub, sup, |low, high, turned| parts.push((low, high, turned)));
            self.clashes.extend((outcome == Outcome::Clash).then_some(id));
            if outcome != Outcome::Clash || past_clashes {
                for (low, high, turned) in parts {
                    self.add(low, high, Reason::Part { of: id, turned });
                }
            }
        }
    }

    ///  S <: 'x   'x <: T
    ///  -----------------  where S is no unknown
    ///       S <: T
    #[inline]
    fn pass_through(&mut self, lower: FactId, upper: FactId) {
        self.add(self.fact(lower).sub, self.fact(upper).sup, Reason::Through { lower, upper });
    }

    /// For each clash, the entries that it was derived from, ascending. It stops once it has
    /// followed `most_steps` reasons.
    pub(super) fn conflicts(&self, most_steps: usize) -> Vec<Vec<EntryId>> {
        let mut last_visitor: Vec<Option<FactId>> = vec![None; self.facts.len()];
        let (mut conflicts, mut stack, mut steps) = (Vec::new(), Vec::new(), 0);
        for &clash in &self.clashes {
            let mut entries = Vec::new();
            stack.push(clash);
            while let Some(id) = stack.pop() {
                if last_visitor[id.0 as usize].replace(clash) == Some(clash) {
                    continue;
                }
                steps += 1;
                match self.fact(id).reason {
                    Reason::Given(entry) => entries.push(entry),
                    Reason::Part { of, .. } => stack.push(of),
                    Reason::Through { lower, upper } => stack.extend([lower, upper]),
                }
            }
            entries.sort_unstable();
            entries.dedup();
            conflicts.push(entries);
            if steps > most_steps {
                break;
            }
        }
        conflicts
    }

    /// The types other than unknowns that lie in this direction from an unknown, nearest first,
    /// each with an entry that mentions it.
    pub(super) fn bounds(&self, unknown: Term, direction: Direction) -> Vec<(Term, EntryId)> {
        let (mut bounds, mut queue, mut next) = (Vec::new(), vec![unknown], 0);
        let mut seen: Set<Term> = Set::from_iter([unknown]);
        while let Some(&unknown) = queue.get(next) {
            next += 1;
            let Some(place) = self.unknowns.get(unknown) else { continue };
            let Neighbours { lower, upper } = &self.neighbours[place as usize];
            for &id in direction.orient(lower, upper).1 {
                let bound = direction.orient(self.fact(id).sub, self.fact(id).sup).1;
                if !seen.insert(bound) {
                    continue;
                }
                if self.terms.is_unknown(bound) {
                    queue.push(bound);
                } else {
                    bounds.push((bound, self.source(id, direction)));
                }
            }
        }
        bounds
    }

    /// The entry in which the upper or the lower side of a fact is written.
    fn source(&self, mut id: FactId, mut side: Direction) -> EntryId {
        loop {
            (id, side) = match self.fact(id).reason {
                Reason::Given(entry) => return entry,
                Reason::Part { of, turned: false } => (of, side),
                Reason::Part { of, turned: true } => (of, side.flip()),
                Reason::Through { lower, upper } => (side.orient(lower, upper).1, side),
            };
        }
    }
}
