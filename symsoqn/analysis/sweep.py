"""Measures and cost over a grid of base stocks."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy

from symsoqn.algebra.decimals import checked_digits
from symsoqn.analysis.choice import Choice, reaches
from symsoqn.analysis.cost import Cost, coefficients
from symsoqn.analysis.grid_points import Evaluation, more_closely
from symsoqn.analysis.grids import GridPoints
from symsoqn.analysis.measures import Measures
from symsoqn.analysis.notebook import column_names, html_table
from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.interface import Model
from symsoqn.model.inventory.arguments import checked_levels
from symsoqn.model.network import Network
from symsoqn.model.quantities import Key
from symsoqn.model.rates import Rate, exact
from symsoqn.model.routing import Stocks
from symsoqn.model.symbols import symbols_of
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.writing.notebook import data_frame, for_pandas
from symsoqn.storage import Data, Stored

MAX_SHOWN = 12  # in a notebook
MAIN_MEASURES = ("fill_rate", "mean_stock", "mean_sojourn_time", "utilisation", "cost")


@dataclass(frozen=True)
class Point(Stored, part_of="Sweep"):
    """One point of the grid, with its measures or with the reason why it has none."""

    base_stock: Stocks
    measures: Measures | None
    error: str | None = None
    meets_fill_rate: bool = True
    constants: Mapping[str, Any] | None = None  # in a model's sweep; `base_stock` then holds their values


@dataclass(frozen=True, repr=False)
class Sweep(Stored, public=True):
    """Measures over a grid of base stocks. `sweep` makes it.

    Attributes
    ----------
    grid, points
        The base stocks tried at each location, and each point with its `base_stock`, `measures`, `error`
        and `meets_fill_rate`. For a model's file, the values of its constants, and a point's `constants`.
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
        failed = sum(point.measures is None for point in self.points)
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
        return self.names or [f"b{j}" for j in range(1, len(self.grid) + 1)]

    def _row(self, point: Point, exact: bool, columns: Mapping[Key, str]) -> dict[str, Any]:
        values = (value if exact or isinstance(value, int) else float(value) for value in point.base_stock)
        row = dict(zip(self._axes, values, strict=True))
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
        return column_names(keys, [*self._axes, *["error"] * any(point.error for point in self.points)])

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


def best_in_words(result: Sweep) -> str:
    """What the marked point may be called."""
    word = "best" if result.names else "cheapest"
    return f"{word} solved" if any(point.error for point in result.points) else word


def about_failures(result: Sweep) -> str:
    """Empty, unless a point that failed could change the choice."""
    failed = sum(point.measures is None for point in result.points)
    if not failed or not (result.cheapest or result.min_fill_rate is not None):
        return ""
    return (
        f"{failed:,} of the {len(result.points):,} points failed, and "
        f"{'one of them' if failed > 1 else 'it'} may be {'better' if result.names else 'cheaper'}."
    )


def remarks_on(result: Sweep) -> list[str]:
    """What every format must say beside its table."""
    several = sum(
        bool(view(point.measures).model.closed_classes) for point in result.points if point.measures
    )
    classes = (
        f"At {several:,} of the points the chain has several closed classes, so the values are those of its "
        "long run from the initial state."
    )
    return list(filter(None, [about_failures(result), classes * bool(several)]))


def point_text(point: Point) -> str:
    if point.constants is None:
        return f"b = {point.base_stock}"
    return ", ".join(f"{plain_name(name)} = {value}" for name, value in point.constants.items())


def sweep(
    grid: Sequence[int | str | Iterable[int]] | Mapping[str, Iterable[Rate]],
    *,
    cost: Cost | None = None,
    min_fill_rate: Rate | None = None,
    executor: Executor | None = None,
    digits: int | None = None,
    limit: bool = True,
    model: Chain | str | os.PathLike[str] | None = None,
    minimise: str | None = None,
    maximise: str | None = None,
    assume: str | Sequence[str] = (),
    **network: Any,
) -> Sweep:
    """The measures at each point of a grid of base stocks, and the cheapest point.

    Parameters
    ----------
    grid
        The base stocks to try at each location, such as [range(1, 9), range(1, 9)]. With `model`, a
        dict of the values to try for its constants. A range may be text that names the others, as "r+1..8".
    cost, min_fill_rate
        The cost to minimise, among the points with this fill rate at every location.
    executor
        Solves the points, such as a `ProcessPoolExecutor`.
    digits
        Gives the measures as `Decimal`s of this many proved digits. For two locations with strict
        priorities that is far quicker, and leaves out `stock_distribution`. The cheapest point stays exact.
    limit
        With False, attempt even the points that are estimated to be too large.
    model
        A file as for `Chain.from_file`, or a chain that was read from one.
    minimise, maximise
        For `model`: the reward, label or variable whose long-run value decides on the best point.
    assume
        A condition such as "r < M" or "b1 >= b2", or several. Points that break one are left out.
    **network
        The keywords of `Network`, or the model's other constants. Every rate must be a number.

    Examples
    --------
    >>> from symsoqn import Cost, sweep
    >>> sweep([range(1, 6)] * 2, cost=Cost(holding=1, lost_sale=20), arrival_rates=(1, 2), supplier_rate=4)
    <Sweep of 25 points, cheapest at b = (3, 4)>
    >>> sweep({"r": range(4), "Q": range(4, 9)}, model="rq", minimise="cost", lambda_=1, nu=1)
    <Sweep of 20 points, best at r = 1, Q = 6>
    """
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            f"{shortened(repr(executor))} is no executor. Give one such as ProcessPoolExecutor(4)."
        )
    digits = digits if digits is None else checked_digits(digits)
    if model is not None:
        from symsoqn.analysis.constant_sweep import constant_sweep  # Lark is slow to import
        from symsoqn.model.rules.model_file import file_behind

        if cost is not None or min_fill_rate is not None:
            raise InputError(
                "A cost and a least fill rate are for a network. For a model, name a reward with minimise."
            )
        file = file_behind(view(model) if isinstance(model, Chain) else model).at(network)
        return _warned(constant_sweep(file, grid, (minimise, maximise), executor, digits, limit, assume))
    if minimise or maximise or isinstance(grid, Mapping):
        raise InputError(
            "A grid of constants, minimise and maximise are for a model's file. Give it with "
            "--model (model= in Python)."
        )
    chosen = _points(grid, assume)
    keywords = view(Network((1,))).keywords
    for name in network.keys() - keywords.keys():
        raise InputError(f"There is no keyword {name}. {suggestion(name, keywords)}")
    least = None if min_fill_rate is None else exact(min_fill_rate, "the least fill rate", ())
    if least is not None and not (least.is_Rational and 0 <= least <= 1):
        raise InputError(f"The least fill rate is {shortened(least)}, but it must lie between 0 and 1.")
    if least is not None and cost is None:
        raise InputError("A least fill rate limits the search for the cheapest point. Give a cost too.")
    _require_numbers(view(Network(chosen.points[0], **network)), cost)
    evaluate = Evaluation(network, cost, executor, limit)
    results = evaluate(chosen.points, digits)
    solved = {levels: view(each) for levels, each in results.items() if not isinstance(each, str)}
    choice = Choice(solved, partial(more_closely, evaluate))
    meeting = choice.reaching(least)
    points = {
        levels: Point(levels, None, each)
        if isinstance(each, str)
        else Point(levels, each, None, levels in meeting)
        for levels, each in results.items()
    }
    cheapest = points[choice.cheapest(meeting)] if cost is not None and meeting else None
    on_edge = cheapest is not None and chosen.on_edge(cheapest.base_stock, 1)
    return _warned(
        Sweep(chosen.axes, tuple(points.values()), least, cheapest, on_edge, assumptions=chosen.assumptions)
    )


def _warned(result: Sweep) -> Sweep:
    if doubt := about_failures(result):
        warnings.warn(doubt, IncompleteSweep, stacklevel=3)
    return result


def _points(grid: Any, assume: Any) -> GridPoints:
    if not isinstance(grid, Sequence) or isinstance(grid, str | range) or not grid:
        raise InputError(f"The grid is {shortened(repr(grid))}. Give one range for each location, in a list.")
    return GridPoints(
        {f"b{j}": axis for j, axis in enumerate(grid, 1)},
        assume,
        lambda name, level: checked_levels([1] * (int(name[1:]) - 1) + [level])[-1],
    )


def _require_numbers(network: Model, cost: Cost | None) -> None:
    prices = [value for row in coefficients(cost, network).values() for value in row]
    queues = [symbol for queue in network.given_queues for symbol in queue.symbols]
    if free := symbols_of([*network.symbols, *queues, *prices]):
        raise InputError(
            f"A sweep compares numbers, but {', '.join(map(str, free))} has no value. Set each of them."
        )
