"""What the names and the probabilities in a claim are worth, in one model."""

from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from types import SimpleNamespace
from typing import Any

import sympy
from flint import fmpq

from symsoqn.algebra.quotient import Quotient, Ring, free_symbols
from symsoqn.errors import FormulaError, LimitError
from symsoqn.model.interface import Model, State
from symsoqn.model.quantities import Quantity
from symsoqn.notation.names import family_of
from symsoqn.notation.symbol_names import plain_name
from symsoqn.recursion.solution import Solution, solution_of
from symsoqn.recursion.unbounded.analysis import stable_numbers


class ModelTooLarge(Exception):
    """Carries the solver's refusal past the handlers that make one claim unreadable."""


class Values:
    """The values of the names and the probabilities of one model.

    The model is solved when the first probability is needed. The ring has two more generators: an unknown
    constant, and last the free factor of θ̃. With `numbers`, the model's symbols have those values."""

    is_approximate = False  # whether a probability is only known to many digits
    queues: Sequence[int] = ()  # the places of the coordinates that have no bound

    def __init__(self, model: Model, numbers: Mapping[sympy.Symbol, sympy.Expr] | None = None) -> None:
        self.is_symbolic = bool(model.symbols)
        self.is_sampled = bool(numbers)
        self.rates = {name: rate.xreplace(numbers or {}) for name, rate in model.vocabulary.meanings.items()}
        self.model = model = model.replaced(numbers) if numbers else model
        self.conventions = model.vocabulary.conventions
        self.ring = Ring([*model.ring.generators, sympy.Dummy("unknown"), sympy.Dummy("scale")])
        self.unknown, self.free_scale = (self.ring.variables[each] for each in self.ring.generators[-2:])
        self.rate = cache(lambda rate: self.own(self.ring.convert(rate)))
        # A constant may be a symbol that only a reward uses. The ring has no place for it.
        own = {*model.symbols}
        self.names = {name: self.rate(rate) for name, rate in self.rates.items() if free_symbols(rate) <= own}
        self.sizes = {**self.conventions.numbers, **model.constants}
        self.theta = cache(lambda state: self.own(self.solution.theta(state)))
        self.unnormalised = cache(lambda state: self.own(self.solution.unnormalised(state)))
        self.bounds = cache(self._bounds)

    def own(self, value: Quotient) -> Quotient | fmpq:
        """Plain numbers are far quicker."""
        return value.constant() if value.is_constant else self.ring.embed(value)

    @cached_property
    def rewards(self) -> dict[str, Quantity]:
        return {plain_name(each.name): each for each in self.model.quantities if each.part == "rewards"}

    def reward(self, name: str) -> Any:
        """The long-run value of one of the `rewards`."""
        quantity = self.rewards[name]
        if foreign := {symbol for each in quantity.constants for symbol in each.free_symbols} - {
            *self.model.symbols
        }:
            raise FormulaError(
                f"{quantity.name} holds {min(map(str, foreign))}, which is in no rate. Give it a "
                f"value with --set."
            )
        return self._long_run(quantity)

    def _long_run(self, quantity: Quantity) -> Any:
        means = SimpleNamespace(
            mean=lambda reward: self.own(self.solution.mean(reward.of)), constant=self.rate
        )
        return quantity.value(means)

    @cached_property
    def states(self) -> tuple[State, ...]:
        """The states on which a claim about all of them is tried."""
        return self.model.states

    @cached_property
    def variables(self) -> dict[State, dict[str, Any]]:
        return {state: self.model.variables(state) for state in self.states}

    @cached_property
    def variable_letters(self) -> set[str]:
        """The names of the variables of a state, and their stems."""
        names = self.model.variables(self.model.anchor).keys() - self.model.constants.keys()
        names |= self.model.vocabulary.definitions.keys() if self.queues else set()
        return {*names, *map(family_of, names)}

    def _bounds(self, variable: str) -> tuple[Any, Any] | None:
        """The least and the greatest value of a variable of the state, or None if there is none such."""
        if variable not in self.variable_letters or variable not in self.model.variables(self.model.anchor):
            return None
        taken = [each[variable] for each in self.variables.values()]
        return min(taken), max(taken)

    @cached_property
    def vectors(self) -> list[Any]:
        """The states as papers write them. With one entry a state is a number."""
        states = (each if isinstance(each, tuple) else (each,) for each in self.states)
        vectors = (tuple(map(fmpq, self.conventions.vector(each))) for each in states)
        return [each if each[1:] else each[0] for each in vectors]

    @cached_property
    def solution(self) -> Solution:
        try:
            return solution_of(self.model, offers_forms=False)
        except LimitError as error:
            raise ModelTooLarge(str(error)) from None


def sample_numbers(model: Model) -> dict[sympy.Symbol, sympy.Expr]:
    """A number for each symbol, with no simple relation among them, the same on every run."""
    return stable_numbers(model, (*model.symbols, *idle_symbols(model)))


def idle_symbols(model: Model) -> list[sympy.Symbol]:
    """The symbols that a claim may name though no move has them, as can happen at a small size."""
    named = {symbol for rate in model.vocabulary.meanings.values() for symbol in free_symbols(rate)}
    return sorted(named - {*model.symbols}, key=str)
