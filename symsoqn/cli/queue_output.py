"""Sends what the commands give for a chain with unbounded queues."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from symsoqn import budget
from symsoqn.cli.console import Destination, computing
from symsoqn.cli.options import LatexOptions
from symsoqn.errors import InputError
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.interface import State
from symsoqn.model.unbounded.model import UnboundedModel
from symsoqn.notation.writing.relations import relation_text
from symsoqn.notation.writing.text import Unicode
from symsoqn.recursion.unbounded.analysis import analysed
from symsoqn.recursion.unbounded.distribution import QueueDistribution
from symsoqn.rendering.exports import queue_documents
from symsoqn.rendering.terminal.parts import parts_text
from symsoqn.rendering.unbounded import generator, results
from symsoqn.rendering.unbounded.parts import Part

SCREENFUL_LINES = 150


def _send(
    model: UnboundedModel,
    title: str,
    parts: list[Part],
    destination: Destination,
    layout: LatexOptions,
    label: str,
) -> None:
    if destination.format == "latex":
        from symsoqn.rendering.latex.unbounded.parts import parts_in_latex

        destination.send(
            layout.snippets(model).typeset(lambda own, bare: parts_in_latex(parts, own, label, bare=bare))
        )
        return
    page = destination.page()
    lines = parts_text(page, parts)
    shown = list(islice(lines, SCREENFUL_LINES if destination.brief else None))
    more = ["", "The rest is left out. For all, add --full or -o FILE; for one state, --state."]
    heading = page.heading(f"{title} of {model.description.subject}", model)
    destination.send([*heading, *shown, *more * (next(lines, None) is not None)])


def send_stability(model: UnboundedModel, destination: Destination) -> None:
    """Sends the condition for stability, and each queue's law if there is a product form."""
    with computing():
        analysis = analysed(model)
        if destination.format == "json":
            destination.send(list(queue_documents.stability_json(analysis)))
            return
        parts = results.stability_parts(analysis)
        parts += results.queue_parts(analysis, analysis.product) if analysis.product else ()
    _send(model, "Stability", parts, destination, LatexOptions(), "stability")


def send_generator(model: UnboundedModel, destination: Destination, layout: LatexOptions) -> None:
    """Sends the rates, the balance equations and the blocks."""
    generator.require_printable(model)
    with computing():
        analysis = analysed(model)
    if destination.format == "json":
        destination.send(queue_documents.generator_json(analysis))
        return
    parts = [
        *generator.rate_parts(analysis),
        *generator.balance_parts(analysis),
        *generator.block_parts(analysis),
    ]
    _send(model, "Generator", parts, destination, layout, "generator")


def send_law(
    chain: Chain,
    destination: Destination,
    layout: LatexOptions,
    states: Sequence[State],
    digits: int | None,
    in_decimals: bool,
    plot: Path | None,
) -> None:
    """Solves a model, and sends its law in the best form that it has; or only π of some states."""
    if destination.format in ("python", "mathematica"):
        raise InputError(
            f"An unbounded queue has no format {destination.format}. Choose text, latex, json or csv."
        )
    if plot:
        from symsoqn.rendering.plots import plot as plots

        plots.require_plottable(plot)
    with computing():
        result = QueueDistribution(chain, digits, budget.is_enforced(), in_decimals=in_decimals)
        analysis, form, digits = view(result), result.form, result.digits
        if destination.format in ("json", "csv"):
            writer = queue_documents.law_json if destination.format == "json" else queue_documents.law_csv
            lines = list(writer(analysis, form, states, digits))
        else:
            parts = results.condition_parts(analysis)
            parts += (
                results.value_parts(analysis, states, digits)
                if states
                else results.law_parts(analysis, form, digits)
            )
    if plot:
        plots.plot(result, plot, width=layout.width, names=layout.names)
    if destination.format in ("json", "csv"):
        conditions = " and ".join(relation_text(each, Unicode()) for each in analysis.stable_if)
        destination.remark(
            f"These are the first of infinitely many states{conditions and f', and hold if {conditions}'}."
        )
        destination.send(lines, decimals=bool(digits))
    else:
        _send(analysis.model, "Stationary distribution", parts, destination, layout, "pi")
