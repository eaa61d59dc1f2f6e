//! Programs under edit, against checking the whole text afresh.

use fastrand::Rng;
use hmx_lang::{Document, Options, System};

use crate::cases;

fn open(source: &str) -> Document {
    Document::new(source, &Options::new(System::Finite)).unwrap()
}

/// Replaces the first `old`, and gives the number of checks.
fn replace(document: &mut Document, old: &str, new: &str) -> usize {
    let start = document.text().find(old).unwrap();
    document.edit(start..start + old.len(), new).unwrap()
}

fn errors(document: &Document) -> Vec<(String, &str)> {
    document.findings().into_iter().map(|it| (it.message, &document.text()[it.span])).collect()
}

fn assert_errors(source: &str, expected: &[(&str, &str)]) {
    let document = open(source);
    let found = errors(&document);
    let found: Vec<_> = found.iter().map(|it| (it.0.as_str(), it.1)).collect();
    assert_eq!(found, expected, "{source}");
}

#[test]
fn every_error_is_found() {
    assert_errors(
        "let count = 1\nlet p = (succ true, not 1, cuont, sucx)\nlet q = p + 1",
        &[
            ("Bool flows into Int", "true"),
            ("Int flows into Bool", "1"),
            ("unbound name cuont; did you mean count?", "cuont"),
            ("unbound name sucx; did you mean succ?", "sucx"),
        ],
    );
}

#[test]
fn checking_goes_on_after_text_that_cannot_be_read() {
    for broken in
        ["let a =", "let a = (1 +", "val a :", "let a = 1 (* open", "let a = `b", "let a @"]
    {
        let document = open(&format!("let z = 1\n{broken}\nlet b = a z\nlet c = not z\n"));
        let found = errors(&document);
        assert_eq!(found.len(), 2, "{broken}: {found:?}");
        assert_eq!(found[1], ("Int flows into Bool".into(), "z"));
    }
    assert_errors(
        "type T['a]\ntype T['b]\ntype U = Nope\nval u : U\nlet n = not 1",
        &[
            ("the type T is declared twice", "T"),
            (&crate::infer("type U = Nope", System::Finite).errors[0].message, "Nope"),
            ("Int flows into Bool", "1"),
        ],
    );
}

#[test]
fn an_edit_checks_what_changed_and_the_uses_of_a_changed_scheme() {
    let mut document = open(
        "type T = Int // note\nlet a = 1\nlet b = a < 2\nlet c = not b\nlet d = fun a -> a\nlet e = a\nlet f = e",
    );
    for (old, new, checks, errors) in [
        ("= 1", "= 2 + 3", 1, 0),
        ("note", "remark", 0, 0),
        ("\nlet b", "\n\n(* let x = 1 *)\nlet b", 0, 0),
        ("2 + 3", "2 +", 0, 1),
        ("2 +", "2 + true", 1, 1),
        ("2 + true", "2 + 4", 1, 0),
        ("2 + 4", "true", 4, 1),
        ("let e", "let a = 1 let e", 3, 1),
        ("= Int", "= Bool", 7, 1),
    ] {
        assert_eq!(
            (replace(&mut document, old, new), document.findings().len()),
            (checks, errors),
            "{new}"
        );
    }
}

#[test]
fn hovering_gives_types_in_the_variables_of_the_scheme() {
    // The place is just after the `^`.
    for (source, text, expected) in [
        (
            "let ^twice f x = f (f x)",
            "twice",
            "forall 'a, 'b. ('a -> 'b) -> 'a -> 'b where 'b <: 'a",
        ),
        ("let second x ^y = (y, x)", "y", "'b"),
        ("let inc ^x = x + 1", "x", "Int"),
        ("let get ^r = r.size", "r", "{size: 'a}"),
        ("let get r = r.^size", "r.size", "'a"),
        ("let id x = x\nlet n = ^id 1", "id", "forall 'a. 'a -> 'a"),
        ("let f x = let ^pair y = (x, y) in pair 1", "pair", "forall 'b. 'b -> 'a * 'b"),
        ("let f x = let g y = (^x, y) in x + 1", "x", "Int"),
        ("let f : forall 't <: {n: Int}. 't -> Int = fun r -> ^r.n", "r", "'t"),
        ("type P = {x: Int}\nval p : P\nlet q = ^p", "p", "P"),
        ("trait S('a) val s : 'a -> Int where S('a) let f ^x = s x", "x", "'a where S('a)"),
        ("let f ^x = (x + 1, not 1)", "x", "Int"),
    ] {
        let mut document = open(&source.replace('^', ""));
        let hover = document.hover(source.find('^').unwrap()).unwrap().expect(source);
        assert_eq!((&document.text()[hover.span], &hover.ty[..]), (text, expected), "{source}");
    }
}

#[test]
fn memory_does_not_grow_with_edits() {
    let mut document = open("let a = {l0 = 1}\nlet b = fun r -> (a, r.x)\nlet c = not 1");
    let mut sizes = Vec::new();
    for round in 0..400 {
        replace(&mut document, &format!("l{round}"), &format!("l{}", round + 1));
        document.hover(35).unwrap();
        sizes.push(document.solver_memory());
    }
    assert_eq!(sizes[50], sizes[399]);
}

#[test]
fn a_bad_edit_changes_nothing() {
    let mut document = open("let é = 1");
    assert!(document.edit(5..6, "x").is_err() && document.edit(3..99, "").is_err());
    assert_eq!(document.text(), "let é = 1");
}

fn expression(rng: &mut Rng, depth: usize) -> String {
    let leaves = ["a", "b", "c", "d", "a", "b", "1", "true", "succ", "show"];
    let forms = [
        "(fun a -> @)",
        "(@ @)",
        "(@ + 1)",
        "{type = @}",
        "(@).type",
        "(@, @)",
        "(\nlet b = @ in @)",
    ];
    if depth == 0 || rng.bool() {
        return leaves[rng.usize(..leaves.len())].into();
    }
    let form = forms[rng.usize(..forms.len())].chars();
    form.map(|it| if it == '@' { expression(rng, depth - 1) } else { it.into() }).collect()
}

fn declaration(rng: &mut Rng) -> String {
    let (name, value) = (["a", "b", "c", "d"][rng.usize(..4)], expression(rng, 2));
    match rng.usize(..20) {
        0 => format!("type T{} = Int -> Int\n", rng.usize(..3)),
        1 => format!("val {name} : T{}\n", rng.usize(..3)),
        2 => format!("let {name} : Int = {value}\n"),
        3 => format!("let {name} : forall 'a <: Int. 'a -> Int = {value} "),
        4 => "instance Show(Bool)\n".into(),
        5 => format!("let rec {name} x = {value};; "),
        _ => format!("let {name} = {value}\n"),
    }
}

fn random_edit(rng: &mut Rng, text: &str) -> (std::ops::Range<usize>, String) {
    let scraps =
        ["", "", " ", "\n", "(*", "*)", "//", "`", "let ", " in ", "=", "(", ")", "é", "😀", "."];
    let places: Vec<usize> = match rng.usize(..3) {
        0 => (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect(),
        _ => text.match_indices('\n').map(|it| it.0 + 1).chain([text.len()]).collect(),
    };
    let first = rng.usize(..places.len());
    let last = (first + rng.usize(..3)).min(places.len() - 1);
    let inserted = match places.len() > text.len() / 2 {
        true => scraps[rng.usize(..scraps.len())].into(),
        false => (0..rng.usize(..3)).map(|_| declaration(rng)).collect(),
    };
    (places[first]..places[last], inserted)
}

#[test]
fn random_edits_agree_with_checking_afresh() {
    let start = "trait Show('a)\ninstance Show(Int)\nval show : 'a -> Int where Show('a)\nlet a = 1 let b = succ let c x = x let d = c\n";
    let mut compared_with_infer = 0;
    for mut rng in cases(40) {
        let source: String = (0..4).fold(start.into(), |text, _| text + &declaration(&mut rng));
        let (mut document, mut undo) = (open(&source), Vec::new());
        for _ in 0..25 {
            let before = document.text().to_owned();
            let (replaced, inserted) = match undo.pop_if(|_| rng.usize(..3) > 0) {
                Some(earlier) => (0..before.len(), earlier),
                None => {
                    undo.push(before.clone());
                    random_edit(&mut rng, &before)
                }
            };
            document.edit(replaced, &inserted).unwrap();
            let text = document.text().to_owned();
            let (mut afresh, findings) = (open(&text), document.findings());
            assert_eq!(findings, afresh.findings(), "{before}\nbecame\n{text}");
            for offset in [(); 3].map(|()| rng.usize(..=text.len())) {
                assert_eq!(document.hover(offset), afresh.hover(offset), "{offset} in\n{text}");
            }
            // `infer` has one error for each declaration that fails, and may blame another place in it.
            let Ok(whole) = hmx_lang::infer(&text, &Options::new(System::Finite)) else {
                assert!(!findings.is_empty(), "{text}");
                continue;
            };
            compared_with_infer += 1;
            assert_eq!(whole.errors.is_empty(), findings.is_empty(), "{text}");
            assert!(whole.errors.len() <= findings.len(), "{text}");
            let text = text + "\nlet last = (a, b, c, d)";
            let whole = crate::infer(&text, System::Finite);
            let hover = open(&text).hover(text.rfind("last").unwrap()).unwrap();
            let last = whole.bindings.last().filter(|binding| binding.name == "last");
            assert_eq!(hover.is_some(), last.is_some(), "{text}");
            if let Some((hover, last)) = hover.zip(last.filter(|it| it.constraints.is_empty())) {
                assert_eq!(hover.ty, last.display, "{text}");
            }
        }
    }
    assert!(compared_with_infer > 100);
}
