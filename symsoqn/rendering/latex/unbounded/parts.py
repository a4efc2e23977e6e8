"""The parts of a statement in LaTeX."""

from collections.abc import Iterable, Sequence

import sympy

from symsoqn.algebra.balls import Digits
from symsoqn.algebra.quotient import quotient_of
from symsoqn.notation.indexed import Paragraph
from symsoqn.notation.writing.terms import Equation, term_of
from symsoqn.rendering.latex.typesetter import Typesetter
from symsoqn.rendering.unbounded.parts import LongEquations, NamedMatrix, Part, RateConditions

MAX_COLUMNS = 10  # of amsmath's matrices


def parts_in_latex(parts: Iterable[Part], typesetter: Typesetter, label: str, *, bare: bool) -> str:
    """The parts in turn. Their displays are numbered after the `label`."""
    found: list[str] = []
    for number, part in enumerate(parts, 1):
        own = f"{label}-{number}"
        match part:
            case Paragraph():
                found.append(typesetter.paragraph(part, own, bare=bare))
            case LongEquations():
                found.append(typesetter.display(part.equations, label=own))
            case RateConditions():
                found.append(_conditions(part.conditions, typesetter, own))
            case NamedMatrix():
                found += ["% symsoqn: off", _matrix(part, typesetter, own), "% symsoqn: on"]
    return "\n".join(filter(None, found))


def _conditions(conditions: Sequence[sympy.Basic], typesetter: Typesetter, label: str) -> str:
    if any(
        not isinstance(each, sympy.StrictLessThan) or each.has(sympy.Sum, sympy.oo) for each in conditions
    ):
        listed = r", \qquad ".join(map(typesetter.spelling.expression, conditions))
        return rf"\[ {listed}. \]"
    sides = (((term_of(quotient_of(side)),) for side in each.args) for each in conditions)
    # Lines break as in an equation, and no rational function holds the sign itself.
    return typesetter.display([Equation(left, right) for left, right in sides], label=label).replace("=", "<")


def _matrix(matrix: NamedMatrix, typesetter: Typesetter, label: str) -> str:
    spelling, places = typesetter.spelling, range(matrix.size)
    texts = {
        place: spelling.decimal(value) if isinstance(value, Digits) else spelling.formula((term_of(value),))
        for place, value in matrix.entries.items()
    }
    width = sum(max(typesetter.measure(texts.get((i, j), "0")) for i in places) + 1 for j in places)
    if matrix.size > MAX_COLUMNS or width + 5 > typesetter.width:
        return f"The nonzero entries of ${spelling.name(matrix.name)}$ are\n" + typesetter.display(
            matrix.listed, label=label
        )
    gap = r" \\[2.2ex]" if any(r"\frac" in each for each in texts.values()) else r" \\"
    rows = f"{gap}\n".join(" & ".join(texts.get((i, j), "0") for j in places) for i in places)
    sign = r"\approx" if any(isinstance(each, Digits) for each in matrix.entries.values()) else "="
    body = rows.replace(r"\frac", r"\dfrac")
    return f"\\[ {spelling.name(matrix.name)} {sign} \\begin{{pmatrix}}\n{body}\n\\end{{pmatrix}} \\]"
