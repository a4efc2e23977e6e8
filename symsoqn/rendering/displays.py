"""Sets equations and tables in LaTeX, so that no line is wider than the text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from symsoqn.notation.latex import Latex
from symsoqn.notation.broken_latex import BrokenLatex
from symsoqn.notation.terms import Equation, Formula, Term
from symsoqn.notation.writing import Piece, joined
from symsoqn.rendering.lines import break_lines
from symsoqn.rendering.widths import Ruler

FRAGMENT_WIDTH = 32.5  # ems: the narrowest text of the standard classes at 10, 11 and 12 points

# amsmath holds a whole environment in memory, twice.
LINES_PER_DISPLAY = 150
EQUATIONS_PER_DISPLAY = 60
ROWS_PER_TABLE = 24

_RELATION, _INDENT, _GAP, _PUNCTUATION = 1.34, 1.25, 1.2, 0.28


class Typesetter:
    """`width` is in ems."""

    def __init__(self, width: float, renamed: Mapping[str, str] | None = None) -> None:
        self.width = width * 0.985
        self.renamed = renamed or {}
        self.spelling = Latex(self.renamed)
        self.measure = Ruler(self.renamed)

    def display(self, equations: Iterable[Equation], end: str = ".") -> str:
        """Commas part the equations, and `end` closes the last."""
        return "\n".join(self.displays(equations, end))

    def displays(self, equations: Iterable[Equation], end: str = ".") -> Iterator[str]:
        remaining = iter(equations)
        group = list(islice(remaining, EQUATIONS_PER_DISPLAY))
        while group:
            following = list(islice(remaining, EQUATIONS_PER_DISPLAY))
            widest = max(self.measure(self.spelling.formula(equation.left)) for equation in group)
            rows: list[str] = []
            for each in group:
                rows += self._aligned(each, widest) if widest <= 0.36 * self.width else self._stacked(each)
                rows[-1] += "," if following or each is not group[-1] else end
            for start in range(0, len(rows), LINES_PER_DISPLAY):
                yield (
                    "\\begin{align*}\n"
                    + " \\\\\n".join(rows[start : start + LINES_PER_DISPLAY])
                    + "\n\\end{align*}"
                )
            group = following

    def _aligned(self, equation: Equation, left: float) -> list[str]:
        first, *rest = self._broken(equation.right, self.width - left - _RELATION, equation.decimal)
        return [f"{self.spelling.formula(equation.left)} &= {first}", *(rf"&\quad {line}" for line in rest)]

    def _stacked(self, equation: Equation) -> list[str]:
        """For a long left side: the right side follows on the same line if it can, else below."""
        left = self._broken(equation.left, self.width - _INDENT, None)
        right = self._broken(equation.right, self.width - _INDENT - _RELATION, equation.decimal)
        if len(left) == len(right) == 1 and self.measure(f"{left[0]}={right[0]}") <= self.width:
            return [f"&{left[0]} = {right[0]}"]
        rows = [f"&{left[0]}", *(rf"&\quad {line}" for line in left[1:]), rf"&\quad = {right[0]}"]
        return rows + [rf"&\qquad {line}" for line in right[1:]]

    def _broken(self, formula: Formula, room: float, decimal: str | None) -> list[str]:
        room -= _PUNCTUATION
        summands = [self._pieces(term, not index, room) for index, term in enumerate(formula)]
        if decimal:
            summands.append([Piece(r" \approx ", r"\approx ", self.spelling.decimal(decimal))])
        return break_lines(summands, self.measure, room, room + _RELATION - _INDENT - 0.2)

    def _pieces(self, term: Term, leading: bool, room: float) -> list[Piece]:
        """The tidiest way to write the term whose pieces all fit."""
        pieces = self.spelling.signed(self.spelling.term(term), term.coefficient < 0, leading)
        if self.measure(joined(pieces)) <= room - (not leading) * 0.2:
            return pieces
        digits = max(int((room - 8) * 2), 6)  # a number leaves room for its sign, brackets and power of ten
        for divisor_terms in (3, 0):
            broken = BrokenLatex(self.renamed, digits, divisor_terms)
            pieces = broken.signed(broken.term(term), term.coefficient < 0, leading)
            if self.measure(joined(pieces[:1])) <= room / 2:
                break
        return pieces

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]], most: int = 4) -> str | None:
        """Cells are mathematics. The rows run in up to `most` groups side by side, and in short
        tables that a page may break between. None if even one group is too wide."""
        widths = [max(map(self.measure, column)) + _GAP for column in zip(header, *rows, strict=True)]
        groups = min(int((self.width + _GAP) // (sum(widths) + _GAP)), most, -(-len(rows) // 4))
        if groups < 1:
            return None
        layout = r"@{\qquad}".join(["l" * len(header)] * groups)
        tables = []
        for start in range(0, len(rows), groups * ROWS_PER_TABLE):
            chunk = rows[start : start + groups * ROWS_PER_TABLE]
            height = -(-len(chunk) // groups)
            body = [_row([cell for row in chunk[line::height] for cell in row]) for line in range(height)]
            tables += [
                r"\begin{center}\renewcommand{\arraystretch}{1.15}",
                rf"\begin{{tabular}}{{@{{}}{layout}@{{}}}}\toprule",
                _row([*header] * groups) + r" \midrule",
                *body,
                r"\bottomrule",
                r"\end{tabular}",
                r"\end{center}",
            ]
        return "\n".join(tables)

    def matrix(self, labels: Sequence[str], cells: Sequence[Sequence[str]]) -> str | None:
        """A matrix with its states along the top and the side, or None if it is too wide."""
        rows = [["", *labels], *([label, *row] for label, row in zip(labels, cells, strict=True))]
        if sum(max(map(self.measure, column)) + 0.6 for column in zip(*rows, strict=True)) + 0.1 > self.width:
            return None
        first, *others = (" & ".join(row) + r" \\" for row in rows)
        opening = rf"\begin{{center}}$\setlength{{\arraycolsep}}{{0.3em}}\renewcommand{{\arraystretch}}{{1.2}}\begin{{array}}{{c|{'c' * len(labels)}}}"
        return "\n".join([opening, first + r" \hline", *others, r"\end{array}$\end{center}"])


def _row(cells: Sequence[str]) -> str:
    return " & ".join(f"${cell}$" if cell else "" for cell in cells) + r" \\"
