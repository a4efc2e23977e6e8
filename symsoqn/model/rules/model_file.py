"""A file in the PRISM language, the gallery of such files, and the model that a file gives."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any, Self

import sympy
from flint import fmpq

from symsoqn.collector import collector_paused
from symsoqn.errors import InputError, LimitError, shortened, suggestion
from symsoqn.model.columns import Column
from symsoqn.model.interface import Defined, Description, Model, State, Vocabulary
from symsoqn.model.move_table import MoveTable
from symsoqn.model.rates import require_compatible
from symsoqn.model.rules.constants import Constants, by_declared_name, declared_name
from symsoqn.model.rules.explored import ExploredModel
from symsoqn.model.rules.expressions import Compiled, NoValue
from symsoqn.model.rules.program import program_of
from symsoqn.model.rules.search import TooManyStates, explored
from symsoqn.model.rules.semantics.memo import remembered_by_values
from symsoqn.model.rules.semantics.moves import Commands
from symsoqn.model.rules.semantics.rewards import label_values, reward_values
from symsoqn.model.rules.semantics.space import StateSpace
from symsoqn.model.rules.syntax import (
    ModelError,
    ModelLimitError,
    Program,
    line_and_column,
)
from symsoqn.notation import tree
from symsoqn.notation.names import python_name
from symsoqn.notation.operations import in_sympy
from symsoqn.notation.reading.decoding import decode, normalised, read_bytes
from symsoqn.notation.symbol_names import name_of, plain_name

MAX_CHARACTERS = 5_000_000
MAX_COUNTED_VARIABLES = 300  # with more, a refusal does not look for the one that has most values


def gallery() -> list[str]:
    """The names of the models that come with symsoqn."""
    return sorted(each.name.removesuffix(".sm") for each in files(__package__).joinpath("gallery").iterdir())


@dataclass(frozen=True)
class ModelFile:
    """The text of a file in the PRISM language, with the user's values for its constants. `given` holds them
    as `Constants` takes them, and some may still be missing."""

    name: str
    text: str
    given: Mapping[str, Any] = field(default_factory=dict)

    @staticmethod
    def opened(path: str | os.PathLike[str], encoding: str | None = None) -> ModelFile:
        """Reads the file at a path, or else the model of that name in the gallery."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f"{shortened(repr(path))} names no model. Give a file's path, or one of: "
                f"{', '.join(gallery())}."
            )
        name = os.fspath(path)
        if name in gallery() and not os.path.isfile(name):  # noqa: PTH113 (it never raises)
            data = files(__package__).joinpath("gallery", f"{name}.sm").read_bytes()
        elif os.path.lexists(name):
            data = read_bytes(Path(name))
        else:
            raise InputError(
                f"There is no file {shortened(name, 200)}, and no such model in the gallery. "
                f"{suggestion(name, gallery())}"
            )
        text = normalised(decode(data, encoding)[0])
        if len(text) > MAX_CHARACTERS:
            raise LimitError(
                f"{name} is past the limit of {MAX_CHARACTERS:,} characters. Use variables and "
                f"formulas to shorten it."
            )
        return ModelFile(Path(name).name, text)

    @contextmanager
    def _named_in_errors(self) -> Iterator[None]:
        """Puts the file's name, the line and the column before the message of a `ModelError`."""
        try:
            yield
        except ModelError as error:
            line, column = line_and_column(self.text, error.offset)
            kind = LimitError if isinstance(error, LimitError) else InputError
            raise kind(f"{self.name}, line {line}, column {column}: {error}") from None

    @property
    def program(self) -> Program:
        """The parsed file."""
        with self._named_in_errors():
            return program_of(self.text)

    def at(self, values: Mapping[str, Any]) -> ModelFile:
        """The same file with these values for its constants as well."""
        return replace(self, given={**self.given, **by_declared_name(values, self.program)})

    @property
    def open_sizes(self) -> list[str]:
        """The whole-number constants without a value."""
        constants = self.program.constants.items()
        return [
            name
            for name, each in constants
            if each.kind == "int" and each.value is None and name not in self.given
        ]

    def values(self) -> dict[str, Any]:
        """The values of all its constants."""
        with self._named_in_errors():
            return Constants(self.program, self.given).values

    def value(self, name: str) -> Any:
        """The value of one constant. Those that it does not need may be missing."""
        with self._named_in_errors():
            return Constants(self.program, self.given).value(name)

    def model(self) -> FileModel:
        """Explores the chain. Every constant that is no double must have a value."""
        with self._named_in_errors():
            return FileModel(self)


class FileModel(ExploredModel):
    """The chain that a file describes, for given values of its constants."""

    file: ModelFile
    values: dict[str, Any]  # of the constants

    @collector_paused()
    def __init__(self, file: ModelFile) -> None:
        program = file.program
        constants = Constants(program, file.given)
        values, compiler = constants.values, constants.compiler
        space = StateSpace(program, compiler)
        commands = Commands(program, compiler, space)
        tabulators = {
            ("rewards", name): reward_values(each, program, compiler, space)
            for name, each in program.rewards.items()
        }
        tabulators |= {
            ("labels", name): label_values(each.value, compiler, space)
            for name, each in program.labels.items()
            if each.value
        }
        initial = space.initial_states()
        table = _explored(initial, commands, space, program)
        columns = {key: tabulator(table) for key, tabulator in tabulators.items()}
        super().__init__(table, initial, list(program.variables), columns)
        self._set(file=file, values=values)
        if not self.has_one_law:
            raise _no_unique_law(self, space, program)
        if not table.rates.are_rational:
            require_compatible(self.basic_rates)

    @property
    def data(self) -> dict[str, Any]:
        given = {name: self._plain(name) for name in self.values if name in self.file.given}
        return {"name": self.file.name, "text": self.file.text, "given": given}

    def _plain(self, name: str) -> Any:
        value = self.values[name]
        return value if isinstance(value, int) else in_sympy(value)

    def _of_kind(self, kind: str) -> dict[str, Any]:
        return {
            name: self._plain(name) for name, each in self.file.program.constants.items() if each.kind == kind
        }

    @cached_property
    def rates(self) -> dict[str, sympy.Expr]:
        return {plain_name(name): value for name, value in self._of_kind("double").items()}

    @cached_property
    def constants(self) -> dict[str, int]:
        return {plain_name(name): value for name, value in self._of_kind("int").items()}

    def _spelled_states(self) -> dict[str, State]:
        return {}

    def variables(self, state: State) -> dict[str, Any]:
        formulas = {name: self._entry(column, state) for name, column in self._formulas.items()}
        truths = {"true": 1, "false": 0} if self.vocabulary.truths else {}
        return super().variables(state) | formulas | truths | self.constants

    @cached_property
    def _formulas(self) -> dict[str, Column]:
        """The formulas that depend on the state, and are a number or a truth in each."""
        found: dict[str, Column] = {}
        for name, compiled in self._compiled.items():
            with suppress(NoValue):
                if not compiled.is_constant:
                    column = list(map(remembered_by_values(compiled.of, compiled.reads), self.states))
                    if all(isinstance(value, int | fmpq) for value in column):
                        found[name] = [value + 0 for value in column]
        return found

    @cached_property
    def _compiled(self) -> dict[str, Compiled]:
        """The formulas and the constants of type bool, under their plain names."""
        program, found = self.file.program, {}
        compiler = Constants(program, self.file.given).compiler
        truths = (each for each in program.constants.values() if each.kind == "bool")
        for each in (*program.formulas.values(), *truths):
            with suppress(ModelError):  # a faulty formula that no command uses
                found[plain_name(each.name)] = compiler.any_kind(tree.Name(each.offset, each.name))
        return found

    @cached_property
    def vocabulary(self) -> Vocabulary:
        def defined(compiled: Compiled) -> Defined:
            def of(state: State) -> Any:
                try:
                    return compiled.of(state)
                except NoValue as error:
                    raise error.cause from None

            return Defined(of, compiled.kind == "bool")

        explored, program = super().vocabulary, self.file.program
        truths = (plain_name(name) for name, each in program.variables.items() if each.kind == "bool")
        return replace(
            explored,
            truths=explored.truths.union(truths),
            definitions={**explored.definitions}
            | {name: defined(each) for name, each in self._compiled.items()},
            declared=[*program.constants, *program.variables, *program.formulas],
        )

    def replaced(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> Self:
        constants = self.file.program.constants
        free = {
            name: value
            for name, value in self._of_kind("double").items()
            if name in self.file.given or constants[name].value is None
        }
        return self.file.at({name: value.xreplace(values) for name, value in free.items()}).model()  # type: ignore[return-value]

    def nudged(self, nudges: Mapping[str, sympy.Symbol]) -> Self:
        """The model with a symbol added to each named constant. Those that are defined by them move along."""
        names = {declared_name(name, self.file.program): nudge for name, nudge in nudges.items()}
        return self.file.at({name: self._plain(name) + nudge for name, nudge in names.items()}).model()  # type: ignore[return-value]

    @cached_property
    def description(self) -> Description:
        kind, sizes = f"of the model {Path(self.file.name).stem}", self._of_kind("int")
        given = ", ".join(f"{name} = {value}" for name, value in sizes.items() if name in self.file.given)
        constants = sizes | self._of_kind("bool")
        return replace(
            super().description,
            title=kind + (f" for {given}" if given else ""),
            kind=kind,
            source=self.file.text,
            sizes={name: str(value).lower() for name, value in constants.items()},
            fields={
                "model": self.file.name,
                "constants": {python_name(name): value for name, value in constants.items()},
                "variables": self.names,
                "symbols": [python_name(name_of(symbol)) for symbol in self.symbols],
            },
            facts={name: str(value) for name, value in self.constants.items()},
        )


def _explored(initial: list[State], commands: Commands, space: StateSpace, program: Program) -> MoveTable:
    packing, width = space.packing(initial), len(program.variables)
    try:
        starts = map(packing.code, initial)
        table = explored(starts, commands.moves(packing), commands.rates, width, commands.batches(packing))
    except TooManyStates as error:
        counts = packing.counts(error.states) if width <= MAX_COUNTED_VARIABLES else []
        if max(counts, default=0) <= 2:
            first = next(iter(program.variables.values()))
            raise ModelLimitError(first.offset, f"{error} Count alike modules in one variable.") from None
        widest = list(program.variables.values())[counts.index(max(counts))]
        raise ModelLimitError(
            widest.offset,
            f"{error} By then {widest.name} has taken {max(counts):,} values. Narrow its range, "
            f"or lower the constants.",
        ) from None
    return replace(table, states=packing.states(table.states))


def _no_unique_law(model: FileModel, space: StateSpace, program: Program) -> ModelError:
    assert program.initial
    first, second, *_ = model.all_classes
    return ModelError(
        program.initial.offset,
        f"The chain has {len(model.all_classes):,} closed classes and {len(model.initial_states):,} initial "
        f"states, so θ is not unique. One class holds the state {space.described(first[0])}, and another "
        f"{space.described(second[0])}. Give one initial state.",
    )


def file_of(model: Model) -> ModelFile | None:
    """The file that a model was made from, with the constants that it was given. None for any other."""
    return ModelFile(**model.data) if isinstance(model, FileModel) else None
