"""Set terms, predicates and aliases as values."""

import pytest

import hmx


def test_set_terms_are_built_and_taken_apart():
    session = hmx.Session({"sets": True, "constructors": {"Ref": ["="]}}, backend="sets")
    cell = session.app("Ref", session.range(session.dynamic(), session.not_("None")))
    record = session.record(cell=session.optional(cell))
    assert record == session.term("{cell?: Ref[?..~None]}")
    match record.fields["cell"]:
        case hmx.OptionalField(hmx.App("Ref", [hmx.Range(hmx.Dynamic(), hmx.Not(hmx.Base(name)))])):
            assert name == "None"
        case other:
            pytest.fail(repr(other))
    session.subtype(session.meet("Int | None", session.not_("None")), "'x")
    assert session.check() and str(session.value("'x")) == "Int"


def test_what_is_out_of_place_is_refused_at_once():
    session = hmx.Session({"sets": True}, backend="sets")
    session.add("{x?: Int} <: {}")
    for part in [session.optional("Int"), session.range("Int", "Int"), session.goal("P", "Int")]:
        with pytest.raises(hmx.InputError, match="out of place"):
            session.tuple(part, part)
        with pytest.raises(hmx.InputError, match="out of place"):
            session.subtype(part, session.var())
    assert session.check()
    with pytest.raises(hmx.InputError, match='"sets": true'):
        hmx.Session().not_("Int")


def test_predicates_are_constraints():
    session = hmx.Session({"traits": ["Eq('a)"], "instances": ["Eq(Int)"]})
    goal = session.goal("Eq", "'x")
    assert (goal.name, goal.arguments) == ("Eq", (session.var("x"),))
    indices = [session.add(hmx.holds(goal)), session.add("Eq('x)")]
    assert [session.constraint(index) for index in indices] == [hmx.holds(goal)] * 2
    assert str(hmx.holds(goal)) == "Eq('x)"
    session.choose(hmx.holds(session.goal("Eq", "Str")), "'y = 'x")
    assert session.check() and str(session.value("'y")) == "Int"


def test_an_alias_is_what_it_stands_for():
    session = hmx.Session({"aliases": ["Point['t] = {x: 't, y: 't}"]})
    point = session.alias("Point", "Real")
    assert point == session.record(x="Real", y="Real") and str(point) == "Point[Real]"
    with pytest.raises(hmx.InputError, match="is an alias"):
        session.base("Point")


def test_a_dump_is_linear_in_the_graph():
    session = hmx.Session()
    term = session.var("leaf")
    for _ in range(100):
        term = session.tuple(term, term)
    session.subtype(term, "'x")
    dump = session.dump()
    assert len(str(dump)) < 10_000 and hmx.solve(dump).status == "sat"
