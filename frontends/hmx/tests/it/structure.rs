//! The structure stage against an exhaustive search.

use std::collections::HashSet;

use hmx::{Answer, Prefer, Problem, Reason, Term};

use crate::oracle::Sample;
use crate::{assert_minimal, cases, dump, read, solve, value};

fn depth(problem: &Problem, term: Term) -> usize {
    problem.parts(term).iter().map(|&part| 1 + depth(problem, part)).max().unwrap_or(0)
}

/// A sat answer has passed the checker, so it is the unsat ones that the search must confirm.
#[test]
fn verdicts_agree_with_an_exhaustive_search() {
    let (mut agreed, mut deeper, mut abandoned) = (0, 0, 0);
    for mut rng in cases(6000) {
        let sample = Sample::random(&mut rng);
        let mut problem = sample.problem();
        problem.prefer = if rng.u8(0..4) == 0 { Prefer::Greatest } else { Prefer::Least };
        let answer = solve(&mut problem);
        let mut reversed = problem.restricted_to(&Vec::from_iter((0..sample.goals.len()).rev()));
        assert_eq!(
            solve(&mut reversed).model().is_some(),
            answer.model().is_some(),
            "{}",
            dump(&problem)
        );
        let goals = match &answer {
            Answer::Unsat(conflict) => {
                conflict.core.iter().map(|&at| sample.goals[at].clone()).collect()
            }
            _ => sample.goals.clone(),
        };
        let found = sample.has_model(goals);
        match (answer.model(), found) {
            (_, None) => abandoned += 1,
            (Some(model), Some(false)) => {
                assert!(
                    model.values(&problem).iter().any(|pair| depth(&problem, pair.1) > 4),
                    "{}",
                    dump(&problem)
                );
                deeper += 1;
            }
            _ => agreed += 1,
        }
        if answer.conflict().is_some() {
            assert_minimal(&problem, &answer, |_| found == Some(true));
        }
    }
    println!(
        "{agreed} agreed, {deeper} had only models deeper than the search, {abandoned} searches abandoned"
    );
    assert!(deeper + abandoned < agreed / 20);
}

#[test]
fn the_generator_reaches_every_verdict_in_every_theory() {
    let (mut seen, mut deepest) = (HashSet::new(), 0);
    for mut rng in cases(6000) {
        let sample = Sample::random(&mut rng);
        let mut problem = sample.problem();
        let answer = solve(&mut problem);
        let mixed = !problem.universals().is_empty();
        seen.insert((
            sample.top,
            sample.arrow,
            sample.cell,
            mixed,
            answer.conflict().map(|conflict| conflict.cause.reason()),
        ));
        deepest = answer
            .model()
            .iter()
            .flat_map(|model| model.values(&problem))
            .map(|pair| depth(&problem, pair.1))
            .fold(deepest, usize::max);
    }
    // Two `top`s, two arrows and three variances; three outcomes without a prefix and four with.
    assert_eq!(seen.len(), 2 * 2 * 3 * (3 + 4));
    assert!(deepest >= 6);
}

fn problem_of(theory: &str, constraints: impl Iterator<Item = String>) -> Problem {
    read(&format!("{{{theory} \"constraints\": {:?}}}", constraints.collect::<Vec<_>>()))
}

#[test]
fn types_that_double_are_shared() {
    let families: [fn(usize) -> Vec<String>; 5] = [
        |k| vec![format!("'t{} <: {{l: 't{k}, r: 't{k}}}", k + 1)],
        |k| vec![format!("'t{} = 't{k} * 't{k}", k + 1)],
        |k| vec![format!("'t{k} * 't{k} <: 't{}", k + 1)],
        |k| vec![format!("'t{} <: 't{k} -> 't{k}", k + 1)],
        |k| vec![format!("'t{} <: 'u{k}", k + 1), format!("'u{k} <: 't{k} * 't{k}")],
    ];
    for (family, theory) in families
        .into_iter()
        .flat_map(|family| ["", "\"top\": true,"].map(|theory| (family, theory)))
    {
        let mut problem = problem_of(theory, (0..200).flat_map(family).chain(["'t0 = Int".into()]));
        let (answer, mut text) = (solve(&mut problem), Vec::new());
        hmx::json::Writer::default().answer(&mut text, &problem, "helly", &answer).unwrap();
        assert!(
            answer.model().is_some() && text.len() < 60_000,
            "{} bytes for {:?}",
            text.len(),
            family(0)
        );
    }
}

#[test]
fn a_long_cycle_of_fields_is_an_occurs_failure() {
    let size = 3000;
    let mut problem = problem_of(
        "",
        (0..size).flat_map(|k| {
            [format!("'v{k} <: {{next: 'v{}}}", (k + 1) % size), format!("'v{k} <: {{id: Int}}")]
        }),
    );
    let answer = solve(&mut problem);
    let conflict = answer.conflict().unwrap();
    assert_eq!((conflict.cause.reason(), conflict.minimal), (Reason::Occurs, true));
    assert_eq!(conflict.core, Vec::from_iter((0..2 * size).step_by(2)));
}

#[test]
fn a_cycle_through_a_hub_is_an_occurs_failure() {
    let lows = (0..2000).map(|k| format!("'low{k} <: 'hub"));
    let cycle = ["'hub <: {next: 'hub}".to_owned()];
    let answer = solve(&mut problem_of("", lows.chain(cycle)));
    let conflict = answer.conflict().unwrap();
    assert_eq!((conflict.cause.reason(), &conflict.core[..]), (Reason::Occurs, &[2000][..]));
}

#[test]
fn a_long_path_through_structure_is_its_own_core() {
    let links = (0..5000).flat_map(|k| {
        [
            format!("{{x: 'v{k}}} <: 'r{k}"),
            format!("'r{k} <: {{x: 'w{k}}}"),
            format!("'w{k} * Int <: 'v{} * Int", k + 1),
        ]
    });
    let answer = solve(&mut problem_of(
        "",
        ["Int <: 'v0".into()].into_iter().chain(links).chain(["'v5000 <: Bool".into()]),
    ));
    assert_eq!(
        (&answer.conflict().unwrap().steps, answer.conflict().unwrap().minimal),
        (&Vec::from_iter(0..15_002), true)
    );
}

/// Cores large enough for model rotation, with side paths that they must leave out.
#[test]
fn larger_cores_are_minimal() {
    for mut rng in cases(150) {
        let link = |k: usize| {
            let (from, to) = (k / 2, k / 2 + rng.usize(1..3));
            match rng.u8(0..3) {
                0 => vec![format!("'v{from} <: 'v{to}")],
                1 => vec![format!("'v{to} -> Int <: 'v{from} -> Int")],
                _ => vec![format!("{{x: 'v{from}}} <: 'r{k}"), format!("'r{k} <: {{x: 'v{to}}}")],
            }
        };
        let mut problem = problem_of(
            "",
            (0..40).flat_map(link).chain(["Int <: 'v0".into(), "'v20 <: Bool".into()]),
        );
        let answer = solve(&mut problem);
        if answer.conflict().is_some() {
            assert_minimal(&problem, &answer, |core| {
                solve(&mut problem.restricted_to(core)).model().is_some()
            });
        }
    }
}

#[test]
fn models_are_the_ones_a_person_would_pick() {
    let order = r#""order": {"Nat": ["Int"], "Int": ["Real"]},"#;
    for (theory, constraints, expected) in [
        ("", &["{x: Nat, y: Int} <: 'a", "'a <: {x: Real}"][..], "{x: Nat, y: Int}"),
        ("", &["Real -> Nat <: 'a", "Int -> Int <: 'a"], "Int -> Int"),
        ("", &["'z <: 'a", "{x: Int} <: 'a"], "{x: Int}"),
        ("", &["{x: Int} <: 'b", "'a = 'b", "'b <: 'c"], "{x: Int}"),
        (
            r#""top": true,"#,
            &["{x: Int, y: Nat} <: 'a", "{x: {}, y: Int} <: 'a"],
            "{x: Top, y: Int}",
        ),
        (r#""prefix": ["forall 'g <: Int", "exists 'a"],"#, &["'g <: 'a"], "'g"),
        (
            r#""top": true, "prefix": ["exists 'a", "forall 'g <: {x: Int}"],"#,
            &["'g <: 'a"],
            "{x: Int}",
        ),
    ] {
        let mut problem =
            problem_of(&format!("{order}{theory}"), constraints.iter().map(|&text| text.into()));
        let answer = solve(&mut problem);
        assert_eq!(value(&problem, &answer, "a"), expected, "{constraints:?}");
    }
}
