//! Simple types, which strictness analysis annotates.

use hmx::syntax::deep;
use hmx::{Term, View};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::ast::ExprId;

/// The simple types that the solver found, with `Int` for whatever stayed open.
#[derive(Default)]
pub(crate) struct SimpleTypes(FxHashMap<Term, Term>);

impl SimpleTypes {
    pub(crate) fn resolve(&mut self, checker: &mut Checker<'_>, ty: Term) -> Term {
        if let Some(&known) = self.0.get(&ty) {
            return known;
        }
        let resolved = deep(|| match checker.session.view(ty) {
            View::Var(_) => match checker.session.value(ty) {
                value if value == ty => checker.int,
                value => self.resolve(checker, value),
            },
            // The solver's choice for an unknown with no head. The language has no records.
            View::Record(..) => checker.int,
            _ => {
                let mut parts = checker.session.parts(ty).to_vec();
                parts.iter_mut().for_each(|part| *part = self.resolve(checker, *part));
                checker.session.with_parts(ty, &parts)
            }
        });
        self.0.insert(ty, resolved);
        resolved
    }

    pub(crate) fn of(&mut self, checker: &mut Checker<'_>, expr: ExprId) -> Term {
        let inferred = checker.simple.as_ref().map_or(checker.int, |types| types[expr.0]);
        self.resolve(checker, inferred)
    }
}
