"""Constraints as values, for `Session.add`, choices and schemes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from . import _native
from ._terms import Goal, TermLike, wrap


@dataclass(frozen=True, slots=True, repr=False)
class Constraint:
    """A relation between two terms. `subtype`, `equal`, `joinable` and `meetable` make one.

    `holds` makes a predicate, whose sides are both its `Goal`.
    """

    left: TermLike
    relation: Literal["<:", "=", "joinable", "meetable", "holds"]
    right: TermLike

    def __str__(self) -> str:
        if self.relation == "holds":
            return str(self.left)
        if self.relation in ("<:", "="):
            return f"{self.left} {self.relation} {self.right}"
        return f"{self.relation}({self.left}, {self.right})"

    def __repr__(self) -> str:
        return f"<Constraint {self}>"


ConstraintLike: TypeAlias = Constraint | str


@dataclass(frozen=True, slots=True, init=False)
class Alternative:
    """One way to meet a choice: all of some constraints, at a cost."""

    constraints: tuple[ConstraintLike, ...]
    cost: int

    def __init__(self, *constraints: ConstraintLike, cost: int = 0) -> None:
        object.__setattr__(self, "constraints", constraints)
        object.__setattr__(self, "cost", cost)


AlternativeLike: TypeAlias = Alternative | ConstraintLike


def subtype(sub: TermLike, sup: TermLike) -> Constraint:
    """`sub <: sup`"""
    return Constraint(sub, "<:", sup)


def equal(left: TermLike, right: TermLike) -> Constraint:
    """`left = right`"""
    return Constraint(left, "=", right)


def joinable(left: TermLike, right: TermLike) -> Constraint:
    """They have a common supertype."""
    return Constraint(left, "joinable", right)


def meetable(left: TermLike, right: TermLike) -> Constraint:
    """They have a common subtype."""
    return Constraint(left, "meetable", right)


def holds(goal: Goal) -> Constraint:
    """A predicate holds: `holds(session.goal("Eq", a))`."""
    return Constraint(goal, "holds", goal)


def read_constraint(triple: _native._Triple) -> Constraint:
    return Constraint(wrap(triple[0]), triple[1], wrap(triple[2]))


def read_choice(alternatives: _native._Alternatives) -> list[Alternative]:
    return [
        Alternative(*map(read_constraint, triples), cost=cost) for triples, cost in alternatives
    ]
