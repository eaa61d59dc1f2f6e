//! Input and surroundings in which a command could crash, hang or mislead.

use std::process::Command;

use serde_json::{Value, json};

use crate::{SOLVE, run, solve};

fn saved(bytes: impl AsRef<[u8]>) -> tempfile::TempPath {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, bytes).unwrap();
    path
}

fn check(problem: &Value, options: &[&str], answer: &Value) -> (i32, String) {
    let file = saved(problem.to_string());
    let output =
        solve(&[&["check", file.to_str().unwrap(), "-"], options].concat(), &answer.to_string());
    (output.exit, output.stdout)
}

#[test]
fn every_command_reports_a_legacy_encoding() {
    for bytes in [&b"{\"constraints\":\n [\"caf\xe9 <: 'a\"]}"[..], b"\xff\xfea\0\0\xd8", b"\xe9"] {
        let file = saved(bytes);
        let file = file.to_str().unwrap();
        for arguments in [
            &[file][..],
            &[file, file],
            &["check", file, "-"],
            &["check", "examples/taint.json", file],
            &["order", file],
            &["graph", file],
            &["infer", file],
        ] {
            let output = solve(arguments, "");
            assert!(output.exit == 2 && output.stderr.contains("UTF-8"), "{}", output.stderr);
        }
    }
}

#[test]
fn parallel_edges_and_loops_are_all_drawn() {
    let doubled: Vec<String> = (0..60).map(|k| format!("'v{} <: 'v{}", k / 2, k / 2 + 1)).collect();
    let tangle = [
        "'v0 <: Int",
        "W <: 'v1",
        "'v1 = 'v0 -> 'v0",
        "joinable(W, 'v0 -> 'v1)",
        "'v0 <: W",
        "'v0 <: 'v0",
        "'v0 <: Int",
        "'v0 -> 'v1 <: 'v1",
    ];
    let tangle = tangle.map(|constraint| constraint.replace('W', &"W".repeat(23))).to_vec();
    for constraints in [doubled, tangle] {
        let svg = solve(&["graph", "--svg", "-"], &json!({"constraints": constraints}).to_string());
        roxmltree::Document::parse(&svg.stdout).unwrap();
        assert!((0..constraints.len()).all(|index| svg.stdout.contains(&format!("#{index}<"))));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_threads_that_can_be_had_are_enough() {
    let command = "ulimit -v 1000000; exec \"$0\" --threads 1024 \"$1\" \"$1\"";
    // With stacks of this size, not even one thread can be started.
    for stack in ["2097152", "4000000000"] {
        let mut shell = Command::new("sh");
        shell.args(["-c", command, SOLVE, "examples/interfaces.json"]).env("RUST_MIN_STACK", stack);
        let output = run(&mut shell, "");
        assert_eq!((output.exit, output.stdout.matches(": sat").count()), (0, 2));
    }
}

#[test]
fn an_answer_does_not_choose_its_theory() {
    let problem = json!({"constraints": ["Int <: 'a", "Bool <: 'a"]});
    let answer = json!({"status": "sat", "backend": "local", "model": {"'a": "Top"}});
    let (exit, words) = check(&problem, &[], &answer);
    assert!(exit == 1 && words.contains("--backend local"), "{words}");
    assert_eq!(check(&problem, &["--backend", "local"], &answer).0, 0);
    let with_bot = json!({"constraints": ["Int <: 'a", "Bool <: 'a", "Bot <: Int"]});
    let answer = json!({"status": "unsat", "backend": "helly", "core": [0, 1]});
    assert_eq!(check(&with_bot, &[], &answer).0, 1);
}

#[test]
fn a_top_that_was_not_asked_for_brings_a_warning() {
    let constraints = ["Bot <: Int", "Int <: 'a", "Bool <: 'a"];
    for (top, used, warns) in [(false, 3, true), (true, 3, false), (false, 2, false)] {
        let problem = json!({"top": top, "constraints": constraints[..used]}).to_string();
        let output = solve(&["--json", "-"], &problem);
        assert_eq!((output.exit, output.json()["warnings"].is_array()), (0, warns));
        assert_eq!(solve(&["-"], &problem).stderr.contains("the model uses Top"), warns);
    }
}

#[test]
fn a_bot_that_only_a_functions_arity_brings_has_a_warning() {
    let warnings = |extra: serde_json::Value| {
        let mut problem = json!({"constraints": ["'a <: Int", "() -> Int <: 'f"]});
        problem.as_object_mut().unwrap().extend(extra.as_object().unwrap().clone());
        let answer = solve(&["--json", "-"], &problem.to_string()).json();
        (answer["status"] == "sat", answer["warnings"].to_string().contains("uses Bot"))
    };
    assert_eq!(warnings(json!({})), (true, true));
    assert_eq!(warnings(json!({"bot": true})), (true, false));
    assert_eq!(warnings(json!({"backend": "local"})), (true, false));
    assert_eq!(warnings(json!({"backend": "helly"})), (true, false));
}

#[test]
fn a_constructor_without_its_arguments_is_pointed_out() {
    let mut problem = json!({"constructors": {"List": ["+"]}, "constraints": ["List <: 'x"]});
    let open = solve(&["-"], &problem.to_string());
    assert!(open.exit == 0 && open.stderr.contains("List without arguments"), "{}", open.stderr);
    problem["order"] = json!({"Int": []});
    let closed = solve(&["-"], &problem.to_string());
    assert!(closed.exit == 2 && closed.stderr.contains("needs its arguments"), "{}", closed.stderr);
}

#[test]
fn a_syntax_error_says_when_the_program_is_ocaml() {
    let hints = |arguments: &[&str], program: &str| {
        let output = solve(&[&["infer", "-"], arguments].concat(), program);
        assert_eq!(output.exit, 2);
        output.stderr.contains("give --system ocaml")
    };
    assert!(hints(&[], "let f x = match x with [] -> 0 | _ -> 1"));
    assert!(!hints(&["--system", "finite"], "let f x = match x with [] -> 0 | _ -> 1"));
    assert!(!hints(&[], "let f x = ("));
    assert!(!hints(&[], &format!("{}let g = (", "let f x = x > 1\n".repeat(5000))));
}

#[test]
fn an_option_that_cannot_tell_all_says_so() {
    let why = solve(&["--why", "'width", "examples/mistakes.json"], "");
    assert!(why.exit == 1 && why.stderr.contains("--why needs a solution"), "{}", why.stderr);
    let problem = json!({
        "constructors": {"Sub": ["+"], "Sup": ["+"]},
        "inherits": ["Sub['t] <: Sup['t]"],
        "constraints": ["Sub[Int] <: Sup['e]"],
    });
    let bounds = solve(&["--bounds", "'e", "-"], &problem.to_string()).stdout;
    assert!(bounds.contains("only through `inherits` are not listed"), "{bounds}");
}
