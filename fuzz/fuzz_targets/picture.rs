//! Any problem has a picture, and an SVG is well formed, with a number for each coordinate.
//! Run it with `-close_fd_mask=2`: errors go to standard error.
#![no_main]

mod command;

/// Few texts are problems, so each three bytes are also read as a constraint between these.
const SIDES: [&str; 10] =
    ["'a", "'b", "'c", "'d", "'e", "'f", "Int", "WWWWWWWWWWWWWWWWWWWWWWW", "'a -> 'b", "{x: 'c}"];

fn problem_of(bytes: &[u8]) -> String {
    let constraint = |three: &[u8]| {
        let [left, right] = [three[0], three[1]].map(|byte| SIDES[usize::from(byte) % SIDES.len()]);
        match three[2] % 8 {
            0 => format!("\"{left} = {right}\""),
            1 => format!("\"joinable({left}, {right})\""),
            _ => format!("\"{left} <: {right}\""),
        }
    };
    let constraints: Vec<String> = bytes.chunks_exact(3).map(constraint).collect();
    format!("{{\"constraints\": [{}]}}", constraints.join(", "))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for problem in [bytes, problem_of(bytes).as_bytes()] {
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
