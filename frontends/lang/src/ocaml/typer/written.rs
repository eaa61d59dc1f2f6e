//! From written types to terms.

use hmx::syntax::deep;
use hmx::{Features, Substitution, Term};
use rustc_hash::FxHashMap;

use super::Typer;
use crate::ocaml::declared::Signs;
use crate::ocaml::ids::DeclaredId;
use crate::ocaml::syntax::{Body, Type, TypeId};
use crate::outcome::Checked;

/// Abbreviations keep their names to this depth within each other. Each name costs an unknown at
/// each use, so without a limit the uses of a chain of them would take quadratic memory.
const DEEPEST_NAME: usize = 8;

/// The terms that type variables stand for. A variable that has none gets a new unknown.
pub(super) type Variables<'s> = Vec<(&'s str, Term)>;

/// The abbreviations expanded so far for one type. Without it, a chain of them is exponential.
#[derive(Default)]
struct Named {
    terms: FxHashMap<(DeclaredId, Vec<Term>), Term>,
    /// How many abbreviations enclose the part being built.
    depth: usize,
}

/// Expansions with no names inside, which the whole program shares.
#[derive(Default)]
pub(super) struct Nameless {
    /// Each with whether it uses a faulty declaration.
    terms: FxHashMap<(DeclaredId, Vec<Term>), (Term, bool)>,
    /// These stand for the first, second, ... parameter of any abbreviation. No equation has them.
    placeholders: Vec<Term>,
}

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
        let variables = self.parameters(id, &arguments);
        Ok((self.instance(id, arguments, &mut Named::default())?, variables))
    }

    fn parameters(&self, id: DeclaredId, arguments: &[Term]) -> Variables<'s> {
        let parameters = self.declarations[id].declaration.parameters.iter();
        parameters.map(|parameter| parameter.name.text).zip(arguments.iter().copied()).collect()
    }

    /// The term for a type whose names have been resolved.
    pub(super) fn build(&mut self, ty: TypeId, variables: &mut Variables<'s>) -> Checked<Term> {
        self.build_with(ty, variables, &mut Named::default())
    }

    fn build_with(
        &mut self,
        ty: TypeId,
        variables: &mut Variables<'s>,
        named: &mut Named,
    ) -> Checked<Term> {
        let tree = self.tree;
        let mut part =
            |typer: &mut Self, part: TypeId| deep(|| typer.build_with(part, variables, named));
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
                deep(|| self.instance(id, arguments, named))
            }
        }
    }

    fn instance(
        &mut self,
        id: DeclaredId,
        arguments: Vec<Term>,
        named: &mut Named,
    ) -> Checked<Term> {
        let Body::Abbreviation(body) = self.declarations[id].declaration.body else {
            return Ok(self.applied(id, &arguments)?);
        };
        if named.depth == DEEPEST_NAME {
            return self.expand_nameless(id, arguments, body);
        }
        let key = (id, arguments);
        if let Some(&term) = named.terms.get(&key) {
            return Ok(term);
        }
        named.depth += 1;
        let mut term = self.build_with(body, &mut self.parameters(id, &key.1), named)?;
        named.depth -= 1;
        // The unifier keeps a name only if its arguments are proper parts of what it stands for.
        if !self.declarations[id].signs.contains(&Signs::default()) && !key.1.contains(&term) {
            let name = self.applied(id, &key.1)?;
            term = self.unifier.alias(name, term)?;
        }
        named.terms.insert(key, term);
        Ok(term)
    }

    fn expand_nameless(
        &mut self,
        id: DeclaredId,
        arguments: Vec<Term>,
        body: TypeId,
    ) -> Checked<Term> {
        let held = self.unifier.memory() + self.nameless.memory();
        self.meter.hold(held, "the types")?;
        while self.nameless.placeholders.len() < arguments.len() {
            self.nameless.placeholders.push(self.unifier.var());
        }
        let placeholders = self.nameless.placeholders[..arguments.len()].to_vec();
        let has_unknowns = |&term: &Term| self.unifier.features(term).contains(Features::EXISTS);
        // Unknowns are new at each use, so an expansion for them would never be asked for again.
        if arguments != placeholders && arguments.iter().any(has_unknowns) {
            let mut substitution = Substitution::default();
            for (&placeholder, argument) in placeholders.iter().zip(arguments) {
                substitution.insert(placeholder, argument);
            }
            let general = self.expand_nameless(id, placeholders, body)?;
            return Ok(substitution.apply(&mut self.unifier, general));
        }
        let key = (id, arguments);
        if let Some(&(term, tainted)) = self.nameless.terms.get(&key) {
            self.tainted |= tainted;
            return Ok(term);
        }
        let was_tainted = std::mem::take(&mut self.tainted);
        let mut named = Named { depth: DEEPEST_NAME, ..Named::default() };
        let term = self.build_with(body, &mut self.parameters(id, &key.1), &mut named)?;
        self.nameless.terms.insert(key, (term, self.tainted));
        self.tainted |= was_tainted;
        Ok(term)
    }
}

impl Nameless {
    fn memory(&self) -> usize {
        self.terms.capacity() * size_of::<((DeclaredId, Vec<Term>), (Term, bool))>()
    }
}
