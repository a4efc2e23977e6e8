"""`Sweep`: the result of a sweep, and what must be said of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from symsoqn.analysis.measures import Measures
from symsoqn.analysis.notebook import column_names, html_table
from symsoqn.analysis.sweeps.choice import reaches
from symsoqn.frozen import view
from symsoqn.model.quantities import Key
from symsoqn.model.routing import Stocks
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.writing.notebook import data_frame, for_pandas
from symsoqn.storage import Data, Stored

MAX_SHOWN = 12  # in a notebook
# The measures of a network that a table shows unless others are asked for.
MAIN_MEASURES = ("fill_rate", "mean_stock", "mean_sojourn_time", "utilisation", "cost")


@dataclass(frozen=True)
class Point(Stored, part_of="Sweep"):
    """One point of the grid, with its measures or with the reason why it has none."""

    base_stock: Stocks
    measures: Measures | None
    error: str | None = None
    meets_fill_rate: bool = True
    constants: Mapping[str, Any] | None = None  # in a model's sweep; `base_stock` then holds their values
    is_stable: bool = True  # False if an unbounded queue is shown not to be; `error` then says why

    @property
    def sizes(self) -> dict[str, Any]:
        """The value of each axis by name: b1, b2, ... for a network, and the constants for a file."""
        return dict(self.constants or {f"b{j}": value for j, value in enumerate(self.base_stock, 1)})


@dataclass(frozen=True, repr=False)
class Sweep(Stored, public=True):
    """Measures over a grid of base stocks, or of a model's constants. `sweep` makes it.

    Attributes
    ----------
    grid, points
        The values tried on each axis, and each point with its `sizes`, `measures`, `error`, `is_stable`
        and `meets_fill_rate`. `sizes` is a dict such as {"b1": 3, "b2": 2} or {"r": 1, "Q": 6}. A point has
        the same values as a tuple in `base_stock`, and for a model's file as a dict in `constants`.
    names, objective
        For a model's file, the constants, and the measure to minimise or, after a minus sign, to maximise.
    cheapest
        None without a cost, or if no point reaches `min_fill_rate` at every location. Of points that
        cost the same it is the first. If some points failed, it is only the cheapest of the others, and
        `sweep` warns of that.
    on_edge
        Whether a wider grid may hold a cheaper point.
    assumptions
        The conditions that every point meets.

    Examples
    --------
    >>> from symsoqn import sweep
    >>> study = sweep([range(1, 3)], arrival_rates=1, supplier_rate=2)
    >>> [point.measures.locations[0].fill_rate for point in study.points]
    [2/3, 6/7]
    """

    grid: tuple[tuple[Any, ...], ...]
    points: tuple[Point, ...]
    min_fill_rate: sympy.Rational | None
    cheapest: Point | None
    on_edge: bool
    names: tuple[str, ...] = ()
    objective: str | None = None
    assumptions: tuple[str, ...] = ()

    def _migrated(self, attributes: Data) -> Data:
        for point in attributes["points"]:
            if point.measures:
                vars(point)["meets_fill_rate"] = reaches(view(point.measures), attributes["min_fill_rate"])
        return attributes

    def __repr__(self) -> str:
        failed = failed_count(self)
        cheapest = f", {best_in_words(self)} at {point_text(self.cheapest)}" if self.cheapest else ""
        return f"<Sweep of {len(self.points)} points{f', {failed} failed' * bool(failed)}{cheapest}>"

    def to_pandas(self, *, exact: bool = False) -> Any:
        """A pandas DataFrame with a column for each measure, indexed by the base stocks or the constants.

        Parameters
        ----------
        exact
            Keep numbers as SymPy's fractions. By default they become floats.

        Examples
        --------
        >>> from symsoqn import sweep
        >>> sweep([range(1, 3)], arrival_rates=1, supplier_rate=1).to_pandas().mean_stock_1.to_dict()
        {1: 0.5, 2: 1.0}
        """
        columns = self._columns
        return data_frame([self._row(point, exact, columns) for point in self.points], self._axes)

    @property
    def _axes(self) -> Sequence[str]:
        return list(self.points[0].sizes)

    def _row(self, point: Point, exact: bool, columns: Mapping[Key, str]) -> dict[str, Any]:
        row = {
            name: each if exact or isinstance(each, int) else float(each)
            for name, each in point.sizes.items()
        }
        if point.measures is None:
            return row | {"error": point.error}
        return row | {
            columns[key]: for_pandas(value, exact) for key, value in view(point.measures).scalars.items()
        }

    @property
    def _columns(self) -> dict[Key, str]:
        keys = dict.fromkeys(
            key for point in self.points if point.measures for key in view(point.measures).scalars
        )
        return column_names(keys, [*self._axes, *["error"] * any(each.error for each in self.points)])

    def _repr_html_(self) -> str:
        """The best points first, if there is an objective."""
        columns = self._columns
        rows = [(self._row(point, False, columns), point) for point in self.points if point.measures]
        sign = -1 if (self.objective or "").startswith("-") else 1
        if self.cheapest:
            goal = next(
                name
                for key, name in columns.items()
                if key[2] == (self.objective or "cost").removeprefix("-")
            )
            rows.sort(
                key=lambda each: (
                    each[1] is not self.cheapest,
                    not each[1].meets_fill_rate,
                    sign * each[0][goal],
                )
            )
        header = [
            name
            for name in (rows[0][0] if rows else self._axes)
            if self.names or name in self._axes or name.startswith(MAIN_MEASURES)
        ]
        which = (
            f"The {'best' if self.cheapest else 'first'} {MAX_SHOWN}"
            if len(rows) > MAX_SHOWN
            else f"All {len(rows)}"
        )
        caption = f"{which} of {len(self.points):,} points. to_pandas() gives every point and every measure."
        shown = (([row[name] for name in header], point is self.cheapest) for row, point in rows[:MAX_SHOWN])
        return html_table(
            [name.replace("_", " ") for name in header], shown, " ".join([caption, *remarks_on(self)])
        )


class IncompleteSweep(UserWarning):
    """A best point was chosen while others failed."""


def failed_count(result: Sweep) -> int:
    """The number of points that have no measures, though they may be stable."""
    return sum(point.measures is None and point.is_stable for point in result.points)


def best_in_words(result: Sweep) -> str:
    """The word for the marked point, such as "cheapest" or "best solved"."""
    word = "best" if result.names else "cheapest"
    return f"{word} solved" if failed_count(result) else word


def about_failures(result: Sweep) -> str:
    """A warning that points failed. It is empty unless one of them could change the choice."""
    failed = failed_count(result)
    if not failed or not (result.cheapest or result.min_fill_rate is not None):
        return ""
    return (
        f"{failed:,} of the {len(result.points):,} points failed, and "
        f"{'one of them' if failed > 1 else 'it'} may be {'better' if result.names else 'cheaper'}."
    )


def remarks_on(result: Sweep) -> list[str]:
    """The sentences that every format must print beside the table of a sweep."""
    several = sum(
        bool(view(point.measures).model.closed_classes) for point in result.points if point.measures
    )
    classes = (
        f"At {several:,} of the points the chain has several closed classes, so the values are those of its "
        "long run from the initial state."
    )
    count = sum(not point.is_stable for point in result.points)
    unstable = f"The model is not stable at {count:,} of the {len(result.points):,} points."
    return list(filter(None, [about_failures(result), unstable * bool(count), classes * bool(several)]))


def point_text(point: Point) -> str:
    """A point for a sentence, such as b = (3, 2) or r = 1, Q = 6."""
    if point.constants is None:
        return f"b = {point.base_stock}"
    return ", ".join(f"{plain_name(name)} = {value}" for name, value in point.constants.items())
