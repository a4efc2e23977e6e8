"""The weights of a model that knows its own levels: by the level recursion, or by the state reduction."""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb

from symsoqn import budget
from symsoqn.algebra.balls import ball_of
from symsoqn.algebra.precision import more_precision
from symsoqn.model.interface import Model, OrderedLevels, short_cuts_of
from symsoqn.recursion.decimals.precision import first_bits, slowdown_at
from symsoqn.recursion.levels.weights import state_weights
from symsoqn.recursion.reduction.passes import reduced_weights

# Past these, the solver for any chain is the quicker, or needs less memory.
PRODUCTS_PER_STATE = 300
FEW_PRODUCTS = 1_000_000
LEVEL_PRODUCTS = 30_000_000  # whose tape is held at once


class ShortCut(NamedTuple):
    """A way to find the weights in the order of the states, at the working precision."""

    weights: Callable[[], list[arb]]
    balls: int  # that it holds at once, counted as if all had the working precision


def short_cut_for(model: Model, digits: int) -> ShortCut | None:
    """The short cut that suits a model with numbers as rates, if it has one."""
    if pair := short_cuts_of(model).levels:
        return ShortCut(lambda: state_weights(pair.converted(ball_of)), model.size)
    if (levels := economical_levels(model, digits)) is None:
        return None

    def weights() -> list[arb]:
        with more_precision(levels.lost_bits):
            return reduced_weights(levels, rate_balls(model, levels), arb(1))

    balls = model.symmetry.folded_size + _level_products(model, levels) // 2
    return ShortCut(weights, balls + balls * levels.lost_bits // first_bits(digits))


def economical_levels(model: Model, digits: int) -> OrderedLevels | None:
    """The model's levels, if the state reduction is the method to choose for its decimals."""
    if budget.NETWORK_STATES.is_exceeded_by(model.size) or not (
        levels := short_cuts_of(model).ordered_levels
    ):
        return None
    limit = budget.BALL_OPERATIONS.divided_by(slowdown_at(first_bits(digits) + levels.lost_bits))
    is_short = levels.products <= max(PRODUCTS_PER_STATE * model.size, FEW_PRODUCTS)
    fits = _level_products(model, levels) <= LEVEL_PRODUCTS and not limit.is_exceeded_by(levels.products)
    return levels if is_short and fits else None


def rate_balls(model: Model, levels: OrderedLevels) -> list[arb]:
    """The rate of each kind of move, at the working precision."""
    return levels.rates(lambda name: ball_of(model.rates[name]))


def _level_products(model: Model, levels: OrderedLevels) -> int:
    return levels.products * levels.widest // model.size
