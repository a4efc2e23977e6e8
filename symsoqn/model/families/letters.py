"""A family's rules with its sizes as letters: the states and the moves of all its members at once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import product
from typing import Any

import sympy

from symsoqn.algebra.terms.normal_form import factors, is_nonzero
from symsoqn.algebra.terms.orders import AtPoint, InCase, LinearOrder, NotLinear, System, between, in_cases
from symsoqn.model.interface import Move, State
from symsoqn.model.inventory.network_model import NetworkModel
from symsoqn.model.rules.constants import Constants
from symsoqn.model.rules.model_file import ModelFile
from symsoqn.model.rules.program import written_out
from symsoqn.model.rules.semantics.letters import LetterRules
from symsoqn.model.rules.syntax import ModelError
from symsoqn.notation import tree
from symsoqn.notation.operations import in_sympy
from symsoqn.notation.symbol_names import plain_name

StateFunction = Callable[[State, LinearOrder], Any]  # of a state that may hold letters

MAX_PHASE_VALUES = 12  # a variable with more is treated as a letter, even if its range is fixed

_REFUSAL = (
    "This is not linear in {names}, so it cannot be followed for all sizes. Give the sizes "
    "numbers with --set."
)


class LetterModel(ABC):
    """`coordinates` has a letter for each variable, and `bounds` its least and its greatest value.

    A *phase* is a variable with a few fixed values. A state has numbers there, and letters elsewhere."""

    sizes: tuple[sympy.Symbol, ...]
    coordinates: tuple[sympy.Symbol, ...]
    bounds: Sequence[tuple[Any, Any]]
    initial: State
    least_size = 0
    has_derivation = True  # whether its moves can be followed at one point, to find a law
    functions: Mapping[tuple[str, str], StateFunction] = {}  # by part, such as rewards, and name

    @abstractmethod
    def moves(self, state: State, order: LinearOrder) -> Iterator[Move]:
        """The moves out of a state, each with a rate that is not 0. Several may have one target."""

    def variable(self, name: str, state: State, order: LinearOrder) -> Any:
        """The value that a name has in a state, or None if there is no such variable."""
        return next(
            (value for each, value in zip(self.coordinates, state, strict=True) if each.name == name), None
        )

    def constant(self, name: str, order: LinearOrder) -> Any:
        """The value of a size or a rate, or None if there is none of that name."""
        return next((each for each in self.sizes if each.name == name), None)

    def vector(self, state: State) -> State:
        """A state as papers write it."""
        return state

    @cached_property
    def long(self) -> list[sympy.Symbol]:
        """The coordinates that are no phases. The only one with bounds is none, unless it has two values."""
        spans = [sympy.S(high - low) for low, high in self.bounds]
        least = 2 if sum(each != sympy.oo for each in spans) == 1 else MAX_PHASE_VALUES
        pairs = zip(self.coordinates, spans, strict=True)
        return [each for each, span in pairs if not (span.is_Integer and span < least)]

    @property
    def letters(self) -> frozenset[sympy.Symbol]:
        return frozenset([*self.sizes, *self.coordinates])

    @cached_property
    def shapes(self) -> list[State]:
        """A state for each choice of the phases."""
        pairs = zip(self.coordinates, self.bounds, strict=True)
        return list(
            product(*([each] if each in self.long else range(low, high + 1) for each, (low, high) in pairs))
        )

    def shape_of(self, state: State) -> State:
        """The one of `shapes` that has the phases of a state."""
        return tuple(
            own if own in self.long else value for own, value in zip(self.coordinates, state, strict=True)
        )

    def box(self, state: State) -> System:
        """The inequalities which say that a state lies within the bounds."""
        return tuple(each for place, value in enumerate(state) for each in self.range_of(place, value))

    def range_of(self, place: int, value: Any) -> System:
        """The same for the value of one coordinate."""
        return between(self.bounds[place][0], value, self.bounds[place][1])


def has_rate(rate: sympy.Expr, order: LinearOrder) -> bool:
    """Whether a rate is not 0. A factor such as b − k may be, and then splits the case."""
    if rate.free_symbols.isdisjoint(order.letters):
        return bool(rate != 0)
    number, found = factors(rate)
    for factor in (each for each, power in found if power > 0):
        if not is_nonzero(factor, order.letters, order.system):
            if (is_zero := order.holds("=", factor)) is None and not isinstance(order, AtPoint):
                raise NotLinear(f"the rate {rate} may be 0")
            if is_zero:
                return False
    return bool(number != 0)


class LetterFile(LetterModel):
    """A file, with a letter for each whole-number constant that has no value."""

    def __init__(self, file: ModelFile, given: System = ()) -> None:
        """`given` decides what the ranges and the initial state compare, as in max(r, Q)."""
        program, self.file = file.program, file
        self.sizes = tuple(sympy.Symbol(plain_name(name)) for name in file.open_sizes)
        self.coordinates = tuple(sympy.Symbol(plain_name(name)) for name in program.variables)
        values: dict[str, Any] = dict(zip(file.open_sizes, self.sizes, strict=True))
        with file.named_in_errors():
            constants = Constants(program, file.given)
            for name, each in program.constants.items():
                if name not in values:
                    is_defined = each.value is not None and name not in file.given
                    values[name] = (
                        written_out(each.value, program)
                        if each.value and is_defined
                        else constants.value(name)
                    )
            self._rules = LetterRules(program, values, _REFUSAL)
            if program.initial:
                raise ModelError(
                    program.initial.offset, "A theorem needs one initial state. Give each variable an init."
                )
        self._given = given
        variables = program.variables.values()
        self.bounds = [
            (*map(self._fixed, each.bounds),) if each.bounds else (0, 1 if each.kind == "bool" else sympy.oo)
            for each in variables
        ]
        self.initial = tuple(
            self._fixed(each.initial) if each.initial else low
            for each, (low, _) in zip(variables, self.bounds, strict=True)
        )
        self.functions = {
            **{
                ("rewards", name): partial(self._named, self._rules.earned, each)
                for name, each in program.rewards.items()
            },
            **{
                ("labels", name): partial(self._named, self._rules.value, each.value)
                for name, each in program.labels.items()
            },
            **{
                ("means", name): partial(self._named, self._rules.value, tree.Name(each.offset, name))
                for name, each in program.variables.items()
            },
        }
        self.formulas = {
            plain_name(name): partial(self._named, self._rules.value, tree.Name(each.offset, name))
            for name, each in (*program.formulas.items(), *program.constants.items())
        }

    def _named(self, function: Callable[..., Any], part: Any, state: State, order: LinearOrder) -> Any:
        with self.file.named_in_errors():
            return in_sympy(function(part, state, order))

    def _fixed(self, expression: tree.Node) -> Any:
        found = {
            value
            for _, value in in_cases(
                partial(self._named, self._rules.value, expression, ()), self._given, self.sizes
            )
        }
        if len(found) != 1:
            with self.file.named_in_errors():
                raise ModelError(
                    expression.offset, "This depends on how the sizes compare. Say how with --assume."
                )
        value = found.pop()
        return int(value) if value.is_Integer else value

    def fixed(self, name: str) -> sympy.Expr:
        """The value of a constant. Raises an InputError if it depends on how the sizes compare."""
        declared = next(each for own, each in self.file.program.constants.items() if plain_name(own) == name)
        return sympy.S(self._fixed(tree.Name(declared.offset, declared.name)))

    def member(self, point: Mapping[str, int]) -> ModelFile:
        """The file with numbers for its sizes."""
        return self.file.at(dict(point))

    def variable(self, name: str, state: State, order: LinearOrder) -> Any:
        if any(plain_name(each) == name for each in self.file.program.formulas):
            return self.formulas[name](state, order)
        for (part, own), function in self.functions.items():
            if part == "labels" and plain_name(own) == name:
                return function(state, order)
        return {"true": 1, "false": 0}.get(name, super().variable(name, state, order))

    def constant(self, name: str, order: LinearOrder) -> Any:
        is_constant = any(plain_name(each) == name for each in self.file.program.constants)
        return self.formulas[name]((), order) if is_constant else None

    def moves(self, state: State, order: LinearOrder) -> Iterator[Move]:
        with self.file.named_in_errors():
            found = list(self._rules.moves(state, order))
        return (Move(*each[:3]) for each in found if has_rate(each.rate, order))


class LetterNetwork(LetterModel):
    """The paper's network with the locations, the routing and the rates of `like`, for all base stocks."""

    has_derivation, least_size = False, 1

    def __init__(self, like: NetworkModel) -> None:
        self._like = like
        self.sizes, self.coordinates = (
            tuple(sympy.Symbol(f"{stem}{j}") for j in like.locations) for stem in "bY"
        )
        self.bounds, self.initial = [(0, each) for each in self.sizes], self.sizes

    def moves(self, state: State, order: LinearOrder) -> Iterator[Move]:
        assert isinstance(order, InCase)
        stocks, own = (tuple[Any, ...](map(order.case.index, each)) for each in (self.sizes, state))
        network = NetworkModel(stocks, self._like.rates, None, self._like.routing)
        return (
            Move(name, (*map(sympy.S, target),), sympy.S(rate)) for name, target, rate in network.moves(own)
        )

    def vector(self, state: State) -> State:
        return (*state, sum(self.sizes) - sum(state))

    def variable(self, name: str, state: State, order: LinearOrder) -> Any:
        return (
            self.vector(state)[-1] if name == f"W{len(state) + 1}" else super().variable(name, state, order)
        )

    def constant(self, name: str, order: LinearOrder) -> Any:
        rate = self._like.vocabulary.meanings.get(name)
        return len(self.sizes) if name == "J" else super().constant(name, order) if rate is None else rate
