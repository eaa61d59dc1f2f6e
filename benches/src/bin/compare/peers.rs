//! Other tools on the same workloads. Each answer is compared with ours.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::heading;
use crate::process::{Bench, Outcome, PATIENCE_SECONDS, REAL, Run};

/// The exit code of `peers.py` for a package that is not installed.
const NOT_INSTALLED: i32 = 4;

pub(crate) fn all(bench: &Bench) -> Outcome<()> {
    heading(&["Workload", "Peer", "Its time", "Ours", "We are faster by"]);
    datalog(bench)?;
    if bench.wants("python-stdlib") {
        closure(bench)?;
    }
    if bench.wants("program") {
        ocaml(bench)?;
    }
    searchers(bench)?;
    optimisers(bench)
}

fn row(workload: &str, peer: &str, theirs: &Run, ours: &Run) {
    println!("| {workload} | {peer} | {theirs} | {ours} | {:.1}× |", theirs.seconds / ours.seconds);
}

fn agree(same: bool, peer: &str, name: &str) -> Outcome<()> {
    if same { Ok(()) } else { Err(format!("{peer} and solve disagree on {name}").into()) }
}

fn datalog(bench: &Bench) -> Outcome<()> {
    for name in ["lattice", "horn"].into_iter().filter(|name| bench.wants(name)) {
        let (file, label) = (bench.file(name, 1_000_000)?, bench.label(name, 1_000_000));
        let [theirs, ours] =
            bench.race([&mut bench.program("datalog", &file), &mut bench.solve(&file)])?;
        agree(theirs.answer()?["model"] == ours.answer()?["model"], "ascent", name)?;
        row(&label, "ascent, end to end", &theirs, &ours);
        let [theirs, ours] = solving_only(bench, "datalog", &file)?;
        row(&label, "ascent, solving only", &theirs, &ours);
    }
    Ok(())
}

/// The closure finds every clash, and `solve` one core, or all of them with `--keep-going`.
fn closure(bench: &Bench) -> Outcome<()> {
    let name = "python-stdlib";
    let (file, label) = (bench.file(name, REAL)?, bench.label(name, REAL));
    let [theirs, first, every] = bench.race([
        &mut bench.program("closure", &file),
        &mut bench.solve(&file),
        bench.solve(&file).arg("--keep-going"),
    ])?;
    agree(theirs.answer()?["status"] == first.answer()?["status"], "ascent", name)?;
    row(&label, "ascent, end to end", &theirs, &first);
    row(&label, "ascent, end to end, against `--keep-going`", &theirs, &every);
    let [theirs, ours] = solving_only(bench, "closure", &file)?;
    row(&label, "ascent, solving only", &theirs, &ours);
    Ok(())
}

/// The best time of ascent's `run` and of `hmx::solve`, which includes the check. They take turns.
fn solving_only(bench: &Bench, peer: &str, file: &Path) -> Outcome<[Run; 2]> {
    let problem = hmx::json::read_problem(&std::fs::read_to_string(file)?)?;
    let (mut theirs, mut ours) = (f64::MAX, f64::MAX);
    for _ in 0..bench.rounds {
        let reported = bench.once(&mut bench.program(peer, file), 0)?.stderr;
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
        let answer = ours.answer()?;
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

/// Runs a peer of `peers.py` once, beside `solve`, and prints their row. `same` says whether their
/// run on that file agrees with our answer.
fn python(
    bench: &Bench,
    peer: &str,
    (name, size): (&str, usize),
    same: impl Fn(&Path, &Run, &Value) -> Outcome<bool>,
) -> Outcome<()> {
    if !bench.wants(name) {
        return Ok(());
    }
    let (file, label) = (bench.file(name, size)?, bench.label(name, size));
    let [ours] = bench.race([&mut bench.solve(&file)])?;
    let mut python = Command::new("python3");
    python.args([concat!(env!("CARGO_MANIFEST_DIR"), "/peers/peers.py"), peer]);
    python.arg(&file).arg(PATIENCE_SECONDS.to_string());
    let Some(theirs) = bench.once(&mut python, 1).ok().filter(|run| run.exit != NOT_INSTALLED)
    else {
        eprintln!("skipped: the Python package for {peer} is not installed");
        return Ok(());
    };
    if theirs.exit != 0 {
        return Err(format!("{peer} failed on {name}: {}", theirs.stderr).into());
    }
    let (status, our_answer) = (theirs.answer()?["status"].take(), ours.answer()?);
    if status == "unknown" {
        println!("| {label} | {peer} | no answer in {PATIENCE_SECONDS} s | {ours} | |");
        return Ok(());
    }
    let agreed =
        status == our_answer["status"] && (status == "unsat" || same(&file, &theirs, &our_answer)?);
    agree(agreed, peer, name)?;
    row(&label, peer, &theirs, &ours);
    Ok(())
}

fn searchers(bench: &Bench) -> Outcome<()> {
    let workloads = [
        ("lattice", 10_000),
        ("jdk-java.logging", REAL),
        ("jdk-java.util", REAL),
        ("jdk-java.desktop", REAL),
        ("jdk-java.base", REAL),
    ];
    let passes_check = |file: &Path, theirs: &Run, _: &Value| {
        Ok(bench.program("solve", "check").arg(file).arg(&theirs.stdout).output()?.status.success())
    };
    for peer in ["clingo", "z3"] {
        for &workload in &workloads[..if bench.tiny { 2 } else { workloads.len() }] {
            python(bench, peer, workload, passes_check)?;
        }
    }
    Ok(())
}

fn optimisers(bench: &Bench) -> Outcome<()> {
    let same_cost =
        |_: &Path, theirs: &Run, ours: &Value| Ok(theirs.answer()?["cost"] == ours["cost"]);
    python(bench, "RC2", ("preferences", 30_000), same_cost)?;
    for size in [200, 2000, 20_000] {
        python(bench, "z3-optimize", ("overloads", size), same_cost)?;
    }
    Ok(())
}
