//! `solve graph PROBLEM`

use std::io::Write;

use hmx::json::requests::decide;
use hmx_picture::{Format, Picture, draw_problem};
use serde::Serialize;

use crate::args::{Common, Graph};
use crate::input;
use crate::output::{Failure, Status, json_line};
use crate::progress::while_showing;
use crate::source::Source;

pub(crate) fn run(
    arguments: &Graph,
    common: &Common,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    let solver = hmx::solver().with_budget(common.budget());
    let source = Source::read(&arguments.problem)?;
    let mut problem = source.problem(&arguments.overrides)?;
    let around = arguments.around.as_ref().map(|name| input::variable(&problem, name));
    let around = around.transpose().map_err(|error| source.failure(error))?;
    let (answer, diagnosis) =
        while_showing("solving", 1, |_| decide(&solver, &mut problem, arguments.keep_going))
            .map_err(|error| source.problem_failure(error))?;
    let format = if arguments.svg { Format::Svg } else { Format::Dot };
    let picture = draw_problem(&problem, &answer, diagnosis.as_ref(), around, format);
    write(&picture, format, common.json, out)
}

pub(crate) fn write(
    picture: &Picture,
    format: Format,
    json: bool,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    #[derive(Serialize)]
    struct Wrapped<'a> {
        status: &'a str,
        format: &'a str,
        picture: &'a str,
    }
    let picture = &picture.render(format);
    if json {
        let format = if format == Format::Svg { "svg" } else { "dot" };
        json_line(out, &Wrapped { status: "ok", format, picture })?;
    } else {
        out.write_all(picture.as_bytes())?;
    }
    Ok(Status::Holds)
}
