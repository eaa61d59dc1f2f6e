//! A session looks at its budget all through a large check.

use std::sync::atomic::{AtomicUsize, Ordering};

use hmx::backend::{Backend, Failure, Task};
use hmx::{Constraint, Features, Model, Solver, Theory, Unknown, UnknownReason, Verdict};

static LOOKS: AtomicUsize = AtomicUsize::new(0);

/// Gives up at once, so every look at the budget is from the work before it.
struct Idle;

impl Backend for Idle {
    fn name(&self) -> &str {
        "idle"
    }

    fn capabilities(&self) -> Features {
        Features::EXISTS
    }

    fn solve(&self, _: &mut Task<'_>) -> Result<Model, Failure> {
        Err(Unknown::new(UnknownReason::Timeout, "idle").into())
    }
}

#[test]
fn copying_the_constraints_for_a_back_end_polls_the_budget() {
    let solver = Solver::default().with_backend(Idle);
    let mut session = solver.session(Theory::default(), "idle").unwrap();
    for _ in 0..50_000 {
        let constraint = Constraint::subtype(session.var(), session.var());
        session.add(constraint);
    }
    let count = || LOOKS.fetch_add(1, Ordering::Relaxed) == usize::MAX;
    let verdict = solver_core::util::attended(count, || session.check());
    assert!(matches!(verdict, Ok(Verdict::Unknown(_))));
    assert!(LOOKS.load(Ordering::Relaxed) > 100);
}
