"""The states of a program: the ranges of its variables, and its initial states."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from symsoqn.errors import shortened
from symsoqn.model.interface import State
from symsoqn.model.rules.expressions import Compiler, NoValue, constant_value
from symsoqn.model.rules.search import most_states
from symsoqn.model.rules.semantics.packing import Packing
from symsoqn.model.rules.syntax import ModelError, ModelLimitError, Program, Variable
from symsoqn.notation import tree
from symsoqn.notation.tree import Node

MAX_INITIAL_CANDIDATES = 1_000_000
MAX_VALUE = 10**18  # in absolute value, that an update may give to a variable


def in_state(error: NoValue, state: str) -> ModelError:
    """The error for the user, where an expression has no value in the state that is so described."""
    return error.reported(f", in the state {state}. Guard against that.")


class StateSpace:
    """The variables of a program, for the constants that `compiler` knows."""

    def __init__(self, program: Program, compiler: Compiler) -> None:
        self._program = program
        self._compile = compiler
        self.places = {name: place for place, name in enumerate(program.variables)}
        self.bounds = [self._range(variable) for variable in program.variables.values()]

    def packing(self, initial: Sequence[State]) -> Packing:
        """A packing that holds every state that can be reached from these."""
        return Packing(
            [
                bounds or range(min(-MAX_VALUE, first), max(MAX_VALUE, first) + 1)
                for bounds, first in zip(self.bounds, initial[0], strict=True)  # several have bounds
            ]
        )

    def described(self, state: State) -> str:
        """The state as a message quotes it, such as x = 1, up = true."""
        kinds = self._program.variables.items()
        return ", ".join(
            f"{name} = {str(bool(value)).lower() if variable.kind == 'bool' else shortened(value)}"
            for (name, variable), value in zip(kinds, state, strict=True)
        )

    def located(self, error: NoValue, state: State) -> ModelError:
        """The error for the user, which names the state."""
        return in_state(error, self.described(state))

    def _range(self, variable: Variable) -> range | None:
        """The values that a variable may take, or None for an int without bounds."""
        if not variable.bounds:
            return range(2) if variable.kind == "bool" else None
        low, high = (self._compile.value(bound, "int") for bound in variable.bounds)
        if low > high:
            raise ModelError(
                variable.offset,
                f"The range of {variable.name} is {low}..{high}, which is empty. Check the constants.",
            )
        return range(low, high + 1)

    def initial_states(self) -> list[State]:
        """The state that the declarations give, or all states that meet the init block."""
        variables = list(self._program.variables.values())
        if (condition := self._program.initial) is None:
            return [tuple(map(self._initial_value, variables, self.bounds))]
        for variable in (
            each for each in variables if each.initial or not (each.bounds or each.kind == "bool")
        ):
            raise ModelError(
                variable.offset,
                f"Beside an init block, {variable.name} needs a range and no init of its own.",
            )
        ranges = [each or range(0) for each in self.bounds]
        for name, value in self._fixed(condition):
            own = ranges[self.places[name]]
            ranges[self.places[name]] = range(value, value + (value in own))
        if prod(each.stop - each.start for each in ranges) > MAX_INITIAL_CANDIDATES:
            raise ModelLimitError(
                condition.offset,
                f"The init block leaves more than the limit of {MAX_INITIAL_CANDIDATES:,} states "
                f"to try. Give each variable its own init.",
            )
        test, found = self._compile(condition, "bool").of, []
        for state in product(*ranges):
            try:
                found += [state] if test(state) else []
                if len(found) > (most := most_states(len(state))):
                    raise ModelLimitError(
                        condition.offset,
                        f"The initial states are past the limit of {most:,}. Narrow the condition.",
                    )
            except NoValue as error:
                raise self.located(error, state) from None
        if not found:
            raise ModelError(
                condition.offset, "No state meets this condition. Check it against the variables' ranges."
            )
        return found

    def _fixed(self, condition: Node) -> Iterator[tuple[str, int]]:
        """The variables that a conjunction sets to a constant."""
        match condition:
            case tree.Joined(words=["and", *_]):
                yield from (each for part in condition.parts for each in self._fixed(part))
            case tree.Relation(sides=[tree.Name(name=name), value], signs=["="]):
                if name in self.places and self._program.variables[name].kind == "int":
                    compiled = self._compile(value, "double")
                    if compiled.is_constant and compiled.kind == "int":
                        yield name, constant_value(compiled, value)

    def _initial_value(self, variable: Variable, bounds: range | None) -> int:
        if variable.initial is None:
            return bounds.start if bounds else 0
        value = int(self._compile.value(variable.initial, variable.kind))
        if bounds and value not in bounds:
            raise ModelError(
                variable.initial.offset,
                f"{variable.name} starts at {value}, outside its range "
                f"{bounds.start}..{bounds[-1]}. Change one.",
            )
        return value
