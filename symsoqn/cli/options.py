"""The arguments and options that several commands share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Group, Parameter

from symsoqn.cli.console import Destination
from symsoqn.errors import InputError, shortened

if TYPE_CHECKING:
    from symsoqn.model.interface import Model
    from symsoqn.model.rules.model_file import ModelFile
    from symsoqn.rendering.latex.snippets import Snippets

_PANELS = ("Network", "Your own model", "Options", "Output", "Layout", "Plot")
NETWORK, MODEL, OPTIONS, OUTPUT, LAYOUT, PLOT = map(Group.create_ordered, _PANELS)  # the panels of --help


def option(*names: str, help: str, metavar: str | None = None, panel: Group = OPTIONS) -> Parameter:
    """A flag with its help text, in one panel of --help."""
    return Parameter(
        name=names, help=help, metavar=metavar, group=panel, allow_leading_hyphen=metavar == "FILE"
    )


def format_option(choices: str) -> Parameter:
    """The flag --format, for a command that has these formats."""
    return option(
        "--format", metavar="NAME", panel=OUTPUT, help=f"{choices}. By default the ending of -o decides."
    )


def pairs(words: Sequence[str] | None, flag: str, example: str) -> dict[str, str]:
    """The NAME=VALUE words of a repeatable flag, as a dict."""
    given: dict[str, str] = {}
    for word in words or ():
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (name and equals and value):
            raise InputError(
                f"Cannot read {flag} {shortened(word)}. Write NAME=VALUE, such as {flag} {example}."
            )
        if given.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {shortened(name)} two values. Give it one.")
    return given


# The flag --width.
Width = Annotated[
    str | None,
    option("--width", metavar="LENGTH", panel=LAYOUT, help="The text width, such as 8.5cm for two columns."),
]
# The flag --name.
Names = Annotated[
    list[str] | None,
    option(
        "--name",
        metavar="SYMBOL=LATEX",
        panel=LAYOUT,
        help=r"Rename a symbol: `nu=\mu_0`, `theta=\pi`, `b=S`. Repeatable.",
    ),
]


@dataclass(frozen=True, kw_only=True)
class NetworkOptions:
    """The flags that describe a network."""

    settings: Annotated[
        list[str] | None,
        option(
            "--set",
            metavar="NAME=VALUE",
            panel=NETWORK,
            help="Give a rate a number or a formula: `nu=3/2`, `lambda2=2*lambda1`, "
            "`mu1=2*min(n,3)`. Repeatable.",
        ),
    ] = None
    homogeneous: Annotated[
        bool,
        option(
            "--homogeneous",
            panel=NETWORK,
            help="Every arrival rate is lambda1, and every transport rate gamma1.",
        ),
    ] = False
    routing: Annotated[
        str | None,
        option(
            "--routing",
            metavar="RULE",
            panel=NETWORK,
            help="The supplier's priorities: strict (the default) or weak.",
        ),
    ] = None
    transfer: Annotated[
        bool, option("--transfer", panel=NETWORK, help="Open the transfer channel, at rate beta.")
    ] = False
    transport: Annotated[
        bool,
        option(
            "--transport",
            panel=NETWORK,
            help="Finished items travel to location j at rate gamma1, gamma2, ...",
        ),
    ] = False


@dataclass(frozen=True, kw_only=True)
class ModelOptions(NetworkOptions):
    """The flags that describe a network, or a user's own model in its place."""

    model: Annotated[
        str | None,
        option(
            "--model",
            metavar="FILE",
            panel=MODEL,
            help="In place of base stocks: a CTMC in the PRISM language, or one of rq, rs, base-stock, "
            "perishable, unreliable-supplier, shortest-queue, rq-lost-sales, rq-backorders and vacations. "
            "--set gives its constants.",
        ),
    ] = None
    symbolic: Annotated[
        list[str] | None,
        option("--symbolic", metavar="A,B", panel=MODEL, help="Make these constants of the model symbols."),
    ] = None

    @cached_property
    def opened(self) -> "ModelFile":
        """The file of --model. It is read once, as it may be a pipe."""
        from symsoqn.model.rules.model_file import ModelFile  # Lark is slow to import

        assert self.model is not None
        return ModelFile.opened(self.model)


# The flag of the commands that give a theorem for all sizes of a file.
Assumptions = Annotated[
    list[str] | None,
    option(
        "--assume",
        metavar="CONDITION",
        panel=MODEL,
        help="How the sizes compare that --set leaves open, such as `r<Q`. Repeatable.",
    ),
]


@dataclass(frozen=True, kw_only=True)
class TextOptions:
    """The flags that say where a result goes."""

    output: Annotated[
        Path | None, option("--output", "-o", metavar="FILE", panel=OUTPUT, help="Write to FILE.")
    ] = None
    ascii: Annotated[bool, option("--ascii", panel=OUTPUT, help="Write text without Unicode.")] = False

    def destination(self, format: str | None, formats: str, *, full: bool = True) -> Destination:
        return Destination(self.output, format, formats, ascii=self.ascii, full=full)


@dataclass(frozen=True, kw_only=True)
class LimitOption:
    """The flag that lifts the size limits."""

    no_limit: Annotated[bool, option("--no-limit", help="Try even what is estimated to be too large.")] = (
        False
    )


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class LatexOptions:
    """The flags that shape LaTeX. Plots take the width and the names too."""

    width: Width = None
    name: Names = None
    prefix: Annotated[
        str | None,
        option(
            "--prefix", metavar="TEXT", panel=LAYOUT, help="Number the equations, and start every label so."
        ),
    ] = None
    bare: Annotated[bool, option("--bare", panel=LAYOUT, help="Only the equations, tables or diagram.")] = (
        False
    )

    @property
    def names(self) -> dict[str, str]:
        return pairs(self.name, "--name", r"nu=\mu_0")

    def require_use(self, format: str, plot: Path | None = None) -> None:
        for flag, value in vars(self).items():
            if value and format != "latex" and not (plot and flag in ("width", "name")):
                raise InputError(
                    f"--{flag} is for LaTeX{' and plots' if flag in ('width', 'name') else ''}. "
                    f"Add --format latex, or -o FILE.tex."
                )

    def snippets(self, model: "Model") -> "Snippets":
        from symsoqn.rendering.latex.snippets import Snippets

        return Snippets(model, width=self.width, names=self.names, prefix=self.prefix, bare=self.bare)


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class Options(LimitOption, TextOptions, ModelOptions):
    """The flags that nearly every command has."""


DEFAULTS = Options()  # for a command that is given none of these flags
LAYOUT_DEFAULTS = LatexOptions()  # likewise

TEXT_OR_JSON = "text or json"  # the formats of the commands that have no others
TextOrJson = Annotated[str | None, format_option(TEXT_OR_JSON)]  # their flag --format
BaseStock = Annotated[str, Parameter(help="The base stocks, such as 3 2.")]  # a positional argument
# The same for the commands that take letters.
BaseStockOrLetter = Annotated[
    str, Parameter(help="The base stocks, such as 3 2; or letters for all at once, such as b1 b2.")
]
# The flag --digits.
Digits = Annotated[
    int | None,
    option("--digits", metavar="N", panel=OUTPUT, help="Decimals, rounded to N significant digits."),
]
# The flag --full.
Full = Annotated[bool, option("--full", panel=OUTPUT, help="Show a long result on the terminal too.")]
# The flag --plot.
Plot = Annotated[
    Path | None, option("--plot", metavar="FILE", panel=PLOT, help="Also draw a .pdf, .eps, .svg or .png.")
]
# The flag --cost.
Costs = Annotated[
    list[str] | None,
    option(
        "--cost",
        metavar="NAME=VALUE",
        help="A cost coefficient: capacity, holding, waiting, lost_sale or order; "
        "holding2=3 is for location 2 alone. Repeatable.",
    ),
]
