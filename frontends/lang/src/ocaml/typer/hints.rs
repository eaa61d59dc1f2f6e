//! The hints that `ocamlc` gives, each for a slip that is commonly behind an error.

use hmx::{Term, View};

use super::{Role, Site, Typer};
use crate::excerpt;
use crate::ocaml::syntax::{Definitions, Expr, ExprId, Literal, Name};
use crate::outcome::Untyped;

impl<'s> Typer<'s> {
    /// A hint for the first equation of a phrase that fails.
    pub(super) fn hint(&self, has: Term, wanted: Term, site: Site) -> Option<String> {
        let is = |term: Term, other: Term| self.unifier.head(term) == other;
        // Whether it is a function that makes the other type of `()`, by their outermost layers.
        let delays = |function: Term, other: Term| {
            self.as_function(function).is_some_and(|(parameter, result)| {
                is(parameter, self.builtins.unit) && self.may_match(result, other)
            })
        };
        let text = || self.excerpt(site.expr);
        match (site.role, &self.tree[site.expr].kind) {
            (Role::Call(callee), Expr::Apply { arguments, operator: false, .. }) => {
                let results = std::iter::successors(self.as_function(has), |&(_, result)| {
                    self.as_function(result)
                });
                let taken = results.take(arguments.len()).count();
                let extra = *arguments.get(taken).filter(|_| taken > 0)?;
                Some(format!(
                    "`{}` is given too many arguments: did you forget a `;` before `{}`?",
                    self.excerpt(callee),
                    self.excerpt(extra)
                ))
            }
            (Role::Itself, Expr::Literal(Literal::Int)) if is(wanted, self.builtins.float) => {
                Some(format!("did you mean the float `{}.`?", text().trim_matches(['(', ')', ' '])))
            }
            (Role::Itself, _) if delays(has, wanted) => {
                Some(format!("did you forget to give `()` to `{}`?", text()))
            }
            (Role::Itself, _) if delays(wanted, has) => {
                Some(format!("did you forget `fun () ->` before `{}`?", text()))
            }
            _ => None,
        }
    }

    /// The names that the values of a `let` could use if it had `rec`. They must all be functions.
    pub(super) fn lacking_rec(&self, definitions: &Definitions) -> Vec<&'s str> {
        let is_function = |value: ExprId| matches!(self.tree[value].kind, Expr::Function(_));
        if definitions.recursive || !definitions.each.iter().all(|each| is_function(each.1)) {
            return Vec::new();
        }
        definitions.each.iter().filter_map(|each| self.tree.as_variable(each.0)).collect()
    }

    /// Improves the complaint about an unbound value, if a `let` around it is defining it.
    pub(super) fn with_rec_hint(&self, mut untyped: Untyped, name: &Name<'_>) -> Untyped {
        if let Untyped::IllTyped(complaint) = &mut untyped
            && name.module.is_none()
            && self.being_defined.contains(&name.text)
        {
            let help = format!("if {} is to call itself, define it with `let rec`", name.text);
            complaint.help = Some(help);
        }
        untyped
    }

    fn excerpt(&self, expr: ExprId) -> String {
        excerpt(&self.source[self.tree[expr].span.clone()])
    }

    fn as_function(&self, term: Term) -> Option<(Term, Term)> {
        match self.unifier.view(self.unifier.head(term)) {
            View::Function(function) => Some((function.parameters[0], function.result)),
            _ => None,
        }
    }

    fn may_match(&self, left: Term, right: Term) -> bool {
        let (left, right) = (self.unifier.head(left), self.unifier.head(right));
        left == right || left.as_var().is_some() || self.unifier.paired_parts(left, right).is_some()
    }
}
