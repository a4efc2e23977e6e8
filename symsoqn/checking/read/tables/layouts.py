"""The layouts that a table may have.

Each layout takes a header, and gives a `Reader` for the lines below it, or None if the header does not
fit."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from symsoqn.checking.read.rows import TokenRow
from symsoqn.checking.read.tables.cells import Cell, Line, state_in_text
from symsoqn.errors import shortened
from symsoqn.model.variants import VARIANTS
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.reading.token import Token
from symsoqn.notation.reading.tokens import tokenise
from symsoqn.notation.symbol_names import plain_name

_STOCK = re.compile(r"(?:[Ss]tock[ _]*(?:at )?(?:[kK]_?)?|[kKyY][ _]*)\{?([0-9₀-₉]{1,3})\}?")
_VALUE = re.compile(
    r"""
    [θπ] | theta | value | prob | decimal | exact | formula | weight | result       # names of the probability
    | approx | ≈ | numer | fraction | round | closed | stationary | steady | ^%$   # and of its forms
    | ^\\?pi?\b | ^\\?pi?_ | ^(?:my\s)?(?:solution|answer)
    """,
    re.IGNORECASE | re.VERBOSE,
)
_OTHER = re.compile(
    r"simul|estim|error|diff|cumul|rate|flow|numerator|count|cost|stock-?out|times", re.IGNORECASE
)
_UNNORMALISED = re.compile(r"tilde|~|\u0303|unnormali|weight", re.IGNORECASE)
_PLAIN_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")

# Gives the rows of one line, or None if that is no line of values.
Reader = Callable[[Line], list[TokenRow] | None]


def cell_tokens(text: str, offset: int) -> list[Token]:
    """The tokens of a text, all placed at the one offset of their cell."""
    tokens = tokenise(text)
    for token in tokens:
        token.offset = offset
    return tokens


def equation_row(left: str, cell: Cell, title: str = "", **others: Any) -> TokenRow:
    """The row for `left`, which ends in an equals sign, and then the cell's value.

    A % in the column's `title` makes the value a percentage. `others` are further fields of the row."""
    value = cell.number + ("%" if "%" in title and "%" not in cell.text else "")
    return TokenRow(cell_tokens(left + value, cell.offset), label=left + value[:300], **others)


def unread_row(what: str, cell: Cell) -> TokenRow:
    """A row that only reports a cell as not read. `what` says why."""
    return TokenRow(
        [Token("FAULT", what, cell.offset)], label=f"{what}: {shortened(cell.text, 60)}", unread=True
    )


def is_setting(cell: Cell) -> bool:
    """Whether the cell gives a rate or a base stock a value, as ν = 3 does."""
    return (
        cell.text.count("=") == 1
        and Cell(cell.text.split("=")[0], 0).setting is not None
        and len(cell.text) < 30
    )


def _claims(left: str, cell: Cell, title: Cell) -> Iterator[TokenRow]:
    """The row that equates `left` to a cell, after the setting that may head its column, such as ν = 3."""
    if is_setting(title):
        yield TokenRow(
            cell_tokens(title.title, cell.offset), label=title.title, reach=(cell.offset, cell.offset + 1)
        )
    yield equation_row(f"{left} = ", cell, title.text, tabular=True)


def _is_value_column(title: Cell) -> bool:
    return is_setting(title) or bool(_VALUE.search(title.title) and not _OTHER.search(title.title))


def _settings(header: Line, line: Line, *, whole_table: bool = False) -> list[TokenRow]:
    reach = None if whole_table else line.span
    named = ((title.setting, line.cell(column)) for column, title in enumerate(header.cells))
    return [equation_row(f"{name} = ", cell, reach=reach) for name, cell in named if name and cell.text]


def by_state(header: Line) -> Reader | None:
    """The layout with a line for each state, which takes one column, or one for each stock."""
    matches = {column: _STOCK.fullmatch(cell.title) for column, cell in enumerate(header.cells)}
    stocks = {int(match[1].translate(_PLAIN_DIGITS)): column for column, match in matches.items() if match}
    is_whole = re.compile(
        r"(?:states?\b.*|\\mathbf\{k\}|k|\(\s*[kiY]\S*\s*,\s*[kjY]\S*\s*\))", re.IGNORECASE
    ).fullmatch
    state = [stocks[j] for j in sorted(stocks)] or [
        c for c, cell in enumerate(header.cells) if is_whole(cell.title)
    ][:1]
    names = [plain_name(cell.title) for cell in header.cells]
    for stage in (variant.stage for variant in VARIANTS if variant.stage):
        further = [f"{stage.coordinate}{j}" for j in sorted(stocks)]
        state += map(names.index, further) if set(further) <= set(names) else ()
    if not state or sorted(stocks) != list(range(1, len(stocks) + 1)):
        return None
    others = [c for c, cell in enumerate(header.cells) if c not in state and not cell.setting]
    values = [column for column in others if _is_value_column(header.cells[column])]

    def read(line: Line) -> list[TokenRow] | None:
        if (
            len(line.cells) == len(header.cells) + 1
            and " " in line.text
            and not re.search("[,;&|]", line.text)
        ):
            line = line._replace(cells=line.cells[1:])  # a data frame prints its index in front
        first, *cells = line.cells
        if first.has_probability and len(state) > 1:  # a mean below the table
            return [row for cell in cells if cell.is_value for row in _claims(first.text, cell, Cell("", 0))]
        written = ",".join(line.cell(column).text for column in state)
        if ("=" in first.text and not first.has_probability) or not re.search("[0-9]", written):
            return None
        rows = _settings(header, line)
        for column in others:
            cell, title = line.cell(column), header.cells[column]
            if column not in values:
                rows += (
                    [unread_row(f"the column '{title.title}' is not read", cell)]
                    if cell.is_value and title.text
                    else []
                )
                continue
            # A column of decimals rounds the first column of values.
            kind = (
                header.cells[values[0] if title.text == "decimal" else column].text + line.cell(state[0]).text
            )
            name = THETA_TILDE if _UNNORMALISED.search(kind) else THETA
            left = (
                written
                if Cell(written, 0).has_probability
                else f"{name}({state_in_text(written) or written})"
            )
            rows += _claims(left, cell, title)
            if any(line.texts[len(header.cells) :]):
                fault = "This line has more cells than the header. Quote a value with a comma."
                rows[-1].tokens.append(Token("FAULT", fault, cell.offset))
        return rows

    return read


def side_by_side(header: Line) -> Reader | None:
    """The layout `by_state` with several parts side by side, so that its header repeats."""
    texts = header.texts
    period = next((width for width in range(2, len(texts) // 2 + 1) if texts[width:] == texts[:-width]), None)
    if period is None or (part := by_state(header._replace(cells=header.cells[:period]))) is None:
        return None

    def read(line: Line) -> list[TokenRow] | None:
        parts = (
            line._replace(cells=line.cells[start : start + period])
            for start in range(0, len(line.cells), period)
        )
        return [row for each in parts for row in part(each) or ()] or None

    return read


def headless(lines: list[Line]) -> Reader | None:
    """The layout without a header, in which each of the `lines` is a state and then one value."""
    data = [line for line in lines if "=" not in line.text and not line.text.startswith("#")]
    if not data or len(data[0].cells) < 2 or len({len(line.cells) for line in data}) > 1:
        return None
    titles = [*(f"k{j}" for j in range(1, len(data[0].cells))), "theta"]
    is_table = all(state_in_text(",".join(line.texts[:-1])) for line in data)
    return by_state(Line(0, "", [Cell(title, 0) for title in titles])) if is_table else None


def heading(text: str) -> re.Match[str] | None:
    """Matches a grid's heading, such as 3 or k1 = 3. The groups are the location, if any, and the stock."""
    return re.fullmatch(r"(?:[kY]_?\{?([12₁₂])\}?\s*=\s*)?([0-9]+)", text)


def grid(header: Line) -> Reader | None:
    """The layout with rows for one stock and columns for the other.

    The corner or the headings must say which is which."""
    corner, *titles = header.texts if not heading(header.texts[0]) else ["", *header.texts]
    heads = list(map(heading, titles))
    if len(heads) < 2 or not all(heads):
        return None
    named = [digit.translate(_PLAIN_DIGITS) for digit in re.findall(r"(?:[kY]_?\{?|tock )([12₁₂])", corner)]
    across = next(
        (head[1].translate(_PLAIN_DIGITS) for head in heads if head and head[1]),
        named[1] if named[1:] else None,
    )

    def read(line: Line) -> list[TokenRow] | None:
        if not (row := heading(line.texts[0])) or (across is None and not row[1]):
            return None
        turn = -1 if across == "1" or (across is None and row[1].translate(_PLAIN_DIGITS) == "2") else 1
        states = (",".join((row[2], head[2])[::turn]) for head in heads if head)
        return [
            equation_row(f"{THETA}({state}) = ", cell, corner, tabular=True)
            if cell.is_value
            else unread_row("a cell that is not read", cell)
            for state, cell in zip(states, line.cells[1:], strict=False)
            if not cell.is_placeholder
        ]

    return read


def generator(header: Line) -> Reader | None:
    """The layout of a generator matrix, with its states along the top and the side."""
    heads = header.cells[0 if header.cells[0].state else 1 :]
    targets = [cell.state for cell in heads]
    # A bare number may head any column. Brackets make it a state with one coordinate.
    if len(heads) < 2 or not all(cell.state and ("," in cell.state or cell.text[0] == "(") for cell in heads):
        return None

    def read(line: Line) -> list[TokenRow] | None:
        if not (source := line.cells[0].state) or len(line.cells) != len(targets) + 1:
            return None
        if "," not in source and source not in targets:  # tables also number their columns (1), (2), ...
            return None
        cells = (
            cell._replace(text="0") if cell.text in ("", ".", "·", r"\cdot") else cell
            for cell in line.cells[1:]
        )
        return [
            equation_row(f"q({source},{target}) = ", cell)
            for target, cell in zip(targets, cells, strict=True)
            if not cell.is_placeholder
        ]

    return read


def states_across(header: Line) -> Reader | None:
    """The layout with the states along the top, and lines of values below them."""
    states = [cell.state for cell in header.cells[1:]]
    if not all(state and "," in state for state in states):
        return None

    def read(line: Line) -> list[TokenRow] | None:
        if not _is_value_column(title := line.cells[0]):
            return [unread_row(f"the row '{title.title}' is not read", title)]
        return [
            row
            for state, cell in zip(states, line.cells[1:], strict=False)
            for row in _claims(f"{THETA}({state})", cell, title)
        ]

    return read


def by_column(header: Line) -> Reader | None:
    """The layout with columns of rates, and perhaps columns that are headed by a probability."""
    claimed = [column for column, cell in enumerate(header.cells) if cell.has_probability]
    if any(re.fullmatch("[0-9./]+", text) for text in header.texts) or not (
        claimed or all(cell.setting for cell in header.cells)
    ):
        return None

    def read(line: Line) -> list[TokenRow] | None:
        if len(line.cells) != len(header.cells) or any(cell.has_probability for cell in line.cells):
            return None
        rows = _settings(header, line, whole_table=not claimed)
        is_understood = all(column in claimed or cell.setting for column, cell in enumerate(header.cells))
        for column in claimed:
            cell = line.cells[column]
            # Another column may tell the rows apart by what we do not know.
            rows.append(
                equation_row(f"{header.cells[column].text} = ", cell, tabular=True)
                if is_understood
                else unread_row("a row of a table that is not understood", cell)
            )
        return rows

    return read


def labelled(header: Line | None) -> Reader | None:
    """The layout in which a cell names a probability, and its values stand beside it."""
    if header and any(
        cell.has_probability or cell.state or re.fullmatch("[0-9./]+", cell.text) for cell in header.cells
    ):
        return None

    def read(line: Line) -> list[TokenRow] | None:
        rows: list[TokenRow] = []
        subject, count = None, 0
        for column, cell in enumerate(line.cells):
            title = header.cell(column) if header else Cell("", 0)
            is_state = (
                column == 0
                and not header
                and re.fullmatch(r"\([0-9, ]+,[0-9 ]+\):?", cell.text)
                and len(line.cells) == 2
            )
            if cell.has_probability or (is_state and re.fullmatch(r"0\.[0-9]+|[0-9]+/[0-9]+", line.texts[1])):
                subject, count = cell.text if cell.has_probability else f"{THETA}({cell.state})", 0
            elif subject and cell.is_value:
                is_claim = _is_value_column(title) if title.text else count == 0
                rows += (
                    _claims(subject, cell, title)
                    if is_claim
                    else [unread_row("a further value is not read", cell)]
                )
                count += 1
        return rows or None

    return read
