"""The family of the paper's network: its base stocks are the sizes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from symsoqn.errors import InputError, suggestion
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.families.family import NO_FACTS, Facts, FamilyWords, ModelFamily, Sizes, already_built
from symsoqn.model.families.settings import Settings, base_stock_in, facts_of_base_stock
from symsoqn.model.interface import Model
from symsoqn.model.inventory.arguments import checked_base_stock
from symsoqn.model.inventory.network_model import NetworkModel
from symsoqn.model.network import Network
from symsoqn.model.routing import Stocks
from symsoqn.model.symbols import by_plain_name
from symsoqn.model.variants import VARIANTS
from symsoqn.notation.symbol_names import is_named, plainly_named, printed

if TYPE_CHECKING:
    from symsoqn.model.families.letters import LetterModel

_ALL_STOCKS = re.compile(r"b = [(\[{]? ?((?:[0-9]{1,9} , )*[0-9]{1,9})(?: ,)? ?[)\]}]?")
_SINGLE_STOCKS = re.compile(r"((?:b[0-9]{1,3} = )+)([0-9]{1,9})")
_LISTED_STOCKS = re.compile(r"(?:b = )?\( b1(?: , b[0-9]+)* \) = \( ((?:[0-9]{1,9} , )*[0-9]{1,9}) \)")
_VARIANT_NAMES = "|".join(variant.name for variant in VARIANTS)
_OPTIONS = re.compile(rf"(routing) = (strict|weak|own)|({_VARIANT_NAMES}) = (yes|no)|(J) = ([0-9]{{1,3}})")

_LONGEST_FACT = 500  # tokens


class NetworkFamily(ModelFamily):
    """The networks that share their rates and options, for each choice of the base stocks.

    `build` makes one from base stocks and facts, and `known` holds the facts that the caller has fixed.
    The number of locations may differ between members, so `sizes` has names only where it is fixed."""

    least_size = 1
    width_name = "J"
    special_cases = MappingProxyType(
        {"equal rates": "lambda1 = ... = lambda_J", "equal sizes": "b1 = ... = b_J"}
    )
    words = FamilyWords(
        "network", "base stocks", "after the file's name. For a model of your own, give --model"
    )

    def __init__(
        self, build: Callable[[Stocks | None, Facts], Network], locations: int = 0, known: Facts = NO_FACTS
    ) -> None:
        self._build = build
        self._known = known
        self.sizes = tuple(f"b{j}" for j in range(1, locations + 1))

    @staticmethod
    def of_keywords(locations: int, keywords: Mapping[str, Any]) -> NetworkFamily:
        """The networks with these keywords of `Network`."""
        known = view(Network((1,))).keywords
        for name in keywords.keys() - known.keys():
            raise InputError(f"There is no keyword {name}. {suggestion(name, known)}")
        return NetworkFamily(lambda base_stock, _: Network(base_stock or (), **keywords), locations)

    @staticmethod
    def of_settings(settings: Settings) -> NetworkFamily:
        """The networks that the command line describes. A document may complete the settings."""
        known = dict.fromkeys(settings.variants, "yes")
        if settings.routing:
            known["routing"] = settings.routing
        if settings.base_stock:
            facts = view(Network(settings.base_stock)).description.facts
            known |= {name: value for name, value in facts.items() if _is_size(name)}
        family = NetworkFamily(
            lambda base_stock, facts: replace(settings, base_stock=base_stock).overridden(facts).network(),
            known=known,
        )
        family.given_sizes = settings.base_stock
        return family

    @staticmethod
    def around(network: Network) -> NetworkFamily:
        """A given network, and those like it. With as many locations they keep its rates."""
        model = view(network)

        def build(base_stock: Stocks | None, facts: Facts) -> Network:
            if base_stock == model.base_stock and facts.items() <= model.description.facts.items():
                return network
            is_alike = len(base_stock or ()) == len(model.base_stock)
            values = {
                name: printed(plainly_named(rate))
                for name, rate in model.rates.items()
                if is_alike and not is_named(rate, name)
            }
            return (
                Settings(base_stock, values).overridden(model.description.facts).overridden(facts).network()
            )

        family = NetworkFamily(build, known=model.description.facts)
        family.given_sizes, family.names = model.base_stock, list(by_plain_name(model.symbols))
        return family

    def chain(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Network:
        return self._build(sizes, facts)

    def builder(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Callable[[], Chain]:
        # The network is built here, so that a routing rule never has to be pickled.
        return already_built(self.chain(sizes, facts))

    @property
    def is_open(self) -> bool:
        return True

    def checked(self, name: str, value: Any) -> int:
        return checked_base_stock([1] * (int(name[1:]) - 1) + [value])[-1]

    def size_value(self, name: str, sizes: Sizes | None) -> int | None:
        if not sizes or name == "J":
            return len(sizes) if sizes else None
        if name == "b":
            return sizes[0] if len(set(sizes)) == 1 else None
        return self.named_sizes(sizes).get(name)

    def on_letters(self, member: Model) -> LetterModel | None:
        from symsoqn.model.families.letters import LetterNetwork  # Lark is slow to import

        if (
            isinstance(member, NetworkModel)
            and len(member.base_stock) == 2
            and isinstance(member.routing, str)
        ):
            return LetterNetwork(member)
        return None

    def named_sizes(self, sizes: Sizes) -> dict[str, int]:
        return {name: int(value) for name, value in facts_of_base_stock(sizes)}

    def ladder(
        self, pinned: Facts, widths: Sequence[int], up_to: int, allows: Callable[[Sizes], bool]
    ) -> list[Sizes]:
        found: set[Stocks] = set()
        for count in [int(pinned["J"])] if "J" in pinned else widths:
            found.update(filter(allows, _ladder_of(count, up_to)))
        return sorted(found, key=lambda stocks: (prod(b + 1 for b in stocks), [-b for b in stocks]))

    def samples(
        self, stated: Collection[Facts], names: Collection[str]
    ) -> Iterator[tuple[Sizes | None, Facts]]:
        merged = {name: value for facts in stated for name, value in facts.items()}
        found = (base_stock_in(facts) for facts in (merged, *stated) if facts.keys() & {"J", "b2"})
        counts = [len(each) for each in (self.given_sizes, *found) if each]
        if not self.given_sizes:  # a J that is only mentioned must not widen the sample past the names
            counts += [min(int(facts["J"]), _locations_named(names)) for facts in stated if "J" in facts]
        locations = max(counts, default=0) or _locations_named(names)
        base_stock = self.given_sizes if len(self.given_sizes or ()) == locations else (1,) * locations
        yield base_stock, {name: "yes" for facts in stated for name, value in facts.items() if value == "yes"}
        yield base_stock, NO_FACTS

    def widths(self, names: Collection[str], arities: Collection[int], usual: int = 0) -> list[int]:
        """A claim that speaks of J, or of a state as a whole, is about any number of locations."""
        usual, longest = usual or 2, max(arities, default=0)
        if longest > 1:  # a state may have the supplier's orders as a further entry
            return [min(longest, usual) if longest <= usual + 1 else longest]
        if longest or any(name in ("J", "Jbar") or name.endswith("_J") for name in names):
            return [2, 3, 4]
        return [_locations_named(names)]

    def canonical(self, sizes: Sizes, prices: Iterable[Sequence[Any]]) -> Hashable:
        """Locations with the same rates and prices may exchange their base stocks at no change in cost."""
        model = view(self.chain(sizes))
        if not isinstance(model.routing, str):
            return sizes
        columns: list[Any] = [[model.rates[name] for name in names] for names in model.rate_families.values()]
        columns += [[queue.service_rate for queue in model.given_queues]] if model.given_queues else []
        return frozenset(Counter(zip(*columns, *prices, sizes, strict=True)).items())

    def described(self, sizes: Sizes | None) -> str:
        return f"b = {sizes or (2, 1)}"

    def described_range(self, first: Sizes | None, last: Sizes | None) -> str:
        return f"{self.described(first)} to {last}"

    def is_size(self, name: str) -> bool:
        return _is_size(name)

    def facts_in(self, words: Sequence[str]) -> dict[str, str]:
        return dict(_stated(" ".join(words).replace(":=", "="))) if len(words) <= _LONGEST_FACT else {}

    def written_facts(self, facts: Facts) -> list[str]:
        if "J" not in facts or "b" in facts or not (stocks := base_stock_in(facts)):
            return super().written_facts(facts)
        options = {name: value for name, value in facts.items() if not _is_size(name)}
        return [f"b = ({', '.join(map(str, stocks))})", *super().written_facts(options)]

    def facts_implied_by(self, words: Sequence[str]) -> dict[str, str]:
        """A value for beta opens the transfer channel."""
        return {
            each.name: "yes" for each in VARIANTS if each.reserves_stem and [*words[:2]] == [each.stem, "="]
        }

    def sizes_in(self, facts: Facts, width: int) -> Sizes | None:
        """b = 3 gives every location that base stock. b1 = 3 alone does not say that there is only one."""
        stocks = base_stock_in({**facts, **({"J": str(width)} if "J" not in facts and "b" in facts else {})})
        return stocks if stocks and ("J" in facts or len(stocks) > 1) else None

    def _objection(self, name: str, value: str) -> str | None:
        if self._known.get(name, "" if self.given_sizes and name[0] == "b" else value) == value:
            return None
        if _is_size(name):
            key, has = "b", f"({', '.join(map(str, self.given_sizes or ()))})"
        else:
            key, has = name, self._known[name]
        return f"gives {name} = {value}, but the network has {key} = {has}. Change one of them."


def _locations_named(names: Iterable[str]) -> int:
    return max([2, *(int(name[-1]) for name in names if re.fullmatch("(?:lambda|Y|b)[3-9]", name))])


def _is_size(name: str) -> bool:
    return bool(re.fullmatch("b(?:[0-9]*|_[a-zJ]|_ell)|J", name))


def _ladder_of(locations: int, up_to: int) -> Iterator[Stocks]:
    """For one or two locations, all base stocks. For more, the small ones and a few that are lopsided."""
    every = up_to if locations < 3 else max(min(up_to // 2, 4), 1) if locations == 3 else 1
    yield from product(range(1, every + 1), repeat=locations)
    if locations > 2:
        gap, ones = min(up_to, 4 if locations == 3 else 2), [1] * (locations - 1)
        equal = min(up_to, 3 if locations == 3 else 2 if locations == 4 else 1)
        yield from ((gap, *ones), (*ones, gap), (equal,) * locations)
    if locations == 3 and up_to > 2:
        yield from ((3, 2, 1), (1, 2, 3))


def _stated(text: str) -> Iterator[tuple[str, str]]:
    if match := _LISTED_STOCKS.fullmatch(text) or _ALL_STOCKS.fullmatch(text):
        stocks = tuple(map(int, match[1].split(" , ")))
        if text == f"b = {match[1]}" and len(stocks) == 1:
            yield "b", str(stocks[0])  # the one base stock of homogeneous locations
        else:
            yield from facts_of_base_stock(stocks)
    elif re.fullmatch(r"b = \( b1(?: , b[0-9]+)+ \)", text):
        yield "J", str(text.count(",") + 1)
    elif match := _SINGLE_STOCKS.fullmatch(text):
        yield from ((name, str(int(match[2]))) for name in match[1].split(" = ")[:-1])
    elif match := _OPTIONS.fullmatch(text):
        name, value = filter(None, match.groups())
        yield name, value
