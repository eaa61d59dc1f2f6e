//! The constraints as a circuit with feedback: each unknown is the join of its lower bounds.

use solver_core::{Task, Term, Terms, Unknown, View};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Gate {
    Meet,
    #[default]
    Join,
    /// Its value is given from outside.
    Parameter,
}

/// An inequality whose right side is not an unknown.
pub(crate) struct Check {
    pub(crate) constraint: u32,
    pub(crate) sub: Term,
    pub(crate) sup: Term,
}

/// The nodes are the variables, then the compound terms, then 0 and 1.
pub(crate) struct Circuit {
    pub(crate) gates: Vec<Gate>,

    /// (constraint, lower bound, unknown)
    pub(crate) definitions: Vec<(u32, Term, Term)>,
    pub(crate) checks: Vec<Check>,
    /// The universal variables that occur, outermost first.
    pub(crate) parameters: Vec<Term>,
    /// For each variable, how many parameters are in its scope.
    visible: Vec<u32>,
}

impl Circuit {
    pub(crate) fn new(task: &Task<'_>) -> Result<Self, Unknown> {
        let terms = &*task.terms;
        let (variables, compounds) = (terms.variables().len(), terms.compounds().len());
        let mut circuit = Circuit {
            gates: Vec::with_capacity(variables + compounds + 2),

            definitions: task.inequalities()?,
            checks: Vec::new(),
            parameters: Vec::new(),
            visible: vec![0; variables],
        };
        circuit.definitions.retain(|&(constraint, sub, sup)| {
            let defines = terms.is_unknown(sup);
            circuit.checks.extend((!defines).then_some(Check { constraint, sub, sup }));
            defines
        });
        circuit.gates.extend(
            terms
                .variables()
                .map(|var| if terms.is_unknown(var.into()) { Gate::Join } else { Gate::Parameter }),
        );
        circuit.gates.extend(terms.compounds().map(|term| {
            if let View::Meet(_) = terms.view(term) { Gate::Meet } else { Gate::Join }
        }));
        circuit.gates.extend([Gate::Join, Gate::Meet]);

        if !terms.universals().is_empty() {
            let mut occurs = vec![false; circuit.len()];
            let inputs = circuit.wires(terms).map(|(_, input)| input);
            inputs.chain(circuit.checked()).for_each(|node| occurs[node as usize] = true);
            circuit.parameters = terms
                .universals()
                .iter()
                .filter(|var| occurs[var.index()])
                .map(|&var| var.into())
                .collect();
            circuit.parameters.sort_by_key(|&parameter| terms.scope(parameter));
            let seen_by = |var: Term| {
                circuit
                    .parameters
                    .partition_point(|&parameter| terms.scope(parameter) <= terms.scope(var))
            };
            circuit.visible = terms.variables().map(|var| seen_by(var.into()) as u32).collect();
        }
        Ok(circuit)
    }

    /// Every (reader, input): those of the compound terms in order, and then the lower bounds.
    pub(crate) fn wires(&self, terms: &Terms) -> impl Iterator<Item = (u32, u32)> + Clone {
        let compounds = terms.compounds().take(self.len() - 2 - self.variables());
        let parts =
            compounds.flat_map(|term| terms.parts(term).iter().map(move |&part| (term, part)));
        let lower_bounds = self.definitions.iter().map(|&(_, sub, sup)| (sup, sub));
        parts.chain(lower_bounds).map(|(reader, input)| (self.node(reader), self.node(input)))
    }

    /// The nodes that the checks compare.
    pub(crate) fn checked(&self) -> impl Iterator<Item = u32> {
        self.checks.iter().flat_map(|check| [check.sub, check.sup]).map(|side| self.node(side))
    }

    pub(crate) fn len(&self) -> usize {
        self.gates.len()
    }

    pub(crate) fn variables(&self) -> usize {
        self.visible.len()
    }

    #[inline]
    pub(crate) fn node(&self, term: Term) -> u32 {
        (match (term.as_var(), term.as_compound()) {
            (Some(var), _) => var.index(),
            (_, Some(index)) => self.variables() + index,
            _ => self.len() - 2 + usize::from(term == Term::ONE),
        }) as u32
    }

    /// How many of the parameters a node's value may depend on.
    #[inline]
    pub(crate) fn visible(&self, node: u32) -> usize {
        self.visible.get(node as usize).map_or(self.parameters.len(), |&count| count as usize)
    }
}
