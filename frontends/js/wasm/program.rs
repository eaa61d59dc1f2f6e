//! `infer`: the types of a program.

use std::collections::BTreeMap;

use hmx::Error;
use hmx::json::requests::budget;
use hmx_lang::{Inference, System};
use serde::Deserialize;

use crate::explanation::{Explanation, MOST_MARKS, Mark, Role};
use crate::{invalid, send_json};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Options {
    system: Option<String>,
    top: bool,
    bot: bool,
    recursive: bool,
    /// The bit of each parameter, by a name such as `'b1`.
    assume: BTreeMap<String, u8>,
    tree: bool,
    ambiguous: Option<Ambiguous>,
    elaborate: bool,
    timeout: Option<f64>,
    explain: bool,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Ambiguous {
    Error,
    Least,
}

pub(crate) fn infer(given: Options, text: &str) -> Result<Explanation, Error> {
    let mut options = hmx_lang::Options::new(system(given.system.as_deref())?);
    options.top = given.top;
    options.bot = given.bot;
    options.recursive = given.recursive;
    options.assumptions = given.assume.iter().map(assumption).collect::<Result<_, _>>()?;
    options.tree = given.tree;
    options.least_if_ambiguous = given.ambiguous == Some(Ambiguous::Least);
    options.elaborate = given.elaborate;
    options.budget = budget(given.timeout)?;
    if let Some((option, owner)) = options.misplaced() {
        return Err(invalid(format!("the option {option} belongs to the system {owner}")));
    }
    let inference = hmx_lang::infer(text, &options)?;
    send_json(&hmx_lang::json::answer(&inference));
    Ok(if given.explain { explain(text, &inference) } else { Explanation::default() })
}

fn system(name: Option<&str>) -> Result<System, Error> {
    match name {
        None | Some("finite") => Ok(System::Finite),
        Some("positive") => Ok(System::Positive),
        Some("strictness") => Ok(System::Strictness),
        Some("local") => Ok(System::Local),
        Some("ocaml") => Ok(System::Ocaml),
        Some(other) => Err(invalid(format!(
            "unknown system {other:?}; there are finite, positive, strictness, local and ocaml"
        ))),
    }
}

fn assumption((name, &bit): (&String, &u8)) -> Result<(usize, bool), Error> {
    match name.strip_prefix("'b").and_then(|number| number.parse().ok()) {
        Some(number) if bit <= 1 => Ok((number, bit == 1)),
        _ => Err(invalid("`assume` gives parameters a bit each, as in {\"'b1\": 0}")),
    }
}

fn explain(text: &str, inference: &Inference) -> Explanation {
    let mut marks = Vec::new();
    for (number, error) in inference.errors.iter().enumerate() {
        let fault = std::iter::once((&error.location, Role::Fault, &error.message));
        let related = error.related.iter().map(|it| (&it.location, Role::Related, &it.message));
        for (place, role, message) in fault.chain(related).take(MOST_MARKS - marks.len()) {
            marks.push(Mark::new(text, place, role, number, message));
        }
    }
    Explanation { marks, pictures: Vec::new() }
}
