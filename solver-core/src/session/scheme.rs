//! Constrained type schemes: `forall variables. body where constraints`.

use std::sync::Arc;

use crate::driver::Handover;
use crate::language::{
    Choice, Constraint, DerivationId, Era, Error, Evidence, Features, Printer, Relation, Term,
    Terms, Var,
};
use crate::types::Substitution;
use crate::util::{Map, Set, deep};

/// A type with quantified variables, and the constraints that each use must meet.
///
/// Its terms belong to the [`Session`](crate::Session) that it was made for.
#[derive(Clone, Debug)]
pub struct Scheme {
    variables: Vec<Term>,
    constraints: Vec<Constraint>,
    choices: Vec<Choice>,
    wishes: Vec<(Choice, u32)>,
    body: Term,
    /// When a session made it, if one did.
    era: Option<Era>,
    /// What became of the predicates of its level, if that had any.
    handover: Option<Arc<Handover>>,
}

impl Eq for Scheme {}

impl PartialEq for Scheme {
    fn eq(&self, other: &Self) -> bool {
        (self.body, &self.variables, &self.constraints)
            == (other.body, &other.variables, &other.constraints)
            && (&self.choices, &self.wishes) == (&other.choices, &other.wishes)
    }
}

impl Scheme {
    /// A declared scheme. Each of `variables` is an unknown that stands for nothing else. If one
    /// is universal instead, each use must meet the constraints for every value of it.
    pub fn new(variables: Vec<Term>, constraints: Vec<Constraint>, body: Term) -> Self {
        Scheme {
            variables,
            constraints,
            choices: Vec::new(),
            wishes: Vec::new(),
            body,
            era: None,
            handover: None,
        }
    }

    /// Adds a choice that each use makes for itself: an overloaded scheme.
    #[must_use]
    pub fn with_choice(mut self, choice: Choice) -> Self {
        self.choices.push(choice);
        self
    }

    /// Adds a choice that each use may also give up, at the cost of `weight`.
    #[must_use]
    pub fn with_wish(mut self, choice: Choice, weight: u32) -> Self {
        self.wishes.push((choice, weight));
        self
    }

    /// Adds a choice, as a wish if it has a weight.
    #[doc(hidden)]
    #[must_use]
    pub fn with_option(self, choice: Choice, weight: Option<u32>) -> Self {
        match weight {
            None => self.with_choice(choice),
            Some(weight) => self.with_wish(choice, weight),
        }
    }

    /// The scheme of exactly one type.
    pub fn monomorphic(body: Term) -> Self {
        Scheme::new(Vec::new(), Vec::new(), body)
    }

    /// The quantified variables, outermost first.
    pub fn variables(&self) -> &[Term] {
        &self.variables
    }

    /// What each use must satisfy.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The choices that are still open.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    /// The wishes and their weights. A wish for one constraint is a choice with one alternative.
    pub fn wishes(&self) -> &[(Choice, u32)] {
        &self.wishes
    }

    /// The type.
    pub fn body(&self) -> Term {
        self.body
    }

    /// How the predicates of the level that it was generalised from are derived, if that had any.
    pub fn evidence(&self) -> Option<&Evidence> {
        self.handover.as_ref().map(|handover| &handover.evidence)
    }

    /// (index, derivation) for each predicate of that level, ascending.
    pub fn derived(&self) -> &[(usize, DerivationId)] {
        self.handover.as_ref().map_or(&[], |handover| &handover.derived)
    }

    /// The indices of the predicates of that level which wait on a variable that the type does not
    /// determine, ascending. A compiler reports those.
    pub fn ambiguous(&self) -> &[usize] {
        self.handover.as_ref().map_or(&[], |handover| &handover.ambiguous)
    }

    /// For each constraint that generalising added to the session, in order, the index of the predicate
    /// that needs it.
    pub fn owners(&self) -> impl Iterator<Item = usize> {
        self.handover.iter().flat_map(|handover| &handover.added).map(|added| added.0)
    }

    /// The same scheme, with what became of the predicates of its level.
    #[doc(hidden)]
    #[must_use]
    pub fn with_handover(self, handover: Handover) -> Self {
        Scheme { handover: Some(Arc::new(handover)), ..self }
    }

    /// The constraints, and those of every alternative.
    #[doc(hidden)]
    pub fn all_constraints(&self) -> impl Iterator<Item = &Constraint> + Clone {
        let choices = self.choices.iter().chain(self.wishes.iter().map(|wish| &wish.0));
        self.constraints.iter().chain(choices.flat_map(Choice::constraints))
    }

    /// The body, and both sides of [every constraint](Self::all_constraints).
    #[doc(hidden)]
    pub fn roots(&self) -> Vec<Term> {
        let sides = self.all_constraints().flat_map(|it| [it.left(), it.right()]);
        std::iter::once(self.body).chain(sides).collect()
    }

    /// Makes a printer call the quantified variables `'a`, `'b` and so on, in the order in which the
    /// scheme mentions them. No variable of the scheme or of `beside` that keeps its name is hidden.
    pub fn name_variables(&self, terms: &Terms, beside: &[Term], printer: &mut Printer<'_>) {
        let quantified: Set<Term> = self.variables.iter().copied().collect();
        let mut mentioned = terms.variables_through_bounds(&self.roots());
        mentioned.extend(terms.variables_through_bounds(&[&self.variables, beside].concat()));
        let mut seen = Set::default();
        mentioned.retain(|&var| seen.insert(var));
        let (own, free): (Vec<Var>, Vec<Var>) =
            mentioned.into_iter().partition(|&var| quantified.contains(&Term::from(var)));
        let taken: Set<&str> = free.iter().filter_map(|&var| terms.name(var)).collect();
        let letters = (0..).map(Printer::letter).filter(|name| !taken.contains(name.as_str()));
        own.into_iter().zip(letters).for_each(|(var, name)| printer.rename(var, name));
    }

    /// The same scheme, which will know if one of its terms is [forgotten](crate::Session::forget).
    #[doc(hidden)]
    #[must_use]
    pub fn made_in(self, terms: &Terms) -> Self {
        Scheme { era: Some(terms.era()), ..self }
    }

    /// # Errors
    /// If one of its terms has been forgotten.
    #[doc(hidden)]
    pub fn require_kept(&self, terms: &Terms) -> Result<(), Error> {
        let Some(era) = self.era.filter(|&era| era != terms.era()) else { return Ok(()) };
        let is_kept = |term: &Term| terms.era_of(*term).is_some_and(|own| own <= era);
        match self.roots().iter().chain(&self.variables).all(is_kept) {
            true => Ok(()),
            false => Err(Error::invalid("this scheme has been forgotten")),
        }
    }

    /// A copy with a new variable for each quantified one, and no quantifier.
    pub(crate) fn instantiate(&self, terms: &mut Terms) -> Scheme {
        if self.require_kept(terms).is_err() {
            let foreign = Constraint::subtype(Term::INVALID, Term::INVALID);
            return Scheme::new(Vec::new(), vec![foreign], Term::INVALID);
        }
        if *self == Scheme::monomorphic(self.body) {
            return self.clone();
        }
        let mut fresh = Substitution::default();
        for &variable in &self.variables {
            let Some(var) = variable.as_var().filter(|_| terms.is_universal(variable)) else {
                fresh.insert(variable, terms.var());
                continue;
            };
            let copied = declare_universal(terms, variable, terms.bound(var), &mut fresh);
            // A foreign bound stays foreign, so that the next check reports it.
            if let (Err(_), Some(&copy)) = (copied, terms.universals().last()) {
                terms.set_bound(copy, Term::INVALID);
            }
        }
        let mut copy = |constraint: &Constraint| {
            let (left, right) =
                (fresh.apply(terms, constraint.left()), fresh.apply(terms, constraint.right()));
            Constraint::new(terms, left, constraint.relation(), right)
        };
        Scheme {
            variables: Vec::new(),
            constraints: self.constraints.iter().map(&mut copy).collect(),
            choices: self.choices.iter().map(|choice| choice.map(&mut copy)).collect(),
            wishes: self.wishes.iter().map(|(it, weight)| (it.map(&mut copy), *weight)).collect(),
            body: fresh.apply(terms, self.body),
            era: None,
            handover: None,
        }
    }

    /// The body, and the new universal variable that stands in it for each quantified one.
    ///
    /// # Errors
    /// As for [`Session::skolemise`](crate::Session::skolemise).
    #[doc(hidden)]
    pub fn skolemise(&self, terms: &mut Terms) -> Result<(Term, Vec<Term>), Error> {
        self.require_kept(terms)?;
        let mut states: Map<Term, Skolem> =
            self.variables.iter().map(|&variable| (variable, Skolem::Waiting(None))).collect();
        if self.variables.iter().any(|&variable| !terms.is_unknown(variable)) {
            return Err(refuse("this one has a nested quantifier"));
        }
        if !self.choices.is_empty() || !self.wishes.is_empty() {
            return Err(refuse("this one has a choice or a wish"));
        }
        for (at, constraint) in
            self.constraints.iter().enumerate().filter(|it| it.1.goal().is_none())
        {
            match states
                .get_mut(&constraint.left())
                .filter(|_| constraint.relation() == Relation::Subtype)
            {
                Some(Skolem::Waiting(bound @ None)) => *bound = Some(at),
                Some(_) => return Err(refuse("this is a second bound").in_constraint(at)),
                None => {
                    return Err(
                        refuse("this is no upper bound on a quantified variable").in_constraint(at)
                    );
                }
            }
        }
        let mut rigid = Substitution::default();
        for &variable in &self.variables {
            self.make_rigid(terms, variable, &mut states, &mut rigid)?;
        }
        for (at, constraint) in self.constraints.iter().enumerate() {
            let Some(written) = constraint.goal() else { continue };
            let goal = rigid.apply(terms, written);
            if terms.features(goal).contains(Features::EXISTS) {
                let message = "a predicate of a scheme to check against becomes a given, so it may have no unknown but the quantified ones";
                return Err(Error::invalid(message).in_constraint(at));
            }
            // A given holds everywhere. Only the new variables keep it to this scheme's definition.
            if goal != written {
                terms.assume(goal);
            }
        }
        let universals =
            self.variables.iter().map(|&variable| rigid.apply(terms, variable)).collect();
        Ok((rigid.apply(terms, self.body), universals))
    }

    /// Declares a variable's universal after the others in its bound.
    fn make_rigid(
        &self,
        terms: &mut Terms,
        variable: Term,
        states: &mut Map<Term, Skolem>,
        rigid: &mut Substitution,
    ) -> Result<(), Error> {
        let circular = |at: usize| refuse("this bound depends on itself").in_constraint(at);
        match states.get(&variable) {
            Some(&Skolem::Waiting(None)) => rigid.insert(variable, terms.forall(None)),
            Some(&Skolem::Waiting(Some(at))) => {
                states.insert(variable, Skolem::Started(at));
                let bound = self.constraints[at].right();
                let mentioned = terms.variables_in(&[bound]).into_iter().map(Term::from);
                for other in mentioned.filter(|&other| other != variable) {
                    deep(|| self.make_rigid(terms, other, states, rigid))?;
                }
                let is_in_its_bound =
                    terms.variables_in(&[bound]).iter().any(|&it| variable == it.into());
                declare_universal(terms, variable, Some(bound), rigid).map_err(|error| {
                    if is_in_its_bound { circular(at) } else { error.in_constraint(at) }
                })?;
            }
            Some(&Skolem::Started(at)) => return Err(circular(at)),
            Some(Skolem::Done) | None => return Ok(()),
        }
        states.insert(variable, Skolem::Done);
        Ok(())
    }
}

fn refuse(why: &str) -> Error {
    Error::invalid(format!(
        "a scheme to check against may have only one upper bound for each variable, and no cycle but a variable under a constructor in its own bound; {why}"
    ))
}

/// Makes `renaming` replace `variable` by a new universal one, below the renamed `bound`.
fn declare_universal(
    terms: &mut Terms,
    variable: Term,
    bound: Option<Term>,
    renaming: &mut Substitution,
) -> Result<(), Error> {
    let universal = terms.forall(None);
    renaming.insert(variable, universal);
    let Some(bound) = bound else { return Ok(()) };
    let bound = renaming.apply(terms, bound);
    terms.bound_by(universal, bound)
}

/// How far a variable is on its way to being universal, with the index of its bound.
enum Skolem {
    Waiting(Option<usize>),
    Started(usize),
    Done,
}
