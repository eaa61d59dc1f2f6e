//! Random problems with `Bot`, variants, recursion, meets and joins, and generic classes.

use std::fmt;

use fastrand::Rng;

pub(super) const BASES: usize = 4;
pub(super) const CLASSES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Base(usize),
    Top,
    Bot,
    /// With this many parameters.
    Function(usize),
    Pair,
    /// A constructor of one argument.
    Class(usize),
    /// The labels `x` and `y`, as bits.
    Record(u8),
    Variant(u8),
    Join,
    Meet,
    Universal(usize),
}

impl Head {
    pub(super) fn arity(self) -> usize {
        match self {
            Head::Base(_) | Head::Top | Head::Bot | Head::Universal(_) => 0,
            Head::Function(parameters) => parameters + 1,
            Head::Pair | Head::Join | Head::Meet => 2,
            Head::Class(_) => 1,
            Head::Record(labels) | Head::Variant(labels) => labels.count_ones() as usize,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Type {
    Var(usize),
    Node(Head, Vec<Type>),
    /// `rec 't. body`, which never nests.
    Rec(Box<Type>),
    /// The variable of a `rec`, or the parameter of an `inherits` rule.
    This,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (head, parts) = match self {
            Type::Var(var) => return write!(f, "'v{var}"),
            Type::Rec(body) => return write!(f, "(rec 't. {body})"),
            Type::This => return write!(f, "'t"),
            Type::Node(head, parts) => (*head, Vec::from_iter(parts.iter().map(Type::to_string))),
        };
        let labelled = |labels: u8| {
            let names = ["x", "y"].into_iter().skip(usize::from(labels == 2));
            Vec::from_iter(names.zip(&parts).map(|(name, part)| format!("{name}: {part}")))
                .join(", ")
        };
        match head {
            Head::Base(base) => write!(f, "B{base}"),
            Head::Top | Head::Bot => write!(f, "{head:?}"),
            Head::Function(count) => {
                write!(f, "(({}) -> {})", parts[..count].join(", "), parts[count])
            }
            Head::Pair => write!(f, "({})", parts.join(" * ")),
            Head::Join => write!(f, "({})", parts.join(" | ")),
            Head::Meet => write!(f, "({})", parts.join(" & ")),
            Head::Class(class) => write!(f, "C{class}[{}]", parts[0]),
            Head::Record(labels) => write!(f, "{{{}}}", labelled(labels)),
            Head::Variant(tags) => write!(f, "[{}]", labelled(tags)),
            Head::Universal(var) => write!(f, "'v{var}"),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Quantifier {
    Exists,
    Forall(Option<Type>),
}

#[derive(Clone, Debug)]
pub(super) struct Sample {
    pub(super) top: bool,
    pub(super) bot: bool,
    pub(super) recursive: bool,
    pub(super) greatest: bool,
    pub(super) arrow: char,
    pub(super) variances: [char; CLASSES],
    /// (subtype, direct supertype)
    pub(super) order: &'static [(usize, usize)],
    pub(super) inherits: Vec<(Head, Type)>,
    /// The heads that random types are made of. Few, so that they often meet.
    pub(super) heads: Vec<Head>,
    pub(super) prefix: Vec<Quantifier>,
    /// (subtype, supertype)
    pub(super) goals: Vec<(Type, Type)>,
}

impl Sample {
    pub(super) fn random(rng: &mut Rng, with_classes: bool) -> Sample {
        let mut sample = Sample::theory(rng, with_classes);
        let mixed = rng.u8(0..3) == 0;
        for at in 0..rng.usize(1..=4) {
            let is_universal = mixed && rng.u8(0..3) == 0;
            let bound = match sample.random_type(rng, 2, at + usize::from(with_classes), false) {
                Type::Var(var) if var == at || sample.is_unknown(var) => None,
                bound if bound.to_string().contains(['|', '&']) => None,
                bound => Some(bound).filter(|_| rng.u8(0..4) > 0),
            };
            sample.prefix.push(if is_universal {
                Quantifier::Forall(bound)
            } else {
                Quantifier::Exists
            });
        }
        sample.goals = (0..rng.usize(1..=6)).map(|_| sample.random_goal(rng)).collect();
        sample
    }

    fn theory(rng: &mut Rng, with_classes: bool) -> Sample {
        let orders: [&[_]; 4] = [
            &[(0, 1)],
            &[(0, 1), (1, 2), (2, 3)],
            &[(0, 1), (0, 2), (1, 3), (2, 3)],
            &[(0, 2), (0, 3), (1, 2), (1, 3)],
        ];
        let families: [&[Head]; 8] = [
            &[Head::Function(1)],
            &[Head::Function(2), Head::Function(2), Head::Function(0)],
            &[Head::Class(0)],
            &[Head::Pair],
            &[Head::Record(1), Head::Record(2), Head::Record(3)],
            &[Head::Variant(1), Head::Variant(2), Head::Variant(3)],
            &[Head::Record(1), Head::Variant(1)],
            &[Head::Join, Head::Meet],
        ];
        let count = rng.usize(1..=2) - usize::from(with_classes);
        let mut heads = Vec::from_iter((0..count).flat_map(|_| families[rng.usize(0..8)]).copied());
        let mut sample = Sample {
            top: rng.bool(),
            bot: rng.bool(),
            recursive: rng.u8(0..if with_classes { 5 } else { 2 }) == 0,
            greatest: rng.u8(0..4) == 0,
            arrow: rng.choice(['-', '-', '=']).unwrap(),
            variances: [0; CLASSES].map(|_| rng.choice(['+', '+', '-', '=', '=']).unwrap()),
            order: orders[rng.usize(0..4)],
            inherits: Vec::new(),
            heads: Vec::new(),
            prefix: Vec::new(),
            goals: Vec::new(),
        };
        if with_classes {
            heads.extend((0..CLASSES).map(Head::Class));
            sample.inherits = (0..rng.usize(1..=4)).map(|_| random_rule(rng)).collect();
        }
        sample.heads = heads;
        sample
    }

    pub(super) fn random_goal(&self, rng: &mut Rng) -> (Type, Type) {
        let (variables, depth) = (self.prefix.len(), rng.u8(0..3));
        let first = match rng.u8(0..8) {
            0 => self.random_type(rng, 2, variables, false),
            _ => Type::Var(rng.usize(0..variables)),
        };
        let second = self.random_type(rng, depth, variables, false);
        if rng.bool() { (first, second) } else { (second, first) }
    }

    pub(super) fn is_unknown(&self, var: usize) -> bool {
        matches!(self.prefix.get(var), Some(Quantifier::Exists))
    }

    fn random_type(&self, rng: &mut Rng, depth: u8, variables: usize, in_rec: bool) -> Type {
        let head = match rng.u8(0..16) {
            0..12 if depth > 0 => self.heads[rng.usize(0..self.heads.len())],
            _ if in_rec && rng.bool() => return Type::This,
            _ if variables > 0 && rng.u8(0..4) > 0 => return Type::Var(rng.usize(0..variables)),
            _ if self.top && rng.u8(0..8) == 0 => Head::Top,
            _ if self.bot && rng.u8(0..8) == 0 => Head::Bot,
            _ if rng.u8(0..8) == 0 => rng.choice([Head::Record(0), Head::Variant(0)]).unwrap(),
            _ => Head::Base(rng.usize(0..BASES)),
        };
        let is_operation = matches!(head, Head::Join | Head::Meet);
        let binds =
            self.recursive && !in_rec && !is_operation && head.arity() > 0 && rng.u8(0..6) == 0;
        let depth = if is_operation { 0 } else { depth.saturating_sub(1) };
        let inside = (in_rec || binds) && !is_operation;
        let parts = (0..head.arity()).map(|_| self.random_type(rng, depth, variables, inside));
        let node = Type::Node(head, parts.collect());
        if binds { Type::Rec(Box::new(node)) } else { node }
    }

    pub(super) fn json(&self) -> String {
        let above = |base: usize| {
            let pairs = self.order.iter().filter(|pair| pair.0 == base);
            format!("\"B{base}\": {:?}", Vec::from_iter(pairs.map(|pair| format!("B{}", pair.1))))
        };
        let entry = |(var, quantifier): (usize, &Quantifier)| match quantifier {
            Quantifier::Exists => format!("exists 'v{var}"),
            Quantifier::Forall(None) => format!("forall 'v{var}"),
            Quantifier::Forall(Some(bound)) => format!("forall 'v{var} <: {bound}"),
        };
        let rule = |(head, parent): &(Head, Type)| {
            format!("{} <: {parent}", Type::Node(*head, vec![Type::This; head.arity()]))
        };
        let constructor = |class: usize| format!("\"C{class}\": [\"{}\"]", self.variances[class]);
        let inherits = match self.inherits.is_empty() {
            true => String::new(),
            false => {
                format!("\"inherits\": {:?}, ", Vec::from_iter(self.inherits.iter().map(rule)))
            }
        };
        format!(
            r#"{{"backend": "finite", "top": {}, "bot": {}, "recursive": {}, "prefer": "{}", "arrow": "{}", "constructors": {{{}}}, "order": {{{}}}, {inherits}"prefix": {:?}, "constraints": {:?}}}"#,
            self.top,
            self.bot,
            self.recursive,
            if self.greatest { "greatest" } else { "least" },
            if self.arrow == '=' { "invariant" } else { "contravariant" },
            Vec::from_iter((0..CLASSES).map(constructor)).join(", "),
            Vec::from_iter((0..BASES).map(above)).join(", "),
            Vec::from_iter(self.prefix.iter().enumerate().map(entry)),
            Vec::from_iter(self.goals.iter().map(|(sub, sup)| format!("{sub} <: {sup}"))),
        )
    }
}

/// A rule that may well be refused.
fn random_rule(rng: &mut Rng) -> (Head, Type) {
    let base = |rng: &mut Rng| Type::Node(Head::Base(rng.usize(0..BASES)), Vec::new());
    let class = |rng: &mut Rng, from: usize, argument| {
        Type::Node(Head::Class(rng.usize(from..CLASSES)), vec![argument])
    };
    let child = rng.usize(0..CLASSES - 1);
    match rng.u8(0..8) {
        0 => (Head::Class(rng.usize(0..CLASSES)), base(rng)),
        1 | 2 => {
            let argument = base(rng);
            (Head::Base(rng.usize(0..BASES)), class(rng, 0, argument))
        }
        3 => {
            let argument = class(rng, 0, Type::This);
            (Head::Class(child), class(rng, child + 1, argument))
        }
        _ => (Head::Class(child), class(rng, child + 1, Type::This)),
    }
}
