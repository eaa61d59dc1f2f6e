//! Choices and wishes, for people.

use std::fmt::Write;

use crate::language::{Alternative, Printer, Problem};

/// A choice is cut off after this many alternatives, and an alternative after as many constraints.
const MOST_SHOWN: usize = 4;

impl Printer<'_> {
    /// The constraint, choice or wish with this index, for people: as in `Int <: 'a (weight 2)` or
    /// `any('a = Int; 'a <: Real, 'b <: Real at cost 1)`. A long choice is cut short.
    pub fn entry(&self, problem: &Problem, index: usize) -> String {
        let mut text = String::new();
        self.write_entry(&mut text, problem, index);
        text
    }

    /// An alternative, as [`entry`](Self::entry) shows it.
    pub fn alternative(&self, alternative: &Alternative) -> String {
        let mut text = shortened(alternative.constraints(), ", ", |it| self.constraint(it));
        if text.is_empty() {
            text.push_str("nothing");
        }
        if alternative.cost() > 0 {
            _ = write!(text, " at cost {}", alternative.cost());
        }
        text
    }

    pub(super) fn write_entry(&self, text: &mut String, problem: &Problem, index: usize) {
        if let Some(choice) = problem.choice(index) {
            let alternatives = shortened(choice.alternatives(), "; ", |it| self.alternative(it));
            _ = write!(text, "any({alternatives})");
        } else if let Some(constraint) = problem.constraints().get(index) {
            self.write_constraint(text, constraint);
        }
        if let Some(weight) = problem.weight(index) {
            _ = write!(text, " (weight {weight})");
        }
        if problem.is_trusted(index) {
            text.push_str(" (trusted)");
        }
    }
}

fn shortened<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    let count = if items.len() > MOST_SHOWN { MOST_SHOWN - 1 } else { items.len() };
    let mut shown: Vec<String> = items[..count].iter().map(show).collect();
    if count < items.len() {
        shown.push(format!("{} more", items.len() - count));
    }
    shown.join(separator)
}
