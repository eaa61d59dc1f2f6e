//! `solve order PROBLEM [A B]`

use std::io::{self, Write};

use hmx::order::{OrderShape, distance, erased};
use hmx::{Constraint, Direction, Printer, Term, Terms, Theory, printable};
use serde::Serialize;

use crate::args::{Common, Order, Overrides};
use crate::output::{Failure, Status, count, json_line};
use crate::progress::while_showing;
use crate::source::Source;

/// People are shown this many rules of inheritance.
const MOST_RULES: usize = 60;

#[derive(Serialize)]
struct Description {
    status: &'static str,
    types: usize,
    forest: bool,
    lattice: bool,
    helly: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    disks: Vec<Disk>,
    /// The rules of inheritance. If there are any, the rest is about the erased order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inherits: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
}

#[derive(Serialize)]
struct Disk {
    centre: String,
    up: u32,
    down: u32,
}

#[derive(Serialize)]
struct Distances {
    status: &'static str,
    up: Option<u32>,
    down: Option<u32>,
}

pub(crate) fn run(
    arguments: &Order,
    common: &Common,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    let budget = common.budget();
    let mut problem = Source::read(&arguments.problem)?.problem(&Overrides::default())?;
    let mut term = |text: &String| {
        let source = Source { name: "<argument>".into(), text: text.clone().into() };
        hmx::syntax::term(&mut problem, text).map_err(|error| source.failure(error))
    };
    let types: Vec<Term> = [&arguments.a, &arguments.b]
        .into_iter()
        .flatten()
        .map(&mut term)
        .collect::<Result<_, _>>()?;
    if arguments.svg {
        let picture = hmx_picture::draw_order(&problem, &types)
            .map_err(|error| Failure::Input(error, None))?;
        return crate::graph::write(&picture, hmx_picture::Format::Svg, common.json, out);
    }
    if let [from, to] = types[..] {
        let between = |first| {
            distance(&problem, from, to, first).map_err(|error| Failure::Input(error, None))
        };
        let distances = Distances {
            status: "ok",
            up: between(Direction::Up)?,
            down: between(Direction::Down)?,
        };
        let [up, down] = [distances.up, distances.down]
            .map(|length| length.map_or("infinite".into(), |length| length.to_string()));
        match common.json {
            true => json_line(out, &distances)?,
            false => writeln!(out, "up-distance: {up}\ndown-distance: {down}")?,
        }
        return Ok(Status::Holds);
    }
    let order = erased(problem.theory()).map_err(|error| Failure::Input(error, None))?;
    let shape = while_showing("testing the order", 1, |_| OrderShape::of(&order, &budget));
    let description = describe(&Terms::new(order), shape, rules(problem.theory()));
    if common.json {
        json_line(out, &description)?;
    } else {
        write_for_people(out, &description)?;
    }
    Ok(if description.helly.is_some() { Status::Holds } else { Status::Unknown })
}

fn rules(theory: &Theory) -> Vec<String> {
    let Some(hierarchy) = theory.hierarchy() else { return Vec::new() };
    let rules = hierarchy.rules().iter();
    let printer = Printer::sharing(hierarchy.terms(), rules.clone().map(|rule| rule.1));
    let define = |&term| format!("{} = {}", printer.term(term), printer.definition(term));
    let rules = rules.map(|&(sub, sup)| printer.constraint(&Constraint::subtype(sub, sup)));
    rules.chain(printer.shared().iter().map(define)).collect()
}

fn describe(terms: &Terms, shape: OrderShape, inherits: Vec<String>) -> Description {
    let theory = terms.theory();
    let disk = |disk: &hmx::order::Disk| Disk {
        centre: Printer::new(terms).term(disk.centre),
        up: disk.up,
        down: disk.down,
    };
    let disks = match &shape.counterexample {
        Ok(Some(disks)) => disks.iter().map(disk).collect(),
        _ => Vec::new(),
    };
    Description {
        status: if shape.counterexample.is_ok() { "ok" } else { "unknown" },
        types: theory.order().bases().len()
            + usize::from(theory.has_top())
            + usize::from(theory.has_bot()),
        forest: shape.forest,
        lattice: shape.lattice,
        helly: shape.counterexample.as_ref().ok().map(Option::is_none),
        disks,
        inherits,
        message: shape.counterexample.err().map(|unknown| unknown.message),
    }
}

fn write_for_people(out: &mut impl Write, order: &Description) -> io::Result<()> {
    for rule in order.inherits.iter().take(MOST_RULES) {
        writeln!(out, "{}", printable(rule))?;
    }
    if order.inherits.len() > MOST_RULES {
        writeln!(out, "... {} more; --json lists them all", order.inherits.len() - MOST_RULES)?;
    }
    if !order.inherits.is_empty() {
        write!(out, "Without their arguments, ")?;
    }
    let is = |holds: bool, noun: &str| format!("{}{noun}", if holds { "" } else { "not " });
    write!(
        out,
        "{}: {}, {}, ",
        count(order.types, "type"),
        is(order.forest, "a forest"),
        is(order.lattice, "a lattice")
    )?;
    match order.helly {
        Some(helly) => writeln!(out, "{}", is(helly, "Helly"))?,
        None => {
            writeln!(out, "and perhaps Helly: {}", order.message.as_deref().unwrap_or_default())?
        }
    }
    if !order.disks.is_empty() {
        writeln!(out, "These disks meet in pairs, but no type is in all of them:")?;
    }
    order.disks.iter().try_for_each(|Disk { centre, up, down }| {
        let centre = printable(centre);
        match (up, down) {
            (1, 2) => writeln!(out, "  radius (1, 2) around {centre}: it and its supertypes"),
            (2, 1) => writeln!(out, "  radius (2, 1) around {centre}: it and its subtypes"),
            _ => writeln!(out, "  radius ({up}, {down}) around {centre}"),
        }
    })
}
