"""A measure against one rate."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING

from symsoqn.algebra.quotient import Quotient
from symsoqn.analysis.measure_values import MeasureValues, label_of
from symsoqn.analysis.numeric import RateFunction, breaks
from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.model.interface import Model
from symsoqn.model.quantities import Key
from symsoqn.model.rates import Rate, exact
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation.names import is_letter
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.writing.latex import Latex
from symsoqn.notation.writing.terms import Atom
from symsoqn.notation.writing.text import Ascii, Unicode
from symsoqn.recursion.decimals.proved import DIGITS
from symsoqn.recursion.unbounded.analysis import conditions_on
from symsoqn.rendering.formulas import given_rates
from symsoqn.rendering.measure_rows import in_words

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SAMPLES = 200
DECIMAL_SAMPLES = 60  # where each is solved for itself


def _text(text: str) -> str:
    return text.replace("$", r"\$")


def symbol_text(name: str) -> str:
    """A name as matplotlib gets it: mathematics if it is a letter, and else text."""
    return f"${Latex().symbol(name)}$" if is_letter(name := plain_name(name)) else _text(name)


def title_of(model: Model) -> str:
    """The title of a plot: the model's sizes, and as many of its rates as fit."""
    parts = [f"{symbol_text(name)} = {value}" for name, value in model.description.sizes.items()]
    for rate in given_rates(model):
        is_plain = all(
            isinstance(base, Atom) and is_letter(base.name)
            for term in rate.right
            for base, _ in (*term.above, *term.below)
        )
        right = (
            f"${Latex().formula(rate.right)}$"
            if is_plain and (rate.right[0].above or rate.right[0].below)
            else _text(Unicode().formula(rate.right))
        )
        parts.append(f"{symbol_text(Ascii().formula(rate.left))} = {right}")
    return ", ".join(parts if len(parts) <= 5 else [*parts[:5], "…"])


def _keys(result: MeasureValues) -> list[Key]:
    return list(result.scalars) or [each.key for each in (*result.model.quantities, *result.questions.means)]


def _function(result: MeasureValues, key: Key, name: str) -> Callable[[float], float]:
    """A measure as a function of the one symbol. If it has no closed form, each point is solved."""
    if isinstance(value := result.values.get(key), Quotient):
        return RateFunction(value, [name])
    (symbol,) = result.symbols

    def solved(point: float) -> float:
        model = unbounded(result.model.replaced({symbol: exact(point, name)}))
        assert model
        found = MeasureValues.over_queues(model, result.questions.on(model), DIGITS)
        return float(reduce(MeasureValues.derivative, result.by, found).values[key])  # type: ignore[arg-type]

    return solved


def draw_curves(
    axes: Axes, results: Mapping[str, MeasureValues], measure: str, between: tuple[Rate, Rate]
) -> None:
    """Draws a measure of each result against the one rate that has no value, `between` two values of it."""
    if not isinstance(between, Sequence) or len(between) != 2:
        raise InputError(f"The plot's range is {shortened(between)}. Give two numbers, such as (1, 8).")
    low, high = (exact(end, "an end of the plot's range", ()) for end in between)
    if not (low.is_Rational and high.is_Rational and 0 < low < high):
        raise InputError(
            f"Cannot plot from {shortened(low)} to {shortened(high)}. Give positive numbers, the lower first."
        )
    free = sorted({str(symbol) for result in results.values() for symbol in result.symbols})
    if len(free) != 1:
        raise InputError(
            f"A curve needs exactly one rate without a value, but {' and '.join(free) or 'none'} lack one."
        )
    first = next(iter(results.values()))
    if measure == "fill_rate" and (
        labels := list(map(label_of, _keys(first)))
    ):  # a chain may lack the default
        measure = next((each for each in (measure, "cost") if each in labels), labels[0])
    is_wide = high > 200 * low
    count = SAMPLES if first.values else DECIMAL_SAMPLES
    shares = [index / count for index in range(count + 1)]
    points = [
        float(low) * float(high / low) ** t if is_wide else float(low) + float(high - low) * t for t in shares
    ]
    for style, (label, result) in enumerate(results.items()):
        rows = [key for key in _keys(result) if measure in (key[2], label_of(key))]
        if not rows:
            names = dict.fromkeys(map(label_of, _keys(result)))
            raise InputError(f"There is no measure {shortened(measure)} here. {suggestion(measure, names)}")
        # A closed form has a value even where a rate is negative or a queue unstable. That is left blank.
        conditions = conditions_on(result.model)
        valid = [
            not any(breaks(each, {free[0]: exact(point, free[0])}) for each in conditions) for point in points
        ]
        if not any(valid):
            raise InputError(
                f"The model is not valid or not stable from {shortened(low)} to {shortened(high)}. Give "
                "another range with --between."
            )
        for colour, key in enumerate(rows):
            function, location = _function(result, key, free[0]), key[1]
            axes.plot(
                points,
                [function(point) if ok else float("nan") for point, ok in zip(points, valid, strict=True)],
                color=f"C{colour if location else style}",
                # Without colour, a dash tells the results apart, and a marker the locations.
                linestyle=("-", "--", ":", "-.")[(style if len(results) > 1 else colour) % 4],
                marker="osD^v<>P"[(colour + style // 4) % 8]
                if len(rows) > 4 or (len(results) > 1 and len(rows) + len(results) // 5 > 1)
                else "",
                markevery=(SAMPLES // 24 * (1 + colour % 3), SAMPLES // 8),
                markersize=4,
                markerfacecolor="white",
                label=", ".join(filter(None, [f"location {location}" * bool(location), _text(str(label))])),
            )
    first = next(iter(results.values()))
    by = first.by
    axes.set_title(title_of(first.model), size="medium")
    axes.set(
        xlabel=symbol_text(free[0]),
        ylabel=_text(in_words(measure)) + "".join(f", derivative by {symbol_text(each)}" for each in by),
        xscale="log" if is_wide else "linear",
    )
    axes.grid(color="0.9")
    if len(axes.lines) > 1:
        axes.legend(frameon=False)
