//! The strictness back end against truth tables.

use fastrand::Rng;
use hmx::strictness::Summary;
use hmx::{Answer, Budget, Constraint, Model, Problem, Term, Theory, UnknownReason, View};

use crate::{assert_minimal, cases, dump, read, solve, value};

pub(crate) fn random_expression(
    rng: &mut Rng,
    problem: &mut hmx::Terms,
    atoms: &[Term],
    depth: u8,
) -> Term {
    if depth == 0 || rng.u8(0..3) == 0 {
        return if rng.u8(0..12) == 0 {
            rng.choice([Term::ZERO, Term::ONE]).unwrap()
        } else {
            atoms[rng.usize(0..atoms.len())]
        };
    }
    let operands: Vec<Term> =
        (0..rng.usize(2..4)).map(|_| random_expression(rng, problem, atoms, depth - 1)).collect();
    if rng.bool() { problem.meet(&operands) } else { problem.join(&operands) }
}

struct Sample {
    problem: Problem,
    parameters: Vec<Term>,
    unknowns: Vec<Term>,
}

/// A table has a bit for each of the at most 128 rows.
type Tables = std::collections::HashMap<Term, u128>;

impl Sample {
    /// `choices` allows unknowns anywhere on right sides.
    fn random(rng: &mut Rng, most_parameters: usize, choices: bool) -> Sample {
        let (mut problem, mut parameters, mut unknowns) =
            (Problem::new(Theory::default()), Vec::new(), Vec::new());
        let mut kinds = [
            vec![true; rng.usize(0..=most_parameters)],
            vec![false; rng.usize(1..if choices { 4 } else { 7 })],
        ]
        .concat();
        if rng.bool() {
            rng.shuffle(&mut kinds);
        }
        kinds.into_iter().for_each(|universal| {
            if universal {
                parameters.push(problem.forall(None))
            } else {
                unknowns.push(problem.var())
            }
        });
        let all = [&parameters[..], &unknowns].concat();
        for _ in 0..rng.usize(1..10) {
            let sup = match rng.u8(0..8) {
                0..4 if choices => random_expression(rng, &mut problem, &all, 2),
                0 => random_expression(
                    rng,
                    &mut problem,
                    &[&parameters[..], &[Term::ZERO]].concat(),
                    2,
                ),
                _ => unknowns[rng.usize(0..unknowns.len())],
            };
            let sub = random_expression(rng, &mut problem, &all, 2);
            problem.subtype(sub, sup);
        }
        problem.backend = Some("strictness".into());
        Sample { problem, parameters, unknowns }
    }

    fn rows(&self, holds: impl Fn(usize) -> bool) -> u128 {
        (0..1 << self.parameters.len()).filter(|&row| holds(row)).map(|row| 1 << row).sum()
    }

    fn table(&self, term: Term, tables: &Tables) -> u128 {
        match self.problem.view(term) {
            View::Bit(bit) => self.rows(|_| bit),
            View::Meet(operands) => {
                operands.iter().fold(u128::MAX, |all, &operand| all & self.table(operand, tables))
            }
            View::Join(operands) => {
                operands.iter().fold(0, |all, &operand| all | self.table(operand, tables))
            }
            _ => match self.parameters.iter().position(|&parameter| parameter == term) {
                Some(at) => self.rows(|row| row >> at & 1 == 1),
                None => tables.get(&term).copied().unwrap_or(0),
            },
        }
    }

    /// The table with 1 for each parameter that an unknown cannot see.
    fn as_seen_by(&self, unknown: Term, table: u128) -> u128 {
        let hidden = (1 << self.parameters.len()) - (1 << self.problem.scope(unknown));
        self.rows(|row| table >> (row | hidden) & 1 == 1)
    }

    fn satisfies(&self, indices: &[usize], tables: &Tables) -> bool {
        indices
            .iter()
            .map(|&at| self.problem.constraints()[at])
            .all(|c| self.table(c.left(), tables) & !self.table(c.right(), tables) == 0)
    }

    /// Kleene iteration.
    fn least(&self, indices: &[usize]) -> Option<Tables> {
        let mut tables = Tables::new();
        for constraint in indices
            .repeat(2 * self.unknowns.len())
            .into_iter()
            .map(|at| self.problem.constraints()[at])
        {
            if self.problem.is_unknown(constraint.right()) {
                *tables.entry(constraint.right()).or_default() |=
                    self.as_seen_by(constraint.right(), self.table(constraint.left(), &tables));
            }
        }
        self.satisfies(indices, &tables).then_some(tables)
    }

    fn tables_of(&self, model: &Model) -> Vec<u128> {
        self.unknowns
            .iter()
            .map(|&unknown| self.table(model.get(unknown).unwrap(), &Tables::new()))
            .collect()
    }
}

#[test]
fn least_models_agree_with_kleene_iteration() {
    for mut rng in cases(2500) {
        let mut sample = Sample::random(&mut rng, 7, false);
        let all = Vec::from_iter(0..sample.problem.constraints().len());
        let expected = sample.least(&all);
        // Parameters that only a true constraint mentions force decision diagrams on the solver.
        let mut padded = sample.problem.clone();
        let padding: Vec<Term> = (0..17).map(|_| padded.forall(None)).collect();
        let any = padded.join(&padding);
        padded.subtype(any, Term::ONE);
        for problem in [sample.problem.clone(), padded] {
            sample.problem = problem;
            let answer = solve(&mut sample.problem);
            match &expected {
                Some(tables) => {
                    let expected: Vec<u128> = sample
                        .unknowns
                        .iter()
                        .map(|&unknown| sample.table(unknown, tables))
                        .collect();
                    assert_eq!(
                        answer.model().map(|model| sample.tables_of(model)),
                        Some(expected),
                        "{}",
                        dump(&sample.problem)
                    );
                }
                None => {
                    assert_minimal(&sample.problem, &answer, |core| sample.least(core).is_some())
                }
            }
        }
    }
}

#[test]
fn joins_on_the_right_are_decided() {
    for mut rng in cases(1000) {
        let mut sample = Sample::random(&mut rng, 2, true);
        let answer = solve(&mut sample.problem);
        let rows = 1usize << sample.parameters.len();
        let monotone = |table: &u128| {
            (0..rows).all(|a| (0..rows).all(|b| table >> a & 1 <= table >> (a | b) & 1))
        };
        let models = sample.unknowns.iter().fold(vec![Tables::new()], |models, &unknown| {
            let values = (0..1u128 << rows)
                .filter(monotone)
                .filter(|&table| sample.as_seen_by(unknown, table) == table);
            values
                .flat_map(|table| {
                    models.iter().map(move |model| {
                        model.clone().into_iter().chain([(unknown, table)]).collect()
                    })
                })
                .collect()
        });
        let all = Vec::from_iter(0..sample.problem.constraints().len());
        let Some(model) = answer.model() else {
            assert_minimal(&sample.problem, &answer, |core| {
                models.iter().any(|tables| sample.satisfies(core, tables))
            });
            continue;
        };
        let found = sample.tables_of(model);
        let below = |tables: &&Tables| {
            sample.unknowns.iter().zip(&found).all(|(unknown, table)| tables[unknown] & !table == 0)
        };
        assert_eq!(
            models.iter().filter(below).filter(|tables| sample.satisfies(&all, tables)).count(),
            1,
            "{}",
            dump(&sample.problem)
        );
    }
}

#[test]
fn a_summary_gives_what_solving_again_would() {
    for mut rng in cases(600) {
        let Sample { mut problem, parameters, unknowns } = Sample::random(&mut rng, 3, false);
        if unknowns.iter().any(|&unknown| (problem.scope(unknown) as usize) < parameters.len()) {
            continue;
        }
        let summary = Summary::new(
            &problem,
            problem.constraints(),
            &parameters,
            &unknowns,
            &Budget::default(),
        )
        .unwrap()
        .unwrap();
        for row in 0..1 << parameters.len() {
            let bits: Vec<bool> = (0..parameters.len()).map(|at| row >> at & 1 == 1).collect();
            let constant = |bit: &bool| if *bit { Term::ONE } else { Term::ZERO };
            let (mut fixed, mut values) =
                (problem.restricted_to(&[]), hmx::Substitution::default());
            parameters
                .iter()
                .zip(&bits)
                .for_each(|(&parameter, bit)| values.insert(parameter, constant(bit)));
            for constraint in problem.constraints() {
                let constraint = constraint.map(|side| values.apply(&mut fixed, side));
                fixed.add(constraint);
            }
            let expected = solve(&mut fixed).model().map(|model| {
                unknowns.iter().map(|&unknown| model.get(unknown).unwrap()).collect::<Vec<_>>()
            });
            assert_eq!(
                summary
                    .evaluate(&bits)
                    .unwrap()
                    .map(|outputs| outputs.iter().map(constant).collect()),
                expected
            );
            let instance = summary
                .instantiate(&mut problem, &bits.iter().map(constant).collect::<Vec<_>>())
                .unwrap();
            assert_eq!(instance.conditions.is_empty().then_some(instance.outputs), expected);
        }
        assert!(summary.evaluate(&[false; 9]).is_err());
    }
}

fn pairs(size: usize) -> Problem {
    let prefix = ["p", "q"]
        .map(|stem| (0..size).map(|k| format!(" '{stem}{k}")).collect::<String>())
        .concat();
    let all = (0..size).map(|k| format!("('p{k} | 'q{k})")).collect::<Vec<_>>().join(" & ");
    let constraints: Vec<String> = (0..size)
        .map(|k| format!("'p{k} & 'q{k} <: 'any"))
        .chain([format!("{all} <: 'all")])
        .collect();
    read(&format!(
        r#"{{"prefix": ["forall{prefix}", "exists *"], "constraints": {constraints:?}}}"#
    ))
}

#[test]
fn the_variable_order_keeps_pairs_small() {
    for size in [2, 7, 200] {
        let mut problem = pairs(size);
        let (answer, mut text) = (solve(&mut problem), Vec::new());
        hmx::json::Writer::default().answer(&mut text, &problem, "strictness", &answer).unwrap();
        assert!(
            value(&problem, &answer, "any").starts_with("'p0 & 'q0 | 'p1 & 'q1")
                && text.len() < 100_000
        );
    }
}

#[test]
fn the_checker_rejects_a_wrong_model_with_any_number_of_parameters() {
    for size in [1, 5, 40] {
        let mut problem = pairs(size);
        let mut model = solve(&mut problem).model().unwrap().clone();
        model.set(
            problem.find_var("all").unwrap().as_var().unwrap(),
            problem.find_var("p0").unwrap(),
        );
        assert_eq!(
            hmx::solver().check(&mut problem, &model).unwrap(),
            Some(hmx::Violation::Broken(size))
        );
    }
}

#[test]
fn a_blow_up_ends_in_unknown() {
    let (mut rng, mut problem) = (Rng::with_seed(1), Problem::new(Theory::default()));
    let parameters: Vec<Term> = (0..120).map(|_| problem.forall(None)).collect();
    let unknown = problem.var();
    for _ in 0..400 {
        let product = problem.meet(&[0; 3].map(|_| parameters[rng.usize(0..120)]));
        problem.add(Constraint::subtype(product, unknown));
    }
    let answer = hmx::solver()
        .with_budget(Budget::default().with_memory(16 << 20))
        .solve(&mut problem)
        .unwrap();
    assert!(matches!(answer, Answer::Unknown(unknown) if unknown.reason == UnknownReason::Memory));
}

#[test]
fn the_checker_looks_at_every_row_of_the_truth_table() {
    for count in 1..=12 {
        let names: Vec<String> = (0..count).map(|at| format!("'p{at}")).collect();
        let (prefix, all) = (names.join(" "), names.join(" & "));
        // The first fails only in the last row, and the second only in the first.
        for constraint in [format!("{all} <: 'x"), format!("1 <: 'x | {}", names.join(" | "))] {
            let mut problem = read(&format!(
                r#"{{"backend": "strictness", "prefix": ["forall {prefix}", "exists 'x"], "constraints": ["{constraint}"]}}"#
            ));
            let mut model = hmx::Model::default();
            model.set(problem.find_var("x").unwrap().as_var().unwrap(), hmx::Term::ZERO);
            assert_eq!(
                hmx::solver().check(&mut problem, &model),
                Ok(Some(hmx::Violation::Broken(0)))
            );
        }
    }
}

#[test]
fn a_large_horn_problem_agrees_with_plain_iteration() {
    let (mut rng, count) = (Rng::with_seed(1), 15_000);
    let rules: Vec<[usize; 4]> =
        (0..2 * count).map(|_| [0; 4].map(|_| rng.usize(0..count))).collect();
    let mut least: Vec<bool> = (0..count).map(|at| at % 8 == 0).collect();
    let facts = (0..count).map(|at| format!("{} <: 'x{at}", u8::from(least[at])));
    let written = rules.iter().map(|[a, b, c, x]| format!("'x{a} & ('x{b} | 'x{c}) <: 'x{x}"));
    let mut problem =
        read(&format!("{{\"constraints\": {:?}}}", facts.chain(written).collect::<Vec<_>>()));
    let mut before = Vec::new();
    while before != least {
        before.clone_from(&least);
        rules.iter().for_each(|&[a, b, c, x]| least[x] |= least[a] && (least[b] || least[c]));
    }
    let answer = solve(&mut problem);
    for (at, &one) in least.iter().enumerate() {
        assert_eq!(crate::value(&problem, &answer, &format!("x{at}")), u8::from(one).to_string());
    }
}
