//! Any text gives an error or a verdict in each system. An elaborated program is well typed, and
//! a printed scheme can be assumed.
#![no_main]

#[expect(dead_code, reason = "this target needs no problem")]
mod generate;

use std::time::Duration;

use hmx::Budget;
use hmx_lang::{Options, System};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&flags, bytes)) = bytes.split_first() else { return };
    for system in [System::Finite, System::Positive, System::Strictness, System::Local] {
        let mut options = Options::new(system);
        options.budget =
            Budget::default().with_timeout(Duration::from_secs(1)).with_memory(32 << 20);
        (options.tree, options.elaborate) = (true, true);
        [options.top, options.bot, options.recursive] = [1, 2, 4].map(|bit| flags & bit != 0);
        if let Ok(source) = str::from_utf8(bytes) {
            check(source, &options);
        }
        check(&generate::program(bytes), &options);
    }
});

fn check(source: &str, options: &Options) {
    let inference = match hmx_lang::infer(source, options) {
        Ok(inference) => inference,
        Err(error) => return assert!(!error.message().contains("has a bug"), "{error}\n{source}"),
    };
    let is_ml = matches!(options.system, System::Finite | System::Positive);
    let last = inference.bindings.last().filter(|last| is_ml && !last.display.contains("\n  $"));
    let follow_up = match (&inference.elaborated, last) {
        (Some(explicit), _) => explicit.clone(),
        (None, Some(last)) if inference.errors.is_empty() => {
            format!("{source}\nval it : {}", last.display)
        }
        _ => return,
    };
    let again = hmx_lang::infer(&follow_up, options).expect(&follow_up);
    assert!(again.errors.is_empty(), "{follow_up}");
}
