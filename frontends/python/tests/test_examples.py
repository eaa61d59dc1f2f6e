"""The examples, and the code in the manual."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import hmx

PACKAGE = Path(__file__).parents[1]


def run(example, *arguments):
    words = [sys.executable, PACKAGE / "examples" / example, *arguments]
    done = subprocess.run(words, capture_output=True, text=True)
    return done.returncode, (done.stdout + done.stderr).splitlines()


def test_hindley_milner_infers_schemes():
    program = [
        "same = lambda x: x",
        "(same(1), same(True))",
        "size = lambda box: box.size",
        "size(dict(size=1, name='a')) if True else 0.5",
        "double = lambda x: x + x",
        "(double(1), double('a'), negate(1))",
    ]
    code, lines = run("hindley_milner.py", *program)
    assert code == 0
    assert lines[:4] == [
        "same : forall 'a. 'a -> 'a",
        "- : Nat * Bool",
        "size : forall 'a. {size: 'a} -> 'a",
        "- : Real",
    ]
    assert "any(" in lines[4] and lines[5] == "- : Nat * Str * Int"


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("sqrt(True)", "Bool flows into Real"),
        ("dict(a=1).b", "`b`"),
        ("lambda f: (f(1), f(True))", "Nat"),
        ("x = 1\nx + 'a'", "line 2"),
        ("[1]", "cannot type"),
    ],
)
def test_hindley_milner_rejects(program, message):
    code, [line] = run("hindley_milner.py", program)
    assert code == 1 and message in line


def test_attributes_reports_every_conflict(tmp_path):
    path = tmp_path / "shapes.py"
    path.write_text(
        """import os
class Point:
    def __init__(self, x):
        self.x = x
        self.next = Point(x)
    def moved(self):
        return Point(self.x)
class Named(Point):
    name = "a"
def show(thing):
    return thing.name
def careful(thing):
    return thing.name if hasattr(thing, "name") else os.name
p = Named(Point(1))
print(p.next.next.moved().x, p.name, show(p), careful(Point(0)))
print(p.moved().y)
show(p.next)
p.x.z
"""
    )
    assert run("attributes.py", path) == (
        1,
        [
            f"{path}:11: in `thing.name`, an instance of Point has no attribute name",
            f"{path}:16: in `p.moved().y`, an instance of Point has no attribute y",
            f"{path}:18: in `p.x.z`, an instance of Point has no attribute z",
        ],
    )


def test_attributes_accepts_real_files():
    files = [*PACKAGE.glob("examples/*.py"), *PACKAGE.glob("python/hmx/*.py"), doctest.__file__]
    assert run("attributes.py", *files) == (0, [])


def test_the_javascript_client(root, command):
    words = ["node", root / "examples/pipe-client.mjs", command]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
    assert lines[:2] == ["size: forall 'a. {size: 'a} -> 'a", "size({size: Int}): Int"]
    assert lines[2].startswith("call 1: ") and "`size`" in lines[2]
    assert lines[3:] == ["size({size: Real}): Real"]


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/sets.md", "frontends/python/README.md"]
)
def test_the_code_in_the_manual_runs(page, root, monkeypatch):
    monkeypatch.chdir(root)
    blocks = re.findall(
        r"```python\n(.*?)```", (root / page).read_text(encoding="utf-8"), re.DOTALL
    )
    assert blocks
    names = {}
    for block in blocks:
        exec(compile(block, page, "exec"), names)


def test_everything_public_has_a_docstring():
    assert doctest.testmod(hmx) == (0, 3)
    for name in set(hmx.__all__) - {"TermLike", "__version__"}:
        item = getattr(hmx, name)
        assert item.__doc__, name
        for member in dir(item) if isinstance(item, type) else []:
            value = getattr(item, member, None)
            if member[0] != "_" and (callable(value) or isinstance(value, property)):
                assert value.__doc__ or member in ("items", "keys", "values"), f"{name}.{member}"
