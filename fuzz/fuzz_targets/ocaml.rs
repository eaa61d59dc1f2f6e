//! Any text gives a verdict, or an error with a place. Each type error is at its first suspect.
#![no_main]

use std::time::Duration;

use hmx::Budget;
use hmx_lang::{Options, System};

libfuzzer_sys::fuzz_target!(|source: &str| {
    let mut options = Options::new(System::Ocaml);
    options.budget = Budget::default().with_timeout(Duration::from_secs(1)).with_memory(32 << 20);
    match hmx_lang::infer(source, &options) {
        Ok(inference) => {
            for error in inference.errors {
                assert!((1..=5).contains(&error.suspects.len()), "{error:?}");
                assert_eq!(error.suspects[0].location, error.location);
            }
        }
        Err(error) => assert!(error.location().is_some(), "{error}"),
    }
});
