"""The size budget: how large a model, an answer or a computation may be. docs/limits.md explains each limit.

A public function that takes `limit` runs its work inside `enforced(limit)`, and the code below it asks the
limits here. The guards on users' text, such as the length of a formula, stand beside the code that reads it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_is_enforced = ContextVar("is_enforced", default=True)
_is_exact_only = ContextVar("is_exact_only", default=False)

LIFTING = "pass --no-limit (limit=False in Python)"  # the last remedy of a refusal


def is_enforced() -> bool:
    """Whether the limits hold now. If not, an estimate of the size would be wasted work."""
    return _is_enforced.get()


@contextmanager
def enforced(limit: bool) -> Iterator[None]:
    """Lifts the limits for a block if `limit` is false. Limits that are lifted already stay so."""
    token = _is_enforced.set(bool(limit) and is_enforced())
    try:
        yield
    finally:
        _is_enforced.reset(token)


@contextmanager
def exact_only(is_exact: bool = True) -> Iterator[None]:
    """Says that the models built in a block are not for decimals, so that a search may give up sooner."""
    token = _is_exact_only.set(is_exact)
    try:
        yield
    finally:
        _is_exact_only.reset(token)


def useful_states() -> int:
    """The most states that are worth finding now."""
    return (EXACT_STATES if _is_exact_only.get() and is_enforced() else EXPLORED_STATES).most


class Limit(NamedTuple):
    """The most that is allowed of one quantity."""

    most: int
    can_be_lifted: bool = True

    def is_exceeded_by(self, amount: float) -> bool:
        """Whether this amount must be refused now."""
        return amount > self.most and (is_enforced() or not self.can_be_lifted)

    def divided_by(self, factor: float) -> "Limit":
        """The limit for items that each cost `factor` times as much."""
        return self._replace(most=int(self.most / factor))


# What can be listed at all.
NETWORK_STATES = Limit(2_000_000, can_be_lifted=False)  # of a network
EXPLORED_STATES = Limit(1_000_000, can_be_lifted=False)  # of a chain from a file or from rules
MATRIX_STATES = Limit(2_500, can_be_lifted=False)  # of a generator as a SymPy matrix

# Chains with unbounded queues.
LOW_STATES = Limit(200_000)  # below the lengths from which the rules, or a reward, no longer change
SYMBOLIC_PHASES = Limit(12)  # of a matrix-geometric form with symbols
EXACT_PHASES = Limit(40)  # of one with numbers; with more, the answer is in decimals
DECIMAL_PHASES = Limit(1_500)  # of one in decimals
BALL_PHASES = Limit(150)  # of one whose digits floats cannot find, and of a derivative in decimals

# Exact answers. The amounts are the estimates of recursion/estimates/limits.py.
EXACT_STATES = Limit(100_000)  # in any exact form
EXPANDED_BYTES = Limit(5 * 10**9)  # of all weights
EXPANDED_WORK = Limit(2 * 10**10)  # by the bound on the degrees
MEASURED_WORK = Limit(4 * 10**11)  # by the degrees that θ really has
NUMERIC_WORK = Limit(5 * 10**10)  # where the rates are numbers
PRODUCT_FORM_WORK = Limit(500_000)  # where each weight is a product
UNLAYERED_TERMS = Limit(50_000)  # of one weight, where the closing equations are solved all at once
COMPACT_TERMS = Limit(40_000_000)  # of the compact form
NESTED_PRODUCTS = Limit(3_000_000)  # of the nested form, where the state reduction gives it
DERIVATION_TERMS = Limit(1_000_000)  # of a derivation in SymPy
SUBSTITUTED_CHARACTERS = Limit(150_000)  # of a derivation that substitutes each κ

# Proved decimals.
DECIMAL_STATES = Limit(1_000_000)  # of a chain without a short cut
BALL_OPERATIONS = Limit(300_000_000)  # on short numbers, for such a chain
DIAGONAL_STATES = Limit(100_000_000)  # of the largest networks of all diagonals of a sweep together
DIGIT_BYTES = Limit(2 * 10**9)  # of all numbers that are held at once

# Output.
LISTED_CELLS = Limit(5_000)  # the kinds of states of an unbounded queue whose equations are listed
REPORT_PAGES = Limit(300)  # of an appendix
