//! Sessions against solving from scratch.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use hmx::backend::{Backend, Failure, Task};
use hmx::{Constraint, Features, Model, Problem, Scheme, Session, Term, Theory, Verdict};

use crate::oracle::{Sample, written};
use crate::{assert_minimal, cases, dump, read, solve};

fn exercise(
    rng: &mut Rng,
    mut session: Session,
    mut random: impl FnMut(&mut Rng, &mut Session) -> Constraint,
) -> [usize; 2] {
    let (mut snapshots, mut seen) = (vec![(session.snapshot(), 0)], [0; 2]);
    for _ in 0..40 {
        match rng.u8(0..10) {
            0..4 => {
                let constraint = random(rng, &mut session);
                session.add(constraint);
            }
            4 | 5 => snapshots.push((session.snapshot(), session.problem().constraints().len())),
            6 if !snapshots.is_empty() => {
                let (snapshot, length) =
                    snapshots.drain(rng.usize(0..snapshots.len())..).next().unwrap();
                match rng.u8(0..5) {
                    0 => session.commit(snapshot).unwrap(),
                    _ => assert_eq!(
                        (session.rollback(snapshot), session.problem().constraints().len()),
                        (Ok(()), length)
                    ),
                }
            }
            _ => {
                let (verdict, mut replayed) =
                    (session.check().unwrap(), read(&dump(session.problem())));
                assert_eq!(
                    verdict == Verdict::Sat,
                    solve(&mut replayed).model().is_some(),
                    "{}",
                    dump(&replayed)
                );
                seen[usize::from(verdict == Verdict::Sat)] += 1;
                match verdict {
                    Verdict::Unsat(conflict) => {
                        assert_minimal(&replayed, &hmx::Answer::Unsat(conflict), |core| {
                            solve(&mut replayed.restricted_to(core)).model().is_some()
                        });
                    }
                    _ => assert_values_are_a_model(&mut session),
                }
            }
        }
    }
    seen
}

fn assert_values_are_a_model(session: &mut Session) {
    let mut model = Model::default();
    let anything = if session.problem().backend.as_deref() == Some("strictness") {
        Term::ZERO
    } else {
        session.tuple(&[])
    };
    for var in session.unknowns().collect::<Vec<_>>() {
        model.set(
            var,
            Some(session.value(var.into()))
                .filter(|&value| value != var.into())
                .unwrap_or(anything),
        );
    }
    assert_eq!(
        hmx::solver().check(&mut session.problem().clone(), &model),
        Ok(None),
        "{}",
        dump(session.problem())
    );
}

#[test]
fn checks_give_the_verdicts_of_solving_from_scratch() {
    let mut seen = [0; 2];
    for mut rng in cases(600) {
        let sample = Sample::random(&mut rng);
        let problem = sample.problem();
        let mut session = hmx::solver().session(problem.theory().clone(), "finite").unwrap();
        *session = (*problem).clone();
        let counts = exercise(&mut rng, session, |rng, session| {
            hmx::syntax::constraint(session, &written(&sample.random_goal(rng))).unwrap()
        });
        seen = [seen[0] + counts[0], seen[1] + counts[1]];
    }
    assert!(seen.iter().all(|&count| count > 1000), "{seen:?}");
}

#[test]
fn sessions_work_on_bits_too() {
    for mut rng in cases(200) {
        let mut session = hmx::solver().session(Theory::default(), "strictness").unwrap();
        let atoms: Vec<Term> = (0..6)
            .map(|_| if rng.u8(0..3) == 0 { session.forall(None) } else { session.var() })
            .collect();
        let counts = exercise(&mut rng, session, |rng, session| {
            let [sub, sup] = [2, rng.u8(0..2)]
                .map(|depth| crate::strictness::random_expression(rng, session, &atoms, depth));
            Constraint::subtype(sub, sup)
        });
        assert!(counts != [0; 2]);
    }
}

/// `finite`, with a count of what it is given.
struct Counting {
    work: Arc<AtomicUsize>,
    size: fn(&Task<'_>) -> usize,
}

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
        self.work.fetch_add((self.size)(task), Ordering::Relaxed);
        with_finite(|finite| finite.solve(task))
    }
}

/// The core if there is one, and the work, of one constraint next to an unknown with many uses.
fn trial_beside_a_hub(uses: usize, hub_is_a_bound: bool, trial: &str) -> (Option<usize>, usize) {
    let work = Arc::new(AtomicUsize::new(0));
    let theory = Theory::builder().subtype("Int", "Real").base("Bool").build().unwrap();
    let counting = Counting { work: work.clone(), size: |task| task.constraints.len() };
    let solver = hmx::solver().with_backend(counting);
    let mut session = solver.session(theory, "counting").unwrap();
    let hub = hmx::syntax::term(&mut session, "'hub").unwrap();
    hub_is_a_bound.then(|| session.forall(Some(hub)));
    let mut check = |texts: Vec<String>| {
        for text in texts {
            let constraint = hmx::syntax::constraint(&mut session, &text).unwrap();
            session.add(constraint);
        }
        work.store(0, Ordering::Relaxed);
        session.check().unwrap()
    };
    let flows =
        (0..uses).flat_map(|at| [format!("'hub <: 'f{at}"), format!("{{x: 'f{at}}} <: 'r{at}")]);
    assert_eq!(check(["Int <: 'hub".into()].into_iter().chain(flows).collect()), Verdict::Sat);
    let core = match check(vec![trial.into()]) {
        Verdict::Unsat(conflict) => Some(conflict.core.len()),
        verdict => {
            assert_eq!(verdict, Verdict::Sat);
            None
        }
    };
    (core, work.load(Ordering::Relaxed))
}

#[test]
fn a_check_does_not_pay_for_a_hub_that_need_not_change() {
    for hub_is_a_bound in [false, true] {
        for (trial, core) in
            [("Real <: 'f50", None), ("Bool <: 'f50", Some(3)), ("'r50 <: {x: Bool}", Some(4))]
        {
            let [small, large] =
                [100, 5000].map(|uses| trial_beside_a_hub(uses, hub_is_a_bound, trial));
            assert_eq!((small.0, large), (core, small), "{trial}");
        }
        let (core, work) = trial_beside_a_hub(5000, hub_is_a_bound, "Real <: 'hub");
        assert!(core.is_none() && work < 5 * 10_000, "a hub that must change took {work}");
    }
}

#[test]
fn a_value_after_an_unrelated_rollback_is_not_solved_twice() {
    let work = Arc::new(AtomicUsize::new(0));
    let counting = Counting { work: work.clone(), size: |task| task.constraints.len() };
    let theory = Theory::builder().base("Int").build().unwrap();
    let mut session = hmx::solver().with_backend(counting).session(theory, "counting").unwrap();
    let int = session.base("Int").unwrap();
    for _ in 0..3 {
        let (snapshot, unknown) = (session.snapshot(), session.var());
        session.subtype(int, unknown);
        assert_eq!((session.check().unwrap(), session.value(unknown)), (Verdict::Sat, int));
        session.rollback(snapshot).unwrap();
        assert_eq!(session.value(unknown), unknown);
    }
    assert_eq!(work.load(Ordering::Relaxed), 3);
}

/// How many parts of types the back end is given for one selection from a known record.
fn selection_from_a_record(width: usize) -> usize {
    let work = Arc::new(AtomicUsize::new(0));
    let size = |task: &Task<'_>| {
        task.terms.compounds().map(|compound| task.terms.parts(compound).len()).sum()
    };
    let solver = hmx::solver().with_backend(Counting { work: work.clone(), size });
    let theory = Theory::builder().base("Int").build().unwrap();
    let mut session = solver.session(theory, "counting").unwrap();
    let fields: Vec<String> = (0..width).map(|at| format!("f{at}: Int")).collect();
    for at in 0..2 {
        let text = format!("{{{}}} <: {{f{at}: 'x{at}}}", fields.join(", "));
        let selection = hmx::syntax::constraint(&mut session, &text).unwrap();
        session.add(selection);
        assert_eq!(session.check().unwrap(), Verdict::Sat);
    }
    work.load(Ordering::Relaxed)
}

#[test]
fn a_selection_does_not_pay_for_the_other_fields() {
    assert_eq!(selection_from_a_record(2000), selection_from_a_record(20));
}

#[test]
fn a_local_session_matches_a_known_type() {
    let theory = Theory::builder().subtype("Int", "Real").build().unwrap();
    let mut session = hmx::solver().session(theory, "local").unwrap();
    let wide: Vec<String> = (0..40).map(|at| format!("f{at}: Int")).collect();
    let selection = format!("{{{}}} <: {{f7: 'c}}", wide.join(", "));
    for text in [&selection, "Int -> Int <: 'a -> 'b", "Int * Real <: 'b * 'd"] {
        let constraint = hmx::syntax::constraint(&mut session, text).unwrap();
        session.add(constraint);
        assert_eq!(session.solve().unwrap(), Verdict::Sat, "{text}");
    }
}

#[test]
fn a_token_that_has_ended_is_an_error() {
    let mut session = hmx::solver().session(Theory::default(), "finite").unwrap();
    let (outer, level, inner) = (session.snapshot(), session.enter(), session.snapshot());
    session.rollback(outer).unwrap();
    assert!(session.rollback(inner).is_err() && session.leave(level).is_err());
}

pub(crate) fn scheme_of(session: &mut Session, body: &str, constraints: &[&str]) -> Scheme {
    let level = session.enter();
    for text in constraints {
        let constraint = hmx::syntax::constraint(session, text).unwrap();
        session.add(constraint);
    }
    let body = hmx::syntax::term(session, body).unwrap();
    session.generalise(level, body).unwrap()
}

#[test]
fn an_inferred_scheme_is_checked_against_a_declared_one() {
    for (body, bound, holds) in [
        ("'d -> Int", "{x: Int}", true),
        ("'d -> 'd", "{x: Int}", false),
        ("'d -> Int", "{y: Int}", false),
    ] {
        let mut session = hmx::solver().session(Theory::default(), "finite").unwrap();
        let inferred = scheme_of(&mut session, "'r -> 'f", &["'r <: {x: 'f}"]);
        assert_eq!(
            (session.show(inferred.body()), inferred.constraints().len()),
            ("{x: 'f} -> 'f".into(), 0)
        );
        let [variable, body, bound] =
            ["'d", body, bound].map(|text| hmx::syntax::term(&mut session, text).unwrap());
        session
            .subsume(
                &inferred,
                &Scheme::new(vec![variable], vec![Constraint::subtype(variable, bound)], body),
                None,
            )
            .unwrap();
        assert_eq!(session.check().unwrap() == Verdict::Sat, holds);
    }
}

#[test]
fn strictness_schemes_are_summaries() {
    let mut session = hmx::solver().session(Theory::default(), "strictness").unwrap();
    let scheme =
        scheme_of(&mut session, "'g * 'h -> 'f", &["'g & ('h | 'inner) <: 'inner", "'inner <: 'f"]);
    assert_eq!(
        (session.show(scheme.body()), scheme.constraints().len()),
        ("'g * 'h -> 'g & 'h".into(), 0)
    );
}
