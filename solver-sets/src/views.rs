//! What an object inherits: its views as generic classes, and its members.

use smallvec::SmallVec;
use solver_core::util::{Map, deep};
use solver_core::{Base, Direction, Label, Term, Unknown, UnknownReason, Variance};

use crate::classes::{ClassList, hierarchy_of};
use crate::import::{Importer, split_field};
use crate::store::{Has, Kind, List, Part, Store, Ty};

/// Members that are not expansive make each class larger at most once in a row. A comparison is
/// given up when they have done so this many times more than there are generic classes.
const SPARE_GROWTH: usize = 24;

#[derive(Clone, Debug, Default)]
pub(crate) struct Views {
    templates: Option<Box<Importer>>,
    /// The intersection of an atom's views as one class.
    views: Map<(Ty, Base), Ty>,
    members: Map<(Ty, Label), Part>,
    declared: Map<(Base, Label), bool>,
}

impl Store {
    /// A term of a rule about the class of `atom`, with that atom's arguments.
    fn instantiate(&mut self, template: Term, atom: Ty) -> Ty {
        let theory = self.classes.theory.clone();
        let hierarchy = hierarchy_of(&theory);
        let constructor = self.class(atom).and_then(|class| hierarchy.constructor(class));
        let variances = constructor.map_or(&[][..], |it| theory.variances(it));
        let range = |(ends, variance): (&[Ty], &Variance)| match variance {
            Variance::Covariant => (ends[1], ends[1]),
            Variance::Contravariant => (ends[0], ends[0]),
            Variance::Invariant => (ends[0], ends[1]),
        };
        let parameters: SmallVec<[(Ty, Ty); 4]> =
            self.items(atom).chunks(2).zip(variances).map(range).collect();
        let mut importer = self.views.templates.take().unwrap_or_default();
        let instance = importer.instantiate(self, hierarchy.terms(), template, &parameters);
        self.views.templates = Some(importer);
        instance
    }

    /// The direct supertypes of an atom, of the classes that are `wanted`.
    fn parents(&mut self, atom: Ty, mut wanted: impl FnMut(&mut Store, Base) -> bool) -> List {
        let theory = self.classes.theory.clone();
        let (hierarchy, mut parents) = (hierarchy_of(&theory), List::new());
        let rules = hierarchy.terms();
        for template in self.class(atom).into_iter().flat_map(|it| hierarchy.supertypes(it)) {
            let class = hierarchy.class_of(rules, rules.unfold(template));
            if class.is_some_and(|class| wanted(self, class)) {
                parents.push(self.instantiate(template, atom));
            }
        }
        parents
    }

    /// An atom as a generic class sees it. There are several views if it inherits several.
    pub(crate) fn views(&mut self, atom: Ty, class: Base) -> List {
        match self.class(atom) {
            Some(own) if own == class => return List::from_slice(&[atom]),
            Some(own) if self.classes.is_below(own, class) => {}
            _ => return List::new(),
        }
        if let Some(known) = self.views.views.get(&(atom, class)) {
            return List::from_slice(self.operands(known));
        }
        let mut views = List::new();
        let parents = self.parents(atom, |store, parent| store.classes.is_below(parent, class));
        for &parent in &parents {
            views.extend(deep(|| self.views(parent, class)));
        }
        let all = self.and(views);
        if self.is_worth_keeping(atom, &parents, all) {
            self.views.views.insert((atom, class), all);
        }
        List::from_slice(self.operands(&all))
    }

    /// An atom with unknowns is seldom asked about twice. But several parents may share ancestors,
    /// and a copy of a cycle has new handles, so that goals about it would never recur.
    fn is_worth_keeping(&self, atom: Ty, parents: &[Ty], found: Ty) -> bool {
        !self.has(atom, Has::UNKNOWN) || parents.len() > 1 || self.has(found, Has::CYCLE)
    }

    /// Whether a class or one of its ancestors has this member.
    fn declares(&mut self, class: Base, label: Label) -> bool {
        if let Some(&known) = self.views.declared.get(&(class, label)) {
            return known;
        }
        let hierarchy = self.classes.hierarchy();
        let parents = ClassList::from_slice(hierarchy.order().neighbours(class, Direction::Up));
        let found = self.own_members(class, label).next().is_some()
            || parents.into_iter().any(|parent| deep(|| self.declares(parent, label)));
        self.views.declared.insert((class, label), found);
        found
    }

    fn own_members(&self, class: Base, label: Label) -> impl Iterator<Item = Term> {
        let hierarchy = self.classes.hierarchy();
        let rules = hierarchy.terms();
        hierarchy.members(class).iter().filter_map(move |&it| rules.field(rules.unfold(it), label))
    }

    /// What the objects of an atom have in a field.
    fn member(&mut self, atom: Ty, label: Label) -> Result<Part, Unknown> {
        if self.kind(atom) == Kind::Record {
            return Ok(self.own_field(atom, label).unwrap_or(Part::ANY_FIELD));
        }
        if let Some(&known) = self.views.members.get(&(atom, label)) {
            return Ok(known);
        }
        let has_members = !self.classes.hierarchy().member_rules().is_empty();
        let Some(class) = self.class(atom).filter(|&it| has_members && self.declares(it, label))
        else {
            return Ok(Part::ANY_FIELD);
        };
        let growth = self.facts(atom).growth;
        let most = SPARE_GROWTH + self.classes.theory.constructors().size_hint().0;
        if usize::from(growth) > most || growth == u16::MAX {
            let message =
                "the members of a class make ever larger types, so a comparison never repeats";
            return Err(Unknown::new(UnknownReason::Incomplete, message));
        }
        let parents = self.parents(atom, |store, parent| store.declares(parent, label));
        let mut part = deep(|| self.field(&parents, label))?;
        for template in SmallVec::<[Term; 2]>::from_iter(self.own_members(class, label)) {
            let (template, spare) = split_field(self.classes.hierarchy().terms(), template);
            self.growth = growth + 1;
            let set = self.instantiate(template, atom);
            self.growth = 0;
            part = Part { set: self.meet(part.set, set), spare: part.spare & spare };
        }
        if self.is_worth_keeping(atom, &parents, part.set) {
            self.views.members.insert((atom, label), part);
        }
        Ok(part)
    }

    /// What the objects that are in each of these atoms have in a field.
    pub(crate) fn field(&mut self, atoms: &[Ty], label: Label) -> Result<Part, Unknown> {
        let mut common = Part::ANY_FIELD;
        for &atom in atoms {
            let part = self.member(atom, label)?;
            common =
                Part { set: self.meet(common.set, part.set), spare: common.spare & part.spare };
        }
        Ok(common)
    }
}
