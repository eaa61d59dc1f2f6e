//! A problem with sets gets an error or an answer that `solve check` accepts, with every conflict,
//! and output for people that has no control character. The checker is the oracle for each model and
//! each minimal core. Run it with `NO_COLOR=1` and `-close_fd_mask=2`.
#![no_main]

mod command;
#[expect(dead_code, reason = "this target needs only sets")]
mod generate;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let problem = generate::sets(bytes);
    // A lone file's problem is never freed, which the fuzzer would take for a leak.
    for line in ["--all FILE FILE", "--bounds 'a --why 'a FILE FILE", "graph FILE"] {
        let text = command::solve(line, problem.as_bytes());
        assert!(text.chars().all(|c| !c.is_control() || c == '\n' || c == '\t'), "{text:?}");
    }
    let answers = command::solve("--json --keep-going FILE FILE", problem.as_bytes());
    let answer = answers.lines().next().expect("an answer");
    assert!(!answer.contains("has a bug"), "{answer} for {problem}");
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, &problem).expect("room for the problem");
    let line = format!("check {} FILE", file.path().display());
    let finding = command::solve(&line, answer.as_bytes());
    assert!(!finding.starts_with("failed"), "{finding} for {answer} to {problem}");
});
