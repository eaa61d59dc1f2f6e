//! Writing evidence.

use std::io::{self, Write};

use crate::json::emit::{list, separated, string_of, write_numbers};
use crate::json::write::Writer;
use crate::traits::{Basis, Derivation, DerivationId, Evidence, Traits};
use crate::{Printer, Problem, Selection, Term};

/// Appends `, "key": [1, 2]`, unless there is no number.
fn numbers(text: &mut String, key: &str, numbers: impl ExactSizeIterator<Item = usize>) {
    if numbers.len() > 0 {
        text.push_str(", \"");
        text.push_str(key);
        text.push_str("\": [");
        separated(text, ", ", numbers, number);
        text.push(']');
    }
}

fn number(text: &mut String, number: usize) {
    text.push_str(itoa::Buffer::new().format(number));
}

impl Writer<'_> {
    /// Writes the evidence for those of the entries at `indices` that have predicates.
    pub(in crate::json) fn evidence(
        &self,
        out: &mut impl Write,
        (problem, selection): (&Problem, Option<&Selection>),
        printer: &Printer<'_>,
        evidence: &Evidence,
        indices: impl Iterator<Item = usize>,
    ) -> io::Result<()> {
        let goals = |index| problem.required(index, selection).iter().filter_map(|it| it.goal());
        let mut indices: Vec<usize> =
            indices.filter(|&index| goals(index).next().is_some()).collect();
        list(out, "evidence", ['{', '}'], &indices, |text, &index| {
            text.push('"');
            number(text, index);
            text.push_str("\": [");
            let derivations = goals(index).filter_map(|goal| evidence.of(goal));
            separated(text, ", ", derivations.map(DerivationId::index), number);
            text.push(']');
        })?;
        let ids: Vec<DerivationId> =
            (0..evidence.derivations().len()).map(DerivationId::new).collect();
        list(out, "derivations", ['[', ']'], &ids, |text, &id| {
            evidence
                .derivation(id)
                .into_iter()
                .for_each(|it| self.derivation(text, problem, printer, it));
        })?;
        if evidence.has_guesses() {
            indices.retain(|&index| goals(index).any(|goal| evidence.is_guessed(goal)));
            if !indices.is_empty() {
                write_numbers(out, "guessed", &indices)?;
            }
        }
        Ok(())
    }

    fn derivation(
        &self,
        text: &mut String,
        problem: &Problem,
        printer: &Printer<'_>,
        step: Derivation<'_>,
    ) {
        text.push_str("{\"goal\": ");
        self.term(text, problem, printer, step.goal);
        let (key, index) = match step.basis {
            Basis::Instance(index) => (", \"instance\": ", index),
            Basis::Given(index) => (", \"given\": ", index),
            Basis::Scheme(index) => (", \"where\": ", index),
            Basis::Constraint(index) => (", \"constraint\": ", index),
            _ => return text.push('}'),
        };
        text.push_str(key);
        number(text, index);
        if !step.values.is_empty()
            && let Some(instance) = Traits::of(problem.theory()).and_then(|it| it.instance(index))
        {
            let own = Printer::new(instance.terms());
            text.push_str(", \"with\": {");
            let pairs = instance.variables().iter().zip(step.values);
            separated(text, ", ", pairs, |text, (&variable, &value): (&Term, &Term)| {
                string_of(text, |text| own.write(text, variable));
                text.push_str(": ");
                self.term(text, problem, printer, value);
            });
            text.push('}');
        }
        numbers(text, "needs", step.needs.iter().map(|need| need.index()));
        numbers(text, "via", step.via.iter().map(|&way| way as usize));
        text.push('}');
    }
}
