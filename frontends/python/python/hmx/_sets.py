"""Direct calls on sets, which add no constraint."""

from __future__ import annotations

from typing import NamedTuple

from . import _native
from ._builder import Builder
from ._errors import Undecided
from ._terms import Term, TermLike, wrap


class Between(NamedTuple):
    """The bounds of an unknown in one of `Answer.solutions`. They may mention other unknowns."""

    lower: Term
    upper: Term


class Algebra(Builder):
    """The questions that a session with `sets` answers directly. They share a cache.

    An unknown counts as a set about which nothing is known. A call that takes more than `timeout`
    seconds raises `Undecided`.
    """

    def _ask(
        self, question: str, types: tuple[TermLike, ...], timeout: float | None
    ) -> bool | _native.Handle:
        found = self._core.ask(question, self._handles(types), timeout)
        if isinstance(found, tuple):
            raise Undecided(*found)
        return found

    def _form(self, question: str, types: tuple[TermLike, ...], timeout: float | None) -> Term:
        found = self._ask(question, types, timeout)
        assert isinstance(found, _native.Handle)
        return wrap(found)

    def is_below(self, sub: TermLike, sup: TermLike, *, timeout: float | None = None) -> bool:
        """Whether each value of `sub` is in `sup`. It reads `?` as a constraint does."""
        return self._ask("is_below", (sub, sup), timeout) is True

    def is_empty(self, term: TermLike, *, timeout: float | None = None) -> bool:
        """Whether a type has no value, whatever each `?` in it stands for."""
        return self._ask("is_empty", (term,), timeout) is True

    def are_disjoint(self, a: TermLike, b: TermLike, *, timeout: float | None = None) -> bool:
        """Whether two types have no value in common, whatever each `?` in them stands for."""
        return self._ask("are_disjoint", (a, b), timeout) is True

    def simplify(self, term: TermLike, *, timeout: float | None = None) -> Term:
        """The same set, without the parts that are empty or that another part covers."""
        return self._form("simplify", (term,), timeout)

    def union(self, *types: TermLike, timeout: float | None = None) -> Term:
        """`A | B | ...`, simplified. The union of none is `Bot`."""
        return self._form("union", types, timeout)

    def intersection(self, *types: TermLike, timeout: float | None = None) -> Term:
        """`A & B & ...`, simplified. The intersection of none is `Top`."""
        return self._form("intersection", types, timeout)

    def difference(self, a: TermLike, b: TermLike, *, timeout: float | None = None) -> Term:
        """`A & ~B`, simplified."""
        return self._form("difference", (a, b), timeout)
