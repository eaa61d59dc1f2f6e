"""Sessions: constraints one at a time, with rollback and let-polymorphism."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import TracebackType
from typing import Any

from . import _native
from ._answer import Answer
from ._builder import price, text
from ._constraints import (
    Alternative,
    AlternativeLike,
    Constraint,
    ConstraintLike,
    holds,
    read_choice,
    read_constraint,
)
from ._errors import InputError
from ._evidence import Evidence
from ._explanations import Bounds, Ranking, rank, read_bounds
from ._json import ProblemLike, reading, reading_problem
from ._origins import Origins
from ._scheme import Scheme
from ._sets import Algebra
from ._terms import Term, TermLike, Var, wrap


class Session(Algebra):
    """A problem that grows as a type checker walks a program.

    It starts from a problem as `solve` takes it, whose `constraints` may be left out. The keys may
    also be keyword arguments: `Session(order={"Int": ["Real"]}, top=True)`. Its back end is
    `backend`, or else the problem's, or else `finite`, or `sets` for a problem with that key. As a
    context manager, it closes itself.

    Each constraint has an index, from 0 in order of addition, and may have an `origin`: any
    object, which conflicts hand back as itself. Use a session from one thread at a time.
    """

    def __init__(
        self, problem: ProblemLike | None = None, *, backend: str | None = None, **keys: Any
    ) -> None:
        if keys and not isinstance(problem, Mapping | None):
            raise InputError("keys such as `order` can be added only to a problem that is a dict")
        if keys and isinstance(problem, Mapping | None):
            problem = {**(problem or {}), **keys}
        name = None if backend is None else text(backend).lower()
        opening = b"{}" if problem is None else problem
        self._core = reading_problem(opening, lambda source: _native.Session(source, name))
        self._origins = Origins(self._core)

    @property
    def backend(self) -> str:
        """The name of its back end."""
        return self._core.backend()

    def declare(self, keys: Mapping[str, Any] | None = None, **more: Any) -> bool:
        """Adds new names to the theory, for good: `declare(order={"Cat": ["Pet"]})`.

        The keys are `order`, `constructors`, `inherits`, `aliases`, `interfaces`, `final`, `traits`
        and `instances`. It says whether earlier schemes are stale, as they are once a class is
        below two unrelated old ones.
        """
        if not isinstance(keys, Mapping | None):
            raise InputError(f"declarations are a dict, and this is a {type(keys).__name__}")
        return reading({**(keys or {}), **more}, self._core.declare_names)

    def _noted(self, index: int, origin: object, trusted: bool = False) -> int:
        if origin is not None:
            self._origins.objects[index] = origin
        if trusted:
            self._core.trust(index)
        return index

    def subtype(
        self,
        sub: TermLike,
        sup: TermLike,
        *,
        origin: object = None,
        weight: int | None = None,
        trusted: bool = False,
    ) -> int:
        """Adds `sub <: sup`, and gives its index. `weight` and `trusted` are as in `add`."""
        if weight is None and isinstance(sub, Term) and isinstance(sup, Term):
            return self._noted(self._core.subtype(sub._handle, sup._handle), origin, trusted)
        return self.add(Constraint(sub, "<:", sup), origin=origin, weight=weight, trusted=trusted)

    def equal(
        self,
        left: TermLike,
        right: TermLike,
        *,
        origin: object = None,
        weight: int | None = None,
        trusted: bool = False,
    ) -> int:
        """Adds `left = right`, and gives its index."""
        return self.add(Constraint(left, "=", right), origin=origin, weight=weight, trusted=trusted)

    def holds(
        self, trait: str, *arguments: TermLike, origin: object = None, weight: int | None = None
    ) -> int:
        """Adds the predicate `trait(arguments)`, and gives its index."""
        return self.add(holds(self.goal(trait, *arguments)), origin=origin, weight=weight)

    def assume(self, predicate: ConstraintLike) -> int:
        """Makes a given of a predicate without unknowns, until a rollback. Gives its number."""
        return self._core.assume(self._triple(predicate))

    def add(
        self,
        constraint: ConstraintLike | Mapping[str, Any],
        *,
        origin: object = None,
        weight: int | None = None,
        trusted: bool = False,
    ) -> int:
        """Adds a `Constraint`, its text, or an entry as a file has it. Gives its index.

        With a `weight` it is a wish, which may be given up at that cost. One that is `trusted`,
        such as an annotation, is blamed only for a conflict that has nothing else.
        """
        weight = None if weight is None else price(weight, "weight")
        if isinstance(constraint, str):
            index = self._core.add_text(text(constraint, "constraint"), weight)
        elif isinstance(constraint, Constraint):
            index = self._core.add(self._triple(constraint), weight)
        elif isinstance(constraint, Mapping):
            entry = dict(constraint) if weight is None else {**constraint, "weight": weight}
            written_origin = entry.pop("origin", None)
            origin = written_origin if origin is None else origin
            index = reading([entry], self._core.add_json)
        else:
            kind = type(constraint).__name__
            raise InputError(f"expected one constraint, found a {kind}; `extend` takes several")
        return self._noted(index, origin, trusted)

    def extend(
        self,
        constraints: Iterable[ConstraintLike | Mapping[str, Any]],
        *,
        origin: object = None,
        trusted: bool = False,
    ) -> list[int]:
        """Adds all of some constraints, or none if one is bad. Gives their indices."""
        if isinstance(constraints, str | Mapping):
            raise InputError("expected several constraints; `add` takes one")
        with self.attempt() as attempt:
            indices = [self.add(it, origin=origin, trusted=trusted) for it in constraints]
            attempt.commit()
        return indices

    def choose(
        self,
        *alternatives: AlternativeLike,
        origin: object = None,
        weight: int | None = None,
        trusted: bool = False,
    ) -> int:
        """Adds a choice, which holds when one alternative does, and gives its index.

        An alternative is a constraint, or an `Alternative` of several with a cost. The cheapest are
        taken, and with no costs the earliest. `Answer.choices` says which.
        """
        weight = None if weight is None else price(weight, "weight")
        index = self._core.add_choice(self._alternatives(alternatives), weight)
        return self._noted(index, origin, trusted)

    def retract(self, indices: int | Iterable[int]) -> None:
        """Removes constraints, wherever they stand. Other indices stay, and `pop` undoes it."""
        listed = [indices] if isinstance(indices, int) else list(indices)
        self._core.retract([self._index(index) for index in listed])

    def origin(self, index: int) -> Any:
        """The origin of the constraint with this index, or None."""
        return self._origins.get(self._index(index))

    def constraint(self, index: int) -> Constraint | list[Alternative]:
        """The constraint with this index, or the alternatives if it is a choice."""
        alternatives, is_choice = self._core.entry(self._index(index))
        return read_choice(alternatives) if is_choice else read_constraint(alternatives[0][0][0])

    def _index(self, index: int) -> int:
        if not 0 <= index < self._core.count():
            raise InputError(f"the session has no constraint {index}")
        return index

    def check(
        self, *, keep_going: bool = False, choices: bool = True, timeout: float | None = None
    ) -> Answer:
        """Decides the constraints so far, at about the cost of what has changed.

        `keep_going` finds every conflict, removes nothing, and gives `value` a solution of the
        rest. After `timeout` seconds the answer is unknown. The session stays usable in any case.
        Without `choices`, the answer lacks `choices`, `dropped` and `cost`, which grow with it.
        """
        outcome = self._core.check(bool(keep_going), bool(choices), timeout)
        self._origins.label(outcome.in_cores())
        return Answer(outcome, self._origins.get)

    def value(self, term: TermLike, *, timeout: float | None = None) -> Term:
        """A term under the solution. An unknown that no constraint mentions stays as it is.

        It needs a check of the present constraints that was sat, or kept going. If `timeout` ends
        first, the value is still of a solution, but perhaps not of the preferred one.
        """
        return wrap(self._core.value(self._handle(term), timeout))

    def evidence(self, *indices: int, timeout: float | None = None) -> Evidence:
        """The derivations of the predicates at some indices, under the values that `value` gives.

        Raises `TimeoutError` if the budget ends first.
        """
        derived = self._core.evidence([self._index(index) for index in indices], timeout)
        if derived is None:
            raise TimeoutError("the budget ended before the evidence was found")
        return Evidence(derived)

    def bounds(self, variable: TermLike, *, timeout: float | None = None) -> Bounds:
        """What flows into an unknown, and what it flows into, even if there is no solution."""
        return read_bounds(self._core.bounds(self._handle(variable), timeout), self._origins.get)

    def suspects(
        self, *, weight: Callable[[Any], float] | None = None, timeout: float | None = None
    ) -> Ranking:
        """Ranks the origins of the conflicts, by how much their removal mends.

        Constraints with equal origins are removed together, and those with none are trusted.
        `weight` says how unlikely an origin is to be a mistake: above 0, and 1 by default.
        """
        return rank(self._core, self._origins.get, weight, timeout)

    def attempt(self, *, forget: bool = False) -> Attempt:
        """A block that ends in a `pop` with this `forget`, unless it is committed."""
        return Attempt(self, self._core.push(), forget)

    def push(self) -> None:
        """Takes a snapshot, for `pop` or `commit` to end. `attempt` is the same as a block."""
        self._core.push()

    def pop(self, *, forget: bool = False) -> None:
        """Removes the constraints since the latest snapshot, and brings back those retracted.

        Terms and schemes stay valid. With `forget`, those made since are freed, with their names,
        and using one raises `InputError`.
        """
        self._roll_back(None, forget)

    def commit(self) -> None:
        """Ends the latest snapshot, and keeps what came after it. An outer one can undo it."""
        self._core.commit(None)

    def _roll_back(self, ticket: int | None, forget: bool) -> None:
        self._core.pop(ticket, bool(forget))
        self._origins.forget_from(self._core.count())

    def level(self) -> Level:
        """The inside of a `let`, as a block. `Level.generalise` quantifies its variables."""
        return Level(self, self._core.enter())

    def enter(self) -> None:
        """Starts a level, for `generalise` to end. `level` is the same as a block."""
        self._core.enter()

    def generalise(
        self, body: TermLike, *, show: Iterable[TermLike] = (), timeout: float | None = None
    ) -> Scheme:
        """Ends the latest level, as `Level.generalise` does."""
        return self._generalise(None, body, show, timeout)

    def _generalise(
        self, ticket: int | None, body: TermLike, show: Iterable[TermLike], timeout: float | None
    ) -> Scheme:
        if isinstance(show, str | Mapping | Term):
            raise InputError("show is a list of terms, even of one")
        first = self._core.count()
        made = self._core.generalise(ticket, self._handle(body), self._handles(show), timeout)
        for index, owner in enumerate(self._core.owners(made[0]), first):
            self._noted(index, self._origins.objects.get(owner))
        return Scheme(self._core, *made)

    def _leave(self, ticket: int) -> None:
        if self._core.has_traits():
            # What its predicates come to is added, and needs their origins.
            self._generalise(ticket, self.tuple(), (), None)
        else:
            self._core.leave(ticket)

    def export(self, scheme: Scheme) -> dict[str, Any]:
        """A scheme as data, which depends on no name of its variables and nothing else here."""
        exported: dict[str, Any] = json.loads(self._core.export(self._number(scheme)))
        return exported

    def import_scheme(self, scheme: Scheme | Mapping[str, Any] | str) -> Scheme:
        """Makes a scheme here from an export, from its text, or from one of another session."""
        if isinstance(scheme, Scheme):
            number = self._core.import_json(scheme._exported())
        elif isinstance(scheme, str):
            number = self._core.import_text(text(scheme, "scheme"))
        else:
            number = reading(scheme, self._core.import_json)
        return Scheme(self._core, number)

    def scheme(
        self,
        body: TermLike,
        *,
        forall: Iterable[Term | str],
        where: Iterable[ConstraintLike] = (),
        choices: Iterable[Sequence[AlternativeLike]] = (),
        wishes: Iterable[tuple[Sequence[AlternativeLike], int]] = (),
    ) -> Scheme:
        """Declares a scheme: `scheme("'a -> 'a", forall=["'a"], where=["'a <: Real"])`.

        Only the variables in `forall` are quantified; use them in no constraint of the session.
        Each of `choices` is a list of alternatives, and each of `wishes` one with its weight.
        """
        if isinstance(forall, str) or isinstance(where, str):
            raise InputError("forall and where are lists, even of one")
        parts = (
            self._handles(self.var(it) if isinstance(it, str) else it for it in forall),
            self._handle(body),
            [self._triple(constraint) for constraint in where],
            [self._alternatives(choice) for choice in choices],
            [(self._alternatives(wish), price(weight, "weight")) for wish, weight in wishes],
        )
        return Scheme(self._core, self._core.declare(parts))

    def _number(self, scheme: Scheme) -> int:
        if not isinstance(scheme, Scheme):
            raise InputError(f"expected a scheme, found a {type(scheme).__name__}")
        if scheme._session is None:
            return self.import_scheme(scheme)._number
        if scheme._session is not self._core:
            raise InputError("this scheme belongs to another session")
        return scheme._number

    def instantiate(
        self, scheme: Scheme | Term, *, origin: object = None, trusted: bool = False
    ) -> Term:
        """The type of one use of a scheme. Its constraints are added, with this origin.

        A term counts as the scheme of just that type, so an environment may hold both.
        """
        return self.use(scheme, origin=origin, trusted=trusted)[0]

    def use(
        self, scheme: Scheme | Term, *, origin: object = None, trusted: bool = False
    ) -> tuple[Term, range]:
        """As `instantiate`, and also the indices of what is added, in the scheme's order."""
        if isinstance(scheme, Term):
            return self.term(scheme), range(0)
        handle, start, end = self._core.instantiate(self._number(scheme))
        for index in range(start, end):
            self._noted(index, origin, trusted)
        return wrap(handle), range(start, end)

    def skolemise(self, declared: Scheme) -> tuple[Term, list[Var]]:
        """A declared scheme's body over new universal variables, and those variables.

        What is then shown to be below that body has the scheme. Its constraints must be at most one
        upper bound for each variable, and predicates, which become givens.
        """
        body, universals = self._core.skolemise(self._number(declared))
        return wrap(body), list(map(Var, universals))

    def subsume(self, inferred: Scheme | Term, declared: Scheme, *, origin: object = None) -> int:
        """Adds the constraints under which `inferred` is at least as general as `declared`."""
        offered = self.scheme(inferred, forall=[]) if isinstance(inferred, Term) else inferred
        start, end = self._core.subsume(self._number(offered), self._number(declared))
        return [self._noted(index, origin) for index in range(start, end)][-1]

    def seal_bases(self) -> None:
        """Promises that no universal variable is bounded by a base, which makes schemes simpler."""
        self._core.seal_bases()

    def dump(self) -> dict[str, Any]:
        """The session as a problem that `solve` replays. An origin that is no JSON is its `str`."""
        self._origins.label(list(self._origins.objects))
        problem: dict[str, Any] = json.loads(self._core.dump())
        return problem

    def close(self) -> None:
        """Frees the session. Its terms and schemes can no longer be used."""
        self._core.close()
        self._origins.objects.clear()

    def __enter__(self) -> Session:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def __repr__(self) -> str:
        try:
            count = self._core.count()
        except InputError:
            return "<Session, closed>"
        return f"<Session on {self.backend}, with {count} constraint{'' if count == 1 else 's'}>"


class Attempt:
    """A snapshot, from `Session.attempt`. It is rolled back at the end of its block."""

    def __init__(self, session: Session, ticket: int, forget: bool = False) -> None:
        self._session = session
        self._ticket = ticket
        self._forget = forget

    def commit(self) -> None:
        """Keeps what has been added. An outer attempt can still undo it."""
        self._session._core.commit(self._ticket)

    def rollback(self) -> None:
        """Removes the constraints that have been added, as `Session.pop` does."""
        self._session._roll_back(self._ticket, self._forget)

    def __enter__(self) -> Attempt:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._session._core.is_open(self._ticket):
            self.rollback()

    def __repr__(self) -> str:
        return f"<Attempt, {'open' if self._session._core.is_open(self._ticket) else 'ended'}>"


class Level:
    """The inside of a `let`, from `Session.level`. It ends with its block at the latest."""

    def __init__(self, session: Session, ticket: int) -> None:
        self._session = session
        self._ticket = ticket

    def generalise(
        self, body: TermLike, *, show: Iterable[TermLike] = (), timeout: float | None = None
    ) -> Scheme:
        """Ends the level, and quantifies its variables in `body`, with their constraints.

        The constraints also stay in the session, and this does not check them. The scheme is
        simplified for at most `timeout` seconds. Its `shown` has each of `show` in its variables.
        """
        return self._session._generalise(self._ticket, body, show, timeout)

    def __enter__(self) -> Level:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._session._core.is_open(self._ticket):
            self._session._leave(self._ticket)

    def __repr__(self) -> str:
        return f"<Level, {'open' if self._session._core.is_open(self._ticket) else 'ended'}>"
