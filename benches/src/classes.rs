//! Problems with generic classes.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::problem;

/// One call `Map.ofEntries(entry(k, v), ...)` with `size / 4` arguments, each with an F-bound.
pub(crate) fn entries(size: usize, rng: &mut Rng) -> String {
    let mut constraints = Vec::new();
    for at in 0..size / 4 {
        let collection = if rng.bool() { "ArrayList" } else { "Set" };
        let item = if rng.bool() { "Integer" } else { "Double" };
        constraints.extend([
            format!("String <: 'k{at}"),
            format!("'k{at} <: Comparable['k{at}]"),
            format!("{collection}[{item}] <: 'v{at}"),
            format!("Pair['k{at}, 'v{at}] <: Entry['key, 'value]"),
        ]);
    }
    constraints.push("Map['key, 'value] <: Iterable[Entry[String, Iterable[Number]]]".into());
    let settings = json!({
        "order": {"Integer": ["Number"], "Double": ["Number"], "String": []},
        "constructors": {
            "Iterable": ["+"], "List": ["="], "ArrayList": ["="], "Set": ["="], "Comparable": ["-"],
            "Entry": ["+", "+"], "Pair": ["=", "="], "Map": ["=", "+"],
        },
        "inherits": [
            "ArrayList['t] <: List['t]", "List['t] <: Iterable['t]", "Set['t] <: Iterable['t]",
            "Pair['k, 'v] <: Entry['k, 'v]", "Map['k, 'v] <: Iterable[Entry['k, 'v]]",
            "String <: Comparable[String]", "Integer <: Comparable[Integer]",
        ],
    });
    problem(&settings, &constraints)
}

/// One connected part in which the most specific class fails, late, at every fifth constraint.
pub(crate) fn retries(size: usize, _: &mut Rng) -> String {
    let mut constraints = Vec::new();
    for at in 0..size / 5 {
        constraints.extend([
            format!("List['a{at}] <: 'x{at}"),
            format!("List['b{at}] <: 'x{at}"),
            format!("'a{at} <: In[Int]"),
            format!("'b{at} <: Out[Str]"),
            format!("'x{at} <: 'hub"),
        ]);
    }
    let settings = json!({
        "order": {"Int": ["Num"], "Str": []},
        "top": true,
        "constructors": {"In": ["+"], "Out": ["-"], "Pipe": ["="], "Queue": ["="], "List": ["="]},
        "inherits": [
            "Pipe['t] <: In['t]", "Pipe['t] <: Out['t]", "Queue['t] <: In['t]", "Queue['t] <: Out['t]",
        ],
    });
    problem(&settings, &constraints)
}

fn arrays(recursive: bool) -> Value {
    json!({
        "recursive": recursive,
        "constructors": {"Arr": ["+"], "Seq": ["+"]},
        "inherits": ["Arr['t] <: Seq['t]"],
    })
}

/// A ring of records, and one loop that walks it and reads a field through its superclass.
pub(crate) fn ring(size: usize, _: &mut Rng) -> String {
    let links =
        (0..size).map(|at| format!("{{next: 'x{}, v: Arr[Int]}} <: 'x{at}", (at + 1) % size));
    let walk = ["'x0 <: 'w".into(), "'w <: {next: 'w, v: Seq['e]}".into()];
    problem(&arrays(true), &Vec::from_iter(links.chain(walk)))
}

/// Arrays of arrays, each built on the last.
pub(crate) fn nesting(size: usize, _: &mut Rng) -> String {
    let links = (0..size).map(|at| format!("Arr['x{at}] <: 'x{}", at + 1));
    problem(&arrays(false), &Vec::from_iter(links.chain(["'x1 <: Seq[Int]".into()])))
}
