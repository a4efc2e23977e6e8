"""The finite models that stand behind one with unbounded queues, for all its sizes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import prod
from typing import Any

import sympy

from symsoqn.algebra.inequalities import Affine
from symsoqn.algebra.terms.normal_form import NormalForm
from symsoqn.algebra.terms.orders import AtPoint, LinearOrder, System, in_cases
from symsoqn.model.families.letters import LetterModel, StateFunction
from symsoqn.model.interface import Move, State
from symsoqn.recursion.sizes.law import Law, NoFormula, Region


def queue_places(model: LetterModel) -> list[int]:
    """The places of the coordinates that have no upper bound."""
    return [place for place, (_, high) in enumerate(model.bounds) if high == sympy.oo]


class _Part(LetterModel):
    """Some of the coordinates of a model."""

    def __init__(self, whole: LetterModel, places: Sequence[int]) -> None:
        self.whole, self.places, self.sizes = whole, places, whole.sizes
        self.coordinates, self.bounds, self.initial = map(
            self.part_of, (whole.coordinates, whole.bounds, whole.initial)
        )
        self.long = [each for each in self.coordinates if each in whole.long]

    def part_of(self, state: Sequence[Any]) -> State:
        return tuple(state[place] for place in self.places)

    def within(self, state: State, around: State) -> State:
        """The state of the whole that has these coordinates, and the others as `around` has them."""
        own = dict(zip(self.places, state, strict=True))
        return tuple(own.get(place, value) for place, value in enumerate(around))


def _stock_places(model: LetterModel) -> list[int]:
    return [place for place in range(len(model.coordinates)) if place not in queue_places(model)]


class OneQueue(_Part):
    """One queue, while the other coordinates stay as in the state `around`."""

    def __init__(self, whole: LetterModel, place: int, around: State) -> None:
        super().__init__(whole, [place])
        self._around, self.initial = around, (0,)

    def moves(self, state: State, order: LinearOrder) -> Iterator[Move]:
        for name, target, rate in self.whole.moves(self.within(state, self._around), order):
            yield Move(name, self.part_of(target), rate)


class Stock(_Part):
    """The chain that the balance of the empty queues gives the other coordinates, if there is a product form.

    `loads` has ξ(1)/ξ(0) for the queue at each place."""

    def __init__(self, whole: LetterModel, loads: Mapping[int, sympy.Expr]) -> None:
        super().__init__(whole, _stock_places(whole))
        self._loads = loads

    def moves(self, state: State, order: LinearOrder) -> Iterator[Move]:
        for busy, factor in ((None, 1), *self._loads.items()):
            around = tuple(int(place == busy) for place in range(len(self.whole.coordinates)))
            for name, target, rate in self.whole.moves(self.within(state, around), order):
                if all(target[place] == 0 for place in self._loads) and self.part_of(target) != state:
                    yield Move(name, self.part_of(target), rate * factor)


class _WhileLong(LinearOrder):
    """Another order, with one more letter that exceeds all others."""

    def __init__(self, order: LinearOrder, letter: sympy.Symbol) -> None:
        self._order, self._name, self.letters = order, letter.name, order.letters | {letter}

    @property
    def system(self) -> Sequence[Affine]:
        return self._order.system

    def decide(self, inequality: Affine) -> bool:
        slope = inequality.coefficient(self._name)
        return slope > 0 if slope else self._order.decide(inequality)


class LongQueuePhases(_Part):
    """The other coordinates while the one queue is long. Its `functions` are the speeds of that queue."""

    def __init__(self, whole: LetterModel) -> None:
        super().__init__(whole, _stock_places(whole))
        (self._place,) = queue_places(whole)
        self.functions = {
            ("drift", "up"): lambda state, order: self._speed(1, state, order),
            ("drift", "down"): lambda state, order: self._speed(-1, state, order),
        }

    def _whole_moves(self, state: State, order: LinearOrder) -> Iterator[tuple[Move, int]]:
        letter = self.whole.coordinates[self._place]
        for move in self.whole.moves(self.within(state, self.whole.coordinates), _WhileLong(order, letter)):
            step = sympy.expand(move.target[self._place] - letter)
            if step.has(letter) or sympy.Tuple(move.rate, *self.part_of(move.target)).has(letter):
                raise NoFormula(f"has a move that goes on changing with {letter}")
            yield move._replace(target=self.part_of(move.target)), step

    def moves(self, state: State, order: LinearOrder) -> Iterator[Move]:
        return (move for move, _ in self._whole_moves(state, order) if move.target != state)

    def _speed(self, sign: int, state: State, order: LinearOrder) -> Any:
        moves = self._whole_moves(state, order)
        return sympy.Add(*(sign * step * move.rate for move, step in moves if order.holds(">", sign * step)))


def active_state(model: LetterModel, place: int, order: AtPoint) -> State:
    """A state with empty queues, from which the one at this place can grow and fall again."""
    for shape, end in product(model.shapes, (1, 0)):
        pairs = zip(shape, model.bounds, strict=True)
        state = tuple(
            0 if high == sympy.oo else (low, high)[end] if value in model.long else value
            for value, (low, high) in pairs
        )
        queue = OneQueue(model, place, state)
        if any(each.target == (1,) for each in queue.moves((0,), order)) and any(
            each.target == (0,) for each in queue.moves((1,), order)
        ):
            return state
    raise NoFormula(f"has no state in which {model.coordinates[place]} can rise and fall by one")


def product_of(model: LetterModel, laws: Sequence[Law]) -> Law:
    """The law of the whole model that is the product of those of its parts."""
    parts = [each.model for each in laws if isinstance(each.model, _Part)]
    if any(each.unknowns or each.is_recursive for each in laws):
        raise NoFormula("has a stock whose law is a recursion, and a product form is not proved for those")

    def whole(states: Sequence[State]) -> State:
        found: State = (0,) * len(model.coordinates)
        for part, state in zip(parts, states, strict=True):
            found = part.within(state, found)
        return found

    regions = tuple(
        Region(
            whole([each.shape for each in own]),
            sum((each.system for each in own), ()),
            prod(each.weight for each in own),
        )
        for own in product(*(each.regions for each in laws))
    )
    signs = whole([(0,) if each.model.bounds[0][1] == sympy.oo else each.signs for each in laws])
    names = {name: value for each in laws for name, value in each.names.items()}
    return Law(model, regions, whole([each.root for each in laws]), signs, "product", names)


def with_any_length(model: LetterModel, phases: Law) -> Law:
    """All lengths of the queue beside the phases, without weights. It shows how the states connect."""
    (place,) = queue_places(model)
    part, letter = OneQueue(model, place, model.initial), model.coordinates[place]
    lengths = Law(part, (Region((letter,), part.box((letter,)), sympy.S.One),), (0,), (1,), "")
    plain = replace(
        phases, regions=tuple(each._replace(weight=sympy.S.One) for each in phases.regions), unknowns=()
    )
    return product_of(model, [lengths, plain])


def final_ratio(law: Law) -> tuple[sympy.Expr, bool]:
    """The limit of ξ(n + 1)/ξ(n) for the law of one queue, and whether the ratio is that from some n on."""
    (n,) = law.model.coordinates
    weight = law.regions[-1].weight.xreplace(law.names)
    if any(each.coefficient(n.name) < 0 for each in law.regions[-1].system):
        return sympy.S.Zero, True
    form = NormalForm(law.model.letters, (), {})
    ratio = form.of(weight.xreplace({n: n + 1}) / weight)
    if not form.meanings.keys().isdisjoint(ratio.generators):
        raise NoFormula(f"has no simple ratio between the weights of {n} + 1 and {n}")
    top, bottom = (sympy.Poly(each, n) for each in sympy.fraction(sympy.together(ratio.expression())))
    limit = sympy.factor(top.LC() / bottom.LC()) if top.degree() == bottom.degree() else sympy.S.Zero
    if top.degree() > bottom.degree() or (limit.is_number and limit >= 1):
        raise NoFormula(f"is not shown to keep {n} stable")
    return limit, bottom.degree() == 0


def restricted(
    function: StateFunction, whole: LetterModel, part: LetterModel, given: System
) -> StateFunction | None:
    """A function of the whole state as one of a part's, if it is shown to depend on nothing else."""
    assert isinstance(part, _Part)

    def own(state: State, order: LinearOrder) -> Any:
        return function(part.within(state, whole.initial), order)

    def is_same(state: State, order: LinearOrder) -> bool:
        return bool(function(state, order) == own(part.part_of(state), order))

    cases = (in_cases(partial(is_same, x), (*given, *whole.box(x)), whole.letters) for x in whole.shapes)
    return own if all(each for found in cases for _, each in found) else None
