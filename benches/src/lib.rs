//! Seeded workloads, as the text that `solve` reads.

mod bits;
mod flat;
mod programs;
mod structured;

use std::io::Read;

use fastrand::Rng;
use serde_json::{Value, json};

/// Makes a workload of a size.
type Family = fn(usize, &mut Rng) -> String;

/// The families by name. The size counts constraints, except where a family says otherwise.
/// Every problem is satisfiable, except for `chain`, `hidden-occurs` and `jdk-java.base`.
pub const FAMILIES: [(&str, Family); 22] = [
    ("lattice", flat::lattice),
    ("tree", flat::tree),
    ("fence", flat::fence),
    ("chain", flat::chain),
    ("islands", flat::islands),
    ("large-tree", |size, rng| flat::large_order(size, rng, |k, rng| vec![rng.usize(0..k)])),
    ("large-chain", |size, rng| flat::large_order(size, rng, |k, _| vec![k - 1])),
    ("large-graph", |size, rng| flat::large_order(size, rng, flat::several_supertypes)),
    ("hub", structured::hub),
    ("doubling", structured::doubling),
    ("calls", |size, rng| structured::Calls::new(size, rng, false).problem(json!({}))),
    ("positive", |size, rng| {
        structured::Calls::new(size, rng, false).problem(json!({"top": true, "arrow": "invariant"}))
    }),
    ("scopes", |size, rng| structured::Calls::new(size, rng, true).problem(json!({}))),
    ("hidden-occurs", structured::hidden_occurs),
    ("horn", |size, rng| bits::horn(size, rng, 0)),
    ("symbolic", |size, rng| bits::horn(size, rng, 10)),
    ("pairs", bits::pairs),
    ("principals", bits::principals),
    ("program", programs::polymorphic),
    ("simple-program", programs::simple),
    ("local-calls", programs::local_calls),
    ("local-nest", programs::local_nest),
];

/// The text of a family at a size, or of a real problem such as `jdk-java.util` at any size.
/// `None` if there is no such workload.
pub fn workload(name: &str, size: usize, seed: u64) -> Option<String> {
    if let Some((_, family)) = FAMILIES.iter().find(|family| family.0 == name) {
        return Some(family(size.max(3), &mut Rng::with_seed(seed)));
    }
    let file =
        std::fs::File::open(format!("{}/data/{name}.json.gz", env!("CARGO_MANIFEST_DIR"))).ok()?;
    let mut text = String::new();
    flate2::read::GzDecoder::new(file).read_to_string(&mut text).ok().map(|_| text)
}

fn numbers() -> Value {
    json!({"Nat": ["Int"], "Int": ["Real"], "Real": [], "Bool": []})
}

/// A problem with the keys of `settings`, and then one constraint a line.
fn problem(settings: &Value, constraints: &[String]) -> String {
    let settings = settings
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| format!("\"{key}\": {value},\n"));
    format!(
        "{{\n{}\"constraints\": [\n\"{}\"\n]\n}}",
        settings.collect::<String>(),
        constraints.join("\",\n\"")
    )
}

/// A normally distributed offset, by the Box-Muller transform.
fn gauss(rng: &mut Rng, mean: f64, deviation: f64) -> isize {
    (mean
        + deviation
            * (-2.0 * (1.0 - rng.f64()).ln()).sqrt()
            * (std::f64::consts::TAU * rng.f64()).cos()) as isize
}

/// `at + offset`, wrapped into `0..count`.
fn near(at: usize, offset: isize, count: usize) -> usize {
    (at as isize + offset).rem_euclid(count as isize) as usize
}
