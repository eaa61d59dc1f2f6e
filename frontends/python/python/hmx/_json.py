"""Python's values as the JSON that the library reads."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

from ._errors import InputError

T = TypeVar("T")

ProblemLike: TypeAlias = Mapping[str, Any] | str | bytes | os.PathLike[str]

# Well past the library's limit on nesting, which then words the error.
_DEEPEST = 200_000

# The encoder of `json` recurses in C, and some versions of Python let it overflow a thread's stack.
_DEEPEST_FOR_JSON = 200


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a {type(value).__name__} is no JSON value")


_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=_plain).encode


def encode(value: object) -> str:
    """JSON, in which half a surrogate pair is an escape."""
    try:
        text = "".join(_tokens(value)) if is_deep(value) else _encode(value)
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from None
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def is_deep(value: object) -> bool:
    """Whether a value nests too deep for functions that recurse, or contains itself."""
    level: dict[int, object] = {id(value): value}
    for _ in range(_DEEPEST_FOR_JSON):
        level = {
            id(it): it for whole in level.values() for it in _inside(whole) if type(it) is not str
        }
        if not level:
            return False
    return True


def _inside(value: object) -> Iterable[object]:
    if isinstance(value, list | tuple):
        return value
    return value.values() if isinstance(value, Mapping) else ()


def _tokens(value: object) -> Iterator[str]:
    """Writes JSON without recursion, for terms that nest deeper than Python's stack."""
    stack: list[tuple[Iterator[tuple[str, object]], str]] = [(iter([("", value)]), "")]
    while stack:
        if len(stack) > _DEEPEST:
            raise ValueError("the nesting is deeper than the limit, or a value contains itself")
        item = next(stack[-1][0], None)
        if item is None:
            yield stack.pop()[1]
            continue
        before, value = item
        if isinstance(value, Mapping | list | tuple):
            opening, closing = "{}" if isinstance(value, Mapping) else "[]"
            stack.append((_members(value), closing))
            yield before + opening
        else:
            yield before + _encode(value)


def _members(
    value: Mapping[object, object] | list[object] | tuple[object, ...],
) -> Iterator[tuple[str, object]]:
    """Each member, with the comma and the key that go before it."""
    for at, member in enumerate(value):
        comma = ", " if at else ""
        if isinstance(value, Mapping):
            yield f"{comma}{_encode(str(member))}: ", value[member]
        else:
            yield comma, member


def reading(value: object, read: Callable[[str], T]) -> T:
    """Calls `read` on a value's JSON. The caller never sees that text, so errors have no place."""
    text = encode(value)
    try:
        return read(text)
    except InputError as error:
        raise InputError(error.message) from None


def reading_problem(problem: ProblemLike, read: Callable[[bytes | str], T]) -> T:
    """Calls `read` on a problem's bytes, or on the path of its file."""
    if isinstance(problem, Mapping):
        return reading(problem, lambda text: read(text.encode()))
    if isinstance(problem, bytes):
        return read(problem)
    if isinstance(problem, os.PathLike):
        return read(os.fsdecode(problem))
    if not isinstance(problem, str):
        kind = type(problem).__name__
        raise InputError(f"a problem is a dict, JSON text or a path, and this is a {kind}")
    is_text = "{" in problem or "\n" in problem or problem.strip()[:1] in ("", "[")
    if is_text and not os.path.isfile(problem):
        return read(problem.encode(errors="backslashreplace"))
    return read(problem)
