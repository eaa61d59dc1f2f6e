//! `solve graph PROBLEM`

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::io::Write;

use hmx::{Answer, Problem, Relation, Report, Term, Var};

use super::{Edge, Picture, label};
use crate::args::{Common, Graph};
use crate::input;
use crate::output::{Failure, Status};
use crate::progress::while_showing;
use crate::source::Source;

/// A problem with more constraints is drawn in part. Graphviz copes with more than we do.
const MOST_IN_SVG: usize = 80;
const MOST_IN_DOT: usize = 300;

/// The surroundings of a variable are its nearest constraints, up to this many.
const SURROUNDINGS: usize = 30;

/// A type is linked to at most this many of the variables in it.
const MOST_PARTS: usize = 4;

pub(crate) fn run(
    arguments: &Graph,
    common: &Common,
    out: &mut impl Write,
) -> Result<Status, Failure> {
    let solver = hmx::solver().with_budget(common.budget());
    let source = Source::read(&arguments.problem)?;
    let mut problem = source.problem(&arguments.overrides)?;
    let around = arguments
        .around
        .as_ref()
        .map(|name| input::variable(&problem, name))
        .transpose()
        .map_err(|error| source.failure(error))?;
    let answer = while_showing("solving", 1, |_| solver.solve(&mut problem))
        .map_err(|error| source.problem_failure(error))?;
    let (most, total) =
        (if arguments.svg { MOST_IN_SVG } else { MOST_IN_DOT }, problem.constraints().len());
    let (shown, which) = match (around, answer.conflict()) {
        (Some(variable), _) => {
            (surroundings(&problem, variable), format!("those around {}", problem.show(variable)))
        }
        _ if total <= most => ((0..total).collect(), String::new()),
        (_, Some(conflict)) if conflict.steps.len() <= most => {
            (conflict.core.clone(), "the core".into())
        }
        (_, Some(conflict)) => {
            let ends = [
                &conflict.steps[..SURROUNDINGS / 2],
                &conflict.steps[conflict.steps.len() - SURROUNDINGS / 2..],
            ];
            (ends.concat(), format!("both ends of a core of {}", conflict.core.len()))
        }
        (_, None) => ((0..SURROUNDINGS).collect(), "the first; choose others with --around".into()),
    };
    let mut caption = vec![match &answer {
        Answer::Sat(_) => "sat".into(),
        Answer::Unsat(conflict) => format!("unsat: {}", Report::new(&problem, conflict).message()),
        Answer::Unknown(unknown) => format!("unknown: {unknown}"),
    }];
    if shown.len() < total {
        caption.push(format!("{} of {total} constraints: {which}", shown.len()));
    }
    let mut picture = Picture::new(caption);
    if let Some(variable) = around {
        picture.node(&problem, variable, false);
    }
    draw(&mut picture, &problem, &shown, answer.conflict().map_or(&[], |conflict| &conflict.core));
    picture.write(arguments.svg, common.json, out)
}

fn surroundings(problem: &Problem, centre: Term) -> Vec<usize> {
    let variables = |index: usize| {
        problem.variables_in(&[
            problem.constraints()[index].left(),
            problem.constraints()[index].right(),
        ])
    };
    let mut uses: HashMap<Var, Vec<usize>> = HashMap::new();
    for index in 0..problem.constraints().len() {
        for var in variables(index) {
            uses.entry(var).or_default().push(index);
        }
    }
    let (mut shown, mut queue) = (BTreeSet::new(), VecDeque::from_iter(centre.as_var()));
    while let Some(var) = queue.pop_front() {
        for index in uses.remove(&var).unwrap_or_default() {
            if shown.len() < SURROUNDINGS && shown.insert(index) {
                queue.extend(variables(index));
            }
        }
    }
    shown.into_iter().collect()
}

fn draw(picture: &mut Picture, problem: &Problem, shown: &[usize], core: &[usize]) {
    let (mut sides, mut seen) = (Vec::new(), HashSet::new());
    for &index in shown {
        let (constraint, marked) =
            (problem.constraints()[index], core.binary_search(&index).is_ok());
        let origin = problem
            .origin(index)
            .filter(|_| marked)
            .map_or(String::new(), |origin| format!(" {origin}"));
        let equal = constraint.relation() == Relation::Equal;
        for (sub, sup) in constraint.inequalities().take(if equal { 1 } else { 2 }) {
            let [from, to] = [(sub, false), (sup, true)]
                .map(|(side, upper)| picture.node_on_side(problem, side, upper, marked));
            picture.graph.add_edge(
                from,
                to,
                Edge {
                    label: label(&format!("{}#{index}{origin}", if equal { "= " } else { "" })),
                    marked,
                    is_part: false,
                    has_head: !equal,
                },
            );
            sides.extend([sub, sup].into_iter().filter(|&side| seen.insert(side)));
        }
        if let Some(witness) = constraint.witness() {
            let node = picture.node(problem, witness, marked);
            picture.graph[node].label = "some type".into();
        }
    }
    for side in sides.into_iter().filter(|&side| !problem.variables_in(&[side]).is_empty()) {
        let whole = picture.node(problem, side, false);
        if let Some(var) = side.as_var().filter(|_| problem.is_universal(side)) {
            picture.graph[whole].label = label(&hmx::Printer::brief(problem).quantifier(var));
        }
        let inner = problem
            .variables_in(problem.parts(side))
            .into_iter()
            .filter(|&var| seen.contains(&var.into()));
        for var in inner.take(MOST_PARTS) {
            let part = picture.node(problem, var.into(), false);
            picture.graph.add_edge(
                part,
                whole,
                Edge { label: String::new(), marked: false, is_part: true, has_head: false },
            );
        }
    }
}
