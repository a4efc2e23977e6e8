"""Runs the state reduction over a chain's levels, with one level's tape in memory at a time."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from symsoqn.collector import collector_paused
from symsoqn.model.interface import OrderedLevels
from symsoqn.progress import track
from symsoqn.recursion.reduction.tape import Keep, Tape, as_it_is


@collector_paused()
def reduced_weights(
    levels: OrderedLevels,
    rates: Sequence[Any],
    top: Any,
    keep: Keep = as_it_is,
    found: Callable[[int, Any], Any] = as_it_is,
) -> list[Any]:
    """The weights in the order of the model's states, with `top` for the initial one. Level 0 goes first.

    `found` is told the place of each representative state with its weight, and gives what to go on with."""
    zero, representatives = top * 0, levels.representatives
    images = Counter(() if isinstance(representatives, range) else representatives)
    weights, inflows, corner = [top] * len(representatives), dict[int, Any](), top

    def lumped(state: int, total: Any) -> Any:
        """A state of the level stands for all its mirror images."""
        count = images.get(place := level.places[state], 1)
        weight = weights[place] = found(place, total / count if count > 1 else total)
        return weight * count if count > 1 else weight

    for number in track(range(levels.count), "Solving level by level"):
        level = levels.level(number)
        tape = Tape(level.moves, rates, top**0, keep)
        totals = tape.weights(corner, [inflows.get(place, zero) for place in level.places], lumped)
        inflows, corner = {}, totals[1] if totals[1:] else zero
        for source, place, kind in level.descents:
            inflows[place] = inflows.get(place, zero) + rates[kind] * totals[source]
    return [weights[place] for place in representatives] if images else weights


@collector_paused()
def corner_sums(levels: OrderedLevels, rates: Sequence[Any], earned: Callable[[int], Any]) -> list[Any]:
    """At each corner, the last first: Σ weight·reward over the chain that ends there, with weight 1 for it.

    Nothing below a corner depends on what is above it. `earned` gives the reward at a state's place, which
    may be a vector."""
    one, totals, until_corner = rates[0] ** 0, list[Any](), dict[int, Any]()
    images: dict[int, list[int]] = {}
    if not isinstance(levels.representatives, range):
        for place, representative in enumerate(levels.representatives):
            images.setdefault(representative, []).append(place)

    def averaged(place: int) -> Any:
        """Mirror images are equally likely."""
        first, *others = map(earned, images[place])
        return sum(others, first) * (one / len(images[place]))

    for number in reversed(range(levels.count)):
        level = levels.level(number)
        values = list(map(averaged if images else earned, level.places))
        if totals:
            values[1] = totals[-1]
        for source, place, kind in level.descents:
            values[source] = values[source] + until_corner[place] * rates[kind]
        values = Tape(level.moves, rates, one).rewards(values)
        until_corner = dict(zip(level.places, values, strict=True))
        totals.append(values[0])
    return totals
