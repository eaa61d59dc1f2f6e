//! The traits and instances of a theory.

mod builder;
mod givens;
mod index;
mod matching;
mod outputs;
mod relevance;
mod text;

use std::sync::Arc;

use smallvec::SmallVec;
use solver_core::{
    Constraint, Error, ErrorKind, Extension, Predicate, Term, Terms, Theory, View, nearest,
};

pub use builder::TraitsBuilder;
pub use givens::check_givens;
pub(crate) use givens::{GivenId, Givens};
use index::Index;

/// The arguments of a goal, or the values of an instance's variables.
pub(crate) type Types = SmallVec<[Term; 4]>;

/// The traits and instances of a [`Theory`]. A [`TraitsBuilder`] gives it some.
#[derive(Clone, Debug, Default)]
pub struct Traits {
    /// By the number of the predicate.
    by_predicate: Vec<Option<Arc<Trait>>>,
    declared: Vec<Predicate>,
    instances: Vec<Arc<Instance>>,
    reaches_any_given: bool,
    /// By the number of the predicate.
    reach: Vec<relevance::Reach>,
    /// The base types that some instance needs and its head lacks.
    new_bases: std::sync::OnceLock<solver_core::util::Set<Term>>,
}

/// A declared predicate.
#[derive(Clone, Debug)]
pub struct Trait {
    terms: Arc<Terms>,
    head: Term,
    /// For each parameter, whether the others determine it.
    outputs: Vec<bool>,
    supertraits: Vec<Term>,
    instances: Index,
}

/// A way to derive the goals that match its head.
#[derive(Clone, Debug)]
pub struct Instance {
    terms: Arc<Terms>,
    head: Term,
    conditions: Vec<Constraint>,
    variables: Vec<Term>,
    /// The position of each argument, and whether it is an output. A variable takes its value from an
    /// input if it can.
    inputs_first: SmallVec<[(usize, bool); 1]>,
    /// The predicates among the conditions, and then what the head's trait extends.
    pub(crate) needs: Vec<Need>,
    /// Whether the head is only bare variables. A cycle of such instances proves nothing.
    pub(crate) is_blanket: bool,
    /// Whether some variable occurs in conditions alone.
    pub(crate) has_locals: bool,
    /// Whether one of those follows from nothing, so that its value has to be searched for.
    pub(crate) has_free_locals: bool,
}

/// A goal that an instance needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Need {
    pub(crate) goal: Term,
    /// Whether it can have a type that is no part of the head. Only such needs can go on for ever.
    pub(crate) grows: bool,
}

impl Traits {
    /// Starts to add traits and instances to those that a theory has.
    pub fn builder(theory: Theory) -> TraitsBuilder {
        TraitsBuilder::new(theory)
    }

    /// Those of a theory, if it has any.
    pub fn of(theory: &Theory) -> Option<&Traits> {
        theory.extension()
    }

    /// The traits, in the order of their declaration.
    pub fn traits(&self) -> impl Iterator<Item = &Trait> {
        self.declared.iter().filter_map(|&predicate| self.get(predicate))
    }

    /// The trait that declares a predicate.
    #[inline]
    pub fn get(&self, predicate: Predicate) -> Option<&Trait> {
        self.by_predicate.get(predicate.index())?.as_deref()
    }

    /// The instances, in the order of their declaration.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = &Instance> {
        self.instances.iter().map(|instance| &**instance)
    }

    /// The instance with this number, from 0.
    #[inline]
    pub fn instance(&self, number: usize) -> Option<&Instance> {
        self.instances.get(number).map(|instance| &**instance)
    }

    /// An instance whose number comes from an index.
    #[inline]
    pub(crate) fn numbered(&self, number: u32) -> &Instance {
        &self.instances[number as usize]
    }

    /// The trait of a goal, if it is declared with that many parameters.
    #[inline]
    pub(crate) fn of_goal(&self, terms: &Terms, goal: Term) -> Option<&Trait> {
        let View::Goal(predicate, arguments) = terms.view(goal) else { return None };
        self.get(predicate).filter(|declared| declared.outputs.len() == arguments.len())
    }

    /// [`of_goal`](Self::of_goal), with the reason why there is none.
    #[inline]
    pub(crate) fn require(&self, terms: &Terms, goal: Term) -> Result<&Trait, Error> {
        self.of_goal(terms, goal).ok_or_else(|| invalid(self.why_undeclared(terms, goal)))
    }

    #[cold]
    fn why_undeclared(&self, terms: &Terms, goal: Term) -> String {
        let View::Goal(predicate, arguments) = terms.view(goal) else {
            return format!("{} is no predicate", terms.show(goal));
        };
        let name = terms.predicate_name(predicate);
        if let Some(declared) = self.get(predicate) {
            let wanted = declared.outputs.len();
            let noun = if wanted == 1 { "argument" } else { "arguments" };
            return format!("the trait {name} takes {wanted} {noun}, not {}", arguments.len());
        }
        match nearest(name, self.declared.iter().map(|&known| terms.predicate_name(known))) {
            Some(hint) => format!("unknown trait {name}; did you mean {hint}?"),
            None => format!("unknown trait {name}; declare it under \"traits\""),
        }
    }
}

impl Extension for Traits {
    fn reaches_any_given(&self) -> bool {
        self.reaches_any_given
    }

    fn keep_reached(&self, terms: &Terms, goal: Term, givens: &mut Vec<(u32, Term)>) {
        self.keep_needed(terms, goal, givens);
    }
}

impl Trait {
    /// The terms in which it is written.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The predicate on its parameters.
    pub fn head(&self) -> Term {
        self.head
    }

    /// Whether the other parameters determine the one at this position.
    #[inline]
    pub fn is_output(&self, position: usize) -> bool {
        self.outputs.get(position) == Some(&true)
    }

    /// The goals that it extends, over its parameters.
    pub fn supertraits(&self) -> &[Term] {
        &self.supertraits
    }

    /// The supertrait with this number, for a goal of this trait among other `terms`.
    pub fn supertrait_of(&self, terms: &mut Terms, goal: Term, number: usize) -> Option<Term> {
        let (parameters, arguments) = (self.terms.parts(self.head), Types::from(terms.parts(goal)));
        let supertrait = *self.supertraits.get(number)?;
        Some(substitute(terms, &self.terms, supertrait, parameters, &arguments))
    }

    #[inline]
    pub(crate) fn has_outputs(&self) -> bool {
        self.outputs.contains(&true)
    }

    /// The arguments of a goal of this trait that are not outputs.
    #[inline]
    pub(crate) fn inputs(&self, terms: &Terms, goal: Term) -> Types {
        self.arguments(terms, goal, false)
    }

    pub(crate) fn outputs(&self, terms: &Terms, goal: Term) -> Types {
        self.arguments(terms, goal, true)
    }

    #[inline]
    fn arguments(&self, terms: &Terms, goal: Term, are_outputs: bool) -> Types {
        let marked = terms.parts(goal).iter().zip(&self.outputs);
        marked.filter(|&(_, &is_output)| is_output == are_outputs).map(|pair| *pair.0).collect()
    }

    /// The numbers of the instances whose inputs may fit a goal's, ascending. `head` gives a term
    /// with its outermost layer solved.
    #[inline]
    pub(crate) fn candidates(
        &self,
        terms: &Terms,
        goal: Term,
        head: impl Fn(Term) -> Term,
    ) -> index::Numbers {
        self.instances.candidates(terms, self.inputs(terms, goal), head)
    }
}

impl Instance {
    /// The terms in which it is written.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The goal that it derives.
    pub fn head(&self) -> Term {
        self.head
    }

    /// What follows its `if`.
    pub fn conditions(&self) -> &[Constraint] {
        &self.conditions
    }

    /// Its variables, in order of appearance. A derivation gives their values in this order.
    pub fn variables(&self) -> &[Term] {
        &self.variables
    }

    /// One of its terms among other `terms`, with `values` for its variables.
    #[inline]
    pub(crate) fn apply(&self, terms: &mut Terms, pattern: Term, values: &[Term]) -> Term {
        substitute(terms, &self.terms, pattern, &self.variables, values)
    }

    /// The conditions that are no predicates.
    #[inline]
    pub(crate) fn plain_conditions(&self) -> impl Iterator<Item = &Constraint> {
        self.conditions.iter().filter(|condition| condition.goal().is_none())
    }
}

/// Copies a term of `source`, with the value at the same position for each of `variables`.
#[inline]
pub(crate) fn substitute(
    target: &mut Terms,
    source: &Terms,
    pattern: Term,
    variables: &[Term],
    values: &[Term],
) -> Term {
    target.copy_from(source, pattern, &|var| {
        values.get(variables.iter().position(|&own| own == var.into())?).copied()
    })
}

fn invalid(message: String) -> Error {
    Error::new(ErrorKind::Invalid, message)
}
