//! Evidence is written, read back and checked, and wrong evidence is caught.

use hmx::json::{Claim, Writer};
use hmx::traits::Basis;
use hmx::{Answer, Problem};
use serde_json::{Value, json};

use super::{answer, library};
use crate::{dump, read};

fn sample() -> Value {
    json!({
        "prefix": ["forall 'u", "exists *"],
        "given": ["Ord('u)"],
        "constraints": ["Iterable(List['u], 'x)", "Eq(List['x])", {"any": ["Show('x)", {"all": ["Eq('x)", "Eq(Int)"]}]}],
    })
}

fn written(problem: &Problem, answer: &Answer, trees: bool) -> Value {
    let (mut writer, mut text) = (Writer::default(), Vec::new());
    writer.trees = trees;
    writer.answer(&mut text, problem, "finite", answer).unwrap();
    serde_json::from_slice(&text).unwrap()
}

/// What the checker finds wrong with an answer.
fn fault(problem: &str, answer: &Value) -> Option<String> {
    let mut problem = read(problem);
    match hmx::json::read_answer(&answer.to_string(), &mut problem).unwrap() {
        Claim::Sat(model) => hmx::solver()
            .check(&mut problem, &model)
            .unwrap()
            .map(|it| it.describe(&problem).to_string()),
        Claim::Mismatch(error) => Some(error.message().into()),
        claim => panic!("{claim:?}"),
    }
}

#[test]
fn each_goal_has_one_derivation() {
    let (problem, answer) = answer(sample());
    let json = written(&problem, &answer, false);
    assert_eq!(json["evidence"], json!({"0": [0], "1": [1], "2": [2, 3]}));
    assert_eq!(
        json["derivations"],
        json!([
            {"goal": "Iterable(List['u], 'u)", "instance": 13, "with": {"'a": "'u"}},
            {"goal": "Eq(List['u])", "instance": 7, "with": {"'a": "'u"}, "needs": [2]},
            {"goal": "Eq('u)", "given": 0, "via": [0]},
            {"goal": "Eq(Int)", "instance": 0},
        ])
    );
    for trees in [false, true] {
        assert_eq!(fault(&library(sample()), &written(&problem, &answer, trees)), None);
    }
    assert_eq!(fault(&dump(&problem), &json), None);
}

#[test]
fn wrong_evidence_is_caught() {
    let (problem, answer) = answer(sample());
    let changes = [
        ("/derivations/1/needs", json!([3]), "derivation 1 lacks the derivation"),
        ("/derivations/1/needs", json!([9]), "derivation 1 lacks the derivation"),
        ("/derivations/1/needs", json!([2, 2]), "derivation 1 lists more"),
        ("/derivations/1/instance", json!(9), "derivation 1 is not of the head"),
        (
            "/derivations/1/instance",
            json!(99),
            "derivation 1 names an instance that does not exist",
        ),
        ("/derivations/1/with", json!({"'b": "'u"}), "derivation 1 does not give each variable"),
        ("/derivations/0/with", json!({"'a": "'x"}), "derivation 0 gives a variable a type"),
        ("/derivations/2/via", json!([]), "derivation 2 is not of what its given says"),
        ("/derivations/2/via", json!([1]), "derivation 2 leads via"),
        ("/derivations/2/given", json!(1), "derivation 2 names a given"),
        ("/evidence/1", json!([3]), "the model breaks constraint 1"),
        ("/evidence/2", json!([2]), "one derivation for each"),
        ("/evidence", json!({"0": [0]}), "constraint 1 has no evidence"),
        ("/model/'x", json!("Int"), "the model breaks constraint 0"),
        ("/derivations", Value::Null, "the model breaks constraint 0"),
    ];
    for (place, value, expected) in changes {
        let mut json = written(&problem, &answer, false);
        *json.pointer_mut(place).unwrap() = value;
        let found = fault(&library(sample()), &json).unwrap_or_default();
        assert!(found.contains(expected), "{place}: {found}");
    }
}

#[test]
fn a_broken_condition_and_a_bare_cycle_are_caught() {
    let claim = |instances: Value, derivation: Value| {
        let problem = library(json!({"instances": instances, "constraints": ["Show(Str)"]}));
        fault(
            &problem,
            &json!({"status": "sat", "model": {}, "evidence": {"0": [0]}, "derivations": [derivation]}),
        )
    };
    let step = json!({"goal": "Show(Str)", "instance": 0, "with": {"'a": "Str"}});
    assert_eq!(
        claim(json!(["Show('a) if 'a <: Real"]), step).unwrap(),
        "derivation 0 breaks a condition of its instance"
    );
    let step = json!({"goal": "Show(Str)", "instance": 0, "with": {"'a": "Str"}, "needs": [0]});
    assert!(claim(json!(["Show('a) if Show('a)"]), step).unwrap().contains("on a cycle"));
    assert_eq!(
        claim(
            json!(["Show(Str) if Show(Str)"]),
            json!({"goal": "Show(Str)", "instance": 0, "needs": [0]})
        ),
        None
    );
}

#[test]
fn overlapping_instances_are_tried_in_order_after_the_givens() {
    let instances = ["Show(List['a]) if Eq('a)", "Show(List[Str])", "Show('a)", "Eq(Int)"];
    let constraints = ["Show(List[Int])", "Show(List[Str])", "Show(List[Bool])", "Show(List[Nat])"];
    let (problem, answer) = answer(
        json!({"instances": instances, "given": ["Show(List[Nat])"], "constraints": constraints}),
    );
    let evidence = answer.model().unwrap().evidence.clone().unwrap();
    let basis =
        |it: &hmx::Constraint| evidence.derivation(evidence.of(it.left()).unwrap()).unwrap().basis;
    let expected = [Basis::Instance(0), Basis::Instance(1), Basis::Instance(2), Basis::Given(0)];
    assert_eq!(Vec::from_iter(problem.constraints().iter().map(basis)), expected);
}

#[test]
fn a_tower_of_pairs_has_a_linear_derivation_whatever_its_base() {
    for (base, derivations) in
        [("'t0 = Int", Some(2001)), ("Bool <: 't0", Some(2001)), ("'t0 = Str", None)]
    {
        let mut constraints = vec!["Eq('t2000)".to_owned(), base.into()];
        constraints.extend((0..2000).map(|k| format!("'t{} = 't{k} * 't{k}", k + 1)));
        let (_, answer) = answer(json!({"constraints": constraints}));
        assert_eq!(
            answer.model().map(|it| it.evidence.as_ref().unwrap().derivations().len()),
            derivations
        );
    }
}
