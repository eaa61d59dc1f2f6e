use std::sync::atomic::{AtomicU64, Ordering};

use fastrand::Rng;
use hmx::backend::{Backend, Failure, Task};
use hmx::json::{Claim, Writer, read_answer, read_problem};
use hmx::{
    Alternative, Answer, Budget, Cancel, Cause, Choice, Constraint, Features, Headway, Model,
    Problem, Report, Selection, Theory, Unknown, UnknownReason, Violation,
};

use super::{Family, all_of, cheapest};
use crate::{assert_minimal, cases, dump, read, solve};

fn selection(answer: &Answer) -> &Selection {
    answer.model().unwrap().selection.as_ref().unwrap()
}

#[test]
fn answers_are_those_of_trying_every_pick() {
    let mut seen = [0; 3];
    for mut rng in cases(2500) {
        let (family, most_cost, size) = (Family::any(&mut rng), rng.u32(0..4), rng.usize(1..8));
        let mut problem = family.mixed(&mut rng, size, 7, most_cost);
        let (answer, text) = (solve(&mut problem), dump(&problem));
        let Some((cost, picks)) = cheapest(&problem, &all_of(&problem)) else {
            assert_minimal(&problem, &answer, |core| cheapest(&problem, core).is_some());
            let conflict = answer.conflict().unwrap();
            assert!(conflict.core.iter().all(|&index| problem.weight(index).is_none()), "{text}");
            if let Cause::NoAlternative { choice, nearest } = &conflict.cause {
                assert!(conflict.core.contains(choice) && !nearest.is_empty(), "{text}");
                seen[0] += 1;
            }
            continue;
        };
        let Some(found) = &answer.model().unwrap_or_else(|| panic!("{text}")).selection else {
            continue;
        };
        assert_eq!((found.cost, found.optimal), (cost, true), "{text}");
        if most_cost == 0 {
            assert!(found.choices.iter().all(|&(index, taken)| picks[index] == taken), "{text}");
        }
        seen[1 + usize::from(cost > 0)] += 1;
        let (mut line, mut replayed) = (Vec::new(), read(&text));
        Writer::default().answer(&mut line, &problem, "finite", &answer).unwrap();
        let claim = read_answer(str::from_utf8(&line).unwrap(), &mut replayed);
        let Ok(Claim::Sat(model)) = claim else { panic!("{claim:?} for {text}") };
        assert_eq!(model.selection.as_ref(), Some(found));
        assert_eq!(hmx::solver().check(&mut replayed, &model), Ok(None), "{text}");
    }
    assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
}

/// Many wishes and choices about few unknowns: too many picks to try, but not too many values.
#[test]
fn costs_are_those_of_trying_every_value() {
    let orders: [&[(&str, &str)]; 4] = [
        &[("A", "B")],
        &[("A", "B"), ("B", "C"), ("C", "D")],
        &[("A", "B"), ("A", "C"), ("B", "D"), ("C", "D")],
        &[("A", "C"), ("A", "D"), ("B", "C"), ("B", "D")],
    ];
    for mut rng in cases(300) {
        let mut theory = Theory::builder();
        orders[rng.usize(0..4)].iter().for_each(|(sub, sup)| _ = theory.subtype(sub, sup));
        let mut problem = Problem::new(theory.build().unwrap());
        let bases: Vec<hmx::Term> = problem.theory().order().bases().map(Into::into).collect();
        let count = if bases.len() == 2 { 12 } else { 6 };
        let unknowns: Vec<_> = (0..count).map(|_| problem.var()).collect();
        // Inside a constructor nested this deep, only the back end sees the conflicts.
        let depth = if rng.u8(0..4) == 0 { 5 } else { 0 };
        let soft_edges = rng.bool();
        type Alternatives = Vec<Vec<[hmx::Term; 2]>>;
        let mut plain: Vec<(Alternatives, Vec<u64>)> = Vec::new();
        for _ in 0..rng.usize(10..40) {
            let mut pair = |others: &[hmx::Term]| {
                let mut sides = [*rng.choice(&unknowns).unwrap(), *rng.choice(others).unwrap()];
                rng.shuffle(&mut sides);
                sides
            };
            let (edge, bound, other) = (pair(&unknowns), pair(&bases), pair(&bases));
            let weight = rng.u64(1..10);
            plain.push(match rng.u8(0..8) {
                0 | 1 => (vec![vec![edge]], vec![0]),
                2 if soft_edges => (vec![vec![edge], vec![]], vec![0, weight]),
                3 if soft_edges => {
                    (vec![vec![bound, edge], vec![other], vec![]], vec![1, 2, weight])
                }
                _ => (vec![vec![bound], vec![]], vec![0, weight]),
            });
        }
        for (ways, costs) in &plain {
            let alternatives = ways.iter().zip(costs).map(|(pairs, &cost)| {
                let constraints = pairs.iter().map(|&[sub, sup]| {
                    let (mut low, mut high) = (sub, sup);
                    if depth > 0 {
                        // Going through a new unknown hides the constraint from propagation.
                        (0..depth).for_each(|_| {
                            (low, high) =
                                (problem.tuple(&[low, bases[0]]), problem.tuple(&[high, bases[0]]));
                        });
                        let middle = problem.var();
                        return vec![
                            Constraint::subtype(low, middle),
                            Constraint::subtype(middle, high),
                        ];
                    }
                    vec![Constraint::subtype(low, high)]
                });
                Alternative::new(constraints.flatten().collect(), cost as u32)
            });
            let choice = Choice::new(alternatives.collect()).unwrap();
            problem.add_choice(choice);
        }
        let order = problem.theory().order();
        let cost_of = |code: usize| {
            let value = |term: hmx::Term| match term.as_var() {
                Some(var) => bases[code / bases.len().pow(var.index() as u32) % bases.len()],
                None => term,
            };
            let holds = |&[sub, sup]: &[hmx::Term; 2]| {
                order.is_below(value(sub).as_base().unwrap(), value(sup).as_base().unwrap())
            };
            let cheapest = plain.iter().map(|(ways, costs)| {
                ways.iter()
                    .zip(costs)
                    .filter(|(pairs, _)| pairs.iter().all(holds))
                    .map(|it| *it.1)
                    .min()
            });
            cheapest.sum::<Option<u64>>()
        };
        let least = (0..bases.len().pow(count)).filter_map(cost_of).min().unwrap();
        let answer = solve(&mut problem);
        assert_eq!(
            (selection(&answer).cost, selection(&answer).optimal),
            (least, true),
            "{}",
            dump(&problem)
        );
    }
}

/// `first + x + x + ...`, whose result must be `last`.
fn long_sum(operators: usize, last: &str) -> Problem {
    let plus = |at: usize| {
        let way =
            |t| format!(r#"{{"all": ["'r{at} <: {t}", "'x{at} <: {t}", "{t} <: 'r{}"]}}"#, at + 1);
        format!(r#"{{"any": [{}], "origin": "+"}}"#, ["Int", "Real", "Text"].map(way).join(", "))
    };
    let sums = Vec::from_iter((0..operators).map(plus)).join(", ");
    read(&format!(r#"{{"constraints": ["Real <: 'r0", {sums}, "'r{operators} <: {last}"]}}"#))
}

#[test]
fn a_long_expression_is_decided_and_explained() {
    let answer = solve(&mut long_sum(3000, "Real"));
    assert!(selection(&answer).choices.iter().all(|&(_, taken)| taken == 1));
    let mut problem = long_sum(3000, "Text");
    let answer = solve(&mut problem);
    let conflict = answer.conflict().unwrap();
    assert_eq!((conflict.core.len(), conflict.minimal), (3002, true));
    let message = Report::new(&problem, conflict).message();
    assert!(message.starts_with("no alternative of choice 3000 (from +) fits: with"), "{message}");
    assert!(message.contains("Real flows into Text"), "{message}");
}

#[test]
fn the_checker_rejects_wrong_choices_and_costs() {
    let mut problem = read(
        r#"{"constraints": ["Int <: 'a", {"any": ["'a <: Text", {"all": ["'a <: Int"], "cost": 2}]},
            {"constraint": "'a <: Bool", "weight": 3}]}"#,
    );
    let model = solve(&mut problem).model().unwrap().clone();
    let mut check = |change: &dyn Fn(&mut Selection)| {
        let mut model = model.clone();
        change(model.selection.as_mut().unwrap());
        hmx::solver().check(&mut problem, &model).unwrap()
    };
    assert_eq!(check(&|_| {}), None);
    assert_eq!(check(&|it| it.cost = 4), Some(Violation::Cost { stated: 4, actual: 5 }));
    assert_eq!(check(&|it| (it.choices, it.cost) = (vec![(1, 0)], 3)), Some(Violation::Broken(1)));
    assert_eq!(check(&|it| (it.dropped, it.cost) = (vec![], 2)), Some(Violation::Broken(2)));
    assert_eq!(check(&|it| it.choices = vec![(1, 2)]), Some(Violation::WrongChoice(1)));
    assert_eq!(check(&|it| it.choices.clear()), Some(Violation::WrongChoice(1)));
    assert_eq!(check(&|it| it.choices.insert(0, (0, 0))), Some(Violation::WrongChoice(0)));
    assert_eq!(check(&|it| it.choices.push((7, 0))), Some(Violation::WrongChoice(7)));
    assert_eq!(check(&|it| it.dropped.insert(0, 0)), Some(Violation::NoWish(0)));
    assert_eq!(check(&|it| it.dropped.push(9)), Some(Violation::NoWish(9)));
}

#[test]
fn bad_entries_are_errors_with_their_places() {
    for (entry, culprit, words) in [
        (r#"{"any": []}"#, r#""any""#, "at least one"),
        (r#"{"constraint": "A <: B", "weight": -1}"#, "-1", "a weight is a whole number"),
        (r#"{"constraint": "A <: B", "weight": 1.5}"#, "1.5", "a weight is"),
        (r#"{"constraint": "A <: B", "weight": 4294967296}"#, "4294967296", "4294967295"),
        (r#"{"constraint": "A <: B", "weight": "3"}"#, r#""3""#, "a weight is"),
        (r#"{"any": [{"all": [], "cost": null}]}"#, "null", "a cost is"),
        (r#"{"any": [{"ANY": ["A <: B"]}]}"#, r#""ANY""#, "do not nest"),
        (r#"{"any": [{"all": [{"ALL": []}]}]}"#, r#""ALL""#, "does not nest"),
        (r#"{"all": ["A <: B"]}"#, r#""all""#, "only in an"),
        (r#"{"any": ["A <: B"], "cost": 1}"#, r#""cost""#, "only an alternative"),
        (r#"{"any": [{"all": [], "weight": 1}]}"#, r#""weight""#, "only a whole entry"),
        (r#"{"any": [{"all": [], "origin": 1}]}"#, r#""origin""#, "only a whole entry"),
        (r#"{"any": [{"cost": 1}]}"#, r#"{"cost": 1}"#, "or \"all\""),
    ] {
        let text = format!(r#"{{"constraints": [{entry}]}}"#);
        let error = read_problem(&text).unwrap_err();
        assert_eq!(&text[error.location().unwrap().span.clone()], culprit, "{error}");
        assert!(error.message().contains(words), "{error}");
    }
    let mut heavy = read(
        r#"{"constraints": [{"constraint": "A <: B", "weight": 4294967295},
            {"any": [{"constraint": "A <: A", "cost": 4294967295.0}]}]}"#,
    );
    assert_eq!(selection(&solve(&mut heavy)).cost, 2 * u64::from(u32::MAX));
    let mut refused = read(r#"{"constraints": ["A <: A", {"any": ["A <: A", "A <: Top"]}]}"#);
    assert_eq!(hmx::solve(&mut refused).unwrap_err().constraint(), Some(1));
    let stand_in = refused.constraints()[1];
    assert!(Choice::new(vec![stand_in.into()]).is_err() && Choice::new(Vec::new()).is_err());
    let mut copied = Problem::new(Theory::default());
    copied.add(stand_in);
    assert_eq!(hmx::solve(&mut copied).unwrap_err().constraint(), Some(0));
}

/// Wishes to colour a dense graph: no cut, no tree, and no quick proof.
fn tangle(rng: &mut Rng) -> Problem {
    let mut problem = Problem::new(Theory::default());
    let colours = ["A", "B", "C"].map(|name| problem.base(name).unwrap());
    let nodes: Vec<_> = (0..40).map(|_| problem.var()).collect();
    for _ in 0..400 {
        let [a, b] = [(); 2].map(|()| *rng.choice(&nodes).unwrap());
        let differ = (0..9).filter(|at| at / 3 != at % 3).map(|at| {
            let (first, second) = (colours[at / 3], colours[at % 3]);
            Alternative::new(vec![Constraint::equal(a, first), Constraint::equal(b, second)], 0)
        });
        let index = problem.add_choice(Choice::new(differ.collect()).unwrap());
        problem.set_weight(index, rng.u32(1..5));
    }
    problem
}

#[test]
fn a_search_that_is_cut_off_gives_its_best_and_says_so() {
    static BEST: AtomicU64 = AtomicU64::new(0);
    let (mut problem, cancel) = (tangle(&mut Rng::with_seed(1)), Cancel::default());
    let budget = Budget::default().with_cancel(cancel.clone()).with_observer(move |headway| {
        if let Headway::Cost { best, .. } = headway {
            BEST.store(best, Ordering::Relaxed);
            cancel.cancel();
        }
    });
    let answer = hmx::solver().with_budget(budget).solve(&mut problem).unwrap();
    let found = selection(&answer);
    assert_eq!((found.optimal, found.cost), (false, BEST.load(Ordering::Relaxed)));
    assert_eq!(hmx::solver().check(&mut problem, answer.model().unwrap()), Ok(None));
}

/// `finite`, but it cannot decide anything that mentions the base `Hard`.
pub(super) struct Timid;

impl Backend for Timid {
    fn name(&self) -> &str {
        "timid"
    }

    fn capabilities(&self) -> Features {
        Features::EXISTS | Features::BASES | Features::STRUCTURE
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        let hard = task.terms.base("Hard")?;
        if task.constraints.iter().any(|it| it.left() == hard || it.right() == hard) {
            return Err(Unknown::new(UnknownReason::Incomplete, "too hard").into());
        }
        hmx::solver().backend_for(&Problem::new(Theory::default()))?.solve(task)
    }
}

#[test]
fn what_a_back_end_cannot_decide_is_neither_taken_nor_refuted() {
    let answer = |entries: &str| {
        let mut problem = read(&format!(r#"{{"backend": "timid", "constraints": [{entries}]}}"#));
        hmx::solver().with_backend(Timid).solve(&mut problem).unwrap()
    };
    let avoided = answer(r#"{"any": ["Hard <: 'a", {"all": ["Int <: 'a"], "cost": 1}]}"#);
    assert_eq!((selection(&avoided).cost, selection(&avoided).optimal), (1, false));
    let stuck = answer(r#"{"any": ["Hard <: 'a", "Int <: Bool"]}"#);
    assert!(matches!(stuck, Answer::Unknown(unknown) if unknown.message == "too hard"));
}

#[test]
fn choices_over_classes_and_over_many_bases_agree_with_trying_every_way() {
    let mut seen = [0; 2];
    for mut rng in cases(600) {
        let (wide, most_cost, size) = (rng.u8(0..4) == 0, rng.u32(0..3), rng.usize(2..7));
        let mut problem = Family::classes(&mut rng, wide).mixed(&mut rng, size, 7, most_cost);
        let (answer, text) = (solve(&mut problem), dump(&problem));
        let expected = cheapest(&problem, &all_of(&problem));
        seen[usize::from(expected.is_some())] += 1;
        let Some((cost, _)) = expected else {
            assert_minimal(&problem, &answer, |core| cheapest(&problem, core).is_some());
            continue;
        };
        let found = &answer.model().unwrap_or_else(|| panic!("{text}")).selection;
        assert!(found.as_ref().is_none_or(|it| (it.cost, it.optimal) == (cost, true)), "{text}");
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}
