//! The variance of the parameters of declared types.

use hmx::Variance;
use rustc_hash::FxHashMap;

use super::Declarations;
use crate::ocaml::ids::DeclaredId;
use crate::ocaml::syntax::{Body, Type, TypeDeclaration, TypeId};
use crate::outcome::Complaint;

/// Whether a parameter occurs where values are given out, and where they are taken in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::ocaml) struct Signs {
    pub(in crate::ocaml) positive: bool,
    pub(in crate::ocaml) negative: bool,
}

impl Signs {
    const POSITIVE: Signs = Signs { positive: true, negative: false };
    const NEGATIVE: Signs = Signs { positive: false, negative: true };
    const BOTH: Signs = Signs { positive: true, negative: true };

    pub(super) fn allowed_by(variance: Variance) -> Signs {
        match variance {
            Variance::Covariant => Signs::POSITIVE,
            Variance::Contravariant => Signs::NEGATIVE,
            Variance::Invariant => Signs::BOTH,
        }
    }

    fn then(self, inner: Signs) -> Signs {
        Signs {
            positive: self.positive && inner.positive || self.negative && inner.negative,
            negative: self.positive && inner.negative || self.negative && inner.positive,
        }
    }
}

impl Declarations<'_> {
    /// A type's signs depend on those of the others in its group. They only ever grow.
    pub(super) fn find_signs(&mut self, group: &[DeclaredId]) {
        let mut users: FxHashMap<DeclaredId, Vec<DeclaredId>> = FxHashMap::default();
        for &id in group {
            for (_, used) in self.names_in(id) {
                users.entry(used).or_default().push(id);
            }
        }
        let mut pending = group.to_vec();
        while let Some(id) = pending.pop() {
            if self.update_signs(id) {
                pending.extend(users.get(&id).into_iter().flatten());
            }
        }
    }

    /// Complains of the first parameter that the body uses against its mark.
    pub(super) fn broken_variance(&self, id: DeclaredId) -> Option<Complaint> {
        let mut parameters = self[id].declaration.parameters.iter().zip(&self[id].signs);
        parameters.find_map(|(parameter, signs)| {
            let (mark, place) = match parameter.variance {
                Variance::Covariant if signs.negative => ('+', "takes in"),
                Variance::Contravariant if signs.positive => ('-', "gives out"),
                _ => return None,
            };
            let (name, ty) = (&parameter.name, self[id].declaration.name.text);
            let message = format!(
                "the parameter '{} is marked `{mark}`, but the type {ty} {place} values of it",
                name.text
            );
            Some(Complaint::new(message, name.span.clone()))
        })
    }

    /// Each use of a type's name in a declaration, with its meaning.
    pub(super) fn names_in(&self, id: DeclaredId) -> Vec<(TypeId, DeclaredId)> {
        let (mut names, mut stack) = (Vec::new(), contents(self[id].declaration));
        while let Some((ty, _)) = stack.pop() {
            names.extend(self.meaning_of(ty).map(|used| (ty, used)));
            stack.extend(self.parts(ty));
        }
        names
    }

    /// The types directly inside a written one, with their signs in it.
    fn parts(&self, ty: TypeId) -> Vec<(TypeId, Signs)> {
        match &self.tree[ty].kind {
            Type::Any | Type::Variable(_) => Vec::new(),
            Type::Arrow(parameter, result) => {
                vec![(*parameter, Signs::NEGATIVE), (*result, Signs::POSITIVE)]
            }
            Type::Tuple(items) => items.iter().map(|&item| (item, Signs::POSITIVE)).collect(),
            Type::Named(_, arguments) => {
                let signs = self.meaning_of(ty).map_or(&[][..], |id| &self[id].signs);
                arguments.iter().copied().zip(signs.iter().copied()).collect()
            }
        }
    }

    /// Says whether a parameter has gained a sign.
    fn update_signs(&mut self, id: DeclaredId) -> bool {
        let (declaration, mut signs) = (self[id].declaration, self[id].signs.clone());
        let mut stack = contents(declaration);
        while let Some((ty, outer)) = stack.pop() {
            stack.extend(self.parts(ty).into_iter().map(|(part, inner)| (part, outer.then(inner))));
            if let Type::Variable(name) = self.tree[ty].kind
                && let Some(at) =
                    declaration.parameters.iter().position(|each| each.name.text == name)
            {
                signs[at].positive |= outer.positive;
                signs[at].negative |= outer.negative;
            }
        }
        std::mem::replace(&mut self.types[id.0].signs, signs) != self[id].signs
    }
}

/// The types that a declaration's body is made of, with their signs in it.
pub(super) fn contents(declaration: &TypeDeclaration<'_>) -> Vec<(TypeId, Signs)> {
    match &declaration.body {
        Body::Abstract => Vec::new(),
        Body::Abbreviation(body) => vec![(*body, Signs::POSITIVE)],
        Body::Variants(variants) => {
            let arguments = variants.iter().flat_map(|variant| &variant.arguments);
            arguments.map(|&ty| (ty, Signs::POSITIVE)).collect()
        }
        Body::Record(fields) => fields
            .iter()
            .map(|field| (field.ty, if field.mutable { Signs::BOTH } else { Signs::POSITIVE }))
            .collect(),
    }
}
