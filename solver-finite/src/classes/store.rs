//! The types of the search. They are interned and never taken back, so an id always means the same.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use smallvec::SmallVec;
use solver_core::util::{Hasher, Map, ShortMap, deep};
use solver_core::{Direction, Head, Key, Term, Terms, Var, View, define_id};

use super::class::{Class, Classes};

define_id!(
    /// A known type or an unknown.
    pub(super) TypeId
);
define_id!(pub(super) UnknownId);

pub(super) type Parts = SmallVec<[(Key, TypeId); 2]>;

#[derive(Clone, Debug)]
pub(super) enum Type {
    Unknown(UnknownId),
    Known(Known),
}

#[derive(Clone, Debug)]
pub(super) struct Known {
    pub(super) class: Class,
    /// In ascending order of their keys.
    pub(super) parts: Parts,
    /// Whether it has no unknown and no universal variable.
    pub(super) is_constant: bool,
    /// The widest scope among its universal variables and its unknowns, as those were made.
    pub(super) scope: u32,
    /// Whether it has no unknown that the search made.
    pub(super) is_given: bool,
}

/// What never changes about an unknown.
#[derive(Clone, Copy, Debug)]
pub(super) struct Identity {
    pub(super) id: TypeId,
    /// The unknown, knot, meet or join of the problem that it is, or is a part of. `Top` if it is a
    /// [placeholder](Store::placeholder), or a part of one.
    pub(super) term: Term,
    pub(super) scope: u32,
    pub(super) owner: Option<UnknownId>,
}

/// An unknown that stands for a meet or a join.
#[derive(Clone, Debug)]
pub(super) struct Operation {
    pub(super) output: TypeId,
    pub(super) written: Term,
    pub(super) direction: Direction,
    pub(super) inputs: SmallVec<[TypeId; 2]>,
}

pub(super) struct Store {
    pub(super) classes: Classes,
    types: Vec<Type>,
    unknowns: Vec<Identity>,
    /// The unknowns that stand for recursive types, with their bodies.
    pub(super) knots: Vec<(UnknownId, TypeId)>,
    /// Those imported since they were last taken, each after the operations among its inputs.
    pub(super) operations: Vec<Operation>,
    /// The known types, each with its hash.
    interned: HashTable<(u32, TypeId)>,
    imported: Map<Term, TypeId>,
    variables: Vec<Option<TypeId>>,
    labels: Vec<(Head, Key)>,
    bounds: Map<Var, TypeId>,
    views: Map<(TypeId, Class), TypeId>,
    arguments: Map<(UnknownId, Class, Key), TypeId>,
    placeholders: Vec<UnknownId>,
}

impl Store {
    pub(super) fn new(terms: &Terms) -> Self {
        let mut store = Store {
            classes: Classes::new(terms),
            types: Vec::new(),
            unknowns: Vec::new(),
            knots: Vec::new(),
            operations: Vec::new(),
            interned: HashTable::new(),
            imported: Map::default(),
            variables: vec![None; terms.variables().len()],
            labels: Vec::new(),
            bounds: Map::default(),
            views: Map::default(),
            arguments: Map::default(),
            placeholders: Vec::new(),
        };
        store.note_labels(terms);
        if let Some(hierarchy) = terms.theory().hierarchy().filter(|it| it.has_labels()) {
            store.note_labels(hierarchy.terms());
        }
        for &var in terms.universals() {
            if let Some(bound) = terms.bound(var) {
                let bound = store.import(terms, terms.unfold(bound));
                store.bounds.insert(var, bound);
            }
        }
        store
    }

    #[inline]
    pub(super) fn get(&self, id: TypeId) -> &Type {
        &self.types[id.index()]
    }

    #[inline]
    pub(super) fn known(&self, id: TypeId) -> Option<&Known> {
        match self.get(id) {
            Type::Known(known) => Some(known),
            Type::Unknown(_) => None,
        }
    }

    #[inline]
    pub(super) fn unknown(&self, id: TypeId) -> Option<UnknownId> {
        match self.get(id) {
            Type::Unknown(unknown) => Some(*unknown),
            Type::Known(_) => None,
        }
    }

    #[inline]
    pub(super) fn class(&self, id: TypeId) -> Option<Class> {
        self.known(id).map(|known| known.class)
    }

    #[inline]
    pub(super) fn identity(&self, unknown: UnknownId) -> Identity {
        self.unknowns[unknown.index()]
    }

    pub(super) fn type_count(&self) -> usize {
        self.types.len()
    }

    pub(super) fn unknown_count(&self) -> usize {
        self.unknowns.len()
    }

    /// The type of a variable of the problem, if it has been imported.
    pub(super) fn variable(&self, var: Var) -> Option<TypeId> {
        self.variables[var.index()]
    }

    /// The labels of all records of the problem and its rules, or of all variants. No others can make a difference.
    pub(super) fn labels(&self, head: Head) -> Vec<Key> {
        self.labels.iter().filter(|label| label.0 == head).map(|label| label.1).collect()
    }

    /// Notes the labels of some terms, which may come to be types.
    fn note_labels(&mut self, terms: &Terms) {
        for term in terms.compounds() {
            if let Some(head) = terms.head(term).filter(|head| head.labels_spread().is_some()) {
                self.labels.extend(terms.keyed_parts(term).map(|(key, _)| (head, key)));
            }
        }
        self.labels.sort_unstable_by_key(|&(head, key)| (head == Head::Record, key));
        self.labels.dedup();
    }

    fn add_unknown(
        &mut self,
        term: Term,
        scope: u32,
        owner: Option<UnknownId>,
    ) -> (TypeId, UnknownId) {
        let (id, unknown) = (TypeId::new(self.types.len()), UnknownId::new(self.unknowns.len()));
        self.types.push(Type::Unknown(unknown));
        self.unknowns.push(Identity { id, term, scope, owner });
        (id, unknown)
    }

    pub(super) fn compose(&mut self, class: Class, parts: Parts) -> TypeId {
        let hash = Hasher.hash_one((class, &parts[..])) as u32;
        let widened = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_it = |&(other, id): &(u32, TypeId)| {
            other == hash && self.known(id).is_some_and(|it| it.class == class && it.parts == parts)
        };
        if let Some(&(_, id)) = self.interned.find(widened(hash), is_it) {
            return id;
        }
        let (mut is_constant, mut is_given) = (!matches!(class, Class::Universal(_)), true);
        let mut scope = self.classes.scope(class);
        for &(_, part) in &parts {
            let (constant, given, own_scope) = match self.get(part) {
                Type::Known(known) => (known.is_constant, known.is_given, known.scope),
                &Type::Unknown(unknown) => {
                    let identity = self.identity(unknown);
                    (false, identity.owner.is_none(), identity.scope)
                }
            };
            (is_constant, is_given) = (is_constant && constant, is_given && given);
            scope = scope.max(own_scope);
        }
        let id = TypeId::new(self.types.len());
        self.types.push(Type::Known(Known { class, parts, is_constant, scope, is_given }));
        self.interned.insert_unique(widened(hash), (hash, id), |entry| widened(entry.0));
        id
    }

    /// The unknown that is one argument of an unknown, as this class sees it.
    pub(super) fn argument(&mut self, owner: UnknownId, class: Class, key: Key) -> TypeId {
        if let Some(&known) = self.arguments.get(&(owner, class, key)) {
            return known;
        }
        let Identity { term, scope, .. } = self.identity(owner);
        let (id, _) = self.add_unknown(term, scope, Some(owner));
        self.arguments.insert((owner, class, key), id);
        id
    }

    /// An unknown that is no part of the problem and sees every variable, for an argument on the side.
    pub(super) fn placeholder(&mut self, number: usize) -> UnknownId {
        while self.placeholders.len() <= number {
            let (_, unknown) = self.add_unknown(Term::TOP, u32::MAX, None);
            self.placeholders.push(unknown);
        }
        self.placeholders[number]
    }

    /// Whether an unknown is a placeholder, or a part of one.
    pub(super) fn is_placeholder(&self, unknown: UnknownId) -> bool {
        self.identity(unknown).term == Term::TOP
    }

    pub(super) fn import(&mut self, terms: &Terms, term: Term) -> TypeId {
        if let Some(var) = term.as_var().filter(|_| terms.is_unknown(term)) {
            let id = self
                .variable(var)
                .unwrap_or_else(|| self.add_unknown(term, terms.scope(term), None).0);
            return *self.variables[var.index()].insert(id);
        }
        if let Some(&id) = self.imported.get(&term) {
            return id;
        }
        let id = deep(|| match (self.classes.of(terms, term), terms.view(term)) {
            (Some(class), _) => {
                let parts =
                    terms.keyed_parts(term).map(|(key, part)| (key, self.import(terms, part)));
                let parts = parts.collect();
                self.compose(class, parts)
            }
            (None, View::Rec(body)) => {
                let (id, unknown) = self.add_unknown(term, terms.scope(term), None);
                self.imported.insert(term, id);
                let body = self.import(terms, body);
                self.knots.push((unknown, body));
                id
            }
            (None, view) => {
                let direction =
                    if let View::Join(_) = view { Direction::Up } else { Direction::Down };
                let inputs =
                    terms.parts(term).iter().map(|&part| self.import(terms, part)).collect();
                let (output, _) = self.add_unknown(term, 0, None);
                self.operations.push(Operation { output, written: term, direction, inputs });
                output
            }
        });
        self.imported.insert(term, id);
        id
    }

    /// A known type as a class at or above its own sees it. Only the way there is worked out.
    pub(super) fn view(&mut self, id: TypeId, wanted: Class) -> Option<TypeId> {
        let class = self.class(id)?;
        if class == wanted {
            return Some(id);
        }
        if self.classes.head(wanted).is_none() {
            return Some(self.compose(wanted, Parts::new()));
        }
        if let Some(&view) = self.views.get(&(id, wanted)) {
            return Some(view);
        }
        let parent = match (class, wanted) {
            (Class::Universal(var), _) => *self.bounds.get(&var)?,
            (Class::Named(named), Class::Named(ancestor)) => {
                let theory = self.classes.theory.clone();
                let hierarchy = theory.hierarchy()?;
                let arguments = self.known(id)?.parts.clone();
                let template = hierarchy.step(named, ancestor)?;
                self.instantiate(hierarchy.terms(), template, &arguments, &mut ShortMap::default())?
            }
            _ => return None,
        };
        let view = deep(|| self.view(parent, wanted))?;
        self.views.insert((id, wanted), view);
        Some(view)
    }

    /// The right of a rule, with these arguments for its parameters. `made` has the parts so far, which
    /// an alias can repeat exponentially often.
    fn instantiate(
        &mut self,
        rules: &Terms,
        template: Term,
        arguments: &Parts,
        made: &mut ShortMap<Term, TypeId>,
    ) -> Option<TypeId> {
        if let Some(parameter) = template.as_var() {
            return arguments.get(parameter.index()).map(|argument| argument.1);
        }
        if let Some(known) = made.get(template) {
            return Some(known);
        }
        let mut parts = Parts::new();
        for (key, part) in rules.keyed_parts(template) {
            parts.push((key, deep(|| self.instantiate(rules, part, arguments, made))?));
        }
        let whole = self.compose(self.classes.of(rules, template)?, parts);
        made.insert(template, whole);
        Some(whole)
    }
}
