//! The syntax tree. Nodes live in arenas, so that no depth of nesting makes dropping it recurse.

use std::ops::Index;

use hmx::Variance;

use crate::ast::Span;

macro_rules! arena {
    ($id:ident, $node:ty, $field:ident, $add:ident) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $id(u32);

        impl<'s> Index<$id> for Tree<'s> {
            type Output = Node<$node>;

            fn index(&self, id: $id) -> &Self::Output {
                &self.$field[id.0 as usize]
            }
        }

        impl<'s> Tree<'s> {
            pub(super) fn $add(&mut self, kind: $node, span: Span) -> $id {
                self.$field.push(Node { kind, span });
                $id(self.$field.len() as u32 - 1)
            }
        }
    };
}

arena!(ExprId, Expr<'s>, expressions, add_expression);
arena!(PatternId, Pattern<'s>, patterns, add_pattern);
arena!(TypeId, Type<'s>, types, add_type);

/// The nodes of a program and of the standard library's signatures.
#[derive(Debug, Default)]
pub(crate) struct Tree<'s> {
    expressions: Vec<Node<Expr<'s>>>,
    patterns: Vec<Node<Pattern<'s>>>,
    types: Vec<Node<Type<'s>>>,
}

impl Tree<'_> {
    /// Takes the brackets around an expression into its place.
    pub(super) fn widen(&mut self, expr: ExprId, span: Span) {
        self.expressions[expr.0 as usize].span = span;
    }
}

#[derive(Debug)]
pub(crate) struct Node<T> {
    pub(crate) kind: T,
    pub(crate) span: Span,
}

/// A name, with the module that qualifies it, if one does: `Random.State` and `int`.
#[derive(Clone, Debug)]
pub(crate) struct Name<'s> {
    pub(crate) module: Option<&'s str>,
    pub(crate) text: &'s str,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Literal<'s> {
    Int,
    Float,
    Char,
    /// With its text as it is written, delimiters and all.
    String(&'s str),
    Bool(bool),
    Unit,
}

#[derive(Debug)]
pub(crate) enum Expr<'s> {
    Literal(Literal<'s>),
    Name(Name<'s>),
    Construct(Name<'s>, Option<ExprId>),
    Tuple(Vec<ExprId>),
    List(Vec<ExprId>),
    Cons(ExprId, ExprId),
    Array(Vec<ExprId>),
    Record {
        base: Option<ExprId>,
        fields: Vec<(Name<'s>, ExprId)>,
    },
    Field(ExprId, Name<'s>),
    SetField(ExprId, Name<'s>, ExprId),
    /// `operator` says that the callee is written as one, as in `a + b`, `-a` and `a.(i)`.
    Apply {
        callee: ExprId,
        arguments: Vec<ExprId>,
        operator: bool,
    },
    /// `function`, or one parameter of a `fun` or of a `let`.
    Function(Vec<Case>),
    Match(ExprId, Vec<Case>),
    Try(ExprId, Vec<Case>),
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    Sequence(ExprId, ExprId),
    Let(Definitions, ExprId),
    Annotated(ExprId, TypeId),
    While {
        condition: ExprId,
        body: ExprId,
    },
    For {
        counter: PatternId,
        limits: [ExprId; 2],
        body: ExprId,
    },
    Assert(ExprId),
    Open(Name<'s>, ExprId),
}

#[derive(Debug)]
pub(crate) struct Case {
    pub(crate) pattern: PatternId,
    pub(crate) guard: Option<ExprId>,
    pub(crate) body: ExprId,
}

/// `let [rec] pattern = value and ...`
#[derive(Debug)]
pub(crate) struct Definitions {
    pub(crate) recursive: bool,
    pub(crate) each: Vec<(PatternId, ExprId)>,
}

#[derive(Debug)]
pub(crate) enum Pattern<'s> {
    Any,
    Variable(&'s str),
    Literal(Literal<'s>),
    Construct(Name<'s>, Option<PatternId>),
    Tuple(Vec<PatternId>),
    List(Vec<PatternId>),
    Cons(PatternId, PatternId),
    Array(Vec<PatternId>),
    Record(Vec<(Name<'s>, PatternId)>),
    Or(PatternId, PatternId),
    As(PatternId, Name<'s>),
    Annotated(PatternId, TypeId),
    Exception(PatternId),
}

/// What the pattern of a case can match.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reach {
    pub(crate) values: bool,
    pub(crate) exceptions: bool,
}

#[derive(Debug)]
pub(crate) enum Type<'s> {
    Any,
    /// Without its quote.
    Variable(&'s str),
    Arrow(TypeId, TypeId),
    Tuple(Vec<TypeId>),
    Named(Name<'s>, Vec<TypeId>),
}

/// A top-level phrase.
#[derive(Debug)]
pub(crate) enum Item<'s> {
    /// An expression is `let _ = ...`. `variables` are those of its annotations.
    Let {
        definitions: Definitions,
        variables: Vec<&'s str>,
    },
    Types {
        recursive: bool,
        each: Vec<TypeDeclaration<'s>>,
    },
    Exception(Variant<'s>),
    Open(Name<'s>),
    /// Only in the standard library.
    Val(Name<'s>, TypeId),
    /// Only in the standard library.
    Module(&'s str, Vec<Item<'s>>),
    /// Only in the standard library: names that it leaves out, with spaces between them.
    Lacking(Space, &'s str),
}

/// A name space.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Space {
    Value,
    Constructor,
    Field,
    Type,
    Module,
}

#[derive(Debug)]
pub(crate) struct TypeDeclaration<'s> {
    pub(crate) name: Name<'s>,
    pub(crate) parameters: Vec<Parameter<'s>>,
    pub(crate) body: Body<'s>,
    /// Only in the standard library: the constructors that an abbreviation declares again.
    pub(crate) repeated: Vec<Variant<'s>>,
}

#[derive(Debug)]
pub(crate) struct Parameter<'s> {
    pub(crate) name: Name<'s>,
    /// As it is marked: `+`, `-` or not at all.
    pub(crate) variance: Variance,
}

#[derive(Debug)]
pub(crate) enum Body<'s> {
    Abstract,
    Abbreviation(TypeId),
    Variants(Vec<Variant<'s>>),
    Record(Vec<Field<'s>>),
}

#[derive(Debug)]
pub(crate) struct Variant<'s> {
    pub(crate) name: Name<'s>,
    pub(crate) arguments: Vec<TypeId>,
}

#[derive(Debug)]
pub(crate) struct Field<'s> {
    pub(crate) name: Name<'s>,
    pub(crate) mutable: bool,
    pub(crate) ty: TypeId,
}

impl Expr<'_> {
    /// The expressions directly inside this one.
    pub(crate) fn children(&self) -> Vec<ExprId> {
        let of_cases = |cases: &[Case]| -> Vec<ExprId> {
            cases.iter().flat_map(|case| case.guard.into_iter().chain([case.body])).collect()
        };
        match self {
            Expr::Literal(_) | Expr::Name(_) => Vec::new(),
            Expr::Construct(_, argument) => argument.iter().copied().collect(),
            Expr::Tuple(items) | Expr::List(items) | Expr::Array(items) => items.clone(),
            Expr::Record { base, fields } => {
                base.iter().copied().chain(fields.iter().map(|field| field.1)).collect()
            }
            Expr::Field(inner, _)
            | Expr::Annotated(inner, _)
            | Expr::Assert(inner)
            | Expr::Open(_, inner) => vec![*inner],
            Expr::Cons(first, second)
            | Expr::SetField(first, _, second)
            | Expr::Sequence(first, second)
            | Expr::While { condition: first, body: second } => vec![*first, *second],
            Expr::Apply { callee, arguments, .. } => [&[*callee], &arguments[..]].concat(),
            Expr::Function(cases) => of_cases(cases),
            Expr::Match(first, cases) | Expr::Try(first, cases) => {
                [vec![*first], of_cases(cases)].concat()
            }
            Expr::If { condition, then, otherwise } => {
                [*condition, *then].into_iter().chain(*otherwise).collect()
            }
            Expr::Let(definitions, body) => {
                definitions.each.iter().map(|definition| definition.1).chain([*body]).collect()
            }
            Expr::For { limits: [from, to], body, .. } => vec![*from, *to, *body],
        }
    }
}

impl<'s> Tree<'s> {
    /// The names that a pattern binds, from left to right.
    pub(crate) fn bound_by(&self, pattern: PatternId) -> Vec<&'s str> {
        let (mut names, mut stack) = (Vec::new(), vec![pattern]);
        while let Some(pattern) = stack.pop() {
            match &self[pattern].kind {
                Pattern::Any | Pattern::Literal(_) => {}
                Pattern::Variable(name) => names.push(*name),
                Pattern::Construct(_, argument) => stack.extend(argument),
                Pattern::Tuple(items) | Pattern::List(items) | Pattern::Array(items) => {
                    stack.extend(items.iter().rev());
                }
                Pattern::Cons(head, tail) => stack.extend([tail, head]),
                Pattern::Record(fields) => stack.extend(fields.iter().rev().map(|field| field.1)),
                Pattern::Or(inner, _)
                | Pattern::Annotated(inner, _)
                | Pattern::Exception(inner) => stack.push(*inner),
                Pattern::As(inner, name) => {
                    names.push(name.text);
                    stack.push(*inner);
                }
            }
        }
        names
    }

    /// Whether some alternative of a pattern is for values, and whether some is for exceptions.
    pub(crate) fn reach(&self, pattern: PatternId) -> Reach {
        let (mut reach, mut stack) = (Reach::default(), vec![pattern]);
        while let Some(pattern) = stack.pop() {
            match self[pattern].kind {
                Pattern::Or(left, right) => stack.extend([left, right]),
                Pattern::Annotated(inner, _) => stack.push(inner),
                Pattern::Exception(_) => reach.exceptions = true,
                _ => reach.values = true,
            }
        }
        reach
    }

    /// Whether a pattern has a constructor in it. To OCaml, `()`, `true`, `[]` and `::` are such.
    pub(crate) fn has_constructor(&self, pattern: PatternId) -> bool {
        let mut stack = vec![pattern];
        while let Some(pattern) = stack.pop() {
            match &self[pattern].kind {
                Pattern::Construct(..) | Pattern::List(_) | Pattern::Cons(..) => return true,
                Pattern::Literal(Literal::Bool(_) | Literal::Unit) => return true,
                Pattern::Any | Pattern::Variable(_) | Pattern::Literal(_) => {}
                Pattern::Tuple(items) | Pattern::Array(items) => stack.extend(items),
                Pattern::Record(fields) => stack.extend(fields.iter().map(|field| field.1)),
                Pattern::Or(left, right) => stack.extend([left, right]),
                Pattern::As(inner, _)
                | Pattern::Annotated(inner, _)
                | Pattern::Exception(inner) => {
                    stack.push(*inner);
                }
            }
        }
        false
    }

    /// The variable that a pattern is, annotations aside.
    pub(crate) fn as_variable(&self, mut pattern: PatternId) -> Option<&'s str> {
        loop {
            match self[pattern].kind {
                Pattern::Annotated(inner, _) => pattern = inner,
                Pattern::Variable(name) => return Some(name),
                _ => return None,
            }
        }
    }
}
