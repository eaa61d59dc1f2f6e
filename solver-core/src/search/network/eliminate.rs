//! The least cost by eliminating one variable at a time (Dechter's bucket elimination).
//!
//! The variables are the open slots and the rules that have several ways. Eliminating one replaces
//! its tables by a table of the best that it can do for each setting of its neighbours. In an
//! expression, or anything else like a tree, those tables stay small, and the whole is linear.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::{Network, RuleId, SlotId, State, Test, Values, WayId, each};
use crate::util::{Meter, Unknown};

/// No variable is eliminated if it and its neighbours have more settings than this.
const LARGEST_TABLE: usize = 1 << 16;

/// All eliminations together look at no more settings than this for each test and way.
const EFFORT: usize = 400;

const IMPOSSIBLE: u64 = u64::MAX;

/// A slot's number, or after those a rule's.
type Variable = u32;

type Scope = SmallVec<[Variable; 4]>;

/// A cost for each setting of some variables. The last variable changes fastest.
struct Table {
    scope: Scope,
    costs: Vec<u64>,
}

/// The best setting of a variable for each setting of those that were left when it went.
struct Decision {
    variable: Variable,
    scope: Scope,
    best: Vec<u32>,
}

#[derive(Default)]
struct Buckets {
    /// How many settings each variable has.
    sizes: Vec<usize>,
    /// `None` once it is used up.
    tables: Vec<Option<Table>>,
    tables_with: Vec<Vec<u32>>,
    /// How many of those are not used up.
    degrees: Vec<usize>,
}

/// A value for each slot, at the least cost. `None` if there is none, or the network is too dense.
pub(super) fn least_cost(
    network: &Network,
    state: &State<'_>,
    meter: &Meter,
) -> Result<Option<Vec<Values>>, Unknown> {
    let mut buckets = Buckets::default();
    buckets.sizes.extend(network.slots().map(|slot| state.values(slot).count_ones() as usize));
    buckets.sizes.extend(network.rules().map(|rule| state.live_ways(rule).count()));
    buckets.tables_with.resize(buckets.sizes.len(), Vec::new());
    buckets.degrees.resize(buckets.sizes.len(), 0);
    let mut cells = 0;
    for rule in network.rules() {
        let Some(added) = buckets.add_rule(network, state, rule) else { return Ok(None) };
        cells += added;
        if cells * size_of::<u64>() > meter.memory() / 4 {
            return Ok(None);
        }
        meter.tick()?;
    }
    let effort = LARGEST_TABLE + EFFORT * (network.tests.items().len() + network.ways.len());
    let Some(decisions) = buckets.eliminate_all(effort.min(meter.memory() / 2), meter)? else {
        return Ok(None);
    };
    let mut settings = vec![0; buckets.sizes.len()];
    for Decision { variable, scope, best } in decisions.into_iter().rev() {
        let row =
            |row: usize, &it: &Variable| row * buckets.sizes[it as usize] + settings[it as usize];
        settings[variable as usize] = best[scope.iter().fold(0, row)] as usize;
    }
    Ok(network.slots().map(|slot| each(state.values(slot)).nth(settings[slot.index()])).collect())
}

impl Buckets {
    /// Adds a table for each set of open slots that a rule's tests relate, and says how many cells
    /// they have. `None` if one would be too large.
    fn add_rule(&mut self, network: &Network, state: &State<'_>, rule: RuleId) -> Option<usize> {
        let own = (network.slots.len() + rule.index()) as Variable;
        let ways: SmallVec<[WayId; 16]> = state.live_ways(rule).collect();
        let costs = ways.iter().map(|&way| network.way(way).cost).collect();
        self.add(Table { scope: Scope::from_slice(&[own]), costs });
        let open = |test: Test| {
            let mut slots: Scope =
                test.slots().filter(|&it| state.is_open(it)).map(|it| it.0).collect();
            slots.sort_unstable();
            slots
        };
        let mut tests: Vec<(Scope, usize, Test)> = Vec::new();
        for (at, &way) in ways.iter().enumerate() {
            tests.extend(network.tests(way).iter().map(|&test| (open(test), at, test)));
        }
        tests.sort_by(|a, b| a.0.cmp(&b.0));
        let mut cells = 0;
        for alike in tests.chunk_by(|a, b| a.0 == b.0).filter(|alike| !alike[0].0.is_empty()) {
            let slots = &alike[0].0;
            let row_length = self.settings(slots);
            if ways.len() * row_length > LARGEST_TABLE {
                return None;
            }
            let mut costs = vec![0; ways.len() * row_length];
            let (first, last) = (SlotId(slots[0]), SlotId(slots[slots.len() - 1]));
            for &(_, way, test) in alike {
                let mut row = costs[way * row_length..].iter_mut();
                for a in each(state.values(first)) {
                    let seconds = each(if first == last { a } else { state.values(last) });
                    for (b, cost) in seconds.zip(&mut row) {
                        let value = |slot: SlotId| match slot {
                            _ if slot == first => a,
                            _ if slot == last => b,
                            _ => state.values(slot),
                        };
                        if !network.passes(test, value) {
                            *cost = IMPOSSIBLE;
                        }
                    }
                }
            }
            cells += costs.len();
            self.add(Table { scope: [own].iter().chain(slots).copied().collect(), costs });
        }
        Some(cells)
    }

    fn add(&mut self, mut table: Table) {
        table.scope.retain(|variable| self.sizes[*variable as usize] > 1);
        for &variable in &table.scope {
            self.tables_with[variable as usize].push(self.tables.len() as u32);
            self.degrees[variable as usize] += 1;
        }
        self.tables.push(Some(table));
    }

    fn settings(&self, scope: &[Variable]) -> usize {
        scope.iter().fold(1, |product, &it| product.saturating_mul(self.sizes[it as usize]))
    }

    /// The variables that share a table with this one. `None` if they have too many settings.
    fn neighbours(&mut self, variable: Variable) -> Option<Scope> {
        let (mut found, mut at) = (Scope::new(), 0);
        while let Some(&table) = self.tables_with[variable as usize].get(at) {
            let Some(Table { scope, .. }) = &self.tables[table as usize] else {
                self.tables_with[variable as usize].swap_remove(at);
                continue;
            };
            for &other in scope {
                if other != variable && !found.contains(&other) {
                    found.push(other);
                }
            }
            if self.settings(&found) > LARGEST_TABLE / self.sizes[variable as usize] {
                return None;
            }
            at += 1;
        }
        Some(found)
    }

    /// Always takes the variable with the fewest neighbours.
    fn eliminate_all(
        &mut self,
        mut effort: usize,
        meter: &Meter,
    ) -> Result<Option<Vec<Decision>>, Unknown> {
        let mut waiting = BinaryHeap::new();
        let mut woken: Vec<Variable> = (0..self.sizes.len() as Variable).collect();
        let mut decisions = Vec::new();
        loop {
            for variable in woken.drain(..) {
                if self.degrees[variable as usize] > 0
                    && let Some(scope) = self.neighbours(variable)
                {
                    waiting.push(Reverse((scope.len(), variable)));
                }
            }
            let Some(Reverse((count, variable))) = waiting.pop() else { break };
            meter.tick()?;
            let scope = self.neighbours(variable).filter(|scope| scope.len() == count);
            let Some(scope) = scope.filter(|_| self.degrees[variable as usize] > 0) else {
                continue;
            };
            let work = self.settings(&scope) * self.sizes[variable as usize];
            let Some(left) = effort.checked_sub(work) else { return Ok(None) };
            effort = left;
            woken.extend(&scope);
            let Some(decision) = self.eliminate(variable, scope) else { return Ok(None) };
            decisions.push(decision);
        }
        Ok(self.degrees.iter().all(|&degree| degree == 0).then_some(decisions))
    }

    /// `None` if no setting is possible.
    fn eliminate(&mut self, variable: Variable, scope: Scope) -> Option<Decision> {
        let all: Scope = scope.iter().copied().chain([variable]).collect();
        let mut sums = vec![0u64; self.settings(&all)];
        for table in std::mem::take(&mut self.tables_with[variable as usize]) {
            let Some(table) = self.tables[table as usize].take() else { continue };
            table.scope.iter().for_each(|&it| self.degrees[it as usize] -= 1);
            // How far a step of each variable moves in this table.
            let stride = |it: &Variable| match table.scope.iter().position(|own| own == it) {
                Some(at) => self.settings(&table.scope[at + 1..]),
                None => 0,
            };
            let axes: SmallVec<[(usize, usize); 4]> =
                all.iter().map(|it| (self.sizes[*it as usize], stride(it))).collect();
            accumulate(&mut sums, &table.costs, &axes);
        }
        let (mut costs, mut best) = (Vec::new(), Vec::new());
        for row in sums.chunks(self.sizes[variable as usize]) {
            let (setting, &cost) = (0..).zip(row).min_by_key(|&(_, &cost)| cost)?;
            costs.push(cost);
            best.push(setting);
        }
        if costs.iter().all(|&cost| cost == IMPOSSIBLE) {
            return None;
        }
        self.add(Table { scope: scope.clone(), costs });
        Some(Decision { variable, scope, best })
    }
}

/// Adds a table into a larger one, each of whose `axes` is (length, stride in `costs`).
fn accumulate(sums: &mut [u64], costs: &[u64], axes: &[(usize, usize)]) {
    match *axes {
        [] => {}
        [(_, stride)] => {
            for (at, sum) in sums.iter_mut().enumerate() {
                *sum = sum.saturating_add(costs[at * stride]);
            }
        }
        [(length, stride), ref inner @ ..] => {
            let block = sums.len() / length;
            for (at, sums) in sums.chunks_mut(block).enumerate() {
                accumulate(sums, &costs[at * stride..], inner);
            }
        }
    }
}
