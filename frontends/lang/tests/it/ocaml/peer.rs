//! Verdicts and printed types, against `ocamlc -i`.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::Command;

use hmx_lang::{Options, System};

use super::{accepted, random, rejected};
use crate::cases;

type Types = BTreeMap<String, String>;

/// Whether `ocamlc` is absent. The test harness hides `eprintln!`, but not this.
fn skipped(test: &str) -> bool {
    let absent = Command::new("ocamlc").arg("-version").output().is_err();
    if absent {
        _ = writeln!(std::io::stderr(), "skipped {test}: ocamlc is not installed");
    }
    absent
}

/// A type without spaces, and with its variables numbered.
fn canonical(ty: &str) -> String {
    let (mut pieces, mut names) = (ty.split('\''), Vec::new());
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let length = piece.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(piece.len());
        let (name, rest) = piece.split_at(length);
        if !names.contains(&name) {
            names.push(name);
        }
        let number = names.iter().position(|&known| known == name).unwrap();
        text += &format!("'{}{number}{rest}", if name.starts_with("_weak") { "_" } else { "" });
    }
    text.split_whitespace().collect()
}

fn theirs(test: &str, source: &str) -> Option<Types> {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}.ml"));
    std::fs::write(&path, source).unwrap();
    let output = Command::new("ocamlc").args(["-i", "-w", "-a"]).arg(path).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap().replace("\n ", " ");
    let binding = |line: &str| {
        let (name, ty) = line.strip_prefix("val ")?.split_once(" :")?;
        Some((name.trim_matches(['(', ')', ' ']).to_owned(), canonical(ty)))
    };
    output.status.success().then(|| printed.lines().filter_map(binding).collect())
}

fn ours(source: &str) -> Option<Types> {
    let inference = hmx_lang::infer(source, &Options::new(System::Ocaml)).ok()?;
    assert_eq!(inference.unknown, None);
    let types = inference.bindings.into_iter().map(|each| (each.name, canonical(&each.ty)));
    inference.errors.is_empty().then(|| types.collect())
}

/// Says whether both accept the program.
fn agree(test: &str, source: &str) -> bool {
    let (ours, theirs) = (ours(source), theirs(test, source));
    if let (Some(ours), Some(theirs)) = (&ours, &theirs) {
        for (name, ty) in theirs {
            assert_eq!(ours.get(name), Some(ty), "{name} in\n{source}");
        }
    }
    assert_eq!(ours, theirs, "{source}");
    ours.is_some()
}

#[test]
fn listed_programs() {
    if !skipped("ocaml::peer::listed_programs") {
        accepted().for_each(|source| assert!(agree("listed", source), "{source}"));
        rejected().for_each(|source| assert!(!agree("listed", source), "{source}"));
    }
}

#[test]
fn every_value_of_the_library() {
    if skipped("ocaml::peer::every_value_of_the_library") {
        return;
    }
    let (mut source, mut path) = (String::new(), Vec::new());
    for (number, line) in include_str!("../../../src/ocaml/stdlib.mli").lines().enumerate() {
        match line
            .trim()
            .split_once(" : ")
            .map_or(("", line.trim()), |(head, _)| head.split_once(' ').unwrap())
        {
            ("module", name) => path.push(name),
            ("", "end") => _ = path.pop(),
            // Without an annotation `ocamlc` would keep the optional argument that this has.
            ("val", "create") if path.ends_with(&["Hashtbl"]) => {}
            ("val", name) => source += &format!("let v{number} = {}.{name}\n", path.join(".")),
            _ => {}
        }
    }
    assert!(source.lines().count() > 400 && agree("library", &source));
}

/// Every value and module that `ocamlc` lists in the library is typed, or is refused as lacking.
#[test]
fn no_name_of_the_library_is_called_undefined() {
    if skipped("ocaml::peer::no_name_of_the_library_is_called_undefined") {
        return;
    }
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("names.ml");
    let (mut modules, mut values) = (vec!["Stdlib".to_owned()], 0);
    while let Some(module) = modules.pop() {
        if let Err(error) = hmx_lang::infer(&format!("open {module}"), &Options::new(System::Ocaml))
        {
            assert_eq!(error.kind(), hmx::ErrorKind::Unsupported, "{module}");
            continue;
        }
        std::fs::write(&path, format!("include {module}")).unwrap();
        let output = Command::new("ocamlc").args(["-i", "-w", "-a"]).arg(&path).output().unwrap();
        for line in String::from_utf8(output.stdout).unwrap().lines() {
            match line.split_once(' ') {
                Some(("module", rest)) if !rest.starts_with("type") => {
                    modules.push(format!("{module}.{}", rest.split(' ').next().unwrap()));
                }
                Some(("val" | "external", rest)) => {
                    let name = rest.split(" : ").next().unwrap().trim_end_matches(" :");
                    let source = format!("let _ = {module}.{name}");
                    match hmx_lang::infer(&source, &Options::new(System::Ocaml)) {
                        Ok(inference) => assert!(inference.errors.is_empty(), "{source}"),
                        Err(error) => assert!(error.message().contains("library"), "{source}"),
                    }
                    values += 1;
                }
                _ => {}
            }
        }
    }
    assert!(values > 1_000, "{values}");
}

#[test]
fn random_formats() {
    if skipped("ocaml::peer::random_formats") {
        return;
    }
    let pieces: Vec<&str> =
        r"% % % % \037 d s f c b a t l L n x * * . 0 5 - + # ! , @".split(' ').collect();
    let mut typed = 0;
    for mut rng in cases(150) {
        let text: String =
            (0..rng.usize(1..5)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        typed += usize::from(agree("formats", &format!("let f () = Printf.sprintf \"%{text}d\"")));
    }
    assert!(typed > 0);
}

#[test]
fn random_programs() {
    if skipped("ocaml::peer::random_programs") {
        return;
    }
    let verdicts: Vec<bool> =
        cases(300).map(|mut rng| agree("random", &random::program(&mut rng))).collect();
    let typed = verdicts.iter().filter(|&&typed| typed).count();
    assert!(typed > verdicts.len() / 5 && typed < verdicts.len() * 4 / 5, "{typed} are well typed");
}
