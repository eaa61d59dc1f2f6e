//! Reduced ordered binary decision diagrams that share their nodes.
//!
//! `biodivine-lib-bdd` 0.6 copies a whole diagram for each operation: a chain of 5,000 gates took it
//! 1 s and 167 MB, against under 10 ms and 3 MB here, and many small circuits five times as long.
//! It has a limit on nodes, but no deadline can stop an operation. The default manager of `oxidd`
//! 0.13 starts threads for each store, which wasm32 cannot do.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use solver_core::util::{Hasher, Map, deep};
use solver_core::{Meter, Unknown};

use crate::circuit::{Gate, Parameter};

/// What a node costs with its share of the tables, in bytes.
const BYTES_PER_NODE: usize = 48;

/// Garbage is collected only once there are this many nodes.
const FIRST_COLLECTION: usize = 1 << 18;

/// A function. Two from one store are equal exactly when their functions are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Diagram(u32);

impl Diagram {
    pub(crate) const ZERO: Diagram = Diagram(0);
    pub(crate) const ONE: Diagram = Diagram(1);

    /// It is greater than those of the diagram's parts.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// How far from the top of every diagram a parameter is tested. The constants are below all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Level(pub(crate) u32);

/// `low` if the parameter at the level is 0, and else `high`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub(crate) level: Level,
    pub(crate) low: Diagram,
    pub(crate) high: Diagram,
}

#[derive(Clone, Copy, Default)]
struct Remembered {
    gate: Gate,
    operands: [Diagram; 2],
    result: Diagram,
}

pub(crate) struct Store<'a> {
    meter: &'a Meter,
    /// The parameter at each level.
    order: Vec<Parameter>,
    tests: Vec<Test>,
    /// For the diagrams so far, how many parameters a scope needs in order to see all of theirs. Only
    /// hiding extends it.
    scopes: Vec<u32>,
    unique: HashTable<Diagram>,
    /// Recent results, each in the place that its operands hash to.
    cache: Vec<Remembered>,
    next_collection: usize,
}

impl<'a> Store<'a> {
    pub(crate) fn new(order: Vec<Parameter>, meter: &'a Meter) -> Self {
        let level = Level(order.len() as u32);
        let tests = [Diagram::ZERO, Diagram::ONE].map(|own| Test { level, low: own, high: own });
        Store {
            meter,
            order,
            tests: tests.to_vec(),
            scopes: vec![0; 2],
            unique: HashTable::new(),
            cache: vec![Remembered::default(); 64],
            next_collection: FIRST_COLLECTION,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.tests.len()
    }

    pub(crate) fn meter(&self) -> &'a Meter {
        self.meter
    }

    pub(crate) fn parameter(&self, level: Level) -> Parameter {
        self.order[level.0 as usize]
    }

    #[inline]
    pub(crate) fn test(&self, diagram: Diagram) -> Test {
        self.tests[diagram.index()]
    }

    /// The diagram that starts with this test, whose parts must lie below its level.
    #[inline]
    pub(crate) fn make(&mut self, test: Test) -> Result<Diagram, Unknown> {
        if test.low == test.high {
            return Ok(test.low);
        }
        let hash = Hasher.hash_one(test);
        if let Some(&known) = self.unique.find(hash, |known| self.tests[known.index()] == test) {
            return Ok(known);
        }
        self.meter.hold(self.len() * BYTES_PER_NODE, "the decision diagrams")?;
        let diagram = Diagram(self.len() as u32);
        self.tests.push(test);
        self.unique
            .insert_unique(hash, diagram, |known| Hasher.hash_one(self.tests[known.index()]));
        if self.len() > self.cache.len() {
            self.cache = vec![Remembered::default(); 2 * self.cache.len()];
        }
        Ok(diagram)
    }

    /// A diagram with the parameter at `level` set to 0, and to 1. It has none above that level.
    #[inline]
    fn sides(&self, diagram: Diagram, level: Level) -> [Diagram; 2] {
        let test = self.test(diagram);
        if test.level == level { [test.low, test.high] } else { [diagram; 2] }
    }

    /// The meet or the join of two functions.
    pub(crate) fn apply(&mut self, gate: Gate, a: Diagram, b: Diagram) -> Result<Diagram, Unknown> {
        self.apply_at(gate, a, b, 0)
    }

    fn apply_at(
        &mut self,
        gate: Gate,
        a: Diagram,
        b: Diagram,
        depth: u32,
    ) -> Result<Diagram, Unknown> {
        let operands @ [a, b] = [a.min(b), a.max(b)];
        match (gate, a) {
            (Gate::Meet, Diagram::ZERO) | (Gate::Join, Diagram::ONE) => return Ok(a),
            (_, Diagram::ZERO | Diagram::ONE) => return Ok(b),
            _ if a == b => return Ok(a),
            _ => {}
        }
        let hash = Hasher.hash_one((a, b, gate == Gate::Meet)) as usize;
        let known = self.cache[hash & (self.cache.len() - 1)];
        if known.operands == operands && known.gate == gate {
            return Ok(known.result);
        }
        self.meter.tick()?;
        let level = self.test(a).level.min(self.test(b).level);
        let ([a_low, a_high], [b_low, b_high]) = (self.sides(a, level), self.sides(b, level));
        let mut both_sides = || {
            let low = self.apply_at(gate, a_low, b_low, depth + 1)?;
            let high = self.apply_at(gate, a_high, b_high, depth + 1)?;
            self.make(Test { level, low, high })
        };
        // The frames are small, and to look at the stack in each would cost much of the time.
        let result = if depth % 32 == 31 { deep(both_sides) } else { both_sides() }?;
        let place = hash & (self.cache.len() - 1);
        self.cache[place] = Remembered { gate, operands, result };
        Ok(result)
    }

    fn scope(&mut self, diagram: Diagram) -> usize {
        for at in self.scopes.len()..=diagram.index() {
            let Test { level, low, high } = self.tests[at];
            let inner = self.scopes[low.index()].max(self.scopes[high.index()]);
            self.scopes.push(inner.max(self.parameter(level).0 + 1));
        }
        self.scopes[diagram.index()] as usize
    }

    /// A function with 1 for each parameter after the first `visible`.
    pub(crate) fn hide(
        &mut self,
        diagram: Diagram,
        visible: usize,
        done: &mut Map<Diagram, Diagram>,
    ) -> Result<Diagram, Unknown> {
        if visible >= self.order.len() || self.scope(diagram) <= visible {
            return Ok(diagram);
        }
        if let Some(&known) = done.get(&diagram) {
            return Ok(known);
        }
        self.meter.tick()?;
        let Test { level, low, high } = self.test(diagram);
        let high = deep(|| self.hide(high, visible, done))?;
        let mut result = high;
        if self.parameter(level).index() < visible {
            let low = deep(|| self.hide(low, visible, done))?;
            result = self.make(Test { level, low, high })?;
        }
        done.insert(diagram, result);
        Ok(result)
    }

    /// Values of the parameters at which `sub` is 1 and `sup` is 0.
    pub(crate) fn counterexample(
        &mut self,
        mut sub: Diagram,
        mut sup: Diagram,
    ) -> Result<Option<Vec<bool>>, Unknown> {
        if self.apply(Gate::Meet, sub, sup)? == sub {
            return Ok(None);
        }
        let mut both = self.apply(Gate::Meet, sub, sup)?;
        let mut row = vec![false; self.order.len()];
        for level in (0..row.len() as u32).map(Level) {
            // `sub` and `both` differ, so they do on one side at least.
            let bit = self.sides(sub, level)[0] == self.sides(both, level)[0];
            row[self.parameter(level).index()] = bit;
            [sub, sup, both] = [sub, sup, both].map(|one| self.sides(one, level)[usize::from(bit)]);
        }
        debug_assert_eq!((sub, sup), (Diagram::ONE, Diagram::ZERO));
        Ok(Some(row))
    }

    /// The tests that these diagrams are made of, each after its parts.
    pub(crate) fn parts(&self, roots: &[Diagram]) -> Vec<Diagram> {
        let mut used = vec![false; self.len()];
        for root in roots {
            used[root.index()] = true;
        }
        let mut parts = Vec::new();
        for at in (2..self.len()).rev() {
            if used[at] {
                used[self.tests[at].low.index()] = true;
                used[self.tests[at].high.index()] = true;
                parts.push(Diagram(at as u32));
            }
        }
        parts.reverse();
        parts
    }

    /// If it is time to, drops what `roots` do not need, and renumbers them. Any other diagram
    /// then means nothing.
    pub(crate) fn collect_garbage(&mut self, roots: &mut [Diagram]) -> Result<(), Unknown> {
        if self.len() < self.next_collection {
            return Ok(());
        }
        let (parts, old) = (self.parts(roots), self.tests.clone());
        self.tests.truncate(2);
        self.scopes.truncate(2);
        self.unique.clear();
        self.cache.fill(Remembered::default());
        let mut moved = vec![Diagram::ZERO; old.len()];
        moved[Diagram::ONE.index()] = Diagram::ONE;
        for part in parts {
            let Test { level, low, high } = old[part.index()];
            moved[part.index()] =
                self.make(Test { level, low: moved[low.index()], high: moved[high.index()] })?;
        }
        for root in roots.iter_mut() {
            *root = moved[root.index()];
        }
        self.next_collection = FIRST_COLLECTION.max(3 * self.len() + roots.len());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use solver_core::Budget;

    use super::*;

    fn three(meter: &Meter) -> (Store<'_>, [Diagram; 3]) {
        let mut store = Store::new((0..3).map(Parameter).collect(), meter);
        let test = |level| Test { level: Level(level), low: Diagram::ZERO, high: Diagram::ONE };
        let parameters = [0, 1, 2].map(|level| store.make(test(level)).unwrap());
        (store, parameters)
    }

    #[test]
    fn equal_functions_are_one_diagram() -> Result<(), Unknown> {
        let meter = Budget::default().start();
        let (mut store, [p, q, r]) = three(&meter);
        let (pq, pr) = (store.apply(Gate::Meet, p, q)?, store.apply(Gate::Meet, p, r)?);
        let either = store.apply(Gate::Join, q, r)?;
        let whole = store.apply(Gate::Meet, p, either)?;
        assert_eq!(store.apply(Gate::Join, pq, pr)?, whole);
        assert_eq!(store.hide(whole, 2, &mut Map::default())?, p);
        assert_eq!(store.counterexample(whole, q)?, Some(vec![true, false, true]));
        assert_eq!(store.counterexample(whole, p)?, None);
        Ok(())
    }

    #[test]
    fn collecting_garbage_keeps_only_the_roots() -> Result<(), Unknown> {
        let meter = Budget::default().start();
        let (mut store, [p, q, r]) = three(&meter);
        let mut roots = [p, r, store.apply(Gate::Meet, p, r)?];
        store.apply(Gate::Join, p, q)?;
        store.next_collection = 0;
        store.collect_garbage(&mut roots)?;
        assert_eq!((store.len(), store.apply(Gate::Meet, roots[0], roots[1])?), (5, roots[2]));
        Ok(())
    }
}
