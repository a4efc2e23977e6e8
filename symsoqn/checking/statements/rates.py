"""Conditions on the rates: the equations that they make, and the model in which those hold."""

from collections.abc import Iterable
from functools import lru_cache, partial
from itertools import pairwise

import sympy

from symsoqn.algebra.quotient import free_symbols, symbol_order
from symsoqn.checking.statements.parts import conditions_of, names_in
from symsoqn.checking.statements.writing import formula_text
from symsoqn.errors import FormulaError, InputError, shortened
from symsoqn.model.interface import Model
from symsoqn.model.rates import is_new_symbol, sign_of
from symsoqn.model.symbols import by_plain_name
from symsoqn.notation import tree
from symsoqn.notation.names import family_of, stem_and_index
from symsoqn.notation.to_sympy import to_sympy
from symsoqn.notation.tree import Node

Pair = tuple[sympy.Expr, sympy.Expr]  # two expressions in the rates that are equal; the first is set
Substitution = dict[sympy.Symbol, sympy.Expr]  # a value for some symbols

_ORDERS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge, "!=": sympy.Ne, "=": sympy.Eq}


class Clash(InputError):
    """A hypothesis contradicts the rates that the model was given."""


def is_equation(node: Node) -> bool:
    """Whether a condition is an equation, or a chain of them."""
    return isinstance(node, tree.Relation) and set(node.signs) <= {"=", ":="}


def assignments(relation: tree.Relation, model: Model) -> list[tuple[str, Node]]:
    """The rates that a relation sets, if it has the shape of a = 3, a1 = a2 = 1 or a = (1, 2)."""
    known, families = model.vocabulary.meanings, model.vocabulary.rate_families
    settable = {*known, *families}
    *names, value = relation.sides
    if not is_equation(relation):
        return []
    if isinstance(value, tree.Name) and value.name in families and value.name not in known:
        value = tree.Name(value.offset, families[value.name][0])
    if isinstance(value, tree.Row) and len(names) == 1:
        listed = names[0].items if isinstance(names[0], tree.Row) else names
        targets = [each.name if isinstance(each, tree.Name) else "" for each in listed]
        targets = families.get(targets[0], targets) if len(targets) == 1 else targets
        is_setting = len(targets) == len(value.items) and settable.issuperset(targets)
        return list(zip(targets, value.items, strict=False)) if is_setting else []
    targets = [each.name for each in names if isinstance(each, tree.Name) and each.name in settable]
    if len(targets) < len(names):
        return []
    every = {stem: names for stem, names in families.items() if stem not in by_plain_name(model.symbols)}
    pairs = [(name, value) for target in targets for name in every.get(target, [target])]
    return [
        (name, value) for name, value in pairs if not (isinstance(value, tree.Name) and value.name == name)
    ]


def _is_usable(model: Model, name: str) -> bool:
    vocabulary = model.vocabulary
    return (
        name in (*vocabulary.meanings, *model.constants)
        or is_new_symbol(name)
        or family_of(name) in vocabulary.rate_families
    )


def _expression(node: Node, model: Model) -> sympy.Expr:
    """A formula in the rates. The stem of a family of rates stands for its first."""
    vocabulary = model.vocabulary

    def lookup(name: str) -> sympy.Expr:
        if name in vocabulary.rate_families and name not in by_plain_name(model.symbols):
            return sympy.Symbol(vocabulary.rate_families[name][0])
        if name not in vocabulary.meanings and name in model.constants:
            return sympy.Integer(model.constants[name])
        if _is_usable(model, name):
            return sympy.Symbol(name)
        raise FormulaError(f"{shortened(name)} is no rate, size or index. Check its spelling.", node.offset)

    return to_sympy(node, lookup)


@lru_cache(maxsize=10_000)
def equations(node: Node, model: Model) -> tuple[Pair, ...]:
    """The pairs that a condition makes equal. Dots make all rates of each family equal: a1 = ... = a_J."""
    if not isinstance(node, tree.Relation) or not is_equation(node):
        return ()
    families = model.vocabulary.rate_families
    if tree.Dots in map(type, node.sides) and family_of(getattr(node.sides[0], "name", "")) in families:
        groups = families.values()
        return tuple(
            (sympy.Symbol(name), sympy.Symbol(first)) for first, *others in groups for name in others
        )
    if pairs := assignments(node, model):
        return tuple((sympy.Symbol(name), _expression(value, model)) for name, value in pairs)
    links = pairwise(_expression(side, model) for side in node.sides)
    # A member of the ladder may lack a location whose rate is set.
    return tuple(
        pair
        for pair in links
        if stem_and_index(str(pair[0]))[0] not in families or str(pair[0]) in model.vocabulary.meanings
    )


def inequalities(node: Node, model: Model) -> list[sympy.Basic]:
    """What a condition that is no equation says, in the model's own symbols."""
    if is_equation(node):
        return []
    if (conditions := conditions_of(node)) is None or any(
        values or not set(relation.signs) <= _ORDERS.keys() for relation, values in conditions
    ):
        raise FormulaError("This condition on the rates is not understood.", node.offset)
    names = _meanings(model)
    return [
        _ORDERS[sign](sympy.cancel((_expression(left, model) - _expression(right, model)).xreplace(names)), 0)
        for relation, _ in conditions
        for sign, (left, right) in zip(relation.signs, pairwise(relation.sides), strict=True)
    ]


def _meanings(model: Model) -> Substitution:
    return {sympy.Symbol(name): rate for name, rate in model.vocabulary.meanings.items()}


def holds_in(node: Node, model: Model, numbers: Substitution) -> bool:
    """Whether a condition is true of a model's rates, once its symbols have these numbers."""
    names = _meanings(model)
    if not all(map(partial(_is_usable, model), names_in(node))):
        return True  # it has put a number in the place of a symbol, which the model no longer knows
    gaps = ((left - right).xreplace(names).xreplace(numbers) for left, right in equations(node, model))
    # A symbol that only the conditions have takes whatever value fits.
    return all(sympy.cancel(gap) == 0 or gap.free_symbols - {*model.symbols} for gap in gaps) and all(
        each.xreplace(numbers) is sympy.true for each in inequalities(node, model)
    )


def _values(nodes: Iterable[Node], model: Model) -> Substitution | None:
    """The values of the model's symbols at which all conditions can hold, or None if there are none."""
    names, nodes = _meanings(model), list(nodes)
    pairs = [(a.xreplace(names), b.xreplace(names)) for node in nodes for a, b in equations(node, model)]
    if (values := _solved((*pairs,), model.symbols)) is None:
        return None
    orders = (each.xreplace(values) for node in nodes for each in inequalities(node, model))
    return None if sympy.false in orders else values


@lru_cache(maxsize=1_000)
def refined(base: Model, nodes: tuple[Node, ...]) -> Model:
    """The model in which the conditions hold. Raises `Clash` if its own rates rule that out."""
    if (values := _values(nodes, base)) is None:
        names = _meanings(base)
        own = (
            left.xreplace(names)
            for node in nodes
            if _values([node], base) is None
            for left, _ in equations(node, base)
        )
        raise Clash(f"the {base.description.nouns.model} has {shortened(next(own, 'other rates'))} there")
    return base.replaced(values) if values else base


@lru_cache(maxsize=1_000)
def kept_conditions(nodes: tuple[Node, ...], model: Model) -> tuple[Node, ...]:
    """The conditions without those that a later one overrides, by setting the same rate or by a clash."""
    kept: list[Node] = []
    for node in nodes:
        if _values([node], model) is not None:  # else it clashes with the model, which deciding reports
            targets = _targets(node, model)
            others = [each for each in kept if not targets or _targets(each, model) != targets]
            unrelated = [each for each in kept if _symbols(node, model).isdisjoint(_symbols(each, model))]
            is_new = _values([*kept, node], model) != _values(kept, model)
            choices = (others if is_new else kept, [*filter(is_equation, others)], unrelated)
            kept = next((each for each in choices if _values([*each, node], model) is not None), [])
        kept += [node] * (formula_text(node) not in map(formula_text, kept))
    return tuple(kept)


def _targets(node: Node, model: Model) -> set[sympy.Expr]:
    return {left for left, _ in equations(node, model) if left.is_Symbol}


def _symbols(node: Node, model: Model) -> set[sympy.Symbol]:
    names = _meanings(model)
    gaps = [(left - right).xreplace(names) for left, right in equations(node, model)]
    return {symbol for each in (*gaps, *inequalities(node, model)) for symbol in each.free_symbols}


@lru_cache(maxsize=10_000)
def _solved(pairs: tuple[Pair, ...], own: tuple[sympy.Symbol, ...]) -> Substitution | None:
    """None if they contradict each other."""
    values: Substitution = {}
    for left, right in pairs:
        gap = sympy.numer(sympy.together((left - right).xreplace(values)))
        if sympy.expand(gap) == 0:
            continue
        # The rate on the left is set. Failing that the last one is, so that the first stays.
        candidates = sorted(
            free_symbols(gap), key=lambda each: (each == left, each in own, symbol_order(each)), reverse=True
        )
        linear = (
            each for each in candidates if not free_symbols(gap.diff(each)) & {each} and gap.diff(each) != 0
        )
        solutions = ((each, sympy.cancel(-gap.xreplace({each: 0}) / gap.diff(each))) for each in linear)
        found = next(
            (each for each in solutions if each[0] == left or sign_of(each[1], "A rate") not in (0, -1)), None
        )
        if found is None:
            if candidates and sign_of(gap, "A rate") is None:
                raise InputError("It cannot be solved for one rate.")
            return None
        values = {name: value.xreplace(dict([found])) for name, value in values.items()} | dict([found])
    return values
