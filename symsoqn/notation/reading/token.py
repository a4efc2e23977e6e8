"""One token of a formula."""

from dataclasses import dataclass
from typing import Any


@dataclass(slots=True)
class Token:
    """A name, a number or a sign, with its place. `type` is a terminal of grammar.lark, or a kind of token
    that parts two formulas; `value` is the plain spelling."""

    type: str
    value: str
    offset: int
    spaced: bool = False  # space stands before it
    label: Any = None  # of a LABEL: its tokens, and then its tree. Of a name or a full stop: its own spelling
