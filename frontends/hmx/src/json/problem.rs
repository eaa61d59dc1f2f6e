//! Reading a problem file.

use solver_core::util::Set;
use solver_core::util::parallel;

use super::scan::{Items, Read, Scanner};
use super::sections::Sections;
use super::theory::read_theory;
use super::theory::traits::read_givens;
use super::{constraints, entries};
use crate::syntax::build::{Batch, Builder, Item};
use crate::syntax::code::Code;
use crate::syntax::{Fault, Scope, skip_blanks_and_comments};
use crate::{Error, ErrorKind, Prefer, Problem, Subject, Term, Terms};

const KEYS: [&str; 21] = [
    "constraints",
    "version",
    "backend",
    "order",
    "top",
    "bot",
    "recursive",
    "arrow",
    "constructors",
    "inherits",
    "aliases",
    "sets",
    "interfaces",
    "final",
    "traits",
    "instances",
    "prefix",
    "given",
    "prefer",
    "result",
    "$schema",
];

/// How many entries are read ahead while the ones before them are built.
const BATCH: usize = 2048;

/// Reads a problem. See [`decode`](crate::decode) for the step from bytes to text.
///
/// # Errors
/// If the text is no problem. The error has a line and a column.
pub fn read_problem(text: &str) -> Result<Problem, Error> {
    crate::text::check_size(text.len())?;
    let _span = tracing::debug_span!("read", bytes = text.len()).entered();
    if let Some(problem) = read_in_one_pass(text) {
        return Ok(problem);
    }
    let what = "a problem, which is an object such as {\"constraints\": [\"Int <: 'a\"]}";
    match Sections::find(text, what).and_then(|sections| read(text, &sections)) {
        Ok((problem, _)) => Ok(problem),
        Err(fault) => Err(program_instead(text).unwrap_or(fault).locate(text)),
    }
}

/// Most files end with their constraints, and then need no first pass to find later keys.
/// `None` for any other file, and for any fault.
fn read_in_one_pass(text: &str) -> Option<Problem> {
    let tail = text.trim_end().strip_suffix('}')?.trim_end().strip_suffix(']')?.trim_end();
    // The other arrays are the prefix and declarations. A wrong guess here costs time and nothing else.
    let last = tail.strip_suffix(['"', '}'])?.rsplit('"').next()?;
    if tail.ends_with('"') && ["forall", "exists"].iter().any(|word| last.starts_with(word)) {
        return None;
    }
    let (problem, end) = read(text, &Sections::up_to(Some("constraints"), text, "").ok()?).ok()?;
    (text[end..].trim_matches([' ', '\n', '\r', '\t']) == "}").then_some(problem)
}

fn program_instead(text: &str) -> Option<Fault> {
    let start = skip_blanks_and_comments(text, 0).ok()?;
    let word = text[start..]
        .split(char::is_whitespace)
        .next()
        .filter(|word| ["let", "val", "base", "type"].contains(word))?;
    let message = "this is a program, and a problem in JSON was expected; to type a program, use `solve infer`";
    Some(Fault::new(ErrorKind::Syntax, message, start..start + word.len()))
}

/// Also gives the place where the constraints end.
fn read(text: &str, sections: &Sections<'_>) -> Read<(Problem, usize)> {
    // A newer version may have keys that this one does not know, so it is looked at first.
    if let Some(mut value) = sections.get("version") {
        let (at, version) = (value.at, value.literal("the number 1")?);
        if version.parse() != Ok(1.0) {
            return Err(Fault::new(
                ErrorKind::Unsupported,
                format!("the format has version 1, and this file has version {version}"),
                at..value.at,
            ));
        }
    }
    sections.check_keys(&KEYS)?;
    let missing = || Fault::new(ErrorKind::Invalid, "the key \"constraints\" is missing", 0..1);
    let constraints = sections.get("constraints").ok_or_else(missing)?;
    let mut problem = Problem::new(read_theory(sections)?);
    problem.expect_variables(text.len() / 8);
    problem.backend = sections
        .get("backend")
        .map(|mut value| value.string("a back end's name"))
        .transpose()?
        .map(|name| name.value.into());
    if sections.keyword("prefer", &["least", "greatest"])? == Some("greatest") {
        problem.prefer = Prefer::Greatest;
    }
    let mut places = Places { rest: None, in_prefix: true, placed_by_bounds: Set::default() };
    if let Some(prefix) = sections.get("prefix") {
        read_entries(
            prefix,
            "an array of quantifiers",
            entries::quantifier,
            &mut problem,
            &mut places,
        )?;
    }
    places.in_prefix = false;
    read_givens(sections, &mut problem, &mut places)?;
    let end = read_entries(
        constraints,
        "an array of constraints",
        constraints::entry,
        &mut problem,
        &mut places,
    )?;
    if let Some(mut value) = sections.get("result") {
        let mut code = Code::default();
        entries::term(&mut value, &mut code, 0)?;
        problem.result = Some(Builder::default().term(&code, &mut problem, &mut places)?);
    }
    let in_aliases = |error| Fault { error, span: sections.key_span("aliases").unwrap_or(0..1) };
    places.add_variables_of_aliases(&mut problem).map_err(in_aliases)?;
    problem.expand_aliases();
    Ok((problem, end))
}

/// Gives each variable its place in the prefix.
struct Places {
    /// The scope at `exists *`, once that has been read.
    rest: Option<u32>,
    in_prefix: bool,
    /// The variables that a bound took to be among the rest.
    placed_by_bounds: Set<Term>,
}

impl Scope for Places {
    #[inline]
    fn variable(&mut self, terms: &mut Terms, name: &str) -> Result<Term, Error> {
        match terms.find_var(name) {
            Some(variable) => Ok(variable),
            None if self.scope_of_unlisted(terms).is_some() => {
                let variable = terms.new_named_var(name, self.rest);
                if self.in_prefix {
                    self.placed_by_bounds.insert(variable);
                }
                Ok(variable)
            }
            None if self.in_prefix => Err(looks_ahead(name)),
            None => {
                let message = format!(
                    "'{name} has no place in the prefix; list it, or add \"exists *\" for all that are not listed"
                );
                Err(Error::new(ErrorKind::Invalid, message))
            }
        }
    }
}

fn looks_ahead(name: &str) -> Error {
    Error::new(
        ErrorKind::Invalid,
        format!("a bound may mention only variables to its left, and '{name} is not one"),
    )
}

impl Places {
    /// The scope of a variable that the prefix does not list, if there may be such.
    fn scope_of_unlisted(&self, terms: &Terms) -> Option<u32> {
        self.rest.or((!self.in_prefix && terms.universals().is_empty()).then_some(0))
    }

    /// A variable that an alias names is the problem's, even if no constraint uses that alias.
    fn add_variables_of_aliases(&mut self, terms: &mut Terms) -> Result<(), Error> {
        let Some(aliases) = terms.theory().aliases().cloned() else { return Ok(()) };
        let mut names = aliases.terms().unknowns().filter_map(|var| aliases.terms().name(var));
        names.try_for_each(|name| self.variable(terms, name).map(drop))
    }

    /// Adds what some code describes to the problem.
    fn build(&mut self, code: &Code, builder: &mut Builder, problem: &mut Problem) -> Read {
        let scope_of_new = self.scope_of_unlisted(problem).filter(|_| !self.in_prefix);
        builder.start_batch(code, problem, Batch { scope_of_new });
        loop {
            let item = builder.next(code, problem, self)?;
            builder.take_finished().for_each(|constraint| _ = problem.add(constraint));
            let Some(item) = item else { return Ok(()) };
            let (name, op, declared) = match item {
                Item::Constraint(constraint) => {
                    problem.add(constraint);
                    continue;
                }
                Item::Choice(choice) => {
                    problem.add_choice(choice);
                    continue;
                }
                Item::Weight(weight) => {
                    problem.set_weight(problem.constraints().len() - 1, weight);
                    continue;
                }
                Item::Trusted => {
                    problem.trust(problem.constraints().len() - 1);
                    continue;
                }
                Item::Origin(origin) => {
                    problem.set_origin(problem.constraints().len() - 1, origin.clone());
                    continue;
                }
                Item::ExistsRest(op)
                    if self.rest.replace(problem.universals().len() as u32).is_some() =>
                {
                    return Err(Fault::new(
                        ErrorKind::Invalid,
                        "\"exists *\" appears twice",
                        op.span(),
                    ));
                }
                Item::ExistsRest(_) => continue,
                Item::Exists(name, op) => (name, op, problem.named_var(name, None)),
                Item::Forall(name, bound, op) => (name, op, problem.named_forall(name, bound)),
            };
            declared.map_err(|error| {
                let early = problem
                    .find_var(name)
                    .is_some_and(|variable| self.placed_by_bounds.contains(&variable));
                Fault { error: if early { looks_ahead(name) } else { error }, span: op.span() }
            })?;
        }
    }
}

/// Reads an array of entries, and says where it ends. One thread reads a batch while another builds
/// the one before.
fn read_entries<'a>(
    mut scanner: Scanner<'a>,
    expected: &str,
    entry: impl Fn(&mut Scanner<'a>, &mut Code) -> Read + Sync,
    problem: &mut Problem,
    places: &mut Places,
) -> Read<usize> {
    let items = scanner.open(b'[', expected)?;
    // The reader's state travels by value. Beside the builder's, it would share its cache lines.
    let entry = &entry;
    let read_batch = move |(mut scanner, mut items): (Scanner<'a>, Items), mut code: Code| {
        code.clear();
        let more = fill(&mut code, &mut scanner, &mut items, entry);
        (more, (scanner, items), code)
    };
    let (mut more, mut place, mut current) = read_batch((scanner, items), Code::default());
    let (mut spare, mut builder) = (Code::default(), Builder::default());
    parallel::in_pool(matches!(more, Ok(true)), move || {
        while let Ok(true) = more {
            let (built, next);
            (built, (more, place, next)) = parallel::join(
                true,
                || places.build(&current, &mut builder, problem),
                || read_batch(place, spare),
            );
            built?;
            spare = std::mem::replace(&mut current, next);
        }
        places.build(&current, &mut builder, problem)?;
        more.map(|_| place.0.at)
    })
}

/// Reads a batch, and says whether more follow. After a fault, `code` has the entries before it.
fn fill<'a>(
    code: &mut Code,
    scanner: &mut Scanner<'a>,
    items: &mut Items,
    entry: impl Fn(&mut Scanner<'a>, &mut Code) -> Read,
) -> Read<bool> {
    for _ in 0..BATCH {
        let complete = code.ops.len();
        if !scanner.more(items)? {
            return Ok(false);
        }
        entry(scanner, code).inspect_err(|_| code.ops.truncate(complete))?;
    }
    Ok(true)
}

/// Gives an error from solving the line and column of its [`subject`](Error::subject) in the
/// text that the problem was read from.
pub fn locate(text: &str, error: Error) -> Error {
    let span = |subject: Subject| Sections::find(text, "").ok()?.span_of(subject);
    match error.subject().filter(|_| error.location().is_none()).and_then(span) {
        Some(span) => error.at(text, span),
        None => error,
    }
}
