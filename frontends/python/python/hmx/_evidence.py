"""How predicates are derived."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from . import _native
from ._terms import Goal, Term, wrap


@dataclass(eq=False, repr=False, slots=True)
class Derivation:
    """A goal and why it holds. Just one of `instance`, `given`, `where` and `constraint` is set.

    Derivations form a graph, with each goal once. It may have cycles, and each equals only itself.
    """

    goal: Goal
    instance: int | None = None
    """The number of the instance."""
    given: int | None = None
    """The number of the given."""
    where: int | None = None
    """In a scheme's evidence: the position among its constraints, which is a parameter."""
    constraint: int | None = None
    """In a scheme's evidence: the index of a constraint of the session, to ask about later."""
    types: dict[str, Term] = field(default_factory=dict)
    """The type of each variable of the instance, by its name with the quote."""
    needs: tuple[Derivation, ...] = ()
    """Those of the predicates among the instance's conditions, and then of the supertraits."""
    via: tuple[int, ...] = ()
    """For anything but an instance, the way to the goal: at each step, which supertrait."""

    def __repr__(self) -> str:
        kinds = ("instance", "given", "where", "constraint")
        bases = [
            f"{kind} {getattr(self, kind)}" for kind in kinds if getattr(self, kind) is not None
        ]
        return f"<Derivation of {self.goal._handle.brief()} by {', '.join(bases)}>"


class Evidence(Mapping[int, tuple[Derivation, ...]]):
    """For the index of each entry with predicates, the derivation of each, in order."""

    def __init__(self, derived: _native._Derived) -> None:
        steps, entries, guessed = derived
        self.derivations: list[Derivation] = [Derivation(Goal(step[0])) for step in steps]
        """Every derivation, once."""
        self.guessed: list[int] = guessed
        """The entries for which an instance was picked while an unknown was still open."""
        for derivation, (_, kind, number, types, needs, via) in zip(
            self.derivations, steps, strict=True
        ):
            setattr(derivation, kind, number)
            derivation.types = {name: wrap(handle) for name, handle in types}
            derivation.needs = tuple(self.derivations[need] for need in needs)
            derivation.via = tuple(via)
        self._entries = {
            index: tuple(self.derivations[number] for number in numbers)
            for index, numbers in entries
        }

    def __getitem__(self, index: int) -> tuple[Derivation, ...]:
        return self._entries[index]

    def __iter__(self) -> Iterator[int]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return f"<Evidence for {len(self)} entries, with {len(self.derivations)} derivations>"
