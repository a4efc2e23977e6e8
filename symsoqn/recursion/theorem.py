"""`Theorem`: θ, its means and its balance equations for all base stocks at once."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from math import prod
from typing import TYPE_CHECKING

import sympy

from symsoqn.errors import InputError, shortened
from symsoqn.frozen import Frozen, view
from symsoqn.model.chain import Chain
from symsoqn.model.inventory import regions
from symsoqn.model.inventory.arguments import checked_base_stock
from symsoqn.model.inventory.network_model import NetworkModel
from symsoqn.model.inventory.symbolic_sizes import SymbolicSizeNetwork
from symsoqn.model.network import network_around
from symsoqn.model.rates import Rate
from symsoqn.notation.indexed import Paragraph, Rule, from_sympy, named, relation, series
from symsoqn.notation.names import THETA
from symsoqn.notation.symbol_names import plain_name
from symsoqn.notation.tree import ONE, ZERO, Node, walk
from symsoqn.notation.writing.indexed_text import IndexedLatex
from symsoqn.notation.writing.latex import Latex
from symsoqn.recursion.distribution import Distribution
from symsoqn.recursion.levels import statement
from symsoqn.recursion.solving import solve
from symsoqn.storage import VERSION, Data, Stored

if TYPE_CHECKING:
    from symsoqn.model.rules.model_file import ModelFile
    from symsoqn.recursion.sizes.size_theorem import SizeTheorem
    from symsoqn.recursion.sizes.statement import SizeStatement

Equations = tuple[tuple[sympy.Eq, sympy.Basic], ...]  # each with the condition on its indices


def distribution_paragraphs(general: SymbolicSizeNetwork) -> list[Paragraph]:
    """The statement of θ for all base stocks: the level recursion, or a product."""
    if not general.has_levels:
        return [_product_formula(general)]
    names = statement.Letters(general)
    return statement.distribution(names) + (statement.full_state(names) if names.are_twins else [])


def mean_paragraphs(general: SymbolicSizeNetwork) -> list[Paragraph]:
    """The statement of the mean of any reward, for all base stocks."""
    if general.has_levels:
        return statement.means(statement.Letters(general))
    stocks, variables = ([named(stem, str(j)) for j in general.unit.locations] for stem in "kY")
    reward = named(general.own_letter("r"))
    mean = Rule(
        named("E")(reward(*variables)), _over_states(general, reward(*stocks) * named(THETA)(*stocks))
    )
    return [_product_formula(general), Paragraph("The mean of any reward {} is", (reward(*stocks),), (mean,))]


def _bounds(general: SymbolicSizeNetwork) -> list[Node]:
    return [
        relation(0, "<=", named("k", str(j)), "<=", from_sympy(size))
        for j, size in enumerate(general.plain_stocks, 1)
    ]


def _over_states(general: SymbolicSizeNetwork, summand: Node) -> Node:
    return reduce(series, reversed(_bounds(general)), summand)


def _product_formula(general: SymbolicSizeNetwork) -> Paragraph:
    stocks = [named("k", str(j)) for j in general.unit.locations]
    deficits = [from_sympy(size) - stock for size, stock in zip(general.plain_stocks, stocks, strict=True)]
    ratios = [general.rate("nu") / general.rate("lambda", str(j)) for j in general.unit.locations]
    factorial = named("factorial")
    weight = prod(map(pow, ratios, stocks), start=ONE)
    if general.has_equal_rates:
        weight = ratios[0] ** sum(stocks, ZERO)
    if stocks[1:]:
        weight = factorial(sum(deficits, ZERO)) / prod(map(factorial, deficits), start=ONE) * weight
    w, total = named(general.own_letter("a"))(*stocks), named(general.own_letter("C"))
    bounds = tuple(_bounds(general))
    rules = (
        Rule(w, weight, bounds),
        Rule(named(THETA)(*stocks), w / total, bounds),
        Rule(total, _over_states(general, w)),
    )
    text = "The chain is reversible, and detailed balance gives a product."
    if general.has_equal_rates:
        return Paragraph(f"Every arrival rate is {{}}. {text}", (general.rate("lambda"),), rules)
    return Paragraph(text, rules=rules)


def require_regions(general: SymbolicSizeNetwork) -> None:
    """Refuses a network with too many locations to list its equations by region."""
    if len(general.base_stock) > 2:
        raise InputError("The equations by region are for one or two locations. Give numbers as base stocks.")


def _for_user(general: SymbolicSizeNetwork, rules: Iterable[Rule]) -> Equations:
    (paragraph,) = general.with_free_indices([Paragraph("", rules=tuple(rules))], subscripts=False)
    return general.meaning().rules(paragraph.rules)


def in_sympy(
    general: SymbolicSizeNetwork, paragraphs: Iterable[Paragraph], *, plain: bool = False
) -> Equations:
    """The rules of the paragraphs as SymPy's equations. What the words say of the level n goes into each
    condition. With `plain`, each name stays a symbol, as the proofs need it."""
    rules = [rule for paragraph in paragraphs for rule in paragraph.rules]
    if general.has_levels:
        levels = statement.Letters(general).levels
        rules = [
            rule._replace(ranges=(*rule.ranges, levels)) if statement.n in walk(rule.left) else rule
            for rule in rules
        ]
    equations = general.meaning(plain=True).rules(rules) if plain else _for_user(general, rules)
    named_values = {
        each.lhs: each.rhs for each, _ in equations if each.lhs.is_Symbol and not each.rhs.has(sympy.Sum)
    }
    return tuple(
        (
            sympy.Eq(each.lhs.xreplace(named_values), each.rhs.xreplace(named_values), evaluate=False),
            condition.xreplace(named_values),
        )
        for each, condition in equations
        if each.lhs not in named_values
    )


class Theorem(Stored, Frozen, public=True):
    """A network whose base stocks are letters, with its formulas as SymPy objects. `report` and `verify`
    take it too. Each formula is a pair: an equation, and the condition on its indices.

    Parameters
    ----------
    base_stock
        A letter, a SymPy symbol or a number for each location. Strict priorities need two locations.
    arrival_rates, supplier_rate, routing
        As for `Network`, but the routing is "strict" or "weak".

    Examples
    --------
    >>> from symsoqn import Theorem
    >>> Theorem(("b1", "b2")).theta[-4]
    (Eq(theta(b1 - n, b2 - n), x(n)/C), (0 <= n) & (n <= Min(b1, b2)))
    """

    _view: SymbolicSizeNetwork

    def __init__(
        self,
        base_stock: Sequence[str | int | sympy.Symbol] = ("b1", "b2"),
        *,
        arrival_rates: Rate | Sequence[Rate] | None = None,
        supplier_rate: Rate | None = None,
        routing: str = "strict",
    ) -> None:
        if isinstance(base_stock, str) or not isinstance(base_stock, Sequence):
            raise InputError(
                f'The base stocks are {shortened(repr(base_stock))}. Give a tuple such as ("b1", "b2").'
            )
        rates = {"arrival_rates": arrival_rates, "supplier_rate": supplier_rate}
        self._set(
            _view=SymbolicSizeNetwork.of(
                base_stock, NetworkModel.read([1] * len(base_stock), routing=routing, **rates)
            )
        )

    @staticmethod
    def from_file(
        path: str | os.PathLike[str], /, *, assume: str | Sequence[str] = (), **constants: Rate | bool | None
    ) -> Theorem:
        """The theorem of a model in the PRISM language, for all values of its open whole-number constants.

        Parameters
        ----------
        path
            The file, or the name of a model in the gallery.
        assume
            Conditions on those constants, such as "r<Q". None is negative.
        **constants
            Values for other constants, as for `Chain.from_file`.

        Examples
        --------
        >>> from symsoqn import Theorem
        >>> Theorem.from_file("rq", assume="r<Q").theta[0][0]
        Eq(theta(0), lambda_/(nu*(Q*(1 + nu/lambda_)**r + lambda_/nu)))
        """
        from symsoqn.model.rules.model_file import ModelFile  # Lark is slow to import

        return FileTheorem(ModelFile.opened(path).at(constants), assume)

    @property
    def base_stock(self) -> tuple[sympy.Expr, ...]:
        return self._view.base_stock

    @cached_property
    def theta(self) -> Equations:
        """The stationary distribution: the level recursion, or a product."""
        return in_sympy(self._view, distribution_paragraphs(self._view))

    @cached_property
    def means(self) -> Equations:
        """The mean of any reward r(k1, k2)."""
        return in_sympy(self._view, mean_paragraphs(self._view))

    @cached_property
    def transitions(self) -> Equations:
        """q(k1, k2, k1', k2') is the rate from one state to another, by region."""
        require_regions(self._view)
        return _for_user(self._view, regions.rate_rules(self._view))

    @cached_property
    def balance_equations(self) -> Equations:
        """Flow out = flow in, by region. Each state lies in exactly one."""
        require_regions(self._view)
        return _for_user(
            self._view, (rule for rules in regions.balance_rules(self._view).values() for rule in rules)
        )

    def at(self, /, **values: Rate) -> Distribution:
        """θ at given base stocks, exact and certified as `solve` gives it.

        Parameters
        ----------
        **values
            A whole number for each letter of the base stocks, and values for any of the rates' symbols.

        Examples
        --------
        >>> from symsoqn import Theorem
        >>> Theorem(("b1", 2)).at(b1=3, lambda1=1, lambda2=2, nu=3)[3, 2]
        227151/993388
        """
        general, given = self._view, {plain_name(name): name for name in values}
        if missing := [name for name in general.letters if name not in given]:
            raise InputError(
                f"The base stock {missing[0]} has no value. Give it one, such as {missing[0]}=3."
            )
        numbers = {symbol: values[given[name]] for name, symbol in general.letters.items()}
        sizes = checked_base_stock([numbers.get(size, size) for size in general.base_stock])
        rates = {name: value for name, value in values.items() if plain_name(name) not in general.letters}
        return solve(network_around(general.unit.resized(sizes)).at(**rates))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Theorem) and self._view == other._view

    def __hash__(self) -> int:
        return hash(self._view)

    def __repr__(self) -> str:
        settings = self._view.settings
        return f"<Theorem for b = {settings['b']} and {settings['routing']} priorities>"

    def _repr_latex_(self) -> str:
        return _aligned(self._view.with_free_indices(distribution_paragraphs(self._view)))

    def _data(self) -> Data:
        return {"base_stock": self.base_stock, "unit": network_around(self._view.unit)}

    def _restore(self, data: Data) -> None:
        self._set(_view=SymbolicSizeNetwork(data["base_stock"], view(data["unit"])))


class FileTheorem(Theorem, part_of="Theorem"):
    """What `Theorem.from_file` gives. Its view is a `SizeTheorem`."""

    _view: SizeTheorem  # type: ignore[assignment]

    def __init__(self, file: ModelFile, assume: str | Sequence[str]) -> None:
        from symsoqn.recursion.sizes.size_theorem import SizeTheorem

        self._set(_view=SizeTheorem(file, [assume] if isinstance(assume, str) else assume))

    @cached_property
    def _statement(self) -> SizeStatement:
        from symsoqn.recursion.sizes.statement import SizeStatement

        return SizeStatement(self._view)

    @property
    def base_stock(self) -> tuple[sympy.Expr, ...]:
        return self._view.model.sizes

    @cached_property
    def theta(self) -> Equations:
        return self._statement.equations("distribution")

    @cached_property
    def means(self) -> Equations:
        return self._statement.equations("means")

    @cached_property
    def transitions(self) -> Equations:
        return self._statement.equations("transitions")

    @cached_property
    def balance_equations(self) -> Equations:
        return self._statement.equations("balance")

    def at(self, /, **values: Rate) -> Distribution:
        return solve(Chain(self._view.file.at(values).model()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FileTheorem) and self._data() == other._data()

    def __hash__(self) -> int:
        return hash((self._view.file.text, self._view.assume))

    def __repr__(self) -> str:
        return f"<Theorem for {' and '.join([self._view.file.name, *self._view.assume])}>"

    def _repr_latex_(self) -> str:
        return _aligned(self._statement.paragraphs("distribution"))

    def _data(self) -> Data:
        file = self._view.file
        return {"name": file.name, "text": file.text, "given": dict(file.given), "assume": self._view.assume}

    def _restore(self, data: Data) -> None:
        from symsoqn.model.rules.model_file import ModelFile

        FileTheorem.__init__(self, ModelFile(data["name"], data["text"], data["given"]), data["assume"])


def _aligned(paragraphs: Iterable[Paragraph]) -> str:
    write = IndexedLatex(Latex())
    rules = (rule for paragraph in paragraphs for rule in paragraph.rules)
    rows = (f"{write(rule.left)} &= {write(rule.right)} && {write.ranges(rule)}" for rule in rules)
    return r"$$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$$"


def theorem_around(general: SymbolicSizeNetwork) -> Theorem:
    """The public `Theorem` that has this view."""
    theorem = object.__new__(Theorem)
    theorem.__setstate__(
        {"version": VERSION, "base_stock": general.base_stock, "unit": network_around(general.unit)}
    )
    return theorem
