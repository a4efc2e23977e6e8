"""`symsoqn measures`"""

from dataclasses import replace
from typing import Annotated

from symsoqn.cli import options as shared
from symsoqn.cli.console import computing, tell
from symsoqn.cli.options import NETWORK, PLOT, format_option, option
from symsoqn.errors import InputError, require_choice, shortened
from symsoqn.frozen import view

_NUDGE = "epsilon9999"  # a symbol that is nobody's
_FORMATS = "text, csv, json or latex"


def measures(
    *base_stocks: shared.BaseStockOrLetter,
    queues: Annotated[
        bool,
        option(
            "--queues",
            panel=NETWORK,
            help="Include the queues, with mu1, mu2, ... as symbols. Setting a mu does so too.",
        ),
    ] = False,
    cost: shared.Costs = None,
    expectation: Annotated[
        list[str] | None,
        option(
            "--expectation",
            metavar="FORMULA",
            help="Add the mean of a formula such as `min(Y1,Y2)` or `Y1=0 & Y2>0 ? lambda1 : 0`. Repeatable.",
        ),
    ] = None,
    time_to: Annotated[
        list[str] | None,
        option(
            "--time-to",
            metavar="EVENT",
            help="Add the mean time until an event such as `Y1=0`, or its probability if it is not sure. "
            "Repeatable.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        option(
            "--start", metavar="K1,K2", help="Count those times from this state, not the initial or full one."
        ),
    ] = None,
    derivative: Annotated[
        str | None, option("--derivative", metavar="RATE", help="Differentiate every measure by this rate.")
    ] = None,
    form: Annotated[
        str,
        option(
            "--form",
            metavar="FORM",
            help=(
                "exact, or decimal, with proved digits, which reaches further. By default exact, but "
                "LaTeX for numbers is a table of decimals."
            ),
        ),
    ] = "auto",
    assume: shared.Assumptions = None,
    digits: shared.Digits = None,
    format: Annotated[str | None, format_option(_FORMATS)] = None,
    full: shared.Full = False,
    plot: shared.Plot = None,
    measure: Annotated[
        str,
        option(
            "--measure",
            metavar="NAME",
            panel=PLOT,
            help=(
                "What to draw against the one rate that is not set; by default fill_rate, or your "
                "model's cost."
            ),
        ),
    ] = "fill_rate",
    between: Annotated[
        str,
        option(
            "--between", metavar="LOW..HIGH", panel=PLOT, help="The range of that rate; 0.1..10 by default."
        ),
    ] = "0.1..10",
    compare: Annotated[
        bool, option("--compare", panel=PLOT, help="Draw strict beside weak priorities.")
    ] = False,
    layout: shared.LatexOptions = shared.LAYOUT_DEFAULTS,
    options: shared.Options = shared.DEFAULTS,
) -> None:
    """Fill rates, mean stocks, queues and cost, as closed forms or exact numbers.

    ```
    symsoqn measures 3 2 --set lambda1=1 --set lambda2=2 --set nu=3
    symsoqn measures 1 1 --derivative nu
    symsoqn measures b1 b2
    symsoqn measures --model rq --assume 'r<Q'
    symsoqn measures --model rq --set r=1 --set Q=3
    symsoqn measures --model rq --set r=1 --set Q=3 --time-to 'k=0'
    symsoqn measures 3 2 --set lambda=1 --compare --plot fill.pdf
    ```
    """
    from sympy import Symbol

    from symsoqn.algebra.decimals import checked_digits
    from symsoqn.analysis import measures as analysis
    from symsoqn.analysis.measure_values import MeasureValues, about_passages
    from symsoqn.analysis.questions import Questions
    from symsoqn.cli import arguments
    from symsoqn.cli.theorem_output import send_file_theorem, send_theorem
    from symsoqn.model.balance import about_classes
    from symsoqn.model.chain import Chain
    from symsoqn.model.network import network_around
    from symsoqn.model.unbounded.model import unbounded
    from symsoqn.notation.symbol_names import plain_name
    from symsoqn.recursion.decimals.proved import DIGITS
    from symsoqn.recursion.theorem import mean_paragraphs
    from symsoqn.recursion.unbounded.analysis import analysed
    from symsoqn.rendering.exports.csv_tables import measures_csv
    from symsoqn.rendering.exports.json_documents import measures_json
    from symsoqn.rendering.plots import plot as plots
    from symsoqn.rendering.terminal.measures import measures_text

    destination = options.destination(format, _FORMATS, full=full)
    layout.require_use(destination.format, plot)
    numeric = {
        "queues": queues,
        "cost": cost,
        "expectation": expectation,
        "derivative": derivative,
        "start": start,
        "time-to": time_to,
        "digits": digits,
        "plot": plot,
        "form": form not in ("auto", "exact"),
    }
    if theorem := arguments.file_theorem_of(options, base_stocks, assume, **numeric):
        send_file_theorem(destination, layout, "Long-run means", theorem, means="means")
        return
    if general := arguments.symbolic_sizes_of(options, base_stocks):
        arguments.refuse_with_letters(**numeric)
        send_theorem(destination, layout, "Long-run means", general, mean_paragraphs, "means")
        return
    require_choice("form", form, ("auto", "exact", "decimal"))
    is_decimal = form == "decimal"
    if is_decimal and (plot or (derivative and not options.model)):
        raise InputError("--derivative and --plot need the exact measures. Leave out --form decimal.")

    if options.model and (queues or cost or compare):
        raise InputError(
            "--queues, --cost and --compare are for a network. In a model, write the cost as a reward."
        )

    def network_of(described: shared.ModelOptions) -> Chain:
        if not queues:
            return arguments.chain_of(described, base_stocks, for_decimals=is_decimal)
        network = arguments.network_of(described, base_stocks)
        return network_around(
            view(network).changed(service_rates=[queue.service_rate for queue in network.queues])
        )

    prices = (
        arguments.cost(cost, len(arguments.network_of(options, base_stocks).base_stock)) if cost else None
    )
    if digits is not None:
        checked_digits(digits)
    low, dots, high = between.partition("..")
    if not dots:
        raise InputError(f"Cannot read --between {shortened(between)}. Write LOW..HIGH, such as 0.5..8.")
    if plot:
        plots.require_plottable(plot)
    elif compare or (measure, between) != ("fill_rate", "0.1..10"):
        raise InputError("--measure, --between and --compare describe a plot. Add --plot FILE.")

    def measured(described: shared.ModelOptions) -> analysis.Measures:
        with computing():
            chain, in_decimals = network_of(described), is_decimal
            if own := unbounded(view(chain)):
                if plot and not analysed(own).is_exact:  # each point of the curve is solved for itself
                    questions = Questions.read(own, expectation or (), time_to or (), None)
                    by = (plain_name(derivative),) if derivative else ()
                    return analysis.Measures(chain, MeasureValues(own, {}, None, questions, by))
                if form == "exact" and not analysed(own).is_exact:
                    raise analysed(own).no_closed_form()
                in_decimals |= form == "auto" and analysed(own).needs_decimals
            result = analysis.measures(
                chain,
                cost=prices,
                expectations=expectation or (),
                digits=(digits or DIGITS) if in_decimals else None,
                time_to=time_to or (),
                start=None if start is None else arguments.state_of(start, view(chain)),
            )
            if derivative is None:
                return result
            rate = plain_name(derivative)
            if (near := arguments.nudged_setting(described, rate, _NUDGE)) is None:
                return result.derivative(rate)
            nudge = Symbol(_NUDGE)
            exact = view(result).derivative_near(view(network_of(near)), (rate,), {rate: nudge}, [nudge])
            return analysis.Measures(result.model, exact)

    result = measured(options)
    if digits and (free := view(result).symbols):
        raise InputError(f"--digits needs numbers. Give {', '.join(map(str, free))} a value.")
    if plot:
        curves = {
            f"{name} priorities": result
            if name == (options.routing or "strict")
            else measured(replace(options, routing=name))
            for name in ("strict", "weak")
            if compare
        }
        plots.plot(
            curves or result,
            plot,
            measure=measure if "[" in measure or options.model else measure.replace("-", "_"),
            between=(low, high),
            width=layout.width,
            names=layout.names,
        )
    if not view(result).values:
        tell(f"Wrote {plot}. The measures have no closed form, so give every rate a value to print them.")
        return
    destination.remark(about_classes(view(result).model))
    destination.remark(about_passages(view(result)))
    if destination.format == "text":
        destination.send(
            list(measures_text(destination.page(), view(result), digits, brief=destination.brief))
        )
    else:
        snippets, is_table = layout.snippets(view(result).model), form != "exact" and not view(result).symbols
        writers = {
            "latex": snippets.measure_table if is_table else snippets.measures,
            "json": measures_json,
            "csv": measures_csv,
        }
        destination.send(
            writers[destination.format](view(result), digits), decimals=bool(view(result).digits or digits)
        )
