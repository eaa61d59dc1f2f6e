//! `session FILE` adds a problem's constraints to a session one at a time, checks after each,
//! and rolls back those that fail. It prints how many those were, and the longest check.

use std::time::{Duration, Instant};

use hmx::Verdict;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("usage: session FILE")?;
    let problem = hmx::json::read_problem(&std::fs::read_to_string(path)?)?;
    let mut session = hmx::solver().session_from(problem.restricted_to(&[]))?;
    let (mut rolled_back, mut longest) = (0, Duration::ZERO);
    for &constraint in problem.constraints() {
        let (start, snapshot) = (Instant::now(), session.snapshot());
        session.add(constraint);
        if session.check()? == Verdict::Sat {
            session.commit(snapshot)?;
        } else {
            session.rollback(snapshot)?;
            rolled_back += 1;
        }
        longest = longest.max(start.elapsed());
    }
    let longest = longest.as_secs_f64() * 1e3;
    println!("{}", serde_json::json!({"rolled_back": rolled_back, "longest_check_ms": longest}));
    Ok(())
}
