"""`symsoqn solve`"""

from typing import Annotated

from symsoqn.cli import options as shared
from symsoqn.cli.options import OUTPUT, format_option, option
from symsoqn.errors import InputError, require_choice
from symsoqn.frozen import view

_FORMATS = "text, latex, json, csv, python or mathematica"


def solve(
    *base_stocks: shared.BaseStockOrLetter,
    form: Annotated[
        str,
        option(
            "--form",
            metavar="FORM",
            help="expanded (the default); compact, which keeps the unknowns kappa named; levels, a "
            "nested form that is the shortest for strict priorities; or decimal, with proved digits, "
            "which reaches furthest.",
        ),
    ] = "expanded",
    state: Annotated[
        list[str] | None,
        option("--state", metavar="K1,K2", panel=OUTPUT, help="Show this state only. Repeatable."),
    ] = None,
    unnormalised: Annotated[
        bool, option("--unnormalised", panel=OUTPUT, help="Give theta-tilde, which is 1 at (b1, 0).")
    ] = False,
    assume: shared.Assumptions = None,
    digits: shared.Digits = None,
    format: Annotated[str | None, format_option(_FORMATS)] = None,
    plot: shared.Plot = None,
    full: shared.Full = False,
    layout: shared.LatexOptions = shared.LAYOUT_DEFAULTS,
    options: shared.Options = shared.DEFAULTS,
) -> None:
    """Closed forms of the stationary distribution theta.

    ```
    symsoqn solve 3 2
    symsoqn solve b1 b2
    symsoqn solve --model rq --assume 'r<Q'
    symsoqn solve --model rq --set r=1 --set Q=3
    symsoqn solve 3 2 --set lambda1=1 --set lambda2=2 --set nu=3 --digits 6
    symsoqn solve 4 4 --homogeneous --state 0,0 --format latex
    symsoqn solve 20 20 --form compact -o theta.json
    symsoqn solve 500 400 --form decimal --set lambda=1 --set nu=2 -o theta.csv
    ```
    """
    from symsoqn.algebra.decimals import checked_digits
    from symsoqn.cli import arguments, forms, queue_output
    from symsoqn.cli.theorem_output import send_file_theorem, send_theorem
    from symsoqn.model.balance import about_classes
    from symsoqn.model.unbounded.model import unbounded
    from symsoqn.recursion.solving import FORMS
    from symsoqn.recursion.theorem import distribution_paragraphs

    destination = options.destination(format, _FORMATS, full=full)
    layout.require_use(destination.format, plot)
    require_choice("form", form, FORMS)
    numeric = {"state": state, "unnormalised": unnormalised, "digits": digits, "plot": plot}
    if theorem := arguments.file_theorem_of(options, base_stocks, assume, form=form != "expanded", **numeric):
        return send_file_theorem(
            destination, layout, "Stationary distribution", theorem, theta="distribution"
        )
    if general := arguments.symbolic_sizes_of(options, base_stocks):
        arguments.refuse_with_letters(form=form in ("compact", "decimal"), **numeric)
        return send_theorem(
            destination, layout, "Stationary distribution", general, distribution_paragraphs, "theta"
        )
    network = arguments.chain_of(options, base_stocks, for_decimals=form == "decimal")
    snippets = layout.snippets(view(network))
    if unbounded(view(network)):
        if form in ("compact", "levels") or unnormalised:
            raise InputError("An unbounded queue takes only --form decimal, and no --unnormalised.")
        states = [arguments.state_of(each, view(network)) for each in state or ()]
        return queue_output.send_law(network, destination, layout, states, digits, form == "decimal", plot)
    destination.remark(about_classes(view(network)))
    if form in ("compact", "levels"):
        if state or digits is not None or plot:
            raise InputError(
                f"In the form {form} the states depend on each other. Drop --state, --digits and --plot."
            )
        return (forms.send_compact if form == "compact" else forms.send_nested)(
            network, destination, snippets
        )
    chosen = [arguments.state_of(each, view(network)) for each in state or ()]
    if digits is not None:
        checked_digits(digits)
    if network.symbols and (digits or plot):
        names = ", ".join(map(str, network.symbols))
        raise InputError(
            f"{'--digits' if digits else '--plot'} needs numbers. Give {names} a value with --set."
        )
    if plot:
        from symsoqn.rendering.plots import plot as plots

        plots.require_plottable(plot)
    send = forms.send_decimals if form == "decimal" else forms.send_expanded
    whole = send(network, destination, snippets, list(dict.fromkeys(chosen)), unnormalised, digits)
    if plot:
        plots.plot(whole(), plot, width=layout.width, names=layout.names)
    return None
