"""The errors by which the evaluation of a claim says why a formula has no value."""

from typing import Literal

from symsoqn.errors import FormulaError, LimitError


class Unbound(FormulaError):
    """An index has no value yet. Whoever runs through the cases gives it each of its values."""

    def __init__(self, name: str, kind: Literal["number", "location", "vector"], offset: int) -> None:
        super().__init__(f"{name} is unknown here. Give it a value or a range.", offset)
        self.name = name
        self.kind = kind


class Missing(FormulaError):
    """A state or a term does not exist for these indices."""


class WrongLength(FormulaError):
    """A state has more or fewer entries than those of this model."""


class NoCase(Missing):
    """No branch of `cases` applies."""


class MissingPastLimit(Missing, LimitError):
    """A term does not exist, as its argument is past a limit."""


class WrongLastEntry(Missing):
    """A vector starts with a state, but the entry that papers add to a state does not fit that one."""
