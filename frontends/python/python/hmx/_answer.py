"""Solving a whole problem, and answers."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from . import _native
from ._errors import InputError
from ._evidence import Evidence
from ._explanations import Bounds, Conflict, Ranking, rank, read_bounds, read_conflict
from ._json import ProblemLike, reading_problem
from ._sets import Between
from ._stored import StoredModel, StoredOutcome, as_text
from ._terms import Term, wrap, wrap_optional

# A `repr` shows at most this many values.
_MOST_SHOWN = 8


def solve(
    problem: ProblemLike,
    *,
    backend: str | None = None,
    keep_going: bool = False,
    all: bool = False,
    timeout: float | None = None,
    prefer: Literal["least", "greatest"] | None = None,
) -> Answer:
    """Decides a problem, which is a dict, JSON text or a path, as the `solve` command does.

    `backend` and `prefer` override the problem's own. `keep_going` finds every conflict, and solves
    the rest. With `sets`, `all` lists every solution. After `timeout` seconds the answer is
    unknown. Other threads run meanwhile.

    Raises `InputError` if the problem is malformed, or no back end can take it.
    """
    if prefer not in (None, "least", "greatest"):
        raise InputError(f'prefer is "least" or "greatest", not {prefer!r}')
    greatest = None if prefer is None else prefer == "greatest"
    name = backend.lower() if isinstance(backend, str) else backend

    def run(source: bytes | str) -> _native.Outcome:
        return _native.solve(source, name, greatest, bool(keep_going), bool(all), timeout)

    return Answer(reading_problem(problem, run))


class Model(Mapping[str, Term]):
    """The value of each unknown, by its name: `model["'a"]`, `model["a"]` or `model[variable]`."""

    def __init__(self, outcome: _native.Outcome) -> None:
        self._outcome = outcome

    @cached_property
    def _names(self) -> list[str]:
        return self._outcome.unknowns() if self._outcome.has_model else []

    def __getitem__(self, variable: str | Term) -> Term:
        handle = _variable(self._outcome, variable)
        value = None if handle is None else self._outcome.value(handle)
        if value is None:
            raise KeyError(variable)
        return wrap(value)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        shown = [f"{name} = {self[name]._handle.brief()}" for name in self._names[:_MOST_SHOWN]]
        if len(self) > _MOST_SHOWN:
            shown.append(f"and {len(self) - _MOST_SHOWN} more")
        return f"<Model {', '.join(shown) or 'of no unknown'}>"


def _variable(outcome: _native.Outcome, variable: object) -> _native.Handle | None:
    if isinstance(variable, Term):
        return variable._handle
    return outcome.variable(variable) if isinstance(variable, str) else None


@dataclass(frozen=True)
class Support:
    """The constraints that give a variable its value."""

    constraints: list[int]
    origins: list[Any]
    minimal: bool
    """Whether each has been shown to be needed."""


class Answer:
    """What `solve` or `Session.check` says. It is true if it is sat.

    An answer of a session stays as it is after a rollback. It has no values: ask the session.
    """

    __match_args__ = ("status",)

    def __init__(
        self, outcome: _native.Outcome, origin: Callable[[int], Any] | None = None
    ) -> None:
        self._outcome = outcome
        self._is_of_a_session = origin is not None
        self._verdict_json: str | None = None
        self._conflicts: list[Conflict] | None = None
        if origin is not None:
            # The session's constraints may change, so all that rests on them is read now.
            self._verdict_json = outcome.verdict_json()
            self._conflicts = self._read_conflicts(origin)

    def __getstate__(self) -> dict[str, Any]:
        """All that it says, with text for its terms, and without its problem."""
        said = [] if self._is_of_a_session else self.warnings
        outcome = StoredOutcome(self.status, self.to_json(), self.to_json(trees=True), said)
        state = {**vars(self), "_outcome": outcome, "_verdict": self._verdict}
        state["_conflicts"] = self.conflicts
        if not self._is_of_a_session:
            state["model"] = StoredModel({name: str(it) for name, it in self.model.items()})
            state["result"] = as_text(self.result)
            state["witnesses"] = [(index, str(it)) for index, it in self.witnesses]
        return state

    def __copy__(self) -> Answer:
        return self

    @cached_property
    def _verdict(self) -> dict[str, Any]:
        verdict: dict[str, Any] = json.loads(self._verdict_json or self._outcome.verdict_json())
        return verdict

    def _origin(self, index: int) -> Any:
        return json.loads(self._outcome.origin(index) or "null")

    def _read_conflicts(self, origin: Callable[[int], Any]) -> list[Conflict]:
        if self.status != "unsat":
            return []
        written = enumerate(self._verdict.get("conflicts", [self._verdict]))
        return [read_conflict(self._outcome, number, one, origin) for number, one in written]

    def _of_a_problem(self, question: str) -> _native.Outcome:
        if self._is_of_a_session:
            raise InputError(f"an answer of a session has no {question}")
        return self._outcome

    def _unknown(self, variable: str | Term) -> _native.Handle:
        handle = _variable(self._outcome, variable)
        if handle is None:
            raise InputError(f"the problem has no variable {variable}")
        return handle

    @property
    def status(self) -> Literal["sat", "unsat", "unknown"]:
        """The verdict."""
        return self._outcome.status

    @property
    def backend(self) -> str:
        """The name of the back end that gave it."""
        return str(self._verdict["backend"])

    @property
    def reason(self) -> str | None:
        """Why it is unsat, such as `"clash"`, or unknown, such as `"timeout"`."""
        return self._verdict.get("reason")

    @property
    def message(self) -> str | None:
        """The same, as a sentence."""
        return self._verdict.get("message")

    @cached_property
    def model(self) -> Model:
        """A checked solution: with `keep_going`, of all that is not dropped. Empty if none."""
        return Model(self._of_a_problem("model; use session.value(term)"))

    @property
    def conflicts(self) -> list[Conflict]:
        """None if it is not unsat, all of them with `keep_going`, and otherwise one."""
        if self._conflicts is None:
            self._conflicts = self._read_conflicts(self._origin)
        return self._conflicts

    @property
    def conflict(self) -> Conflict | None:
        """The first conflict."""
        return next(iter(self.conflicts), None)

    @property
    def core(self) -> list[int]:
        """The indices of the constraints of the first conflict."""
        return list(self._verdict.get("core", []))

    @property
    def origins(self) -> list[Any]:
        """Their origins."""
        return self.conflicts[0].origins if self.conflicts else []

    @property
    def complete(self) -> bool:
        """False if `keep_going` ran out of budget, so that there may be more conflicts."""
        return bool(self._verdict.get("complete", self.status != "unknown"))

    @property
    def choices(self) -> dict[int, int]:
        """The alternative that is taken, from 0, by the index of each choice."""
        return {int(index): taken for index, taken in self._verdict.get("choices", {}).items()}

    @property
    def dropped(self) -> list[int]:
        """The indices of the wishes that are given up, and of the constraints that are blamed."""
        return list(self._verdict.get("dropped", []))

    @property
    def cost(self) -> int:
        """The costs of the alternatives taken, plus the weights of the wishes given up."""
        return int(self._verdict.get("cost", 0))

    @property
    def optimal(self) -> bool:
        """False if the budget ended before the cost was shown to be the least."""
        return bool(self._verdict.get("optimal", True))

    @property
    def best(self) -> bool | None:
        """From the `local` back end: whether no solution gives a smaller or unrelated result."""
        return self._verdict.get("best")

    @cached_property
    def result(self) -> Term | None:
        """The problem's `result`, with the model applied."""
        return wrap_optional(self._of_a_problem("result; use session.value(term)").result())

    @cached_property
    def witnesses(self) -> list[tuple[int, Term]]:
        """The index and the common type of each `joinable` or `meetable` constraint."""
        found, dropped = self._of_a_problem("witnesses").witnesses(), set(self.dropped)
        return [(index, wrap(term)) for index, term in found if index not in dropped]

    @property
    def solutions(self) -> list[dict[str, Between]]:
        """With `all`, bounds on some unknowns, by their names such as `"'x"`.

        Any values within one entry are a model, and every model is within some entry.
        """
        found = self._outcome.solutions()
        if found is None:
            raise InputError("solutions need hmx.solve(problem, all=True), and a verdict")
        return [{name: Between(wrap(low), wrap(high)) for name, low, high in it} for it in found]

    @cached_property
    def evidence(self) -> Evidence:
        """How each predicate is derived, under the model. Empty if there is none."""
        outcome = self._of_a_problem("evidence; use session.evidence(index)")
        return Evidence(outcome.evidence(sorted(self.dropped)))

    @property
    def warnings(self) -> list[str]:
        """What a caller may not expect of this model."""
        return self._outcome.warnings()

    def bounds(self, variable: str | Term, *, timeout: float | None = None) -> Bounds:
        """What flows into an unknown, and what it flows into, whatever the status is."""
        outcome = self._of_a_problem("bounds; use session.bounds(variable)")
        return read_bounds(outcome.bounds(self._unknown(variable), timeout), self._origin)

    def why(self, variable: str | Term, *, timeout: float | None = None) -> Support:
        """The constraints that give an unknown its value in the model."""
        outcome = self._of_a_problem("reasons; use hmx.solve(session.dump()).why(name)")
        indices, minimal = outcome.why(self._unknown(variable), timeout)
        return Support(indices, [self._origin(index) for index in indices], minimal)

    def suspects(
        self, *, weight: Callable[[Any], float] | None = None, timeout: float | None = None
    ) -> Ranking:
        """Ranks the origins of the conflicts, as `Session.suspects` does."""
        outcome = self._of_a_problem("suspects; use session.suspects()")
        return rank(outcome, self._origin, weight, timeout)

    def to_json(self, *, trees: bool = False) -> str:
        """The line that `solve --json` prints, with `--terms tree` if `trees` is true."""
        return self._verdict_json or self._outcome.json(trees)

    def to_dict(self, *, trees: bool = False) -> dict[str, Any]:
        """`to_json`, read."""
        answer: dict[str, Any] = json.loads(self.to_json(trees=trees))
        return answer

    def svg(self) -> str:
        """A picture of the problem, as from `solve graph --svg`; for a session, of the conflict."""
        is_stored = "model" in vars(self) and isinstance(vars(self)["model"], StoredModel)
        if (self._is_of_a_session or is_stored) and self.conflicts:
            return self.conflicts[0].svg()
        return self._of_a_problem("picture unless it is unsat").picture().svg()

    def _repr_svg_(self) -> str | None:
        return self.svg() if self.status == "unsat" else None

    def __bool__(self) -> bool:
        return self.status == "sat"

    def __str__(self) -> str:
        heading = f"{self.status} ({self.backend})"
        if len(self.conflicts) > 1:
            return "\n".join(
                [f"{heading}: {len(self.conflicts)} conflicts", *map(str, self.conflicts)]
            )
        if self.status != "sat":
            return f"{heading}: {self.conflict or self.message}"
        values = {} if self._is_of_a_session else self.model
        return "\n  ".join([heading, *(f"{name} = {value}" for name, value in values.items())])

    def __repr__(self) -> str:
        return (
            f"<Answer {self.status} ({self.backend}){f': {self.message}' if self.message else ''}>"
        )
