//! `let`, generalisation, and the relaxed value restriction (Garrigue).

use std::rc::Rc;

use hmx::syntax::deep;
use hmx::{Features, Scheme, Term, View};
use rustc_hash::FxHashSet;

use super::{Role, Typer, recursion};
use crate::ast::Span;
use crate::blame::{DefinitionId, Moment};
use crate::ocaml::names::Meaning;
use crate::ocaml::syntax::{Definitions, Expr, ExprId};
use crate::outcome::Checked;

/// A name that a pattern binds.
#[derive(Clone, Debug)]
pub(in crate::ocaml) struct Bound<'s> {
    pub(in crate::ocaml) name: &'s str,
    pub(in crate::ocaml) span: Span,
    pub(super) ty: Term,
}

impl<'s> Typer<'s> {
    /// Types a top-level `let` and binds its names. It has failed if there is then a `clash`.
    pub(in crate::ocaml) fn define(
        &mut self,
        definitions: &Definitions,
        variables: &[&'s str],
    ) -> Checked<Vec<(Bound<'s>, Rc<Scheme>)>> {
        (self.clash, self.tainted) = (None, false);
        self.traced = self.unifier.equations().len();
        self.expansive.clear();
        self.being_defined.clear();
        let start = self.enter();
        self.variables = variables.iter().map(|&name| (name, self.unifier.var())).collect();
        let (bound, definition) = self.definitions(start, definitions.each[0].1, definitions)?;
        let succeeds = self.clash.is_none() && !self.tainted;
        if succeeds {
            self.check_escapes(start)?;
        }
        let mut defined = Vec::new();
        for bound in bound {
            let scheme = Rc::new(self.unifier.generalise(bound.ty));
            if succeeds {
                self.note_weak(&bound, scheme.variables());
            }
            self.names.values.bind(bound.name, Meaning::Defined(scheme.clone(), definition));
            defined.push((bound, scheme));
        }
        Ok(defined)
    }

    /// Types the definitions of the `let ... in` that `whole` is, and binds their names.
    pub(super) fn define_locally(
        &mut self,
        whole: ExprId,
        definitions: &Definitions,
    ) -> Checked<()> {
        let start = self.enter();
        let (bound, definition) = self.definitions(start, whole, definitions)?;
        self.bind_generalised(&bound, definition);
        Ok(())
    }

    /// Types definitions in the level that began at `start`, and leaves it. The patterns are
    /// part of `owner`.
    fn definitions(
        &mut self,
        start: Moment,
        owner: ExprId,
        definitions: &Definitions,
    ) -> Checked<(Vec<Bound<'s>>, DefinitionId)> {
        let types: Vec<Term> = definitions.each.iter().map(|_| self.unifier.var()).collect();
        let typed = || definitions.each.iter().zip(types.iter().copied());
        let bound = self.bindings_of(owner, typed().map(|(each, ty)| (each.0, ty)), false)?;
        let outer = self.names.values.len();
        if definitions.recursive {
            recursion::check(self.tree, definitions)?;
            for each in &bound {
                self.names.values.bind(each.name, Meaning::Monomorphic(each.ty));
            }
            typed().try_for_each(|(each, ty)| self.approximate(each.1, ty))?;
        }
        let enclosing = self.being_defined.len();
        self.being_defined.extend(self.lacking_rec(definitions));
        typed().try_for_each(|(each, ty)| self.check(each.1, ty))?;
        self.being_defined.truncate(enclosing);
        self.names.values.truncate(outer);
        Ok((bound, self.leave(start, typed().map(|(each, ty)| (each.1, ty)))))
    }

    /// Makes the annotated result of a recursive function known to the uses that come before it.
    fn approximate(&mut self, value: ExprId, ty: Term) -> Checked<()> {
        let (mut body, mut parameters) = (value, 0);
        while let Expr::Function(cases) = &self.tree[body].kind {
            (body, parameters) = (cases[0].body, parameters + 1);
        }
        let Expr::Annotated(inner, written) = self.tree[body].kind else { return Ok(()) };
        let mut annotated = self.annotation(written)?;
        for _ in 0..parameters {
            let parameter = self.unifier.var();
            annotated = self.unifier.function(parameter, annotated);
        }
        self.equate(ty, annotated, body, Role::Part(inner))
    }

    pub(super) fn enter(&mut self) -> Moment {
        self.unifier.enter();
        self.trace.now(&self.unifier)
    }

    /// Ends the level in which these values got these types.
    pub(super) fn leave(
        &mut self,
        start: Moment,
        values: impl IntoIterator<Item = (ExprId, Term)>,
    ) -> DefinitionId {
        self.unifier.leave();
        let mut weak = Vec::new();
        for (value, ty) in values {
            if self.is_expansive(value) {
                weak.extend(self.restrict(ty));
            }
        }
        let weak = self.unifier.variables_in(&weak);
        self.trace.define(start, &self.unifier, weak)
    }

    pub(super) fn bind_generalised(&mut self, bound: &[Bound<'s>], definition: DefinitionId) {
        for bound in bound {
            let scheme = self.unifier.generalise(bound.ty);
            let meaning = match scheme.variables() {
                [] => Meaning::Monomorphic(bound.ty),
                _ => Meaning::Defined(scheme.into(), definition),
            };
            self.names.values.bind(bound.name, meaning);
        }
    }

    /// Keeps from generalisation each part of a type in which a value could be stored, and
    /// gives those parts.
    fn restrict(&mut self, ty: Term) -> Vec<Term> {
        let (mut weak, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack = vec![self.unifier.value(ty)];
        while let Some(ty) = stack.pop() {
            match self.unifier.view(ty) {
                _ if !self.unifier.features(ty).contains(Features::EXISTS) || !seen.insert(ty) => {}
                View::Function(function) => {
                    weak.extend(function.parameters);
                    stack.push(function.result);
                }
                View::App(constructor, arguments) => {
                    let declared =
                        &self.declarations[self.declarations.of_constructor(constructor)];
                    for (&argument, signs) in arguments.iter().zip(&declared.signs) {
                        if signs.negative { weak.push(argument) } else { stack.push(argument) }
                    }
                }
                _ => stack.extend(self.unifier.parts(ty)),
            }
        }
        weak.iter().for_each(|&part| self.unifier.retain(part));
        weak
    }

    /// Whether the value of an expression, which has been typed, may hold something new and mutable.
    pub(super) fn is_expansive(&mut self, expr: ExprId) -> bool {
        if let Some(&decided) = self.expansive.get(&expr) {
            return decided;
        }
        let kind = &self.tree[expr].kind;
        let catches = |pattern| self.tree.reach(pattern).exceptions;
        let parts = match kind {
            Expr::Literal(_) | Expr::Name(_) | Expr::Function(_) => return false,
            Expr::Array(items) => return !items.is_empty(),
            Expr::Apply { .. } | Expr::Try(..) | Expr::SetField(..) => return true,
            Expr::While { .. } | Expr::For { .. } => return true,
            Expr::Match(_, cases) if cases.iter().any(|case| catches(case.pattern)) => return true,
            Expr::Let(all, _) if all.each.iter().any(|each| catches(each.0)) => return true,
            // The value of a condition or of a statement is dropped.
            Expr::If { .. } | Expr::Sequence(..) => kind.children().split_off(1),
            _ => kind.children(),
        };
        let expansive = parts.into_iter().any(|part| deep(|| self.is_expansive(part)));
        self.expansive.insert(expr, expansive);
        expansive
    }
}
