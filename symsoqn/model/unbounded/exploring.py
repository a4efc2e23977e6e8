"""Finds the states and the moves of a chain with unbounded queues, from its rules.

The rules are run on letters, which shows from which lengths on they no longer change. A search of the low
states suggests which states there are, and that set is accepted once no move leads out of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy

from symsoqn import budget
from symsoqn.algebra.eventual import LargeValues
from symsoqn.errors import InputError, LimitError, shortened
from symsoqn.model.interface import Move, State
from symsoqn.model.rates import sign_of
from symsoqn.model.unbounded.space import (
    GenericState,
    Lengths,
    RepeatingSpace,
    StateTable,
    in_order,
    moved,
    run_on_cells,
)
from symsoqn.notation.symbol_names import name_of

MAX_MARGIN = 512  # of the search, past the level from which the rules repeat


class RuleMove(NamedTuple):
    """A move, with the words that name its rule in a message."""

    name: str
    target: State
    rate: sympy.Expr
    origin: str = ""


MoveRules = StateTable[tuple[RuleMove, ...]]  # the moves out of each cell; their rates may hold letters


@dataclass(frozen=True)
class Rules:
    """The moves out of a state, as a file or a function gives them: for numbers, and for letters."""

    moves: Callable[[State], Iterable[Move]]
    on_letters: Callable[[GenericState], Iterable[RuleMove]]


def moves_in(table: MoveRules, state: State, like: State = None) -> Iterator[RuleMove]:
    """The moves out of any state. It may hold letters, if `like` is one of the states that it stands for."""
    space = table.space
    cell = space.cell_of(like or state)
    lengths = {letter: sympy.S(state[place]) for place, letter in space.letters.items()}
    for move in table.values[cell]:
        target = move.target
        for place in space.letters if cell != state else ():
            target = moved(target, place, state[place] - cell[place])
        yield move._replace(target=target, rate=move.rate.xreplace(lengths))


def reach_of(table: MoveRules) -> int:
    """The most by which one move changes a queue."""
    steps = (
        abs(move.target[place] - cell[place])
        for cell, moves in table.values.items()
        for move in moves
        for place in table.space.letters
    )
    return max([1, *steps])


def cut_graph(
    starts: Iterable[State], targets: Callable[[State], Iterable[State]], ends: Lengths
) -> dict[State, list[State]]:
    """The states that can be reached while each queue is shorter than its end, with their moves there."""
    queue = list(starts)
    graph: dict[State, list[State]] = dict.fromkeys(queue, [])  # noqa: RUF024 (each is replaced)
    limits = list(ends.items())
    for state in queue:
        graph[state] = [each for each in targets(state) if all(each[at] < end for at, end in limits)]
        for target in graph[state]:
            if target not in graph:
                graph[target] = []
                queue.append(target)
        if budget.LOW_STATES.is_exceeded_by(len(queue)):
            raise LimitError(
                f"The states with short queues are past the limit of {budget.LOW_STATES.most:,}. Lower the "
                f"constants, or {budget.LIFTING}."
            )
    return graph


def explored_rules(rules: Rules, start: State, letters: Mapping[int, sympy.Symbol]) -> MoveRules:
    """All states that `start` leads to, with their moves. `letters` are those of the unbounded queues."""
    known: dict[State, tuple[RuleMove, ...]] = {}

    def moves_of(state: State) -> tuple[RuleMove, ...]:
        if state not in known:
            known[state] = _merged(state, (RuleMove(*each) for each in rules.moves(state)))
        return known[state]

    starts, margin = {place: start[place] + 1 for place in letters}, 2
    while margin <= MAX_MARGIN:
        ends = {place: length + margin * 3 // 2 for place, length in starts.items()}
        seen = cut_graph([start], lambda state: [each.target for each in moves_of(state)], ends)
        for period in range(1, margin // 2 + 1) if len(letters) == 1 else [1]:
            cells = (each for each in seen if all(each[at] < n + period for at, n in starts.items()))
            space = RepeatingSpace(letters, starts, period, in_order(cells))
            values, needed = run_on_cells(space, lambda generic: _of_cell(rules, generic, moves_of))
            if needed != starts:
                starts = dict(needed)
                break
            table = StateTable(space, values)
            if period + (reach := reach_of(table)) <= margin and _is_closed(table, reach, seen):
                _require_agreement(table, reach, moves_of)
                return lowered(table)
        else:
            starts, margin = {place: length + margin // 2 for place, length in starts.items()}, 2 * margin
    names = " and ".join(map(name_of, letters.values()))
    raise InputError(
        f"The states that the chain reaches were not found to repeat as {names} grows, or a move changes a "
        f"queue by more than {MAX_MARGIN // 2}. If one variable follows from the others, leave it out."
    )


def part_from(table: MoveRules, start: State) -> MoveRules:
    """The states that one of them leads to, with their moves."""

    def on_letters(generic: GenericState) -> Iterator[RuleMove]:
        table.require_long(generic)
        return moves_in(table, generic.state, generic.cell)

    rules = Rules(lambda state: (Move(*each[:3]) for each in moves_in(table, state)), on_letters)
    return explored_rules(rules, start, table.space.letters)


def _merged(source: State, moves: Iterable[RuleMove]) -> tuple[RuleMove, ...]:
    """One move for each target but the source itself."""
    found: dict[State, RuleMove] = {}
    for move in moves:
        if earlier := found.get(move.target):
            first = move if move.rate.free_symbols > earlier.rate.free_symbols else earlier
            move = first._replace(rate=earlier.rate + move.rate)
        found[move.target] = move
    return tuple(move for target, move in found.items() if target != source)


def _of_cell(
    rules: Rules, generic: GenericState, moves_of: Callable[[State], tuple[RuleMove, ...]]
) -> tuple[RuleMove, ...]:
    """The moves out of a cell. No change that they make may depend on the length of a long queue."""
    if not generic.order.letters:
        return moves_of(generic.cell)
    found = []
    for move in rules.on_letters(generic):
        if not _is_positive(move, generic.order):
            continue
        target = []
        for before, own, after in zip(generic.state, generic.cell, move.target, strict=True):
            value = sympy.expand(after - before + own) if isinstance(before, sympy.Symbol) else after
            if isinstance(value, sympy.Expr) and not value.is_Integer:
                names = " and ".join(sorted(map(name_of, generic.order.letters & value.free_symbols)))
                raise InputError(
                    f"{move.origin} makes a change that grows with {names}. A move may only add a constant "
                    f"to an unbounded queue, or take one away. Give {names} a range instead."
                )
            target.append(int(value) if isinstance(value, sympy.Expr) else value)
        found.append(move._replace(target=tuple(target)))
    return _merged(generic.cell, found)


def _is_positive(move: RuleMove, order: LargeValues) -> bool:
    """Whether a rate is positive for long queues, and not 0. It lets `order` note from where on."""
    letters = sorted(order.letters & move.rate.free_symbols, key=str)
    if not letters:
        return bool(move.rate != 0)
    if not move.rate.is_rational_function(*letters):
        raise InputError(
            f"{move.origin} has the rate {shortened(move.rate)}, which is no rational function of "
            f"{name_of(letters[0])}. Use min and max to let it settle, or give {name_of(letters[0])} a range."
        )
    top, bottom = sympy.fraction(sympy.cancel(move.rate))
    if top == 0:
        return False
    for part in (top, bottom):
        # Each rate is positive, so what multiplies it keeps one sign once it has one.
        terms: dict[sympy.Expr, sympy.Expr] = {}
        for term in sympy.Add.make_args(sympy.expand(part)):
            number, rest = term.as_coeff_Mul()
            rates, lengths = rest.as_independent(*letters, as_Add=False)
            terms[rates] = terms.get(rates, 0) + number * lengths
        for factor in (each for each in terms.values() if each.free_symbols):
            order.holds("!=" if len(terms) == 1 else ">=", factor)
    leading = sympy.Poly(top, *letters).LC() / sympy.Poly(bottom, *letters).LC()
    if sign_of(leading, "A rate") == -1:
        raise InputError(
            f"{move.origin} has the rate {shortened(move.rate)}, which is negative for long queues. Narrow "
            "its guard."
        )
    return True


def _is_closed(table: MoveRules, reach: int, seen: Mapping[State, object]) -> bool:
    """Past `reach` from its start a queue stays long in any move, so the states up to there decide."""
    space = table.space
    return all(
        state in seen and all(move.target in space for move in moves_in(table, state))
        for state in space.window(reach)
    )


def _require_agreement(table: MoveRules, reach: int, moves_of: Callable[[State], Iterable[RuleMove]]) -> None:
    """A function may treat a letter otherwise than a number, as by asking for its type."""
    for state in table.space.window(reach):
        if not _are_same(moves_in(table, state), moves_of(state)):
            raise InputError(
                f"In the state {shortened(state)} the rules give other moves than they do with a letter for "
                "the queue's length. Use that length only in arithmetic and in comparisons."
            )


def _are_same(first: Iterable[RuleMove], second: Iterable[RuleMove]) -> bool:
    one, other = ({move.target: move.rate for move in moves} for moves in (first, second))
    return one.keys() == other.keys() and all(
        rate == other[target] or sympy.cancel(rate - other[target]) == 0 for target, rate in one.items()
    )


def lowered(table: MoveRules) -> MoveRules:
    """The same moves, with each queue long from the least length that they allow."""
    for place in table.space.letters:
        while (lower := _one_lower(table, place)) is not None:
            table = lower
    return table


def _one_lower(table: MoveRules, place: int) -> MoveRules | None:
    space = table.space
    level, period = space.starts[place] - 1, space.period
    below = [cell for cell in space.cells if cell[place] == level]
    above = [cell for cell in space.cells if cell[place] == level + period]
    if {moved(cell, place, period) for cell in below} != set(above):
        return None
    values = {cell: moves for cell, moves in table.values.items() if cell[place] != level + period}
    at_level = {space.letters[place]: sympy.S(level)}
    for cell in below:
        values[cell] = tuple(
            move._replace(target=moved(move.target, place, -period))
            for move in table.values[moved(cell, place, period)]
        )
        here = (move._replace(rate=move.rate.xreplace(at_level)) for move in values[cell])
        if not _are_same(here, table.values[cell]):
            return None
    if not any(cell[place] < level for cell in values):
        return None  # no move ever lowers this queue
    return StateTable(replace(space, starts={**space.starts, place: level}, cells=in_order(values)), values)
