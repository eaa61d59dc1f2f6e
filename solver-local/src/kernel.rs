//! The operations that a type checker for F<: calls directly, at every call site.

use std::ops::{Deref, DerefMut};

use solver_core::{
    Budget, Cause, Direction, Error, Features, Prefer, Step, Substitution, Term, Terms, Theory,
    Unknown, View,
};
use solver_structural::Lattice;

use crate::admission::require_lattice;
use crate::best::{Choice, Chooser};
use crate::intervals::Intervals;

/// Kernel F<: over a theory, with a context of type variables.
///
/// It dereferences to its [`Terms`]. Results are remembered, so a repeated question is a look-up.
/// It has no limit on time or memory until it is [given a budget](Self::set_budget).
#[derive(Clone, Debug)]
pub struct Kernel {
    terms: Terms,
    lattice: Lattice,
    /// The variables in the context that lie below `Bot`, outermost first.
    bottoms: Vec<Term>,
}

/// The type arguments of one call.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// One type for each type parameter.
    pub type_arguments: Vec<Term>,
    /// The callee's result type with those arguments.
    pub result: Term,
    /// The type parameters for which no argument is best. Each has been given its lower bound.
    pub ambiguities: Vec<Ambiguity>,
}

/// A type parameter for which no argument makes the result smallest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ambiguity {
    /// Its position.
    pub parameter: usize,
    /// The least argument that would do.
    pub lower: Term,
    /// The greatest.
    pub upper: Term,
}

/// Why a call has no type arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallError {
    /// The callee is no function, or has another number of parameters, or a type has unknowns.
    Malformed,
    /// The bound of one type parameter mentions another. The method cannot infer those.
    DependentBounds,
    /// No type arguments fit.
    #[non_exhaustive]
    Mismatch {
        /// The argument at which that became clear; `None` for the expected result type.
        argument: Option<usize>,
        /// What goes wrong.
        cause: Cause,
        /// Where in the types, outermost step first.
        place: Vec<Step>,
    },
    /// The [budget](Kernel::set_budget) has ended.
    Unknown(Unknown),
}

impl Kernel {
    /// An empty context. `Top` and `Bot` exist whatever the theory says.
    ///
    /// # Errors
    /// If the order with those two added is no lattice.
    pub fn new(theory: Theory) -> Result<Self, Error> {
        let terms = Terms::new(theory);
        require_lattice(&terms)?;
        Ok(Kernel { terms, lattice: Lattice::new(true, true), bottoms: Vec::new() })
    }

    /// Starts a budget for all calls from now on, and forgets the remembered results.
    ///
    /// Once it has ended, each operation returns at once with a result that means nothing. So ask
    /// whether the kernel has [`finished`](Self::finished) before relying on one.
    pub fn set_budget(&mut self, budget: &Budget) {
        self.lattice = Lattice::new(true, true).within(&budget.start());
    }

    /// Confirms that every operation since [`set_budget`](Self::set_budget) has run to its end.
    ///
    /// # Errors
    /// If the budget ended first.
    pub fn finished(&self) -> Result<(), Unknown> {
        self.lattice.finished()
    }

    /// Adds a type variable with this bound to the context.
    pub fn assume(&mut self, bound: Term) -> Term {
        let variable = self.terms.forall(Some(bound));
        if self.is_subtype(bound, Term::BOT) {
            self.bottoms.push(variable);
        }
        variable
    }

    /// Removes a type variable, and all later ones, from the context.
    pub fn retract(&mut self, variable: Term) {
        self.bottoms.truncate(self.bottoms.partition_point(|&bottom| bottom < variable));
    }

    /// Whether `sub <: sup`.
    pub fn is_subtype(&mut self, sub: Term, sup: Term) -> bool {
        self.lattice.is_below(&mut self.terms, sub, sup)
    }

    /// The join of two types.
    pub fn least_upper_bound(&mut self, a: Term, b: Term) -> Term {
        self.lattice.combine(&mut self.terms, a, b, Direction::Up).unwrap_or(Term::TOP)
    }

    /// The meet of two types.
    pub fn greatest_lower_bound(&mut self, a: Term, b: Term) -> Term {
        self.lattice.combine(&mut self.terms, a, b, Direction::Down).unwrap_or(Term::BOT)
    }

    /// The least supertype of a type that mentions neither `variable` nor any later one.
    pub fn promote(&mut self, term: Term, variable: Term) -> Term {
        let scope = self.terms.scope(variable).saturating_sub(1);
        self.lattice.eliminate(&mut self.terms, term, scope, Direction::Up).unwrap_or(Term::TOP)
    }

    /// The greatest subtype of a type that mentions neither `variable` nor any later one.
    pub fn demote(&mut self, term: Term, variable: Term) -> Term {
        let scope = self.terms.scope(variable).saturating_sub(1);
        self.lattice.eliminate(&mut self.terms, term, scope, Direction::Down).unwrap_or(Term::BOT)
    }

    /// The least supertype of a type that is not a variable.
    pub fn expose(&self, mut term: Term) -> Term {
        while let Some(var) = term.as_var() {
            term = self.terms.bound(var).unwrap_or(Term::TOP);
        }
        term
    }

    /// The type arguments that make the result of a call smallest. `expected` is an upper bound
    /// on that result; pass `Top` if there is none.
    ///
    /// # Errors
    /// If there are no such arguments, or the budget ends.
    pub fn type_arguments(
        &mut self,
        callee: Term,
        arguments: &[Term],
        expected: Term,
    ) -> Result<Call, CallError> {
        let callee = self.expose(callee);
        let Kernel { terms, lattice, bottoms } = self;
        let known = |&term: &Term| {
            !terms.features(term).contains(Features::EXISTS) && terms.is_closed(term)
        };
        let bounds = match terms.view(callee) {
            _ if !arguments.iter().chain(&[callee, expected]).all(known) => {
                return Err(CallError::Malformed);
            }
            View::Bot => {
                return Ok(Call {
                    type_arguments: Vec::new(),
                    result: Term::BOT,
                    ambiguities: Vec::new(),
                });
            }
            View::Function(function) if function.parameters.len() == arguments.len() => {
                function.bounds.to_vec()
            }
            _ => return Err(CallError::Malformed),
        };
        if !bounds.iter().all(|&bound| terms.is_closed(bound)) {
            return Err(CallError::DependentBounds);
        }
        let unknowns: Vec<Term> = bounds.iter().map(|_| terms.var()).collect();
        let result = terms.open(callee, bounds.len() + arguments.len(), &unknowns);
        let mut requirements = Vec::with_capacity(bounds.len() + arguments.len() + 1);
        for (&unknown, &bound) in unknowns.iter().zip(&bounds) {
            requirements.push((None, unknown, bound));
        }
        for (at, &argument) in arguments.iter().enumerate() {
            requirements.push((
                Some(at),
                argument,
                terms.open(callee, bounds.len() + at, &unknowns),
            ));
        }
        requirements.push((None, result, expected));
        requirements.retain(|&(_, _, sup)| sup != Term::TOP);
        let mut intervals = Intervals::default();
        for (argument, sub, sup) in requirements {
            let outcome = intervals.constrain(terms, lattice, 0, sub, sup);
            lattice.finished().map_err(CallError::Unknown)?;
            outcome.map_err(|refutation| CallError::Mismatch {
                argument,
                cause: refutation.cause,
                place: refutation.place,
            })?;
        }
        let chooser = Chooser::new(
            terms,
            Some(result),
            bottoms.first().map(|&bottom| terms.scope(bottom)),
            Prefer::Least,
        );
        let (mut type_arguments, mut ambiguities, mut values) =
            (Vec::new(), Vec::new(), Substitution::default());
        for (parameter, &unknown) in unknowns.iter().enumerate() {
            let interval = intervals.take(unknown);
            let Choice { value, is_best } = chooser.choose(terms, lattice, unknown, &interval);
            if !is_best {
                ambiguities.push(Ambiguity {
                    parameter,
                    lower: interval.lower,
                    upper: interval.upper,
                });
            }
            type_arguments.push(value);
            values.insert(unknown, value);
        }
        lattice.finished().map_err(CallError::Unknown)?;
        Ok(Call { type_arguments, result: values.apply(terms, result), ambiguities })
    }
}

impl Deref for Kernel {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl DerefMut for Kernel {
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }
}
