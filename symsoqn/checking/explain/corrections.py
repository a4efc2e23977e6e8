"""Says what a wrong claim should have said."""

from contextlib import suppress

from symsoqn.algebra.decimals import rounded
from symsoqn.algebra.quotient import Quotient
from symsoqn.checking.decide.comparison import decimal_of
from symsoqn.checking.decide.evaluation.evaluator import Evaluator
from symsoqn.checking.explain.slips import written
from symsoqn.checking.statements.parts import VERSION, is_probability, probabilities_in
from symsoqn.errors import FormulaError
from symsoqn.model.balance import balance_equation, probability
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation import tree
from symsoqn.notation.names import KAPPA, family_of
from symsoqn.notation.tree import Node
from symsoqn.notation.writing.text import Unicode

MAX_CORRECTION = 200  # characters


def correction(
    evaluator: Evaluator, nodes: tuple[Node, Node], values: tuple[Quotient, Quotient]
) -> str | None:
    """What a wrong claim should say, as text, or None if there is nothing short to offer.

    That is the right balance equation if the claim is about one, or else the value of its lone
    probability."""
    spelling = Unicode()
    with suppress(FormulaError):  # a state under a Σ has no value of its own
        if equation := _matching_balance_equation(evaluator, nodes):
            return equation
    for node, value, other in zip(nodes, values, nodes[::-1], strict=True):
        if is_probability(node):
            if evaluator.values.queues and len(node.arguments) < len(evaluator.model.coordinates):
                return None
            try:
                name = spelling.atom(
                    probability(evaluator.state_of(node), "pi" if evaluator.values.queues else node.name)
                )
            except FormulaError:
                return "this state does not exist"
        elif isinstance(node, tree.Call) and family_of(node.name) in ("p", "q"):
            name = "the probability" if node.name[0] == "p" else "the rate"
        elif isinstance(node, tree.Name) and family_of(node.name) == KAPPA:
            name = spelling.name(node.name.partition(VERSION)[0])
        elif isinstance(node, tree.Call) and node.name in ("P", "E"):
            name = "the probability" if node.name == "P" else "the mean"
        else:
            continue
        if value.size > 200 or set(evaluator.values.ring.generators[-2:]) & set(value.generators):
            return None
        if evaluator.values.is_approximate:
            return f"{name} ≈ {rounded(value.constant(), min(_digits_to_show(other), 40))}"
        text = written(value)
        if value.is_constant and (decimal_of(other) or len(text) > MAX_CORRECTION):
            exact = f"= {text} " if len(text) <= 40 else ""
            return f"{name} {exact}≈ {rounded(value.constant(), _digits_to_show(other))}"
        return f"{name} = {text}" if len(text) <= MAX_CORRECTION else None
    return None


def _digits_to_show(claimed: Node) -> int:
    """The number of digits that tells the right value from the claimed one."""
    decimal = decimal_of(claimed)
    return min(max(8, len(str((decimal.value / decimal.unit).p)) + 2), 100) if decimal and decimal.unit else 8


def _matching_balance_equation(evaluator: Evaluator, nodes: tuple[Node, Node]) -> str | None:
    """The balance equation that has exactly the states of the claim, as text, or None."""
    model, spelling = evaluator.values.model, Unicode()
    calls = probabilities_in(*nodes)
    states = dict.fromkeys(map(evaluator.state_of, calls[:20]))
    for state in states if len(states) > 1 and not unbounded(model) else ():
        if {state, *model.incoming[state]} == set(states):
            equation = balance_equation(model, state, calls[0].name)
            return spelling.equation(equation)
    return None
