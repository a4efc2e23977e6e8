"""θ over the stocks, and the cost over a grid of base stocks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from symsoqn.algebra.balls import Digits
from symsoqn.algebra.precision import nearest_float
from symsoqn.algebra.series import approximate
from symsoqn.analysis.measure_values import Scalar, label_of
from symsoqn.analysis.sweeps.result import Point, Sweep, best_in_words
from symsoqn.errors import InputError
from symsoqn.frozen import view
from symsoqn.model.interface import Model, locations_of
from symsoqn.recursion.decimals.proved import Decimals
from symsoqn.recursion.solution import Solution
from symsoqn.rendering.measure_rows import axis_names, first_solved, objective_of
from symsoqn.rendering.plots.curves import symbol_text, title_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MAX_VECTOR_CELLS = 40_000  # past that, a viewer takes minutes to draw them


def _cell(axes: Axes, ticks: list[list[int]]) -> tuple[float, float]:
    """The size of a cell in points, roughly."""
    box, points = axes.figure.bbox, 72 / axes.figure.dpi
    width, height = box.width * points, box.height * points
    return (width - 85) / len(ticks[0]), (height - 55) / len(ticks[1])


def _float(value: Scalar) -> float:
    return float(value) if isinstance(value, Digits) else nearest_float(approximate(value))


def _heat_map(
    axes: Axes, values: Mapping[tuple[int, int], float], names: Sequence[str], colours: str
) -> list[list[int]]:
    """Draws the values as cells, and returns the values along each axis.

    A cell is placed at their positions.
    """
    ticks = [sorted({pair[axis] for pair in values}) for axis in (0, 1)]
    rows = [[values.get((x, y), float("nan")) for x in ticks[0]] for y in ticks[1]]
    edges = [[place - 0.5 for place in range(len(each) + 1)] for each in ticks]
    # Each cell has an edge of its own colour, or a viewer would show seams between them.
    image = axes.pcolormesh(
        *edges,
        rows,
        cmap=colours,
        edgecolors="face",
        linewidth=0.2,
        rasterized=len(values) > MAX_VECTOR_CELLS,
    )
    if solids := axes.figure.colorbar(image, label=names[2]).solids:
        solids.set(rasterized=False, edgecolor="face")
    for axis, each in zip((axes.xaxis, axes.yaxis), ticks, strict=True):
        stride = -(-len(each) // (16 if axes.figure.bbox.width / axes.figure.dpi > 5 else 8))
        axis.set_ticks(range(0, len(each), stride), [str(tick) for tick in each[::stride]])
    axes.set(xlabel=names[0], ylabel=names[1])
    labels = {
        place: f"{value:.3g}" if abs(value) < 1000 else f"{value:.0f}" for place, value in values.items()
    }
    width, height = _cell(axes, ticks)
    size = min(8.0, 0.8 * width / (0.62 * max(map(len, labels.values()))), height / 2.4)
    if size >= 5:
        shades: Any = image.to_rgba
        for (x, y), value in values.items():
            red, green, blue, _ = shades(value)
            colour = "black" if 0.3 * red + 0.6 * green + 0.1 * blue > 0.5 else "white"
            axes.text(
                ticks[0].index(x),
                ticks[1].index(y),
                labels[x, y],
                ha="center",
                va="center_baseline",
                color=colour,
                size=size,
            )
    return ticks


def draw_distribution(axes: Axes, theta: Solution | Decimals, letter: str = "theta") -> None:
    """Draws θ over one or two coordinates, as bars or as a heat map."""
    model = theta.model
    if model.symbols:
        raise InputError(
            f"A heat map needs numbers, but {', '.join(map(str, model.symbols))} has no value. Set each."
        )
    count = min(len(locations_of(model)), 2) or len(model.coordinates)
    if count > 2 or not all(
        isinstance(value, int) for each in model.coordinates[:count] for value in each.values
    ):
        raise InputError(
            "A heat map shows a network, or one or two whole-number coordinates. Draw dict(theta) yourself."
        )
    is_whole = len(model.coordinates) == count
    letters = [symbol_text(each.name) for each in model.coordinates[:count]]
    labels = [f"{each.meaning} {symbol_text(each.name)}".strip() for each in model.coordinates[:count]]
    groups: dict[Any, list[Any]] = {}
    for state in theta.states if isinstance(theta, Decimals) else model.states:
        groups.setdefault(tuple(each.of(state) for each in model.coordinates[:count]), []).append(state)
    if isinstance(theta, Decimals):
        known = dict(theta.items())
        values = {stocks: sum(float(known[state]) for state in states) for stocks, states in groups.items()}
    else:
        values = {stocks: _float(theta.probability(states)) for stocks, states in groups.items()}
    axes.set_title(title_of(model), size="medium")
    theta_of = rf"$\{letter}$({', '.join(letters)})"
    if count == 1:
        axes.bar([stock for (stock,) in values], list(values.values()))
        axes.set(xlabel=labels[0], ylabel=theta_of if is_whole else "$P(Y_1 = k_1)$")
        axes.locator_params(axis="x", integer=True)
        return
    name = theta_of if is_whole else "$P(Y_1 = k_1, Y_2 = k_2)$"
    _heat_map(axes, values, (*labels, name), "Blues")


def require_cost_map(grid: Sequence[Sequence[int]], has_cost: bool) -> None:
    """Refuses to plot a sweep that has no objective, or more than two axes that vary."""
    if not has_cost:
        raise InputError(
            "This plot shows the cost, but the sweep has none. Give one with --cost, or "
            "--minimise for a model."
        )
    if (varying := sum(len(axis) > 1 for axis in grid)) > 2:
        raise InputError(f"A plot shows two axes, but {varying} vary. Fix the others at one value.")


def draw_objective(axes: Axes, result: Sweep) -> Model:
    """Draws a sweep's objective over its grid, and returns the model of one of the points."""
    key, solved = objective_of(result), [point for point in result.points if point.measures]
    require_cost_map(result.grid, key is not None)
    assert key
    varying = [j for j, axis in enumerate(result.grid) if len(axis) > 1] or [0]

    def place(point: Point) -> Any:
        return tuple(point.base_stock[j] for j in varying)

    values = {place(point): _float(view(point.measures).scalars[key]) for point in solved if point.measures}
    names = [f"{'' if result.names else 'base stock '}{symbol_text(axis_names(result)[j])}" for j in varying]
    name, short = (
        label_of(key).replace("_", " ").replace("$", ""),
        [place(point) for point in solved if not point.meets_fill_rate],
    )
    best = best_in_words(result)
    if len(varying) == 1:
        axes.plot([float(each[0]) for each in values], list(values.values()), marker="o", markersize=4)
        axes.set(xlabel=names[0], ylabel=name)
        axes.locator_params(axis="x", integer=all(isinstance(each[0], int) for each in values))
        spots, size = {each: (float(each[0]), value) for each, value in values.items()}, 7.0
    else:
        ticks = _heat_map(axes, values, (*names, name), "viridis_r")
        spots = {each: (ticks[0].index(each[0]), ticks[1].index(each[1])) for each in values}
        size = min(5.0, 0.2 * min(_cell(axes, ticks)))
    if short:  # in the corner of a cell, clear of its number
        xs, ys = zip(
            *((x - 0.34, y + 0.34) if varying[1:] else (x, y) for x, y in map(spots.__getitem__, short)),
            strict=True,
        )
        axes.plot(
            xs,
            ys,
            "X",
            markersize=size,
            color="white",
            markeredgecolor="black",
            markeredgewidth=size / 12,
            label="fill rate too low",
        )
    if result.cheapest and varying[1:]:
        from matplotlib.patches import Rectangle

        x, y = spots[place(result.cheapest)]
        for colour, line, label in (("white", 3, None), ("black", 1.2, best)):
            axes.add_patch(
                Rectangle(
                    (x - 0.5, y - 0.5),
                    1,
                    1,
                    fill=False,
                    edgecolor=colour,
                    linewidth=line,
                    label=label,
                    clip_on=False,
                    zorder=3,
                )
            )
    elif result.cheapest:
        axes.plot(
            *spots[place(result.cheapest)],
            "*",
            markersize=13,
            color="white",
            markeredgecolor="black",
            label=best,
        )
    if short or result.cheapest:
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=2,
            frameon=False,
            borderaxespad=0.2,
            markerscale=max(5 / size, 1),
        )
    return first_solved(result).model  # type: ignore[union-attr]
