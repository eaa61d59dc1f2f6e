//! Collecting the definitions of aliases.

use std::ops::{Deref, DerefMut};

use super::{AliasId, AliasTable, Definition, Reach, soundness};
use crate::language::{Error, Features, Names, Subject, Term, Terms, Theory};

/// Gives a theory names for types.
///
/// It dereferences to the [`Terms`] in which the definitions are written. A named unknown there
/// stands for the variable of that name in whichever problem uses the alias. Over the resulting
/// theory, [`Terms::alias`] gives what an alias stands for.
///
/// ```
/// # use solver_core::{Aliases, Problem, Theory};
/// let mut aliases = Aliases::new(Theory::default());
/// let item = aliases.parameter(0);
/// let body = aliases.tuple(&[item, item, item]);
/// aliases.add("Triple", 1, body)?;
/// let mut problem = Problem::new(aliases.build()?);
/// let real = problem.base("Real")?;
/// let triple = problem.alias("Triple", &[real])?;
/// assert_eq!(triple, problem.tuple(&[real, real, real]));
/// assert_eq!(problem.show(triple), "Triple[Real]");
/// # Ok::<(), solver_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Aliases {
    table: AliasTable,
    /// How many of the aliases the theory had already.
    old: usize,
}

impl Aliases {
    /// Starts with the aliases that the theory has already. [`Subject::Alias`] counts only new ones.
    pub fn new(theory: Theory) -> Self {
        let mut table = match theory.aliases() {
            Some(old) => AliasTable::clone(old),
            None => AliasTable {
                terms: Terms::new(theory.clone()),
                names: Names::default(),
                definitions: Vec::new(),
            },
        };
        table.terms.set_theory(theory);
        Aliases { old: table.definitions.len(), table }
    }

    /// The parameter at this position, from 0, of whichever alias it is used in.
    pub fn parameter(&mut self, position: usize) -> Term {
        while self.universals().len() <= position {
            self.forall(None);
        }
        self.universals()[position].into()
    }

    /// A use of an alias inside a definition. That alias may be added later, or be the same one.
    ///
    /// # Errors
    /// If an argument is no type.
    pub fn mention(&mut self, name: &str, arguments: &[Term]) -> Result<Term, Error> {
        self.mention_alias(name, arguments)
    }

    /// Adds an alias that has this many [`parameter`](Self::parameter)s.
    ///
    /// # Errors
    /// If the name is taken, or the body is no type over those parameters.
    pub fn add(&mut self, name: &str, parameters: usize, body: Term) -> Result<(), Error> {
        let subject = Subject::Alias(self.table.definitions.len() - self.old);
        let parameters: Vec<Term> = (0..parameters).map(|at| self.parameter(at)).collect();
        if let Some(why) = self.objection(name, &parameters, body) {
            return Err(Error::invalid(why).about(subject));
        }
        let head = self.unexpanded(name, &parameters);
        self.table.names.push(name);
        self.table.definitions.push(Definition { head, body, reach: Reach::default() });
        Ok(())
    }

    fn objection(&self, name: &str, parameters: &[Term], body: Term) -> Option<String> {
        if self.table.find(name).is_some() {
            return Some(format!("the alias {name} is declared twice"));
        }
        if self.features(body).contains(Features::INVALID)
            || !self.is_closed(body)
            || !self.is_type(body)
        {
            return Some(format!("what {name} stands for is no type among these aliases"));
        }
        let is_foreign = |var: Term| self.is_universal(var) && !parameters.contains(&var);
        let may_have_others = self.scope(body) as usize > parameters.len();
        (may_have_others && self.variables_in(&[body]).into_iter().any(|it| is_foreign(it.into())))
            .then(|| format!("{name} uses a parameter that it does not have"))
    }

    /// The theory with these aliases.
    ///
    /// # Errors
    /// If a name is also a class's, a use has no definition or the wrong number of arguments, a
    /// cycle passes no constructor or the theory is not recursive, or arguments grow without end.
    /// [`Error::subject`] is the alias.
    pub fn build(self) -> Result<Theory, Error> {
        let Aliases { mut table, old } = self;
        let theory = table.terms.theory().clone();
        let new = (old..table.definitions.len()).map(AliasId::new);
        if new.len() == 0 {
            return Ok(theory);
        }
        if table.terms.unknowns().any(|var| table.terms.name(var).is_none()) {
            return Err(Error::invalid(
                "an alias can have only those of a problem's variables that have names",
            ));
        }
        let reaches = soundness::check(&table, new.clone()).map_err(|(alias, error)| {
            error.about(Subject::Alias(alias.index().saturating_sub(old)))
        })?;
        new.zip(reaches).for_each(|(alias, reach)| table.definitions[alias.index()].reach = reach);
        table.terms.set_theory(theory.clone().without_declarations());
        Ok(theory.with_aliases(table))
    }
}

impl Terms {
    /// [`Aliases::mention`], for a reader that holds only the terms.
    #[doc(hidden)]
    pub fn mention_alias(&mut self, name: &str, arguments: &[Term]) -> Result<Term, Error> {
        self.require_types(name, arguments)?;
        Ok(self.unexpanded(name, arguments))
    }

    pub(super) fn require_types(&self, alias: &str, arguments: &[Term]) -> Result<(), Error> {
        if arguments.iter().all(|&argument| self.is_type(argument)) {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "{alias} is an alias, so each argument must be a type, which a range is not"
        )))
    }
}

impl Deref for Aliases {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.table.terms
    }
}

impl DerefMut for Aliases {
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.table.terms
    }
}
