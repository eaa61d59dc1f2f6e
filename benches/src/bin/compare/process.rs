//! Timing whole processes.

use std::fmt;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub(crate) type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub(crate) seconds: f64,
    pub(crate) megabytes: u64,
    pub(crate) exit: i32,
    /// The file that has its standard output, until the next race.
    pub(crate) stdout: PathBuf,
    pub(crate) stderr: String,
}

impl Run {
    pub(crate) fn min(self, other: Run) -> Run {
        if self.seconds <= other.seconds { self } else { other }
    }

    pub(crate) fn output(&self) -> Outcome<Vec<u8>> {
        Ok(fs::read(&self.stdout)?)
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.seconds < 10.0 {
            write!(f, "{:.0} ms", self.seconds * 1e3)
        } else {
            write!(f, "{:.0} s", self.seconds)
        }
    }
}

pub(crate) struct Bench {
    pub(crate) tiny: bool,
    pub(crate) rounds: usize,
    binaries: PathBuf,
    scratch: PathBuf,
}

impl Bench {
    /// Builds the other programs beside this one.
    pub(crate) fn new(tiny: bool) -> Outcome<Self> {
        let mut build = Command::new(env!("CARGO"));
        build
            .args(["build", "--quiet", "--workspace", "--bins"])
            .args((!cfg!(debug_assertions)).then_some("--release"));
        if !build.current_dir(env!("CARGO_MANIFEST_DIR")).status()?.success() {
            return Err("the programs to compare did not build".into());
        }
        let binaries = std::env::current_exe()?.parent().ok_or("no folder")?.to_owned();
        let scratch = binaries.join("workloads");
        fs::create_dir_all(&scratch)?;
        Ok(Bench { tiny, rounds: if tiny { 1 } else { 5 }, binaries, scratch })
    }

    pub(crate) fn size(&self, size: usize) -> usize {
        if self.tiny { size.div_ceil(1000) } else { size }
    }

    pub(crate) fn label(&self, name: &str, size: usize) -> String {
        if size == 0 { format!("`{name}`") } else { format!("`{name} {}`", self.size(size)) }
    }

    /// Another process writes the workload: a child's peak memory starts from its parent's.
    pub(crate) fn file(&self, name: &str, size: usize) -> Outcome<PathBuf> {
        let (name, size) = (
            if self.tiny && name.starts_with("jdk") { "jdk-java.logging" } else { name },
            self.size(size).to_string(),
        );
        let path = self.scratch.join(format!(
            "{}_{size}.{}",
            name.replace(['-', '.'], "_"),
            if name == "program" { "ml" } else { "json" }
        ));
        let written = Command::new(self.binaries.join("generate"))
            .args([name, &size])
            .stdout(File::create(&path)?)
            .status()?;
        if written.success() { Ok(path) } else { Err(format!("cannot generate {name}").into()) }
    }

    pub(crate) fn program(&self, name: &str, argument: impl AsRef<Path>) -> Command {
        let mut command = Command::new(self.binaries.join(name));
        command.arg(argument.as_ref());
        command
    }

    pub(crate) fn solve(&self, file: &Path) -> Command {
        let mut command = self.program("solve", "--json");
        command.arg(file);
        command
    }

    /// The best run of each command. They take turns, so that noise falls on all alike.
    pub(crate) fn race<const N: usize>(&self, commands: [&mut Command; N]) -> Outcome<[Run; N]> {
        let mut best: [Run; N] =
            std::array::from_fn(|_| Run { seconds: f64::MAX, ..Run::default() });
        for at in (0..N).cycle().take(N * self.rounds) {
            let run = self.once(commands[at], at)?;
            if run.exit > 1 {
                return Err(
                    format!("{:?} ended with {}: {}", commands[at], run.exit, run.stderr).into()
                );
            }
            best[at] = run.min(best[at].clone());
        }
        Ok(best)
    }

    pub(crate) fn once(&self, command: &mut Command, lane: usize) -> Outcome<Run> {
        let (stdout, mut stderr) = (self.scratch.join(format!("output{lane}")), String::new());
        command.stdout(File::create(&stdout)?).stderr(Stdio::piped());
        let (start, mut child) = (Instant::now(), command.spawn()?);
        child.stderr.take().ok_or("no pipe")?.read_to_string(&mut stderr)?;
        let usage = child.wait4()?;
        let exit = usage.status.code().unwrap_or(i32::MAX);
        Ok(Run {
            seconds: start.elapsed().as_secs_f64(),
            megabytes: usage.rusage.maxrss / 1_000_000,
            exit,
            stdout,
            stderr,
        })
    }
}
