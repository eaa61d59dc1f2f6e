//! Whatever reads as a term prints as text that reads as the same term.
#![no_main]

use hmx::{Features, Printer, Terms, Theory, Variance};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let theory = Theory::builder()
        .constructor("List", &[Variance::Covariant])
        .recursive(true)
        .build()
        .expect("a theory");
    let mut terms = Terms::new(theory);
    _ = hmx::syntax::constraint(&mut terms, text);
    _ = hmx::syntax::Written::parse(text, text.len() / 3);
    if let Ok(term) = hmx::syntax::term(&mut terms, text) {
        let printed = Printer::new(&terms).term(term);
        let again = hmx::syntax::term(&mut terms, &printed).expect(&printed);
        // Each `rec` that is read gets a handle of its own.
        let is_recursive = terms.features(term).contains(Features::RECURSION);
        assert!(again == term || is_recursive && terms.same_unfolding(again, term), "{printed}");
    }
});
