"""The members of a family as a document has them: with the rates that it states, and each built once."""

from collections.abc import Mapping

import sympy

from symsoqn.errors import InputError, shortened
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.families.family import NO_FACTS, Facts, ModelFamily, Sizes
from symsoqn.model.interface import Model
from symsoqn.notation.symbol_names import plainly_named, printed


class StatedModels:
    """Builds the members of a family, and keeps them.

    `rates` gives some rates a formula in symbols of its own, which need not be the other rates."""

    def __init__(self, family: ModelFamily, rates: Mapping[str, sympy.Expr]) -> None:
        self.family = family
        self._rates = rates
        self._chains: dict[object, Chain] = {}

    def chain(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Chain:
        """One member. `facts` are those beside the sizes, and go before what the caller gave."""
        key = sizes, *sorted(facts.items())
        if key not in self._chains:
            self._chains[key] = self._with_rates(self.family.chain(sizes, facts))
        return self._chains[key]

    def model(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Model:
        """The exact view of `chain`."""
        return view(self.chain(sizes, facts))

    def _with_rates(self, chain: Chain) -> Chain:
        actual = {name: plainly_named(rate) for name, rate in view(chain).rates.items()}
        if all(actual.get(name) == sympy.Symbol(name) for name in self._rates):
            return chain.at(**self._rates) if self._rates else chain
        for name, rate in self._rates.items():
            if name not in actual or (
                printed(actual[name]) != printed(rate) and sympy.cancel(actual[name] - rate) != 0
            ):
                raise InputError(
                    f"The notes give {name} the rate {shortened(rate)}, unlike the network. Change one."
                )
        return chain
