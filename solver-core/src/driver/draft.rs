//! What a back end sees of a scheme that it may simplify.

use crate::driver::Reduction;
use crate::language::{Constraint, Term, Var};
use crate::util::Set;

/// A scheme on its way to being generalised, for [`Backend::simplify`](crate::Backend::simplify).
///
/// Two drafts are equivalent when, for every value of the variables that are not quantified,
/// the same types lie above some instance of the body.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Draft {
    /// The type.
    pub body: Term,
    /// Its constraints, as (subtype, supertype), where the meaning says that `<:` is a
    /// [preorder](crate::Shortcuts::is_preorder).
    pub constraints: Vec<(Term, Term)>,
    /// The others, as they were added: predicates, and under any other meaning all constraints.
    pub whole: Vec<Constraint>,
    /// Whether the caller has promised that no universal variable is bounded by a base type.
    pub sealed_bases: bool,
    /// If the back end has replaced the predicates of `whole`: how the old follow from the new.
    pub reduction: Option<Reduction>,
    pub(crate) first_quantified: usize,
    /// Variables of the level that occur in constraints which the back end does not see.
    pub(crate) held: Set<Var>,
}

impl Draft {
    /// A draft of some predicates alone, which quantifies all variables but the `outer` ones.
    #[doc(hidden)]
    pub fn of_predicates(body: Term, whole: Vec<Constraint>, outer: Set<Var>) -> Self {
        let (constraints, sealed_bases, reduction) = Default::default();
        Draft {
            body,
            constraints,
            whole,
            sealed_bases,
            reduction,
            first_quantified: 0,
            held: outer,
        }
    }

    /// Whether the scheme quantifies a variable. It quantifies all that are made from now on.
    #[inline]
    pub fn quantifies(&self, var: Var) -> bool {
        var.index() >= self.first_quantified && !self.held.contains(&var)
    }

    /// Lets `simplify` work as if these variables were not quantified. That is how a layer keeps
    /// the back end below it from touching the variables of constraints which it does not see.
    pub fn holding(
        &mut self,
        variables: impl IntoIterator<Item = Var>,
        simplify: impl FnOnce(&mut Draft),
    ) {
        let before = self.held.clone();
        self.held.extend(variables);
        simplify(self);
        self.held = before;
    }
}
