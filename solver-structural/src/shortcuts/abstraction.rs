//! Turning constraints into tests on slots.
//!
//! A part of an unknown has a slot too, which holds the value of that part, if the unknown's type
//! has it. If not, the slot holds `Top` or `Bot`, whichever keeps `S <: T` implying the same of
//! their parts. An invariant part has two slots, one for each direction. The arguments of a class's
//! ancestors count among its parts.

use solver_core::util::Map;
use solver_core::{
    Abstraction, Comparison, Constraint, Direction, Domain, Features, Relation, SlotId, Step, Term,
    TermTable, Terms, Test, Values, Variance, View, operands,
};

use super::compare::{compare, relates_heads};
use super::landmarks::Landmarks;
use super::parts::{Parts, own};
use super::shapes::{Class, Shapes};
use crate::Structural;

/// Parts of parts have slots down to this depth.
const DEEPEST: u32 = 3;

/// One constraint makes at most about this many tests. The rest is left to the back end.
const MOST_TESTS: u32 = 48;

#[derive(Clone, Copy)]
enum Side {
    Slot(SlotId),
    Term(Term),
}

#[derive(Clone, Copy)]
struct Slot {
    /// Its class among the shapes, if that has parts.
    class: Option<Class>,
    /// How many steps lead to it from an unknown.
    depth: u32,
    /// Whether it holds a type of the theory. If not, it may also hold `Top` or `Bot`.
    is_type: bool,
}

pub(super) struct Slots<'a> {
    terms: &'a Terms,
    landmarks: Landmarks,
    shapes: Shapes<'a>,
    of_unknowns: TermTable<SlotId>,
    /// By whole, step, and whether the part is read against the direction of the whole.
    of_parts: Map<(SlotId, Step, bool), SlotId>,
    slots: Vec<Slot>,
    parts: Parts,
    meaning: Structural,
    /// Those of the present constraint, after the caller's.
    tests: Vec<Test>,
    /// How many more the present constraint may make.
    allowance: u32,
    /// Whether the present constraint has lost nothing so far.
    is_exact: bool,
}

impl Abstraction for Slots<'_> {
    fn add_tests(&mut self, constraint: &Constraint, tests: &mut Vec<Test>) -> bool {
        self.is_exact = self.landmarks.is_exact && constraint.goal().is_none();
        std::mem::swap(&mut self.tests, tests);
        self.constraint(constraint);
        std::mem::swap(&mut self.tests, tests);
        self.is_exact
    }

    fn finish(self: Box<Self>) -> (Domain, Vec<Values>) {
        let Landmarks { domain, types, .. } = self.landmarks;
        let values = self.slots.iter().map(|slot| if slot.is_type { types } else { domain.all() });
        let values = values.collect();
        (domain, values)
    }
}

impl<'a> Slots<'a> {
    /// `None` if the constraints' types are too many for a domain.
    pub(super) fn new(
        meaning: &Structural,
        terms: &'a Terms,
        constraints: &[Constraint],
    ) -> Option<Self> {
        let landmarks = Landmarks::new(meaning, terms, constraints)?;
        let shaped = if landmarks.has_parts { constraints } else { &[] };
        let mut shapes = Shapes::new(terms, shaped.len());
        shaped.iter().for_each(|constraint| _ = shapes.add(constraint));
        Some(Slots {
            terms,
            landmarks,
            shapes,
            of_unknowns: TermTable::new(terms, constraints.len()),
            of_parts: Map::default(),
            slots: Vec::new(),
            parts: Parts::default(),
            meaning: *meaning,
            tests: Vec::new(),
            allowance: 0,
            is_exact: true,
        })
    }

    fn constraint(&mut self, constraint: &Constraint) {
        let (terms, left, right) = (self.terms, constraint.left(), constraint.right());
        self.allowance = MOST_TESTS;
        let sides = terms.features(left) | terms.features(right);
        if constraint.relation() == Relation::Equal
            && terms.is_unknown(left)
            && terms.is_unknown(right)
        {
            let (a, b) = (self.of_unknown(left), self.of_unknown(right));
            self.tests.extend((a != b).then_some(Test::Same(a, b)));
            self.relate_parts(a, b);
            self.relate_parts(b, a);
        } else if !sides.contains(Features::MEETS_AND_JOINS) {
            for (sub, sup) in constraint.inequalities() {
                self.relate(Side::Term(sub), Side::Term(sup));
            }
        } else {
            for (sub, sup) in constraint.inequalities() {
                let sups = operands(terms, sup, false);
                for sub in operands(terms, sub, true) {
                    for &sup in sups.iter().take(self.allowance as usize + 1) {
                        self.relate(Side::Term(sub), Side::Term(sup));
                    }
                }
            }
        }
    }

    #[inline]
    fn relate(&mut self, sub: Side, sup: Side) {
        let Some(allowance) = self.allowance.checked_sub(1) else {
            self.is_exact = false;
            return;
        };
        self.allowance = allowance;
        match (self.resolve(sub), self.resolve(sup)) {
            (Side::Slot(sub), Side::Slot(sup)) if sub == sup => {}
            (Side::Slot(sub), Side::Slot(sup)) => {
                self.tests.push(Test::Below(sub, sup));
                self.relate_parts(sub, sup);
            }
            (Side::Term(bound), Side::Slot(slot)) => self.confine(slot, bound, Direction::Up),
            (Side::Slot(slot), Side::Term(bound)) => self.confine(slot, bound, Direction::Down),
            (Side::Term(sub), Side::Term(sup)) => {
                let outcome = compare(self.terms, sub, sup, |low, high, _| {
                    self.relate(Side::Term(low), Side::Term(high));
                });
                self.tests.extend((outcome == Comparison::Clash).then_some(Test::Never));
                if outcome == Comparison::Opaque && relates_heads(self.terms) {
                    self.relate_classes(sub, sup);
                }
                let is_atom = |term: Term| term.as_var().is_none() && term.as_compound().is_none();
                self.is_exact &= is_atom(sub) && is_atom(sup);
            }
        }
    }

    #[inline]
    fn resolve(&mut self, side: Side) -> Side {
        match side {
            Side::Term(term) if self.terms.is_unknown(term) => Side::Slot(self.of_unknown(term)),
            Side::Term(term) => Side::Term(self.terms.unfold(term)),
            Side::Slot(_) => side,
        }
    }

    /// The slot lies in this direction from `bound`.
    fn confine(&mut self, slot: SlotId, bound: Term, direction: Direction) {
        let (terms, landmarks) = (self.terms, &self.landmarks);
        let Some(value) = landmarks.value_of(terms, bound) else {
            self.is_exact = false;
            return;
        };
        self.tests.push(Test::Within(slot, landmarks.domain.cone(value, direction)));
        self.is_exact &= bound.as_compound().is_none();
        if !self.landmarks.has_parts || self.slots[slot.index()].depth == DEEPEST {
            return;
        }
        let own =
            (0..terms.parts(bound).len().min(MOST_TESTS as usize)).map(|at| own(terms, bound, at));
        for part in own.chain(self.parts.inherited(terms, bound)) {
            for turned in turns(part.variance).filter(|_| terms.is_closed(part.term)) {
                let inner = self.of_part(slot, part.step, turned);
                let direction = if turned { direction.flip() } else { direction };
                let (sub, sup) = direction.orient(Side::Term(part.term), Side::Slot(inner));
                self.relate(sub, sup);
            }
        }
    }

    /// `sub <: sup` for two classes that may be related by inheritance.
    fn relate_classes(&mut self, sub: Term, sup: Term) {
        let (terms, landmarks) = (self.terms, &self.landmarks);
        let Some((low, high)) = landmarks.value_of(terms, sub).zip(landmarks.value_of(terms, sup))
        else {
            return;
        };
        if landmarks.domain.cone(low, Direction::Up) & high == 0 {
            self.tests.push(Test::Never);
            return;
        }
        let View::App(ancestor, wanted) = terms.view(sup) else { return };
        for part in self.parts.inherited(terms, sub) {
            if let Step::TypeArgument(constructor, at) = part.step
                && constructor == ancestor
            {
                for (low, high) in part.variance.relate(part.term, wanted[at]) {
                    self.relate(Side::Term(low), Side::Term(high));
                }
            }
        }
    }

    fn relate_parts(&mut self, sub: SlotId, sup: SlotId) {
        let [low, high] = [sub, sup].map(|it| self.slots[it.index()]);
        let Some(class) = low.class.filter(|_| low.depth.max(high.depth) < DEEPEST) else { return };
        let parts: Vec<_> = self.shapes.parts(class).take(self.allowance as usize).collect();
        for part in parts {
            self.is_exact = false;
            for turned in turns(part.variance) {
                let [low, high] =
                    [sub, sup].map(|it| Side::Slot(self.of_part(it, part.step, turned)));
                if turned { self.relate(high, low) } else { self.relate(low, high) }
            }
        }
    }

    fn new_slot(&mut self, slot: Slot) -> SlotId {
        self.slots.push(slot);
        SlotId::new(self.slots.len() - 1)
    }

    #[inline]
    fn of_unknown(&mut self, unknown: Term) -> SlotId {
        self.of_unknowns.get(unknown).unwrap_or_else(|| {
            let slot = self.new_slot(Slot {
                class: self.shapes.class_of(unknown),
                depth: 0,
                is_type: true,
            });
            self.of_unknowns.insert(unknown, slot);
            slot
        })
    }

    fn of_part(&mut self, whole: SlotId, step: Step, turned: bool) -> SlotId {
        if let Some(&slot) = self.of_parts.get(&(whole, step, turned)) {
            return slot;
        }
        let Slot { class, depth, is_type } = self.slots[whole.index()];
        let parts = class.into_iter().flat_map(|class| self.shapes.parts(class));
        let part = parts.take(MOST_TESTS as usize).find(|part| part.step == step);
        // Every type that is linked to a root has its arguments. For all others, any one type will
        // do in their place, and only the theory's own `Top` or `Bot` would need an extreme.
        let theory = self.terms.theory();
        let is_type = is_type
            && matches!(step, Step::TypeArgument(it, _) if self.landmarks.roots.contains(&it))
            && !self.meaning.has_top(theory)
            && !(turned && self.meaning.has_bot(theory));
        let slot =
            self.new_slot(Slot { class: part.map(|part| part.class), depth: depth + 1, is_type });
        self.of_parts.insert((whole, step, turned), slot);
        slot
    }
}

/// Whether a part is turned round, for each direction in which it is related.
fn turns(variance: Variance) -> impl Iterator<Item = bool> {
    let along = (variance != Variance::Contravariant).then_some(false);
    along.into_iter().chain((variance != Variance::Covariant).then_some(true))
}
