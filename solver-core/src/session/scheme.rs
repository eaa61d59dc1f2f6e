//! Constrained type schemes: `forall variables. body where constraints`.

use petgraph::unionfind::UnionFind;

use crate::driver::Draft;
use crate::language::{Constraint, Error, Relation, Term, Terms, Var};
use crate::types::Substitution;
use crate::util::{Map, deep};

/// A type with quantified variables, and the constraints that each use must meet.
///
/// Its terms belong to the [`Session`](crate::Session) that it was made for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    variables: Vec<Term>,
    constraints: Vec<Constraint>,
    body: Term,
}

impl Scheme {
    /// A declared scheme. Each of `variables` is an unknown that stands for nothing else. If one
    /// is universal instead, each use must meet the constraints for every value of it.
    pub fn new(variables: Vec<Term>, constraints: Vec<Constraint>, body: Term) -> Self {
        Scheme { variables, constraints, body }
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

    /// The type.
    pub fn body(&self) -> Term {
        self.body
    }

    /// The body and the constraints, with a new variable for each quantified one.
    pub(crate) fn instantiate(&self, terms: &mut Terms) -> (Term, Vec<Constraint>) {
        if self.variables.is_empty() && self.constraints.is_empty() {
            return (self.body, Vec::new());
        }
        let mut fresh = Substitution::default();
        for &variable in &self.variables {
            let copy = match variable.as_var().filter(|_| terms.is_universal(variable)) {
                Some(var) => {
                    let bound = terms.bound(var).map(|bound| fresh.apply(terms, bound));
                    terms.forall(bound)
                }
                None => terms.var(),
            };
            fresh.insert(variable, copy);
        }
        let constraints = (self.constraints.iter()).map(|constraint| {
            let (left, right) =
                (fresh.apply(terms, constraint.left()), fresh.apply(terms, constraint.right()));
            Constraint::new(terms, left, constraint.relation(), right)
        });
        let constraints = constraints.collect();
        (fresh.apply(terms, self.body), constraints)
    }

    /// The body, and the new universal variable that stands in it for each quantified one.
    pub(crate) fn skolemise(&self, terms: &mut Terms) -> Result<(Term, Vec<Term>), Error> {
        let refuse = |why: String| {
            Error::invalid(format!(
                "a scheme to check against may have only one upper bound for each variable, without cycles; {why}"
            ))
        };
        let mut states: Map<Term, Skolem> =
            self.variables.iter().map(|&variable| (variable, Skolem::Waiting(None))).collect();
        if self.variables.iter().any(|&variable| !terms.is_unknown(variable)) {
            return Err(refuse("this one has a nested quantifier".into()));
        }
        for (at, constraint) in self.constraints.iter().enumerate() {
            match states
                .get_mut(&constraint.left())
                .filter(|_| constraint.relation() == Relation::Subtype)
            {
                Some(Skolem::Waiting(bound @ None)) => *bound = Some(at),
                Some(_) => return Err(refuse("this is a second bound".into()).in_constraint(at)),
                None => {
                    return Err(refuse("this is no upper bound on a quantified variable".into())
                        .in_constraint(at));
                }
            }
        }
        let mut rigid = Substitution::default();
        for &variable in &self.variables {
            self.make_rigid(terms, variable, &mut states, &mut rigid)
                .map_err(|at| refuse("this bound depends on itself".into()).in_constraint(at))?;
        }
        let universals =
            self.variables.iter().map(|&variable| rigid.apply(terms, variable)).collect();
        Ok((rigid.apply(terms, self.body), universals))
    }

    /// Declares a variable's universal after those of its bound. Fails with a bound on a cycle.
    fn make_rigid(
        &self,
        terms: &mut Terms,
        variable: Term,
        states: &mut Map<Term, Skolem>,
        rigid: &mut Substitution,
    ) -> Result<(), usize> {
        let at = match states.get(&variable) {
            Some(&Skolem::Waiting(at)) => at,
            Some(&Skolem::Started(at)) => return Err(at),
            _ => return Ok(()),
        };
        let mut bound = None;
        if let Some(at) = at {
            states.insert(variable, Skolem::Started(at));
            let written = self.constraints[at].right();
            for var in terms.variables_in(&[written]) {
                deep(|| self.make_rigid(terms, var.into(), states, rigid))?;
            }
            bound = Some(rigid.apply(terms, written));
        }
        rigid.insert(variable, terms.forall(bound));
        states.insert(variable, Skolem::Done);
        Ok(())
    }
}

/// How far a variable is on its way to being universal, with the index of its bound.
enum Skolem {
    Waiting(Option<usize>),
    Started(usize),
    Done,
}

impl Draft {
    /// Splits into the scheme, which needs the constraints linked to its body, and what the
    /// context must go on satisfying, which is those linked to its variables.
    pub(crate) fn finish(self, terms: &Terms) -> (Scheme, Vec<(Term, Term)>) {
        let mut numbers: Map<Var, usize> = Map::default();
        let count = self.constraints.len();
        let (mut groups, mut anchored) = (UnionFind::<usize>::new(count + 1), Vec::new());
        let sides = self.constraints.iter().map(|&(sub, sup)| [sub, sup]).chain([[self.body; 2]]);
        for (at, sides) in sides.enumerate() {
            for var in terms.variables_through_bounds(&sides) {
                if self.quantifies(var) {
                    groups.union(at, *numbers.entry(var).or_insert(at));
                } else if at < count {
                    anchored.push(at);
                }
            }
        }
        let group = groups.into_labeling();
        let mut in_context = vec![false; count + 1];
        anchored.into_iter().for_each(|at| in_context[group[at]] = true);
        let linked = numbers.into_iter().filter(|&(_, at)| group[at] == group[count]);
        let mut variables: Vec<Term> = linked.map(|(var, _)| var.into()).collect();
        variables.sort_unstable_by_key(|&variable| {
            (terms.scope(variable), terms.is_unknown(variable), variable)
        });
        let pick = |keep: &dyn Fn(usize) -> bool| {
            (0..count)
                .filter(|&at| keep(group[at]))
                .map(|at| self.constraints[at])
                .collect::<Vec<_>>()
        };
        let own = pick(&|of| of == group[count])
            .into_iter()
            .map(|(sub, sup)| Constraint::subtype(sub, sup));
        (Scheme::new(variables, own.collect(), self.body), pick(&|of| in_context[of]))
    }
}
