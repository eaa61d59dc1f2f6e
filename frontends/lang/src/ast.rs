//! The syntax tree of both languages. Expressions live in one vector, so dropping a deep tree
//! does not recurse.

use std::ops::{Index, Range};

use hmx::syntax::Written;
use hmx::{Error, ErrorKind, Relation};
use rustc_hash::FxHashMap;

pub(crate) type Span = Range<usize>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(pub(crate) usize);

/// An interned name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(crate) usize);

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Program<'s> {
    pub(crate) source: &'s str,
    pub(crate) declarations: Vec<Declaration>,
    /// Where each declaration is.
    pub(crate) places: Vec<Span>,
    pub(crate) expressions: Vec<(Expr, Span)>,
    pub(crate) names: Vec<String>,
    pub(crate) symbols: FxHashMap<String, Symbol>,
}

#[derive(Debug)]
pub(crate) enum Declaration {
    Base {
        name: Name,
        supertypes: Vec<Supertype>,
    },
    Constructor {
        name: Name,
        parameters: Vec<Name>,
        variances: Vec<hmx::Variance>,
        supertypes: Vec<Supertype>,
    },
    Abbreviation {
        name: Name,
        parameters: Vec<Name>,
        body: Written,
    },
    /// `trait Name('a, out 'b) extends Other('a)`. `outputs` are positions among the parameters.
    Trait {
        name: Name,
        parameters: Vec<Name>,
        outputs: Vec<usize>,
        supertraits: Vec<Goal>,
        span: Span,
    },
    /// `instance head if conditions`. No condition is a quantifier.
    Instance {
        head: Goal,
        conditions: Vec<Clause>,
        span: Span,
    },
    Val {
        name: Name,
        scheme: WrittenScheme,
    },
    /// `variables` are the type variables that annotations of its expressions mention.
    Let {
        definition: Definition,
        variables: Vec<String>,
    },
}

/// `Name(A, B)`: a trait, said of some types.
#[derive(Debug)]
pub(crate) struct Goal {
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Written>,
    pub(crate) span: Span,
}

/// A base type, or a constructor with its arguments, on the right of a declaration's `<:`.
#[derive(Debug)]
pub(crate) struct Supertype {
    pub(crate) name: Name,
    pub(crate) arguments: Option<Vec<Written>>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) name: Name,
    pub(crate) recursive: bool,
    pub(crate) annotation: Option<Box<WrittenScheme>>,
    pub(crate) value: ExprId,
}

/// `forall binders. body where clauses`. In F<: it is only a body, which has its own `forall`.
#[derive(Debug)]
pub(crate) struct WrittenScheme {
    pub(crate) binders: Vec<Annotated>,
    pub(crate) body: Written,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Clause {
    Constraint(Box<[Written; 2]>, Relation, Span),
    Predicate(Goal),
    Forall(Annotated),
    Exists(Name),
}

/// A parameter with its type, or a type parameter with its bound.
#[derive(Debug)]
pub(crate) struct Annotated {
    pub(crate) name: Name,
    pub(crate) written: Option<Box<Written>>,
}

/// `#tag payload -> body`
#[derive(Debug)]
pub(crate) struct Case {
    pub(crate) tag: Name,
    pub(crate) payload: Annotated,
    pub(crate) body: ExprId,
}

#[derive(Debug)]
pub(crate) enum Expr {
    Int,
    Bool,
    Name(Symbol),
    /// In ML there is one parameter and no type parameter. `header` covers both lists.
    Fun {
        type_parameters: Vec<Annotated>,
        parameters: Vec<Annotated>,
        header: Span,
        body: ExprId,
    },
    /// In ML there is one argument. `brackets` is where the type arguments are, or would be.
    Call {
        callee: ExprId,
        type_arguments: Option<Vec<Written>>,
        brackets: Span,
        arguments: Vec<ExprId>,
    },
    /// `+`, `-` and `*`, or `<` if it `compares`.
    Operator {
        compares: bool,
        at: Span,
        operands: [ExprId; 2],
    },
    If {
        condition: ExprId,
        branches: [ExprId; 2],
    },
    Let(Definition, ExprId),
    Record(Vec<(Name, ExprId)>),
    Select(ExprId, Name),
    Tuple(Vec<ExprId>),
    /// `#tag payload`
    Tagged(Name, ExprId),
    /// A function that takes a variant apart. It has at least one case.
    Cases(Vec<Case>),
    Ascription(ExprId, Box<Written>),
}

impl Program<'_> {
    pub(crate) fn span(&self, expr: ExprId) -> Span {
        self.expressions[expr.0].1.clone()
    }

    pub(crate) fn text(&self, name: &Name) -> &str {
        &self.names[name.symbol.0]
    }

    /// The start of some source text, on one line.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        crate::excerpt(&self.source[span])
    }

    /// The error for something that the system does not have.
    pub(crate) fn refuse(&self, message: impl Into<String>, span: Span) -> Error {
        Error::new(ErrorKind::Unsupported, message).at(self.source, span)
    }
}

impl Index<ExprId> for Program<'_> {
    type Output = Expr;

    fn index(&self, expr: ExprId) -> &Expr {
        &self.expressions[expr.0].0
    }
}

/// What each name means, with inner meanings hiding outer ones.
pub(crate) struct Environment<T>(Vec<Vec<T>>);

impl<T> Environment<T> {
    pub(crate) fn new(program: &Program<'_>) -> Self {
        Environment(program.names.iter().map(|_| Vec::new()).collect())
    }

    pub(crate) fn get(&self, symbol: Symbol) -> Option<&T> {
        self.0[symbol.0].last()
    }

    pub(crate) fn bind(&mut self, symbol: Symbol, meaning: T) {
        self.0[symbol.0].push(meaning);
    }

    pub(crate) fn unbind(&mut self, symbol: Symbol) {
        self.0[symbol.0].pop();
    }

    /// The message for a name that has no meaning.
    pub(crate) fn unbound(&self, program: &Program<'_>, symbol: Symbol) -> String {
        unbound(&program.names[symbol.0], self.nearest(program, symbol))
    }

    /// The name that may have been meant by one that has no meaning.
    pub(crate) fn nearest<'p>(&self, program: &'p Program<'_>, symbol: Symbol) -> Option<&'p str> {
        let recent =
            (0..symbol.0).rev().take(CANDIDATES).filter(|&other| !self.0[other].is_empty());
        let names = recent.map(|other| program.names[other].as_str());
        hmx::syntax::nearest(&program.names[symbol.0], names)
    }
}

/// A hint is one of the latest so many names, which keeps a program full of errors linear.
pub(crate) const CANDIDATES: usize = 500;

/// The message for a name that has no meaning, and for which `nearest` may have been meant.
pub(crate) fn unbound(name: &str, nearest: Option<&str>) -> String {
    match nearest.filter(|_| name.len() > 2) {
        Some(hint) => format!("unbound name {name}; did you mean {hint}?"),
        None => format!("unbound name {name}"),
    }
}
