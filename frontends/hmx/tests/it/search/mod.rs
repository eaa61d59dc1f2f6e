//! Choices, wishes, every conflict and bounds, against brute force.

mod bounds;
mod choices;
mod conflicts;
mod growth;
mod sessions;

use fastrand::Rng;
use hmx::{Alternative, Choice, Constraint, Problem, Term, Terms, Theory};

use crate::oracle::{Sample, written};
use crate::orders::Poset;
use crate::solve;

type Source = Box<dyn Fn(&mut Rng, &mut Terms) -> Constraint>;

/// A problem with no constraints, and a source of constraints for it.
struct Family {
    problem: Problem,
    random: Source,
}

impl Family {
    fn any(rng: &mut Rng) -> Family {
        match rng.u8(0..8) {
            0..3 => Family::flat(rng),
            3 => Family::bits(rng),
            _ => Family::structured(rng),
        }
    }

    fn flat(rng: &mut Rng) -> Family {
        let poset = Poset::random(rng, 6);
        let mut problem = Problem::new(poset.theory(&Vec::from_iter(0..poset.len())));
        problem.backend = Some("finite".into());
        let mut atoms: Vec<Term> = (0..poset.len())
            .map(|at| hmx::syntax::term(&mut problem, &poset.name(at)).unwrap())
            .collect();
        let unknowns: Vec<Term> = (0..rng.usize(1..6)).map(|_| problem.var()).collect();
        atoms.extend(&unknowns);
        let random = move |rng: &mut Rng, terms: &mut Terms| {
            let mut sides = [*rng.choice(&unknowns).unwrap(), *rng.choice(&atoms).unwrap()];
            rng.shuffle(&mut sides);
            let relation = match rng.u8(0..20) {
                0 => hmx::Relation::Joinable,
                1 => hmx::Relation::Meetable,
                2..5 => hmx::Relation::Equal,
                _ => hmx::Relation::Subtype,
            };
            Constraint::new(terms, sides[0], relation, sides[1])
        };
        Family { problem, random: Box::new(random) }
    }

    fn structured(rng: &mut Rng) -> Family {
        let sample = Sample::random(rng);
        let mut problem = sample.problem().restricted_to(&[]);
        problem.backend = Some("finite".into());
        let random = move |rng: &mut Rng, terms: &mut Terms| {
            hmx::syntax::constraint(terms, &written(&sample.random_goal(rng))).unwrap()
        };
        Family { problem, random: Box::new(random) }
    }

    /// Generic classes, over flat arguments so that no type need be infinite. With `wide`, one part
    /// mentions more bases than a finite picture holds.
    fn classes(rng: &mut Rng, wide: bool) -> Family {
        let many: String = (0..if wide { 70 } else { 0 }).map(|at| format!("B{at} * ")).collect();
        let linked = format!("{many}'a * 'b * 'x * 'y");
        let problem = serde_json::json!({
            "backend": "finite", "top": rng.u8(0..4) == 0, "bot": rng.u8(0..4) == 0,
            "constructors": {"Arr": ["+"], "Set": ["+"], "Seq": ["+"], "Ref": ["="], "Sink": ["-"], "Out": ["-"]},
            "inherits": ["Arr['t] <: Seq['t]", "Set['t] <: Seq['t]", "Ref['t] <: Arr['t]", "Str <: Seq[Int]",
                         "Out['t] <: Sink['t]", "Nat <: Int"],
            "constraints": Vec::from_iter(wide.then(|| format!("{linked} <: {linked}"))),
        });
        let random = |rng: &mut Rng, terms: &mut Terms| {
            let flat = |rng: &mut Rng| rng.choice(["'x", "'y", "Int", "Nat", "Chr"]).unwrap();
            let class = |rng: &mut Rng| match rng
                .choice(["'a", "'b", "Str", "Arr", "Set", "Seq", "Ref", "Sink", "Out"])
            {
                Some(atom @ ("'a" | "'b" | "Str")) => atom.to_owned(),
                name => format!("{}[{}]", name.unwrap(), flat(rng)),
            };
            let mut sides = match rng.u8(0..5) {
                0 => [flat(rng).to_owned(), flat(rng).to_owned()],
                1 => [class(rng), class(rng)],
                _ => [rng.choice(["'a", "'b"]).unwrap().to_owned(), class(rng)],
            };
            rng.shuffle(&mut sides);
            let relation = if rng.u8(0..5) == 0 { " = " } else { " <: " };
            hmx::syntax::constraint(terms, &sides.join(relation)).unwrap()
        };
        Family { problem: crate::read(&problem.to_string()), random: Box::new(random) }
    }

    fn bits(rng: &mut Rng) -> Family {
        let mut problem = Problem::new(Theory::default());
        problem.backend = Some("strictness".into());
        let atoms: Vec<Term> = (0..5)
            .map(|_| if rng.u8(0..5) == 0 { problem.forall(None) } else { problem.var() })
            .collect();
        let random = move |rng: &mut Rng, terms: &mut Terms| {
            let [sub, sup] = [rng.u8(0..2), 0]
                .map(|depth| crate::strictness::random_expression(rng, terms, &atoms, depth));
            Constraint::subtype(sub, sup)
        };
        Family { problem, random: Box::new(random) }
    }

    fn choice(&self, rng: &mut Rng, terms: &mut Terms, most_cost: u32) -> Choice {
        let alternatives = (0..rng.usize(1..=3)).map(|_| {
            let constraints = (0..rng.usize(1..=2)).map(|_| (self.random)(rng, terms)).collect();
            Alternative::new(constraints, rng.u32(0..=most_cost))
        });
        Choice::new(alternatives.collect()).unwrap()
    }

    /// A problem of `size` entries, of which about `open` in ten are choices or wishes.
    fn mixed(&self, rng: &mut Rng, size: usize, open: u8, most_cost: u32) -> Problem {
        let mut problem = self.problem.clone();
        for _ in 0..size {
            let is_open = rng.u8(0..10) < open;
            let is_choice = is_open && (most_cost == 0 || rng.bool());
            let index = if is_choice {
                let choice = self.choice(rng, &mut problem, most_cost);
                problem.add_choice(choice)
            } else {
                let constraint = (self.random)(rng, &mut problem);
                problem.add(constraint)
            };
            if is_open && most_cost > 0 && (!is_choice || rng.u8(0..4) == 0) {
                problem.set_weight(index, rng.u32(0..=2 * most_cost));
            }
        }
        problem
    }
}

/// The least cost of the entries at `indices`, and the earliest picks that have it, by solving
/// plain constraints for each way to take them. Giving up a wish is its last way.
fn cheapest(problem: &Problem, indices: &[usize]) -> Option<(u64, Vec<usize>)> {
    fn extend(whole: &Problem, taken: &Problem, indices: &[usize]) -> Option<(u64, Vec<usize>)> {
        solve(&mut taken.clone()).model()?;
        let Some((&index, rest)) = indices.split_first() else { return Some((0, Vec::new())) };
        let mut ways = match whole.choice(index) {
            Some(choice) => choice.alternatives().to_vec(),
            None => vec![whole.constraints()[index].into()],
        };
        ways.extend(whole.weight(index).map(|weight| Alternative::new(Vec::new(), weight)));
        let outcomes = ways.iter().enumerate().filter_map(|(number, way)| {
            let mut more = taken.clone();
            way.constraints().iter().for_each(|&constraint| _ = more.add(constraint));
            let (cost, picks) = extend(whole, &more, rest)?;
            Some((cost + u64::from(way.cost()), [vec![number], picks].concat()))
        });
        outcomes.min()
    }
    extend(problem, &problem.restricted_to(&[]), indices)
}

fn all_of(problem: &Problem) -> Vec<usize> {
    (0..problem.constraints().len()).collect()
}
