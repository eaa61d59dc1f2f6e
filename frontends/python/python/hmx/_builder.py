"""The half of a session that builds terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from . import _native
from ._constraints import Alternative, AlternativeLike, Constraint, ConstraintLike
from ._errors import InputError
from ._json import reading
from ._terms import (
    App,
    Base,
    Bot,
    Dynamic,
    Goal,
    Not,
    OptionalField,
    Range,
    Record,
    Term,
    TermLike,
    Top,
    Var,
    Variant,
    wrap,
)

_LARGEST_PRICE = 2**32 - 1


def price(number: object, what: str) -> int:
    if isinstance(number, bool) or not isinstance(number, int) or not 0 <= number <= _LARGEST_PRICE:
        raise InputError(f"a {what} is a whole number from 0 to {_LARGEST_PRICE}, not {number!r}")
    return number


def text(value: object, what: str = "name") -> str:
    if not isinstance(value, str):
        raise InputError(f"a {what} is a string, and this is a {type(value).__name__}")
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"this {what} has half of a surrogate pair")
    return value


class Builder:
    """Builds the terms of one session. A part may be any `TermLike`."""

    _core: _native.Session

    def _handle(self, term: object) -> _native.Handle:
        if isinstance(term, Term):
            return term._handle
        if isinstance(term, str):
            return self._core.term(text(term, "term"))
        if isinstance(term, Mapping):
            return reading(term, self._core.json_term)
        raise InputError(f"expected a term, its text or its tree, found a {type(term).__name__}")

    def _handles(self, terms: Iterable[TermLike]) -> list[_native.Handle]:
        return [self._handle(term) for term in terms]

    def _triple(self, constraint: ConstraintLike) -> _native._Triple:
        if not isinstance(constraint, Constraint):
            return self._core.parse_constraint(text(constraint, "constraint"))
        return self._handle(constraint.left), constraint.relation, self._handle(constraint.right)

    def _alternatives(self, alternatives: Iterable[AlternativeLike]) -> _native._Alternatives:
        alternatives = list(alternatives)
        if any(isinstance(one, list | tuple) for one in alternatives):
            raise InputError(
                "an alternative is no list: use choose(*alternatives), or Alternative(*constraints)"
            )
        whole = [one if isinstance(one, Alternative) else Alternative(one) for one in alternatives]
        return [
            (list(map(self._triple, one.constraints)), price(one.cost, "cost")) for one in whole
        ]

    def _labelled(
        self, parts: Mapping[str, TermLike] | None, more: dict[str, TermLike], is_variant: bool
    ) -> _native.Handle:
        if not isinstance(parts, Mapping | None):
            raise InputError(f"expected a dict of labels and types, found a {type(parts).__name__}")
        items = [*(parts or {}).items(), *more.items()]
        fields = [(text(name, "label"), self._handle(part)) for name, part in items]
        return self._core.labelled(fields, is_variant)

    def term(self, term: TermLike) -> Term:
        """Reads a term, such as `"{x: Int} -> 'a"`. A variable is made where it is first named."""
        handle = self._handle(term)
        self._core.own(handle)
        return wrap(handle)

    def var(self, name: str | None = None) -> Var:
        """A new unknown, or the variable with this name, which is made if it is new.

        It is at the present level, and inside every `forall` so far.
        """
        return Var(self._core.var(None if name is None else text(name).removeprefix("'")))

    def forall(
        self, name: str | None = None, *, bound: TermLike | Callable[[Var], TermLike] | None = None
    ) -> Var:
        """A universal variable, inside all so far: an opaque type that is below its bound.

        The bound may mention the variable under a constructor. Name it in the bound's text, or
        give a function of it: `bound=lambda self: session.app("Comparable", self)`.
        """
        name = None if name is None else text(name).removeprefix("'")
        if callable(bound):
            this = self.type_parameter()
            return Var(self._core.forall(name, self._handle(bound(this)), this._handle))
        if name is not None and isinstance(bound, str | Mapping):
            return Var(reading(bound, lambda json: self._core.forall_below(name, json)))
        return Var(self._core.forall(name, None if bound is None else self._handle(bound), None))

    def base(self, name: str) -> Base:
        """The base type with this name, which needs no backticks."""
        return Base(self._core.base(text(name)))

    @property
    def top(self) -> Top:
        """The greatest type. The problem needs `"top": true`."""
        return Top(self._core.term("Top"))

    @property
    def bot(self) -> Bot:
        """The least type. The problem needs `"bot": true`."""
        return Bot(self._core.term("Bot"))

    def bit(self, value: bool) -> Term:
        """`0` or `1`, for the `strictness` back end."""
        return wrap(self._core.term("1" if value else "0"))

    def function(
        self,
        parameters: TermLike | Sequence[TermLike],
        result: TermLike,
        *,
        forall: Sequence[Var] = (),
    ) -> Term:
        """A function of one parameter, or of a list of them.

        `forall` makes it polymorphic in some `type_parameter`s, for the `local` back end.
        """
        if isinstance(parameters, str) or not isinstance(parameters, Sequence):
            parameters = [parameters]
        binders, inputs = self._handles(forall), self._handles(parameters)
        return wrap(self._core.function(binders, inputs, self._handle(result)))

    def type_parameter(self, *, bound: TermLike | None = None) -> Var:
        """A variable for `function` to bind. It is no part of the prefix."""
        return Var(self._core.binder(None if bound is None else self._handle(bound)))

    def record(self, fields: Mapping[str, TermLike] | None = None, /, **more: TermLike) -> Record:
        """`record(x=a, y=b)` or `record({"x": a, "y": b})`."""
        return Record(self._labelled(fields, more, is_variant=False))

    def variant(self, tags: Mapping[str, TermLike] | None = None, /, **more: TermLike) -> Variant:
        """`variant(some=a, none=record())`, or the same as a dict."""
        return Variant(self._labelled(tags, more, is_variant=True))

    def app(self, constructor: str, *arguments: TermLike) -> App:
        """A declared constructor or generic class with its arguments."""
        return App(self._core.app(text(constructor), self._handles(arguments)))

    def meet(self, first: TermLike, *rest: TermLike) -> Term:
        """`A & B & ...`"""
        return wrap(self._core.meet(self._handles([first, *rest])))

    def join(self, first: TermLike, *rest: TermLike) -> Term:
        """`A | B | ...`: a union with `sets`, and otherwise their least upper bound."""
        return wrap(self._core.join(self._handles([first, *rest])))

    def not_(self, operand: TermLike) -> Not:
        """`~A`. This and the next three need `"sets": true`."""
        return Not(self._core.negation(self._handle(operand)))

    def optional(self, field: TermLike) -> OptionalField:
        """A field that may be absent: `record(x=optional(a))` is `{x?: A}`."""
        return OptionalField(self._core.optional(self._handle(field)))

    def range(self, lower: TermLike, upper: TermLike) -> Range:
        """`L..U`, as an invariant argument of `app`."""
        return Range(self._core.range(self._handle(lower), self._handle(upper)))

    def dynamic(self) -> Dynamic:
        """`?`, the unchecked type."""
        return Dynamic(self._core.term("?"))

    def alias(self, name: str, *arguments: TermLike) -> Term:
        """What one of the problem's `aliases` stands for."""
        return wrap(self._core.alias(text(name), self._handles(arguments)))

    def goal(self, predicate: str, *arguments: TermLike) -> Goal:
        """`Name(A, B, ...)`, for `hmx.holds`."""
        return Goal(self._core.goal(text(predicate), self._handles(arguments)))

    def rec(self, body: Callable[[Term], TermLike]) -> Term:
        """A recursive type, from a function of itself: `rec(lambda node: record(next=node))`."""
        this = self.type_parameter()
        return wrap(self._core.rec(this._handle, self._handle(body(this))))

    def tuple(self, *items: TermLike) -> Term:
        """`A * B * ...`. A tuple of one item is that item, and a tuple of none is `{}`."""
        return wrap(self._core.product(self._handles(items)))
