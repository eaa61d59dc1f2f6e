//! Whatever reads as a term prints as text that reads as the same term.
#![no_main]

use hmx::{Features, Printer, Terms, Theory, Variance};

/// Aliases can make a short text stand for a huge term.
const LONGEST: usize = 1 << 16;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for sets in [false, true] {
        let theory = Theory::builder()
            .constructor("List", &[Variance::Covariant])
            .constructor("Ref", &[Variance::Invariant])
            .recursive(true)
            .sets(sets)
            .build()
            .expect("a theory");
        read_back(Terms::new(theory.clone()), text);
        // The lines before the last are aliases, and the last may use them.
        let lines: Vec<&str> = text.lines().collect();
        if let [definitions @ .., last] = &lines[..]
            && let Ok(theory) = hmx::syntax::aliases(theory, definitions)
        {
            let mut terms = Terms::new(theory);
            terms.expand_aliases();
            if let Ok(term) = hmx::syntax::term(&mut terms, last) {
                let printed = Printer::new(&terms).cut_after(LONGEST).term(term);
                assert!(printed.len() > LONGEST || hmx::syntax::term(&mut terms, &printed).is_ok());
            }
        }
    }
});

fn read_back(mut terms: Terms, text: &str) {
    if let Ok(constraint) = hmx::syntax::constraint(&mut terms, text) {
        let printed = Printer::new(&terms).constraint(&constraint);
        let again = hmx::syntax::constraint(&mut terms, &printed).expect(&printed);
        assert_eq!(again.relation(), constraint.relation());
    }
    _ = hmx::syntax::Written::parse(text, text.len() / 3);
    if let Ok(term) = hmx::syntax::term(&mut terms, text) {
        let printed = Printer::new(&terms).term(term);
        let again = hmx::syntax::term(&mut terms, &printed).expect(&printed);
        // Each `rec` that is read gets a handle of its own.
        let is_recursive = terms.features(term).contains(Features::RECURSION);
        assert!(again == term || is_recursive && terms.same_unfolding(again, term), "{printed}");
    }
}
