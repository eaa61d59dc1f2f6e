//! Reading an answer, in order to check it.

use super::entries;
use super::problem::named_entries;
use super::scan::{Read, Scanner};
use super::sections::Sections;
use crate::syntax::build::Builder;
use crate::syntax::code::Code;
use crate::syntax::{DefaultScope, Fault, Scope};
use crate::{Error, ErrorKind, Model, Problem, Term, Terms};

/// What an answer file claims about a problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Claim {
    /// That this is a solution.
    Sat(Model),
    /// That some constraints cannot hold together.
    #[non_exhaustive]
    Unsat {
        /// Their indices.
        core: Vec<usize>,
        /// Whether it also claims that none can be left out.
        minimal: bool,
    },
    /// Something that does not fit the problem, such as a value for a variable that it lacks.
    Mismatch(Error),
}

/// A model may mention only what the problem has.
struct Existing;

impl Scope for Existing {
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        terms.find_var(name).ok_or_else(|| {
            Error::new(ErrorKind::Invalid, format!("the problem has no variable '{name}"))
        })
    }

    fn named(
        &mut self,
        terms: &mut Terms,
        name: &str,
        arguments: Option<&[Term]>,
    ) -> Result<Term, Error> {
        match terms.theory().order().find(name) {
            None if arguments.is_none() => {
                Err(Error::new(ErrorKind::Invalid, format!("the problem has no base type {name}")))
            }
            _ => DefaultScope.named(terms, name, arguments),
        }
    }
}

/// Reads an answer to `problem`, whose terms the model's values become. The back end that the
/// answer names is ignored: the problem alone decides which values there are.
///
/// # Errors
/// If the text is no answer, or one that claims nothing.
pub fn read_answer(text: &str, problem: &mut Problem) -> Result<Claim, Error> {
    crate::text::check_size(text.len())?;
    read(text, problem).map_err(|fault| fault.locate(text))
}

fn read(text: &str, problem: &mut Problem) -> Read<Claim> {
    let sections = Sections::find(text, "an answer, as `solve --json` writes it")?;
    let require = |name: &str| {
        sections.get(name).ok_or_else(|| {
            Fault::new(ErrorKind::Syntax, format!("an answer needs the key \"{name}\""), 0..1)
        })
    };
    let status = require("status")?.string("a status")?;
    let claim = match status.keyword("status", &["sat", "unsat", "unknown", "error"])? {
        "sat" => read_model(require("model")?, &sections, problem).map(Claim::Sat),
        "unsat" => {
            let minimal = sections
                .get("minimal")
                .map(|mut value| value.parsed("true or false"))
                .transpose()?;
            read_core(require("core")?, problem)
                .map(|core| Claim::Unsat { core, minimal: minimal.unwrap_or(false) })
        }
        other => {
            return Err(status.fault(format!(
                "an answer with the status \"{other}\" claims nothing that can be checked"
            )));
        }
    };
    claim.or_else(|fault| {
        if fault.error.kind() == ErrorKind::Invalid {
            Ok(Claim::Mismatch(fault.locate(text)))
        } else {
            Err(fault)
        }
    })
}

fn read_core(mut scanner: Scanner<'_>, problem: &Problem) -> Read<Vec<usize>> {
    let mut core: Vec<usize> = Vec::new();
    scanner.array("an array of indices", |scanner| {
        let (at, index) = (scanner.at, scanner.parsed("a constraint's index")?);
        let fault = |message: String| Err(Fault::new(ErrorKind::Invalid, message, at..scanner.at));
        match core.last() {
            _ if index >= problem.constraints().len() => {
                return fault(format!("the problem has no constraint {index}"));
            }
            Some(&last) if last >= index => {
                return fault("the indices of a core must ascend".into());
            }
            _ => core.push(index),
        }
        Ok(())
    })?;
    Ok(core)
}

fn read_model(values: Scanner<'_>, sections: &Sections<'_>, problem: &mut Problem) -> Read<Model> {
    let (mut model, mut builder) = (Model::default(), Builder::default());
    let value = |scanner: &mut Scanner<'_>, builder: &mut Builder, terms: &mut Terms| {
        let mut code = Code::default();
        entries::term(scanner, &mut code, 0)?;
        builder.term(&code, terms, &mut Existing)
    };
    if let Some(shared) = sections.get("shared") {
        builder.begin_shared();
        named_entries(shared, "an object of terms", |scanner, name| {
            let term = value(scanner, &mut builder, problem)?;
            builder.define_shared(problem, &name.value, term);
            Ok(())
        })?;
        let span = sections.key_span("shared").unwrap_or(0..1);
        builder.end_shared(problem).map_err(|error| Fault { error, span })?;
    }
    named_entries(values, "an object of terms", |scanner, name| {
        let mut code = Code::default();
        entries::parse_inside(scanner.text, name, &mut code, |parser| parser.whole_term())?;
        let variable = builder.term(&code, problem, &mut Existing)?;
        let var = variable.as_var().filter(|_| problem.is_unknown(variable));
        let var = var.ok_or_else(|| {
            name.fault(format!("{} is not an existential variable of the problem", name.value))
        })?;
        value(scanner, &mut builder, problem).map(|term| model.set(var, term))
    })?;
    if let Some(witnesses) = sections.get("witnesses") {
        named_entries(witnesses, "an object of terms", |scanner, index| {
            let witness = index
                .value
                .parse()
                .ok()
                .and_then(|index: usize| problem.constraints().get(index)?.witness()?.as_var());
            let var = witness.ok_or_else(|| {
                index.fault(format!("constraint {} is neither joinable nor meetable", index.value))
            })?;
            value(scanner, &mut builder, problem).map(|term| model.set(var, term))
        })?;
    }
    if let Some(mut result) = sections.get("result") {
        model.result = Some(value(&mut result, &mut builder, problem)?);
    }
    if let Some(mut best) = sections.get("best") {
        model.best = Some(best.parsed("true or false")?);
    }
    Ok(model)
}
