//! Bad input, and input at the limits.

use hmx::{Budget, ErrorKind, UnknownReason};
use hmx_lang::{Options, System};

use super::{accepted, infer};
use crate::cases;

#[test]
fn what_cannot_be_read_is_refused_with_its_cause_and_place() {
    use ErrorKind::{Syntax, Unsupported};
    for (source, kind, words, column) in [
        ("let x = (1 + 2", Syntax, "expected `)`", 15),
        ("let x = if true 1", Syntax, "expected `then`", 18),
        ("let x = 1 in", Syntax, "expected an expression", 13),
        ("let = 1", Syntax, "expected a pattern", 5),
        ("let x = \"a", Syntax, "never closed", 9),
        ("let x = 1 (* (* *)", Syntax, "never closed", 11),
        ("let x = 12ab", Syntax, "no number", 9),
        ("let x = 99999999999999999999", Syntax, "does not fit", 9),
        ("let é = 1", Syntax, "'é'", 5),
        ("module M = struct end", Unsupported, "module definitions", 1),
        ("let x = let module M = List in 1", Unsupported, "module definitions", 13),
        ("let x = object end", Unsupported, "objects", 9),
        ("let f x = x#m", Unsupported, "objects", 12),
        ("let f ~x = x", Unsupported, "labels", 7),
        ("let f ?(x = 1) () = x", Unsupported, "labels", 7),
        ("let x = List.map ~f:succ", Unsupported, "labels", 18),
        ("type t = x:int -> int", Unsupported, "labels", 10),
        ("let x = `A", Unsupported, "polymorphic variants", 9),
        ("type t = [ `A ]", Unsupported, "polymorphic variants", 10),
        ("type 'a t = A : int t", Unsupported, "GADTs", 15),
        ("type _ t = A : int t", Unsupported, "GADTs", 6),
        ("let f : type a. a -> a = fun x -> x", Unsupported, "GADTs", 9),
        ("let x = lazy 1", Unsupported, "lazy", 9),
        ("let x = 1L", Unsupported, "int64", 9),
        ("let x = Printf.printf \"%{%d%}\"", Unsupported, "nested formats", 23),
        ("let x = \"a\\999\"", Syntax, "above 255", 11),
        ("let x = \"\\o400\"", Syntax, "above 255", 10),
        ("let x = \"\\u{D800}\"", Syntax, "no Unicode scalar", 10),
        ("let x = 1 (* {| *)", Syntax, "never closed", 14),
        ("let x = Lazy.force", Unsupported, "the module Lazy is in OCaml's library", 9),
        ("open Unix", Unsupported, "the module Unix is", 6),
        ("let x = Float.Array.make", Unsupported, "the module Array is", 9),
        ("let x = Option.value", Unsupported, "the value Option.value is", 9),
        ("let fold = 1 let x = Option.(fold)", Unsupported, "the value fold is", 30),
        ("type t = int lazy_t", Unsupported, "the type lazy_t is", 14),
        ("let f s = s.Hashtbl.num_buckets", Unsupported, "the field Hashtbl.num_buckets", 13),
        ("let x = Format.String_tag \"\"", Unsupported, "the constructor Format.String_tag", 9),
        ("type t = Set.Make(String).t", Unsupported, "functors", 10),
        ("type t = |", Unsupported, "no constructor", 11),
        ("type t = [] | A", Unsupported, "new meanings", 10),
        ("type !'a t = A of 'a", Unsupported, "injectivity", 6),
        ("let f (x : int as 'a) = x", Unsupported, "aliases", 16),
        ("let f = function _ -> .", Unsupported, "refutation", 23),
        ("let f List.(x) = x", Unsupported, "local opens", 12),
        ("let f x = x.{1}", Unsupported, "big arrays", 13),
        ("let f x = x.%(1)", Unsupported, "index operators", 13),
        ("let (.%()) a b = a", Unsupported, "index operators", 6),
        ("let (let*) a b = a", Unsupported, "binding operators", 6),
        ("let x = let* y = 1 in y", Unsupported, "binding operators", 9),
        ("let x = (val y)", Unsupported, "first-class modules", 10),
        ("let x = match%e 1 with _ -> 1", Unsupported, "extension nodes", 14),
    ] {
        let error = hmx_lang::infer(source, &Options::new(System::Ocaml)).unwrap_err();
        assert!(error.message().contains(words), "{source}: {error}");
        assert_eq!((error.kind(), error.location().unwrap().column), (kind, column), "{source}");
    }
}

#[test]
fn a_name_that_is_at_fault_is_the_only_suspect() {
    for (source, name, column) in [
        ("let n = List.lenght []", "List.lenght", 9),
        ("let f (x, x) = x", "x", 11),
        ("let a = Sme 1", "Sme", 9),
    ] {
        let [error] = &infer(source).errors[..] else { panic!("{source}") };
        let [suspect] = &error.suspects[..] else { panic!("{source}") };
        assert_eq!(suspect.location, error.location);
        assert_eq!((&source[error.location.span.clone()], error.location.column), (name, column));
    }
    assert_eq!(
        infer("let n = List.lenght").errors[0].help.as_deref(),
        Some("did you mean List.length?")
    );
}

#[test]
fn checking_goes_on_without_errors_that_follow_from_others() {
    let inference = infer(
        "let a = 1 + true
        let b = a ^ a
        type t = C of missing
        let c = C 1
        let d = not 1
        let e = 'e'",
    );
    let lines: Vec<usize> = inference.errors.iter().map(|error| error.location.line).collect();
    let names: Vec<&str> = inference.bindings.iter().map(|binding| &binding.name[..]).collect();
    assert_eq!((lines, names), (vec![1, 3, 5], vec!["e"]));
}

#[test]
fn deep_programs_are_typed_or_refused() {
    let nested = |open: &str, inner: &str, close: &str, depth: usize| {
        format!("let x = {}{inner}{}", open.repeat(depth), close.repeat(depth))
    };
    for (open, close) in
        [("(", ")"), ("let y = 1 in ", ""), ("1 + ", ""), ("succ (", ")"), ("(); ", "")]
    {
        assert_eq!(infer(&nested(open, "1", close, 20_000)).bindings[0].ty, "int");
        assert_eq!(infer(&nested(open, "(not 1)", close, 5_000)).errors.len(), 1);
    }
    let error = hmx_lang::infer(&nested("[", "", "]", 60_000), &Options::new(System::Ocaml));
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_type_that_is_too_large_is_unknown() {
    let doubling = |n: usize| format!("let f{} x = f{n} (f{n} x)\n", n + 1);
    let source = format!("let f0 x = (x, x)\n{}", (0..40).map(doubling).collect::<String>());
    let mut options = Options::new(System::Ocaml);
    options.budget = Budget::default().with_memory(8 << 20);
    let unknown = hmx_lang::infer(&source, &options).unwrap().unknown;
    assert_eq!(unknown.unwrap().reason, UnknownReason::Memory);
}

/// A use of each link of a chain takes no more memory at its far end.
#[test]
fn a_chain_of_abbreviations_takes_linear_memory() {
    const LINKS: usize = 3_000;
    for (keyword, parameter, argument, wrapper) in [
        ("type", "", "", "list"),
        ("and", "", "", "list"),
        ("type", "'a", "int", "list"),
        ("type", "'a", "'b", ""),
    ] {
        let first = if parameter.is_empty() { "int" } else { parameter };
        let mut source = format!("type {parameter} t0 = {first} list\n");
        for link in 1..=LINKS {
            source +=
                &format!("{keyword} {parameter} t{link} = {parameter} t{} {wrapper}\n", link - 1);
        }
        for link in 1..=LINKS {
            source += &format!("let x{link} : {argument} t{link} = []\n");
        }
        let mut options = Options::new(System::Ocaml);
        options.budget = Budget::default().with_memory(16 << 20);
        let bindings = crate::infer_with(&source, &options).bindings;
        assert!(bindings.len() == LINKS && bindings[LINKS - 1].ty.ends_with("t3000"));
    }
}

#[test]
fn the_far_end_of_a_chain_of_abbreviations_still_counts() {
    let links = (1..=30).map(|link| format!("type ('a, 'b) t{link} = ('b, 'a) t{}\n", link - 1));
    let chain = format!("type ('a, 'b) t0 = 'a * 'b list\n{}", links.collect::<String>());
    for (phrase, errors) in [
        ("let x : (int, bool) t30 = (1, [true])", 0),
        ("let x : (int, bool) t29 = (1, [true])", 1),
        ("let f (x : ('a, 'b) t29) (y : 'b) = [fst x; y] let a = f (1, [true]) 2", 0),
        ("let f (x : ('a, 'b) t30) (y : 'b) = [fst x; y] let a = f (1, [true]) 2", 1),
    ] {
        assert_eq!(infer(&format!("{chain}{phrase}")).errors.len(), errors, "{phrase}");
    }
}

#[test]
fn a_damaged_program_gets_a_verdict_or_an_error_with_a_place() {
    let programs: Vec<&str> = accepted().collect();
    for mut rng in cases(1_500) {
        let mut words: Vec<&str> = programs[rng.usize(..programs.len())].split(' ').collect();
        let (from, to) = (rng.usize(..words.len()), rng.usize(..words.len()));
        words[to] = if rng.bool() { words[from] } else { "" };
        let source = words.join(" ");
        match hmx_lang::infer(&source, &Options::new(System::Ocaml)) {
            Err(error) => assert!(error.location().is_some(), "{error} in\n{source}"),
            Ok(inference) => {
                for error in inference.errors {
                    assert!((1..=5).contains(&error.suspects.len()), "{source}");
                    assert_eq!(error.suspects[0].location, error.location, "{source}");
                }
            }
        }
    }
}
