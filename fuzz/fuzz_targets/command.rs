//! Running the `solve` command on a file of any bytes.

use std::ffi::OsString;

/// The command's standard output, with the path of a file of `bytes` for each word `FILE`.
pub fn solve(line: &str, bytes: &[u8]) -> String {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, bytes).expect("room for the input");
    let words = ["solve"].into_iter().chain(line.split(' ')).chain(["--timeout", "1"]);
    let words: Vec<OsString> =
        words.map(|word| if word == "FILE" { file.path().into() } else { word.into() }).collect();
    let mut out = Vec::new();
    hmx_cli::main(&words, &mut out);
    String::from_utf8(out).expect("text")
}
