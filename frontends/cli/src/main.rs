//! The `solve` command.

use std::io::{self, BufWriter};
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().collect();
    hmx_cli::main(&arguments, &mut BufWriter::with_capacity(1 << 16, io::stdout()))
}
