"""The parts of a file in the PRISM language, each with its place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from symsoqn.errors import InputError


class Spot(NamedTuple):
    line: int
    column: int


class ModelError(InputError):
    """A fault at a place of the file. Whoever knows the file's name puts that in front."""

    def __init__(self, spot: Spot, message: str) -> None:
        super().__init__(f"line {spot.line}, column {spot.column}: {message}")
        self.spot, self.reason = spot, message


class Term(NamedTuple):
    """`kind` is value, name, call, prefixed, choice, or chain, whose `value` lists its operators. In a
    system block it is module, block, ||, |||, or else |[]|, hide or rename, whose `value` lists
    the actions."""

    kind: str
    value: Any
    parts: tuple[Term, ...]
    spot: Spot

    def walk(self) -> Iterator[Term]:
        waiting = [self]
        while waiting:
            yield (term := waiting.pop())
            waiting += term.parts


class Definition(NamedTuple):
    """`kind` is int, double or bool for a constant; or formula; or label."""

    kind: str
    name: str
    value: Term | None
    spot: Spot


class Variable(NamedTuple):
    name: str
    kind: str
    bounds: tuple[Term, ...]
    initial: Term | None
    spot: Spot
    module: str | None = None


class Assignment(NamedTuple):
    name: str
    value: Term
    spot: Spot


class Update(NamedTuple):
    rate: Term
    assignments: tuple[Assignment, ...]


class Command(NamedTuple):
    action: str
    guard: Term
    updates: tuple[Update, ...]
    spot: Spot


class Module(NamedTuple):
    name: str
    variables: tuple[Variable, ...]
    commands: tuple[Command, ...]
    spot: Spot


class Copy(NamedTuple):
    name: str
    original: str
    renaming: tuple[tuple[str, str], ...]
    spot: Spot


class System(NamedTuple):
    name: str | None
    composition: Term
    spot: Spot


class RewardItem(NamedTuple):
    action: str | None  # None for a state's reward, and empty for the moves without an action
    guard: Term
    value: Term


class Rewards(NamedTuple):
    name: str | None
    items: tuple[RewardItem, ...]
    spot: Spot


@dataclass
class Program:
    """A whole file, with its copies of modules written out."""

    constants: dict[str, Definition] = field(default_factory=dict)
    formulas: dict[str, Definition] = field(default_factory=dict)
    labels: dict[str, Definition] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)
    modules: dict[str, Module] = field(default_factory=dict)
    rewards: dict[str, Rewards] = field(default_factory=dict)
    initial: Term | None = None
    system: Term | None = None
