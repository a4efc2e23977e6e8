"""States a `SizeTheorem`: its law, its means and its equations, as paragraphs and as SymPy's equations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import product
from math import prod
from typing import Any, NamedTuple

import sympy

from symsoqn.algebra.inequalities import implies, without_redundant
from symsoqn.algebra.terms.normal_form import factors
from symsoqn.algebra.terms.orders import AtPoint, InCase, System, affine, in_cases, joined
from symsoqn.algebra.terms.zeros import fixed_letters
from symsoqn.errors import InputError
from symsoqn.model.families.letters import LetterModel
from symsoqn.model.interface import State
from symsoqn.notation.indexed import Paragraph, Rule, from_sympy, relation, state_of
from symsoqn.notation.names import THETA
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.tree import Node
from symsoqn.recursion.sizes import queues
from symsoqn.recursion.sizes.assumptions import relations, sides_of
from symsoqn.recursion.sizes.derivation import SizeCase, tidier_for
from symsoqn.recursion.sizes.law import WEIGHT, Law, Region
from symsoqn.recursion.sizes.matrices import level_matrices
from symsoqn.recursion.sizes.means import LawMeans
from symsoqn.recursion.sizes.notation import Notation, RangedFormula, condition_of
from symsoqn.recursion.sizes.proof import LawProof
from symsoqn.recursion.sizes.size_theorem import SizeTheorem


class Passage(NamedTuple):
    """Words that lead to formulas. Each {} in the text stands for the next of `inline`."""

    text: str
    inline: tuple[Node, ...] = ()
    formulas: Sequence[RangedFormula] = ()
    is_remark: bool = False  # it only says in another way what other passages say


def _listed(nodes: Sequence[Node]) -> str:
    return ", ".join(["{}"] * (len(nodes) - 1)) + " and {}" if nodes[1:] else "{}"


def _at(
    model: LetterModel, function: Any, state: State, system: System, value: Any, given: System
) -> RangedFormula:
    """The formula for the states of a region. A coordinate that has one value there is written as that."""
    names = tuple(each.name for each in model.long)
    own = without_redundant(system, given)
    values, _ = fixed_letters(frozenset(system), names)
    values = {each: number for each, number in values.items() if each in model.long}
    rest = fixed_letters(frozenset(own), names)[1] if values else own
    rest = without_redundant((each for each in rest if each.terms), given) if values else rest
    return RangedFormula(function(*state).xreplace(values), sympy.S(value).xreplace(values), (*rest,))


class CaseStatement:
    """The passages for one case of the sizes."""

    def __init__(self, theorem: SizeTheorem, case: SizeCase) -> None:
        self.case, self._theorem, self._model = case, theorem, theorem.model
        self._tidy = tidier_for(self._model, AtPoint(case.point, case.conditions), theorem.taken)
        self._tidy.names |= {name: value for law in case.laws for name, value in law.names.items()}
        self._queues = [] if case.has_drift else list(case.laws[: len(queues.queue_places(self._model))])
        self._stock = next(iter(case.laws[len(self._queues) :]), None)
        self._theta, self._pi = sympy.Function(THETA), sympy.Function("pi")
        if case.has_drift:  # its law is no marginal of the stationary one, so it must not look like one
            self._theta = sympy.Function(theorem.letter("phi psi chi"))
        self.total = sympy.Symbol(theorem.letter("C G Z"))
        self._w = sympy.Function(theorem.letter("w u v"))
        self.notation = Notation(self._model, theorem.taken, self._tidy.names, self._w)

    def _own(self, stem: str, law: Law) -> str:
        """The name of a queue's own function or constant."""
        return stem + (str(self._queues.index(law) + 1) if self._queues[1:] else "")

    def opening(self, *, with_rewards: bool) -> Passage:
        """The sizes for which all that follows holds."""
        sizes = tuple(map(from_sympy, self._model.sizes))
        system = self._theorem.scope(self.case)
        scope = relations(system)
        constants = (
            x for x in self._theorem.constants if with_rewards or not self._theorem.is_price(x[0].name)
        )
        values = tuple(relation(from_sympy(name), "=", from_sympy(value)) for name, value in constants)
        text = f"Let {_listed(sizes)} be {'whole numbers' if sizes[1:] else 'a whole number'}"
        text += "" if all(implies(system, affine(each)) for each in self._model.sizes) else " from 0 on"
        text += f", with {_listed(scope)}" if scope else ""
        text += f", and let {_listed(values)}." if values else "."
        return Passage(text, (*sizes, *scope, *values))

    def _regions(self, law: Law) -> list[Region]:
        """The regions from the root on, and then those within the ranges whose states have no weight."""
        model, given = law.model, self.case.conditions

        def empty(shape: State) -> Iterator[Region]:
            found = in_cases(
                lambda order: law.region_of(shape, order), (*given, *model.box(shape)), model.letters
            )
            for system, _ in joined(each for each in found if each[1] is None):
                yield Region(shape, system, sympy.S.Zero)

        return [*law.regions, *(each for shape in model.shapes for each in empty(shape))]

    def _law(self, law: Law, function: Any, total: sympy.Symbol, w: Any) -> list[RangedFormula]:
        model, given = law.model, self.case.conditions
        is_closed = law.total is not None
        own = [
            _at(model, function if is_closed else w, each.shape, each.system, each.weight, given)
            for each in self._regions(law)
        ]
        if is_closed:
            return [*(each._replace(scale=total) for each in own), RangedFormula(total, law.total)]
        every = w(*model.coordinates)
        for letter, (low, high) in reversed(list(zip(model.coordinates, model.bounds, strict=True))):
            every = sympy.Sum(every, (letter, low, high))
        whole = RangedFormula(
            function(*model.coordinates), w(*model.coordinates) / total, model.box(model.coordinates)
        )
        return [
            *own,
            whole._replace(system=(*without_redundant(whole.system, given),)),
            RangedFormula(total, every),
        ]

    def _stock_passages(self, lead: str) -> Iterator[Passage]:
        if (law := self._stock) is None:
            return
        text = f"{lead} follows from this recursion:" if law.is_recursive else f"{lead} is given by"
        yield Passage(text, formulas=self._law(law, self._theta, self.total, self._w))
        yield from self._matrix_passages(law)
        if law.unknowns:
            unknowns = tuple(map(from_sympy, law.unknowns))
            proof = LawProof(law, self.case.conditions)
            given = self.case.conditions
            found = (
                RangedFormula(left, right, (*without_redundant(system, given),))
                for state in law.closing
                for system, (left, right) in joined(
                    in_cases(partial(proof.equation, state), given, law.model.sizes)
                )
            )
            text = f"Each weight is linear in {_listed(unknowns)}, which this fixes:"
            yield Passage(text, unknowns, list(found))

    def _matrix_passages(self, law: Law) -> Iterator[Passage]:
        """The recursion once more, by rows, where that shows it to be a power or a product of a matrix."""
        found = list(level_matrices(law, self.case.conditions))
        for number, (system, start, entries) in enumerate(found, 1):
            (k,) = law.model.long
            name = self._theorem.letter("A M R") + str(number) * bool(found[1:])
            matrix, ranges = sympy.Function(name), relations(system, [k])
            steps = sympy.expand((k - start) * law.signs[law.model.coordinates.index(k)])
            places = product(range(entries.rows), repeat=2)
            formulas = [RangedFormula(matrix(i + 1, j + 1), entries[i, j]) for i, j in places]
            rows = [
                state_of(*(from_sympy(self._w(*x).subs(k, at)) for x in law.model.shapes))
                for at in (k, start)
            ]
            lead = f"For {_listed(ranges)}, the row {{}} is therefore {{}} times"
            if entries.has(k):
                text = f"{lead} the product, level by level up to {{}}, of the matrices with the entries"
                last = from_sympy(k)
            else:
                text, last = (
                    f"{lead} {{}}, where the matrix has the entries",
                    from_sympy(sympy.Symbol(name) ** steps),
                )
            yield Passage(text, (*ranges, *rows, last), formulas, is_remark=True)

    def _queue_total(self, law: Law) -> sympy.Symbol:
        return sympy.Symbol(self._own(self._theorem.letter("D H") if self._stock else self.total.name, law))

    def _queue_passages(self) -> Iterator[Passage]:
        xi = [self._xi(law)(*law.model.coordinates) for law in self._queues]
        rest = self._theta(*self._stock.model.coordinates) if self._stock else 1
        if self._stock or xi[1:]:
            form = RangedFormula(self._pi(*self._model.coordinates), prod(xi) * rest)
            yield Passage("The stationary distribution is the product", formulas=[form])
        for law, own in zip(self._queues, xi, strict=True):
            w = sympy.Function(self._own(self._theorem.letter("v u") if self._stock else str(self._w), law))
            formulas = self._law(law, own.func, self._queue_total(law), w)
            yield Passage("The queue {} has the law", (from_sympy(law.model.coordinates[0]),), formulas)

    def conditions(self) -> list[sympy.Basic]:
        """The conditions of `stability`, as relations."""
        if self.case.has_drift:
            return [sympy.Lt(*self._speeds)]
        return [sympy.Lt(*sympy.fraction(x)) for x, _ in map(queues.final_ratio, self._queues) if x]

    @property
    def _speeds(self) -> list[sympy.Symbol]:
        return [sympy.Symbol(self._theorem.letter(each)) for each in ("U A", "D B")]

    def stability(self) -> list[Passage]:
        """The condition for stability, if there are unbounded queues."""
        if self.case.has_drift:
            return list(self._drift())
        found = []
        for law in self._queues:
            ratio, is_constant = queues.final_ratio(law)
            queue, top, bottom = map(from_sympy, (law.model.coordinates[0], *sympy.fraction(ratio)))
            text = f"The queue {{}} is stable if{' and only if' * is_constant} {{}}."
            found.append(
                Passage(text, (queue, relation(top, "<", bottom)))
                if ratio
                else Passage("The queue {} is stable at all rates.", (queue,))
            )
        return found

    def _drift(self) -> Iterator[Passage]:
        assert self._stock
        up, down = self._speeds
        (place,) = queues.queue_places(self._model)
        inline = from_sympy(self._model.coordinates[place]), relation(from_sympy(up), "<", from_sympy(down))
        functions = self._stock.model.functions
        speeds = [
            each
            for name, key in ((up, "up"), (down, "down"))
            for each in self._mean([self._stock], name, functions["drift", key], self._theta)
        ]
        text = "The queue {} is stable if and only if {}, its mean speeds up and down while it is long:"
        yield Passage(text, inline, speeds)
        yield from self._stock_passages("The law of the other variables during that time")

    def distribution(self) -> list[Passage]:
        if self.case.has_drift:
            text = "No product form is found. For the stationary distribution, give the sizes numbers."
            return [*self.stability(), Passage(text)]
        if not self._queues:
            return list(self._stock_passages("The stationary distribution"))
        return [*self.stability(), *self._queue_passages(), *self._stock_passages("The other factor")]

    def _mean(self, laws: Sequence[Law], name: Any, function: Any, theta: Any) -> list[RangedFormula]:
        """The mean under one law, or under the product of all."""
        law = queues.product_of(self._model, laws) if laws[1:] else laws[0]
        means = LawMeans(law, self.case.conditions, self.case.point)
        if all(each.total is not None for each in laws):
            scale = sympy.Mul(*(each.total for each in laws if each is not self._stock))
            if (closed := means.closed(function, self._tidy, scale.xreplace(self._tidy.names))) is not None:
                return [
                    self._over_total(name, closed) if laws[-1] is self._stock else RangedFormula(name, closed)
                ]
        return [RangedFormula(name, value, system) for system, value in means.as_sum(function, theta)]

    def _over_total(self, name: Any, closed: sympy.Expr) -> RangedFormula:
        assert self._stock
        # A mean that does not depend on the stock holds the total as a factor.
        plain = self._tidy.quotient(closed, self._stock.total)
        return (
            RangedFormula(name, closed, scale=self.total, is_over=True)
            if plain is None
            else RangedFormula(name, plain)
        )

    def _mean_of_whole(self, name: Any, function: Any) -> list[RangedFormula]:
        """In a product, a function of one factor's variables needs only that factor."""
        laws = self.case.laws
        for law in laws if laws[1:] else ():
            if own := queues.restricted(function, self._model, law.model, self.case.conditions):
                return self._mean([law], name, own, self._theta if law is self._stock else self._xi(law))
        return self._mean(laws, name, function, self._pi if self._queues else self._theta)

    def _xi(self, law: Law) -> Any:
        return sympy.Function(self._own("xi" if self.case.laws[1:] else "pi", law))

    def means(self) -> list[Passage]:
        """The means, after as much of the theorem as they need."""
        (passage,) = self.means_alone()
        if any(
            each.right.has(self._theta, self._pi, *map(self._xi, self._queues)) for each in passage.formulas
        ):
            return [*self.distribution(), passage]
        is_used = any(each.scale == self.total for each in passage.formulas)
        total = [RangedFormula(self.total, self._stock.total)] if self._stock and is_used else []
        return [*self.stability(), passage._replace(formulas=[*passage.formulas, *total])]

    def means_alone(self) -> list[Passage]:
        if self.case.has_drift:
            raise InputError(
                "No product form is found, so the means need numbers for the sizes. Give them with --set."
            )
        found = []
        for part in ("means", "labels", "rewards"):
            for (own, name), function in self._model.functions.items():
                if own == part:
                    symbol = sympy.Symbol(plain_name(name))
                    left = {"means": sympy.Function("E"), "labels": sympy.Function("P")}.get(part)
                    found += self._mean_of_whole(left(symbol) if left else symbol, function)
        return [Passage("The long-run means, with each reward per unit of time, are", formulas=found)]

    @cached_property
    def _proof(self) -> LawProof:
        """That of all states within the ranges which the chain reaches. Only its moves are asked for."""
        case, model = self.case, self._model
        if case.has_drift:
            return LawProof(queues.with_any_length(model, case.laws[0]), case.conditions)
        return LawProof(
            queues.product_of(model, case.laws) if self._queues else case.laws[0], case.conditions
        )

    def _merged(self, pieces: Any) -> list[tuple[System, Any]]:
        return joined(((*self.case.conditions, *system), value) for system, value in pieces)

    def transitions(self) -> list[Passage]:
        flows = self._merged(
            (each.system, (each.shape, each.target, each.rate)) for each in self._proof.flows
        )
        rate = sympy.Function("q")
        found = [
            _at(self._model, rate, (*shape, *target), system, value, self.case.conditions)
            for system, (shape, target, value) in flows
        ]
        return [Passage("The rates from one state to another are", formulas=found)]

    def balance(self) -> list[Passage]:
        model, proof, given = self._model, self._proof, self.case.conditions
        theta = self._pi if queues.queue_places(model) else self._theta
        found = []
        for shape in model.shapes:

            def equation(order: InCase, state: State = shape) -> Any:
                return proof.equation(state, order) if proof.law.region_of(state, order) else None

            for system, sides in joined(in_cases(equation, (*given, *model.box(shape)), model.letters)):
                if sides:
                    both = _at(model, sympy.Tuple, shape, system, sympy.Tuple(*sides), given)
                    left, right = both.right.replace(WEIGHT, theta)
                    found.append(RangedFormula(left, right, both.system))
        return [Passage("The flow out of each state equals the flow into it:", formulas=found)]

    def paragraphs(self, passages: Sequence[Passage]) -> list[Paragraph]:
        """The passages as they are printed. Each abbreviation is defined where it is first used."""
        found, defined = [], set[Any]()
        for passage in passages:
            formulas, names = self.notation.shortened(passage.formulas, defined)
            rules = tuple(map(self._rule, (*formulas, *names)))
            found.append(Paragraph(passage.text, passage.inline, rules))
        values = sympy.Tuple(*(each.right for passage in passages for each in passage.formulas))
        if poles := self._poles(values):
            found.append(Paragraph(f"Where {' or '.join(['{}'] * len(poles))}, take the limit.", poles))
        return found

    def _rule(self, formula: RangedFormula) -> Rule:
        left, right, scale = from_sympy(formula.left), from_sympy(formula.right), from_sympy(formula.scale)
        ranges = relations(formula.system, self._model.coordinates)
        if formula.is_over:
            return Rule(left, right / scale, ranges)
        return Rule(left if formula.scale == 1 else scale * left, right, ranges)

    def _poles(self, values: sympy.Basic) -> tuple[Node, ...]:
        """The equations between positive rates at which a denominator is 0, though the law has a value."""
        names, stable = self._tidy.names, [1 - queues.final_ratio(each)[0] for each in self._queues]
        found: dict[Any, Node] = {}
        for base in sorted((each.base for each in values.atoms(sympy.Pow) if each.exp.is_negative), key=str):
            if not base.is_rational_function() or base.has(WEIGHT):
                continue
            for factor, power in factors(base.xreplace(names))[1]:
                low, high = sides_of(sympy.expand(factor))
                is_limit = any(sympy.cancel(each / factor).as_numer_denom()[0].is_number for each in stable)
                is_rates = not factor.free_symbols <= self._model.letters
                if power > 0 and low not in (0, -factor) and is_rates and not is_limit:
                    found[factor] = relation(from_sympy(high), "=", from_sympy(low))
        return (*found.values(),)


class SizeStatement:
    """All cases in turn. `part` is the name of a method of `CaseStatement`."""

    def __init__(self, theorem: SizeTheorem) -> None:
        self.cases = [CaseStatement(theorem, each) for each in theorem.cases]
        self._left_out = theorem.left_out

    def paragraphs(self, *parts: str) -> list[Paragraph]:
        return [
            paragraph
            for case in self.cases
            for paragraph in case.paragraphs(
                [
                    case.opening(with_rewards="means" in parts[0]),
                    *(x for part in parts for x in getattr(case, part)()),
                ]
            )
        ]

    @property
    def left_out(self) -> list[Paragraph]:
        """The remark on the sizes that meet the assumptions, and are in no case."""
        parts = [relations(each) for each in self._left_out]
        text = "; ".join(" and ".join(["{}"] * len(each)) for each in parts)
        remark = f"This leaves out the sizes with {text}. Assume those, or give them with --set."
        return [Paragraph(remark, sum(parts, ()))] if parts else []

    @property
    def stable_if(self) -> list[str]:
        """The conditions for stability in SymPy's syntax. Those that differ by case name their case."""
        found = [(each.conditions(), each.case.conditions) for each in self.cases]
        if all(own == found[0][0] for own, _ in found):
            return [*map(str, found[0][0])]
        return [str(sympy.Implies(condition_of(system), each)) for own, system in found for each in own]

    def equations(self, part: str) -> tuple[tuple[sympy.Eq, sympy.Basic], ...]:
        """The formulas with all abbreviations written out, each with its condition."""
        return tuple(
            pair
            for case in self.cases
            for pair in case.notation.equations(
                [
                    each
                    for passage in getattr(case, part)()
                    if not passage.is_remark
                    for each in passage.formulas
                ],
                case.case.conditions,
            )
        )
