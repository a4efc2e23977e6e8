"""Fills in the Jinja2 templates of an appendix, ours or the user's."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from symsoqn.errors import InputError, SymsoqnError, shortened
from symsoqn.notation.names import THETA_TILDE

# The variables in which every template finds our letters, as the symbol table spells them.
_LETTERS = {name: name for name in "theta kappa lambda nu beta mu xi ell b c d f j k n r P Q W X Y".split()}
_LETTERS["tilde"] = THETA_TILDE


class AnyAppendix(Protocol):
    """What every object `a` of the templates has."""

    bare: bool

    def name(self, name: str) -> str:
        """The LaTeX for one of our letters."""

    def why_missing(self, section: str) -> str | None:
        """Why a section cannot be made, if it cannot."""


@dataclass(frozen=True)
class _Letter:
    """A letter that asks the symbol table only when it is printed.

    One that is never printed cannot clash with a name of the author's.
    """

    appendix: AnyAppendix
    name: str

    def __str__(self) -> str:
        return self.appendix.name(self.name)


def rendered(
    name: str,
    appendix: AnyAppendix,
    variables: Mapping[str, object],
    folder: str | os.PathLike[str] | None,
) -> str:
    """The text of a template. A file in the user's `folder` replaces our template of the same name."""
    letters: dict[str, object] = {variable: _Letter(appendix, each) for variable, each in _LETTERS.items()}
    loaders: list[jinja2.BaseLoader] = [jinja2.PackageLoader("symsoqn.rendering")]
    if folder is not None:
        ours = [each for each in loaders[0].list_templates() if each.endswith(".tex.j2")]
        if not any((Path(folder) / each).is_file() for each in ours):
            raise InputError(
                f"The folder {folder} holds no template. Name yours after ours: {', '.join(ours)}."
            )
        letters = {
            variable: str(letter) for variable, letter in letters.items()
        }  # users may treat them as text
        loaders.insert(0, jinja2.FileSystemLoader(folder, encoding="utf-8-sig"))
    environment = SandboxedEnvironment(
        loader=jinja2.ChoiceLoader(loaders),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    try:
        return environment.get_template(name).render(variables, a=appendix, **letters)
    except jinja2.TemplateSyntaxError as error:
        raise InputError(
            f"The template {error.name} is broken at line {error.lineno}: {error.message}"
        ) from None
    except Exception as error:  # a template can call what it likes, and so raise anything
        if folder is None or isinstance(error, SymsoqnError | MemoryError):
            raise
        raise InputError(
            f"A template in {folder} failed: {shortened(error, 200)}. See docs/reports.md."
        ) from None
