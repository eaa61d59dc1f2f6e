//! Schemes as data, their size, and the types inside them.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{Pipe, cases, pick};

fn numbers() -> Value {
    json!({"order": {"Nat": ["Int"], "Int": ["Real"], "Str": []}})
}

fn term(rng: &mut Rng, atoms: &[&str], depth: u32) -> String {
    match rng.u8(0..8) {
        0 if depth > 0 => {
            format!("({} -> {})", term(rng, atoms, depth - 1), term(rng, atoms, depth - 1))
        }
        1 if depth > 0 => {
            format!("{{x: {}, y: {}}}", term(rng, atoms, depth - 1), term(rng, atoms, depth - 1))
        }
        _ => (*pick(rng, atoms)).to_owned(),
    }
}

const BASES: [&str; 4] = ["Nat", "Int", "Real", "Str"];
const VARIABLES: [&str; 5] = ["'p", "'q", "'r", "'s", "'t"];

/// The entries of a level, of which many are overloads.
fn level(rng: &mut Rng) -> Vec<Value> {
    let entry = |_| {
        let [a, b] = [(); 2].map(|()| *pick(rng, &VARIABLES));
        let relation = *pick(rng, &["<:", "<:", "="]);
        match rng.u8(0..8) {
            0..3 => {
                let dearest = rng.u8(1..3);
                let alternative = |_| {
                    let all = [
                        format!("{a} {relation} {}", pick(rng, &BASES)),
                        format!("{} {relation} {b}", pick(rng, &BASES)),
                    ];
                    json!({"all": all, "cost": rng.u8(0..dearest)})
                };
                json!({"any": Vec::from_iter((0..3).map(alternative))})
            }
            3 => {
                json!({"constraint": format!("{a} = {}", pick(rng, &BASES)), "weight": rng.u8(1..3)})
            }
            4 => json!(format!(
                "{a} {relation} {}",
                term(rng, &[&VARIABLES[..], &BASES].concat(), 1)
            )),
            _ => json!(format!("{a} {relation} {b}")),
        }
    };
    (0..6).map(entry).collect()
}

/// The status and the cost of using a scheme at a type, which is then forgotten.
fn used_at(pipe: &mut Pipe, scheme: &Value, wanted: &str) -> (Value, u64) {
    pipe.op("push");
    let offered = pipe.instantiate(scheme);
    pipe.add(json!([format!("{offered} <: {wanted}")]));
    let mut answer = pipe.ask(json!({"op": "check"}));
    pipe.ok(json!({"op": "pop", "forget": true}));
    (answer["status"].take(), answer["cost"].as_u64().unwrap_or(0))
}

#[test]
fn a_scheme_its_export_and_its_text_mean_what_the_level_does() {
    let mut seen = [0; 2];
    for mut rng in cases(150) {
        let (entries, mut home) = (level(&mut rng), Pipe::open(numbers()));
        let inferred = home.infer("'p -> 'q", json!(entries));
        let answer = home.ask(json!({"op": "check"}));
        if answer["status"] != "sat" {
            continue;
        }
        let mut away = Pipe::open(numbers());
        let written =
            away.import(json!({"forall": VARIABLES, "type": "'p -> 'q", "where": entries}));
        let copies =
            [home.export(&inferred["scheme"]), inferred["text"].clone()].map(|it| away.import(it));
        // What is not linked to the type costs the same at each use, and a scheme leaves it out.
        let mut left_out = None;
        for _ in 0..8 {
            let wanted = format!("{} -> {}", term(&mut rng, &BASES, 1), term(&mut rng, &BASES, 1));
            let (expected, own) = (
                used_at(&mut away, &written, &wanted),
                used_at(&mut home, &inferred["scheme"], &wanted),
            );
            let context = format!("{wanted} for {inferred} of {}", json!(entries));
            assert_eq!(own.0, expected.0, "{context}");
            seen[usize::from(own.0 == "sat")] += 1;
            for copy in &copies {
                let (status, cost) = used_at(&mut away, copy, &wanted);
                assert_eq!(status, expected.0, "{context}");
                if status == "sat" {
                    assert_eq!(
                        *left_out.get_or_insert(expected.1 - cost),
                        expected.1 - cost,
                        "{context}"
                    );
                }
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
}

#[test]
fn an_export_depends_on_no_name_no_order_and_nothing_else_in_the_session() {
    for mut rng in cases(150) {
        let (mut entries, mut plain, mut busy) =
            (level(&mut rng), Pipe::open(numbers()), Pipe::open(numbers()));
        busy.add(json!(["{y: 'a, z: Int} <: 'b", "'t1 <: Real -> Int"]));
        let renamed = |value: Value| -> Value {
            let text = VARIABLES
                .iter()
                .zip(["'9", "'e", "'d", "'7", "'c"])
                .fold(value.to_string(), |text, (old, new)| text.replace(old, new));
            serde_json::from_str(&text).unwrap()
        };
        let inferred = plain.infer("{x: 'p, y: 'q}", json!(entries));
        let again = busy.infer("{x: '9, y: 'e}", renamed(json!(entries)));
        let exported = plain.export(&inferred["scheme"]);
        assert_eq!(busy.export(&again["scheme"]), exported, "{}", json!(entries));
        let imported = busy.import(exported.clone());
        assert_eq!(busy.export(&imported), exported);

        let written = plain.import(json!({"forall": VARIABLES, "type": "'p", "where": entries}));
        rng.shuffle(&mut entries);
        let shuffled =
            busy.import(renamed(json!({"forall": VARIABLES, "type": "'p", "where": entries})));
        assert_eq!(busy.export(&shuffled), plain.export(&written));
    }
}

#[test]
fn every_form_of_a_scheme_comes_back() {
    let mut pipe = Pipe::open(json!({"recursive": true, "constructors": {"Cmp": ["="]}}));
    let doubled = (0..60).map(|at| format!("'x{} = 'x{at} * 'x{at}", at + 1));
    let large = pipe.infer("'x0 -> 'x60", doubled.collect());
    assert!(pipe.export(&large["scheme"])["shared"].is_object());
    let texts = [
        large["text"].as_str().unwrap(),
        "forall 'a. 'a -> 'outer where 'a <: where, joinable('a, at)",
        "forall 'a. 'a where any('a = A; 'a = B, 'a = C at cost 2; nothing; 'a = D; 'a = E; 'a = F) (weight 7)",
        "forall 'a. 'a where 'a <: Int at cost 1, 'a = cost (weight 0)",
        "forall 'a. 'a -> 'b where forall 'c <: Cmp['c], exists 'b, 'c <: 'b",
        "forall 'a. rec 't. {head: 'a, tail: 't}",
    ];
    for text in texts {
        let first = pipe.ok(json!({"op": "import", "scheme": text}));
        let exported = pipe.export(&first["scheme"]);
        for form in [first["text"].clone(), exported.clone()] {
            let second = pipe.import(form);
            assert_eq!(pipe.export(&second), exported, "{text}");
        }
        assert_eq!(first["text"].as_str().unwrap().len(), text.len(), "{first}");
    }
    let mut local = Pipe::open(json!({"backend": "local"}));
    let function = local.ok(json!({"op": "import", "scheme": {"type": "forall 'a, 'b. 'a -> 'b"}}));
    let again = local.import(function["text"].clone());
    assert_eq!(
        local.export(&again),
        json!({"forall": [], "type": "forall 'a, 'b. 'a -> 'b", "where": []})
    );
}

/// The scheme of `f100`, where `f(i) x = f(i-1) (f(i-1) x)`.
fn tower(problem: Value, first: &Value, link: &str) -> (Pipe, Value) {
    let mut pipe = Pipe::open(problem);
    let mut latest = pipe.infer("'x -> 'r", first.clone());
    for at in 1..=100 {
        pipe.op("enter");
        let [inner, outer] = [(); 2].map(|()| pipe.instantiate(&latest["scheme"]));
        pipe.add(json!([
            format!("{inner} {link} 'x{at} -> 'm{at}"),
            format!("{outer} {link} 'm{at} -> 'r{at}")
        ]));
        latest = pipe.ok(json!({"op": "generalise", "term": format!("'x{at} -> 'r{at}")}));
        // A wish doubles its weight with each level, and those digits take room.
        let longest = if first.to_string().contains("weight") { 400 } else { 300 };
        assert!(latest["text"].as_str().unwrap().len() < longest, "f{at} with {link}: {latest}");
    }
    (pipe, latest["scheme"].take())
}

#[test]
fn a_scheme_does_not_grow_with_the_depth_of_calls() {
    let overloads = |form: &str| {
        let alternative = |base| json!({"all": Vec::from_iter(form.replace('T', base).split(';').map(str::to_owned))});
        json!({"any": (["Int", "Real", "Str"].map(alternative))})
    };
    let firsts = [
        json!([overloads("'x = T;'r = T")]),
        json!([overloads("'x <: T;T <: 'r")]),
        json!([overloads("T -> T -> T <: 'plus"), "'plus <: 'x -> 'x -> 'r"]),
        json!([overloads("T * T -> T = 'plus"), "'plus = 'x * 'x -> 'r"]),
        json!([overloads("'x <: T;T <: 'r"), {"constraint": "'r = Int", "weight": 1}]),
    ];
    for (first, link) in firsts.iter().flat_map(|first| [(first, "="), (first, "<:")]) {
        let (mut pipe, scheme) = tower(numbers(), first, link);
        for (wanted, status) in [
            ("Int -> Int", "sat"),
            ("Str -> Str", "sat"),
            ("Real -> Int", "unsat"),
            ("Int -> Str", "unsat"),
        ] {
            let (mut other, exported) = (Pipe::open(numbers()), pipe.export(&scheme));
            let imported = other.import(exported);
            assert_eq!(
                used_at(&mut other, &imported, wanted).0,
                status,
                "{wanted} for {first} with {link}"
            );
        }
    }
}

#[test]
fn nor_does_one_with_a_bound_on_itself() {
    for (variance, link) in [("=", "="), ("=", "<:"), ("-", "<:"), ("+", "<:")] {
        let problem = json!({"order": {"Int": [], "Str": []}, "constructors": {"Num": [variance]}, "inherits": ["Int <: Num[Int]"]});
        let (mut pipe, scheme) =
            tower(problem, &json!(["'x <: 'n", "'n <: Num['n]", "'n <: 'r"]), link);
        assert_eq!(used_at(&mut pipe, &scheme, "Int -> Int").0, "sat");
        assert_eq!(used_at(&mut pipe, &scheme, "Str -> Str").0, "unsat");
    }
}

#[test]
fn the_inside_of_a_definition_is_shown_in_the_variables_of_its_scheme() {
    let shown = |body: &str, constraints: Value, show: Value| {
        let [mut pipe, mut plain] = [(); 2].map(|()| Pipe::open(json!({"top": true})));
        pipe.op("enter");
        pipe.add(constraints.clone());
        let mut answer = pipe.ok(json!({"op": "generalise", "term": body, "show": show}));
        assert_eq!(answer["text"], plain.infer(body, constraints)["text"]);
        json!([answer["text"].take(), answer["shown"].take()])
    };
    assert_eq!(
        shown(
            "'p -> 'r",
            json!(["'p <: {x: 'f}", "'f <: 'y", "'y <: 'r", "Nat <: 'n"]),
            json!(["'p", "'y * 'n", "'r"])
        ),
        json!(["forall 'a. {x: 'a} -> 'a", ["{x: 'a}", "'a * Nat", "'a"]])
    );
    assert_eq!(
        shown("'p -> 'q -> 'p * 'q", json!(["'p <: 'y", "'q <: 'y"]), json!(["'y", "'q"]))[1],
        json!(["'a | 'b", "'b"])
    );
}
