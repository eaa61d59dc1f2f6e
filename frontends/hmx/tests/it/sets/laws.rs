//! The laws of subtyping on deep and recursive types, for the solver, the checker and direct calls.

use hmx::sets::Algebra;
use hmx::syntax;

use super::random::{KNOWN, THEORY};
use super::{is_below, problem_text};
use crate::{cases, read};

fn theory() -> String {
    format!("{THEORY}, \"prefix\": [\"forall 'u\"]")
}

/// Each side is a form in `A`, `B` and `C`.
const EQUATIONS: &[(&str, &str)] = &[
    ("A & (B | C)", "A & B | A & C"),
    ("A | B & C", "(A | B) & (A | C)"),
    ("~(A | B)", "~A & ~B"),
    ("A | A & B", "A"),
    ("A & B | A & ~B", "A"),
    ("A | ~A", "Top"),
    ("(A | B) * C", "A * C | B * C"),
    ("A * B & C * Top", "(A & C) * B"),
    ("Top * Top & ~(A * B)", "~A * Top | Top * ~B"),
    ("[a: A | B]", "[a: A] | [a: B]"),
    ("{x: A | B}", "{x: A} | {x: B}"),
    ("{x: A} & {x: B, y: C}", "{x: A & B, y: C}"),
    ("{x?: A}", "{x: A} | {} & ~{x: Top}"),
    ("(A -> C) & (B -> C)", "A | B -> C"),
    ("(A -> B) & (A -> C)", "A -> B & C"),
    ("List[A]", "List[~~A..A & (A | B)]"),
    ("Seq[A] & {x: A | B}", "Seq[A]"),
    ("rec 'l. A | B * 'l", "A | B * (rec 'l. A | B * A | B * (B * 'l))"),
];

#[test]
fn types_are_a_boolean_algebra_that_constructors_respect() {
    for mut rng in cases(3000) {
        let parts = [(); 3].map(|()| KNOWN.pick(&mut rng, 2));
        let &(left, right) = rng.choice(EQUATIONS).unwrap();
        let [left, right] = [left, right].map(|form| -> String {
            let expand = |sign| match "ABC".find(sign) {
                Some(at) => parts[at].clone(),
                None => String::from(sign),
            };
            form.chars().map(expand).collect()
        });
        for (sub, sup) in [(&left, &right), (&right, &left)] {
            assert!(
                is_below(&theory(), &format!("({sub})"), &format!("({sup})")),
                "{sub} <: {sup}"
            );
        }
    }
}

#[test]
fn subtyping_is_transitive() {
    let mut chains = 0;
    for mut rng in cases(150) {
        let form = rng.choice(KNOWN.forms).unwrap();
        let types = [(); 7].map(|()| -> String {
            let expand =
                |sign| if sign == '@' { KNOWN.pick(&mut rng, 1) } else { String::from(sign) };
            form.chars().map(expand).collect()
        });
        let below =
            types.each_ref().map(|sub| types.each_ref().map(|sup| is_below(&theory(), sub, sup)));
        for (a, b, c) in (0..343).map(|it| (it / 49, it / 7 % 7, it % 7)) {
            if below[a][b] && below[b][c] {
                assert!(below[a][c], "{} <: {} <: {}", types[a], types[b], types[c]);
                chains += usize::from(!below[b][a] && !below[c][b]);
            }
        }
    }
    assert!(chains > 100, "{chains}");
}

/// One cache serves many calls, and each type that they give is printed and read back.
#[test]
fn direct_calls_agree_with_the_checker() {
    let theory = theory();
    let (mut problem, mut algebra) = (read(&problem_text(&theory, &[])), Algebra::default());
    for mut rng in cases(1500) {
        let [a, b] = [(); 2].map(|()| KNOWN.pick(&mut rng, 2));
        let [left, right] = [&a, &b].map(|text| syntax::term(&mut problem, text).unwrap());
        let verdicts = [
            (algebra.is_below(&problem, left, right), b.clone()),
            (algebra.is_empty(&problem, left), "Bot".into()),
            (algebra.are_disjoint(&problem, left, right), format!("~{b}")),
        ];
        for (verdict, sup) in verdicts {
            assert_eq!(verdict.unwrap(), is_below(&theory, &a, &sup), "{a} <: {sup}");
        }
        let forms = [
            (algebra.union(&mut problem, &[left, right]), format!("{a} | {b}")),
            (algebra.intersection(&mut problem, &[left, right]), format!("{a} & {b}")),
            (algebra.difference(&mut problem, left, right), format!("{a} & ~{b}")),
            (algebra.simplify(&mut problem, left), a.clone()),
        ];
        for (form, meant) in forms {
            let form = format!("({})", hmx::Printer::new(&problem).term(form.unwrap()));
            let is_same = is_below(&theory, &form, &meant) && is_below(&theory, &meant, &form);
            assert!(is_same, "{form} for {meant}");
        }
    }
}

#[test]
fn an_unchecked_type_is_read_the_easy_way() {
    for (sub, sup, holds) in [
        ("?", "Int", true),
        ("List[?]", "List[Int]", true),
        ("List[Int]", "List[?]", true),
        ("List[?]", "{x: Int}", true),
        ("? | None", "Int", false),
        ("Int", "~?", true),
        ("? * Str", "Int * Int", true),
        ("{x: ?, y: Str}", "{x: Int, y: Int}", false),
        ("Int", "? -> Int", false),
        ("(Int, Int) -> Int", "? -> Str", true),
        ("(Int, Int) -> Int", "(?, Str) -> Int", false),
        ("(Int, Int) -> Int", "(?, Nat) -> Int", true),
    ] {
        assert_eq!(is_below(THEORY, sub, sup), holds, "{sub} <: {sup}");
    }
}

/// Past some width, the checker and the solver look members up by class or tag.
#[test]
fn wide_unions_and_overloads_follow_the_same_rules() {
    const WIDTH: usize = 24;
    let order = (0..WIDTH).map(|at| {
        format!(
            "\"K{at}\": {}",
            if at < 3 { "[]".into() } else { format!("[\"K{}\", \"K{}\"]", at % 3, at / 9) }
        )
    });
    let theory = format!("\"sets\": true, \"order\": {{{}}}", Vec::from_iter(order).join(", "));
    let forms = ["@ * #", "# * @", "[a: @ * #]", "{x: @, y: #}"];
    for mut rng in cases(30) {
        let class = |at: usize| format!("K{at}");
        let rows =
            Vec::from_iter((0..WIDTH).map(|_| [rng.usize(2..WIDTH), rng.usize(..3)].map(class)));
        let (form, second) = (rng.choice(forms).unwrap(), class(rng.usize(..WIDTH)));
        let fill = |first: &str, second: &str| form.replace('@', first).replace('#', second);
        let target = Vec::from_iter(rows.iter().map(|[a, b]| fill(a, b))).join(" | ");
        let arrows = rows.iter().map(|[a, b]| format!("(({a}, {b}) -> Top)"));
        let arrows = Vec::from_iter(arrows).join(" & ");
        // Each class has objects of its own, so one row must have all of a pair of classes.
        let is_covered = |first: &String| {
            rows.iter().any(|[a, b]| is_below(&theory, first, a) && is_below(&theory, &second, b))
        };
        let (covered, others): (Vec<_>, Vec<_>) = (0..WIDTH).map(class).partition(is_covered);
        for extra in [None, others.last()] {
            let firsts =
                Vec::from_iter(covered.iter().chain(extra).map(String::as_str).chain(["Bot"]));
            let firsts = format!("({})", firsts.join(" | "));
            if !covered.is_empty() {
                assert_eq!(is_below(&theory, &fill(&firsts, &second), &target), extra.is_none());
                let call = format!("({firsts}, {second}) -> Top");
                assert_eq!(
                    is_below(&theory, &arrows, &call),
                    extra.is_none(),
                    "{arrows} <: {call}"
                );
            }
        }
    }
}
