//! Terms of bits as circuits in a SAT solver.

use crate::language::{Term, Terms, View};
use crate::util::sat::{Lit, Sat};
use crate::util::{Map, Unknown, deep};

impl Sat {
    /// A literal equivalent to a term of bits. `known` has those of the terms met so far; a
    /// variable that it lacks gets a new one.
    ///
    /// # Errors
    /// If the budget is spent.
    pub fn encode(
        &mut self,
        terms: &Terms,
        term: Term,
        known: &mut Map<Term, Lit>,
    ) -> Result<Lit, Unknown> {
        if let Some(&literal) = known.get(&term) {
            return Ok(literal);
        }
        let view = terms.view(term);
        if let View::Bit(bit) = view {
            return Ok(self.constant(bit));
        }
        let output = self.literal();
        if let View::Meet(operands) | View::Join(operands) = view {
            // A join is a meet with every literal negated.
            let signed =
                |literal: Lit| if matches!(view, View::Meet(_)) { literal } else { !literal };
            let mut all = vec![signed(output)];
            for &operand in operands {
                let input = deep(|| self.encode(terms, operand, known))?;
                self.require([!signed(output), signed(input)])?;
                all.push(!signed(input));
            }
            self.require(all)?;
        }
        known.insert(term, output);
        Ok(output)
    }
}
