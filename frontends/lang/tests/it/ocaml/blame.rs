//! Where the blame goes, in OCaml and in the other ML systems.

use hmx_lang::{Options, System};

use super::random;
use crate::{cases, infer};

fn suspects(source: &str, system: System) -> Vec<&str> {
    let error = infer(source, system).errors.remove(0);
    error.suspects.iter().map(|suspect| &source[suspect.location.span.clone()]).collect()
}

#[test]
fn the_one_that_differs_from_many_comes_first() {
    let source =
        "let sign n = if n < 0 then \"minus\" else if n > 0 then 1 else if n = 0 then 0 else 2";
    assert_eq!(suspects(source, System::Ocaml)[0], "\"minus\"");
    let error = infer(source, System::Ocaml).errors.remove(0);
    assert_eq!(
        error.message,
        "this expression has type string, but the rest of the program wants int"
    );
}

#[test]
fn blame_crosses_a_let() {
    let source = "let limit = true\nlet total = (limit + 1) * (limit + 2) * (limit + 3) * (limit + 4) * (limit + 5)";
    for system in [System::Ocaml, System::Finite, System::Positive, System::Strictness] {
        assert!(suspects(source, system).contains(&"true"), "{system:?}");
    }
    // The error's own place stays in the declaration that fails.
    assert_eq!(suspects(source, System::Finite)[0], "true");
    assert_eq!(infer(source, System::Finite).errors[0].location.line, 2);
}

#[test]
fn blame_crosses_a_polymorphic_let() {
    let source =
        "let tag x = (x, true)\nlet n = fst (tag 1) + snd (tag true) + snd (tag 2) + snd (tag 3)";
    for system in [System::Ocaml, System::Finite, System::Positive] {
        let error = infer(source, system).errors.remove(0);
        assert!(
            error.suspects.iter().any(|suspect| suspect.location.span == (16..20)),
            "{error:?}"
        );
    }
}

#[test]
fn a_failed_definition_is_no_suspect_in_its_uses() {
    let source = "let a = succ true\nlet b = a\nlet c = if a then b else not 1";
    for system in [System::Ocaml, System::Finite, System::Positive, System::Strictness] {
        let errors = infer(source, system).errors;
        assert_eq!(errors.len(), 2, "{system:?}");
        assert!(errors[1].suspects.iter().all(|it| it.location.line == 3), "{errors:?}");
    }
}

#[test]
fn a_suspect_keeps_the_names_of_type_variables() {
    for (name, other) in [("'a", "'b"), ("'row", "'a")] {
        let source =
            format!("let f : forall {name} <: {{x: Int}}. {name} -> {name} = fun r -> {{x = r.x}}");
        let error = infer(&source, System::Finite).errors.remove(0);
        assert_eq!(
            error.suspects[0].message,
            format!("this has type {{x: {other}}}, but the rest of the program wants {name}")
        );
    }
}

#[test]
fn a_suspect_in_ml_has_both_types() {
    let error =
        infer("let a = 1\nlet b = 1 + true\nlet c = not a", System::Finite).errors.remove(0);
    assert_eq!(
        error.suspects[0].message,
        "this has type Bool, but the rest of the program wants Int"
    );
    assert_eq!((error.suspects[0].location.column, error.suspects[0].end.column), (13, 17));
}

#[test]
fn a_suspect_ends_on_its_own_last_line() {
    let error = infer("let f x =\r\n  if x\r\n  then \"é\"", System::Ocaml).errors.remove(0);
    let whole = error.suspects.iter().find(|suspect| suspect.location.line == 2).unwrap();
    assert_eq!((whole.location.column, whole.end.line, whole.end.column), (3, 3, 11));
}

/// Most of these programs have one mistake, and a hole in the place of a suspect then mends them.
#[test]
fn a_hole_for_a_suspect_mends_most_programs() {
    let (mut tried, mut mended) = (0, 0);
    let typed = |source: &str| hmx_lang::infer(source, &Options::new(System::Ocaml)).ok();
    for mut rng in cases(600) {
        let source = random::program(&mut rng);
        let errors = typed(&source).map_or(Vec::new(), |inference| inference.errors);
        if let [error] = &errors[..]
            && error.suspects.len() > 1
        {
            let mends = |suspect: &hmx_lang::Suspect| {
                let mut holed = source.clone();
                holed.replace_range(suspect.location.span.clone(), "(raise Exit)");
                typed(&holed).is_some_and(|inference| inference.errors.is_empty())
            };
            tried += 1;
            mended += usize::from(error.suspects.iter().any(mends));
        }
    }
    assert!(tried > 50 && mended > tried * 3 / 4, "{mended} of {tried}");
}
