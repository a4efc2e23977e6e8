"""Cuts the lines of a table into cells, and tells what a cell holds."""

import csv
import re
from itertools import pairwise
from typing import NamedTuple

from symsoqn.checking.read.rows import OPERATORS, blanked, relations
from symsoqn.checking.read.vocabulary import RATE_NAME, is_probability_name, is_rate_spelling
from symsoqn.notation.reading.token import Token
from symsoqn.notation.reading.tokens import tokenise

_STATE = re.compile(r"(?:θ\u0303?|theta(?:_tilde)?)?\s*[(\[]?\s*([0-9]+(?:\s*[,; ]\s*[0-9]+)*)\s*[)\]]?")
_DECORATION = re.compile(
    r"""
    [$`] | \*\*(?![0-9(]) | (?<![\w)])\*\* | \\\\(?:\[[^\]]*\])?    # marks
    | \\(?:hline|toprule|midrule|bottomrule|centering)   # rules
    | \\begin\{(?:tabular|array)\}\S* | \\end\{(?:tabular|array)\}\S*
    """,
    re.VERBOSE,
)
_FONT = re.compile(r"\\(?:text(?:bf|it|rm)?|emph)\{([^{}]*)\}")


class Cell(NamedTuple):
    """One cell of a table: its text, and its offset in the source."""

    text: str
    offset: int

    @property
    def title(self) -> str:
        """The text without LaTeX's font commands."""
        return _FONT.sub(r"\1", self.text).strip()

    @property
    def state(self) -> str | None:
        """The state that the cell names, as `state_in_text` gives it."""
        return state_in_text(self.text)

    @property
    def setting(self) -> str | None:
        """The rate or the base stock that it names, as in "Lambda1" or "supplier rate ν (1/h)"."""
        text = re.sub(r"[(\[][^()\[\]]*(?:/|per )[^()\[\]]*[)\]]", "", self.title)
        if len(text) > 60 or "=" in text:
            return None
        tokens = tokenise(text)
        names = [
            each.value
            for each in tokens
            if each.type == "NAME" and (is_rate_spelling(each.value) or re.fullmatch("b[0-9]*", each.value))
        ]
        is_formula = any(each.type in (*OPERATORS, "NUMBER") and each.value != "-" for each in tokens[-2:])
        if len(names) != 1 or is_formula or self.has_probability:
            return None
        return names[0].lower() if re.fullmatch(RATE_NAME, names[0].lower()) else names[0]

    @property
    def has_probability(self) -> bool:
        """Whether it names a particular probability or mean, such as θ(0,1), and is no equation."""
        tokens = tokenise(self.text, latex="\\" in self.text) if len(self.text) < 300 else []
        return (
            not relations(tokens)
            and any(
                (is_probability_name(name.value) and after.type == "OPEN")
                or re.fullmatch("(?:pi|p)[0-9_]{2,}", name.value)
                for name, after in pairwise([*tokens, Token("STOP", ";", 0)])
            )
            and bool(
                re.search("[0-9W₀-₉]", re.sub("[kY]_?\\{?[0-9]\\}?(?=[,)])", "", self.text))
                or "E" in self.text
            )
        )

    @property
    def is_value(self) -> bool:
        """Whether it may be a value: it holds a digit or a rate."""
        return bool(re.search(r"[0-9λν]|lambda|nu\b", self.text))

    @property
    def is_placeholder(self) -> bool:
        """Whether it only marks an entry that is left out, as a dash, a star or dots do."""
        return not re.search(r"[^\W_]", re.sub(r"\\(?:ast|star|bullet|[clvd]?dots)\b", "", self.text))

    @property
    def number(self) -> str:
        """The text as a formula, without a leading = or ≈.

        A decimal comma becomes a point, unless it may part thousands, as in 1,234."""
        text = re.sub(r"^(?:[=≈~']|\\approx|\\sim)", "", self.title).strip()
        is_decimal = re.fullmatch(r"[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?\s?%?", text)
        return (
            text.replace(",", ".")
            if is_decimal and not re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text)
            else text
        )


class Line(NamedTuple):
    """One line of a table: its offset in the source, its text and its cells."""

    offset: int
    text: str
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        """The cell in a column, or an empty one if the line is too short."""
        return self.cells[column] if column < len(self.cells) else Cell("", self.offset + len(self.text))

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]

    @property
    def span(self) -> tuple[int, int]:
        return self.offset, self.offset + len(self.text) + 1


def state_in_text(text: str) -> str | None:
    """The state that a text such as (0, 1) or θ[0;1] names, in the form "0,1", or None if it names none."""
    text = re.sub(r"(?<=[0-9])\.0+(?![0-9])|\\left|\\right|:$", "", text)  # a data frame writes 1.0
    match = _STATE.fullmatch(re.sub(" +", " ", text.strip())) if len(text) < 200 else None
    is_paired = text.count("(") + text.count("[") == text.count(")") + text.count("]")
    return ",".join(re.findall("[0-9]+", match[1])) if match and is_paired else None


def lines_of(text: str, delimiter: str, offset: int = 0) -> list[Line]:
    """Cuts a table into lines of cells, leaving out empty lines and rules.

    A space as the delimiter stands for any run of spaces outside brackets."""
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    lines = []
    for line in text.split("\n"):
        if delimiter == " ":
            wide = re.split(r"\s{2,}|\t", line.strip())
            texts = wide if wide[1:] else re.findall(r"(?:\([^()]*\)|\S)+", line)
        else:
            inside = line.strip().removeprefix("|").removesuffix("|") if delimiter == "|" else line
            texts = [
                cell.strip()
                for cell in next(csv.reader([inside], delimiter=delimiter, skipinitialspace=True), [])
            ]
        cells, place = [], 0
        for cell in texts:
            place = max(line.find(cell, place), place)
            cells.append(Cell(cell, offset + min(place, len(line))))
            place += len(cell)
        if (
            any(texts)
            and not line.lower().startswith("sep=")
            and not re.fullmatch(r"[-|:=+ \t]*-[-|:=+ \t]*", line)
        ):
            lines.append(Line(offset, line, cells))
        offset += len(line) + 1
    return lines


def without_table_markup(block: str) -> str:
    """A table's text with its markup blanked: dollars, bold marks, rules and LaTeX's row ends."""
    return _DECORATION.sub(lambda match: blanked(match[0]), block)
