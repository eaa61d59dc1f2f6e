//! The constraints as a circuit with feedback: each unknown is the join of its lower bounds.

use solver_core::util::graph::Adjacency;
use solver_core::{Term, Terms};

/// A variable, a compound term or a constant. They are numbered in that order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Node(pub(crate) u32);

impl Node {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A parameter's place among those that occur, outermost first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Parameter(pub(crate) u32);

impl Parameter {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Gate {
    Meet,
    #[default]
    Join,
    /// Its value is given from outside.
    Parameter,
}

#[derive(Clone, Copy)]
pub(crate) struct Wire {
    pub(crate) reader: Node,
    pub(crate) input: Node,
}

/// An inequality whose right side is not an unknown.
pub(crate) struct Check {
    pub(crate) constraint: u32,
    pub(crate) sub: Term,
    pub(crate) sup: Term,
}

pub(crate) struct Circuit {
    gates: Vec<Gate>,
    /// (constraint, lower bound, unknown)
    pub(crate) definitions: Vec<(u32, Term, Term)>,
    pub(crate) checks: Vec<Check>,
    /// The universal variables that occur, outermost first.
    pub(crate) parameters: Vec<Term>,
    /// For each variable, how many parameters are in its scope.
    visible: Vec<u32>,
}

impl Circuit {
    /// `inequalities` are (constraint, subtype, supertype).
    pub(crate) fn new(terms: &Terms, inequalities: Vec<(u32, Term, Term)>) -> Self {
        let (mut definitions, mut checks) = (inequalities, Vec::new());
        definitions.retain(|&(constraint, sub, sup)| {
            let defines = terms.is_unknown(sup);
            if !defines {
                checks.push(Check { constraint, sub, sup });
            }
            defines
        });
        let variables = terms.variables().len();
        let mut gates = Vec::with_capacity(variables + terms.compounds().len() + 2);
        for var in terms.variables() {
            gates.push(if terms.is_unknown(var.into()) { Gate::Join } else { Gate::Parameter });
        }
        for term in terms.compounds() {
            gates.push(if terms.is_meet(term) { Gate::Meet } else { Gate::Join });
        }
        // 0 is the join of nothing, and 1 the meet of nothing.
        gates.extend([Gate::Join, Gate::Meet]);
        let (parameters, visible) = (Vec::new(), vec![0; variables]);
        let mut circuit = Circuit { gates, definitions, checks, parameters, visible };
        if !terms.universals().is_empty() {
            circuit.find_parameters(terms);
        }
        circuit
    }

    fn find_parameters(&mut self, terms: &Terms) {
        let mut occurs = vec![false; self.len()];
        self.each_wire(terms, |wire| occurs[wire.input.index()] = true);
        self.checked().for_each(|node| occurs[node.index()] = true);
        let universals = terms.universals().iter().filter(|var| occurs[var.index()]);
        self.parameters = universals.map(|&var| var.into()).collect();
        self.parameters.sort_by_key(|&parameter| terms.scope(parameter));
        let scopes: Vec<u32> = self.parameters.iter().map(|&one| terms.scope(one)).collect();
        for var in terms.variables() {
            let own = terms.scope(var.into());
            self.visible[var.index()] = scopes.partition_point(|&scope| scope <= own) as u32;
        }
    }

    /// Gives `visit` the wires of the compound terms in order, and then those of the lower bounds.
    #[inline(always)]
    pub(crate) fn each_wire(&self, terms: &Terms, mut visit: impl FnMut(Wire)) {
        for term in terms.compounds().take(self.len() - 2 - self.variables()) {
            let reader = self.node(term);
            for &part in terms.parts(term) {
                visit(Wire { reader, input: self.node(part) });
            }
        }
        for &(_, sub, sup) in &self.definitions {
            visit(Wire { reader: self.node(sup), input: self.node(sub) });
        }
    }

    /// The wires that pass a test, in that order.
    pub(crate) fn wires(&self, terms: &Terms, is_wanted: impl Fn(Wire) -> bool) -> Vec<Wire> {
        let mut wires = Vec::with_capacity(2 * self.len());
        self.each_wire(terms, |wire| {
            if is_wanted(wire) {
                wires.push(wire);
            }
        });
        wires
    }

    /// For each node, its inputs along the wires that pass a test.
    pub(crate) fn inputs(
        &self,
        terms: &Terms,
        is_wanted: impl Fn(Wire) -> bool,
    ) -> Adjacency<Node> {
        let wires = self.wires(terms, is_wanted);
        Adjacency::new(self.len(), wires.iter().map(|wire| (wire.reader.0, wire.input)))
    }

    /// The nodes that the checks compare.
    pub(crate) fn checked(&self) -> impl Iterator<Item = Node> {
        self.checks.iter().flat_map(|check| [check.sub, check.sup]).map(|side| self.node(side))
    }

    pub(crate) fn len(&self) -> usize {
        self.gates.len()
    }

    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + Clone + use<> {
        (0..self.len() as u32).map(Node)
    }

    pub(crate) fn variables(&self) -> usize {
        self.visible.len()
    }

    #[inline]
    pub(crate) fn is_variable(&self, node: Node) -> bool {
        node.index() < self.variables()
    }

    #[inline]
    pub(crate) fn is_constant(&self, node: Node) -> bool {
        node.index() >= self.len() - 2
    }

    #[inline]
    pub(crate) fn gate(&self, node: Node) -> Gate {
        self.gates[node.index()]
    }

    #[inline]
    pub(crate) fn node(&self, term: Term) -> Node {
        let index = match (term.as_var(), term.as_compound()) {
            (Some(var), _) => var.index(),
            (_, Some(index)) => self.variables() + index,
            _ if term == Term::ONE => self.len() - 1,
            _ => self.len() - 2,
        };
        Node(index as u32)
    }

    /// Whether some unknown is outside the scope of some parameter.
    pub(crate) fn hides_parameters(&self) -> bool {
        let mut variables = self.visible.iter().zip(&self.gates);
        variables
            .any(|(&seen, &gate)| gate == Gate::Join && (seen as usize) < self.parameters.len())
    }

    /// How many of the parameters a node's value may depend on.
    #[inline]
    pub(crate) fn visible(&self, node: Node) -> usize {
        self.visible.get(node.index()).map_or(self.parameters.len(), |&count| count as usize)
    }
}

#[cfg(test)]
mod tests {
    use crate::examples::Example;

    #[test]
    fn lower_bounds_define_and_the_rest_is_checked() {
        let example =
            Example::new(3, |terms, p, x| vec![(terms.meet(&[p[0], x[1]]), x[0]), (x[0], p[2])]);
        assert_eq!((example.circuit.definitions.len(), example.circuit.checks.len()), (1, 1));
        assert_eq!(example.circuit.parameters, [example.p[0], example.p[2]]);
    }
}
