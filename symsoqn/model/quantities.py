"""What a model finds worth reporting. A quantity is arithmetic on means, in any kind of number."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import sympy
from flint import fmpq

Key = tuple[str, int | None, str]  # a quantity's part, location and name
Table = dict[Any, Any]  # an int, an fmpq or a SymPy expression for each state


@dataclass(frozen=True)
class Reward:
    """A number for each state. Rewards of one name are the same, so its mean is found once."""

    name: str
    of: Callable[[Any], Any] = field(compare=False)


class Means(Protocol):
    def mean(self, reward: Reward) -> Any: ...

    def law(self, coordinate: int) -> tuple[Any, ...]: ...

    def constant(self, value: sympy.Expr) -> Any: ...


@dataclass(frozen=True)
class Quantity:
    part: str  # the attribute of `Measures` that has it: locations, supplier or means
    location: int | None
    name: str
    latex: str  # as in `Model.words`; empty for a law, which is a tuple of values
    value: Callable[[Means], Any]
    constants: tuple[sympy.Expr, ...] = ()  # what it asks for beside the rates
    is_basic: bool = False  # the others follow from the basic ones by short formulas

    @property
    def key(self) -> Key:
        return self.part, self.location, self.name


def mean_of(reward: Reward) -> Callable[[Means], Any]:
    return lambda means: means.mean(reward)


def mean_of_table(part: str, name: str, latex: str, table: Table) -> Quantity:
    """A reward with symbols is a sum of rewards in numbers, each times a constant."""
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
