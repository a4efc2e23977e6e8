"""Formulas that parse, yet that two readers could take in two ways. They are refused, never guessed."""

from collections.abc import Container, Iterator

from symsoqn.errors import FormulaError, shortened
from symsoqn.notation import tree
from symsoqn.notation.names import KAPPA
from symsoqn.notation.reading.spellings import ELEMENTARY
from symsoqn.notation.tree import Node


def refuse_ambiguity(node: Node, spaced: Container[int], latex: bool) -> None:
    """Refuses a node that has two readings, such as a/bc. `spaced` holds the offsets that have space before
    them."""
    if isinstance(node, tree.Product):
        for position in node.implicit:
            exponent, left = node.factors[position - 1]
            right = node.factors[position][1]
            _check_neighbours(left, right, right.offset in spaced, after_slash=exponent < 0)
    if isinstance(node, tree.Power) and _is_label(node.exponent):
        raise FormulaError(
            "^{(1)} may be a label or a power. Use an index, or drop the brackets.", node.offset
        )
    if latex:
        for part in _bound_tightly(node):
            if isinstance(part, tree.Sum) and part.bracket == "{" and len(part.terms) > 1:
                raise FormulaError("LaTeX does not print these braces. Use ( and ).", part.offset)


def _check_neighbours(left: Node, right: Node, spaced: bool, after_slash: bool) -> None:
    base = right.base if isinstance(right, tree.Power) else right
    if isinstance(base, tree.Dots):
        return
    if isinstance(base, tree.Number) and (isinstance(left, tree.Number) or not spaced):
        raise FormulaError("An operator is missing before this number. Add * or ^.", right.offset)
    if isinstance(left, tree.Number) and left.unit and not spaced and isinstance(_lone(base), tree.Number):
        raise FormulaError(
            "Digits in brackets may repeat or multiply. Write a fraction, or add *.", right.offset
        )
    if tree.is_fraction(right) and all(
        isinstance(part, tree.Number) for part in (left, *tree.children(right))
    ):
        raise FormulaError("A number before a fraction may be a sum or a product. Add + or *.", right.offset)
    # Nobody means 1/(2 θ) by 1/2 θ, but a/b c is used in both senses.
    is_probability = isinstance(base, tree.Call | tree.Series) or (
        isinstance(base, tree.Name) and base.name.startswith(KAPPA)
    )
    if after_slash and not (spaced and (is_probability or isinstance(left, tree.Number))):
        raise FormulaError("a/bc may mean a/(bc) or (a/b)c. Add brackets.", right.offset)


def _lone(node: Node) -> Node | None:
    """What stands alone in a pair of brackets."""
    is_bracket = isinstance(node, tree.Sum) and node.bracket and [sign for sign, _ in node.terms] == [1]
    return tree.children(node)[0] if is_bracket else None


def _is_label(exponent: Node) -> bool:
    inside = _lone(exponent) if isinstance(exponent, tree.Sum) and exponent.bracket == "argument" else None
    return isinstance(inside, tree.Sum) and inside.bracket == "(" and isinstance(_lone(inside), tree.Number)


def _last_name(node: Node) -> tree.Name | None:
    """The name in which a factor ends, as the f of -f."""
    if isinstance(node, tree.Sum) and not node.bracket:
        return _last_name(node.terms[-1][1])
    return node if isinstance(node, tree.Name) else None


def names_before_brackets(node: Node) -> Iterator[tuple[tree.Name, Node]]:
    """Each name that has a bracket right behind it and is taken for a factor, with that bracket."""
    for product in (each for each in tree.walk(node) if isinstance(each, tree.Product)):
        for position in product.implicit:
            name, right = _last_name(product.factors[position - 1][1]), product.factors[position][1]
            base = right.base if isinstance(right, tree.Power) else right
            if name and isinstance(base, tree.Sum | tree.Row):
                yield name, base


def plain_symbols(node: Node) -> set[str]:
    """The names that stand somewhere without a bracket behind them, and so are no functions."""
    called = {name for name, _ in names_before_brackets(node)}
    return {each.name for each in tree.walk(node) if isinstance(each, tree.Name) and each not in called}


def refuse_functions(node: Node, symbols: Container[str]) -> None:
    """Refuses what may be a function in a rate, where any name may be a new symbol. There f(x) is a product
    only if f is among `symbols`."""
    for each in tree.walk(node):
        if isinstance(each, tree.Name) and each.name.lstrip("\\").rstrip("0123456789").lower() in ELEMENTARY:
            raise FormulaError(
                f"{shortened(each.name)} is a function, and a formula takes only sqrt(x) and exp(x). "
                "Write it so, with the brackets; or put a symbol or a SymPy expression in its place.",
                each.offset,
            )
        if isinstance(each, tree.Name) and each.name == "per":
            raise FormulaError("A unit would be read as symbols. Leave it out.", each.offset)
        for position in each.implicit if isinstance(each, tree.Product) else ():
            left, right = tree.children(each)[position - 1 : position + 1]
            if isinstance(left, tree.Name) and isinstance(right, tree.Number):
                raise FormulaError(
                    "A number after a name may be an index or a factor. Add _ or *.", right.offset
                )
    for name, bracket in names_before_brackets(node):
        if name.name not in symbols or isinstance(_lone(bracket), tree.Number | tree.Name):
            text = shortened(name.name)
            raise FormulaError(
                f"{text}(...) may be a function, an index or a product. Write {text}*(...) for a product, "
                f"{text}_1 for an index, or put a symbol in its place.",
                name.offset,
            )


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
