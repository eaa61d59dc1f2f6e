//! The cases with known answers. A case is one line: a problem with its back ends, or a program
//! with its system, and what to expect.

use hmx::{Term, Terms, Theory};
use serde_json::{Value, json};

use crate::{files_in, root, solve};

const FOLDER: &str = "frontends/cli/tests/cases";

/// Makes a test of each file.
macro_rules! case_files {
    ($($test:ident: $file:literal,)*) => {
        const FILES: &[&str] = &[$($file),*];
        $(
            #[test]
            fn $test() {
                check_file($file);
            }
        )*
    };
}

case_files! {
    choices: "choices.jsonl",
    class_choices: "class-choices.jsonl",
    classes: "classes.jsonl",
    conflicts: "conflicts.jsonl",
    flat: "flat.jsonl",
    lattices: "lattices.jsonl",
    local: "local.jsonl",
    local_programs: "local-programs.jsonl",
    ml: "ml.jsonl",
    prefix: "prefix.jsonl",
    recursive: "recursive.jsonl",
    sets: "sets.jsonl",
    shapes: "shapes.jsonl",
    strictness: "strictness.jsonl",
    strictness_programs: "strictness-programs.jsonl",
    structural: "structural.jsonl",
    traits: "traits.jsonl",
    wider_programs: "wider-programs.jsonl",
}

#[test]
fn no_file_is_forgotten() {
    for path in files_in(FOLDER, "jsonl") {
        let is_listed = FILES.iter().any(|file| path.ends_with(file));
        assert!(is_listed, "{} needs a line in `case_files!`", path.display());
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

/// Whether two types are the same but for the names of their variables.
fn same_type(a: &str, b: &str) -> bool {
    let mut terms = Terms::new(Theory::default());
    let [a, b] = [a, b].map(|text| hmx::syntax::term(&mut terms, text).unwrap());
    let fresh: Vec<Term> = (0..32).map(|_| terms.var()).collect();
    let [a, b] = [a, b].map(|term| {
        let mut renaming = hmx::Substitution::default();
        terms
            .variables_in(&[term])
            .into_iter()
            .zip(&fresh)
            .for_each(|(var, &name)| renaming.insert(var.into(), name));
        renaming.apply(&mut terms, term)
    });
    a == b
}

/// Whether two expressions of bits agree for every value of their variables.
fn same_function(a: &str, b: &str) -> bool {
    let mut problem = hmx::Problem::new(Theory::default());
    let names = format!("{a} {b}");
    names
        .split(|c: char| !c.is_alphanumeric() && c != '\'')
        .filter_map(|word| word.strip_prefix('\''))
        .for_each(|name| _ = problem.named_forall(name, None));
    let equation = hmx::syntax::constraint(&mut problem, &format!("{a} = {b}")).unwrap();
    problem.add(equation);
    problem.backend = Some("strictness".into());
    hmx::solver().check(&mut problem, &hmx::Model::default()).unwrap().is_none()
}

/// The expected values must be the same sets, and at most as long as those under `prints`.
/// Each of the `samples` must be within the bounds of some solution.
fn check_sets(case: &Value, answer: &Value) -> bool {
    let equations = |values: &Value| {
        Vec::from_iter(entries(values).map(|(name, value)| format!("{name} = {}", text(value))))
    };
    // Each `$1` becomes an unknown that equals its definition.
    let holds = |constraints: Vec<String>| {
        let mut problem = hmx::json::read_problem(&case["problem"].to_string()).unwrap();
        problem = problem.restricted_to(&[]);
        for constraint in equations(&answer["shared"]).into_iter().chain(constraints) {
            let written = constraint.replace('$', "'shared");
            let constraint = hmx::syntax::constraint(&mut problem, &written).unwrap();
            problem.add(constraint);
        }
        hmx::solve(&mut problem).unwrap().model().is_some()
    };
    let size = |value: &Value| {
        let words = text(value).split(|c: char| !c.is_alphanumeric());
        words.filter(|word| !word.is_empty()).count()
    };
    let is_within = |sample: &Value, solution: &Value| {
        let bounds = entries(solution).flat_map(|(name, it)| {
            [
                format!("{} <: {name}", text(&it["lower"])),
                format!("{name} <: {}", text(&it["upper"])),
            ]
        });
        holds(bounds.chain(equations(sample)).collect())
    };
    let (expect, model) = (&case["expect"], &answer["model"]);
    // As equations, bounds that are long enough to be shared make a far harder problem than the case.
    let samples = expect["samples"].as_array().filter(|_| answer["shared"].is_null());
    holds([model, &expect["model"], &expect["prints"]].map(equations).concat())
        && entries(&expect["prints"]).all(|(name, most)| size(&model[name]) <= size(most))
        && samples.into_iter().flatten().all(|sample| {
            answer["solutions"].as_array().unwrap().iter().any(|it| is_within(sample, it))
        })
}

fn check_problem(case: &Value, answer: &Value) -> bool {
    let mut problem = hmx::json::read_problem(&case["problem"].to_string());
    let expected_value = |(name, expected): (&String, &Value)| match answer["backend"]
        == "strictness"
    {
        true => same_function(text(expected), text(&answer["model"][name])),
        false => {
            let [a, b] = [expected, &answer["model"][name]]
                .map(|value| hmx::syntax::term(problem.as_mut().unwrap(), text(value)).unwrap());
            problem.as_ref().unwrap().same_unfolding(a, b)
        }
    };
    match text(&answer["status"]) {
        "sat" if answer["backend"] == "sets" => check_sets(case, answer),
        "sat" => entries(&case["expect"]["model"]).all(expected_value),
        "unsat" => {
            let conflicts = answer["conflicts"].as_array().map_or(&[][..], Vec::as_slice);
            let is_minimal =
                |it: &Value| case["expect"]["cores"].as_array().unwrap().contains(&it["core"]);
            is_minimal(answer)
                && conflicts.iter().all(is_minimal)
                && case["expect"]["fewest"].as_u64().unwrap_or(0) == conflicts.len() as u64
        }
        "unknown" => answer["reason"].is_string(),
        _ => answer["line"].is_u64() && answer["column"].is_u64(),
    }
}

fn check_program(expect: &Value, answer: &Value) -> bool {
    let binding = |name: &str| {
        answer["bindings"]
            .as_array()
            .unwrap()
            .iter()
            .find(|binding| binding["name"] == name)
            .unwrap()
    };
    let arrows = |value: &Value| {
        value.as_array().unwrap().iter().map(|arrow| text(arrow).to_owned()).collect::<Vec<_>>()
    };
    entries(&expect["types"]).all(|(name, ty)| {
        same_type(text(ty), text(&binding(name)["type"])) && binding(name)["where"] == json!([])
    }) && entries(&expect["at_most"]).all(|(name, most)| {
        binding(name)["where"].as_array().unwrap().len() as u64 <= most.as_u64().unwrap()
    }) && entries(&expect["arrows"]).all(|(name, expected)| {
        let (expected, found) = (arrows(expected), arrows(&binding(name)["arrows"]));
        expected.len() == found.len()
            && expected.iter().zip(&found).all(|(a, b)| same_function(a, b))
    }) && (expect["line"].is_null() || expect["line"] == answer["errors"][0]["line"])
}

/// Runs every case of a file, and reports all that fail.
fn check_file(name: &str) {
    let lines = std::fs::read_to_string(root().join(FOLDER).join(name)).unwrap();
    assert!(!lines.is_empty(), "{name} has no cases");
    let mut failures = Vec::new();
    for case in lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let (expect, program) = (&case["expect"], case["program"].as_str());
        for backend in case["backends"].as_array().unwrap_or(&vec![Value::Null]) {
            let (mut words, input) = match program {
                Some(program) => (vec!["infer", "--system", text(&case["system"])], program.into()),
                None => (Vec::new(), case["problem"].to_string()),
            };
            words.extend(case["options"].as_array().into_iter().flatten().map(text));
            words.extend(backend.as_str().into_iter().flat_map(|name| ["--backend", name]));
            let output = solve(&[&words[..], &["--json", "-"]].concat(), &input);
            let (answer, exits) = (
                output.json(),
                json!({"sat": 0, "ok": 0, "unsat": 1, "ill-typed": 1, "error": 2, "unknown": 3}),
            );
            let holds = ["status", "reason", "backend", "best", "choices", "cost"]
                .iter()
                .all(|key| expect[key].is_null() || expect[key] == answer[key])
                && exits[text(&answer["status"])] == output.exit
                && output.stdout.contains(expect["mentions"].as_str().unwrap_or_default())
                && expect["avoids"].as_str().is_none_or(|words| !output.stdout.contains(words))
                && if program.is_some() {
                    check_program(expect, &answer)
                } else {
                    check_problem(&case, &answer)
                };
            if !holds {
                failures.push(format!("{case}\non {backend} gave\n{answer}"));
            }
        }
    }
    assert!(failures.is_empty(), "{} failed:\n\n{}", failures.len(), failures.join("\n\n"));
}
