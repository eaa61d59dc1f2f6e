//! The rule of each kind of expression, which gives its type and adds constraints.

use std::rc::Rc;

use hmx::syntax::deep;
use hmx::{Constraint, Origin, Scheme, Term};

use super::explain::{Role, Site};
use super::{Checker, Meaning};
use crate::ast::{Annotated, Case, Expr, ExprId, Name, Span, Symbol};
use crate::outcome::{Checked, Complaint};

/// An error finds the definition of a function that is called with up to this many arguments.
const MOST_ARGUMENTS: usize = 8;

impl Checker<'_> {
    pub(super) fn with(&mut self, name: &Name, scheme: Rc<Scheme>, body: ExprId) -> Checked<Term> {
        self.probe_name(name.span.clone(), &scheme);
        self.names
            .bind(name.symbol, Meaning { scheme: Some(scheme), defined: Some(name.span.clone()) });
        let found = self.infer(body);
        self.names.unbind(name.symbol);
        found
    }

    /// Adds `found <: required`, where `found` is the type of `value`.
    pub(super) fn require(
        &mut self,
        value: ExprId,
        found: Term,
        required: Term,
        user: (Role, Span),
    ) {
        if found != required {
            let origin = self.site(value, user);
            self.session.add_from(Constraint::subtype(found, required), origin);
        }
    }

    fn site(&self, value: ExprId, (role, user): (Role, Span)) -> Origin {
        let mut named = value;
        for _ in 0..MOST_ARGUMENTS {
            let Expr::Call { callee, .. } = self.program[named] else { break };
            named = callee;
        }
        Origin::new(Site { value, defined: self.defined_at(named), role, user })
    }

    /// If an expression is a name of the program: where that is bound.
    pub(super) fn defined_at(&self, expr: ExprId) -> Option<Span> {
        let Expr::Name(symbol) = self.program[expr] else { return None };
        self.names.get(symbol)?.defined.clone()
    }

    /// Infers the type of `value`, and requires it to be below `required`.
    fn flow(&mut self, value: ExprId, required: Term, user: (Role, Span)) -> Checked<()> {
        self.infer(value).map(|found| self.require(value, found, required, user))
    }

    pub(super) fn infer(&mut self, expr: ExprId) -> Checked<Term> {
        self.meter.hold(
            self.session.memory().saturating_sub(self.program.source.len() * 64),
            "the types",
        )?;
        let found = deep(|| self.infer_and_record(expr))?;
        if let Some(types) = &mut self.simple {
            types[expr.0] = found;
        }
        self.probe_expression(expr, found);
        Ok(found)
    }

    pub(super) fn infer_by_rule(&mut self, expr: ExprId) -> Checked<Term> {
        let program = self.program;
        match &program[expr] {
            Expr::Int => Ok(self.int),
            Expr::Bool => Ok(self.boolean),
            Expr::Name(symbol) => self.name(*symbol, expr),
            Expr::Fun { parameters, body, .. } => {
                let (parameter, result) = self.abstraction(&parameters[0], *body)?;
                Ok(self.session.function(parameter, result))
            }
            Expr::Call { callee, arguments, .. } => {
                let function = self.infer(*callee)?;
                let (parameter, result) = match self.session.view(function) {
                    hmx::View::Function(known) => (known.parameters[0], known.result),
                    _ => (self.session.var(), self.session.var()),
                };
                let wanted = self.session.function(parameter, result);
                self.require(*callee, function, wanted, (Role::Callee, program.span(expr)));
                // The argument may be below the parameter even where arrows are invariant.
                self.flow(arguments[0], parameter, (Role::Argument, program.span(*callee)))
                    .map(|()| result)
            }
            Expr::Operator { compares, at, operands } => {
                operands.iter().try_for_each(|&operand| {
                    self.flow(operand, self.int, (Role::Operand, at.clone()))
                })?;
                Ok(if *compares { self.boolean } else { self.int })
            }
            Expr::If { condition, branches } => {
                let (keyword, result) =
                    (program.span(expr).start..program.span(expr).start + 2, self.session.var());
                self.flow(*condition, self.boolean, (Role::Condition, keyword.clone()))?;
                branches.iter().try_for_each(|&branch| {
                    self.flow(branch, result, (Role::Branch, keyword.clone()))
                })?;
                Ok(result)
            }
            Expr::Let(definition, body) => {
                let scheme = self.definition(definition, &[])?;
                self.with(&definition.name, scheme, *body)
            }
            Expr::Record(fields) => {
                let field = |(label, value): &(Name, ExprId)| {
                    Ok((self.session.label(program.text(label)), self.infer(*value)?))
                };
                let fields: Vec<_> = fields.iter().map(field).collect::<Checked<_>>()?;
                Ok(self.session.record(&fields)?)
            }
            Expr::Select(record, label) => {
                let field = (self.session.label(program.text(label)), self.session.var());
                let wanted = self.session.record(&[field])?;
                self.flow(*record, wanted, (Role::Selection, label.span.clone())).map(|()| field.1)
            }
            Expr::Tuple(items) => {
                let items: Vec<Term> =
                    items.iter().map(|&item| self.infer(item)).collect::<Checked<_>>()?;
                Ok(self.session.tuple(&items))
            }
            Expr::Tagged(tag, payload) => {
                let case = (self.session.label(program.text(tag)), self.infer(*payload)?);
                Ok(self.session.variant(&[case])?)
            }
            Expr::Cases(cases) => self.cases(expr, cases),
            Expr::Ascription(inner, written) => {
                let required = self.annotation(written)?;
                self.flow(*inner, required, (Role::Annotation, written.span())).map(|()| required)
            }
        }
    }

    /// The types of a parameter, and of the body that it is bound in.
    fn abstraction(&mut self, parameter: &Annotated, body: ExprId) -> Checked<(Term, Term)> {
        let ty = match &parameter.written {
            Some(written) => self.annotation(written)?,
            None => self.session.var(),
        };
        Ok((ty, self.with(&parameter.name, Scheme::monomorphic(ty).into(), body)?))
    }

    fn cases(&mut self, expr: ExprId, cases: &[Case]) -> Checked<Term> {
        let span = self.program.span(expr);
        // The parameter is an unknown so that it can have fewer tags where arrows are invariant.
        let (parameter, result) = (self.session.var(), self.session.var());
        let mut tags = Vec::new();
        for case in cases {
            let (payload, found) = self.abstraction(&case.payload, case.body)?;
            self.require(case.body, found, result, (Role::Case, case.tag.span.clone()));
            tags.push((self.session.label(self.program.text(&case.tag)), payload));
        }
        let accepted = self.session.variant(&tags)?;
        let keyword = span.start..span.start + "fun".len();
        self.require(expr, parameter, accepted, (Role::Tags, keyword));
        Ok(self.session.function(parameter, result))
    }

    fn name(&mut self, symbol: Symbol, expr: ExprId) -> Checked<Term> {
        let span = self.program.span(expr);
        let scheme = match self.names.get(symbol) {
            Some(meaning) => meaning.scheme.clone(),
            None if self.alone.is_some() => self.look_outside(symbol, span.clone())?,
            None => {
                return Err(Complaint::new(self.names.unbound(self.program, symbol), span).into());
            }
        };
        let Some(scheme) = scheme else {
            // A failed definition fits anywhere, so that other errors can still be found.
            self.tainted = true;
            return Ok(self.session.var());
        };
        self.probe_name(span.clone(), &scheme);
        let origin =
            (!scheme.constraints().is_empty()).then(|| self.site(expr, (Role::Scheme, span)));
        Ok(self.session.instantiate(&scheme, origin.as_ref()))
    }
}
