"""Sweeps as text."""

import textwrap
from collections.abc import Sequence
from typing import Any

from symsoqn.analysis.measure_values import label_of
from symsoqn.analysis.measures import measures
from symsoqn.analysis.notebook import column_name
from symsoqn.analysis.sweeps.choice import as_number
from symsoqn.analysis.sweeps.result import Point, Sweep, failed_count, point_text, remarks_on
from symsoqn.frozen import view
from symsoqn.model.quantities import Key
from symsoqn.recursion.decimals.proved import DIGITS
from symsoqn.rendering.formulas import decimal
from symsoqn.rendering.measure_rows import (
    Grid,
    axis_names,
    in_words,
    main_columns,
    objective_of,
    sweep_columns,
)
from symsoqn.rendering.result_tables import emphasis_in_words, emphasis_of, grid_table, sweep_table
from symsoqn.rendering.terminal.page import Lines, columns
from symsoqn.rendering.terminal.tables import MARKS, table_lines, table_panels

MAX_SCREEN_POINTS = 70
BEST_POINTS = 15
SCREEN_WIDTH = 80  # the columns that a table for the screen may take


def sweep_conclusion(result: Sweep, digits: int | None) -> list[str]:
    """The sentences that name the best point of a sweep, or say that there is none."""
    least, key = result.min_fill_rate, objective_of(result)
    bounds = [*result.assumptions, *([] if least is None else [f"every fill rate at least {float(least):g}"])]
    among = " among those solved" * bool(failed_count(result))
    among += f" with {' and '.join(bounds)}" * bool(bounds)
    if key and result.cheapest and (best := result.cheapest.measures):
        if view(best).digits not in (None, digits or DIGITS):  # rounding twice could change the last digit
            best = measures(best.model, cost=view(best).cost, digits=digits or DIGITS)
        value, place = decimal(view(best).scalars[key], digits), point_text(result.cheapest)
        if result.names:
            line = (
                f"{'Highest' if _sign(result) < 0 else 'Lowest'} {label_of(key)}{among}: {value}, at {place}."
            )
        else:
            line = f"Cheapest{among}: {place}, at a cost of {value}."
        return [line, *remarks_on(result)]
    none = [] if least is None else [f"There is no point{among}. Widen the grid, or lower that bound."]
    return none + remarks_on(result)


def _sign(result: Sweep) -> int:
    return -1 if (result.objective or "").startswith("-") else 1


def sweep_warnings(result: Sweep) -> list[str]:
    """A warning for each point that failed, and one if the best point lies on the edge of the grid."""
    failed = (point for point in result.points if point.error and point.is_stable)
    warnings = [f"{point_text(point)} failed: {point.error}" for point in failed]
    if result.on_edge:
        best, better = ("best", "better") if result.names else ("cheapest", "cheaper")
        warnings.append(
            f"The {best} point lies on the edge of the grid. A wider grid may hold a {better} one."
        )
    return warnings


def _rows(
    result: Sweep, points: Sequence[Point], keys: list[Key], digits: int | None, *, stacked: bool
) -> list[str]:
    """The lines of the table of some points. With `stacked`, a heading takes two lines."""
    axes = axis_names(result)
    labels = (f"{in_words(label_of(key))} {key[1] or ''}".strip() for key in keys)
    names = [*axes, *(f"reward {label}" if label in axes else label for label in labels)]
    return table_lines(sweep_table(result, names, keys, digits, points), stack_headings=stacked)


def _best(result: Sweep) -> list[Point]:
    key, solved = objective_of(result), [point for point in result.points if point.measures]

    def rank(point: Point) -> Any:
        assert key and point.measures
        return (
            point is not result.cheapest,
            not point.meets_fill_rate,
            _sign(result) * as_number(view(point.measures).scalars[key]),
        )

    return (sorted(solved, key=rank) if key else solved)[:BEST_POINTS]


def sweep_text(
    result: Sweep, digits: int | None, names: Sequence[str] | None = None, *, brief: bool = False
) -> Lines:
    """A sweep with a row for each point. With `brief` it fits a terminal, and says what it leaves out."""
    keys = sweep_columns(result, names) if names else main_columns(result)
    points = _best(result) if brief and len(result.points) > MAX_SCREEN_POINTS else result.points
    lines, dropped = _rows(result, points, keys, digits, stacked=brief), []
    while brief and not names and keys[1:] and max(map(columns, lines)) > SCREEN_WIDTH:
        least = max(keys[:-1], key=lambda key: (key[2] != "fill_rate", keys.index(key)))[2]
        dropped.append(least)
        keys = [key for key in keys[:-1] if key[2] != least] + keys[-1:]
        lines = _rows(result, points, keys, digits, stacked=True)
    yield from lines
    remarks = (
        [
            f"These are the {'best' if result.cheapest else 'first'} {len(points)} of "
            f"{len(result.points):,} points."
        ]
        if len(points) < len(result.points)
        else []
    )
    remarks += [f"There is no room for {', '.join(dropped)}."] if dropped else []
    if remarks:
        yield from (
            "",
            *textwrap.wrap(
                f"{' '.join(remarks)} For all, add --full or -o FILE; to choose, --columns or --grid.",
                SCREEN_WIDTH,
            ),
        )
    yield from _conclusion(result, digits)


def _conclusion(result: Sweep, digits: int | None) -> Lines:
    yield from (f"\n{line}" for line in sweep_conclusion(result, digits))


def grid_text(result: Sweep, grid: Grid, digits: int | None, width: int | None) -> Lines:
    """One measure of a sweep as a grid, in panels of as many columns as fit the width."""
    meanings = emphasis_in_words(result)
    shown = dict.fromkeys(emphasis_of(point, result) for point in result.points)
    yield column_name(grid.key) + "".join(
        f"   {MARKS[each]} {meanings[each]}" for each in shown if meanings[each]
    )
    corner = " \\ ".join(axis_names(result)[axis] for axis in grid.axes)
    yield from table_panels(grid_table(result, grid, corner, digits), width)
    yield from _conclusion(result, digits)
