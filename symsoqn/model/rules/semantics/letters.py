"""The moves and the rewards of a program in a state that holds letters.

The compiled commands are far quicker, but take numbers only. They have checked the types already."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import Any, NamedTuple

import sympy

from symsoqn.model.interface import State
from symsoqn.model.rules.composition import ways_of
from symsoqn.model.rules.program import written_out
from symsoqn.model.rules.syntax import Command, ModelError, Program, Rewards, Update
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.letters import LetterInterpreter, NotSettled, Order
from symsoqn.notation.operations import Undefined, exact_value, in_sympy
from symsoqn.notation.tree import Node


class LetterMove(NamedTuple):
    """A move, with the offset of the command that a message should name."""

    name: str
    target: State
    rate: sympy.Expr
    offset: int


class _StateInterpreter(LetterInterpreter):
    def __init__(self, values: Mapping[str, Any], truths: frozenset[str], order: Order) -> None:
        self._values, self.truths, self.order = values, truths, order

    def name_value(self, node: tree.Name, indices: Indices) -> Any:
        value = indices[node.name] if node.name in indices else self._values[node.name]
        return self.of(value, {}) if isinstance(value, Node) else exact_value(value)

    def other_value(self, node: Node, indices: Indices) -> Any:
        raise TypeError(f"{node} is no part of the PRISM language")


class LetterRules:
    """A program for given `values` of its constants, which may hold letters or be formulas.

    `refusal` is the message for what the letters leave open, with {names} for them."""

    def __init__(self, program: Program, values: Mapping[str, Any], refusal: str) -> None:
        self._program, self._values, self._refusal = program, values, refusal
        declared: list[tuple[str, Any]] = [*program.constants.items(), *program.variables.items()]
        self._truths = frozenset(name for name, each in declared if each.kind == "bool")
        self._written: dict[Node, Node] = {}
        self._ways = ways_of(program)
        self._commands: dict[tuple[str, str], list[Command]] = {}
        for name, module in program.modules.items():
            for command in module.commands:
                self._commands.setdefault((name, command.action), []).append(command)

    def value(self, expression: Node, state: State, order: Order) -> Any:
        """The value of an expression in a state. A condition is 1 or 0."""
        if expression not in self._written:
            self._written[expression] = written_out(expression, self._program)
        variables = dict(zip(self._program.variables, state, strict=False))
        try:
            return _StateInterpreter(self._values, self._truths, order).of(
                self._written[expression], variables
            )
        except NotSettled as error:
            raise ModelError(error.offset, self._refusal.format(names=error.names)) from None
        except Undefined as error:
            raise ModelError(expression.offset, f"{error}. Guard against that.") from None

    def moves(self, state: State, order: Order) -> Iterator[LetterMove]:
        """The moves out of a state. Those that lead back to it are among them."""
        places = {name: place for place, name in enumerate(self._program.variables)}
        for name, ways in self._ways.items():
            for partners in ways:
                for chosen in product(*self._offers(partners, state, order)):
                    rates = [in_sympy(self.value(update.rate, state, order)) for _, update in chosen]
                    if (rate := prod(rates, start=sympy.S.One)) == 0:
                        continue
                    target = list(state)
                    for variable, formula, _ in (each for _, update in chosen for each in update.assignments):
                        value = self.value(formula, state, order)
                        target[places[variable]] = value if isinstance(value, sympy.Expr) else int(value.p)
                    named = max(zip(rates, chosen, strict=True), key=lambda each: len(each[0].free_symbols))
                    yield LetterMove(name, tuple(target), rate, named[1][0].offset)

    def _offers(
        self, partners: tuple[tuple[str, str], ...], state: State, order: Order
    ) -> Iterator[list[tuple[Command, Update]]]:
        for key in partners:
            enabled = (each for each in self._commands[key] if self.value(each.guard, state, order))
            yield (offered := [(command, update) for command in enabled for update in command.updates])
            if not offered:
                return

    def earned(self, rewards: Rewards, state: State, order: Order) -> sympy.Expr:
        """A reward per unit of time in a state."""
        has_actions = any(item.action is not None for item in rewards.items)
        moves = list(self.moves(state, order)) if has_actions else []
        total = sympy.S.Zero
        for action, guard, amount in rewards.items:
            rate = 1 if action is None else sum(move.rate for move in moves if move.name == action)
            if rate != 0 and self.value(guard, state, order):
                total += rate * in_sympy(self.value(amount, state, order))
        return total
