//! Any problem has a picture, and an SVG is well formed, with a number for each coordinate.
//! Run it with `-close_fd_mask=2`: errors go to standard error.
#![no_main]

mod command;
#[expect(dead_code, reason = "this target needs no program")]
mod generate;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for problem in [bytes, generate::problem(bytes).as_bytes()] {
        command::solve("graph FILE", problem);
        for line in ["graph --svg FILE", "graph --svg --around 'a FILE", "order --svg FILE"] {
            let svg = command::solve(line, problem);
            if !svg.is_empty() {
                let document = roxmltree::Document::parse(&svg).expect("well-formed XML");
                for attribute in document.descendants().flat_map(|node| node.attributes()) {
                    assert!(
                        !attribute.value().contains("NaN") && !attribute.value().contains("inf")
                    );
                }
            }
        }
    }
});
