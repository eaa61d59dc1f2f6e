//! Other tools on the same workloads. Each answer is compared with ours.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::heading;
use crate::process::{Bench, Outcome, Run};

const PATIENCE_SECONDS: u32 = 40;

/// The exit code of `peers.py` for a package that is not installed.
const NOT_INSTALLED: i32 = 4;

pub(crate) fn all(bench: &Bench) -> Outcome<()> {
    heading(&["Workload", "Peer", "Its time", "Ours", "We are faster by"]);
    datalog(bench)?;
    ocaml(bench)?;
    searchers(bench)
}

fn row(workload: &str, peer: &str, theirs: &Run, ours: &Run) {
    println!("| {workload} | {peer} | {theirs} | {ours} | {:.1}× |", theirs.seconds / ours.seconds);
}

fn answer(run: &Run) -> Outcome<Value> {
    Ok(serde_json::from_slice(&run.output()?)?)
}

fn agree(same: bool, peer: &str, name: &str) -> Outcome<()> {
    if same { Ok(()) } else { Err(format!("{peer} and solve disagree on {name}").into()) }
}

fn datalog(bench: &Bench) -> Outcome<()> {
    for name in ["lattice", "horn"] {
        let (file, label) = (bench.file(name, 1_000_000)?, bench.label(name, 1_000_000));
        let [theirs, ours] =
            bench.race([&mut bench.program("datalog", &file), &mut bench.solve(&file)])?;
        agree(answer(&theirs)?["model"] == answer(&ours)?["model"], "ascent", name)?;
        row(&label, "ascent, end to end", &theirs, &ours);
        let [theirs, ours] = solving_only(bench, &file)?;
        row(&label, "ascent, solving only", &theirs, &ours);
    }
    Ok(())
}

/// The best time of ascent's `run` and of `hmx::solve`, which includes the check. They take turns.
fn solving_only(bench: &Bench, file: &Path) -> Outcome<[Run; 2]> {
    let problem = hmx::json::read_problem(&std::fs::read_to_string(file)?)?;
    let (mut theirs, mut ours) = (f64::MAX, f64::MAX);
    for _ in 0..bench.rounds {
        let reported = bench.once(&mut bench.program("datalog", file), 0)?.stderr;
        theirs = theirs.min(reported.trim().parse()?);
        let (mut copy, start) = (problem.clone(), Instant::now());
        hmx::solve(&mut copy)?;
        ours = ours.min(start.elapsed().as_secs_f64());
    }
    Ok([theirs, ours].map(|seconds| Run { seconds, ..Run::default() }))
}

fn ocaml(bench: &Bench) -> Outcome<()> {
    if Command::new("ocamlc").arg("-version").output().is_err() {
        eprintln!("skipped: ocamlc is not installed");
        return Ok(());
    }
    let file = bench.file("program", 20_000)?;
    let mut ocamlc = Command::new("sh");
    ocamlc.args(["-c", "ulimit -s unlimited 2>/dev/null; exec ocamlc -i \"$0\""]).arg(&file);
    let [mut finite, mut positive, mut ocaml] = ["finite", "positive", "ocaml"].map(|system| {
        let mut command = bench.program("solve", "infer");
        command.args(["--json", "--system", system]).arg(&file);
        command
    });
    let [theirs, finite, positive, ocaml] =
        bench.race([&mut ocamlc, &mut finite, &mut positive, &mut ocaml])?;
    let signature = |binding: &Value| {
        let (name, ty) = (binding["name"].as_str()?, binding["type"].as_str()?);
        Some(format!("val {name} : {}", ty.to_lowercase()))
    };
    let expected = String::from_utf8(theirs.output()?)?;
    for ours in [&finite, &ocaml] {
        let answer = answer(ours)?;
        let signatures = answer["bindings"].as_array().into_iter().flatten().filter_map(signature);
        agree(expected.lines().eq(signatures) && positive.exit == 0, "ocamlc", "program")?;
    }
    for (system, ours) in [("ocaml", &ocaml), ("finite", &finite), ("positive", &positive)] {
        row(
            &bench.label("program", 20_000),
            &format!("`ocamlc -i`, against `{system}`"),
            &theirs,
            ours,
        );
    }
    Ok(())
}

fn searchers(bench: &Bench) -> Outcome<()> {
    let workloads = [
        ("lattice", 10_000),
        ("jdk-java.logging", 0),
        ("jdk-java.util", 0),
        ("jdk-java.desktop", 0),
        ("jdk-java.base", 0),
    ];
    for peer in ["clingo", "z3"] {
        for &(name, size) in &workloads[..if bench.tiny { 2 } else { workloads.len() }] {
            let (file, label) = (bench.file(name, size)?, bench.label(name, size));
            let [ours] = bench.race([&mut bench.solve(&file)])?;
            let mut python = Command::new("python3");
            python
                .args([concat!(env!("CARGO_MANIFEST_DIR"), "/peers/peers.py"), peer])
                .arg(&file)
                .arg(PATIENCE_SECONDS.to_string());
            let Some(theirs) =
                bench.once(&mut python, 1).ok().filter(|run| run.exit != NOT_INSTALLED)
            else {
                eprintln!("skipped: the Python package for {peer} is not installed");
                break;
            };
            let status = answer(&theirs)?["status"].take();
            if status == "unknown" {
                println!("| {label} | {peer} | no answer in {PATIENCE_SECONDS} s | {ours} | |");
                continue;
            }
            let checked = status == "unsat"
                || bench
                    .program("solve", "check")
                    .arg(&file)
                    .arg(&theirs.stdout)
                    .output()?
                    .status
                    .success();
            agree(checked && status == answer(&ours)?["status"], peer, name)?;
            row(&label, peer, &theirs, &ours);
        }
    }
    Ok(())
}
