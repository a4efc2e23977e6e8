"""The parts of a statement as text."""

from collections.abc import Iterable

from symsoqn.algebra.balls import Digits
from symsoqn.notation.indexed import Paragraph
from symsoqn.notation.writing.relations import relation_text
from symsoqn.notation.writing.terms import term_of
from symsoqn.rendering.terminal.indexed import paragraph_text
from symsoqn.rendering.terminal.page import Lines, Page, columns
from symsoqn.rendering.unbounded.parts import LongEquations, NamedMatrix, Part, RateConditions


def parts_text(page: Page, parts: Iterable[Part]) -> Lines:
    """The parts in turn, with an empty line before each paragraph but the first."""
    for number, part in enumerate(parts):
        match part:
            case Paragraph():
                yield from [""] * (number > 0 and bool(part.text))
                yield from paragraph_text(page, part, 2)
            case LongEquations():
                for each in part.equations:
                    if each.right:
                        yield from page.equation(each, 2)
                    else:
                        left = page.spelling.formula(each.left)
                        yield f"  {left} {page.spelling.approximately} {each.decimal}"
            case RateConditions():
                for condition in part.conditions:
                    yield from page.prose(f"  {relation_text(condition, page.spelling)}", 4)
            case NamedMatrix():
                yield from _matrix(page, part)


def _matrix(page: Page, matrix: NamedMatrix) -> Lines:
    texts = {
        place: value if isinstance(value, Digits) else page.spelling.formula((term_of(value),))
        for place, value in matrix.entries.items()
    }
    places, start = range(matrix.size), f"  {page.name(matrix.name)} = "
    widths = [max(columns(texts.get((i, j), "0")) for i in places) for j in places]
    if len(start) + sum(widths) + 2 * matrix.size + 2 > page.width:
        yield f"  The entries of {page.name(matrix.name)} that are not 0, by row and column:"
        yield from parts_text(page, [LongEquations(matrix.listed)])
        return
    yield ""
    for i in places:
        row = "  ".join(texts.get((i, j), "0").rjust(widths[j]) for j in places)
        yield f"{start if i == (matrix.size - 1) // 2 else ' ' * len(start)}[ {row} ]"
