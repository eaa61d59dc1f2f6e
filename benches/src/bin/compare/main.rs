//! Runs every comparison behind `docs/performance.md`, and prints its tables.
//!
//! ```text
//! cargo run --release -p hmx-benches --bin compare -- [--tiny] [--chart FILE] [SECTION...]
//! ```
//!
//! The sections are `table`, `orders`, `small`, `threads` and `peers`; the default is all.
//! `--tiny` runs each once at a small size, to show that it works.

mod chart;
mod peers;
mod process;

use std::time::Instant;

use hmx::{Problem, Term, View};
use process::{Bench, Outcome, Run};

/// (workload, size)
const TABLE: [(&str, usize); 12] = [
    ("lattice", 1_000_000),
    ("tree", 1_000_000),
    ("fence", 1_000_000),
    ("chain", 1_000_000),
    ("jdk-java.desktop", 0),
    ("jdk-java.base", 0),
    ("calls", 1_000_000),
    ("positive", 1_000_000),
    ("scopes", 1_000_000),
    ("hub", 1_000_000),
    ("horn", 1_000_000),
    ("symbolic", 200_000),
];

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let has = |word: &str| arguments.iter().any(|argument| argument == word);
    let chart = arguments.iter().skip_while(|argument| *argument != "--chart").nth(1);
    let sections = ["table", "orders", "small", "threads", "peers"];
    let wanted = |section: &str| has(section) || !sections.into_iter().any(has);
    let bench = Bench::new(has("--tiny"))?;
    if wanted("table") {
        let bars = table(&bench)?;
        if let Some(path) = chart {
            std::fs::write(path, chart::render(&bars))?;
        }
    }
    if wanted("orders") {
        orders(&bench)?;
    }
    if wanted("small") {
        small_problems(&bench)?;
    }
    if wanted("threads") {
        threads(&bench)?;
    }
    if wanted("peers") {
        peers::all(&bench)?;
    }
    Ok(())
}

fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn table(bench: &Bench) -> Outcome<Vec<chart::Bar>> {
    heading(&[
        "Workload",
        "Baseline",
        "`solve`",
        "Ratio",
        "Time for 10× the size",
        "Memory",
        "File",
    ]);
    let row = |(name, size): (&str, usize)| -> Outcome<chart::Bar> {
        let (file, tenth) = (bench.file(name, size)?, bench.file(name, size / 10)?);
        let [baseline, ours, smaller] = bench.race([
            &mut bench.program("baseline", &file),
            &mut bench.solve(&file),
            &mut bench.solve(&tenth),
        ])?;
        let (label, ratio) = (bench.label(name, size), ours.seconds / baseline.seconds);
        let growth = if size == 0 {
            String::new()
        } else {
            format!("{:.1}×", ours.seconds / smaller.seconds)
        };
        let megabytes = file.metadata()?.len() / 1_000_000;
        println!(
            "| {label} | {baseline} | {ours} | {ratio:.1}× | {growth} | {} MB | {megabytes} MB |",
            ours.megabytes
        );
        Ok(chart::Bar { label: label.replace('`', ""), ratio })
    };
    TABLE.into_iter().map(row).collect()
}

fn orders(bench: &Bench) -> Outcome<()> {
    heading(&["Workload", "`solve`", "Memory"]);
    let others = [
        ("calls", 100_000),
        ("hidden-occurs", 100_000),
        ("doubling", 200),
        ("pairs", 200),
        ("principals", 10_000),
    ];
    for (name, size) in ["large-tree", "large-chain", "large-graph"]
        .map(|name| (name, 200_000))
        .into_iter()
        .chain(others)
    {
        let [run] = bench.race([&mut bench.solve(&bench.file(name, size)?)])?;
        println!("| {} | {run} | {} MB |", bench.label(name, size), run.megabytes);
    }
    Ok(())
}

/// Makes a problem again as a caller would. Variables made in the same order get the same handles.
fn rebuilt(model: &Problem) -> Outcome<Problem> {
    let mut problem = Problem::new(model.theory().clone());
    for _ in model.variables() {
        problem.var();
    }
    let copy = |made: &[Term], term: Term| term.as_compound().map_or(term, |at| made[at]);
    let (mut made, mut parts) = (Vec::with_capacity(model.compounds().len()), Vec::new());
    for term in model.compounds() {
        parts.clear();
        parts.extend(model.parts(term).iter().map(|&part| copy(&made, part)));
        made.push(match model.view(term) {
            View::Function(_) => problem.function(parts[0], parts[1]),
            View::Meet(_) => problem.meet(&parts),
            View::Join(_) => problem.join(&parts),
            _ => {
                let mut fields = model.fields(term);
                for (label, field) in &mut fields {
                    *label = problem.label(model.label_name(*label));
                    *field = copy(&made, *field);
                }
                problem.record(&fields)?
            }
        });
    }
    for constraint in model.constraints() {
        problem.add(constraint.map(|term| copy(&made, term)));
    }
    Ok(problem)
}

/// Builds and solves, through the library, over a theory that was built beforehand.
fn small_problems(bench: &Bench) -> Outcome<()> {
    heading(&["Family", "One problem", "In problems of ten", "Ratio"]);
    for family in ["lattice", "tree", "fence", "calls", "horn"] {
        let read = |size: usize, seed: u64| {
            Ok(hmx::json::read_problem(
                &hmx_benches::workload(family, size, seed).ok_or("no family")?,
            )?)
        };
        let whole: Outcome<Problem> = read(bench.size(1_000_000), 1);
        let (whole, samples) =
            (whole?, (0..100).map(|seed| read(10, seed)).collect::<Outcome<Vec<Problem>>>()?);
        let time = |models: &[Problem], count: usize| -> Outcome<Run> {
            let start = Instant::now();
            for model in models.iter().cycle().take(count) {
                let mut problem = rebuilt(model)?;
                hmx::solve(&mut problem)?.model().ok_or("a planted problem was not solved")?;
            }
            Ok(Run { seconds: start.elapsed().as_secs_f64(), ..Run::default() })
        };
        let best = |models: &[Problem], count: usize| {
            let mut best = time(models, count)?;
            for _ in 0..bench.rounds {
                best = best.min(time(models, count)?);
            }
            Outcome::Ok(best)
        };
        let (one, many) = (
            best(std::slice::from_ref(&whole), 1)?,
            best(&samples, whole.constraints().len() / 10)?,
        );
        println!(
            "| {} | {one} | {many} | {:.1}× |",
            bench.label(family, 1_000_000),
            many.seconds / one.seconds
        );
    }
    Ok(())
}

fn threads(bench: &Bench) -> Outcome<()> {
    heading(&["Workload", "One thread", "Two threads", "Gain"]);
    for (name, size, files) in [
        ("lattice", 1_000_000, 1),
        ("horn", 1_000_000, 1),
        ("islands", 300_000, 1),
        ("calls", 10_000, 64),
    ] {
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
