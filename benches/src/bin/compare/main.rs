//! Runs every comparison behind `docs/performance.md`, and prints its tables.

mod chart;
mod peers;
mod process;
mod small;
mod tables;
mod tallying;

use process::{Bench, Outcome};

const USAGE: &str =
    "usage: compare [--tiny] [--no-build] [--chart FILE] [--sstt FILE] [SECTION...] [WORKLOAD...]

The sections are table, growth, orders, session, small, threads and peers; the default is all.
Naming workloads, such as lattice or python-stdlib, runs only their rows.
  --tiny        run each row once at a small size, to show that it works
  --no-build    use the programs beside this one as they are
  --chart FILE  draw the ratios of the section `table` as SVG
  --sstt FILE   only time `solve serve` on the gzipped cases from SSTT's benchmarks";

const SECTIONS: [&str; 7] = ["table", "growth", "orders", "session", "small", "threads", "peers"];

#[derive(Default)]
struct Options {
    tiny: bool,
    no_build: bool,
    chart: Option<String>,
    sstt: Option<String>,
    sections: Vec<String>,
    workloads: Vec<String>,
}

impl Options {
    fn parse(mut arguments: impl Iterator<Item = String>) -> Option<Self> {
        let mut options = Options::default();
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--tiny" => options.tiny = true,
                "--no-build" => options.no_build = true,
                "--chart" => options.chart = Some(arguments.next()?),
                "--sstt" => options.sstt = Some(arguments.next()?),
                name if SECTIONS.contains(&name) => options.sections.push(argument),
                name if hmx_benches::exists(name) => options.workloads.push(argument),
                _ => return None,
            }
        }
        Some(options)
    }
}

fn main() -> Outcome<()> {
    let Some(options) = Options::parse(std::env::args().skip(1)) else {
        eprintln!("{USAGE}");
        std::process::exit(2);
    };
    if !options.no_build {
        process::build_programs()?;
    }
    let bench = Bench::new(options.tiny, options.workloads)?;
    if let Some(cases) = &options.sstt {
        return tallying::section(&bench, cases.as_ref());
    }
    let wanted =
        |name: &str| options.sections.is_empty() || options.sections.iter().any(|it| it == name);
    if wanted("table") {
        let bars = tables::against_reading(&bench)?;
        if let Some(path) = &options.chart {
            std::fs::write(path, chart::render(&bars))?;
        }
    }
    if wanted("growth") {
        tables::growth(&bench)?;
    }
    if wanted("orders") {
        tables::hard_shapes(&bench)?;
    }
    if wanted("session") {
        tables::session(&bench)?;
    }
    if wanted("small") {
        small::section(&bench)?;
    }
    if wanted("threads") {
        tables::threads(&bench)?;
    }
    if wanted("peers") {
        peers::all(&bench)?;
    }
    Ok(())
}

fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
