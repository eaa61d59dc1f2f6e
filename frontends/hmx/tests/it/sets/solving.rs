//! Problems with unknowns: against guessed models, the other back ends, and solving afresh.

use hmx::json::{Claim, Writer, read_answer};
use hmx::sets::Solution;
use hmx::{Budget, Constraint, Model, Prefer, Problem, Term, Verdict, syntax};

use super::problem_text;
use super::random::{Grammar, OPEN, THEORY};
use crate::{assert_minimal, cases, dump, read, solve};

const GUESSES: [&str; 10] =
    ["Bot", "Top", "Nat", "Int", "Str", "None", "Int | None", "~Int", "Top * Top", "Node | None"];

fn random_problem(rng: &mut fastrand::Rng, most: usize) -> Problem {
    let count = rng.usize(1..=most);
    let theory = format!("{THEORY}, \"prefix\": [\"exists 'a\", \"exists 'b\"]");
    let mut problem = read(&problem_text(&theory, &OPEN.constraints(rng, count)));
    problem.prefer = if rng.u8(..4) == 0 { Prefer::Greatest } else { Prefer::Least };
    problem
}

fn holds(problem: &mut Problem, model: &Model) -> bool {
    hmx::solver().check(problem, model).unwrap().is_none()
}

/// The guesses for `'a` and `'b` that the checker accepts.
fn guessed_models(problem: &mut Problem) -> Vec<Model> {
    let guesses = GUESSES.map(|text| syntax::term(problem, text).unwrap());
    let mut models = Vec::new();
    for values in guesses.iter().flat_map(|&a| guesses.map(|b| [a, b])) {
        let mut model = Model::default();
        problem.unknowns().zip(values).for_each(|(unknown, value)| model.set(unknown, value));
        models.extend(holds(problem, &model).then_some(model));
    }
    models
}

fn with_only(problem: &Problem, constraints: impl IntoIterator<Item = Constraint>) -> Problem {
    let mut other = problem.restricted_to(&[]);
    constraints.into_iter().for_each(|constraint| _ = other.add(constraint));
    other
}

#[test]
fn no_guess_solves_a_core_and_each_model_reads_back() {
    let mut verdicts = [0, 0];
    for mut rng in cases(1500) {
        let mut problem = random_problem(&mut rng, 4);
        let answer = solve(&mut problem);
        verdicts[usize::from(answer.model().is_some())] += 1;
        if answer.model().is_none() {
            let has_model =
                |core: &[usize]| !guessed_models(&mut problem.restricted_to(core)).is_empty();
            assert_minimal(&problem, &answer, has_model);
            continue;
        }
        let (mut writer, mut text) = (Writer::default(), Vec::new());
        writer.trees = rng.bool();
        writer.answer(&mut text, &problem, "sets", &answer).unwrap();
        let (text, mut replayed) = (String::from_utf8(text).unwrap(), read(&dump(&problem)));
        let Ok(Claim::Sat(model)) = read_answer(&text, &mut replayed) else { panic!("{text}") };
        assert!(holds(&mut replayed, &model), "{text} for {}", dump(&problem));
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

/// A problem that says that each unknown is within its bounds.
fn within(problem: &Problem, solution: &Solution) -> Problem {
    let pairs = solution.bounds.iter().flat_map(|it| {
        let unknown = Term::from(it.unknown);
        [Constraint::subtype(it.lower, unknown), Constraint::subtype(unknown, it.upper)]
    });
    with_only(problem, pairs)
}

#[test]
fn the_solutions_have_every_model_and_nothing_else() {
    for mut rng in cases(600) {
        let mut problem = random_problem(&mut rng, 2);
        let (text, models) = (dump(&problem), guessed_models(&mut problem));
        let solutions = hmx::sets::solutions(&mut problem, &Budget::default()).unwrap().unwrap();
        assert_eq!(solutions.is_empty(), solve(&mut problem).model().is_none(), "{text}");
        let mut entries = Vec::from_iter(solutions.iter().map(|it| within(&problem, it)));
        for model in &models {
            assert!(entries.iter_mut().any(|entry| holds(entry, model)), "{model:?} for {text}");
        }
        for entry in &mut entries {
            let mut models = guessed_models(entry);
            models.push(solve(entry).model().unwrap().clone());
            let mut whole = with_only(entry, problem.constraints().iter().copied());
            assert!(models.iter().all(|model| holds(&mut whole, model)), "{text}");
        }
    }
}

#[test]
fn a_model_without_sets_is_a_model_with_them() {
    const STRUCTURAL: Grammar = Grammar {
        leaves: &["'a", "'b", "'a", "'b", "'c", "Nat", "Int", "Str", "Top", "Bot"],
        forms: &[
            "(@ * @)",
            "(@ -> @)",
            "((@, @) -> @)",
            "{x: @}",
            "{x: @, y: @}",
            "[a: @]",
            "[a: @, b: @]",
            "Seq[@]",
            "List[@]",
            "(rec 'r. [a: @ * 'r])",
        ],
    };
    const KEYS: &str = r#""top": true, "bot": true, "recursive": true,
        "order": {"Nat": ["Int"], "Str": []}, "constructors": {"Seq": ["+"], "List": ["="]},
        "inherits": ["List['t] <: Seq['t]", "Str <: Seq[Str]"]"#;
    let mut compared = 0;
    for mut rng in cases(2000) {
        let mut constraints = STRUCTURAL.constraints(&mut rng, 3);
        constraints.push(format!("'a | {} <: 'c & 'd", STRUCTURAL.pick(&mut rng, 1)));
        let mut old = read(&problem_text(KEYS, &constraints));
        let answer = hmx::solve(&mut old).unwrap();
        if answer.model().is_none() {
            continue;
        }
        let mut text = Vec::new();
        Writer::default().answer(&mut text, &old, "sets", &answer).unwrap();
        let text = String::from_utf8(text).unwrap();
        let mut new = read(&problem_text(&format!("\"sets\": true, {KEYS}"), &constraints));
        let Ok(Claim::Sat(model)) = read_answer(&text, &mut new) else { panic!("{text}") };
        assert!(holds(&mut new, &model), "{text} for {constraints:?}");
        assert!(solve(&mut new).model().is_some(), "{constraints:?}");
        compared += 1;
    }
    assert!(compared > 200, "{compared}");
}

/// Adds the constraints one at a time, and takes back each that fails and some that do not.
#[test]
fn sessions_agree_with_solving_afresh() {
    for mut rng in cases(800) {
        let whole = random_problem(&mut rng, 6);
        let mut session = hmx::solver().session_from(whole.restricted_to(&[])).unwrap();
        for &constraint in whole.constraints() {
            let snapshot = session.snapshot();
            session.add(constraint);
            let text = dump(session.problem());
            let afresh = solve(&mut session.problem().clone());
            let verdict = session.check().unwrap_or_else(|error| panic!("{error} in {text}"));
            assert_eq!(matches!(verdict, Verdict::Sat), afresh.model().is_some(), "{text}");
            if afresh.model().is_some() && rng.u8(..4) > 0 {
                session.commit(snapshot).unwrap();
            } else {
                session.rollback(snapshot).unwrap();
            }
        }
    }
}

#[test]
fn keeping_going_blames_one_member_of_each_core() {
    for mut rng in cases(500) {
        let mut problem = random_problem(&mut rng, 7);
        let (text, diagnosis) = (dump(&problem), hmx::solver().keep_going(&mut problem).unwrap());
        let dropped = diagnosis.dropped();
        for blamed in &diagnosis.conflicts {
            let core = &blamed.conflict.core;
            assert!(solve(&mut problem.restricted_to(core)).model().is_none(), "{text}");
            assert_eq!(
                Vec::from_iter(core.iter().filter(|it| dropped.contains(it))),
                [&blamed.blame]
            );
        }
        let rest =
            Vec::from_iter((0..problem.constraints().len()).filter(|it| !dropped.contains(it)));
        assert!(holds(&mut problem.restricted_to(&rest), &diagnosis.remainder.unwrap()), "{text}");
    }
}

/// The bounds come from the meaning's shortcuts, which must hold in every model.
#[test]
fn each_bound_holds_in_each_model() {
    let mut found = 0;
    for mut rng in cases(1500) {
        let mut problem = random_problem(&mut rng, 3);
        let (text, unknown) = (dump(&problem), problem.find_var("a").unwrap());
        let bounds = hmx::solver().all_bounds(&mut problem, None, unknown).unwrap();
        let lower = bounds.lower.iter().map(|it| Constraint::subtype(it.term, unknown));
        let upper = bounds.upper.iter().map(|it| Constraint::subtype(unknown, it.term));
        let models = guessed_models(&mut problem);
        let mut implied = with_only(&problem, lower.chain(upper));
        assert!(models.iter().all(|model| holds(&mut implied, model)), "{text}");
        found += usize::from(!models.is_empty()) * implied.constraints().len();
    }
    assert!(found > 200, "{found}");
}

/// A scheme of `'a` must allow just the values that its constraints do, however it is simplified.
#[test]
fn a_scheme_allows_what_its_constraints_do() {
    for mut rng in cases(400) {
        let constraints = OPEN.constraints(&mut rng, 3);
        let mut session = hmx::solver().session_from(read(&problem_text(THEORY, &[]))).unwrap();
        let level = session.enter();
        let body = syntax::term(&mut session, "(Top, 'a) -> 'b").unwrap();
        for text in &constraints {
            let constraint = syntax::constraint(&mut session, text).unwrap();
            session.add(constraint);
        }
        if !matches!(session.check().unwrap(), Verdict::Sat) {
            continue;
        }
        let scheme = session.generalise(level, body).unwrap();
        for _ in 0..6 {
            let [argument, result] = [(); 2].map(|()| rng.choice(GUESSES).unwrap());
            let used = format!("(Top, {argument}) -> ({result})");
            let whole = [&constraints[..], &[format!("(Top, 'a) -> 'b <: {used}")]].concat();
            let expected = solve(&mut read(&problem_text(THEORY, &whole))).model().is_some();
            let (snapshot, wanted) =
                (session.snapshot(), syntax::term(&mut session, &used).unwrap());
            let instance = session.instantiate(&scheme, None);
            session.subtype(instance, wanted);
            assert_eq!(matches!(session.check().unwrap(), Verdict::Sat), expected, "{whole:?}");
            session.rollback(snapshot).unwrap();
        }
    }
}
