"""What the Python package and the pipe cost, beside the command.

python benches/embedding.py [--tiny] FOLDER, where FOLDER has `solve` and `generate`.
"""

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import hmx

THEORY = {"order": {"Int": ["Real"]}}
ROUNDS = 5


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def row(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


def whole_problem(folder: Path, size: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "lattice.json")
        path.write_bytes(subprocess.check_output([folder / "generate", "lattice", str(size)]))
        words: list[Path | str] = [folder / "solve", "--json", path]
        jobs: list[Callable[[], object]] = [
            lambda: subprocess.run(words, stdout=subprocess.DEVNULL, check=True),
            lambda: hmx.solve(path),
            lambda: hmx.solve(path).to_json(),
        ]
        rounds = [[seconds(job) for job in jobs] for _ in range(ROUNDS)]
    command, solving, writing = map(min, zip(*rounds, strict=True))
    row(
        f"`hmx.solve(path)` on `lattice {size}`, against `solve --json`",
        f"{solving / command:.2f}×",
    )
    row("The same with `to_json()`", f"{writing / command:.2f}×")


def session_calls(count: int) -> None:
    def with_terms(session: hmx.Session) -> float:
        variables = [session.var() for _ in range(count + 1)]
        start = time.perf_counter()
        for at in range(count):
            session.subtype(variables[at], variables[at + 1], origin=at)
        return time.perf_counter() - start

    def with_text(session: hmx.Session) -> float:
        texts = [f"'v{at} <: 'v{at + 1}" for at in range(count)]
        return seconds(lambda: [session.add(text) for text in texts])

    def with_checks(session: hmx.Session) -> float:
        base, start = session.base("Int"), time.perf_counter()
        for _ in range(count // 10):
            session.subtype(base, session.var())
            session.check()
        return (time.perf_counter() - start) * 10

    for what, job in [
        ("`session.subtype(a, b, origin=o)`", with_terms),
        ("`session.add(text)`, with a new variable", with_text),
        ("A new variable, a constraint and a `check`", with_checks),
    ]:
        best = min(job(hmx.Session(THEORY)) for _ in range(ROUNDS))
        row(what, f"{best / count * 1e6:.2f} µs")


def pipe_requests(folder: Path, count: int) -> None:
    """Requests come from a file, so that no time goes to waiting for the client."""
    requests: list[dict[str, object]] = [{"op": "open", "problem": THEORY}]
    for at in range(count):
        requests += [
            {"op": "push"},
            {"op": "add", "constraints": [{"constraint": f"{{x: Int}} <: 'v{at}", "origin": at}]},
            {"op": "check"},
            {"op": "value", "term": f"'v{at}"},
            {"op": "commit" if at % 2 else "pop"},
        ]
    small: dict[str, object] = {
        "op": "solve",
        "problem": {**THEORY, "constraints": ["Int <: 'a", "'a <: Real"]},
    }
    for what, lines in [
        ("A request of `push`, `add`, `check`, `value`, `pop` or `commit`, on average", requests),
        ("A `solve` request of two constraints", [small] * count),
    ]:
        with tempfile.TemporaryFile() as file:
            file.write("".join(json.dumps(line) + "\n" for line in lines).encode())
            times = []
            for _ in range(ROUNDS):
                file.seek(0)
                start = time.perf_counter()
                answers = subprocess.check_output([folder / "solve", "serve"], stdin=file)
                times.append(time.perf_counter() - start)
        if answers.count(b"\n") != len(lines) or b'"error"' in answers:
            raise RuntimeError("the pipe gave a wrong answer")
        row(what, f"{min(times) / len(lines) * 1e6:.1f} µs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tiny", action="store_true", help="only show that it runs")
    arguments = parser.parse_args()
    size = 1000 if arguments.tiny else 1_000_000
    print("| Call | Cost |\n|---|---|")
    whole_problem(arguments.folder, size)
    session_calls(size // 10)
    pipe_requests(arguments.folder, size // 100)


if __name__ == "__main__":
    main()
