"""Events and other functions of a state, written as mathematics or in the PRISM language."""

import re
from collections.abc import Callable, Collection, Container, Mapping
from contextlib import suppress
from typing import Any

from symsoqn.errors import FormulaError, FormulaLimitError, InputError, formula_error, shortened, suggestion
from symsoqn.model.interface import Model, State
from symsoqn.model.symbols import OwnSymbols
from symsoqn.model.unbounded.model import UnboundedModel
from symsoqn.model.unbounded.python_letters import called, without_length
from symsoqn.model.unbounded.space import GenericState, StateTable, tabulated
from symsoqn.notation import tree
from symsoqn.notation.conditions import comparisons_in, is_conjunction, is_event
from symsoqn.notation.interpreter import Indices, is_difference
from symsoqn.notation.letters import LetterInterpreter, Order
from symsoqn.notation.operations import COUNTING_FUNCTIONS, FUNCTIONS, Undefined, exact_value, from_sympy
from symsoqn.notation.tree import Node

Lookup = Callable[[str], Any]  # gives the value of a name

_RELATIONS = frozenset("= != < <= > >=".split())
_ONLY_PRISM = re.compile(
    r'[&|?"]|(?<!\\)!(?!=)|=>|\b(?:not|true|false)\b|\b(?:floor|ceil|round|mod|pow|log|func)\s*\('
)
_EXAMPLE = "Write a condition such as Y1 = 0 & Y2 > 1, or a formula in the variables and the rates."


def _require_known(name: tree.Name, known: Collection[str]) -> None:
    if name.name not in known:
        raise FormulaError(
            f"{shortened(name.name)} is unknown here. {suggestion(name.name, known)}", name.offset
        )


class _EventInterpreter(LetterInterpreter):
    """Evaluates a formula whose names are among `known`, and get their values from `lookup`."""

    def __init__(
        self, lookup: Lookup, known: Collection[str], truths: frozenset[str], order: Order | None
    ) -> None:
        self._lookup = lookup
        self.order = order
        self._known = known
        self.truths = truths

    def name_value(self, node: tree.Name, indices: Indices) -> Any:
        _require_known(node, self._known)  # dots may stand for names that the text does not hold
        return exact_value(self._lookup(node.name))

    def other_value(self, node: Node, indices: Indices) -> Any:
        raise FormulaError(_EXAMPLE, node.offset)


class _Validator:
    """Checks the whole of a formula beforehand, since a state evaluates only the branches that it needs."""

    def __init__(self, known: Collection[str], truths: frozenset[str]) -> None:
        self._known = known
        self._truths = truths

    def check(self, node: Node, *, is_condition: bool = False) -> None:
        """Its names and functions must be known, and a condition must stand wherever one is needed."""
        if isinstance(node, tree.Name):
            _require_known(node, self._known)
        if isinstance(node, tree.Call) and node.name not in (*FUNCTIONS, *COUNTING_FUNCTIONS, "abs"):
            remedy = suggestion(node.name, [*FUNCTIONS, "abs"])
            raise FormulaError(f"There is no function {shortened(node.name)} here. {remedy}", node.offset)
        if is_condition and not self._is_condition(node):
            raise FormulaError(
                "An event is a condition, and this is a number. Compare it with =, < or >.", node.offset
            )
        match node:
            case tree.Relation(sides=[member, members], signs=["∈"]):
                self._check_side(member)
                self._check_set(members)
            case tree.Relation():
                for side in node.sides:
                    self._check_side(side)
                if not _RELATIONS.issuperset(node.signs):
                    raise FormulaError(_EXAMPLE, node.offset)
            case tree.Row() if is_condition and not is_event(node, self._truths):  # Y1 = 0, 1
                for item in node.items:
                    self._check_side(item)
            case tree.Row() | tree.Joined() | tree.Not():
                for part in tree.children(node):
                    self.check(part, is_condition=True)
                if isinstance(node, tree.Joined) and "|" in node.words:
                    raise FormulaError(_EXAMPLE, node.offset)
            case tree.Conditional():
                self.check(node.condition, is_condition=True)
                self.check(node.then)
                self.check(node.otherwise)
            case tree.Subscripted(base=tree.Number()):
                self.check(node.subscript, is_condition=True)
            case tree.Sum(terms=[(1, inside)]):
                self.check(inside, is_condition=is_condition)
            case _:
                for part in tree.children(node):
                    self.check(part)

    def _is_condition(self, node: Node) -> bool:
        """Beside what `is_event` takes, that is a list such as Y1 = 0, 1 or Y1 > 0, ..., Y3 > 0."""
        match node := tree.bare(node):
            case tree.Joined():
                return all(map(self._is_condition, node.parts))
            case tree.Row():
                return is_conjunction(node, self._truths) or comparisons_in(node, self._truths) is not None
        return is_event(node, self._truths)

    def _check_side(self, node: Node) -> None:
        """What is compared may be a state, such as (Y1, Y2)."""
        for each in node.items if isinstance(node, tree.Row) and not is_event(node) else [node]:
            self.check(each)

    def _check_set(self, node: Node) -> None:
        if is_difference(node):
            for part in tree.children(node):
                self._check_set(part)
        elif not isinstance(node, tree.Row):
            self.check(node)
        elif node.bracket == "(":
            raise FormulaError(
                "Round brackets may mean an open interval or a list. Write 0 < Y1 < 3, or a set in braces.",
                node.offset,
            )
        else:
            for item in node.items:
                self._check_side(item)


def _read(text: str, known: Collection[str], truths: frozenset[str], event: bool) -> Node:
    """The checked tree of the text. A sign that only PRISM has decides the language. Both languages have
    "and" and "or", so a text with those words that is no mathematics is tried as PRISM's."""
    from symsoqn.model.rules.queries import read_query  # Lark is slow to import
    from symsoqn.notation.reading.expressions import MAX_LENGTH, read_connected

    def checked(node: Node) -> Node:
        _Validator(known, truths).check(node, is_condition=event)
        return node

    def in_prism() -> Node:
        for each in tree.walk(node := read_query(text, known)):
            if isinstance(each, tree.Relation) and each.signs[1:] and is_event(each.sides[-1], truths):
                raise FormulaError(
                    "This chain of conditions can be read in two ways. Add brackets.", each.offset
                )
        return checked(node)

    if len(text) > MAX_LENGTH:
        raise FormulaLimitError(f"The formula is past the limit of {MAX_LENGTH:,} characters.")
    if any(found[0].rstrip("( ") not in known for found in _ONLY_PRISM.finditer(text)):
        return in_prism()
    has_words = re.search(r"\b(?:and|or)\b", text)
    try:
        node = read_connected(text if "in" in known else re.sub(r"(?<=\s)in(?=\s)", " ∈", text), known)
    except FormulaError:
        if has_words:
            return in_prism()
        raise
    try:
        return checked(node)
    except FormulaError:
        if has_words:  # mathematics splits some names that PRISM takes whole
            with suppress(FormulaError):
                return in_prism()
        raise


def read_formula(
    text: str, known: Collection[str], truths: Container[str], *, event: bool
) -> Callable[..., Any]:
    """A function that gives the formula's exact value from those of its names; an event's is 1 or 0. Its
    second argument says where that is, for an error, and a third may decide on letters.

    `truths` are the names that are true or false."""
    known_truths = frozenset(name for name in known if name in truths)

    def quoted(reason: object, offset: int, cause: Exception) -> FormulaError:
        return formula_error(f"Cannot use '{shortened(text)}'. {reason}", offset, cause)

    try:
        node = _read(text, known, known_truths, event)
    except FormulaError as error:
        raise quoted(error, error.offset, error) from None

    def value(lookup: Lookup, place: Callable[[], str], order: Order | None = None) -> Any:
        interpreter = _EventInterpreter(lookup, known, known_truths, order)
        try:
            return interpreter.truth_value(node, {}) if event else interpreter.of(node, {})
        except Undefined as error:
            raise quoted(f"At {place()}: {error}.", 0, error) from None
        except FormulaError as error:
            raise quoted(error, error.offset, error) from None

    return value


def state_function(text: str, model: Model, *, event: bool) -> Callable[[State], Any]:
    """The function of the state that a formula describes. The formula may name the model's variables,
    whatever else the model defines in a state, and its rates; a name is looked up in that order.

    For a model with unbounded queues it takes a `GenericState`, as that model's definitions do."""
    variables, defined = model.variables(model.anchor), model.vocabulary.definitions
    rates: Mapping[str, Any] = {}
    if not variables and not defined:
        raise FormulaError(
            f"Cannot use '{shortened(text)}'. The states are no numbers, so give a function of the state."
        )
    with suppress(InputError):  # two symbols that are written alike cannot be named
        rates = model.vocabulary.meanings
    truths = {
        "true",
        "false",
        *model.vocabulary.truths,
        *(name for name, each in defined.items() if each.is_truth),
    }
    # Tables and appendices call the coordinates k1, k2, ..., so an event may too.
    entries = {
        each.name: each.variable
        for each in model.coordinates
        if each.variable in variables and each.name not in rates and each.name not in defined
    }
    formula = read_formula(text, {**rates, **entries, **defined, **variables}, truths, event=event)

    def value(given: State) -> Any:
        state, order = (given.state, given.order) if isinstance(given, GenericState) else (given, None)
        own = model.variables(state)

        def lookup(name: str) -> Any:
            if name in own or name in entries:
                return own[name if name in own else entries[name]]
            return defined[name].of(given) if name in defined else rates[name]

        return formula(lookup, lambda: f"the state {model.description.state(state)}", order)

    return value


def table_over_queues(function: Any, name: str, model: UnboundedModel, *, event: bool) -> StateTable[Any]:
    """A formula or a Python function of the state, in all states of a model with unbounded queues."""
    if not callable(function):
        return tabulated(model.space, state_function(str(function), model, event=event))
    own = OwnSymbols(model.symbols)

    def value(state: State) -> Any:
        given = without_length(function(state))
        return int(bool(given)) if event or isinstance(given, bool) else from_sympy(own.exact(given, name))

    return tabulated(model.space, lambda generic: called(value, generic, f"The function {name}"))
