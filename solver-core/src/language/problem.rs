//! Constraints, their origins, and the problem that is their conjunction.

use std::any::Any;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::language::{Choice, Entries, Error, Options, Selection, Term, Terms, Theory, View};

/// How the two sides of a constraint are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `left <: right`.
    Subtype,
    /// `left = right`.
    Equal,
    /// They have a common supertype.
    Joinable,
    /// They have a common subtype.
    Meetable,
    /// The entry is a [`Choice`], which [`Problem::choice`] gives. Its sides mean nothing, and a
    /// back end is never given it.
    Choice,
    /// A predicate holds. Both sides are its [goal](Constraint::goal).
    Holds,
}

/// One constraint between two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    pub(crate) relation: Relation,
    pub(crate) left: Term,
    pub(crate) right: Term,
    /// The common type of `joinable` or `meetable`; otherwise `Top`, and unused.
    pub(crate) witness: Term,
}

impl Constraint {
    /// Stands among a problem's constraints for a choice. Its sides are no terms, so a copy that is
    /// added as a constraint is reported as an error.
    pub(crate) const CHOICE: Constraint = Constraint {
        relation: Relation::Choice,
        left: Term::INVALID,
        right: Term::INVALID,
        witness: Term::TOP,
    };

    pub(crate) fn is_choice(&self) -> bool {
        self.relation == Relation::Choice
    }

    /// `sub <: sup`.
    #[inline]
    pub fn subtype(sub: Term, sup: Term) -> Self {
        Constraint { relation: Relation::Subtype, left: sub, right: sup, witness: Term::TOP }
    }

    /// `left = right`.
    #[inline]
    pub fn equal(left: Term, right: Term) -> Self {
        Constraint { relation: Relation::Equal, ..Constraint::subtype(left, right) }
    }

    /// The predicate `goal` holds, where that is made by [`Terms::goal`].
    #[inline]
    pub fn holds(goal: Term) -> Self {
        Constraint { relation: Relation::Holds, ..Constraint::subtype(goal, goal) }
    }

    /// The goal, if this is a predicate.
    #[inline]
    pub fn goal(&self) -> Option<Term> {
        (self.relation == Relation::Holds).then_some(self.left)
    }

    /// Whether a predicate has a goal, and any other constraint has types for its sides.
    #[doc(hidden)]
    #[inline]
    pub fn is_well_formed(&self, terms: &Terms) -> bool {
        match self.goal() {
            Some(goal) => matches!(terms.view(goal), View::Goal(..)),
            None => terms.is_type(self.left) && terms.is_type(self.right),
        }
    }

    /// A constraint of any relation. `joinable` and `meetable` get a new variable in `terms`.
    #[inline]
    pub fn new(terms: &mut Terms, left: Term, relation: Relation, right: Term) -> Self {
        let witness = match relation {
            Relation::Subtype | Relation::Equal => Term::TOP,
            Relation::Choice => return Constraint::CHOICE,
            Relation::Holds => return Constraint::holds(left),
            Relation::Joinable | Relation::Meetable => terms.witness(),
        };
        Constraint { relation, left, right, witness }
    }

    /// The relation.
    #[inline]
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// The left side.
    #[inline]
    pub fn left(&self) -> Term {
        self.left
    }

    /// The right side.
    #[inline]
    pub fn right(&self) -> Term {
        self.right
    }

    /// For `joinable` and `meetable`, the innermost unknown that stands for the common type.
    #[inline]
    pub fn witness(&self) -> Option<Term> {
        matches!(self.relation, Relation::Joinable | Relation::Meetable).then_some(self.witness)
    }

    /// The one or two (subtype, supertype) pairs that say the same as this constraint. A
    /// predicate has none.
    #[inline]
    pub fn inequalities(&self) -> impl Iterator<Item = (Term, Term)> + Clone + use<> {
        let Constraint { left, right, witness, .. } = *self;
        let (first, second) = match self.relation {
            Relation::Subtype | Relation::Choice => (Some((left, right)), None),
            Relation::Equal => (Some((left, right)), Some((right, left))),
            Relation::Joinable => (Some((left, witness)), Some((right, witness))),
            Relation::Meetable => (Some((witness, left)), Some((witness, right))),
            Relation::Holds => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// The same relation between rewritten terms. The witness is rewritten too.
    #[must_use]
    pub fn map(&self, mut rewrite: impl FnMut(Term) -> Term) -> Self {
        let left = rewrite(self.left);
        let right = if self.relation == Relation::Holds { left } else { rewrite(self.right) };
        Constraint { left, right, witness: self.witness().map_or(Term::TOP, rewrite), ..*self }
    }
}

/// Where a constraint came from: any value of the caller's that can be displayed.
#[derive(Clone)]
pub struct Origin(Arc<dyn Value>);

trait Value: Any + fmt::Display + Send + Sync {}
impl<T: Any + fmt::Display + Send + Sync> Value for T {}

impl Origin {
    /// Wraps a value.
    pub fn new(value: impl Any + fmt::Display + Send + Sync) -> Self {
        Origin(Arc::new(value))
    }

    /// The value, if it has this type.
    pub fn get<T: Any>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Origin({self})")
    }
}

/// Which solution to give when there are several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Prefer {
    /// The least.
    #[default]
    Least,
    /// The greatest.
    Greatest,
}

/// A conjunction of constraints under a quantifier prefix.
///
/// It dereferences to its [`Terms`], which make the variables and types. A constraint is known
/// by its index, from 0 in order of addition.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) terms: Terms,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) options: Options,
    /// Only as long as it needs to be.
    origins: Vec<Option<Origin>>,
    /// Which solution to give.
    pub prefer: Prefer,
    /// The type to make smallest, for a back end that can.
    pub result: Option<Term>,
    /// The name of the back end to use. Without one, the first that fits is used.
    pub backend: Option<String>,
}

impl Problem {
    /// A problem with no constraints.
    pub fn new(theory: Theory) -> Self {
        Problem {
            terms: Terms::new(theory),
            constraints: Vec::new(),
            options: Options::default(),
            origins: Vec::new(),
            prefer: Prefer::Least,
            result: None,
            backend: None,
        }
    }

    /// Adds a constraint, and gives its index.
    #[inline]
    pub fn add(&mut self, constraint: Constraint) -> usize {
        self.constraints.push(constraint);
        self.constraints.len() - 1
    }

    /// Adds a constraint with its origin, and gives its index.
    pub fn add_from(&mut self, constraint: Constraint, origin: Origin) -> usize {
        let index = self.add(constraint);
        self.set_origin(index, origin);
        index
    }

    /// Gives the constraint with this index an origin, if there is such a constraint.
    pub fn set_origin(&mut self, index: usize, origin: Origin) {
        if index < self.constraints.len() {
            self.origins.resize(self.origins.len().max(index + 1), None);
            self.origins[index] = Some(origin);
        }
    }

    /// Adds `sub <: sup`, and gives its index.
    #[inline]
    pub fn subtype(&mut self, sub: Term, sup: Term) -> usize {
        self.add(Constraint::subtype(sub, sup))
    }

    /// Adds a choice, and gives its index. It counts as one constraint.
    pub fn add_choice(&mut self, choice: Choice) -> usize {
        let index = self.add(Constraint::CHOICE);
        self.options.set_choice(index, choice);
        index
    }

    /// Adds a constraint that may be given up at the cost of `weight`, and gives its index.
    pub fn add_wish(&mut self, constraint: Constraint, weight: u32) -> usize {
        let index = self.add(constraint);
        self.set_weight(index, weight);
        index
    }

    /// Makes a wish of the constraint or choice with this index, if there is one.
    pub fn set_weight(&mut self, index: usize, weight: u32) {
        if index < self.constraints.len() {
            self.options.set_weight(index, weight);
        }
    }

    /// Marks the constraint or choice with this index, if there is one, as beyond doubt: an
    /// annotation, or a library's signature. It is blamed only for a conflict that has nothing else,
    /// and is never a suspect.
    pub fn trust(&mut self, index: usize) {
        if index < self.constraints.len() {
            self.options.trust(index);
        }
    }

    /// Whether the constraint with this index is [trusted](Self::trust).
    pub fn is_trusted(&self, index: usize) -> bool {
        self.options.is_trusted(index)
    }

    /// The choice with this index, if it is one.
    pub fn choice(&self, index: usize) -> Option<&Choice> {
        self.options.choice(index)
    }

    /// The weight of the wish with this index, if it is one.
    pub fn weight(&self, index: usize) -> Option<u32> {
        self.options.weight(index)
    }

    /// What the entry with this index comes to: a plain constraint itself, the alternative that
    /// `selection` takes of a choice, and nothing of a wish that it gives up.
    pub fn required(&self, index: usize, selection: Option<&Selection>) -> &[Constraint] {
        if selection.is_some_and(|selection| selection.drops(index)) {
            return &[];
        }
        let Some(choice) = self.choice(index) else {
            return self.constraints.get(index..=index).unwrap_or_default();
        };
        let taken = selection.and_then(|it| choice.alternatives().get(it.alternative(index)?));
        taken.map_or(&[], |alternative| alternative.constraints())
    }

    pub(crate) fn require_unknown(&self, term: Term) -> Result<(), Error> {
        if self.is_unknown(term) {
            return Ok(());
        }
        Err(Error::invalid(format!("{} is not an existential variable", self.show(term))))
    }

    pub(crate) fn entries(&self) -> Entries<'_> {
        Entries { constraints: &self.constraints, options: &self.options }
    }

    pub(crate) fn split(&mut self) -> (&mut Terms, Entries<'_>) {
        (&mut self.terms, Entries { constraints: &self.constraints, options: &self.options })
    }

    /// The constraints. A choice has a stand-in, whose relation is [`Relation::Choice`].
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The origin of the constraint with this index, if it was given one.
    #[inline]
    pub fn origin(&self, index: usize) -> Option<&Origin> {
        self.origins.get(index)?.as_ref()
    }

    /// The same problem with only the constraints at `indices`, numbered afresh.
    #[must_use]
    pub fn restricted_to(&self, indices: &[usize]) -> Problem {
        let kept = || indices.iter().copied().filter(|&index| index < self.constraints.len());
        let mut options = Options::default();
        for (at, index) in kept().enumerate() {
            self.choice(index).into_iter().for_each(|it| options.set_choice(at, it.clone()));
            self.weight(index).into_iter().for_each(|weight| options.set_weight(at, weight));
            if self.is_trusted(index) {
                options.trust(at);
            }
        }
        Problem {
            terms: self.terms.clone(),
            options,
            constraints: kept().map(|index| self.constraints[index]).collect(),
            origins: kept().map(|index| self.origin(index).cloned()).collect(),
            backend: self.backend.clone(),
            ..*self
        }
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.constraints.truncate(len);
        self.options.truncate(len);
        self.origins.truncate(len);
    }
}

impl Deref for Problem {
    type Target = Terms;

    #[inline]
    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl DerefMut for Problem {
    #[inline]
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }
}
