//! Syntax, declarations, errors and limits, on fixed programs.

use hmx::ErrorKind;
use hmx_lang::{Options, System};

use crate::infer;

const ALL: [System; 4] = [System::Finite, System::Positive, System::Strictness, System::Local];

#[test]
fn the_last_definition_has_this_scheme() {
    for (source, expected) in [
        ("let twice f x = f (f x)", "forall 'a, 'b. ('a -> 'b) -> 'a -> 'b where 'b <: 'a"),
        ("let p = if true then 1 else 2, 1 + 2 * 3 < 4", "Int * Bool"),
        (
            "let r = {f = fun x -> x, 1; g = -2, type = true,}",
            "forall 'a. {f: 'a -> 'a * Int, g: Int, type: Bool}",
        ),
        ("(* a (* nested *) one *) let f x' : Int = x' // more\r;; let g = f", "Int -> Int"),
        (
            "base Nat <: Int, java.lang.Number\nval zero : Nat\nlet n = if true then zero else 1",
            "Int",
        ),
        (
            "type List[+'a]\nval cons : 'a -> List['a] -> List['a]\nlet f = cons 1",
            "List[Int] -> List[Int]",
        ),
        (
            "type Point['a] = {x: 'a}\nlet p = {x = 1}, {x = 1; y = 2}",
            "Point[Int] * {x: Int, y: Int}",
        ),
        (
            "base Nat <: Int\nlet max a b = if a < b then b else a",
            "forall 'a. 'a -> 'a -> 'a where 'a <: Int",
        ),
        ("let f (x : 'a) (y : 'a) = x", "forall 'a. 'a -> 'a -> 'a"),
        (
            "let f : 'a -> Int where 'a <: {x: Int} = fun r -> r.x",
            "forall 'a. 'a -> Int where 'a <: {x: Int}",
        ),
        (
            "let f x = let g : forall 'a <: {l: Int}. 'a -> Int = fun y -> (if true then x else y).l in x",
            "forall 'a. 'a -> 'a where 'a <: {l: Int}",
        ),
        ("let\u{a0}e\u{301}\u{a0}= 1\nlet it = é", "Int"),
    ] {
        let inference = infer(source, System::Finite);
        assert_eq!(
            (inference.errors.len(), &inference.bindings.last().unwrap().display[..]),
            (0, expected),
            "{source}"
        );
    }
}

#[test]
fn an_error_names_where_the_value_arose_and_what_rejects_it() {
    let source = "let f =\n  (fun b ->\n    b + 1)\n  true";
    let error = &infer(source, System::Finite).errors[0];
    assert_eq!(
        (&error.message[..], &source[error.location.span.clone()]),
        ("Bool flows into Int", "true")
    );
    assert_eq!(
        (&error.related[0].message[..], error.related[0].location.line),
        ("this operator rejects it", 3)
    );
}

#[test]
fn an_error_is_placed_at_the_part_that_is_at_fault() {
    for (source, place, message) in [
        (
            "let f : Int -> Int = fun x -> let a = x + 1 in a < 3",
            "a < 3",
            "Bool flows into Int, in the result",
        ),
        (
            "let f : forall 'k, 'v. 'k -> 'v -> 'k = fun x y -> (y)",
            "y",
            "'v flows into 'k, in the result of the result",
        ),
        (
            "let f = (fun r -> r.a + 1) {a = true; b = 1}",
            "true",
            "Bool flows into Int, in field `a`",
        ),
        ("let x = if true then 1 else false", "1", "Int and Bool have no common supertype"),
    ] {
        let error = &infer(source, System::Finite).errors[0];
        assert_eq!((&source[error.location.span.clone()], &error.message[..]), (place, message));
    }
}

#[test]
fn checking_goes_on_without_follow_on_errors() {
    for system in ALL {
        let inference = infer(
            "let a = 1 + true\nlet b = a + 1\ntype T = Missing\nval c : T\nlet d = c\nlet e = nothing\nlet f : Int = true\nlet g = 1",
            system,
        );
        assert_eq!(
            inference.errors.iter().map(|error| error.location.line).collect::<Vec<_>>(),
            [1, 3, 6, 7],
            "{system:?}"
        );
        assert_eq!(
            inference.bindings.iter().map(|binding| &binding.name[..]).collect::<Vec<_>>(),
            ["g"]
        );
    }
}

#[test]
fn what_a_system_lacks_is_refused() {
    for (system, source, cause) in [
        (System::Finite, "let f : 'a -> 'a where Int <: 'a = fun x -> x", "no upper bound"),
        (System::Finite, "let f : 'a -> 'a where 'a <: {x: 'a} = fun x -> x", "depends on itself"),
        (
            System::Finite,
            "let f : 'a -> 'a where 'a <: {}, 'a <: {x: Int} = fun x -> x",
            "second bound",
        ),
        (System::Finite, "let f x = x > 1", "one of the operators"),
        (System::Finite, "let x = 1.5", "whole numbers"),
        (System::Finite, "val t : Top", "--top"),
        (System::Finite, "base A <: B\nbase B <: A", "cycle"),
        (System::Finite, "let r = {x = 1; x = 2}", "twice"),
        (System::Finite, "let a = 1 (* open", "never closed"),
        (System::Local, "val a : forall 'a. (* open", "never closed"),
        (System::Finite, "val a : ’a", "curly quote"),
        (System::Finite, "{\"constraints\": []}", "leave out `infer`"),
        (System::Strictness, "let r = {x = 1}", "no records"),
        (System::Strictness, "let p = fst", "no tuples"),
        (System::Strictness, "val id : forall 'a. 'a -> 'a", "simple types"),
        (System::Local, "base A <: I, J\nbase B <: I, J", "no join"),
    ] {
        let error = hmx_lang::infer(source, &Options::new(system)).unwrap_err();
        assert!(error.message().contains(cause) && error.location().is_some(), "{source}: {error}");
    }
}

#[test]
fn expressions_nested_ten_thousand_deep_work_on_a_small_stack() {
    let work = || {
        for system in ALL {
            let (call, function) = if system == System::Local {
                ("succ(", "fun(x: Int) -> ")
            } else {
                ("succ (", "fun x -> ")
            };
            let records = [("{x = ", "}"), ("({x = ", "}).x")]
                .into_iter()
                .filter(|_| system != System::Strictness);
            for (open, close) in [
                ("(", ")"),
                (call, ")"),
                (function, ""),
                ("let x = ", " in x"),
                ("let x = 1 in ", ""),
                ("if true then 1 else ", ""),
                ("1 + ", ""),
            ]
            .into_iter()
            .chain(records)
            {
                let source = format!(
                    "val succ : Int -> Int\nlet it = {}1{}",
                    open.repeat(10_000),
                    close.repeat(10_000)
                );
                assert_eq!(infer(&source, system).bindings.len(), 1, "{system:?} {open}");
            }
            let error = hmx_lang::infer(
                &format!("let it = {}", "(".repeat(1_000_000)),
                &Options::new(system),
            )
            .unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Limit);
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn types_that_double_are_shared_or_end_in_unknown() {
    let doubling: String = (0..80).map(|k| format!("let p{} = (p{k}, p{k})\n", k + 1)).collect();
    for system in [System::Finite, System::Local] {
        let last = infer(&format!("let p0 = 1\n{doubling}"), system).bindings.pop().unwrap();
        assert!(!last.shared.is_empty() && last.display.len() < 10_000);
    }
    let mut options = Options::new(System::Finite);
    options.budget = hmx::Budget::default().with_memory(1 << 18);
    let towers = format!("let f x = (x, x)\n{}", "let f x = f (f x)\n".repeat(40));
    assert!(hmx_lang::infer(&towers, &options).unwrap().unknown.is_some());
}
