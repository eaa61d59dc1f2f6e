//! An [`Inference`] as JSON, for `solve infer --json` and the JavaScript package.

use hmx::Location;
use serde::Serialize;

use crate::{Binding, Diagnostic, Inference, Suspect};

/// The answer whose keys `docs/languages.md` lists.
pub fn answer(inference: &Inference) -> impl Serialize {
    Answer::new(inference)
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    suspects: Vec<Suspected<'a>>,
}

#[derive(Serialize)]
struct Suspected<'a> {
    message: &'a str,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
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
    fn new(inference: &'a Inference) -> Self {
        let status = match (&inference.unknown, inference.errors.is_empty()) {
            (Some(_), _) => "unknown",
            (None, true) => "ok",
            (None, false) => "ill-typed",
        };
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
        let (line, column) = (location.line, location.column);
        Placed { message, line, column, help: None, related: None, suspects: Vec::new() }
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
            suspects: error.suspects.iter().map(Suspected::new).collect(),
            ..Placed::at(message, &error.location)
        }
    }
}

impl<'a> Suspected<'a> {
    fn new(Suspect { message, location, end, .. }: &'a Suspect) -> Self {
        let (line, column) = (location.line, location.column);
        Suspected { message, line, column, end_line: end.line, end_column: end.column }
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
