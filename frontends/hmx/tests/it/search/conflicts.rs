use hmx::{Budget, Cancel, Constraint, Diagnosis, Headway, Problem, UnknownReason};

use super::choices::Timid;
use super::{Family, all_of, cheapest};
use crate::{assert_minimal, cases, dump, read, solve};

fn blamed(diagnosis: &Diagnosis) -> Vec<usize> {
    diagnosis.conflicts.iter().map(|blamed| blamed.blame).collect()
}

/// Goes on past the conflicts, and checks all that is promised but their number.
fn diagnose(problem: &mut Problem) -> Diagnosis {
    let diagnosis = hmx::solver().keep_going(problem).unwrap();
    let (dropped, text) = (blamed(&diagnosis), dump(problem));
    let model = diagnosis.remainder.as_ref().unwrap_or_else(|why| panic!("{why} in {text}"));
    assert_eq!(hmx::solver().check_without(problem, model, &dropped), Ok(None), "{text}");
    assert!(dropped.is_sorted());
    for blamed in &diagnosis.conflicts {
        let in_core =
            blamed.conflict.core.iter().filter(|index| diagnosis.dropped().contains(index));
        assert!(in_core.eq([&blamed.blame]), "{blamed:?} in {text}");
        let answer = hmx::Answer::Unsat(blamed.conflict.clone());
        assert_minimal(problem, &answer, |core| {
            solve(&mut problem.restricted_to(core)).model().is_some()
        });
    }
    diagnosis
}

/// The smallest set to drop, and of those the latest.
fn fewest(problem: &Problem) -> Vec<usize> {
    let all = all_of(problem);
    let mut sets: Vec<u32> = (0..1 << all.len()).collect();
    sets.sort_by_key(|&set| (set.count_ones(), !set));
    let split = |set: u32| all.iter().partition::<Vec<usize>, _>(|&&index| set >> index & 1 == 1);
    let holds = |kept: &[usize]| solve(&mut problem.restricted_to(kept)).model().is_some();
    sets.into_iter().map(split).find(|(_, kept)| holds(kept)).unwrap().0
}

#[test]
fn the_fewest_and_latest_are_dropped() {
    let mut several = 0;
    for mut rng in cases(800) {
        let (family, open, size) = (Family::any(&mut rng), rng.u8(0..2) * 3, rng.usize(2..10));
        let mut problem = family.mixed(&mut rng, size, open, 2);
        let diagnosis = diagnose(&mut problem);
        assert_eq!(blamed(&diagnosis), fewest(&problem), "{}", dump(&problem));
        if let Some(selection) = &diagnosis.remainder.as_ref().unwrap().selection {
            let mut kept = all_of(&problem);
            kept.retain(|index| !blamed(&diagnosis).contains(index));
            assert_eq!(selection.cost, cheapest(&problem, &kept).unwrap().0);
        }
        several += usize::from(diagnosis.conflicts.len() > 1);
    }
    assert!(several > 100, "{several}");
}

#[test]
fn small_conflicts_are_exact_inside_a_large_part() {
    for mut rng in cases(60) {
        let family = if rng.bool() { Family::flat(&mut rng) } else { Family::structured(&mut rng) };
        let mut problem = family.mixed(&mut rng, 9, 0, 0);
        let expected = fewest(&problem);
        // Each of these holds whatever the others do, and they link everything.
        let variables = Vec::from_iter(problem.unknowns().map(hmx::Term::from));
        let mut last = problem.tuple(&variables);
        for _ in 0..[100, 2500][rng.usize(0..2)] {
            let next = problem.var();
            problem.add(Constraint::subtype(last, next));
            last = next;
        }
        assert_eq!(blamed(&diagnose(&mut problem)), expected);
    }
}

#[test]
fn a_large_tangle_gets_a_cover_with_none_to_spare() {
    for mut rng in cases(24) {
        let family = Family::any(&mut rng);
        let diagnosis = diagnose(&mut family.mixed(&mut rng, 90, 1, 2));
        assert!(diagnosis.conflicts.len() < 90);
    }
}

fn of_constraints(head: &str, constraints: impl Iterator<Item = String>) -> Problem {
    let list = Vec::from_iter(constraints.map(|it| format!("\"{it}\""))).join(", ");
    read(&format!(r#"{{{head} "constraints": [{list}]}}"#))
}

#[test]
fn one_bad_value_with_many_uses_is_one_conflict() {
    let uses =
        (0..500).flat_map(|at| [format!("'v <: 'u{at}"), format!("'u{at} <: {{f{at}: Int}}")]);
    let all = ["Bool <: 'w".into()].into_iter().chain(uses).chain(["'w <: 'v".into()]);
    assert_eq!(blamed(&diagnose(&mut of_constraints(r#""top": true,"#, all))), [1001]);
}

#[test]
fn a_search_that_is_cut_off_keeps_its_conflicts_and_has_no_model() {
    let pairs = (0..50).flat_map(|at| [format!("Bool <: 'v{at}"), format!("'v{at} <: Int")]);
    let (mut problem, cancel) = (of_constraints("", pairs), Cancel::default());
    let budget = Budget::default().with_cancel(cancel.clone()).with_observer(move |headway| {
        if headway == Headway::Conflicts(3) {
            cancel.cancel();
        }
    });
    let diagnosis = hmx::solver().with_budget(budget).keep_going(&mut problem).unwrap();
    assert_eq!(blamed(&diagnosis), [1, 3, 5]);
    assert_eq!(diagnosis.remainder.as_ref().unwrap_err().reason, UnknownReason::Cancelled);
    let mut line = Vec::new();
    hmx::json::Writer::default().diagnosis(&mut line, &problem, "helly", &diagnosis).unwrap();
    assert!(line.ends_with(b"\"complete\": false, \"dropped\": [1, 3, 5]}\n"));
}

#[test]
fn a_part_that_cannot_be_decided_hides_no_conflict_of_another() {
    let constraints = ["Hard <: 'a", "Int <: Bool", "Int <: 'b", "'b <: Bool"].map(String::from);
    let mut problem = of_constraints(r#""backend": "timid","#, constraints.into_iter());
    let diagnosis = hmx::solver().with_backend(Timid).keep_going(&mut problem).unwrap();
    assert_eq!(blamed(&diagnosis), [1, 3]);
    assert_eq!(diagnosis.remainder.unwrap_err().message, "too hard");
}

#[test]
fn an_annotation_with_three_bad_uses_is_three_conflicts() {
    let mut problem = read(
        r#"{"constraints": [{"constraint": "'x = Int", "origin": 0}, {"constraint": "'x <: A", "origin": 1},
            {"constraint": "'x <: B", "origin": 2}, {"constraint": "'x <: C", "origin": 3}]}"#,
    );
    problem.backend = Some("helly".into());
    problem.trust(0);
    assert_eq!(blamed(&diagnose(&mut problem)), [1, 2, 3]);
    let ranking = hmx::solver().suspects(&mut problem, |origin| Some(origin.to_string())).unwrap();
    assert!(!ranking.suspects.is_empty() && ranking.suspects.iter().all(|it| it.origin != "0"));
}

#[test]
fn the_fewest_untrusted_are_dropped_and_a_trusted_one_only_for_its_own_kind() {
    let mut spared = 0;
    for mut rng in cases(400) {
        let (family, size) = (Family::any(&mut rng), rng.usize(2..9));
        let mut problem = family.mixed(&mut rng, size, 0, 2);
        let (all, unbiased) = (all_of(&problem), fewest(&problem));
        all.iter().filter(|_| rng.bool()).for_each(|&index| problem.trust(index));
        let diagnosis = diagnose(&mut problem);
        let (trusted, others): (Vec<usize>, Vec<usize>) =
            blamed(&diagnosis).into_iter().partition(|&index| problem.is_trusted(index));
        for it in diagnosis.conflicts.iter().filter(|it| trusted.contains(&it.blame)) {
            assert!(it.conflict.core.iter().all(|&index| problem.is_trusted(index)));
        }
        for set in (0..1u32 << all.len()).filter(|set| (set.count_ones() as usize) < others.len()) {
            let stays = |index: &usize| match problem.is_trusted(*index) {
                true => !trusted.contains(index),
                false => set >> index & 1 == 0,
            };
            let kept: Vec<usize> = all.iter().copied().filter(stays).collect();
            assert!(
                solve(&mut problem.restricted_to(&kept)).model().is_none(),
                "{}",
                dump(&problem)
            );
        }
        spared += usize::from(blamed(&diagnosis) != unbiased);
    }
    assert!(spared > 20, "{spared}");
}
