//! Problems with predicates.

use fastrand::Rng;
use serde_json::json;

use crate::problem;

const CLASSES: [&str; 3] = ["Eq", "Ord", "Show"];
const BASES: usize = 50;

/// A type of `dictionaries` with more bases than this is replaced by a base.
const MOST_LEAVES: usize = 8;

/// An operand is one of so many latest values.
const RECENT: usize = 8;

fn containers(constraints: &[String]) -> String {
    let mut instances = Vec::new();
    for class in CLASSES {
        instances.extend((0..BASES).map(|base| format!("{class}(B{base})")));
    }
    for class in CLASSES {
        instances.extend([
            format!("{class}(List['a]) if {class}('a)"),
            format!("{class}(Maybe['a]) if {class}('a)"),
            format!("{class}('a * 'b) if {class}('a), {class}('b)"),
            format!("{class}(Map['k, 'v]) if Ord('k), {class}('v)"),
        ]);
    }
    let items = ["List['a], 'a", "Maybe['a], 'a", "Map['k, 'v], 'k * 'v"];
    instances.extend(items.map(|arguments| format!("Iterable({arguments})")));
    let settings = json!({
        "constructors": {"List": ["+"], "Maybe": ["+"], "Map": ["=", "+"]},
        "traits": ["Eq('a)", "Ord('a) extends Eq('a)", "Show('a)", "Iterable('c, out 'item)"],
        "instances": instances,
    });
    problem(&settings, constraints)
}

fn one_of_the_last<'a, T>(items: &'a [T], rng: &mut Rng) -> &'a T {
    &items[rng.usize(items.len().saturating_sub(RECENT)..items.len())]
}

/// What a front end with type classes emits. A predicate comes before the equations that decide it.
pub(crate) fn dictionaries(size: usize, rng: &mut Rng) -> String {
    // Each value has a name, a number of bases, and whether it is iterable.
    let (mut constraints, mut values) = (Vec::new(), vec![("B0".to_owned(), 1, false)]);
    while constraints.len() < size {
        let ((a, m, iterable), (b, n, _)) =
            (one_of_the_last(&values, rng), one_of_the_last(&values, rng));
        let v = format!("'v{}", constraints.len());
        let mut made = match rng.usize(0..5) {
            0 => (format!("{v} = List[{a}]"), m + 1, true),
            1 => (format!("{v} = Maybe[{a}]"), m + 1, true),
            2 => (format!("{v} = {a} * {b}"), m + n, false),
            3 => (format!("{v} = Map[{a}, {b}]"), m + n, true),
            _ if *iterable => (format!("Iterable({a}, {v})"), *m, false),
            _ => (format!("{v} = {a}"), *m, false),
        };
        if made.1 > MOST_LEAVES || rng.f64() < 0.15 {
            made = (format!("{v} = B{}", rng.usize(0..BASES)), 1, false);
        }
        constraints.extend([made.0, format!("{}({v})", CLASSES[rng.usize(0..CLASSES.len())])]);
        values.push((v, made.1, made.2));
    }
    constraints.reverse();
    containers(&constraints)
}

/// A pair of pairs, `size` deep. Its derivation is exponential as a tree.
pub(crate) fn towers(size: usize, _: &mut Rng) -> String {
    let mut constraints = vec![format!("Ord('t{size})")];
    constraints.extend((0..size).map(|k| format!("'t{} = 't{k} * 't{k}", k + 1)));
    constraints.push("'t0 = B0".into());
    containers(&constraints)
}

/// Traits with subtyping: each value takes the least number type that has its operator.
pub(crate) fn numerals(size: usize, rng: &mut Rng) -> String {
    const TOWER: [&str; 4] = ["Nat", "Int", "Ratio", "Real"];
    const OPERATORS: [&str; 3] = ["Add", "Subtract", "Divide"];
    let (mut constraints, mut values) = (Vec::new(), vec!["Nat".to_owned()]);
    while constraints.len() < size {
        let v = format!("'v{}", constraints.len());
        if rng.f64() < 0.4 {
            constraints.push(format!("Nat <: {v}"));
        } else {
            constraints
                .extend([(); 2].map(|()| format!("{} <: {v}", one_of_the_last(&values, rng))));
        }
        let operator = OPERATORS[[0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2][rng.usize(0..11)]];
        constraints.push(format!("{operator}({v})"));
        values.push(v);
    }
    let mut instances = Vec::new();
    for (least, operator) in OPERATORS.iter().enumerate() {
        instances.extend(TOWER[least..].iter().rev().map(|number| format!("{operator}({number})")));
    }
    let settings = json!({
        "order": {"Nat": ["Int"], "Int": ["Ratio"], "Ratio": ["Real"]},
        "traits": ["Add('a)", "Subtract('a) extends Add('a)", "Divide('a) extends Subtract('a)"],
        "instances": instances,
    });
    problem(&settings, &constraints)
}
