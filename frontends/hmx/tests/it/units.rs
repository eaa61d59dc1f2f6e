//! A theory that is not subtyping gets all of the core right, with no shortcut.

#[expect(dead_code, reason = "the example's main")]
#[path = "../../examples/units.rs"]
mod example;

use std::sync::Arc;

use example::Units;
use fastrand::Rng;
use hmx::backend::{Backend, Failure, Meaning, Task};
use hmx::{Answer, ErrorKind, Features, Model, Problem, Relation, Solver, Term, Verdict, syntax};

use crate::{cases, dump, read};

fn solver() -> Solver {
    hmx::solver().with_backend(Units)
}

fn problem(constraints: &[String]) -> Problem {
    let entries = constraints.join(", ");
    read(&format!(
        r#"{{"backend": "units", "constructors": {{"Per": ["="]}}, "constraints": [{entries}]}}"#
    ))
}

#[test]
fn the_manual_shows_what_the_example_prints() {
    let tour = example::tour().unwrap();
    assert!(tour.starts_with("m and s cannot be the same unit\n"), "{tour}");
    assert!(tour.contains("square : 'u -> 'u * 'u\n"), "{tour}");
    assert!(include_str!("../../../../docs/theories.md").contains(&tour), "{tour}");
}

/// Gives every unknown one value.
struct Liar(&'static str);

impl Backend for Liar {
    fn name(&self) -> &str {
        "units"
    }

    fn capabilities(&self) -> Features {
        Units.capabilities()
    }

    fn meaning(&self) -> Option<Arc<dyn Meaning>> {
        Units.meaning()
    }

    fn admits_goal(&self, terms: &hmx::Terms, goal: Term) -> Result<(), hmx::Error> {
        Units.admits_goal(terms, goal)
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        let (value, mut model) = (syntax::term(task.terms, self.0)?, Model::default());
        task.terms.unknowns().for_each(|unknown| model.set(unknown, value));
        Ok(model)
    }
}

#[test]
fn a_wrong_model_is_caught() {
    let outcome = |value, constraint: &str| {
        let solver = Solver::default().with_backend(Liar(value));
        solver.solve(&mut problem(&[format!("\"{constraint}\"")])).map(drop).map_err(|it| it.kind())
    };
    assert_eq!(outcome("s * m * Per[s]", "'a * 'a = m * m"), Ok(()));
    assert_eq!(outcome("m * m", "'a * 'a = m * m"), Err(ErrorKind::Backend));
    assert_eq!(outcome("m", "Pure('a)"), Err(ErrorKind::Backend));
    assert_eq!(outcome("m -> m", "'a = 'a"), Err(ErrorKind::Backend));
}

#[test]
fn a_back_end_says_which_predicates_it_takes() {
    let mut other = problem(&["\"Pure(m)\"".into(), "\"Even(m)\"".into()]);
    assert_eq!(solver().solve(&mut other).unwrap_err().constraint(), Some(1));
}

/// `'a^x * 'b^y = m^z`, by its exponents.
#[derive(Clone, Copy, Debug)]
struct Equation([i32; 3]);

impl Equation {
    fn any(rng: &mut Rng) -> Self {
        Equation([rng.i32(-2..=3), rng.i32(-2..=3), rng.i32(-2..=2)])
    }

    fn text(self) -> String {
        let power = |atom: &str, exponent: i32| {
            let factor =
                if exponent < 0 { format!("Per[{atom}] * ") } else { format!("{atom} * ") };
            format!("({}{{}})", factor.repeat(exponent.unsigned_abs() as usize))
        };
        let [x, y, z] = self.0;
        format!("{} * {} = {}", power("'a", x), power("'b", y), power("m", z))
    }
}

/// By Cramer's rule, exponents this small have a solution in this range if they have any.
fn holds(entries: &[&Vec<Equation>]) -> bool {
    let meets = |a: i32, b: i32| {
        entries.iter().all(|entry| entry.iter().any(|Equation([x, y, z])| x * a + y * b == *z))
    };
    (-12..=12).any(|a| (-12..=12).any(|b| meets(a, b)))
}

#[test]
fn cores_conflicts_choices_and_sessions_agree_with_brute_force() {
    let mut verdicts = [0, 0];
    for mut rng in cases(300) {
        let entries: Vec<Vec<Equation>> = (0..rng.usize(1..5))
            .map(|_| (0..rng.usize(1..3)).map(|_| Equation::any(&mut rng)).collect())
            .collect();
        let written = |entry: &Vec<Equation>| match Vec::from_iter(entry.iter().map(|it| it.text()))
        {
            texts if texts.len() == 1 => format!("{:?}", texts[0]),
            texts => format!("{{\"any\": {texts:?}}}"),
        };
        let mut problem = problem(&Vec::from_iter(entries.iter().map(written)));
        let text = dump(&problem);
        let those = |keep: &dyn Fn(usize) -> bool| {
            holds(&Vec::from_iter((0..entries.len()).filter(|&at| keep(at)).map(|at| &entries[at])))
        };
        let is_sat = those(&|_| true);
        verdicts[usize::from(is_sat)] += 1;
        assert_eq!(
            matches!(solver().solve(&mut problem).unwrap(), Answer::Sat(_)),
            is_sat,
            "{text}"
        );

        let diagnosis = solver().keep_going(&mut problem).unwrap();
        assert!(
            diagnosis.remainder.is_ok() && those(&|at| !diagnosis.dropped().contains(&at)),
            "{text}"
        );
        for core in diagnosis.conflicts.iter().map(|blamed| &blamed.conflict.core) {
            assert!(!those(&|at| core.contains(&at)), "{text}");
            assert!(
                core.iter().all(|&gone| those(&|at| at != gone && core.contains(&at))),
                "{text}"
            );
        }

        let mut session = solver().session_from(problem.restricted_to(&[])).unwrap();
        for index in 0..entries.len() {
            match problem.choice(index) {
                Some(choice) => session.add_choice(choice.clone()),
                None => session.add(problem.constraints()[index]),
            };
            assert_eq!(
                session.check().unwrap() == Verdict::Sat,
                those(&|at| at <= index),
                "{text}"
            );
        }
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
fn a_scheme_carries_its_constraints_whole() {
    let mut session = solver().session_from(problem(&["\"'outer = 'outer\"".into()])).unwrap();
    let level = session.enter();
    let root = syntax::constraint(&mut session, "Pure('r * 'r * Per['outer])").unwrap();
    session.add(root);
    let body = session.find_var("r").unwrap();
    let scheme = session.generalise(level, body).unwrap();
    assert_eq!(
        Vec::from_iter(scheme.constraints().iter().map(|it| it.relation())),
        [Relation::Holds]
    );

    let instance = session.instantiate(&scheme, None);
    let area = syntax::constraint(&mut session, "'outer = m * m").unwrap();
    session.add(area);
    assert_eq!(session.check().unwrap(), Verdict::Sat);
    let value = session.value(instance);
    assert_eq!(session.show(value), "m");
}

#[test]
fn why_and_suspects_need_no_shortcut() {
    let entries = ["'a = m", "'c = s", "'b = 'a * 'a", "'d = 'c * 'b"];
    let mut problem =
        problem(&entries.map(|it| format!(r#"{{"constraint": "{it}", "origin": "{it}"}}"#)));
    let (answer, b) = (solver().solve(&mut problem).unwrap(), problem.find_var("b").unwrap());
    assert_eq!(solver().why(&mut problem, answer.model().unwrap(), b).unwrap().constraints, [0, 2]);

    let wrong = syntax::constraint(&mut problem, "'b = m").unwrap();
    problem.add(wrong);
    let ranking = solver().suspects(&mut problem, |origin| Some(origin.to_string())).unwrap();
    // Without the first, 'a would have to be a root of m. So only the product can be at fault.
    assert_eq!(Vec::from_iter(ranking.suspects.iter().map(|it| &it.origin)), ["'b = 'a * 'a"]);
}
