//! Any text gives an error or a verdict in each system. An elaborated program is well typed, and
//! a printed scheme can be assumed. An edited document has the errors of one that is opened afresh.
#![no_main]

#[expect(dead_code, reason = "this target needs no problem")]
mod generate;

use std::time::Duration;

use hmx::Budget;
use hmx_lang::{Document, Options, System};

const TRAITS: &str = "trait Eq('a) trait Ord('a) extends Eq('a) trait Has('c, out 'e)
instance Eq(Int) instance Ord(Int) instance Eq(Bool) instance Eq('a * 'b) if Eq('a), Eq('b)
instance Eq({a: 'a}) if Eq('a) instance Has('a * 'b, 'a) instance Has(Int, Bool)";

/// Generated programs use `succ`, so each of these brings predicates into them.
const OVERLOADS: [&str; 4] = [
    "val succ : 'a -> Int where Eq('a)",
    "val succ : 'a -> 'a where Ord('a)",
    "val succ : 'a -> 'b where Has('a, 'b)",
    "val succ : 'a -> 'b where Eq('a), Eq('b)",
];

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
        let mut program = generate::program(bytes);
        if flags & 8 != 0 {
            program = format!("{TRAITS}\n{}\n{program}", OVERLOADS[usize::from(flags >> 4 & 3)]);
        }
        check(&program, &options);
        if system == System::Finite {
            edit(&program, bytes, &options);
        }
    }
});

/// Puts the bytes, which may be any text, at a place that they choose.
fn edit(source: &str, bytes: &[u8], options: &Options) {
    let &[.., place, length] = bytes else { return };
    let start = usize::from(place) * source.len() / 256;
    let replaced = start..source.len().min(start + usize::from(length % 32));
    let mut document = Document::new(source, options).expect(source);
    document.edit(replaced, &String::from_utf8_lossy(bytes)).expect(source);
    document.hover(start).expect(source);
    let text = document.text();
    let found = [document.findings(), Document::new(text, options).expect(text).findings()];
    let has_run_out = found.iter().flatten().any(|it| it.message.contains("could not be checked"));
    assert!(has_run_out || found[0] == found[1], "{source}\nbecame\n{text}");
}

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
