"""The verdicts on a user's claims, as text."""

import re
from collections import Counter
from collections.abc import Iterator

from symsoqn.checking.results import Check, Claim, Note
from symsoqn.errors import shortened
from symsoqn.frozen import view
from symsoqn.model.balance import about_classes
from symsoqn.rendering.settings import settings
from symsoqn.rendering.terminal.page import Lines, Page

_MARGIN = 12
_LABELS = ("correct", "proved", "tested", "wrong", "depends", "unreadable")


def _label(claim: Claim) -> str:
    return "depends" if claim.depends_on else "proved" if claim.is_proved else claim.verdict


def _entry(page: Page, line: int, label: str, text: str) -> str:
    start = f"line {line} ".ljust(_MARGIN - 2) + label.ljust(_MARGIN)
    return start + shortened(text, max(page.width - len(start), 30))


def _skipped(page: Page, note: Note) -> list[str]:
    """The formula behind a reason may be cut short, but a reason with its remedy is given in full."""
    label = "unchecked" if note.is_about_model else "skipped"
    if ": " in note.message:
        return [_entry(page, note.line, label, note.message)]
    start = _entry(page, note.line, label, "")
    return [*page.prose(start + note.message, len(start))]


def _details(claim: Claim) -> Iterator[str]:
    if claim.reading:
        yield f"Read as: {shortened(claim.reading, 400)}"
    if claim.verdict == "unreadable" and not claim.depends_on:
        yield f"Column {claim.column}: {claim.message}"
    elif claim.message:
        yield claim.message
    if claim.counterexample:
        example = claim.counterexample
        rates = ", ".join(f"{name} = {value}" for name, value in example["rates"].items())
        left, right = shortened(example["left"], 80), shortened(example["right"], 80)
        yield f"{f'At {rates} the' if rates else 'The'} left side is {left} and the right side is {right}."
    if claim.correction:
        yield f"Right: {claim.correction}"
    if claim.slip:
        yield f"Likely slip: {claim.slip}"
    if claim.settled_by:
        yield "If it is meant to hold in that way, put this line before it:"


def check_text(page: Page, result: Check) -> Lines:
    """The verdicts and notes in the order of their lines, and their counts."""
    against = (
        settings(view(result.network), page.spelling) or "the model"
        if result.network
        else "the sizes that each claim assumes"
    )
    yield from (
        f"Checked against {against}",
        *page.prose(about_classes(view(result.network)) if result.network else ""),
        "",
    )
    indent = " " * (2 * _MARGIN - 2)
    entries: list[tuple[Claim | Note, int, list[str]]] = []
    for claim in result.claims:
        label = _label(claim) if claim.verdict in ("correct", "tested") else _label(claim).upper()
        details = [line for text in _details(claim) for line in page.prose(indent + text, len(indent) + 2)]
        details += [f"{indent}  {claim.settled_by}"] if claim.settled_by else []  # unbroken, to be copied
        entries.append((claim, 1, [_entry(page, claim.line, label, claim.text), *details]))
    entries += [(note, 0, [_entry(page, note.line, "noted", note.message)]) for note in result.notes]
    entries += [(note, 2, _skipped(page, note)) for note in result.skipped if note.message]
    for source in sorted({each.source for each, _, _ in entries}, key=_reading_order):
        yield from (f"In {source}:",) if source else ()
        own = sorted(
            (entry for entry in entries if entry[0].source == source),
            key=lambda entry: (entry[0].line, entry[1]),
        )
        yield from (*(line for _, _, lines in own for line in lines), "")
    if result.first_wrong:
        source = result.first_wrong.source
        yield (
            f"The first wrong claim is on line {result.first_wrong.line}{f' of {source}' if source else ''}."
        )
    if not result.claims:
        yield f"No claim was found. Write equations such as {page.name('theta', '0,1')} = ..."
    counts: Counter[str] = Counter(map(_label, result.claims))
    verdicts = [each for each in _LABELS if counts[each] or each not in ("proved", "tested", "depends")]
    verdicts = verdicts[bool(counts["proved"] and not counts["correct"]) :]
    others = sum(bool(note.message) and not note.is_about_model for note in result.skipped)
    yield (
        f"{', '.join(f'{counts[verdict]} {verdict}' for verdict in verdicts)}; "
        f"{len(result.unchecked)} not checked"
        + (f", and {others} skipped as no claim about the model." if others else ".")
    )


def _reading_order(source: str | None) -> tuple[object, ...]:
    """The main file, then cells by their numbers, or files by their names."""
    cell = re.search("cell ([0-9]+)$", source or "")
    return source is not None, int(cell[1]) if cell else 0, source or ""
