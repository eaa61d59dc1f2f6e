//! The command line.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};
use hmx::Budget;

const EXAMPLES: &str = "\
Examples:
  solve problem.json                  a model, or why there is none
  solve --json a.json b.json          one line of JSON for each file
  solve --keep-going problem.json     every conflict, and not only the first
  solve --why \"'x\" problem.json       the constraints that give 'x its value
  solve graph --svg problem.json      a picture, with the conflict marked
  solve infer program.ml              the types of a program
  solve lsp                           errors and types of such a program, in an editor
  solve serve                         sessions for another program, through a pipe

A problem looks like this (`solve schema` has the details):
  {\"order\": {\"Int\": [\"Real\"]}, \"constraints\": [\"Int <: 'x\", \"'x <: Real\"]}

Exit codes: 0 sat, 1 unsat, 2 bad input or usage, 3 unknown.";

/// Solves subtyping constraints, with a checked model or a minimal explanation.
#[derive(Debug, Parser)]
#[command(name = "solve", version, after_help = EXAMPLES, subcommand_negates_reqs = true, arg_required_else_help = true)]
#[command(override_usage = "solve [OPTIONS] <FILE>...\n       solve <COMMAND> [OPTIONS] ...")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Option<Command>,
    #[command(flatten)]
    pub(crate) solve: Solve,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Debug, Args)]
pub(crate) struct Common {
    /// Write JSON: one object for each input, on one line, errors included
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Answer `unknown` after this many seconds for one input
    #[arg(long, global = true, value_name = "S", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Use at most this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Print sizes and times on standard error
    #[arg(long, global = true)]
    pub(crate) stats: bool,
    /// Log each phase on standard error; twice, also the many small solves within one
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub(crate) verbose: u8,
}

impl Common {
    /// The budget for one input, whose clock starts now.
    pub(crate) fn budget(&self) -> Budget {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        match deadline {
            Some(deadline) => Budget::default().with_deadline(deadline),
            None => Budget::default(),
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 10 or 0.5")
}

/// Options that override what a problem file says.
#[derive(Debug, Default, PartialEq, Args)]
pub(crate) struct Overrides {
    /// The back end [default: the file's, or else the first that fits]
    #[arg(long, value_name = "B", ignore_case = true, value_parser = ["helly", "finite", "strictness", "local", "sets"])]
    pub(crate) backend: Option<String>,
    /// Which solution to give [default: the file's, or else least]
    #[arg(long, value_name = "P", ignore_case = true)]
    pub(crate) prefer: Option<Prefer>,
}

#[derive(Debug, Default, PartialEq, Args)]
pub(crate) struct Solve {
    /// Problems in JSON; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) overrides: Overrides,
    /// How --json writes terms
    #[arg(long, value_name = "FORM", default_value = "string")]
    pub(crate) terms: TermForm,
    /// Tell which constraints give this variable its value
    #[arg(long, value_name = "'X")]
    pub(crate) why: Option<String>,
    /// Tell which types flow into this variable, and which it flows into
    #[arg(long, value_name = "'X")]
    pub(crate) bounds: Option<String>,
    /// Tell how each predicate is derived
    #[arg(long)]
    pub(crate) evidence: bool,
    /// Report every conflict, blame one constraint for each, and solve the rest
    #[arg(long)]
    pub(crate) keep_going: bool,
    /// For a problem with `sets`, list every solution, as bounds on the unknowns
    #[arg(long)]
    pub(crate) all: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Prefer {
    Least,
    Greatest,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum TermForm {
    #[default]
    String,
    Tree,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Check an answer's model, or solve its core again
    #[command(after_help = "Example:\n  solve --json problem.json | solve check problem.json -")]
    Check(Check),
    /// Describe a problem's order, or give the two distances between two types
    #[command(
        after_help = "Examples:\n  solve order problem.json\n  solve order problem.json '{x: Int}' '{y: Int}'\n  solve order --svg problem.json > order.svg"
    )]
    Order(Order),
    /// Draw the constraint graph, with the core marked
    #[command(
        after_help = "Examples:\n  solve graph problem.json | dot -Tpdf > graph.pdf\n  solve graph --svg --around \"'x\" problem.json > graph.svg"
    )]
    Graph(Graph),
    /// Infer the types of a program
    #[command(
        after_help = "Examples:\n  solve infer program.ml\n  solve infer --system ocaml program.ml\n  solve infer --system strictness --assume \"'b1=0\" program.ml\n  solve infer --elaborate program.fsub"
    )]
    Infer(Infer),
    /// Answer one JSON request a line from standard input, with sessions, schemes and rollback
    #[command(
        after_help = "Example:\n  echo '{\"op\": \"solve\", \"problem\": {\"constraints\": [\"A <: B\"]}}' | solve serve\n\nThe ops are open, add, forall, check, value, evidence, bounds, suspects, push, pop, commit,\nenter, generalise, instantiate, dump, close and solve. --timeout is the default of each request."
    )]
    Serve,
    /// Be a language server for the ML of `infer`, on standard input and output
    #[command(
        after_help = "An editor starts it, and gets errors, and types on hover.\n--timeout is for each definition [default: 2]."
    )]
    Lsp(Lsp),
    /// Print the JSON Schema of a problem file
    Schema,
    /// Print a completion script
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub(crate) struct Check {
    /// The problem
    pub(crate) problem: PathBuf,
    /// The answer, as `solve --json` writes it
    pub(crate) answer: PathBuf,
    #[command(flatten)]
    pub(crate) overrides: Overrides,
}

#[derive(Debug, Args)]
pub(crate) struct Order {
    /// The problem whose order to look at
    pub(crate) problem: PathBuf,
    /// A type without variables
    #[arg(requires = "b")]
    pub(crate) a: Option<String>,
    /// Another
    pub(crate) b: Option<String>,
    /// Draw the Hasse diagram; with A and B, only what lies above them
    #[arg(long)]
    pub(crate) svg: bool,
}

#[derive(Debug, Args)]
pub(crate) struct Graph {
    /// The problem
    pub(crate) problem: PathBuf,
    /// Write SVG instead of DOT
    #[arg(long)]
    pub(crate) svg: bool,
    /// Draw only the surroundings of this variable
    #[arg(long, value_name = "'X")]
    pub(crate) around: Option<String>,
    /// Mark every conflict, and the constraint that each blames
    #[arg(long)]
    pub(crate) keep_going: bool,
    #[command(flatten)]
    pub(crate) overrides: Overrides,
}

#[derive(Debug, Args)]
pub(crate) struct Infer {
    /// The program; `-` is standard input
    pub(crate) program: PathBuf,
    /// The type system [default: local for a .fsub file, else finite]
    #[arg(long, value_name = "S", ignore_case = true)]
    pub(crate) system: Option<System>,
    /// finite: add Top
    #[arg(long)]
    pub(crate) top: bool,
    /// finite, positive: add Bot
    #[arg(long)]
    pub(crate) bot: bool,
    /// finite, positive: allow recursive types
    #[arg(long)]
    pub(crate) recursive: bool,
    /// strictness: fix a parameter, as in "'b1=0"; repeat it, or separate several by commas
    #[arg(long, value_name = "'bK=BIT", value_delimiter = ',', value_parser = assumption)]
    pub(crate) assume: Vec<(usize, bool)>,
    /// strictness: show the least annotation of every subexpression
    #[arg(long)]
    pub(crate) tree: bool,
    /// local: what to do where no type argument is best
    #[arg(long, value_name = "CHOICE", default_value = "error")]
    pub(crate) ambiguous: Ambiguous,
    /// local: print the fully annotated program
    #[arg(long)]
    pub(crate) elaborate: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum System {
    Finite,
    Positive,
    Strictness,
    Local,
    Ocaml,
}

#[derive(Debug, Args)]
pub(crate) struct Lsp {
    /// The type system
    #[arg(long, value_name = "S", ignore_case = true, default_value = "finite")]
    pub(crate) system: LspSystem,
    /// Add Top
    #[arg(long)]
    pub(crate) top: bool,
    /// Add Bot
    #[arg(long)]
    pub(crate) bot: bool,
    /// Allow recursive types
    #[arg(long)]
    pub(crate) recursive: bool,
    /// Some editors add this; there is no other transport
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum LspSystem {
    Finite,
    Positive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Ambiguous {
    Error,
    Least,
}

fn assumption(text: &str) -> Result<(usize, bool), &'static str> {
    let parse = || {
        let (parameter, bit) = text.split_once('=')?;
        let number = parameter.trim().trim_start_matches('\'').strip_prefix('b')?.parse().ok()?;
        match bit.trim() {
            "0" => Some((number, false)),
            "1" => Some((number, true)),
            _ => None,
        }
    };
    parse().ok_or("expected a parameter and a bit, such as 'b1=0")
}
