//! The least cost, from below, by counting within cores (the OLL algorithm, after Morgado, Dodaro
//! and Marques-Silva, *Core-Guided MaxSAT with Soft Cardinality Constraints*).
//!
//! Each *penalty* is a literal with a weight, and is assumed false. If some cannot all be false, the
//! least of their weights is certain to be paid. It is taken off each, and new penalties charge it
//! again for a second, third, ... of them. Clauses may be added at any time: the bound stays true.

use std::collections::BTreeMap;

use super::clauses::Clauses;
use crate::util::sat::{Lit, Sat};
use crate::util::{Map, Unknown};

pub(super) struct Objective {
    weights: BTreeMap<Lit, u64>,
    /// For a penalty that counts the members of a core: its counter, its count and its full weight.
    counts: Map<Lit, (CounterId, usize, u64)>,
    counters: Vec<Counter>,
    /// Lighter penalties are not yet assumed, so that good plans turn up early.
    stratum: u64,
    /// No plan costs less.
    pub(super) bound: u64,
}

#[derive(Clone, Copy)]
struct CounterId(usize);

/// A node of a totaliser, whose outputs are made as they are needed.
struct Counter {
    halves: Option<[CounterId; 2]>,
    inputs: usize,
    /// Output `k` is true if more than `k` inputs are.
    outputs: Vec<Lit>,
}

impl Objective {
    pub(super) fn new(clauses: &mut Clauses<'_>) -> Result<Self, Unknown> {
        let (network, mut weights, mut bound) = (clauses.network, BTreeMap::new(), 0);
        for rule in network.rules() {
            let mut ways: Vec<(u64, Lit)> = clauses
                .live_ways(rule)
                .map(|it| (network.way(it).cost, clauses.literal(it)))
                .collect();
            ways.sort_unstable();
            bound += ways.first().map_or(0, |way| way.0);
            // One penalty for each step up in cost, paid unless a way below that step is taken.
            for at in (1..ways.len()).filter(|&at| ways[at].0 > ways[at - 1].0) {
                let penalty = clauses.sat.literal();
                clauses.sat.require(ways[..at].iter().map(|way| way.1).chain([penalty]))?;
                weights.insert(penalty, ways[at].0 - ways[at - 1].0);
            }
        }
        let stratum = weights.values().copied().max().unwrap_or(0);
        Ok(Objective { weights, counts: Map::default(), counters: Vec::new(), stratum, bound })
    }

    /// Searches until the penalties of this stratum are all false. Says whether the clauses hold.
    pub(super) fn solve(&mut self, sat: &mut Sat) -> Result<bool, Unknown> {
        // Cores that do not overlap are gathered first, while the clauses are still simple.
        let mut cores: Vec<(Vec<Lit>, u64)> = Vec::new();
        loop {
            let heavy = self.weights.iter().filter(|&(_, &weight)| weight >= self.stratum);
            let assumptions: Vec<Lit> = heavy.map(|(&penalty, _)| !penalty).collect();
            if sat.solve(&assumptions)? {
                if cores.is_empty() {
                    return Ok(true);
                }
                cores.drain(..).try_for_each(|(core, weight)| self.relax(sat, &core, weight))?;
                continue;
            }
            let core: Vec<Lit> = sat.failed_assumptions().map(|assumed| !assumed).collect();
            let Some(least) = core.iter().map(|penalty| self.weights[penalty]).min() else {
                return Ok(false);
            };
            self.bound += least;
            for penalty in &core {
                match self.weights[penalty] - least {
                    0 => self.weights.remove(penalty),
                    rest => self.weights.insert(*penalty, rest),
                };
            }
            cores.push((core, least));
        }
    }

    /// Lets in lighter penalties. Says false if there are none: the last plan was then the best.
    pub(super) fn descend(&mut self) -> bool {
        let lighter = self.weights.values().copied().filter(|&weight| weight < self.stratum).max();
        lighter.inspect(|heaviest| self.stratum = heaviest.div_ceil(2)).is_some()
    }

    fn relax(&mut self, sat: &mut Sat, core: &[Lit], weight: u64) -> Result<(), Unknown> {
        for penalty in core {
            if let Some((counter, count, weight)) = self.counts.remove(penalty) {
                self.charge(sat, counter, count + 1, weight)?;
            }
        }
        sat.require(core.iter().copied())?;
        let counter = self.counter(core);
        self.charge(sat, counter, 2, weight)
    }

    /// Makes it cost `weight` if `count` of a counter's inputs are true.
    fn charge(
        &mut self,
        sat: &mut Sat,
        counter: CounterId,
        count: usize,
        weight: u64,
    ) -> Result<(), Unknown> {
        self.extend(sat, counter, count)?;
        if let Some(&penalty) = self.counters[counter.0].outputs.get(count - 1) {
            self.weights.insert(penalty, weight);
            self.counts.insert(penalty, (counter, count, weight));
        }
        Ok(())
    }

    fn counter(&mut self, inputs: &[Lit]) -> CounterId {
        let counter = match inputs.split_at(inputs.len() / 2) {
            ([], _) => Counter { halves: None, inputs: 1, outputs: inputs.to_vec() },
            (left, right) => {
                let halves = Some([self.counter(left), self.counter(right)]);
                Counter { halves, inputs: inputs.len(), outputs: Vec::new() }
            }
        };
        self.counters.push(counter);
        CounterId(self.counters.len() - 1)
    }

    /// Gives a counter its outputs up to `count`.
    fn extend(&mut self, sat: &mut Sat, id: CounterId, count: usize) -> Result<(), Unknown> {
        let Counter { halves: Some(halves), inputs, .. } = self.counters[id.0] else {
            return Ok(());
        };
        halves.into_iter().try_for_each(|half| self.extend(sat, half, count))?;
        for total in self.counters[id.0].outputs.len() + 1..=count.min(inputs) {
            let output = sat.literal();
            let [left, right] = halves.map(|half| &self.counters[half.0].outputs);
            for of_left in total.saturating_sub(right.len())..=total.min(left.len()) {
                let premises = [(left, of_left), (right, total - of_left)];
                let premises = premises.into_iter().filter(|&(_, count)| count > 0);
                sat.require(premises.map(|(outputs, count)| !outputs[count - 1]).chain([output]))?;
            }
            self.counters[id.0].outputs.push(output);
        }
        Ok(())
    }
}
