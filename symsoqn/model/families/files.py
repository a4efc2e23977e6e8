"""The family of a model's file: some of its constants are the sizes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice, product
from typing import Any

from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.model.chain import Chain
from symsoqn.model.families.family import NO_FACTS, Facts, ModelFamily, Sizes
from symsoqn.model.families.letters import LetterFile
from symsoqn.model.interface import Model
from symsoqn.model.quantities import Key
from symsoqn.model.rates import exact
from symsoqn.model.rules.constants import declared_name
from symsoqn.model.rules.model_file import ModelFile, file_of
from symsoqn.notation.symbol_names import plain_name

LADDER_LENGTH = 125  # unless a larger `up_to` widens the ladder


class FileFamily(ModelFamily):
    """A file in the PRISM language, for each choice of some of its constants.

    By default these are the whole numbers that have no value yet. A sweep may vary any constant."""

    declares_constants = True
    takes_stated_rates = False  # such a name may be one of its constants

    def __init__(self, file: ModelFile, varied: Iterable[str] | None = None) -> None:
        self._file = file
        program = file.program
        self.sizes = tuple(map(plain_name, file.open_sizes) if varied is None else varied)
        self.size_names = frozenset(
            plain_name(name) for name, each in program.constants.items() if each.kind == "int"
        )
        self.result_names = [name for name in (*program.rewards, *program.labels) if name.isidentifier()]
        self.names = [
            plain_name(name) for name in (*program.constants, *program.variables, *self.result_names)
        ]

    def _at(self, sizes: Sizes | None) -> ModelFile:
        return self._file.at(dict(zip(self.sizes, sizes or (), strict=False)))

    def builder(self, sizes: Sizes | None, facts: Facts = NO_FACTS) -> Callable[[], Chain]:
        # Exploring the states is the slow part, so it is left to whoever calls the builder.
        return partial(_chain_of, self._at(sizes))

    def on_letters(self, member: Model) -> LetterFile | None:
        if (file := file_of(member)) is None:
            return None
        given = {name: value for name, value in file.given.items() if plain_name(name) not in self.sizes}
        return LetterFile(replace(file, given=given))

    def free_constants(self, sizes: Sizes) -> list[str]:
        """The constants whose values hold a symbol. It does not explore the states."""
        values = self._at(sizes).values()
        return [name for name, value in values.items() if getattr(value, "free_symbols", None)]

    def measure_key(self, name: str) -> Key:
        """The key of the reward, label or variable of this name."""
        program = self._file.program
        parts: dict[str, Mapping[str, Any]] = {
            "rewards": program.rewards,
            "labels": program.labels,
            "means": program.variables,
        }
        for part, names in parts.items():
            if name in names:
                return part, None, name
        known = [each for names in parts.values() for each in names]
        raise InputError(
            f"The model has no reward, label or variable {shortened(name)}. {suggestion(str(name), known)}"
        )

    def checked(self, name: str, value: Any) -> Any:
        program = self._file.program
        kind = program.constants[name if name in program.constants else declared_name(name, program)].kind
        if kind == "bool" and str(value).strip().lower() in ("true", "false"):
            return str(value).strip().lower() == "true"
        number = exact(value, name, ())
        if kind == "bool" or not (number.is_Integer if kind == "int" else number.is_Rational):
            raise InputError(
                f"{name} cannot be {shortened(number)}, as the model declares it {kind}. Give values "
                f"of that kind."
            )
        return int(number) if number.is_Integer else number

    @property
    def constants(self) -> Mapping[str, bool]:
        return {name: each.kind == "bool" for name, each in self._file.program.constants.items()}

    def constant(self, name: str, sizes: Mapping[str, Any]) -> Any:
        # None keeps the file's own value from standing in for a size that has none yet.
        return self._file.at(dict.fromkeys(self.sizes) | dict(sizes)).value(name)

    def size_value(self, name: str, sizes: Sizes | None) -> int | None:
        if sizes and name in self.sizes:
            return int(sizes[self.sizes.index(name)])
        declared = declared_name(name, self._file.program) if name in self.size_names else None
        return None if declared is None else int(self._at(sizes).value(declared))

    def ladder(
        self, pinned: Facts, widths: Sequence[int], up_to: int, allows: Callable[[Sizes], bool]
    ) -> list[Sizes]:
        axes = [[int(pinned[name])] if name in pinned else range(up_to + 1) for name in self.sizes]
        most, order = max(LADDER_LENGTH, up_to**2), lambda sizes: (sum(sizes), sizes)
        every = sorted(islice(product(*axes), 100_000), key=order)
        # Members with a size of 0 are many, and must not crowd out the others.
        parts = ((each for each in every if all(each) == is_positive) for is_positive in (False, True))
        return sorted((each for part in parts for each in islice(filter(allows, part), most)), key=order)

    def facts_in(self, words: Sequence[str]) -> dict[str, str]:
        *names, number = words[::2]
        is_setting = len(words) % 2 == 1 and set(words[1::2]) == {"="} and number.isdigit()
        return dict.fromkeys(names, number) if is_setting and self.size_names.issuperset(names) else {}

    def sizes_in(self, facts: Facts, width: int) -> Sizes | None:
        is_complete = self.sizes and facts.keys() >= set(self.sizes)
        return tuple(int(facts[name]) for name in self.sizes) if is_complete else None

    def _objection(self, name: str, value: str) -> str | None:
        if self.sizes or name not in self.size_names or str(has := self._given_values[name]) == value:
            return None
        return f"gives {name} = {value}, but the model has {name} = {has}. Change one of them."

    @cached_property
    def _given_values(self) -> dict[str, Any]:
        return {plain_name(name): value for name, value in self._file.values().items()}


def _chain_of(file: ModelFile) -> Chain:
    return Chain(file.model())
