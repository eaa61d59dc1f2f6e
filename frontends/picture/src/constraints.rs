//! The graph of a problem's constraints.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use hmx::{
    Answer, Conflict, Constraint, Diagnosis, Problem, Relation, Report, Selection, Term, Var,
};

use super::{Edge, Format, Node, Picture, label};

/// A problem with more constraints is drawn in part. Graphviz copes with more than we do.
const MOST_IN_SVG: usize = 80;
const MOST_IN_DOT: usize = 300;

/// The surroundings of a variable are its nearest constraints, up to this many.
const SURROUNDINGS: usize = 30;

/// A type is linked to at most this many of the variables in it.
const MOST_PARTS: usize = 4;

/// An alternative with more constraints is drawn as its choice.
const MOST_OF_AN_ALTERNATIVE: usize = 6;

/// Draws a problem with its answer, or the part of it that suits `format`: the surroundings of the
/// variable `around`, or else the conflicts.
pub fn draw_problem(
    problem: &Problem,
    answer: &Answer,
    diagnosis: Option<&Diagnosis>,
    around: Option<Term>,
    format: Format,
) -> Picture {
    let conflicts = diagnosis.map_or(&[][..], |diagnosis| &diagnosis.conflicts);
    let mut cores = BTreeSet::from_iter(answer.conflict().iter().flat_map(|it| &it.core).copied());
    cores.extend(conflicts.iter().flat_map(|blamed| &blamed.conflict.core));
    let model = answer.model().or(diagnosis.and_then(|it| it.remainder.as_ref().ok()));
    let (most, total) = (
        if format == Format::Svg { MOST_IN_SVG } else { MOST_IN_DOT },
        problem.constraints().len(),
    );
    let (shown, which) = match (around, answer.conflict()) {
        (Some(variable), _) => {
            (surroundings(problem, variable), format!("those around {}", problem.show(variable)))
        }
        _ if total <= most => ((0..total).collect(), String::new()),
        _ if conflicts.len() > 1 && cores.len() <= most => {
            (cores.iter().copied().collect(), "the cores".into())
        }
        (_, Some(conflict)) => part_of_core(conflict, most),
        (_, None) => ((0..SURROUNDINGS).collect(), "the first; choose others with --around".into()),
    };
    let mut caption = vec![match answer {
        Answer::Sat(_) => "sat".into(),
        Answer::Unsat(conflict) => format!("unsat: {}", Report::new(problem, conflict).message()),
        Answer::Unknown(unknown) => format!("unknown: {unknown}"),
    }];
    if conflicts.len() > 1 {
        caption.push(format!("That is the first of {} conflicts.", conflicts.len()));
    }
    if shown.len() < total {
        caption.push(format!("{} of {total} constraints: {which}", shown.len()));
    }
    let mut picture = Picture::new(caption);
    if let Some(variable) = around {
        picture.node(problem, variable, false);
    }
    let blamed = conflicts.iter().map(|blamed| blamed.blame).collect();
    let selection = model.and_then(|model| model.selection.as_ref());
    draw(&mut picture, problem, &shown, &Marks { cores, blamed, selection });
    picture
}

/// Draws one conflict alone, and marks the constraint that it blames.
pub fn draw_conflict(problem: &Problem, conflict: &Conflict, blame: Option<usize>) -> Picture {
    let (shown, which) = part_of_core(conflict, MOST_IN_SVG);
    let mut caption = vec![Report::new(problem, conflict).message()];
    if shown.len() < conflict.core.len() {
        caption.push(format!("{} constraints: {which}", shown.len()));
    }
    let mut picture = Picture::new(caption);
    let (cores, blamed) = (shown.iter().copied().collect(), blame.into_iter().collect());
    draw(&mut picture, problem, &shown, &Marks { cores, blamed, selection: None });
    picture
}

/// At most `most` constraints of a core, and which those are.
fn part_of_core(conflict: &Conflict, most: usize) -> (Vec<usize>, String) {
    let steps = &conflict.steps;
    if steps.len() <= most {
        return (conflict.core.clone(), "the core".into());
    }
    let ends = [&steps[..SURROUNDINGS / 2], &steps[steps.len() - SURROUNDINGS / 2..]];
    (ends.concat(), format!("both ends of a core of {}", conflict.core.len()))
}

/// The variables of a constraint, or of all alternatives of a choice.
fn variables(problem: &Problem, index: usize) -> Vec<Var> {
    let sides = |constraint: &Constraint| [constraint.left(), constraint.right()];
    match problem.choice(index) {
        Some(choice) => problem.variables_in(&Vec::from_iter(choice.constraints().flat_map(sides))),
        None => problem.variables_in(&sides(&problem.constraints()[index])),
    }
}

fn surroundings(problem: &Problem, centre: Term) -> Vec<usize> {
    let variables = |index: usize| variables(problem, index);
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

/// What the answer says of the constraints.
struct Marks<'a> {
    cores: BTreeSet<usize>,
    blamed: BTreeSet<usize>,
    selection: Option<&'a Selection>,
}

impl Marks<'_> {
    /// Such as `#3`, `#3 takes 1` or `#3 blamed main.ml:4`.
    fn name(&self, problem: &Problem, index: usize) -> String {
        let mut words = vec![format!("#{index}")];
        let taken = self.selection.and_then(|selection| selection.alternative(index));
        words.extend(taken.map(|number| format!("takes {number}")));
        if self.selection.is_some_and(|selection| selection.drops(index)) {
            words.push("given up".into());
        } else {
            words.extend(problem.weight(index).map(|weight| format!("weight {weight}")));
        }
        words.extend(self.blamed.contains(&index).then(|| "blamed".into()));
        let origin = problem.origin(index).filter(|_| self.cores.contains(&index));
        words.extend(origin.map(|origin| origin.to_string()));
        words.join(" ")
    }
}

/// A choice with no alternative taken is a box, linked to its variables.
fn draw_open_choice(picture: &mut Picture, problem: &Problem, index: usize, marks: &Marks<'_>) {
    let marked = marks.cores.contains(&index);
    let name = label(&format!("any {}", marks.name(problem, index)));
    let whole = picture.graph.add_node(Node { label: name, is_unknown: false, marked });
    for var in variables(problem, index).into_iter().take(MOST_PARTS) {
        let part = picture.node(problem, var.into(), marked);
        let edge = Edge { label: String::new(), marked, is_part: false, has_head: false };
        picture.graph.add_edge(part, whole, edge);
    }
}

/// A predicate is a box, linked to its arguments. Gives those that are drawn.
fn draw_goal<'p>(
    picture: &mut Picture,
    problem: &'p Problem,
    goal: Term,
    name: &str,
    marked: bool,
) -> &'p [Term] {
    let (whole, arguments) = (picture.node(problem, goal, marked), problem.parts(goal));
    let arguments = &arguments[..arguments.len().min(MOST_PARTS)];
    if arguments.is_empty() {
        picture.graph[whole].label = label(&format!("{} {name}", picture.graph[whole].label));
    }
    for &argument in arguments {
        let part = picture.node(problem, argument, marked);
        let edge = Edge { label: label(name), marked, is_part: false, has_head: false };
        picture.graph.add_edge(part, whole, edge);
    }
    arguments
}

fn draw(picture: &mut Picture, problem: &Problem, shown: &[usize], marks: &Marks<'_>) {
    let (mut sides, mut seen) = (Vec::new(), HashSet::new());
    for &index in shown {
        let (name, marked) = (marks.name(problem, index), marks.cores.contains(&index));
        let selection = marks.selection.filter(|_| problem.choice(index).is_some());
        let constraints = problem.required(index, selection);
        if constraints.is_empty() || constraints.len() > MOST_OF_AN_ALTERNATIVE {
            draw_open_choice(picture, problem, index, marks);
            continue;
        }
        for constraint in constraints {
            if let Some(goal) = constraint.goal() {
                let arguments = draw_goal(picture, problem, goal, &name, marked);
                sides.extend(arguments.iter().filter(|&&argument| seen.insert(argument)));
            }
            let equal = constraint.relation() == Relation::Equal;
            let text = label(&format!("{}{name}", if equal { "= " } else { "" }));
            for (sub, sup) in constraint.inequalities().take(if equal { 1 } else { 2 }) {
                let [from, to] = [(sub, false), (sup, true)]
                    .map(|(side, upper)| picture.node_on_side(problem, side, upper, marked));
                let edge = Edge { label: text.clone(), marked, is_part: false, has_head: !equal };
                picture.graph.add_edge(from, to, edge);
                sides.extend([sub, sup].into_iter().filter(|&side| seen.insert(side)));
            }
            if let Some(witness) = constraint.witness() {
                let node = picture.node(problem, witness, marked);
                picture.graph[node].label = "some type".into();
            }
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
