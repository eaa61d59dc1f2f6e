//! The Datalog peer for structured types: `closure FILE` closes a problem's constraints in ascent.
//!
//! It passes each lower bound along edges to each upper bound, and decomposes each such pair once.
//! That decides a problem with `Top`, `Bot` and recursive types. It borrows hmx's reader and its
//! terms, and builds no model and no core. It prints the verdict, and on standard error the
//! seconds that closing took.

use std::time::Instant;

use ascent::ascent_run;
use hmx::{Term, Terms, View};

/// The (subtype, supertype) pairs that a pair of types comes down to. `None` if they clash.
fn parts(terms: &Terms, sub: Term, sup: Term) -> Option<Vec<(Term, Term)>> {
    match (terms.view(sub), terms.view(sup)) {
        (View::Bot, _) | (_, View::Top) => Some(Vec::new()),
        (View::Base(sub), View::Base(sup)) => {
            terms.theory().order().is_below(sub, sup).then(Vec::new)
        }
        _ => {
            let pairs = terms.decompose(sub, sup).ok()?;
            Some(pairs.into_iter().flat_map(|pair| pair.inequalities()).collect())
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("usage: closure FILE")?;
    let problem = hmx::json::read_problem(&std::fs::read_to_string(path)?)?;
    let given: Vec<_> = problem.constraints().iter().flat_map(|it| it.inequalities()).collect();
    let unknown = |term: &Term| term.as_var().is_some();
    let start = Instant::now();
    let closed = ascent_run! {
        relation below(Term, Term) = given;
        relation edge(Term, Term);
        relation lower(Term, Term);
        relation upper(Term, Term);
        relation pair(Term, Term);
        relation clash(Term, Term);
        edge(a, b) <-- below(a, b), if unknown(a) && unknown(b);
        lower(b, a) <-- below(a, b), if !unknown(a) && unknown(b);
        upper(a, b) <-- below(a, b), if unknown(a) && !unknown(b);
        pair(a, b) <-- below(a, b), if !unknown(a) && !unknown(b);
        lower(y, low) <-- lower(x, low), edge(x, y);
        pair(low, high) <-- lower(x, low), upper(x, high);
        below(a, b) <-- pair(low, high), for (a, b) in parts(&problem, *low, *high).unwrap_or_default();
        clash(low, high) <-- pair(low, high), if parts(&problem, *low, *high).is_none();
    };
    eprintln!("{}", start.elapsed().as_secs_f64());
    let status = if closed.clash.is_empty() { "sat" } else { "unsat" };
    println!("{}", serde_json::json!({"status": status, "pairs": closed.pair.len()}));
    std::mem::forget((closed, problem));
    Ok(())
}
