//! Options, exit codes, pictures and awkward input.

mod search;

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::{SOLVE, run, solve};

fn saved(text: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

/// Many separate choices between two interfaces: enough for every threaded path.
fn large_problem() -> String {
    let part = |k: usize| {
        [
            format!("A <: 'x{k}"),
            format!("B <: 'x{k}"),
            format!("'y{k} <: 'x{k}"),
            format!("'y{k} <: I"),
            format!("'y{k} <: J"),
        ]
    };
    json!({"order": {"A": ["I", "J"], "B": ["I", "J"]}, "constraints": (0..20_000).flat_map(part).collect::<Vec<_>>()}).to_string()
}

#[test]
fn several_files_are_answered_in_order_with_the_worst_exit_code() {
    let files = ["examples/taint.json", "examples/tiant.json", "examples/interfaces.json"];
    let output = solve(&[&["--json"], &files[..]].concat(), "");
    let answers: Vec<Value> =
        output.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        answers.iter().map(|answer| [&answer["file"], &answer["status"]]).collect::<Vec<_>>(),
        [[files[0], "unsat"], [files[1], "error"], [files[2], "sat"]]
    );
    assert!(output.stdout.contains("did you mean examples/taint.json?"));
    assert_eq!(output.exit, 2);
    assert_eq!(solve(&[files[0], files[2]], "").exit, 1);
    assert_eq!(solve(&["--timeout", "0", files[0], files[2]], "").exit, 3);
}

#[test]
fn the_bytes_are_the_same_on_any_number_of_threads() {
    let outputs = ["1", "2", "5"]
        .map(|threads| solve(&["--json", "--threads", threads, "-"], &large_problem()).stdout);
    assert!(
        outputs[0].starts_with("{\"status\": \"sat\"")
            && outputs.iter().all(|output| *output == outputs[0])
    );
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let file = saved(&large_problem());
    let mut child = Command::new(SOLVE)
        .arg(file.path())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(141), &b""[..]));
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let file = saved("");
    file.as_file().set_len((1 << 30) + 1).unwrap();
    let output = solve(&[file.path().to_str().unwrap()], "");
    assert!(output.exit == 2 && output.stderr.contains("1 GiB"));
}

#[test]
fn a_timeout_ends_a_search_that_would_not() {
    // Thirty pigeons in 29 holes, as joins on right sides.
    let somewhere = (0..30).map(|pigeon| {
        format!(
            "1 <: {}",
            (0..29).map(|hole| format!("'p{pigeon}_{hole}")).collect::<Vec<_>>().join(" | ")
        )
    });
    let apart = (0..29).flat_map(|hole| {
        (0..30).flat_map(move |a| (0..a).map(move |b| format!("'p{a}_{hole} & 'p{b}_{hole} <: 0")))
    });
    let output = solve(
        &["--json", "--timeout", "0.3", "-"],
        &json!({"constraints": somewhere.chain(apart).collect::<Vec<_>>()}).to_string(),
    );
    assert_eq!((output.exit, &output.json()["reason"]), (3, &json!("timeout")));
    assert_eq!(solve(&["infer", "--timeout", "0", "examples/shapes.ml"], "").exit, 3);
}

#[test]
fn check_rejects_each_kind_of_wrong_answer() {
    let problem = saved(
        r#"{"order": {"Int": ["Real"]}, "prefix": ["exists 'a", "forall 'g <: Int"], "constraints": ["'g <: 'a", "'a <: Int"]}"#,
    );
    for (file, answer, exit, cause) in [
        (
            problem.path().to_str().unwrap(),
            r#"{"status": "sat", "model": {"'a": "$1"}, "shared": {"$1": {"base": "Int"}}}"#,
            0,
            "satisfies",
        ),
        (
            problem.path().to_str().unwrap(),
            r#"{"status": "sat", "model": {"'a": "Real"}}"#,
            1,
            "breaks constraint 1",
        ),
        (
            problem.path().to_str().unwrap(),
            r#"{"status": "sat", "model": {"'a": "'g"}}"#,
            1,
            "scope",
        ),
        (
            problem.path().to_str().unwrap(),
            r#"{"status": "sat", "model": {"'a": "Top"}}"#,
            1,
            "not one that the theory has",
        ),
        (
            problem.path().to_str().unwrap(),
            r#"{"status": "sat", "model": {}}"#,
            1,
            "no value for 'a",
        ),
        (
            problem.path().to_str().unwrap(),
            r#"{"status": "sat", "model": {"'a": "Int", "'g": "Int"}}"#,
            1,
            "not an existential",
        ),
        ("examples/taint.json", r#"{"status": "unsat", "core": [0, 3]}"#, 1, "is satisfiable"),
        (
            "examples/taint.json",
            r#"{"status": "unsat", "core": [0, 1, 3, 5], "minimal": true}"#,
            1,
            "without constraint 1",
        ),
        (
            "examples/taint.json",
            r#"{"status": "unsat", "core": [0, 1, 3, 5], "minimal": false}"#,
            0,
            "unsatisfiable",
        ),
        ("examples/taint.json", r#"{"status": "unsat", "core": [9]}"#, 1, "no constraint 9"),
        ("examples/taint.json", r#"{"status": "unknown"}"#, 2, "claims nothing"),
    ] {
        let output = solve(&["check", "--json", file, "-"], answer);
        assert!(
            output.exit == exit && output.json()["message"].as_str().unwrap().contains(cause),
            "{answer}: {}",
            output.stdout
        );
    }
}

#[test]
fn users_text_stays_text() {
    let name = "<b>&amp;\"\\N\u{1b}[31m";
    let problem = json!({"order": {name: []}, "constraints": [{"constraint": format!("`{name}` <: {{}}"), "origin": name}]}).to_string();
    assert_eq!(solve(&["--json", "-"], &problem).json()["origins"][0], name);
    assert!(solve(&["graph", "-"], &problem).stdout.contains(r#"<b>&amp;amp;\"\\N\\u{1b}[31m"#));
    for command in ["graph", "order"] {
        let svg = solve(&[command, "--svg", "-"], &problem).stdout;
        assert!(
            roxmltree::Document::parse(&svg)
                .unwrap()
                .descendants()
                .filter_map(|node| node.text())
                .any(|text| text.contains("<b>&amp;\"\\N"))
        );
    }
    let outputs = [
        solve(&["-"], &problem),
        solve(&["-"], &problem.replace("{}", "Missing\\u001b")),
        solve(&["infer", "-"], &format!("let x = `{name}`")),
    ];
    assert!(outputs.iter().all(|output| output.exit > 0
        && !format!("{}{}", output.stdout, output.stderr).contains('\u{1b}')));
}

#[test]
fn pictures_of_awkward_and_large_problems_are_well_formed() {
    let awkward = json!({"constraints": ["'a <: 'a", "'a <: 'b", "'b <: 'a", "'a <: 'b", "joinable('a, {x: 'b})", "'c = 'c * 'a"]}).to_string();
    for (problem, arguments, caption) in [
        (r#"{"constraints": []}"#.into(), &[][..], "sat"),
        (awkward, &[], "unsat"),
        (large_problem(), &[], "30 of 100000 constraints"),
        (large_problem(), &["--around", "'x7"], "5 of 100000 constraints: those around 'x7"),
        (large_problem().replace("'y9 <: J", "'x9 <: A"), &[], "2 of 100000 constraints: the core"),
    ] {
        let output = solve(&[&["graph", "--svg", "-"], arguments].concat(), &problem);
        assert!(
            output.exit == 0
                && roxmltree::Document::parse(&output.stdout).is_ok()
                && output.stdout.contains(caption),
            "{caption}: {}",
            output.stderr
        );
    }
}

#[test]
fn logs_stay_off_standard_output_and_colour_follows_the_environment() {
    let output = solve(&["--json", "--stats", "-v", "examples/callback.json"], "");
    assert!(
        output.json()["status"] == "unsat"
            && output.stderr.contains("3 constraints")
            && output.stderr.contains("closure")
    );
    let coloured = |no_color: &str| {
        run(
            Command::new(SOLVE)
                .arg("examples/taint.json")
                .env("CLICOLOR_FORCE", "1")
                .env("NO_COLOR", no_color),
            "",
        )
        .stdout
        .contains('\u{1b}')
    };
    assert!(coloured("") && !coloured("1"));
}

#[test]
fn bad_usage_is_an_error_in_the_form_asked_for() {
    for arguments in [
        &["--backend", "hely", "-"][..],
        &["--timeout", "-1", "-"],
        &["infer", "--tree", "-"],
        &["--why", "'nobody", "examples/taint.json"],
        &["-", "-"],
    ] {
        let (plain, json) = (solve(arguments, ""), solve(&[arguments, &["--json"]].concat(), ""));
        assert_eq!(
            (plain.exit, &plain.stdout[..], json.exit, &json.json()["status"]),
            (2, "", 2, &json!("error")),
            "{arguments:?}"
        );
    }
    assert!(
        solve(&["completions", "bash"], "").stdout.contains("--around")
            && solve(&["--help"], "").stdout.contains("Examples:")
    );
}
