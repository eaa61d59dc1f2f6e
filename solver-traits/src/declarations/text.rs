//! Traits and instances as they are written.

use std::fmt;

use solver_core::Printer;

use super::{Instance, Trait};

/// ` word a, b`, unless there is no item.
fn after(word: &str, items: impl Iterator<Item = String>) -> String {
    let items = Vec::from_iter(items).join(", ");
    if items.is_empty() { items } else { format!(" {word} {items}") }
}

impl fmt::Display for Trait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer::new(&self.terms);
        let mut parameters =
            Vec::from_iter(self.terms.parts(self.head).iter().map(|&it| printer.term(it)));
        // The printer knows how the name has to be quoted.
        let (head, plain) = (printer.term(self.head), format!("({})", parameters.join(", ")));
        for (parameter, _) in parameters.iter_mut().zip(&self.outputs).filter(|pair| *pair.1) {
            parameter.insert_str(0, "out ");
        }
        write!(f, "{}({})", head.strip_suffix(&plain).unwrap_or(&head), parameters.join(", "))?;
        f.write_str(&after("extends", self.supertraits.iter().map(|&it| printer.term(it))))
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(&Printer::new(&self.terms)))
    }
}

impl Instance {
    /// It as it is written, by a printer of its [terms](Self::terms).
    pub fn text(&self, printer: &Printer<'_>) -> String {
        printer.term(self.head)
            + &after("if", self.conditions.iter().map(|it| printer.constraint(it)))
    }
}
