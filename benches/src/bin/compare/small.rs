//! Many tiny problems against one large one.

use std::time::Instant;

use hmx::{Problem, Term, View};

use crate::heading;
use crate::process::{Bench, Outcome, Run};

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
pub(crate) fn section(bench: &Bench) -> Outcome<()> {
    heading(&["Family", "One problem", "In problems of ten", "Ratio"]);
    for family in ["lattice", "tree", "fence", "calls", "horn"] {
        if !bench.wants(family) {
            continue;
        }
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
