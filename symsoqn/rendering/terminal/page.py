"""Sets equations and prose as lines of text."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from symsoqn.model.balance import about_classes
from symsoqn.model.interface import Model
from symsoqn.notation.writing.line_breaking import break_lines
from symsoqn.notation.writing.relations import relation_text
from symsoqn.notation.writing.terms import Atom, Equation
from symsoqn.notation.writing.text import Ascii, Unicode
from symsoqn.recursion.unbounded.analysis import stable_if
from symsoqn.rendering import formulas
from symsoqn.rendering.settings import settings

# Output that is made one line at a time.
Lines = Iterator[str]


def columns(text: str) -> int:
    """The number of columns that a text takes. A combining tilde takes none."""
    return len(text) - text.count("\u0303")


class Page:
    """How text is set: its spelling and its width."""

    def __init__(self, *, unicode: bool = True, width: int = 100) -> None:
        self.spelling = Unicode() if unicode else Ascii()
        self.is_unicode = unicode
        self.width = width

    def heading(self, title: str, model: Model, *, is_long_run: bool = True) -> Lines:
        yield from (title, *filter(None, [settings(model, self.spelling)]))
        yield from (*self.prose(about_classes(model) if is_long_run else ""), "")

    def about_queues(self, model: Model) -> Lines:
        if rates := formulas.service_rates(model, self.spelling):
            yield from self.prose(f"Service rates: {', '.join(rates)}")
        conditions = formulas.stability_conditions(model, self.spelling)
        if conditions := conditions + [relation_text(each, self.spelling) for each in stable_if(model)]:
            yield from self.prose(f"These hold while the queues are stable: {' and '.join(conditions)}")

    def prose(self, text: str, indent: int = 0) -> list[str]:
        return textwrap.wrap(text, self.width, subsequent_indent=" " * indent, break_on_hyphens=False)

    def name(self, name: str, argument: str | None = None) -> str:
        return self.spelling.name(name) if argument is None else self.spelling.atom(Atom(name, argument))

    def equation(self, equation: Equation, indent: int = 0) -> Lines:
        start = " " * indent + self.spelling.formula(equation.left) + " = "
        margin = min(columns(start), indent + 12)
        summands = self.spelling.summands(equation.right)
        lines = break_lines(summands, columns, self.width - columns(start), self.width - margin)
        if equation.decimal:
            lines[-1] += f" {self.spelling.approximately} {equation.decimal}"
        yield start + lines[0]
        yield from (" " * margin + line for line in lines[1:])

    def equations(self, equations: Iterable[Equation], indent: int = 0) -> Lines:
        for equation in equations:
            yield from self.equation(equation, indent)

    def where(self, definitions: Sequence[Equation], indent: int = 0) -> Lines:
        if definitions:
            yield " " * indent + "where"
            yield from self.equations(definitions, indent)
