"""Sets equations and paragraphs in LaTeX, so that no line is wider than the text."""

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby, islice

from symsoqn.analysis.measure_values import label_of
from symsoqn.errors import InputError, shortened
from symsoqn.model.interface import Model
from symsoqn.model.quantities import Key
from symsoqn.notation.indexed import Paragraph
from symsoqn.notation.writing.displays import Rows
from symsoqn.notation.writing.indexed_text import IndexedLatex
from symsoqn.notation.writing.latex import Latex, escaped
from symsoqn.notation.writing.respelling import Respeller
from symsoqn.notation.writing.terms import Bracket, Equation
from symsoqn.notation.writing.widths import Ruler

FRAGMENT_WIDTH = 32.5  # ems: the narrowest text of the standard classes at 10, 11 and 12 points
COLUMN_WIDTH = 24.4  # and the narrowest column of the journals' classes

# amsmath holds a whole environment in memory, twice.
LINES_PER_DISPLAY = 150
EQUATIONS_PER_DISPLAY = 60

_NUMBER = 3.2  # the room for an equation's number, such as (A.12)
_BETWEEN = 3.2  # the equals sign, the comma and the space that part two equations on a line

Block = list[list[str]]  # the lines of each equation


def checked_prefix(prefix: str) -> str:
    """The prefix of a document's labels, if it is safe inside a LaTeX label."""
    if not isinstance(prefix, str) or not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9:.-]*", prefix):
        raise InputError(
            f"The label prefix '{shortened(prefix)}' cannot be used. Use letters, digits and - : ."
        )
    return prefix


class Typesetter:
    """Sets equations and paragraphs in one spelling, for a text that is `width` ems wide.

    With a `prefix`, the equations that are given a label are numbered. If the finished document is going to
    be respelled, `respeller` lets the widths allow for that.
    """

    def __init__(
        self,
        width: float,
        spelling: Latex | None = None,
        prefix: str | None = None,
        respeller: Respeller | None = None,
    ) -> None:
        self.width = width * 0.985
        self.spelling = spelling or Latex()
        self.prefix = prefix
        self._phrases = Respeller(self.spelling.symbols, self.spelling.labels)
        ruler = Ruler()
        self.measure: Callable[[str], float] = (
            (lambda latex: ruler(respeller.math(latex))) if respeller else ruler
        )

    def phrase(self, text: str, model: Model) -> str:
        r"""A fixed phrase of a model or a theorem, with the document's names.

        The phrase writes a rate as in \name{nu}.
        """
        return self._phrases.text(self._with_rates(text, model))

    def fixed_formula(self, latex: str, model: Model) -> str:
        """As `phrase`, for one that is all mathematics, such as the symbol of a measure."""
        return self._phrases.math(self._with_rates(latex, model))

    def _with_rates(self, latex: str, model: Model) -> str:
        ours = Latex(self.spelling.labels)
        return re.sub(
            r"\\name\{(\w+)\}", lambda match: ours.name(model.vocabulary.printed_name(match[1])), latex
        )

    def measure_symbol(self, key: Key, model: Model) -> str:
        """The symbol of a measure, such as P(Y_1 = 0), or its name if it has none."""
        for quantity in model.quantities:
            if quantity.key == key:
                return self.fixed_formula(quantity.latex, model)
        return rf"\text{{{escaped(label_of(key))}}}"

    def display(self, equations: Iterable[Equation], end: str = ".", label: str | None = None) -> str:
        """Equations as a display. Commas part them, and `end` closes the last. They share one number."""
        return "\n".join(self.displays(equations, end, label))

    def displays(
        self, equations: Iterable[Equation], end: str = ".", label: str | None = None
    ) -> Iterator[str]:
        """As `display`, but one environment at a time, so that a long result is written as it is made."""
        label = label if self.prefix else None
        rows = Rows(self.width - (_NUMBER if label else 0), self.spelling, self.measure)
        remaining = iter(equations)
        group = list(islice(remaining, EQUATIONS_PER_DISPLAY))
        while group:
            following = list(islice(remaining, EQUATIONS_PER_DISPLAY))
            blocks = list(self._blocks(group, rows))
            for place, block in enumerate(blocks, 1):
                is_last = place == len(blocks) and not following
                yield from self._environments(
                    block, end if is_last else ",", {len(block) - 1: label} if is_last and label else {}
                )
            group = following

    def numbered(self, equations: Mapping[str, Equation]) -> str:
        """A display in which each equation has its own number, and its key as its label."""
        rows, items = Rows(self.width - _NUMBER, self.spelling, self.measure), list(equations.items())
        found: list[str] = []
        for start in range(0, len(items), EQUATIONS_PER_DISPLAY):
            labels, group = zip(*items[start : start + EQUATIONS_PER_DISPLAY], strict=True)
            end = "," if start + len(group) < len(items) else "."
            found += self._environments(rows.laid_out(list(group)), end, dict(enumerate(labels)))
        return "\n".join(found)

    def _blocks(self, group: list[Equation], rows: Rows) -> Iterator[Block]:
        """Short equations share a line, if they are all there is or several follow each other."""
        lines = [self._on_one_line(each, rows.width / 2 - _BETWEEN) for each in group]
        runs = [list(run) for _, run in groupby(zip(group, lines, strict=True), lambda each: each[1] is None)]
        waiting: list[Equation] = []
        for run in runs:
            short = [line for _, line in run if line]
            if len(short) < (4 if runs[1:] else 2):
                waiting += (equation for equation, _ in run)
                continue
            if waiting:
                yield rows.laid_out(waiting)
            waiting = []
            widest = sum(max(map(self.measure, side)) for side in zip(*short, strict=True)) + _BETWEEN
            height = -(-len(short) // max(min(int(rows.width // widest), 4), 1))
            count = -(-len(short) // height)
            yield [
                [", & ".join(f"{left} &{right}" for left, right in short[at : at + count])]
                for at in range(0, len(short), count)
            ]
        if waiting:
            yield rows.laid_out(waiting)

    def _on_one_line(self, equation: Equation, room: float) -> tuple[str, str] | None:
        factors = (
            base for term in (*equation.left, *equation.right) for base, _ in (*term.above, *term.below)
        )
        if len(equation.right) > 3 or any(
            isinstance(base, Bracket) and len(base.polynomial) > 8 for base in factors
        ):
            return None
        left, right = (self.spelling.formula(side) for side in (equation.left, equation.right))
        rounded = [rf"\approx {self.spelling.decimal(equation.decimal)}"] if equation.decimal else []
        right = " ".join([*([f"= {right}"] if equation.right else []), *rounded])
        return (left, right) if self.measure(left + right) <= room + 1.34 else None

    def _environments(self, block: Block, end: str, labels: Mapping[int, str]) -> Iterator[str]:
        """The align environments for a block.

        No page starts or ends with a single line of a broken equation.
        """
        lines: list[tuple[str, str | None, bool]] = []
        for place, own in enumerate(block):
            lines += ((line, None, index in (0, len(own) - 2)) for index, line in enumerate(own[:-1]))
            lines.append((own[-1] + ("," if place < len(block) - 1 else end), labels.get(place), False))
        start = 0
        while start < len(lines):
            stop = start + LINES_PER_DISPLAY
            part, start = lines[start : (stop := stop + 2 if len(lines) - stop <= 2 else stop)], stop
            name = "align" if any(label for _, label, _ in part) else "align*"
            texts = [
                line
                + (
                    rf" \label{{{self.prefix}:eq:{label}}}"
                    if label
                    else r" \notag"
                    if name == "align"
                    else ""
                )
                + (r" \\*" if is_tied else r" \\")
                for line, label, is_tied in part
            ]
            yield (
                "\n".join([rf"\begin{{{name}}}", *texts]).removesuffix("*").removesuffix(r" \\")
                + f"\n\\end{{{name}}}"
            )

    def ruled(self, rules: Sequence[tuple[Equation, str]], label: str | None = None) -> str:
        """Equations with their index ranges. Short ones without a range share a line."""
        label = label if self.prefix else None
        rows = Rows(self.width - (_NUMBER if label else 0), self.spelling, self.measure)
        block: Block = []
        can_share = False
        for equation, ranges in rules:
            broken = rows.flush_left(equation)
            if r" = \frac" in broken[0] and self.measure(broken[0]) + 1.5 > rows.width:
                left, _, right = broken[0].partition(" = ")  # a fraction cannot break, so it gets the line
                broken[:1] = left, f"&= {right}"
            is_short = not ranges and len(broken) == 1
            if is_short and can_share and self.measure(block[-1][0] + broken[0]) + 3.5 < rows.width:
                broken = [rf"{block.pop()[0]}, \qquad {broken[0][1:]}"]
            elif ranges and self.measure(broken[-1] + ranges) + 3 < rows.width:
                broken[-1] += rf", \qquad {ranges}"
            elif ranges:
                broken[-1] += ","
                parts = (
                    [ranges] if self.measure(ranges) + 5 < rows.width else re.split(r"(?<=,)\\quad ", ranges)
                )
                broken += (rf"&\qquad\qquad {part}" for part in parts)
            block.append(broken)
            can_share = is_short
        return "\n".join(self._environments(block, ".", {len(block) - 1: label} if label else {}))

    def paragraph(self, paragraph: Paragraph, label: str | None = None, *, bare: bool = False) -> str:
        """A paragraph's text and its display. With `bare`, only the display."""
        write = IndexedLatex(self.spelling)
        text = (
            "" if bare else paragraph.text.format(*(f"${write.inline(each)}$" for each in paragraph.inline))
        )

        def fits(latex: str) -> bool:
            return len(latex) < self.width or self.measure(latex) + _NUMBER + 2 < self.width

        rules = [(write.breakable(rule, fits), write.ranges(rule)) for rule in paragraph.rules]
        display = self.ruled(rules, label)
        return "\n".join(
            filter(None, [*textwrap.wrap(text, 110, break_long_words=False, break_on_hyphens=False), display])
        )

    def paragraphs(
        self, paragraphs: Iterable[Paragraph], label: str, *, bare: bool = False, between: str = "\n"
    ) -> str:
        """Several paragraphs. The last display has the label, and the others have it with their numbers."""
        listed = list(paragraphs)
        shown = [each for each in listed if each.rules]
        labels = {
            id(each): label if each is shown[-1] else f"{label}-{number}"
            for number, each in enumerate(shown, 1)
        }
        return between.join(
            filter(None, (self.paragraph(each, labels.get(id(each)), bare=bare) for each in listed))
        )
