"""Reads a CSV table of states and values, as a spreadsheet saves it."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from symsoqn.checking.plain import plain_rows
from symsoqn.checking.rows import Row
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.tokens import Token, tokenise

_STOCK = re.compile(r"(?:[kKyY]|[Ss]tock)[ _]*\{?([0-9₀-₉]+)\}?")
_STATE = re.compile(r"(?:θ\u0303?|theta(?:_tilde)?)?\s*[(\[]?\s*([0-9]+(?:\s*[,; ]\s*[0-9]+)*)\s*[)\]]?")
_VALUE = re.compile(r"θ|theta|value|prob|decimal|exact|formula|weight|result|^p$|^pi$", re.IGNORECASE)
_UNNORMALISED = re.compile(r"tilde|~|\u0303|unnormali|weight", re.IGNORECASE)


@dataclass(frozen=True)
class _Line:
    offset: int
    text: str
    cells: list[str]


@dataclass(frozen=True)
class _Layout:
    state: list[int]  # one column for each stock, or one for the whole state
    values: dict[int, str]  # each column's function


def table_rows(text: str) -> list[Row] | None:
    """None if the text is no such table."""
    for delimiter in ",;\t":
        if delimiter not in text[:100_000]:
            continue
        head = _lines(text[:100_000], delimiter)[:30]
        header = next((index for index in range(len(head)) if _is_header(head[index:])), None)
        layout = _headless(head) if header is None else _layout(head[header].cells)
        if layout is not None or (header is not None and head[header].cells[:2] == ["left", "right"]):
            return list(_rows(_lines(text, delimiter), header, layout))
    return None


def _lines(text: str, delimiter: str) -> list[_Line]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    lines, offset = [], 0
    for line in text.split("\n"):
        cells = [
            cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
        if any(cells) and not line.lower().startswith("sep="):
            lines.append(_Line(offset, line, cells))
        offset += len(line) + 1
    return lines


def _is_header(lines: list[_Line]) -> bool:
    """The first line names the columns, and a state follows soon: so "k1, k2 are the stocks" is no header."""
    cells = lines[0].cells
    layout = None if any("=" in cell for cell in cells) else _layout(cells)
    return cells[:2] == ["left", "right"] or bool(layout and any(_state(line, layout) for line in lines[1:4]))


def _state(line: _Line, layout: _Layout) -> str | None:
    text = ",".join(line.cells[column] for column in layout.state if column < len(line.cells))
    match = _STATE.fullmatch(text) if len(text) < 200 else None
    is_paired = text.count("(") + text.count("[") == text.count(")") + text.count("]")
    return ",".join(re.findall("[0-9]+", match[1])) if match and is_paired else None


def _layout(header: list[str]) -> _Layout | None:
    stocks = {
        int(match[1].translate(_LOW)): column
        for column, cell in enumerate(header)
        if (match := _STOCK.fullmatch(cell[:20]))
    }
    state = [stocks[j] for j in sorted(stocks)] or [
        column for column, cell in enumerate(header) if cell.lower() in ("state", "k")
    ][:1]
    others = [column for column, cell in enumerate(header) if cell and column not in state]
    columns = [column for column in others if _VALUE.search(header[column])] or others[: len(others) == 1]
    if not state or not columns or sorted(stocks) != list(range(1, len(stocks) + 1)):
        return None
    names = {column: THETA_TILDE if _UNNORMALISED.search(header[column]) else THETA for column in columns}
    # A column of decimals rounds the column before it.
    return _Layout(
        state,
        {
            column: names[columns[0]] if header[column] == "decimal" else name
            for column, name in names.items()
        },
    )


_LOW = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def _headless(lines: list[_Line]) -> _Layout | None:
    """Without a header, every line must be a state and then one value."""
    data = [line for line in lines if "=" not in line.text and not line.text.startswith("#")]
    if not data or len(data[0].cells) < 2 or len({len(line.cells) for line in data}) > 1:
        return None
    last = len(data[0].cells) - 1
    layout = _Layout(list(range(last)), {last: THETA})
    return layout if all(_state(line, layout) for line in data) else None


def _tokens(text: str, offset: int) -> list[Token]:
    tokens = tokenise(text.replace("\n", " "))
    for token in tokens:
        token.offset = offset
    return tokens


def _rows(lines: list[_Line], header: int | None, layout: _Layout | None) -> Iterator[Row]:
    for index, line in enumerate(lines):
        if header is not None and line.cells == lines[header].cells:
            continue
        filled = [cell for cell in line.cells if cell]
        if layout is None and header is not None and index > header:
            yield Row(_tokens("=".join(filled), line.offset), label=" = ".join(filled))
        elif (
            layout is not None
            and (header is None or index > header)
            and any(
                map(
                    str.isdigit,
                    "".join(line.cells[column] for column in layout.state if column < len(line.cells)),
                )
            )
            and "=" not in line.cells[0]
        ):
            yield from _claims(
                line, layout, len(lines[header].cells) if header is not None else len(line.cells)
            )
        elif len(filled) == 2 and re.fullmatch(r"(?:lambda|λ|b)_?[0-9₀-₉]*|nu|ν|beta|β", filled[0]):
            yield Row(_tokens(f"{filled[0]} = {_number(filled[1])}", line.offset))
        else:
            is_quoted = len(filled) == 1
            yield from plain_rows(filled[0] if is_quoted else line.text.rstrip(",;\t "), line.offset)


def _number(cell: str) -> str:
    """A decimal comma becomes a point, unless it may part thousands, as in 1,234."""
    cell = cell.lstrip("='").strip()
    is_decimal = re.fullmatch(r"[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?\s?%?", cell) and not re.fullmatch(
        r"[1-9][0-9]{0,2},[0-9]{3}", cell
    )
    return cell.replace(",", ".") if is_decimal else cell


def _claims(line: _Line, layout: _Layout, width: int) -> Iterator[Row]:
    cells = line.cells + [""] * (width - len(line.cells))
    state = _state(line, layout) or ",".join(cells[column] for column in layout.state)
    for column, name in layout.values.items():
        name = THETA_TILDE if _UNNORMALISED.search(cells[layout.state[0]]) else name
        place = line.offset + max(line.text.rfind(cells[column]), 0)
        tokens = [*_tokens(f"{name}({state}) =", line.offset), *_tokens(_number(cells[column]), place)]
        if any(cells[width:]):
            tokens.append(
                Token("FAULT", "This line has more cells than the header. Quote a value with a comma.", place)
            )
        yield Row(tokens, label=f"{name}({state}) = {cells[column][:300]}")
