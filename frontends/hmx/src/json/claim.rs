//! Reading an answer, in order to check it.

mod evidence;

use std::sync::Arc;

use super::entries;
use super::scan::{Read, Scanner};
use super::sections::Sections;
use crate::syntax::build::Builder;
use crate::syntax::code::Code;
use crate::syntax::{DefaultScope, Fault, Scope};
use crate::{Error, ErrorKind, Model, Problem, Selection, Term, Terms, Var};
use evidence::read_evidence;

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
    /// That the problem has all of these conflicts, as `--keep-going` gives them.
    #[non_exhaustive]
    Conflicts {
        /// The conflicts.
        conflicts: Vec<Blame>,
        /// The core that the answer gives for itself.
        core: Vec<usize>,
        /// A solution of the constraints that are not blamed, unless the answer is incomplete.
        model: Option<Model>,
    },
}

/// One of the conflicts of a [`Claim`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Blame {
    /// The index of the constraint that was dropped for it.
    pub blame: usize,
    /// The indices of the constraints that cannot hold together.
    pub core: Vec<usize>,
    /// Whether it also claims that none can be left out.
    pub minimal: bool,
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
        "sat" => read_model(require("model")?, &sections, problem, &[]).map(Claim::Sat),
        "unsat" if sections.get("conflicts").is_some() => {
            read_conflicts(require("conflicts")?, require("core")?, &sections, problem)
        }
        "unsat" => {
            let minimal = sections.flag("minimal")?;
            read_indices(&mut require("core")?, problem)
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

fn read_conflicts(
    mut list: Scanner<'_>,
    mut core: Scanner<'_>,
    sections: &Sections<'_>,
    problem: &mut Problem,
) -> Read<Claim> {
    let mut conflicts = Vec::new();
    list.array("an array of conflicts", |scanner| {
        let (at, mut blame, mut core, mut minimal) = (scanner.at, None, None, false);
        scanner.object("a conflict", |scanner, key| match &*key.value.to_lowercase() {
            "blame" => scanner.parsed("a constraint's index").map(|index| blame = Some(index)),
            "core" => read_indices(scanner, problem).map(|indices| core = Some(indices)),
            "minimal" => scanner.parsed("true or false").map(|value| minimal = value),
            _ => scanner.skip(),
        })?;
        let message = "a conflict needs the keys \"blame\" and \"core\"";
        let missing = || Fault::new(ErrorKind::Syntax, message, at..at + 1);
        let (blame, core) = blame.zip(core).ok_or_else(missing)?;
        conflicts.push(Blame { blame, core, minimal });
        Ok(())
    })?;
    let mut blamed: Vec<usize> = conflicts.iter().map(|conflict| conflict.blame).collect();
    blamed.sort_unstable();
    let values = sections.get("model");
    let model = values.map(|values| read_model(values, sections, problem, &blamed)).transpose()?;
    Ok(Claim::Conflicts { conflicts, core: read_indices(&mut core, problem)?, model })
}

/// What an answer says of choices and wishes. Of `dropped`, those that are not `blamed` are wishes.
fn read_selection(sections: &Sections<'_>, problem: &Problem, blamed: &[usize]) -> Read<Selection> {
    let mut selection = Selection::default();
    if let Some(choices) = sections.get("choices") {
        choices.named_entries("an object of alternatives", |scanner, index| {
            let no_index = |_| index.fault(format!("{} is no constraint's index", index.value));
            let index = index.value.parse().map_err(no_index)?;
            selection.choices.push((index, scanner.parsed("an alternative's number")?));
            Ok(())
        })?;
        selection.choices.sort_unstable();
    }
    if let Some(mut dropped) = sections.get("dropped") {
        selection.dropped = read_indices(&mut dropped, problem)?;
    }
    if let Some(index) = blamed.iter().find(|&&index| !selection.drops(index)) {
        let message = format!("constraint {index} is blamed, but not dropped");
        let span = sections.key_span("dropped").unwrap_or(0..1);
        return Err(Fault::new(ErrorKind::Invalid, message, span));
    }
    selection.dropped.retain(|index| blamed.binary_search(index).is_err());
    if let Some(mut cost) = sections.get("cost") {
        selection.cost = cost.parsed("a whole number")?;
    }
    if let Some(mut optimal) = sections.get("optimal") {
        selection.optimal = optimal.parsed("true or false")?;
    }
    Ok(selection)
}

/// The variable behind a key of `witnesses`: `3`, or `3.1` for the second of a choice.
fn witness(problem: &Problem, model: &Model, key: &str) -> Option<Var> {
    let (index, number) = key.split_once('.').unwrap_or((key, "0"));
    let required = problem.required(index.parse().ok()?, model.selection.as_ref());
    required.iter().filter_map(|it| it.witness()).nth(number.parse().ok()?)?.as_var()
}

fn read_indices(scanner: &mut Scanner<'_>, problem: &Problem) -> Read<Vec<usize>> {
    let mut core: Vec<usize> = Vec::new();
    scanner.array("an array of indices", |scanner| {
        let (at, index) = (scanner.at, scanner.parsed("a constraint's index")?);
        let fault = |message: String| Err(Fault::new(ErrorKind::Invalid, message, at..scanner.at));
        match core.last() {
            _ if index >= problem.constraints().len() => {
                return fault(format!("the problem has no constraint {index}"));
            }
            Some(&last) if last >= index => {
                return fault("the indices must ascend".into());
            }
            _ => core.push(index),
        }
        Ok(())
    })?;
    Ok(core)
}

fn read_model(
    values: Scanner<'_>,
    sections: &Sections<'_>,
    problem: &mut Problem,
    blamed: &[usize],
) -> Read<Model> {
    let (mut model, mut builder) = (Model::default(), Builder::default());
    let selection = read_selection(sections, problem, blamed)?;
    model.selection = Some(selection).filter(|selection| *selection != Selection::default());
    let value = |scanner: &mut Scanner<'_>, builder: &mut Builder, terms: &mut Terms| {
        let mut code = Code::default();
        entries::term(scanner, &mut code, 0)?;
        builder.term(&code, terms, &mut Existing)
    };
    if let Some(shared) = sections.get("shared") {
        builder.begin_shared();
        shared.named_entries("an object of terms", |scanner, name| {
            let term = value(scanner, &mut builder, problem)?;
            builder.define_shared(problem, &name.value, term);
            Ok(())
        })?;
        let span = sections.key_span("shared").unwrap_or(0..1);
        builder.end_shared(problem).map_err(|error| Fault { error, span })?;
    }
    values.named_entries("an object of terms", |scanner, name| {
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
        witnesses.named_entries("an object of terms", |scanner, index| {
            let var = witness(problem, &model, &index.value).ok_or_else(|| {
                index.fault(format!("constraint {} is neither joinable nor meetable", index.value))
            })?;
            value(scanner, &mut builder, problem).map(|term| model.set(var, term))
        })?;
    }
    let (selection, reader) = (model.selection.as_ref(), (&mut builder, &mut Existing));
    model.evidence = read_evidence(sections, (problem, selection), blamed, reader)?.map(Arc::new);
    if let Some(mut result) = sections.get("result") {
        model.result = Some(value(&mut result, &mut builder, problem)?);
    }
    if let Some(mut best) = sections.get("best") {
        model.best = Some(best.parsed("true or false")?);
    }
    Ok(model)
}
