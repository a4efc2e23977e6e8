"""Builds formulas with indices, such as u_j(n, k+1) = ν·u_j(n, k) + v_j(n, k), and turns them into SymPy's.
The subscripts j and i stand for either location and the other."""

import operator
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from symsoqn.algebra.quotient import symbol_order
from symsoqn.notation import tree
from symsoqn.notation.names import apart_from_theta, stem_and_indices
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.to_sympy import to_sympy
from symsoqn.notation.tree import NOWHERE, ZERO, Node, Operand, as_node

RATE = tree.Name(NOWHERE, "q")  # the rate of the move from one state to another

_LETTER_SUBSCRIPT = re.compile("(.+)_([a-z]x*)")  # `unused_stem` adds an x to a letter that is taken


class Rule(NamedTuple):
    """An equation, with the ranges of the indices for which it holds."""

    left: Node
    right: Node
    ranges: tuple[Node, ...] = ()


class Paragraph(NamedTuple):
    """Words that lead to rules. Each {} in the text stands for the next of `inline`."""

    text: str
    inline: tuple[Node, ...] = ()
    rules: tuple[Rule, ...] = ()


def named(stem: str, subscript: str = "") -> tree.Name:
    """The name with this stem and subscript. The subscript is a letter, or digits with commas between."""
    spelled = f"{stem}_{subscript}" if subscript.isalpha() else stem + subscript.replace(",", "_")
    return tree.Name(NOWHERE, spelled)


def stem_and_subscript(name: str) -> tuple[str, str]:
    """The parts from which `named` made a name: ("u", "j") for u_j, and ("u", "1,3") for u1_3."""
    found = _LETTER_SUBSCRIPT.fullmatch(name)
    return (found[1], found[2]) if found else stem_and_indices(name)


def state_of(*coordinates: Operand) -> Node:
    """The state with these coordinates, such as (b1 − n, b2 − n)."""
    return tree.Row(NOWHERE, [*map(as_node, coordinates)], "(")


def relation(*parts: Operand | str) -> Node:
    """The relation with these sides and signs in turn, as in relation(0, "<=", k, "<", b)."""
    sides = [as_node(each) for each in parts if not isinstance(each, str)]
    return tree.Relation(NOWHERE, sides, [each for each in parts if isinstance(each, str)])


def series(summand: Node, bounds: Node | None = None, *, product: bool = False) -> Node:
    """The sum over the index in the middle of the relation `bounds`, or else over the locations j."""
    return tree.Series(NOWHERE, product, bounds or named("j"), None, summand)


def collected(formula: Node) -> Node:
    """A sum with its equal terms taken together, as ν + 2λ."""
    counts = Counter(term if sign > 0 else -term for sign, term in tree.terms_of(formula))
    return sum((count * term for term, count in counts.items()), ZERO)


def renamed(formula: Node, stems: Mapping[str, str], subscripts: Mapping[str, str]) -> Node:
    """The formula with other stems and subscripts in its names, and in those of its functions."""
    formula = tree.with_children(
        formula, [renamed(each, stems, subscripts) for each in tree.children(formula)]
    )
    if not isinstance(formula, tree.Name | tree.Call):
        return formula
    stem, subscript = stem_and_subscript(formula.name)
    return replace(formula, name=named(stems.get(stem, stem), subscripts.get(subscript, subscript)).name)


def from_sympy(value: sympy.Expr) -> Node:
    """The tree of a formula. What is added comes before what is taken away, and numbers last."""
    if (value.is_Mul or value.is_Rational) and not value.is_Integer and value.as_coeff_Mul()[0] < 0:
        return -from_sympy(-value)
    factors = sympy.Mul.make_args(value)
    last = [each for each in factors if isinstance(each, sympy.Sum | sympy.Product)]
    if last and factors[1:]:  # its sign would take in what follows
        return reduce(
            operator.mul, map(from_sympy, (sympy.Mul(*(each for each in factors if each not in last)), *last))
        )
    top, bottom = sympy.fraction(value)
    if bottom != 1 and not isinstance(value, sympy.exp):
        return from_sympy(top) / from_sympy(bottom)
    if value.is_Integer:
        return as_node(int(value))
    if value.is_Symbol:
        return named(apart_from_theta(name_of(value)))
    if isinstance(value, sympy.Sum | sympy.Product):
        *inner, (index, first, last) = value.limits
        body = value.func(value.function, *inner) if inner else value.function
        end = () if last == sympy.oo else ("<=", from_sympy(last))
        bounds = relation(from_sympy(first), "<=", from_sympy(index), *end)
        return series(from_sympy(body), bounds, product=isinstance(value, sympy.Product))
    if value.is_Function or isinstance(value, sympy.Min | sympy.Max):
        name = value.func.__name__
        return named(name if value.is_Function else name.lower())(*map(from_sympy, value.args))
    if value.is_Pow:
        return from_sympy(value.base) ** from_sympy(value.exp)

    def rank(part: sympy.Expr) -> tuple[object, ...]:
        is_late = (
            (part.is_number, part.could_extract_minus_sign())
            if value.is_Add
            else (not part.is_number, part.is_Add)
        )
        is_index = any(each.name[0] in "kn" and each.name[:2] != "nu" for each in part.free_symbols)
        return is_late[0], is_index and value.is_Add, is_late[1], sorted(map(symbol_order, part.free_symbols))

    parts = [from_sympy(part) for part in sorted(value.args, key=rank)]
    if value.is_Add and (added := [part for part in parts if not isinstance(part, tree.Sum)]):
        parts.insert(0, parts.pop(parts.index(added[0])))
    return reduce(operator.add if value.is_Add else operator.mul, parts)


class SympyConverter:
    """Turns formulas with indices into SymPy's. `values` holds what some names stand for, such as lambda1."""

    def __init__(self, values: Mapping[str, sympy.Expr], locations: int = 2) -> None:
        self._values = values
        self._locations = locations

    def of(self, formula: Node, j: int = 1) -> Any:
        """The formula in SymPy, for the location j."""

        def lookup(name: str) -> sympy.Expr:
            return self._values.get(own := _at_location(name, j), sympy.Symbol(own))

        return to_sympy(formula, lookup, lambda node: self._beyond_arithmetic(node, j))

    def _beyond_arithmetic(self, node: Node, j: int) -> Any:
        match node:
            case tree.Call(name="factorial", arguments=[argument]):
                return sympy.factorial(self.of(argument, j))
            case tree.Call():
                function = sympy.Function(_at_location(node.name, j))
                return function(*(self.of(each, j) for each in node.arguments))
            case tree.Relation():
                pairs = pairwise(self.of(side, j) for side in node.sides)
                signs = ("==" if sign == "=" else sign for sign in node.signs)
                return sympy.And(*(sympy.Rel(*pair, sign) for pair, sign in zip(pairs, signs, strict=True)))
            case tree.Series(below=tree.Relation() as bounds):
                first, index, last = (self.of(side, j) for side in bounds.sides)
                below, above = ({"<=": 0, "<": 1}[sign] for sign in bounds.signs)
                return (sympy.Product if node.is_product else sympy.Sum)(
                    self.of(node.summand, j), (index, first + below, last - above)
                )
            case tree.Series(below=tree.Name()):
                terms = (self.of(node.summand, location) for location in range(1, self._locations + 1))
                return sympy.Mul(*terms) if node.is_product else sympy.Add(*terms)
        raise TypeError(f"{node} is no part of a formula with indices")

    def name(self, name: tree.Name, j: int) -> str:
        """The name that SymPy's symbol or function has, for the location j."""
        return _at_location(name.name, j)

    def rules(self, rules: Iterable[Rule]) -> tuple[tuple[sympy.Eq, sympy.Basic], ...]:
        """Each equation with the condition under which it holds, once for each location."""
        found = (
            (
                sympy.Eq(self.of(rule.left, j), self.of(rule.right, j), evaluate=False),
                sympy.And(*(self.of(each, j) for each in rule.ranges)),
            )
            for rule in rules
            for j in range(1, self._locations + 1)
        )
        return tuple(each for each in dict.fromkeys(found) if each[1] is not sympy.false)


def _at_location(name: str, j: int) -> str:
    """lambda1 for lambda_j and lambda2 for lambda_i, where j is 1."""
    location = {"_j": j, "_i": 3 - j}.get(name[-2:])
    return name if location is None else f"{name[:-2]}{location}"
