"""Bad input, and a direct call that has no answer."""

import sys


class InputError(ValueError):
    """Input that hmx cannot take. Unsat and unknown are answers, never errors.

    Its text is the message that `solve` prints. For input that was a file or a string, `line` and
    `column` give the place, from 1.
    """

    __module__ = "hmx"

    def __init__(self, message: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.line = line
        self.column = column
        if line is not None and sys.version_info >= (3, 11):
            self.add_note(f"at line {line}, column {column}")


class Undecided(RuntimeError):
    """A direct call, such as `Session.is_below`, has run out of time or memory.

    `reason` says which, as `Answer.reason` does. The session stays usable.
    """

    __module__ = "hmx"

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(reason, message)
        self.reason = reason
        self.message = message

    def __str__(self) -> str:
        return self.message
