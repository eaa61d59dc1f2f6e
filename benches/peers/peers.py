"""Solves a problem with another tool: peers.py PEER FILE SECONDS

It prints an answer with a model that `solve check` reads or with the least cost, or
{"status": "unknown"} when the time runs out. It exits with 4 if the package is not installed.
"""

from __future__ import annotations

import importlib.util
import json
import multiprocessing
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import costs
import flat

NOT_INSTALLED = 4

# Each peer's package, and how it solves a file.
PEERS: dict[str, tuple[str, Callable[[Path], dict[str, object]]]] = {
    "clingo": ("clingo", partial(flat.solve, "clingo")),
    "z3": ("z3", partial(flat.solve, "z3")),
    "z3-optimize": ("z3", costs.with_z3),
    "RC2": ("pysat", costs.with_rc2),
}


def answer(peer: str, path: Path) -> None:
    print(json.dumps(PEERS[peer][1](path)))


def main(peer: str, path: str, seconds: str) -> int:
    if importlib.util.find_spec(PEERS[peer][0]) is None:
        return NOT_INSTALLED
    # A peer cannot be interrupted while it grounds or reads, so it gets a process of its own.
    worker = multiprocessing.Process(target=answer, args=(peer, Path(path)))
    worker.start()
    worker.join(float(seconds))
    if worker.exitcode is not None:
        return 0 if worker.exitcode == 0 else 1
    worker.kill()
    print(json.dumps({"status": "unknown"}))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
