"""The `Means` of all networks on one diagonal. The chain below a corner is the network whose base stocks are
that corner's stocks, so one pass from the last level up serves them all."""

from abc import ABC, abstractmethod
from functools import cache
from operator import itemgetter

import sympy
from flint import arb, arb_poly

from symsoqn.algebra.balls import ball_of
from symsoqn.algebra.precision import more_precision
from symsoqn.model.interface import Levels, Model, OrderedLevels, short_cuts_of
from symsoqn.model.quantities import Reward
from symsoqn.model.routing import Stocks
from symsoqn.recursion.decimals.short_cuts import rate_balls
from symsoqn.recursion.levels.means import corner_rewards
from symsoqn.recursion.levels.weights import Arm
from symsoqn.recursion.reduction.passes import corner_sums


class CornerMeans(ABC):
    """`Means` as balls, at the base stocks `point`. Make and ask it at one working precision."""

    has_laws = False

    def __init__(self) -> None:
        self.point: Stocks = ()
        self._constants = cache(ball_of)

    @abstractmethod
    def _of_stocks(self, reward: Reward) -> arb:
        """The mean of a reward that does not depend on the base stocks."""

    @abstractmethod
    def _full(self) -> arb:
        """The probability of the full state."""

    def mean(self, reward: Reward) -> arb:
        # The open orders depend on the base stocks, so they are no reward that serves a whole diagonal.
        if reward.name == "W>0":
            return 1 - self._full()
        if reward.name == "W":
            stocks = (Reward(f"Y{j + 1}", itemgetter(j), j + 1) for j in range(len(self.point)))
            return arb(sum(self.point)) - sum(map(self._of_stocks, stocks))
        return self._of_stocks(reward)

    def law(self, coordinate: int) -> tuple[arb, ...]:
        raise NotImplementedError("It is asked only where has_laws is true.")

    def constant(self, value: sympy.Expr) -> arb:
        return self._constants(value)


class _ByLevelRecursion(CornerMeans):
    """Runs the recursion once for each reward."""

    def __init__(self, levels: Levels) -> None:
        super().__init__()
        self._levels = levels.converted(ball_of)
        arms = [Arm(self._levels, j) for j in (1, 2)]
        self._rewards = cache(lambda reward: corner_rewards(self._levels, arms, reward.of))

    def _expected(self, reward: Reward) -> arb:
        return self._rewards(reward)[min(self.point)]  # type: ignore[no-any-return]

    def _time(self) -> arb:
        return self._expected(Reward("1", lambda _: 1))

    def _of_stocks(self, reward: Reward) -> arb:
        return self._expected(reward) / self._time()

    def _full(self) -> arb:
        return 1 / (self._levels.supplier_rate * self._time())  # type: ignore[no-any-return]


class _ByStateReduction(CornerMeans):
    """Runs the reduction once, on vectors that hold the time spent at each stock of each location."""

    has_laws = True

    def __init__(self, model: Model, levels: OrderedLevels) -> None:
        super().__init__()
        states, count = model.states, len(model.coordinates)
        # A polynomial is FLINT's quickest vector. With the low stocks first, those of deep states are short.
        unit = cache(lambda j, stock: arb_poly([0] * (stock * count + j) + [1]))

        def earned(place: int) -> arb_poly:
            first, *others = map(unit, range(count), states[place])
            return sum(others, first)

        with more_precision(levels.lost_bits):
            self._sums = corner_sums(levels, rate_balls(model, levels), earned)
        self._times = cache(lambda corner, j: self._sums[corner].coeffs()[j - 1 :: count])
        self._total = cache(lambda corner: sum(self._times(corner, 1), arb(0)))

    def law(self, coordinate: int) -> tuple[arb, ...]:
        corner = min(self.point)
        times = self._times(corner, coordinate)[: self.point[coordinate - 1] + 1]
        return tuple(time / self._total(corner) for time in times)

    def _of_stocks(self, reward: Reward) -> arb:
        assert reward.coordinate
        corner, count = min(self.point), len(self.point)
        times = enumerate(self._times(corner, reward.coordinate))
        earned = (time * value for stock, time in times if (value := reward.of((stock,) * count)))
        return sum(earned, arb(0)) / self._total(corner)

    def _full(self) -> arb:
        return 1 / self._total(min(self.point))


def corner_means(model: Model) -> CornerMeans:
    """For the diagonal that ends at the base stocks of a network with strict priorities and no variant."""
    short_cuts = short_cuts_of(model)
    if short_cuts.levels:
        return _ByLevelRecursion(short_cuts.levels)
    assert short_cuts.ordered_levels
    return _ByStateReduction(model, short_cuts.ordered_levels)
