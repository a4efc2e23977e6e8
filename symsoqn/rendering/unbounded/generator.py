"""The rates, the balance equations and the blocks of a chain with unbounded queues."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy

from symsoqn import budget
from symsoqn.algebra.quotient import quotient_of
from symsoqn.errors import LimitError
from symsoqn.model.balance import own_name
from symsoqn.model.interface import State
from symsoqn.model.unbounded.exploring import moves_in, reach_of
from symsoqn.model.unbounded.model import UnboundedModel
from symsoqn.model.unbounded.space import RepeatingSpace, moved
from symsoqn.notation.indexed import RATE, Paragraph, Rule, from_sympy, named, relation, state_of
from symsoqn.notation.tree import ZERO, Node
from symsoqn.recursion.unbounded.analysis import Analysis
from symsoqn.recursion.unbounded.distribution import law_name
from symsoqn.rendering.unbounded.parts import NamedMatrix, Part, entry_node

MAX_LISTED_PHASES = 12  # of a level, in a formula


class BlockNames(NamedTuple):
    """The letters of the blocks, of R and of G."""

    up: str
    local: str
    down: str
    rate: str
    passage: str

    @staticmethod
    def of(model: UnboundedModel) -> "BlockNames":
        taken = [name for _, name in model.functions]
        return BlockNames(*(own_name(model, each, taken) for each in ("U F", "L M", "D B", "R T", "G H")))


def entries(state: State) -> list[Node]:
    """The trees of a state's coordinates."""
    return list(map(entry_node, state))


def ranges(space: RepeatingSpace, cell: State) -> tuple[Node, ...]:
    """The lengths that the letters of a cell stand for."""
    return tuple(relation(from_sympy(space.letters[at]), ">=", cell[at]) for at in space.long_places(cell))


def rate_rules(model: UnboundedModel) -> Iterator[Rule]:
    """One rule for each move out of each cell."""
    space = model.space
    for cell in space.cells:
        source = space.with_letters(cell)
        for move in moves_in(model.rules, source, cell):
            left = RATE(*entries(source), *entries(move.target))
            yield Rule(left, from_sympy(move.rate), ranges(space, cell))


def balance_rules(model: UnboundedModel, name: str) -> Iterator[Rule]:
    """One equation for each kind of state. `name` is that of the law."""
    reach, law = reach_of(model.rules), named(name)
    space = model.space.raised({place: start + reach for place, start in model.space.starts.items()})
    sources: dict[State, list[State]] = {}
    for source in space.window(reach):
        for move in moves_in(model.rules, source):
            sources.setdefault(move.target, []).append(source)
    for cell in space.cells:
        state, inflow = space.with_letters(cell), ZERO
        for like in sources.get(cell, ()):
            source = like
            for place in space.long_places(cell):
                source = moved(source, place, state[place] - cell[place])
            rate = next(move.rate for move in moves_in(model.rules, source, like) if move.target == state)
            inflow += from_sympy(rate) * law(*entries(source))
        outflow = sympy.Add(*(move.rate for move in moves_in(model.rules, state, cell)))
        outflow = min(outflow, sympy.expand(outflow), key=sympy.count_ops)
        yield Rule(from_sympy(outflow) * law(*entries(state)), inflow, ranges(space, cell))


def _in_steps(space: RepeatingSpace) -> str:
    return f" A length goes up from its least value in steps of {space.period}." * (space.period > 1)


def require_printable(model: UnboundedModel) -> None:
    """Refuses a model with too many kinds of states to list."""
    if budget.LISTED_CELLS.is_exceeded_by(count := len(model.space.cells)):
        raise LimitError(
            f"This would list {count:,} kinds of states, past the limit of {budget.LISTED_CELLS.most:,}. "
            f"Lower the constants, or {budget.LIFTING}."
        )


def rate_parts(analysis: Analysis) -> list[Part]:
    """All positive rates."""
    text = "These are all the positive rates, from the state before the semicolon to the state after it."
    return [Paragraph(text + _in_steps(analysis.model.space), rules=tuple(rate_rules(analysis.model)))]


def balance_parts(analysis: Analysis) -> list[Part]:
    """All balance equations."""
    text = f"In each state the flow out equals the flow in.{_in_steps(analysis.model.space)}"
    return [Paragraph(text, rules=tuple(balance_rules(analysis.model, law_name(analysis))))]


def level_parts(analysis: Analysis) -> list[Part]:
    """What a level is, and the order of its phases."""
    blocks, space = analysis.blocks, analysis.model.space
    letter = space.letters[blocks.place]
    n, states = from_sympy(letter), [moved(k, blocks.place, letter - blocks.start) for k in blocks.first]
    where = "each {}" if blocks.height == 1 else f"each {{}}, in steps of {blocks.height},"
    if len(states) > MAX_LISTED_PHASES:
        text = f"For {where} a level has {len(states)} states, in ascending order."
        return [Paragraph(text, (relation(n, ">=", blocks.start),))]
    text = f"For {where} a level has the states {', '.join(['{}'] * len(states))}, in this order."
    return [Paragraph(text, (relation(n, ">=", blocks.start), *(state_of(*entries(k)) for k in states)))]


def block_parts(analysis: Analysis) -> list[Part]:
    """The three blocks, if the model has them."""
    if not analysis.has_blocks:
        return []
    names, blocks = BlockNames.of(analysis.model), analysis.blocks
    text = (
        "The blocks {}, {} and {} hold the rates to the level above, within a level, and to the level below."
    )
    matrices = (
        NamedMatrix(name, block, len(blocks.first))
        for name, block in zip(names[:3], blocks.rates.mapped(quotient_of), strict=False)
    )
    return [*level_parts(analysis), Paragraph(text, tuple(map(named, names[:3]))), *matrices]
