//! Meets and joins of bases, against every assignment over small random orders.

use fastrand::Rng;
use hmx::{Constraint, Prefer, Problem, Report, Term, Theory, View};

use crate::{assert_minimal, cases, dump, read, solve};

const VARIABLES: usize = 4;

struct Case {
    problem: Problem,
    bases: Vec<Term>,
}

impl Case {
    fn random(rng: &mut Rng) -> Case {
        let (size, mut theory) = (rng.usize(2..=5), Theory::builder());
        let is_bounded = rng.bool();
        for high in 0..size {
            theory.base(&format!("B{high}"));
            for low in 0..high {
                if rng.u8(0..3) == 0 || is_bounded && (low == 0 || high == size - 1) {
                    theory.subtype(&format!("B{low}"), &format!("B{high}"));
                }
            }
        }
        let mut problem = Problem::new(theory.build().unwrap());
        problem.backend = Some("helly".into());
        problem.prefer = if rng.bool() { Prefer::Least } else { Prefer::Greatest };
        let bases = Vec::from_iter(problem.theory().order().bases().map(Term::from));
        let variables = [0; VARIABLES].map(|_| problem.var());
        let leaves = [&bases[..], &variables, &variables].concat();
        for _ in 0..rng.usize(1..=5) {
            let [sub, sup] = [0; 2].map(|_| random_term(&mut problem, rng, &leaves, 2));
            problem.add(if rng.u8(0..5) == 0 {
                Constraint::equal(sub, sup)
            } else {
                Constraint::subtype(sub, sup)
            });
        }
        Case { problem, bases }
    }

    fn is_below(&self, sub: Term, sup: Term) -> bool {
        self.problem.theory().order().is_below(sub.as_base().unwrap(), sup.as_base().unwrap())
    }

    fn value(&self, term: Term, values: &[Term]) -> Option<Term> {
        let (operands, is_join) = match self.problem.view(term) {
            View::Var(var) => return Some(values[var.index()]),
            View::Join(operands) => (operands, true),
            View::Meet(operands) => (operands, false),
            _ => return Some(term),
        };
        let operands: Vec<Term> =
            operands.iter().map(|&it| self.value(it, values)).collect::<Option<_>>()?;
        let within = |a, b| if is_join { self.is_below(a, b) } else { self.is_below(b, a) };
        let bounds =
            || self.bases.iter().copied().filter(|&b| operands.iter().all(|&a| within(a, b)));
        bounds().find(|&a| bounds().all(|b| within(a, b)))
    }

    fn holds(&self, sub: Term, sup: Term, values: &[Term]) -> bool {
        match (self.problem.view(sub), self.problem.view(sup)) {
            (View::Join(subs), _) => subs.iter().all(|&sub| self.holds(sub, sup, values)),
            (_, View::Meet(sups)) => sups.iter().all(|&sup| self.holds(sub, sup, values)),
            _ => self
                .value(sub, values)
                .zip(self.value(sup, values))
                .is_some_and(|(a, b)| self.is_below(a, b)),
        }
    }

    fn solutions(&self, indices: &[usize]) -> Vec<[Term; VARIABLES]> {
        let size = self.bases.len();
        let assignment =
            |code: usize| std::array::from_fn(|at| self.bases[code / size.pow(at as u32) % size]);
        let goals =
            || indices.iter().flat_map(|&index| self.problem.constraints()[index].inequalities());
        let solves =
            |values: &[Term; VARIABLES]| goals().all(|(sub, sup)| self.holds(sub, sup, values));
        (0..size.pow(VARIABLES as u32)).map(assignment).filter(solves).collect()
    }
}

fn random_term(problem: &mut Problem, rng: &mut Rng, leaves: &[Term], depth: u8) -> Term {
    if depth == 0 || rng.u8(0..3) > 0 {
        return leaves[rng.usize(0..leaves.len())];
    }
    let operands =
        Vec::from_iter((0..rng.usize(2..=3)).map(|_| random_term(problem, rng, leaves, depth - 1)));
    if rng.bool() { problem.meet(&operands) } else { problem.join(&operands) }
}

#[test]
fn the_model_is_the_least_where_there_is_one() {
    let mut seen = [0; 3];
    for mut rng in cases(3000) {
        let mut case = Case::random(&mut rng);
        let answer = solve(&mut case.problem);
        let Some(model) = answer.model() else {
            assert_minimal(&case.problem, &answer, |core| !case.solutions(core).is_empty());
            seen[0] += 1;
            continue;
        };
        let solutions = case.solutions(&Vec::from_iter(0..case.problem.constraints().len()));
        let is_better = |a: &[Term], b: &[Term]| {
            let (low, high) = if case.problem.prefer == Prefer::Least { (a, b) } else { (b, a) };
            low.iter().zip(high).all(|(&low, &high)| case.is_below(low, high))
        };
        let found = Vec::from_iter(model.values(&case.problem).into_iter().map(|pair| pair.1));
        let best = solutions.iter().find(|a| solutions.iter().all(|b| is_better(*a, b)));
        assert!(best.is_none_or(|best| *best == found[..]), "{}", dump(&case.problem));
        seen[1 + usize::from(best.is_some())] += 1;
    }
    assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
}

#[test]
fn a_failed_join_says_that_it_is_no_union() {
    for (constraints, cause) in [
        (
            r#""Int <: 'a", "'a <: Int | Bool""#,
            "the operands of Int | Bool have no least common supertype among the base types",
        ),
        (r#""Int | Bool <: 'a""#, "Int and Bool have no common supertype"),
        (r#""{} <: 'a", "'b <: 'a | Int""#, "'a | Int needs base types, and {} is not one"),
    ] {
        let mut problem = read(&format!(r#"{{"constraints": [{constraints}]}}"#));
        let answer = solve(&mut problem);
        let message = Report::new(&problem, answer.conflict().unwrap()).message();
        assert_eq!(message, format!("{cause}; `|` is the join of its operands, not a union"));
    }
}
