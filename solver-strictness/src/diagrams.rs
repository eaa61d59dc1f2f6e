//! Functions of many parameters, as binary decision diagrams.

use std::collections::VecDeque;

use biodivine_lib_bdd::{Bdd, BddPointer, BddVariable, BddVariableSet, op_function};
use petgraph::unionfind::UnionFind;
use solver_core::graph::Adjacency;
use solver_core::support::Map;
use solver_core::{Meter, Term, Terms, Unknown, UnknownReason};

use crate::circuit::{Circuit, Gate};
use crate::fixpoint::{Functions, Iterate, Schedule};
use crate::products::{self, Product};

/// The diagram library numbers its variables in 16 bits.
const MOST_PARAMETERS: usize = u16::MAX as usize - 2;

/// What a node of a diagram may cost while an operation is making it, in bytes.
const BYTES_PER_NODE: usize = 1024;

/// A sum of products longer than this is never worked out.
const LONGEST_SUM: usize = 4096;

type Operator = fn(Option<bool>, Option<bool>) -> Option<bool>;

pub(crate) struct Diagrams<'a> {
    parameters: &'a [Term],
    meter: &'a Meter,
    variables: BddVariableSet,
    /// The position of the parameter at each level of the diagrams.
    order: Vec<u32>,
    /// `None` is the constant 0.
    values: Vec<Option<Bdd>>,
    nodes_held: usize,
    expressions: Map<Bdd, Term>,
}

impl<'a> Diagrams<'a> {
    pub(crate) fn new(
        circuit: &'a Circuit,
        terms: &Terms,
        schedule: &Schedule,
        meter: &'a Meter,
    ) -> Result<Self, Unknown> {
        if circuit.parameters.len() > MOST_PARAMETERS {
            return Err(Unknown::new(
                UnknownReason::Memory,
                format!("decision diagrams hold at most {MOST_PARAMETERS} parameters"),
            ));
        }
        let mut diagrams =
            Diagrams::ordered(&circuit.parameters, variable_order(circuit, terms), meter);
        diagrams.values.resize(schedule.slots(), None);
        for (level, &position) in diagrams.order.iter().enumerate() {
            let node = schedule.slot(circuit, circuit.parameters[position as usize]);
            diagrams.values[node as usize] =
                Some(diagrams.variables.mk_var(BddVariable::from_index(level)));
        }
        Ok(diagrams)
    }

    fn ordered(parameters: &'a [Term], order: Vec<u32>, meter: &'a Meter) -> Self {
        let variables = BddVariableSet::new_anonymous(parameters.len() as u16);
        Diagrams {
            parameters,
            meter,
            variables,
            order,
            values: Vec::new(),
            nodes_held: 0,
            expressions: Map::default(),
        }
    }

    /// A factored form of a long sum of products.
    pub(crate) fn factor<'p>(
        terms: &mut Terms,
        parameters: &'a [Term],
        sum: impl Iterator<Item = &'p Product>,
        meter: &'a Meter,
    ) -> Result<Term, Unknown> {
        let diagrams = Diagrams::ordered(parameters, (0..parameters.len() as u32).collect(), meter);
        let literal = |&at: &u32| diagrams.variables.mk_var(BddVariable::from_index(at as usize));
        let products =
            sum.map(|product| diagrams.fold(product.iter().map(literal).collect(), Gate::Meet));
        let whole = diagrams.fold(products.collect::<Result<_, _>>()?, Gate::Join)?;
        Ok(diagrams.factored(terms, &whole))
    }

    fn value(&self, node: u32) -> Bdd {
        self.values[node as usize].clone().unwrap_or_else(|| self.variables.mk_false())
    }

    fn apply(&self, a: &Bdd, b: &Bdd, operator: Operator) -> Result<Bdd, Unknown> {
        // One operation cannot be interrupted, so its size is also what keeps a timeout prompt.
        let limit = self.meter.memory() / BYTES_PER_NODE;
        self.meter.check()?;
        let affordable = a.size().saturating_mul(b.size()) <= limit
            || Bdd::check_binary_op(limit, a, b, operator).is_some();
        let result = affordable.then(|| Bdd::binary_op_with_limit(limit, a, b, operator)).flatten();
        result.ok_or_else(|| {
            Unknown::new(
                UnknownReason::Memory,
                format!("a decision diagram outgrew the budget of {limit} nodes"),
            )
        })
    }

    /// Combines neighbours in rounds, which keeps the operands of a wide gate small.
    fn fold(&self, mut operands: VecDeque<Bdd>, gate: Gate) -> Result<Bdd, Unknown> {
        let operator: Operator =
            if gate == Gate::Meet { op_function::and } else { op_function::or };
        let mut held: usize = operands.iter().map(Bdd::size).sum();
        loop {
            match (operands.pop_front(), operands.pop_front()) {
                (Some(a), Some(b)) => {
                    let both = self.apply(&a, &b, operator)?;
                    held = held + both.size() - a.size() - b.size();
                    self.meter.hold((self.nodes_held + held) * 16, "the decision diagrams")?;
                    operands.push_back(both);
                }
                (Some(only), None) => return Ok(only),
                _ if gate == Gate::Meet => return Ok(self.variables.mk_true()),
                _ => return Ok(self.variables.mk_false()),
            }
        }
    }

    fn position(&self, diagram: &Bdd, node: BddPointer) -> u32 {
        self.order[diagram.var_of(node).to_index()]
    }

    /// The prime implicants, unless they have more than `most` literals. Those of a monotone
    /// function are those of its low side, and the parameter times each new one of its high side.
    fn primes(&self, diagram: &Bdd, most: usize) -> Option<Vec<Product>> {
        // Products are interned lists: (parameter, rest, length). Number 0 is the empty one.
        let (mut cells, mut numbers) = (vec![(0, 0, 0)], Map::<(u32, usize), usize>::default());
        let mut primes: Vec<Vec<usize>> = vec![Vec::new(), vec![0]];
        let mut held = 0;
        for node in diagram.pointers().skip(2) {
            let (low, high) = (
                &primes[diagram.low_link_of(node).to_index()],
                &primes[diagram.high_link_of(node).to_index()],
            );
            let position = self.position(diagram, node);
            let extended =
                high.iter().filter(|rest| low.binary_search(rest).is_err()).map(|&rest| {
                    *numbers.entry((position, rest)).or_insert_with(|| {
                        cells.push((position, rest, cells[rest].2 + 1));
                        cells.len() - 1
                    })
                });
            let mut own: Vec<usize> = low.iter().copied().chain(extended).collect();
            own.sort();
            held += own.len();
            if own.iter().map(|&product| cells[product].2).sum::<usize>() > most
                || held > LONGEST_SUM * LONGEST_SUM
            {
                return None;
            }
            primes.push(own);
        }
        let spell = |&product: &usize| {
            let links = std::iter::successors(Some(product), |&at| Some(cells[at].1))
                .take_while(|&at| at != 0);
            let mut positions: Product = links.map(|at| cells[at].0).collect();
            positions.sort_unstable();
            positions
        };
        Some(primes[diagram.root_pointer().to_index()].iter().map(spell).collect())
    }

    /// A monotone function is `low | parameter & high`. The terms share what the nodes share.
    fn factored(&self, terms: &mut Terms, diagram: &Bdd) -> Term {
        let mut done = vec![Term::ZERO, Term::ONE];
        for node in diagram.pointers().skip(2) {
            let (low, high) = (
                done[diagram.low_link_of(node).to_index()],
                done[diagram.high_link_of(node).to_index()],
            );
            let parameter = self.parameters[self.position(diagram, node) as usize];
            let raised = if high == Term::ONE { parameter } else { terms.meet(&[parameter, high]) };
            done.push(if low == Term::ZERO { raised } else { terms.join(&[raised, low]) });
        }
        done[diagram.root_pointer().to_index()]
    }
}

impl Iterate for Diagrams<'_> {
    fn update(
        &mut self,
        node: u32,
        gate: Gate,
        inputs: &[u32],
        visible: usize,
    ) -> Result<bool, Unknown> {
        let size = |node: u32| self.values[node as usize].as_ref().map_or(0, Bdd::size);
        self.meter.hold(
            (self.nodes_held + inputs.iter().map(|&input| size(input)).sum::<usize>()) * 16,
            "the decision diagrams",
        )?;
        let mut new = self.fold(inputs.iter().map(|&input| self.value(input)).collect(), gate)?;
        if visible < self.parameters.len() {
            let hidden =
                new.pointers().skip(2).filter(|&at| self.position(&new, at) as usize >= visible);
            let hidden: Vec<(BddVariable, bool)> =
                hidden.map(|at| (new.var_of(at), true)).collect();
            // Any operation lays the nodes out in the one order that makes equal functions equal.
            new =
                self.apply(&new.restrict(&hidden), &self.variables.mk_true(), op_function::and)?;
        }
        let new = Some(new).filter(|new| !new.is_false());
        self.nodes_held = self.nodes_held + new.as_ref().map_or(0, Bdd::size) - size(node);
        let changed = self.values[node as usize] != new;
        self.values[node as usize] = new;
        Ok(changed)
    }
}

impl Functions for Diagrams<'_> {
    fn counterexample(&mut self, sub: u32, sup: u32) -> Result<Option<Vec<bool>>, Unknown> {
        let broken = self.apply(&self.value(sub), &self.value(sup), op_function::and_not)?;
        Ok(broken.first_valuation().map(|valuation| {
            let mut row = vec![false; self.order.len()];
            self.order
                .iter()
                .zip(valuation.as_vector())
                .for_each(|(&position, &bit)| row[position as usize] = bit);
            row
        }))
    }

    fn expression(&mut self, terms: &mut Terms, node: u32) -> Result<Term, Unknown> {
        let diagram = self.value(node);
        if let Some(&known) = self.expressions.get(&diagram) {
            return Ok(known);
        }
        let expression =
            match self.primes(&diagram, (2 * diagram.size()).clamp(products::SHORT, LONGEST_SUM)) {
                Some(mut primes) => {
                    products::sort(&mut primes);
                    let operands: Vec<Term> = primes
                        .iter()
                        .map(|prime| products::product(terms, self.parameters, prime))
                        .collect();
                    terms.join(&operands)
                }
                None => self.factored(terms, &diagram),
            };
        self.expressions.insert(diagram, expression);
        self.meter.check()?;
        self.meter.hold(terms.memory(), "the model")?;
        Ok(expression)
    }
}

/// An order in which parameters that meet in a small gate are close. Each parameter starts as a
/// cluster, and gates, smallest first, string together the clusters of their inputs.
fn variable_order(circuit: &Circuit, terms: &Terms) -> Vec<u32> {
    let inputs = Adjacency::new(circuit.len(), circuit.wires(terms));
    let mut sizes = vec![1u32; circuit.len()];
    let variables = circuit.variables();
    for node in (variables..circuit.len()).chain(0..variables) {
        let weight =
            |&input: &u32| if (input as usize) < variables { 1 } else { sizes[input as usize] };
        sizes[node] = inputs.of(node as u32).iter().map(weight).fold(1, u32::saturating_add);
    }
    let mut gates: Vec<u32> = (0..circuit.len() as u32).collect();
    gates.sort_by_key(|&node| sizes[node as usize]);
    let mut clusters = UnionFind::<u32>::new(circuit.len());
    let mut members: Vec<VecDeque<u32>> = vec![VecDeque::new(); circuit.len()];
    (0..).zip(&circuit.parameters).for_each(|(position, &parameter)| {
        members[circuit.node(parameter) as usize].push_back(position)
    });
    for node in gates {
        for &input in inputs.of(node).iter().filter(|&&input| (input as usize) < circuit.len() - 2)
        {
            let [mut first, mut second] = [node, input]
                .map(|node| std::mem::take(&mut members[clusters.find_mut(node) as usize]));
            if first.len() < second.len() {
                first.drain(..).rev().for_each(|position| second.push_front(position));
                first = second;
            } else {
                first.extend(second);
            }
            clusters.union(node, input);
            members[clusters.find_mut(node) as usize] = first;
        }
    }
    members.into_iter().flatten().collect()
}
