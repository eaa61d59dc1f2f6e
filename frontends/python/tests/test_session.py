"""Sessions, terms and schemes."""

import gc
import random
import weakref

import pytest

import hmx

NUMBERS = {"order": {"Nat": ["Int"], "Int": ["Real"], "Bool": []}}
WIDE = {**NUMBERS, "top": True, "bot": True, "recursive": True, "constructors": {"List": ["+"]}}


class Node:
    def __str__(self):
        return "a <node>"


def rebuilt(s, term, inside):
    """The same type, by way of `match` and the builders."""

    def again(part):
        return rebuilt(s, part, inside)

    match term:
        case _ if term in inside:
            return inside[term]
        case hmx.Var(name):
            return s.var(name)
        case hmx.Base(name):
            return s.base(name)
        case hmx.Top():
            return s.top
        case hmx.Bot():
            return s.bot
        case hmx.Bit(value):
            return s.bit(value)
        case hmx.Function(parameters, result):
            return s.function([again(it) for it in parameters], again(result))
        case hmx.Forall(variables, hmx.Function(parameters, result)):
            return s.function(parameters, result, forall=variables)
        case hmx.Tuple(items):
            return s.tuple(*map(again, items))
        case hmx.Record(fields):
            return s.record({label: again(it) for label, it in fields.items()})
        case hmx.Variant(tags):
            return s.variant(**{tag: again(it) for tag, it in tags.items()})
        case hmx.App(name, arguments):
            return s.app(name, *map(again, arguments))
        case hmx.Meet(operands):
            return s.meet(*map(again, operands))
        case hmx.Join(operands):
            return s.join(*map(again, operands))
        case hmx.Rec(body):
            return s.rec(lambda this: rebuilt(s, body, {**inside, term: this}))


@pytest.mark.parametrize(
    "text",
    [
        "'a -> (Int, Top) -> () -> Bot",
        "{`a b`: Int * List['`x y`], z: [none: {}, some: Nat]}",
        "'a & 1 | 0",
        "forall 'a <: Int, 'b <: 'a. ('a, 'b) -> 'a",
        "rec 't. {next: 't, other: rec 'u. 't * 'u}",
    ],
)
def test_terms_come_apart_and_together(text):
    session = hmx.Session(WIDE)
    term = session.term(text)
    copy = rebuilt(session, term, {})
    assert copy.same_as(term) and session.term(str(copy)).same_as(term)
    assert "rec" in text or len({copy, term}) == 1


def test_a_variable_without_a_name_answers_only_to_one_that_was_shown():
    session = hmx.Session()
    hidden, shown = session.var(), session.var()
    assert session.term("'_0") != hidden
    assert session.term(str(shown)) == shown and session.term(str(hidden)) == hidden


def test_an_attempt_is_rolled_back_unless_committed():
    session, node = hmx.Session(NUMBERS), Node()
    x = session.var("x")
    session.subtype("Nat", x, origin=node)
    with session.attempt():
        with session.attempt() as inner:
            session.subtype(x, "Bool", origin=[1])
            inner.commit()
        answer = session.check()
    assert answer.origins[0] is node and answer.conflict.origin == [1]
    assert answer.to_dict()["origins"] == ["a <node>", [1]] and "a &lt;node&gt;" in answer.svg()
    with pytest.raises(ZeroDivisionError), session.attempt():
        session.push()
        session.add("Real <: 'x")
        raise ZeroDivisionError
    with session.attempt() as attempt:
        assert session.add("Int <: 'x") == 1 and session.origin(1) is None
        attempt.commit()
    with pytest.raises(hmx.InputError, match="no values"):
        session.value(x)
    assert session.check() and session.value(x) == session.base("Int")
    with pytest.raises(hmx.InputError, match="already ended"):
        attempt.rollback()


def test_keys_as_keywords_and_several_constraints_at_once():
    session = hmx.Session(order={"Int": ["Real"]}, top=True)
    with pytest.raises(hmx.InputError, match="unknown base"):
        session.extend(["Int <: 'a", "Nat <: 'a"])
    assert session.extend(["'a :> Int", {"any": ["'a = Top"]}], origin="both") == [0, 1]
    assert session.constraint(0) == hmx.subtype(session.base("Int"), session.var("a"))
    assert session.constraint(1) == [hmx.Alternative(hmx.equal(session.var("a"), session.top))]
    with pytest.raises(hmx.InputError, match='did you mean "order"'):
        hmx.Session(oder={})


def test_a_session_agrees_with_solving_its_dump():
    rng = random.Random(1)
    atoms = ["Nat", "Int", "Real", "Bool", "'a", "'b", "'c", "'d", "{x: 'a}", "'b -> 'c"]
    seen = set()
    for _ in range(40):
        session = hmx.Session(NUMBERS)
        for _ in range(8):
            with session.attempt() as attempt:
                first, second = (hmx.subtype(*rng.sample(atoms, 2)) for _ in range(2))
                weight = rng.choice([None, None, 3])
                if rng.random() < 0.3:
                    session.choose(first, hmx.Alternative(second, cost=1), weight=weight)
                else:
                    session.add(first, weight=weight)
                answer, fresh = session.check(), hmx.solve(session.dump())
                assert (answer.status, answer.cost) == (fresh.status, fresh.cost)
                seen.add((answer.status, answer.cost > 0))
                if answer:
                    attempt.commit()
    assert len(seen) == 3


def test_levels_and_schemes():
    session = hmx.Session(NUMBERS)
    outer = session.var("a")
    with session.level() as level:
        record, field = session.var(), session.var()
        session.subtype(record, session.record(size=field))
        size = level.generalise(session.function(record, session.tuple(field, outer)))
    assert str(size) == "forall 'b. {size: 'b} -> 'b * 'a" and len(size.variables) == 1
    for base in ["Nat", "Bool"]:
        result = session.var()
        session.subtype(session.instantiate(size), session.function(f"{{size: {base}}}", result))
        assert session.check() and str(session.value(result).items[0]) == base
    with session.level():
        pass
    with pytest.raises(hmx.InputError, match="no open level"):
        session.generalise(outer)


def test_declared_schemes():
    session, use = hmx.Session(NUMBERS), Node()
    identity = session.scheme("'i -> 'i", forall=["'i"])
    numeric = session.scheme("'n -> 'n", forall=["'n"], where=["'n <: Real"])
    for offered, required, status in [(identity, numeric, "sat"), (numeric, identity, "unsat")]:
        with session.attempt():
            session.subsume(offered, required)
            assert session.check().status == status
    plus = session.scheme("'p -> 'p", forall=["'p"], choices=[["'p = Int", "'p = Real"]])
    assert str(plus) == "forall 'a. 'a -> 'a where any('a = Int; 'a = Real)"
    assert str(plus.choices[0][1].constraints[0]) == "'p = Real"
    session.subtype(session.instantiate(plus, origin=use), "Real -> 'r")
    assert session.check().choices == {0: 1} and session.origin(0) is use


def test_a_universal_variable_cannot_escape():
    session = hmx.Session(NUMBERS)
    outer, opaque = session.var(), session.forall("u", bound="Int")
    inner = session.var()
    session.equal(inner, opaque)
    assert session.check() and session.value(inner) == opaque and opaque.is_universal
    session.equal(outer, inner)
    assert session.check().conflict.cause.kind == "escape"


@pytest.mark.parametrize("as_text", [False, True])
def test_classes_and_a_bound_that_mentions_its_variable(as_text):
    constructors = {"Comparable": ["-"], "List": ["+"], "ArrayList": ["+"]}
    session = hmx.Session(constructors=constructors, inherits=["ArrayList['t] <: List['t]"])
    with pytest.raises(hmx.InputError, match="under a constructor"):
        session.forall("u", bound="'u" if as_text else lambda u: u)
    u = session.forall(
        "u", bound="Comparable['u]" if as_text else lambda u: session.app("Comparable", u)
    )
    assert u.bound == session.app("Comparable", u)
    session.extend(["ArrayList['u] <: List['item]", "'item <: Comparable['u]"])
    assert session.check() and session.value("'item") == u and hmx.solve(session.dump())
    session.add("ArrayList[A] <: List[B]")
    details = session.check().conflict.cause.details
    assert [str(it) for it in (details["sub"], *details["through"])] == [
        "A",
        "ArrayList[A]",
        "List[A]",
    ]


def test_every_conflict_suspects_and_bounds():
    session, value, uses = hmx.Session(NUMBERS), Node(), [Node(), Node()]
    x = session.var()
    session.subtype("Real", x, origin=value)
    for use in uses:
        session.add({"sub": str(x), "sup": {"base": "Int"}, "origin": use})
    assert [suspect.origin for suspect in session.suspects()] == [value, *reversed(uses)]
    ranking = session.suspects(weight=lambda origin: 100 if origin is value else 1)
    assert ranking.complete and [suspect.origin for suspect in ranking] == [*reversed(uses), value]
    assert (ranking[-1].cost, ranking[-1].cores, ranking[-1].others) == (100, [[0, 1], [0, 2]], [])
    assert session.bounds(x).lower == [(session.base("Real"), 0, value)]
    session.add("Bool <: Int", origin="other")
    answer = session.check(keep_going=True)
    assert [conflict.origin for conflict in answer.conflicts] == [value, "other"]
    assert answer.dropped == [0, 3] and str(session.value(x)) in ("Nat", "Int")


def test_a_term_of_another_session_is_refused_everywhere():
    session, other = hmx.Session(WIDE), hmx.Session(WIDE)
    own, foreign = session.var(), other.var()
    assert own != foreign and session.check()
    solved = hmx.solve({"constraints": ["A <: 'a"]})
    for call in [
        lambda: session.subtype(own, foreign),
        lambda: session.subtype(own, solved.model["a"]),
        lambda: session.choose(hmx.equal(foreign, own)),
        lambda: session.record(x=foreign),
        lambda: session.function(own, foreign),
        lambda: session.rec(lambda _: foreign),
        lambda: session.forall(bound=foreign),
        lambda: session.term(foreign),
        lambda: session.value(foreign),
        lambda: session.bounds(foreign),
        lambda: session.scheme(own, forall=[foreign]),
        lambda: session.instantiate(other.scheme(foreign, forall=[])),
        lambda: solved.model[foreign],
    ]:
        with pytest.raises(hmx.InputError, match="another session"):
            call()
    assert session.dump()["constraints"] == []


def test_what_the_back_end_cannot_take_is_refused_at_once():
    session = hmx.Session(NUMBERS)
    for call in [
        lambda: session.subtype(session.var(), session.top),
        lambda: session.add("'a <: 1"),
        lambda: session.forall(bound=session.top),
        lambda: session.subtype(session.type_parameter(), "Int"),
    ]:
        with pytest.raises(hmx.InputError):
            call()
        assert session.check()


def test_a_closed_session_says_so():
    with hmx.Session() as session:
        term = session.base("A")
        session.subtype(term, "B")
        answer = session.check()
    assert "closed" in repr(term) + repr(session) and "flows into" in str(answer)
    with pytest.raises(hmx.InputError, match="closed"):
        session.var()


def test_a_cycle_through_an_origin_is_collected():
    node = Node()
    node.session = hmx.Session()
    node.session.add("A <: B", origin=node)
    node.answer = node.session.check()
    alive = weakref.ref(node)
    del node
    gc.collect()
    assert alive() is None
