"""`ModelFamily`: what a sweep over a grid and the ladder of `check` ask, of networks and of files alike."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from symsoqn import budget
from symsoqn.errors import InputError
from symsoqn.model.chain import Chain
from symsoqn.model.symbols import by_plain_name

if TYPE_CHECKING:
    from symsoqn.model.families.letters import LetterModel
    from symsoqn.model.interface import Model

Sizes = tuple[Any, ...]  # a value for each size of a family, such as the base stocks (3, 2)
Facts = Mapping[str, str]  # what a document states of its model, such as {"b1": "3", "routing": "weak"}

NO_FACTS: Facts = MappingProxyType({})  # of a document that states nothing


_SAMPLED_SIZES = 30  # that are tried for a model that may be invalid at some


class FamilyWords(NamedTuple):
    """The words in which messages speak of a family."""

    member: str  # one choice of the sizes, as in "tested on 25 networks"
    sizes: str  # as in "the base stocks are not given"
    how_to_give: str  # follows "give them"


class ModelFamily(ABC):
    """Named sizes, and a model for each choice of them.

    The network with open base stocks is one family, and a model's file with open constants is another. A
    family must build its members and say what contradicts them. The other answers have defaults that suit a
    family with one member.
    """

    sizes: tuple[str, ...] = ()  # their names, in the order of a `Sizes`
    least_size = 0  # no wider grid can go below it
    given_sizes: Sizes | None = None  # if the caller has chosen a member already
    words = FamilyWords("size", "model's constants", "with --set")

    names: Sequence[str] = ()  # the symbols and variables that every member has, beside the built-in ones
    size_names: frozenset[str] = frozenset()  # those of `names` that are whole numbers
    result_names: Sequence[str] = ()  # the rewards and labels that every member has
    # Whether a line such as rate_lambda1 = 2*lambda1 gives a rate in symbols of its own, as our output does.
    takes_stated_rates = True
    # The conditions that "equal rates" and "equal sizes" stand for, if the family has such cases.
    special_cases: Mapping[str, str] = MappingProxyType({})
    declares_constants = False  # its members come from a file that does
    width_name = ""  # the size that counts the coordinates, if members differ in that

    # Which members are there?

    @abstractmethod
    def builder(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Callable[[], Chain]:
        """A function that builds one member, and that can be sent to another process.

        `facts` choose among the options that are no sizes, such as the routing."""

    def chain(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Chain:
        """One member, for exact answers. `sizes` is None where the family has no open size."""
        with budget.exact_only():
            return self.builder(sizes, facts)()

    @property
    def is_open(self) -> bool:
        """Whether there are sizes to choose."""
        return bool(self.sizes)

    def checked(self, name: str, value: Any) -> Any:
        """The value of one size as a `Sizes` holds it. Raises an InputError if it is out of range."""
        return value

    @property
    def constants(self) -> Mapping[str, bool]:
        """What a condition on the sizes may name, each with whether it is true or false and no number."""
        return dict.fromkeys(self.sizes, False)

    def constant(self, name: str, sizes: Mapping[str, Any]) -> Any:
        """The value of one of the `constants`, once some of the sizes are chosen."""
        return sizes[name]

    def size_value(self, name: str, sizes: Sizes | None) -> int | None:
        """The value that a size has in one member, if it has one. No member is built for this."""
        return None

    def on_letters(self, member: Model) -> LetterModel | None:
        """All members that are like this one but for their sizes, if the rules can be followed on letters."""
        return None

    def named_sizes(self, sizes: Sizes) -> dict[str, int]:
        """The sizes that tell one member from the others, by name."""
        return dict(zip(self.sizes, sizes, strict=True))

    def ladder(
        self, pinned: Facts, widths: Sequence[int], up_to: int, allows: Callable[[Sizes], bool]
    ) -> list[Sizes]:
        """The members on which a general claim is tested, the smallest first: those that it `allows`.

        No size exceeds `up_to`, unless it is `pinned`. `widths` are as `widths` gives them."""
        return []

    def samples(
        self, stated: Collection[Facts], names: Collection[str]
    ) -> Iterator[tuple[Sizes | None, Facts]]:
        """Sizes and options of small members that have all names of a document, the likeliest first.

        `stated` holds the facts of each of its formulas, and `names` the names in them."""
        if sizes := self.sizes_in({name: value for each in stated for name, value in each.items()}, 0):
            yield sizes, NO_FACTS
        small = self.ladder({}, (), 3, all)[:_SAMPLED_SIZES] if self.is_open else []
        yield from ((each, NO_FACTS) for each in small)
        if not small:
            yield None, NO_FACTS

    def widths(self, names: Collection[str], arities: Collection[int], usual: int = 0) -> list[int]:
        """The values of `width_name` that a claim is about, by its names and the lengths of its states.

        `usual` is the value that the rest of its document has."""
        return []

    def canonical(self, sizes: Sizes, prices: Iterable[Sequence[Any]]) -> Hashable:
        """A key that members share if symmetry gives them the same cost at these prices."""
        return sizes

    # How are the sizes written, and read back?

    def described(self, sizes: Sizes | None) -> str:
        """The sizes for a sentence, such as r = 1, Q = 3. Without sizes it is an example."""
        values = sizes or [2] * len(self.sizes)
        return ", ".join(f"{name} = {value}" for name, value in zip(self.sizes, values, strict=True))

    def described_range(self, first: Sizes | None, last: Sizes | None) -> str:
        """Two ends of a ladder, for a sentence."""
        return f"from {self.described(first)} to {self.described(last)}"

    def is_size(self, name: str) -> bool:
        """Whether a name, in a formula or of a fact, is that of a size."""
        return name in self.size_names

    def facts_in(self, words: Sequence[str]) -> dict[str, str]:
        """What a formula states of the model, from the texts of its tokens. Empty for any other formula."""
        return {}

    def written_facts(self, facts: Facts) -> list[str]:
        """The formulas from which `facts_in` reads these facts back."""
        return [f"{name} = {value}" for name, value in facts.items()]

    def facts_implied_by(self, words: Sequence[str]) -> dict[str, str]:
        """What follows for the model from a formula that gives a rate a number."""
        return {}

    def sizes_in(self, facts: Facts, width: int) -> Sizes | None:
        """The sizes, if the facts give all of them. `width` is the likely number of coordinates."""
        return None

    def require_agreement(self, name: str, value: str, place: object) -> None:
        """Raises an InputError if a fact at a place such as "line 3" contradicts what the caller gave."""
        if objection := self._objection(name, value):
            raise InputError(f"{str(place)[:1].upper()}{str(place)[1:]} {objection}")

    @abstractmethod
    def _objection(self, name: str, value: str) -> str | None:
        """The rest of that message, if there is a contradiction."""


class SingleChain(ModelFamily):
    """The family whose only member is a given chain."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self.names = list(by_plain_name(chain.symbols))

    def builder(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Callable[[], Chain]:
        return already_built(self._chain)

    def _objection(self, name: str, value: str) -> str:
        return "describes a network, but the model is a plain Chain. Give None for it."


def already_built(chain: Chain) -> Callable[[], Chain]:
    """A `builder` that only hands over a chain."""
    return partial(_itself, chain)


def _itself(chain: Chain) -> Chain:
    return chain
