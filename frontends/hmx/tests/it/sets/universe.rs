//! Subtyping against a list of all the values that some small types can tell apart.

use std::collections::BTreeSet;
use std::fmt;

use fastrand::Rng;

use super::{is_below, problem_text};
use crate::{assert_minimal, cases, read, solve};

const CLASSES: usize = 4;

/// A set of classes, as bits.
type Classes = u8;

struct World {
    /// Each class with all above it.
    ancestors: [Classes; CLASSES],
    interfaces: Classes,
    finals: Classes,
}

fn members(classes: Classes) -> impl Iterator<Item = usize> {
    (0..CLASSES).filter(move |class| classes >> class & 1 == 1)
}

impl World {
    fn random(rng: &mut Rng) -> World {
        let mut ancestors = [0; CLASSES];
        for class in 0..CLASSES {
            let parents = (0..class).filter(|_| rng.u8(..3) == 0);
            ancestors[class] = parents.fold(1 << class, |all, parent| all | ancestors[parent]);
        }
        let interfaces = rng.u8(..16) & rng.u8(..16);
        let has_subclass =
            |class: usize| ancestors[class + 1..].iter().any(|it| it >> class & 1 == 1);
        let finals = members(rng.u8(..16) & !interfaces).filter(|&class| !has_subclass(class));
        World { ancestors, interfaces, finals: finals.map(|class| 1 << class).sum() }
    }

    fn theory(&self) -> String {
        let names =
            |classes| format!("{:?}", Vec::from_iter(members(classes).map(|it| format!("C{it}"))));
        let entry =
            |class: usize| format!("\"C{class}\": {}", names(self.ancestors[class] ^ 1 << class));
        let order = Vec::from_iter((0..CLASSES).map(entry)).join(", ");
        let (interfaces, finals) = (names(self.interfaces), names(self.finals));
        format!(
            r#""sets": true, "order": {{{order}}}, "interfaces": {interfaces}, "final": {finals}, "prefix": ["forall 'u", "exists *"]"#
        )
    }

    /// The sets of classes that one object can have.
    fn class_sets(&self) -> impl Iterator<Item = Classes> {
        (0..1 << CLASSES).filter(|&set: &Classes| {
            let ranked = if set & self.finals == 0 { set & !self.interfaces } else { set };
            members(set).all(|class| self.ancestors[class] & !set == 0)
                && (ranked == 0
                    || members(ranked).any(|least| ranked & !self.ancestors[least] == 0))
        })
    }

    /// The values without parts.
    fn leaves(&self) -> Vec<Value<'static>> {
        let shapes = self.class_sets().map(|set| Shape::Object(set, Field::Absent));
        marked(shapes.chain([Shape::Other]))
    }
}

#[derive(Clone, Copy)]
struct Value<'a> {
    shape: Shape<'a>,
    /// Whether it is in `'u`, and in each unknown, as bits.
    marks: u8,
}

#[derive(Clone, Copy)]
enum Shape<'a> {
    Other,
    Object(Classes, Field<'a>),
    Pair(&'a Value<'a>, &'a Value<'a>),
    Tagged(char, &'a Value<'a>),
    /// The arrows that one of its calls breaks, as bits.
    Function(u64),
}

#[derive(Clone, Copy)]
enum Field<'a> {
    Absent,
    Unread,
    Holding(&'a Value<'a>),
}

fn marked<'a>(shapes: impl Iterator<Item = Shape<'a>>) -> Vec<Value<'a>> {
    shapes.flat_map(|shape| [0, 1].map(|marks| Value { shape, marks })).collect()
}

#[derive(Clone)]
enum Type {
    Top,
    Class(usize),
    /// `'u`, and then the unknowns.
    Variable(usize),
    Not(Box<Type>),
    And(Box<[Type; 2]>),
    Or(Box<[Type; 2]>),
    Pair(Box<[Type; 2]>),
    Tagged(char, Box<Type>),
    Record {
        is_optional: bool,
        field: Box<Type>,
    },
    /// Its number, its parameters and its result.
    Arrow(usize, Vec<Type>, Box<Type>),
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Top => write!(f, "Top"),
            Type::Class(class) => write!(f, "C{class}"),
            Type::Variable(at) => write!(f, "'{}", ["u", "a", "b"][*at]),
            Type::Not(inner) => write!(f, "~{inner}"),
            Type::And(both) => write!(f, "({} & {})", both[0], both[1]),
            Type::Or(both) => write!(f, "({} | {})", both[0], both[1]),
            Type::Pair(both) => write!(f, "({} * {})", both[0], both[1]),
            Type::Tagged(tag, payload) => write!(f, "[{tag}: {payload}]"),
            Type::Record { is_optional: true, field } => write!(f, "{{x?: {field}}}"),
            Type::Record { field, .. } => write!(f, "{{x: {field}}}"),
            Type::Arrow(_, parameters, result) => {
                let parameters = Vec::from_iter(parameters.iter().map(Type::to_string));
                write!(f, "(({}) -> {result})", parameters.join(", "))
            }
        }
    }
}

impl Type {
    fn has(&self, value: &Value<'_>) -> bool {
        match (self, value.shape) {
            (Type::Top, _) => true,
            (Type::Variable(at), _) => value.marks >> at & 1 == 1,
            (Type::Not(inner), _) => !inner.has(value),
            (Type::And(both), _) => both.iter().all(|it| it.has(value)),
            (Type::Or(both), _) => both.iter().any(|it| it.has(value)),
            (Type::Class(class), Shape::Object(classes, _)) => classes >> class & 1 == 1,
            (Type::Pair(both), Shape::Pair(left, right)) => both[0].has(left) && both[1].has(right),
            (Type::Tagged(tag, payload), Shape::Tagged(own, it)) => *tag == own && payload.has(it),
            (Type::Record { is_optional, field }, Shape::Object(_, own)) => match own {
                Field::Absent => *is_optional,
                Field::Unread => true,
                Field::Holding(it) => field.has(it),
            },
            (Type::Arrow(number, ..), Shape::Function(broken)) => broken >> number & 1 == 0,
            _ => false,
        }
    }
}

/// Unions, intersections and negations of what `atom` makes.
fn formula(rng: &mut Rng, depth: usize, atom: &mut impl FnMut(&mut Rng) -> Type) -> Type {
    match if depth == 0 { 0 } else { rng.u8(..6) } {
        0 => atom(rng),
        1 => Type::Not(formula(rng, depth - 1, atom).into()),
        2 | 3 => Type::And([(); 2].map(|()| formula(rng, depth - 1, atom)).into()),
        _ => Type::Or([(); 2].map(|()| formula(rng, depth - 1, atom)).into()),
    }
}

fn flat(rng: &mut Rng, depth: usize, variables: usize) -> Type {
    formula(rng, depth, &mut |rng| match rng.usize(..CLASSES + 2 * variables) {
        CLASSES => Type::Top,
        class @ ..CLASSES => Type::Class(class),
        _ => Type::Variable(rng.usize(..variables)),
    })
}

/// An atom whose parts are flat. Those of one goal are mostly of one `kind`, so that they meet.
fn atom(rng: &mut Rng, kind: u8, arrows: &mut Vec<Type>) -> Type {
    let part = |rng: &mut Rng| {
        let depth = rng.usize(..3);
        flat(rng, depth, 1)
    };
    match if rng.u8(..6) == 0 { rng.u8(..6) } else { kind } {
        0 => Type::Pair([part(rng), part(rng)].into()),
        1 => Type::Tagged(rng.char('a'..='b'), part(rng).into()),
        2 => Type::Record { is_optional: rng.bool(), field: part(rng).into() },
        kind @ (3 | 4) => {
            let parameters = (2..kind).map(|_| part(rng)).collect();
            arrows.push(Type::Arrow(arrows.len(), parameters, part(rng).into()));
            arrows[arrows.len() - 1].clone()
        }
        _ => part(rng),
    }
}

/// A function is a set of calls. Each has arguments, and a result or else an error.
fn functions(leaves: &[Value<'_>], arrows: &[Type]) -> BTreeSet<u64> {
    let or_none = || leaves.iter().map(Some).chain([None]);
    let mut lists: Vec<Vec<_>> = leaves.iter().map(|it| vec![Some(it)]).collect();
    lists.extend(or_none().flat_map(|a| or_none().map(move |b| vec![a, b])));
    let those = |test: &dyn Fn(&[Type], &Type) -> bool| -> u64 {
        let bit = |arrow: &Type| match arrow {
            Type::Arrow(number, parameters, result) if test(parameters, result) => 1 << number,
            _ => 0,
        };
        arrows.iter().map(bit).sum()
    };
    let taking = |list: Vec<Option<&Value<'_>>>| {
        those(&|parameters, _| {
            let fits = |(own, it): (&Type, &Option<&Value<'_>>)| it.is_none_or(|it| own.has(it));
            parameters.len() == list.len() && parameters.iter().zip(&list).all(fits)
        })
    };
    let forbidding =
        |it: Option<&Value<'_>>| those(&|_, result| it.is_none_or(|it| !result.has(it)));
    let (taking, forbidding): (BTreeSet<u64>, BTreeSet<u64>) =
        (lists.into_iter().map(taking).collect(), or_none().map(forbidding).collect());
    let mut functions = BTreeSet::from([0]);
    for call in taking.iter().flat_map(|a| forbidding.iter().map(move |b| a & b)) {
        functions.extend(Vec::from_iter(functions.iter().map(|others| others | call)));
    }
    functions
}

#[test]
fn subtyping_is_inclusion() {
    let mut holding = [0; 6];
    for mut rng in cases(6000) {
        let (world, kind, mut arrows) = (World::random(&mut rng), rng.u8(..6), Vec::new());
        let [sub, sup] =
            [(); 2].map(|()| formula(&mut rng, 2, &mut |rng| atom(rng, kind, &mut arrows)));
        let leaves = world.leaves();
        let mut shapes =
            Vec::from_iter(functions(&leaves, &arrows).into_iter().map(Shape::Function));
        for leaf in &leaves {
            shapes.extend([leaf.shape, Shape::Tagged('a', leaf), Shape::Tagged('b', leaf)]);
            shapes.extend(leaves.iter().map(|other| Shape::Pair(leaf, other)));
            shapes.extend(world.class_sets().map(|set| Shape::Object(set, Field::Holding(leaf))));
        }
        shapes.extend(world.class_sets().map(|set| Shape::Object(set, Field::Unread)));
        let values = marked(shapes.into_iter());
        let expected = values.iter().all(|value| !sub.has(value) || sup.has(value));
        let theory = world.theory();
        let found = is_below(&theory, &sub.to_string(), &sup.to_string());
        assert_eq!(found, expected, "{sub} <: {sup} with {theory}");
        let is_trivial =
            !values.iter().any(|it| sub.has(it)) || values.iter().all(|it| sup.has(it));
        holding[usize::from(kind)] += usize::from(expected && !is_trivial);
    }
    assert!(holding.iter().all(|&count| count >= 10), "{holding:?}");
}

/// Where no unknown is under a constructor, each value can be put in or out of each by itself.
#[test]
fn flat_problems_have_a_model_just_if_each_value_has_a_place() {
    for mut rng in cases(3000) {
        let world = World::random(&mut rng);
        let goals: Vec<[Type; 2]> =
            (0..rng.usize(1..5)).map(|_| [(); 2].map(|()| flat(&mut rng, 2, 3))).collect();
        let satisfiable = |indices: &[usize]| {
            world.leaves().iter().all(|leaf| {
                let placed = [0, 2, 4, 6].map(|marks| Value { marks: marks | leaf.marks, ..*leaf });
                let fits = |it: &Value<'_>| {
                    indices.iter().all(|&at| !goals[at][0].has(it) || goals[at][1].has(it))
                };
                placed.iter().any(fits)
            })
        };
        let constraints = Vec::from_iter(goals.iter().map(|[sub, sup]| format!("{sub} <: {sup}")));
        let text = problem_text(&world.theory(), &constraints);
        let mut problem = read(&text);
        let answer = solve(&mut problem);
        assert_eq!(
            answer.model().is_some(),
            satisfiable(&Vec::from_iter(0..goals.len())),
            "{text}"
        );
        if answer.model().is_none() {
            assert_minimal(&problem, &answer, satisfiable);
        }
    }
}
