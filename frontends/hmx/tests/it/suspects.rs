//! Ranking, against trying every set of origins.

use std::time::Duration;

use hmx::{Budget, Origin, Problem, Ranking, Theory, UnknownReason};

use crate::cases;
use crate::equality::{equations, is_sat};

const ORIGINS: u32 = 6;

fn rank(problem: &mut Problem) -> Ranking<u32> {
    hmx::solver().suspects(problem, |origin| origin.get::<u32>().copied()).unwrap()
}

fn problem_of(constraints: &[(&str, Option<u32>)]) -> Problem {
    let mut problem = Problem::new(Theory::default());
    for &(text, origin) in constraints {
        let constraint = hmx::syntax::constraint(&mut problem, text).unwrap();
        let index = problem.add(constraint);
        origin.into_iter().for_each(|origin| problem.set_origin(index, Origin::new(origin)));
    }
    problem
}

fn order(ranking: &Ranking<u32>) -> Vec<u32> {
    ranking.suspects.iter().map(|suspect| suspect.origin).collect()
}

#[test]
fn each_repair_mends_and_the_first_is_a_smallest() {
    let mut several = 0;
    for mut rng in cases(200) {
        let mut problem = equations(&mut rng, 9);
        let origins: Vec<u32> = (0..9).map(|_| rng.u32(..ORIGINS)).collect();
        (0..9).for_each(|index| problem.set_origin(index, Origin::new(origins[index])));
        let ranking = rank(&mut problem);
        let mends = |removed: u32| {
            is_sat(&problem, &Vec::from_iter((0..9).filter(|&at| removed >> origins[at] & 1 == 0)))
        };
        let fewest =
            (0..1 << ORIGINS).filter(|&set| mends(set)).map(u32::count_ones).min().unwrap();
        assert!(ranking.complete);
        let sizes = ranking.suspects.iter().map(|suspect| 1 + suspect.others.len() as u32);
        assert_eq!(sizes.min().unwrap_or(0), fewest);
        for suspect in &ranking.suspects {
            assert!(mends(
                suspect.others.iter().fold(1 << suspect.origin, |set, other| set | 1 << other)
            ));
            for &at in &suspect.conflicts {
                assert!(
                    ranking.conflicts[at]
                        .core
                        .iter()
                        .any(|index| suspect.constraints.contains(index))
                );
            }
        }
        for origin in (0..ORIGINS).filter(|_| fewest > 0) {
            let is_alone =
                ranking.suspects.iter().any(|each| each.origin == origin && each.others.is_empty());
            assert_eq!(is_alone, mends(1 << origin));
        }
        several += usize::from(fewest > 1);
    }
    assert!(several > 20, "{several}");
}

#[test]
fn one_bad_value_outranks_its_uses_unless_the_weights_say_otherwise() {
    let mut problem = problem_of(&[
        ("A <: 'x", Some(0)),
        ("'x <: B", Some(1)),
        ("'x <: B", Some(2)),
        ("C <: 'y", Some(3)),
    ]);
    let mut ranking = rank(&mut problem);
    assert_eq!(order(&ranking), [0, 2, 1]);
    ranking.weigh(|suspect| [20.0, 1.0, 2.0][suspect.origin as usize]).unwrap();
    assert_eq!(order(&ranking), [1, 2, 0]);
    for bad in [0.0, -1.0, f64::NAN] {
        assert!(ranking.weigh(|_| bad).is_err());
    }
    assert_eq!(order(&ranking), [1, 2, 0]);
}

#[test]
fn trusted_constraints_and_wishes_are_never_suspects() {
    let mut problem = problem_of(&[("A <: 'x", None), ("'x <: B", Some(1)), ("'x <: C", Some(2))]);
    problem.set_weight(2, 1);
    assert_eq!(order(&rank(&mut problem)), [1]);
    let mut session = hmx::solver().session_from(problem).unwrap();
    assert_eq!(order(&session.suspects(|origin| origin.get().copied()).unwrap()), [1]);

    let hopeless =
        rank(&mut problem_of(&[("A <: 'x", Some(0)), ("'x <: B", Some(1)), ("A <: B", None)]));
    assert!(hopeless.suspects.is_empty() && !hopeless.conflicts.is_empty());
}

#[test]
fn a_spent_budget_is_reported() {
    let solver = hmx::solver().with_budget(Budget::default().with_timeout(Duration::ZERO));
    let ranking = solver.suspects(&mut problem_of(&[("A <: B", Some(0))]), |_| Some(())).unwrap();
    assert!(!ranking.complete);
    assert_eq!(ranking.unknown.unwrap().reason, UnknownReason::Timeout);
}
