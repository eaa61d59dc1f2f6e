"""Type schemes."""

from __future__ import annotations

from collections.abc import Iterable

from . import _native
from ._constraints import Alternative, Constraint, read_choice, read_constraint
from ._errors import InputError
from ._evidence import Evidence
from ._terms import Term, Var, wrap


class Scheme:
    """A type with quantified variables, and the constraints that each use must meet.

    `Level.generalise` infers one, and `Session.scheme` declares one. It stays valid, whatever is
    rolled back, until it is forgotten or its session is closed.

    Schemes compare and hash by their exports. One that has been pickled belongs to no session: it
    has its text and its export, and any session with its types can use it.
    """

    __slots__ = ("_export", "_number", "_session", "_text", "shown")
    __match_args__ = ("variables", "body", "constraints")

    def __init__(
        self, session: _native.Session | None, number: int, shown: Iterable[str] = ()
    ) -> None:
        self._session = session
        self._number = number
        self._export: str | None = None
        self._text = ""
        self.shown = list(shown)
        """The text of each term that `generalise` was to `show`, in this scheme's letters."""

    def _owner(self) -> _native.Session:
        if self._session is None:
            raise InputError("a scheme that was pickled has no terms; use session.import_scheme")
        return self._session

    def _parts(self) -> _native._SchemeParts:
        return self._owner().scheme_parts(self._number)

    def _exported(self) -> str:
        if self._export is None:
            self._export = self._owner().export(self._number)
        return self._export

    def _key(self) -> str | int:
        """A scheme that was gone before it was first compared equals only itself."""
        try:
            return self._exported()
        except InputError:
            return id(self)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Scheme) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[object, ...]:
        return _stored, (self._exported(), str(self), self.shown)

    def __copy__(self) -> Scheme:
        return self

    def __deepcopy__(self, memo: object) -> Scheme:
        return self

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

    @property
    def evidence(self) -> Evidence:
        """How the predicates of its level follow from its own, by their indices."""
        steps, entries, _ = self._owner().scheme_evidence(self._number)
        return Evidence((steps, entries, []))

    @property
    def ambiguous(self) -> list[int]:
        """The indices of its level's predicates that wait on a variable which its type lacks."""
        return self._owner().scheme_evidence(self._number)[2]

    def __str__(self) -> str:
        return self._text if self._session is None else self._session.scheme_text(self._number)

    def __repr__(self) -> str:
        try:
            return f"<Scheme {self}>"
        except InputError:
            return "<Scheme of a closed session>"


def _stored(export: str, text: str, shown: list[str]) -> Scheme:
    scheme = Scheme(None, 0, shown)
    scheme._export, scheme._text = export, text
    return scheme
