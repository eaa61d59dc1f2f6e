"""Terms, with a class for each kind, so that `match` takes them apart."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from ._errors import InputError
from ._native import Handle


class Term:
    """A type of one session or answer. The methods of a `Session` build them.

    Terms are immutable and hashable, and equal if they are the same type of the same session.
    The exception is a recursive type, or a meet or join of a problem file, which equals only
    itself: see `same_as`. `str` gives the term syntax.
    """

    __slots__ = ("_handle",)

    def __init__(self, handle: Handle) -> None:
        if not isinstance(handle, Handle):
            raise TypeError("terms are built by a session, as in session.base('Int')")
        self._handle = handle

    def __eq__(self, other: object) -> bool:
        return self._handle == other._handle if isinstance(other, Term) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._handle)

    def __str__(self) -> str:
        return self._handle.text()

    def __repr__(self) -> str:
        try:
            return f"<{type(self).__name__} {self._handle.brief()}>"
        except InputError:
            return f"<{type(self).__name__} of a closed session>"

    def __deepcopy__(self, memo: object) -> Term:
        return self

    def same_as(self, other: Term) -> bool:
        """Whether both unfold to the same tree, which may be infinite."""
        return isinstance(other, Term) and self._handle.same_unfolding(other._handle)

    def _parts(self) -> tuple[Term, ...]:
        return wrap_all(self._handle.parts())

    def _fields(self) -> dict[str, Term]:
        return {name: wrap(part) for name, part in sorted(self._handle.fields())}


TermLike: TypeAlias = Term | str | Mapping[str, Any]
"""A term, its text such as `"'a -> Int"`, or its JSON tree such as `{"base": "int[]"}`."""


class Var(Term):
    """An unknown, a universal variable or a type parameter."""

    __slots__ = ()
    __match_args__ = ("name",)

    @property
    def name(self) -> str:
        """Without the quote. A variable that was given none has one such as `_7`."""
        return self._handle.name()

    @property
    def is_universal(self) -> bool:
        """Whether it is an opaque type, rather than one to solve for."""
        return self._handle.is_universal()

    @property
    def bound(self) -> Term | None:
        """The upper bound of a universal variable, if it has one."""
        return wrap_optional(self._handle.bound())


class Base(Term):
    """A base type."""

    __slots__ = ()
    __match_args__ = ("name",)

    @property
    def name(self) -> str:
        """As it was declared, without backticks."""
        return self._handle.name()


class Top(Term):
    """The greatest type."""

    __slots__ = ()


class Bot(Term):
    """The least type."""

    __slots__ = ()


class Bit(Term):
    """`0` or `1`, on the `strictness` back end."""

    __slots__ = ()
    __match_args__ = ("value",)

    @property
    def value(self) -> bool:
        """True for `1`."""
        return str(self) == "1"


class Function(Term):
    """`A -> R`, or `(A, B) -> R`."""

    __slots__ = ()
    __match_args__ = ("parameters", "result")

    @property
    def parameters(self) -> tuple[Term, ...]:
        """A tuple, even if there is one parameter."""
        return self._parts()[:-1]

    @property
    def result(self) -> Term:
        """What it returns."""
        return self._parts()[-1]


class Forall(Term):
    """A polymorphic function, `forall 'x <: B. A -> R`, on the `local` back end."""

    __slots__ = ("_opened",)
    __match_args__ = ("variables", "body")

    def _open(self) -> tuple[list[Handle], Handle]:
        if not hasattr(self, "_opened"):
            self._opened = self._handle.open()
        return self._opened

    @property
    def variables(self) -> tuple[Var, ...]:
        """New variables for its type parameters, with their bounds."""
        return tuple(map(Var, self._open()[0]))

    @property
    def body(self) -> Function:
        """The function, over those variables."""
        return Function(self._open()[1])


class Tuple(Term):
    """`A * B * ...`"""

    __slots__ = ()
    __match_args__ = ("items",)

    @property
    def items(self) -> tuple[Term, ...]:
        """Two or more."""
        return self._parts()


class Record(Term):
    """`{x: A, y: B}`"""

    __slots__ = ()
    __match_args__ = ("fields",)

    @property
    def fields(self) -> dict[str, Term]:
        """The type at each label."""
        return self._fields()


class Variant(Term):
    """`[some: A, none: {}]`"""

    __slots__ = ()
    __match_args__ = ("tags",)

    @property
    def tags(self) -> dict[str, Term]:
        """The type at each tag."""
        return self._fields()


class App(Term):
    """A declared constructor or generic class with its arguments, such as `List[Int]`."""

    __slots__ = ()
    __match_args__ = ("name", "arguments")

    @property
    def name(self) -> str:
        """The constructor's."""
        return self._handle.name()

    @property
    def arguments(self) -> tuple[Term, ...]:
        """As many as the constructor has variances."""
        return self._parts()


class Meet(Term):
    """`A & B & ...`"""

    __slots__ = ()
    __match_args__ = ("operands",)

    @property
    def operands(self) -> tuple[Term, ...]:
        """Two or more."""
        return self._parts()


class Join(Term):
    """`A | B | ...`: a union with `sets`, and otherwise their least upper bound."""

    __slots__ = ()
    __match_args__ = ("operands",)

    @property
    def operands(self) -> tuple[Term, ...]:
        """Two or more."""
        return self._parts()


class Rec(Term):
    """A recursive type. Every cycle passes one, so a walk must remember those it has met."""

    __slots__ = ()
    __match_args__ = ("body",)

    @property
    def body(self) -> Term:
        """The type unfolded once. Its parts lead back to this very term."""
        return self._parts()[0]


class Not(Term):
    """`~A`: every value that is not in `A`."""

    __slots__ = ()
    __match_args__ = ("operand",)

    @property
    def operand(self) -> Term:
        """What it leaves out."""
        return self._parts()[0]


class OptionalField(Term):
    """The field of `{x?: A}`, which is absent or in `A`. It stands only in a `Record`."""

    __slots__ = ()
    __match_args__ = ("type",)

    @property
    def type(self) -> Term:
        """Its type where it is present."""
        return self._parts()[0]


class Range(Term):
    """`L..U`. It stands only as an invariant argument of an `App`."""

    __slots__ = ()
    __match_args__ = ("lower", "upper")

    @property
    def lower(self) -> Term:
        """What may be written to it."""
        return self._parts()[0]

    @property
    def upper(self) -> Term:
        """What is read from it."""
        return self._parts()[1]


class Dynamic(Term):
    """`?`, the unchecked type of a gradual language."""

    __slots__ = ()


class Goal(Term):
    """A predicate with its arguments, such as `Eq(Int)`. It is no type: see `holds`."""

    __slots__ = ()
    __match_args__ = ("name", "arguments")

    @property
    def name(self) -> str:
        """The predicate's."""
        return self._handle.name()

    @property
    def arguments(self) -> tuple[Term, ...]:
        """In order."""
        return self._parts()


_CLASSES: dict[str, type[Term]] = {kind.__name__: kind for kind in Term.__subclasses__()}


def wrap(handle: Handle) -> Term:
    return _CLASSES.get(handle.kind, Term)(handle)


def wrap_optional(handle: Handle | None) -> Term | None:
    return None if handle is None else wrap(handle)


def wrap_all(handles: Iterable[Handle]) -> tuple[Term, ...]:
    return tuple(map(wrap, handles))
