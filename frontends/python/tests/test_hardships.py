"""Bad input, large input, threads, signals and forks."""

import contextlib
import inspect
import itertools
import os
import random
import signal
import subprocess
import sys
import threading

import pytest

import hmx


def pigeonholes(holes=13):
    """A problem that no search finishes."""
    pairs = itertools.permutations(range(holes), 2)
    differ = [{"all": [f"'x = H{a}", f"'y = H{b}"]} for a, b in pairs]
    constraints = [
        {
            "any": [
                {"all": [c.replace("'x", x).replace("'y", y) for c in it["all"]]} for it in differ
            ]
        }
        for x, y in itertools.combinations([f"'p{n}" for n in range(holes + 1)], 2)
    ]
    return {"constraints": constraints}


def circular():
    problem = {"constraints": []}
    problem["constraints"].append(problem)
    return problem


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (None, {}),
        ("", {}),
        ("no-such-file.json", {}),
        ("a\0b", {}),
        (b"\xff\xfe\x00", {}),
        ({"constraints": ["\ud800 <: A"]}, {}),
        ({"constraints": [{1, 2}]}, {}),
        ({"constraints": [{"constraint": "A <: A", "origin": float("nan")}]}, {}),
        (circular(), {}),
        ({"constraints": []}, {"timeout": -1}),
        ({"constraints": []}, {"timeout": float("nan")}),
        ({"constraints": []}, {"backend": "z3"}),
        ({"constraints": []}, {"prefer": "most"}),
    ],
)
def test_bad_input_is_an_input_error(problem, options):
    with pytest.raises(hmx.InputError):
        hmx.solve(problem, **options)


def test_deep_terms_work_on_a_small_stack_and_deeper_ones_are_refused():
    def nested(depth):
        tree = "A"
        for _ in range(depth):
            tree = {"record": {"x": tree}}
        return {"constraints": [{"sub": tree, "sup": "'a"}]}

    def work():
        found.append(str(hmx.solve(nested(10_000)).model["a"]))
        session = hmx.Session()
        term = session.var("leaf")
        for _ in range(100_000):
            term = session.record(x=term)
        session.subtype(term, session.var())
        session.subtype("A", "'leaf")
        found.append(session.check().status)
        found.append(str(session.value(term)))

    found = []
    before = threading.stack_size(1 << 20)
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    threading.stack_size(before)
    assert found == [
        "{x: " * 10_000 + "A" + "}" * 10_000,
        "sat",
        "{x: " * 10**5 + "A" + "}" * 10**5,
    ]
    with pytest.raises(hmx.InputError, match="nesting"):
        hmx.solve(nested(50_001))


def test_a_term_that_is_exponential_as_a_tree_is_printed_as_a_graph():
    session = hmx.Session()
    term = session.base("A")
    for _ in range(100):
        term = session.tuple(term, term)
    assert len(repr(term)) < len(str(term)) < 10_000 and " where $1 = " in str(term)


def test_random_calls_raise_only_ordinary_errors():
    rng = random.Random(2)
    theory = {"top": True, "recursive": True, "constructors": {"L": ["+"]}}
    junk = [
        None,
        0,
        -1,
        2**70,
        0.5,
        "",
        "\ud800",
        "L",
        "'a",
        "'b -> A",
        "'a <: 'b",
        "A <: B",
        [],
        {},
    ]
    methods = [name for name in dir(hmx.Session) if name[0] != "_" and name != "close"]
    worked = set()
    for backend in ["finite", "helly", "local", "strictness"] * 8:
        session = hmx.Session({} if backend in ("local", "strictness") else theory, backend=backend)
        values = [session.var()]
        schemes = [session.scheme(values[0], forall=[])]
        for _ in range(400):
            name = rng.choice(methods)
            method = getattr(session, name)
            if not callable(method):
                continue
            pools = [junk, values[-12:]] * 3 + [[lambda this, s=session: s.record(x=this)], schemes]
            pools += [schemes] * 6 * (name == "subsume")  # It needs two of them at once.
            arguments = [rng.choice(rng.choice(pools)) for _ in range(rng.randrange(3))]
            parameters = inspect.signature(method).parameters.values()
            names = [it.name for it in parameters if it.kind == it.KEYWORD_ONLY]
            keywords = {it: rng.choice(rng.choice(pools)) for it in names if rng.random() < 0.2}
            with contextlib.suppress(hmx.InputError, TypeError):
                result = method(*arguments, **keywords)
                assert repr(result) and str(result) is not None
                worked.add(name)
                if isinstance(result, hmx.Term | hmx.Scheme):
                    values.append(result)
    assert {"value", "generalise", "subsume", "rec", "suspects", "choose", "bounds"} <= worked


def test_a_timeout_gives_unknown_and_other_threads_run_meanwhile():
    problem, answers, turns = pigeonholes(), [], 0
    thread = threading.Thread(target=lambda: answers.append(hmx.solve(problem, timeout=1)))
    thread.start()
    while thread.is_alive():
        thread.join(0.001)
        turns += 1
    assert (answers[0].status, answers[0].reason) == ("unknown", "timeout") and turns > 50


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_stops_a_search_and_leaves_the_session_usable():
    problem, session = pigeonholes(), hmx.Session()
    with session.attempt():
        for entry in problem["constraints"]:
            session.add(entry)
        for call in [lambda: hmx.solve(problem), session.check]:
            threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
            with pytest.raises(KeyboardInterrupt):
                call()
    assert session.check()


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_signal_handler_that_uses_the_busy_session_does_not_hang():
    session = hmx.Session(pigeonholes())
    before = signal.signal(signal.SIGUSR1, lambda *_: session.var())
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGUSR1]).start()
    with pytest.raises(hmx.InputError, match="signal handler"):
        session.check()
    signal.signal(signal.SIGUSR1, before)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_process_solves_large_problems():
    script = """if True:
        import hmx, multiprocessing
        problem = {"constraints": [f"A <: 'v{n}" for n in range(40_000)]}
        def count(_): return len(hmx.solve(problem).to_dict()["model"])
        assert count(0) == 40_000
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.map_async(count, [0]).get(60) == [40_000]
    """
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")
def test_a_forked_process_that_can_start_no_pool_solves_alone():
    script = """if True:
        import hmx, os, resource, signal
        problem = {"constraints": [f"A <: 'v{n}" for n in range(10_000)]}
        assert hmx.solve(problem).status == "sat"
        if os.fork() == 0:
            signal.alarm(100)
            os.environ["RAYON_NUM_THREADS"] = "200"
            size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (size + (200 << 20), -1))
            os._exit(hmx.solve(problem).status != "sat")
        assert os.wait()[1] == 0
    """
    # One heap, so that the threads that do start take no more than their stacks.
    environment = {**os.environ, "MALLOC_ARENA_MAX": "1", "RUST_MIN_STACK": str(16 << 20)}
    subprocess.run([sys.executable, "-c", script], check=True, env=environment)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_ends_the_wait_for_a_busy_session():
    session = hmx.Session(pigeonholes())
    x = session.var()
    holder = threading.Thread(target=lambda: session.check(timeout=8))
    holder.start()
    holder.join(1)
    for call in [session.var, lambda: session.value(x)]:
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            call()
        assert holder.is_alive()
    holder.join()
