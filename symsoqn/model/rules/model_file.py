"""A file in the PRISM language, the gallery of such files, and the model that a file gives."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from importlib.resources import files
from pathlib import Path
from typing import Any, Self

import sympy
from flint import fmpq

from symsoqn.algebra.eventual import LargeValues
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
from symsoqn.model.rules.semantics.letters import LetterRules
from symsoqn.model.rules.semantics.memo import remembered_by_values
from symsoqn.model.rules.semantics.moves import Commands
from symsoqn.model.rules.semantics.queues import FileQueues
from symsoqn.model.rules.semantics.rewards import label_values, reward_values
from symsoqn.model.rules.semantics.space import StateSpace
from symsoqn.model.rules.syntax import (
    ModelError,
    ModelLimitError,
    Program,
    line_and_column,
)
from symsoqn.model.symbols import symbols_of
from symsoqn.model.unbounded.exploring import explored_rules
from symsoqn.model.unbounded.model import Function, UnboundedModel, unbounded
from symsoqn.model.unbounded.space import GenericState
from symsoqn.notation import tree
from symsoqn.notation.names import python_name
from symsoqn.notation.operations import exact_value, in_sympy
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
    def named_in_errors(self) -> Iterator[None]:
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
        with self.named_in_errors():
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

    @property
    def has_open_ranges(self) -> bool:
        """Whether a whole-number variable has no range, and so may be an unbounded queue."""
        return any(each.kind == "int" and not each.bounds for each in self.program.variables.values())

    def values(self) -> dict[str, Any]:
        """The values of all its constants."""
        with self.named_in_errors():
            return Constants(self.program, self.given).values

    def value(self, name: str) -> Any:
        """The value of one constant. Those that it does not need may be missing."""
        with self.named_in_errors():
            return Constants(self.program, self.given).value(name)

    def rule_at(self, offset: int) -> str:
        """The words that name the command at an offset, to start a message with."""
        text = shortened(self.text[offset:].partition(";")[0], 90)
        return f"{self.name}, line {line_and_column(self.text, offset)[0]}: the rule `{text}`"

    def model(self) -> Model:
        """Explores the chain. Every constant that is no double must have a value."""
        with self.named_in_errors():
            program = self.program
            constants = Constants(program, self.given)
            values = constants.values
            space = StateSpace(program, constants.compiler)
            commands = Commands(program, constants.compiler, space)
            queues = FileQueues(program, values, space, commands, cache(self.rule_at))
            if queues.letters:
                return UnboundedFileModel(self, constants, space, queues)
            try:
                return FileModel(self, constants, space, commands)
            except ModelLimitError as error:
                if queues.obstacle is None:
                    raise
                line, _ = line_and_column(self.text, queues.obstacle)
                advice = f"If it is meant to have no bound, line {line} keeps it from being solved so."
                raise ModelLimitError(error.offset, f"{error} {advice}") from None


class _FromFile(Model):
    """What the models of a file share: its constants, and the words that name it."""

    file: ModelFile
    values: dict[str, Any]  # of the constants
    names: tuple[str, ...]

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

    def _with_own_names(self, vocabulary: Vocabulary, function: Callable[[str], Any]) -> Vocabulary:
        """Adds the file's names. `function` gives that of the state for each formula."""
        program = self.file.program
        truths = (plain_name(name) for name, each in program.variables.items() if each.kind == "bool")
        formulas = {
            name: Defined(function(name), each.kind == "bool") for name, each in self._compiled.items()
        }
        return replace(
            vocabulary,
            truths=vocabulary.truths.union(truths),
            definitions={**vocabulary.definitions, **formulas},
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


class FileModel(_FromFile, ExploredModel):
    """The finite chain that a file describes, for given values of its constants."""

    @collector_paused()
    def __init__(self, file: ModelFile, constants: Constants, space: StateSpace, commands: Commands) -> None:
        program, compiler = file.program, constants.compiler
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
        ExploredModel.__init__(self, table, initial, list(program.variables), columns)
        self._set(file=file, values=constants.values)
        if not self.has_one_law:
            raise _no_unique_law(self, space, program)
        if not table.rates.are_rational:
            require_compatible(self.basic_rates)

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
    def vocabulary(self) -> Vocabulary:
        def function(name: str) -> Callable[[State], Any]:
            def of(state: State) -> Any:
                try:
                    return self._compiled[name].of(state)
                except NoValue as error:
                    raise error.cause from None

            return of

        return self._with_own_names(super().vocabulary, function)


class UnboundedFileModel(_FromFile, UnboundedModel):
    """The chain of a file in which some variables grow without bound."""

    def __init__(self, file: ModelFile, constants: Constants, space: StateSpace, queues: FileQueues) -> None:
        program, rules = file.program, queues.on_letters
        self._set(file=file, values=constants.values, _on_letters=rules)
        for rewards in program.rewards.values():  # this checks their names and types
            reward_values(rewards, program, constants.compiler, space)
        functions = {
            ("rewards", name): self._function(partial(rules.earned, each))
            for name, each in program.rewards.items()
        }
        for name, label in program.labels.items():
            if label.value:
                label_values(label.value, constants.compiler, space)
                functions["labels", name] = self._function(partial(rules.value, label.value))
        table = explored_rules(queues.rules, queues.start, queues.letters)
        UnboundedModel.__init__(self, table, queues.start, list(program.variables), functions)
        require_compatible(self.basic_rates)

    _on_letters: LetterRules

    def _function(self, value: Callable[[State, LargeValues], Any]) -> Function:
        def of(generic: GenericState) -> Any:
            with self.file.named_in_errors():
                return exact_value(value(generic.state, generic.order))

        return of

    @cached_property
    def definitions(self) -> dict[str, Function]:
        program = self.file.program
        declared = (each for each in (*program.formulas.values(), *program.constants.values()))
        return super().definitions | {
            name: self._function(partial(self._on_letters.value, tree.Name(each.offset, each.name)))
            for each in declared
            if (name := plain_name(each.name)) in self._compiled
        }

    @cached_property
    def vocabulary(self) -> Vocabulary:
        plain = super().vocabulary
        numbers = {name for name, each in self._compiled.items() if each.kind != "bool"}
        return self._with_own_names(replace(plain, truths=plain.truths - numbers), self.definitions.get)

    @cached_property
    def settable(self) -> tuple[sympy.Symbol, ...]:
        return symbols_of([*self.symbols, *self.rates.values()])

    @property
    def with_symbols(self) -> UnboundedModel | None:
        constants = self.file.program.constants
        numbers = [
            name
            for name in self._of_kind("double")
            if name in self.file.given or isinstance(constants[name].value, tree.Number | None)
        ]
        with suppress(InputError):  # a symbol may not stand everywhere
            return unbounded(self.file.at(dict.fromkeys(numbers)).model())
        return None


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
    return ModelFile(**model.data) if isinstance(model, _FromFile) else None
