//! Generic supertypes, such as `ArrayList['t] <: List['t]`.
//!
//! A *class* is a base type or a declared constructor. A *view* of a type is that type as one of
//! its ancestors sees it: `List[Int]` is a view of `ArrayList[Int]`. Of several
//! views with one name, the lowest counts.

mod declare;
mod growth;
mod numbering;
mod refinement;
mod soundness;

use crate::language::{Base, Constructor, Error, Order, Parts, Term, Terms, View};
use crate::util::graph::Adjacency;
use crate::util::{Map, deep};
pub use declare::Inheritance;
pub(crate) use numbering::Class;
use numbering::Numbering;

/// The classes of a theory, and what each inherits from.
#[derive(Clone, Debug)]
pub struct Hierarchy {
    terms: Terms,
    rules: Vec<(Term, Term)>,
    order: Order,
    numbering: Numbering,
    /// The right of each rule and each declared supertype, for each class.
    supertypes: Adjacency<Option<Term>>,
    /// For a class that has several views of an ancestor, the supertype that leads to the lowest.
    refinements: Map<(Base, Base), Term>,
    /// For each class, whether some rule is about it or a class that the order links it to.
    related: Vec<bool>,
    has_labels: bool,
    /// The rules that have a record on the right.
    member_rules: Vec<(Term, Term)>,
    /// Those records, for each class.
    members: Map<Base, Vec<Term>>,
}

impl Hierarchy {
    /// The rules, as (subtype, supertype) among [`terms`](Self::terms).
    pub fn rules(&self) -> &[(Term, Term)] {
        &self.rules
    }

    /// With sets, the rules that give a class members, as (class, record) among
    /// [`terms`](Self::terms). They are not among the [`rules`](Self::rules).
    pub fn member_rules(&self) -> &[(Term, Term)] {
        &self.member_rules
    }

    /// The records that a class's own rules give it, among [`terms`](Self::terms). It also has
    /// those of its ancestors.
    pub fn members(&self, class: Base) -> &[Term] {
        self.members.get(&class).map_or(&[], Vec::as_slice)
    }

    /// A class's direct supertypes, among [`terms`](Self::terms).
    pub fn supertypes(&self, class: Base) -> impl Iterator<Item = Term> + Clone {
        let is_known = class.index() < self.related.len();
        is_known.then(|| self.supertypes.of(class.0)).into_iter().flatten().flatten().copied()
    }

    /// A copy in `terms` of a supertype or a member, with `arguments` for its class's parameters.
    pub fn instantiate(&self, terms: &mut Terms, template: Term, arguments: &[Term]) -> Term {
        terms.copy_from(&self.terms, template, &|var| arguments.get(var.index()).copied())
    }

    /// The terms of the rules. The variable with the number `n` is a class's parameter `n`.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The erased order, which has each class as if it were a base type. Its handles are its own:
    /// see [`class_of`](Self::class_of), [`base`](Self::base) and [`constructor`](Self::constructor).
    #[inline]
    pub fn order(&self) -> &Order {
        &self.order
    }

    /// The class of a base type or of a constructor's application.
    #[inline]
    pub fn class_of(&self, terms: &Terms, term: Term) -> Option<Base> {
        terms.class(term).map(|class| self.number(class))
    }

    #[inline]
    pub(crate) fn number(&self, class: Class) -> Base {
        self.numbering.number(class)
    }

    #[inline]
    pub(crate) fn class(&self, number: Base) -> Class {
        self.numbering.class(number)
    }

    /// The class that a base type is.
    #[inline]
    pub fn class_of_base(&self, base: Base) -> Base {
        self.number(Class::Base(base))
    }

    /// The base type that a class is, if it is one.
    #[inline]
    pub fn base(&self, class: Base) -> Option<Base> {
        match self.class(class) {
            Class::Base(base) => Some(base),
            Class::Constructor(_) => None,
        }
    }

    /// The constructor that a class is, if it is one.
    #[inline]
    pub fn constructor(&self, class: Base) -> Option<Constructor> {
        match self.class(class) {
            Class::Base(_) => None,
            Class::Constructor(constructor) => Some(constructor),
        }
    }

    /// The direct supertype of a class, among [`terms`](Self::terms), that leads to its lowest
    /// view of an ancestor.
    #[doc(hidden)]
    pub fn step(&self, class: Base, ancestor: Base) -> Option<Term> {
        let refined = self.refinements.get(&(class, ancestor)).copied();
        refined.or_else(|| self.supertypes_toward(class, ancestor).next())
    }

    /// The direct supertypes of a class that are, or inherit from, an ancestor.
    fn supertypes_toward(&self, class: Base, ancestor: Base) -> impl Iterator<Item = Term> {
        self.supertypes(class).filter(move |&supertype| {
            let class = self.class_of(&self.terms, supertype);
            class.is_some_and(|class| self.order.is_below(class, ancestor))
        })
    }

    /// Whether the rules can make a difference to what a term's class is related to.
    #[doc(hidden)]
    pub fn is_related(&self, terms: &Terms, term: Term) -> bool {
        self.class_of(terms, term)
            .is_some_and(|class| self.related.get(class.index()) == Some(&true))
    }

    /// Whether some rule has a record or a variant in it.
    #[doc(hidden)]
    pub fn has_labels(&self) -> bool {
        self.has_labels
    }

    /// The direct supertype of `term` on the way to its lowest view of an ancestor.
    #[doc(hidden)]
    pub fn supertype(&self, terms: &mut Terms, term: Term, ancestor: Base) -> Option<Term> {
        let template = self.step(self.class_of(terms, term)?, ancestor)?;
        let arguments: Parts = terms.parts(term).into();
        Some(self.instantiate(terms, template, &arguments))
    }

    /// The view of `term` with this class, if it has one. `known` remembers views.
    fn view(
        &self,
        terms: &mut Terms,
        term: Term,
        wanted: Base,
        known: &mut Map<(Term, Base), Term>,
    ) -> Option<Term> {
        let class =
            self.class_of(terms, term).filter(|&class| self.order.is_below(class, wanted))?;
        if let Some(base) = self.base(wanted) {
            return Some(base.into());
        }
        if class == wanted {
            return Some(term);
        }
        if let Some(&view) = known.get(&(term, wanted)) {
            return Some(view);
        }
        let supertype = self.supertype(terms, term, wanted)?;
        let view = deep(|| self.view(terms, supertype, wanted, known))?;
        known.insert((term, wanted), view);
        Some(view)
    }
}

impl Terms {
    /// A type as the class of `like` sees it: with `List[Bool]` for that, `ArrayList[Int]` is
    /// `List[Int]`. `None` unless the theory has a [`Hierarchy`] in which it has such a view.
    pub fn view_like(&mut self, term: Term, like: Term) -> Option<Term> {
        let hierarchy = self.theory().shared_hierarchy()?;
        let wanted = hierarchy.class_of(self, like)?;
        hierarchy.view(self, term, wanted, &mut Map::default())
    }
}

fn class_name(terms: &Terms, term: Term) -> &str {
    match terms.view(term) {
        View::App(constructor, _) => terms.theory().constructor_name(constructor),
        _ => term.as_base().map_or("", |base| terms.theory().order().name(base)),
    }
}

/// `supertype` is the direct one through which it does.
fn inherits_from_itself(class: &str, supertype: &str) -> Error {
    let through = if class == supertype { String::new() } else { format!(", through {supertype}") };
    Error::invalid(format!("{class} inherits from itself{through}"))
}
