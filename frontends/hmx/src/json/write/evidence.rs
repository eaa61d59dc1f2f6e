//! Writing evidence.

use std::io::{self, Write};

use crate::json::emit::{list, separated, string_of, write_numbers};
use crate::json::write::Writer;
use crate::traits::{Basis, Derivation, DerivationId, Evidence, Traits};
use crate::{Printer, Problem, Term};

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
    /// Writes the evidence for some goals, each with the index of its entry, ascending.
    pub(in crate::json) fn evidence(
        &self,
        out: &mut impl Write,
        (problem, printer): (&Problem, &Printer<'_>),
        evidence: &Evidence,
        goals: &[(usize, Term)],
    ) -> io::Result<()> {
        let derived = goals.iter().filter_map(|&(index, goal)| Some((index, evidence.of(goal)?)));
        self.derivations(out, (problem, printer), evidence, &Vec::from_iter(derived))?;
        let guessed =
            goals.iter().filter(|goal| evidence.has_guesses() && evidence.is_guessed(goal.1));
        let mut guessed = Vec::from_iter(guessed.map(|goal| goal.0));
        guessed.dedup();
        if guessed.is_empty() { Ok(()) } else { write_numbers(out, "guessed", &guessed) }
    }

    /// Writes the keys `evidence` and `derivations`. `derived` has (index, derivation), ascending.
    pub(in crate::json) fn derivations(
        &self,
        out: &mut impl Write,
        (problem, printer): (&Problem, &Printer<'_>),
        evidence: &Evidence,
        derived: &[(usize, DerivationId)],
    ) -> io::Result<()> {
        let entries = Vec::from_iter(derived.chunk_by(|a, b| a.0 == b.0));
        list(out, "evidence", ['{', '}'], &entries, |text, entry| {
            text.push('"');
            number(text, entry[0].0);
            text.push_str("\": [");
            separated(text, ", ", entry.iter().map(|it| it.1.index()), number);
            text.push(']');
        })?;
        let ids = Vec::from_iter((0..evidence.derivations().len()).map(DerivationId::new));
        list(out, "derivations", ['[', ']'], &ids, |text, &id| {
            evidence
                .derivation(id)
                .into_iter()
                .for_each(|it| self.derivation(text, problem, printer, it));
        })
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
