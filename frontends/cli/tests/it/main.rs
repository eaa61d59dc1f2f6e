//! Tests of the `solve` command.

mod commands;
mod conformance;
mod hardships;
mod lsp;
mod manual;
mod pipe;
mod wider;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const SOLVE: &str = env!("CARGO_BIN_EXE_solve");

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        root().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    paths
}

struct Output {
    exit: i32,
    stdout: String,
    stderr: String,
}

impl Output {
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}: {}{}", self.stdout, self.stderr))
    }
}

fn run(command: &mut Command, input: &str) -> Output {
    let mut child = command
        .current_dir(root())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that refuses its arguments does not read.
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Output { exit: output.status.code().unwrap(), stdout, stderr }
}

fn solve(arguments: &[&str], input: &str) -> Output {
    run(Command::new(SOLVE).args(arguments).env_remove("CLICOLOR_FORCE"), input)
}
