//! Reading the files that the command line names.

use std::io;
use std::path::Path;
use std::sync::Arc;

use hmx::json::requests::{read_file, read_limited, variable_name};
use hmx::{Error, ErrorKind, Problem, Term};

use crate::args::{Overrides, Prefer};
use crate::output::Failure;
use crate::source::Source;

impl Source {
    pub(crate) fn read(path: &Path) -> Result<Source, Failure> {
        let name = if is_stdin(path) { "<stdin>".into() } else { path.display().to_string() };
        let source = Source { name, text: Arc::default() };
        let bytes = bytes(path).map_err(|error| Failure::usage(unreadable(path, &error)))?;
        let text = hmx::decode(bytes).map_err(|error| source.failure(error))?;
        Ok(Source { text: text.into(), ..source })
    }

    pub(crate) fn failure(&self, error: Error) -> Failure {
        Failure::Input(error, Some(self.clone()))
    }

    /// A failure from solving the problem that was read from here.
    pub(crate) fn problem_failure(&self, error: Error) -> Failure {
        self.failure(hmx::json::locate(&self.text, error))
    }

    pub(crate) fn problem(&self, overrides: &Overrides) -> Result<Problem, Failure> {
        let mut problem =
            hmx::json::read_problem(&self.text).map_err(|error| self.failure(error))?;
        problem.backend = overrides.backend.clone().or(problem.backend);
        problem.prefer = match overrides.prefer {
            Some(Prefer::Least) => hmx::Prefer::Least,
            Some(Prefer::Greatest) => hmx::Prefer::Greatest,
            None => problem.prefer,
        };
        Ok(problem)
    }
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

fn bytes(path: &Path) -> io::Result<Vec<u8>> {
    if is_stdin(path) { read_limited(io::stdin(), 0) } else { read_file(path) }
}

fn unreadable(path: &Path, error: &io::Error) -> String {
    let why = match error.kind() {
        io::ErrorKind::NotFound => match similar_name(path) {
            Some(hint) => format!("there is no such file; did you mean {hint}?"),
            None => {
                "there is no such file; check the path, or give `-` to read standard input".into()
            }
        },
        io::ErrorKind::IsADirectory => "it is a folder; name the files in it".into(),
        _ => error.to_string(),
    };
    format!("cannot read {}: {why}", path.display())
}

/// A file beside `path`, or a command, that it may be a misspelling of.
fn similar_name(path: &Path) -> Option<String> {
    let folder = path.parent()?;
    let entries = std::fs::read_dir(Path::new(".").join(folder)).ok()?;
    let mut names: Vec<String> = entries
        .take(10_000)
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
        .collect();
    names.sort();
    let commands = ["check", "order", "graph", "infer", "serve", "schema", "completions"]
        .into_iter()
        .filter(|_| folder.as_os_str().is_empty());
    let hint = hmx::syntax::nearest(
        path.file_name()?.to_str()?,
        names.iter().map(String::as_str).chain(commands),
    )?;
    Some(folder.join(hint).display().to_string())
}

/// The variable that an option names, with or without its quote.
pub(crate) fn variable(problem: &Problem, written: &str) -> Result<Term, Error> {
    let name = variable_name(written);
    problem.find_var(&name).ok_or_else(|| {
        let hint =
            hmx::syntax::nearest(&name, problem.variables().filter_map(|var| problem.name(var)))
                .filter(|_| name.len() > 1);
        let hint = hint.map_or(String::new(), |hint| format!("; did you mean '{hint}?"));
        Error::new(ErrorKind::Invalid, format!("the problem has no variable '{name}{hint}"))
    })
}
