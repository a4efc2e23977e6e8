"""Conditions on letters: from a user's words to inequalities, and back to relations."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import sympy

from symsoqn.algebra.inequalities import Affine, without_redundant
from symsoqn.algebra.terms.orders import InCase, System, affine, in_cases, joined
from symsoqn.errors import InputError, shortened
from symsoqn.model.events import read_formula
from symsoqn.notation.indexed import from_sympy, relation
from symsoqn.notation.tree import Node
from symsoqn.notation.writing.indexed_text import IndexedPlain
from symsoqn.notation.writing.text import Plain


def assumed(texts: Iterable[str], sizes: Sequence[sympy.Symbol], numbers: dict[str, Any]) -> System:
    """The inequalities that the conditions say of the sizes, none of which is negative.

    `numbers` has the constants that have a value."""
    values = numbers | {each.name: each for each in sizes}
    system = tuple(map(affine, sizes))

    def holds(formula: Any, order: InCase) -> bool:
        return bool(formula(values.__getitem__, lambda: "these sizes", order))

    for text in texts:
        if not isinstance(text, str):
            raise InputError(f"{shortened(repr(text))} is no condition. Give text, such as 'r<Q'.")
        formula = read_formula(text, values, (), event=True)
        found = joined(each for each in in_cases(partial(holds, formula), system, sizes) if each[1])
        if not found:
            raise InputError(f"No sizes meet '{shortened(text)}' and the other conditions. Drop one.")
        if found[1:]:
            raise InputError(f"'{shortened(text)}' allows several cases. Assume one at a time, such as r<Q.")
        system = (*without_redundant(found[0][0]),)
    return system


def sides_of(difference: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """What an expanded difference takes away, and what it takes that from."""
    low = -sympy.Add(*(each for each in sympy.Add.make_args(difference) if each.could_extract_minus_sign()))
    return low, difference + low


def _below(low: sympy.Expr) -> tuple[Node, str]:
    """r < k reads better than r + 1 ≤ k."""
    is_strict = low.as_coeff_Add()[0] == 1 and not low.is_number
    return (from_sympy(low - 1), "<") if is_strict else (from_sympy(low), "<=")


def relations(system: Iterable[Affine], letters: Sequence[sympy.Symbol] = ()) -> tuple[Node, ...]:
    """A system as relations. The bounds of each of the `letters` stand round it."""
    rest, found = list(system), list[Node]()
    for letter in letters:
        own = [each for each in rest if abs(each.coefficient(letter.name)) == 1]
        own = [each for each in own if not any(each.coefficient(x.name) for x in letters if x != letter)]
        lows, highs = ([each for each in own if each.coefficient(letter.name) == sign] for sign in (1, -1))
        if lows and highs:
            low, high = (each[0].solved_for(letter.name).expression() for each in (lows, highs))
            is_strict = high.as_coeff_Add()[0] == -1
            above = ("<", from_sympy(high + 1)) if is_strict else ("<=", from_sympy(high))
            name = from_sympy(letter)
            found.append(
                relation(name, "=", from_sympy(low)) if low == high else relation(*_below(low), name, *above)
            )
            rest = [each for each in rest if each not in (lows[0], highs[0])]
    while rest:
        low, high = sides_of((form := rest.pop(0)).expression())
        if form.times(-1) in rest:
            rest.remove(form.times(-1))
            found.append(relation(*_in_order(low, "=", high)))
        elif low.is_number or (high in letters and low.as_coeff_Add()[0] != 1):
            found.append(relation(from_sympy(high), ">=", from_sympy(low)))
        else:
            node, sign = _below(low)
            parts = (from_sympy(high), ">", node) if high in letters else (node, sign, from_sympy(high))
            found.append(relation(*parts))
    return (*found,)


def _in_order(first: sympy.Expr, sign: str, second: sympy.Expr) -> tuple[Node, str, Node]:
    first, second = (second, first) if first.is_number else (first, second)
    return from_sympy(first), sign, from_sympy(second)


def in_words(system: Iterable[Affine]) -> str:
    """The conditions as --assume takes them."""
    return " and ".join(map(IndexedPlain(Plain()), relations(system)))
