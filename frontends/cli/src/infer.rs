//! `solve infer PROGRAM`

use std::io::{self, Write};
use std::time::{Duration, Instant};

use annotate_snippets::Level;
use hmx::{Error, ErrorKind, Location, printable};
use hmx_lang::{Diagnostic, Inference, Options, Suspect};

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
        .map_err(|error| source.failure(hint_at_ocaml(error, arguments, &source, &options)))?;
    let status = match (&inference.unknown, inference.errors.is_empty()) {
        (Some(_), _) => Status::Unknown,
        (None, true) => Status::Holds,
        (None, false) => Status::Fails,
    };
    if common.json {
        json_line(out, &hmx_lang::json::answer(&inference))?;
    } else {
        write_for_people(out, &inference, &source, options.system)?;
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

/// Our own ML and OCaml share an extension. So a syntax error says so if the program is OCaml.
fn hint_at_ocaml(error: Error, arguments: &Infer, source: &Source, options: &Options) -> Error {
    let ml_by_default = arguments.system.is_none() && options.system == hmx_lang::System::Finite;
    if !ml_by_default || error.kind() != ErrorKind::Syntax {
        return error;
    }
    let mut ocaml = Options::new(hmx_lang::System::Ocaml);
    // Reading takes nothing from the budget, so with no time the program is read and not typed.
    ocaml.budget = options.budget.clone().with_timeout(Duration::ZERO);
    match error.location() {
        Some(place) if hmx_lang::infer(&source.text, &ocaml).is_ok() => {
            let message = format!("{}; if this is OCaml, give --system ocaml", error.message());
            Error::new(ErrorKind::Syntax, message).at(&source.text, place.span.clone())
        }
        _ => error,
    }
}

fn options(arguments: &Infer, common: &Common) -> Result<Options, Failure> {
    let by_extension = if arguments.program.extension().is_some_and(|extension| extension == "fsub")
    {
        System::Local
    } else {
        System::Finite
    };
    let system = arguments.system.unwrap_or(by_extension);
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
        System::Ocaml => hmx_lang::System::Ocaml,
    });
    options.top = arguments.top;
    options.bot = arguments.bot;
    options.recursive = arguments.recursive;
    options.tree = arguments.tree;
    options.elaborate = arguments.elaborate;
    options.least_if_ambiguous = arguments.ambiguous == Ambiguous::Least;
    options.budget = common.budget();
    options.assumptions.clone_from(&arguments.assume);
    match options.misplaced() {
        Some((option, owner)) => {
            Err(Failure::usage(format!("--{option} belongs to --system {owner}")))
        }
        None => Ok(options),
    }
}

fn write_for_people(
    out: &mut impl Write,
    inference: &Inference,
    source: &Source,
    system: hmx_lang::System,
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
        // In OCaml the error itself is about its suspects.
        if system != hmx_lang::System::Ocaml {
            write_suspects(out, error, source)?;
        }
    }
    if let Some(unknown) = &inference.unknown {
        writeln!(out, "{}: {}", Status::Unknown.paint("unknown"), unknown.message)?;
    }
    Ok(())
}

/// Shows the suspects of an error, unless its own place is the only one.
fn write_suspects(out: &mut impl Write, error: &Diagnostic, source: &Source) -> io::Result<()> {
    let Some((first, others)) = error.suspects.split_first() else { return Ok(()) };
    if others.is_empty() && first.location == error.location {
        return Ok(());
    }
    let mut places = vec![(&first.location, first.message.as_str())];
    // Suspects nest, so their underlines alone do not tell them apart.
    let label = |other: &Suspect| {
        let text = source.text.get(other.location.span.clone()).unwrap_or_default();
        format!("or `{}`", hmx_lang::excerpt(text))
    };
    let labels: Vec<String> = others.iter().map(label).collect();
    for (other, label) in others.iter().zip(&labels) {
        places.push((&other.location, label));
    }
    let title = "the likeliest mistake";
    let note = Message { title, source: Some(source), places: &places, help: None };
    writeln!(out, "{}", note.render_as(Level::NOTE, *COLOUR))
}
