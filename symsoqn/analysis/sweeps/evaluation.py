"""Finds the measures at the points of a grid, one point or one diagonal to a job."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any

from symsoqn import budget
from symsoqn.analysis.cost import Cost, coefficients
from symsoqn.analysis.measure_values import MeasureValues
from symsoqn.analysis.measures import Measures, measures
from symsoqn.analysis.questions import NO_QUESTIONS
from symsoqn.analysis.sweeps.diagonals import diagonal_values, diagonals_of, has_diagonals
from symsoqn.errors import LimitError, SymsoqnError, shortened
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.families.family import ModelFamily, Sizes
from symsoqn.model.families.networks import NetworkFamily
from symsoqn.model.inventory.dynamics import require_within_limit
from symsoqn.model.network import Network, network_around
from symsoqn.model.routing import Stocks
from symsoqn.progress import track
from symsoqn.recursion.unbounded.analysis import NotStable

Outcome = Measures | str  # a point's measures, or the reason why it has none
Job = Callable[[], Any]


class Unstable(str):
    """The reason why a point has no measures, where that is an answer and no failure."""

    __slots__ = ()


@dataclass(frozen=True)
class Evaluation:
    """Finds the measures of members of a family, in this process or on an executor."""

    family: ModelFamily
    cost: Cost | None
    executor: Executor | None

    def at(self, points: Sequence[Sizes], digits: int | None) -> dict[Sizes, Outcome]:
        """The measures at each point: as proved decimals, or exact if `digits` is None."""
        found: dict[Sizes, Outcome] = {}
        if digits and isinstance(self.family, NetworkFamily):
            first = self.family.chain(points[0])
            if has_diagonals(view(first), self.cost):
                found = self._by_diagonals(first, points, digits)

        def job(point: Sizes) -> Job:
            return partial(_measured, self.family.builder(point), self.cost, digits)

        if others := [point for point in points if point not in found]:
            found |= zip(others, run_jobs(self.executor, others, job), strict=True)
        return {point: found[point] for point in points}

    def refine_ties(self, points: Sequence[Sizes], digits: int | None) -> dict[Sizes, MeasureValues]:
        """The measures of points that fewer digits could not tell apart. Here a failure is an error."""
        found = {}
        for point, outcome in self.at(points, digits).items():
            if isinstance(outcome, str):
                raise LimitError(
                    f"The point {point} ties with another or with the least fill rate. {outcome}"
                )
            found[point] = view(outcome)
        return found

    def _by_diagonals(self, first: Network, points: Sequence[Stocks], digits: int) -> dict[Stocks, Outcome]:
        found: dict[Stocks, Outcome] = {}
        for point in points if budget.is_enforced() else ():
            try:
                require_within_limit(prod(b + 1 for b in point))
            except LimitError as error:
                found[point] = str(error)
        diagonals = diagonals_of(first, (point for point in points if point not in found), digits)
        prices = coefficients(self.cost, view(first))
        results = run_jobs(
            self.executor,
            diagonals,
            lambda each: partial(diagonal_values, first, each, self.cost, prices, digits),
        )
        for diagonal, result in zip(diagonals, results, strict=True):
            for point in diagonal:
                if isinstance(own := result if isinstance(result, str) else result[point], str):
                    found[point] = own
                    continue
                model = view(first).resized(point)
                values = MeasureValues(model, own, self.cost, NO_QUESTIONS, digits=digits)
                found[point] = Measures(network_around(model), values)
        return found


def _measured(build: Callable[[], Chain], cost: Cost | None, digits: int | None) -> Measures:
    with budget.exact_only(digits is None):
        chain = build()
    return measures(chain, cost=cost, digits=digits)


def run_jobs(executor: Executor | None, items: Sequence[Any], job: Callable[[Any], Job]) -> list[Any]:
    """The result of each item's job, or the message of the error that ended it."""

    def submitted(item: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            if executor is not None:
                return executor.submit(_run, job(item), budget.is_enforced())
            future.set_result(job(item)())
        except Exception as error:  # whatever one job does, the others are kept
            future.set_exception(error)
        return future

    futures = list(map(submitted, items)) if executor else []
    try:
        return [
            _collected(futures[index] if futures else submitted(items[index]))
            for index in track(range(len(items)), "Sweeping the grid")
        ]
    finally:
        for future in futures:
            future.cancel()


def _run(job: Job, limit: bool) -> Any:
    """Another thread or process does not share this one's budget."""
    with budget.enforced(limit):
        return job()


def _collected(future: Future[Any]) -> Any:
    try:
        return future.result()
    except NotStable as error:
        return Unstable(error)
    except Exception as error:
        return str(error) if isinstance(error, SymsoqnError) else shortened(repr(error), 200)
