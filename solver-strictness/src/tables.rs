//! Functions of few parameters, as truth tables in machine words.
//!
//! Row `r` is the assignment in which parameter `k` is bit `k` of `r`. With fewer than six
//! parameters, the rows repeat to fill the word.

use std::array::from_fn;

use solver_core::util::Map;
use solver_core::{Meter, Term, Terms, Unknown};

use crate::circuit::{Circuit, Gate, Parameter};
use crate::diagrams::store::{Diagram, Level, Store, Test};
use crate::diagrams::{factor, order};
use crate::fixpoint::{Functions, Iterate, Schedule, Slot};
use crate::products::{self, Product};

const MOST_PARAMETERS: usize = 16;

/// A factored form over this many parameters is short in any order, so none is sought.
const MOST_UNORDERED: usize = 10;

/// The rows within a word at which each of the first six parameters is 1.
const COLUMNS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

pub(crate) struct Tables<'a> {
    parameters: &'a [Term],
    /// The order of the parameters in factored forms.
    order: Vec<Parameter>,
    meter: &'a Meter,
    words: usize,
    bits: Vec<u64>,
}

/// Every product of the parameters, in the order in which they are written.
struct Products {
    /// The place of each row's product.
    places: Vec<u32>,
    /// Each product, and its term once that is made.
    sorted: Vec<(Product, Option<Term>)>,
}

fn words_for(parameters: usize) -> usize {
    1 << parameters.saturating_sub(COLUMNS.len())
}

impl<'a> Tables<'a> {
    /// `None` if the tables would be too wide, or too large for the budget.
    pub(crate) fn new(
        circuit: &'a Circuit,
        terms: &Terms,
        schedule: &Schedule,
        meter: &'a Meter,
    ) -> Option<Self> {
        let count = circuit.parameters.len();
        if count > MOST_PARAMETERS || schedule.slots() * words_for(count) * 8 > meter.memory() / 2 {
            return None;
        }
        let mut tables = Tables::zeros(&circuit.parameters, schedule.slots(), meter);
        for (k, &parameter) in circuit.parameters.iter().enumerate() {
            for (at, word) in
                tables.table_mut(schedule.slot(circuit, parameter)).iter_mut().enumerate()
            {
                *word = match COLUMNS.get(k) {
                    Some(&column) => column,
                    None if at >> (k - COLUMNS.len()) & 1 == 1 => u64::MAX,
                    None => 0,
                };
            }
        }
        if count > MOST_UNORDERED {
            tables.order = order::of_parameters(circuit, terms, schedule);
        }
        Some(tables)
    }

    fn zeros(parameters: &'a [Term], slots: usize, meter: &'a Meter) -> Self {
        let words = words_for(parameters.len());
        let order = (0..parameters.len() as u32).map(Parameter).collect();
        Tables { parameters, order, meter, words, bits: vec![0; slots * words] }
    }

    /// One slot for each function, which is given by its values at the first rows. Those repeat.
    pub(crate) fn of(parameters: &'a [Term], functions: &[Vec<bool>], meter: &'a Meter) -> Self {
        let mut tables = Tables::zeros(parameters, functions.len(), meter);
        for (table, values) in tables.bits.chunks_mut(tables.words).zip(functions) {
            for row in (0..64 * table.len()).filter(|row| values[row % values.len()]) {
                table[row / 64] |= 1 << (row % 64);
            }
        }
        tables
    }

    /// How many words each table has.
    pub(crate) fn words(&self) -> usize {
        self.words
    }

    #[inline]
    pub(crate) fn table(&self, slot: Slot) -> &[u64] {
        &self.bits[slot.index() * self.words..][..self.words]
    }

    #[inline]
    pub(crate) fn table_mut(&mut self, slot: Slot) -> &mut [u64] {
        &mut self.bits[slot.index() * self.words..][..self.words]
    }

    /// Sets a slot to the meet or join of `inputs`, and says whether it changed.
    #[inline]
    fn combine(&mut self, slot: Slot, gate: Gate, inputs: &[Slot]) -> bool {
        match self.words {
            16.. => self.combine_in_blocks::<16>(slot, gate, inputs),
            4.. => self.combine_in_blocks::<4>(slot, gate, inputs),
            _ => self.combine_in_blocks::<1>(slot, gate, inputs),
        }
    }

    /// A block of a fixed number of `WORDS` is worked out in registers.
    #[inline]
    fn combine_in_blocks<const WORDS: usize>(
        &mut self,
        slot: Slot,
        gate: Gate,
        inputs: &[Slot],
    ) -> bool {
        let (blocks, _) = self.bits.as_chunks_mut::<WORDS>();
        let (per_table, mut changed) = (self.words / WORDS, false);
        for block in 0..per_table {
            let operands = inputs.iter().map(|input| &blocks[input.index() * per_table + block]);
            let new = combined(gate, operands);
            let old = std::mem::replace(&mut blocks[slot.index() * per_table + block], new);
            changed |= differ(&old, &new);
        }
        changed
    }
}

/// The meet or the join of some functions, on a few words of their rows.
#[inline(always)]
pub(crate) fn combined<'o, const WORDS: usize>(
    gate: Gate,
    operands: impl Iterator<Item = &'o [u64; WORDS]>,
) -> [u64; WORDS] {
    let mut all = [if gate == Gate::Meet { u64::MAX } else { 0 }; WORDS];
    match gate {
        Gate::Meet => operands.for_each(|next| all = from_fn(|at| all[at] & next[at])),
        _ => operands.for_each(|next| all = from_fn(|at| all[at] | next[at])),
    }
    all
}

/// `!=`, with no call and no branch.
#[inline(always)]
pub(crate) fn differ<const WORDS: usize>(a: &[u64; WORDS], b: &[u64; WORDS]) -> bool {
    (0..WORDS).fold(0, |all, at| all | a[at] ^ b[at]) != 0
}

/// The rows at which a function is 1, and stops being so if any parameter is lowered; or `None`
/// if their sum is not short.
fn minimal_rows(table: &[u64]) -> Option<Vec<usize>> {
    let (mut rows, mut literals) = (Vec::new(), 0);
    for (at, &word) in table.iter().enumerate() {
        let mut minimal = word;
        // Treating all six columns as parameters also discards the repeated rows.
        for (k, column) in COLUMNS.iter().enumerate() {
            minimal &= !((word & !column) << (1 << k));
        }
        for k in (0..table.len().ilog2()).filter(|k| at >> k & 1 == 1) {
            minimal &= !table[at ^ 1 << k];
        }
        while minimal != 0 {
            let row = at * 64 + minimal.trailing_zeros() as usize;
            rows.push(row);
            literals += row.count_ones() as usize;
            minimal &= minimal - 1;
        }
        if literals > products::SHORT {
            return None;
        }
    }
    Some(rows)
}

/// The diagram of a monotone function on the rows from `least` to `greatest`, which agree on the
/// parameters above `level` and on no others.
fn diagram(
    store: &mut Store<'_>,
    table: &[u64],
    level: Level,
    [least, greatest]: [usize; 2],
) -> Result<Diagram, Unknown> {
    let value = |row: usize| table[row / 64] >> (row % 64) & 1 == 1;
    if value(least) == value(greatest) {
        return Ok(if value(least) { Diagram::ONE } else { Diagram::ZERO });
    }
    let (bit, below) = (1 << store.parameter(level).index(), Level(level.0 + 1));
    let low = diagram(store, table, below, [least, greatest & !bit])?;
    let high = diagram(store, table, below, [least | bit, greatest])?;
    store.make(Test { level, low, high })
}

impl Products {
    fn new(parameters: usize) -> Self {
        let factors = |row: u32| {
            (0..parameters as u32).filter(|k| row >> k & 1 == 1).map(Parameter).collect()
        };
        let mut all: Vec<Product> = (0..1 << parameters).map(factors).collect();
        products::sort(&mut all);
        let mut places = vec![0; all.len()];
        for (place, product) in (0..).zip(&all) {
            let row: usize = product.iter().map(|factor| 1 << factor.index()).sum();
            places[row] = place;
        }
        Products { places, sorted: all.into_iter().map(|product| (product, None)).collect() }
    }

    fn sum(&mut self, terms: &mut Terms, parameters: &[Term], rows: &[usize]) -> Term {
        let mut places: Vec<u32> = rows.iter().map(|&row| self.places[row]).collect();
        places.sort_unstable();
        let mut operands = Vec::with_capacity(places.len());
        for place in places {
            let (product, term) = &mut self.sorted[place as usize];
            operands
                .push(*term.get_or_insert_with(|| products::product(terms, parameters, product)));
        }
        terms.join(&operands)
    }
}

impl Iterate for Tables<'_> {
    /// A passing value costs no more than a final one, and plain sweeps recompute a third fewer.
    const STEPS_BACK_PER_SLOT: usize = 0;

    #[inline]
    fn update(
        &mut self,
        slot: Slot,
        gate: Gate,
        inputs: &[Slot],
        visible: usize,
    ) -> Result<bool, Unknown> {
        if visible >= self.parameters.len() {
            return Ok(self.combine(slot, gate, inputs));
        }
        let (old, count) = (self.table(slot).to_vec(), self.parameters.len());
        self.combine(slot, gate, inputs);
        let new = self.table_mut(slot);
        for hidden in visible..count {
            for at in 0..new.len() {
                new[at] |= match COLUMNS.get(hidden) {
                    Some(column) => (new[at] & column) >> (1 << hidden),
                    None => new[at | 1 << (hidden - COLUMNS.len())],
                };
            }
        }
        Ok(*new != *old)
    }
}

impl Functions for Tables<'_> {
    type Key = Slot;

    fn counterexample(&mut self, sub: Slot, sup: Slot) -> Result<Option<Vec<bool>>, Unknown> {
        for (at, (sub, sup)) in self.table(sub).iter().zip(self.table(sup)).enumerate() {
            let broken = sub & !sup;
            if broken != 0 {
                let row = at * 64 + broken.trailing_zeros() as usize;
                return Ok(Some((0..self.parameters.len()).map(|k| row >> k & 1 == 1).collect()));
            }
        }
        Ok(None)
    }

    fn expressions(&mut self, terms: &mut Terms, slots: &[Slot]) -> Result<Vec<Term>, Unknown> {
        #[derive(Clone, Copy)]
        enum Form {
            Short(Term),
            /// An index among the long functions.
            Long(usize),
        }
        let mut products = Products::new(self.parameters.len());
        let (mut store, mut long) = (Store::new(self.order.clone(), self.meter), Vec::new());
        let (mut known, mut forms) =
            (Map::<&[u64], Form>::default(), Vec::with_capacity(slots.len()));
        for &slot in slots {
            self.meter.hold(terms.memory(), "the model")?;
            let table = self.table(slot);
            if let Some(&form) = known.get(table) {
                forms.push(form);
                continue;
            }
            let form = match minimal_rows(table) {
                Some(rows) => Form::Short(products.sum(terms, self.parameters, &rows)),
                None => {
                    let all_rows = [0, (1 << self.parameters.len()) - 1];
                    long.push(diagram(&mut store, table, Level(0), all_rows)?);
                    Form::Long(long.len() - 1)
                }
            };
            known.insert(table, form);
            forms.push(form);
        }
        let factored = factor::expressions(&store, terms, self.parameters, &long)?;
        let term = |form| match form {
            Form::Short(term) => term,
            Form::Long(at) => factored[at],
        };
        Ok(forms.into_iter().map(term).collect())
    }
}

#[cfg(test)]
mod tests {
    use solver_core::Printer;

    use super::*;
    use crate::examples::Example;

    fn first_unknown(Example { mut terms, x, circuit, schedule, meter, .. }: Example) -> String {
        let tables = Tables::new(&circuit, &terms, &schedule, &meter).unwrap();
        let mut least = schedule.iterate(tables, &meter).unwrap();
        let value = least.expressions(&mut terms, &[schedule.slot(&circuit, x[0])]).unwrap()[0];
        Printer::new(&terms).term(value)
    }

    #[test]
    fn a_short_function_is_its_minimal_sum() {
        let example = Example::new(3, |terms, p, x| {
            vec![(terms.meet(&[p[1], x[1]]), x[0]), (p[2], x[0]), (x[0], x[1]), (p[0], x[1])]
        });
        assert_eq!(first_unknown(example), "'p2 | 'p0 & 'p1");
    }

    #[test]
    fn a_long_function_is_factored() {
        let example = Example::new(16, |terms, p, x| {
            let pairs: Vec<Term> = (0..8).map(|k| terms.join(&[p[k], p[k + 8]])).collect();
            vec![(terms.meet(&pairs), x[0])]
        });
        let pairs: Vec<String> = (0..8).map(|k| format!("('p{k} | 'p{})", k + 8)).collect();
        assert_eq!(first_unknown(example), pairs.join(" & "));
    }
}
