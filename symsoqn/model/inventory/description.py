"""How the network is described: in words, and as settings that read back."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from symsoqn.model.interface import Description, HasCommands, Nouns, Vocabulary, state_text
from symsoqn.model.inventory.conventions import NetworkConventions
from symsoqn.model.inventory.dynamics import Dynamics
from symsoqn.model.inventory.prism_rules import network_rules
from symsoqn.model.variants import VARIANTS
from symsoqn.notation.names import stem_and_index, unused_stem
from symsoqn.notation.symbol_names import name_of

_SPARE_STEMS = {"lambda": "Lambda a L", "nu": "eta v V"} | {each.stem: each.spare_stems for each in VARIANTS}


_NOUNS = Nouns("network", "location", "stock", "Reduced generator", "Network", "supplier and network")


class DescribedNetwork(Dynamics, HasCommands):
    """The part of the network's model that describes it, for headings, comments, JSON and the appendix."""

    @cached_property
    def description(self) -> Description:
        stocks, kind = f"({', '.join(map(str, self.base_stock))})", self._kind
        return Description(
            title=f"for base stocks {stocks} {kind}".strip(),
            kind=kind,
            subject="the inventories",
            origin_of_steps="The paper has no algorithm for this network, so the planner supplies the steps.",
            nouns=_NOUNS,
            sizes={"b": stocks},
            options={"routing": self.routing_name} | {variant.name: "yes" for variant in self.variants},
            fields=self._fields,
            facts=self._facts,
        )

    @cached_property
    def vocabulary(self) -> Vocabulary:
        stems, conventions = self._spare_stems(), NetworkConventions(self)
        return Vocabulary(self.rates, self.symbols, self.rate_families, stems, conventions=conventions)

    @property
    def _kind(self) -> str:
        routing = {"strict": [], "weak": ["weak priorities"], "own": ["a routing rule of its own"]}[
            self.routing_name
        ]
        is_equal = (
            len(self.locations) > 1 and len({self.rates[name] for name in self.rate_families["lambda"]}) == 1
        )
        traits = [
            *(["equal demand rates"] if is_equal else []),
            *routing,
            *(variant.phrase for variant in self.variants),
        ]
        return f"with {', '.join(traits[:-1])}{' and ' if traits[1:] else ''}{traits[-1]}" if traits else ""

    @property
    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"base_stock": self.base_stock, "symbols": [*map(str, self.symbols)]}
        if self.routing != "strict":
            fields["routing"] = self.routing_name
        return fields | {variant.name: True for variant in self.variants}

    @property
    def _facts(self) -> dict[str, str]:
        return (
            {name: str(value) for name, value in self.constants.items()}
            | {"b": ", ".join(map(str, dict.fromkeys(self.base_stock))), "routing": self.routing_name}
            | {variant.name: "yes" if variant in self.variants else "no" for variant in VARIANTS}
        )

    @property
    def words(self) -> dict[str, str]:
        """Phrases for the appendix, in LaTeX. \\name{nu} stands for a name as the document prints it."""
        words = {
            "states": r"A state $\mathbf{k}$ lists the stocks, $0 \le k_j \le b_j$",
            "deficit": "b_j - k_j",
            "supplier": r"The supplier's utilisation is $P(W>0) = 1 - "
            rf"\name{{theta}}({state_text(self.base_stock)})$."
            "\nThe mean $E[W]$ is the total base stock less the mean stocks,\n"
            r"and by Little's law an order takes $E[W]$ divided by $\name{nu} P(W>0)$ on average.",
            "variants": "\n".join(
                variant.sentence for variant in sorted(self.variants, key=lambda each: not each.stage)
            ),
            "other moves": " and ".join(variant.moves_in_words for variant in self.variants),
        }
        for variant in self.variants:
            words |= variant.words
        return words

    def prism_rules(self, name: Callable[[str], str]) -> Iterator[str] | None:
        return network_rules(self, name) if self.routing in ("strict", "weak") else None

    def _spare_stems(self) -> dict[str, str]:
        """The letters that replace those of rates whose names the user's symbols have taken.

        If the first arrival rate is 2·lambda1, then lambda1 is the user's symbol, and the arrival rates need
        another letter.
        """
        symbols = {name_of(symbol): symbol for symbol in self.settable}
        taken = {stem_and_index(name)[0] for name in symbols}
        stems: dict[str, str] = {}
        for name, rate in self.rates.items():
            stem = stem_and_index(name)[0]
            if symbols.get(name, rate) != rate and stem not in stems:
                stems[stem] = unused_stem(_SPARE_STEMS[stem], {*taken, *stems.values()})
        return stems
