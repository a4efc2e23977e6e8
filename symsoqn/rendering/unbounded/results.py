"""The condition for stability and the stationary law of a chain with unbounded queues, in words."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from symsoqn.algebra.balls import Digits
from symsoqn.algebra.quotient import quotient_of
from symsoqn.model.balance import own_name, probability
from symsoqn.model.interface import State
from symsoqn.model.queueing.queue_law import QueueLaw
from symsoqn.model.queueing.service import QUEUE_LENGTH
from symsoqn.notation.indexed import Paragraph, Rule, from_sympy, named, relation, state_of
from symsoqn.notation.names import THETA
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.tree import ONE, Node
from symsoqn.notation.writing.terms import Atom, Equation, alone, term_of
from symsoqn.recursion.solution import Solution
from symsoqn.recursion.unbounded.analysis import Analysis, stable_numbers
from symsoqn.recursion.unbounded.closed_form import ClosedForm
from symsoqn.recursion.unbounded.distribution import SHOWN_LEVELS, law_name, probabilities
from symsoqn.recursion.unbounded.product_form import ProductForm
from symsoqn.rendering.formulas import decimal
from symsoqn.rendering.unbounded.generator import MAX_LISTED_PHASES, BlockNames, level_parts
from symsoqn.rendering.unbounded.parts import LongEquations, NamedMatrix, Part, RateConditions, equation


def condition_parts(analysis: Analysis) -> list[Part]:
    """The condition under which the results hold."""
    if analysis.stable_if:
        return [Paragraph("The chain is stable if and only if"), RateConditions(analysis.stable_if)]
    return [Paragraph(f"The chain is stable at {'all' if analysis.model.symbols else 'these'} rates.")]


def stability_parts(analysis: Analysis) -> list[Part]:
    """The condition for stability, with the drift or the loads that give it."""
    model, parts = analysis.model, list[Part]()
    for drift in analysis.drifts if not analysis.product or model.phase_names else ():
        name, (letter,) = own_name(model, "p v w"), model.space.letters.values()
        long = relation(from_sympy(letter), ">=", *model.space.starts.values())
        up, down = (own_name(model, each) for each in ("u x", "d y"))
        parts.append(Paragraph("For {} the rates do not depend on {}.", (long, from_sympy(letter))))
        if 1 < drift.phases.model.size <= MAX_LISTED_PHASES:
            parts[-1] = Paragraph(
                "For {} the rates do not depend on {}. If the queue stays so long, the phase has the law",
                (long, from_sympy(letter)),
            )
            parts.append(LongEquations(_law_of_phases(analysis, drift.phases, name, None)))
        text = (
            "On average the queue then rises at the rate {} and falls at the rate {}, and it must be that {}."
        )
        parts.append(Paragraph(text, (named(up), named(down), relation(named(up), "<", named(down)))))
        parts.append(
            LongEquations([_with_decimal(Atom(up), drift.up), _with_decimal(Atom(down), drift.down)])
        )
    parts += condition_parts(analysis)
    if general := analysis.general_conditions:
        parts += [Paragraph("For any rates the condition is"), RateConditions([each for each, _ in general])]
        parts += [Paragraph("Here it reads"), RateConditions([each for _, each in general])]
    return parts


def _with_decimal(left: Atom, value: Any) -> Equation:
    """A long fraction is given by its decimal alone."""
    if not value.is_constant or value.constant().q == 1:
        return equation(left, value)
    is_short = value.constant().height_bits() < 100
    return Equation(alone(left), (term_of(value),) * is_short, decimal(value, None))


def _law_of_phases(analysis: Analysis, law: Solution, name: str, digits: int | None) -> list[Equation]:
    ring, states = law.model.ring, law.model.states
    if digits:
        return [
            Equation(alone(probability(k, name)), (term_of(law.theta(k)),), decimal(law.theta(k), digits))
            for k in states
        ]
    if law.denominator.is_constant():
        return [equation(probability(k, name), law.theta(k)) for k in states]
    total = Atom(own_name(analysis.model, "C K" if name == THETA else "W V"))
    # With 1 − p in a rate, all weights may be negative.
    numbers = stable_numbers(analysis.model, analysis.model.symbols)
    sign = -1 if ring.expression(law.denominator).xreplace(numbers).is_negative else 1
    rows = (
        Equation(alone(probability(k, name)), (term_of(ring.quotient(law.weight(k) * sign)).over(total),))
        for k in states
    )
    return [*rows, equation(total, ring.quotient(law.denominator * sign))]


def _xi(analysis: Analysis, stem: str, number: int) -> Any:
    return named(own_name(analysis.model, stem), str(number) * (len(analysis.model.queue_names) > 1))


def queue_parts(analysis: Analysis, form: ProductForm) -> Iterator[Part]:
    """The law ξ of each queue."""
    for queue, letter in zip(form.queues, form.space.letters.values(), strict=True):
        yield from _one_queue(analysis, queue, letter)


def _one_queue(analysis: Analysis, queue: QueueLaw, letter: sympy.Symbol) -> Iterator[Part]:
    xi, rho = (_xi(analysis, each, queue.location) for each in ("xi zeta", "rho sigma tau"))
    n, start, is_geometric = from_sympy(letter), len(queue.head), not queue.tail_ratio.has(QUEUE_LENGTH)
    text, long = "The queue {} has the law", (relation(n, ">=", start),)
    load = LongEquations([equation(Atom(rho.name), quotient_of(queue.tail_ratio))])
    if is_geometric and not start:
        yield from (Paragraph(text, (n,), (Rule(xi(n), (1 - rho) * rho**n, long),)), load)
        return
    rules = [Rule(xi(length), from_sympy(queue.product(length)) * xi(0)) for length in range(1, start + 1)]
    if is_geometric:
        rules.append(Rule(xi(n), rho ** (n - start) * xi(start), long))
    else:
        rules.append(Rule(xi(n), xi(0) * from_sympy(sympy.powsimp(queue.tail_weight(letter))), long))
    total = queue.tail_sum(0, 0)
    if total.has(sympy.Sum):
        yield Paragraph(
            "With the {} that makes their sum 1, the queue {} has the probabilities", (xi(0), n), (*rules,)
        )
    elif is_geometric:
        yield Paragraph(text, (n,))
        yield LongEquations([equation(Atom(xi.name, "0"), quotient_of(1 / total))])
        yield from (Paragraph("", rules=(*rules,)), load)
    else:
        yield Paragraph(text, (n,), (Rule(xi(0), from_sympy(sympy.together(1 / total))), *rules))


def _product_parts(analysis: Analysis, form: ProductForm, digits: int | None) -> Iterator[Part]:
    model = analysis.model
    state, queues, phases = (
        [named(plain_name(name)) for name in each]
        for each in (model.names, model.queue_names, model.phase_names)
    )
    right: Node = ONE
    for number, length in enumerate(queues, 1):
        right *= _xi(analysis, "xi zeta", number)(length)
    rule = Rule(named(law_name(analysis))(*state), right * named(THETA)(*phases) if phases else right)
    yield Paragraph("The stationary distribution has a product form:", rules=(rule,))
    yield from queue_parts(analysis, form)
    if phases:
        yield Paragraph("The phase {} has the law", (state_of(*phases) if phases[1:] else phases[0],))
        yield LongEquations(_law_of_phases(analysis, form.theta, THETA, digits))


def _recursion(analysis: Analysis, text: str) -> Iterator[Part]:
    model, blocks = analysis.model, analysis.blocks
    n = from_sympy(model.space.letters[blocks.place])
    row = named(law_name(analysis) if model.phase_names else own_name(model, "x y z"))
    rule = Rule(
        row(n + blocks.height), row(n) * named(BlockNames.of(model).rate), (relation(n, ">=", blocks.start),)
    )
    yield from level_parts(analysis)
    yield Paragraph(f"Let {{}} be the row of their probabilities. {text}", (row(n),), (rule,))


def _geometric_parts(analysis: Analysis, form: ClosedForm) -> Iterator[Part]:
    yield from _recursion(analysis, "The stationary distribution has a closed matrix-geometric form:")
    yield NamedMatrix(BlockNames.of(analysis.model).rate, form.matrix, len(form.blocks.first))
    for root in form.roots:
        x = from_sympy(root.generator)
        if root.radical is not None:
            yield LongEquations([equation(Atom(root.generator.name), quotient_of(root.radical))])
            continue
        terms = (
            term_of(quotient_of(c * root.generator**k)) for k, c in enumerate(root.coefficients) if c != 0
        )
        yield Paragraph("Here {} is the only root between 0 and 1 of", (x,))
        yield LongEquations([Equation((*terms,), (term_of(quotient_of(sympy.S.Zero)),))])
    yield Paragraph("It starts from")
    name, base = law_name(analysis), form.blocks.base
    multiples = (
        Equation(alone(probability(state, name)), (term_of(form.relative(state), probability(base, name)),))
        for state in form.blocks.numbers
        if state != base
    )
    yield LongEquations([equation(probability(base, name), form.in_roots(base)), *multiples])


def state_values(analysis: Analysis, states: Sequence[State], digits: int | None) -> Sequence[Any]:
    """π of some states: exact, or to proved digits."""
    return (
        analysis.decimals(digits, probabilities(states)) if digits else probabilities(states)(analysis.exact)
    )


def value_parts(analysis: Analysis, states: Sequence[State], digits: int | None) -> list[Part]:
    """π of some states."""
    values = zip(states, state_values(analysis, states, digits), strict=True)
    return [
        LongEquations([equation(probability(state, law_name(analysis)), value) for state, value in values])
    ]


def rate_matrix_digits(analysis: Analysis, digits: int) -> dict[tuple[int, int], Digits] | None:
    """The entries of R that are not 0, if it is small and has no closed form."""
    if analysis.is_exact or len(analysis.blocks.first) > MAX_LISTED_PHASES:
        return None
    places = analysis.blocks.support_of_r
    size = len(analysis.blocks.first)

    def values(law: Any) -> list[Any]:
        rows = [law.step([law.number(sympy.S(int(i == j))) for j in range(size)]) for i in range(size)]
        return [rows[i][j] for i, j in places]

    return dict(zip(places, analysis.decimals(digits, values), strict=True))


def _decimal_parts(analysis: Analysis, digits: int) -> Iterator[Part]:
    if matrix := rate_matrix_digits(analysis, digits):
        text = "No closed form was found. The law is matrix-geometric, in proved decimals:"
        yield from _recursion(analysis, text)
        yield NamedMatrix(BlockNames.of(analysis.model).rate, matrix, len(analysis.blocks.first))
    found = "" if matrix or analysis.is_exact else "No closed form was found. "
    yield Paragraph(f"{found}These are the states with the shortest queues. Every digit is proved.")
    yield from value_parts(analysis, shown_states(analysis), digits)


def shown_states(analysis: Analysis) -> list[State]:
    """The states that a table of π lists, unless others are asked for."""
    return analysis.first_states(SHOWN_LEVELS if len(analysis.model.space.cells) < 100 else 0)


def law_parts(analysis: Analysis, form: str, digits: int | None) -> list[Part]:
    """The stationary law in one of its three forms."""
    if form == "decimal":
        assert digits
        return list(_decimal_parts(analysis, digits))
    law = analysis.exact
    is_product = isinstance(law, ProductForm)
    parts = list(
        _product_parts(analysis, law, digits)
        if isinstance(law, ProductForm)
        else _geometric_parts(analysis, law)
    )
    if digits and not (is_product and analysis.model.phase_names and not analysis.needs_decimals):
        parts += [
            Paragraph("In proved decimals, it begins"),
            *value_parts(analysis, shown_states(analysis), digits),
        ]
    return parts
