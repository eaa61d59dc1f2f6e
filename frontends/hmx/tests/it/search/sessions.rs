use hmx::{Alternative, Choice, Constraint, Problem, Scheme, Session, Term, Theory, Verdict};

use super::Family;
use crate::{assert_minimal, cases, dump, read, solve};

fn session(head: &str) -> Session {
    hmx::solver().session_from(read(&format!(r#"{{{head}, "constraints": []}}"#))).unwrap()
}

fn add(session: &mut Session, text: &str) {
    let constraint = hmx::syntax::constraint(session, text).unwrap();
    session.add(constraint);
}

fn value(session: &mut Session, text: &str) -> String {
    let term = hmx::syntax::term(session, text).unwrap();
    let value = session.value(term);
    session.show(value)
}

/// Compares a session that has just been solved with a new one for the same constraints.
fn assert_as_fresh(session: &mut Session, verdict: Verdict) {
    let (mut problem, text) = (session.problem().clone(), dump(session.problem()));
    let answer = solve(&mut problem);
    if let Verdict::Unsat(conflict) = verdict {
        let holds = |core: &[usize]| solve(&mut problem.restricted_to(core)).model().is_some();
        return assert_minimal(&problem, &hmx::Answer::Unsat(conflict), holds);
    }
    let (fresh, mut model) = (answer.model().expect(&text), session.model().unwrap().clone());
    let cost = |model: &hmx::Model| model.selection.as_ref().map(|it| (it.cost, it.optimal));
    assert_eq!(cost(&model), cost(fresh), "{text}");
    let mut problem = session.problem().clone();
    let boolean = problem.backend.as_deref() == Some("strictness");
    let anything = if boolean { Term::ZERO } else { problem.tuple(&[]) };
    for var in Vec::from_iter(problem.unknowns()) {
        model.set(var, model.get(var).unwrap_or(anything));
    }
    assert_eq!(hmx::solver().check(&mut problem, &model), Ok(None), "{text}");
}

#[test]
fn sessions_with_choices_and_wishes_agree_with_solving_afresh() {
    let mut seen = [0; 2];
    for mut rng in cases(500) {
        let family = Family::any(&mut rng);
        let mut session = hmx::solver().session_from(family.mixed(&mut rng, 2, 5, 2)).unwrap();
        let mut snapshots = Vec::new();
        for _ in 0..25 {
            let constraint = (family.random)(&mut rng, &mut session);
            match rng.u8(0..12) {
                0 | 1 => _ = session.add(constraint),
                2 => _ = session.add_wish(constraint, rng.u32(0..4)),
                3 | 4 => {
                    let choice = family.choice(&mut rng, &mut session, 2);
                    session.add_choice(choice);
                }
                5 | 6 => snapshots.push(session.snapshot()),
                7 | 8 => snapshots.pop().into_iter().for_each(|it| session.rollback(it).unwrap()),
                9 => _ = session.check().unwrap(),
                _ => {
                    let verdict = session.solve().unwrap();
                    seen[usize::from(verdict == Verdict::Sat)] += 1;
                    assert_as_fresh(&mut session, verdict);
                }
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 300), "{seen:?}");
}

#[test]
fn values_are_those_of_solving_afresh() {
    let mut compared = 0;
    for mut rng in cases(1500) {
        let family = Family::any(&mut rng);
        let mut session = hmx::solver().session_from(family.problem.clone()).unwrap();
        for _ in 0..12 {
            let (snapshot, constraint) =
                (session.snapshot(), (family.random)(&mut rng, &mut session));
            session.add(constraint);
            let verdict = if rng.bool() { session.check() } else { session.solve() };
            if verdict != Ok(Verdict::Sat) || rng.u8(0..3) == 0 {
                session.rollback(snapshot).unwrap();
            }
        }
        let unknowns = Vec::from_iter(session.unknowns().map(Term::from));
        let values = Vec::from_iter(unknowns.iter().map(|&unknown| session.value(unknown)));
        let mut problem = session.problem().clone();
        let (batch, text) = (solve(&mut problem), dump(&problem));
        let solved = |unknown: Term| batch.model().unwrap().get(unknown).unwrap();
        // Without a least solution, the two may break a tie in different ways.
        let mut is_least = problem.restricted_to(&[]);
        for (&unknown, &found) in unknowns.iter().zip(&values) {
            if found != unknown && found != solved(unknown) {
                is_least.subtype(solved(unknown), found);
            }
        }
        if !is_least.constraints().is_empty() && solve(&mut is_least).model().is_none() {
            continue;
        }
        for (unknown, found) in unknowns.into_iter().zip(values) {
            let solved = solved(unknown);
            // The value is fixed where it is the one type that flows in, or a least bit.
            let is_join =
                matches!(session.bounds(unknown).unwrap().lower[..], [it] if it.term == solved);
            if found != unknown && (is_join || [Term::ZERO, Term::ONE].contains(&solved)) {
                assert_eq!(session.show(found), problem.show(solved), "{text}");
                compared += 1;
            }
        }
    }
    assert!(compared > 1000, "{compared}");
}

#[test]
fn flat_values_are_the_least_solution_whatever_came_before() {
    for mut rng in cases(300) {
        let mut session =
            session(r#""order": {"Nat": ["Int"], "Int": ["Real"], "Byte": ["Int"], "Bool": []}"#);
        let atom = |rng: &mut fastrand::Rng| match rng.usize(0..12) {
            at @ 0..5 => ["Nat", "Int", "Real", "Byte", "Bool"][at].to_owned(),
            at => format!("'v{at}"),
        };
        for _ in 0..20 {
            let snapshot = session.snapshot();
            add(&mut session, &format!("{} <: {}", atom(&mut rng), atom(&mut rng)));
            let verdict = if rng.bool() { session.check() } else { session.solve() };
            if verdict != Ok(Verdict::Sat) || rng.u8(0..3) == 0 {
                session.rollback(snapshot).unwrap();
            }
        }
        // Without an unknown that nothing flows into, there is a least solution.
        let unknowns = Vec::from_iter(session.unknowns().map(Term::from));
        for &unknown in &unknowns {
            if session.bounds(unknown).unwrap().lower.is_empty() {
                let seeds = ["Nat", "Byte", "Bool"].map(|name| session.base(name).unwrap());
                for seed in seeds {
                    let snapshot = session.snapshot();
                    session.subtype(seed, unknown);
                    if session.check() == Ok(Verdict::Sat) {
                        break;
                    }
                    session.rollback(snapshot).unwrap();
                }
            }
        }
        let mut problem = session.problem().clone();
        let batch = solve(&mut problem);
        for unknown in unknowns {
            assert_eq!(
                Some(session.value(unknown)),
                batch.model().unwrap().get(unknown),
                "{}",
                dump(&problem)
            );
        }
    }
}

#[test]
fn a_trial_leaves_no_trace_in_the_values() {
    let mut session = session(r#""top": true, "order": {"Int": ["Real"]}"#);
    add(&mut session, "'a <: 'b");
    let snapshot = session.snapshot();
    add(&mut session, "Real <: 'a");
    add(&mut session, "Real <: 'c");
    assert_eq!(
        (session.check(), value(&mut session, "'a * 'c")),
        (Ok(Verdict::Sat), "Real * Real".into())
    );
    session.rollback(snapshot).unwrap();
    assert_eq!(value(&mut session, "'c"), "'c");
    assert_ne!(value(&mut session, "'a"), "Real");
    add(&mut session, "{x: Int} <: 'a");
    assert!(session.model().is_none() && session.solve() == Ok(Verdict::Sat));
    let shared: &Session = &session;
    let found = shared.model().unwrap().get(shared.find_var("b").unwrap()).unwrap();
    assert_eq!(shared.show(found), "{x: Int}");
}

#[test]
fn a_session_goes_on_past_conflicts_and_loses_nothing() {
    let mut session = session(r#""order": {"Int": [], "Bool": []}"#);
    ["Int <: 'a", "'a <: Bool", "Int <: Bool"].iter().for_each(|text| add(&mut session, text));
    assert_eq!(session.keep_going().unwrap().dropped(), [1, 2]);
    assert_eq!(value(&mut session, "'a"), "Int");
    assert!(matches!(session.check(), Ok(Verdict::Unsat(_))) && session.model().is_none());
}

/// The type of `left + right`, on `Int` or on `Text`.
fn plus(session: &mut Session, left: Term, right: Term) -> Term {
    let result = session.var();
    let alternatives = ["Int", "Text"].map(|name| {
        let base = session.base(name).unwrap();
        let pairs = [(left, base), (right, base), (base, result)];
        Alternative::new(pairs.map(|(sub, sup)| Constraint::subtype(sub, sup)).into(), 0)
    });
    session.add_choice(Choice::new(alternatives.into()).unwrap());
    result
}

/// The type of `f x y`, if the session can take that call.
fn call(session: &mut Session, function: &Scheme, arguments: [&str; 2]) -> Option<String> {
    let (snapshot, callee, result) =
        (session.snapshot(), session.instantiate(function, None), session.var());
    let [x, y] = arguments.map(|text| hmx::syntax::term(session, text).unwrap());
    let inner = session.function(y, result);
    let wanted = session.function(x, inner);
    session.subtype(callee, wanted);
    if session.check() != Ok(Verdict::Sat) {
        return session.rollback(snapshot).map(|()| None).unwrap();
    }
    let value = session.value(result);
    Some(session.show(value))
}

#[test]
fn a_scheme_keeps_its_choices_open_until_they_are_forced() {
    let mut session = hmx::solver().session(Theory::default(), "finite").unwrap();
    // let add x y = x + y
    let (level, x, y) = (session.enter(), session.var(), session.var());
    let sum = plus(&mut session, x, y);
    let inner = session.function(y, sum);
    let body = session.function(x, inner);
    let add = session.generalise(level, body).unwrap();
    assert_eq!((add.choices().len(), add.variables().len()), (1, 3));
    // let alias = add
    let (level, copy) = (session.enter(), session.instantiate(&add, None));
    let alias = session.generalise(level, copy).unwrap();
    for scheme in [&add, &alias] {
        assert_eq!(call(&mut session, scheme, ["Text", "Text"]).unwrap(), "Text");
        assert_eq!(call(&mut session, scheme, ["Int", "Int"]).unwrap(), "Int");
        assert_eq!(call(&mut session, scheme, ["Int", "Text"]), None);
    }
    assert!(session.skolemise(&add).is_err());
    // let next x = x + 1
    let (level, x, int) = (session.enter(), session.var(), session.base("Int").unwrap());
    let sum = plus(&mut session, x, int);
    let body = session.function(x, sum);
    let next = session.generalise(level, body).unwrap();
    assert_eq!((session.show(next.body()), next.choices().len()), ("Int -> Int".into(), 0));
}

#[test]
fn an_inner_choice_about_an_outer_variable_reaches_the_outer_scheme() {
    let mut session = hmx::solver().session_from(Problem::new(Theory::default())).unwrap();
    // fun x y -> let _ = x + y in x, with a wish that x be Bool
    let (outer, x, y) = (session.enter(), session.var(), session.var());
    let (inner, bool) = (session.enter(), session.base("Bool").unwrap());
    plus(&mut session, x, y);
    session.add_wish(Constraint::subtype(x, bool), 5);
    session.leave(inner).unwrap();
    let rest = session.function(y, x);
    let body = session.function(x, rest);
    let scheme = session.generalise(outer, body).unwrap();
    assert_eq!(call(&mut session, &scheme, ["Int", "Text"]), None);
    assert_eq!(call(&mut session, &scheme, ["Text", "Text"]).unwrap(), "Text");
    assert_eq!(session.solve(), Ok(Verdict::Sat));
    assert_eq!(session.model().unwrap().selection.as_ref().unwrap().cost, 10);
}
