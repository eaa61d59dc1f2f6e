//! The aliases of a dump: the theory's own, and new ones that keep it linear in the size of the graph.

use std::io;

use crate::{MAX_INPUT_BYTES, Printer, Term, Terms, Theory, Var};

/// The entries of the key `aliases`.
pub(super) struct Definitions<'a> {
    theory: &'a Theory,
    pub(super) lines: Vec<String>,
    /// The number in the latest name that was made up.
    last: usize,
}

impl<'a> Definitions<'a> {
    /// Starts with the theory's aliases.
    pub(super) fn new(theory: &'a Theory) -> io::Result<Self> {
        let mut definitions = Definitions { theory, lines: Vec::new(), last: 0 };
        let Some(aliases) = theory.aliases() else { return Ok(definitions) };
        let terms = aliases.terms();
        let mut printer = Printer::sharing(terms, aliases.definitions().map(|(_, body)| body));
        let letters = (0..).map(Printer::letter).filter(|letter| terms.find_var(letter).is_none());
        terms
            .universals()
            .iter()
            .zip(letters)
            .for_each(|(&var, letter)| printer.rename(var, letter));
        let printer = definitions.define(terms, printer, terms.universals())?;
        for (head, body) in aliases.definitions() {
            definitions.lines.push(format!(
                "{} = {}",
                printer.definition(head),
                printer.term(body)
            ));
        }
        Ok(definitions)
    }

    /// A printer for `roots`, which are terms of the problem.
    pub(super) fn for_problem<'t>(
        &mut self,
        terms: &'t Terms,
        roots: impl Iterator<Item = Term>,
    ) -> io::Result<Printer<'t>> {
        self.define(terms, Printer::sharing(terms, roots), &[])
    }

    /// A printer for `roots`, which are terms of the theory's rules, and have variables of their own.
    pub(super) fn for_rules<'t>(
        &mut self,
        terms: &'t Terms,
        roots: impl Iterator<Item = Term>,
    ) -> io::Result<Printer<'t>> {
        self.define(terms, Printer::sharing(terms, roots), &Vec::from_iter(terms.variables()))
    }

    /// Makes an alias of each term that `printer` shares, over those of the ascending `parameters`
    /// that it has.
    fn define<'t>(
        &mut self,
        terms: &Terms,
        printer: Printer<'t>,
        parameters: &[Var],
    ) -> io::Result<Printer<'t>> {
        crate::text::check_size(usize::try_from(printer.length()).unwrap_or(usize::MAX))
            .map_err(io::Error::other)?;
        let mut printer = printer.cut_after(MAX_INPUT_BYTES);
        let head = |&shared: &Term| {
            let variables =
                if parameters.is_empty() { Vec::new() } else { terms.variables_in(&[shared]) };
            let own = variables.into_iter().filter(|var| parameters.binary_search(var).is_ok());
            match Vec::from_iter(own.map(|var| printer.term(var.into()))).join(", ") {
                own if own.is_empty() => self.new_name(),
                own => format!("{}[{own}]", self.new_name()),
            }
        };
        let heads = printer.shared().iter().map(head).collect();
        printer.spell_shared(heads);
        for &shared in printer.shared() {
            self.lines.push(format!("{} = {}", printer.term(shared), printer.definition(shared)));
        }
        Ok(printer)
    }

    fn new_name(&mut self) -> String {
        loop {
            self.last += 1;
            let name = format!("T{}", self.last);
            if !self.theory.has_class(&name) && !self.theory.has_alias(&name) {
                return name;
            }
        }
    }
}
