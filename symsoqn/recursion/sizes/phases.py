"""θ for one coordinate with a few phases: each level's weights follow from lower ones by small matrices.

The coordinate must fall by one at a time, or rise so. A level's weights come from the balance of the states
that it leads down to, and of its own states that nothing leads down to. Where those equations are too few, a
weight is an unknown κ, and where they are too many, the others fix such unknowns."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import sympy
from sympy.polys.matrices import DomainMatrix

from symsoqn.algebra.terms.orders import AtPoint, between, scanned
from symsoqn.model.families.letters import LetterModel
from symsoqn.model.interface import State
from symsoqn.recursion.sizes.law import WEIGHT, Law, NoFormula, Region

MAX_PHASES = 6
MAX_LAG = 3  # the longest fixed step
MAX_STATES = 5_000


class _Step(NamedTuple):
    """A kind of move: from a shape, at the levels between two ends."""

    shape: State
    low: Any
    high: Any
    target: State
    rate: sympy.Expr


def by_levels(model: LetterModel, order: AtPoint, unknown: str) -> Law:
    """The law at a typical point of the sizes. `unknown` is the letter of its unknowns."""
    if len(model.long) != 1:
        raise NoFormula("has several coordinates whose ranges depend on the sizes")
    chain = _Chain(model, order)
    ways = [_Levels(chain, sign, unknown) for sign in (1, -1) if chain.falls_by_one(sign)]
    if not ways:
        raise NoFormula(f"moves {model.long[0]} by more than one in both directions")
    return min(ways, key=lambda each: each.most_entrances).law()


class _Chain:
    """The kinds of moves, and the states that the chain reaches at the point."""

    def __init__(self, model: LetterModel, order: AtPoint) -> None:
        self.model, self.order = model, order
        (self.k,) = model.long
        self.place = model.coordinates.index(self.k)
        self._steps = cache(self._steps_from)
        self.states = [self.concrete(model.initial, 0)]
        self.moves: dict[State, list[tuple[_Step, State]]] = {}
        for state in self.states:
            level = state[self.place]
            steps = (
                each
                for each in self._steps(model.shape_of(state))
                if order.value(each.low) <= level <= order.value(each.high)
            )
            self.moves[state] = [
                (each, to) for each in steps if (to := self.concrete(each.target, level)) != state
            ]
            self.states += {
                target: None
                for _, target in self.moves[state]
                if target not in self.moves and target not in self.states
            }
            if len(self.states) > MAX_STATES or len({*map(model.shape_of, self.states[-50:])}) > MAX_PHASES:
                raise NoFormula(f"has more than {MAX_PHASES} phases")
        self.sources: dict[State, list[tuple[_Step, State]]] = {state: [] for state in self.states}
        for source, moves in self.moves.items():
            for step, target in moves:
                self.sources[target].append((step, source))

    def _steps_from(self, shape: State) -> list[_Step]:
        low, high = map(sympy.S, self.model.bounds[self.place])
        found = scanned(self.k, low, high, self.order, lambda order: list(self.model.moves(shape, order)))
        return [
            _Step(shape, first, last, move.target, move.rate)
            for first, last, moves in found
            for move in moves
        ]

    def concrete(self, state: State, level: int) -> State:
        order = self.order.extended(self.k, level)
        return tuple(map(order.value, state))

    def at(self, level: int) -> list[State]:
        return sorted(state for state in self.states if state[self.place] == level)

    def falls_by_one(self, sign: int) -> bool:
        place = self.place
        return all(
            sign * (to[place] - state[place]) >= -1 for state, own in self.moves.items() for _, to in own
        )

    def marks(self) -> dict[int, Any]:
        """The levels at which the equations may change, each with its formula in the sizes."""
        steps = {step for moves in self.moves.values() for step, _ in moves}
        ends = {end for step in steps for end in (step.low, step.high)} | {
            sympy.S(self.model.initial[self.place])
        }
        images = (
            sympy.S(step.target[self.place]).xreplace({self.k: end})
            for step in steps
            for end in (step.low, step.high)
        )
        marks = (each + shift for each in (*ends, *images) for shift in range(-MAX_LAG, MAX_LAG + 2))
        return {
            self.order.value(each): each
            for each in sorted(marks, key=lambda each: (-sympy.count_ops(each), str(each)))
        }


class _Levels:
    """Goes through the levels in the direction `sign`, against the steps of one."""

    def __init__(self, chain: _Chain, sign: int, unknown: str) -> None:
        self._chain, self._sign, self._unknown = chain, sign, unknown
        self._levels = sorted({state[chain.place] for state in chain.states})[::sign]
        self._at = cache(chain.at)
        self.most_entrances = max(len(self._entrances(level)) for level in self._levels)
        self._has_jumps = not chain.falls_by_one(-sign)

    def _entrances(self, level: int) -> list[State]:
        """The states of a level that the next one leads back to."""
        chain = self._chain
        return [
            each
            for each in self._at(level)
            if any(source[chain.place] == level + self._sign for _, source in chain.sources[each])
        ]

    def _flow(self, step: _Step, source: State, level: Any) -> sympy.Expr:
        """The flow of a move from a state, whose level is given as a formula."""
        values = {self._chain.k: level}
        return WEIGHT(*sympy.Tuple(*step.shape).xreplace(values)) * step.rate.xreplace(values)

    def _balance(self, state: State, level: Any) -> sympy.Expr | None:
        """The flow out less the flow in. None if it holds a sum over a whole region."""
        chain, k = self._chain, self._chain.k
        gap = sum(self._flow(step, state, level) for step, _ in chain.moves[state])
        for step, source in chain.sources[state]:
            target = sympy.S(step.target[chain.place])
            if step.low != step.high and target.diff(k) != 1:
                return None
            gap -= self._flow(step, source, level - (target - k) if target.diff(k) == 1 else step.low)
        return sympy.S(gap)

    def _cut(self, level: int, formula: Any) -> sympy.Expr:
        """The flow from a level to the one before it, less the flow back."""
        chain, sign = self._chain, self._sign
        return sympy.Add(
            *(
                way * self._flow(step, state, formula - sign * (way < 0))
                for way, own, other in ((1, level, level - sign), (-1, level - sign, level))
                for state in self._at(own)
                for step, target in chain.moves[state]
                if target[chain.place] == other
            )
        )

    def _rules(self, level: int, formula: Any) -> tuple[dict[State, Any], list[State]]:
        """The weight of each shape at a level, or None; and the states whose balance is still unused."""
        chain, sign = self._chain, self._sign
        below = [(each, formula - sign) for each in self._entrances(level - sign)]
        own = [(each, formula) for each in self._at(level) if each not in self._entrances(level)]
        equations = [(state, self._balance(state, at)) for state, at in (*below, *own)]
        if len(below) == 1 and not self._has_jumps:  # the cut keeps the recurrence of first order
            equations[0] = below[0][0], self._cut(level, formula)
        shapes = [chain.model.shape_of(state) for state in self._at(level)]
        weights = [WEIGHT(*sympy.Tuple(*shape).xreplace({chain.k: formula})) for shape in shapes]
        usable = [(state, each) for state, each in equations if each is not None]
        others = sorted({call for _, each in usable for call in each.atoms(WEIGHT)} - {*weights}, key=str)
        rows = [[each.diff(call) for call in (*weights[::-1], *others)] for _, each in usable]
        matrix = DomainMatrix.from_Matrix(
            sympy.Matrix(len(rows), len(weights) + len(others), lambda i, j: rows[i][j])
        ).to_field()
        chosen = matrix[:, : len(weights)].transpose().rref()[1] if rows else ()
        solved, pivots = (
            matrix.extract(list(chosen), range(matrix.shape[1])).rref() if chosen else (matrix, ())
        )
        found: dict[State, Any] = dict.fromkeys(shapes)
        for row, pivot in zip(solved.to_Matrix().tolist(), pivots, strict=False):
            pairs = zip(row, (*weights[::-1], *others), strict=True)
            found[shapes[-1 - pivot]] = -sympy.Add(
                *(sympy.factor(c) * call for c, call in pairs if call != weights[-1 - pivot])
            )
        used = {usable[at][0] for at in chosen}
        return found, [state for state, _ in equations if state not in used]

    def _stretches(self) -> Iterator[tuple[int, Any, Any]]:
        """Each stretch of levels with the same equations: one of its levels, and its two ends."""
        marks = self._chain.marks()
        low, high = min(self._levels), max(self._levels)
        starts = sorted(level for level in marks if low <= level <= high + 1)
        if starts[:1] != [low] or starts[-1] != high + 1 or len(self._levels) != high - low + 1:
            raise NoFormula(f"does not reach whole intervals of {self._chain.k}")
        found = [
            (first, marks[first], marks[first] if after == first + 1 else marks[after] - 1)
            for first, after in pairwise(starts)
        ]
        yield from found[:: self._sign]

    def law(self) -> Law:
        chain, k, model = self._chain, self._chain.k, self._chain.model
        regions: list[Region] = []
        unknowns: list[sympy.Symbol] = []
        left: list[State] = []
        root, marks = None, chain.marks()
        for level, low, high in self._stretches():
            weights, spare = self._rules(level, low if low == high else k)
            if low != high and (spare or None in weights.values()):
                raise NoFormula(f"can fall into too few or too many of its phases for {low} ≤ {k} ≤ {high}")
            left += (
                tuple(marks[value] if at == chain.place else value for at, value in enumerate(each))
                for each in spare
            )
            for shape, weight in weights.items():
                if weight is None and root is None:
                    root, weight = tuple(sympy.Tuple(*shape).xreplace({k: low})), sympy.S.One
                elif weight is None:
                    unknowns.append(weight := sympy.Symbol(f"{self._unknown}{len(unknowns) + 1}"))
                regions.append(Region(shape, between(low, k, high), weight))
        if root is None or len(left) != len(unknowns) + 1:
            raise NoFormula("has states that it never comes back to")
        sums = [
            state for state in left if self._balance(chain.concrete(state, 0), state[chain.place]) is None
        ]
        skipped = (sums or left)[-1]
        signs = tuple(self._sign * (each == k) for each in model.coordinates)
        closing = tuple(state for state in left if state != skipped)
        return Law(
            model, (*regions,), root, signs, "levels", skipped=skipped, unknowns=(*unknowns,), closing=closing
        )
