//! Turning constraints into tests on slots.
//!
//! A part of an unknown has a slot too, which holds the value of that part, if the unknown's type
//! has it. If not, the slot holds `Top` or `Bot`, whichever keeps `S <: T` implying the same of
//! their parts. An invariant part has two slots, one for each direction.

use super::{Domain, Network, Rule, RuleId, SlotId, Test, Way};
use crate::explain::{Class, Inquiry, Shapes};
use crate::language::{
    Base, Constraint, Direction, EntryId, Features, Relation, Step, Term, Terms, Variance,
};
use crate::types::{Outcome, TermTable, compare, operands, relates_heads};
use crate::util::graph::Adjacency;
use crate::util::{Map, Set, Unknown};

/// Parts of parts have slots down to this depth.
const DEEPEST: u32 = 3;

/// One constraint makes at most about this many tests. The rest is left to the back end.
const MOST_TESTS: u32 = 48;

#[derive(Clone, Copy)]
enum Side {
    Slot(SlotId),
    Term(Term),
}

struct Builder<'a> {
    terms: &'a Terms,
    network: Network,
    shapes: Shapes<'a>,
    of_unknowns: TermTable<SlotId>,
    /// By whole, step, and whether the part is read against the direction of the whole.
    of_parts: Map<(SlotId, Step, bool), SlotId>,
    /// For each slot, its class if that has parts, and its depth.
    origins: Vec<(Option<Class>, u32)>,
    /// Those of the way being built.
    tests: Vec<Test>,
    /// How many more the present constraint may make.
    allowance: u32,
    /// Whether the present rule has lost nothing so far.
    is_exact: bool,
}

impl Network {
    /// The network of some entries. If their types are too many for a domain, it has no tests.
    pub(in crate::search) fn new(
        inquiry: &Inquiry<'_>,
        members: &[EntryId],
    ) -> Result<Network, Unknown> {
        let (terms, entries) = (&*inquiry.terms, inquiry.entries);
        let constraints = members.iter().flat_map(|&entry| entries.mentioned(entry));
        let (bases, heads) = landmarks(terms, constraints.clone());
        let effort = 256 + 32 * members.len();
        let domain = Domain::new(inquiry.run, terms, &bases, &heads, effort)
            .filter(|_| !relates_heads(terms));
        let has_tests = domain.is_some();
        let mut shapes = Shapes::new(terms, if heads.is_empty() { 0 } else { members.len() });
        if has_tests && !heads.is_empty() {
            constraints.for_each(|constraint| _ = shapes.add(constraint));
        }
        let mut builder = Builder {
            terms,
            network: Network { domain: domain.unwrap_or_default(), ..Network::default() },
            shapes,
            of_unknowns: TermTable::new(terms, members.len()),
            of_parts: Map::default(),
            origins: Vec::new(),
            tests: Vec::new(),
            allowance: 0,
            is_exact: true,
        };
        let mut scope = Vec::new();
        for &entry in members {
            let first_way = builder.network.ways.len() as u32;
            builder.is_exact = builder.network.domain.is_exact;
            for pick in entries.picks(entry) {
                inquiry.run.meter.tick()?;
                if has_tests {
                    entries.required(entry, pick).iter().for_each(|it| builder.constraint(it));
                }
                scope.extend(builder.tests.iter().flat_map(|test| test.slots()));
                builder.network.ways.push(Way { pick, cost: entries.cost(entry, pick) });
                builder.network.tests.push(builder.tests.drain(..));
            }
            scope.sort_unstable();
            scope.dedup();
            builder.network.scopes.push(scope.drain(..));
            let ways = first_way..builder.network.ways.len() as u32;
            builder.network.rules.push(Rule { entry, ways, is_exact: builder.is_exact });
        }
        let mut network = builder.network;
        let of_rule = |rule: RuleId| network.scope(rule).iter().map(move |slot| (slot.0, rule));
        network.uses = Adjacency::new(network.slots.len(), network.rules().flat_map(of_rule));
        Ok(network)
    }
}

/// The bases that some constraints mention, and one type for each of their heads.
fn landmarks<'c>(
    terms: &Terms,
    constraints: impl Iterator<Item = &'c Constraint>,
) -> (Vec<Base>, Vec<Term>) {
    let (mut bases, mut heads) = (Vec::new(), Vec::<Term>::new());
    let (mut seen, mut stack) = (Set::default(), Vec::new());
    for constraint in constraints {
        stack.extend([constraint.left(), constraint.right()]);
        while let Some(term) = stack.pop() {
            if term.as_var().is_some() || !seen.insert(term) {
                continue;
            }
            bases.extend(term.as_base());
            stack.extend(terms.parts(term));
            // One head too many is as good as any number.
            if terms.head(term).is_some()
                && heads.len() <= u64::BITS as usize
                && !heads.iter().any(|&head| terms.same_head(head, term))
            {
                heads.push(term);
            }
        }
    }
    (bases, heads)
}

impl Builder<'_> {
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
                self.tests.extend((outcome == Outcome::Clash).then_some(Test::Never));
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
        let (terms, domain) = (self.terms, &self.network.domain);
        let Some(value) = domain.value_of(terms, bound) else {
            self.is_exact = false;
            return;
        };
        self.tests.push(Test::Within(slot, domain.cone(value, direction)));
        self.is_exact &= bound.as_compound().is_none();
        if bound.as_compound().is_none() || self.origins[slot.index()].1 == DEEPEST {
            return;
        }
        for (at, &part) in terms.parts(bound).iter().enumerate().take(MOST_TESTS as usize) {
            for turned in turns(terms.variance(bound, at)).filter(|_| terms.is_closed(part)) {
                let inner = self.of_part(slot, terms.step(bound, at), turned);
                let direction = if turned { direction.flip() } else { direction };
                let (sub, sup) = direction.orient(Side::Term(part), Side::Slot(inner));
                self.relate(sub, sup);
            }
        }
    }

    fn relate_parts(&mut self, sub: SlotId, sup: SlotId) {
        let [(class, depth), (_, other_depth)] = [sub, sup].map(|it| self.origins[it.index()]);
        let Some(class) = class.filter(|_| depth.max(other_depth) < DEEPEST) else { return };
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

    fn new_slot(&mut self, class: Option<Class>, depth: u32) -> SlotId {
        let domain = &self.network.domain;
        self.network.slots.push(if depth == 0 { domain.types } else { domain.all() });
        self.origins.push((class, depth));
        SlotId(self.origins.len() as u32 - 1)
    }

    #[inline]
    fn of_unknown(&mut self, unknown: Term) -> SlotId {
        self.of_unknowns.get(unknown).unwrap_or_else(|| {
            let slot = self.new_slot(self.shapes.class_of(unknown), 0);
            self.of_unknowns.insert(unknown, slot);
            slot
        })
    }

    fn of_part(&mut self, whole: SlotId, step: Step, turned: bool) -> SlotId {
        if let Some(&slot) = self.of_parts.get(&(whole, step, turned)) {
            return slot;
        }
        let (class, depth) = self.origins[whole.index()];
        let parts = class.into_iter().flat_map(|class| self.shapes.parts(class));
        let part = parts.take(MOST_TESTS as usize).find(|part| part.step == step);
        let slot = self.new_slot(part.map(|part| part.class), depth + 1);
        self.of_parts.insert((whole, step, turned), slot);
        slot
    }
}

/// Whether a part is turned round, for each direction in which it is related.
fn turns(variance: Variance) -> impl Iterator<Item = bool> {
    let along = (variance != Variance::Contravariant).then_some(false);
    along.into_iter().chain((variance != Variance::Covariant).then_some(true))
}
