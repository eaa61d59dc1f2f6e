//! Any entries give an answer that `solve check` accepts, with every conflict and with bounds, and
//! output for people that has no control character. Run it with `NO_COLOR=1` and `-close_fd_mask=2`.
#![no_main]

mod command;

const SIDES: [&str; 12] = [
    "'a", "'b", "'c", "'d", "Nat", "Int", "Bool", "'a -> 'b", "{x: 'c}", "{}", "'d * Int",
    "'a | 'b",
];

/// Few texts are problems, so the bytes are also read as a list of entries.
fn problem_of(bytes: &[u8]) -> String {
    let constraint = |pair: &[u8]| {
        let [left, right] = [pair[0], pair[1]].map(|byte| SIDES[usize::from(byte) % SIDES.len()]);
        match pair[0] / 16 {
            0 => format!("\"{left} = {right}\""),
            1 => format!("\"joinable({left}, {right})\""),
            _ => format!("\"{left} <: {right}\""),
        }
    };
    let entry = |seven: &[u8]| {
        let (number, [a, b, c]) = (seven[0] / 64, [1, 3, 5].map(|at| constraint(&seven[at..])));
        match seven[0] % 5 {
            0 => format!("{{\"any\": [{a}, {{\"all\": [{b}, {c}], \"cost\": {number}}}]}}"),
            1 => format!("{{\"any\": [{a}, {b}], \"weight\": {number}, \"origin\": \"\\u001b\"}}"),
            2 => format!("{{\"constraint\": {a}, \"weight\": {number}}}"),
            _ => a,
        }
    };
    let entries: Vec<String> = bytes.chunks_exact(7).map(entry).collect();
    let flag = |bit: usize| bytes.len() >> bit & 1 == 1;
    format!(
        r#"{{"order": {{"Nat": ["Int"], "Bool": []}}, "top": {}, "bot": {}, "backend": "finite", "constraints": [{}]}}"#,
        flag(0),
        flag(1),
        entries.join(", ")
    )
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let generated = problem_of(bytes);
    for problem in [bytes, generated.as_bytes()] {
        // A lone file's problem is never freed, which the fuzzer would take for a leak.
        for line in ["--keep-going --bounds 'a FILE FILE", "FILE FILE", "graph --keep-going FILE"] {
            let text = command::solve(line, problem);
            assert!(text.chars().all(|c| !c.is_control() || c == '\n' || c == '\t'), "{text:?}");
        }
    }
    let answers = command::solve("--json --keep-going FILE FILE", generated.as_bytes());
    let answer = answers.lines().next().expect("an answer");
    assert!(!answer.contains("\"status\": \"error\""), "{answer} for {generated}");
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, &generated).expect("room for the problem");
    let line = format!("check {} FILE", file.path().display());
    let finding = command::solve(&line, answer.as_bytes());
    assert!(!finding.starts_with("failed"), "{finding} for {answer} to {generated}");
});
