//! Sessions against solving from scratch.

use fastrand::Rng;
use hmx::{Constraint, Scheme, Session, Term, Theory, Verdict};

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
    let mut model = hmx::Model::default();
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
