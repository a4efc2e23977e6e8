"""`sweep`: measures and cost over a grid. Pickles of release 1.0 look here for `Sweep` and `Point`."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import sympy

from symsoqn import budget
from symsoqn.algebra.decimals import checked_digits
from symsoqn.analysis.cost import Cost, coefficients
from symsoqn.analysis.measure_values import COST
from symsoqn.analysis.sweeps.choice import Choice
from symsoqn.analysis.sweeps.evaluation import Evaluation, Unstable
from symsoqn.analysis.sweeps.grids import GridPoints
from symsoqn.analysis.sweeps.result import IncompleteSweep, Point, Sweep, about_failures
from symsoqn.errors import InputError, shortened
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.families.networks import NetworkFamily
from symsoqn.model.quantities import Key
from symsoqn.model.rates import Rate, exact
from symsoqn.model.symbols import symbols_of
from symsoqn.notation.names import python_name

FLOAT_DIGITS = 15


@dataclass(frozen=True)
class _Search:
    """The points of a sweep, and what decides on the best of them."""

    grid: GridPoints
    key: Key | None  # of the measure that decides
    sign: int = 1  # -1 seeks its greatest value
    min_fill_rate: sympy.Rational | None = None
    names: tuple[str, ...] = ()  # this and the next are those of `Sweep`
    objective: str | None = None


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
    """The measures at each point of a grid of base stocks or of a model's constants, and the best point.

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
        Gives the measures as `Decimal`s of this many proved digits. With strict priorities that is far
        quicker, and for two locations it leaves out `stock_distribution`. The cheapest point stays exact.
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
    if model is None:
        if minimise or maximise or isinstance(grid, Mapping):
            raise InputError(
                "A grid of constants, minimise and maximise are for a model's file. Give it with "
                "--model (model= in Python)."
            )
        search = _over_base_stocks(grid, assume, network, cost, min_fill_rate)
    else:
        if cost is not None or min_fill_rate is not None:
            raise InputError(
                "A cost and a least fill rate are for a network. For a model, name a reward with minimise."
            )
        search = _over_constants(grid, assume, model, network, minimise, maximise)
    with budget.enforced(limit):
        result = _swept(search, Evaluation(search.grid.family, cost, executor), digits)
    if model is not None and all(point.error and point.is_stable for point in result.points):
        raise InputError(result.points[0].error)  # then the fault is most likely in the file
    if doubt := about_failures(result):
        warnings.warn(doubt, IncompleteSweep, stacklevel=2)
    return result


def _swept(search: _Search, evaluation: Evaluation, digits: int | None) -> Sweep:
    grid, outcomes = search.grid, evaluation.at(search.grid.points, digits)
    # Some points of an unbounded queue may have no closed form. Decimals compare only with decimals.
    if digits is None and any(not isinstance(each, str) and view(each).digits for each in outcomes.values()):
        outcomes = evaluation.at(grid.points, FLOAT_DIGITS)
    solved = {sizes: view(each) for sizes, each in outcomes.items() if not isinstance(each, str)}
    choice = Choice(solved, evaluation)
    meeting = choice.reaching(search.min_fill_rate)
    points = {}
    for sizes, each in outcomes.items():
        constants = dict(zip(search.names, sizes, strict=True)) if search.names else None
        if isinstance(each, str):
            points[sizes] = Point(sizes, None, str(each), True, constants, not isinstance(each, Unstable))
        else:
            points[sizes] = Point(sizes, each, None, sizes in meeting, constants)
    best = choice.cheapest(meeting, search.key, search.sign) if search.key and meeting else None
    return Sweep(
        grid.axes,
        tuple(points.values()),
        search.min_fill_rate,
        None if best is None else points[best],
        best is not None and grid.on_edge(best),
        search.names,
        search.objective,
        grid.assumptions,
    )


def _over_base_stocks(
    axes: Any, assume: Any, keywords: Mapping[str, Any], cost: Cost | None, min_fill_rate: Rate | None
) -> _Search:
    if not isinstance(axes, Sequence) or isinstance(axes, str | range) or not axes:
        raise InputError(f"The grid is {shortened(repr(axes))}. Give one range for each location, in a list.")
    family = NetworkFamily.of_keywords(len(axes), keywords)
    grid = GridPoints(family, axes, assume)
    least = None if min_fill_rate is None else exact(min_fill_rate, "the least fill rate", ())
    if least is not None and not (least.is_Rational and 0 <= least <= 1):
        raise InputError(f"The least fill rate is {shortened(least)}, but it must lie between 0 and 1.")
    if least is not None and cost is None:
        raise InputError("A least fill rate limits the search for the cheapest point. Give a cost too.")
    first = view(family.chain(grid.points[0]))
    prices = [value for row in coefficients(cost, first).values() for value in row]
    queues = [symbol for queue in first.given_queues for symbol in queue.symbols]
    _require_numbers(symbols_of([*first.symbols, *queues, *prices]))
    return _Search(grid, None if cost is None else COST, min_fill_rate=least)


def _over_constants(
    axes: Any, assume: Any, model: Any, others: Mapping[str, Any], minimise: str | None, maximise: str | None
) -> _Search:
    from symsoqn.model.families.files import FileFamily  # Lark is slow to import
    from symsoqn.model.rules.constants import by_declared_name
    from symsoqn.model.rules.model_file import ModelFile, file_of

    if isinstance(model, Chain) and (model := file_of(view(model))) is None:
        raise InputError(
            "Only a chain from a file has constants to vary. Give the file, or use Chain.from_file."
        )
    file = (model if isinstance(model, ModelFile) else ModelFile.opened(model)).at(others)
    if minimise and maximise:
        raise InputError("Give one measure to minimise or to maximise, not both.")
    if not isinstance(axes, Mapping) or not axes:
        raise InputError('Give the constants to vary, as in --over r=0..5, or {"r": range(6)} in Python.')
    axes = by_declared_name(axes, file.program)
    family = FileFamily(file, axes)
    grid, goal = GridPoints(family, axes.values(), assume), minimise or maximise
    key = family.measure_key(goal) if goal else None
    _require_numbers(family.free_constants(grid.points[0]))
    objective = f"-{maximise}" if maximise else goal
    return _Search(grid, key, -1 if maximise else 1, None, tuple(map(python_name, axes)), objective)


def _require_numbers(free: Sequence[object]) -> None:
    if free:
        raise InputError(
            f"A sweep compares numbers, but {', '.join(map(str, free))} has no value. Set each of them."
        )
