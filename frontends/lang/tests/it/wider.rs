//! The ML with `Bot`, recursive types, variants and classes.

use fastrand::Rng;
use hmx::Theory;
use hmx_lang::{Options, System};

use crate::ml::{assert_schemes_stand_in, text};
use crate::reference::{CLASS_KEYS, CLASSES, Definition, Generator, METHODS, Typer};
use crate::{cases, infer, infer_with};

/// The search over classes can take long to give up, and no clock may cut it short in a test.
const CASES_WITH_CLASSES: u64 = 150;

fn with_everything() -> Options {
    let mut options = Options::new(System::Finite);
    (options.top, options.bot, options.recursive) = (true, true, true);
    options
}

/// A random program in a random theory.
struct Sample {
    options: Options,
    theory: Theory,
    prelude: String,
    program: Vec<Definition>,
}

impl Sample {
    fn new(rng: &mut Rng, classes: bool) -> Sample {
        let mut options = with_everything();
        if rng.u8(0..3) > 0 {
            (options.top, options.bot, options.recursive) = (rng.bool(), rng.bool(), rng.bool());
        }
        let mut arrow = "contravariant";
        if rng.u8(0..6) == 0 {
            (options.system, options.top, arrow) = (System::Positive, true, "invariant");
        }
        let (mut prelude, mut keys) = (String::new(), r#""order": {"Int": [], "Bool": []}"#);
        if classes {
            let methods = METHODS.map(|(name, ty)| format!("val {name} : {ty}\n"));
            (prelude, keys) = (format!("{CLASSES}\n{}", methods.concat()), CLASS_KEYS);
        }
        let Options { top, bot, recursive, .. } = options;
        let problem = format!(
            r#"{{{keys}, "top": {top}, "bot": {bot}, "recursive": {recursive}, "arrow": "{arrow}", "constraints": []}}"#
        );
        let theory = hmx::json::read_problem(&problem).unwrap().theory().clone();
        let (length, depth) = (rng.usize(2..5), rng.u8(2..4));
        let mut generator =
            Generator { rng, plain: false, base_bounds: true, variants: true, classes };
        let mut program = Vec::new();
        for names in 0..length {
            program.push(generator.definition(names, depth));
            // A definition that spoils the program gets a second try, so that many are well typed.
            if Typer::verdict(&program, theory.clone(), false) != Some(true) {
                program[names] = generator.definition(names, depth);
            }
        }
        Sample { options, theory, prelude, program }
    }
}

#[test]
fn verdicts_are_those_of_retyping_each_let_at_each_use() {
    for classes in [false, true] {
        let (mut total, mut well_typed, mut undecided, mut with_rec) = (0, 0, 0, 0);
        for mut rng in cases(if classes { CASES_WITH_CLASSES } else { 800 }) {
            let Sample { options, theory, prelude, program } = Sample::new(&mut rng, classes);
            let source = prelude + &text(&program);
            let inference = hmx_lang::infer(&source, &options).unwrap();
            total += 1;
            match (Typer::verdict(&program, theory, false), &inference.unknown) {
                (Some(expected), None) => {
                    assert_eq!(inference.errors.is_empty(), expected, "{options:?}\n{source}");
                    well_typed += usize::from(expected);
                }
                (_, unknown) => {
                    eprintln!("undecided: {unknown:?} {options:?}\n{}", text(&program));
                    undecided += 1;
                }
            }
            with_rec += usize::from(inference.bindings.iter().any(|it| it.ty.contains("rec ")));
        }
        assert!(3 * well_typed >= total && 20 * well_typed < 19 * total, "{well_typed} of {total}");
        assert!(50 * undecided <= total && 100 * with_rec >= total, "{undecided}, {with_rec}");
    }
}

#[test]
fn a_printed_scheme_can_stand_in_for_its_definition() {
    for classes in [false, true] {
        for mut rng in cases(if classes { CASES_WITH_CLASSES } else { 500 }) {
            let Sample { options, prelude, program, .. } = Sample::new(&mut rng, classes);
            assert_schemes_stand_in(&mut rng, &prelude, &program, &options);
        }
    }
}

#[test]
fn schemes_with_every_key_are_short() {
    for (source, expected) in [
        ("let self x = x x", "forall 'a, 'b. 'a -> 'b where 'a <: 'a -> 'b"),
        ("let omega = (fun x -> x x) (fun x -> x x)", "Bot"),
        ("let y f = (fun x -> f (x x)) (fun x -> f (x x))", "forall 'a. ('a -> 'a) -> 'a"),
        ("let rec eat x = eat", "rec 't. Top -> 't"),
        ("let rec both = {a = both; b = both}", "rec 't. {a: 't, b: 't}"),
        ("let any = if true then {u = 1} else fun x -> x", "Top"),
        (
            "let get d = fun #some x -> x | #none _ -> d",
            "forall 'a. 'a -> [none: Top, some: 'a] -> 'a",
        ),
        (
            "let rec eval = fun #num n -> n | #add p -> eval (fst p) + eval (snd p) | #neg e -> 0 - eval e",
            "(rec 't. [add: 't * 't, neg: 't, num: Int]) -> Int",
        ),
        ("let f r = (fun | #in (x : Int) -> x) #in r.x", "{x: Int} -> Int"),
        ("type L['a] = rec 't. [nil: {}, cons: 'a * 't]\nlet n = (#nil {} : L[Int])", "L[Int]"),
        ("type Box['a] = {x: {x: 'a}}\nlet rec r = {x = r}", "rec 't. Box['t]"),
    ] {
        let inference = infer_with(source, &with_everything());
        assert_eq!(inference.bindings.last().map(|it| &it.display[..]), Some(expected), "{source}");
    }
}

#[test]
fn a_bound_may_mention_its_variable() {
    let classes = "type Cmp[-'t] base Text <: Cmp[Text] val text : Text\n\
                   val less : Cmp['t] -> 't -> Bool\n";
    for declaration in [
        "let max : forall 'a <: Cmp['a]. 'a -> 'a -> 'a = fun a b -> if less a b then b else a",
        "let max : 'a -> 'a -> 'a where 'a <: Cmp['a] = fun a b -> if less a b then b else a",
        "val max : forall 'a <: Cmp['a]. 'a -> 'a -> 'a",
    ] {
        let source =
            format!("{classes}{declaration}\nlet t = (max text text : Text)\nlet n = max 1 2");
        let errors = infer(&source, System::Finite).errors;
        assert_eq!(Vec::from_iter(errors.iter().map(|it| it.location.line)), [5], "{source}");
    }
    for (field, holds) in [("next", true), ("other", false)] {
        let walk = format!("let f : forall 'a <: {{next: 'a}}. 'a -> 'a = fun x -> x.next.{field}");
        assert_eq!(infer(&walk, System::Finite).errors.is_empty(), holds);
        // Each use has a universal variable of its own, which is its own bound's field.
        let inner = format!(
            "val f : Int where forall 'g <: {{next: 'g}}, 'g <: {{{field}: 'g}}\nlet n = f + f"
        );
        assert_eq!(infer(&inner, System::Finite).errors.is_empty(), holds);
    }
}

#[test]
fn a_variant_error_is_placed_at_the_value() {
    for (argument, place, message) in [
        ("(#c 1)", "#c 1", "does not take the tag `c`"),
        ("(#a true)", "true", "Bool flows into Int, in tag `a`"),
    ] {
        let source = format!("let f = (fun #a x -> x + 1 | #b y -> 0) {argument}");
        let error = &infer(&source, System::Finite).errors[0];
        assert_eq!(&source[error.location.span.clone()], place);
        assert!(
            error.message.contains(message) && error.label == "the value arises here",
            "{error:?}"
        );
    }
    let error = &infer("let self x = x x", System::Finite).errors[0];
    assert!(error.help.as_ref().unwrap().contains("--recursive") && !error.message.contains('"'));
}

#[test]
fn a_refusal_has_its_cause_and_place() {
    use System::{Finite, Local, Strictness};
    for (system, source, place, cause) in [
        (Finite, "val x : rec 't. {a: 't}", "rec 't. {a: 't}", "--recursive"),
        (Finite, "val x : Bot", "Bot", "--bot"),
        (Finite, "let f = fun #a x -> 1 | #a y -> 2", "a", "appears twice"),
        (Finite, "type B['t] type A[+'t] <: B['t]", "A[+'t] <: B['t]", "A is covariant"),
        (Finite, "type A['t] <: B['u] type B['t]", "A['t] <: B['u]", "does not bind 'u"),
        (Finite, "type A['t] <: B['t] type B['t] <: A['t]", "B['t] <: A['t]", "from itself"),
        (Finite, "type List['t] type A['t] <: Lisst['t]", "Lisst['t]", "did you mean List"),
        (Finite, "type List['t] type A['t] <: List", "List", "needs its arguments"),
        (Finite, "type L['t] base X <: L[Int], L[Bool]", "X <: L[Int], L[Bool]", "only one way"),
        (Finite, "type P['t] = {x: 't} base X <: P[Int]", "P", "abbreviation"),
        (Finite, "let f : forall 'a <: 'a. 'a = 1", "'a <: 'a", "depends on itself"),
        (
            Finite,
            "let f : forall 'a <: {x: 'b}, 'b <: {x: 'a}. 'a = 1",
            "'a <: {x: 'b}",
            "depends on itself",
        ),
        (Local, "type L['t] base X <: L[Int]", "X <: L[Int]", "generic supertypes belong"),
        (Local, "let x = #a 1", "#a", "variants belong"),
        (Local, "val x : [a: Int]", "[a: Int]", "variants belong"),
        (Strictness, "let f = fun #a x -> x", "#a", "variants belong"),
    ] {
        let error = hmx_lang::infer(source, &Options::new(system)).unwrap_err();
        assert!(error.message().contains(cause), "{source}: {error}");
        assert_eq!(&source[error.location().unwrap().span.clone()], place, "{source}");
    }
}
