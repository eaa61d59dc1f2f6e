//! Any text is a trait, an instance or an error, and what is read prints as text that reads again. Any
//! instances and constraints give an answer that `solve check` accepts, and clean output for people.
//! Run it with `NO_COLOR=1` and `-close_fd_mask=2`.
#![no_main]

mod command;

use hmx::traits::{self, Traits};
use hmx::{Theory, Variance};

const TYPES: [&str; 12] = [
    "'a",
    "'b",
    "'c",
    "Nat",
    "Int",
    "Bool",
    "List['a]",
    "List['b]",
    "'a * 'b",
    "'b -> 'b",
    "{x: 'c}",
    "List[List[Int]]",
];

fn read_declaration(text: &str) {
    let theory =
        Theory::builder().constructor("List", &[Variance::Covariant]).recursive(true).build();
    let mut traits = Traits::builder(theory.expect("a theory"));
    traits::declare_trait(&mut traits, "A('a, out 'b)").expect("a trait");
    let (first, second) = text.split_once('\n').unwrap_or((text, text));
    _ = traits::declare_trait(&mut traits, first);
    _ = traits::declare_instance(&mut traits, second);
    let Ok(theory) = traits.build() else { return };
    let mut file = Vec::new();
    hmx::json::Writer::default().problem(&mut file, &hmx::Problem::new(theory)).expect("a dump");
    let file = String::from_utf8(file).expect("text");
    hmx::json::read_problem(&file).expect(&file);
}

/// Few texts are problems, so the bytes are also read as instances, and then as constraints.
fn problem_of(bytes: &[u8]) -> String {
    let claim = |kind: u8, types: u8| {
        let [left, right] = [types % 12, types / 12 % 12].map(|at| TYPES[usize::from(at)]);
        match kind % 8 {
            0 | 1 => format!("A({left})"),
            2 => format!("B({left})"),
            3 => format!("C({left})"),
            4 => format!("D({left}, {right})"),
            5 => format!("{left} = {right}"),
            _ => format!("{left} <: {right}"),
        }
    };
    let instance = |four: &[u8]| match four[0] / 64 {
        0 | 1 => format!("\"{}\"", claim(four[0] % 5, four[1])),
        _ => format!("\"{} if {}\"", claim(four[0] % 5, four[1]), claim(four[2], four[3])),
    };
    let (instances, constraints) = bytes.split_at(bytes.len() * 2 / 3);
    let instances = Vec::from_iter(instances.chunks_exact(4).map(instance));
    let constraints =
        constraints.chunks_exact(2).map(|two| format!("\"{}\"", claim(two[0], two[1])));
    let flag = |bit: usize| bytes.len() >> bit & 1 == 1;
    format!(
        r#"{{"order": {{"Nat": ["Int"], "Bool": []}}, "constructors": {{"List": ["+"]}}, "top": {}, "recursive": {},
            "traits": ["A('a)", "B('a) extends A('a)", "C('a)", "D('a, 'b)"], "instances": [{}],
            "prefix": ["exists 'a", "forall 'u", "exists *"], "given": ["B('u)"], "constraints": [{}]}}"#,
        flag(0),
        flag(1),
        instances.join(", "),
        Vec::from_iter(constraints).join(", ")
    )
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read_declaration(&String::from_utf8_lossy(bytes));
    let problem = problem_of(bytes);
    // A lone file's problem is never freed, which the fuzzer would take for a leak.
    let text = command::solve("--keep-going --evidence FILE FILE", problem.as_bytes());
    assert!(text.chars().all(|c| !c.is_control() || c == '\n'), "{text:?}");
    let answers = command::solve("--json FILE FILE", problem.as_bytes());
    let answer = answers.lines().next().expect("an answer");
    assert!(!answer.contains("\"status\": \"error\""), "{answer} for {problem}");
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, &problem).expect("room for the problem");
    let line = format!("check {} FILE", file.path().display());
    let finding = command::solve(&line, answer.as_bytes());
    assert!(!finding.starts_with("failed"), "{finding} for {answer} to {problem}");
});
