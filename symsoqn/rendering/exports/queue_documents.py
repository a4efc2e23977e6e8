"""The results for a chain with unbounded queues as JSON and CSV."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import sympy

from symsoqn.algebra.balls import Digits
from symsoqn.algebra.quotient import quotient_of
from symsoqn.model.balance import column_names
from symsoqn.model.interface import State
from symsoqn.model.unbounded.exploring import moves_in
from symsoqn.notation.indexed import Rule
from symsoqn.notation.symbol_names import printed
from symsoqn.notation.writing.indexed_text import IndexedPlain
from symsoqn.notation.writing.text import Plain
from symsoqn.recursion.unbounded.analysis import Analysis
from symsoqn.recursion.unbounded.distribution import law_name
from symsoqn.rendering.exports.csv_tables import csv_lines
from symsoqn.rendering.exports.json_documents import json_lines
from symsoqn.rendering.formulas import exact_text
from symsoqn.rendering.settings import json_fields, stability_fields
from symsoqn.rendering.terminal.page import Lines
from symsoqn.rendering.unbounded import generator, results


def _text(value: Any) -> str:
    return str(value) if isinstance(value, Digits) else exact_text(value)


def _fields(analysis: Analysis) -> dict[str, Any]:
    model = analysis.model
    return (
        {"variables": model.names}
        | json_fields(model)
        | {"unbounded": model.queue_names}
        | stability_fields(model)
    )


def _rows(entries: Mapping[tuple[int, int], Any], size: int) -> Iterator[list[str]]:
    return ([_text(entries[i, j]) if (i, j) in entries else "0" for j in range(size)] for i in range(size))


def _level(analysis: Analysis) -> dict[str, Any]:
    return {"level": analysis.blocks.first, "level_height": analysis.blocks.height}


def _queues(analysis: Analysis) -> Iterator[dict[str, Any]]:
    model = analysis.model
    assert analysis.product
    for name, letter, law in zip(
        model.queue_names, model.space.letters.values(), analysis.product.queues, strict=True
    ):
        total = law.tail_sum(0, 0)
        cases = [(law.product(length), sympy.Eq(letter, length)) for length in range(len(law.head))]
        weight = sympy.Piecewise(*cases, (law.tail_weight(letter), True))
        yield {
            "name": name,
            "xi": printed(weight / sympy.factor(total)),
            "mean_length": printed(sympy.factor(law.tail_sum(0, 1) / total)),
        }


def stability_json(analysis: Analysis) -> Lines:
    """The condition for stability, the drifts, and each queue's law if there is a product form."""
    document: dict[str, Any] = {"stable_if": []} | _fields(analysis)
    if general := analysis.general_conditions:
        document["stable_if_in_general"] = [printed(each) for each, _ in general]
    if analysis.drifts:
        document["drifts"] = ({"up": _text(each.up), "down": _text(each.down)} for each in analysis.drifts)
    return json_lines(document | ({"queues": _queues(analysis)} if analysis.product else {}))


def law_json(analysis: Analysis, form: str, states: Sequence[State], digits: int | None) -> Lines:
    """The law in its form, and π of the `states`, or else of those with the shortest queues."""
    document = _fields(analysis) | {"form": form}
    if form == "product" and analysis.product:
        theta = analysis.product.theta
        document["queues"] = _queues(analysis)
        document["theta"] = ({"phase": k, "value": _text(theta.theta(k))} for k in theta.model.states)
    elif form == "matrix-geometric" and (closed := analysis.closed):
        document |= _level(analysis) | {"R": _rows(closed.matrix, len(closed.blocks.first))}
        document["roots"] = [
            {"name": each.generator.name, "coefficients": [*map(printed, each.coefficients)]}
            | ({} if each.radical is None else {"value": printed(each.radical)})
            for each in closed.roots
        ]
        states = states or list(closed.blocks.numbers)
    elif digits and (matrix := results.rate_matrix_digits(analysis, digits)):
        document |= _level(analysis) | {"R": _rows(matrix, len(analysis.blocks.first))}
    states = states or results.shown_states(analysis)
    columns = _columns(analysis, form, states, digits)
    document["probabilities"] = (
        {"state": state} | {name: column[row] for name, column in columns.items()}
        for row, state in enumerate(states)
    )
    return json_lines(document)


def _columns(
    analysis: Analysis, form: str, states: Sequence[State], digits: int | None
) -> dict[str, list[str]]:
    wanted = ({} if form == "decimal" else {"value": None}) | ({"decimal": digits} if digits else {})
    return {name: [*map(_text, results.state_values(analysis, states, own))] for name, own in wanted.items()}


def law_csv(analysis: Analysis, form: str, states: Sequence[State], digits: int | None) -> Lines:
    """π of the `states`, or else of those with the shortest queues."""
    states = states or results.shown_states(analysis)
    columns = list(_columns(analysis, form, states, digits).values())
    heading = [*column_names(analysis.model), law_name(analysis), "decimal"][: len(states[0]) + len(columns)]
    return csv_lines(
        [heading, *([*map(str, state), *row] for state, *row in zip(states, *columns, strict=True))]
    )


def generator_json(analysis: Analysis) -> Lines:
    """The transitions and the balance equations by kinds of states, and the blocks if there are any."""
    model, space, write = analysis.model, analysis.model.space, IndexedPlain(Plain())

    def listed(state: State) -> list[Any]:
        return [printed(each) if isinstance(each, sympy.Expr) else each for each in state]

    def where(rules: Iterable[Any]) -> list[str]:
        return list(map(write, rules))

    def equation(rule: Rule) -> dict[str, Any]:
        return {"equation": f"{write(rule.left)} = {write(rule.right)}", "where": where(rule.ranges)}

    document = _fields(analysis) | ({"period": space.period} if space.period > 1 else {})
    document["transitions"] = (
        {
            "from": listed(space.with_letters(cell)),
            "to": listed(move.target),
            "rate": _text(quotient_of(move.rate)),
            "where": where(generator.ranges(space, cell)),
        }
        for cell in space.cells
        for move in moves_in(model.rules, space.with_letters(cell), cell)
    )
    document["balance_equations"] = map(equation, generator.balance_rules(model, law_name(analysis)))
    if analysis.has_blocks:
        blocks = zip("ULD", analysis.blocks.rates.mapped(quotient_of), strict=False)
        document |= _level(analysis) | {
            name: _rows(each, len(analysis.blocks.first)) for name, each in blocks
        }
    return json_lines(document)
