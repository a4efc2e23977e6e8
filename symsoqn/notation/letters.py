"""The interpreter for formulas in which some whole numbers are letters, such as the length of a queue."""

from collections.abc import Sequence
from typing import Any, Protocol

import sympy

from symsoqn.algebra.eventual import COMPARISONS
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices, Interpreter
from symsoqn.notation.operations import COUNTING_FUNCTIONS, FUNCTIONS, Undefined, exact_value, in_sympy
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.tree import Node


class Order(Protocol):
    """Decides the comparisons of some letters, and remembers under which conditions it has done so."""

    @property
    def letters(self) -> frozenset[sympy.Symbol]: ...

    def holds(self, sign: str, gap: sympy.Expr) -> bool | None:
        """Whether `gap` stands in this relation to 0. None if it cannot say."""


class NotSettled(Undefined):
    """A comparison or a function of letters has no one outcome. `names` are those of the letters."""

    def __init__(self, letters: set[sympy.Symbol], offset: int = 0) -> None:
        self.names = " and ".join(sorted(map(name_of, letters)))
        self.offset = offset
        super().__init__(f"This keeps changing with {self.names}")


def letters_in(order: Order | None, *values: Any) -> set[sympy.Symbol]:
    """The letters of an order that some values hold."""
    found = {symbol for value in values if isinstance(value, sympy.Expr) for symbol in value.free_symbols}
    return found & order.letters if order else set()


def compared(order: Order, sign: str, left: Any, right: Any, offset: int = 0) -> bool:
    """The outcome of a comparison in which a side holds a letter."""
    gap = in_sympy(left) - in_sympy(right)
    truth = order.holds(sign, gap) if gap.free_symbols else bool(COMPARISONS[sign](gap, 0))
    if truth is None:
        raise NotSettled(letters_in(order, left, right), offset)
    return truth


def _remainder(number: sympy.Expr, divisor: sympy.Expr) -> Any:
    """The remainder, if the divisor goes into every term that has a letter."""
    constant, rest = sympy.expand(number).as_coeff_Add()
    if (
        divisor.is_Integer
        and divisor > 0
        and not any(each % divisor for each in rest.as_coefficients_dict().values())
    ):
        return exact_value(constant % divisor)
    return None


class LetterInterpreter(Interpreter):
    """Leaves the comparisons of letters to `order`. Without one it is the plain interpreter."""

    order: Order | None = None

    def compared(self, sign: str, left: Any, right: Any, relation: Node) -> bool:
        if self.order and sign not in ("=", "!=") and letters_in(self.order, left, right):
            return compared(self.order, sign, left, right, relation.offset)
        return super().compared(sign, left, right, relation)

    def are_equal(self, left: Any, right: Any, relation: Node) -> bool:
        if self.order and letters_in(self.order, left, right):
            return compared(self.order, "=", left, right, relation.offset)
        return super().are_equal(left, right, relation)

    def call_value(self, node: tree.Call, indices: Indices) -> Any:
        if self.order and node.name in (*FUNCTIONS, *COUNTING_FUNCTIONS, "abs") and node.name != "pow":
            values = [self.of(each, indices) for each in self.listed(node.arguments, indices)]
            if letters := letters_in(self.order, *values):
                if node.name == "mod" and (rest := _remainder(*map(in_sympy, values))) is not None:
                    return rest
                if node.name not in ("min", "max", "abs"):
                    raise NotSettled(letters, node.offset)
                return self._extreme(node, [*values, -values[0]] if node.name == "abs" else values)
        return super().call_value(node, indices)

    def _extreme(self, node: tree.Call, values: Sequence[Any]) -> Any:
        chosen = values[0]
        for value in values[1:]:
            if self.compared("<" if node.name == "min" else ">", value, chosen, node):
                chosen = value
        return chosen
