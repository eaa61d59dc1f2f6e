//! Which terms flow where: the closure of some constraints under transitivity, and under the steps
//! that their meaning [offers](Shortcuts::compare).
//!
//! Each fact follows from the constraints, so a clash here is a conflict. The converse fails, and
//! the closure can be quadratic, so it decides nothing. It gives the bounds of an unknown, and many
//! conflicts at once.

use smallvec::SmallVec;

use super::Arena;
use crate::driver::Run;
use crate::language::{Conjunction, Constraint, Direction, EntryId, Features, Term};
use crate::meaning::{Comparison, Shortcuts};
use crate::types::{TermTable, operands};
use crate::util::graph::Adjacency;
use crate::util::{Map, Meter, Set, Unknown};

/// An alternative is compared with so many bounds of each side. One value nearly always tells.
const FIRST_BOUNDS: usize = 4;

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

impl Reason {
    /// A derivation from such reasons alone cannot go round in a circle.
    fn is_older_than(self, fact: FactId) -> bool {
        match self {
            Reason::Given(_) => true,
            Reason::Part { of, .. } => of.0 < fact.0,
            Reason::Through { lower, upper } => lower.0.max(upper.0) < fact.0,
        }
    }

    fn follow(self, entries: &mut Vec<EntryId>, premises: &mut Vec<FactId>) {
        match self {
            Reason::Given(entry) => entries.push(entry),
            Reason::Part { of, .. } => premises.push(of),
            Reason::Through { lower, upper } => premises.extend([lower, upper]),
        }
    }
}

/// The facts about one unknown.
#[derive(Default)]
struct Neighbours {
    /// Those that put a type other than an unknown below it.
    lower: SmallVec<[FactId; 2]>,
    /// Those that put anything above it.
    upper: SmallVec<[FactId; 2]>,
}

/// What a closure is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The fields of a record flow on even where it lacks another, and classes flow as their views.
    Bounds,
    Conflicts,
    /// Every way to derive a fact is kept, and not only the first.
    AllReasons,
}

pub(crate) struct Flows<'a> {
    terms: Arena<'a>,
    shortcuts: &'a dyn Shortcuts,
    purpose: Purpose,
    /// Oldest first. That is the order in which they are worked off, so derivations are short.
    facts: Vec<Fact>,
    known: Map<(Term, Term), FactId>,
    later_reasons: Vec<(FactId, Reason)>,
    /// Whether compound types clash, at any depth.
    verdicts: Map<(Term, Term), bool>,
    unknowns: TermTable<u32>,
    neighbours: Vec<Neighbours>,
    clashes: Vec<FactId>,
    /// How many of the facts have had their consequences drawn.
    worked_off: usize,
    steps: usize,
}

impl<'a> Flows<'a> {
    /// Closes the constraints, or stops early after `most_steps`.
    pub(crate) fn new(
        run: &Run<'a>,
        terms: Arena<'a>,
        conjunction: &Conjunction,
        most_steps: usize,
        purpose: Purpose,
    ) -> Result<Self, Unknown> {
        let size = conjunction.constraints.len();
        let mut flows = Flows {
            unknowns: TermTable::new(&terms, size),
            terms,
            shortcuts: run.shortcuts(),
            facts: Vec::with_capacity(2 * size),
            purpose,
            known: Map::with_capacity_and_hasher(2 * size, Default::default()),
            later_reasons: Vec::new(),
            verdicts: Map::default(),
            neighbours: Vec::new(),
            clashes: Vec::new(),
            worked_off: 0,
            steps: 0,
        };
        flows.extend(conjunction, most_steps, &run.meter)?;
        Ok(flows)
    }

    /// Adds more constraints, and closes them. `most_steps` counts those taken so far too.
    pub(crate) fn extend(
        &mut self,
        conjunction: &Conjunction,
        most_steps: usize,
        meter: &Meter,
    ) -> Result<(), Unknown> {
        for (constraint, &entry) in conjunction.constraints.iter().zip(&conjunction.owners) {
            for (sub, sup) in constraint.inequalities() {
                let sups = operands(&self.terms, sup, false);
                for sub in operands(&self.terms, sub, true) {
                    sups.iter().for_each(|&sup| self.add(sub, sup, Reason::Given(entry)));
                    meter.hold(self.memory(), "the flows between types")?;
                }
            }
        }
        while self.worked_off < self.facts.len() && self.steps <= most_steps {
            self.work_off(FactId(self.worked_off as u32));
            meter.hold(self.memory(), "the flows between types")?;
            self.worked_off += 1;
        }
        Ok(())
    }

    /// Whether a constraint plainly clashes with what flows into and out of its sides.
    pub(crate) fn contradicts(&mut self, constraint: &Constraint) -> bool {
        for (sub, sup) in constraint.inequalities() {
            let highs = self.first_bounds(sup, Direction::Up);
            for low in self.first_bounds(sub, Direction::Down) {
                if highs.iter().any(|&high| self.clash_outright(low, high)) {
                    return true;
                }
            }
        }
        false
    }

    /// A term that is no unknown, or else a few of those that lie right beside it in this direction.
    fn first_bounds(&self, term: Term, direction: Direction) -> SmallVec<[Term; FIRST_BOUNDS]> {
        if !self.terms.is_unknown(term) {
            return SmallVec::from_slice(&[term]);
        }
        let Some(place) = self.unknowns.get(term) else { return SmallVec::new() };
        let Neighbours { lower, upper } = &self.neighbours[place as usize];
        let facts = direction.orient(lower, upper).1.iter().take(FIRST_BOUNDS);
        let sides = facts.map(|&id| direction.orient(self.fact(id).sub, self.fact(id).sup).1);
        sides.filter(|&side| !self.terms.is_unknown(side)).collect()
    }

    fn memory(&self) -> usize {
        self.facts.len() * (size_of::<Fact>() + 24)
            + self.verdicts.len() * 16
            + self.later_reasons.len() * size_of::<(FactId, Reason)>()
    }

    fn fact(&self, id: FactId) -> Fact {
        self.facts[id.0 as usize]
    }

    #[inline]
    fn add(&mut self, sub: Term, sup: Term, reason: Reason) {
        self.steps += 1;
        let id = FactId(self.facts.len() as u32);
        if sub == sup {
            return;
        }
        if !(self.terms.features(sub) | self.terms.features(sup)).contains(Features::EXISTS) {
            // Unrelated mistakes often bring the same two known types together, so each counts.
            if self.purpose != Purpose::Bounds && self.clash_outright(sub, sup) {
                self.facts.push(Fact { sub, sup, reason });
                self.clashes.push(id);
            }
            return;
        }
        let first = *self.known.entry((sub, sup)).or_insert(id);
        if first == id {
            self.facts.push(Fact { sub, sup, reason });
        } else if self.purpose == Purpose::AllReasons {
            self.later_reasons.push((first, reason));
        }
    }

    /// Whether `sub <: sup` fails whatever its unknowns are.
    fn clash_outright(&mut self, sub: Term, sup: Term) -> bool {
        let (terms, shortcuts) = (&*self.terms, self.shortcuts);
        if sub.as_base().is_some() && sup.as_compound().is_none() {
            return shortcuts.compare(terms, sub, sup, &mut |_, _, _| {}) == Comparison::Clash;
        }
        *self.verdicts.entry((sub, sup)).or_insert_with(|| {
            let (mut goals, mut seen) = (vec![(sub, sup)], Set::default());
            while let Some((sub, sup)) = goals.pop() {
                self.steps += 1;
                let follows = &mut |low, high, _| goals.push((low, high));
                if !terms.is_unknown(sub)
                    && !terms.is_unknown(sup)
                    && seen.insert((sub, sup))
                    && shortcuts.compare(terms, sub, sup, follows) == Comparison::Clash
                {
                    return true;
                }
            }
            false
        })
    }

    fn place_of(&mut self, unknown: Term) -> usize {
        let place = self.unknowns.get(unknown).unwrap_or_else(|| {
            self.neighbours.push(Neighbours::default());
            self.unknowns.insert(unknown, self.neighbours.len() as u32 - 1);
            self.neighbours.len() as u32 - 1
        });
        place as usize
    }

    fn work_off(&mut self, id: FactId) {
        let (terms, Fact { sub, sup, .. }) = (&*self.terms, self.fact(id));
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
        } else if (terms.features(sub) | terms.features(sup)).contains(Features::EXISTS) {
            let mut parts = SmallVec::<[(Term, Term, bool); 4]>::new();
            let outcome = self
                .shortcuts
                .compare(terms, sub, sup, &mut |low, high, turned| parts.push((low, high, turned)));
            if outcome == Comparison::Opaque
                && self.purpose == Purpose::Bounds
                && self.shortcuts.has_upcasts(terms)
            {
                let terms = self.terms.for_building();
                let upcast = self.shortcuts.upcast(terms, sub, sup).map(|upcast| (upcast, sup));
                let implied = upcast.or_else(|| self.shortcuts.restate(terms, sub, sup));
                parts.extend(implied.map(|(low, high)| (low, high, false)));
            }
            self.clashes.extend((outcome == Comparison::Clash).then_some(id));
            if outcome != Comparison::Clash || self.purpose == Purpose::Bounds {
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

    /// The entries that take part in any derivation of any clash, ascending. Whatever is dropped,
    /// the clashes that remain are among these.
    pub(super) fn suspects(&self) -> Vec<EntryId> {
        let later = self.later_reasons.iter().zip(0u32..).map(|(&(fact, _), at)| (fact.0, at));
        let later = Adjacency::new(self.facts.len(), later);
        let (mut entries, mut stack) = (Vec::new(), self.clashes.clone());
        let mut seen = vec![false; self.facts.len()];
        while let Some(id) = stack.pop() {
            if std::mem::replace(&mut seen[id.0 as usize], true) {
                continue;
            }
            let others = later.of(id.0).iter().map(|&at| self.later_reasons[at as usize].1);
            for reason in others.chain([self.fact(id).reason]) {
                reason.follow(&mut entries, &mut stack);
            }
        }
        entries.sort_unstable();
        entries.dedup();
        entries
    }

    /// For each clash, the entries that it was derived from, ascending. It stops once it has
    /// followed `most_steps` reasons.
    ///
    /// If the later reasons were kept, each fact takes its reasons in turn. Many values that meet many
    /// uses at one unknown then give conflicts that share nothing, and not all the same value.
    pub(super) fn conflicts(&self, most_steps: usize) -> Vec<Vec<EntryId>> {
        let later = self.later_reasons.iter().filter(|(fact, reason)| reason.is_older_than(*fact));
        let later =
            Adjacency::new(self.facts.len(), later.map(|&(fact, reason)| (fact.0, Some(reason))));
        let mut last_visitor: Vec<Option<FactId>> = vec![None; self.facts.len()];
        let mut turns = vec![0u32; self.facts.len()];
        let (mut conflicts, mut stack, mut steps) = (Vec::new(), Vec::new(), 0);
        for &clash in &self.clashes {
            let mut entries = Vec::new();
            stack.push(clash);
            while let Some(id) = stack.pop() {
                if last_visitor[id.0 as usize].replace(clash) == Some(clash) {
                    continue;
                }
                steps += 1;
                let (others, turn) = (later.of(id.0), &mut turns[id.0 as usize]);
                let reason = others.get(*turn as usize).copied().flatten();
                *turn = if reason.is_some() { *turn + 1 } else { 0 };
                reason.unwrap_or(self.fact(id).reason).follow(&mut entries, &mut stack);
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
