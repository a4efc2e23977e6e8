"""The exact value of a formula, in one model and for given indices."""

from contextlib import suppress
from typing import Any

import sympy
from flint import fmpq

from symsoqn.checking.decide.evaluation import calls
from symsoqn.checking.decide.evaluation.claim_interpreter import ClaimInterpreter
from symsoqn.checking.decide.evaluation.errors import Missing, Unbound
from symsoqn.checking.decide.evaluation.logic import bindings_for
from symsoqn.checking.decide.evaluation.series import series_value
from symsoqn.checking.statements.statement import Statement
from symsoqn.errors import FormulaError
from symsoqn.model.interface import State
from symsoqn.notation import tree
from symsoqn.notation.interpreter import Indices
from symsoqn.notation.operations import COUNTING_FUNCTIONS, HoldsSymbol
from symsoqn.notation.tree import Node


class Evaluator(ClaimInterpreter):
    """Adds to the interpreter what only claims have: θ, P and E, sums, indices and the author's own names."""

    def call_value(self, node: tree.Call, indices: Indices) -> Any:
        if (value := calls.value_of(self, node, indices)) is not None:
            return value
        if node.name in ("min", "max", "abs", *COUNTING_FUNCTIONS):
            with suppress(HoldsSymbol):  # the rates may hold the same call
                return super().call_value(node, indices)
        return self.other_value(node, indices)

    def other_value(self, node: Node, indices: Indices) -> Any:
        match node:
            case tree.Series():
                return series_value(self, node, indices)
            case tree.Subscripted(base=tree.Name(name=stem)):
                name = f"{stem}{self.location(node.subscript, indices)}"
                return self.name_value(tree.Name(node.offset, name), indices)
            case tree.Labelled():
                value = self.of(node.body, indices)
                self.work.labels.append((node, indices, value, self.of(node.label, indices)))
                return value
            case tree.Call():
                if (value := self.in_rates(node)) is not None:
                    return value
                if self.values.is_approximate and node.name in ("sqrt", "exp") and len(node.arguments) == 1:
                    return self.approximately(getattr(sympy, node.name), node.arguments[0], indices)
                problem = f"{node.name} is not supported here: a claim is a rational function."
            case tree.Dots():
                problem = "Dots leave terms out. Write them all."
            case _:
                problem = "This subscript is not understood."
        raise FormulaError(problem, node.offset)

    def connected(self, parts: list[Node], words: list[str], indices: Indices) -> bool:
        """Claims also have "for", which binds most tightly."""
        if words == ["for"]:
            return all(self.holds(parts[0], each) for each in bindings_for(self, parts[1], None, indices))
        return super().connected(parts, words, indices)

    def name_value(self, node: tree.Name, indices: Indices) -> Any:
        name = node.name
        if name in indices:
            value = indices[name]
            return fmpq(value) if isinstance(value, int) else value
        if "_" in name and not self.is_known(name) and (own := self.resolved(name, node, indices)) != name:
            return self.name_value(tree.Name(node.offset, own), indices)
        name = self.renamed.get(name, name)
        if definition := self.definitions.names.get(name):
            return self._defined_value(name, definition, node.offset, indices)
        if name in self.values.names:
            return self.values.names[name]
        if name in self.values.sizes:
            return fmpq(self.values.sizes[name])
        return calls.other_name(self, name, node, indices)

    def _defined_value(self, name: str, definition: Statement, offset: int, indices: Indices) -> Any:
        """The value of a defined name. A fault in it is reported at `offset`, where the name is used."""
        work, formula = self.work, definition.relation.sides[1]
        if definition in work.remembered:
            return work.remembered[definition]
        if definition in work.defining:
            raise FormulaError(f"{name} is defined by itself. Break the circle.", offset)
        work.defining.add(definition)
        inner, unknowns = self.within(definition, self.open), len(work.unknowns)
        try:
            try:
                value = inner.of(formula, {})
            except Unbound:  # an abbreviation such as d = n − k takes the indices of its use
                return inner.of(formula, indices)
            if len(work.unknowns) == unknowns == 0:
                work.remembered[definition] = value
            return value
        except (Unbound, Missing):
            raise
        except FormulaError as error:
            if self.statement is definition:
                raise
            raise FormulaError(
                f"{name} has no value, as its definition cannot be used. {error}", offset
            ) from None
        finally:
            work.defining.discard(definition)

    def state_of(self, call: tree.Call) -> State:
        """The state that a call such as θ(0, k) names, for this evaluator's own indices."""
        return calls.state_of(self, call, call.arguments, self.indices)
