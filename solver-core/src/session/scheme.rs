//! Constrained type schemes: `forall variables. body where constraints`.

use super::outline::Line;
use crate::driver::Draft;
use crate::language::{Choice, Constraint, Error, Parts, Problem, Relation, Term, Terms};
use crate::types::Substitution;
use crate::util::{Map, Overlaps, deep};

/// A type with quantified variables, and the constraints that each use must meet.
///
/// Its terms belong to the [`Session`](crate::Session) that it was made for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    variables: Vec<Term>,
    constraints: Vec<Constraint>,
    choices: Vec<Choice>,
    wishes: Vec<(Choice, u32)>,
    body: Term,
}

impl Scheme {
    /// A declared scheme. Each of `variables` is an unknown that stands for nothing else. If one
    /// is universal instead, each use must meet the constraints for every value of it.
    pub fn new(variables: Vec<Term>, constraints: Vec<Constraint>, body: Term) -> Self {
        Scheme { variables, constraints, choices: Vec::new(), wishes: Vec::new(), body }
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

    /// A copy with a new variable for each quantified one, and no quantifier.
    pub(crate) fn instantiate(&self, terms: &mut Terms) -> Scheme {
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
        }
    }

    /// The body, and the new universal variable that stands in it for each quantified one.
    pub(crate) fn skolemise(&self, terms: &mut Terms) -> Result<(Term, Vec<Term>), Error> {
        let mut states: Map<Term, Skolem> =
            self.variables.iter().map(|&variable| (variable, Skolem::Waiting(None))).collect();
        if self.variables.iter().any(|&variable| !terms.is_unknown(variable)) {
            return Err(refuse("this one has a nested quantifier"));
        }
        if !self.choices.is_empty() || !self.wishes.is_empty() {
            return Err(refuse("this one has a choice or a wish"));
        }
        for (at, constraint) in self.constraints.iter().enumerate() {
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
                declare_universal(terms, variable, Some(bound), rigid).map_err(|_| circular(at))?;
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

/// A choice or a wish of a level.
pub(super) struct Open {
    index: usize,
    pub(super) choice: Choice,
    pub(super) weight: Option<u32>,
}

impl Open {
    pub(super) fn at(problem: &Problem, index: usize) -> Self {
        let choice = problem.choice(index).cloned();
        let choice = choice.unwrap_or_else(|| Choice::only(problem.constraints[index]));
        Open { index, choice, weight: problem.weight(index) }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.choice.constraints().flat_map(|constraint| [constraint.left(), constraint.right()])
    }
}

/// Splits a level into its scheme, which needs what is linked to the body, and the lines that the
/// context must go on satisfying, which are those linked to its variables.
pub(super) fn finish(draft: Draft, open: Vec<Open>, terms: &Terms) -> (Scheme, Vec<Line>) {
    // The members are the constraints, then the choices and wishes, and last the body.
    let pairs = draft.constraints.iter().map(|&(sub, sup)| Line::Below(sub, sup));
    let lines: Vec<Line> = pairs.chain(draft.whole.iter().copied().map(Line::Whole)).collect();
    let constraints = lines.iter().filter_map(Line::constraint);
    let sides = constraints.clone().map(|it| Parts::from_slice(&[it.left(), it.right()]));
    let members = sides.chain(open.iter().map(|open| open.terms().collect()));
    let body = lines.len() + open.len();
    let (mut overlaps, mut anchored) = (Overlaps::new(body + 1), Vec::new());
    for (at, roots) in members.chain([Parts::from_slice(&[draft.body])]).enumerate() {
        terms.each_variable_through_bounds(roots, |var| {
            if draft.quantifies(var) {
                overlaps.add(at, var);
            } else if at < body {
                anchored.push(at);
            }
        });
    }
    let (group, of_variables) = overlaps.finish();
    let mut in_context = vec![false; body + 1];
    anchored.into_iter().for_each(|at| in_context[group[at] as usize] = true);
    let linked = of_variables.into_iter().filter(|&(_, own)| own == group[body]);
    let mut variables: Vec<Term> = linked.map(|(var, _)| var.into()).collect();
    variables.sort_unstable_by_key(|&it| (terms.scope(it), terms.is_unknown(it), it));
    let (mut scheme, mut context) = (Scheme::new(variables, Vec::new(), draft.body), Vec::new());
    for ((&line, constraint), &own) in lines.iter().zip(constraints).zip(&group) {
        context.extend(in_context[own as usize].then_some(line));
        scheme.constraints.extend((own == group[body]).then_some(constraint));
    }
    for (open, &own) in open.into_iter().zip(&group[lines.len()..]) {
        context.extend(in_context[own as usize].then_some(Line::Open(open.index)));
        match open.weight {
            _ if own != group[body] => {}
            None => scheme.choices.push(open.choice),
            Some(weight) => scheme.wishes.push((open.choice, weight)),
        }
    }
    (scheme, context)
}
