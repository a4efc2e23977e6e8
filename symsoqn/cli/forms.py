"""Solves a network in each of the forms of `solve`, and sends it in each format."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from symsoqn.cli.console import SCREENFUL_TERMS, Destination, computing
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.interface import State
from symsoqn.notation.names import THETA, THETA_TILDE
from symsoqn.recursion.decimals.proved import DIGITS, Decimals, decimals_of
from symsoqn.recursion.derivation import solve_compact, terms_in
from symsoqn.recursion.distribution import Distribution
from symsoqn.recursion.levels.nested import nested_rules
from symsoqn.recursion.solving import solve
from symsoqn.rendering.exports import csv_tables, json_documents, mathematica, python_module
from symsoqn.rendering.latex.snippets import Snippets
from symsoqn.rendering.terminal import indexed, solutions
from symsoqn.rendering.terminal.page import Lines

SCREENFUL_EQUATIONS = 300


def send_expanded(
    network: Chain,
    destination: Destination,
    snippets: Snippets,
    chosen: Sequence[State],
    unnormalised: bool,
    digits: int | None,
) -> Callable[[], Distribution]:
    """Solves a model and sends the closed forms. Returns a function that gives θ for a plot."""
    with computing():
        result = solve(network)
    theta, states = view(result), chosen or network.states
    size = sum(len(theta.stored(each)) for each in states) * (1 + theta.digits // 20)
    is_long = destination.brief and size > SCREENFUL_TERMS
    writers: dict[str, Callable[..., Lines]] = {
        "text": partial(
            solutions.distribution_summary if is_long else solutions.distribution, destination.page()
        ),
        "latex": snippets.distribution,
        "json": json_documents.distribution_json,
        "csv": csv_tables.distribution_csv,
        "python": python_module.distribution_module,
        "mathematica": mathematica.distribution,
    }
    destination.send(
        writers[destination.format](theta, states, unnormalised, digits), decimals=digits is not None
    )
    return lambda: result


def send_decimals(
    network: Chain,
    destination: Destination,
    snippets: Snippets,
    chosen: Sequence[State],
    unnormalised: bool,
    digits: int | None,
) -> Callable[[], Decimals]:
    """Solves a model and sends proved decimals.

    Returns a function that gives θ for a plot, which needs all states and more digits than it shows."""

    def solved(*arguments: Any) -> Decimals:
        with computing():
            return decimals_of(view(network), *arguments)

    writers: dict[str, Callable[[Decimals], Lines]] = {
        "text": partial(solutions.decimals, destination.page(), brief=destination.brief),
        "latex": snippets.decimals,
        "json": json_documents.decimals_json,
        "csv": csv_tables.decimals_csv,
        "python": python_module.decimals_module,
        "mathematica": mathematica.decimals,
    }
    destination.send(writers[destination.format](solved(digits or DIGITS, chosen, unnormalised)))
    return partial(solved, 15)


def send_compact(network: Chain, destination: Destination, snippets: Snippets) -> None:
    """Solves a model and sends the compact form."""
    with computing():
        result = solve_compact(network)
    is_long = destination.brief and terms_in(result) > SCREENFUL_TERMS
    writers: dict[str, Callable[..., Lines]] = {
        "text": partial(solutions.derivation_summary if is_long else solutions.compact, destination.page()),
        "latex": snippets.compact,
        "json": json_documents.derivation_json,
        "csv": csv_tables.compact_csv,
        "python": python_module.compact_module,
        "mathematica": mathematica.compact,
    }
    destination.send(writers[destination.format](result))


def send_nested(network: Chain, destination: Destination, snippets: Snippets) -> None:
    """Solves a network and sends the nested form."""
    is_program = destination.format in ("python", "mathematica")
    with computing():
        rules = nested_rules(view(network), THETA_TILDE if is_program else THETA)
    is_long = destination.brief and len(rules) > SCREENFUL_EQUATIONS
    writers: dict[str, Callable[..., Lines]] = {
        "text": partial(indexed.nested_summary if is_long else indexed.nested_text, destination.page()),
        "latex": snippets.nested,
        "json": json_documents.nested_json,
        "csv": csv_tables.nested_csv,
        "python": python_module.nested_module,
        "mathematica": mathematica.nested,
    }
    destination.send(writers[destination.format](view(network), rules))
