//! Colored local type inference for F<: (Odersky, Zenger and Zenger, section 8).
//!
//! Each expression is visited once, with a *prototype*: a type in which `?` stands for what the
//! context does not know. The type that comes back matches the prototype.

mod calls;
mod elaborate;
mod functions;
mod proposals;
mod prototype;

use hmx::backend::Meter;
use hmx::local::Kernel;
use hmx::syntax::{Written, deep};
use hmx::{Direction, Error, Printer, Term, Var, View};
use rustc_hash::FxHashMap;

use crate::ast::{Declaration, Definition, Environment, Expr, ExprId, Name, Program, Span};
use crate::outcome::{Binding, Checked, Complaint, Inference, Untyped, check_each};
use crate::types::{Types, theory};
use crate::{Options, parse, spelling};
use proposals::Proposal;

pub(crate) fn check(program: &Program<'_>, options: &Options) -> Result<Inference, Error> {
    let (mut inference, proposals) = check_as_written(program, options)?;
    let count_errors = |source: &str| {
        let program = parse::program(source, options.system).ok()?;
        let (inference, _) = check_as_written(&program, options).ok()?;
        inference.unknown.is_none().then_some(inference.errors.len())
    };
    proposals::offer(&proposals, &mut inference, program.source, count_errors);
    Ok(inference)
}

fn check_as_written(
    program: &Program<'_>,
    options: &Options,
) -> Result<(Inference, Vec<Proposal>), Error> {
    let first_base = program.declarations.iter().find_map(|declaration| match declaration {
        Declaration::Base { name, .. } => Some(name.span.clone()),
        _ => None,
    });
    let theory = theory(program, options)?;
    // Making a kernel has no budget, and would otherwise be the first to ask this.
    if let Err(unknown) = theory.order().pair_without_join_within(&options.budget.start()) {
        return Ok((Inference { unknown: Some(unknown), ..Inference::default() }, Vec::new()));
    }
    let mut kernel = Kernel::new(theory)
        .map_err(|error| error.at(program.source, first_base.unwrap_or_default()))?;
    kernel.set_budget(&options.budget);
    let mut checker = Checker {
        program,
        options,
        int: kernel.base("Int")?,
        boolean: kernel.base("Bool")?,
        hole: kernel.named_var("?", None)?,
        kernel,
        types: Types::new(program, options.system),
        meter: options.budget.start(),
        names: Environment::new(program),
        type_names: Environment::new(program),
        spellings: FxHashMap::default(),
        spelt: FxHashMap::default(),
        edits: Vec::new(),
        elaborated_length: 0,
        proposals: Vec::new(),
    };
    let mut inference = check_each(program, |declaration, _| {
        let outcome = checker.declaration(declaration);
        checker.kernel.finished()?;
        outcome
    })?;
    let proposals = std::mem::take(&mut checker.proposals);
    if options.elaborate && inference.errors.is_empty() && inference.unknown.is_none() {
        inference.elaborated = Some(checker.elaborated());
    }
    Ok((inference, proposals))
}

struct Checker<'p> {
    program: &'p Program<'p>,
    options: &'p Options,
    kernel: Kernel,
    types: Types<'p>,
    meter: Meter,
    int: Term,
    boolean: Term,
    /// The `?` of prototypes: the only unknown that they have.
    hole: Term,
    /// `None` for a name whose definition has failed.
    names: Environment<Option<Term>>,
    type_names: Environment<Term>,
    /// How each type variable is printed. Those in scope together have different spellings.
    spellings: FxHashMap<Var, String>,
    spelt: FxHashMap<String, Var>,
    /// The changes to the source that make it fully annotated.
    edits: Vec<(Span, String)>,
    elaborated_length: usize,
    proposals: Vec<Proposal>,
}

impl<'p> Checker<'p> {
    fn declaration(&mut self, declaration: &'p Declaration) -> Checked<Option<Binding>> {
        match declaration {
            Declaration::Abbreviation { name, parameters, body } => {
                self.types.define(&mut self.kernel, name, parameters, body).map(|()| None)
            }
            Declaration::Base { .. }
            | Declaration::Constructor { .. }
            | Declaration::Trait { .. }
            | Declaration::Instance { .. } => Ok(None),
            Declaration::Val { name, scheme } => {
                let declared = self.written(&scheme.body);
                self.names.bind(name.symbol, declared.as_ref().ok().copied());
                declared.map(|_| None)
            }
            Declaration::Let { definition, .. } => {
                let found = self.definition(definition);
                let declared = || self.written(&definition.annotation.as_ref()?.body).ok();
                let usable = found.as_ref().ok().copied().or_else(declared);
                self.names.bind(definition.name.symbol, usable);
                self.binding(&definition.name, found?).map(Some)
            }
        }
    }

    fn binding(&mut self, name: &Name, ty: Term) -> Checked<Binding> {
        let short = self.types.abbreviate(&mut self.kernel, ty);
        let [exact, for_people] = [(ty, spelling::FOR_PROGRAMS), (short, spelling::FOR_PEOPLE)]
            .map(|(ty, largest)| spelling::printer(&self.kernel, &[ty], largest));
        let (ty, shared) = (spelling::whole(exact.term(ty))?, spelling::shared(&exact));
        let display = spelling::with_shared(for_people.term(short), &for_people);
        Ok(Binding {
            name: self.program.text(name).into(),
            ty,
            shared,
            display,
            ..Binding::default()
        })
    }

    fn written(&mut self, written: &Written) -> Checked<Term> {
        self.types.build(&mut self.kernel, written, |_, name| {
            self.type_names.get(*self.program.symbols.get(name)?).copied()
        })
    }

    /// Gives type variables their spellings.
    fn named<'a>(&self, mut printer: Printer<'a>, roots: &[Term]) -> Printer<'a> {
        for var in
            self.kernel.variables_in(roots).into_iter().filter(|&var| Term::from(var) != self.hole)
        {
            printer.rename(var, self.spellings.get(&var).map_or("_", String::as_str));
        }
        printer
    }

    /// A type or a prototype, for a message.
    fn show(&mut self, ty: Term) -> String {
        let ty = self.types.abbreviate(&mut self.kernel, ty);
        self.named(Printer::brief(&self.kernel), &[ty]).term(ty).replace("'`?`", "?")
    }

    fn definition(&mut self, definition: &Definition) -> Checked<Term> {
        let declared = definition
            .annotation
            .as_ref()
            .map(|scheme| self.annotation(&scheme.body))
            .transpose()?;
        match (declared, definition.recursive) {
            (Some(declared), true) => {
                self.with(&definition.name, declared, definition.value, declared)
            }
            (None, true) => {
                let name = self.program.text(&definition.name);
                let complaint = Complaint::new(
                    format!("the type of the recursive definition {name} cannot be inferred"),
                    definition.name.span.clone(),
                );
                Err(complaint.with_help(format!("annotate it: let rec {name} : TYPE = ...")).into())
            }
            (declared, false) => self.infer(definition.value, declared.unwrap_or(self.hole)),
        }
    }

    fn with(&mut self, name: &Name, ty: Term, body: ExprId, prototype: Term) -> Checked<Term> {
        self.names.bind(name.symbol, Some(ty));
        let found = self.infer(body, prototype);
        self.names.unbind(name.symbol);
        found
    }

    /// The type of an expression, which matches `prototype`.
    fn infer(&mut self, expr: ExprId, prototype: Term) -> Checked<Term> {
        self.meter.hold(
            self.kernel.memory().saturating_sub(self.program.source.len() * 64),
            "the types",
        )?;
        let found = deep(|| self.infer_by_rule(expr, prototype))?;
        self.fit(found, prototype, Direction::Up)
            .ok_or_else(|| self.mismatch(expr, found, prototype).into())
    }

    fn mismatch(&mut self, expr: ExprId, found: Term, prototype: Term) -> Complaint {
        let (found, expected) = (self.show(found), self.show(prototype));
        let complaint =
            Complaint::new(format!("expected {expected}, found {found}"), self.program.span(expr));
        Complaint { label: format!("this has type {found}"), ..complaint }
    }

    /// The prototype for a part of an expression whose own prototype says nothing about it.
    fn unconstrained(&self, prototype: Term) -> Term {
        if prototype == Term::TOP { Term::TOP } else { self.hole }
    }

    fn infer_by_rule(&mut self, expr: ExprId, prototype: Term) -> Checked<Term> {
        let program = self.program;
        match &program[expr] {
            Expr::Int => Ok(self.int),
            Expr::Bool => Ok(self.boolean),
            Expr::Name(symbol) => match self.names.get(*symbol) {
                Some(ty) => ty.ok_or(Untyped::FollowOn),
                None => {
                    Err(Complaint::new(self.names.unbound(program, *symbol), program.span(expr))
                        .into())
                }
            },
            Expr::Fun { type_parameters, parameters, header, body } => {
                self.function(type_parameters, parameters, header, *body, prototype)
            }
            Expr::Call { callee, type_arguments, brackets, arguments } => self.call(
                &calls::Call { expr, callee: *callee, brackets, arguments },
                type_arguments.as_deref(),
                prototype,
            ),
            Expr::Operator { compares, operands, .. } => {
                operands.iter().try_for_each(|&operand| self.infer(operand, self.int).map(drop))?;
                Ok(if *compares { self.boolean } else { self.int })
            }
            Expr::If { condition, branches: [first, second] } => {
                self.infer(*condition, self.boolean)?;
                let (first, second) =
                    (self.infer(*first, prototype)?, self.infer(*second, prototype)?);
                Ok(self.kernel.least_upper_bound(first, second))
            }
            Expr::Let(definition, body) => {
                let ty = self.definition(definition)?;
                self.with(&definition.name, ty, *body, prototype)
            }
            Expr::Record(fields) => {
                let dropped = if let View::Record(..) = self.kernel.view(prototype) {
                    self.hole
                } else {
                    self.unconstrained(prototype)
                };
                let field = |(label, value): &(Name, ExprId)| {
                    let label = self.kernel.label(program.text(label));
                    Ok((
                        label,
                        self.infer(*value, self.kernel.field(prototype, label).unwrap_or(dropped))?,
                    ))
                };
                let fields: Vec<_> = fields.iter().map(field).collect::<Checked<_>>()?;
                Ok(self.kernel.record(&fields)?)
            }
            Expr::Select(record, label) => {
                let label = self.kernel.label(program.text(label));
                let wanted = self.kernel.record(&[(label, prototype)])?;
                let record = self.infer(*record, wanted)?;
                Ok(self.kernel.field(record, label).unwrap_or(Term::BOT))
            }
            Expr::Tuple(items) => {
                let parts = match self.kernel.view(prototype) {
                    View::Tuple(parts) if parts.len() == items.len() => parts.to_vec(),
                    _ => vec![self.unconstrained(prototype); items.len()],
                };
                let items: Vec<Term> = items
                    .iter()
                    .zip(parts)
                    .map(|(&item, part)| self.infer(item, part))
                    .collect::<Checked<_>>()?;
                Ok(self.kernel.tuple(&items))
            }
            Expr::Tagged(..) | Expr::Cases(_) => unreachable!("the parser refuses variants in F<:"),
            Expr::Ascription(inner, written) => {
                let ascribed = self.annotation(written)?;
                self.infer(*inner, ascribed).map_err(|untyped| {
                    noted(untyped, "the expected type comes from here", written.span())
                })
            }
        }
    }
}

/// Adds a place to an error that has no other yet.
fn noted(mut untyped: Untyped, message: &str, span: Span) -> Untyped {
    if let Untyped::IllTyped(complaint) = &mut untyped
        && complaint.related.is_empty()
        && !complaint.label.is_empty()
    {
        complaint.related.push((message.into(), span));
    }
    untyped
}
