"""`symsoqn generator`"""

from typing import Annotated

from symsoqn.cli import options as shared
from symsoqn.cli.options import format_option
from symsoqn.frozen import view

_FORMATS = "text, latex, json or prism"


def generator(
    *base_stocks: shared.BaseStockOrLetter,
    format: Annotated[str | None, format_option(_FORMATS)] = None,
    assume: shared.Assumptions = None,
    layout: shared.LatexOptions = shared.LAYOUT_DEFAULTS,
    options: shared.Options = shared.DEFAULTS,
) -> None:
    """The reduced generator and the balance equations.

    ```
    symsoqn generator 2 2
    symsoqn generator b1 b2
    symsoqn generator 3 3 --transfer --format json
    symsoqn generator 3 2 -o mine.sm
    ```
    """
    from symsoqn.cli.arguments import chain_of, file_theorem_of, symbolic_sizes_of
    from symsoqn.cli.queue_output import send_generator
    from symsoqn.cli.theorem_output import send_file_theorem, send_theorem
    from symsoqn.model.interface import commands_of
    from symsoqn.model.rules.writing import prism_lines
    from symsoqn.model.unbounded.model import unbounded
    from symsoqn.recursion.estimates.limits import require_listable
    from symsoqn.rendering.exports import json_documents
    from symsoqn.rendering.paragraphs import generator_paragraphs
    from symsoqn.rendering.terminal import solutions

    destination = options.destination(format, _FORMATS)
    layout.require_use(destination.format)
    if theorem := file_theorem_of(options, base_stocks, assume, format=destination.format == "prism"):
        parts = {"transitions": "transitions", "balance_equations": "balance"}
        send_file_theorem(destination, layout, "Rates and balance equations", theorem, **parts)
        return
    if general := symbolic_sizes_of(options, base_stocks):
        send_theorem(
            destination,
            layout,
            "Rates and balance equations",
            general,
            generator_paragraphs,
            "transitions",
            "balance_equations",
        )
        return
    network = chain_of(options, base_stocks)
    if (own := unbounded(view(network))) and destination.format != "prism":
        send_generator(own, destination, layout)
        return
    if not (destination.format == "prism" and commands_of(view(network), str)):
        require_listable(view(network))
    if destination.format == "latex":
        from symsoqn.rendering.latex.report import report

        source = report(
            network,
            fragment=True,
            sections=["generator", "balance"],
            width=layout.width,
            font_size=10 if layout.width else None,
            names=layout.names,
            prefix=layout.prefix,
            bare=layout.bare,
        )
        destination.send(source.splitlines())
    elif destination.format == "prism":
        destination.send(list(prism_lines(view(network))))
    elif destination.format == "json":
        destination.send(json_documents.generator_json(view(network)))
    else:
        destination.send(solutions.generator(destination.page(), view(network)))
