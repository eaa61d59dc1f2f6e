//! Any text gives an error or a verdict in each system. An elaborated program is well typed.
#![no_main]

use std::time::Duration;

use hmx::Budget;
use hmx_lang::{Options, System};

libfuzzer_sys::fuzz_target!(|source: &str| {
    for system in [System::Finite, System::Positive, System::Strictness, System::Local] {
        let mut options = Options::new(system);
        options.budget =
            Budget::default().with_timeout(Duration::from_secs(1)).with_memory(32 << 20);
        (options.tree, options.elaborate, options.top) =
            (true, true, source.len().is_multiple_of(2));
        match hmx_lang::infer(source, &options).map(|inference| inference.elaborated) {
            Ok(Some(explicit)) => {
                let again = hmx_lang::infer(&explicit, &options)
                    .expect("an elaborated program to read back");
                assert!(again.errors.is_empty(), "{explicit}");
            }
            Ok(None) => {}
            Err(error) => assert!(!error.message().contains("has a bug"), "{error}"),
        }
    }
});
