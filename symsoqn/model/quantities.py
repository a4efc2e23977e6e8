"""The quantities that a model reports. Each is arithmetic on stationary means, in any kind of number."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import sympy
from flint import fmpq

from symsoqn.notation.writing.latex import Latex, escaped, is_printable

Key = tuple[str, int | None, str]  # a quantity's part, location and name
Table = dict[Any, Any]  # an int, an fmpq or a SymPy expression for each state


@dataclass(frozen=True)
class Reward:
    """A number for each state. Rewards of one name are the same, so its mean is found once."""

    name: str
    of: Callable[[Any], Any] = field(compare=False)
    coordinate: int | None = None  # if it depends on that one alone


class Means(Protocol):
    """The stationary means that quantities are computed from, all in one kind of number."""

    def mean(self, reward: Reward) -> Any:
        """The stationary mean of a reward."""

    def law(self, coordinate: int) -> tuple[Any, ...]:
        """The probability of each value of a coordinate. Coordinates count from 1."""

    def constant(self, value: sympy.Expr) -> Any:
        """A rate or another constant, in the same kind of number as the means."""


@dataclass(frozen=True)
class Quantity:
    """A performance measure: its names, and the function that computes its value from `Means`."""

    part: str  # the attribute of `Measures` that has it: locations, supplier or means
    location: int | None
    name: str
    latex: str  # as in `DescribedNetwork.words`; empty for a law, which is a tuple of values
    value: Callable[[Means], Any]
    constants: tuple[sympy.Expr, ...] = ()  # what it asks for beside the rates
    is_basic: bool = False  # the others follow from the basic ones by short formulas

    @property
    def key(self) -> Key:
        return self.part, self.location, self.name


def mean_of(reward: Reward) -> Callable[[Means], Any]:
    """The `value` function of a quantity that is simply the mean of this reward."""
    return lambda means: means.mean(reward)


def mean_symbol(variable: str, place: int) -> str:
    """The LaTeX for the mean of a variable. Its `place` stands in for a name that cannot be printed."""
    return f"E[{Latex().symbol(variable) if is_printable(variable) else f'k_{{{place}}}'}]"


def reward_symbol(part: str, name: str, place: int) -> str:
    """The same for a reward, or for the probability of a label."""
    words = escaped(name.replace("_", " ")) if is_printable(name) else str(place)
    text = rf"\text{{{'reward ' * (part == 'rewards' and words.isdigit())}{words}}}"
    return f"P({text})" if part == "labels" else text


def mean_of_table(part: str, name: str, latex: str, table: Table) -> Quantity:
    """The quantity that is the mean of a reward given state by state.

    A reward with symbols is split into rewards in numbers, each times a constant."""
    summands: dict[sympy.Expr, Table] = {sympy.S.One: {}}
    for state, value in table.items():
        if isinstance(value, int | fmpq):
            summands[sympy.S.One][state] = value
            continue
        for factor, number in sympy.expand(value).as_coefficients_dict().items():
            summands.setdefault(sympy.S(factor), {})[state] = fmpq(number.p, number.q)

    def long_run(means: Means) -> Any:
        first, *others = (
            means.constant(factor)
            * means.mean(Reward(f"{part} {name} {place}", lambda state, own=own: own.get(state, 0)))  # type: ignore[misc]
            for place, (factor, own) in enumerate(summands.items())
        )
        return sum(others, first)

    return Quantity(part, None, name, latex, long_run, tuple(summands), is_basic=True)
