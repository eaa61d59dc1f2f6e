//! Many small problems with every solution, on one pipe. They are the cases at a path that the
//! caller gives, such as those translated from the benchmarks of SSTT, which are not ours to keep.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::heading;
use crate::process::{Bench, Outcome};

/// Each problem is asked so many times, so that starting the process counts for little.
const REPEATS: usize = 10;

/// `cases` is a gzipped file whose lines have the keys `problem` and `expect`.
pub(crate) fn section(bench: &Bench, cases: &Path) -> Outcome<()> {
    let (mut requests, mut statuses) = (Vec::new(), Vec::new());
    for line in BufReader::new(flate2::read::GzDecoder::new(File::open(cases)?)).lines() {
        let case: Value = serde_json::from_str(&line?)?;
        requests.push(json!({"op": "solve", "all": true, "problem": case["problem"]}).to_string());
        statuses.push(case["expect"]["status"].clone());
    }
    let requests: Vec<&str> =
        requests.iter().map(String::as_str).collect::<Vec<_>>().repeat(REPEATS);
    let (lines, array) =
        (bench.scratch.join("requests.jsonl"), bench.scratch.join("requests.json"));
    fs::write(&lines, requests.join("\n"))?;
    fs::write(&array, format!("[{}]", requests.join(",\n")))?;
    let serve = |lane| {
        let mut command: Command = bench.program("solve", "serve");
        bench.once(command.stdin(File::open(&lines)?), lane)
    };
    let (mut baseline, mut ours) =
        (bench.once(&mut bench.program("baseline", &array), 0)?, serve(1)?);
    for _ in 1..bench.rounds {
        baseline = baseline.min(bench.once(&mut bench.program("baseline", &array), 0)?);
        ours = ours.min(serve(1)?);
    }
    let output = ours.output()?;
    let mut answers = serde_json::Deserializer::from_slice(&output).into_iter::<Value>();
    for (number, status) in statuses.iter().cycle().take(requests.len()).enumerate() {
        if answers.next().transpose()?.is_none_or(|answer| answer["status"] != *status) {
            return Err(format!("request {number} does not get the status {status}").into());
        }
    }
    heading(&["Workload", "Baseline", "`solve serve`", "Ratio", "Memory"]);
    let (count, ratio, memory) = (requests.len(), ours.seconds / baseline.seconds, ours.megabytes);
    println!("| {count} requests with `all` | {baseline} | {ours} | {ratio:.1}× | {memory} MB |");
    Ok(())
}
