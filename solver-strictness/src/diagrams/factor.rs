//! Factored forms of monotone functions. The terms share what the diagrams share.

use solver_core::{Term, Terms, Unknown};

use super::store::{Diagram, Store, Test};
use crate::circuit::Gate;

/// An index into [`Formulas`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct FormulaId(u32);

#[derive(Clone, Copy)]
enum Formula {
    Parameter(Term),
    /// The operands come before the formula.
    Gate(Gate, [FormulaId; 2]),
}

#[derive(Default)]
struct Formulas(Vec<Formula>);

/// The factored form of each of `roots`, none of which is constant.
pub(crate) fn expressions(
    store: &Store<'_>,
    terms: &mut Terms,
    parameters: &[Term],
    roots: &[Diagram],
) -> Result<Vec<Term>, Unknown> {
    let mut formulas = Formulas(parameters.iter().copied().map(Formula::Parameter).collect());
    let mut of = vec![FormulaId::default(); store.len()];
    for diagram in store.parts(roots) {
        let Test { level, low, high } = store.test(diagram);
        let parameter = FormulaId(store.parameter(level).0);
        of[diagram.index()] = match (low, high) {
            (Diagram::ZERO, Diagram::ONE) => parameter,
            (Diagram::ZERO, _) => formulas.add(Gate::Meet, parameter, of[high.index()]),
            (_, Diagram::ONE) => formulas.add(Gate::Join, parameter, of[low.index()]),
            _ => formulas.branch(parameter, of[low.index()], of[high.index()]),
        };
    }
    let roots: Vec<FormulaId> = roots.iter().map(|root| of[root.index()]).collect();
    let is_written = formulas.written_apart(&roots);
    let mut written = vec![Term::ZERO; is_written.len()];
    for at in (0..written.len()).filter(|&at| is_written[at]) {
        store.meter().hold(terms.memory(), "the model")?;
        written[at] = match formulas.0[at] {
            Formula::Parameter(parameter) => parameter,
            Formula::Gate(gate, [first, second]) => {
                let (mut operands, mut stack) = (Vec::new(), vec![second, first]);
                while let Some(FormulaId(next)) = stack.pop() {
                    match formulas.0[next as usize] {
                        Formula::Gate(_, [a, b]) if !is_written[next as usize] => {
                            stack.extend([b, a])
                        }
                        _ => operands.push(written[next as usize]),
                    }
                }
                if gate == Gate::Meet { terms.meet(&operands) } else { terms.join(&operands) }
            }
        };
    }
    Ok(roots.iter().map(|root| written[root.0 as usize]).collect())
}

impl Formulas {
    fn add(&mut self, gate: Gate, first: FormulaId, second: FormulaId) -> FormulaId {
        self.0.push(Formula::Gate(gate, [first, second]));
        FormulaId(self.0.len() as u32 - 1)
    }

    /// `parameter & high | low`, with a side that the other ends in written only once.
    fn branch(&mut self, parameter: FormulaId, low: FormulaId, high: FormulaId) -> FormulaId {
        match (self.0[low.0 as usize], self.0[high.0 as usize]) {
            // p & (more | low) | low = p & more | low
            (_, Formula::Gate(Gate::Join, [more, rest])) if rest == low => {
                let raised = self.add(Gate::Meet, parameter, more);
                self.add(Gate::Join, raised, low)
            }
            // p & high | less & high = (p | less) & high
            (Formula::Gate(Gate::Meet, [less, rest]), _) if rest == high => {
                let either = self.add(Gate::Join, parameter, less);
                self.add(Gate::Meet, either, high)
            }
            _ => {
                let raised = self.add(Gate::Meet, parameter, high);
                self.add(Gate::Join, raised, low)
            }
        }
    }

    /// Which formulas get a term. The others are unused, or used once, by a gate of their own
    /// kind, which takes their operands as its own.
    fn written_apart(&self, roots: &[FormulaId]) -> Vec<bool> {
        let (mut used, mut apart) = (vec![false; self.0.len()], vec![false; self.0.len()]);
        for root in roots {
            used[root.0 as usize] = true;
            apart[root.0 as usize] = true;
        }
        for at in (0..self.0.len()).rev() {
            let (true, Formula::Gate(gate, operands)) = (used[at], self.0[at]) else { continue };
            for operand in operands.map(|operand| operand.0 as usize) {
                let alike = matches!(self.0[operand], Formula::Gate(own, _) if own == gate);
                apart[operand] |= used[operand] || !alike;
                used[operand] = true;
            }
        }
        apart
    }
}
