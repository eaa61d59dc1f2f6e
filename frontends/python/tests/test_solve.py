"""`hmx.solve`, against the command and on its own."""

import json
import os
import pickle
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import hmx

# HMX_CASE_FOLDER names another folder of cases.
CASES = Path(os.environ.get("HMX_CASE_FOLDER", Path(__file__).parents[2] / "cli/tests/cases"))
NUMBERS = {"Nat": ["Int"], "Int": ["Real"], "Bool": []}


def problems(file):
    cases = map(json.loads, file.read_text(encoding="utf-8").splitlines())
    return [case["problem"] for case in cases if "problem" in case]


@pytest.mark.parametrize("keep_going", [False, True])
@pytest.mark.parametrize(
    "file", [file for file in sorted(CASES.glob("*.jsonl")) if problems(file)], ids=lambda f: f.stem
)
def test_each_case_is_answered_as_by_the_command(file, keep_going, command, tmp_path):
    cases = problems(file)
    paths = [tmp_path / f"{number}.json" for number in range(len(cases))]
    for path, problem in zip(paths, cases, strict=True):
        path.write_text(problem if isinstance(problem, str) else json.dumps(problem))
    flags = ["--json", "--keep-going"] if keep_going else ["--json"]
    lines = subprocess.run([command, *flags, *paths], capture_output=True).stdout.splitlines()
    for problem, path, line in zip(cases, paths, lines, strict=True):
        expected = json.loads(line)
        expected.pop("file", None)
        if expected["status"] == "error":
            with pytest.raises(hmx.InputError) as raised:
                hmx.solve(problem, keep_going=keep_going)
            assert str(raised.value) == expected["message"]
            continue
        answer = hmx.solve(problem, keep_going=keep_going)
        assert answer.to_dict() == expected == hmx.solve(path, keep_going=keep_going).to_dict()
        assert list(answer.model) == list(expected.get("model", []))
        if "shared" not in expected:
            assert {name: str(it) for name, it in answer.model.items()} == expected.get("model", {})
        assert answer.core == expected.get("core", [])
        assert str(answer).startswith(answer.status)
        for conflict in answer.conflicts:
            ElementTree.fromstring(conflict._repr_svg_())


def test_a_problem_is_a_dict_text_bytes_or_a_path(tmp_path):
    problem = {"constraints": ["Größe <: 'a"]}
    path = tmp_path / "{a problem}.json"
    path.write_text(json.dumps(problem), encoding="utf-16")
    for form in [
        problem,
        "// a comment\n" + json.dumps(problem),
        path.read_bytes(),
        path,
        str(path),
    ]:
        assert hmx.solve(form).model["a"].name == "Größe"


def test_an_error_has_its_place_only_in_text():
    text = '{"order": {"Real": []},\n "constraints": ["Rael <: \'a"]}'
    with pytest.raises(hmx.InputError, match="did you mean Real") as raised:
        hmx.solve(text)
    error = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(error, ValueError) and (error.line, error.column) == (2, 19)
    with pytest.raises(hmx.InputError) as raised:
        hmx.solve(json.loads(text))
    assert raised.value.line is None


def test_the_model_is_a_mapping():
    answer = hmx.solve({"order": NUMBERS, "constraints": ["Nat <: 'a", "'a <: '`x y`"]})
    assert answer and repr(answer.model) == "<Model 'a = Nat, '`x y` = Nat>"
    assert answer.model["'a"] == answer.model["x y"] and "'b" not in answer.model
    assert answer.to_dict(trees=True)["model"]["'a"] == {"base": "Nat"}
    assert answer.why("'a").constraints == [0]
    assert [str(bound.type) for bound in answer.bounds("x y").lower] == ["Nat"]
    greatest = hmx.solve({"order": NUMBERS, "constraints": ["Nat <: 'a"]}, prefer="greatest")
    assert str(greatest.model["a"]) == "Real"


def test_a_conflict_is_data():
    entries = [("{x: Real} <: 'a", {"line": 1}), ("'a <: {x: Int}", {"line": 2})]
    constraints = [{"constraint": text, "origin": origin} for text, origin in entries]
    answer = hmx.solve({"order": NUMBERS, "constraints": constraints}, backend="finite")
    assert not answer and (answer.backend, answer.reason) == ("finite", "clash")
    assert answer.origins == [{"line": 1}, {"line": 2}] and not answer.model
    match answer.conflict.cause:
        case hmx.Cause("flow", {"sub": hmx.Base(sub), "sup": hmx.Base(sup)}, place):
            assert (sub, sup, place) == ("Real", "Int", (("field", "x"),))
        case other:
            pytest.fail(repr(other))
    assert [suspect.origin["line"] for suspect in answer.suspects()] == [2, 1]
    assert "Real flows into Int" in answer._repr_svg_()


def test_local_gives_a_result_and_polymorphic_functions_come_apart():
    constraints = ["(forall 'x <: Int. ('x, 'x) -> 'x) <: 'f", "joinable(Nat, Int)"]
    answer = hmx.solve({"order": NUMBERS, "constraints": constraints[:1], "result": "'f"})
    match answer.result:
        case hmx.Forall([variable], hmx.Function([first, second], result)):
            assert variable == first == second == result and str(variable.bound) == "Int"
        case other:
            pytest.fail(repr(other))
    assert answer.best
    [(index, common)] = hmx.solve({"order": NUMBERS, "constraints": constraints[1:]}).witnesses
    assert (index, str(common)) == (0, "Int")
