//! `Bot`, variants, recursive types, meets and joins, and generic classes.

mod classes;
mod lattices;
mod sample;
mod scale;
mod search;
mod shapes;
mod views;

use std::collections::HashSet;

use hmx::json::{Claim, Writer, read_answer, read_problem};
use hmx::{Answer, Features, Problem, Verdict};

use crate::{cases, dump, read};
use sample::Sample;

/// Writes a model both ways, reads it back, and checks what was read.
fn assert_round_trip(problem: &Problem, answer: &Answer) {
    for trees in [false, true] {
        let (mut writer, mut text) = (Writer::default(), Vec::new());
        writer.trees = trees;
        writer.answer(&mut text, problem, "finite", answer).unwrap();
        let (text, mut replayed) = (String::from_utf8(text).unwrap(), read(&dump(problem)));
        let Ok(Claim::Sat(model)) = read_answer(&text, &mut replayed) else { panic!("{text}") };
        assert_eq!(hmx::solver().check(&mut replayed, &model).unwrap(), None, "{text}");
    }
}

/// The sample's problem, unless its random `inherits` rules are refused.
fn problem_of(sample: &Sample) -> Option<Problem> {
    let json = sample.json();
    let error = match read_problem(&json) {
        Ok(problem) => return Some(problem),
        Err(error) => error,
    };
    let faults = ["inherits from itself", "but its supertype", "is both", "inherits expansively"];
    assert!(faults.iter().any(|fault| error.message().contains(fault)), "{error} in {json}");
    None
}

/// A sat answer has passed the checker, so it is the unsat ones that the search must confirm.
fn compare_with_the_search(usual: u64, with_classes: bool) {
    let (mut confirmed, mut abandoned, mut unknown, mut cyclic) = (0, 0, 0, HashSet::new());
    let (tried, mut solved) = (cases(usual).count(), 0);
    for mut rng in cases(usual) {
        let sample = Sample::random(&mut rng, with_classes);
        let json = sample.json();
        let Some(mut problem) = problem_of(&sample) else { continue };
        match hmx::solve(&mut problem).unwrap_or_else(|error| panic!("{error} in {json}")) {
            Answer::Unsat(conflict) => match search::has_model(&sample, &conflict.core) {
                Some(found) => {
                    assert!(!found, "{:?} in {json}", conflict.core);
                    confirmed += 1;
                }
                None => abandoned += 1,
            },
            Answer::Unknown(_) => {
                let all = Vec::from_iter(0..sample.goals.len());
                println!(
                    "unknown, where the search says {:?}: {json}",
                    search::has_model(&sample, &all)
                );
                unknown += 1;
            }
            answer => {
                let values = answer.model().unwrap().values(&problem);
                let is_cyclic =
                    |pair: &(_, _)| problem.features(pair.1).contains(Features::RECURSION);
                if values.iter().any(is_cyclic) && !json.contains("rec '") {
                    cyclic.insert((sample.top, sample.bot, problem.universals().is_empty()));
                }
                assert_round_trip(&problem, &answer);
                solved += 1;
            }
        }
    }
    println!(
        "{solved} solved, {confirmed} confirmed, {abandoned} searches abandoned, {unknown} unknown"
    );
    assert!(solved > tried / 10 && confirmed > tried / 10);
    assert!(abandoned <= confirmed / 10 && unknown <= (solved + confirmed) / 500);
    // The generator reaches models that need a cycle in each theory, with a prefix and without.
    assert!(with_classes || cyclic.len() == 8, "{cyclic:?}");
}

#[test]
fn verdicts_agree_with_a_search_of_cyclic_models() {
    compare_with_the_search(8000, false);
}

#[test]
fn the_search_finds_a_model_that_needs_a_cycle() {
    let needs_a_cycle = |mut rng| {
        let mut sample = Sample::random(&mut rng, false);
        let all = Vec::from_iter(0..sample.goals.len());
        let has_one = sample.recursive && search::has_model(&sample, &all) == Some(true);
        sample.recursive = false;
        has_one && search::has_model(&sample, &all) == Some(false)
    };
    assert!(cases(500).any(needs_a_cycle));
}

/// Adds the constraints one at a time, and takes back each that fails.
fn compare_sessions(usual: u64, with_classes: bool) {
    let (tried, mut kept, mut taken_back) = (cases(usual).count(), 0, 0);
    for mut rng in cases(usual) {
        let sample = Sample::random(&mut rng, with_classes);
        let (Some(whole), json) = (problem_of(&sample), sample.json()) else { continue };
        let mut session = hmx::solver().session_from(whole.restricted_to(&[])).unwrap();
        for &constraint in whole.constraints() {
            let snapshot = session.snapshot();
            session.add(constraint);
            let afresh = hmx::solve(&mut session.problem().clone()).unwrap();
            match session.check().unwrap_or_else(|error| panic!("{error} in {json}")) {
                Verdict::Sat => {
                    assert!(afresh.conflict().is_none(), "{json}");
                    session.commit(snapshot).unwrap();
                    kept += 1;
                }
                _ => {
                    assert!(afresh.model().is_none(), "{json}");
                    session.rollback(snapshot).unwrap();
                    taken_back += 1;
                }
            }
        }
    }
    assert!(kept > tried / 10 && taken_back > tried / 10, "{kept} and {taken_back} of {tried}");
}

#[test]
fn sessions_agree_with_solving_afresh() {
    compare_sessions(2000, false);
}

#[test]
fn verdicts_with_classes_agree_with_the_search() {
    compare_with_the_search(8000, true);
}

#[test]
fn sessions_with_classes_agree_with_solving_afresh() {
    compare_sessions(2000, true);
}
