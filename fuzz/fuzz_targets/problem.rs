//! Any bytes give an error or an answer. A model passes the checker again once written and read.
#![no_main]

#[expect(dead_code, reason = "this target needs no program")]
mod generate;

use std::time::Duration;

use hmx::json::{Claim, Writer, read_answer, read_problem};
use hmx::{Budget, ErrorKind, Violation};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    solve_and_check(bytes);
    solve_and_check(generate::problem(bytes).as_bytes());
    solve_and_check(generate::declared_problem(bytes).as_bytes());
});

fn solve_and_check(bytes: &[u8]) {
    let Ok(text) = hmx::decode(bytes.to_vec()) else { return };
    let Ok(mut problem) = read_problem(&text) else { return };
    _ = read_answer(&text, &mut problem.clone());
    let budget = Budget::default().with_timeout(Duration::from_secs(1)).with_memory(32 << 20);
    let solver = hmx::solver().with_budget(budget);
    let answer = match solver.solve(&mut problem) {
        Ok(answer) => answer,
        Err(error) => {
            return assert_ne!(hmx::json::locate(&text, error).kind(), ErrorKind::Backend);
        }
    };
    let (mut writer, mut saved, mut line) = (Writer::default(), Vec::new(), Vec::new());
    writer.trees = bytes.len().is_multiple_of(2);
    let backend = solver.backend_for(&problem).expect("the back end that answered").name();
    writer.answer(&mut line, &problem, backend, &answer).expect("memory to write to");
    writer.problem(&mut saved, &problem).expect("memory to write to");
    let [saved, line] = [saved, line].map(|bytes| String::from_utf8(bytes).expect("text"));
    let mut replayed = read_problem(&saved).expect("a saved problem to read back");
    match read_answer(&line, &mut replayed) {
        Ok(Claim::Sat(model)) => {
            let violation = solver.check(&mut replayed, &model).expect("the same back end");
            assert!(matches!(violation, None | Some(Violation::Unknown(_))), "{violation:?}");
        }
        claim => assert!(answer.model().is_none(), "{claim:?}"),
    }
}
