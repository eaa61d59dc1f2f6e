//! Handles to terms and their parts, and the view through which a term is inspected.

use std::fmt;

/// A type or a boolean expression: a 32-bit handle into the [`Terms`](crate::Terms) that made it.
///
/// Equal terms have equal handles, and that includes polymorphic types that differ only in the
/// names of their bound variables. The exceptions are recursive types, and a meet or join in a
/// problem file: each has a handle for each place where it is written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

/// The two high bits of a handle. Only compound terms take space in the arena.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tag {
    Compound,
    Var,
    Base,
    Constant,
}

impl Term {
    /// The greatest type.
    pub const TOP: Term = Term::new(Tag::Constant, 0);
    /// The least type.
    pub const BOT: Term = Term::new(Tag::Constant, 1);
    /// The bit 0.
    pub const ZERO: Term = Term::new(Tag::Constant, 2);
    /// The bit 1.
    pub const ONE: Term = Term::new(Tag::Constant, 3);
    /// What a builder makes of a handle that is not its own, or when it is full. Solving
    /// reports it as an error.
    #[doc(hidden)]
    pub const INVALID: Term = Term::new(Tag::Constant, 4);
    /// `?`, the unchecked type of a gradual language. It needs a theory with sets.
    pub const DYNAMIC: Term = Term::new(Tag::Constant, 5);
    /// De Bruijn indices follow the other constants.
    pub(crate) const FIRST_BOUND: u32 = 6;
    pub(crate) const MAX_INDEX: usize = (1 << 30) - 1;

    #[inline]
    pub(crate) const fn new(tag: Tag, index: u32) -> Term {
        Term((tag as u32) << 30 | index)
    }

    pub(crate) fn bound(index: u32) -> Term {
        Term::new(Tag::Constant, Term::FIRST_BOUND + index)
    }

    #[inline]
    pub(crate) fn tag(self) -> Tag {
        match self.0 >> 30 {
            0 => Tag::Compound,
            1 => Tag::Var,
            2 => Tag::Base,
            _ => Tag::Constant,
        }
    }

    #[inline]
    pub(crate) fn index(self) -> u32 {
        self.0 & Term::MAX_INDEX as u32
    }

    #[inline]
    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    /// The variable that this term is, if it is one.
    #[inline]
    pub fn as_var(self) -> Option<Var> {
        (self.tag() == Tag::Var).then_some(Var(self.index()))
    }

    /// The base type that this term is, if it is one.
    #[inline]
    pub fn as_base(self) -> Option<Base> {
        (self.tag() == Tag::Base).then_some(Base(self.index()))
    }

    /// For a compound term, its number among [`Terms::compounds`](crate::Terms::compounds).
    /// A term's parts have lower numbers than it has, apart from the body of a recursive type.
    #[inline]
    pub fn as_compound(self) -> Option<usize> {
        (self.tag() == Tag::Compound).then_some(self.0 as usize)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tag = ["compound", "var", "base", "constant"][self.tag() as usize];
        write!(f, "{tag}#{}", self.index())
    }
}

/// A variable. Variables are numbered from 0 in order of creation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(crate) u32);

/// A base type. Bases are numbered from 0 in order of declaration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Base(pub(crate) u32);

/// A record's label or a variant's tag. Labels are numbered from 0 in order of first mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub(crate) u32);

/// The name of a predicate, such as `Eq`. It is numbered among the labels, so that it too means
/// the same in an excerpt, and in every arena of a theory that mentions it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate(pub(crate) u32);

macro_rules! numbered {
    ($($handle:ident),*) => {$(
        impl $handle {
            /// Its number, for use as an index into a table.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The one with this number.
            #[inline]
            pub fn from_index(index: usize) -> Self {
                $handle(index.min(Term::MAX_INDEX) as u32)
            }
        }
    )*};
}
numbered!(Var, Base, Label, Predicate);

impl From<Var> for Term {
    #[inline]
    fn from(var: Var) -> Term {
        Term::new(Tag::Var, var.0)
    }
}

impl From<Base> for Term {
    #[inline]
    fn from(base: Base) -> Term {
        Term::new(Tag::Base, base.0)
    }
}

/// A declared constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constructor(pub(crate) u32);

/// The parts of a function type.
///
/// The parts of a polymorphic function refer to its binders by [`View::Bound`]. Use
/// [`Terms::open`](crate::Terms::open) to replace those before looking at them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Function<'a> {
    /// The upper bound of each type parameter; empty unless the function is polymorphic.
    pub bounds: &'a [Term],
    /// The types of the parameters.
    pub parameters: &'a [Term],
    /// The type of the result.
    pub result: Term,
}

/// The outermost layer of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a> {
    /// An existential or universal variable.
    Var(Var),
    /// A base type.
    Base(Base),
    /// The greatest type.
    Top,
    /// The least type.
    Bot,
    /// A bit.
    Bit(bool),
    /// A function type.
    Function(Function<'a>),
    /// A tuple of two or more types.
    Tuple(&'a [Term]),
    /// A record: its labels in ascending order of their handles, and the type of each.
    Record(&'a [Label], &'a [Term]),
    /// A declared constructor and its arguments.
    App(Constructor, &'a [Term]),
    /// The meet of two or more terms.
    Meet(&'a [Term]),
    /// The join of two or more terms.
    Join(&'a [Term]),
    /// A type parameter of an enclosing polymorphic function, as a de Bruijn index.
    Bound(u32),
    /// A handle that belongs to other [`Terms`](crate::Terms).
    Invalid,
    /// A variant: its tags in ascending order of their handles, and the type at each.
    Variant(&'a [Label], &'a [Term]),
    /// A recursive type, and its body, whose parts may lead back to this very handle. A walk
    /// through it must remember where it has been.
    Rec(Term),
    /// A predicate and its arguments. It is no type: see [`Constraint::holds`](crate::Constraint::holds).
    Goal(Predicate, &'a [Term]),
    /// Every value that is not in this type.
    Not(Term),
    /// A record's field that is absent, or of this type.
    Optional(Term),
    /// An invariant argument: the first type may be written to it, and the second is read from it.
    Range(Term, Term),
    /// `?`, the unchecked type.
    Dynamic,
    /// An alias's name and arguments: among the definitions of [`Aliases`](crate::Aliases), or in
    /// place of a type that is too large to expand. A back end is never given one.
    Alias(Label, &'a [Term]),
}

/// One step from a type into a part of it. Positions count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// A function's only parameter.
    Argument,
    /// One of a function's several parameters.
    Parameter(usize),
    /// A function's result.
    Result,
    /// The bound of a function's type parameter.
    Bound(usize),
    /// An item of a tuple.
    Item(usize),
    /// A field of a record.
    Field(Label),
    /// An argument of a declared constructor.
    TypeArgument(Constructor, usize),
    /// The type at a tag of a variant.
    Tag(Label),
}
