"""`SizeTheorem`: what is proved of a model's file for all values of its open sizes."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import sympy

from symsoqn.algebra.inequalities import implies, may_hold, without_redundant
from symsoqn.algebra.terms.orders import NotLinear, System, affine, joined
from symsoqn.errors import InputError
from symsoqn.model.families.letters import LetterFile
from symsoqn.model.interface import Model
from symsoqn.model.rules.model_file import ModelFile
from symsoqn.notation import tree
from symsoqn.notation.names import stem_and_index, unused_stem
from symsoqn.notation.symbol_names import plain_name, printed
from symsoqn.recursion.sizes.assumptions import assumed, in_words
from symsoqn.recursion.sizes.derivation import CaseSearch, SizeCase, is_wide
from symsoqn.recursion.sizes.spot_checks import require_agreement, small_points


class SizeTheorem:
    """`cases` has a proved law for each way in which the sizes compare. Each was held against the solver.

    `unit` is one small member, which lends its names to what is printed."""

    def __init__(self, file: ModelFile, assume: Sequence[str] = ()) -> None:
        self.file, self.assume = file, (*assume,)
        sizes = [sympy.Symbol(plain_name(name)) for name in file.open_sizes]
        if not sizes:
            raise InputError(f"Every size of {file.name} has a value. Leave one open, or assume nothing.")
        numbers = {plain_name(name): value for name, value in file.given.items() if type(value) is int}
        self.given = assumed(assume, sizes, numbers)
        program = file.program
        declared = (*program.constants, *program.variables, *program.formulas)
        given = (x.name for each in file.given.values() for x in getattr(each, "free_symbols", ()))
        self.taken = {stem_and_index(plain_name(name))[0] for name in (*declared, *given)}
        try:
            self.model = LetterFile(file, self.given)
            self.given += self._defined()
            search = CaseSearch(self.model, self.given, self.taken)
        except NotLinear as error:
            raise self._refusal(f"has a bound that is not linear in its sizes ({error})") from None
        # Sizes on a rim, such as c = 0, seldom interest anyone. They are stated only if they are asked for.
        is_main = is_wide if is_wide(self.given) else may_hold
        self.cases = [each for each in search.cases if is_main(each.conditions)]
        unsolved = [each for each in search.unsolved if is_main(each[0])]
        if unsolved or not self.cases:
            part, reason = (unsolved or search.unsolved)[0]
            raise self._refusal(reason, part, self.cases)
        others = [each.conditions for each in search.cases if each not in self.cases]
        rest = joined((each, None) for each in (*others, *(part for part, _ in search.unsolved)))
        self.left_out = [_beyond(each, self.given) for each, _ in rest]
        for case in self.cases:
            require_agreement(self.model, case)

    def _defined(self) -> System:
        """No size is 0 by which a constant divides."""
        powers = (each for _, value in self.constants for each in value.atoms(sympy.Pow))
        divisors = {x for each in powers if each.exp.is_negative for x in sympy.Mul.make_args(each.base)}
        return tuple(affine(each - 1) for each in self.model.sizes if each in divisors)

    def _refusal(self, reason: str, part: System = (), solved: Sequence[SizeCase] = ()) -> InputError:
        name, sizes = self.file.name, " and ".join(self.file.open_sizes)
        where = f" for {own}" if (own := in_words(without_redundant(part, self.given))) else ""
        numbers = f"Give {sizes} {'numbers' if self.file.open_sizes[1:] else 'a number'} with --set"
        if solved:
            condition = in_words(self.scope(solved[0]))
            return InputError(
                f"The theorem of {name} depends on how its sizes compare, and none is found{where}. "
                f"Add --assume '{condition}', or g{numbers[1:]}."
            )
        return InputError(f"No theorem for all sizes is found{where}, as {name} {reason}. {numbers}.")

    def scope(self, case: SizeCase) -> System:
        """The conditions of a case, but that no size is negative."""
        return _beyond(case.conditions, (*map(affine, self.model.sizes),))

    def letter(self, candidates: str) -> str:
        """The first of some letters that the model does not use."""
        return unused_stem(candidates, self.taken)

    @cached_property
    def unit(self) -> Model:
        return self.model.member(small_points(self.model, self.cases[0])[-1]).model()

    @cached_property
    def constants(self) -> list[tuple[sympy.Symbol, Any]]:
        """The constants that have a value, or a formula that is the same in all cases."""
        found = []
        for name in map(plain_name, self.file.program.constants):
            with suppress(InputError):
                value = self.model.fixed(name)
                if not (value.is_Symbol and plain_name(value.name) == name):
                    found.append((sympy.Symbol(name), value))
        return found

    @property
    def settings(self) -> dict[str, str]:
        """The values that were given, as `check` reads them back."""
        given = {plain_name(name) for name in self.file.given}
        return {name.name: printed(value) for name, value in self.constants if name.name in given}

    def is_price(self, name: str) -> bool:
        """Whether a constant is used by rewards alone."""
        program = self.file.program
        commands = [each for module in program.modules.values() for each in module.commands]
        updates = [each for command in commands for each in command.updates]
        nodes = [
            *(each.guard for each in commands),
            *(each.rate for each in updates),
            *(value for each in updates for _, value, _ in each.assignments),
            *(each.value for each in (*program.constants.values(), *program.formulas.values())),
            *(node for each in program.variables.values() for node in (*each.bounds, each.initial)),
        ]
        names = (each for node in nodes if node for each in tree.walk(node) if isinstance(each, tree.Name))
        return all(plain_name(each.name) != name for each in names)


def _beyond(system: System, given: System) -> System:
    """What a system adds to what is given. An equation keeps both its halves, so that it reads as one."""
    own = without_redundant(system, given)
    return (*dict.fromkeys([*own, *(x.times(-1) for x in own if implies([*system, *given], x.times(-1)))]),)
