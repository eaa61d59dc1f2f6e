//! Declared types: their table, and the checks on their declarations.

mod cycles;
mod signs;

use hmx::{Constructor, Error, Term, Terms, Theory, Variance, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ids::{DeclaredId, VariantId};
use super::names::Names;
use super::syntax::{Body, Item, Name, Tree, Type, TypeDeclaration, TypeId, Variant};
use crate::outcome::{Checked, Complaint, Untyped};
pub(super) use signs::Signs;
use signs::contents;

/// Who declares a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Home {
    Predefined,
    /// The module with this path, which is empty for `Stdlib` itself.
    Library(String),
    Program,
}

#[derive(Debug)]
pub(super) struct Declared<'s> {
    pub(super) declaration: &'s TypeDeclaration<'s>,
    pub(super) home: Home,
    pub(super) constructor: Constructor,
    /// How its values hold each parameter.
    pub(super) signs: Vec<Signs>,
}

impl Declared<'_> {
    /// Whether the program declares it after this byte.
    pub(super) fn is_after(&self, at: usize) -> bool {
        self.home == Home::Program && self.declaration.name.span.start > at
    }
}

/// The name of the constructor in the theory that stands for a declaration.
fn constructor_name(id: DeclaredId, declaration: &TypeDeclaration<'_>) -> String {
    format!("{}_{}", declaration.name.text, id.0)
}

/// A theory with a constructor for each type that the items declare.
pub(super) fn theory(items: [&[Item<'_>]; 2]) -> Result<Theory, Error> {
    let (mut builder, mut count) = (Theory::builder(), 0);
    let mut stack: Vec<&Item<'_>> = items.into_iter().flatten().rev().collect();
    while let Some(item) = stack.pop() {
        match item {
            Item::Module(_, items) => stack.extend(items.iter().rev()),
            Item::Types { each, .. } => {
                for declaration in each {
                    let variances = vec![Variance::Invariant; declaration.parameters.len()];
                    builder
                        .constructor(&constructor_name(DeclaredId(count), declaration), &variances);
                    count += 1;
                }
            }
            _ => {}
        }
    }
    builder.build()
}

/// Every type and constructor declared so far.
#[derive(Debug)]
pub(super) struct Declarations<'s> {
    pub(super) tree: &'s Tree<'s>,
    theory: Theory,
    types: Vec<Declared<'s>>,
    variants: Vec<(DeclaredId, &'s Variant<'s>)>,
    /// The constructors of each variant type, whether or not they are in sight.
    members: FxHashMap<(DeclaredId, &'s str), VariantId>,
    by_constructor: FxHashMap<Constructor, DeclaredId>,
    /// What each name in a written type means. One that is at fault has no entry.
    resolved: FxHashMap<TypeId, DeclaredId>,
    /// The program's own names, which it cannot declare twice.
    own_types: FxHashMap<&'s str, DeclaredId>,
    own_exceptions: FxHashSet<&'s str>,
}

impl<'s> std::ops::Index<DeclaredId> for Declarations<'s> {
    type Output = Declared<'s>;

    fn index(&self, id: DeclaredId) -> &Declared<'s> {
        &self.types[id.0]
    }
}

impl<'s> Declarations<'s> {
    pub(super) fn new(tree: &'s Tree<'s>, theory: Theory) -> Self {
        Declarations {
            tree,
            theory,
            types: Vec::new(),
            variants: Vec::new(),
            members: FxHashMap::default(),
            by_constructor: FxHashMap::default(),
            resolved: FxHashMap::default(),
            own_types: FxHashMap::default(),
            own_exceptions: FxHashSet::default(),
        }
    }

    pub(super) fn variant(&self, id: VariantId) -> (DeclaredId, &'s Variant<'s>) {
        self.variants[id.0]
    }

    pub(super) fn member(&self, owner: DeclaredId, name: &'s str) -> Option<VariantId> {
        self.members.get(&(owner, name)).copied()
    }

    pub(super) fn of_constructor(&self, constructor: Constructor) -> DeclaredId {
        self.by_constructor[&constructor]
    }

    pub(super) fn meaning_of(&self, named: TypeId) -> Option<DeclaredId> {
        self.resolved.get(&named).copied()
    }

    /// Whether a term has a type that the program declares after this byte.
    pub(super) fn any_after(&self, terms: &Terms, term: Term, at: usize) -> bool {
        let (mut seen, mut stack) = (FxHashSet::default(), vec![term]);
        while let Some(term) = stack.pop() {
            if let View::App(constructor, _) = terms.view(term)
                && self[self.of_constructor(constructor)].is_after(at)
            {
                return true;
            }
            stack.extend(terms.parts(term).iter().filter(|&&part| seen.insert(part)));
        }
        false
    }

    /// The program's own type of this name.
    pub(super) fn own(&self, name: &str) -> Option<&Declared<'s>> {
        self.own_types.get(name).map(|&id| &self[id])
    }

    /// Finds what the names in a written type mean. A declaration has `parameters`, and can have
    /// no other variable.
    pub(super) fn resolve(
        &mut self,
        ty: TypeId,
        names: &Names<'s>,
        parameters: Option<&[&str]>,
    ) -> Checked<()> {
        let mut stack = vec![ty];
        while let Some(ty) = stack.pop() {
            let complain =
                |message: String| Err(Complaint::new(message, self.tree[ty].span.clone()).into());
            match &self.tree[ty].kind {
                Type::Any if parameters.is_some() => {
                    return complain("a declaration cannot have `_` for a type".into());
                }
                Type::Variable(name) if parameters.is_some_and(|known| !known.contains(name)) => {
                    return complain(format!("the type variable '{name} is not a parameter"));
                }
                Type::Any | Type::Variable(_) => {}
                Type::Arrow(parameter, result) => stack.extend([result, parameter]),
                Type::Tuple(items) => stack.extend(items.iter().rev()),
                Type::Named(name, arguments) => {
                    let id = names.ty(name)?;
                    let wanted = self[id].signs.len();
                    // One `_` stands for all the arguments.
                    let is_open = matches!(arguments[..], [only] if matches!(self.tree[only].kind, Type::Any));
                    if wanted != arguments.len() && !(is_open && wanted > 1) {
                        let subject = format!("the type {}", name.text);
                        return complain(wrong_count(&subject, wanted, arguments.len()));
                    }
                    self.resolved.insert(ty, id);
                    stack.extend(arguments.iter().rev());
                }
            }
        }
        Ok(())
    }

    /// Declares a group of types. Even if it is at fault its names are bound, so that their uses
    /// are no further errors.
    pub(super) fn declare(
        &mut self,
        group: &'s [TypeDeclaration<'s>],
        recursive: bool,
        home: &Home,
        names: &mut Names<'s>,
    ) -> Checked<()> {
        let mut ids = Vec::new();
        for declaration in group {
            ids.push(self.add(declaration, home)?);
        }
        // Within a group, the first type with a constructor or a field hides the others.
        ids.iter().rev().for_each(|&id| self.bind_members(id, names));
        let bind = |names: &mut Names<'s>| {
            group.iter().zip(&ids).for_each(|(each, &id)| names.types.bind(each.name.text, id));
        };
        if recursive {
            bind(names);
        }
        let mut faults: Vec<Untyped> =
            ids.iter().filter_map(|&id| self.check(id, names).err()).collect();
        if !recursive {
            bind(names);
        }
        faults.extend(self.break_cycles(&ids).map(Untyped::from));
        self.find_signs(&ids);
        faults.extend(ids.iter().filter_map(|&id| self.broken_variance(id)).map(Untyped::from));
        // A refusal is the caller's error, whatever else is wrong.
        faults.sort_by_key(|fault| !matches!(fault, Untyped::Refused(_)));
        faults.into_iter().next().map_or(Ok(()), Err)
    }

    fn add(
        &mut self,
        declaration: &'s TypeDeclaration<'s>,
        home: &Home,
    ) -> Result<DeclaredId, Error> {
        let id = DeclaredId(self.types.len());
        let constructor = self.theory.constructor(&constructor_name(id, declaration))?;
        let signs = declaration.parameters.iter().map(|parameter| match declaration.body {
            Body::Abstract => Signs::allowed_by(parameter.variance),
            _ => Signs::default(),
        });
        let (home, signs) = (home.clone(), signs.collect());
        self.types.push(Declared { declaration, home, constructor, signs });
        self.by_constructor.insert(constructor, id);
        Ok(id)
    }

    fn bind_members(&mut self, id: DeclaredId, names: &mut Names<'s>) {
        let declaration = self[id].declaration;
        for variant in &declaration.repeated {
            self.add_variant(id, variant, names);
        }
        match &declaration.body {
            Body::Variants(each) => {
                for variant in each {
                    let member = self.add_variant(id, variant, names);
                    self.members.insert((id, variant.name.text), member);
                }
            }
            Body::Record(fields) => {
                fields.iter().for_each(|field| names.fields.bind(field.name.text, id))
            }
            Body::Abstract | Body::Abbreviation(_) => {}
        }
    }

    fn add_variant(
        &mut self,
        owner: DeclaredId,
        variant: &'s Variant<'s>,
        names: &mut Names<'s>,
    ) -> VariantId {
        let id = VariantId(self.variants.len());
        self.variants.push((owner, variant));
        names.variants.bind(variant.name.text, id);
        id
    }

    pub(super) fn declare_exception(
        &mut self,
        variant: &'s Variant<'s>,
        exn: DeclaredId,
        home: &Home,
        names: &mut Names<'s>,
    ) -> Checked<()> {
        self.add_variant(exn, variant, names);
        variant.arguments.iter().try_for_each(|&ty| self.resolve(ty, names, Some(&[])))?;
        if *home == Home::Program && !self.own_exceptions.insert(variant.name.text) {
            return Err(twice("exception", &variant.name).into());
        }
        Ok(())
    }

    fn check(&mut self, id: DeclaredId, names: &Names<'s>) -> Checked<()> {
        let declaration = self[id].declaration;
        let parameters = declaration.parameters.iter().map(|parameter| &parameter.name);
        let known: Vec<&str> = parameters.clone().map(|name| name.text).collect();
        for (ty, _) in contents(declaration) {
            self.resolve(ty, names, Some(&known))?;
        }
        for &ty in declaration.repeated.iter().flat_map(|variant| &variant.arguments) {
            self.resolve(ty, names, Some(&known))?;
        }
        distinct("type parameter", parameters)?;
        match &declaration.body {
            Body::Variants(each) => distinct("constructor", each.iter().map(|each| &each.name))?,
            Body::Record(each) => distinct("field", each.iter().map(|each| &each.name))?,
            Body::Abstract | Body::Abbreviation(_) => {}
        }
        if self[id].home == Home::Program
            && *self.own_types.entry(declaration.name.text).or_insert(id) != id
        {
            return Err(twice("type", &declaration.name).into());
        }
        Ok(())
    }
}

pub(super) fn wrong_count(subject: &str, wanted: usize, given: usize) -> String {
    let noun = if wanted == 1 { "argument" } else { "arguments" };
    format!("{subject} takes {wanted} {noun}, not {given}")
}

fn twice(kind: &str, name: &Name<'_>) -> Complaint {
    Complaint::new(format!("the {kind} {} is defined twice", name.text), name.span.clone())
}

/// Complains of the first name that repeats an earlier one.
pub(super) fn distinct<'a, 's: 'a>(
    kind: &str,
    mut names: impl Iterator<Item = &'a Name<'s>>,
) -> Checked<()> {
    let mut seen = FxHashSet::default();
    names.find(|name| !seen.insert(name.text)).map_or(Ok(()), |name| Err(twice(kind, name).into()))
}
