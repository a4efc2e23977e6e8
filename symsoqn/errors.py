"""The errors that symsoqn raises. All descend from `SymsoqnError`."""

from collections.abc import Iterable
from difflib import get_close_matches


class SymsoqnError(Exception):
    """The root of the tree."""


class InputError(SymsoqnError, ValueError):
    """The input cannot be used. The message names the value and the remedy."""


class FormulaError(InputError):
    """A formula cannot be read. `offset` counts the characters before the fault."""

    def __init__(self, message: str, offset: int = 0) -> None:
        super().__init__(message)
        self.offset = offset


class StateError(InputError, KeyError):
    """The chain has no such state."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put the message in quotes


class LimitError(InputError):
    """The input or its answer is past a limit stated in docs/limits.md."""


class OutputError(SymsoqnError):
    """A result could not be written, compiled or drawn."""


class CertificationError(SymsoqnError):
    """A result failed its own check and was withheld. This is a bug in symsoqn."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """The sentence that follows a complaint about an unknown name."""
    names = list(known)
    if nearest := get_close_matches(name, names, n=1, cutoff=0.6):
        return f"Did you mean {nearest[0]}?"
    return f"Choose from {', '.join(names[:20])}." if names else "There is none to choose from."


def shortened(value: object, length: int = 60) -> str:
    """A value as a message quotes it: on one line, and cut if long."""
    try:
        text = " ".join(str(value).split())
    except ValueError:  # Python refuses to print integers of thousands of digits
        return "a very long number"
    text = "".join(letter if letter.isprintable() else "?" for letter in text[: length + 1])
    return text if len(text) <= length else text[: length - 3] + "..."
