//! The tables that time `solve` against reading, and against itself.

use std::path::Path;

use crate::chart::Bar;
use crate::heading;
use crate::process::{Bench, Outcome, REAL};

/// A workload and its size.
type Row = (&'static str, usize);

const AGAINST_READING: [Row; 25] = [
    ("lattice", 1_000_000),
    ("tree", 1_000_000),
    ("fence", 1_000_000),
    ("chain", 1_000_000),
    ("labels", 1_000_000),
    ("jdk-java.desktop", REAL),
    ("jdk-java.base", REAL),
    ("calls", 1_000_000),
    ("positive", 1_000_000),
    ("scopes", 1_000_000),
    ("hub", 1_000_000),
    ("objects", 1_000_000),
    ("entries", 400_000),
    ("generic-java.base", REAL),
    ("nullable", 1_000_000),
    ("typed-mypy", REAL),
    ("horn", 1_000_000),
    ("symbolic", 200_000),
    ("dictionaries", 1_000_000),
    ("numerals", 1_000_000),
    ("ghc-libraries", REAL),
    ("overloads", 20_000),
    ("mismatch", 20_000),
    ("mistakes", 1_000_000),
    ("python-stdlib", REAL),
];

/// These are solved with `--keep-going`.
const MANY_CONFLICTS: [&str; 4] = ["mistakes", "crossing", "python-stdlib", "ghc-libraries"];

const GROWING: [Row; 19] = [
    ("fields", 200_000),
    ("selections", 200_000),
    ("wide-program", 10_000),
    ("principals", 10_000),
    ("objects", 500_000),
    ("tags", 100_000),
    ("cells", 100_000),
    ("conses", 100_000),
    ("machine", 10_000),
    ("entries", 400_000),
    ("retries", 100_000),
    ("ring", 30_000),
    ("nesting", 100_000),
    ("overloads", 20_000),
    ("preferences", 300_000),
    ("rows", 5000),
    ("arrays", 5000),
    ("stubs", 10_000),
    ("crossing", 20_000),
];

const HARD_SHAPES: [Row; 17] = [
    ("large-tree", 200_000),
    ("large-chain", 200_000),
    ("large-graph", 200_000),
    ("calls", 100_000),
    ("hidden-occurs", 100_000),
    ("fields", 10_000),
    ("doubling", 200),
    ("towers", 10_000),
    ("pairs", 200),
    ("principals", 1000),
    ("dense", 20),
    ("dense", 25),
    ("dense", 30),
    ("unions", 20_000),
    ("dispatch", 20_000),
    ("patterns", 200),
    ("branches", 1000),
];

fn wanted<'a>(bench: &'a Bench, rows: &'a [Row]) -> impl Iterator<Item = Row> + 'a {
    rows.iter().copied().filter(|(name, _)| bench.wants(name))
}

fn megabytes(file: &Path) -> Outcome<String> {
    Ok(format!("{:.1} MB", file.metadata()?.len() as f64 / 1e6))
}

pub(crate) fn against_reading(bench: &Bench) -> Outcome<Vec<Bar>> {
    heading(&["Workload", "Baseline", "`solve`", "Ratio", "Memory", "File"]);
    let mut bars = Vec::new();
    for (name, size) in wanted(bench, &AGAINST_READING) {
        let file = bench.file(name, size)?;
        let (mut label, mut solve) = (bench.label(name, size), bench.solve(&file));
        if MANY_CONFLICTS.contains(&name) {
            solve.arg("--keep-going");
            label += ", `--keep-going`";
        }
        let [baseline, ours] = bench.race([&mut bench.program("baseline", &file), &mut solve])?;
        let (ratio, memory) = (ours.seconds / baseline.seconds, ours.megabytes);
        let file = megabytes(&file)?;
        println!("| {label} | {baseline} | {ours} | {ratio:.1}× | {memory} MB | {file} |");
        bars.push(Bar { label: label.replace('`', ""), ratio });
    }
    Ok(bars)
}

pub(crate) fn growth(bench: &Bench) -> Outcome<()> {
    heading(&["Workload", "A tenth of it", "`solve`", "Growth", "Memory", "File"]);
    for (name, size) in wanted(bench, &GROWING) {
        let (file, tenth) = (bench.file(name, size)?, bench.file(name, size / 10)?);
        let [mut small, mut large] = [&tenth, &file].map(|file| {
            let mut solve = bench.solve(file);
            solve.args(MANY_CONFLICTS.contains(&name).then_some("--keep-going"));
            solve
        });
        let [small, large] = bench.race([&mut small, &mut large])?;
        let (label, growth) = (bench.label(name, size), large.seconds / small.seconds);
        let (memory, file) = (large.megabytes, megabytes(&file)?);
        println!("| {label} | {small} | {large} | {growth:.1}× | {memory} MB | {file} |");
    }
    Ok(())
}

pub(crate) fn hard_shapes(bench: &Bench) -> Outcome<()> {
    heading(&["Workload", "`solve`", "Memory"]);
    for (name, size) in wanted(bench, &HARD_SHAPES) {
        let [run] = bench.race([&mut bench.solve(&bench.file(name, size)?)])?;
        println!("| {} | {run} | {} MB |", bench.label(name, size), run.megabytes);
    }
    Ok(())
}

pub(crate) fn session(bench: &Bench) -> Outcome<()> {
    heading(&["Workload", "`--keep-going`", "Session", "Ratio", "Longest check", "Rolled back"]);
    for (name, size) in wanted(bench, &[("python-stdlib", REAL), ("selections", 2000)]) {
        let file = bench.file(name, size)?;
        let [batch, session] = bench
            .race([bench.solve(&file).arg("--keep-going"), &mut bench.program("session", &file)])?;
        let report = session.answer()?;
        let longest = report["longest_check_ms"].as_f64().ok_or("no longest check")?;
        let (label, ratio) = (bench.label(name, size), session.seconds / batch.seconds);
        let refused = &report["rolled_back"];
        println!("| {label} | {batch} | {session} | {ratio:.1}× | {longest:.1} ms | {refused} |");
    }
    Ok(())
}

pub(crate) fn threads(bench: &Bench) -> Outcome<()> {
    heading(&["Workload", "One thread", "Two threads", "Gain"]);
    for (name, size, files) in [
        ("lattice", 1_000_000, 1),
        ("horn", 1_000_000, 1),
        ("islands", 300_000, 1),
        ("calls", 10_000, 64),
    ] {
        if !bench.wants(name) {
            continue;
        }
        let file = bench.file(name, size)?;
        let [mut one, mut two] = ["1", "2"].map(|threads| {
            let mut command = bench.solve(&file);
            command.args(["--threads", threads]).args(vec![&file; files - 1]);
            command
        });
        let [one, two] = bench.race([&mut one, &mut two])?;
        if one.output()? != two.output()? {
            return Err(format!("{name} gives other bytes on two threads").into());
        }
        let batch = if files > 1 { format!("{files} files of ") } else { String::new() };
        println!(
            "| {batch}{} | {one} | {two} | {:.2}× |",
            bench.label(name, size),
            one.seconds / two.seconds
        );
    }
    Ok(())
}
