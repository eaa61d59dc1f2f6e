//! From written types to terms.

use hmx::Term;
use hmx::syntax::deep;
use rustc_hash::FxHashMap;

use super::Typer;
use crate::ocaml::declared::{DeclaredId, Signs};
use crate::ocaml::syntax::{Body, Type, TypeId};
use crate::outcome::Checked;

/// The terms that type variables stand for. A variable that has none gets a new unknown.
pub(super) type Variables<'s> = Vec<(&'s str, Term)>;

/// The abbreviations expanded so far for one type. Without it, a chain of them is exponential.
type Expansions = FxHashMap<(DeclaredId, Vec<Term>), Term>;

impl<'s> Typer<'s> {
    /// The type that an annotation in this phrase means.
    pub(super) fn annotation(&mut self, ty: TypeId) -> Checked<Term> {
        self.declarations.resolve(ty, &self.names, None)?;
        let mut variables = std::mem::take(&mut self.variables);
        let term = self.build(ty, &mut variables);
        self.variables = variables;
        term
    }

    /// A declared type with a new unknown for each parameter.
    pub(super) fn fresh_instance(&mut self, id: DeclaredId) -> Checked<(Term, Variables<'s>)> {
        let count = self.declarations[id].signs.len();
        let arguments: Vec<Term> = (0..count).map(|_| self.unifier.var()).collect();
        Ok((self.applied(id, &arguments)?, self.parameters(id, &arguments)))
    }

    fn parameters(&self, id: DeclaredId, arguments: &[Term]) -> Variables<'s> {
        let parameters = self.declarations[id].declaration.parameters.iter();
        parameters.map(|parameter| parameter.name.text).zip(arguments.iter().copied()).collect()
    }

    /// The term for a type whose names have been resolved.
    pub(super) fn build(&mut self, ty: TypeId, variables: &mut Variables<'s>) -> Checked<Term> {
        self.build_with(ty, variables, &mut Expansions::default())
    }

    fn build_with(
        &mut self,
        ty: TypeId,
        variables: &mut Variables<'s>,
        expansions: &mut Expansions,
    ) -> Checked<Term> {
        let tree = self.tree;
        let mut part =
            |typer: &mut Self, part: TypeId| deep(|| typer.build_with(part, variables, expansions));
        match &tree[ty].kind {
            Type::Any => Ok(self.unifier.var()),
            Type::Variable(name) => {
                if let Some(known) = variables.iter().find(|known| known.0 == *name) {
                    return Ok(known.1);
                }
                let unknown = self.unifier.var();
                variables.push((name, unknown));
                Ok(unknown)
            }
            Type::Arrow(parameter, result) => {
                let (parameter, result) = (part(self, *parameter)?, part(self, *result)?);
                Ok(self.unifier.function(parameter, result))
            }
            Type::Tuple(items) => {
                let items: Vec<Term> =
                    items.iter().map(|&item| part(self, item)).collect::<Checked<_>>()?;
                Ok(self.unifier.tuple(&items))
            }
            Type::Named(_, written) => {
                let Some(id) = self.declarations.meaning_of(ty) else {
                    self.tainted = true;
                    return Ok(self.unifier.var());
                };
                let mut arguments: Vec<Term> =
                    written.iter().map(|&argument| part(self, argument)).collect::<Checked<_>>()?;
                arguments.resize_with(self.declarations[id].signs.len(), || self.unifier.var());
                match self.declarations[id].declaration.body {
                    Body::Abbreviation(body) => {
                        deep(|| self.expand(id, arguments, body, expansions))
                    }
                    _ => Ok(self.applied(id, &arguments)?),
                }
            }
        }
    }

    fn expand(
        &mut self,
        id: DeclaredId,
        arguments: Vec<Term>,
        body: TypeId,
        expansions: &mut Expansions,
    ) -> Checked<Term> {
        let key = (id, arguments);
        if let Some(&term) = expansions.get(&key) {
            return Ok(term);
        }
        let mut term = self.build_with(body, &mut self.parameters(id, &key.1), expansions)?;
        // The unifier keeps a name only if its arguments are proper parts of what it stands for.
        if !self.declarations[id].signs.contains(&Signs::default()) && !key.1.contains(&term) {
            let name = self.applied(id, &key.1)?;
            term = self.unifier.alias(name, term)?;
        }
        expansions.insert(key, term);
        Ok(term)
    }
}
