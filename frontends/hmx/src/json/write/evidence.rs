//! Writing evidence.

use std::io::{self, Write};

use solver_core::RecentTexts;
use solver_core::util::Map;

use crate::json::emit::{
    fill_piece, list, list_in_pieces, quoted, separated, string_of, write_numbers,
};
use crate::json::write::Writer;
use crate::traits::{Basis, Derivation, DerivationId, Evidence, Traits};
use crate::{Printer, Problem, Term};

/// The texts that derivations repeat.
#[derive(Default)]
struct Known {
    recent: RecentTexts,
    /// The keys of `with`, by the number of the instance.
    keys: Map<usize, Vec<String>>,
}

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
        list_in_pieces(out, "derivations", ['[', ']'], &ids, |text, piece| {
            let mut known = Known::default();
            let steps = piece.iter().filter_map(|&id| evidence.derivation(id));
            fill_piece(text, steps, |text, step| {
                self.derivation(text, (problem, printer), step, &mut known)
            })
        })
    }

    fn derivation(
        &self,
        text: &mut String,
        (problem, printer): (&Problem, &Printer<'_>),
        step: Derivation<'_>,
        Known { recent, keys }: &mut Known,
    ) {
        let mut term = |text: &mut String, term| match self.trees {
            true => self.term(text, problem, printer, term),
            false => string_of(text, |text| printer.write_among(text, term, recent)),
        };
        text.push_str("{\"goal\": ");
        term(text, step.goal);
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
            let keys = keys.entry(index).or_insert_with(|| {
                let own = Printer::new(instance.terms());
                instance
                    .variables()
                    .iter()
                    .map(|&variable| quoted(&own.term(variable)) + ": ")
                    .collect()
            });
            text.push_str(", \"with\": {");
            separated(text, ", ", keys.iter().zip(step.values), |text, (key, &value)| {
                text.push_str(key);
                term(text, value);
            });
            text.push('}');
        }
        numbers(text, "needs", step.needs.iter().map(|need| need.index()));
        numbers(text, "via", step.via.iter().map(|&way| way as usize));
        text.push('}');
    }
}
