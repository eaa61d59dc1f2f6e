import re
import runpy
from pathlib import Path

import pytest

import hmx

LIBRARY = {
    "constructors": {"List": ["+"]},
    "traits": ["Eq('a)", "Ord('a) extends Eq('a)", "Iterable('c, out 'item)"],
    "instances": ["Eq(Int)", "Eq(Bool)", "Eq(List['a]) if Eq('a)", "Iterable(List['a], 'a)"],
}


def test_the_example_prints_its_values(capsys):
    runpy.run_path(str(Path(__file__).parents[1] / "examples/type_classes.py"), run_name="__main__")
    *lines, last = capsys.readouterr().out.splitlines()
    assert lines == [
        "same : forall 'a. 'a -> Bool where Ord('a)",
        "smaller : forall 'a. 'a -> 'a -> 'a where Ord('a)",
        "describe : forall 'a, 'b. 'a -> 'b -> Str where Show('a), Show('b)",
        "no",
        "[2; 5]",
        "<yes, [<1, no>]>",
        "42",
        "0",
        "yes",
        "line 1, at read: this use is ambiguous",
    ]
    assert re.fullmatch(r"line 1, at show: no instance for Show\(.* -> Int\), needed by .*", last)


def test_evidence_is_a_graph():
    constraints = ["Eq(List['u])", "Eq('x)", "Int = Int", "Eq(List['u])"]
    prefix = ["exists 'x", "forall 'u"]
    answer = hmx.solve(
        {**LIBRARY, "prefix": prefix, "given": ["Ord('u)"], "constraints": constraints}
    )
    evidence = answer.evidence
    assert list(evidence) == [0, 1, 3] and evidence.guessed == [1]
    (outer,) = evidence[0]
    assert outer is evidence[3][0] and (outer.instance, outer.given) == (2, None)
    assert {name: str(value) for name, value in outer.types.items()} == {"'a": "'u"}
    match outer.needs:
        case (hmx.Derivation(goal=hmx.Goal("Eq", [hmx.Var("u")]), given=0, via=(0,)),):
            pass
        case other:
            pytest.fail(repr(other))


def test_a_conflict_has_its_goals():
    answer = hmx.solve({**LIBRARY, "constraints": ["Eq(List[Str])"]})
    assert (answer.reason, answer.conflict.cause.kind) == ("instance", "no_instance")
    assert len(answer.evidence) == 0


def test_a_session_takes_predicates_and_givens():
    session = hmx.Session(LIBRARY)
    item = session.var()
    first = session.holds("Iterable", "List[Bool]", item)
    second = session.add(hmx.holds(session.goal("Eq", item)))
    assert session.check() and str(session.value(item)) == "Bool"
    assert [str(it.goal) for (it,) in session.evidence(first, second).values()] == [
        "Iterable(List[Bool], Bool)",
        "Eq(Bool)",
    ]
    assert session.constraint(second).relation == "holds"
    with session.attempt():
        session.forall("u")
        assert session.assume("Ord('u)") == 0
        index = session.add("Eq(List['u])")
        assert session.check() and session.evidence(index)[index][0].needs[0].given == 0
    session.add("Eq('u)")
    assert "the given Eq('u) would mend it" in session.check().message


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda it: it.holds("Qe", "Int"), "unknown trait Qe"),
        (lambda it: it.holds("Eq", "Int", "Int"), "takes 1 argument"),
        (lambda it: it.assume("Eq('x)"), "mentions the unknown"),
        (lambda it: it.assume("Int <: Int"), "predicate"),
        (lambda it: it.evidence(5), "no constraint 5"),
        (lambda it: it.add(hmx.holds(it.base("Int"))), "out of place"),
    ],
)
def test_a_bad_call_changes_nothing(call, message):
    session = hmx.Session(LIBRARY)
    session.holds("Eq", "Int")
    assert session.check()
    with pytest.raises(hmx.InputError, match=message):
        call(session)
    assert session.check() and len(session.dump()["constraints"]) == 1
    assert "given" not in session.dump()
