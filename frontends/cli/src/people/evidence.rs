//! How the predicates of a problem are derived, for people.

use std::io::{self, Write};

use hmx::traits::{Basis, Derivation, Traits};
use hmx::{Model, Printer, printable};

use super::{Page, digits};
use crate::output::faint;

impl Page<'_> {
    /// Names the predicates that are guessed and, `in_full`, the derivation of each. The entries at the
    /// ascending indices `dropped` have none.
    pub(crate) fn evidence(
        &self,
        out: &mut impl Write,
        model: &Model,
        dropped: &[usize],
        in_full: bool,
    ) -> io::Result<()> {
        let Some(evidence) = model.evidence.as_deref() else { return Ok(()) };
        if !in_full && !evidence.has_guesses() {
            return Ok(());
        }
        let (brief, mut predicates) =
            (Printer::brief(self.problem), model.goals(self.problem, dropped));
        predicates.retain(|&(_, goal)| in_full || evidence.is_guessed(goal));
        let width = digits(predicates.iter().map(|it| it.0));
        for (index, goal) in predicates {
            let Some(id) = evidence.of(goal) else { continue };
            let text = match (in_full, evidence.is_guessed(goal)) {
                (true, false) => format!("{} is d{}", brief.term(goal), id.index()),
                (true, true) => format!("{} is d{}, by a guess", brief.term(goal), id.index()),
                (false, _) => format!("{} is ambiguous: its instance is a guess", brief.term(goal)),
            };
            self.line(out, index, width, &text)?;
            writeln!(out)?;
        }
        let width = digits(0..evidence.derivations().len());
        for (number, step) in evidence.derivations().enumerate().filter(|_| in_full) {
            let text = format!("{} by {}", brief.term(step.goal), self.reason(step, &brief));
            writeln!(out, "  {}  {}", faint(format!("d{number:<width$}")), printable(&text))?;
        }
        Ok(())
    }

    fn reason(&self, step: Derivation<'_>, brief: &Printer<'_>) -> String {
        let mut text = match step.basis {
            Basis::Instance(number) => {
                let instance = Traits::of(self.problem.theory()).and_then(|it| it.instance(number));
                let head = instance.map(|it| it.terms().show(it.head())).unwrap_or_default();
                format!("the instance {head}")
            }
            Basis::Given(number) => {
                let given = self.problem.given(number).map(|goal| brief.term(goal));
                format!("the given {}", given.unwrap_or_default())
            }
            _ => "assumption".into(),
        };
        let needs = Vec::from_iter(step.needs.iter().map(|need| format!("d{}", need.index())));
        if !needs.is_empty() {
            text += &format!(", from {}", needs.join(", "));
        }
        text
    }
}
