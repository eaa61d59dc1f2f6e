//! Random ML programs, and two typers for them that have no schemes: each `let` is typed again
//! at every use.

use std::fmt;

use fastrand::Rng;
use hmx::{Constraint, Problem, Term, Theory};

/// (bound of `'a`, type)
const ANNOTATIONS: [(&str, &str); 5] = [
    ("", "'a -> 'a"),
    ("{x: Int}", "'a -> 'a"),
    ("{x: Int}", "'a -> Int"),
    ("Int", "'a -> Int"),
    ("", "'a -> {y: 'a}"),
];

pub(crate) const CLASSES: &str =
    "type Seq[+'a]  type Cmp[-'a]  type Cell[='a] <: Seq['a]  base Int <: Cmp[Int]";

/// The same theory as [`CLASSES`], as keys of a problem.
pub(crate) const CLASS_KEYS: &str = r#""order": {"Int": [], "Bool": []},
    "constructors": {"Seq": ["+"], "Cmp": ["-"], "Cell": ["="]},
    "inherits": ["Cell['a] <: Seq['a]", "Int <: Cmp[Int]"]"#;

/// (name, type)
pub(crate) const METHODS: [(&str, &str); 4] = [
    ("cell", "'a -> Cell['a]"),
    ("seq", "'a -> Seq['a]"),
    ("first", "Seq['a] -> 'a"),
    ("less", "Cmp['a] -> 'a -> Bool"),
];

/// Names are numbered by how many bindings enclose them.
#[derive(Clone, Debug)]
pub(crate) enum Expr {
    /// (text, type)
    Constant(&'static str, &'static str),
    Name(usize),
    Fun(usize, Box<Expr>),
    Call(Box<[Expr; 2]>),
    If(Box<[Expr; 2]>),
    Pair(Box<[Expr; 2]>),
    Record(Vec<(char, Expr)>),
    Select(Box<Expr>, char),
    Let(Box<Definition>, Box<Expr>),
    Tagged(char, Box<Expr>),
    /// Each case binds the same name.
    Cases(usize, Vec<(char, Expr)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) name: usize,
    recursive: bool,
    annotation: Option<(&'static str, &'static str)>,
    value: Expr,
}

pub(crate) struct Generator<'a> {
    pub(crate) rng: &'a mut Rng,
    /// Leaves out records and annotations, which plain Hindley-Milner lacks.
    pub(crate) plain: bool,
    /// Whether an annotation may bound a variable by a base type.
    pub(crate) base_bounds: bool,
    pub(crate) variants: bool,
    /// Whether to use what [`CLASSES`] and [`METHODS`] declare.
    pub(crate) classes: bool,
}

impl Generator<'_> {
    pub(crate) fn definition(&mut self, names: usize, depth: u8) -> Definition {
        let annotation = self.rng.choice(ANNOTATIONS).filter(|(bound, _)| {
            !self.plain && self.rng.u8(0..5) == 0 && (self.base_bounds || *bound != "Int")
        });
        let annotation = match annotation {
            Some((_, ty)) if self.classes && self.rng.bool() => Some(("Cmp['a]", ty)),
            other => other,
        };
        let recursive = self.rng.u8(0..6) == 0;
        let inside = names + usize::from(recursive);
        let value = match annotation {
            // The parameter fits the annotation; what matters is where else it flows.
            Some((_, ty)) => {
                let fitting = [
                    Expr::Name(inside),
                    Expr::Constant("1", "Int"),
                    Expr::Record(vec![('y', Expr::Name(inside))]),
                ];
                let fitting = fitting[["'a -> 'a", "'a -> Int", "'a -> {y: 'a}"]
                    .iter()
                    .position(|&other| other == ty)
                    .unwrap()]
                .clone();
                let other = Expr::If(
                    [Expr::Name(self.rng.usize(0..=inside)), self.expr(inside + 1, depth.min(2))]
                        .into(),
                );
                let body = Expr::Call(
                    [Expr::Constant("fst", "'a * 'b -> 'a"), Expr::Pair([fitting, other].into())]
                        .into(),
                );
                Expr::Fun(inside, body.into())
            }
            None if self.rng.u8(0..4) > 0 => Expr::Fun(inside, self.expr(inside + 1, depth).into()),
            None => self.expr(inside, depth),
        };
        Definition { name: names, recursive, annotation, value }
    }

    fn variant(&mut self, names: usize, depth: u8) -> Expr {
        if self.rng.bool() {
            return Expr::Tagged(self.rng.char('a'..='b'), self.expr(names, depth).into());
        }
        let tags = self.rng.choice(["a", "b", "ab", "ab"]).unwrap().chars();
        let cases =
            Expr::Cases(names, tags.map(|tag| (tag, self.expr(names + 1, depth))).collect());
        if self.rng.bool() { cases } else { Expr::Call([cases, self.expr(names, depth)].into()) }
    }

    fn expr(&mut self, names: usize, depth: u8) -> Expr {
        let two = |this: &mut Self| Box::new([0; 2].map(|_| this.expr(names, depth - 1)));
        let name = |this: &mut Self| {
            Expr::Name(names - 1 - this.rng.usize(0..names).min(this.rng.usize(0..names)))
        };
        if self.classes && depth > 0 && self.rng.u8(0..4) == 0 {
            let (text, ty) = self.rng.choice(METHODS).unwrap();
            return Expr::Call([Expr::Constant(text, ty), self.expr(names, depth - 1)].into());
        }
        if self.variants && depth > 0 && self.rng.u8(0..4) == 0 {
            return self.variant(names, depth - 1);
        }
        match self.rng.u8(0..if depth == 0 { 5 } else { 20 }) {
            0..4 if names > 0 => name(self),
            0..5 => {
                let (text, ty) = self
                    .rng
                    .choice([
                        ("1", "Int"),
                        ("1", "Int"),
                        ("true", "Bool"),
                        ("succ", "Int -> Int"),
                        ("snd", "'a * 'b -> 'b"),
                    ])
                    .unwrap();
                Expr::Constant(text, ty)
            }
            5..8 if names > 0 => Expr::Call([name(self), self.expr(names, depth - 1)].into()),
            8 => Expr::Call(
                [
                    Expr::Fun(names, self.expr(names + 1, depth - 1).into()),
                    self.expr(names, depth - 1),
                ]
                .into(),
            ),
            9 | 10 => Expr::If(two(self)),
            11 => Expr::Pair(two(self)),
            12 | 13 if !self.plain => Expr::Record(
                ['x', 'y'].into_iter().zip(*two(self)).skip(self.rng.usize(0..2)).collect(),
            ),
            14 | 15 if !self.plain && names > 0 => {
                Expr::Select(name(self).into(), self.rng.char('x'..='y'))
            }
            16 | 17 => Expr::Let(
                self.definition(names, depth - 1).into(),
                self.expr(names + 1, depth - 1).into(),
            ),
            _ => Expr::Fun(names, self.expr(names + 1, depth - 1).into()),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Constant(text, _) => write!(f, "{text}"),
            Expr::Name(name) => write!(f, "v{name}"),
            Expr::Fun(name, body) => write!(f, "(fun v{name} -> {body})"),
            Expr::Call(parts) => write!(f, "({} {})", parts[0], parts[1]),
            Expr::If(parts) => write!(f, "(if true then {} else {})", parts[0], parts[1]),
            Expr::Pair(parts) => write!(f, "({}, {})", parts[0], parts[1]),
            Expr::Record(fields) => write!(
                f,
                "{{{}}}",
                fields
                    .iter()
                    .map(|(label, value)| format!("{label} = {value}"))
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
            Expr::Select(record, label) => write!(f, "{record}.{label}"),
            Expr::Tagged(tag, payload) => write!(f, "(#{tag} {payload})"),
            Expr::Cases(name, cases) => {
                let cases = cases.iter().map(|(tag, body)| format!("#{tag} v{name} -> {body}"));
                write!(f, "(fun {})", Vec::from_iter(cases).join(" | "))
            }
            Expr::Let(definition, body) => write!(f, "({definition} in {body})"),
        }
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = |(bound, ty): (&str, &str)| {
            format!(" : forall 'a{}{bound}. {ty}", if bound.is_empty() { "" } else { " <: " })
        };
        write!(
            f,
            "let {}v{}{} = {}",
            if self.recursive { "rec " } else { "" },
            self.name,
            self.annotation.map_or(String::new(), scheme),
            self.value
        )
    }
}

#[derive(Clone)]
enum Meaning<'a> {
    Type(Term),
    Let(&'a Definition),
}

/// Collects the constraints of a whole program in one problem.
pub(crate) struct Typer {
    problem: Problem,
    /// Relates types by equality, which is Hindley-Milner.
    equality: bool,
}

impl Typer {
    pub(crate) fn accepts(
        program: &[Definition],
        top: bool,
        invariant_arrow: bool,
        equality: bool,
    ) -> bool {
        let theory = Theory::builder()
            .base("Int")
            .base("Bool")
            .top(top)
            .invariant_arrow(invariant_arrow)
            .build()
            .unwrap();
        Typer::verdict(program, theory, equality).unwrap()
    }

    /// Whether the program is well typed, if the solver can tell.
    pub(crate) fn verdict(program: &[Definition], theory: Theory, equality: bool) -> Option<bool> {
        let (mut typer, mut names) =
            (Typer { problem: Problem::new(theory), equality }, Vec::new());
        for definition in program {
            typer.definition(definition, &names);
            names.push(Meaning::Let(definition));
        }
        let answer = hmx::solver().solve(&mut typer.problem).unwrap();
        answer.model().map(|_| true).or(answer.conflict().map(|_| false))
    }

    fn relate(&mut self, sub: Term, sup: Term) {
        self.problem.add(if self.equality {
            Constraint::equal(sub, sup)
        } else {
            Constraint::subtype(sub, sup)
        });
    }

    /// A type with `a` for `'a`, and a new unknown for `'b`.
    fn written(&mut self, text: &str, a: Term) -> Term {
        let (term, b, mut values) = (
            hmx::syntax::term(&mut self.problem, text).unwrap(),
            self.problem.var(),
            hmx::Substitution::default(),
        );
        [("a", a), ("b", b)]
            .into_iter()
            .filter_map(|(name, value)| Some((self.problem.find_var(name)?, value)))
            .for_each(|(var, value)| values.insert(var, value));
        values.apply(&mut self.problem, term)
    }

    fn definition<'a>(&mut self, definition: &'a Definition, names: &[Meaning<'a>]) -> Term {
        let (required, itself) = match definition.annotation {
            Some((bound, ty)) => {
                let universal = self.problem.forall(None);
                if !bound.is_empty() {
                    let bound = self.written(bound, universal);
                    self.problem.bound_by(universal, bound).unwrap();
                }
                (self.written(ty, universal), Meaning::Let(definition))
            }
            None => {
                let required = self.problem.var();
                (required, Meaning::Type(required))
            }
        };
        let found = self.expr(
            &definition.value,
            &[names, &[itself][..usize::from(definition.recursive)]].concat(),
        );
        self.relate(found, required);
        required
    }

    fn expr<'a>(&mut self, expr: &'a Expr, names: &[Meaning<'a>]) -> Term {
        let result = self.problem.var();
        match expr {
            Expr::Constant(_, ty) => return self.written(ty, result),
            Expr::Name(name) => match names[*name] {
                Meaning::Type(ty) => return ty,
                Meaning::Let(Definition { annotation: Some((bound, ty)), .. }) => {
                    let bound = (!bound.is_empty()).then(|| self.written(bound, result));
                    bound.into_iter().for_each(|bound| self.relate(result, bound));
                    return self.written(ty, result);
                }
                Meaning::Let(definition) => return self.definition(definition, &names[..*name]),
            },
            Expr::Fun(_, body) => {
                let body = self.expr(body, &[names, &[Meaning::Type(result)]].concat());
                return self.problem.function(result, body);
            }
            Expr::Call(parts) => {
                let ([callee, argument], parameter) =
                    (parts.each_ref().map(|part| self.expr(part, names)), self.problem.var());
                let wanted = self.problem.function(parameter, result);
                self.relate(callee, wanted);
                self.relate(argument, parameter);
            }
            Expr::If(parts) => parts
                .each_ref()
                .map(|part| self.expr(part, names))
                .into_iter()
                .for_each(|branch| self.relate(branch, result)),
            Expr::Pair(parts) => {
                let items = parts.each_ref().map(|part| self.expr(part, names));
                return self.problem.tuple(&items);
            }
            Expr::Record(fields) => {
                let fields: Vec<_> = fields
                    .iter()
                    .map(|(label, value)| {
                        (self.problem.label(&label.to_string()), self.expr(value, names))
                    })
                    .collect();
                return self.problem.record(&fields).unwrap();
            }
            Expr::Select(record, label) => {
                let (record, wanted) =
                    (self.expr(record, names), self.written(&format!("{{{label}: 'a}}"), result));
                self.relate(record, wanted);
            }
            Expr::Tagged(tag, payload) => {
                let payload = self.expr(payload, names);
                return self.written(&format!("[{tag}: 'a]"), payload);
            }
            Expr::Cases(_, cases) => {
                let mut tags = Vec::new();
                for (tag, body) in cases {
                    let payload = self.problem.var();
                    let body = self.expr(body, &[names, &[Meaning::Type(payload)]].concat());
                    self.relate(body, result);
                    tags.push((self.problem.label(&tag.to_string()), payload));
                }
                let (parameter, all) = (self.problem.var(), self.problem.variant(&tags).unwrap());
                self.relate(parameter, all);
                return self.problem.function(parameter, result);
            }
            Expr::Let(definition, body) => {
                self.definition(definition, names);
                return self.expr(body, &[names, &[Meaning::Let(definition)]].concat());
            }
        }
        result
    }
}
