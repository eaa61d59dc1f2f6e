//! The OCaml front end.

mod blame;
mod errors;
mod peer;
mod quality;
mod random;

use hmx_lang::{Inference, System};

fn infer(source: &str) -> Inference {
    crate::infer(source, System::Ocaml)
}

/// The programs of a file, after its heading.
fn programs(file: &str) -> impl Iterator<Item = &str> {
    file.split("\n\n").skip(1)
}

fn accepted() -> impl Iterator<Item = &'static str> {
    programs(include_str!("accepted.ml"))
}

fn rejected() -> impl Iterator<Item = &'static str> {
    programs(include_str!("rejected.ml"))
}

#[test]
fn the_listed_programs_get_their_verdicts() {
    for source in accepted() {
        let inference = infer(source);
        assert!(inference.errors.is_empty(), "{source}\n{:?}", inference.errors);
    }
    for source in rejected() {
        assert_eq!(infer(source).errors.len(), 1, "{source}");
    }
}

#[test]
fn types_keep_abbreviations_and_weak_variables() {
    let source = "type 'a pair = 'a * 'a
        let swap ((a, b) : 'a pair) : 'a pair = (b, a)
        let cell = ref [] and empty = List.rev [] and fixed = ref []
        let () = fixed := [swap (1, 2)]";
    let types: Vec<String> = infer(source).bindings.into_iter().map(|each| each.ty).collect();
    assert_eq!(types, ["'a pair -> 'a pair", "'_weak1 list ref", "'a list", "int pair list ref"]);
}
