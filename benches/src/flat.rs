//! Problems with only variables and base types.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{gauss, near, numbers, problem};

/// Constraints that all hold of one hidden assignment. Edges mostly join near variables.
fn planted(stem: &str, supertypes: &[Vec<usize>], size: usize, rng: &mut Rng) -> String {
    let values: Vec<usize> = (0..size / 3).map(|_| rng.usize(0..supertypes.len())).collect();
    let mut holders = vec![Vec::new(); supertypes.len()];
    for (variable, &value) in values.iter().enumerate() {
        holders[value].push(variable);
    }
    let mut constraints = Vec::new();
    while constraints.len() < size {
        let low = rng.usize(0..values.len());
        let mut high = values[low];
        while !supertypes[high].is_empty() && rng.f64() < 0.4 {
            high = supertypes[high][rng.usize(0..supertypes[high].len())];
        }
        match (rng.f64(), &holders[high]) {
            (..0.05, _) => constraints.push(format!("{stem}{} <: 'v{low}", values[low])),
            (..0.1, _) => constraints.push(format!("'v{low} <: {stem}{high}")),
            (_, others) if others.is_empty() => {}
            (_, others) => {
                let at =
                    near(low * others.len() / values.len(), gauss(rng, 0.0, 20.0), others.len());
                constraints.push(format!("'v{low} <: 'v{}", others[at]));
            }
        }
    }
    problem(&json!({"order": order(stem, supertypes)}), &constraints)
}

fn order(stem: &str, supertypes: &[Vec<usize>]) -> Value {
    let entry = |(base, above): (usize, &Vec<usize>)| {
        (format!("{stem}{base}"), above.iter().map(|sup| format!("{stem}{sup}")).collect::<Value>())
    };
    supertypes.iter().enumerate().map(entry).collect()
}

/// The order of the sets of four qualifiers, each of which is a bit.
fn qualifiers() -> Vec<Vec<usize>> {
    let supersets = |set: usize| {
        [1, 2, 4, 8].into_iter().filter(|bit| set & bit == 0).map(|bit| set | bit).collect()
    };
    (0..16).map(supersets).collect()
}

/// Sets of four qualifiers.
pub(crate) fn lattice(size: usize, rng: &mut Rng) -> String {
    planted("Q", &qualifiers(), size, rng)
}

/// `lattice` with meets on the left and exact joins.
pub(crate) fn labels(size: usize, rng: &mut Rng) -> String {
    let values: Vec<usize> = (0..(size / 3).max(2)).map(|_| rng.usize(0..16)).collect();
    let mut holders = vec![Vec::new(); 16];
    for (variable, &value) in values.iter().enumerate() {
        holders[value].push(variable);
    }
    let holder_near = |value: usize, variable: usize, rng: &mut Rng| {
        let found = &holders[value];
        if found.is_empty() {
            return format!("Q{value}");
        }
        let middle = variable * found.len() / values.len();
        format!("'v{}", found[near(middle, gauss(rng, 0.0, 20.0), found.len())])
    };
    let mut constraints = Vec::new();
    while constraints.len() < size {
        let a = rng.usize(0..values.len());
        let b = near(a, gauss(rng, 0.0, 50.0), values.len());
        match rng.f64() {
            ..0.1 => constraints.push(format!("Q{} <: 'v{a}", values[a])),
            ..0.15 => constraints.push(format!("'v{a} <: Q{}", values[a])),
            ..0.25 => {
                let joined = format!("'j{}", constraints.len());
                let above = holder_near(values[a] | values[b], a, rng);
                constraints.push(format!("{joined} = 'v{a} | 'v{b}"));
                constraints.push(format!("{joined} <: {above}"));
            }
            _ => {
                let above = holder_near(values[a] & values[b] | rng.usize(0..16), a, rng);
                constraints.push(format!("'v{a} & 'v{b} <: {above}"));
            }
        }
    }
    problem(&json!({"order": order("Q", &qualifiers())}), &constraints)
}

/// 2,000 classes with single inheritance.
pub(crate) fn tree(size: usize, rng: &mut Rng) -> String {
    hierarchy(2000, size, rng, |class, rng| vec![rng.usize(0..class)])
}

/// 50,000 types, or as many as there are constraints if those are fewer.
pub(crate) fn large_order(
    size: usize,
    rng: &mut Rng,
    supertypes: fn(usize, &mut Rng) -> Vec<usize>,
) -> String {
    hierarchy(size.min(50_000), size, rng, supertypes)
}

/// A few roots, and otherwise one to three supertypes each.
pub(crate) fn several_supertypes(class: usize, rng: &mut Rng) -> Vec<usize> {
    let count = if rng.u8(0..50) == 0 { 0 } else { rng.usize(1..=3) };
    (0..count).map(|_| rng.usize(0..class)).collect()
}

fn hierarchy(
    classes: usize,
    size: usize,
    rng: &mut Rng,
    supertypes: fn(usize, &mut Rng) -> Vec<usize>,
) -> String {
    let order: Vec<Vec<usize>> = (0..classes)
        .map(|class| if class == 0 { Vec::new() } else { supertypes(class, rng) })
        .collect();
    planted("C", &order, size, rng)
}

/// A zigzag of 61 elements, where distances are long.
pub(crate) fn fence(size: usize, rng: &mut Rng) -> String {
    planted(
        "F",
        &(0..61)
            .map(|at| if at % 2 == 1 { vec![at - 1, at + 1] } else { Vec::new() })
            .collect::<Vec<_>>(),
        size,
        rng,
    )
}

/// One long path from Real down to Int. The only core is all of it.
pub(crate) fn chain(size: usize, rng: &mut Rng) -> String {
    let mut constraints: Vec<String> =
        (0..size - 2).map(|at| format!("'v{at} <: 'v{}", at + 1)).collect();
    constraints.extend(["Real <: 'v0".into(), format!("'v{} <: Int", size - 2)]);
    rng.shuffle(&mut constraints);
    problem(&json!({"order": numbers()}), &constraints)
}

/// Many separate two-layer graphs over an order that is not Helly. Each needs a search.
pub(crate) fn islands(size: usize, rng: &mut Rng) -> String {
    const LAYER: usize = 40;
    // Each of twelve lower types lies below about half of twelve upper ones.
    let supertypes: Vec<Vec<usize>> = (0..24)
        .map(|base| (12..24).filter(|&sup| base < 12 && (sup == base + 12 || rng.bool())).collect())
        .collect();
    let mut constraints = Vec::new();
    for first in (0..).step_by(2 * LAYER) {
        let hidden: Vec<usize> =
            (0..2 * LAYER).map(|at| rng.usize(0..12) + at / LAYER * 12).collect();
        for _ in 0..10 * LAYER {
            let (low, high) = (rng.usize(0..LAYER), rng.usize(LAYER..2 * LAYER));
            match rng.u8(0..4) {
                _ if !supertypes[hidden[low]].contains(&hidden[high]) => {}
                0 => constraints.push(format!("K{} <: 'v{}", hidden[low], first + high)),
                1 => constraints.push(format!("'v{} <: K{}", first + low, hidden[high])),
                _ => constraints.push(format!("'v{} <: 'v{}", first + low, first + high)),
            }
        }
        if constraints.len() >= size {
            break;
        }
    }
    problem(&json!({"order": order("K", &supertypes)}), &constraints)
}

/// `size` sources and `size` uses, which all clash through one unknown.
pub(crate) fn crossing(size: usize, _: &mut Rng) -> String {
    let path = |k| {
        [
            format!("Str <: 'a{k}"),
            format!("'a{k} <: 'h"),
            format!("'h <: 'b{k}"),
            format!("'b{k} <: Int"),
        ]
    };
    problem(&json!({}), &Vec::from_iter((0..size).flat_map(path)))
}
