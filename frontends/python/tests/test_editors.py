"""Sessions that live for days: declaring, retracting, forgetting, and schemes as data."""

import copy
import pickle

import pytest

import hmx

NUMBERS = {"Int": ["Real"], "Str": []}


def size_of(session, record="'r", field="'f"):
    with session.level() as level:
        session.add(f"{record} <: {{size: {field}}}")
        return level.generalise(f"{record} -> {field}", show=[record, field])


def test_a_class_is_declared_under_way():
    session = hmx.Session(order=NUMBERS)
    assert session.declare(order={"Nat": ["Int"]}, aliases=["Pair = Nat * Nat"]) is False
    session.add("Pair <: Real * 'x")
    assert session.check() and str(session.value("'x")) == "Nat"
    assert session.declare({"order": {"Digits": ["Int", "Str"]}}) is True
    with pytest.raises(hmx.InputError, match="Nat is declared already"):
        session.declare(order={"Nat": []})


def test_retracting_is_undone_by_a_pop():
    session = hmx.Session(order=NUMBERS)
    first, second = session.add("Real <: 'x"), session.add("'x <: Int")
    with session.attempt():
        session.retract([first])
        assert session.check()
        with pytest.raises(hmx.InputError, match="retracted already"):
            session.retract([second, first])
    assert session.check().core == [first, second]


def test_what_is_forgotten_is_an_error_and_never_another_term():
    session = hmx.Session(order=NUMBERS)
    old = session.term("'old -> Int")
    with session.attempt(forget=True):
        term, scheme = session.term("'x -> 'x"), size_of(session)
        assert session.term("'old -> Int") == old
    again = session.term("'x -> 'x")
    assert again != term and str(old) == "'old -> Int"
    for use in (lambda: str(term), lambda: session.subtype(term, again), lambda: str(scheme)):
        with pytest.raises(hmx.InputError, match="forgotten"):
            use()
    assert str(size_of(session)) == "forall 'a. {size: 'a} -> 'a"


def test_schemes_compare_by_their_exports_and_move_between_sessions():
    home, away = hmx.Session(order=NUMBERS), hmx.Session(order=NUMBERS)
    scheme = size_of(home)
    assert scheme.shown == ["{size: 'a}", "'a"]
    assert home.export(scheme) == {"forall": ["'a"], "type": "{size: 'a} -> 'a", "where": []}
    stored = pickle.loads(pickle.dumps(scheme))
    copies = [away.import_scheme(it) for it in (scheme, stored, str(scheme), home.export(scheme))]
    assert {scheme, stored, size_of(home, "'p", "'q"), *copies} == {scheme}
    assert scheme != away.import_scheme("forall 'a. 'a -> 'a") and copy.copy(scheme).variables
    away.subtype(away.instantiate(stored), "{size: Int} -> 'n")
    assert away.check() and str(away.value("'n")) == "Int"
    with pytest.raises(hmx.InputError, match="unknown base type Float"):
        away.import_scheme({"type": "Float"})


def test_a_trusted_annotation_is_not_blamed():
    session = hmx.Session(order=NUMBERS)
    session.equal("'x", "Int", trusted=True)
    uses = session.extend(["'x <: Str", "'x <: {f: 'y}", "Real <: 'x"])
    assert session.check(keep_going=True).dropped == uses
    brief = session.check(keep_going=True, choices=False)
    assert [it.blame for it in brief.conflicts] == uses and "dropped" not in brief.to_dict()


def test_answers_and_conflicts_are_pickled():
    session = hmx.Session(order=NUMBERS)
    with session.attempt(forget=True):
        session.add("{x: Real} <: {x: Int} * 'y", origin=("main.ml", 3))
        answer = session.check()
    stored = pickle.loads(pickle.dumps(answer))
    assert (stored.status, str(stored), stored.origins) == ("unsat", str(answer), [("main.ml", 3)])
    conflict = pickle.loads(pickle.dumps(stored.conflict))
    assert "{x: Real}" in conflict.cause.details.values() and conflict.svg() == answer.svg()

    solved = hmx.solve({"constraints": ["Int <: 'a", {"any": ["'a = Str", "'a = Int"]}]})
    stored = pickle.loads(pickle.dumps(solved))
    assert stored and stored.model["a"] == "Int" and stored.choices == {1: 1}
    assert stored.to_dict(trees=True) == solved.to_dict(trees=True) and str(stored) == str(solved)
    with pytest.raises(hmx.InputError, match="pickled"):
        stored.why("a")
