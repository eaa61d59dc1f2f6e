//! Tests of the front ends. The random ones are seeded; `HMX_CASES` sets how many cases each tries.

mod claims;
mod document;
mod explicit;
mod fsub;
mod ml;
mod ocaml;
mod programs;
mod reference;
mod strictness;
mod traits;
mod wider;

use fastrand::Rng;
use hmx_lang::{Inference, Options, System};

/// A generator for each case, seeded by its number.
fn cases(usual: u64) -> impl Iterator<Item = Rng> {
    (0..std::env::var("HMX_CASES").map_or(usual, |count| count.parse().unwrap()))
        .map(Rng::with_seed)
}

fn infer_with(source: &str, options: &Options) -> Inference {
    let inference =
        hmx_lang::infer(source, options).unwrap_or_else(|error| panic!("{error} in\n{source}"));
    assert_eq!(inference.unknown, None, "{source}");
    inference
}

fn infer(source: &str, system: System) -> Inference {
    infer_with(source, &Options::new(system))
}
