"""What the notes say about the network: its levels, its routing and its rates."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import sympy

from symsoqn.checking.rows import Statement
from symsoqn.errors import InputError, shortened
from symsoqn.model.network import Network
from symsoqn.model.rates import resolved
from symsoqn.model.routing import Stocks
from symsoqn.notation import tree
from symsoqn.notation.tree import Node

Builder = Callable[[Stocks, str, bool], Network]

_LEVELS = re.compile(r"b = [(\[{]? ?((?:[0-9]{1,9} , )*[0-9]{1,9})(?: ,)? ?[)\]}]?")
_SINGLE_LEVELS = re.compile(r"((?:b[0-9]{1,3} = )+)([0-9]{1,9})")
_LISTED_LEVELS = re.compile(r"(?:b = )?\( b1(?: , b[0-9]+)* \) = \( ((?:[0-9]{1,9} , )*[0-9]{1,9}) \)")
_WORDS = re.compile(r"(routing) = (strict|weak|own)|(transfer) = (yes|no)|(J) = ([0-9]{1,3})")


@dataclass(frozen=True)
class Frame:
    """The network before the notes give any rate, and the statements that describe it."""

    network: Network
    statements: set[int]


def frame_of(
    statements: Sequence[Statement], lines: Sequence[int], levels: Stocks | None, build: Builder
) -> Frame:
    facts: dict[str, tuple[str, int]] = {}
    used = set()
    for index, statement in enumerate(statements):
        for name, value in _facts(statement):
            used.add(index)
            earlier, line = facts.setdefault(name, (value, lines[index]))
            if earlier != value:
                raise InputError(
                    f"Line {line} gives {name} = {earlier}, but line {lines[index]} gives {value}. "
                    "Check one network at a time."
                )
        if [token.value for token in statement.tokens[:2]] == ["beta", "="] and statement.tokens[
            -1
        ].type == "NUMBER":
            facts.setdefault("transfer", ("yes", lines[index]))
    said = {name: value for name, (value, _) in facts.items()}
    routing = said.get("routing", "strict")
    network = build(
        levels or _levels(said), "strict" if routing == "own" else routing, said.get("transfer") == "yes"
    )
    actual = {f"b{j}": str(level) for j, level in enumerate(network.base_stock, 1)} | {
        "J": str(len(network.base_stock)),
        "b": ", ".join(map(str, dict.fromkeys(network.base_stock))),
        "routing": network._routing_name,
        "transfer": "no" if network.transfer_rate is None else "yes",
    }
    for name, (value, line) in facts.items():
        if actual.get(name) != value:
            has = f"b = {network.base_stock}" if name[0] in "bJ" else f"{name} = {actual[name]}"
            raise InputError(
                f"Line {line} gives {name} = {value}, but the network has {has}. Change one of them."
            )
    return Frame(network, used)


def _facts(statement: Statement) -> Iterator[tuple[str, str]]:
    if len(statement.tokens) > 500:
        return
    text = " ".join(token.value for token in statement.tokens).replace(":=", "=")
    if match := _LISTED_LEVELS.fullmatch(text) or _LEVELS.fullmatch(text):
        values = [str(int(value)) for value in match[1].split(" , ")]
        if text == f"b = {match[1]}" and len(values) == 1:
            yield "b", values[0]  # the one level of homogeneous locations
        else:
            yield from ((f"b{j}", value) for j, value in enumerate(values, 1))
            yield "J", str(len(values))
    elif match := _SINGLE_LEVELS.fullmatch(text):
        yield from ((name, str(int(match[2]))) for name in match[1].split(" = ")[:-1])
    elif match := _WORDS.fullmatch(text):
        name, value = filter(None, match.groups())
        yield name, value


def _levels(said: Mapping[str, str]) -> Stocks:
    count = int(said.get("J", max((int(name[1:]) for name in said if name[1:].isdigit()), default=0)))
    values = [said.get(f"b{j}", said.get("b", "")) for j in range(1, count + 1)]
    if not values or not all(values):
        raise InputError(
            "The base stocks are unknown. Give them after the file's name, or write b = (3, 2) in it."
        )
    return tuple(map(int, values))


def assignments(relation: tree.Relation, network: Network) -> list[tuple[str, Node]]:
    """The rates that a statement would set, if it has the shape of nu = 3, λ1 = λ2 = 1 or λ = (1, 2)."""
    arrivals = [f"lambda{j}" for j in network._locations]
    settable = {*network._named_rates, *map(str, network.symbols), "lambda"}
    *names, value = relation.sides
    if not set(relation.signs) <= {"=", ":="}:
        return []
    if isinstance(value, tree.Name) and value.name == "lambda" and isinstance(names[0], tree.Name):
        value = tree.Name(value.offset, "lambda1")
    if isinstance(value, tree.Row) and len(names) == 1:
        listed = names[0].items if isinstance(names[0], tree.Row) else names
        targets = [each.name if isinstance(each, tree.Name) else "" for each in listed]
        targets = arrivals if targets == ["lambda"] else targets
        is_setting = len(targets) == len(value.items) and settable.issuperset(targets)
        return list(zip(targets, value.items, strict=False)) if is_setting else []
    targets = [each.name for each in names if isinstance(each, tree.Name) and each.name in settable]
    if len(targets) < len(names):
        return []
    pairs = [(name, value) for target in targets for name in (arrivals if target == "lambda" else [target])]
    return [
        (name, value) for name, value in pairs if not (isinstance(value, tree.Name) and value.name == name)
    ]


def refined(base: Network, given: Mapping[str, tuple[sympy.Expr, int]]) -> Network:
    """The network with the notes' rates, each given with its line. Those it has already must agree."""
    own = {str(symbol): symbol for symbol in base.symbols}
    fixed = {sympy.Symbol(name): rate for name, rate in base._named_rates.items() if str(rate) != name}
    fixed = {sympy.Symbol(name): symbol for name, symbol in own.items()} | fixed
    free = {name for name in given if name in own and fixed[sympy.Symbol(name)] == own[name]}
    try:
        values = resolved({own[name]: given[name][0].xreplace(fixed) for name in free})
        network = base.at(**{str(symbol): value for symbol, value in values.items()})
    except InputError as error:
        raise InputError(
            f"The rates on line {max(line for _, line in given.values())} cannot be used. {error}"
        ) from None
    for name in given.keys() - free:
        (value, line), actual = given[name], network._named_rates[name]
        if sympy.cancel(value.xreplace(fixed).xreplace(values) - actual) != 0:
            raise InputError(
                f"Line {line} gives {name} = {shortened(value)}, "
                f"but the network has {name} = {shortened(actual)}. "
                "Change one of them."
            )
    return network
