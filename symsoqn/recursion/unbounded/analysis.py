"""What is true of a chain with unbounded queues: when it is stable, and the best form that its law has."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any

import sympy

from symsoqn import budget
from symsoqn.algebra.balls import Digits
from symsoqn.algebra.quotient import Quotient
from symsoqn.algebra.signs import exact_digits
from symsoqn.errors import CertificationError, InputError, LimitError, shortened
from symsoqn.model.balance import own_name
from symsoqn.model.interface import Model, State, validity_conditions
from symsoqn.model.queueing.service import QUEUE_LENGTH
from symsoqn.model.unbounded.model import UnboundedModel, unbounded
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.writing.relations import relation_text
from symsoqn.notation.writing.text import Unicode
from symsoqn.recursion.decimals.proved import require_numbers
from symsoqn.recursion.unbounded.blocks import Blocks
from symsoqn.recursion.unbounded.closed_form import ClosedForm, closed_form
from symsoqn.recursion.unbounded.decimals import proved_digits
from symsoqn.recursion.unbounded.partial_balance import NoProductForm, product_form
from symsoqn.recursion.unbounded.product_form import ProductForm
from symsoqn.recursion.unbounded.recurrence import closed_class
from symsoqn.recursion.unbounded.refusals import refusal
from symsoqn.recursion.unbounded.stability import Drift, drifts, less_than

MAX_DRAWS = 400
FEW_CELLS = 40  # with more, the condition in symbols is too long for a message


class NotStable(InputError):
    """The chain has no stationary distribution at these rates."""


class Analysis:
    """Refuses a chain that is in none of the classes that can be solved."""

    def __init__(self, model: UnboundedModel) -> None:
        self.model = model
        self.rules, self._base = closed_class(model)
        self.product: ProductForm | None = None
        try:
            self.product = product_form(self.rules)
        except NoProductForm as failure:
            if not self.has_blocks:
                raise refusal(model, failure) from None

    @property
    def has_blocks(self) -> bool:
        """Whether there is one queue, and its rates settle."""
        return len(self.model.queue_names) == 1 and self.model.growing_rule is None

    @cached_property
    def blocks(self) -> Blocks:
        return Blocks.of(self.rules, self._base)

    @cached_property
    def drifts(self) -> list[Drift]:
        return list(drifts(self.rules)) if self.has_blocks else []

    @cached_property
    def conditions(self) -> list[sympy.Basic]:
        """Together they are necessary and sufficient for stability. Some may be SymPy's true or false."""
        if self.product:
            return self.product.conditions
        return [less_than(each.up, each.down) for each in self.drifts]

    @property
    def stable_if(self) -> list[sympy.Basic]:
        """Those of the conditions that the rates leave open."""
        return list(dict.fromkeys(each for each in self.conditions if each is not sympy.true))

    @cached_property
    def general_conditions(self) -> list[tuple[sympy.Basic, sympy.Basic]]:
        """If rates with names have values: each condition in those names, and the same with the values."""
        if len(self.rules.space.cells) > FEW_CELLS or not (general := self.model.with_symbols):
            return []
        with suppress(InputError):
            values = {each: self.model.rates[name_of(each)] for each in general.symbols}
            relations = (each for each in Analysis(general).stable_if if each.is_Relational)
            # A rate of 0 may have changed the chain, and with it the condition.
            if (
                general.space.cells == self.model.space.cells
                and all(values.values())
                and general.symbols != self.model.symbols
            ):
                return [
                    (each, each.func(*(side.xreplace(values) for side in each.args), evaluate=False))
                    for each in relations
                ]
        return []

    def require_stable(self) -> None:
        if sympy.false not in self.conditions:
            return
        number, write = self.conditions.index(sympy.false), Unicode()

        def both(*sides: sympy.Expr) -> str:
            return " and ".join(shortened(write.expression(each)) for each in sides)

        name = self.model.queue_names[number if self.product else 0]
        sentences = [f"The model is not stable: {name} has no stationary distribution."]
        sentences += (
            f"It is stable only if {shortened(relation_text(general, write), 400)}, and here the sides are "
            f"{both(*here.args)}."
            for general, here in self.general_conditions
            if here.func(*here.args) is sympy.false
        )
        if self.has_blocks:
            up, down, _ = self.drifts[number]
            speeds = both(up.expression(), down.expression())
            sentences.append(
                f"A long queue must rise more slowly than it falls; the mean rates are {speeds}."
            )
        elif self.product:
            load = both(sympy.limit(self.product.queues[number].tail_ratio, QUEUE_LENGTH, sympy.oo))
            sentences.append(f"The load of a long queue must be below 1, and is {load}.")
        raise NotStable(" ".join(sentences))

    @cached_property
    def closed(self) -> ClosedForm | None:
        """The closed matrix-geometric form, checked against the balance equations, if there is one."""
        limit = budget.SYMBOLIC_PHASES if self.model.symbols else budget.EXACT_PHASES
        if not self.has_blocks or limit.is_exceeded_by(len(self.blocks.first)):
            return None
        try:
            found = closed_form(self.blocks, own_name(self.model, "eta zeta sigma"), self.stable_if)
            if found and any(residual for _, residual in found.residuals()):
                raise CertificationError("A matrix-geometric form fails a balance equation.")
        except LimitError:
            if self.model.symbols:
                raise
            return None
        return found

    @property
    def is_exact(self) -> bool:
        """Whether every probability and mean has a closed form."""
        return bool(self.product or (self.closed and self.closed.has_radicals))

    @property
    def exact(self) -> ProductForm | ClosedForm:
        """The law in closed form. It is refused if there is none."""
        if law := self.product or self.closed:
            return law
        raise self.no_closed_form()

    def no_closed_form(self) -> InputError:
        """The error that says why there is none, and what can be had."""
        size = len(self.blocks.first)
        limit = budget.SYMBOLIC_PHASES if self.model.symbols else budget.EXACT_PHASES
        reason = (
            f"a level has {size:,} phases, which is past the limit of {limit.most} for a closed form"
            if limit.is_exceeded_by(size)
            else "its matrix R holds a root that has no short formula"
            if self.closed
            else "its matrix R is not explicit, as the phases form cycles, and neither the moves up nor "
            "those down have rank one"
        )
        names = ", ".join(map(name_of, self.model.symbols))
        remedy = f"Give {names} a value (--set, or at() in Python) for" if names else "Ask for"
        raise InputError(
            f"This model has no closed form here: no product form was found, and {reason}. {remedy} proved "
            "decimals. The condition for stability is exact: see `symsoqn queues` (stability in Python)."
        )

    @property
    def form(self) -> str:
        """The best that is known of the law: "product", "matrix-geometric" or "decimal"."""
        if not self.is_exact and not self.model.symbols:
            return "decimal"
        return "product" if self.exact is self.product else "matrix-geometric"

    @property
    def needs_decimals(self) -> bool:
        """Whether the rates are numbers, and the means have no closed form or hold a series."""
        if self.model.symbols:
            return False
        queues = self.product.queues if self.product else ()
        return not self.is_exact or any(each.tail_sum(0, 0).has(sympy.Sum) for each in queues)

    def decimals(self, digits: int, values: Callable[[Any], Sequence[Any]]) -> list[Digits]:
        """Values of the law, to proved digits. The function may get the exact law, or one in balls."""
        require_numbers(self.model.symbols)
        if self.is_exact:
            found: Sequence[Quotient] = values(self.exact)
            return [exact_digits(each, digits) for each in found]
        return proved_digits(self.blocks, digits, values)

    def first_states(self, levels: int) -> list[State]:
        """The states up to some lengths past those where the rules repeat, by length."""
        space = self.model.space
        return sorted(space.window(levels), key=lambda state: [state[place] for place in space.letters])


@lru_cache(maxsize=64)
def _analysis(model: UnboundedModel, is_enforced: bool) -> Analysis:
    return Analysis(model)


def analysis_of(model: UnboundedModel) -> Analysis:
    """The analysis of a model, stable or not."""
    return _analysis(model, budget.is_enforced())


def analysed(model: UnboundedModel) -> Analysis:
    """The analysis of a model. One that is not stable is refused."""
    found = analysis_of(model)
    found.require_stable()
    return found


def stable_if(model: Model) -> list[sympy.Basic]:
    """The conditions for the stability of a model's unbounded queues; none for a finite chain."""
    return analysis_of(own).stable_if if (own := unbounded(model)) else []


def conditions_on(model: Model) -> list[sympy.Basic]:
    """All conditions on the symbols under which a model's results hold."""
    return [*validity_conditions(model), *stable_if(model)]


def stable_numbers(
    model: Model, symbols: Sequence[sympy.Symbol], *, plain: bool = False
) -> dict[sympy.Symbol, sympy.Expr]:
    """A number for each symbol, with no simple relation among them, the same on every run.

    For unbounded queues they meet the model's conditions. With `plain`, small whole ones are tried first."""
    chance = random.Random(0)
    conditions = conditions_on(model) if unbounded(model) else []
    for attempt in range(MAX_DRAWS):
        numbers = {each: sympy.Rational(chance.randint(10**5, 10**6), 1_000_003) for each in symbols}
        if plain and attempt < MAX_DRAWS // 2:
            tops = chance.sample(range(1, len(symbols) + 6), len(symbols))
            bottoms = [1] if attempt < MAX_DRAWS // 8 else [1, 1, 10]
            numbers = {
                each: sympy.Rational(top, chance.choice(bottoms))
                for each, top in zip(symbols, tops, strict=True)
            }
        if attempt > MAX_DRAWS // 2:
            numbers = {each: value * 10 ** sympy.S(chance.randint(-2, 3)) for each, value in numbers.items()}
        if all(each.xreplace(numbers) is sympy.true for each in conditions):
            return numbers
    raise InputError("No rates were found at which the model is stable. Give some with --set.")
