"""Encodings of a flat problem for clingo and for z3."""

from __future__ import annotations

import json
from collections import defaultdict
from functools import cache
from pathlib import Path

Model = dict[str, str]


class Problem:
    def __init__(self, path: Path) -> None:
        data = json.loads(path.read_text(encoding="utf-8"))
        self.parents: dict[str, list[str]] = data["order"]
        self.types: list[str] = sorted(set(self.parents).union(*self.parents.values()))
        self.edges: list[tuple[str, str]] = []
        for constraint in data["constraints"]:
            sub, sup = (side.strip("`") for side in constraint.split(" <: "))
            self.edges.append((sub, sup))
        self.variables: list[str] = sorted({s for edge in self.edges for s in edge if s[0] == "'"})

        @cache
        def above(base: str) -> frozenset[str]:
            return frozenset({base}).union(*map(above, self.parents.get(base, ())))

        self.above: dict[str, frozenset[str]] = {base: above(base) for base in self.types}
        self.below: dict[str, set[str]] = defaultdict(set)
        for base, supertypes in self.above.items():
            for sup in supertypes:
                self.below[sup].add(base)

    def candidates(self) -> dict[str, frozenset[str]]:
        """The types within the constant bounds that reach each variable. Without this pruning,
        neither peer can so much as build its encoding of a JDK problem."""
        found = dict.fromkeys(self.variables, frozenset(self.types))
        for cones, edges in ((self.above, self.edges), (self.below, [e[::-1] for e in self.edges])):
            onward: dict[str, set[str]] = defaultdict(set)
            for start, end in edges:
                if end in found:
                    onward[start].add(end)
            for base in self.types:
                seen: set[str] = set()
                stack = list(onward[base])
                while stack:
                    variable = stack.pop()
                    if variable not in seen:
                        seen.add(variable)
                        found[variable] &= cones[base]
                        stack.extend(onward[variable])
        return found | {base: frozenset({base}) for base in self.types}


RULES = """
1 { is(X, T) : candidate(X, T) } 1 :- node(X).
asked(Y, T) :- edge(X, Y), candidate(X, T).
asked(Y, U) :- asked(Y, T), parent(T, U).
reaches(Y, T) :- asked(Y, T), is(Y, T).
reaches(Y, T) :- asked(Y, T), parent(T, U), reaches(Y, U).
:- edge(X, Y), is(X, T), not reaches(Y, T).
#show is/2.
"""


def with_clingo(problem: Problem) -> Model | None:
    import clingo

    names = problem.types + problem.variables
    ids = {name: number for number, name in enumerate(names)}
    facts = [f"node(0..{len(names) - 1})."]
    facts += [f"edge({ids[a]},{ids[b]})." for a, b in problem.edges]
    facts += [f"parent({ids[a]},{ids[b]})." for a, sups in problem.parents.items() for b in sups]
    facts += [f"candidate({ids[x]},{ids[t]})." for x, ts in problem.candidates().items() for t in ts]
    control = clingo.Control(["--warn=none"])
    control.add("base", [], RULES + "\n".join(facts))
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        for model in models:
            pairs = (symbol.arguments for symbol in model.symbols(shown=True))
            return {names[x.number]: names[t.number] for x, t in pairs}
    return None


def with_z3(problem: Problem) -> Model | None:
    import z3

    names = problem.types + problem.variables
    ids = {name: number for number, name in enumerate(names)}
    atoms = [base for base in problem.types if len(problem.below[base]) == 2]
    masks = {t: sum(1 << k for k, a in enumerate(atoms) if a in problem.below[t]) for t in problem.types}
    solver = z3.Solver()
    if len(set(masks.values())) == len(masks) == 1 << len(atoms):
        # A lattice of sets is bit vectors.
        width = len(atoms)
        lines = [f"(declare-const x{number} (_ BitVec {width}))" for number in ids.values()]
        lines += [f"(assert (= x{ids[t]} (_ bv{mask} {width})))" for t, mask in masks.items()]
        lines += [f"(assert (= (bvor x{ids[a]} x{ids[b]}) x{ids[b]}))" for a, b in problem.edges]
        solver.from_string("\n".join(lines))
        if solver.check() != z3.sat:
            return None
        model, by_mask = solver.model(), {mask: t for t, mask in masks.items()}
        return {x: by_mask[model.eval(z3.BitVec(f"x{ids[x]}", width), True).as_long()] for x in ids}
    choices = {x: {t: f"x{ids[x]}_{ids[t]}" for t in ts} for x, ts in problem.candidates().items()}
    lines = [f"(declare-const {name} Bool)" for choice in choices.values() for name in choice.values()]
    for choice in choices.values():
        options = " ".join(choice.values())
        lines.append(f"(assert (or false {options})) (assert ((_ at-most 1) false {options}))")
    for a, b in set(problem.edges):
        for base, name in choices[a].items():
            support = " ".join(choices[b][sup] for sup in problem.above[base] if sup in choices[b])
            lines.append(f"(assert (or (not {name}) {support}))")
    solver.from_string("\n".join(lines))
    if solver.check() != z3.sat:
        return None
    model = solver.model()
    chosen = {name.name() for name in model.decls() if z3.is_true(model[name])}
    return {x: t for x, choice in choices.items() for t, name in choice.items() if name in chosen}


def solve(peer: str, path: Path) -> dict[str, object]:
    model = (with_clingo if peer == "clingo" else with_z3)(Problem(path))
    if model is None:
        return {"status": "unsat"}
    return {"status": "sat", "model": {x: f"`{t}`" for x, t in model.items() if x[0] == "'"}}
