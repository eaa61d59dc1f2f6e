//! From the terms of a problem, or of a rule of inheritance, to sets.

use smallvec::SmallVec;
use solver_core::util::{Map, ShortMap, deep};
use solver_core::{Direction, Features, Prefer, Term, Terms, Var, Variance, View};

use crate::store::{Column, Facts, Has, Kind, List, Spare, Store, Table, Ty, Visit, WIDE};

/// The sets that have been made for the terms of one arena.
#[derive(Clone, Debug, Default)]
pub(crate) struct Importer {
    /// For the greatest model, each unknown is read as the complement of one that is made least.
    pub(crate) prefer: Prefer,
    /// With this, `?` is read as a variable, and keeps its place.
    pub(crate) dynamic: Option<Ty>,
    variables: Table<Option<Ty>>,
    compounds: Table<Visit>,
    /// The terms that have a range in them, and so a set for each direction.
    ranging: Map<(Term, Direction), Visit>,
    /// The tags of recursive variants, which have no terms of their own to be marked.
    tags: Map<(Term, Direction, u32), Ty>,
}

impl Importer {
    pub(crate) fn new(prefer: Prefer) -> Self {
        Importer { prefer, ..Importer::default() }
    }

    /// The set for a term, with each `?` read so that the whole lies furthest in this direction.
    #[inline]
    pub(crate) fn import(
        &mut self,
        store: &mut Store,
        terms: &Terms,
        term: Term,
        direction: Direction,
    ) -> Ty {
        Reader { importer: self, store, terms, parameters: None }.read(term, direction)
    }

    /// The two sides of `sub <: sup`.
    #[inline]
    pub(crate) fn sides(
        &mut self,
        store: &mut Store,
        terms: &Terms,
        (sub, sup): (Term, Term),
    ) -> (Ty, Ty) {
        let sub = self.import(store, terms, sub, Direction::Down);
        (sub, self.import(store, terms, sup, Direction::Up))
    }

    /// The greatest set for a term of a rule, whose variables range between these ends.
    pub(crate) fn instantiate(
        &mut self,
        store: &mut Store,
        rules: &Terms,
        template: Term,
        parameters: &[(Ty, Ty)],
    ) -> Ty {
        self.ranging.clear();
        self.tags.clear();
        let parameters = Some(parameters);
        Reader { importer: self, store, terms: rules, parameters }.read(template, Direction::Up)
    }

    /// The set for a variable, if it has been met.
    pub(crate) fn variable(&self, var: Var) -> Option<Ty> {
        self.variables.get(var.index())
    }
}

struct Reader<'a> {
    importer: &'a mut Importer,
    store: &'a mut Store,
    terms: &'a Terms,
    parameters: Option<&'a [(Ty, Ty)]>,
}

impl Reader<'_> {
    #[inline]
    fn read(&mut self, term: Term, direction: Direction) -> Ty {
        if let Some(var) = term.as_var() {
            return self.variable(var, direction);
        }
        if let Some(base) = term.as_base() {
            let class = self.store.classes.hierarchy().class_of_base(base);
            return self.store.base(class);
        }
        match term {
            Term::TOP => Ty::FULL,
            Term::DYNAMIC => {
                self.importer.dynamic.unwrap_or(Ty::FULL.negated_if(direction == Direction::Down))
            }
            _ if term.as_compound().is_some() => {
                let body = self.terms.unfold(term);
                let set = self.compound(body, direction);
                let is_known =
                    || !self.terms.features(term).intersects(Features::EXISTS | Features::DYNAMIC);
                if self.parameters.is_none() && is_known() {
                    let original = self.store.originals.entry(set.index());
                    if original.is_none() || body != term {
                        *original = Some(term);
                    }
                }
                set
            }
            _ => Ty::EMPTY,
        }
    }

    #[inline]
    fn variable(&mut self, var: Var, direction: Direction) -> Ty {
        if let Some(parameters) = self.parameters {
            let (low, high) = parameters.get(var.index()).copied().unwrap_or((Ty::EMPTY, Ty::FULL));
            return if direction == Direction::Up { high } else { low };
        }
        if let Some(known) = self.importer.variable(var) {
            return known;
        }
        let scope = self.terms.scope(var.into());
        let made = if self.terms.is_unknown(var.into()) {
            let unknown = self.store.unknown(var.index(), scope);
            unknown.negated_if(self.importer.prefer == Prefer::Greatest)
        } else {
            let bound = self.terms.bound(var).unwrap_or(Term::TOP);
            let bound = deep(|| self.read(bound, Direction::Up));
            self.store.rigid(var.index() as u32, scope, bound)
        };
        self.importer.variables.set(var.index(), Some(made));
        made
    }

    #[inline]
    fn visit(&mut self, term: Term, direction: Direction) -> &mut Visit {
        let ranging = match self.parameters {
            Some(_) => Features::VARIABLES,
            None => Features::DYNAMIC,
        };
        match term.as_compound() {
            Some(index) if !self.terms.features(term).intersects(ranging) => {
                self.importer.compounds.entry(index)
            }
            _ => self.importer.ranging.entry((term, direction)).or_default(),
        }
    }

    fn compound(&mut self, term: Term, direction: Direction) -> Ty {
        let value = match *self.visit(term, direction) {
            Visit::Known(value) => return value,
            Visit::Entered => self.open(term),
            Visit::Waiting => deep(|| self.build(term, direction)),
        };
        *self.visit(term, direction) = Visit::Known(value);
        value
    }

    fn build(&mut self, term: Term, direction: Direction) -> Ty {
        match self.terms.view(term) {
            View::Not(operand) => !self.read(operand, direction.flip()),
            View::Meet(_) => {
                let operands = self.operands(term, direction);
                self.store.indexed_and(operands)
            }
            View::Join(_) => {
                let operands = self.operands(term, direction);
                self.store.indexed_or(operands)
            }
            View::Variant(labels, payloads) if labels.len() != 1 => {
                let mut tags = List::new();
                for (label, &payload) in labels.iter().zip(payloads) {
                    tags.push(self.tag(term, label.index() as u32, payload, direction));
                }
                self.store.indexed_or(tags)
            }
            _ if term.as_compound().is_none() => self.read(term, direction),
            _ => self.atom(term, direction),
        }
    }

    /// The operands of a meet or join, and of the narrow ones of its kind within it.
    fn operands(&mut self, term: Term, direction: Direction) -> List {
        let terms = self.terms;
        let mut pending: SmallVec<[Term; 8]> = terms.parts(term).iter().rev().copied().collect();
        let (mut found, mut seen) = (List::new(), ShortMap::default());
        while let Some(operand) = pending.pop() {
            let is_alike = match terms.is_join(term) {
                true => terms.is_join(operand),
                false => terms.is_meet(operand),
            };
            let is_new = |visit: &mut Visit| matches!(visit, Visit::Waiting);
            let inner = terms.parts(operand);
            if !is_alike || inner.len() > WIDE || !is_new(self.visit(operand, direction)) {
                found.push(self.read(operand, direction));
            } else if seen.insert(operand, ()) {
                pending.extend(inner.iter().rev().copied());
            }
        }
        found
    }

    /// One of the several tags of a variant.
    fn tag(&mut self, variant: Term, label: u32, payload: Term, direction: Direction) -> Ty {
        if !self.terms.features(payload).contains(Features::RECURSION) {
            let payload = self.read(payload, direction);
            return self.store.atom(Kind::Tag, label, &[payload]);
        }
        let key = (variant, direction, label);
        if let Some(&open) = self.importer.tags.get(&key) {
            return open;
        }
        let open = self.store.open(Kind::Tag, self.facts(payload));
        self.importer.tags.insert(key, open);
        let payload = self.read(payload, direction);
        self.store.close(open, label, &[payload]);
        open
    }

    fn kind(&self, term: Term) -> Kind {
        match self.terms.view(term) {
            View::App(..) => Kind::App,
            View::Record(..) => Kind::Record,
            View::Variant(..) => Kind::Tag,
            View::Function(_) => Kind::Arrow,
            _ => Kind::Tuple,
        }
    }

    fn open(&mut self, term: Term) -> Ty {
        self.store.open(self.kind(term), self.facts(term))
    }

    /// What the set for a term may have in it.
    fn facts(&self, term: Term) -> Facts {
        let features = self.terms.features(term);
        let mut facts = Facts::default();
        if let Some(parameters) =
            self.parameters.filter(|_| features.intersects(Features::VARIABLES))
        {
            for end in parameters.iter().flat_map(|&(low, high)| [low, high]) {
                facts.has |= self.store.facts(end).has;
                facts.scope = facts.scope.max(self.store.scope(end));
            }
        } else {
            let has_open_bound = |&var: &Var| {
                let bound = self.terms.bound(var).unwrap_or(Term::TOP);
                self.terms.features(bound).contains(Features::EXISTS)
            };
            let has_unknown = features.contains(Features::EXISTS)
                || features.contains(Features::DYNAMIC) && self.importer.dynamic.is_some()
                || features.contains(Features::FORALL)
                    && self.terms.universals().iter().any(has_open_bound);
            facts.has.set(Has::UNKNOWN, has_unknown);
            facts.scope = self.terms.scope(term);
        }
        facts
    }

    fn atom(&mut self, term: Term, direction: Direction) -> Ty {
        *self.visit(term, direction) = Visit::Entered;
        let (terms, mut items) = (self.terms, List::new());
        let detail = match terms.view(term) {
            View::App(constructor, arguments) => {
                for (&argument, &variance) in
                    arguments.iter().zip(terms.theory().variances(constructor))
                {
                    items.extend(self.ends(argument, variance, direction));
                }
                let class = self.store.classes.hierarchy().class_of(terms, term);
                class.map_or(0, |class| class.index() as u32)
            }
            View::Record(labels, fields) => {
                let mut columns = SmallVec::<[Column; 8]>::new();
                for (&label, &field) in labels.iter().zip(fields) {
                    let (field, spare) = split_field(terms, field);
                    columns.push(Column { label: Some(label), spare });
                    items.push(self.read(field, direction));
                }
                self.store.layout(&columns)
            }
            View::Function(function) => {
                items.extend(function.parameters.iter().map(|&it| self.read(it, direction.flip())));
                items.push(self.read(function.result, direction));
                0
            }
            view => {
                items.extend(terms.parts(term).iter().map(|&part| self.read(part, direction)));
                if let View::Variant([label], _) = view { label.index() as u32 } else { 0 }
            }
        };
        match *self.visit(term, direction) {
            Visit::Known(open) => {
                self.store.close(open, detail, &items);
                open
            }
            _ => self.store.atom(self.kind(term), detail, &items),
        }
    }

    /// What may be written to an argument of a class, and what is read from it.
    fn ends(&mut self, argument: Term, variance: Variance, direction: Direction) -> [Ty; 2] {
        let (written, read) = match (variance, self.terms.view(argument)) {
            (Variance::Covariant, _) => (Term::BOT, argument),
            (Variance::Contravariant, _) => (argument, Term::TOP),
            (Variance::Invariant, View::Range(low, high)) => (low, high),
            (Variance::Invariant, _) => (argument, argument),
        };
        [self.read(written, direction.flip()), self.read(read, direction)]
    }
}

/// The type of a record's field, and what the field may hold instead.
pub(crate) fn split_field(terms: &Terms, field: Term) -> (Term, Spare) {
    match terms.view(field) {
        View::Optional(inner) => (inner, Spare::all()),
        _ => (field, Spare::UNREAD),
    }
}
