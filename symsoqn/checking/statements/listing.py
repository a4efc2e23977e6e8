"""`Listing`: all that was read from one file, in its order. Every formula is accounted for in it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from symsoqn.checking.statements.stated_models import StatedModels
from symsoqn.checking.statements.statement import DefinedNames, Statement
from symsoqn.errors import FormulaError, shortened
from symsoqn.model.families.family import Facts
from symsoqn.model.interface import Model

HEADER = "# symsoqn: statements"  # the first line of a file of statements

# An unchecked formula is about the model, and a skipped one is not.
Label = Literal["noted", "unchecked", "skipped", "unreadable"]


class CannotTell(FormulaError):
    """The claim is readable, but neither correct nor wrong."""


@dataclass(frozen=True)
class Remark:
    """What is said of a place that gets no verdict of correct or wrong. `text` quotes it."""

    offset: int
    label: Label
    message: str
    text: str = ""
    is_excuse: bool = False  # it stands in for a statement that was not decided

    def explained(self, error: FormulaError | None) -> "Remark":
        """An excuse with an error's message in the place of its braces, if it has any."""
        problem = f"({shortened(error, 120).rstrip('.')})" if error else ""
        return replace(self, message=self.message.replace("{}", problem).strip())


@dataclass(frozen=True)
class Found:
    """A statement, with its place and the text that it was read from."""

    offset: int
    text: str
    statement: Statement
    # It stands in for the statement if that cannot be evaluated. Without one, the formula is unreadable.
    excuse: Remark | None = None
    is_excused: bool = False  # the excuse holds in any case, though a definition still defines


@dataclass(frozen=True)
class Listing:
    """The statements of a file, and the remarks on the rest of it."""

    models: StatedModels
    sample: Model  # a member that has every name which the statements may use
    entries: tuple[Found | Remark, ...]
    facts: Facts  # the sizes and options that the file gives in only one way

    @cached_property
    def definitions(self) -> DefinedNames:
        return DefinedNames(each.statement for each in self.entries if isinstance(each, Found))
