//! Random problems against every assignment of small types, under the definition of a derivation.

use std::fmt;

use fastrand::Rng;
use hmx::{Answer, Problem};
use serde_json::json;

use crate::{cases, read};

#[derive(Clone, Debug, PartialEq)]
enum Type {
    Var(usize),
    /// `Nat` is below `Int`, and `Bool` is apart.
    Base(usize),
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
}
use Type::{Base, List, Pair, Var};

#[derive(Clone, Debug, PartialEq)]
enum Claim {
    Below(Type, Type),
    Equal(Type, Type),
    /// `T0` to `T2` have one parameter, and `T1` extends `T0`. `T3` has two.
    Holds(usize, Vec<Type>),
}
use Claim::{Below, Equal, Holds};

struct Instance {
    head: (usize, Vec<Type>),
    conditions: Vec<Claim>,
}

const UNKNOWNS: usize = 3;

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Var(number) => write!(f, "'v{number}"),
            Base(number) => f.write_str(["Nat", "Int", "Bool"][*number]),
            List(item) => write!(f, "List[{item}]"),
            Pair(first, second) => write!(f, "({first} * {second})"),
        }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Below(sub, sup) => write!(f, "{sub} <: {sup}"),
            Equal(left, right) => write!(f, "{left} = {right}"),
            Holds(name, types) => write!(f, "T{name}({})", joined(types)),
        }
    }
}

fn joined(items: &[impl ToString]) -> String {
    Vec::from_iter(items.iter().map(ToString::to_string)).join(", ")
}

impl Type {
    fn random(rng: &mut Rng, variables: usize, depth: usize) -> Type {
        let part = |rng: &mut Rng| Box::new(Type::random(rng, variables, depth - 1));
        match rng.usize(0..10) {
            0..=1 if depth > 0 => List(part(rng)),
            2 if depth > 0 => Pair(part(rng), part(rng)),
            0..=6 if variables > 0 => Var(rng.usize(0..variables)),
            _ => Base(rng.usize(0..3)),
        }
    }

    fn under(&self, values: &[Option<Type>]) -> Type {
        match self {
            Var(number) => values[*number].clone().unwrap(),
            Base(_) => self.clone(),
            List(item) => List(item.under(values).into()),
            Pair(first, second) => Pair(first.under(values).into(), second.under(values).into()),
        }
    }

    fn has(&self, variable: usize) -> bool {
        self.to_string().contains(&Var(variable).to_string())
    }

    fn is_below(&self, other: &Type) -> bool {
        match (self, other) {
            (List(a), List(b)) => a.is_below(b),
            (Pair(a, b), Pair(c, d)) => a.is_below(c) && b.is_below(d),
            _ => self == other || (self, other) == (&Base(0), &Base(1)),
        }
    }

    fn matches(&self, value: &Type, values: &mut [Option<Type>]) -> bool {
        match (self, value) {
            (Var(number), _) => values[*number].get_or_insert_with(|| value.clone()) == value,
            (List(a), List(b)) => a.matches(b, values),
            (Pair(a, b), Pair(c, d)) => a.matches(c, values) && b.matches(d, values),
            _ => self == value,
        }
    }
}

fn random_goal(rng: &mut Rng, mut argument: impl FnMut(&mut Rng) -> Type) -> (usize, Vec<Type>) {
    let name = rng.usize(0..4);
    (name, (0..1 + name / 3).map(|_| argument(rng)).collect())
}

/// Its conditions are over bases and the variables of its head, so goals never grow.
fn random_instance(rng: &mut Rng) -> Instance {
    let head = random_goal(rng, |rng| match rng.usize(0..8) {
        0 => Var(rng.usize(0..2)),
        1..=3 => Base(rng.usize(0..3)),
        4..=6 => List(Type::random(rng, 2, 0).into()),
        _ => Pair(Type::random(rng, 2, 0).into(), Type::random(rng, 2, 0).into()),
    });
    let own = Vec::from_iter((0..2).filter(|&it| head.1.iter().any(|part| part.has(it))));
    let leaf = |rng: &mut Rng| match rng.choice(&own) {
        Some(&variable) if rng.usize(0..5) > 0 => Var(variable),
        _ => Base(rng.usize(0..3)),
    };
    let count = if own.is_empty() { rng.usize(0..6) / 5 } else { rng.usize(0..3) };
    let conditions = (0..count).map(|_| match rng.usize(0..6) {
        0 => Below(leaf(rng), leaf(rng)),
        _ => {
            let (name, types) = random_goal(rng, leaf);
            Holds(name, types)
        }
    });
    Instance { conditions: conditions.collect(), head }
}

fn random_claim(rng: &mut Rng) -> Claim {
    let side = |rng: &mut Rng| Type::random(rng, UNKNOWNS, 1);
    match rng.usize(0..10) {
        0..=3 => Below(Var(rng.usize(0..UNKNOWNS)), side(rng)),
        4 => Below(side(rng), Var(rng.usize(0..UNKNOWNS))),
        5 => Equal(Var(rng.usize(0..UNKNOWNS)), side(rng)),
        _ => {
            let (name, types) =
                random_goal(
                    rng,
                    |rng| if rng.bool() { side(rng) } else { Var(rng.usize(0..UNKNOWNS)) },
                );
            Holds(name, types)
        }
    }
}

/// `way` has the goals being derived, each with whether its instance names a type.
fn holds(
    instances: &[Instance],
    claim: &Claim,
    values: &[Option<Type>],
    way: &mut Vec<(Claim, bool)>,
) -> bool {
    let (name, types) = match claim {
        Below(sub, sup) => return sub.under(values).is_below(&sup.under(values)),
        Equal(left, right) => return left.under(values) == right.under(values),
        Holds(name, types) => (*name, Vec::from_iter(types.iter().map(|it| it.under(values)))),
    };
    let goal = Holds(name, types.clone());
    if let Some(at) = way.iter().position(|step| step.0 == goal) {
        return way[at..].iter().any(|step| step.1);
    }
    instances.iter().filter(|it| it.head.0 == name).any(|Instance { head, conditions }| {
        let mut own = [None, None];
        if !head.1.iter().zip(&types).all(|(pattern, value)| pattern.matches(value, &mut own)) {
            return false;
        }
        way.push((goal.clone(), head.1.iter().any(|it| !matches!(it, Var(_)))));
        let extended = (name == 1).then(|| Holds(0, types.clone()));
        let all_hold = conditions.iter().chain(&extended).all(|it| holds(instances, it, &own, way));
        way.pop();
        all_hold
    })
}

fn small_types() -> Vec<Type> {
    let bases = || (0..3).map(Base);
    let mut types = Vec::from_iter(bases());
    types.extend(bases().map(|it| List(it.into())));
    types.extend(bases().flat_map(|a| bases().map(move |b| Pair(a.clone().into(), b.into()))));
    types.extend(bases().map(|it| List(List(it.into()).into())));
    types
}

/// Every solution in small types. A claim is tried as soon as its unknowns have values.
fn solutions(instances: &[Instance], claims: &[&Claim]) -> Vec<Vec<Option<Type>>> {
    let (types, mut found) = (small_types(), vec![Vec::new()]);
    for next in 0..UNKNOWNS {
        let last = |claim: &Claim| {
            (0..UNKNOWNS).rfind(|&it| claim.to_string().contains(&format!("'v{it}"))).unwrap_or(0)
        };
        let due = Vec::from_iter(claims.iter().filter(|claim| last(claim) == next));
        let longer = found.iter().flat_map(|values| {
            types.iter().map(move |it| [&values[..], &[Some(it.clone())]].concat())
        });
        found = longer
            .filter(|values| due.iter().all(|it| holds(instances, it, values, &mut Vec::new())))
            .collect();
    }
    found
}

fn problem_of(instances: &[Instance], constraints: Vec<String>) -> Problem {
    let text = |Instance { head, conditions }: &Instance| {
        let head = Holds(head.0, head.1.clone());
        if conditions.is_empty() {
            head.to_string()
        } else {
            format!("{head} if {}", joined(conditions))
        }
    };
    read(
        &json!({
            "order": {"Nat": ["Int"], "Bool": []},
            "constructors": {"List": ["+"]},
            "traits": ["T0('a)", "T1('a) extends T0('a)", "T2('a)", "T3('a, 'b)"],
            "instances": Vec::from_iter(instances.iter().map(text)),
            "constraints": constraints,
        })
        .to_string(),
    )
}

fn random_case(rng: &mut Rng) -> (Vec<Instance>, Vec<Claim>) {
    let instances = (0..rng.usize(8..20)).map(|_| random_instance(rng)).collect();
    (instances, (0..rng.usize(1..6)).map(|_| random_claim(rng)).collect())
}

/// A problem with traits, for the tests of sessions.
pub(super) fn random_problem(rng: &mut Rng) -> Problem {
    let (instances, claims) = random_case(rng);
    problem_of(&instances, claims.iter().map(Claim::to_string).collect())
}

#[test]
fn verdicts_and_cores_agree_with_every_small_assignment() {
    let (mut sat, mut unsat, mut unknown) = (0, 0, 0);
    for mut rng in cases(250) {
        let (instances, claims) = random_case(&mut rng);
        let mut problem = problem_of(&instances, claims.iter().map(Claim::to_string).collect());
        let is_satisfiable = |indices: &[usize]| {
            !solutions(&instances, &Vec::from_iter(indices.iter().map(|&it| &claims[it])))
                .is_empty()
        };
        match hmx::solve(&mut problem)
            .unwrap_or_else(|error| panic!("{error} in {}", crate::dump(&problem)))
        {
            Answer::Sat(_) => sat += 1,
            Answer::Unsat(conflict) if !conflict.minimal => {
                assert!(!is_satisfiable(&conflict.core), "{}", crate::dump(&problem));
                unknown += 1;
            }
            answer @ Answer::Unsat(_) => {
                crate::assert_minimal(&problem, &answer, is_satisfiable);
                unsat += 1;
            }
            Answer::Unknown(why) => {
                assert!(
                    !is_satisfiable(&Vec::from_iter(0..claims.len())),
                    "{why} in {}",
                    crate::dump(&problem)
                );
                eprintln!("{why} in {}", crate::dump(&problem));
                unknown += 1;
            }
        }
    }
    assert!(
        sat > unsat / 3 && unsat > sat / 3 && unknown * 100 <= sat + unsat,
        "{sat}, {unsat}, {unknown}"
    );
}

#[test]
fn a_goal_without_unknowns_holds_just_when_it_has_a_derivation() {
    let types = small_types();
    for mut rng in cases(150) {
        // Blanket instances and goals on bases make most of the cycles.
        let mut instances = Vec::from_iter((0..12).map(|_| random_instance(&mut rng)));
        for _ in 0..4 {
            let conditions =
                (0..rng.usize(1..3)).map(|_| Holds(rng.usize(0..3), vec![Var(0)])).collect();
            instances.push(Instance { head: (rng.usize(0..3), vec![Var(0)]), conditions });
        }
        rng.shuffle(&mut instances);
        let goals =
            (0..12).map(|_| random_goal(&mut rng, |rng| rng.choice(&types[..6]).unwrap().clone()));
        let claims = Vec::from_iter(goals.map(|(name, types)| Holds(name, types)));
        let mut problem = problem_of(&instances, claims.iter().map(Claim::to_string).collect());
        let diagnosis = hmx::solver().keep_going(&mut problem).unwrap();
        let failing =
            (0..claims.len()).filter(|&it| !holds(&instances, &claims[it], &[], &mut Vec::new()));
        assert_eq!(diagnosis.dropped(), Vec::from_iter(failing), "{}", crate::dump(&problem));
        assert!(diagnosis.remainder.is_ok());
    }
}

#[test]
fn an_unknown_takes_the_least_type_that_has_its_instances() {
    for mut rng in cases(100) {
        let mut instances = Vec::new();
        for name in [0, 2, 3, 3, 3, 0, 2, 0, 2] {
            let types = (0..1 + name / 3).map(|_| Base(rng.usize(0..2))).collect();
            instances.push(Instance { head: (name, types), conditions: Vec::new() });
        }
        let unknown = |rng: &mut Rng| Var(rng.usize(0..UNKNOWNS));
        let mut claims = Vec::from_iter((0..UNKNOWNS).map(|it| Below(Base(0), Var(it))));
        claims.extend((0..2).map(|_| Below(unknown(&mut rng), unknown(&mut rng))));
        let goals = Vec::from_iter((0..3).map(|_| random_goal(&mut rng, unknown)));
        claims.extend(
            goals.into_iter().map(|(name, types)| Holds(if name == 1 { 0 } else { name }, types)),
        );
        let all = solutions(&instances, &Vec::from_iter(&claims));
        let is_below = |a: &[Option<Type>], b: &[Option<Type>]| {
            a.iter().flatten().zip(b.iter().flatten()).all(|(a, b)| a.is_below(b))
        };
        let Some(least) = all.iter().find(|one| all.iter().all(|other| is_below(one, other)))
        else {
            continue;
        };
        // Many copies go another way through the solver than one does.
        for copies in [1, 12] {
            let copy = |number| {
                claims.iter().map(move |it| it.to_string().replace("'v", &format!("'c{number}_")))
            };
            let mut problem = problem_of(&instances, (0..copies).flat_map(copy).collect());
            let answer = crate::solve(&mut problem);
            for (at, value) in least.iter().flatten().enumerate() {
                assert_eq!(
                    crate::value(&problem, &answer, &format!("c0_{at}")),
                    value.to_string(),
                    "{}",
                    crate::dump(&problem)
                );
            }
        }
    }
}

#[test]
fn a_large_problem_has_the_verdict_of_its_parts() {
    for mut rng in cases(20) {
        let (instances, mut constraints, mut is_sat) = (random_case(&mut rng).0, Vec::new(), true);
        let may_fail = rng.bool();
        for number in 0..60 {
            let claims = (0..4)
                .map(|_| random_claim(&mut rng).to_string().replace("'v", &format!("'c{number}_")));
            let claims = Vec::from_iter(claims);
            match hmx::solve(&mut problem_of(&instances, claims.clone())).unwrap() {
                Answer::Sat(_) => constraints.extend(claims),
                Answer::Unsat(it)
                    if may_fail
                        && is_sat
                        && it.core.len() > 2
                        && it.cause.reason() == hmx::Reason::Instance =>
                {
                    constraints.extend(claims);
                    is_sat = false;
                }
                _ => {}
            }
        }
        let mut problem = problem_of(&instances, constraints);
        assert_eq!(
            crate::solve(&mut problem).model().is_some(),
            is_sat,
            "{}",
            crate::dump(&problem)
        );
    }
}
