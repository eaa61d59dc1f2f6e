//! Amtoft's normal form: a constraint set with its interior variables eliminated.

use solver_core::util::{Map, deep};
use solver_core::{
    Answer, Budget, Constraint, Draft, Engine, Error, ErrorKind, Meter, Problem, Substitution,
    Term, Terms, Unknown, UnknownReason, Variance, View, operands,
};

use crate::circuit::Gate;
use crate::{Bits, Strictness};

/// Some outputs as their least functions of some parameters, and the conditions that the
/// parameters must meet. It is a small circuit that owes nothing to the problem it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    parameters: usize,
    gates: Vec<(Gate, Box<[Wire]>)>,
    outputs: Vec<Wire>,
    /// (subtype, supertype)
    conditions: Vec<(Wire, Wire)>,
}

/// A value in a summary. The parameters come first, then 0 and 1, then the gates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Wire(u32);

impl Wire {
    fn of<T: Copy>(self, values: &[T]) -> T {
        values[self.0 as usize]
    }
}

/// A [`Summary`] applied to arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// The least value of each output.
    pub outputs: Vec<Term>,
    /// What the arguments must satisfy for the summarised constraints to have a solution.
    pub conditions: Vec<Constraint>,
}

impl Summary {
    /// Solves `constraints` for `outputs` as functions of `parameters`. Those may be any
    /// variables, and must include each universal one that occurs. The solution is checked.
    ///
    /// The inner `Err` is for a spent budget, or an interior variable under a join on a right
    /// side that the least solution does not satisfy.
    ///
    /// # Errors
    /// If a term is no expression of bits, or the parameters are not as described.
    pub fn new(
        terms: &Terms,
        constraints: &[Constraint],
        parameters: &[Term],
        outputs: &[Term],
        budget: &Budget,
    ) -> Result<Result<Summary, Unknown>, Error> {
        let mut copy = Replica::new(terms, parameters)?;
        let mut checks = Vec::new();
        for (sub, sup) in constraints.iter().flat_map(Constraint::inequalities) {
            let (sub, sup) = (copy.term(sub)?, copy.term(sup)?);
            for sup in operands(&copy.problem, sup, false) {
                if copy.problem.is_unknown(sup) {
                    copy.problem.subtype(sub, sup);
                } else {
                    checks.push((sub, sup));
                }
            }
        }
        // Values are canonical, so `sub <: sup` holds just when `sub | sup` has the value of `sup`.
        let probes: Vec<[Term; 3]> = checks
            .iter()
            .map(|&(sub, sup)| [copy.probe(&[sub]), copy.probe(&[sup]), copy.probe(&[sub, sup])])
            .collect();
        let outputs: Vec<Term> = outputs
            .iter()
            .map(|&output| copy.term(output).map(|term| copy.probe(&[term])))
            .collect::<Result<_, _>>()?;
        let engine = Engine::new(Strictness, |_| Bits::meaning());
        let model = match engine.job(&copy.problem, budget)?.solve(&mut copy.problem)? {
            Answer::Sat(model) => model,
            Answer::Unknown(unknown) => return Ok(Err(unknown)),
            Answer::Unsat(_) => {
                return Err(Error::new(
                    ErrorKind::Backend,
                    "lower bounds alone were found unsatisfiable",
                ));
            }
        };
        let value = |probe: Term| model.get(probe).unwrap_or(Term::ONE);
        let mut summary = Summary {
            parameters: parameters.len(),
            gates: Vec::new(),
            outputs: Vec::new(),
            conditions: Vec::new(),
        };
        let inputs = parameters
            .iter()
            .map(|parameter| copy.copies[parameter])
            .chain([Term::ZERO, Term::ONE]);
        let mut wires: Map<Term, Wire> = inputs.zip((0..).map(Wire)).collect();
        for (&(_, written), [sub, sup, both]) in
            checks.iter().zip(probes.into_iter().map(|probe| probe.map(value)))
        {
            if both != sup && copy.problem.features(written).contains(solver_core::Features::EXISTS)
            {
                return Ok(Err(Unknown::new(
                    UnknownReason::Incomplete,
                    "an interior variable under a join on a right side has no least value",
                )));
            }
            if both != sup {
                let condition = (
                    summary.wire(&copy.problem, sub, &mut wires),
                    summary.wire(&copy.problem, sup, &mut wires),
                );
                summary.conditions.push(condition);
            }
        }
        summary.conditions.sort_unstable();
        summary.conditions.dedup();
        summary.outputs = outputs
            .into_iter()
            .map(|output| summary.wire(&copy.problem, value(output), &mut wires))
            .collect();
        Ok(Ok(summary))
    }

    fn wire(&mut self, terms: &Terms, term: Term, wires: &mut Map<Term, Wire>) -> Wire {
        if let Some(&wire) = wires.get(&term) {
            return wire;
        }
        let inputs =
            deep(|| terms.parts(term).iter().map(|&part| self.wire(terms, part, wires)).collect());
        let gate = if let View::Meet(_) = terms.view(term) { Gate::Meet } else { Gate::Join };
        self.gates.push((gate, inputs));
        let wire = Wire((self.parameters + 1 + self.gates.len()) as u32);
        wires.insert(term, wire);
        wire
    }

    /// The value on every wire.
    fn run<T: Copy>(
        &self,
        arguments: &[T],
        constants: [T; 2],
        mut apply: impl FnMut(Gate, &mut Vec<T>) -> T,
    ) -> Result<Vec<T>, Error> {
        if arguments.len() != self.parameters {
            let message = format!(
                "the summary has {} parameters, and {} arguments were given",
                self.parameters,
                arguments.len()
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let mut wires = Vec::with_capacity(arguments.len() + 2 + self.gates.len());
        wires.extend(arguments.iter().copied().chain(constants));
        let mut operands = Vec::new();
        for (gate, inputs) in &self.gates {
            operands.clear();
            operands.extend(inputs.iter().map(|input| input.of(&wires)));
            wires.push(apply(*gate, &mut operands));
        }
        Ok(wires)
    }

    /// The outputs for these bits, or `None` if the bits break a condition.
    ///
    /// # Errors
    /// If there is not one bit for each parameter.
    pub fn evaluate(&self, arguments: &[bool]) -> Result<Option<Vec<bool>>, Error> {
        let wires = self.run(arguments, [false, true], |gate, operands| match gate {
            Gate::Meet => !operands.contains(&false),
            _ => operands.contains(&true),
        })?;
        let allowed = self.conditions.iter().all(|(sub, sup)| !sub.of(&wires) || sup.of(&wires));
        Ok(allowed.then(|| self.outputs.iter().map(|wire| wire.of(&wires)).collect()))
    }

    /// The outputs and conditions for these expressions, built in `terms` with constants folded.
    ///
    /// # Errors
    /// If there is not one expression for each parameter.
    pub fn instantiate(&self, terms: &mut Terms, arguments: &[Term]) -> Result<Instance, Error> {
        let wires = self.run(arguments, [Term::ZERO, Term::ONE], |gate, operands| {
            let (unit, absorbing) =
                if gate == Gate::Meet { (Term::ONE, Term::ZERO) } else { (Term::ZERO, Term::ONE) };
            operands.retain(|&operand| operand != unit);
            operands.dedup();
            match gate {
                _ if operands.contains(&absorbing) => absorbing,
                Gate::Meet => terms.meet(operands),
                _ => terms.join(operands),
            }
        })?;
        let conditions = self.conditions.iter().map(|(sub, sup)| (sub.of(&wires), sup.of(&wires)));
        let open =
            conditions.filter(|&(sub, sup)| sub != sup && sub != Term::ZERO && sup != Term::ONE);
        Ok(Instance {
            outputs: self.outputs.iter().map(|wire| wire.of(&wires)).collect(),
            conditions: open.map(|(sub, sup)| Constraint::subtype(sub, sup)).collect(),
        })
    }
}

/// A problem in which the parameters are universal, and everything else is unknown.
struct Replica<'a> {
    source: &'a Terms,
    problem: Problem,
    copies: Map<Term, Term>,
    /// The scope that each parameter had, ascending. One that was an unknown is seen by all.
    scopes: Vec<u32>,
}

impl<'a> Replica<'a> {
    fn new(source: &'a Terms, parameters: &[Term]) -> Result<Self, Error> {
        let mut copy = Replica {
            source,
            problem: Problem::new(source.theory().clone()),
            copies: Map::default(),
            scopes: Vec::new(),
        };
        let mut ordered: Vec<(u32, Term)> = parameters
            .iter()
            .map(|&p| (if source.is_universal(p) { source.scope(p) } else { 0 }, p))
            .collect();
        ordered.sort_by_key(|pair| pair.0);
        for (scope, parameter) in ordered {
            if parameter.as_var().is_none()
                || copy.copies.insert(parameter, copy.problem.forall(None)).is_some()
            {
                return Err(Error::new(
                    ErrorKind::Invalid,
                    "the parameters of a summary must be distinct variables",
                ));
            }
            copy.scopes.push(scope);
        }
        Ok(copy)
    }

    fn term(&mut self, term: Term) -> Result<Term, Error> {
        if let Some(&copy) = self.copies.get(&term) {
            return Ok(copy);
        }
        let source = self.source;
        let mut operands = || {
            deep(|| {
                source
                    .parts(term)
                    .iter()
                    .map(|&part| self.term(part))
                    .collect::<Result<Vec<Term>, Error>>()
            })
        };
        let copy = match (source.view(term), operands()?) {
            (View::Bit(_), _) => term,
            (View::Meet(_), operands) => self.problem.meet(&operands),
            (View::Join(_), operands) => self.problem.join(&operands),
            _ if source.is_unknown(term) => self.problem.var_in_scope(
                self.scopes.partition_point(|&scope| scope <= source.scope(term)) as u32,
            ),
            _ => {
                return Err(Error::new(
                    ErrorKind::Invalid,
                    format!("{} is no bit, unknown or parameter of the summary", source.show(term)),
                ));
            }
        };
        self.copies.insert(term, copy);
        Ok(copy)
    }

    /// A new unknown whose least value is the join of these terms.
    fn probe(&mut self, lower_bounds: &[Term]) -> Term {
        let probe = self.problem.var();
        for &bound in lower_bounds {
            self.problem.subtype(bound, probe);
        }
        probe
    }
}

/// Puts a scheme into normal form. The variables in its body's positive places become their
/// least expressions in the others, and in the context's. A draft that has no summary stays.
pub(crate) fn normalise(terms: &mut Terms, draft: &mut Draft, meter: &Meter) {
    let seen = terms.polarities(draft.body);
    let sides: Vec<Term> = std::iter::once(draft.body)
        .chain(draft.constraints.iter().flat_map(|&(sub, sup)| [sub, sup]))
        .collect();
    let (mut parameters, mut outputs) = (Vec::new(), Vec::new());
    for var in terms.variables_in(&sides) {
        let occurs = |variance: Variance| seen.contains(&(var.into(), variance));
        if !draft.quantifies(var) || occurs(Variance::Contravariant) || occurs(Variance::Invariant)
        {
            parameters.push(Term::from(var));
        } else if occurs(Variance::Covariant) {
            outputs.push(Term::from(var));
        }
    }
    let constraints: Vec<Constraint> =
        draft.constraints.iter().map(|&(sub, sup)| Constraint::subtype(sub, sup)).collect();
    let Ok(Ok(summary)) =
        Summary::new(terms, &constraints, &parameters, &outputs, &meter.remaining())
    else {
        return;
    };
    let Ok(instance) = summary.instantiate(terms, &parameters) else { return };
    let mut least = Substitution::default();
    for (output, value) in outputs.into_iter().zip(instance.outputs) {
        least.insert(output, value);
    }
    draft.body = least.apply(terms, draft.body);
    draft.constraints = instance.conditions.iter().flat_map(Constraint::inequalities).collect();
}
