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
#[cfg(target_os = "linux")]
fn the_default_budget_respects_the_limit_of_the_process() {
    // As a diagram, the sum of many unrelated products is exponential in any order.
    let product =
        |k: usize| [7, 31, 53].map(|step| format!("'p{}", (k * step + k * k / step) % 120));
    let constraints = Vec::from_iter((0..400).map(|k| format!("{} <: 'x", product(k).join(" & "))));
    let prefix =
        Vec::from_iter((0..120).map(|k| format!("forall 'p{k}")).chain(["exists *".into()]));
    let file = saved(
        json!({"backend": "strictness", "prefix": prefix, "constraints": constraints}).to_string(),
    );
    let command = "ulimit -v 150000; exec \"$0\" --threads 1 --json \"$1\"";
    let answer = run(Command::new("sh").args(["-c", command, SOLVE]).arg(&file), "").json();
    assert_eq!((&answer["status"], &answer["reason"]), (&json!("unknown"), &json!("memory")));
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
}

#[test]
fn bounds_follow_inherits() {
    let problem = json!({
        "constructors": {"Sub": ["+"], "Sup": ["+"]},
        "inherits": ["Sub['t] <: Sup['t]"],
        "constraints": ["Sub[Int] <: Sup['e]"],
    });
    let bounds = solve(&["--bounds", "'e", "-"], &problem.to_string()).stdout;
    assert!(bounds.contains("Int") && !bounds.contains("not listed"), "{bounds}");
}

#[test]
fn a_caption_is_shortened() {
    let problem = json!({"constraints": [format!("{} <: Int", "W".repeat(18_000))]});
    let dot = solve(&["graph", "-"], &problem.to_string()).stdout;
    assert!(dot.contains("unsat: WWW") && dot.len() < 2000, "{dot}");
}

#[test]
fn predicates_and_set_terms_are_drawn() {
    let traits = json!({
        "traits": ["Eq('a)", "Ready()"],
        "instances": ["Eq(Int)", "Ready()"],
        "constraints": ["Str <: 'x", "Eq('x)", "Ready()"],
    });
    let sets = json!({"sets": true, "constraints": ["{x?: ?} <: 'x", "'x & ~None <: Int"]});
    for (problem, labels) in
        [(traits, ["Eq('x)", "#1", "Ready() #2"]), (sets, ["{x?: ?}", "#1", "'x & ~None"])]
    {
        let svg = solve(&["graph", "--svg", "-"], &problem.to_string()).stdout;
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts: Vec<&str> = document.descendants().filter_map(|node| node.text()).collect();
        assert!(labels.iter().all(|label| texts.contains(label)), "{texts:?}");
    }
}

#[test]
fn no_command_writes_a_raw_control_into_json() {
    let name = "a\u{85}\u{9b}\u{202e}";
    let file = saved(
        json!({"order": {name: [], "B": []}, "constraints": [format!("`{name}` <: B")]})
            .to_string(),
    );
    let file = file.to_str().unwrap();
    let requests = [
        json!({"op": "open", "id": name, "problem": {}}),
        json!({"op": "add", "constraints": [{"constraint": format!("`{name}` <: B"), "origin": name}]}),
        json!({"op": "check"}),
        json!({"op": "suspects"}),
        json!({"op": "dump"}),
        json!({"op": name}),
    ];
    let requests = requests.map(|request| request.to_string()).join("\n");
    for (arguments, input) in [
        (&["--json", file][..], ""),
        (&["--json", name], ""),
        (&["order", "--json", file, &format!("`{name}x`"), "B"], ""),
        (&["infer", "--json", "-"], &format!("val x : `{name}`\nlet y = x")),
        (&["serve"], &requests),
    ] {
        let text = solve(arguments, input).stdout;
        assert!(text.is_ascii() && text.contains("u0085"), "{arguments:?}: {text}");
    }
}

#[test]
fn no_output_is_exponential_in_the_graph() {
    let step = |k: usize| format!("Doubled{}['t] = Doubled{k}['t] * Doubled{k}['t]", k + 1);
    let aliases: Vec<String> =
        ["Doubled0['t] = 't".into()].into_iter().chain((0..50).map(step)).collect();
    let in_a_rule = json!({
        "aliases": aliases, "constructors": {"A": ["+"], "B": ["+"]},
        "inherits": ["A['t] <: B[Doubled50['t]]"], "constraints": ["Doubled50['y] <: 'x", "Int <: 'y"],
    });
    let under_a_binder =
        json!({"aliases": aliases, "constraints": ["(forall 'a. 'a -> Doubled50['a]) <: 'x"]});
    for problem in [in_a_rule, under_a_binder] {
        for arguments in [
            &["-"][..],
            &["--json", "--bounds", "x", "-"],
            &["--json", "--terms", "tree", "-"],
            &["order", "-"],
            &["graph", "-"],
        ] {
            let output = solve(arguments, &problem.to_string());
            assert!(
                output.exit == 0 && output.stdout.len() < 4 << 20,
                "{arguments:?}: {}",
                output.stderr
            );
        }
    }
    let mut requests = vec![json!({"op": "open", "problem": {}}), json!({"op": "enter"})];
    let doubling = Vec::from_iter((0..40).map(|k| format!("'x{} = 'x{k} * 'x{k}", k + 1)));
    requests.extend([
        json!({"op": "add", "constraints": doubling}),
        json!({"op": "generalise", "term": "'x40"}),
        json!({"op": "instantiate", "scheme": 0}),
        json!({"op": "dump"}),
    ]);
    let lines =
        solve(&["serve"], &Vec::from_iter(requests.iter().map(Value::to_string)).join("\n")).stdout;
    let dump: Value = serde_json::from_str(lines.lines().last().unwrap()).unwrap();
    assert!(lines.len() < 100_000);
    assert_eq!(solve(&["-"], &dump["problem"].to_string()).exit, 0, "{dump}");
}

#[test]
#[cfg(target_os = "linux")]
fn the_environment_sets_the_threads_up_to_the_number_of_cores() {
    use std::io::{Read, Write};
    use std::process::Stdio;

    let cores = std::thread::available_parallelism().unwrap().get();
    let constraints = Vec::from_iter((0..20_000).map(|k| format!("Int <: 'v{k}")));
    let text = json!({"constraints": constraints}).to_string();
    let file = saved(&text);
    for (wanted, files, expected) in
        [(cores + 14, &["-"][..], cores), (1, &["-", file.to_str().unwrap()], 1)]
    {
        let mut command = Command::new(SOLVE);
        command.args(files).env("RAYON_NUM_THREADS", wanted.to_string());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        // The answer is longer than a pipe holds, so the command now waits, with all its threads.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let threads = std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
        child.wait_with_output().unwrap();
        assert_eq!(threads, 1 + expected);
    }
}
