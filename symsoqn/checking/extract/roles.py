"""Tells the formulas that state a condition from those that claim or define something."""

import re
from collections.abc import Callable
from dataclasses import replace

import sympy

from symsoqn.checking.extract.document import Document, Formula, Role
from symsoqn.checking.extract.formulas import facts_in, implied_facts, is_stated_rate
from symsoqn.checking.extract.names import defined_name
from symsoqn.checking.extract.prose.leads import Lead, lead_of
from symsoqn.checking.read.document import DIRECTIVE
from symsoqn.checking.read.rows import EQUALS
from symsoqn.checking.read.vocabulary import is_index
from symsoqn.checking.statements.hypotheses import Topic, condition_at
from symsoqn.checking.statements.parts import (
    STATE_SETS,
    WHOLE_NUMBERS,
    conditions_of,
    inlined,
    names_in,
    subscript_of,
)
from symsoqn.checking.statements.rates import assignments, equations, inequalities, is_equation
from symsoqn.errors import FormulaError
from symsoqn.notation import tree
from symsoqn.notation.names import family_of
from symsoqn.notation.reading.ambiguity import plain_symbols, refuse_functions
from symsoqn.notation.symbol_names import printed
from symsoqn.notation.tree import Node

MAX_TOKENS = 200  # of a formula that sets a rate

_Conditions = list[tuple[Topic, Node]]
_ASSUMING = (Lead.COMMENT, Lead.HEADING, Lead.THROUGHOUT, Lead.LET, Lead.CONDITION, Lead.EXCEPT, Lead.DENIED)


def assign_roles(document: Document) -> Document:
    """Gives each formula its role, and each that states a condition what it says."""
    abbreviations = _abbreviations(document)
    comments = [range(*match.span()) for match in DIRECTIVE.finditer(document.source.text)]

    def with_role(formula: Formula) -> Formula:
        written = formula.written
        if is_stated_rate(written) and document.family.takes_stated_rates:
            return replace(formula, role=Role.SETTING)

        def value_of(name: str) -> Node | None:
            found = [each for each in abbreviations.get(name, ()) if each[0] != formula.offset]
            return next(
                (value for offset, value in reversed(found) if offset < formula.offset),
                found[0][1] if found else None,
            )

        def lead() -> Lead:
            is_comment = any(formula.offset in each for each in comments)
            return (
                Lead.COMMENT
                if is_comment
                else Lead.BARE
                if written.label
                else lead_of(document.prose, formula.span)
            )

        is_equal = bool({*written.signs} & {*EQUALS}) and len(written.tokens) > 1
        name = defined_name(written, document.names.taken)
        if not (conditions := _conditions(document, formula, value_of, lead)):
            is_value = name and formula.tree and names_in(formula.tree) == {name} and value_of(name)
            assumed = _conditions(document, formula, value_of, lambda: Lead.LET) if is_value else []
            may_set = tuple(node for topic, node in assumed if topic is not Topic.RANGE)
            return replace(formula, role=Role.EQUATION if is_equal else Role.OTHER, may_set=may_set)
        # d = b1 − b2 > 0 both defines and assumes.
        defines = any(offset == formula.offset for offset, _ in abbreviations.get(name or "", ()))
        if (
            defines
            and name not in document.model.vocabulary.rate_families
            and isinstance(node := formula.tree, tree.Relation)
        ):
            first = tree.Relation(node.offset, node.sides[:2], node.signs[:1])
            return replace(formula, tree=first, role=Role.EQUATION, conditions=(*conditions,))
        return replace(formula, role=Role.ASSUMPTION, conditions=(*conditions,))

    return replace(document, formulas=tuple(map(with_role, document.formulas)))


def _abbreviations(document: Document) -> dict[str, list[tuple[int, Node]]]:
    """For each name, the places and formulas that define it in other names, as ρ = λ/ν does."""
    found: dict[str, list[tuple[int, Node]]] = {}
    for each in document.formulas:
        name = defined_name(each.written, document.names.taken)
        if name and isinstance(each.tree, tree.Relation) and len(each.written.tokens) <= MAX_TOKENS:
            value = each.tree.sides[-2 if each.tree.signs[-1] == "=:" else 1]
            if names_in(value) and name not in names_in(value):
                found.setdefault(name, []).append((each.offset, value))
    return found


def _conditions(
    document: Document, formula: Formula, value_of: Callable[[str], Node | None], lead: Callable[[], Lead]
) -> _Conditions:
    family, written = document.family, formula.written
    if facts := facts_in(family, written):
        return _facts(document, facts, formula.offset)
    if formula.tree is None or len(written.tokens) > MAX_TOKENS or formula.left_out:
        return []
    node, name = formula.tree, defined_name(written, document.names.taken)
    is_definition = (
        name is not None
        and isinstance(node, tree.Relation)
        and name not in document.model.vocabulary.rate_families
        and bool(names_in(node.sides[1]))
    )
    if is_definition and isinstance(node, tree.Relation):
        if not node.signs[1:]:
            return []
        node = tree.Relation(node.offset, node.sides[1:], node.signs[1:])
    node = inlined(node, value_of)
    node.offset = formula.offset
    calls = {each.name for each in tree.walk(node) if isinstance(each, tree.Call)}
    if not conditions_of(node) or not calls <= {"min", "max", "sqrt", "exp"}:
        return []
    others = {each for each in names_in(node) if not family.is_size(each) or each in document.names.rates}
    if names_in(node) and others <= {*WHOLE_NUMBERS}:
        # d = b1 − b2 = 1 may be worked out, and not assumed.
        is_result = (is_definition or name) and is_equation(node) and lead() not in _ASSUMING
        return [] if is_result else [(Topic.SIZES, node)]
    if _is_range(document, node, others):
        return [(Topic.RANGE, node)]
    try:
        rates = [
            (Topic.RATES, each)
            for each in _rate_conditions(document, node, lead, name if is_definition else None)
        ]
    except (FormulaError, RecursionError):
        return []
    return [*_facts(document, implied_facts(family, written), formula.offset), *rates] if rates else []


def _facts(document: Document, facts: dict[str, str], offset: int) -> _Conditions:
    topic = Topic.SIZES if any(map(document.family.is_size, facts)) else Topic.OPTION
    return [(topic, condition_at(text, offset)) for text in document.family.written_facts(facts)]


def _is_range(document: Document, node: Node, others: set[str]) -> bool:
    """Whether a condition says something about an index, and about nothing but indices and sizes."""
    model, names = document.model, document.names
    letters = others - {*STATE_SETS, *WHOLE_NUMBERS, *model.vocabulary.conventions.sets}
    is_spelled_out = not is_equation(node)
    # The variables of a user's model name the entries of its states too.
    entries = {each.name for each in model.coordinates}
    stems = {*model.vocabulary.rate_families, *map(family_of, model.variables(model.anchor)), "mu", "d"}
    return bool(letters) and all(
        name not in names.rates
        and (name in entries or name not in names.defined or is_spelled_out)
        and (name in entries or not subscript_of(name) or family_of(name) not in stems)
        and (name in entries or is_index(name) or (is_spelled_out and re.fullmatch("[a-z][0-9]?", name)))
        for name in letters
    )


def _rate_conditions(
    document: Document, node: Node, lead: Callable[[], Lead], defined: str | None
) -> list[Node]:
    """`nu = 3` sets a rate wherever it stands. `lambda/nu = 1/2` does so only after let, for or the like."""
    model, names = document.model, document.names
    families = model.vocabulary.rate_families
    if (
        isinstance(node, tree.Relation)
        and len(node.sides) > 2
        and node.signs[-1] in (">", ">=")
        and "=" in node.signs
    ):
        node = tree.Relation(node.offset, node.sides[:-1], node.signs[:-1])  # λ1 = λ2 > 0
    first = getattr(tree.children(node)[0], "name", "")
    if isinstance(node, tree.Relation) and family_of(first) in families and subscript_of(first).isalpha():
        node = tree.with_children(
            node, [tree.Name(node.offset, family_of(first)), *node.sides[1:]]
        )  # λ_j = λ
    if names_in(node).isdisjoint([*names.rates, *families]) and not any(
        family_of(each) in families for each in names_in(node)
    ):
        return []
    is_common = any(each in families and each not in names.rates for each in names_in(node))
    equal = [
        condition_at(text, node.offset)
        for name, text in document.family.special_cases.items()
        if name == "equal rates"
    ]
    if not is_equation(node):
        is_trivial = all(
            each is sympy.true or (each.lhs.is_Symbol and each.rhs == 0)
            for each in inequalities(node, model)
            if each is not sympy.false
        )
        is_known = all(
            each in names.rates or each in families or document.family.is_size(each)
            for each in names_in(node)
        )
        return (
            [node]
            if is_known
            and "≈" not in getattr(node, "signs", ())
            and (is_trivial or lead() in (*_ASSUMING, Lead.BARE))
            else []
        )
    assert isinstance(node, tree.Relation)
    if tree.Dots in map(type, node.sides):
        return equal
    assigned = [] if defined else assignments(node, model)
    for _, value in assigned:
        refuse_functions(value, {*names.rates, *names.defined, *plain_symbols(value)})
    pairs = [pair for pair in equations(node, model) if sympy.cancel(pair[0] - pair[1]) != 0]
    is_assignment = assigned and not any(right.has(left) for left, right in pairs)
    if not is_assignment and (
        lead() not in _ASSUMING
        or not all(each in names.known or each in model.constants for each in names_in(node))
    ):
        return []
    is_listed = isinstance(node.sides[-1], tree.Row)
    found = [condition_at(f"{printed(left)} = {printed(right)}", node.offset) for left, right in pairs]
    return [
        *found,
        *(equal if is_common and not is_listed and (pairs or assigned or len(names_in(node)) == 1) else ()),
    ]
