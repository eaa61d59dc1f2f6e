//! `solve`: a whole problem, from its text.

use hmx::json::requests::{Outcome, Task, budget};
use hmx::json::{Writer, locate};
use hmx::{Error, Prefer, Problem, Report};
use hmx_picture::{Format, draw_conflict};
use serde::Deserialize;

use crate::explanation::{Explanation, MOST_MARKS, Mark, Role};
use crate::{invalid, send};

/// Later conflicts are not drawn: a page has no room for them.
const MOST_PICTURES: usize = 10;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub(crate) struct Options {
    backend: Option<String>,
    prefer: Option<Preference>,
    terms: Option<Form>,
    keep_going: bool,
    all: bool,
    timeout: Option<f64>,
    explain: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Preference {
    Least,
    Greatest,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Form {
    String,
    Tree,
}

pub(crate) fn solve(options: Options, text: &str) -> Result<Explanation, Error> {
    let task = Task {
        backend: options.backend,
        prefer: options.prefer.map(|preference| match preference {
            Preference::Least => Prefer::Least,
            Preference::Greatest => Prefer::Greatest,
        }),
        keep_going: options.keep_going,
        budget: budget(options.timeout)?,
    };
    let (problem, outcome) = task.run_for(text, options.all)?;
    let mut writer = Writer::default();
    writer.trees = options.terms == Some(Form::Tree);
    send(|out| outcome.write(&writer, out, &problem));
    Ok(if options.explain { explain(text, &problem, &outcome) } else { Explanation::default() })
}

fn explain(text: &str, problem: &Problem, outcome: &Outcome) -> Explanation {
    let mut explanation = Explanation::default();
    let conflicts = (0..MOST_MARKS).map_while(|number| outcome.conflict(number));
    for (number, (conflict, blame)) in conflicts.enumerate() {
        if number < MOST_PICTURES {
            explanation.pictures.push(draw_conflict(problem, conflict, blame).render(Format::Svg));
        }
        let message = Report::new(problem, conflict).message();
        let fault = blame.or(conflict.steps.last().copied());
        let related = conflict.core.iter().filter(|&&index| Some(index) != fault);
        let entries = fault.iter().map(|&index| (index, Role::Fault));
        let entries = entries.chain(related.map(|&index| (index, Role::Related)));
        for (index, role) in entries.take(MOST_MARKS - explanation.marks.len()) {
            let placed = locate(text, invalid("").in_constraint(index));
            let mark =
                placed.location().map(|place| Mark::new(text, place, role, number, &message));
            explanation.marks.extend(mark);
        }
    }
    explanation
}
