"""What stands for the library's own objects in an answer or a conflict that has been pickled.

A term belongs to its session or answer, so it comes back as its text, which any session takes.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn

from ._errors import InputError
from ._terms import Term


def as_text(value: object) -> object:
    """A term or a tuple of terms as text, and anything else as it is."""
    if isinstance(value, tuple):
        return tuple(map(as_text, value))
    return str(value) if isinstance(value, Term) else value


@dataclass(frozen=True)
class StoredPicture:
    drawn: str

    def svg(self) -> str:
        return self.drawn


class StoredModel(dict[str, str]):
    """The text of each unknown's value, by its name with or without the quote."""

    def __missing__(self, name: object) -> str:
        if isinstance(name, str) and not name.startswith("'"):
            return self[f"'{name}"]
        raise KeyError(name)


@dataclass(frozen=True)
class StoredOutcome:
    status: str
    as_strings: str
    as_trees: str
    said: list[str]

    def json(self, trees: bool) -> str:
        return self.as_trees if trees else self.as_strings

    def warnings(self) -> list[str]:
        return self.said

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)
        raise InputError("an answer that was pickled has left its problem behind; solve it again")
