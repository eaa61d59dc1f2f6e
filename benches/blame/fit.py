#!/usr/bin/env python3
"""Fits and scores the weights by which `solve infer --system ocaml` ranks its suspects.

    fit.py SOLVE PROGRAMS.jsonl.gz [--write]

Each line of PROGRAMS has an ill-typed `program`, its author's `fix`, and the places that the fix
`changed`, each as [line, column, end line, end column]. A suspect is a hit if it is one of those
places, brackets aside. The weights that SOLVE was built with play no part. A line may have
`peers`: for each other tool, the places that it blames, the likeliest first.

Programs that share a fix are a group, and neighbouring groups are often one author's. So runs of
groups are held out together. The weights are fitted on the rest, and --write saves them.
"""

from __future__ import annotations

import argparse
import gzip
import json
import math
import re
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]

WEIGHTS = Path(__file__).resolve().parents[2] / "frontends/lang/src/ocaml/blame/weights.txt"
HEADING = """\
# By how much each kind of evidence raises the logarithm of a suspect's odds.
# Written by benches/blame/fit.py.
"""

# Groups come in runs of this length, and the last of every PARTS runs is held out.
RUN = 20
PARTS = 4
# The pull of each weight towards 0.
SHRINKAGE = 1.0
ROUNDS = 30
# A suspect that does not mend alone, where another does, must be this close to the first to show.
CLOSE = 4.0

EVENT = re.compile(r"phrase=(\d+) start=(\d+) end=(\d+) falls_short=(\w+) cost=(\S+) evidence=(.*)")
AMOUNT = re.compile(r'\("(\w+)", ([^)]+)\)')


@dataclass
class Suspect:
    cost: float
    evidence: dict[str, float]
    is_hit: bool
    falls_short: bool = False


@dataclass
class Program:
    group: int
    costs: Numbers
    evidence: Numbers
    hits: Numbers
    falls_short: NDArray[np.bool_]
    # For each other tool, which of its places are hits.
    peers: dict[str, list[bool]]

    def odds(self, weights: Numbers) -> Numbers:
        """The share of the blame that each suspect gets."""
        odds: Numbers = np.exp(self.evidence @ weights) / self.costs
        return odds / float(odds.sum())

    def shown(self, weights: Numbers) -> Numbers:
        """Which of the suspects that `solve` would show are hits, the likeliest first."""
        odds = self.odds(weights)
        is_shown = ~self.falls_short | (CLOSE * odds >= odds.max())
        hits: Numbers = self.hits[is_shown][np.argsort(-odds[is_shown], kind="stable")]
        return hits


def bare(text: str, start: int, end: int) -> tuple[int, int]:
    """A stretch of text without the spaces and the matching brackets around it."""
    while True:
        inside = text[start:end]
        start, end = end - len(inside.lstrip()), start + len(inside.rstrip())
        depth = 0
        for at in range(start, end):
            depth += (text[at] == "(") - (text[at] == ")")
            if depth == 0 and at < end - 1:
                return start, end
        if end - start < 3:
            return start, end
        start, end = start + 1, end - 1


def stretch(case: dict[str, Any], place: list[int]) -> tuple[int, int]:
    """The bytes of a place that is given as [line, column, end line, end column]."""
    lines = [0] + [match.end() for match in re.finditer(b"\n", case["program"].encode())]
    start, end = (lines[min(place[k], len(lines)) - 1] + place[k + 1] - 1 for k in (0, 2))
    return start, end


def hits_among(case: dict[str, Any], stretches: list[tuple[int, int]]) -> list[bool]:
    # One character for each byte.
    text = case["program"].encode().decode("latin-1")
    changed = {bare(text, *stretch(case, place)) for place in case["changed"]}
    return [bare(text, *each) in changed for each in stretches]


def suspects_of(solve: str, case: dict[str, Any]) -> list[Suspect]:
    """Every suspect of the first error, as `solve` logs them."""
    command = [solve, "infer", "--system", "ocaml", "--json", "-vv", "-"]
    done = subprocess.run(
        command,
        input=case["program"],
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    first = json.loads(done.stdout)["errors"][0]["suspects"][0]
    place = stretch(case, [first[key] for key in ("line", "column", "end_line", "end_column")])
    events = EVENT.findall(done.stderr)
    events = [event for event in events if event[0] == events[0][0]]
    if not any(int(event[1]) == place[0] for event in events):
        # The error is of a kind that has one suspect, and needs no weights.
        return [Suspect(1.0, {}, hits_among(case, [place])[0])]
    hits = hits_among(case, [(int(event[1]), int(event[2])) for event in events])
    suspects = []
    for (*_, falls_short, cost, text), is_hit in zip(events, hits, strict=True):
        evidence = {name: float(amount) for name, amount in AMOUNT.findall(text)}
        suspects.append(Suspect(float(cost), evidence, is_hit, falls_short == "true"))
    return suspects


def read(solve: str, path: Path) -> tuple[list[str], list[Program]]:
    """The names of the weights, and the programs."""
    cases = [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda case: suspects_of(solve, case), cases))
    names = sorted({name for suspects in found for each in suspects for name in each.evidence})
    groups: dict[str, int] = {}
    return names, [
        Program(
            groups.setdefault(case["fix"], len(groups)),
            np.array([each.cost for each in suspects]),
            np.array([[each.evidence.get(name, 0.0) for name in names] for each in suspects]),
            np.array([float(each.is_hit) for each in suspects]),
            np.array([each.falls_short for each in suspects]),
            {
                tool: hits_among(case, [stretch(case, place) for place in places])
                for tool, places in case.get("peers", {}).items()
            },
        )
        for case, suspects in zip(cases, found, strict=True)
    ]


def fit(programs: list[Program]) -> Numbers:
    """The weights under which the hits get the most blame, by Newton's method."""
    sizes = Counter(program.group for program in programs)
    count = programs[0].evidence.shape[1]
    weights = np.zeros(count)
    for _ in range(ROUNDS):
        slope, curvature = -SHRINKAGE * weights, SHRINKAGE * np.eye(count)
        for program in programs:
            if not program.hits.any():
                continue
            odds = program.odds(weights)
            wanted = odds * program.hits / (odds @ program.hits)
            # The programs of a group are much alike, so each counts for less.
            share = 1 / math.sqrt(sizes[program.group])
            centred = program.evidence - odds @ program.evidence
            slope += share * (wanted @ centred)
            curvature += share * (centred.T * odds) @ centred
        weights += 0.5 * np.linalg.solve(curvature, slope)
    return weights.round(2)


def score(title: str, programs: list[Program], weights: Numbers) -> None:
    ranked = [each.shown(weights) for each in programs]
    first, three = (100 * np.mean([hits[:k].any() for hits in ranked]) for k in (1, 3))
    groups = len({program.group for program in programs})
    print(
        f"{title}: first suspect {first:.1f}%, first three {three:.1f}%,"
        f" of {len(programs)} programs in {groups} groups"
    )


def score_peer(tool: str, programs: list[Program]) -> None:
    """A program for which the tool blames nothing is a miss."""
    ranked = [each.peers.get(tool, []) for each in programs]
    first, three = (100 * np.mean([any(hits[:k]) for hits in ranked]) for k in (1, 3))
    print(
        f"held out, {tool}: first suspect {first:.1f}%, first three {three:.1f}%,"
        f" with no answer for {ranked.count([])}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("solve")
    parser.add_argument("programs", type=Path)
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    names, programs = read(arguments.solve, arguments.programs)
    held_out = [each for each in programs if each.group // RUN % PARTS == PARTS - 1]
    fitted = [each for each in programs if each.group // RUN % PARTS != PARTS - 1]
    weights = fit(fitted)
    score("fitted on", fitted, weights)
    score("held out", held_out, weights)
    score("held out, with no weights", held_out, np.zeros(len(names)))
    for tool in sorted({tool for each in held_out for tool in each.peers}):
        score_peer(tool, held_out)
    if arguments.write:
        lines = (f"{name} {weight:.2f}\n" for name, weight in zip(names, weights, strict=True))
        WEIGHTS.write_text(HEADING + "".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
