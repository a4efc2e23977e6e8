"""The transition diagram of a chain with unbounded queues: a column for each length, and dots."""

from collections.abc import Iterator
from typing import Any

from symsoqn.algebra.quotient import quotient_of
from symsoqn.model.interface import State, state_text
from symsoqn.model.unbounded.exploring import reach_of
from symsoqn.model.unbounded.model import UnboundedModel
from symsoqn.model.unbounded.space import in_order
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.writing.latex import escaped, is_printable
from symsoqn.notation.writing.terms import term_of
from symsoqn.rendering.latex.typesetter import Typesetter

MAX_ROWS = 12
MAX_COLUMNS = 7

# Each kind of move has a line that can be told from the others without colour.
_LINES = (
    "thin",
    "very thick",
    "densely dashed",
    "thick, densely dotted",
    "black!45, very thick",
    "thick, dash dot",
    "black!45, thick, dashed",
    "double",
)
_LINE_OF_OTHERS = "black!30"


def _rows(model: UnboundedModel) -> tuple[State, ...]:
    """The other coordinates of the states. A second queue has its first lengths."""
    first = next(iter(model.space.letters))
    return in_order({(*state[:first], *state[first + 1 :]) for state in model.space.window(1)})


def why_no_levels(model: UnboundedModel) -> str | None:
    """Why the model has no diagram, if it has none."""
    if len(model.queue_names) > 1 and len(model.names) > 2:
        return "a diagram shows one queue with its phases, or two without"
    return f"a level has more than {MAX_ROWS} phases" if len(_rows(model)) > MAX_ROWS else None


def _columns(model: UnboundedModel) -> list[int | None]:
    """The lengths that are drawn. None stands for dots."""
    space, place = model.space, next(iter(model.space.letters))
    least = min(cell[place] for cell in space.cells)
    lengths: list[int | None] = [
        *range(least, max(space.starts[place] + reach_of(model.rules) + space.period, least + 3) + 1)
    ]
    if len(lengths) > MAX_COLUMNS:
        lengths = [*lengths[:2], None, *lengths[3 - MAX_COLUMNS :]]
    return [*lengths, None]


def level_picture(model: UnboundedModel, typesetter: Typesetter) -> str:
    """A TikZ picture, with a legend that gives the rates of each kind of move."""
    return "\n".join(_picture(model, typesetter))


def _picture(model: UnboundedModel, typesetter: Typesetter) -> Iterator[str]:
    spelling, space = typesetter.spelling, model.space
    place, rows, columns = next(iter(space.letters)), _rows(model), _columns(model)
    step = min(5.5, (typesetter.width - 7) / len(columns))
    height = 3.2 if len(rows) < 7 else 2.5
    yield rf"\begin{{tikzpicture}}[x={step:.2f}em, y={height}em, >=stealth, font=\footnotesize,"
    yield r"  state/.style={circle, draw, fill=white, inner sep=0pt, minimum size=0.55em},"
    yield r"  move/.style={->, shorten >=0.35em, shorten <=0.35em}]"
    spots = {
        state: (x, y)
        for x, length in enumerate(columns)
        for y, row in enumerate(rows)
        if length is not None and (state := (*row[:place], length, *row[place:])) in space
    }
    kinds: dict[Any, dict[str, None]] = {}
    for source, (x, y) in spots.items():
        for move, general in zip(model.moves(source), model.rules.values[space.cell_of(source)], strict=True):
            if move.target not in spots:
                continue
            rate = spelling.formula((term_of(quotient_of(general.rate)),))
            kinds.setdefault(kind := move.name or f"${rate}$", {})[rate] = None
            number, (to_x, to_y) = list(kinds).index(kind), spots[move.target]
            is_two_way = any(each.target == source for each in model.moves(move.target))
            is_long = max(abs(to_x - x), abs(to_y - y)) > 1 and (x == to_x or y == to_y)
            bend = "[bend left=28]" if is_long else "[bend left=14]" if is_two_way else ""
            yield rf"\draw[move, {_line(number)}] ({x},{y}) to{bend} ({to_x},{to_y});"
    yield from (rf"\node[state] at ({x},{y}) {{}};" for x, y in spots.values())
    for x, length in enumerate(columns):
        if length is None:
            at = x - 0.4 * (x == len(columns) - 1)
            yield from (rf"\node at ({at},{y}) {{$\cdots$}};" for y in range(len(rows)))
            continue
        yield rf"\node[below=1.1em] at ({x},0) {{${length}$}};"
        if len(space.letters) > 1:
            yield rf"\node at ({x},{len(rows) - 0.5}) {{$\vdots$}};"
    names = [spelling.symbol(plain_name(name)) for name in model.names]
    yield rf"\node[below=1.1em] at ({len(columns) - 1.4},0) {{${names.pop(place)}$\vphantom{{0}}}};"
    for y, row in enumerate(rows if names else ()):
        label = spelling.state(state_text(row))
        yield rf"\node[left=1.6em] at (0,{y}) {{${label if row[1:] else label[1:-1]}$}};"
    if names:
        label = f"({','.join(names)})" if names[1:] else names[0]
        yield rf"\node[left=1.6em] at (0,{len(rows) - 0.45}) {{${label}$}};"
    for number, (kind, rates_of_kind) in enumerate(kinds.items()):
        listed = ", ".join(f"${each}$" for each in list(rates_of_kind)[:4]) + r", \dots" * (
            len(rates_of_kind) > 4
        )
        name = escaped(kind.replace("_", " ")) if is_printable(kind) else "move"
        text = kind if kind.startswith("$") and kind[1:-1] in rates_of_kind else f"{name}: {listed}"
        start = f"(0,{-3.6 - 1.5 * number:.1f}em)"
        yield rf"\draw[->, {_line(number)}] {start} -- ++(2.2em,0) node[right, black] {{{text}}};"
    yield r"\end{tikzpicture}"


def _line(number: int) -> str:
    return _LINES[number] if number < len(_LINES) else _LINE_OF_OTHERS
