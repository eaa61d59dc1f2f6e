//! The `solve` command. It is the only code in hmx that prints or exits.
//!
//! It is a library only so that the fuzz targets can run it. Depend on `hmx` instead.

mod args;
mod check;
mod graph;
mod infer;
mod input;
mod lsp;
mod order;
mod output;
mod people;
mod progress;
mod snippet;
mod solve;
mod source;
mod threads;
mod verbose;

use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use hmx::json::requests::Server;

use args::{Arguments, Command};
use output::{Failure, Status};

/// Runs a command line, whose first word is the program's name, with `out` as standard output.
#[doc(hidden)]
pub fn main(words: &[OsString], out: &mut (impl Write + Send)) -> ExitCode {
    let outcome = match Arguments::try_parse_from(words) {
        Ok(arguments) => run(&arguments, out),
        Err(error) => usage(&error, words.iter().any(|word| word == "--json"), out),
    };
    // A reader that has seen enough, such as `head`, is no fault of ours or of the input's.
    let status = match outcome.and_then(|status| out.flush().map(|()| status)) {
        Ok(status) => status,
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            return ExitCode::from(output::CLOSED_PIPE);
        }
        Err(error) => {
            _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
            Status::BadInput
        }
    };
    status.into()
}

fn usage(error: &clap::Error, json: bool, out: &mut impl Write) -> io::Result<Status> {
    if error.use_stderr() && json {
        let text = error.render().to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        return Failure::usage(cause.split_whitespace().collect::<Vec<_>>().join(" "))
            .report(out, true, None);
    }
    error.print().map(|()| if error.use_stderr() { Status::BadInput } else { Status::Holds })
}

fn run(arguments: &Arguments, out: &mut (impl Write + Send)) -> io::Result<Status> {
    let common = &arguments.common;
    verbose::start(common.verbose);
    // For one small input, the library never starts a pool.
    let wanted = common.threads.map(usize::from).or_else(threads::from_environment);
    if wanted.is_some() || arguments.solve.files.len() > 1 {
        threads::start(wanted);
    }
    let outcome = match &arguments.command {
        None => return solve::run(&arguments.solve, common, out),
        Some(_) if arguments.solve != args::Solve::default() => {
            Err(Failure::usage("files and options for solving cannot stand before a command"))
        }
        Some(Command::Check(check)) => check::run(check, common, out),
        Some(Command::Order(order)) => order::run(order, common, out),
        Some(Command::Graph(graph)) => graph::run(graph, common, out),
        Some(Command::Infer(infer)) => infer::run(infer, common, out),
        Some(Command::Serve) => {
            let mut server = Server::new(common.timeout.map(|timeout| timeout.as_secs_f64()));
            return server.serve(&mut io::stdin().lock(), out).map(|()| Status::Holds);
        }
        Some(Command::Lsp(lsp)) => return lsp::run(lsp, common, &mut io::stdin().lock(), out),
        Some(Command::Schema) => {
            return out.write_all(hmx::json::PROBLEM_SCHEMA.as_bytes()).map(|()| Status::Holds);
        }
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "solve", &mut script);
            return out.write_all(&script).map(|()| Status::Holds);
        }
    };
    outcome.or_else(|failure| failure.report(out, common.json, None))
}
