"""`plot`: θ as a heat map, a measure against one rate, and the cost over a grid."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symsoqn.analysis.measures import Measures
from symsoqn.analysis.sweeps.result import Sweep
from symsoqn.errors import InputError, OutputError, shortened
from symsoqn.frozen import view
from symsoqn.model.rates import Rate
from symsoqn.notation.writing.latex import Latex
from symsoqn.notation.writing.respelling import Respeller
from symsoqn.notation.writing.widths import points
from symsoqn.recursion.decimals.proved import Decimals
from symsoqn.recursion.mappings import ThetaMap
from symsoqn.recursion.unbounded.distribution import QueueDistribution, likely_states
from symsoqn.rendering.files import require_writable, write_whole
from symsoqn.rendering.latex.author_names import labels_for, require_distinct, symbol_table_for
from symsoqn.rendering.plots.curves import draw_curves
from symsoqn.rendering.plots.heat_maps import draw_distribution, draw_objective

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Without a date, a file is the same bytes on every run.
_METADATA: dict[str, dict[str, Any]] = {
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
    ".png": {},
    ".eps": {},
}
# The labels hold Unicode and users' text, which TeX would refuse.
_STYLE: Any = {"svg.hashsalt": "symsoqn", "text.usetex": False, "text.parse_math": True}
# Journals refuse Type 3 fonts.
_STYLE |= {"pdf.fonttype": 42, "ps.fonttype": 42}
_WIDTH = 6.0  # inches


def _import_matplotlib() -> None:
    """A notebook leaves its MPLBACKEND to the programs that it starts. They may lack that backend, and
    the import would fail, though drawing to a file needs none."""
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    except ImportError:
        raise OutputError(
            'Plots need matplotlib. Install the extra "plot", or run: pip install matplotlib'
        ) from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


def require_plottable(path: Path | None) -> None:
    """Refuses a plot if matplotlib is missing, or if the path cannot take one."""
    _import_matplotlib()
    if path is not None:
        if path.suffix.lower() not in _METADATA:
            raise OutputError(f"Cannot draw {path}: its name must end in .pdf, .eps, .svg or .png.")
        require_writable(path)


def plot(
    result: ThetaMap | QueueDistribution | Decimals | Measures | Mapping[str, Measures] | Sweep,
    path: str | os.PathLike[str] | None = None,
    *,
    measure: str = "fill_rate",
    between: tuple[Rate, Rate] = ("1/10", 10),
    width: str | None = None,
    names: Mapping[str, str] | None = None,
) -> Figure:
    """Draws a result with matplotlib, and returns the figure.

    Parameters
    ----------
    result
        A result of `solve` with numeric rates, a `Sweep` with a cost or an objective, or `Measures`
        with one free symbol.
        A dict of `Measures` gives labelled curves side by side.
    path
        A .pdf, .eps, .svg or .png file to write.
    measure, between
        For `Measures`: what to draw against the free symbol, and between which two values.
    width
        Of the figure, such as "8.5cm". Its text keeps a size that can be read in print.
    names
        LaTeX for symbols, as for `report`.

    Examples
    --------
    >>> from symsoqn import Network, measures, plot
    >>> figure = plot(measures(Network((2, 1), arrival_rates=(1, 2))), between=(1, 8))
    >>> figure.axes[0].get_ylabel()
    'fill rate'
    """
    target = None if path is None else Path(path)
    require_plottable(target)
    import matplotlib

    inches = _WIDTH if width is None else points(width) / 72.27
    with matplotlib.rc_context(_STYLE | {"font.size": 10 if inches > 5 else 8}):
        figure = _drawn(result, measure, between, inches, names)
        if target is not None:
            write_whole(target, [_image(figure, target.suffix.lower())])
    return figure


def _image(figure: Figure, suffix: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=suffix[1:], dpi=200, metadata=_METADATA[suffix])
    return (
        re.sub(rb"%%CreationDate: [^\n]*\n", b"", image.getvalue(), count=1)
        if suffix == ".eps"
        else image.getvalue()
    )


def _drawn(
    result: object, measure: str, between: tuple[Rate, Rate], inches: float, names: Mapping[str, str] | None
) -> Figure:
    from matplotlib.text import Text

    from symsoqn.rendering.plots.shown import ShownFigure

    figure = ShownFigure(figsize=(inches, inches * (0.7 if inches > 5 else 0.82)), layout="constrained")
    axes = figure.subplots()
    result = {"": result} if isinstance(result, Measures) else result
    if isinstance(result, ThetaMap | Decimals):
        theta = result if isinstance(result, Decimals) else view(result)
        draw_distribution(axes, theta)
        model = theta.model
    elif isinstance(result, QueueDistribution):
        draw_distribution(axes, likely_states(view(result)), "pi")
        model = view(result).model
    elif isinstance(result, Sweep):
        model = draw_objective(axes, result)
    elif (
        isinstance(result, Mapping) and result and all(isinstance(each, Measures) for each in result.values())
    ):
        draw_curves(axes, {label: view(each) for label, each in result.items()}, measure, between)
        model = view(next(iter(result.values()))).model
    else:
        raise InputError(f"Cannot plot {shortened(repr(result))}. Give a Distribution, Measures or a Sweep.")
    if symbols := symbol_table_for(model, names):
        respeller, texts = Respeller(symbols), figure.findobj(Text)
        respeller.reserve_letters(" ".join(each.get_text() for each in texts))
        for each in texts:
            each.set_text(respeller.text(each.get_text()))
        require_distinct(Latex(labels_for(model), symbols))
    return figure
