//! That a call costs what it touches, counted as the constraints that the back end is given.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use hmx::backend::{Backend, Failure, Task};
use hmx::{Choice, Constraint, Features, Model, Problem, Session, Theory, Verdict, syntax};

struct Counting(Arc<AtomicUsize>);

fn with_finite<T>(run: impl FnOnce(&dyn Backend) -> T) -> T {
    let mut problem = Problem::new(Theory::default());
    problem.backend = Some("finite".into());
    run(hmx::solver().backend_for(&problem).unwrap())
}

impl Backend for Counting {
    fn name(&self) -> &str {
        "counting"
    }

    fn capabilities(&self) -> Features {
        with_finite(|finite| finite.capabilities())
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        self.0.fetch_add(task.constraints.len() + task.terms.variables().len(), Ordering::Relaxed);
        with_finite(|finite| finite.solve(task))
    }
}

fn add(session: &mut Session, text: &str) -> usize {
    let constraint = syntax::constraint(session, text).unwrap();
    session.add(constraint)
}

fn value(session: &mut Session, text: &str) -> String {
    let term = syntax::term(session, text).unwrap();
    let value = session.value(term);
    session.show(value)
}

/// Asserts that the last rounds cost no more after many than after few, in a session that starts with
/// one unchecked chain of that length. Gives the sizes of the terms after each of the last rounds.
#[track_caller]
fn assert_steady(round: impl Fn(&mut Session, usize)) -> Vec<usize> {
    let [(few, _), (many, sizes)] = [20, 200].map(|rounds| {
        let work = Arc::new(AtomicUsize::new(0));
        let theory = Theory::builder().subtype("Int", "Real").base("Str").build().unwrap();
        let solver = hmx::solver().with_backend(Counting(work.clone()));
        let mut session = solver.session(theory, "counting").unwrap();
        add(&mut session, "{f: Int} <: 'c0");
        (0..rounds).for_each(|at| {
            _ = add(&mut session, &format!("{{f: 'd{at}}} * 'c{at} <: 'e{at} * 'c{}", at + 1))
        });
        (0..rounds).for_each(|at| round(&mut session, at));
        work.store(0, Ordering::Relaxed);
        let last = (rounds..rounds + 5).map(|at| {
            round(&mut session, at);
            session.memory()
        });
        let sizes = Vec::from_iter(last);
        (work.load(Ordering::Relaxed), sizes)
    });
    assert!(many <= few, "{many} after many rounds, and {few} after few");
    sizes
}

#[test]
fn an_edit_with_errors_that_is_forgotten() {
    for errors in [1, 3] {
        let sizes = assert_steady(|session, at| {
            let snapshot = session.snapshot();
            for error in 0..errors {
                add(session, &format!("{{g{at}: Real}} <: 'x{error}"));
                add(session, &format!("'x{error} <: {{g{at}: Int}}"));
            }
            assert_eq!(session.diagnose().unwrap().conflicts.len(), errors);
            assert_eq!(value(session, "'x0 * 'c7"), format!("{{g{at}: Real}} * {{f: Int}}"));
            session.forget(snapshot).unwrap();
        });
        assert!(sizes.iter().all(|&size| size == sizes[0]), "{sizes:?}");
    }
}

#[test]
fn an_edit_that_changes_an_old_value_leaves_nothing_behind() {
    let sizes = assert_steady(|session, at| {
        if at == 0 {
            add(session, "'old <: {}");
        }
        let snapshot = session.snapshot();
        add(session, &format!("'old <: {{g{at}: Int}}"));
        assert_eq!(session.check().unwrap(), Verdict::Sat);
        session.forget(snapshot).unwrap();
    });
    assert!(sizes.iter().all(|&size| size == sizes[0]), "{sizes:?}");
}

#[test]
fn checks_that_only_ever_fail() {
    assert_steady(|session, at| {
        add(session, &format!("Int <: 'x{at}"));
        let snapshot = session.snapshot();
        add(session, &format!("'x{at} <: Str"));
        assert!(matches!(session.check().unwrap(), Verdict::Unsat(_)));
        session.rollback(snapshot).unwrap();
    });
    assert_steady(|session, at| {
        add(session, &format!("Int <: 'x{at}"));
        let bad = add(session, &format!("'x{at} <: Str"));
        assert!(matches!(session.check().unwrap(), Verdict::Unsat(_)));
        if at > 0 {
            session.retract(&[bad]).unwrap();
        }
    });
}

#[test]
fn going_on_past_an_error_that_stays() {
    assert_steady(|session, at| {
        add(session, &format!("Int <: 'x{at}"));
        add(session, if at == 0 { "'x0 <: Str" } else { "Int <: Real" });
        assert_eq!(session.diagnose().unwrap().conflicts.len(), 1);
    });
}

#[test]
fn a_choice_and_its_value_beside_a_part_that_keeps_changing() {
    assert_steady(|session, at| {
        let (x, [int, text]) = (session.var(), ["Int", "Str"].map(|it| session.base(it).unwrap()));
        session.add_choice(
            Choice::new(vec![Constraint::equal(x, int).into(), Constraint::equal(x, text).into()])
                .unwrap(),
        );
        add(session, &format!("'c3 <: 'y{at}"));
        assert_eq!((session.check().unwrap(), session.value(x)), (Verdict::Sat, int));
        assert_eq!(session.all_bounds(x).unwrap().lower.len(), 1);
    });
}

#[test]
fn declaring_a_class_and_using_it() {
    assert_steady(|session, at| {
        session.declare(Theory::builder().subtype(&format!("C{at}"), "Int")).unwrap();
        add(session, &format!("C{at} <: 'x{at}"));
        assert_eq!(
            (session.check().unwrap(), value(session, &format!("'x{at}"))),
            (Verdict::Sat, format!("C{at}"))
        );
    });
}
