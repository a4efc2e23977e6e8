"""Formulas that parse, yet that two readers could take in two ways. They are refused, never guessed."""

from collections.abc import Container

from symsoqn.errors import FormulaError
from symsoqn.notation import tree
from symsoqn.notation.names import KAPPA
from symsoqn.notation.tree import Node


def refuse_ambiguity(node: Node, spaced: Container[int], latex: bool) -> None:
    """`spaced` holds the offsets that have space before them."""
    if isinstance(node, tree.Product):
        for position in node.implicit:
            exponent, left = node.factors[position - 1]
            right = node.factors[position][1]
            _check_neighbours(left, right, right.offset in spaced, after_slash=exponent < 0)
    if latex:
        for part in _bound_tightly(node):
            if isinstance(part, tree.Sum) and part.bracket == "{" and len(part.terms) > 1:
                raise FormulaError("LaTeX does not print these braces. Use ( and ).", part.offset)


def _check_neighbours(left: Node, right: Node, spaced: bool, after_slash: bool) -> None:
    base = right.base if isinstance(right, tree.Power) else right
    if isinstance(base, tree.Number) and (isinstance(left, tree.Number) or not spaced):
        raise FormulaError("An operator is missing before this number. Add * or ^.", right.offset)
    is_fraction = isinstance(right, tree.Product) and right.stacked
    if is_fraction and all(isinstance(part, tree.Number) for part in (left, *tree.children(right))):
        raise FormulaError("A number before a fraction may be a sum or a product. Add + or *.", right.offset)
    # Nobody means 1/(2 θ) by 1/2 θ, but a/b c is used in both senses.
    is_probability = isinstance(base, tree.Call) or (
        isinstance(base, tree.Name) and base.name.startswith(KAPPA)
    )
    if after_slash and not (spaced and (is_probability or isinstance(left, tree.Number))):
        raise FormulaError("a/bc may mean a/(bc) or (a/b)c. Add brackets.", right.offset)


def _bound_tightly(node: Node) -> list[Node]:
    """The children whose meaning changes if their brackets vanish, as in {a+b}c."""
    match node:
        case tree.Product():
            return tree.children(node)
        case tree.Power():
            return [node.base]
        case tree.Sum():
            return [term for sign, term in node.terms if sign < 0]
    return []
