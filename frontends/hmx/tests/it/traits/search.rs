//! What the search decides, guesses and says.

use hmx::traits::{Miss, MissKind};
use hmx::{Answer, Reason};
use serde_json::{Value, json};

use super::{answer, outcome};

fn guessed(keys: Value) -> Vec<usize> {
    let (problem, answer) = answer(keys);
    let evidence = answer.model().unwrap().evidence.clone().unwrap();
    let is_guessed = |&index: &usize| evidence.is_guessed(problem.constraints()[index].left());
    (0..problem.constraints().len()).filter(is_guessed).collect()
}

#[test]
fn only_a_pick_for_an_open_unknown_is_a_guess() {
    let cases: [(&[&str], &[usize]); 7] = [
        (&["Show('x)", "Read('x)"], &[0]),
        (&["Show('x)", "'x <: 'y", "Eq(Int)"], &[0]),
        (&["Show('x)", "Bool <: 'x"], &[]),
        (&["Show('x)", "'x <: Bool"], &[]),
        (&["Signed('x)", "Nat <: 'x"], &[]),
        (&["Show('i)", "Iterable('c, 'i)", "Box[List[Bool]] <: 'c"], &[]),
        (&["Eq(List['x])"], &[0]),
    ];
    for (constraints, expected) in cases {
        assert_eq!(guessed(json!({"constraints": constraints})), expected, "{constraints:?}");
    }
    let lone = json!({"instances": ["Read(List['a]) if Show('a)", "Show(Str)"], "constraints": ["Read('x)"]});
    assert_eq!((outcome(lone.clone()), guessed(lone)), ("sat: 'x = List[Str]".into(), vec![]));
}

#[test]
fn a_message_names_the_innermost_goal_and_the_way_to_it() {
    let deep = "no instance for Show(Int -> Int), needed by Show(List[Int -> Int])";
    for constraints in
        [["Show(List['x])", "'x = Int -> Int"], ["Show('x)", "List[Int -> Int] <: 'x"]]
    {
        assert_eq!(outcome(json!({"constraints": constraints})), deep);
    }
    let (problem, answer) = answer(json!({"constraints": ["Show(List[Str])"]}));
    let cause = &answer.conflict().unwrap().cause;
    let miss = Miss::of(cause).unwrap();
    assert_eq!((cause.reason(), miss.kind), (Reason::Instance, MissKind::NoInstance));
    assert_eq!(
        Vec::from_iter(miss.goals.iter().map(|&it| problem.show(it))),
        ["Show(Str)", "Show(List[Str])"]
    );
    assert_eq!(
        outcome(
            json!({"prefix": ["forall 'u"], "given": ["Eq('u)"], "constraints": ["Ord(List['u])"]})
        ),
        "no instance for Ord('u), needed by Ord(List['u]); the given Ord('u) would mend it"
    );
    assert_eq!(
        outcome(json!({"instances": ["Show('a) if 'a <: Real"], "constraints": ["Show(Str)"]})),
        "no instance for Show(Str): Str is not a subtype of Real"
    );
    assert_eq!(
        outcome(
            json!({"instances": ["Show('a) if Read('a)", "Read('a) if Show('a)"], "constraints": ["Show(Str)"]})
        ),
        "no instance for Read(Str), needed by Show(Str): Read(Str) follows only from itself"
    );
}

#[test]
fn goals_that_grow_end_in_unknown_and_deep_ones_do_not() {
    for instances in [
        &["Show('a) if Show(Box['a])"][..],
        &["Show('a) if Show(Box['a]), Show(List['a])"],
        &["Show('a) if Show(Box['a])", "Show('a) if Show(List['a])"],
        &["Show('a) if Show('a * 'a)"],
    ] {
        // For an unknown, each search runs up to its limit, which takes an unoptimised build seconds.
        let goals = ["Show(Int)", "Show('x)"];
        for goal in &goals[..if instances[0].contains('*') { 2 } else { 1 }] {
            let text = outcome(json!({"instances": instances, "constraints": [goal]}));
            assert!(
                text.starts_with("unknown: the instances lead to ever more goals: Show("),
                "{text}"
            );
        }
    }
    let beside = json!({"instances": ["Show('a) if Show(Box['a])"], "constraints": ["Show(Int)", "Eq(Str)"]});
    assert_eq!(outcome(beside), "no instance for Eq(Str)");
    // Each step makes a new type, and yet it ends.
    let nested = |name: &str, inner: &str| {
        format!("{}{inner}{}", format!("{name}[").repeat(1000), "]".repeat(1000))
    };
    let traits = ["Move('a, 'b, out 'r)"];
    let instances = ["Move(Int, 'b, 'b)", "Move(List['a], 'b, 'r) if Move('a, Box['b], 'r)"];
    let constraints = [
        format!("Move({}, Int, 'r)", nested("List", "Int")),
        format!("'r = {}", nested("Box", "Int")),
    ];
    let (_, answer) =
        answer(json!({"traits": traits, "instances": instances, "constraints": constraints}));
    assert!(matches!(answer, Answer::Sat(_)));
}

#[test]
fn a_given_serves_goals_that_lack_its_variables() {
    let keys = json!({
        "traits": ["Eq('a)", "Ord('a) extends Eq('a)", "Show('a)", "Log('w, 'm) extends Ord('w), Show('m)"],
        "instances": ["Show(List['a]) if Eq('a)", "Show(Bool) if Eq(Str)"],
        "prefix": ["forall 'm"],
        "given": ["Log(Str, 'm)"],
        "constraints": ["Show(List[Str])", "Show(Str)", "Eq(Str)", "Ord(Int)", "Show(Bool)"],
    });
    let problem = crate::read(&super::library(keys));
    for (constraint, holds) in problem.constraints().iter().zip([true, false, true, false, true]) {
        let mut excerpt = hmx::Problem::excerpt(&problem, &[*constraint]);
        assert_eq!(hmx::solve(&mut excerpt).unwrap().model().is_some(), holds);
    }
}

#[test]
fn many_equations_keep_their_values_beside_other_constraints() {
    let tower = (0..300).map(|k| format!("'t{} = List['t{k}]", k + 1));
    let common = Vec::from_iter(tower.chain(["'t0 = Int".into(), "Ord('t300)".into()]));
    for (more, holds) in [
        ("Eq(Int)", true),
        ("'t1 <: List['y]", true),
        ("'y = Box['z]", true),
        ("'t1 <: List[Nat]", false),
        ("'y = Box['y]", false),
    ] {
        let (_, answer) = answer(json!({"constraints": ([&common[..], &[more.into()]].concat())}));
        assert_eq!(answer.model().is_some(), holds, "{more}");
    }
}

#[test]
fn a_search_that_meets_its_own_goals_again_ends() {
    let instances =
        ["Show(Box['a]) if Show('a)", "Read(Box['a]) if Read('a)", "Show(Int)", "Read(Bool)"];
    for constraints in [&["Show('x)", "Read('x)"][..], &["Show('x)", "Read('y)", "'x <: 'y"]] {
        let keys = |recursive| json!({"instances": instances, "constraints": constraints, "recursive": recursive});
        assert!(outcome(keys(false)).starts_with("no instance for"), "{}", outcome(keys(false)));
        assert!(outcome(keys(true)).starts_with("sat: 'x = "), "{}", outcome(keys(true)));
    }
    assert_eq!(
        outcome(json!({"instances": instances, "constraints": ["Show('x)"]})),
        "sat: 'x = Int"
    );
}

#[test]
fn a_variable_may_occur_in_conditions_alone() {
    let traits = ["Step('a, 'b)", "Reach('a, 'b)", "Loop('a)"];
    let instances = [
        "Step(Nat, Int)",
        "Step(Int, Real)",
        "Step(Real, Nat)",
        "Step(Bool, Str)",
        "Reach('a, 'b) if Step('a, 'b)",
        "Reach('a, 'c) if Step('a, 'b), Reach('b, 'c)",
        "Loop(List['a]) if Loop(List['b])",
    ];
    let of = |goal: &str| {
        outcome(json!({"traits": traits, "instances": instances, "constraints": [goal]}))
    };
    assert_eq!(of("Reach(Nat, Nat)"), "sat: ");
    assert_eq!(of("Loop(List[Int])"), "sat: ");
    assert!(of("Reach(Nat, Str)").starts_with("no instance for"), "{}", of("Reach(Nat, Str)"));
}

#[test]
fn a_guess_keeps_to_the_prefix() {
    let keys = |prefix: [&str; 2]| json!({"prefix": prefix, "given": ["Read('u)"], "constraints": ["Read('x)"]});
    assert_eq!(outcome(keys(["forall 'u", "exists 'x"])), "sat: 'x = 'u");
    assert_eq!(outcome(keys(["exists 'x", "forall 'u"])), "sat: 'x = Int");
}

#[test]
fn predicates_mix_with_the_other_features() {
    let of = |keys| outcome(keys);
    assert_eq!(
        of(json!({"prefer": "greatest", "constraints": ["Nat <: 'x", "Signed('x)"]})),
        "sat: 'x = Real"
    );
    assert_eq!(of(json!({"constraints": ["'x = Nat", "Signed('x | Int)"]})), "sat: 'x = Nat");
    let inherits = json!({"inherits": ["Box['a] <: List['a]"], "constraints": ["Box[Bool] <: 'x", "Show('x)"]});
    assert_eq!(of(inherits), "sat: 'x = List[Bool]");
    let top =
        json!({"top": true, "instances": ["Show(Top)"], "constraints": ["Bool <: 'x", "Show('x)"]});
    assert_eq!(of(top), "sat: 'x = Top");
}
