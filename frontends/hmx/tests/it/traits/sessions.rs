//! Sessions and schemes with predicates, against solving afresh.

use hmx::equality::Unifier;
use hmx::json::ExportedScheme;
use hmx::json::requests::scheme_text;
use hmx::traits::Basis;
use hmx::{
    Answer, Budget, Constraint, Problem, Scheme, Session, Substitution, Term, Terms, Verdict,
    syntax,
};
use serde_json::json;

use super::brute::random_problem;
use super::library;
use crate::{cases, dump, read};

fn session() -> Session {
    hmx::solver().session_from(read(&library(json!({})))).unwrap()
}

fn add(session: &mut Session, text: &str) -> usize {
    let constraint = syntax::constraint(session, text).unwrap();
    session.add(constraint)
}

fn scheme(session: &mut Session, body: &str, constraints: &[&str]) -> Scheme {
    let level = session.enter();
    constraints.iter().for_each(|text| _ = add(session, text));
    let body = syntax::term(session, body).unwrap();
    session.generalise(level, body).unwrap()
}

/// `None` if the solver cannot tell.
fn is_sat(problem: &mut Problem) -> Option<bool> {
    match hmx::solve(problem).unwrap_or_else(|error| panic!("{error} in {}", dump(problem))) {
        Answer::Unknown(_) => None,
        answer => Some(answer.model().is_some()),
    }
}

fn checks(session: &mut Session) -> Option<bool> {
    match session.check().unwrap_or_else(|error| panic!("{error} in {}", dump(session.problem()))) {
        Verdict::Unknown(_) => None,
        verdict => Some(verdict == Verdict::Sat),
    }
}

#[test]
fn a_scheme_keeps_what_waits_on_its_variables() {
    let cases: [(&str, &[&str], &str); 9] = [
        (
            "'x -> Bool",
            &["'e = List['x]", "Eq('e)", "Ord('x)"],
            "forall 'a. 'a -> Bool where Ord('a)",
        ),
        ("'x -> Bool", &["Eq('x * 'x)", "Eq('x)", "Eq(Int)"], "forall 'a. 'a -> Bool where Eq('a)"),
        (
            "'c -> 'i * 'j",
            &["Iterable('c, 'i)", "Iterable(Box['c], 'j)"],
            "forall 'a, 'b. 'a -> 'b * 'b where Iterable('a, 'b)",
        ),
        ("'x -> 'i", &["Iterable(List['x], 'i)"], "forall 'a. 'a -> 'a"),
        (
            "'c -> Str",
            &["Iterable('c, 'i)", "Show('i)"],
            "forall 'a, 'b. 'a -> Str where Iterable('a, 'b), Show('b)",
        ),
        ("'x -> Str", &["Show('x -> 'x)"], "forall 'a. 'a -> Str where Show('a -> 'a)"),
        ("'x -> 'x", &["Signed('x)"], "forall 'a. 'a -> 'a where Signed('a)"),
        (
            "'x -> 'x",
            &["'x <: 'y", "'y <: 'z", "'z <: 'x", "Eq('y)", "Ord('z)"],
            "forall 'a. 'a -> 'a where Ord('a)",
        ),
        ("Bool", &["Nat <: 'x", "Signed('x)"], "Bool"),
    ];
    for (body, constraints, expected) in cases {
        let mut session = session();
        let scheme = scheme(&mut session, body, constraints);
        assert_eq!(scheme_text(&session, &scheme), expected);
        assert_eq!((scheme.ambiguous(), checks(&mut session)), (&[][..], Some(true)), "{expected}");
    }
}

#[test]
fn a_kept_predicate_leaves_the_session_until_a_rollback() {
    let mut session = session();
    let level = session.enter();
    add(&mut session, "Show(List['x -> 'x])");
    let (body, before) = (syntax::term(&mut session, "'x").unwrap(), session.snapshot());
    let scheme = session.generalise(level, body).unwrap();
    assert!(!dump(session.problem()).contains("'x -> 'x"));
    assert_eq!(checks(&mut session), Some(true));
    let unused = session.snapshot();
    session.instantiate(&scheme, None);
    assert_eq!(checks(&mut session), Some(false));
    session.rollback(unused).unwrap();
    assert_eq!(checks(&mut session), Some(true));
    session.rollback(before).unwrap();
    assert_eq!(checks(&mut session), Some(false));
}

#[test]
fn a_scheme_derives_the_predicates_of_its_level() {
    let mut session = session();
    let outer = session.enter();
    let y = syntax::term(&mut session, "'y").unwrap();
    let inner = scheme(&mut session, "'x", &["Eq(List['x] * 'y)", "Ord('x)"]);
    let evidence = inner.evidence().unwrap();
    let step = |id| evidence.derivation(id).unwrap();
    let pair = step(inner.derived()[0].1);
    let item = step(step(pair.needs[0]).needs[0]);
    assert_eq!(
        (pair.basis, item.basis, item.via),
        (Basis::Instance(10), Basis::Scheme(0), &[0][..])
    );
    // What waits on the outer variable is a constraint of its own, which the outer scheme keeps.
    assert_eq!(step(pair.needs[1]).basis, Basis::Constraint(2));
    let outer = session.generalise(outer, y).unwrap();
    assert_eq!(scheme_text(&session, &outer), "forall 'a. 'a where Eq('a)");
    assert_eq!(outer.derived()[0].0, 2);
}

#[test]
fn a_predicate_on_a_variable_that_the_type_lacks_is_ambiguous() {
    let mut session = session();
    let scheme =
        scheme(&mut session, "'s -> 's", &["Show('s)", "'r <: 'x", "Read('r)", "Show(List['x])"]);
    assert_eq!(scheme.ambiguous(), [2, 3]);
    assert_eq!(checks(&mut session), Some(true));
    let evidence = session.evidence(&[2]).unwrap().unwrap();
    assert!(evidence.is_guessed(session.problem().constraints()[2].left()));
}

#[test]
fn the_predicates_of_a_declared_scheme_are_given() {
    for (declared, holds) in [("Ord('a)", true), ("Eq('a)", true), ("Show('a)", false)] {
        let mut session = session();
        let inferred = scheme(&mut session, "'x -> Bool", &["Eq(List['x])"]);
        let predicate = syntax::constraint(&mut session, declared).unwrap();
        let [a, body] = ["'a", "'a -> Bool"].map(|text| syntax::term(&mut session, text).unwrap());
        let before = session.snapshot();
        session.subsume(&inferred, &Scheme::new(vec![a], vec![predicate], body), None).unwrap();
        assert_eq!(checks(&mut session), Some(holds));
        assert_eq!(is_sat(&mut read(&dump(session.problem()))), Some(holds));
        session.rollback(before).unwrap();
        assert!(session.givens().is_empty());
    }
}

#[test]
fn an_exported_scheme_keeps_its_predicates() {
    let mut first = session();
    let made = scheme(&mut first, "'c -> Str", &["Iterable('c, 'i)", "Show(List['i])"]);
    let exported = ExportedScheme::new(&first, &made).unwrap();
    let mut second = session();
    let imported =
        ExportedScheme::from_json(exported.as_json()).unwrap().import(&mut second).unwrap();
    assert_eq!(scheme_text(&second, &imported), scheme_text(&first, &made));
    for (used, holds) in [("List[Int] -> Str", true), ("List[Int -> Int] -> Str", false)] {
        let before = second.snapshot();
        let (offered, used) =
            (second.instantiate(&imported, None), syntax::term(&mut second, used).unwrap());
        second.add(Constraint::equal(offered, used));
        assert_eq!(checks(&mut second), Some(holds));
        second.forget(before).unwrap();
    }
}

#[test]
fn what_rested_on_a_given_is_checked_again_without_it() {
    let mut session = session();
    add(&mut session, "Show(Str)");
    let (given, before) =
        (syntax::constraint(&mut session, "Show(Str)").unwrap(), session.snapshot());
    session.assume(given.left());
    assert_eq!(checks(&mut session), Some(true));
    session.rollback(before).unwrap();
    assert_eq!(checks(&mut session), Some(false));
}

#[test]
fn a_session_has_the_verdicts_of_solving_afresh() {
    for mut rng in cases(150) {
        let problem = random_problem(&mut rng);
        let mut session = hmx::solver().session_from(problem.restricted_to(&[])).unwrap();
        let mut snapshots = Vec::new();
        for _ in 0..10 {
            match rng.usize(0..6) {
                0 => snapshots.push(session.snapshot()),
                1 => snapshots.pop().into_iter().for_each(|it| session.rollback(it).unwrap()),
                _ => _ = session.add(*rng.choice(problem.constraints()).unwrap()),
            }
            let (verdict, afresh) = (checks(&mut session), is_sat(&mut session.problem().clone()));
            assert!(verdict.zip(afresh).is_none_or(|(a, b)| a == b), "{}", dump(session.problem()));
            if verdict == Some(true) {
                let all = Vec::from_iter(0..session.problem().constraints().len());
                let evidence = session.evidence(&all).unwrap().unwrap();
                for goal in Vec::from_iter(
                    session.problem().constraints().iter().filter_map(Constraint::goal),
                ) {
                    let derived = evidence.derivation(evidence.of(goal).unwrap()).unwrap().goal;
                    assert_eq!(derived, session.value(goal), "{}", dump(session.problem()));
                }
            }
        }
    }
}

const USES: [&str; 8] =
    ["Nat", "Int", "Bool", "List[Nat]", "List[Int]", "List[Bool]", "Int * Int", "Nat * Bool"];

/// The constraints of a problem, over new unknowns, and the type `'v0 -> 'v1`.
fn renamed(terms: &mut Terms, problem: &Problem) -> (Vec<Constraint>, Term) {
    let (old, mut renaming) = (syntax::term(terms, "'v0 -> 'v1").unwrap(), Substitution::default());
    for name in ["'v0", "'v1", "'v2"] {
        let variable = syntax::term(terms, name).unwrap();
        renaming.insert(variable, terms.var());
    }
    let constraints =
        problem.constraints().iter().map(|it| it.map(|side| renaming.apply(terms, side)));
    (constraints.collect(), renaming.apply(terms, old))
}

#[test]
fn a_use_of_a_scheme_has_the_verdict_of_its_definition_in_that_place() {
    for mut rng in cases(200) {
        let mut problem = random_problem(&mut rng);
        syntax::term(&mut problem, "'v0 * 'v1 * 'v2").unwrap();
        let mut session = hmx::solver().session_from(problem.restricted_to(&[])).unwrap();
        let level = session.enter();
        let (constraints, body) = renamed(&mut session, &problem);
        constraints.into_iter().for_each(|it| _ = session.add(it));
        let scheme = session.generalise(level, body).unwrap();
        for _ in 0..4 {
            let used = format!("{} -> {}", rng.choice(USES).unwrap(), rng.choice(USES).unwrap());
            let (mut inlined, before) = (problem.clone(), session.snapshot());
            let fits = syntax::constraint(&mut inlined, &format!("'v0 -> 'v1 <: {used}")).unwrap();
            inlined.add(fits);
            let (instance, used) =
                (session.instantiate(&scheme, None), syntax::term(&mut session, &used).unwrap());
            session.subtype(instance, used);
            let agree = checks(&mut session).zip(is_sat(&mut inlined)).is_none_or(|(a, b)| a == b);
            assert!(agree, "{} for {}", scheme_text(&session, &scheme), dump(&inlined));
            session.rollback(before).unwrap();
        }
    }
}

#[test]
fn a_unifier_agrees_with_inlining_too() {
    for mut rng in cases(200) {
        let mut problem = random_problem(&mut rng);
        let traits = hmx::traits::Traits::of(problem.theory()).unwrap();
        if traits.instances().any(|it| it.to_string().contains("<:")) && rng.bool() {
            continue;
        }
        syntax::term(&mut problem, "'v0 * 'v1 * 'v2").unwrap();
        let mut equalities = problem.restricted_to(&[]);
        for constraint in problem.constraints() {
            equalities.add(constraint.goal().map_or(
                Constraint::equal(constraint.left(), constraint.right()),
                Constraint::holds,
            ));
        }
        let mut unifier = Unifier::new(Terms::clone(&equalities), &Budget::default());
        unifier.enter();
        let (constraints, body) = renamed(&mut unifier, &equalities);
        for constraint in constraints {
            match constraint.goal() {
                Some(goal) => _ = unifier.require(goal),
                None => _ = unifier.equate(constraint.left(), constraint.right()).unwrap(),
            }
        }
        unifier.leave();
        let scheme = unifier.generalise(body);
        let used = format!("{} -> {}", rng.choice(USES).unwrap(), rng.choice(USES).unwrap());
        let fits = syntax::constraint(&mut equalities, &format!("'v0 -> 'v1 = {used}")).unwrap();
        equalities.add(fits);
        let (instance, used) =
            (unifier.instantiate(&scheme).unwrap(), syntax::term(&mut unifier, &used).unwrap());
        unifier.equate(instance, used).unwrap();
        match unifier.check() {
            Ok(Answer::Unknown(_)) => {}
            Ok(answer) => assert!(
                is_sat(&mut equalities).is_none_or(|it| it == answer.model().is_some()),
                "{}",
                dump(&equalities)
            ),
            // An instance has a condition with `<:`.
            Err(error) => assert!(error.message().contains("only equalities"), "{error}"),
        }
    }
}

#[test]
fn a_unifier_lets_outputs_decide_unknowns() {
    let mut unifier = Unifier::new(Terms::clone(&read(&library(json!({})))), &Budget::default());
    let [goal, item] = ["Iterable(Box[List[Bool]], 'i)", "Show('i)"]
        .map(|it| syntax::constraint(&mut unifier, it).unwrap().left());
    let checkpoint = unifier.checkpoint();
    unifier.require(goal);
    unifier.improve().unwrap();
    let value = unifier.value(item);
    assert_eq!(unifier.show(value), "Show(Bool)");
    unifier.rollback(checkpoint).unwrap();
    assert!(unifier.value(item) == item && unifier.equations().is_empty());
}

#[test]
fn a_scheme_does_not_grow_with_the_depth_of_its_calls() {
    let mut session = session();
    let mut last = scheme(&mut session, "'x -> 'y", &["'x <: 'n", "Signed('n)", "'n <: 'y"]);
    for _ in 0..40 {
        let level = session.enter();
        let [input, middle, output] = [(); 3].map(|()| session.var());
        for (from, to) in [(input, middle), (middle, output)] {
            let (offered, used) = (session.instantiate(&last, None), session.function(from, to));
            session.subtype(offered, used);
        }
        let body = session.function(input, output);
        last = session.generalise(level, body).unwrap();
    }
    assert_eq!(scheme_text(&session, &last), "forall 'a. 'a -> 'a where Signed('a)");
}
