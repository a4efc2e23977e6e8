"""The tables that several formats print: a generator, its rates, and a sweep by points or as a grid."""

from collections.abc import Iterable, Sequence

from symsoqn.analysis.sweeps.result import Point, Sweep, best_in_words
from symsoqn.frozen import view
from symsoqn.model.interface import Model, state_text, transitions_of
from symsoqn.model.quantities import Key
from symsoqn.notation.writing.table import (
    Cell,
    Emphasis,
    Exact,
    Rounded,
    Table,
    TableRow,
    Words,
    flush_left,
    flush_right,
)
from symsoqn.notation.writing.terms import term_of
from symsoqn.notation.writing.text import Plain
from symsoqn.rendering.formulas import decimal, written_rates
from symsoqn.rendering.measure_rows import Grid


def generator_table(model: Model, spelling: Plain, zero: str, diagonal: str | None) -> Table:
    """The generator, with its states along the top and the side.

    `zero` stands for an entry that is 0. If `diagonal` is given, it stands for the long diagonal entries.
    """
    rates, rows = written_rates(model, spelling), []
    labels = {state: spelling.state(state_text(state)) for state in model.states}
    for source, outgoing in model.outgoing.items():
        cells = {target: rates[rate] for target, rate in outgoing.items()}
        cells[source] = diagonal or spelling.formula(
            (term_of(-model.ring.sum(map(model.ring.convert, outgoing.values()))),)
        )
        rows.append(TableRow([labels[source], *(cells.get(target, zero) for target in model.states)]))
    return Table([*flush_left(""), *flush_right(*labels.values())], rows, keys=1)


def rate_table(model: Model, spelling: Plain) -> Table:
    """The positive entries of the generator, one to a row."""
    rates = written_rates(model, spelling)
    rows = [
        TableRow([spelling.state(state_text(source)), spelling.state(state_text(target)), rates[rate]])
        for (source, target), rate in transitions_of(model).items()
    ]
    return Table(flush_left(Words("from"), Words("to"), Words("rate")), rows, keys=2)


def sweep_table(
    result: Sweep, headings: Sequence[Cell], keys: Sequence[Key], digits: int | None, points: Iterable[Point]
) -> Table:
    """A row for each of the `points`, with its sizes and then the measures `keys`, under the `headings`."""
    notes = emphasis_in_words(result)

    def row(point: Point) -> TableRow:
        emphasis = emphasis_of(point, result)
        cells: list[Cell] = [*map(Exact, point.base_stock), *map(Rounded, _decimals(point, keys, digits))]
        return TableRow(cells, emphasis, notes[emphasis])

    return Table(flush_right(*headings), map(row, points), keys=len(result.grid))


def grid_table(result: Sweep, grid: Grid, corner: str, digits: int | None) -> Table:
    """One measure, with a row for each value of one size and a column for each value of another."""
    down, across = (result.grid[axis] for axis in grid.axes)
    cells: dict[object, Cell] = {
        place: Rounded(_decimals(point, [grid.key], digits)[0], emphasis_of(point, result))
        for place, point in grid.points.items()
    }
    rows = [TableRow([Exact(row), *(cells.get((row, value), "") for value in across)]) for row in down]
    return Table(flush_right(corner, *map(Exact, across)), rows, keys=1)


def emphasis_of(point: Point, result: Sweep) -> Emphasis:
    """How a point stands out in a table of its sweep."""
    if point.measures is None:
        return Emphasis.FAILED if point.is_stable else Emphasis.UNSTABLE
    if point is result.cheapest:
        return Emphasis.BEST
    return Emphasis.NONE if point.meets_fill_rate else Emphasis.RULED_OUT


def emphasis_in_words(result: Sweep) -> dict[Emphasis, str]:
    """What each emphasis means in a table of this sweep."""
    return {
        Emphasis.NONE: "",
        Emphasis.BEST: best_in_words(result),
        Emphasis.RULED_OUT: "low fill",
        Emphasis.FAILED: "failed",
        Emphasis.UNSTABLE: "unstable",
    }


def _decimals(point: Point, keys: Sequence[Key], digits: int | None) -> list[str]:
    if point.measures is None:
        return [""] * len(keys)
    values = view(point.measures).scalars
    return [decimal(values[key], digits) for key in keys]
