//! Functions of few parameters, as truth tables in machine words.
//!
//! Row `r` is the assignment in which parameter `k` is bit `k` of `r`. With fewer than six
//! parameters, the rows repeat to fill the word.

use solver_core::support::Map;
use solver_core::{Meter, Term, Terms, Unknown};

use crate::circuit::{Circuit, Gate};
use crate::diagrams::Diagrams;
use crate::fixpoint::{Functions, Iterate, Schedule};
use crate::products::{self, Product};

const MOST_PARAMETERS: usize = 16;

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
    meter: &'a Meter,
    words: usize,
    bits: Vec<u64>,
    scratch: Vec<u64>,
    expressions: Map<Box<[u64]>, Term>,
    products: Option<Products>,
}

/// Every product of the parameters, in the order in which they are written.
struct Products {
    /// The place of each row's product.
    places: Vec<u32>,
    sorted: Vec<(Product, Option<Term>)>,
}

fn words_for(parameters: usize) -> usize {
    1 << parameters.saturating_sub(6)
}

impl<'a> Tables<'a> {
    /// `None` if the tables would be too wide, or too large for the budget.
    pub(crate) fn new(circuit: &'a Circuit, schedule: &Schedule, meter: &'a Meter) -> Option<Self> {
        let count = circuit.parameters.len();
        if count > MOST_PARAMETERS || schedule.slots() * words_for(count) * 8 > meter.memory() / 2 {
            return None;
        }
        let mut tables = Tables::with_nodes(&circuit.parameters, schedule.slots(), meter);
        for (position, &parameter) in circuit.parameters.iter().enumerate() {
            for (at, word) in
                tables.table_mut(schedule.slot(circuit, parameter)).iter_mut().enumerate()
            {
                *word = COLUMNS
                    .get(position)
                    .copied()
                    .unwrap_or_else(|| 0u64.wrapping_sub((at >> (position - 6) & 1) as u64));
            }
        }
        Some(tables)
    }

    fn with_nodes(parameters: &'a [Term], nodes: usize, meter: &'a Meter) -> Self {
        let words = words_for(parameters.len());
        Tables {
            parameters,
            meter,
            words,
            bits: vec![0; nodes * words],
            scratch: vec![0; words],
            expressions: Map::default(),
            products: None,
        }
    }

    /// One node for each function, which is given by its value at each row.
    pub(crate) fn of(
        parameters: &'a [Term],
        nodes: usize,
        meter: &'a Meter,
        value: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let mut tables = Tables::with_nodes(parameters, nodes, meter);
        let (words, rows) = (tables.words, 1 << parameters.len());
        for (at, word) in tables.bits.iter_mut().enumerate() {
            *word = (0..64)
                .map(|bit| u64::from(value(at / words, (at % words * 64 + bit) % rows)) << bit)
                .sum();
        }
        tables
    }

    #[inline]
    fn table(&self, node: u32) -> &[u64] {
        &self.bits[node as usize * self.words..][..self.words]
    }

    #[inline]
    fn table_mut(&mut self, node: u32) -> &mut [u64] {
        &mut self.bits[node as usize * self.words..][..self.words]
    }

    /// The rows at which a function is 1, and stops being so if any parameter is lowered.
    fn minimal_rows(&self, node: u32) -> Vec<usize> {
        let (table, count) = (self.table(node), self.parameters.len());
        let mut rows = Vec::new();
        for (at, &word) in table.iter().enumerate() {
            // Treating all six columns as parameters also discards the repeated rows.
            let within = (0..6).fold(0, |implied, k| implied | (word & !COLUMNS[k]) << (1 << k));
            let across = (0..count.saturating_sub(6))
                .filter(|k| at >> k & 1 == 1)
                .fold(0, |implied, k| implied | table[at ^ 1 << k]);
            let mut minimal = word & !within & !across;
            while minimal != 0 {
                rows.push(at * 64 + minimal.trailing_zeros() as usize);
                minimal &= minimal - 1;
            }
        }
        rows
    }
}

impl Products {
    fn new(parameters: usize) -> Self {
        let mut all: Vec<Product> = (0..1u32 << parameters)
            .map(|row| (0..parameters as u32).filter(|k| row >> k & 1 == 1).collect())
            .collect();
        products::sort(&mut all);
        let mut places = vec![0; all.len()];
        (0..).zip(&all).for_each(|(place, product)| {
            places[product.iter().map(|k| 1usize << k).sum::<usize>()] = place
        });
        Products { places, sorted: all.into_iter().map(|product| (product, None)).collect() }
    }
}

impl Iterate for Tables<'_> {
    #[inline]
    fn update(
        &mut self,
        node: u32,
        gate: Gate,
        inputs: &[u32],
        visible: usize,
    ) -> Result<bool, Unknown> {
        let mut new = std::mem::take(&mut self.scratch);
        new.fill(if gate == Gate::Meet { u64::MAX } else { 0 });
        for &input in inputs {
            let pairs = new.iter_mut().zip(self.table(input));
            match gate {
                Gate::Meet => pairs.for_each(|(word, input)| *word &= input),
                _ => pairs.for_each(|(word, input)| *word |= input),
            }
        }
        for hidden in visible..self.parameters.len() {
            for at in 0..new.len() {
                new[at] |= match COLUMNS.get(hidden) {
                    Some(column) => (new[at] & column) >> (1 << hidden),
                    None => new[at | 1 << (hidden - 6)],
                };
            }
        }
        let differences = self
            .table_mut(node)
            .iter_mut()
            .zip(&new)
            .map(|(old, &new)| std::mem::replace(old, new) ^ new);
        let changed = differences.fold(0, |all, difference| all | difference) != 0;
        self.scratch = new;
        Ok(changed)
    }
}

impl Functions for Tables<'_> {
    fn counterexample(&mut self, sub: u32, sup: u32) -> Result<Option<Vec<bool>>, Unknown> {
        let mut broken =
            self.table(sub).iter().zip(self.table(sup)).map(|(sub, sup)| sub & !sup).enumerate();
        let row = broken
            .find(|&(_, rows)| rows != 0)
            .map(|(at, rows)| at * 64 + rows.trailing_zeros() as usize);
        Ok(row.map(|row| (0..self.parameters.len()).map(|k| row >> k & 1 == 1).collect()))
    }

    fn expression(&mut self, terms: &mut Terms, node: u32) -> Result<Term, Unknown> {
        if let Some(&known) = self.expressions.get(self.table(node)) {
            return Ok(known);
        }
        let rows = self.minimal_rows(node);
        let all = self.products.get_or_insert_with(|| Products::new(self.parameters.len()));
        let mut places: Vec<usize> = rows.iter().map(|&row| all.places[row] as usize).collect();
        places.sort_unstable();
        let expression =
            if rows.iter().map(|row| row.count_ones() as usize).sum::<usize>() <= products::SHORT {
                let term = |place: usize| {
                    let (product, term) = &mut all.sorted[place];
                    *term.get_or_insert_with(|| products::product(terms, self.parameters, product))
                };
                let operands: Vec<Term> = places.into_iter().map(term).collect();
                terms.join(&operands)
            } else {
                Diagrams::factor(
                    terms,
                    self.parameters,
                    places.iter().map(|&place| &all.sorted[place].0),
                    self.meter,
                )?
            };
        self.expressions.insert(self.table(node).into(), expression);
        self.meter.hold(terms.memory(), "the model")?;
        Ok(expression)
    }
}
