//! ML with subtyping and let-polymorphism: HM(X) over a [`Session`].
//!
//! Walking an expression gives its type and adds constraints. Each top-level declaration is
//! checked once, generalised, and then rolled back: its scheme is all that later ones need.

mod alone;
mod explain;
mod hover;
mod rules;
mod schemes;
mod simple;
mod suspects;

use std::rc::Rc;

use hmx::backend::Meter;
use hmx::{Error, Level, Scheme, Session, Term, Terms, Theory, Var, Verdict};
use rustc_hash::FxHashMap;

use crate::ast::{Declaration, Definition, Environment, Name, Program, Span};
use crate::outcome::{Checked, Complaint, Inference, Untyped, check_each};
use crate::types::{Types, theory};
use crate::{Options, System};
use alone::Alone;
pub(crate) use alone::{Context, Fault, Outcome, Outside};
use explain::Role;
use hover::Probe;
pub(crate) use schemes::has_base_bound;
pub(crate) use simple::SimpleTypes;
use suspects::{Blamer, Recorder};

/// The names that need no declaration, and their types.
const BUILT_IN: [(&str, &str); 5] = [
    ("not", "Bool -> Bool"),
    ("succ", "Int -> Int"),
    ("add", "Int -> Int -> Int"),
    ("fst", "'a * 'b -> 'a"),
    ("snd", "'a * 'b -> 'b"),
];

pub(crate) fn check(program: &Program<'_>, options: &Options) -> Result<Inference, Error> {
    let mut checker = Checker::new(program, theory(program, options)?, options)?;
    check_each(program, |declaration, _| {
        let Some((name, scheme)) = checker.declaration(declaration, Checker::top_level)? else {
            return Ok(None);
        };
        let defines = matches!(declaration, Declaration::Let { .. });
        Ok(if defines { Some(checker.binding(program.text(name), &scheme)?) } else { None })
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
    /// Its ambiguous uses of traits. They count only if nothing else is wrong, which could be the cause.
    ambiguities: Vec<Complaint>,
    /// For simple types, where no `let` generalises: the type of each expression.
    pub(crate) simple: Option<Vec<Term>>,
    options: Options,
    /// The second checker, once there has been a conflict.
    blamer: Option<Box<Blamer<'p>>>,
    /// Only the second checker has one.
    recorder: Option<Recorder>,
    /// Only for a declaration that is checked apart from the rest of its program.
    alone: Option<Alone<'p>>,
    /// Only while the type at some place is looked for.
    probe: Option<Probe>,
}

/// A session for a program. `has_base_bound` is as [`has_base_bound`] says of all of it.
fn open_session(theory: Theory, has_base_bound: bool, options: &Options) -> Result<Session, Error> {
    let mut session =
        hmx::solver().with_budget(options.budget.clone()).session(theory, "finite")?;
    if !has_base_bound {
        session.seal_bases();
    }
    Ok(session)
}

fn built_in(terms: &mut Terms, ty: &str) -> Result<Scheme, Error> {
    let body = hmx::syntax::term(terms, ty)?;
    let variables = terms.variables_in(&[body]).into_iter().map(Term::from).collect();
    Ok(Scheme::new(variables, Vec::new(), body))
}

impl<'p> Checker<'p> {
    pub(crate) fn new(
        program: &'p Program<'p>,
        theory: Theory,
        options: &Options,
    ) -> Result<Self, Error> {
        let session = open_session(theory, has_base_bound(program), options)?;
        let types = Types::new(program, options.system);
        let mut checker = Checker::over(program, session, types, options)?;
        for (name, ty) in BUILT_IN {
            let scheme = Some(built_in(&mut checker.session, ty)?.into());
            checker.names.bind(program.symbols[name], Meaning { scheme, defined: None });
        }
        Ok(checker)
    }

    /// A checker that knows no name yet.
    fn over(
        program: &'p Program<'p>,
        mut session: Session,
        types: Types<'p>,
        options: &Options,
    ) -> Result<Self, Error> {
        let (int, boolean) = (session.base("Int")?, session.base("Bool")?);
        Ok(Checker {
            program,
            session,
            types,
            meter: options.budget.start(),
            int,
            boolean,
            names: Environment::new(program),
            rigid: Vec::new(),
            rigid_names: FxHashMap::default(),
            flexible: FxHashMap::default(),
            tainted: false,
            ambiguities: Vec::new(),
            simple: (options.system == System::Strictness)
                .then(|| vec![int; program.expressions.len()]),
            options: options.clone(),
            blamer: None,
            recorder: None,
            alone: None,
            probe: None,
        })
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
        self.ambiguities.clear();
        let (name, outcome, fallback) = match declaration {
            Declaration::Abbreviation { name, parameters, body } => {
                return self.types.define(&mut self.session, name, parameters, body).map(|()| None);
            }
            Declaration::Base { .. }
            | Declaration::Constructor { .. }
            | Declaration::Trait { .. }
            | Declaration::Instance { .. } => return Ok(None),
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
            Verdict::Sat => self.ambiguities.drain(..).next().map_or(Ok(()), |it| Err(it.into())),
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
        let (outer, probed_before) = (self.rigid.len(), self.has_probed());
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
        let has_probe = self.has_probed() && !probed_before;
        match declared {
            Some((_, declared)) => {
                let nothing = self.session.tuple(&[]);
                self.generalise(level, nothing, has_probe).map(|_| declared.scheme)
            }
            None if self.simple.is_some() => Ok(Scheme::monomorphic(found).into()),
            None => {
                if let Some((recorder, start)) = self.recorder.as_mut().zip(start) {
                    recorder.define(&self.session, start, &definition.name, found);
                }
                Ok(self.generalise(level, found, has_probe)?.into())
            }
        }
    }

    /// Ends a level. `has_probe` says whether the place that is asked about lies in it.
    fn generalise(&mut self, level: Level, body: Term, has_probe: bool) -> Checked<Scheme> {
        let scheme = match has_probe {
            true => self.generalise_probed(level, body)?,
            false => self.session.generalise(level, body)?,
        };
        self.ambiguities.extend(self.explain_ambiguity(scheme.ambiguous()));
        Ok(scheme)
    }
}
