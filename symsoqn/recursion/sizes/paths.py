"""θ for a reversible model: the product of the ratios of the rates along a path from one corner.

The path changes one coordinate after another. Whether the model is reversible is left to the proof."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import sympy

from symsoqn.algebra.terms.orders import AtPoint, System, between, scanned
from symsoqn.algebra.terms.tidy import Tidier
from symsoqn.model.families.letters import LetterModel
from symsoqn.model.interface import State
from symsoqn.recursion.sizes.law import Law, NoFormula, Region


def by_paths(model: LetterModel, tidy: Tidier, *, order: AtPoint, corner: State) -> Law:
    """The law at a typical point of the sizes, if the model is reversible. Each path starts at `corner`."""
    signs = tuple(1 if value == low else -1 for value, (low, _) in zip(corner, model.bounds, strict=True))
    paths = _Paths(model, corner, signs, tidy)
    regions = tuple(paths.regions((), (), sympy.S.One, order))
    return Law(model, regions, corner, signs, "paths")


class _Paths:
    def __init__(self, model: LetterModel, corner: State, signs: tuple[int, ...], tidy: Tidier) -> None:
        self._model, self._corner, self._signs, self._tidy = model, corner, signs, tidy

    def _rate(self, source: State, target: State, order: AtPoint) -> Any:
        def is_target(state: State) -> bool:
            return all(order.holds("=", sympy.S(a - b)) for a, b in zip(state, target, strict=True))

        return sum(move.rate for move in self._model.moves(source, order) if is_target(move.target))

    def _ratio(self, head: State, steps: Any, order: AtPoint) -> Any:
        """The weight after some steps in the next coordinate, over that one step before. 0 past its end."""
        place = len(head)
        before, after = (
            (*head, self._corner[place] + self._signs[place] * each, *self._corner[place + 1 :])
            for each in (steps - 1, steps)
        )
        if not (there := self._rate(before, after, order)):
            return 0
        if not (back := self._rate(after, before, order)):
            raise NoFormula(
                f"is not reversible, as a step of {self._model.coordinates[place]} has no way back"
            )
        return there / back

    def regions(self, head: State, system: System, weight: sympy.Expr, order: AtPoint) -> Iterator[Region]:
        """The regions of the states that begin with `head`, whose path so far has this weight."""
        model, place = self._model, len(head)
        if place == len(model.coordinates):
            yield Region(head, system, self._tidy(weight))
            return
        letter, start, sign = model.coordinates[place], self._corner[place], self._signs[place]
        span = sympy.S(model.bounds[place][1] - model.bounds[place][0])
        if letter not in model.long:
            for steps in range(span + 1):
                if steps and not (weight := weight * self._ratio(head, steps, order)):
                    return
                yield from self.regions((*head, start + sign * steps), system, weight, order)
            return
        # While a coordinate is followed, its letter counts the steps.
        steps, value = sympy.Symbol(f"#s{place}"), sign * (letter - start)
        stretches: list[tuple[Any, Any, Any]] = []
        for low, high, ratio in scanned(steps, sympy.S.One, span, order, partial(self._ratio, head, steps)):
            if ratio == 0:
                break
            if stretches and stretches[-1][2] == ratio:
                low = stretches.pop()[0]
            stretches.append((low, high, ratio))
        for number, (low, high, ratio) in enumerate(stretches or [(sympy.S.One, sympy.S.Zero, sympy.S.One)]):
            running = self._tidy.product(ratio, steps, low, value, order.extended(steps, low))
            first = low - int(number == 0)
            yield from self._within(head, system, weight * running, order, *_ends(start, sign, first, high))
            weight *= running.xreplace({letter: start + sign * high}) if high != sympy.oo else 1

    def _within(
        self, head: State, system: System, weight: sympy.Expr, order: AtPoint, low: Any, high: Any
    ) -> Iterator[Region]:
        """The later coordinates may cut this one's range further."""
        letter = self._model.coordinates[len(head)]
        found = scanned(
            letter, low, high, order, lambda inner: list(self.regions((*head, letter), (), weight, inner))
        )
        for first, last, regions in found:
            yield from (
                each._replace(system=(*system, *between(first, letter, last), *each.system))
                for each in regions
            )


def _ends(start: Any, sign: int, first: Any, last: Any) -> tuple[Any, Any]:
    """The least and the greatest value of a coordinate between two numbers of steps."""
    return (start + first, start + last) if sign > 0 else (start - last, start - first)
