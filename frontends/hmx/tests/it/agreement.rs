//! Problems on which a back end and the checker must mean the same.

use hmx::json::read_problem;
use hmx::{Answer, Problem};
use serde_json::{Value, json};

fn solved(problem: Value) -> (Problem, Answer) {
    let mut problem = read_problem(&problem.to_string()).unwrap();
    let answer = hmx::solve(&mut problem).unwrap();
    (problem, answer)
}

#[test]
fn a_witness_of_bits_may_be_an_expression() {
    for extra in [0, 5, 20] {
        let others: String = (0..extra).map(|k| format!(" 'r{k}")).collect();
        let (problem, answer) = solved(json!({
            "backend": "strictness",
            "prefix": [format!("forall 'p 'q{others}")],
            "constraints": ["joinable('p, 'q)", "meetable('p, 'q)"],
        }));
        let witnesses = answer.model().unwrap().witnesses(&problem).into_iter();
        assert_eq!(
            witnesses.map(|(_, value)| problem.show(value)).collect::<Vec<_>>(),
            ["'p | 'q", "0"]
        );
    }
}

#[test]
fn a_variable_below_bot_is_equal_to_bot() {
    for constraints in [
        &["Bot = 'z"][..],
        &["Ref['z] <: Ref[Bot]"],
        &["Ref['z] <: Ref['x]", "Ref[Bot] <: Ref['x]"],
        &["(forall 'a <: 'z. 'a -> Int) <: (forall 'a <: 'z. Bot -> 'x)"],
        &["(forall 'a <: Bot. Ref['a] -> Int) <: (forall 'a <: Bot. Ref['x] -> Int)"],
    ] {
        let (_, answer) = solved(json!({
            "constructors": {"Ref": ["="]},
            "prefix": ["exists 'x", "forall 'z <: Bot"],
            "constraints": constraints,
        }));
        assert!(answer.model().is_some(), "{constraints:?}");
    }
}

/// `forall 'a0. P -> forall 'a1. P -> ... 'a0 * 'a1 * ... * END`
fn nested(parameter: &str, end: &str) -> String {
    let binders: String = (0..2000).map(|k| format!("forall 'a{k}. {parameter} -> ")).collect();
    let items: String = (0..2000).map(|k| format!("'a{k} * ")).collect();
    format!("({binders}{items}{end})")
}

#[test]
fn nested_polymorphic_functions_take_linear_room() {
    let (int, bot) = (nested("Int", "Int"), nested("Bot", "Int"));
    for (constraints, holds) in [
        (vec![format!("{int} <: {bot}")], true),
        (vec![format!("{int} <: {}", nested("Bot", "'x"))], true),
        (vec![format!("{int} <: {}", nested("Bot", "Bool"))], false),
        (vec![format!("{bot} <: 'x"), format!("{} <: 'x", nested("Int", "Bool"))], true),
    ] {
        let (problem, answer) = solved(json!({"constraints": constraints}));
        assert_eq!((answer.model().is_some(), answer.conflict().is_some()), (holds, !holds));
        assert!(problem.memory() < 4 << 20, "{}", problem.memory());
    }
}

#[test]
fn the_same_indices_may_mean_other_variables_elsewhere() {
    let pair = |first: &str, second: &str| {
        let function =
            |bound: &str, result: &str| format!("(forall 'a <: {bound}. () -> {{x: {result}}})");
        let [sub, sup] = ["'a", "Int"]
            .map(|result| format!("{} * {}", function(first, result), function(second, result)));
        read_problem(&json!({"constraints": [format!("{sub} <: {sup}")]}).to_string()).unwrap()
    };
    for (first, second, holds) in
        [("Int", "Bot", true), ("Int", "Top", false), ("Top", "Int", false)]
    {
        let mut problem = pair(first, second);
        let violation = hmx::solver().check(&mut problem, &hmx::Model::default()).unwrap();
        let answer = hmx::solve(&mut problem).unwrap();
        assert_eq!((violation.is_none(), answer.model().is_some()), (holds, holds));
    }
}

fn why(problem: Value, name: &str) -> Vec<usize> {
    let (mut problem, answer) = solved(problem);
    let variable = problem.find_var(name).unwrap();
    hmx::solver().why(&mut problem, answer.model().unwrap(), variable).unwrap().constraints
}

#[test]
fn why_cites_what_forces_the_value() {
    assert_eq!(
        why(json!({"result": "'a", "constraints": ["Int <: 'a", "Bool <: 'a"]}), "a"),
        [0, 1]
    );
    assert_eq!(why(json!({"constraints": ["'b <: 'a", "1 <: 'b | 'a & 'a"]}), "a"), [0, 1]);
    let prefix = ["forall 'p", "exists *"];
    assert_eq!(
        why(json!({"prefix": prefix, "constraints": ["'b <: 'a", "'p <: 'b | 'a"]}), "a"),
        [0, 1]
    );
    for interface in ["I", "J"] {
        let order = json!({"A": ["I", "J"], "B": ["I", "J"]});
        let constraints = ["A <: 'a", "B <: 'a", &format!("'a <: {interface}")];
        assert!(why(json!({"order": order, "constraints": constraints}), "a").contains(&2));
    }
}

#[test]
fn a_wide_order_is_tested_for_joins_within_the_budget() {
    let order = (0..20_000).map(|k| (format!("A{k}"), json!([format!("B{k}"), format!("C{k}")])));
    let problem =
        json!({"backend": "local", "order": Value::from_iter(order), "constraints": ["A0 <: 'x"]});
    let hasty = hmx::solver().with_budget(hmx::Budget::default().with_timeout(Default::default()));
    let answer = hasty.solve(&mut read_problem(&problem.to_string()).unwrap()).unwrap();
    assert!(matches!(answer, Answer::Unknown(_)) && solved(problem).1.model().is_some());
}

/// `'t{n}_{k}` says that at least `k` of the first `n` parameters are 1.
#[test]
fn long_values_over_many_parameters_are_checked() {
    let mut constraints = vec!["1 <: 't0_0".to_owned()];
    for (n, k) in (0..24).flat_map(|n| (0..8).map(move |k| (n, k))) {
        constraints.push(format!("'t{n}_{k} <: 't{}_{k}", n + 1));
        constraints.push(format!("'p{n} & 't{n}_{k} <: 't{}_{}", n + 1, k + 1));
    }
    let prefix = (0..24).map(|n| format!("forall 'p{n}")).chain(["exists *".into()]);
    let (mut problem, answer) =
        solved(json!({"prefix": Value::from_iter(prefix), "constraints": constraints}));
    let [last, earlier, laxer] =
        ["t24_7", "t23_7", "t24_6"].map(|name| problem.find_var(name).unwrap());
    for (other, holds) in [(earlier, false), (laxer, true)] {
        let mut model = answer.model().unwrap().clone();
        model.set(last.as_var().unwrap(), model.get(other).unwrap());
        assert_eq!(hmx::solver().check(&mut problem, &model).unwrap().is_none(), holds);
    }
}

#[test]
fn a_false_result_or_best_is_rejected() {
    for (result, value, stated, best, holds) in [
        ("'a", "Int", "Int", true, true),
        ("'a", "Int", "Top", true, false),
        ("'a", "Int", "Int", false, false),
        ("'a", "Top", "Top", true, false),
        ("'a", "Top", "Top", false, true),
        ("'a -> 'a", "Int", "Int -> Int", true, false),
        ("'a -> 'a", "Int", "Int -> Int", false, true),
    ] {
        let (mut problem, _) = solved(json!({"result": result, "constraints": ["Int <: 'a"]}));
        let answer =
            json!({"status": "sat", "model": {"'a": value}, "result": stated, "best": best});
        let claim = hmx::json::read_answer(&answer.to_string(), &mut problem).unwrap();
        let hmx::json::Claim::Sat(model) = claim else { panic!("{claim:?}") };
        assert_eq!(hmx::solver().check(&mut problem, &model).unwrap().is_none(), holds, "{answer}");
    }
}
