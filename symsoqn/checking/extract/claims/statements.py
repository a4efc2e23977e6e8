"""Makes the statement of each equation."""

from dataclasses import replace

from symsoqn.checking.extract.claims import conventions
from symsoqn.checking.extract.claims.definitions import Binding, Bindings, with_plain_signs
from symsoqn.checking.extract.claims.hypotheses import HypothesisChooser
from symsoqn.checking.extract.claims.indices import IndexFinder
from symsoqn.checking.extract.claims.orders import stated_order
from symsoqn.checking.extract.claims.ranges import RangeChooser
from symsoqn.checking.extract.claims.readings import Readings
from symsoqn.checking.extract.claims.values import Subject, ValueChooser
from symsoqn.checking.extract.context.hedges import Hedges
from symsoqn.checking.extract.context.in_force import InForce
from symsoqn.checking.extract.document import Document, Formula, Role
from symsoqn.checking.extract.formulas import is_any_function
from symsoqn.checking.statements.hypotheses import SortedHypotheses, Topic
from symsoqn.checking.statements.listing import Remark
from symsoqn.checking.statements.parts import (
    MOMENTS,
    bounded_by,
    index_kind,
    is_array,
    letters_in,
    names_in,
    outside_calls,
    state_nodes,
)
from symsoqn.checking.statements.statement import ANY_FUNCTION, EQUALS, ORDERS, Doubt, Grade, Statement
from symsoqn.checking.statements.writing import doubt_text, formula_text
from symsoqn.errors import FormulaError
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation import tree
from symsoqn.notation.names import THETA, THETA_TILDE, family_of
from symsoqn.notation.tree import Node
from symsoqn.progress import track

_OF_THE_CHAIN = frozenset([THETA, THETA_TILDE, *MOMENTS, "q", "p"])
_USUAL_ABBREVIATIONS = frozenset("rho kappa C c Z G D Lambda".split())


def make_statements(document: Document) -> Document:
    """Gives each equation its statement, or its fault. Each range that none of them has is listed."""
    maker = _Maker(document)
    formulas = tuple(map(maker.with_statement, track(document.formulas, "Reading claims")))
    unused = (
        Remark(
            each.span[0], "skipped", *(("the range of no claim", each.text) if "=" in each.text else ("",))
        )
        for each in document.assumptions
        if each.topic is Topic.RANGE and each not in maker.ranges.used
    )
    return replace(document, formulas=formulas, remarks=(*document.remarks, *unused))


class _Maker:
    def __init__(self, document: Document) -> None:
        self._document = document
        in_force, self._finder = InForce(document), IndexFinder(document)
        self._bindings, self._hedges, self._readings = (
            Bindings(document, in_force),
            Hedges(document),
            Readings(document),
        )
        self._in_force, self.ranges = in_force, RangeChooser(document, in_force, self._finder)
        self._values, self._hypotheses = (
            ValueChooser(document, in_force),
            HypothesisChooser(document, in_force),
        )
        equations = [each.tree for each in document.formulas if each.role is Role.EQUATION and each.tree]
        self._has_general_claims = any(
            self._names_a_size(each) or self._finder.free(each, ()) for each in equations[:500]
        )
        # The names that some claim about a probability rests on.
        self._tested = {
            name
            for each in equations
            if any(
                isinstance(side, tree.Call) and side.name in _OF_THE_CHAIN
                for side in map(tree.bare, tree.children(each))
            )
            for side in tree.children(each)
            if not isinstance(side, tree.Name)
            for name in names_in(side)
        }

    def _names_a_size(self, node: Node) -> bool:
        return any(map(self._document.family.is_size, names_in(node)))

    def with_statement(self, formula: Formula) -> Formula:
        if is_any_function(self._document, formula):
            sides: list[Node] = [
                tree.Name(formula.offset, name) for name in (formula.written.tokens[0].value, ANY_FUNCTION)
            ]
            return replace(
                formula, statement=Statement(tree.Relation(formula.offset, sides, ["="]), is_definition=True)
            )
        if formula.role is not Role.EQUATION or formula.fault or formula.tree is None:
            return formula
        try:
            return replace(formula, statement=self._statement(formula))
        except FormulaError as error:
            return replace(formula, fault=error)

    def _statement(self, formula: Formula) -> Statement:
        document, binding = self._document, self._bindings.by_formula.get(formula)
        if not isinstance(formula.tree, tree.Relation):
            assert formula.tree
            raise FormulaError(
                "A comma or a bracket cuts the equation. A decimal takes a point.", formula.tree.offset
            )
        written = binding.relation if binding and binding.relation else with_plain_signs(formula.tree)
        written, left_out = _without_other_signs(written)
        used = self._bindings.used_by(formula, tree.Row(formula.offset, written.sides[bool(binding) :]))
        for each in (each for each in used if each.relation is None):
            offset = next(
                (node.offset for node in tree.walk(written) if getattr(node, "name", "") == each.name),
                formula.offset,
            )
            raise FormulaError(
                f"{each.name} has no value, as {document.source.place(each.formula.offset)} cannot be read.",
                offset,
            )
        relation = self._bindings.resolved(written, formula)
        assert isinstance(relation, tree.Relation)
        if binding:
            relation = replace(
                relation, sides=[tree.Name(relation.sides[0].offset, binding.own_name), *relation.sides[1:]]
            )
        if binding and binding.restates:
            earlier = tree.Name(formula.offset, binding.restates.own_name)
            relation = replace(relation, sides=[*relation.sides, earlier], signs=[*relation.signs, "="])
        values = {each.name: each.relation.sides[1] for each in used if each.relation}
        statement = Statement(
            relation,
            indices=self._inherited_indices(relation, [*values.values()]),
            is_definition=bool(binding) or formula in self._bindings.members,
            left_out=(*formula.left_out, *left_out),
        )
        has_sizes = any(map(self._names_a_size, (relation, *values.values())))
        forces, withdrawn = self._in_force.at(formula)
        statement = self.ranges.with_ranges(statement, formula, forces)
        subject = Subject(
            self._has_values(written, values, has_sizes=has_sizes),
            has_sizes or any(map(self._names_a_size, statement.hypotheses)),
            bool(statement.indices),
        )
        forces = self._values.weighed(forces, formula, subject, withdrawn)
        statement = self._hypotheses.with_hypotheses(statement, formula, forces)
        names = {name for node in (written, *values.values()) for name in names_in(node)} - values.keys()
        statement = conventions.with_common_rate(
            document, formula, statement, names - ({binding.name} if binding else set())
        )
        if binding and not relation.signs[1:]:
            return replace(conventions.with_width(document, formula, statement), doubts=())
        for step in (
            conventions.with_all_states,
            conventions.with_distinct_locations,
            conventions.with_width,
            conventions.with_least_sizes,
            conventions.with_dots_written_out,
        ):
            statement = step(document, formula, statement)
        settled = max(
            (each.offset for each in statement.hypotheses if each.offset < formula.offset), default=0
        )
        doubts = [
            *self._hedges.guessed_sizes(formula, statement),  # first, so that all others are tried before
            *statement.doubts,
            *self._hedges.guessed_values(formula, settled),
            *self._unnamed_sizes(formula, statement, subject),
            *self._readings.doubts(formula, statement),
            *self._bindings.doubts(formula, used),
            *self._hedges.doubts(
                formula,
                settled,
                self._unranged(statement),
                [(each.name, each.formula.offset) for each in used],
                has_values=subject.has_values,
            ),
        ]
        unchecked = self._unchecked_names(written, binding, used)
        return replace(
            statement,
            order=self._order(statement),
            doubts=(*{(each.grade, doubt_text(each)): each for each in doubts}.values(),),
            left_out=(*statement.left_out, *unchecked),
        )

    def _inherited_indices(self, relation: tree.Relation, values: list[Node]) -> tuple[str, ...]:
        """The indices that a claim has through its abbreviations, unless it sums over them."""
        names = (name for value in values for name in self._finder.free(value, (), is_definition=True))
        summed = (
            {
                name
                for each in tree.walk(relation)
                if isinstance(each, tree.Series)
                for name in names_in(each.below)
            }
            if values
            else set()
        )
        return tuple(dict.fromkeys(name for name in names if name not in summed))

    def _has_values(self, relation: tree.Relation, values: dict[str, Node], *, has_sizes: bool) -> bool:
        """Whether a claim has numbers that only given rates can explain."""
        stems = {*map(family_of, self._document.names.rates)}
        sides = [[*outside_calls(side, values.get)] for side in relation.sides]
        for side in sides:
            numbers = [each for each in side if isinstance(each, tree.Number)]
            is_value = not any(isinstance(each, tree.Name | tree.Call) for each in side)
            if any(each.unit for each in numbers) or (
                is_value and any(each.value not in (0, 1) for each in numbers)
            ):
                return True
        nodes = [each for side in sides for each in side]
        has_rate = any(isinstance(each, tree.Name) and family_of(each.name) in stems for each in nodes)
        is_of_rates = (
            has_rate
            and not any(isinstance(each, tree.Call) for each in nodes)
            and any(not names_in(side) for side in relation.sides)
        )
        return is_of_rates or (
            not has_rate
            and not has_sizes
            and any(isinstance(each, tree.Number) and each.value not in (0, 1) for each in nodes)
        )

    def _unranged(self, statement: Statement) -> list[str]:
        """The indices of a claim, other than locations, that have no range on both sides."""
        ranges = SortedHypotheses.of(statement.hypotheses, statement.indices, self._document.family).ranges
        bounded = bounded_by(ranges)
        kinds = {name: index_kind(statement.relation, name, has_vectors=True) for name in statement.indices}
        return [name for name, kind in kinds.items() if name not in bounded and kind != "location"]

    def _unnamed_sizes(self, formula: Formula, statement: Statement, subject: Subject) -> list[Doubt]:
        """A claim that names no size may be about one member that the author has in mind."""
        document, outline = self._document, self._document.prose.outline
        hypotheses = SortedHypotheses.of(statement.hypotheses, statement.indices, document.family)
        if not conventions.is_on_ladder(document, statement):
            return []
        start = outline.sentence(formula.offset)[0]
        is_said = any(
            not each.conditions and each.topic is Topic.SIZES and start <= each.span[0] < formula.offset
            for each in document.assumptions
        )
        has_condition = any(
            name != document.family.width_name or getattr(each, "signs", ()) == ["∈"]
            for each in hypotheses.sizes
            for name in names_in(each)
        )
        if (
            subject.has_sizes
            or is_said
            or has_condition
            or (statement.indices and not subject.has_values)
            or statement.defines_terms
        ):
            return []
        doubts = [Doubt(Grade.MAYBE, formula.offset, case="one size")]
        is_small = all(
            each.value in (0, 1, 2) for each in tree.walk(statement.relation) if isinstance(each, tree.Number)
        )
        if not (is_small and self._has_general_claims):
            family = document.family
            remedy = f"Add a line such as {family.described(None)}, or give them {family.words.how_to_give}."
            doubts.append(
                Doubt(
                    Grade.MAYBE,
                    formula.offset,
                    words=f"the {family.words.sizes} are not given",
                    remedy=remedy,
                )
            )
        return doubts

    def _unchecked_names(
        self, relation: tree.Relation, own: Binding | None, used: list[Binding]
    ) -> list[str]:
        """The names that a claim rests on, and whose meaning lies in the words alone.

        In "the mean stock is L = a = b", nothing checks that a is the mean stock."""

        def is_quantity(binding: Binding) -> bool:
            return (
                not binding.is_explicit
                and binding.name not in self._tested
                and family_of(binding.name) not in _USUAL_ABBREVIATIONS
            )

        if self._document.is_json:
            return []
        if (
            own
            and not own.restates
            and is_quantity(own)
            and not isinstance(tree.bare(relation.sides[1]), tree.Call | tree.Series)
        ):
            return [f"{own.name} = {formula_text(relation.sides[1])[:60]}"]
        nodes = [relation, *(each.relation for each in used if each.relation)]
        if any(not letters_in(node).isdisjoint(_OF_THE_CHAIN) for node in nodes):
            return []
        return [f"the meaning of {each.name}" for each in used if is_quantity(each)][:1]

    def _order(self, statement: Statement) -> tuple[Node, ...]:
        document, offset = self._document, statement.relation.offset
        if (
            unbounded(document.model)
            or not is_array(*statement.relation.sides[:2])
            or conventions.is_on_ladder(document, statement)
        ):
            return ()
        hypotheses = SortedHypotheses.of(statement.hypotheses, statement.indices, document.family)
        model = document.models.model(hypotheses.member(document.family), hypotheses.options(document.family))
        states = (state_nodes(each, offset) for each in stated_order(document, offset, model) or ())
        return tuple(tree.Row(offset, each, "(") if each[1:] else each[0] for each in states)


def _without_other_signs(relation: tree.Relation) -> tuple[tree.Relation, list[str]]:
    """The longest part of a chain whose signs can be decided, and the rest of it as text."""
    others = [place for place, sign in enumerate(relation.signs) if sign not in (*EQUALS, *ORDERS)]
    if not others:
        return relation, []
    cuts = zip([-1, *others], [*others, len(relation.signs)], strict=True)
    start, end = max(
        cuts, key=lambda cut: sum(sign in EQUALS for sign in relation.signs[cut[0] + 1 : cut[1]])
    )
    sides = [*relation.sides[: start + 1], *relation.sides[end + 1 :]]
    return tree.Relation(
        relation.offset, relation.sides[start + 1 : end + 1], relation.signs[start + 1 : end]
    ), [*map(formula_text, sides)]
