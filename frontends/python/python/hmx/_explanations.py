"""Conflicts, suspects and bounds."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from . import _native
from ._errors import InputError
from ._stored import StoredPicture, as_text
from ._terms import Term, wrap, wrap_all


@dataclass(frozen=True)
class Cause:
    """What goes wrong at the heart of a conflict, for a checker that words it itself."""

    kind: str
    """Such as `"flow"` or `"missing_field"`. The manual lists them, and more may come."""
    details: dict[str, Any] = field(hash=False)
    """The terms and names that take part, such as `sub` and `sup`."""
    place: tuple[tuple[str, str | int], ...]
    """Where in the types, outermost step first, such as `("field", "x")`."""
    rejections: tuple[Rejection, ...] = ()
    """For a failed choice, why each alternative does not fit, nearest first."""
    _texts: dict[str, Any] | None = field(default=None, compare=False, repr=False)
    """The details as text, which outlives terms that are forgotten."""

    def __reduce__(self) -> tuple[object, ...]:
        return Cause, (self.kind, self._texts or self.details, self.place, self.rejections)

    def __copy__(self) -> Cause:
        return self

    def __deepcopy__(self, memo: object) -> Cause:
        return self


@dataclass(frozen=True)
class Rejection:
    """Why one alternative of a choice does not fit."""

    alternative: int
    """Its number, from 0."""
    message: str
    cause: Cause


@dataclass(frozen=True, eq=False, repr=False)
class Conflict:
    """Constraints that cannot hold together, and why. A notebook shows it as a picture."""

    message: str
    """One sentence that says what goes wrong."""
    reason: Literal["clash", "occurs", "scope", "instance"]
    core: list[int]
    """The indices of the constraints, ascending."""
    minimal: bool
    """Whether they are satisfiable without any one of them. False only if that was not shown."""
    origins: list[Any]
    """The origin of each constraint of `core`, or None."""
    steps: list[str]
    """The constraints as text, from the value to the use that rejects it."""
    blame: int | None
    """With `keep_going`, the index of the constraint that is dropped for this conflict."""
    cause: Cause
    _picture: _native.Picture | StoredPicture

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_picture": StoredPicture(self.svg())}

    @property
    def origin(self) -> Any:
        """Where to report it: the origin of the blamed constraint, or else the last of the core."""
        blamed = None if self.blame is None else self.origins[self.core.index(self.blame)]
        latest = next((origin for origin in reversed(self.origins) if origin is not None), None)
        return latest if blamed is None else blamed

    def svg(self) -> str:
        """A picture of the core."""
        return self._picture.svg()

    def _repr_svg_(self) -> str:
        return self.svg()

    def __str__(self) -> str:
        others = [f"  {rejection.message}" for rejection in self.cause.rejections[1:]]
        return "\n  ".join([self.message, *others, *self.steps])

    def __repr__(self) -> str:
        return f"<Conflict {self.message!r}, among {len(self.core)} of the constraints>"


def read_conflict(
    outcome: _native.Outcome, number: int, written: dict[str, Any], origin: Callable[[int], Any]
) -> Conflict:
    """The conflict with this number, of which `written` is the JSON."""
    cause, rejected = outcome.cause(number)
    rejections = tuple(Rejection(at, message, _cause(why)) for at, message, why in rejected)
    return Conflict(
        message=written["message"],
        reason=written["reason"],
        core=list(written["core"]),
        minimal=written["minimal"],
        origins=[origin(index) for index in written["core"]],
        steps=list(written["steps"]),
        blame=written.get("blame"),
        cause=_cause(cause, rejections),
        _picture=outcome.conflict_picture(number),
    )


def _cause(parts: _native._Cause, rejections: tuple[Rejection, ...] = ()) -> Cause:
    kind, details, place = parts
    own = {name: _detail(value) for name, value in details}
    texts = {name: as_text(value) for name, value in own.items()}
    return Cause(kind, own, tuple(place), rejections, texts)


def _detail(value: object) -> object:
    if isinstance(value, _native.Handle):
        return wrap(value)
    return wrap_all(value) if isinstance(value, list) else value


class Bound(NamedTuple):
    """A type that flows into an unknown, or that it flows into."""

    type: Term
    constraint: int
    """The index of a constraint that mentions the type."""
    origin: Any
    """That constraint's."""


@dataclass(frozen=True)
class Bounds:
    """The types, other than unknowns, that are linked to one unknown."""

    lower: list[Bound]
    upper: list[Bound]
    complete: bool
    """False if the budget ended before they were found."""


def read_bounds(sides: _native._BothSides, origin: Callable[[int], Any]) -> Bounds:
    lower, upper = ([Bound(wrap(term), at, origin(at)) for term, at in side] for side in sides[:2])
    return Bounds(lower, upper, sides[2])


@dataclass(frozen=True)
class Suspect:
    """An origin that takes part in a conflict."""

    origin: Any
    cost: float
    """Its weight, times the number of origins to remove, over its share of the conflicts."""
    constraints: list[int]
    """The indices of its constraints."""
    cores: list[list[int]]
    """The conflicts that it is in."""
    others: list[Any]
    """The origins that must be removed with it, for the rest to have a solution."""


class Ranking(list[Suspect]):
    """The origins to blame, likeliest first. It is empty if there is a solution."""

    complete: bool
    """Whether every suspect was tried."""


def rank(
    owner: _native.Session | _native.Outcome,
    origin: Callable[[int], Any],
    weight: Callable[[Any], float] | None,
    timeout: float | None,
) -> Ranking:
    """Constraints whose origins are equal are one suspect. Those with no origin are trusted."""
    origins: list[Any] = []
    numbers: dict[Hashable, int] = {}
    groups: list[int | None] = []
    for own in map(origin, range(owner.count())):
        group = None if own is None else numbers.setdefault(_key(own), len(origins))
        if group == len(origins):
            origins.append(own)
        groups.append(group)
    weights = [] if weight is None else [weight(own) for own in origins]
    if not all(isinstance(number, int | float) for number in weights):
        raise InputError("a suspect's weight must be a number")
    suspects, cores, complete = owner.suspects(groups, weights, timeout)
    ranking = Ranking(
        Suspect(origins[group], cost, indices, [cores[n] for n in met], [origins[n] for n in rest])
        for group, indices, met, rest, cost in suspects
    )
    ranking.complete = complete
    return ranking


def _key(origin: object) -> Hashable:
    """Lists and dicts are compared by what they hold, and other unhashable values by identity."""
    if isinstance(origin, list):
        return list, tuple(map(_key, origin))
    if isinstance(origin, dict):
        return dict, frozenset((name, _key(value)) for name, value in origin.items())
    try:
        hash(origin)
    except TypeError:
        return object, id(origin)
    return origin
