//! The ML front end against typing without schemes.

use fastrand::Rng;
use hmx_lang::{Options, System};

use crate::reference::{Definition, Generator, Typer};
use crate::{cases, infer, infer_with};

fn program(rng: &mut Rng, plain: bool, base_bounds: bool) -> Vec<Definition> {
    let (length, depth) = (rng.usize(2..5), rng.u8(2..4));
    let mut generator = Generator { rng, plain, base_bounds, variants: false, classes: false };
    // A definition that spoils the program gets a second try, so that many are well typed.
    (0..length).fold(Vec::new(), |program, names| {
        let mut extended = || [&program[..], &[generator.definition(names, depth)]].concat();
        Some(extended())
            .filter(|longer| Typer::accepts(longer, false, false, plain))
            .unwrap_or_else(extended)
    })
}

pub(crate) fn text(program: &[Definition]) -> String {
    program.iter().map(|definition| format!("{definition}\n")).collect()
}

fn systems() -> [Options; 3] {
    let mut with_top = Options::new(System::Finite);
    with_top.top = true;
    [Options::new(System::Finite), with_top, Options::new(System::Positive)]
}

#[test]
fn verdicts_are_those_of_retyping_each_let_at_each_use() {
    let (mut well_typed, mut total) = ([0; 3], 0);
    for mut rng in cases(2000) {
        let program = program(&mut rng, false, true);
        for (count, options) in well_typed.iter_mut().zip(systems()) {
            let positive = options.system == System::Positive;
            let expected = Typer::accepts(&program, options.top || positive, positive, false);
            assert_eq!(
                infer_with(&text(&program), &options).errors.is_empty(),
                expected,
                "{:?} {}\n{}",
                options.system,
                options.top,
                text(&program)
            );
            *count += usize::from(expected);
        }
        total += 1;
    }
    assert!(
        well_typed.iter().all(|&count| 3 * count >= total && 10 * count < 9 * total),
        "{well_typed:?} of {total}"
    );
}

#[test]
fn what_hindley_milner_types_both_systems_accept() {
    let programs = cases(2000).map(|mut rng| program(&mut rng, true, false));
    let typed: Vec<String> = programs
        .filter(|program| Typer::accepts(program, false, false, true))
        .map(|program| text(&program))
        .collect();
    assert!(3 * typed.len() >= cases(2000).count());
    for (source, system) in typed
        .iter()
        .flat_map(|source| [System::Finite, System::Positive].map(|system| (source, system)))
    {
        assert!(infer(source, system).errors.is_empty(), "{system:?}\n{source}");
    }
}

#[test]
fn a_printed_scheme_can_stand_in_for_its_definition() {
    for (mut rng, options) in
        cases(1500).flat_map(|rng| systems().map(|options| (rng.clone(), options)))
    {
        let program = program(&mut rng, false, true);
        assert_schemes_stand_in(&mut rng, "", &program, &options);
    }
}

/// Assumes each printed scheme in the place of its definition. The same definitions must fail.
/// Only the classes of a `prelude` can leave that unknown.
pub(crate) fn assert_schemes_stand_in(
    rng: &mut Rng,
    prelude: &str,
    program: &[Definition],
    options: &Options,
) {
    let infer = |text: &str| {
        hmx_lang::infer(&format!("{prelude}{text}"), options)
            .unwrap_or_else(|error| panic!("{error} in\n{text}"))
    };
    let original = infer(&text(program));
    let failed = |inference: &hmx_lang::Inference| {
        inference.errors.iter().map(|error| error.location.line).collect::<Vec<_>>()
    };
    for binding in &original.bindings {
        let clauses = if binding.constraints.is_empty() {
            String::new()
        } else {
            format!(" where {}", binding.constraints.join(", "))
        };
        let scheme =
            if rng.bool() { binding.display.clone() } else { format!("{}{clauses}", binding.ty) };
        let line = |definition: &Definition| match format!("v{}", definition.name) == binding.name {
            true => format!("val {} : {scheme}\n", binding.name),
            false => format!("{definition}\n"),
        };
        let assumed: String = program.iter().map(line).collect();
        let again = infer(&assumed);
        if again.unknown.is_some() || original.unknown.is_some() {
            assert!(!prelude.is_empty(), "{assumed}");
            continue;
        }
        assert_eq!(failed(&again), failed(&original), "{options:?}\n{}\n{assumed}", text(program));
    }
}

#[test]
fn schemes_stay_small_under_nested_lets() {
    for body in [
        "fun x -> f (f x)",
        "fun x -> if true then f x else f x",
        "fun x -> fst (f x, if true then f x else x)",
    ] {
        for start in ["fun x -> x", "fun r -> fst (r, r.a + 1)"] {
            let source = format!(
                "let it = fun y -> let f = {start} in {} (f, f y)",
                format!("let f = {body} in ").repeat(200)
            );
            for options in systems() {
                let inference = infer_with(&source, &options);
                assert!(
                    inference.bindings[0].display.len() < 200,
                    "{}",
                    inference.bindings[0].display
                );
            }
        }
    }
}
