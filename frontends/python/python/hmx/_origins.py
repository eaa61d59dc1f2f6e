"""The origins of a session's constraints."""

import json
from typing import Any

from . import _native
from ._errors import InputError
from ._json import encode, is_deep


class Origins:
    """The caller's own objects, by the index of their constraint.

    They stay in Python, where the garbage collector sees them and solving need not. The library is
    told how one is written only when an answer or a dump is about to show it.
    """

    __slots__ = ("_session", "objects")

    def __init__(self, session: _native.Session) -> None:
        self._session = session
        self.objects: dict[int, object] = {}

    def get(self, index: int) -> Any:
        if index in self.objects:
            return self.objects[index]
        return json.loads(self._session.origin(index) or "null")

    def forget_from(self, first: int) -> None:
        # The indices were inserted in ascending order.
        while self.objects and next(reversed(self.objects)) >= first:
            self.objects.popitem()

    def label(self, indices: list[int]) -> None:
        for index in indices:
            if index in self.objects:
                self._session.label(index, _written(self.objects[index]))


def _written(origin: object) -> str:
    """As itself if it is plain JSON, and otherwise as its `str`."""
    if is_deep(origin):
        return encode(f"a deeply nested {type(origin).__name__}")
    if type(origin) in (int, float, bool, list, tuple, dict):
        try:
            return encode(origin)
        except InputError:
            pass
    return encode(str(origin).encode(errors="backslashreplace").decode())
