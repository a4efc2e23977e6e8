"""θ for all sizes, as the derived theorem gives it to the proof of a claim."""

from functools import cached_property
from typing import Any

import sympy

from symsoqn.algebra.terms.orders import InCase, affine
from symsoqn.algebra.terms.zeros import is_zero_in
from symsoqn.checking.decide.proofs.on_letters import Measure, Term
from symsoqn.model.families.letters import LetterModel
from symsoqn.recursion.sizes import queues
from symsoqn.recursion.sizes.derivation import CaseSearch, SizeCase
from symsoqn.recursion.sizes.means import over_states, weighted_sum

_TOTAL = sympy.Symbol("#total")


class ExplicitLaw:
    """The weights of one case, over a total that stays a symbol for as long as that will do."""

    def __init__(self, model: LetterModel, case: SizeCase) -> None:
        self._model, self.conditions = model, case.conditions
        self._law = queues.product_of(model, case.laws) if queues.queue_places(model) else case.laws[0]
        totals = [each.total.xreplace(each.names) for each in case.laws if each.total is not None]
        self._total = sympy.Mul(*totals) if len(totals) == len(case.laws) else None
        self.measure = Measure(lambda state, order: self._law.weight(state, order) / _TOTAL, self._mean)

    def _mean(self, term: Term, order: InCase) -> Any:
        return weighted_sum(self._law, term, sympy.S.One, order) / _TOTAL

    def is_zero(self, gap: sympy.Expr, order: InCase) -> bool:
        if self._total is None and is_zero_in(gap, order):
            return True
        total = over_states(self._model, self._law.weight, order) if self._total is None else self._total
        return is_zero_in(gap.xreplace({_TOTAL: total}), order)


class ExplicitLaws:
    """Those of all cases of a model's sizes for which θ has a formula that is no recursion."""

    def __init__(self, model: LetterModel, taken: frozenset[str]) -> None:
        self._model, self._taken = model, taken

    @cached_property
    def _laws(self) -> list[ExplicitLaw]:
        model = self._model
        cases = (
            CaseSearch(model, (*map(affine, model.sizes),), self._taken).cases if model.has_derivation else ()
        )
        return [
            ExplicitLaw(model, each)
            for each in cases
            if not each.has_drift and not any(law.is_recursive for law in each.laws)
        ]

    def law_in(self, order: InCase) -> ExplicitLaw | None:
        return next((each for each in self._laws if order.meets(each.conditions)), None)
