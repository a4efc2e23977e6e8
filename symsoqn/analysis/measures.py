"""Performance measures of a network, exact, and their derivatives by a rate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from types import MappingProxyType
from typing import Any

import sympy

from symsoqn import budget
from symsoqn.algebra.balls import Digits
from symsoqn.algebra.decimals import checked_digits
from symsoqn.algebra.quotient import Quotient
from symsoqn.analysis.cost import Cost, coefficients
from symsoqn.analysis.decimal_measures import decimal_measures
from symsoqn.analysis.measure_values import MeasureValues, Value, about_passages, label_of, mapped
from symsoqn.analysis.notebook import named_values, typeset
from symsoqn.analysis.questions import Functions, Questions
from symsoqn.errors import LimitError, suggestion
from symsoqn.frozen import Frozen, view
from symsoqn.model.balance import about_classes, denominator_name
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.interface import State, locations_of
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation.writing.notebook import data_frame, with_remarks
from symsoqn.recursion.decimals.proved import DIGITS
from symsoqn.recursion.distribution import Distribution
from symsoqn.recursion.estimates.limits import require_listable
from symsoqn.recursion.mappings import ThetaMap
from symsoqn.recursion.solution import solution_of
from symsoqn.recursion.unbounded.analysis import analysed
from symsoqn.recursion.unbounded.distribution import QueueDistribution
from symsoqn.storage import Data, Stored


def _to_plain(values: Mapping[Any, Value]) -> dict[Any, Any]:
    """A law becomes a list."""

    def plain(value: Value) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        return str(value) if isinstance(value, Digits) else value.to_plain()

    return {key: plain(value) for key, value in values.items()}


def _from_plain(values: Mapping[Any, Any]) -> dict[Any, Value]:
    def restored(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(restored, value))
        return Digits(value) if isinstance(value, str) else Quotient.from_plain(value)

    return {key: restored(value) for key, value in values.items()}


class Group(Stored, Frozen, Mapping[str, Any], part_of="Measures"):
    """Measures by name, as attributes or as items. Each becomes a SymPy expression when it is read."""

    _view: dict[str, Value]

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._set(_view=dict(values))

    def __getitem__(self, name: str) -> Any:
        return mapped(
            lambda value: Decimal(value) if isinstance(value, Digits) else value.expression(),
            self._view[name],
        )

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._view:
            needs_queues = name in ("mean_queue_length", "mean_sojourn_time")
            hint = "It is a location's, and needs service rates." if needs_queues else suggestion(name, self)
            raise AttributeError(f"There is no measure {name}. {hint}")
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._view)

    def __len__(self) -> int:
        return len(self._view)

    def __repr__(self) -> str:
        return f"<measures {', '.join(self)}>"

    def _repr_latex_(self) -> str | None:
        return typeset(
            {name: value for name, value in self._view.items() if not isinstance(value, tuple)}, "C"
        )

    def _data(self) -> Data:
        return {"values": _to_plain(self._view)}

    def _restore(self, data: Data) -> None:
        self._set(_view=_from_plain(data["values"]))

    def _migrated(self, attributes: Data) -> Data:
        return {"values": _to_plain(attributes["_values"])}


class Measures(Stored, Frozen, public=True):
    """Long-run measures, exact or as proved decimals. `measures` makes it, and docs/measures.md defines each.

    Attributes
    ----------
    model
        The chain that was measured. `network` is an older name for it.
    locations, supplier
        A network's measures by name. `locations[0]` is location 1.
    means
        For any other chain, the mean of each coordinate that is a number: by its name, or as Y1, Y2, ...
    rewards, labels
        For a chain from a file or from rules: each reward per unit of time, and each label's probability.
    expectations, cost
        Those that were asked for.
    time_to, ever
        For each event that was asked for, the mean time until it happens, and the probability that it ever
        does. The time is infinite unless that is 1.

    Examples
    --------
    >>> from symsoqn import Network, measures
    >>> result = measures(Network((1, 1), arrival_rates=(1, 2), supplier_rate=3))
    >>> result.locations[0].fill_rate, result.supplier.utilisation
    (15/22, 13/22)
    """

    model: Chain
    _view: MeasureValues
    _limit: bool  # as it was given, for the derivatives

    def __init__(self, network: Chain, exact: MeasureValues) -> None:
        self._set(model=network, _view=exact, _limit=budget.is_enforced())

    @property
    def network(self) -> Chain:
        return self.model

    def _group(self, part: str, location: int | None = None) -> Group:
        return Group(
            {key[2]: value for key, value in self._view.values.items() if key[:2] == (part, location)}
        )

    @cached_property
    def locations(self) -> tuple[Group, ...]:
        return tuple(self._group("locations", j) for j in locations_of(self._view.model))

    @cached_property
    def supplier(self) -> Group:
        return self._group("supplier")

    @cached_property
    def means(self) -> Group:
        return self._group("means")

    @cached_property
    def rewards(self) -> Group:
        return self._group("rewards")

    @cached_property
    def labels(self) -> Group:
        return self._group("labels")

    @cached_property
    def expectations(self) -> Group:
        return self._group("expectations")

    @cached_property
    def time_to(self) -> Mapping[str, Any]:
        exact, times = self._view, self._group("time_to")
        never = sympy.nan if exact.by else Decimal("Infinity") if exact.digits else sympy.oo
        return MappingProxyType({name: times.get(name, never) for name in exact.questions.events})

    @cached_property
    def ever(self) -> Group:
        return self._group("ever")

    @property
    def cost(self) -> sympy.Expr | None:
        return self._group("total").get("cost")

    def derivative(self, rate: str | sympy.Symbol) -> Measures:
        """Every measure, differentiated exactly.

        Parameters
        ----------
        rate
            A free symbol, or the name of a network's rate that has a value, such as "nu" when ν = 3. Then
            it is the partial derivative at that value, with the other rates held fixed.

        Examples
        --------
        >>> from symsoqn import Network, measures
        >>> measures(Network((1,))).derivative("nu").locations[0].fill_rate
        lambda1/(lambda1**2 + 2*lambda1*nu + nu**2)
        """
        with budget.enforced(self._limit):
            return Measures(self.model, self._view.derivative(str(rate)))

    def to_pandas(self, *, exact: bool = False) -> Any:
        """A pandas DataFrame with the column value, indexed by names such as fill_rate_1.

        Parameters
        ----------
        exact
            Keep numbers as SymPy's fractions. By default they become floats.

        Examples
        --------
        >>> from symsoqn import Network, measures
        >>> float(measures(Network((1,), arrival_rates=1, supplier_rate=3)).to_pandas().value.fill_rate_1)
        0.75
        """
        rows = [{"measure": name, "value": value} for name, value in named_values(self._view, exact).items()]
        return data_frame(rows, ["measure"], ["measure", "value"])

    def __eq__(self, other: object) -> bool:
        ignored = {"texts": None}  # one question may be typed in several ways
        return isinstance(other, Measures) and self._data() | ignored == other._data() | ignored

    def __repr__(self) -> str:
        return f"<Measures of {self.model!r}>"

    def _repr_latex_(self) -> str | None:
        values = {f"{label_of(key)} {key[1] or ''}": value for key, value in self._view.scalars.items()}
        latex = typeset(values, denominator_name(self._view.model).name)
        return with_remarks(latex, about_classes(self._view.model), about_passages(self._view))

    def _data(self) -> Data:
        exact = self._view
        data = {
            "network": self.model,
            "cost": exact.cost,
            "limit": self._limit,
            "by": exact.by,
            "digits": exact.digits,
        }
        return data | {"values": _to_plain(exact.values)} | exact.questions.to_plain()

    def _restore(self, data: Data) -> None:
        questions = Questions.from_plain(data)
        values = _from_plain(data["values"])
        exact = MeasureValues(
            view(data["network"]),
            values,
            data["cost"],
            questions,
            data["by"],
            data.get("digits"),
        )
        self._set(model=data["network"], _view=exact, _limit=data["limit"])

    def _migrated(self, attributes: Data) -> Data:
        groups: dict[tuple[str, int | None], Group] = {
            ("locations", j): group for j, group in enumerate(attributes["locations"], 1)
        }
        groups |= {
            (name.lstrip("_"), None): attributes[name] for name in ("supplier", "_total", "expectations")
        }
        values = {
            (*part, name): value for part, group in groups.items() for name, value in view(group).items()
        }
        data = {name: attributes[f"_{name}"] for name in ("cost", "limit", "by")}
        data |= Questions(attributes["_tables"]).to_plain()
        return data | {"network": attributes["network"], "values": _to_plain(values)}


def measures(
    network: Chain | ThetaMap | QueueDistribution,
    *,
    cost: Cost | None = None,
    expectations: Sequence[str] | Functions = (),
    digits: int | None = None,
    limit: bool = True,
    time_to: Sequence[str] | Functions = (),
    start: State = None,
) -> Measures:
    """Fill rates, mean stocks and the like for a network; the mean of each coordinate for another chain.

    Parameters
    ----------
    network
        A `Network`, any other `Chain`, or a result of `solve`. The queues' measures come with service rates.
    cost
        Adds a network's cost per unit of time.
    expectations
        Adds the means of formulas such as "Y1*Y2". A dict names them, and takes functions of the state too.
    digits
        Gives each value as a `Decimal` of this many proved digits. It needs numbers, and reaches further.
        An unbounded queue whose means have no closed form gets 6 by default.
    limit
        With False, attempt even an answer that is estimated to be too large.
    time_to
        Adds the mean time to an event such as "Y1 = 0", or to each of several, given as the expectations are.
    start
        The state from which those times count; by default the initial state, or a network's full state.

    Examples
    --------
    >>> from symsoqn import Chain, measures
    >>> machine = Chain({("up", "down"): "a", ("down", "up"): "r"})
    >>> result = measures(machine, expectations={"availability": lambda state: state == "up"})
    >>> result.derivative("r").expectations.availability
    a/(a**2 + 2*a*r + r**2)
    """
    chain = network.model if isinstance(network, ThetaMap | QueueDistribution) else network
    model = model_of(chain)
    coefficients(cost, model)  # a fault shows before the work
    with budget.enforced(limit):
        if own := unbounded(model):
            questions = Questions.read(model, expectations, time_to, start)
            if digits is None and not analysed(own).needs_decimals:
                return Measures(chain, MeasureValues.exactly(model, None, questions))
            digits = checked_digits(DIGITS if digits is None else digits)
            return Measures(chain, MeasureValues.over_queues(own, questions, digits))
        if time_to and budget.EXACT_STATES.is_exceeded_by(model.size):
            raise LimitError(
                f"A time to an event takes at most {budget.EXACT_STATES.most:,} states, and there are "
                f"{model.size:,}. Make the model smaller, or {budget.LIFTING}."
            )
        if digits is None:
            require_listable(model)
        questions = Questions.read(model, expectations, time_to, start)
        if digits is not None:
            return Measures(chain, decimal_measures(model, cost, questions, checked_digits(digits)))
        theta = view(network) if isinstance(network, Distribution) else solution_of(model)
        return Measures(chain, MeasureValues.of(theta, cost, questions))
