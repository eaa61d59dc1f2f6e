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

/// The literal `[[1], [2], ..., [2.5]]` of `size` rows, each of which may be an array or a set.
pub(crate) fn rows(size: usize, _: &mut Rng) -> String {
    let literal = |unknown: &str, types: &[&str]| {
        let way =
            |(at, ty)| json!({"all": [format!("{unknown} = {ty}")], "cost": u8::from(at > 0)});
        json!({"any": types.iter().enumerate().map(way).collect::<Value>()})
    };
    let (numbers, mut entries) = (["Int", "Double", "Float", "Byte"], Vec::new());
    for k in 0..size {
        entries.extend([
            literal(&format!("'n{k}"), if k + 1 < size { &numbers } else { &numbers[1..3] }),
            json!(format!("'n{k} <: 'e{k}")),
            literal(&format!("'r{k}"), &[&format!("Array['e{k}]"), &format!("Set['e{k}]")]),
            json!(format!("'r{k} <: 'row")),
        ]);
    }
    let settings = json!({
        "order": numbers.into_iter().map(|base| (base, json!([]))).collect::<Value>(),
        "constructors": {"Array": ["+"], "Set": ["+"], "Seq": ["+"]},
        "inherits": ["Array['t] <: Seq['t]", "Set['t] <: Seq['t]"],
    });
    problem_of_entries(&settings, &entries)
}

/// `size` operators on generic arrays, with sixteen overloads each, and a wrong annotation at the end.
pub(crate) fn arrays(size: usize, _: &mut Rng) -> String {
    let kinds = ["Bool", "Int", "Float", "Complex"];
    let mut signatures = Vec::from(kinds.map(|kind| [kind; 3].map(str::to_owned)));
    for kind in kinds {
        let (array, like) = (format!("Array[{kind}]"), format!("Like[{kind}]"));
        for (left, right) in [(&*array, &*like), (&array, kind), (kind, &array)] {
            signatures.push([left, right, &array].map(str::to_owned));
        }
    }
    let mut entries = vec![json!("Array[Float] <: 'x"), json!("Float <: 'r0")];
    for k in 0..size {
        let (left, next) = (if k % 2 == 0 { "'x" } else { "Int" }, k + 1);
        let overload = |[a, b, c]: &[String; 3]| json!({"all": [format!("{left} <: {a}"), format!("'r{k} <: {b}"), format!("'r{next} = {c}")]});
        entries.push(json!({"any": signatures.iter().map(overload).collect::<Value>()}));
    }
    entries.push(json!(format!("'r{size} <: Array[Int]")));
    let settings = json!({
        "order": {"Bool": ["Int"], "Int": ["Float"], "Float": ["Complex"]},
        "constructors": {"Array": ["+"], "Like": ["+"]},
        "inherits": ["Array['t] <: Like['t]"],
    });
    problem_of_entries(&settings, &entries)
}

/// Twenty calls of a function with `size` overloads, one for each literal.
pub(crate) fn stubs(size: usize, rng: &mut Rng) -> String {
    let mut entries = Vec::new();
    for call in 0..20 {
        let overload =
            |k| json!({"all": [format!("'a{call} <: L{k}"), format!("R{k} <: 'r{call}")]});
        entries.push(json!(format!("L{} <: 'a{call}", rng.usize(0..size))));
        entries.push(json!({"any": (0..size).map(overload).collect::<Value>()}));
    }
    let literals = |k| [(format!("L{k}"), json!(["Str"])), (format!("R{k}"), json!(["Result"]))];
    problem_of_entries(&json!({"order": (0..size).flat_map(literals).collect::<Value>()}), &entries)
}
