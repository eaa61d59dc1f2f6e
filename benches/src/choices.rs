//! Problems with choices and wishes.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{gauss, near, problem_of_entries};

const NUMBERS: [&str; 8] = ["Int", "Int8", "Int16", "Int32", "Int64", "UInt", "Float", "Double"];
const OTHERS: [&str; 3] = ["Text", "Date", "Pointer"];

/// One expression of `size` operators, with twelve overloads each, over literals that cost 1 to
/// convert. With a `mistake`, there is one operand that no overload takes.
pub(crate) fn overloads(size: usize, rng: &mut Rng, mistake: bool) -> String {
    let named = rng.usize(0..=size);
    let wrong = mistake.then_some((named + size / 2 + 1) % (size + 1));
    let (mut entries, mut operands) = (Vec::new(), Vec::new());
    for at in 0..=size {
        let operand = format!("'e{at}");
        entries.push(if wrong == Some(at) {
            json!(format!("Text <: {operand}"))
        } else if at == named {
            json!(format!("Double <: {operand}"))
        } else {
            literal(&operand)
        });
        operands.push(operand);
        while operands.len() > 1 && (at == size || rng.f64() < 0.6) {
            let pair = operands.split_off(operands.len() - 2);
            let result = format!("'r{}", entries.len());
            entries.push(operator(&pair[0], &pair[1], &result));
            operands.push(result);
        }
    }
    let order: Value = NUMBERS.into_iter().chain(OTHERS).map(|base| (base, json!([]))).collect();
    problem_of_entries(&json!({"order": order}), &entries)
}

fn literal(operand: &str) -> Value {
    let way = |base: &str| json!({"all": [format!("{base} <: {operand}")], "cost": u8::from(base != "Int")});
    json!({"any": NUMBERS.map(way)})
}

fn operator(left: &str, right: &str, result: &str) -> Value {
    let uniform = NUMBERS.into_iter().chain(["Text"]).map(|base| [base; 3]);
    let mixed =
        [["Date", "Double", "Date"], ["Pointer", "Int", "Pointer"], ["Int", "Pointer", "Pointer"]];
    let overload = |[a, b, c]: [&str; 3]| {
        let all = [format!("{left} <: {a}"), format!("{right} <: {b}"), format!("{c} <: {result}")];
        json!({"all": all})
    };
    json!({"any": uniform.chain(mixed).map(overload).collect::<Value>()})
}

/// Nullness: hard flows, and weighted wishes at their ends. The least cost is a minimum cut.
pub(crate) fn preferences(size: usize, rng: &mut Rng) -> String {
    let count = (size / 3).max(2);
    let mut entries = Vec::new();
    for _ in 0..size {
        let at = rng.usize(0..count);
        entries.push(if rng.f64() < 0.3 {
            let wish = if rng.bool() {
                format!("Nullable <: 'v{at}")
            } else {
                format!("'v{at} <: NonNull")
            };
            json!({"constraint": wish, "weight": rng.u8(1..=9)})
        } else {
            json!(format!("'v{at} <: 'v{}", near(at, gauss(rng, 0.0, 30.0), count)))
        });
    }
    problem_of_entries(&json!({"order": {"NonNull": ["Nullable"]}}), &entries)
}
