//! The flat solver against brute force.

use fastrand::Rng;
use hmx::{Prefer, Problem};

use crate::orders::Poset;
use crate::{assert_minimal, cases, dump, read, solve, value};

/// Sides below `poset.len()` are its elements. The others are variables.
struct Flat {
    poset: Poset,
    variables: usize,
    edges: Vec<(usize, usize)>,
}

impl Flat {
    fn random(rng: &mut Rng) -> Flat {
        let (poset, variables) = (Poset::random(rng, 7), rng.usize(1..=6));
        let hidden: Vec<usize> =
            (0..poset.len()).chain((0..variables).map(|_| rng.usize(0..poset.len()))).collect();
        let mut side =
            |constants: bool| rng.usize(if constants { 0 } else { poset.len() }..hidden.len());
        let candidates: Vec<(usize, usize)> =
            (0..24).map(|at| (side(at % 3 == 0), side(at % 3 == 1))).collect();
        // Most edges hold of a hidden assignment, so that failures are not all shallow.
        let most = rng.usize(1..16);
        let edges = candidates
            .into_iter()
            .filter(|&(a, b)| poset.below[hidden[a]][hidden[b]] || rng.u8(0..6) == 0)
            .take(most)
            .collect();
        Flat { poset, variables, edges }
    }

    fn solutions(&self, edges: &[(usize, usize)]) -> Vec<Vec<usize>> {
        let holds = |values: &Vec<usize>| {
            edges
                .iter()
                .all(|&(a, b)| a.max(b) >= values.len() || self.poset.below[values[a]][values[b]])
        };
        (0..self.variables).fold(vec![Vec::from_iter(0..self.poset.len())], |partial, _| {
            partial
                .iter()
                .flat_map(|values| {
                    (0..self.poset.len()).map(move |next| [&values[..], &[next]].concat())
                })
                .filter(holds)
                .collect()
        })
    }

    fn problem(&self, declared: &[usize], edges: &[(usize, usize)], stem: &str) -> Problem {
        let mut problem = Problem::new(self.poset.theory(declared));
        let name = |side: usize| {
            if side < self.poset.len() { self.poset.name(side) } else { format!("'{stem}{side}") }
        };
        for &(a, b) in edges {
            let constraint =
                hmx::syntax::constraint(&mut problem, &format!("{} <: {}", name(a), name(b)))
                    .unwrap();
            problem.add(constraint);
        }
        (0..self.variables).for_each(|at| {
            _ = hmx::syntax::term(&mut problem, &name(self.poset.len() + at)).unwrap()
        });
        problem
    }
}

#[test]
fn verdicts_cores_and_extreme_solutions_agree_with_brute_force() {
    let (mut unsat, mut extreme) = (0, 0);
    for mut rng in cases(4000) {
        let flat = Flat::random(&mut rng);
        let (size, solutions) = (flat.poset.len(), flat.solutions(&flat.edges));
        let mut declared = Vec::from_iter(0..size);
        let mut problem = flat.problem(&declared, &flat.edges, "v");
        problem.prefer = if rng.bool() { Prefer::Least } else { Prefer::Greatest };
        let answer = solve(&mut problem);
        assert_eq!(answer.model().is_some(), !solutions.is_empty(), "{}", dump(&problem));
        if solutions.is_empty() {
            assert_minimal(&problem, &answer, |core| {
                !flat
                    .solutions(&core.iter().map(|&at| flat.edges[at]).collect::<Vec<_>>())
                    .is_empty()
            });
            unsat += 1;
        }
        let beats = |a: usize, b: usize| {
            if problem.prefer == Prefer::Least {
                flat.poset.below[a][b]
            } else {
                flat.poset.below[b][a]
            }
        };
        let best = |side: usize| {
            (0..size).find(|&a| {
                solutions.iter().any(|s| s[side] == a)
                    && solutions.iter().all(|s| beats(a, s[side]))
            })
        };
        if let Some(best) = (size..size + flat.variables).map(best).collect::<Option<Vec<usize>>>()
        {
            for (side, element) in (size..).zip(best) {
                assert_eq!(
                    value(&problem, &answer, &format!("v{side}")),
                    flat.poset.name(element),
                    "{}",
                    dump(&problem)
                );
            }
            extreme += 1;
        }
        let mut edges = flat.edges.clone();
        rng.shuffle(&mut edges);
        rng.shuffle(&mut declared);
        assert_eq!(
            solve(&mut flat.problem(&declared, &edges, "renamed")).model().is_some(),
            !solutions.is_empty()
        );
    }
    assert!(unsat > 400 && extreme > 400, "{unsat} {extreme}");
}

/// Two-layer zigzags over a crown, where propagation alone decides little.
#[test]
fn the_search_agrees_with_brute_force_over_crowns() {
    let mut searched = 0;
    for mut rng in cases(1500) {
        let half = rng.usize(2..=3);
        let poset = Poset::crown(half);
        let (size, variables) = (poset.len(), 8);
        let mut edge = |at: usize| match at % 4 {
            0 => (rng.usize(0..half), size + rng.usize(3..8)),
            1 => (size + rng.usize(0..5), rng.usize(half..size)),
            _ => (size + rng.usize(0..5), size + rng.usize(3..8)),
        };
        let flat = Flat { edges: (0..16).map(&mut edge).collect(), poset, variables };
        let mut problem = flat.problem(&Vec::from_iter(0..size), &flat.edges, "v");
        let answer = solve(&mut problem);
        assert_eq!(
            answer.model().is_some(),
            !flat.solutions(&flat.edges).is_empty(),
            "{}",
            dump(&problem)
        );
        searched += usize::from(
            answer
                .conflict()
                .is_some_and(|conflict| matches!(conflict.cause, hmx::Cause::NoChoice { .. })),
        );
    }
    assert!(searched > 0);
}

#[test]
fn an_unknown_without_lower_bounds_gives_way_to_one_with() {
    let mut problem = read(
        r#"{"order": {"Cat": ["Animal"], "Dog": ["Animal"]}, "constraints": ["'z <: 'y", "Dog <: 'y"]}"#,
    );
    let answer = solve(&mut problem);
    assert_eq!([value(&problem, &answer, "y"), value(&problem, &answer, "z")], ["Dog", "Dog"]);
}

#[test]
fn a_long_path_is_its_own_core_among_noise() {
    let links = (0..30_000)
        .flat_map(|k| [format!("\"'v{k} <: 'v{}\"", k + 1), format!("\"Int <: 'v{k}\"")])
        .collect::<Vec<_>>()
        .join(",");
    let mut problem = read(&format!(
        r#"{{"order": {{"Int": ["Real"]}}, "constraints": [{links}, "Real <: 'v0", "'v30000 <: Int"]}}"#
    ));
    let answer = solve(&mut problem);
    let conflict = answer.conflict().unwrap();
    assert_eq!(
        conflict.steps,
        [60_000].into_iter().chain((0..60_000).step_by(2)).chain([60_001]).collect::<Vec<_>>()
    );
}
