"""Makes explicit what a claim leaves to convention: the number of locations, equal rates, a size of 0."""

from collections.abc import Iterator
from dataclasses import replace

from symsoqn.checking.extract.document import Document, Formula
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.statements.hypotheses import SortedHypotheses, condition_at, consistent, widths_of
from symsoqn.checking.statements.parts import (
    ALL_STATES,
    conditions_of,
    index_kind,
    letters_in,
    names_in,
    probabilities_in,
    replaced,
)
from symsoqn.checking.statements.rates import holds_in, refined
from symsoqn.checking.statements.statement import Doubt, Grade, Statement
from symsoqn.checking.statements.writing import formula_text
from symsoqn.errors import InputError
from symsoqn.notation import tree
from symsoqn.notation.names import family_of
from symsoqn.notation.tree import Node


def _sorted(document: Document, statement: Statement) -> SortedHypotheses:
    return SortedHypotheses.of(statement.hypotheses, statement.indices, document.family)


def is_on_ladder(document: Document, statement: Statement) -> bool:
    """Whether a statement leaves some size of the family open."""
    return document.family.is_open and not _sorted(document, statement).member(document.family)


def _with(statement: Statement, *, sure: tuple[Node, ...] = (), doubts: tuple[Doubt, ...] = ()) -> Statement:
    return replace(statement, hypotheses=(*statement.hypotheses, *sure), doubts=(*statement.doubts, *doubts))


def with_all_states(document: Document, formula: Formula, statement: Statement) -> Statement:
    """Turns the words "for all states" into a range."""
    outline = document.prose.outline
    if not statement.indices or not phrase("meaning.all_states").search(
        outline.words, *outline.sentence(formula.offset)
    ):
        return statement
    width = len(document.model.coordinates)
    for call in (each for each in tree.walk(statement.relation) if isinstance(each, tree.Call)):
        names = [
            each.name
            for each in call.arguments
            if isinstance(each, tree.Name) and each.name in statement.indices
        ]
        is_vector = (
            len(names) == 1 and index_kind(statement.relation, names[0], has_vectors=width > 1) == "vector"
        )
        if len({*names}) == len(call.arguments) and (len(names) == width or is_vector):
            state = f"({', '.join(names)})" if names[1:] else names[0]
            return _with(statement, sure=(condition_at(f"{state} ∈ {ALL_STATES}", formula.offset),))
    return statement


def with_distinct_locations(document: Document, formula: Formula, statement: Statement) -> Statement:
    """Two letters for locations may be meant to differ. They do if the text calls one "the other"."""
    letters = [
        each
        for each in statement.indices
        if index_kind(statement.relation, each, has_vectors=True) == "location"
    ]
    if len(letters) != 2 or any({*letters} <= names_in(each) for each in statement.hypotheses):
        return statement
    condition = condition_at(" != ".join(letters), formula.offset)
    if phrase("meaning.other_location").search(document.prose.outline.words):
        return _with(statement, sure=(condition,))
    return _with(statement, doubts=(Doubt(Grade.MAYBE, formula.offset, (condition,)),))


def with_common_rate(
    document: Document, formula: Formula, statement: Statement, names: set[str]
) -> Statement:
    """A rate without its location, such as a bare λ, says that all locations have it. Or it is their total.

    `names` are those of the claim and of the definitions that it uses."""
    families, family = document.model.vocabulary.rate_families, document.family
    stems = [each for each in families if each in names and each not in document.names.rates]
    if not stems or "equal rates" not in family.special_cases:
        return statement
    equal = condition_at(family.special_cases["equal rates"], formula.offset)
    if any(formula_text(each) == formula_text(equal) for each in statement.hypotheses):
        return statement
    kept = consistent([*statement.hypotheses, equal], statement.indices, family, document.model)
    is_mixed = len(kept) <= len(statement.hypotheses) or not names.isdisjoint(families[stems[0]])

    def total(node: Node) -> Node | None:
        if isinstance(node, tree.Name) and node.name in stems:
            return tree.Sum(
                node.offset, [(1, tree.Name(node.offset, name)) for name in families[node.name]], "("
            )
        return None

    reading = replaced(statement.relation, total)
    assert isinstance(reading, tree.Relation)
    remedy = f"Define it, as in {stems[0]} = {' + '.join(families[stems[0]])}."
    doubt = Doubt(Grade.MAYBE, formula.offset, reading=reading, remedy=remedy)
    if is_mixed and not _has_equal_rates(document, statement, equal):
        doubt = Doubt(Grade.LIKELY, formula.offset, words=f"{stems[0]} without a location", remedy=remedy)
    return replace(statement, hypotheses=(*kept,), doubts=(*statement.doubts, doubt))


def _has_equal_rates(document: Document, statement: Statement, equal: Node) -> bool:
    model = document.model
    try:
        return holds_in(equal, refined(model, _sorted(document, statement).rates), {})
    except InputError:
        return False


def with_width(document: Document, formula: Formula, statement: Statement) -> Statement:
    """States the number of locations where it is not the one that the formula alone suggests."""
    family, name = document.family, document.family.width_name
    hypotheses = _sorted(document, statement)
    if not name or name in hypotheses.facts or family.given_sizes:
        return statement
    widths = widths_of(statement, family, document.width)
    longest = max((len(each.arguments) for each in probabilities_in(statement.relation)), default=0)
    if hypotheses.member(family):
        is_common = not hypotheses.facts.keys() - {"b"}
        widths = [document.width] if is_common else widths_of(statement, family)
        if is_common and longest != document.width != 2:
            # Nothing binds the number of locations that the text gives elsewhere.
            other = condition_at(f"{name} = {document.width}", formula.offset)
            widths = widths_of(statement, family)[:1]
            statement = _with(statement, doubts=(Doubt(Grade.LIKELY, formula.offset, (other,)),))
    if widths == [longest - 1] and not hypotheses.member(family):
        # A state's last entry is taken for the open orders, but may be the stock of one more location.
        # With the orders, all states of a network have the same total.
        wider = condition_at(f"{name} = {longest}", formula.offset)
        states = [each.arguments for each in probabilities_in(statement.relation)]
        numbers = ([each.value for each in state if isinstance(each, tree.Number)] for state in states)
        totals = {sum(each) for each in numbers if len(each) == longest}
        if len(totals) > 1:
            return _with(statement, sure=(wider,))
        statement = _with(statement, doubts=(Doubt(Grade.LIKELY, formula.offset, (wider,)),) * len(totals))
    if len(widths) == 1 and widths != widths_of(statement, family):
        return _with(statement, sure=(condition_at(f"{name} = {widths[0]}", formula.offset),))
    is_said = name in letters_in(statement.relation) or any(
        getattr(each, "signs", ()) == ["∈"] for each in hypotheses.sizes
    )
    if widths[1:] and not is_said and not hypotheses.member(family):
        usual = condition_at(f"{name} = {document.width}", formula.offset)
        return _with(statement, doubts=(Doubt(Grade.MAYBE, formula.offset, (usual,)),))
    return statement


def with_least_sizes(document: Document, formula: Formula, statement: Statement) -> Statement:
    """A size of 0 is tried, but an author who does not mention it may have ruled it out in silence.

    Where 0 leaves one state, or drops a rate, it is tried only if words nearby may be about it."""
    family = document.family
    if family.least_size or not is_on_ladder(document, statement):
        return statement
    mentioned = {
        name for each in _sorted(document, statement).sizes for name in _compared_with_a_number(each)
    }
    conditions = [
        condition_at(f"{name} >= 1", formula.offset) for name in family.sizes if name not in mentioned
    ]
    doubts = [Doubt(Grade.MAYBE, formula.offset, (*conditions,))] if conditions else []
    outline = document.prose.outline
    start, end = outline.sentence(formula.offset)
    earlier = max(outline.sentence(max(start - 1, 0))[0], outline.paragraph(formula.offset)[0])
    allowed = phrase("doubting.allowing_zero").search(outline.words, min(start, earlier), end)
    if match := allowed or phrase("doubting.absent").search(outline.words, start, end):
        doubts += (
            Doubt(
                Grade.LIKELY if allowed else Grade.MAYBE,
                match.start(),
                (condition_at(f"{name} = 0", match.start()),),
            )
            for name in family.sizes
        )
    return _with(statement, doubts=(*doubts,))


def _compared_with_a_number(node: Node) -> Iterator[str]:
    for relation, _ in conditions_of(node) or ():
        for pair in zip(relation.sides, relation.sides[1:], strict=False):
            if any(isinstance(each, tree.Number) and each.value <= 0 for each in pair) or relation.signs == [
                "∈"
            ]:
                yield from names_in(pair[0]) | names_in(pair[1])


def with_dots_written_out(document: Document, formula: Formula, statement: Statement) -> Statement:
    """With two locations, a1 = ... = a_J is written as a1 = a2."""
    family = document.family
    nodes = [*statement.hypotheses, *(node for each in statement.doubts for node in each.conditions)]
    if not family.width_name or not any(tree.Dots in map(type, tree.children(each)) for each in nodes):
        return statement
    hypotheses = _sorted(document, statement)
    sizes = hypotheses.member(family)
    widths = (
        [len(sizes)]
        if sizes
        else [int(hypotheses.facts[family.width_name])]
        if family.width_name in hypotheses.facts
        else widths_of(statement, family)
    )
    if widths != [2] or len(document.model.vocabulary.rate_families) > 1:
        return statement

    def short(node: Node) -> Node:
        if formula_text(node) not in family.special_cases.values():
            return node
        stem = family_of(min(names_in(node)))
        return condition_at(f"{stem}1 = {stem}2", node.offset)

    doubts = (replace(each, conditions=(*map(short, each.conditions),)) for each in statement.doubts)
    return replace(statement, hypotheses=(*map(short, statement.hypotheses),), doubts=(*doubts,))
