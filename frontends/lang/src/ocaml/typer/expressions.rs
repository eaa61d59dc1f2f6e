//! The rules for expressions.

use hmx::Term;
use hmx::syntax::deep;

use super::{Role, Typer};
use crate::ocaml::names::Meaning;
use crate::ocaml::syntax::{Case, Expr, ExprId, Literal, Name};
use crate::outcome::{Checked, Complaint};

impl<'s> Typer<'s> {
    /// Adds the equations under which `expr` has the type `expected`.
    pub(super) fn check(&mut self, expr: ExprId, expected: Term) -> Checked<()> {
        deep(|| self.check_by_rule(expr, expected))
    }

    /// Gives `expr` the type that its own rule says.
    pub(super) fn conclude(&mut self, expr: ExprId, ty: Term, expected: Term) -> Checked<()> {
        self.equate(ty, expected, expr, Role::Itself)
    }

    /// Checks a part that `whole` needs to have a type.
    pub(super) fn part(&mut self, whole: ExprId, part: ExprId, needed: Term) -> Checked<()> {
        let slot = self.unifier.var();
        self.equate(slot, needed, whole, Role::Part(part))?;
        self.check(part, slot)
    }

    /// Checks an expression of which nothing is expected, and gives its type.
    pub(super) fn infer(&mut self, expr: ExprId) -> Checked<Term> {
        let ty = self.unifier.var();
        self.check(expr, ty).map(|()| ty)
    }

    /// A new unknown for the type of `expr`.
    fn result(&mut self, expr: ExprId, expected: Term) -> Checked<Term> {
        let ty = self.unifier.var();
        self.conclude(expr, ty, expected).map(|()| ty)
    }

    pub(super) fn literal(&self, literal: Literal<'_>) -> Term {
        match literal {
            Literal::Int => self.builtins.int,
            Literal::Float => self.builtins.float,
            Literal::Char => self.builtins.char,
            Literal::String(_) => self.builtins.string,
            Literal::Bool(_) => self.builtins.bool,
            Literal::Unit => self.builtins.unit,
        }
    }

    fn check_by_rule(&mut self, expr: ExprId, expected: Term) -> Checked<()> {
        let (tree, builtins) = (self.tree, self.builtins);
        match &tree[expr].kind {
            Expr::Literal(Literal::String(text))
                if self.known(expected) == Some(builtins.format) =>
            {
                let ty = self.format(text, expr)?;
                self.conclude(expr, ty, expected)
            }
            Expr::Literal(literal) => self.conclude(expr, self.literal(*literal), expected),
            Expr::Name(name) => self.name(expr, name, expected),
            Expr::Construct(name, argument) => self.construct(expr, name, *argument, expected),
            Expr::Tuple(items) => {
                let slots: Vec<Term> = items.iter().map(|_| self.unifier.var()).collect();
                let ty = self.unifier.tuple(&slots);
                self.conclude(expr, ty, expected)?;
                items.iter().zip(slots).try_for_each(|(&item, slot)| self.check(item, slot))
            }
            kind @ (Expr::List(items) | Expr::Array(items)) => {
                let is_list = matches!(kind, Expr::List(_));
                let element = self.unifier.var();
                let ty =
                    self.applied(if is_list { builtins.list } else { builtins.array }, &[element])?;
                self.conclude(expr, ty, expected)?;
                items.iter().try_for_each(|&item| self.part(expr, item, element))
            }
            Expr::Cons(head, tail) => {
                let element = self.unifier.var();
                let ty = self.applied(builtins.list, &[element])?;
                self.conclude(expr, ty, expected)?;
                self.part(expr, *head, element)?;
                self.part(expr, *tail, ty)
            }
            Expr::Record { base, fields } => self.record(expr, *base, fields, expected),
            Expr::Field(record, name) => {
                let ty = self.select(expr, *record, name, false)?;
                self.conclude(expr, ty, expected)
            }
            Expr::SetField(record, name, value) => {
                let ty = self.select(expr, *record, name, true)?;
                self.part(expr, *value, ty)?;
                self.conclude(expr, builtins.unit, expected)
            }
            Expr::Apply { callee, arguments, .. } => self.apply(expr, *callee, arguments, expected),
            Expr::Function(cases) => {
                let (parameter, result) = (self.unifier.var(), self.unifier.var());
                let ty = self.unifier.function(parameter, result);
                self.conclude(expr, ty, expected)?;
                self.cases(expr, Matched::Type(parameter), cases, result)
            }
            Expr::Match(matched, cases) => {
                let result = self.result(expr, expected)?;
                self.cases(expr, Matched::Expr(*matched), cases, result)
            }
            Expr::Try(body, cases) => {
                let result = self.result(expr, expected)?;
                self.part(expr, *body, result)?;
                self.cases(expr, Matched::Type(builtins.exn), cases, result)
            }
            Expr::If { condition, then, otherwise: Some(otherwise) } => {
                self.part(expr, *condition, builtins.bool)?;
                let result = self.result(expr, expected)?;
                self.part(expr, *then, result)?;
                self.part(expr, *otherwise, result)
            }
            Expr::If { condition, then, otherwise: None } => {
                self.part(expr, *condition, builtins.bool)?;
                let slot = self.unifier.var();
                self.equate(slot, builtins.unit, expr, Role::NoElse(*then))?;
                self.check(*then, slot)?;
                self.conclude(expr, builtins.unit, expected)
            }
            // A value that is dropped may have any type: `ocamlc` only warns.
            Expr::Sequence(first, second) => {
                self.infer(*first)?;
                let result = self.result(expr, expected)?;
                self.check(*second, result)
            }
            // `ocamlc` types this as a `match`, so the value decides what the constructors mean.
            Expr::Let(definitions, body)
                if !definitions.recursive
                    && matches!(definitions.each[..], [only] if tree.has_constructor(only.0)) =>
            {
                let ((pattern, value), result) =
                    (definitions.each[0], self.result(expr, expected)?);
                let case = Case { pattern, guard: None, body: *body };
                self.cases(expr, Matched::Expr(value), &[case], result)
            }
            Expr::Let(definitions, body) => {
                let outer = self.names.values.len();
                self.define_locally(expr, definitions)?;
                let result = self.result(expr, expected)?;
                self.check(*body, result)?;
                self.names.values.truncate(outer);
                Ok(())
            }
            Expr::Annotated(inner, written) => {
                let ty = self.annotation(*written)?;
                self.part(expr, *inner, ty)?;
                self.conclude(expr, ty, expected)
            }
            Expr::While { condition, body } => {
                self.part(expr, *condition, builtins.bool)?;
                self.infer(*body)?;
                self.conclude(expr, builtins.unit, expected)
            }
            Expr::For { counter, limits, body } => {
                limits.iter().try_for_each(|&limit| self.part(expr, limit, builtins.int))?;
                let outer = self.names.values.len();
                if let Some(name) = tree.as_variable(*counter) {
                    self.names.values.bind(name, Meaning::Monomorphic(builtins.int));
                }
                self.infer(*body)?;
                self.names.values.truncate(outer);
                self.conclude(expr, builtins.unit, expected)
            }
            Expr::Assert(condition) => {
                self.part(expr, *condition, builtins.bool)?;
                match tree[*condition].kind {
                    Expr::Literal(Literal::Bool(false)) => Ok(()),
                    _ => self.conclude(expr, builtins.unit, expected),
                }
            }
            Expr::Open(module, body) => {
                let outer = self.names.mark();
                self.names.open(module)?;
                self.check(*body, expected)?;
                self.names.forget_since(outer);
                Ok(())
            }
        }
    }

    fn name(&mut self, expr: ExprId, name: &Name<'s>, expected: Term) -> Checked<()> {
        match self.names.value(name).map_err(|untyped| self.with_rec_hint(untyped, name))?.clone() {
            Meaning::Monomorphic(ty) => self.conclude(expr, ty, expected),
            Meaning::Defined(scheme, definition) => {
                let start = self.trace.now(&self.unifier);
                let ty = self.unifier.instantiate(&scheme)?;
                self.conclude(expr, ty, expected)?;
                self.trace.mark_use(start, definition, scheme.body());
                Ok(())
            }
            Meaning::Library(written) => {
                let ty = self.build(written, &mut Vec::new())?;
                self.conclude(expr, ty, expected)
            }
            // A failed definition fits anywhere, so that other errors can still be found.
            Meaning::Failed => {
                self.tainted = true;
                Ok(())
            }
        }
    }

    fn apply(
        &mut self,
        expr: ExprId,
        callee: ExprId,
        arguments: &[ExprId],
        expected: Term,
    ) -> Checked<()> {
        let function = self.infer(callee)?;
        let slots: Vec<Term> = arguments.iter().map(|_| self.unifier.var()).collect();
        let result = self.unifier.var();
        let needed = slots.iter().rfold(result, |rest, &slot| self.unifier.function(slot, rest));
        self.equate(function, needed, expr, Role::Call(callee))?;
        // To `ocamlc`, `f @@ x` is `f x`. So is `x |> f`, unless `f` could learn from `x`.
        let mut order: Vec<(ExprId, Term)> = arguments.iter().copied().zip(slots).collect();
        let call = match (self.library_name(callee), arguments) {
            (Some("@@"), &[function, argument]) => Some((function, argument)),
            (Some("|>"), &[argument, function]) if self.is_inferred(function) => {
                order.reverse();
                Some((function, argument))
            }
            (_, &[argument]) => Some((callee, argument)),
            _ => None,
        };
        order.into_iter().try_for_each(|(argument, slot)| self.check(argument, slot))?;
        // `raise` never returns, so whatever it does is safe to generalise.
        if let Some((function, raised)) = call
            && matches!(self.library_name(function), Some("raise" | "raise_notrace"))
        {
            let expansive = self.is_expansive(raised);
            self.expansive.insert(expr, expansive);
        }
        self.conclude(expr, result, expected)
    }

    /// The name of the library's value that an expression is, if it is one.
    fn library_name(&self, expr: ExprId) -> Option<&'s str> {
        let Expr::Name(name) = &self.tree[expr].kind else { return None };
        matches!(self.names.value(name), Ok(Meaning::Library(_))).then_some(name.text)
    }

    /// Whether an expression is typed without regard to what is expected of it.
    fn is_inferred(&self, expr: ExprId) -> bool {
        match self.tree[expr].kind {
            Expr::Name(_) | Expr::Apply { .. } | Expr::Field(..) | Expr::Annotated(..) => true,
            Expr::Sequence(_, last) | Expr::Open(_, last) => deep(|| self.is_inferred(last)),
            Expr::If { then, otherwise: Some(otherwise), .. } => {
                deep(|| self.is_inferred(then) && self.is_inferred(otherwise))
            }
            _ => false,
        }
    }

    /// A `match` needs a case for values, and a guard cannot be for both values and exceptions.
    fn check_reach(&self, whole: ExprId, cases: &[Case]) -> Checked<()> {
        let mut has_values = false;
        for case in cases {
            let reach = self.tree.reach(case.pattern);
            if reach.values && reach.exceptions && case.guard.is_some() {
                let message = "a case with `when` cannot match both values and exceptions";
                return Err(Complaint::new(message, self.tree[case.pattern].span.clone()).into());
            }
            has_values |= reach.values;
        }
        if !has_values {
            let message = "this has cases only for exceptions, and none for a value";
            return Err(Complaint::new(message, self.tree[whole].span.clone()).into());
        }
        Ok(())
    }

    /// The cases of `whole`: first all the patterns, then the guards and the bodies.
    fn cases(
        &mut self,
        whole: ExprId,
        matched: Matched,
        cases: &[Case],
        result: Term,
    ) -> Checked<()> {
        let start = self.enter();
        let (ty, expr) = match matched {
            Matched::Type(ty) => (ty, None),
            Matched::Expr(expr) => (self.infer(expr)?, Some(expr)),
        };
        let mut bound = Vec::with_capacity(cases.len());
        for case in cases {
            bound.push(self.bindings_of(whole, [(case.pattern, ty)], expr.is_some())?);
        }
        self.check_reach(whole, cases)?;
        let definition = self.leave(start, expr.map(|expr| (expr, ty)));
        for (case, bound) in cases.iter().zip(bound) {
            let outer = self.names.values.len();
            self.bind_generalised(&bound, definition);
            if let Some(guard) = case.guard {
                self.part(whole, guard, self.builtins.bool)?;
            }
            if cases.len() == 1
                && matches!(self.tree[whole].kind, Expr::Function(_) | Expr::Let(..))
            {
                self.check(case.body, result)?;
            } else {
                self.part(whole, case.body, result)?;
            }
            self.names.values.truncate(outer);
        }
        Ok(())
    }
}

/// What patterns are matched with.
#[derive(Clone, Copy)]
enum Matched {
    /// Any value of this type.
    Type(Term),
    /// This expression, which is generalised as if a `let` bound it.
    Expr(ExprId),
}
