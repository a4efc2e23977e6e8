"""`symsoqn report`"""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from symsoqn.cli import options as shared
from symsoqn.cli.console import Destination, computing, tell
from symsoqn.cli.options import LAYOUT, option


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class ReportOptions(shared.LimitOption, shared.ModelOptions):
    """LaTeX is no text for a terminal."""


_DEFAULTS = ReportOptions()


def report(
    *base_stocks: shared.BaseStockOrLetter,
    output: Annotated[
        Path | None, option("--output", "-o", metavar="FILE", help="Write to a .tex file, or compile a .pdf.")
    ] = None,
    fragment: Annotated[
        bool, option("--fragment", panel=LAYOUT, help=r"Write a file for \input, without a preamble.")
    ] = False,
    sections: Annotated[
        str | None,
        option(
            "--sections",
            metavar="A,B",
            panel=LAYOUT,
            help="Of: model, diagram, generator, balance, derivation, closed-forms, measures, "
            "values, proofs.",
        ),
    ] = None,
    title: Annotated[
        str | None, option("--title", metavar="TEXT", panel=LAYOUT, help="The heading, as plain text.")
    ] = None,
    width: shared.Width = None,
    font_size: Annotated[
        int | None,
        option("--font-size", metavar="PT", panel=LAYOUT, help="10 by default; a fragment allows for 11."),
    ] = None,
    name: shared.Names = None,
    prefix: Annotated[
        str | None, option("--prefix", metavar="TEXT", panel=LAYOUT, help="The prefix of every label.")
    ] = None,
    bare: Annotated[
        bool, option("--bare", panel=LAYOUT, help="Only the equations, tables or diagram of the sections.")
    ] = False,
    cite: Annotated[
        str | None,
        option("--cite", metavar="KEY", panel=LAYOUT, help="Cite the paper with this key; see symsoqn cite."),
    ] = None,
    templates: Annotated[
        Path | None,
        option("--templates", metavar="FOLDER", panel=LAYOUT, help="Templates that override ours."),
    ] = None,
    at: Annotated[
        list[str] | None,
        option("--at", metavar="NAME=VALUE", help="A rate for the table of values only. Repeatable."),
    ] = None,
    assume: shared.Assumptions = None,
    digits: shared.Digits = None,
    form: Annotated[
        str,
        option(
            "--form",
            metavar="FORM",
            help="Of the closed forms: expanded, compact or levels; by default, by their length.",
        ),
    ] = "auto",
    options: ReportOptions = _DEFAULTS,
) -> None:
    """A LaTeX appendix: model, diagram, derivation, closed forms and proofs.

    ```
    symsoqn report 3 2 -o appendix.pdf
    symsoqn report b1 b2 -o theorem.pdf
    symsoqn report --model rq --assume 'r<Q' -o rq.pdf
    symsoqn report 3 2 --fragment --width 8.5cm -o appendix.tex
    symsoqn report 2 2 --at lambda1=1 --at lambda2=2 --at nu=3 -o a.tex
    ```
    """
    from symsoqn.cli.arguments import model_or_theorem
    from symsoqn.rendering.latex.report import report, require_target, save

    network = model_or_theorem(options, base_stocks, assume)
    output = None if output == Path("-") else output
    if output is not None:
        require_target(output, fragment)
    with computing(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        source = report(
            network,
            fragment=fragment,
            sections=sections,
            title=title,
            width=width,
            font_size=font_size,
            names=shared.pairs(name, "--name", r"nu=\mu_0"),
            prefix=prefix,
            templates=templates,
            at=shared.pairs(at, "--at", "nu=3"),
            digits=6 if digits is None else digits,
            form=form,
            bare=bare,
            cite=cite,
        )
    for warning in caught:
        tell(f"symsoqn: warning: {warning.message}")
    if output is None:
        Destination(None, "latex", "latex", ascii=False).send(source.splitlines())
    else:
        save(source, output, templates, bare=bare)
        tell(f"Wrote {output}.")
