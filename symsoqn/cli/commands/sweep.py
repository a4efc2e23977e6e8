"""`symsoqn sweep`"""

import warnings
from typing import Annotated, Any

from cyclopts import Parameter

from symsoqn.cli import options as shared
from symsoqn.cli.console import tell
from symsoqn.cli.options import MODEL, OUTPUT, format_option, option
from symsoqn.cli.workers import MAX_JOBS, workers
from symsoqn.errors import InputError, require_choice, shortened
from symsoqn.frozen import view

_FORMATS = "text, csv, json or latex"
_DIGITS = {"text": 6, "csv": 15, "json": 15, "latex": 4}


def sweep(
    *ranges: Annotated[str, Parameter(help="The base stocks to try at each location, such as 1..8 1..8.")],
    over: Annotated[
        list[str] | None,
        option(
            "--over",
            metavar="NAME=VALUES",
            panel=MODEL,
            help="Vary a constant of the model: `r=0..5`, `M=r+1..8`, `mu=0.5,1,2`. Repeatable.",
        ),
    ] = None,
    assume: Annotated[
        list[str] | None,
        option(
            "--assume", metavar="CONDITION", help="Try only the points with `r<M`, or `b1>=b2`. Repeatable."
        ),
    ] = None,
    minimise: Annotated[
        str | None,
        option(
            "--minimise",
            "--minimize",
            metavar="NAME",
            panel=MODEL,
            help="Seek the least of this reward, label or mean.",
        ),
    ] = None,
    maximise: Annotated[
        str | None, option("--maximise", "--maximize", metavar="NAME", panel=MODEL, help="Seek the most.")
    ] = None,
    cost: shared.Costs = None,
    min_fill_rate: Annotated[
        str | None,
        option(
            "--min-fill-rate",
            metavar="P",
            help="Seek the cheapest among points with this fill rate at every location.",
        ),
    ] = None,
    jobs: Annotated[int, option("--jobs", "-j", metavar="N", help="Use N cores.")] = 1,
    form: Annotated[
        str,
        option(
            "--form",
            metavar="FORM",
            help="exact, or decimal, with proved digits. By default the quicker, which prints "
            "the same; JSON is then exact.",
        ),
    ] = "auto",
    digits: shared.Digits = None,
    format: Annotated[str | None, format_option(_FORMATS)] = None,
    columns: Annotated[
        str | None,
        option(
            "--columns", metavar="A,B", panel=OUTPUT, help="Show these measures, such as `fill_rate,cost`."
        ),
    ] = None,
    grid: Annotated[
        str | None,
        option(
            "--grid",
            metavar="NAME",
            panel=OUTPUT,
            help=(
                "Show one measure as a grid, such as `cost` or `fill_rate_1`. LaTeX does so for the "
                "cost by default."
            ),
        ),
    ] = None,
    full: shared.Full = False,
    plot: shared.Plot = None,
    layout: shared.LatexOptions = shared.LAYOUT_DEFAULTS,
    options: shared.Options = shared.DEFAULTS,
) -> int:
    """Measures over a grid of base stocks, and the cheapest point.

    ```
    symsoqn sweep 1..8 1..8 --set lambda1=1 --set lambda2=2 --set nu=4 \\
        --cost holding=1 --cost lost_sale=20 --min-fill-rate 0.9
    symsoqn sweep --model rq --set lambda=1 --set nu=1 \\
        --over r=0..5 --over Q=6..20 --minimise cost
    ```
    """
    from symsoqn.algebra.decimals import checked_digits
    from symsoqn.analysis import sweep as analysis
    from symsoqn.analysis.sweeps.diagonals import has_diagonals
    from symsoqn.analysis.sweeps.result import IncompleteSweep, Sweep, failed_count
    from symsoqn.cli import arguments
    from symsoqn.rendering.exports.csv_tables import sweep_csv
    from symsoqn.rendering.exports.json_documents import sweep_json
    from symsoqn.rendering.measure_rows import first_solved, grid_of
    from symsoqn.rendering.plots import plot as plots
    from symsoqn.rendering.plots.heat_maps import require_cost_map
    from symsoqn.rendering.terminal import sweeps

    destination = options.destination(format, _FORMATS, full=full)
    layout.require_use(destination.format, plot)
    if (
        (columns and grid)
        or (columns and destination.format == "json")
        or (grid and destination.format in ("json", "csv"))
    ):
        raise InputError("Give --columns for text, CSV or LaTeX, or else --grid for text or LaTeX.")
    require_choice("form", form, ("auto", "exact", "decimal"))
    is_decimal = form == "decimal"
    keywords: dict[str, Any] = {
        "min_fill_rate": min_fill_rate,
        "minimise": minimise,
        "maximise": maximise,
        "assume": assume or (),
    }
    axes: Any = arguments.constant_grid(over)
    if file := arguments.model_file_of(options, ranges):
        keywords |= {"model": file, "cost": cost}
    elif not over:
        axes = arguments.grid(ranges)
        model = view(arguments.settings_of(options, (1,) * len(axes)).network())
        keywords |= {"cost": arguments.cost(cost, len(axes)), **model.keywords}
        is_decimal |= (
            form == "auto" and destination.format != "json" and has_diagonals(model, keywords["cost"])
        )
        layout.snippets(model)  # a fault in the layout shows before the work
    if digits is not None:
        checked_digits(digits)
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"--jobs is {shortened(jobs)}. Give 1 to {MAX_JOBS}.")
    if plot:
        plots.require_plottable(plot)
        require_cost_map(list(axes.values()) if file or over else axes, bool(cost or minimise or maximise))
    shown = digits or _DIGITS[destination.format]

    def swept(proved: int | None) -> Sweep:
        with workers(jobs) as executor, warnings.catch_warnings():
            warnings.simplefilter("ignore", IncompleteSweep)  # the conclusion says it
            return analysis.sweep(axes, executor=executor, digits=proved, **keywords)

    if form == "auto" and destination.format != "json" and file and file.has_open_ranges:
        is_decimal = True  # its queue may have no closed form
    result = swept(shown if is_decimal else None)
    if not is_decimal and (solved := first_solved(result)) and solved.digits not in (None, shown):
        result, is_decimal = swept(shown), True
    names = columns.replace("-", "_").replace(",", " ").split() if columns else None
    chosen = grid_of(result, grid and grid.replace("-", "_")) if not names else None
    if destination.format == "latex":
        solved = first_solved(result)
        if file and not solved:
            raise InputError(f"No point has measures. At the first: {result.points[0].error}")
        lines = layout.snippets(solved.model if solved else model).sweep(result, shown, names, chosen)
    elif destination.format == "text" and grid and chosen:
        lines = sweeps.grid_text(result, chosen, shown, sweeps.SCREEN_WIDTH if destination.brief else None)
    elif destination.format == "text":
        lines = sweeps.sweep_text(result, shown, names, brief=destination.brief)
    else:
        lines = (
            sweep_json(result, digits) if destination.format == "json" else sweep_csv(result, shown, names)
        )
    destination.send(lines)
    if destination.format != "text" or destination.path:
        for line in sweeps.sweep_conclusion(result, digits):
            tell(line)
    for warning in sweeps.sweep_warnings(result):
        tell(f"symsoqn: warning: {warning}")
    if plot:
        plots.plot(
            result if not is_decimal or shown >= 15 else swept(15),
            plot,
            width=layout.width,
            names=layout.names,
        )
    return 2 if failed_count(result) else 0
