"""Encodings of `preferences` for python-sat's RC2, and of `overloads` for z3's optimiser."""

from __future__ import annotations

import json
from pathlib import Path


def verdict(cost: int | None) -> dict[str, object]:
    return {"status": "unsat"} if cost is None else {"status": "sat", "cost": cost}


def with_rc2(path: Path) -> dict[str, object]:
    """An unknown is a Boolean that says Nullable, a flow a hard clause, and a wish a soft unit."""
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    ids: dict[str, int] = {}

    def nullable(variable: str) -> int:
        return ids.setdefault(variable, len(ids) + 1)

    formula = WCNF()
    for entry in json.loads(path.read_text(encoding="utf-8"))["constraints"]:
        if isinstance(entry, str):
            sub, sup = entry.split(" <: ")
            formula.append([-nullable(sub), nullable(sup)])
        else:
            sub, sup = entry["constraint"].split(" <: ")
            literal = nullable(sup) if sub == "Nullable" else -nullable(sub)
            formula.append([literal], weight=entry["weight"])
    with RC2(formula) as solver:
        return verdict(None if solver.compute() is None else solver.cost)


def with_z3(path: Path) -> dict[str, object]:
    """No two types are related, so an unknown is one of an enumeration and `<:` is equality.

    A choice is a disjunction. Its alternatives cost 0 or 1, so taking a free one is a soft constraint.
    """
    import z3

    problem = json.loads(path.read_text(encoding="utf-8"))
    variables: set[str] = set()

    def equality(constraint: str) -> str:
        sides = [side.replace("'", "v_") if side[0] == "'" else f"t_{side}" for side in constraint.split(" <: ")]
        variables.update(side for side in sides if side.startswith("v_"))
        return f"(= {' '.join(sides)})"

    assertions = []
    for entry in problem["constraints"]:
        if isinstance(entry, str):
            assertions.append(f"(assert {equality(entry)})")
            continue
        ways = [f"(and {' '.join(map(equality, way['all']))})" for way in entry["any"]]
        free = [text for text, way in zip(ways, entry["any"]) if not way.get("cost")]
        assertions.append(f"(assert (or {' '.join(ways)}))")
        if len(free) < len(ways):
            assertions.append(f"(assert-soft (or {' '.join(free)}))")
    types = " ".join(f"t_{base}" for base in problem["order"])
    declarations = [f"(declare-datatypes () ((Type {types})))"]
    declarations += [f"(declare-const {variable} Type)" for variable in sorted(variables)]
    optimiser = z3.Optimize()
    optimiser.from_string("\n".join(declarations + assertions))
    if optimiser.check() != z3.sat:
        return verdict(None)
    model = optimiser.model()
    return verdict(sum(model.eval(goal, True).as_long() for goal in optimiser.objectives()))
