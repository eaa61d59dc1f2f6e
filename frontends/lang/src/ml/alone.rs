//! Checking one `let` or `val` apart from the rest of its program, as an editor does.
//!
//! One session holds the program's types and traits, and nothing else for long. A check takes a
//! snapshot, imports the schemes that it uses, exports its own, and forgets all that it made.

use std::rc::Rc;

use hmx::json::ExportedScheme;
use hmx::{Error, Scheme, Session};

use super::hover::Probe;
use super::{BUILT_IN, Checker, Meaning, built_in, open_session};
use crate::Options;
use crate::ast::{Declaration, Definition, Program, Span, Symbol};
use crate::outcome::{Checked, Complaint, Untyped};
use crate::types::{Types, Vocabulary, theory};

/// What the earlier declarations make of a name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Outside {
    #[default]
    Unbound,
    /// Its declaration has no type.
    Failed,
    Typed(Rc<ExportedScheme>),
}

/// An error in a declaration. Its places count from the start of that declaration.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Complaint(Complaint),
    /// A name with no meaning, and no likeness to one that this declaration knows.
    Unbound(String, Span),
}

impl Fault {
    /// An error without a place of its own gets this one.
    pub(crate) fn of_error(error: &Error, place: Span) -> Self {
        let span = error.location().map_or(place, |location| location.span.clone());
        Fault::Complaint(Complaint::new(error.message(), span))
    }

    fn of(untyped: Untyped, place: Span) -> Option<Self> {
        match untyped {
            Untyped::IllTyped(complaint) => Some(Fault::Complaint(*complaint)),
            Untyped::FollowOn => None,
            Untyped::Refused(error) => Some(Fault::of_error(&error, place)),
            Untyped::Unknown(unknown) => {
                let message = format!("this could not be checked: {}", unknown.message);
                Some(Fault::Complaint(Complaint::new(message, place)))
            }
        }
    }
}

/// What a check finds. It depends only on the declaration, its [`Context`], and the meanings in `uses`.
#[derive(Debug, Default)]
pub(crate) struct Outcome {
    /// What later declarations see.
    pub(crate) meaning: Outside,
    /// Whether that is written in the declaration, and so holds whatever becomes of its value.
    pub(crate) is_declared: bool,
    pub(crate) faults: Vec<Fault>,
    /// Each name that it takes from earlier declarations, and what that meant.
    pub(crate) uses: Vec<(Box<str>, Outside)>,
}

/// What a checker needs and collects when it has only one declaration.
pub(super) struct Alone<'p> {
    outside: &'p dyn Fn(&str) -> Outside,
    uses: Vec<(Box<str>, Outside)>,
    faults: Vec<Fault>,
}

/// The types and traits of a program.
pub(crate) struct Context {
    session: Session,
    vocabulary: Rc<Vocabulary>,
    options: Options,
}

impl Context {
    /// `program` has no `let` and no `val`. Also gives the errors in its abbreviations, each with the
    /// number of its declaration.
    pub(crate) fn new(
        program: &Program<'_>,
        has_base_bound: bool,
        options: &Options,
    ) -> Result<(Self, Vec<(usize, Fault)>), Error> {
        let mut session = open_session(theory(program, options)?, has_base_bound, options)?;
        let (mut types, mut faults) = (Types::new(program, options.system), Vec::new());
        for (number, declaration) in program.declarations.iter().enumerate() {
            if let Declaration::Abbreviation { name, parameters, body } = declaration
                && let Err(untyped) = types.define(&mut session, name, parameters, body)
            {
                faults.extend(Fault::of(untyped, name.span.clone()).map(|it| (number, it)));
            }
        }
        Ok((Context { session, vocabulary: types.vocabulary, options: options.clone() }, faults))
    }

    /// The bytes that the session's terms take.
    pub(crate) fn memory(&self) -> usize {
        self.session.memory()
    }

    /// Checks the one declaration of `program`, which follows so many abbreviations.
    pub(crate) fn check(
        self,
        program: &Program<'_>,
        abbreviations: usize,
        outside: &dyn Fn(&str) -> Outside,
    ) -> Result<(Self, Outcome), Error> {
        self.lend(program, abbreviations, outside, |checker| checker.outcome())
    }

    /// The name or expression at a byte of that declaration, and its type for people.
    pub(crate) fn type_at(
        self,
        program: &Program<'_>,
        abbreviations: usize,
        outside: &dyn Fn(&str) -> Outside,
        offset: usize,
    ) -> Result<(Self, Option<(Span, String)>), Error> {
        self.lend(program, abbreviations, outside, |checker| {
            checker.probe = Some(Probe::at(offset));
            checker.probed_type()
        })
    }

    /// Lends the session to a checker, and frees whatever that makes in it.
    fn lend<T>(
        self,
        program: &Program<'_>,
        abbreviations: usize,
        outside: &dyn Fn(&str) -> Outside,
        work: impl FnOnce(&mut Checker<'_>) -> T,
    ) -> Result<(Self, T), Error> {
        let Context { mut session, vocabulary, options } = self;
        session.set_budget(options.budget.start().remaining());
        let snapshot = session.snapshot();
        let types = Types::within(program, options.system, vocabulary.clone(), abbreviations);
        let mut checker = Checker::over(program, session, types, &options)?;
        checker.alone = Some(Alone { outside, uses: Vec::new(), faults: Vec::new() });
        let result = work(&mut checker);
        let mut session = checker.session;
        session.forget(snapshot)?;
        Ok((Context { session, vocabulary, options }, result))
    }
}

impl<'p> Checker<'p> {
    fn outcome(&mut self) -> Outcome {
        let Some((name, is_declared, scheme)) = self.only_declaration() else {
            return Outcome::default();
        };
        let meaning = match scheme.map(|scheme| ExportedScheme::new(&self.session, &scheme)) {
            None => Outside::Failed,
            Some(Ok(exported)) => Outside::Typed(exported.into()),
            Some(Err(error)) => {
                self.note(Fault::of_error(&error, name));
                Outside::Failed
            }
        };
        let (uses, faults) = self.alone.take().map(|it| (it.uses, it.faults)).unwrap_or_default();
        Outcome { meaning, is_declared, faults, uses }
    }

    /// Checks the program's one declaration, and notes its faults. Gives the place of its name,
    /// whether its scheme is written, and the scheme that later ones see.
    pub(super) fn only_declaration(&mut self) -> Option<(Span, bool, Option<Rc<Scheme>>)> {
        let declaration = self.program.declarations.first()?;
        let (name, is_declared) = match declaration {
            Declaration::Val { name, .. } => (name, true),
            Declaration::Let { definition, .. } => {
                (&definition.name, definition.annotation.is_some())
            }
            _ => return None,
        };
        if let Err(untyped) = self.declaration(declaration, Self::with_every_conflict)
            && let Some(fault) = Fault::of(untyped, name.span.clone())
        {
            self.note(fault);
        }
        let scheme = self.names.get(name.symbol).and_then(|meaning| meaning.scheme.clone());
        Some((name.span.clone(), is_declared, scheme))
    }

    fn with_every_conflict(
        &mut self,
        definition: &'p Definition,
        variables: &[String],
    ) -> Checked<Rc<Scheme>> {
        let scheme = self.definition(definition, variables)?;
        let findings = self.session.diagnose()?;
        for blamed in &findings.conflicts {
            self.note(Fault::Complaint(self.explain(&blamed.conflict, definition)));
        }
        match findings.stopped {
            Some(unknown) => Err(unknown.into()),
            None if self.tainted || !findings.conflicts.is_empty() => Err(Untyped::FollowOn),
            None if self.ambiguities.is_empty() => Ok(scheme),
            None => {
                for complaint in std::mem::take(&mut self.ambiguities) {
                    self.note(Fault::Complaint(complaint));
                }
                Err(Untyped::FollowOn)
            }
        }
    }

    fn note(&mut self, fault: Fault) {
        if let Some(alone) = &mut self.alone {
            alone.faults.push(fault);
        }
    }

    /// The scheme of a name that this declaration does not bind. It is `None` if that has failed or is
    /// unbound, and checking goes on.
    pub(super) fn look_outside(
        &mut self,
        symbol: Symbol,
        span: Span,
    ) -> Checked<Option<Rc<Scheme>>> {
        let (program, Some(alone)) = (self.program, &mut self.alone) else { return Ok(None) };
        let name = program.names[symbol.0].as_str();
        let meaning = (alone.outside)(name);
        alone.uses.push((name.into(), meaning.clone()));
        let scheme = match (meaning, BUILT_IN.iter().find(|it| it.0 == name)) {
            (Outside::Typed(exported), _) => Some(exported.import(&mut self.session)),
            (Outside::Failed, _) => None,
            (Outside::Unbound, Some((_, ty))) => Some(built_in(&mut self.session, ty)),
            (Outside::Unbound, None) => {
                alone.faults.push(match self.names.nearest(program, symbol) {
                    Some(_) => {
                        Fault::Complaint(Complaint::new(self.names.unbound(program, symbol), span))
                    }
                    None => Fault::Unbound(name.into(), span),
                });
                return Ok(None);
            }
        };
        let scheme = scheme.transpose().map_err(|error| Complaint::new(error.message(), span))?;
        let scheme = scheme.map(Rc::new);
        self.names.bind(symbol, Meaning { scheme: scheme.clone(), defined: None });
        Ok(scheme)
    }
}
