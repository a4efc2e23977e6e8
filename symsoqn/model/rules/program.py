"""Gathers the items of a file into a `Program`: checks its names, and writes out the copies of modules."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from symsoqn.errors import suggestion
from symsoqn.model.rules.composition import joined
from symsoqn.model.rules.operations import FUNCTIONS
from symsoqn.model.rules.parsing import CTMC, items_of
from symsoqn.model.rules.syntax import (
    Assignment,
    Command,
    Copy,
    Definition,
    ModelError,
    Module,
    Program,
    Rewards,
    Spot,
    System,
    Term,
    Update,
    Variable,
)
from symsoqn.notation.names import OWN_THETA, THETA
from symsoqn.notation.symbol_names import printed_name

MAX_PARTS = 100_000  # of one expression, with its formulas written out
MAX_DEPTH = 100
MAX_MODULES = 10_000
MAX_COMMANDS = 500_000


@lru_cache(maxsize=8)
def program_of(text: str) -> Program:
    items, program = items_of(text), Program()
    if not any(item is CTMC for item in items):
        raise ModelError(
            Spot(1, 1),
            "The file does not say ctmc, so PRISM takes it for an MDP. Put ctmc on its first line.",
        )
    for item in items:
        if isinstance(item, Definition):
            _enter(
                {"formula": program.formulas, "label": program.labels}.get(item.kind, program.constants), item
            )
        elif isinstance(item, Rewards):
            _enter(program.rewards, item._replace(name=item.name or str(len(program.rewards) + 1)))
        elif isinstance(item, Term):
            if program.initial:
                raise ModelError(item.spot, "This is the second init block. Keep one.")
            program.initial = item
    program.system = joined([item for item in items if isinstance(item, System)])
    originals = {item.name: item for item in items if isinstance(item, Module)}
    _check_size([item for item in items if isinstance(item, Module | Copy)], originals)
    for item in items:
        if isinstance(item, Copy):
            item = _copied(item, originals, program)
        if isinstance(item, Module):
            _enter(program.modules, item)
        for variable in (
            item.variables if isinstance(item, Module) else [item] if isinstance(item, Variable) else ()
        ):
            _enter(program.variables, variable)
    _check_names(program)
    return program


def _check_size(modules: list[Module | Copy], originals: Mapping[str, Module]) -> None:
    """Before any copy is written out."""
    parts = 0
    for count, item in enumerate(modules, 1):
        if body := originals.get(item.original if isinstance(item, Copy) else item.name):
            parts += len(body.commands) + len(body.variables)
        if count > MAX_MODULES or parts > MAX_COMMANDS:
            raise ModelError(
                item.spot,
                f"With its copies, the file is past the limit of {MAX_MODULES:,} modules, or "
                f"{MAX_COMMANDS:,} commands and variables. Count alike modules in one variable.",
            )


def _enter(table: dict[str, Any], item: Any) -> None:
    if item.name in table:
        raise ModelError(
            item.spot, f"{item.name} is declared on line {table[item.name].spot.line} already. Rename one."
        )
    table[item.name] = item


def _check_names(program: Program) -> None:
    everything: dict[str, Any] = {}
    spelled: dict[str, Any] = {}
    declared: list[Any] = [
        *program.constants.values(),
        *program.formulas.values(),
        *program.variables.values(),
    ]
    for item in sorted(declared, key=lambda each: each.spot):
        _enter(everything, item)
        twin = spelled.setdefault(printed_name(item.name.rstrip("_")).replace(OWN_THETA, THETA), item)
        if twin is not item:
            raise ModelError(
                item.spot, f"{item.name} would print like {twin.name} on line {twin.spot.line}. Rename one."
            )
    if not program.variables:
        raise ModelError(Spot(1, 1), "The model has no variable. Declare one in a module, as in x : [0..3];")
    for module in program.modules.values():
        for command in module.commands:
            for update in command.updates:
                _check_update(update, command, module, program)


def _check_update(update: Update, command: Command, module: Module, program: Program) -> None:
    for place, (name, _, spot) in enumerate(update.assignments):
        if name not in program.variables:
            raise ModelError(spot, f"{name} is no variable. {suggestion(name, program.variables)}")
        owner = program.variables[name].module
        if owner is None and command.action:
            raise ModelError(
                spot, f"A command with an action cannot change the global {name}. Move it into this module."
            )
        if owner not in (None, module.name):
            raise ModelError(
                spot,
                f"Only the module {owner} can change {name}. Give the two commands one action, or "
                f"make it global.",
            )
        if any(earlier.name == name for earlier in update.assignments[:place]):
            raise ModelError(spot, f"{name} gets two values in this update. Keep one.")


def written_out(term: Term, program: Program, renaming: Mapping[str, str] = {}) -> Term:
    """With its formulas replaced. As in PRISM, they are replaced before any name is changed, and the
    names of functions change too."""
    budget = iter(range(MAX_PARTS))

    def rewritten(each: Term, within: tuple[str, ...], depth: int) -> Term:
        if next(budget, None) is None or depth > MAX_DEPTH:
            raise ModelError(
                term.spot,
                f"With its formulas, this is past the limit of {MAX_PARTS:,} parts or {MAX_DEPTH} "
                f"levels. Shorten it.",
            )
        if each.kind != "name":
            is_function = each.kind == "call" and renaming.get(each.value) in FUNCTIONS
            value = renaming[each.value] if is_function else each.value
            parts = tuple([rewritten(part, within, depth + 1) for part in each.parts])
            return Term(each.kind, value, parts, each.spot)
        if each.value in within:
            raise ModelError(each.spot, f"The formula {each.value} is defined by itself. Break the circle.")
        if (formula := program.formulas.get(each.value)) and formula.value:
            return rewritten(formula.value, (*within, each.value), depth + 1)
        return each._replace(value=renaming.get(each.value, each.value))

    return rewritten(term, (), 0)


def _copied(copy: Copy, originals: Mapping[str, Module], program: Program) -> Module:
    if copy.original not in originals:
        raise ModelError(
            copy.spot,
            f"There is no module {copy.original} with a body to copy. {suggestion(copy.original, originals)}",
        )
    original, renaming = originals[copy.original], dict(copy.renaming)
    if len(renaming) < len(copy.renaming):
        raise ModelError(copy.spot, "One name is renamed twice here. Keep one.")
    for name in sorted(renaming.keys() & program.formulas.keys()):
        raise ModelError(
            copy.spot, f"The formula {name} cannot be renamed. Rename the variables in it instead."
        )
    for name in sorted(renaming.keys() & FUNCTIONS.keys()):
        local = (each.name for module in originals.values() for each in module.variables)
        if (new := renaming[name]) not in FUNCTIONS and name not in {
            *program.constants,
            *program.variables,
            *local,
        }:
            raise ModelError(
                copy.spot, f"{name} is a function, and {new} is none. {suggestion(new, FUNCTIONS)}"
            )
    for name in (each.name for each in original.variables if each.name not in renaming):
        raise ModelError(copy.spot, f"A copy must rename every variable. Add {name}=...")

    def term(each: Term) -> Term:
        return written_out(each, program, renaming)

    def update(each: Update) -> Update:
        assignments = (
            Assignment(renaming.get(name, name), term(value), spot) for name, value, spot in each.assignments
        )
        return Update(term(each.rate), tuple(assignments))

    variables = (
        Variable(
            renaming[each.name],
            each.kind,
            tuple(map(term, each.bounds)),
            each.initial and term(each.initial),
            copy.spot,
            copy.name,
        )
        for each in original.variables
    )
    commands = (
        Command(
            renaming.get(each.action, each.action),
            term(each.guard),
            tuple(map(update, each.updates)),
            each.spot,
        )
        for each in original.commands
    )
    return Module(copy.name, tuple(variables), tuple(commands), copy.spot)
