"""Type schemes."""

from __future__ import annotations

from . import _native
from ._constraints import Alternative, Constraint, read_choice, read_constraint
from ._errors import InputError
from ._terms import Term, Var, wrap


class Scheme:
    """A type with quantified variables, and the constraints that each use must meet.

    `Level.generalise` infers one, and `Session.scheme` declares one. It stays valid, whatever is
    rolled back, until its session is closed.
    """

    __slots__ = ("_number", "_session")
    __match_args__ = ("variables", "body", "constraints")

    def __init__(self, session: _native.Session, number: int) -> None:
        self._session = session
        self._number = number

    def _parts(self) -> _native._SchemeParts:
        return self._session.scheme_parts(self._number)

    @property
    def variables(self) -> list[Var]:
        """The quantified variables, outermost first."""
        return list(map(Var, self._parts()[0]))

    @property
    def body(self) -> Term:
        """The type."""
        return wrap(self._parts()[1])

    @property
    def constraints(self) -> list[Constraint]:
        """What each use must satisfy."""
        return list(map(read_constraint, self._parts()[2]))

    @property
    def choices(self) -> list[list[Alternative]]:
        """The choices that each use makes for itself."""
        return list(map(read_choice, self._parts()[3]))

    @property
    def wishes(self) -> list[tuple[list[Alternative], int]]:
        """The choices that each use may give up, with their weights."""
        return [(read_choice(choice), weight) for choice, weight in self._parts()[4]]

    def __str__(self) -> str:
        return self._session.scheme_text(self._number)

    def __repr__(self) -> str:
        try:
            return f"<Scheme {self}>"
        except InputError:
            return "<Scheme of a closed session>"
