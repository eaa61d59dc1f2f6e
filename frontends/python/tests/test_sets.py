"""Types as sets: direct calls, every solution, and the checker for annotated Python."""

import pickle

import pytest
from test_examples import PACKAGE, run

import hmx

THEORY = {"sets": True, "order": {"Cat": ["Pet"], "Dog": ["Pet"], "None": []}}


def test_direct_calls_add_no_constraint():
    session = hmx.Session(THEORY)
    assert session.backend == "sets"
    assert session.is_below("Cat | Dog", "Pet") and not session.is_below("Pet", "Cat | Dog")
    assert session.is_empty("Cat & Dog") and not session.is_empty("'x & Cat")
    assert session.are_disjoint("Pet", "None") and not session.are_disjoint("Pet", "Cat")
    assert session.union("Cat", "Pet", "Dog") == session.base("Pet")
    assert session.intersection("Cat | None", "Pet") == session.base("Cat")
    assert session.difference("Cat | None", "Pet") == session.base("None")
    assert session.simplify("Pet & ~Cat | Pet & ~Dog") == session.base("Pet")
    assert (session.union(), session.intersection()) == (session.bot, session.top)
    assert session.dump()["constraints"] == []


def test_a_direct_call_needs_sets_and_terms_of_its_session():
    with pytest.raises(hmx.InputError, match="sets"):
        hmx.Session().is_empty("Int")
    with pytest.raises(hmx.InputError, match="session"):
        hmx.Session(THEORY).is_empty(hmx.Session(THEORY).base("Cat"))


def test_a_direct_call_that_never_repeats_is_undecided():
    session = hmx.Session(
        sets=True, constructors={"Box": ["+"]}, inherits=["Box['t] <: {wrap: Box[Box['t]]}"]
    )
    with pytest.raises(hmx.Undecided) as raised:
        session.is_below("Box[Int]", "rec 'r. {wrap: 'r}", timeout=0.2)
    assert str(pickle.loads(pickle.dumps(raised.value))) == raised.value.message
    assert session.is_below("Box[Int]", "{wrap: Top}")


def test_every_solution():
    problem = {**THEORY, "constraints": ["'a * 'b <: Cat * Dog"]}
    answer = hmx.solve(problem, all=True)
    uppers = [{name: str(it.upper) for name, it in each.items()} for each in answer.solutions]
    assert len(uppers) == 3 and {"'a": "Cat", "'b": "Dog"} in uppers
    assert len(answer.to_dict()["solutions"]) == 3
    assert hmx.solve({**THEORY, "constraints": ["Pet <: Cat"]}, all=True).solutions == []
    with pytest.raises(hmx.InputError, match="all=True"):
        _ = hmx.solve(problem).solutions
    with pytest.raises(hmx.InputError, match="sets"):
        hmx.solve({"constraints": []}, all=True)


@pytest.mark.parametrize(
    ("constraint", "kind", "part"),
    [
        ("Cat | None <: Pet", "flow", "None"),
        ("{age: Top} | None <: {age: Top}", "missing_field", "None"),
        ("(Cat | Dog) * (Cat | Dog) <: Cat * Top | Top * Cat", "uncovered", "Dog * Dog"),
    ],
)
def test_a_conflict_has_the_missing_part(constraint, kind, part):
    answer = hmx.solve({**THEORY, "constraints": [constraint]})
    cause, written = answer.conflict.cause, answer.to_dict()["cause"]
    for details in (cause.details, written):
        found = details.get("sub") or details.get("record") or details["terms"][0]
        assert str(found) == part
    assert cause.kind == written["kind"] == kind


PROGRAM = """
import os
from typing import *
T = TypeVar("T")
Named = TypeVar("Named", bound="HasName")
Mode = Literal["r", "w"]
class HasName(Protocol):
    @property
    def name(self) -> str: ...
class Loose(Protocol):
    def take(self, it) -> int: ...
class Pet:
    def __init__(self, name: str, age: int = 0) -> None:
        self.name = name
        self.owner: Optional[Pet] = None
        self.toy: Loose = os.toy
    def greet(self, other: "Pet") -> str:
        return self.name + other.name
class Cat(Pet):
    def purr(self) -> None: ...
class Box(Generic[T]):
    def __init__(self, item: T) -> None:
        self.item = item
    def get(self) -> T:
        return self.item
    def wrong(self) -> T:
        return 1  # `1` flows into 'T
def first(items: Sequence[T]) -> T:
    return items[0]
def shout(it: Named) -> Named:
    it.name.upper()
    return it
@overload
def parse(it: str) -> int: ...
@overload
def parse(it: None) -> None: ...
def parse(it): ...
def read(path: str, mode: Mode = "r", *, lines: bool = False) -> str: ...
def narrowed(pet: Optional[Pet], either: Union[int, str], anything: Any) -> int:
    pet.name  # None has no field `name`
    if pet is None:
        return 0
    pet.greet(pet)
    pet.purr()  # Pet has no field `purr`
    if isinstance(pet, Cat):
        pet.purr()
    if pet.owner is not None and pet.owner.name:
        pet.owner.greet(anything)
    pet.owner.name  # None has no field `name`
    anything.whatever(1)[2]
    if isinstance(either, str):
        return len(either)
    return either + 1
def exhaustive(mode: Mode) -> int:
    if mode == "r":
        return 1
    elif mode == "w":
        return 2
def forgetful(mode: Mode) -> int:  # None flows into int
    if mode == "r":
        return 1
def last(pet: Pet) -> Pet:
    at = pet
    while at.owner is not None:
        at = at.owner
    for _ in [1, 2]:
        at.name  # None has no field `name`
        at = at.owner
    return pet
tom = Pet("Tom", age=3)
Pet(3)  # `3` flows into str
Pet("Tom", age="old")  # 'old'
read("a")
read("a", "w", lines=True)
read("a", "x")  # 'x'
read("a", colour=1)  # `1`
read()  # path
count: int = parse("1")
count = parse(os.name) + 1
count = parse(None)  # None flows into int
parse(1)  # `1`
shout(tom).greet(tom)
shout(1)  # has no field `name`
box: Box[int] = Box(1)
box.get().upper()  # has no field `upper`
box.item = "a"  # 'a'
names = []
names.append("a")
first(names).upper()
pets: list[Pet] = [tom]
cats: list[Cat] = pets  # Pet
sized: Sized = pets
sized = tom  # Pet has no field `__len__`
ages = {"Tom": 3}
ages.get("Tom") + 1  # None has no field `__add__`
"""


def test_annotated_reports_each_mistake_at_its_line(tmp_path):
    path = tmp_path / "pets.py"
    path.write_text(PROGRAM)
    numbered = enumerate(PROGRAM.splitlines(), 1)
    expected = {number: line.split("  # ")[1] for number, line in numbered if "  # " in line}
    code, lines = run("annotated.py", path)
    found = dict(line.removeprefix(f"{path}:").split(": ", 1) for line in lines)
    assert (code, list(map(int, found))) == (1, list(expected)), "\n".join(lines)
    assert all(words in found[str(number)] for number, words in expected.items()), found


def test_annotated_accepts_real_files():
    assert run("annotated.py", *PACKAGE.glob("examples/*.py")) == (0, [])
