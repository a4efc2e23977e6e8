"""The paper's notation for the network: J, the vector b, the supplier's orders and p_j(k)."""

import re
from collections.abc import Container, Sequence

import sympy

from symsoqn.model.interface import Conventions, State
from symsoqn.model.inventory.dynamics import Dynamics
from symsoqn.model.variants import VARIANTS
from symsoqn.notation.names import family_of, stem_and_index


class NetworkConventions(Conventions):
    """The conventions of Otten's paper, for one network."""

    functions = ("p",)
    examples = "θ(0,1) and P(Y1 = 0)"

    def __init__(self, model: Dynamics) -> None:
        self._model = model
        stocks, width = model.base_stock, len(model.coordinates)
        self.sets = dict.fromkeys(("J", "Jbar"), model.locations)
        self.numbers = {"b": stocks[0]} if len(set(stocks)) == 1 else {}
        self.vectors = {"0": (0,) * width, "b": stocks + (0,) * (width - len(stocks))}
        self.names_of_added_entry = ("J", f"e{width + 1}")

    def vector(self, state: State) -> State:
        """The supplier's open orders come last."""
        return (*state, self._model.orders(state))

    def function(self, stem: str, location: int, state: State) -> sympy.Expr:
        """p_j(k), the probability that a finished item goes to location j."""
        model = self._model
        place = len(state) - len(model.locations) + location - 1
        moves = (move for move in model.moves(state) if move.name == "delivery")
        rate = next((move.rate for move in moves if move.target[place] > state[place]), sympy.S.Zero)
        return rate / model.rates["nu"]

    def hint(self, name: str) -> str | None:
        for variant in VARIANTS:
            if stem_and_index(name)[0] == variant.stem and variant not in self._model.variants:
                return (
                    f"{name} is the rate of {variant.phrase}. Add --{variant.name}, or write "
                    f"{variant.name} = yes."
                )
        return None

    def speaks_of_queues(self, words: Sequence[str], known: Container[str]) -> bool:
        """They are in π(n,k), in ξ(n) and in a service rate μ_j."""
        has_both = any(
            [*words[at + 1 : at + 6]] == ["(", "n", ",", "k", ")"] and f"{family_of(name)}()" not in known
            for at, name in enumerate(words)
        )
        return has_both or any(
            re.fullmatch("mu_[ij]|xi(?:tilde)?(?:_[ij])?", word) and word not in known for word in words
        )
