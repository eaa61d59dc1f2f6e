//! The predicates that a problem assumes, and all that those extend.

use solver_core::util::Map;
use solver_core::{
    Budget, Error, Failure, Features, Meter, Predicate, Subject, Term, Terms, View, define_id,
};

use super::index::{Index, Numbers};
use super::outputs::Comparer;
use super::{Trait, Traits, builder, invalid};

define_id!(
    /// A given, or something that one extends.
    pub(crate) GivenId
);

#[derive(Clone, Copy, Debug)]
struct Assumed {
    goal: Term,
    /// The number of the given that it comes from.
    given: usize,
    /// What extends it directly, and which of its supertraits this is.
    from: Option<(GivenId, u32)>,
}

#[derive(Debug, Default)]
pub(crate) struct Givens {
    /// In the order of the givens, each before what it extends.
    assumed: Vec<Assumed>,
    by_goal: Map<Term, GivenId>,
    indexes: Map<Predicate, Index>,
}

/// Refuses the [givens](Terms::assume) that solving would refuse.
///
/// # Errors
/// If one is of no declared trait, has an unknown, or gives some input a second output.
pub fn check_givens(terms: &mut Terms) -> Result<(), Error> {
    let (theory, no_traits) = (terms.theory().clone(), Traits::default());
    match Givens::of(Traits::of(&theory).unwrap_or(&no_traits), terms, &Budget::default().start()) {
        Err(Failure::Refused(error)) => Err(error),
        _ => Ok(()),
    }
}

impl Givens {
    /// # Errors
    /// If one is ill formed, has an unknown, or gives some input a second output.
    pub(crate) fn of(traits: &Traits, terms: &mut Terms, meter: &Meter) -> Result<Self, Failure> {
        let (mut givens, mut comparer) = (Givens::default(), None);
        for at in 0..terms.givens().len() {
            let (given, goal) = terms.givens()[at];
            let blame = |error: Error| error.about(Subject::Declaration("given", given));
            check_form(traits, terms, goal).map_err(blame)?;
            let mut next = givens.assumed.len();
            givens.add(Assumed { goal, given, from: None });
            while let Some(&Assumed { goal, .. }) = givens.assumed.get(next) {
                meter.hold(size_of_val(&givens.assumed[..]), "what the givens extend")?;
                let (id, declared) = (GivenId::new(next), traits.require(terms, goal)?);
                if declared.has_outputs() {
                    let comparer = comparer.get_or_insert_with(|| Comparer::new(terms));
                    givens
                        .refuse_rivals((traits, declared), terms, goal, comparer)
                        .map_err(blame)?;
                }
                if let View::Goal(predicate, _) = terms.view(goal) {
                    let index = givens.indexes.entry(predicate).or_default();
                    index.insert(terms, declared.inputs(terms, goal), id.number());
                }
                for number in 0..declared.supertraits().len() {
                    let from = Some((id, number as u32));
                    let supertrait = declared.supertrait_of(terms, goal, number);
                    supertrait
                        .into_iter()
                        .for_each(|goal| givens.add(Assumed { goal, given, from }));
                }
                next += 1;
            }
        }
        Ok(givens)
    }

    fn add(&mut self, assumed: Assumed) {
        let id = GivenId::new(self.assumed.len());
        if *self.by_goal.entry(assumed.goal).or_insert(id) == id {
            self.assumed.push(assumed);
        }
    }

    fn refuse_rivals(
        &self,
        (traits, declared): (&Traits, &Trait),
        terms: &Terms,
        goal: Term,
        comparer: &mut Comparer,
    ) -> Result<(), Error> {
        let two_outputs = |rival: String| {
            invalid(format!(
                "the given {} and {rival} give one input two outputs",
                terms.show(goal)
            ))
        };
        let inputs = declared.inputs(terms, goal);
        for other in self.candidates(declared, terms, goal, |term| term).map(|it| self.goal(it)) {
            let mut pairs = inputs.iter().zip(declared.inputs(terms, other));
            if pairs.all(|(&a, b)| terms.same_unfolding(a, b)) && !terms.same_unfolding(goal, other)
            {
                return Err(two_outputs(format!("the given {}", terms.show(other))));
            }
        }
        for number in declared.candidates(terms, goal, |term| term) {
            let instance = traits.numbered(number);
            if comparer.contradicts(declared, instance, (terms, goal)) {
                let head = instance.terms().show(instance.head());
                return Err(two_outputs(format!("the instance {head}")));
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn goal(&self, id: GivenId) -> Term {
        self.assumed[id.index()].goal
    }

    /// The one that is this goal, which has no unknown.
    #[inline]
    pub(crate) fn find(&self, declared: &Trait, terms: &Terms, goal: Term) -> Option<GivenId> {
        if self.assumed.is_empty() {
            return None;
        }
        if !terms.features(goal).contains(Features::RECURSION) {
            return self.by_goal.get(&goal).copied();
        }
        let mut candidates = self.candidates(declared, terms, goal, |term| term);
        candidates.find(|&it| terms.same_unfolding(self.goal(it), goal))
    }

    /// Those whose inputs may fit a goal's, in order. `head` gives a term with its outermost layer solved.
    #[inline]
    pub(crate) fn candidates<H: Fn(Term) -> Term>(
        &self,
        declared: &Trait,
        terms: &Terms,
        goal: Term,
        head: H,
    ) -> impl Iterator<Item = GivenId> + use<H> {
        let index = match terms.view(goal) {
            View::Goal(predicate, _) => self.indexes.get(&predicate),
            _ => None,
        };
        let numbers =
            index.map(|index| index.candidates(terms, declared.inputs(terms, goal), head));
        numbers.unwrap_or_else(Numbers::new).into_iter().map(|number| GivenId::new(number as usize))
    }

    /// The number of the given that it comes from, and the supertraits on the way from there.
    pub(crate) fn origin(&self, id: GivenId) -> (usize, Vec<u32>) {
        let (mut assumed, mut via) = (self.assumed[id.index()], Vec::new());
        while let Some((from, number)) = assumed.from {
            via.push(number);
            assumed = self.assumed[from.index()];
        }
        via.reverse();
        (assumed.given, via)
    }
}

fn check_form(traits: &Traits, terms: &Terms, goal: Term) -> Result<(), Error> {
    traits.require(terms, goal)?;
    if terms.features(goal).contains(Features::EXISTS) {
        let variables = terms.variables_in(&[goal]).into_iter().map(Term::from);
        let unknown = variables.filter(|&it| terms.is_unknown(it)).map(|it| terms.show(it)).next();
        return Err(invalid(format!(
            "the given {} mentions the unknown {}; a given may mention only universal variables",
            terms.show(goal),
            unknown.unwrap_or_default()
        )));
    }
    builder::check_types(terms, goal, Features::FORALL)
}
