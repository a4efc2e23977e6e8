"""The state reduction written out: its values are given names, and those that a weight needs become rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import starmap
from math import gcd, lcm, prod

from symsoqn.model.interface import Model, OrderedLevels
from symsoqn.notation.indexed import Rule, named
from symsoqn.notation.names import stem_and_index, unused_stem
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.tree import ZERO, Call, Node, as_node
from symsoqn.recursion.reduction.passes import reduced_weights

MAX_TERMS = 60  # of one rule. Python's compiler cannot take a sum of thousands.

Monomial = tuple[int, ...]  # the numbers of its names from 1 on, negated for a divisor
Coefficients = Mapping[Monomial, int | Fraction]


class _Terms:
    """A sum of products of names. Equal terms are collected, so that three shares of ν/3 make ν."""

    __slots__ = ("coefficients",)

    def __init__(self, coefficients: Coefficients) -> None:
        self.coefficients = coefficients

    def __add__(self, other: _Terms) -> _Terms:
        total = dict(self.coefficients)
        for monomial, number in other.coefficients.items():
            total[monomial] = total.get(monomial, 0) + number
        return _Terms(total)

    def __mul__(self, other: _Terms | int) -> _Terms:
        if isinstance(other, int):
            return self.times((), other)
        longer, single = (self, other) if len(other.coefficients) == 1 else (other, self)
        [term] = single.coefficients.items()  # every factor has been given a name, but for one
        return longer.times(*term)

    def __truediv__(self, other: _Terms | int) -> _Terms:
        [(monomial, number)] = [((), other)] if isinstance(other, int) else other.coefficients.items()
        return self.times(tuple(-name for name in monomial), 1 / Fraction(number) if number != 1 else 1)

    def __pow__(self, exponent: int) -> _Terms:
        return prod([self] * exponent, start=_Terms({(): 1}))

    def times(self, factors: Monomial, number: int | Fraction) -> _Terms:
        terms = self.coefficients.items() if number else ()
        return _Terms({_product(monomial, factors): own * number for monomial, own in terms})


def _product(first: Monomial, second: Monomial) -> Monomial:
    names = list(first)
    for name in second:
        if -name in names:
            names.remove(-name)
        else:
            names.append(name)
    return tuple(sorted(names))


class _Names:
    """The names that the reduction has given. Until the end a name is only a number."""

    def __init__(self) -> None:
        self.spelled: dict[int, Node] = {}  # rates and weights; the others are numbered once all are known
        self.definitions: dict[int, tuple[str, Coefficients]] = {}
        self._by_value: dict[frozenset[object], _Terms] = {}
        self._count = 0

    def new(self, letter: str = "", value: _Terms | None = None, spelling: Node | None = None) -> _Terms:
        definition = (letter, self._shortened(value.coefficients)) if value else None
        self._count += 1
        if definition:
            self.definitions[self._count] = definition
        if spelling:
            self.spelled[self._count] = spelling
        return _Terms({(self._count,): 1})

    def keep(self, letter: str, value: _Terms) -> _Terms:
        """The `Keep` of the reduction. Equal values share a name."""
        terms = value.coefficients
        if len(terms) < 2 and all(len(monomial) < 2 + (letter == "f") for monomial in terms):
            return value
        if (key := frozenset(terms.items())) not in self._by_value:
            self._by_value[key] = self.new(letter, value)
        return self._by_value[key]

    def _shortened(self, terms: Coefficients) -> Coefficients:
        if len(terms) <= MAX_TERMS:
            return terms
        shared = _shared(terms)
        rest = sorted(_Terms(terms).times(tuple(-name for name in shared), 1).coefficients.items())
        parts = (dict(rest[start : start + MAX_TERMS]) for start in range(0, len(rest), MAX_TERMS))
        total = sum((self.new("f", _Terms(part)) for part in parts), _Terms({}))
        return self._shortened(total.times(shared, 1).coefficients)

    def needed(self) -> dict[int, tuple[str, Coefficients]]:
        """The definitions on which some weight depends, in their order.

        A flow that is only a term of one later sum is written into that sum."""
        uses = Counter(self.spelled.keys())
        for name, (_, terms) in reversed(self.definitions.items()):
            if name in uses:
                uses.update(abs(factor) for monomial in terms for factor in monomial)
        found: dict[int, tuple[str, Coefficients]] = {}
        for name, (letter, terms) in self.definitions.items():
            if name not in uses:
                continue
            for monomial, number in [term for term in terms.items() if term[0]]:
                *divisors, last = monomial
                own_letter, own = found.get(last, ("", {}))
                is_term = own_letter == "f" and uses[last] == 1 and all(each < 0 for each in divisors)
                if is_term and len(terms) + len(own) <= MAX_TERMS:
                    others = _Terms({each: value for each, value in terms.items() if each != monomial})
                    terms = (others + _Terms(own).times(tuple(divisors), number)).coefficients
                    del found[last]
            found[name] = letter, terms
        return found


def _shared(monomials: Iterable[Monomial]) -> Monomial:
    """The divisors that all terms have."""
    first, *others = monomials
    return tuple(name for name in set(first) if name < 0 and all(name in other for other in others))


def _written(terms: Coefficients, spelled: Mapping[int, Node]) -> Node:
    """The terms over their common divisor, and grouped by their first factor."""

    def product(names: Iterable[int], number: int = 1) -> Node:
        factors = sorted((spelled[abs(name)] for name in names), key=lambda each: isinstance(each, Call))
        return prod(factors, start=as_node(number))

    shared = _shared(terms)
    scale = lcm(*(number.denominator for number in terms.values())) if shared else 1
    groups: dict[Monomial, dict[Monomial, int | Fraction]] = {}
    for monomial, number in sorted(terms.items()):
        own = _product(monomial, tuple(-name for name in shared))
        groups.setdefault(own[:1], {})[own[1:]] = number * scale
    total = ZERO
    for first, members in groups.items():
        top = gcd(*(number.numerator for number in members.values()))
        bottom = lcm(*(number.denominator for number in members.values()))
        parts = [(names, int(number * bottom) // top) for names, number in members.items()]
        if len(parts) == 1:
            total += product(first + parts[0][0], top) / bottom
        else:
            total += product(first, top) * sum(starmap(product, parts), ZERO) / bottom
    return total / product(shared, scale)


def reduction_rules(model: Model, levels: OrderedLevels, weight: str) -> list[Rule]:
    """The equations that give each state's `weight` as a multiple of that of the initial state.

    The letters r, c and f stand for rates of leaving, chances of an exit and flows."""
    names, states, by_rate = _Names(), model.states, {}
    for name, rate in model.rates.items():
        if rate not in by_rate:
            by_rate[rate] = names.new(spelling=named(model.vocabulary.printed_name(name)))
    reduced_weights(
        levels,
        levels.rates(lambda name: by_rate[model.rates[name]]),
        names.new(spelling=named(weight)(*model.initial_states[0])),
        names.keep,
        lambda place, value: names.new(value=value, spelling=named(weight)(*states[place])),
    )
    taken = {stem_and_index(name_of(symbol))[0] for symbol in model.symbols}
    rules, counts, spelled = [], Counter[str](), dict(names.spelled)
    for number, (letter, terms) in names.needed().items():
        if letter:
            counts[letter] += 1
            spelled[number] = named(unused_stem(f"{letter} {letter.upper()}", taken), str(counts[letter]))
        rules.append(Rule(spelled[number], _written(terms, spelled)))
    return rules
