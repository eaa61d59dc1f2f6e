//! `solve order PROBLEM [A B]`

use std::io::{self, Write};

use hmx::order::{OrderShape, distance};
use hmx::{Direction, Printer, Problem, Term, printable};
use serde::Serialize;

use crate::args::{Common, Order, Overrides};
use crate::output::{Failure, Status, count, json_line};
use crate::progress::while_showing;
use crate::source::Source;

#[derive(Serialize)]
struct Description {
    status: &'static str,
    types: usize,
    forest: bool,
    lattice: bool,
    helly: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    disks: Vec<Disk>,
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
    let description = describe(
        &problem,
        while_showing("testing the order", 1, |_| OrderShape::of(problem.theory(), &budget)),
    );
    if common.json {
        json_line(out, &description)?;
    } else {
        write_for_people(out, &description)?;
    }
    Ok(if description.helly.is_some() { Status::Holds } else { Status::Unknown })
}

fn describe(problem: &Problem, shape: OrderShape) -> Description {
    let disk = |disk: &hmx::order::Disk| Disk {
        centre: Printer::new(problem).term(disk.centre),
        up: disk.up,
        down: disk.down,
    };
    let disks = match &shape.counterexample {
        Ok(Some(disks)) => disks.iter().map(disk).collect(),
        _ => Vec::new(),
    };
    Description {
        status: if shape.counterexample.is_ok() { "ok" } else { "unknown" },
        types: problem.theory().order().bases().len() + usize::from(problem.theory().has_top()),
        forest: shape.forest,
        lattice: shape.lattice,
        helly: shape.counterexample.as_ref().ok().map(Option::is_none),
        disks,
        message: shape.counterexample.err().map(|unknown| unknown.message),
    }
}

fn write_for_people(out: &mut impl Write, order: &Description) -> io::Result<()> {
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
