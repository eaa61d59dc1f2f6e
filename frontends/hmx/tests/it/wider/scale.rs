//! Shapes whose least model, or whose search, is far larger than the problem.
//!
//! Each is solved within a memory budget that a quadratic method would outgrow.

use hmx::local::{CallError, Kernel};
use hmx::{Answer, Budget, Problem, Reason, Term, Theory, UnknownReason};

use crate::{read, value};

const LATTICE: &str = r#""top": true, "bot": true, "recursive": true,"#;
const RECURSIVE: &str = r#""recursive": true,"#;
const ARRAYS: &str = r#""constructors": {"Arr": ["+"], "Seq": ["+"]},
    "inherits": ["Arr['t] <: Seq['t]", "Int <: Seq[Bool]"],"#;
const MEBIBYTE: usize = 1 << 20;

fn problem(keys: &str, many: impl Iterator<Item = String>, more: &[&str]) -> Problem {
    let constraints = Vec::from_iter(many.chain(more.iter().map(|&it| it.to_owned())));
    let order = r#""order": {"Nat": ["Int"], "Int": [], "Bool": []}"#;
    read(&format!("{{{order}, {keys} \"constraints\": {constraints:?}}}"))
}

fn within(bytes: usize, problem: &mut Problem) -> Answer {
    hmx::solver().with_budget(Budget::default().with_memory(bytes)).solve(problem).unwrap()
}

/// The value of a variable, in a model that is found within so many mebibytes.
fn value_within(mebibytes: usize, mut problem: Problem, name: &str) -> String {
    let answer = within(mebibytes * MEBIBYTE, &mut problem);
    assert!(answer.model().is_some(), "{answer:?}");
    value(&problem, &answer, name)
}

/// The number of tags in the value of a variable, likewise.
fn tags_within(mebibytes: usize, mut problem: Problem, name: &str) -> usize {
    let answer = within(mebibytes * MEBIBYTE, &mut problem);
    problem.parts(answer.model().unwrap().get(problem.find_var(name).unwrap()).unwrap()).len()
}

#[test]
fn many_tags_flow_into_one_unknown() {
    let tags = (0..4000).map(|k| format!("[t{k}: Int] <: 'x"));
    assert_eq!(tags_within(4, problem("", tags, &[]), "x"), 4000);
}

#[test]
fn one_more_tag_flows_in_at_each_step_of_a_chain() {
    let steps = || {
        (0..2000).flat_map(|k| [format!("[t{k}: Int] <: 'x{k}"), format!("'x{k} <: 'x{}", k + 1)])
    };
    assert_eq!(tags_within(4, problem("", steps(), &[]), "x2000"), 2000);
    let answer = within(4 * MEBIBYTE, &mut problem("", steps(), &["[t1990: Bool] <: 'x1992"]));
    assert_eq!(answer.conflict().unwrap().core, [3980, 3981, 3983, 4000]);
}

fn cells(size: usize) -> Problem {
    let links = (0..size).map(|k| format!("{{v: Nat, next: 'x{}}} <: 'x{k}", k + 1));
    problem(LATTICE, links, &["'x0 <: 'w", "'w <: {next: 'w, v: 's}"])
}

#[test]
fn a_loop_over_a_long_list_gets_a_small_type() {
    assert_eq!(value_within(16, cells(4000), "w"), "rec 't. {next: 't, v: Nat}");
    // A short list keeps the least one.
    assert_eq!(value_within(16, cells(2), "w"), "{next: {next: Bot, v: Nat}, v: Nat}");
}

#[test]
fn a_loop_over_a_long_list_of_variants_gets_a_small_type() {
    let links = (0..2000).map(|k| format!("[cons: Nat * 'x{}] <: 'x{k}", k + 1));
    let walk = ["[nil: {}] <: 'x2000", "'x0 <: 'w", "'w <: [cons: 'h * 'w, nil: {}]"];
    assert!(value_within(16, problem(RECURSIVE, links, &walk), "w").contains("rec 't."));
}

fn machine() -> Problem {
    let mut rng = fastrand::Rng::with_seed(1);
    let states = (0..60).map(|k| {
        let (a, b, base) = (rng.u8(..60), rng.u8(..60), ["Int", "Nat"][k % 2]);
        format!("{{a: 'x{a}, b: 'x{b}, v: {base}}} <: 'x{k}")
    });
    problem(LATTICE, states, &["'x0 <: 'w", "'w <: {a: 'w, b: 'w, v: 's}"])
}

#[test]
fn objects_that_point_to_each_other_need_no_set_of_sets() {
    assert_eq!(value_within(32, machine(), "s"), "Int");
}

#[test]
fn building_a_model_keeps_to_the_memory_budget() {
    let Answer::Unknown(unknown) = within(MEBIBYTE / 2, &mut machine()) else { panic!() };
    assert_eq!(unknown.reason, UnknownReason::Memory);
    assert!(unknown.message.starts_with("the model"), "{unknown}");
}

#[test]
fn a_ring_of_records_is_folded_beside_a_class() {
    let ring = (0..400).map(|k| format!("{{next: 'x{}, v: Arr[Nat]}} <: 'x{k}", (k + 1) % 400));
    let walk = ["'x0 <: 'w", "'w <: {next: 'w, v: Seq['e]}"];
    assert_eq!(value_within(32, problem(&format!("{RECURSIVE}{ARRAYS}"), ring, &walk), "e"), "Nat");
}

#[test]
fn each_value_is_built_on_the_last() {
    let chain = (0..3000).map(|k| format!("Arr['x{k}] <: 'x{}", k + 1));
    let ends = ["Nat <: 'x0", "'x1 <: Seq[Int]"];
    assert_eq!(value_within(8, problem(ARRAYS, chain, &ends), "x2"), "Arr[Arr[Nat]]");
}

#[test]
fn a_long_cycle_of_values_is_found_after_all() {
    let ring = (0..100).map(|k| format!("Arr['x{k}] = 'x{}", (k + 1) % 100));
    let keys = ARRAYS.replace(r#""Arr": ["+"]"#, r#""Arr": ["="]"#);
    let nested = (0..100).map(|k| format!("Arr[Arr['x{k}]] <: Arr['x{}]", (k + 1) % 100));
    for mut problem in [problem(ARRAYS, ring, &[]), problem(&keys, nested, &[])] {
        let answer = within(8 * MEBIBYTE, &mut problem);
        let conflict = answer.conflict().unwrap();
        assert_eq!((conflict.cause.reason(), conflict.core.len()), (Reason::Occurs, 100));
    }
}

fn hub(keys: &str, field: &str, more: &[&str]) -> Problem {
    let lower = (0..1000).map(|k| format!("{{x: {field}, f{k}: Bool}} <: 'hub"));
    problem(keys, lower.chain((0..1000).map(|k| format!("'hub <: {{x: 'b{k}}}"))), more)
}

#[test]
fn a_declaration_that_is_not_used_changes_nothing() {
    let self_bound =
        r#""constructors": {"Cmp": ["-"]}, "prefix": ["forall 'u <: Cmp['u]", "exists *"],"#;
    for keys in ["", ARRAYS, self_bound] {
        assert_eq!(value_within(2, hub(keys, "Nat", &["'b0 <: Int"]), "hub"), "{x: Nat}");
        let answer = within(2 * MEBIBYTE, &mut hub(keys, "Nat", &["'b0 <: Bool"]));
        assert_eq!(answer.conflict().unwrap().core.len(), 3);
    }
}

#[test]
fn many_records_meet_many_selections_beside_a_class() {
    assert_eq!(value_within(16, hub(ARRAYS, "Arr[Nat]", &["'b999 <: Seq['e]"]), "e"), "Nat");
}

#[test]
fn a_kernel_keeps_to_its_budget() {
    let mut kernel = Kernel::new(Theory::default()).unwrap();
    let item = kernel.assume(Term::TOP);
    let callee = kernel.polymorphic(&[item], &[item; 1000], item);
    let tags = Vec::from_iter((0..1000).map(|k| {
        let tag = kernel.label(&format!("t{k}"));
        kernel.variant(&[(tag, Term::TOP)]).unwrap()
    }));
    kernel.set_budget(&Budget::default().with_memory(MEBIBYTE));
    let Err(CallError::Unknown(unknown)) = kernel.type_arguments(callee, &tags, Term::TOP) else {
        panic!()
    };
    assert_eq!((unknown.reason, kernel.finished()), (UnknownReason::Memory, Err(unknown.clone())));
    kernel.set_budget(&Budget::default());
    let call = kernel.type_arguments(callee, &tags, Term::TOP).unwrap();
    assert_eq!((kernel.parts(call.result).len(), kernel.finished()), (1000, Ok(())));
}
