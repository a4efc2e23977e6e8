"""Results as CSV."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from symsoqn.analysis.measure_values import MeasureValues
from symsoqn.analysis.notebook import column_name
from symsoqn.analysis.sweeps.result import Sweep
from symsoqn.model.balance import column_names
from symsoqn.model.interface import Model, State, state_text
from symsoqn.notation.indexed import Rule
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.notation.writing.indexed_text import IndexedPlain
from symsoqn.notation.writing.text import Plain
from symsoqn.progress import track
from symsoqn.recursion.decimals.proved import Decimals
from symsoqn.recursion.derivation import Derivation
from symsoqn.recursion.solution import Solution
from symsoqn.rendering import formulas
from symsoqn.rendering.exports.weights import weight_texts
from symsoqn.rendering.formulas import exact_text
from symsoqn.rendering.measure_rows import axis_names, sections, sweep_cells, sweep_columns, sweep_mark
from symsoqn.rendering.terminal.page import Lines


def csv_lines(rows: Iterable[Sequence[object]]) -> Lines:
    for row in rows:
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(map(_inert, row))
        yield line.getvalue()


def _inert(cell: object) -> str:
    """A spreadsheet would run a cell that starts with a sign, also after blanks or in its wide form. In
    brackets it is text, of the same value. A tab or a line end could start another cell, so it is a blank."""
    text = str(cell)
    text = text if text.isprintable() else "".join(each if each.isprintable() else " " for each in text)
    is_number = re.fullmatch(r"-[0-9][0-9./]*(?:e-?[0-9]+)?", text)
    start = unicodedata.normalize("NFKC", text.lstrip()[:1])
    return f"({text.strip()})" if start in ("=", "+", "-", "@") and not is_number else text


def distribution_csv(
    theta: Solution, states: Sequence[State], unnormalised: bool, digits: int | None
) -> Lines:
    header = [*column_names(theta.model), THETA_TILDE if unnormalised else "theta"]
    yield from csv_lines([[*header, "decimal"] if digits else header])
    if digits or theta.denominator.is_constant():
        values = ((state, theta.of(state, unnormalised)) for state in track(states, "Writing"))
        yield from csv_lines(
            [*state, exact_text(value), *([formulas.decimal(value, digits)] if digits else [])]
            for state, value in values
        )
    else:
        denominator, weights = weight_texts(theta, states, unnormalised, Plain())
        yield from csv_lines([*state, f"({weight})/({denominator})"] for state, weight in weights)


def compact_csv(derivation: Derivation) -> Lines:
    plain = Plain()
    yield from csv_lines([["left", "right"]])
    yield from csv_lines(
        [plain.formula(each.left), plain.formula(each.right)] for each in formulas.step_equations(derivation)
    )


def measures_csv(result: MeasureValues, digits: int | None) -> Lines:
    prefix = "".join(f"d/d{name} " for name in result.by)
    columns = ["decimal"] if result.digits else ["value", "decimal"] if digits else ["value"]
    writers: dict[str, Callable[[Any], str]] = {
        "value": exact_text,
        "decimal": partial(formulas.decimal, digits=digits),
    }
    rows = [
        [heading, prefix + name, *(writers[column](value) for column in columns)]
        for heading, values in sections(result).items()
        for name, value in values
    ]
    return csv_lines([["part", "measure", *columns], *rows])


def sweep_csv(result: Sweep, digits: int | None, names: Sequence[str] | None = None) -> Lines:
    """Decimals, since a spreadsheet takes 7/12 for a date. The JSON has the exact values."""
    columns = sweep_columns(result, names)
    header = list(result.names or axis_names(result))
    for key in columns:
        header.append(
            f"{key[0]} {column_name(key)}" if column_name(key) in (*header, "note") else column_name(key)
        )
    rows = (
        [
            *(value if isinstance(value, int) else f"{float(value):.15g}" for value in point.base_stock),
            *sweep_cells(point, columns, digits),
            sweep_mark(result, point),
        ]
        for point in result.points
    )
    return csv_lines([[*header, "note"], *rows])


def decimals_csv(theta: Decimals) -> Lines:
    yield ",".join([*column_names(theta.model), THETA_TILDE if theta.unnormalised else THETA])
    yield from (f"{state_text(state)},{value}" for state, value in theta.items())


def nested_csv(model: Model, rules: Sequence[Rule]) -> Lines:
    write = IndexedPlain(Plain())
    return csv_lines([["left", "right"], *([write(rule.left), write(rule.right)] for rule in rules)])
