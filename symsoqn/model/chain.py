"""`Chain`: a Markov chain in continuous time, with exact rates."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self, TypeVar

import sympy

from symsoqn import budget
from symsoqn.errors import InputError, LimitError, shortened
from symsoqn.frozen import Frozen, view
from symsoqn.model.balance import balance_relation
from symsoqn.model.interface import Model, State, transitions_of
from symsoqn.model.listed import ListedModel
from symsoqn.model.matrices import read_generator
from symsoqn.model.rates import Rate
from symsoqn.model.rules.explored import ExploredModel
from symsoqn.model.rules.python_rules import model_from_rules
from symsoqn.model.symbols import substitution
from symsoqn.model.unbounded.model import UnboundedModel, unbounded
from symsoqn.notation.symbol_names import plainly_named
from symsoqn.storage import Data, Stored


class Chain(Stored, Frozen, public=True):
    """A Markov chain in continuous time, given by its transitions.

    Parameters
    ----------
    transitions
        The rate of each (source, target) pair: a number, a formula as text, or a SymPy expression.
        A state is anything hashable. There must be exactly one closed class.

    Examples
    --------
    >>> from symsoqn import Chain, solve
    >>> machine = Chain({("up", "down"): "a", ("down", "up"): "r"})
    >>> solve(machine)["up"]
    r/(a + r)
    """

    _view: Model

    def __init__(self, transitions: Mapping[tuple[Hashable, Hashable], Rate] | Model) -> None:
        self._set(_view=transitions if isinstance(transitions, Model) else _listed(transitions))

    @staticmethod
    def from_generator(generator: Any) -> Chain:
        """The chain of a generator matrix.

        Parameters
        ----------
        generator
            A list of rows, a dict of dicts, a SymPy, NumPy or SciPy matrix, or a pandas DataFrame. The
            states are its labels, or else the row numbers. Each row must sum to zero.

        Examples
        --------
        >>> from symsoqn import Chain
        >>> Chain.from_generator([[-1, 1], [2, -2]]).transitions[1, 0]
        2
        """
        return Chain(ListedModel.read(*read_generator(generator)))

    @staticmethod
    def from_file(path: str | os.PathLike[str], /, **constants: Rate | bool | None) -> Chain:
        """The chain of a CTMC in the PRISM language. A state lists its variables in the order of the file.

        With several closed classes, θ is the long-run law from the initial state.

        Parameters
        ----------
        path
            The file, or the name of a model in the gallery.
        **constants
            Values that complete or override the file's. None makes a double a symbol, as is one that has
            no value. A name that Python reserves takes an underscore, as in lambda_.

        Examples
        --------
        >>> from symsoqn import Chain, solve
        >>> solve(Chain.from_file("rq", r=0, Q=2))[0,]
        lambda_/(lambda_ + 2*nu)
        """
        from symsoqn.model.rules.model_file import ModelFile  # Lark is slow to import

        return Chain(ModelFile.opened(path).at(constants).model())

    @staticmethod
    def from_rules(
        start: Any,
        moves: Callable[[Any], Any],
        coordinates: Sequence[str] | str | None = None,
        *,
        rewards: Mapping[str, Callable[[Any], Rate]] | None = None,
        labels: Mapping[str, Callable[[Any], bool]] | None = None,
        unbounded: Sequence[str] | str = (),
    ) -> Chain:
        """The chain of all the states that can be reached from one.

        With several closed classes, θ is the long-run law from that state.

        Parameters
        ----------
        start
            A state. A dict or a named tuple names the coordinates too.
        moves
            From a state to its moves: a dict from target to rate, or items (target, rate) or
            (name, target, rate). A target may be a dict of the coordinates that change.
        coordinates
            Their names, for formulas and for `marginal`. The functions then get named tuples.
        rewards, labels
            Functions of the state by name, whose means and probabilities `measures` gives.
        unbounded
            The coordinates that are queues without a bound. The functions then also get a letter for each,
            with which they may calculate, and which they may compare with constants.

        Examples
        --------
        >>> from symsoqn import Chain, solve
        >>> def moves(state):
        ...     if state.n < 2:
        ...         yield {"n": state.n + 1}, "a"
        ...     if state.n > 0:
        ...         yield {"n": state.n - 1}, state.n
        >>> solve(Chain.from_rules({"n": 0}, moves)).probability("n = 2")
        a**2/(a**2 + 2*a + 2)
        """
        return Chain(model_from_rules(start, moves, coordinates, rewards or {}, labels or {}, unbounded))

    @property
    def states(self) -> tuple[State, ...]:
        """The states in the generator's order."""
        return self._view.states

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        """The free symbols of θ. Those of a network's service rates are not among them."""
        return self._view.symbols

    @cached_property
    def transitions(self) -> Mapping[tuple[State, State], sympy.Expr]:
        """The rate of each (source, target) pair that has one."""
        return MappingProxyType(transitions_of(self._view))

    def generator(self) -> sympy.ImmutableMatrix:
        """The generator, with rows and columns in the order of `states`.

        Examples
        --------
        >>> from symsoqn import Network
        >>> Network((1,)).generator().tolist()
        [[-nu, nu], [lambda1, -lambda1]]
        """
        if budget.MATRIX_STATES.is_exceeded_by(self._view.size):
            raise LimitError(
                f"A matrix for {self._view.size:,} states is past the limit of "
                f"{budget.MATRIX_STATES.most:,}. Use the transitions instead."
            )
        index = {state: position for position, state in enumerate(self.states)}
        matrix = sympy.zeros(len(index))
        for source, row in self._view.outgoing.items():
            matrix[index[source], index[source]] = -sympy.Add(*row.values())
            for target, rate in row.items():
                matrix[index[source], index[target]] = rate
        return matrix.as_immutable()

    def balance_equations(self) -> dict[State, sympy.Eq]:
        """For each state, flow out = flow in.

        Examples
        --------
        >>> from symsoqn import Network
        >>> Network((1,)).balance_equations()[0,]
        Eq(nu*theta(0), lambda1*theta(1))
        """
        return {state: balance_relation(self._view, state) for state in self.states}

    def at(self, /, **values: Rate) -> Self:
        """The same model with some or all of its symbols replaced.

        Parameters
        ----------
        **values
            A number, a formula or a SymPy expression for each symbol, by name.

        Examples
        --------
        >>> from symsoqn import Network
        >>> Network((2, 1)).at(lambda2="2*lambda1", nu=3)
        Network((2, 1), arrival_rates=(lambda1, 2*lambda1), supplier_rate=3)
        """
        return with_model(self, self._view.replaced(substitution(self._view.settable, values)))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._view == other._view

    def __hash__(self) -> int:
        return hash(self._view)

    def __repr__(self) -> str:
        model = self._view
        if infinite := unbounded(model):
            return (
                f"<Chain of {model.description.subject}, with no bound on {', '.join(infinite.queue_names)}>"
            )
        start = (
            f", in the long run from {model.description.state(model.initial_states[0])}"
            if model.closed_classes
            else ""
        )
        count = sum(1 for state in model.states for _ in model.moves(state))  # a dict of them may be huge
        return f"<Chain of {model.size} states and {count} transitions{start}>"

    def _repr_latex_(self) -> str | None:
        is_small = not unbounded(self._view) and self._view.size <= 12
        return f"$Q = {sympy.latex(plainly_named(self.generator()))}$" if is_small else None

    def _data(self) -> Data:
        model = self._view
        return model.data if isinstance(model, ListedModel | UnboundedModel) else {"rates": model.outgoing}

    def _restore(self, data: Data) -> None:
        model: Model
        if "text" in data:
            from symsoqn.model.rules.model_file import ModelFile

            model = ModelFile(**data).model()
        elif "moves" in data:
            model = UnboundedModel.from_data(data)
        elif "names" in data:
            model = ExploredModel.from_data(data)
        else:
            model = ListedModel(data["rates"])
        self._set(_view=model)

    def _migrated(self, attributes: Data) -> Data:
        return {"rates": attributes["_given"]}


AnyChain = TypeVar("AnyChain", bound=Chain)


def with_model(like: AnyChain, model: Model) -> AnyChain:
    """A public object of the class of `like`, around another model of its kind."""
    chain = object.__new__(type(like))
    Chain.__init__(chain, model)
    return chain


def model_of(chain: object) -> Model:
    """The exact view of what a user gives as a model. Refuses anything that is no `Chain`."""
    if not isinstance(chain, Chain):
        raise InputError(f"{shortened(repr(chain))} is no model. Give a Network((3, 2)) or a Chain.")
    return view(chain)


def _listed(transitions: Mapping[tuple[Hashable, Hashable], Rate]) -> ListedModel:
    if not isinstance(transitions, Mapping) or not transitions:
        raise InputError(
            "Give the transitions as a dict from (source, target) to the rate. "
            "For a matrix, call Chain.from_generator."
        )
    for pair in transitions:
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(f"{shortened(repr(pair))} is no transition. Give two different states.")
    return ListedModel.read(dict.fromkeys(state for pair in transitions for state in pair), transitions)
