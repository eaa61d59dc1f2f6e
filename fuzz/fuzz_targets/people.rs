//! The output for people takes any bytes, and passes no control character on to the terminal.
//! Run it with `NO_COLOR=1` and `-close_fd_mask=2`: errors go to standard error.
#![no_main]

mod command;
#[expect(dead_code, reason = "sets have a target of their own")]
mod generate;

// A lone file's problem is never freed, which the fuzzer would take for a leak.
const ON_PROBLEMS: [&str; 6] = [
    "FILE FILE",
    "--why 'a FILE FILE",
    "--bounds 'a FILE FILE",
    "--keep-going FILE FILE",
    "check FILE FILE",
    "order FILE",
];

const ON_PROGRAMS: [&str; 7] = [
    "infer FILE",
    "infer --top --bot --recursive FILE",
    "infer --system positive FILE",
    "infer --system strictness --tree FILE",
    "infer --system local FILE",
    "infer --system ocaml FILE",
    "infer --system local --elaborate FILE",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    run(&ON_PROBLEMS, bytes);
    run(&ON_PROBLEMS, generate::problem(bytes).as_bytes());
    run(&ON_PROBLEMS, generate::declared_problem(bytes).as_bytes());
    run(&ON_PROGRAMS, bytes);
    run(&ON_PROGRAMS, generate::program(bytes).as_bytes());
});

fn run(lines: &[&str], bytes: &[u8]) {
    for line in lines {
        let text = command::solve(line, bytes);
        assert!(text.chars().all(|c| !c.is_control() || c == '\n' || c == '\t'), "{text:?}");
    }
}
