"""Formulas with indices as text: the theorem for all base stocks, and the nested form."""

from collections.abc import Iterable, Sequence

from symsoqn.model.interface import Model, short_cuts_of
from symsoqn.model.inventory.symbolic_sizes import SymbolicSizeNetwork
from symsoqn.notation.indexed import Paragraph, Rule
from symsoqn.notation.writing.indexed_text import IndexedPlain, IndexedUnicode
from symsoqn.recursion.spot_checks import SPOT_CHECK_NOTE
from symsoqn.rendering.paragraphs import nested_paragraph
from symsoqn.rendering.settings import settings
from symsoqn.rendering.terminal.page import Lines, Page, columns
from symsoqn.rendering.terminal.solutions import ways_to_all


def general_text(
    page: Page, title: str, general: SymbolicSizeNetwork, paragraphs: Iterable[Paragraph]
) -> Lines:
    """The lines of a statement for all base stocks, under its title."""
    heading = f"{title}, for all base stocks", settings(general.unit, page.spelling, general)
    return titled_text(page, heading, paragraphs)


def titled_text(page: Page, heading: Iterable[str], paragraphs: Iterable[Paragraph]) -> Lines:
    """The lines of a heading, and then the paragraphs."""
    yield from heading
    for paragraph in paragraphs:
        yield ""
        yield from paragraph_text(page, paragraph, 2)


def nested_text(page: Page, model: Model, rules: Sequence[Rule]) -> Lines:
    """The lines of the nested form, with all its equations."""
    yield from page.heading("Stationary distribution of the inventories, level by level", model)
    yield from paragraph_text(page, nested_paragraph(model, rules), 0)
    yield from ("", *page.prose(SPOT_CHECK_NOTE))


def nested_summary(page: Page, model: Model, rules: Sequence[Rule]) -> Lines:
    """What is printed in the place of a nested form that is too long to read."""
    yield from page.heading("Stationary distribution of the inventories, level by level", model)
    yield from (
        *page.prose(f"Done, but too long to read here: {len(rules):,} equations. {SPOT_CHECK_NOTE}"),
        "",
    )
    yield from ways_to_all("letters as base stocks" if short_cuts_of(model).levels else "--form decimal")


def paragraph_text(page: Page, paragraph: Paragraph, indent: int) -> Lines:
    """The words of a paragraph, and then its rules with their ranges."""
    write = (IndexedUnicode if page.is_unicode else IndexedPlain)(page.spelling)
    # A formula in running text is not broken.
    text = paragraph.text.format(*(write(each).replace(" ", "\0") for each in paragraph.inline))
    yield from (line.replace("\0", " ") for line in page.prose(text))
    if not indent:
        yield ""
    rows = [
        (list(page.equation(write.equation(rule), indent)), write.ranges(rule)) for rule in paragraph.rules
    ]
    fitting = [
        columns(lines[-1])
        for lines, ranges in rows
        if ranges and columns(lines[-1] + ranges) + 7 <= page.width
    ]
    longest = max((columns(ranges) for _, ranges in rows), default=0)
    start = max(min(max(fitting, default=0) + 3, page.width - longest - 4), indent + 4)
    for lines, ranges in rows:
        *earlier, last = lines
        yield from earlier
        if not ranges:
            yield last
        elif columns(last) + 3 <= start:
            yield f"{last}{' ' * (start - columns(last))}for {ranges}"
        else:
            yield from (last, f"{' ' * start}for {ranges}")
