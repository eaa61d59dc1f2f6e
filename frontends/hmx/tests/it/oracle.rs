//! Random structured problems, and an exhaustive search for their models.
//!
//! The search tries every head for each unknown part that a constraint asks about, down to a
//! fixed depth. It knows only the definition of subtyping.

use std::fmt;
use std::rc::Rc;

use fastrand::Rng;
use hmx::Problem;

const DEEPEST: u8 = 4;
const MOST_STEPS: usize = 60_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Head {
    Base(usize),
    Top,
    Arrow,
    Pair,
    Cell,
    /// The labels `x` and `y`, as bits.
    Record(u8),
}

#[derive(Clone, Debug)]
pub(crate) enum Type {
    Var(usize),
    Node(Head, Rc<[Type]>),
}

impl Head {
    fn arity(self) -> usize {
        match self {
            Head::Base(_) | Head::Top => 0,
            Head::Arrow | Head::Pair => 2,
            Head::Cell => 1,
            Head::Record(labels) => labels.count_ones() as usize,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Var(var) => write!(f, "'v{var}"),
            Type::Node(Head::Base(base), _) => write!(f, "B{base}"),
            Type::Node(Head::Top, _) => write!(f, "Top"),
            Type::Node(Head::Arrow, parts) => write!(f, "({} -> {})", parts[0], parts[1]),
            Type::Node(Head::Pair, parts) => write!(f, "({} * {})", parts[0], parts[1]),
            Type::Node(Head::Cell, parts) => write!(f, "Cell[{}]", parts[0]),
            Type::Node(Head::Record(labels), parts) => {
                let names = ["x", "y"].into_iter().skip(usize::from(*labels == 2));
                write!(
                    f,
                    "{{{}}}",
                    names
                        .zip(parts.iter())
                        .map(|(name, part)| format!("{name}: {part}"))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Quantifier {
    Exists,
    Forall(Option<Type>),
}

/// (left, right, whether they must be equal)
pub(crate) type Goal = (Type, Type, bool);

#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) top: bool,
    pub(crate) arrow: char,
    pub(crate) cell: char,
    bases: usize,
    /// The whole strict order.
    order: &'static [(usize, usize)],
    /// The heads that random types are made of. Few, so that they often meet.
    heads: Vec<Head>,
    pub(crate) prefix: Vec<Quantifier>,
    pub(crate) goals: Vec<Goal>,
}

impl Sample {
    pub(crate) fn without_variables(rng: &mut Rng) -> Sample {
        let orders: [(usize, &[_]); 4] =
            [(1, &[]), (2, &[]), (2, &[(0, 1)]), (4, &[(0, 2), (0, 3), (1, 2), (1, 3)])];
        let (bases, order) = orders[rng.usize(0..4)];
        let families: [&[Head]; 5] = [
            &[Head::Arrow],
            &[Head::Cell],
            &[Head::Pair],
            &[Head::Record(1)],
            &[Head::Record(1), Head::Record(2), Head::Record(3)],
        ];
        let heads =
            (0..rng.usize(1..=2)).flat_map(|_| families[rng.usize(0..5)]).copied().collect();
        let (arrow, cell) =
            (rng.choice(['-', '-', '=']).unwrap(), rng.choice(['+', '-', '=']).unwrap());
        Sample {
            top: rng.bool(),
            arrow,
            cell,
            bases,
            order,
            heads,
            prefix: Vec::new(),
            goals: Vec::new(),
        }
    }

    pub(crate) fn random(rng: &mut Rng) -> Sample {
        let (mut sample, mixed) = (Sample::without_variables(rng), rng.bool());
        for at in 0..rng.usize(1..=5) {
            let bound = Some(sample.random_type(rng, 2, at))
                .filter(|bound| !matches!(bound, Type::Var(var) if sample.is_unknown(*var)));
            sample.prefix.push(if mixed && rng.u8(0..3) == 0 {
                Quantifier::Forall(bound.filter(|_| rng.u8(0..4) > 0))
            } else {
                Quantifier::Exists
            });
        }
        sample.goals = (0..rng.usize(1..=5)).map(|_| sample.random_goal(rng)).collect();
        sample
    }

    pub(crate) fn random_goal(&self, rng: &mut Rng) -> Goal {
        let (variable, depth) = (Type::Var(rng.usize(0..self.prefix.len())), rng.u8(0..4));
        let first =
            if rng.u8(0..8) == 0 { self.random_type(rng, 2, self.prefix.len()) } else { variable };
        let second = self.random_type(rng, depth, self.prefix.len());
        if rng.bool() { (first, second, rng.u8(0..10) == 0) } else { (second, first, false) }
    }

    pub(crate) fn is_unknown(&self, var: usize) -> bool {
        matches!(self.prefix.get(var), None | Some(Quantifier::Exists))
    }

    pub(crate) fn random_type(&self, rng: &mut Rng, depth: u8, variables: usize) -> Type {
        let head = match rng.u8(0..16) {
            0..11 if depth > 0 => self.heads[rng.usize(0..self.heads.len())],
            _ if variables > 0 && rng.u8(0..4) > 0 => return Type::Var(rng.usize(0..variables)),
            _ if self.top && rng.u8(0..8) == 0 => Head::Top,
            _ if rng.u8(0..6) == 0 => Head::Record(0),
            _ => Head::Base(rng.usize(0..self.bases)),
        };
        Type::Node(
            head,
            (0..head.arity()).map(|_| self.random_type(rng, depth - 1, variables)).collect(),
        )
    }

    pub(crate) fn problem(&self) -> Problem {
        let above = |base: usize| {
            self.order
                .iter()
                .filter(|pair| pair.0 == base)
                .map(|pair| format!("B{}", pair.1))
                .collect::<Vec<_>>()
        };
        let order: Vec<String> =
            (0..self.bases).map(|base| format!("\"B{base}\": {:?}", above(base))).collect();
        let entry = |(var, quantifier): (usize, &Quantifier)| match quantifier {
            Quantifier::Exists => format!("exists 'v{var}"),
            Quantifier::Forall(None) => format!("forall 'v{var}"),
            Quantifier::Forall(Some(bound)) => format!("forall 'v{var} <: {bound}"),
        };
        crate::read(&format!(
            r#"{{"top": {}, "arrow": "{}", "constructors": {{"Cell": ["{}"]}}, "order": {{{}}}, "prefix": {:?}, "constraints": {:?}}}"#,
            self.top,
            if self.arrow == '=' { "invariant" } else { "contravariant" },
            self.cell,
            order.join(", "),
            self.prefix.iter().enumerate().map(entry).collect::<Vec<_>>(),
            self.goals.iter().map(written).collect::<Vec<_>>(),
        ))
    }

    /// Whether these goals have a model of small types; `None` if the search is too long.
    pub(crate) fn has_model(&self, goals: Vec<Goal>) -> Option<bool> {
        let holes =
            (0..self.prefix.len()).map(|scope| Hole { value: None, scope, depth: 0 }).collect();
        let mut search = Search { sample: self, holes, steps: 0 };
        let found = search.run(goals);
        (found || search.steps < MOST_STEPS).then_some(found)
    }
}

pub(crate) fn written((left, right, equal): &Goal) -> String {
    format!("{left} {} {right}", if *equal { "=" } else { "<:" })
}

struct Hole {
    value: Option<Type>,
    /// It may mention the universal variables before this one.
    scope: usize,
    depth: u8,
}

struct Search<'a> {
    sample: &'a Sample,
    holes: Vec<Hole>,
    steps: usize,
}

impl Search<'_> {
    fn run(&mut self, goals: Vec<Goal>) -> bool {
        self.steps += 1;
        let Some(waiting) = self.simplify(goals).filter(|_| self.steps < MOST_STEPS) else {
            return false;
        };
        let open = |side: &Type| match *side {
            Type::Var(var) if self.sample.is_unknown(var) => Some(var),
            _ => None,
        };
        // Goals between two open parts all hold if every such part is `{}`.
        let asked = waiting.iter().filter_map(|(left, right, _)| open(left).xor(open(right)));
        let Some(hole) = asked.min_by_key(|&hole| self.holes[hole].depth) else { return true };
        let (Hole { scope, depth, .. }, known) = (&self.holes[hole], self.holes.len());
        let (scope, depth) = (*scope, *depth);
        let compound = [
            Head::Arrow,
            Head::Pair,
            Head::Cell,
            Head::Record(1),
            Head::Record(2),
            Head::Record(3),
        ];
        let heads = (0..self.sample.bases)
            .map(Head::Base)
            .chain([Head::Record(0)])
            .chain(self.sample.top.then_some(Head::Top));
        let nodes = heads.chain(compound.into_iter().filter(|_| depth < DEEPEST));
        let nodes = nodes
            .map(|head| Type::Node(head, (known..known + head.arity()).map(Type::Var).collect()));
        let values: Vec<Type> = (0..scope)
            .filter(|&var| !self.sample.is_unknown(var))
            .map(Type::Var)
            .chain(nodes)
            .collect();
        self.holes.extend([0; 2].map(|_| Hole { value: None, scope, depth: depth + 1 }));
        let found = values.into_iter().any(|value| {
            self.holes[hole].value = Some(value);
            self.run(waiting.clone())
        });
        self.holes[hole].value = None;
        self.holes.truncate(known);
        found
    }

    /// The goals that wait for an open part; `None` if one fails.
    fn simplify(&self, mut goals: Vec<Goal>) -> Option<Vec<Goal>> {
        let mut waiting = Vec::new();
        while let Some((left, right, equal)) = goals.pop() {
            let [left, right] = [left, right].map(|side| match side {
                Type::Var(var) => self.holes[var].value.clone().unwrap_or(side),
                node => node,
            });
            match (&left, &right) {
                (Type::Var(a), Type::Var(b)) if a == b => {}
                (_, Type::Node(Head::Top, _)) if !equal => {}
                (Type::Var(var), _) | (_, Type::Var(var)) if self.sample.is_unknown(*var) => {
                    waiting.push((left, right, equal))
                }
                (Type::Var(var), _) => match &self.sample.prefix[*var] {
                    Quantifier::Forall(Some(bound)) if !equal => {
                        goals.push((bound.clone(), right, false))
                    }
                    _ => return None,
                },
                (Type::Node(Head::Base(a), _), Type::Node(Head::Base(b), _))
                    if !equal && self.sample.order.contains(&(*a, *b)) => {}
                (
                    Type::Node(Head::Record(3), low),
                    Type::Node(Head::Record(label @ (1 | 2)), high),
                ) if !equal => {
                    goals.push((low[usize::from(label - 1)].clone(), high[0].clone(), false));
                }
                (Type::Node(Head::Record(_), _), Type::Node(Head::Record(0), _)) if !equal => {}
                (Type::Node(head, low), Type::Node(other, high)) if head == other => {
                    for (at, (low, high)) in
                        low.iter().cloned().zip(high.iter().cloned()).enumerate()
                    {
                        let variance = match (head, at) {
                            (Head::Arrow, 0) => self.sample.arrow,
                            (Head::Cell, _) => self.sample.cell,
                            _ => '+',
                        };
                        goals.push(if variance == '-' {
                            (high, low, equal)
                        } else {
                            (low, high, equal || variance == '=')
                        });
                    }
                }
                _ => return None,
            }
        }
        Some(waiting)
    }
}
