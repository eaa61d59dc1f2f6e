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

    /// What it printed, as JSON.
    pub(crate) fn answer(&self) -> Outcome<serde_json::Value> {
        Ok(serde_json::from_slice(&self.output()?)?)
    }

    pub(crate) fn output(&self) -> Outcome<Vec<u8>> {
        Ok(fs::read(&self.stdout)?)
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.exit == UNKNOWN {
            write!(f, "no answer after {:.0} s", self.seconds)
        } else if self.seconds < 10.0 {
            write!(f, "{:.0} ms", self.seconds * 1e3)
        } else {
            write!(f, "{:.0} s", self.seconds)
        }
    }
}

/// In place of a size, for a real problem.
pub(crate) const REAL: usize = 0;

/// A race starts no further round after this long.
const RACE_SECONDS: f64 = 10.0;

/// How long `solve` and the peers may take.
pub(crate) const PATIENCE_SECONDS: u32 = 40;

/// The exit code of `solve` when its time runs out.
const UNKNOWN: i32 = 3;

pub(crate) struct Bench {
    pub(crate) tiny: bool,
    pub(crate) rounds: usize,
    /// The workloads to run. If it is empty, all run.
    only: Vec<String>,
    binaries: PathBuf,
    pub(crate) scratch: PathBuf,
}

/// Builds the other programs beside this one.
pub(crate) fn build_programs() -> Outcome<()> {
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--quiet", "--workspace", "--bins"]);
    build.args((!cfg!(debug_assertions)).then_some("--release"));
    if !build.current_dir(env!("CARGO_MANIFEST_DIR")).status()?.success() {
        return Err("the programs to compare did not build".into());
    }
    Ok(())
}

impl Bench {
    pub(crate) fn new(tiny: bool, only: Vec<String>) -> Outcome<Self> {
        let binaries = std::env::current_exe()?.parent().ok_or("no folder")?.to_owned();
        let scratch = binaries.join("workloads");
        fs::create_dir_all(&scratch)?;
        Ok(Bench { tiny, rounds: if tiny { 1 } else { 5 }, only, binaries, scratch })
    }

    pub(crate) fn wants(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|it| it == name)
    }

    pub(crate) fn size(&self, size: usize) -> usize {
        if self.tiny { size.div_ceil(1000) } else { size }
    }

    /// A tiny run has a small stand-in for each real problem.
    fn workload<'a>(&self, name: &'a str, size: usize) -> (&'a str, usize) {
        match name {
            "python-stdlib" if self.tiny => ("objects", 100),
            "typed-mypy" if self.tiny => ("typed-packaging", REAL),
            _ if self.tiny && name.starts_with("jdk") => ("jdk-java.logging", REAL),
            _ if self.tiny && name.starts_with("generic") => ("generic-java.logging", REAL),
            _ => (name, self.size(size)),
        }
    }

    pub(crate) fn label(&self, name: &str, size: usize) -> String {
        match self.workload(name, size) {
            (name, REAL) => format!("`{name}`"),
            (name, size) => format!("`{name} {size}`"),
        }
    }

    /// Another process writes the workload: a child's peak memory starts from its parent's.
    pub(crate) fn file(&self, name: &str, size: usize) -> Outcome<PathBuf> {
        let (name, size) = self.workload(name, size);
        let extension = if name.ends_with("program") { "ml" } else { "json" };
        let stem = name.replace(['-', '.'], "_");
        let path = self.scratch.join(format!("{stem}_{size}.{extension}"));
        let mut generate = self.program("generate", name);
        if !generate.arg(size.to_string()).stdout(File::create(&path)?).status()?.success() {
            return Err(format!("cannot generate {name}").into());
        }
        Ok(path)
    }

    pub(crate) fn program(&self, name: &str, argument: impl AsRef<Path>) -> Command {
        let mut command = Command::new(self.binaries.join(name));
        command.arg(argument.as_ref());
        command
    }

    /// `solve --json`, or `solve infer --json` for a program.
    pub(crate) fn solve(&self, file: &Path) -> Command {
        let mut command = Command::new(self.binaries.join("solve"));
        if file.extension().is_some_and(|it| it == "ml") {
            command.arg("infer");
        }
        command.args(["--json", "--timeout", &PATIENCE_SECONDS.to_string()]).arg(file);
        command
    }

    /// The best run of each command. They take turns, so that noise falls on all alike.
    pub(crate) fn race<const N: usize>(
        &self,
        mut commands: [&mut Command; N],
    ) -> Outcome<[Run; N]> {
        let mut best: [Run; N] =
            std::array::from_fn(|_| Run { seconds: f64::MAX, ..Run::default() });
        let start = Instant::now();
        for _ in 0..self.rounds {
            for (lane, command) in commands.iter_mut().enumerate() {
                let run = self.once(command, lane)?;
                if ![0, 1, UNKNOWN].contains(&run.exit) {
                    return Err(
                        format!("{command:?} ended with {}: {}", run.exit, run.stderr).into()
                    );
                }
                best[lane] = run.min(best[lane].clone());
            }
            if start.elapsed().as_secs_f64() > RACE_SECONDS {
                break;
            }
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
