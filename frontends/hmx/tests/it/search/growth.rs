//! Ten times the problem asks about ten times as much of the back end.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use hmx::backend::{Backend, Failure, Task};
use hmx::{Diagnosis, Features, Model, Solver};
use serde_json::{Value, json};

use crate::read;

/// `finite`, counting the constraints that it is given.
struct Counting(Arc<AtomicUsize>);

fn finite() -> &'static dyn Backend {
    static SOLVER: LazyLock<Solver> = LazyLock::new(hmx::solver);
    SOLVER.backend_for(&read(r#"{"backend": "finite", "constraints": []}"#)).unwrap()
}

impl Backend for Counting {
    fn name(&self) -> &str {
        "counting"
    }

    fn capabilities(&self) -> Features {
        static CAPABILITIES: LazyLock<Features> = LazyLock::new(|| finite().capabilities());
        *CAPABILITIES
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        self.0.fetch_add(1 + task.constraints.len(), Ordering::Relaxed);
        finite().solve(task)
    }
}

/// What `keep_going` makes of the larger problem.
fn grows_linearly(size: usize, problem: fn(usize) -> Value) -> Diagnosis {
    let [(small, _), (large, diagnosis)] = [size, 10 * size].map(|size| {
        let work = Arc::new(AtomicUsize::new(0));
        let solver = Solver::default().with_backend(Counting(work.clone()));
        let diagnosis = solver.keep_going(&mut read(&problem(size).to_string())).unwrap();
        (work.load(Ordering::Relaxed), diagnosis)
    });
    assert!(large <= 15 * small, "{small} grew to {large}");
    diagnosis
}

fn choice(alternatives: impl IntoIterator<Item = (Vec<String>, usize)>) -> Value {
    let alternative = |(all, cost)| json!({"all": all, "cost": cost});
    json!({"any": Vec::from_iter(alternatives.into_iter().map(alternative))})
}

#[test]
fn literals_with_defaults_under_inheritance() {
    let diagnosis = grows_linearly(10, |size| {
        let ways = |unknown: String, types: &[&str]| {
            choice(
                types
                    .iter()
                    .enumerate()
                    .map(|(at, it)| (vec![format!("{unknown} = {it}")], at.min(1))),
            )
        };
        let mut constraints = Vec::new();
        for k in 0..size {
            let numbers = &["Int", "Double", "Float"][usize::from(k + 1 == size)..];
            constraints.extend([ways(format!("'n{k}"), numbers), json!(format!("'n{k} <: 'e{k}"))]);
            constraints
                .push(ways(format!("'r{k}"), &[&format!("Array['e{k}]"), &format!("Set['e{k}]")]));
            constraints.push(json!(format!("'r{k} <: 'row")));
        }
        json!({"constructors": {"Array": ["+"], "Set": ["+"], "Seq": ["+"]},
               "inherits": ["Array['t] <: Seq['t]", "Set['t] <: Seq['t]"], "constraints": constraints})
    });
    let selection = diagnosis.remainder.unwrap().selection.unwrap();
    assert_eq!((selection.cost, selection.optimal), (99, true));
}

#[test]
fn chained_calls_with_more_overloads_than_a_domain_holds() {
    let diagnosis = grows_linearly(70, |size| {
        let call = |at: usize| {
            let overload =
                |k| vec![format!("'a{at} <: L{k}"), format!("L{} <: 'a{}", (k + 1) % size, at + 1)];
            choice((0..size).map(|k| (overload(k), 0)))
        };
        json!({"constraints": [call(2), call(1), call(0), format!("L{} <: 'a0", size - 4)]})
    });
    assert_eq!(
        diagnosis.remainder.unwrap().selection.unwrap().choices,
        [(0, 698), (1, 697), (2, 696)]
    );
}

#[test]
fn a_screened_choice_has_the_values_that_rule_it_out_in_its_core() {
    let overloads = choice((0..100).map(|k| (vec![format!("'b <: L{k}")], 0)));
    let mut problem = read(
        &json!({"constraints": ["Other <: 'a", "'b <: 'c", "'a <: 'b", overloads]}).to_string(),
    );
    let answer = hmx::solve(&mut problem).unwrap();
    assert_eq!(answer.conflict().unwrap().core, [0, 2, 3]);
}

#[test]
fn many_values_that_cross_many_uses() {
    let diagnosis = grows_linearly(40, |size| {
        let crossing = |k| {
            [
                format!("Str <: 'a{k}"),
                format!("'a{k} <: 'h"),
                format!("'h <: 'b{k}"),
                format!("'b{k} <: Int"),
            ]
        };
        json!({"constraints": Vec::from_iter((0..size).flat_map(crossing))})
    });
    assert_eq!((diagnosis.conflicts.len(), diagnosis.remainder.is_ok()), (400, true));
}
