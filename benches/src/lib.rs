//! Seeded workloads, as the text that `solve` reads.

mod bits;
mod choices;
mod classes;
mod flat;
mod programs;
mod records;
mod sets;
mod structured;
mod traits;

use std::io::Read;
use std::path::PathBuf;

use fastrand::Rng;
use serde_json::{Value, json};

/// Makes a workload of a size.
type Family = fn(usize, &mut Rng) -> String;

/// The families by name. The size counts constraints, except where a family says otherwise.
/// Every problem is satisfiable, except for `chain`, `hidden-occurs`, `mismatch`, `mistakes`,
/// `arrays` and `crossing`.
pub const FAMILIES: [(&str, Family); 52] = [
    ("lattice", flat::lattice),
    ("tree", flat::tree),
    ("fence", flat::fence),
    ("chain", flat::chain),
    ("labels", flat::labels),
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
    ("mistakes", structured::mistakes),
    ("objects", records::objects),
    ("fields", records::fields),
    ("selections", records::selections),
    ("tags", records::tags),
    ("cells", records::cells),
    ("conses", records::conses),
    ("machine", records::machine),
    ("ring", classes::ring),
    ("nesting", classes::nesting),
    ("entries", classes::entries),
    ("retries", classes::retries),
    ("overloads", |size, rng| choices::overloads(size, rng, false)),
    ("mismatch", |size, rng| choices::overloads(size, rng, true)),
    ("preferences", choices::preferences),
    ("rows", choices::rows),
    ("arrays", choices::arrays),
    ("stubs", choices::stubs),
    ("crossing", flat::crossing),
    ("nullable", sets::nullable),
    // These four count members, arrows, booleans and conditionals.
    ("unions", sets::unions),
    ("dispatch", sets::dispatch),
    ("patterns", sets::patterns),
    ("branches", sets::branches),
    ("dictionaries", traits::dictionaries),
    ("numerals", traits::numerals),
    // Its size is the depth of one type.
    ("towers", traits::towers),
    ("horn", |size, rng| bits::horn(size, rng, 0)),
    ("symbolic", |size, rng| bits::horn(size, rng, 10)),
    // Its size counts parameters.
    ("dense", |size, rng| bits::horn(2000, rng, size)),
    ("pairs", bits::pairs),
    ("principals", bits::principals),
    ("program", programs::polymorphic),
    ("simple-program", programs::simple),
    ("wide-program", programs::wide_record),
    ("local-calls", programs::local_calls),
    ("local-nest", programs::local_nest),
];

/// The text of a family at a size, or of a real problem such as `jdk-java.util` at any size.
/// `None` if there is no such workload.
pub fn workload(name: &str, size: usize, seed: u64) -> Option<String> {
    if let Some((_, family)) = FAMILIES.iter().find(|family| family.0 == name) {
        return Some(family(size.max(3), &mut Rng::with_seed(seed)));
    }
    let file = std::fs::File::open(real_problem(name)).ok()?;
    let mut text = String::new();
    flate2::read::GzDecoder::new(file).read_to_string(&mut text).ok().map(|_| text)
}

/// Whether [`workload`] knows this name.
pub fn exists(name: &str) -> bool {
    FAMILIES.iter().any(|family| family.0 == name) || real_problem(name).exists()
}

fn real_problem(name: &str) -> PathBuf {
    format!("{}/data/{name}.json.gz", env!("CARGO_MANIFEST_DIR")).into()
}

fn numbers() -> Value {
    json!({"Nat": ["Int"], "Int": ["Real"], "Real": [], "Bool": []})
}

/// A problem with the keys of `settings`, and then one constraint a line.
fn problem(settings: &Value, constraints: &[String]) -> String {
    let entries: Vec<Value> = constraints.iter().map(|it| it.as_str().into()).collect();
    problem_of_entries(settings, &entries)
}

fn problem_of_entries(settings: &Value, entries: &[Value]) -> String {
    let mut text = String::from("{\n");
    for (key, value) in settings.as_object().into_iter().flatten() {
        text += &format!("\"{key}\": {value},\n");
    }
    let lines: Vec<String> = entries.iter().map(Value::to_string).collect();
    text + "\"constraints\": [\n" + &lines.join(",\n") + "\n]\n}"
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
