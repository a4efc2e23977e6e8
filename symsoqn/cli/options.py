"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

NETWORK, OUTPUT = "Network", "Output"


def option(*names: str, help: str, metavar: str | None = None, panel: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel, show_default=False)


def format_option(choices: str) -> Any:
    return option(
        "--format", metavar="NAME", panel=OUTPUT, help=f"{choices}. By default the ending of -o decides."
    )


Levels = Annotated[
    list[str], typer.Argument(metavar="LEVELS", help="The base stocks, such as 3 2.", show_default=False)
]
OptionalLevels = Annotated[
    list[str] | None,
    typer.Argument(metavar="LEVELS", help="The base stocks, such as 3 2.", show_default=False),
]
Settings = Annotated[
    list[str] | None,
    option(
        "--set",
        metavar="NAME=VALUE",
        panel=NETWORK,
        help="Give a rate a number or a formula: `nu=3/2`, `lambda2=2*lambda1`, `mu1=2*min(n,3)`. Repeatable.",
    ),
]
Homogeneous = Annotated[bool, option("--homogeneous", panel=NETWORK, help="Every arrival rate is lambda1.")]
Routing = Annotated[
    str | None,
    option(
        "--routing",
        metavar="strict|weak",
        panel=NETWORK,
        help="The supplier's priorities; strict by default.",
    ),
]
Transfer = Annotated[
    bool, option("--transfer", panel=NETWORK, help="Open the transfer channel, at rate beta.")
]
Output = Annotated[Path | None, option("--output", "-o", metavar="FILE", panel=OUTPUT, help="Write to FILE.")]
Digits = Annotated[
    int | None,
    option("--digits", metavar="N", panel=OUTPUT, help="Decimals, rounded to N significant digits."),
]
Full = Annotated[bool, option("--full", panel=OUTPUT, help="Show a long result on the terminal too.")]
Ascii = Annotated[bool, option("--ascii", panel=OUTPUT, help="Write text without Unicode.")]
Plot = Annotated[
    Path | None, option("--plot", metavar="FILE", panel=OUTPUT, help="Also draw a .pdf, .svg or .png.")
]
NoLimit = Annotated[bool, option("--no-limit", help="Try even what is estimated to be too large.")]
Costs = Annotated[
    list[str] | None,
    option(
        "--cost",
        metavar="NAME=VALUE",
        help="A cost coefficient: capacity, holding, waiting, lost_sale or order; holding2=3 is for location 2 alone. Repeatable.",
    ),
]
