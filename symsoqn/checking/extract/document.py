"""`Document`: what is known of a file so far. Each pass takes one, and returns one that knows more."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from symsoqn.checking.extract.names import Names
from symsoqn.checking.extract.prose.containers import Span
from symsoqn.checking.extract.prose.leads import Lead
from symsoqn.checking.extract.prose.words import Prose
from symsoqn.checking.read.excerpts import excerpt_of
from symsoqn.checking.read.rows import WrittenFormula
from symsoqn.checking.read.sources.source import Source
from symsoqn.checking.statements.hypotheses import Topic
from symsoqn.checking.statements.listing import Remark
from symsoqn.checking.statements.stated_models import StatedModels
from symsoqn.checking.statements.statement import Statement
from symsoqn.errors import FormulaError
from symsoqn.model.families.family import ModelFamily
from symsoqn.model.interface import Model
from symsoqn.notation.symbol_table import SymbolTable
from symsoqn.notation.tree import Node


class Role(Enum):
    """What a formula is for."""

    OTHER = auto()  # a lone term, or an inequality that is not assumed
    SETTING = auto()  # a line of our own output that gives a rate
    ASSUMPTION = auto()  # a condition on the sizes, the rates or an index
    EQUATION = auto()  # a claim or a definition, or both


@dataclass(frozen=True, eq=False)
class Formula:
    """One formula of the file, with what the passes have found of it."""

    written: WrittenFormula
    span: Span
    tree: Node | None = None
    fault: FormulaError | None = None  # why it has no tree, or no statement
    left_out: tuple[str, ...] = ()  # the parts that its tree lacks
    role: Role = Role.OTHER
    conditions: tuple[tuple[Topic, Node], ...] = ()  # what it says, if it is assumed
    may_set: tuple[Node, ...] = ()  # the rates that a claim such as ρ = 2 sets, if it is meant to
    statement: Statement | None = None
    is_verbal: bool = False  # a part of its tree stands for the words before it

    @property
    def offset(self) -> int:
        """Where its first token stands."""
        return self.written.tokens[0].offset


class Scope(NamedTuple):
    """Where an assumption starts to apply, and up to where it is sure, likely and possible."""

    start: int
    sure: int
    likely: int = 0
    possible: int = 0


@dataclass(frozen=True, eq=False)
class Assumption:
    """What a formula or a phrase assumes about one topic, and how far that reaches.

    One without conditions withdraws what was assumed before, as "in general" does. If it has no topic
    either, it withdraws anything."""

    span: Span
    text: str
    topic: Topic | None
    conditions: tuple[Node, ...]
    lead: Lead
    scope: Scope
    is_value: bool = False  # it gives numbers to rates or sizes
    is_formula: bool = True
    is_loose: bool = False  # it does not apply where the sizes are given
    in_example: bool = False
    freed: tuple[str, ...] = ()  # the only names that a withdrawal speaks of, as "for all ν" does


@dataclass(frozen=True)
class Document:
    """A file on its way to statements. `model` is a member of the family that has every name it may use."""

    source: Source
    models: StatedModels
    model: Model
    width: int  # the usual value of the family's width, such as the number of locations
    symbols: SymbolTable
    formulas: tuple[Formula, ...]
    prose: Prose
    is_json: bool = False
    state_letters: Mapping[str, str] = field(default_factory=dict)  # the author's letters for θ, and ours
    names: Names = field(default_factory=Names)
    assumptions: tuple[Assumption, ...] = ()
    remarks: tuple[Remark, ...] = ()

    @property
    def family(self) -> ModelFamily:
        return self.models.family

    def excerpt(self, formula: Formula) -> str:
        """The text of a formula, as a verdict quotes it."""
        return excerpt_of(formula.written, self.source.text)
