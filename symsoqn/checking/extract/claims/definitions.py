"""Finds which equations define a name, and which definition each use of a name means."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from symsoqn.checking.extract.context.in_force import InForce
from symsoqn.checking.extract.context.sentences import Force
from symsoqn.checking.extract.document import Document, Formula, Role
from symsoqn.checking.extract.names import defined_family, defined_name, uses_of
from symsoqn.checking.extract.prose.english import phrase
from symsoqn.checking.extract.prose.words import joined
from symsoqn.checking.read.vocabulary import is_index, is_kappa
from symsoqn.checking.statements.hypotheses import facts_of
from symsoqn.checking.statements.parts import VERSION, is_probability, names_in, replaced
from symsoqn.checking.statements.statement import Doubt, Grade
from symsoqn.checking.statements.writing import formula_text
from symsoqn.notation import tree
from symsoqn.notation.names import family_of
from symsoqn.notation.tree import Node

_SIGNS = {":=": "=", "=:": "="}


@dataclass(frozen=True, eq=False)
class Binding:
    """One definition of a name. A later one has a name of its own, such as C_no2, so no name has two."""

    name: str
    own_name: str
    formula: Formula
    relation: tree.Relation | None  # with the name first; None if the formula cannot be read
    is_explicit: bool  # its sign or its words say that it is a definition
    values: dict[str, str]  # of the sizes and rates that are set where it stands
    restates: "Binding | None" = None  # the earlier definition that it may only say again


def with_plain_signs(relation: tree.Relation) -> tree.Relation:
    """A chain with = for the signs of a definition."""
    return tree.Relation(relation.offset, relation.sides, [_SIGNS.get(sign, sign) for sign in relation.signs])


class Bindings:
    """All definitions of a document. They are collected first, as "where C = ..." follows the use of C."""

    def __init__(self, document: Document, in_force: InForce) -> None:
        self._document, self._in_force, self._outline = document, in_force, document.prose.outline
        self._by_name: dict[str, list[Binding]] = {}
        self.by_formula: dict[Formula, Binding] = {}
        self.members: dict[Formula, str] = {}  # the stem of the family that a formula defines terms of
        names = document.names
        equations = [each for each in document.formulas if each.role is Role.EQUATION]
        self.uses = uses_of([each.written for each in document.formulas])
        bound = {each: found for each in equations if (found := _kappa_binding(each, document))}
        kappas = {relation.sides[0].name for relation in bound.values()}  # type: ignore[union-attr]
        # A general formula, such as C = Σ_k w(k), leaves the name free for a concrete one.
        concrete = {
            defined_name(each.written, names.taken) for each in equations if not self._is_general(each)
        }
        for formula in equations:
            name = defined_name(formula.written, names.taken)
            if formula in bound:
                self._add(bound[formula].sides[0].name, formula, bound[formula], is_explicit=True)  # type: ignore[union-attr]
            elif name and name not in kappas and not (self._is_general(formula) and name in concrete):
                self._take(name, formula)
            elif (
                stem := defined_family(formula.written, {*names.rates, *names.defined}, names.sequences)
            ) in names.functions:
                self.members[formula] = stem or ""

    def _is_general(self, formula: Formula) -> bool:
        taken = self._document.names.taken
        return any(
            each.type == "NAME" and each.value not in taken and is_index(each.value)
            for each in formula.written.tokens
        )

    def _values_at(self, formula: Formula) -> dict[str, str]:
        values: dict[str, str] = {}
        for assumption, force in self._in_force.at(formula)[0].items():
            for node in assumption.conditions if assumption.is_value and force >= Force.LIKELY else ():
                left, _, right = formula_text(node).partition(" = ")
                values |= facts_of(node, self._document.family) or {left: right}
        return values

    def _take(self, name: str, formula: Formula) -> None:
        """A second `name = ...` is a claim about the first, unless it gives the name a new meaning."""
        signs, relation = (
            formula.written.signs,
            formula.tree if isinstance(formula.tree, tree.Relation) else None,
        )
        before = self._document.prose.before(formula.span[0])
        is_explicit = (
            signs[0] == ":="
            or signs[-1] == "=:"
            or bool(phrase("meaning.defining").fullmatch(joined(before[-1:])))
        )
        if relation and signs[-1] == "=:":
            relation = tree.Relation(relation.offset, relation.sides[::-1], relation.signs[::-1])
        earlier = self._by_name.get(name, [])[-1:]
        # A κ that is neither bound nor used is a claim that cannot be checked, not an abbreviation.
        if not is_explicit and is_kappa(name) and self.uses[name] < 2:
            return
        applies = bool(earlier) and self._applies(earlier[0], formula)
        is_where = joined(before[-1:]) in ("where", "with") and ":=" not in signs
        # A letter may be used again for another formula. One for a probability or a mean keeps its meaning.
        is_elsewhere = (
            applies
            and not self._is_in_part(earlier[0].formula, formula)
            and not any(isinstance(each, tree.Call) for each in tree.walk(earlier[0].relation or tree.ZERO))
            and bool(relation and names_in(relation.sides[1]))
        )
        if is_explicit or is_elsewhere or not applies:
            may_restate = applies and (is_where or not is_explicit) and not _is_number(earlier[0])
            is_explicit = is_explicit or self._is_announced(formula)
            self._add(
                name, formula, relation, is_explicit=is_explicit, restates=earlier[0] if may_restate else None
            )

    def _is_announced(self, formula: Formula) -> bool:
        return bool(
            phrase("meaning.defining").search(
                joined(self._document.prose.before(formula.span[0])[-8:]).replace("with", "")
            )
        )

    def _add(
        self,
        name: str,
        formula: Formula,
        relation: tree.Relation | None,
        *,
        is_explicit: bool,
        restates: Binding | None = None,
    ) -> None:
        versions = self._by_name.setdefault(name, [])
        own_name = f"{name}{VERSION}{len(versions) + 1}" if versions else name
        binding = Binding(
            name,
            own_name,
            formula,
            relation and with_plain_signs(relation),
            is_explicit,
            self._values_at(formula),
            restates,
        )
        versions.append(binding)
        self.by_formula[formula] = binding

    def _is_in_part(self, definition: Formula, use: Formula) -> bool:
        """Whether a use lies in the part of its definition, or behind one that only prepares the rest."""
        parts = self._outline.around(definition.offset)
        part = next(
            (each for each in parts if self._in_force.scopes.claims_in(each.start, each.end)), parts[-1]
        )
        return part.start <= use.offset < part.last_end

    def _applies(self, binding: Binding, use: Formula) -> bool:
        """A definition for given sizes is about those, and one that is a number about the rates as well."""
        if binding.relation is None:
            return True
        is_number, here = _is_number(binding), self._values_at(use)
        if is_number and not self._is_in_part(binding.formula, use) and here != binding.values:
            return False
        changed = (name for name, value in binding.values.items() if here.get(name, value) != value)
        return not any(is_number or self._document.family.is_size(name) for name in changed)

    def at(self, name: str, use: Formula) -> Binding | None:
        """The definition of a name in a formula: one behind "where", else the last before, or the next."""
        versions = self._by_name.get(name, [])
        if len(versions) < 2:
            return versions[0] if versions else None
        place = bisect_left(versions, use.offset, key=lambda each: each.formula.offset)
        following = next((each for each in versions[place:] if each.formula is not use), None)
        if following and following.formula.offset < self._outline.sentence(use.offset)[1]:
            between = joined(self._document.prose.words(use.span[1], following.formula.span[0]))
            if any(word in between.split() for word in ("where", "with", "for")):
                return following
        if (
            place
            and following
            and not self._applies(versions[place - 1], use)
            and self._applies(following, use)
        ):
            return following
        return versions[max(place - 1, 0)]

    def resolved(self, node: Node, formula: Formula) -> Node:
        """A formula in which each defined name has the name of its own definition."""
        renamed = {
            name: binding.own_name
            for name in names_in(node)
            if len(self._by_name.get(name, ())) > 1
            and (binding := self.at(name, formula))
            and binding.own_name != name
        }

        def renaming(part: Node) -> Node | None:
            return (
                tree.Name(part.offset, renamed[part.name])
                if isinstance(part, tree.Name) and part.name in renamed
                else None
            )

        return replaced(node, renaming) if renamed else node

    def used_by(self, formula: Formula, node: Node) -> list[Binding]:
        """The definitions that a formula uses, also through other definitions."""
        found: dict[Binding, None] = {}
        waiting = [(formula, node)]
        while waiting:
            user, part = waiting.pop()
            for binding in (self.at(name, user) for name in sorted(names_in(part) & self._by_name.keys())):
                if binding and binding not in found:
                    found[binding] = None
                    waiting += [(binding.formula, binding.relation.sides[1])] if binding.relation else []
        return [*found]

    def doubts(self, formula: Formula, used: list[Binding]) -> Iterator[Doubt]:
        """The doubts whether the names in a claim still mean what they were defined as."""
        if (own := self.by_formula.get(formula)) and own.restates:
            remedy = f"{own.name} is defined before. If it has another meaning here, define it with :=."
            yield Doubt(Grade.MAYBE, formula.offset, words=f"{own.name} may be defined anew", remedy=remedy)
        for binding in (each for each in used if each.formula is not formula):
            if not self._applies(binding, formula):
                remedy = f"If {binding.name} has another meaning here, define it again with :=."
                yield Doubt(
                    Grade.MAYBE,
                    binding.formula.offset,
                    words=f"{binding.name} is defined for other values",
                    remedy=remedy,
                )
        stems = {family_of(token.value) for token in formula.written.tokens} & {*self.members.values()}
        for stem in sorted(stems):
            members = [
                each for each, name in self.members.items() if name == stem and each.offset <= formula.offset
            ]
            later = [each for each in members if not self._is_in_part(members[0], each)]
            if formula in later or any(
                each.written.signs[0] == ":=" or self._is_announced(each) for each in later
            ):
                remedy = f"If {stem} has another meaning here, give it another letter."
                yield Doubt(
                    Grade.MAYBE,
                    members[0].offset,
                    words=f"{stem} is defined in another part too",
                    remedy=remedy,
                )


def _is_number(binding: Binding) -> bool:
    parts = tree.walk(binding.relation.sides[1]) if binding.relation else ()
    return not any(isinstance(each, tree.Name | tree.Call) for each in parts)


def _kappa_binding(formula: Formula, document: Document) -> tree.Relation | None:
    """The definition that a chain such as θ̃(0,2) = κ makes, either way round, with κ first."""
    node = formula.tree
    if isinstance(node, tree.Relation) and node.signs[0] in ("=", ":=", "=:"):
        for name, value in (node.sides[:2], node.sides[1::-1]):
            if (
                isinstance(name, tree.Name)
                and is_kappa(name.name)
                and is_probability(value)
                and name.name not in document.names.taken
            ):
                return tree.Relation(node.offset, [name, value, *node.sides[2:]], node.signs)
    return None
