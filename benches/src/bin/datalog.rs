//! The Datalog peer: `datalog FILE` solves a `lattice` or a `horn` workload with ascent.
//!
//! It is written for those two families alone, as a user with just that problem would write it:
//! borrowed strings, one interning table, sets as bit masks, and no check of its own answer. It
//! prints the model, and on standard error the seconds that solving took.

use std::collections::BTreeMap;
use std::io::{BufWriter, Write};
use std::time::Instant;

use ascent::{Lattice, ascent};
use rustc_hash::FxHashMap;

#[derive(serde::Deserialize)]
struct Problem<'a> {
    #[serde(borrow, default)]
    order: BTreeMap<&'a str, Vec<&'a str>>,
    #[serde(borrow)]
    constraints: Vec<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd)]
struct Qualifiers(u8);

impl Lattice for Qualifiers {
    fn meet_mut(&mut self, other: Self) -> bool {
        std::mem::replace(self, Qualifiers(self.0 & other.0)) != *self
    }

    fn join_mut(&mut self, other: Self) -> bool {
        std::mem::replace(self, Qualifiers(self.0 | other.0)) != *self
    }
}

ascent! {
    struct Flows;
    relation edge(u32, u32);
    relation at_most(u32, u8);
    relation broken(u32);
    lattice value(u32, Qualifiers);
    value(y, *v) <-- value(x, v), edge(x, y);
    broken(x) <-- at_most(x, limit), value(x, v), if v.0 & !limit != 0;
}

ascent! {
    struct Horn;
    // `a & (b | c) <: x` is two rules.
    relation rule(u32, u32, u32);
    relation one(u32);
    one(x) <-- one(a), rule(a, b, x), one(b);
}

#[derive(Default)]
struct Names<'a>(FxHashMap<&'a str, u32>);

impl<'a> Names<'a> {
    fn id(&mut self, name: &'a str) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(name).or_insert(next)
    }
}

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn timed(run: impl FnOnce()) {
    let start = Instant::now();
    run();
    eprintln!("{}", start.elapsed().as_secs_f64());
}

fn lattice<'a>(constraints: &[&'a str], names: &mut Names<'a>) -> Outcome<Vec<u8>> {
    let (mut program, mut lower) = (Flows::default(), FxHashMap::<u32, u8>::default());
    for constraint in constraints {
        let (sub, sup) = constraint.split_once(" <: ").ok_or("no constraint")?;
        match (sub.strip_prefix('Q'), sup.strip_prefix('Q')) {
            (Some(set), _) => *lower.entry(names.id(sup)).or_default() |= set.parse::<u8>()?,
            (_, Some(set)) => program.at_most.push((names.id(sub), set.parse()?)),
            _ => program.edge.push((names.id(sub), names.id(sup))),
        }
    }
    program.value = lower.into_iter().map(|(variable, set)| (variable, Qualifiers(set))).collect();
    timed(|| program.run());
    let mut values = vec![0; names.0.len()];
    program.value.iter().for_each(|&(variable, set)| values[variable as usize] = set.0);
    let solved = program.broken.is_empty();
    std::mem::forget(program);
    if solved { Ok(values) } else { Err("unsat".into()) }
}

fn horn<'a>(constraints: &[&'a str], names: &mut Names<'a>) -> Outcome<Vec<u8>> {
    let mut program = Horn::default();
    program.one.push((names.id("1"),));
    for constraint in constraints {
        let mut atoms =
            constraint.split(' ').step_by(2).map(|atom| names.id(atom.trim_matches(['(', ')'])));
        let [Some(a), Some(b), Some(c), Some(x)] = [(); 4].map(|()| atoms.next()) else {
            return Err("no rule".into());
        };
        program.rule.extend([(a, b, x), (a, c, x)]);
    }
    timed(|| program.run());
    let mut values = vec![0; names.0.len()];
    program.one.iter().for_each(|&(variable,)| values[variable as usize] = 1);
    std::mem::forget(program);
    Ok(values)
}

fn main() -> Outcome<()> {
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("usage: datalog FILE")?)?;
    let (problem, mut names): (Problem<'_>, _) = (serde_json::from_str(&text)?, Names::default());
    let (stem, solve): (_, fn(_, &mut _) -> _) =
        if problem.order.is_empty() { ("", horn) } else { ("Q", lattice) };
    let values = solve(&problem.constraints, &mut names)?;
    let (mut out, mut separator) = (BufWriter::new(std::io::stdout().lock()), "");
    write!(out, "{{\"status\": \"sat\", \"model\": {{")?;
    for (name, &id) in names.0.iter().filter(|entry| entry.0.starts_with('\'')) {
        write!(
            out,
            "{}\"{name}\": \"{stem}{}\"",
            std::mem::replace(&mut separator, ", "),
            values[id as usize]
        )?;
    }
    Ok(writeln!(out, "}}}}").and_then(|()| out.flush())?)
}
