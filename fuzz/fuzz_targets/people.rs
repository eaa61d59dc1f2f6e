//! The output for people takes any bytes, and passes no control character on to the terminal.
//! Run it with `NO_COLOR=1` and `-close_fd_mask=2`: errors go to standard error.
#![no_main]

mod command;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A lone file's problem is never freed, which the fuzzer would take for a leak.
    for line in [
        "FILE FILE",
        "--why 'a FILE FILE",
        "check FILE FILE",
        "order FILE",
        "infer FILE",
        "infer --system positive FILE",
        "infer --system strictness --tree FILE",
        "infer --system local FILE",
        "infer --system ocaml FILE",
        "infer --system local --elaborate FILE",
    ] {
        let text = command::solve(line, bytes);
        assert!(text.chars().all(|c| !c.is_control() || c == '\n' || c == '\t'), "{text:?}");
    }
});
