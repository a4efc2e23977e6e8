"""Turns the words of the command line into networks, states, grids and costs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from symsoqn import budget
from symsoqn.analysis.cost import COST_NAMES, Cost
from symsoqn.cli.console import computing
from symsoqn.cli.options import ModelOptions, NetworkOptions, pairs
from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.frozen import view
from symsoqn.model.chain import Chain
from symsoqn.model.families.settings import Settings
from symsoqn.model.interface import Model, State
from symsoqn.model.inventory.symbolic_sizes import SymbolicSizeNetwork
from symsoqn.model.network import Network
from symsoqn.model.variants import VARIANTS
from symsoqn.notation.names import is_letter, stem_and_index
from symsoqn.notation.symbol_names import plain_name
from symsoqn.recursion.theorem import FileTheorem, Theorem, theorem_around

if TYPE_CHECKING:
    from symsoqn.model.rules.model_file import ModelFile


def _items(words: Sequence[str]) -> list[str]:
    text = " ".join(words).strip().removeprefix("b=").strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip().removesuffix(",")
    return re.split(r"\s*,\s*|\s+", text)


def whole_numbers(words: Sequence[str], what: str) -> tuple[int, ...]:
    """The whole numbers in some words. 3 2, 3,2 and (3, 2) mean the same."""
    items = _items(words)
    for item in items:
        if not re.fullmatch(r"-?[0-9]{1,18}", item):
            hint = (
                " Letters are for solve, generator, measures, verify and report."
                if what == "base stock" and is_letter(item)
                else ""
            )
            raise InputError(f"'{shortened(item)}' is no {what}. Give whole numbers, such as 3,2.{hint}")
    return tuple(map(int, items))


def grid(words: Sequence[str]) -> list[range | str]:
    """The ranges of base stocks of a sweep. One that names another base stock stays text."""
    axes: list[range | str] = []
    for item in _items(words):
        if match := re.fullmatch(r"([0-9]{1,9})(?:\.\.([0-9]{1,9}))?", item):
            axes.append(range(int(match[1]), int(match[2] or match[1]) + 1))
        elif ".." in item and "b" in item:
            axes.append(item)
        else:
            raise InputError(f"'{shortened(item)}' is no range of base stocks. Write 1..8, or one number.")
    return axes


def constant_grid(words: Sequence[str] | None) -> dict[str, Sequence[int | str]]:
    """The values that --over gives each constant. A range with a formula as an end stays text."""
    axes: dict[str, Sequence[int | str]] = {}
    for name, text in pairs(words, "--over", "r=0..5").items():
        span = re.fullmatch(r"(-?[0-9]{1,9}) *\.\. *(-?[0-9]{1,9})", text)
        axes[name] = (
            range(int(span[1]), int(span[2]) + 1) if span else text if ".." in text else text.split(",")
        )
    return axes


def network_of(options: NetworkOptions, base_stocks: Sequence[str]) -> Network:
    """The network that the base stocks and the options describe."""
    if not base_stocks:
        raise InputError(
            "The base stocks are missing. Give one for each location, such as 3 2, or a model with --model."
        )
    if base_stocks[0].endswith((".sm", ".prism")):
        raise InputError(
            f"'{shortened(base_stocks[0])}' is no base stock. Put --model before a model's file."
        )
    return settings_of(options, whole_numbers(base_stocks, "base stock")).network()


def model_file_of(options: ModelOptions, base_stocks: Sequence[str] = ()) -> ModelFile | None:
    """The file of --model, with the constants that the options give. None without --model."""
    if options.model is None:
        if options.symbolic:
            raise InputError(
                "--symbolic frees the constants of a file. Add --model FILE; a network's rates "
                "are symbols anyway."
            )
        return None
    if base_stocks:
        raise InputError(
            f"--model stands in the place of base stocks. Leave out "
            f"{shortened(' '.join(base_stocks))}, and give its constants with --set."
        )
    for flag in ("homogeneous", "routing", *(variant.name for variant in VARIANTS)):
        if getattr(options, flag):
            raise InputError(
                f"--{flag} describes a network. Leave it out, and write that into the model's file."
            )
    file = options.opened.at(pairs(options.settings, "--set", "c=3"))
    freed = (
        replace(file, given={})
        .at(dict.fromkeys(",".join(options.symbolic or ()).replace(",", " ").split()))
        .given
    )
    for name in freed.keys() & file.given.keys():
        raise InputError(f"--symbolic frees {name}, but --set gives it a value. Keep one.")
    return file.at(freed)


def chain_of(options: ModelOptions, base_stocks: Sequence[str], *, for_decimals: bool = False) -> Chain:
    """The chain of --model, or else the network of the base stocks."""
    if (file := model_file_of(options, base_stocks)) is None:
        return network_of(options, base_stocks)
    with computing(), budget.exact_only(not for_decimals):
        return Chain(file.model())


def state_of(word: str, model: Model) -> State:
    """The state of a model that a word such as 2,1 names."""
    word = re.sub(r"(?i)\b(true|false)\b", lambda match: str(int(match[1].lower() == "true")), word)
    return model.checked(whole_numbers([word], model.description.nouns.value))


def symbolic_sizes_of(options: ModelOptions, base_stocks: Sequence[str]) -> SymbolicSizeNetwork | None:
    """The network for all base stocks, if some base stock is a letter. Otherwise None."""
    items = _items(base_stocks)
    if options.model or not any(is_letter(plain_name(item)) for item in items):
        return None
    stocks = [
        item if is_letter(plain_name(item)) else whole_numbers([item], "base stock")[0] for item in items
    ]
    return SymbolicSizeNetwork.of(stocks, view(settings_of(options, (1,) * len(items)).network()))


def file_theorem_of(
    options: ModelOptions, base_stocks: Sequence[str], assume: Sequence[str] | None, **numeric: object
) -> FileTheorem | None:
    """The theorem of --model, if it has open sizes. `numeric` are the options that need numbers for those."""
    file = model_file_of(options, base_stocks)
    if assume and not file:
        raise InputError("--assume compares the sizes of a model's file. Add --model FILE, or leave it out.")
    if not file or not (assume or file.open_sizes):
        return None
    for name in (name for name, value in numeric.items() if value):
        if not assume:
            return None  # the file then asks for its values
        raise InputError(f"--{name} needs numbers for the sizes. Use --set, not --assume.")
    with computing():
        return FileTheorem(file, assume or ())


def model_or_theorem(
    options: ModelOptions, base_stocks: Sequence[str], assume: Sequence[str] | None
) -> Chain | Theorem:
    """A `Theorem` if some base stock is a letter or some size is open, and otherwise a chain."""
    if theorem := file_theorem_of(options, base_stocks, assume):
        return theorem
    general = symbolic_sizes_of(options, base_stocks)
    return theorem_around(general) if general else chain_of(options, base_stocks)


def refuse_with_letters(**options: object) -> None:
    """Refuses the first of these options that was given, as each needs numbers as base stocks."""
    for name in (name for name, value in options.items() if value):
        raise InputError(f"--{name} needs numbers as base stocks, such as 3 2.")


def settings_of(options: NetworkOptions, base_stocks: tuple[int, ...] | None) -> Settings:
    """The network's options as `Settings`, with these base stocks if there are any."""
    variants = frozenset(variant.name for variant in VARIANTS if getattr(options, variant.name))
    return Settings(
        base_stocks,
        pairs(options.settings, "--set", "nu=3/2"),
        options.homogeneous,
        options.routing,
        variants,
    )


def nudged_setting(options: ModelOptions, rate: str, nudge: str) -> ModelOptions | None:
    """The options with a symbol added to the value that --set gives `rate`, so that all that is defined
    by it moves along. None if --set gives it no single value."""
    stem, index = stem_and_index(rate)
    names = {stem, f"{stem}1"} if options.homogeneous and stem != "mu" and index in ("", "1") else {rate}
    given = pairs(options.settings, "--set", "nu=3/2")
    chosen = [
        name
        for name, value in given.items()
        if plain_name(name) in names and not re.search(r"\b(?:n|mu[0-9]*)\b|^\[", value)
    ]
    given |= {name: f"({given[name]}) + {nudge}" for name in chosen}
    return (
        replace(options, settings=[f"{name}={value}" for name, value in given.items()])
        if chosen and not options.model
        else None
    )


def cost(words: Sequence[str] | None, locations: int) -> Cost | None:
    """The `Cost` that the words of --cost give, or None if there are none."""
    table: dict[str, Any] = {}
    # A value for one location overrides the value for all, whichever comes first.
    for spelled, value in sorted(
        pairs(words, "--cost", "holding=1").items(), key=lambda pair: pair[0][-1].isdigit()
    ):
        name, index = stem_and_index(spelled.replace("-", "_"))
        name = name.rstrip("_")
        if name not in COST_NAMES:
            raise InputError(f"There is no cost {shortened(spelled)}. {suggestion(name, COST_NAMES)}")
        if index and index not in map(str, range(1, locations + 1)):
            raise InputError(
                f"--cost {shortened(spelled)} names no location. They count from 1 to {locations}."
            )
        row = table.setdefault(name, [0] * locations)
        for j in [int(index) - 1] if index else range(locations):
            row[j] = value
    return Cost(**table) if table else None
