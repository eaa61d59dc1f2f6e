//! The fixed point of a large circuit, one block of the truth tables' rows at a time.
//!
//! Where no parameter is hidden, no row depends on another. So each block is iterated alone, on any
//! thread and only for as long as it changes, and a function is one line of the cache.

use std::array::from_fn;

use solver_core::util::{parallel, warm};
use solver_core::{Meter, Unknown};

use crate::circuit::{Circuit, Gate};
use crate::fixpoint::{Iterate, PARALLEL_SIZE, Schedule, Slot};
use crate::tables::Tables;

const WORDS: usize = 8;

/// The values of a function at some rows.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block([u64; WORDS]);

/// One block for each slot.
struct Blocks(Vec<Block>);

/// Whether the circuit can be iterated in blocks, and is large enough to gain by it.
pub(crate) fn suit(tables: &Tables<'_>, circuit: &Circuit) -> bool {
    tables.words() >= WORDS && circuit.len() >= PARALLEL_SIZE && !circuit.hides_parameters()
}

/// Does what [`Schedule::iterate`] does to the tables.
pub(crate) fn iterate<'a>(
    mut tables: Tables<'a>,
    circuit: &Circuit,
    schedule: &Schedule,
    meter: &Meter,
) -> Result<Tables<'a>, Unknown> {
    let parameters = circuit.parameters.iter().map(|&term| schedule.slot(circuit, term));
    let given: Vec<_> = parameters.map(|slot| (slot, tables.table(slot).to_vec())).collect();
    let slots = schedule.slots();
    let least = |(first_word, meter): (usize, Meter)| {
        let mut blocks = vec![Block([0; WORDS]); slots];
        for (slot, table) in &given {
            blocks[slot.index()] = Block(from_fn(|at| table[first_word + at]));
        }
        schedule.iterate(Blocks(blocks), &meter).map(|blocks| (first_word, blocks))
    };
    let jobs = (0..tables.words()).step_by(WORDS).map(|first_word| (first_word, meter.clone()));
    for outcome in parallel::map(true, jobs.collect(), least) {
        let (first_word, Blocks(blocks)) = outcome?;
        for (slot, Block(words)) in (0..).map(Slot).zip(blocks) {
            tables.table_mut(slot)[first_word..][..WORDS].copy_from_slice(&words);
        }
    }
    Ok(tables)
}

impl Iterate for Blocks {
    const STEPS_BACK_PER_SLOT: usize = 0;

    #[inline]
    fn warm(&self, slots: &[Slot]) {
        warm(&self.0, slots.iter().map(|slot| slot.index()));
    }

    #[inline(always)]
    fn update(
        &mut self,
        slot: Slot,
        gate: Gate,
        inputs: &[Slot],
        _: usize,
    ) -> Result<bool, Unknown> {
        let operands = inputs.iter().map(|input| &self.0[input.index()].0);
        let new = crate::tables::combined(gate, operands);
        let Block(old) = std::mem::replace(&mut self.0[slot.index()], Block(new));
        Ok(crate::tables::differ(&old, &new))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::Example;

    #[test]
    fn blocks_agree_with_whole_tables() {
        for seed in 0..20 {
            let (mut rng, size) = (fastrand::Rng::with_seed(seed), 9 + seed as usize % 4);
            let Example { terms, x, circuit, schedule, meter, .. } =
                Example::new(size, |terms, p, x| {
                    let mut bound = |at: usize| {
                        let [a, b] = [(); 2].map(|()| x[rng.usize(..size)]);
                        let either = terms.join(&[a, p[rng.usize(..size)], b]);
                        (terms.meet(&[p[at % size], either]), x[rng.usize(..size)])
                    };
                    (0..2 * size).map(&mut bound).collect()
                });
            let start = || Tables::new(&circuit, &terms, &schedule, &meter).unwrap();
            let whole = schedule.iterate(start(), &meter).unwrap();
            let in_blocks = iterate(start(), &circuit, &schedule, &meter).unwrap();
            for slot in x.iter().map(|&unknown| schedule.slot(&circuit, unknown)) {
                assert_eq!(in_blocks.table(slot), whole.table(slot), "seed {seed}");
            }
        }
    }
}
