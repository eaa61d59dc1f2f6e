//! `solve infer PROGRAM`

use std::io::{self, Write};
use std::time::Instant;

use hmx::{Location, printable};
use hmx_lang::{Binding, Diagnostic, Inference, Options};
use serde::Serialize;

use crate::args::{Ambiguous, Common, Infer, System};
use crate::output::{COLOUR, Failure, Status, count, faint, json_line, remark};
use crate::progress::while_showing;
use crate::snippet::Message;
use crate::source::Source;

/// Deeper subexpressions are not indented further.
const DEEPEST_INDENT: usize = 40;

pub(crate) fn run(
    arguments: &Infer,
    common: &Common,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    let (start, options) = (Instant::now(), options(arguments, common)?);
    let source = Source::read(&arguments.program)?;
    let inference = while_showing("inferring", 1, |_| hmx_lang::infer(&source.text, &options))
        .map_err(|error| source.failure(error))?;
    let (status, word) = match (&inference.unknown, inference.errors.is_empty()) {
        (Some(_), _) => (Status::Unknown, "unknown"),
        (None, true) => (Status::Holds, "ok"),
        (None, false) => (Status::Fails, "ill-typed"),
    };
    if common.json {
        json_line(out, &Answer::new(word, &inference))?;
    } else {
        write_for_people(out, &inference, &source)?;
    }
    if common.stats {
        let (bindings, errors) =
            (count(inference.bindings.len(), "binding"), count(inference.errors.len(), "error"));
        remark(format_args!(
            "{}: {bindings}, {errors}; {:.1?}",
            printable(&source.name),
            start.elapsed()
        ));
    }
    Ok(status)
}

fn options(arguments: &Infer, common: &Common) -> Result<Options, Failure> {
    let by_extension = if arguments.program.extension().is_some_and(|extension| extension == "fsub")
    {
        System::Local
    } else {
        System::Finite
    };
    let system = arguments.system.unwrap_or(by_extension);
    let owners = [
        // The systems that have `Top` anyway have no quarrel with being given it.
        (arguments.top && system == System::Strictness, "--top", System::Finite),
        (!arguments.assume.is_empty(), "--assume", System::Strictness),
        (arguments.tree, "--tree", System::Strictness),
        (arguments.ambiguous == Ambiguous::Least, "--ambiguous", System::Local),
        (arguments.elaborate, "--elaborate", System::Local),
    ];
    if let Some((_, option, owner)) =
        owners.into_iter().find(|&(given, _, owner)| given && owner != system)
    {
        return Err(Failure::usage(format!(
            "{option} belongs to --system {}",
            format!("{owner:?}").to_lowercase()
        )));
    }
    if let Some((number, _)) =
        arguments.assume.iter().find(|&&(number, bit)| arguments.assume.contains(&(number, !bit)))
    {
        return Err(Failure::usage(format!("'b{number} is assumed to be both 0 and 1")));
    }
    let mut options = Options::new(match system {
        System::Finite => hmx_lang::System::Finite,
        System::Positive => hmx_lang::System::Positive,
        System::Strictness => hmx_lang::System::Strictness,
        System::Local => hmx_lang::System::Local,
    });
    options.top = arguments.top;
    options.tree = arguments.tree;
    options.elaborate = arguments.elaborate;
    options.least_if_ambiguous = arguments.ambiguous == Ambiguous::Least;
    options.budget = common.budget();
    options.assumptions.clone_from(&arguments.assume);
    Ok(options)
}

fn write_for_people(
    out: &mut impl Write,
    inference: &Inference,
    source: &Source,
) -> io::Result<()> {
    if let Some(program) = &inference.elaborated {
        let lines = program.lines().flat_map(|line| line.split('\r'));
        return lines.into_iter().try_for_each(|line| {
            writeln!(out, "{}", line.split('\t').map(printable).collect::<Vec<_>>().join("\t"))
        });
    }
    for binding in &inference.bindings {
        write!(out, "{} : ", printable(&binding.name))?;
        // Only the definitions of shared terms start lines of their own.
        writeln!(
            out,
            "{}",
            binding.display.split("\n  $").map(printable).collect::<Vec<_>>().join("\n  $")
        )?;
        for node in &binding.tree {
            let indent = 2 + 2 * node.depth.min(DEEPEST_INDENT);
            writeln!(
                out,
                "{:indent$}{} : {}",
                "",
                faint(printable(&node.text)),
                printable(&node.display)
            )?;
        }
    }
    for error in &inference.errors {
        let related = error.related.iter().map(|note| (&note.location, note.message.as_str()));
        let places: Vec<(&Location, &str)> =
            std::iter::once((&error.location, error.label.as_str())).chain(related).collect();
        writeln!(
            out,
            "{}",
            Message {
                title: &error.message,
                source: Some(source),
                places: &places,
                help: error.help.as_deref()
            }
            .render(*COLOUR)
        )?;
    }
    if let Some(unknown) = &inference.unknown {
        writeln!(out, "{}: {}", Status::Unknown.paint("unknown"), unknown.message)?;
    }
    Ok(())
}

#[derive(Serialize)]
struct Answer<'a> {
    status: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<Placed<'a>>,
    bindings: Vec<Typed<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    elaborated: Option<&'a str>,
}

#[derive(Serialize)]
struct Placed<'a> {
    message: String,
    line: usize,
    column: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    related: Option<Vec<Placed<'a>>>,
}

#[derive(Serialize)]
struct Typed<'a> {
    name: &'a str,
    r#type: &'a str,
    r#where: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    arrows: Option<&'a [String]>,
    #[serde(skip_serializing_if = "<[String]>::is_empty", serialize_with = "numbered")]
    shared: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tree: Vec<Node<'a>>,
}

#[derive(Serialize)]
struct Node<'a> {
    depth: usize,
    line: usize,
    column: usize,
    text: &'a str,
    annotated: &'a str,
    arrows: &'a [String],
}

fn numbered<S: serde::Serializer>(
    definitions: &[String],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(
        (1..)
            .zip(definitions)
            .map(|(number, definition): (usize, _)| (format!("${number}"), definition)),
    )
}

impl<'a> Answer<'a> {
    fn new(status: &'a str, inference: &'a Inference) -> Self {
        Answer {
            status,
            reason: inference.unknown.as_ref().map(|unknown| unknown.reason.to_string()),
            message: inference.unknown.as_ref().map(|unknown| unknown.message.as_str()),
            errors: inference.errors.iter().map(Placed::error).collect(),
            bindings: inference.bindings.iter().map(Typed::new).collect(),
            elaborated: inference.elaborated.as_deref(),
        }
    }
}

impl<'a> Placed<'a> {
    fn at(message: String, location: &Location) -> Self {
        Placed { message, line: location.line, column: location.column, help: None, related: None }
    }

    /// The message ends with the help, since many programs show nothing but the message.
    fn error(error: &'a Diagnostic) -> Self {
        let message = match &error.help {
            Some(help) => format!("{}; {help}", error.message),
            None => error.message.clone(),
        };
        let related = error
            .related
            .iter()
            .map(|note| Placed::at(note.message.clone(), &note.location))
            .collect();
        Placed {
            help: error.help.as_deref(),
            related: Some(related),
            ..Placed::at(message, &error.location)
        }
    }
}

impl<'a> Typed<'a> {
    fn new(binding: &'a Binding) -> Self {
        let tree = binding.tree.iter().map(|node| Node {
            depth: node.depth,
            line: node.location.line,
            column: node.location.column,
            text: &node.text,
            annotated: &node.display,
            arrows: &node.arrows,
        });
        let Binding { name, ty, constraints, arrows, shared, .. } = binding;
        Typed {
            name,
            r#type: ty,
            r#where: constraints,
            arrows: arrows.as_deref(),
            shared,
            tree: tree.collect(),
        }
    }
}
