use hmx::{Bound, Constraint, Problem};

use super::Family;
use crate::{cases, dump, read, solve};

/// The lower and the upper bounds of `'x`, each as "index: type".
fn bounds(constraints: &str) -> [Vec<String>; 2] {
    let mut problem = read(&format!(r#"{{"top": true, "constraints": [{constraints}]}}"#));
    let answer = solve(&mut problem);
    let found = hmx::solver().bounds(&problem, answer.model(), problem.find_var("x").unwrap());
    let show = |bound: &Bound| format!("{}: {}", bound.constraint, problem.show(bound.term));
    let found = found.unwrap();
    [found.lower, found.upper].map(|bounds| bounds.iter().map(show).collect())
}

#[test]
fn bounds_pass_through_edges_and_constructors() {
    assert_eq!(bounds(r#""'x <: 'y""#), [[""; 0]; 2]);
    assert_eq!(
        bounds(
            r#""Int <: 'a", "'a <: 'x", "{f: Bool} <: 'r", "'r <: {f: 'x}", "'x <: 'b", "'b <: Top""#
        ),
        [vec!["0: Int", "2: Bool"], vec!["5: Top"]]
    );
    assert_eq!(
        bounds(r#""'x -> 'x <: 'f", "'f <: Text -> {g: 'y}""#),
        [["1: Text"], ["1: {g: 'y}"]]
    );
    assert_eq!(
        bounds(r#""{f: Int} <: {f: 'x, g: Int}", "'x = Bool""#),
        [vec!["0: Int", "1: Bool"], vec!["1: Bool"]]
    );
    assert_eq!(
        bounds(
            r#"{"any": ["Int <: Bool", "Int <: 'x"]}, {"constraint": "'x <: Bool", "weight": 1}"#
        ),
        [vec!["0: Int"], vec![]]
    );
}

fn mentions(problem: &Problem, whole: hmx::Term, term: hmx::Term) -> bool {
    let bound = whole.as_var().and_then(|var| problem.bound(var));
    whole == term
        || problem.parts(whole).iter().chain(&bound).any(|&it| mentions(problem, it, term))
}

#[test]
fn every_bound_is_mentioned_and_holds_in_a_model() {
    let mut seen = 0;
    for mut rng in cases(600) {
        let mut problem = Family::structured(&mut rng).mixed(&mut rng, 4, 0, 0);
        let answer = solve(&mut problem);
        for variable in Vec::from_iter(problem.unknowns().map(hmx::Term::from)) {
            let found = hmx::solver().bounds(&problem, None, variable).unwrap();
            let mut implied = problem.restricted_to(&[]);
            for bound in found.lower.iter().chain(&found.upper) {
                let constraint = problem.constraints()[bound.constraint];
                let sides = [constraint.left(), constraint.right()];
                assert!(
                    sides.iter().any(|&side| mentions(&problem, side, bound.term)),
                    "{}",
                    dump(&problem)
                );
                seen += 1;
            }
            found
                .lower
                .iter()
                .for_each(|it| _ = implied.add(Constraint::subtype(it.term, variable)));
            found
                .upper
                .iter()
                .for_each(|it| _ = implied.add(Constraint::subtype(variable, it.term)));
            if let Some(model) = answer.model() {
                assert_eq!(
                    hmx::solver().check(&mut implied, model),
                    Ok(None),
                    "{}",
                    dump(&problem)
                );
            }
        }
    }
    assert!(seen > 1000, "{seen}");
}
