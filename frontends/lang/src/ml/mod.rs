//! ML with subtyping and let-polymorphism: HM(X) over a [`Session`].
//!
//! Walking an expression gives its type and adds constraints. Each top-level declaration is
//! checked once, generalised, and then rolled back: its scheme is all that later ones need.

mod explain;
mod schemes;
mod simple;
mod suspects;

use std::rc::Rc;

use hmx::backend::Meter;
use hmx::syntax::deep;
use hmx::{Constraint, Error, Origin, Scheme, Session, Term, Var, Verdict};
use rustc_hash::FxHashMap;

use crate::ast::{
    Annotated, Case, Declaration, Definition, Environment, Expr, ExprId, Name, Program, Span,
    Symbol,
};
use crate::outcome::{Checked, Complaint, Inference, Untyped, check_each};
use crate::types::{Types, theory};
use crate::{Options, System};
use explain::{Role, Site};
pub(crate) use simple::SimpleTypes;
use suspects::{Blamer, Recorder};

/// An error finds the definition of a function that is called with up to this many arguments.
const MOST_ARGUMENTS: usize = 8;

pub(crate) fn check(program: &Program<'_>, options: &Options) -> Result<Inference, Error> {
    let mut checker = Checker::new(program, theory(program, options)?, options)?;
    check_each(program, |declaration, _| {
        let Some((name, scheme)) = checker.declaration(declaration, Checker::top_level)? else {
            return Ok(None);
        };
        let defines = matches!(declaration, Declaration::Let { .. });
        Ok(if defines { Some(checker.binding(name, &scheme)?) } else { None })
    })
}

#[derive(Clone)]
struct Meaning {
    /// `None` if the definition has failed.
    scheme: Option<Rc<Scheme>>,
    defined: Option<Span>,
}

pub(crate) struct Checker<'p> {
    program: &'p Program<'p>,
    pub(crate) session: Session,
    pub(crate) types: Types<'p>,
    meter: Meter,
    pub(crate) int: Term,
    boolean: Term,
    names: Environment<Meaning>,
    /// The type variables of enclosing annotated `let`s, innermost last.
    rigid: Vec<(String, Term)>,
    rigid_names: FxHashMap<Var, String>,
    /// The other type variables in this declaration's expressions, and whether each has been met.
    flexible: FxHashMap<String, (Term, bool)>,
    /// Whether this declaration uses one that has failed.
    tainted: bool,
    /// For simple types, where no `let` generalises: the type of each expression.
    pub(crate) simple: Option<Vec<Term>>,
    options: Options,
    /// The second checker, once there has been a conflict.
    blamer: Option<Box<Blamer<'p>>>,
    /// Only the second checker has one.
    recorder: Option<Recorder>,
}

impl<'p> Checker<'p> {
    pub(crate) fn new(
        program: &'p Program<'p>,
        theory: hmx::Theory,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut session =
            hmx::solver().with_budget(options.budget.clone()).session(theory, "finite")?;
        if !schemes::has_base_bound(program) {
            session.seal_bases();
        }
        let (int, boolean) = (session.base("Int")?, session.base("Bool")?);
        let mut checker = Checker {
            program,
            session,
            types: Types::new(program, options.system),
            meter: options.budget.start(),
            int,
            boolean,
            names: Environment::new(program),
            rigid: Vec::new(),
            rigid_names: FxHashMap::default(),
            flexible: FxHashMap::default(),
            tainted: false,
            simple: (options.system == System::Strictness)
                .then(|| vec![int; program.expressions.len()]),
            options: options.clone(),
            blamer: None,
            recorder: None,
        };
        for (name, text) in [
            ("not", "Bool -> Bool"),
            ("succ", "Int -> Int"),
            ("add", "Int -> Int -> Int"),
            ("fst", "'a * 'b -> 'a"),
            ("snd", "'a * 'b -> 'b"),
        ] {
            let body = hmx::syntax::term(&mut checker.session, text)?;
            let variables =
                checker.session.variables_in(&[body]).into_iter().map(Term::from).collect();
            checker.names.bind(
                program.symbols[name],
                Meaning {
                    scheme: Some(Scheme::new(variables, Vec::new(), body).into()),
                    defined: None,
                },
            );
        }
        Ok(checker)
    }

    /// Binds what a declaration declares, and gives its scheme. `define` finds that of a `let`.
    pub(crate) fn declaration(
        &mut self,
        declaration: &'p Declaration,
        define: impl FnOnce(&mut Self, &'p Definition, &[String]) -> Checked<Rc<Scheme>>,
    ) -> Checked<Option<(&'p Name, Rc<Scheme>)>> {
        self.flexible.clear();
        self.rigid_names.clear();
        self.tainted = false;
        let (name, outcome, fallback) = match declaration {
            Declaration::Abbreviation { name, parameters, body } => {
                return self.types.define(&mut self.session, name, parameters, body).map(|()| None);
            }
            Declaration::Base { .. } | Declaration::Constructor { .. } => return Ok(None),
            Declaration::Val { name, scheme } => {
                (name, self.declared(scheme).map(|declared| declared.scheme), None)
            }
            Declaration::Let { definition, variables } => {
                let snapshot = self.session.snapshot();
                let outcome = define(self, definition, variables);
                self.session.rollback(snapshot)?;
                self.flexible.clear();
                // If only its value is at fault, uses still see the scheme that was declared.
                let annotation = definition
                    .annotation
                    .as_deref()
                    .filter(|_| outcome.is_err() && self.simple.is_none());
                (
                    &definition.name,
                    outcome,
                    annotation.and_then(|scheme| self.declared(scheme).ok()),
                )
            }
        };
        let scheme = outcome.as_ref().ok().cloned().or(fallback.map(|declared| declared.scheme));
        self.names.bind(name.symbol, Meaning { scheme, defined: Some(name.span.clone()) });
        outcome.map(|scheme| Some((name, scheme)))
    }

    fn top_level(
        &mut self,
        definition: &'p Definition,
        variables: &[String],
    ) -> Checked<Rc<Scheme>> {
        let scheme = self.definition(definition, variables)?;
        self.verify(definition)?;
        Ok(scheme)
    }

    /// Checks the constraints of a top-level definition.
    pub(crate) fn verify(&mut self, definition: &Definition) -> Checked<()> {
        let verdict = self
            .session
            .check()
            .map_err(|error| self.program.refuse(error.message(), definition.name.span.clone()))?;
        match verdict {
            Verdict::Sat if self.tainted => Err(Untyped::FollowOn),
            Verdict::Sat => Ok(()),
            Verdict::Unsat(conflict) => {
                let mut complaint = self.explain(&conflict, definition);
                let mut blamer = match self.blamer.take() {
                    Some(blamer) => blamer,
                    None => Blamer::new(self, &self.options)?.into(),
                };
                complaint.suspects = blamer.suspects(definition, &complaint.span);
                self.blamer = Some(blamer);
                Err(complaint.into())
            }
            Verdict::Unknown(unknown) => Err(unknown.into()),
        }
    }

    /// The scheme of a `let`. The `flexible` type variables get their place just inside it.
    pub(crate) fn definition(
        &mut self,
        definition: &'p Definition,
        flexible: &[String],
    ) -> Checked<Rc<Scheme>> {
        let declared = definition
            .annotation
            .as_deref()
            .map(|written| Ok::<_, Untyped>((written, self.declared(written)?)))
            .transpose()?;
        let level = self.session.enter();
        let start = self.recorder.as_mut().map(|recorder| recorder.start(&self.session));
        let outer = self.rigid.len();
        // `inside` is what the name means in its own value, and `required` what that must be below.
        let (inside, required) = match &declared {
            Some((_, declared)) => (Some(declared.scheme.clone()), Some(self.skolemise(declared)?)),
            None if definition.recursive => {
                let itself = self.session.var();
                (Some(Scheme::monomorphic(itself).into()), Some(itself))
            }
            None => (None, None),
        };
        for name in flexible {
            self.flexible.entry(name.clone()).or_insert_with(|| (self.session.var(), false));
        }
        let found = match inside.filter(|_| definition.recursive) {
            Some(scheme) => self.with(&definition.name, scheme, definition.value),
            None => self.infer(definition.value),
        };
        self.rigid.truncate(outer);
        let found = found?;
        if let Some(required) = required {
            let user = declared
                .as_ref()
                .map_or((Role::Recursion, definition.name.span.clone()), |(written, _)| {
                    (Role::Annotation, written.span.clone())
                });
            self.require(definition.value, found, required, user);
        }
        match declared {
            Some((_, declared)) => Ok(self.session.leave(level).map(|()| declared.scheme)?),
            None if self.simple.is_some() => Ok(Scheme::monomorphic(found).into()),
            None => {
                if let Some((recorder, start)) = self.recorder.as_mut().zip(start) {
                    recorder.define(&self.session, start, &definition.name, found);
                }
                Ok(self.session.generalise(level, found)?.into())
            }
        }
    }

    fn with(&mut self, name: &Name, scheme: Rc<Scheme>, body: ExprId) -> Checked<Term> {
        self.names
            .bind(name.symbol, Meaning { scheme: Some(scheme), defined: Some(name.span.clone()) });
        let found = self.infer(body);
        self.names.unbind(name.symbol);
        found
    }

    /// Adds `found <: required`, where `found` is the type of `value`.
    fn require(&mut self, value: ExprId, found: Term, required: Term, user: (Role, Span)) {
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
    fn defined_at(&self, expr: ExprId) -> Option<Span> {
        let Expr::Name(symbol) = self.program[expr] else { return None };
        self.names.get(symbol)?.defined.clone()
    }

    /// Infers the type of `value`, and requires it to be below `required`.
    fn flow(&mut self, value: ExprId, required: Term, user: (Role, Span)) -> Checked<()> {
        self.infer(value).map(|found| self.require(value, found, required, user))
    }

    fn infer(&mut self, expr: ExprId) -> Checked<Term> {
        self.meter.hold(
            self.session.memory().saturating_sub(self.program.source.len() * 64),
            "the types",
        )?;
        let found = deep(|| self.infer_and_record(expr))?;
        if let Some(types) = &mut self.simple {
            types[expr.0] = found;
        }
        Ok(found)
    }

    fn infer_by_rule(&mut self, expr: ExprId) -> Checked<Term> {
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
        let meaning = self.names.get(symbol).ok_or_else(|| {
            Complaint::new(self.names.unbound(self.program, symbol), span.clone())
        })?;
        let Some(scheme) = meaning.scheme.clone() else {
            // A failed definition fits anywhere, so that other errors can still be found.
            self.tainted = true;
            return Ok(self.session.var());
        };
        let origin =
            (!scheme.constraints().is_empty()).then(|| self.site(expr, (Role::Scheme, span)));
        Ok(self.session.instantiate(&scheme, origin.as_ref()))
    }
}
