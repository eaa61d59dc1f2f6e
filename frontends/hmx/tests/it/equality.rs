//! The unifier and its back end, against the `finite` back end.

use fastrand::Rng;
use hmx::equality::{Unification, Unifier};
use hmx::{Answer, Budget, Constraint, ErrorKind, Problem, Report, Solver, Term, Terms, Theory};

use crate::cases;

fn term(rng: &mut Rng, terms: &mut Terms, variables: &[Term], depth: usize) -> Term {
    match rng.usize(..if depth == 0 { 6 } else { 9 }) {
        0 => terms.base(["A", "B"][rng.usize(..2)]).unwrap(),
        1..6 => variables[rng.usize(..variables.len())],
        kind => {
            let parts = [(); 2].map(|()| term(rng, terms, variables, depth - 1));
            if kind == 6 { terms.tuple(&parts) } else { terms.function(parts[0], parts[1]) }
        }
    }
}

pub(crate) fn equations(rng: &mut Rng, count: usize) -> Problem {
    let mut problem = Problem::new(Theory::default());
    let variables: Vec<Term> = (0..count + 2).map(|_| problem.var()).collect();
    for _ in 0..count {
        let [left, right] = [1, 2].map(|depth| term(rng, &mut problem, &variables, depth));
        problem.add(Constraint::equal(left, right));
    }
    problem
}

pub(crate) fn is_sat(problem: &Problem, indices: &[usize]) -> bool {
    hmx::solve(&mut problem.restricted_to(indices)).unwrap().model().is_some()
}

#[test]
fn the_back_end_agrees_with_finite_and_its_cores_are_minimal() {
    let (solver, mut sat) = (Solver::default().with_backend(Unification), 0);
    for mut rng in cases(600) {
        let count = rng.usize(1..8);
        let mut problem = equations(&mut rng, count);
        match solver.solve(&mut problem).unwrap() {
            Answer::Sat(_) => {
                assert!(is_sat(&problem, &Vec::from_iter(0..count)));
                sat += 1;
            }
            Answer::Unsat(conflict) => {
                assert!(conflict.minimal && !is_sat(&problem, &conflict.core));
                for at in 0..conflict.core.len() {
                    assert!(is_sat(
                        &problem,
                        &[&conflict.core[..at], &conflict.core[at + 1..]].concat()
                    ));
                }
            }
            Answer::Unknown(unknown) => panic!("{unknown}"),
        }
    }
    assert!(sat > 100, "{sat}");
}

#[test]
fn an_equation_holds_if_it_can_with_those_that_held_whatever_was_rolled_back() {
    for mut rng in cases(300) {
        let problem = equations(&mut rng, 8);
        let (mut unifier, mut held) =
            (Unifier::new(Terms::clone(&problem), &Budget::default()), Vec::new());
        let mut clashed = false;
        for (index, equation) in problem.constraints().iter().enumerate() {
            let checkpoint = unifier.checkpoint();
            let holds = unifier.equate(equation.left(), equation.right()).unwrap();
            assert_eq!(holds, is_sat(&problem, &[&held[..], &[index]].concat()));
            assert_eq!(holds, unifier.value(equation.left()) == unifier.value(equation.right()));
            if rng.usize(..3) == 0 {
                unifier.rollback(checkpoint).unwrap();
            } else {
                unifier.commit(checkpoint).unwrap();
                held.extend(holds.then_some(index));
                clashed |= !holds;
            }
        }
        assert_eq!(unifier.check().unwrap().conflict().is_some(), clashed);
    }
}

#[test]
fn only_unknowns_that_no_outer_level_sees_are_generalised() {
    let mut unifier = Unifier::new(Terms::new(Theory::default()), &Budget::default());
    let outer = unifier.var();
    unifier.enter();
    let [own, seen, kept] = [(); 3].map(|()| unifier.var());
    let pair = unifier.tuple(&[seen, seen]);
    assert!(unifier.equate(outer, pair).unwrap());
    let body = unifier.tuple(&[own, seen, kept]);
    unifier.leave();
    unifier.retain(kept);
    let scheme = unifier.generalise(body);
    assert_eq!(scheme.variables(), [own]);
    let instance = unifier.instantiate(&scheme).unwrap();
    assert!(unifier.parts(instance)[0] != own && unifier.parts(instance)[1..] == [seen, kept]);
}

#[test]
fn a_cycle_is_worded_and_subtyping_is_refused() {
    let solver = Solver::default().with_backend(Unification);
    let mut problem = Problem::new(Theory::default());
    let cyclic = hmx::syntax::constraint(&mut problem, "'a = A -> 'a").unwrap();
    problem.add(cyclic);
    let answer = solver.solve(&mut problem).unwrap();
    let message = Report::new(&problem, answer.conflict().unwrap()).message();
    assert!(
        message.contains("'a would have to be infinite") && message.contains("result"),
        "{message}"
    );
    problem.subtype(cyclic.left(), cyclic.right());
    let error = solver.solve(&mut problem).unwrap_err();
    assert_eq!((error.kind(), error.constraint()), (ErrorKind::Unsupported, Some(1)));
}
