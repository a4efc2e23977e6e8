"""What `check` finds."""

from dataclasses import dataclass
from typing import Literal, TypedDict

from symsoqn.model.network import Network


class Counterexample(TypedDict):
    """Exact numbers, as text."""

    rates: dict[str, str]
    left: str
    right: str


@dataclass(frozen=True)
class Claim:
    """One equation, or chain of equations. `line` is where it starts or, if it is unreadable, where
    the fault is. `link` counts the equals signs of a chain from 1, and names the first that fails."""

    line: int
    verdict: Literal["correct", "wrong", "unreadable"]
    text: str
    message: str = ""
    column: int | None = None
    link: int | None = None
    counterexample: Counterexample | None = None
    correction: str | None = None
    slip: str | None = None


@dataclass(frozen=True)
class Note:
    line: int
    message: str


@dataclass(frozen=True)
class Check:
    """`notes` are the lines that set something: a rate, a name, κ or the scale of θ̃. `skipped` is the
    mathematics that is no claim about this network; what is not even an equation has no message."""

    network: Network
    claims: tuple[Claim, ...]
    notes: tuple[Note, ...]
    skipped: tuple[Note, ...]

    @property
    def holds(self) -> bool:
        """There are claims, and all are correct."""
        return bool(self.claims) and all(claim.verdict == "correct" for claim in self.claims)

    def __bool__(self) -> bool:
        return self.holds

    @property
    def first_wrong(self) -> Claim | None:
        return next((claim for claim in self.claims if claim.verdict == "wrong"), None)

    def _repr_markdown_(self) -> str:
        rows = []
        for claim in self.claims:
            remark = " ".join(filter(None, [claim.message, claim.slip])).replace("|", "/").replace("`", "'")
            rows.append(f"| {claim.line} | {claim.verdict} | {f'`{remark}`' if remark else ''} |")
        return "\n".join(["| Line | Verdict | |", "|---|---|---|", *rows])
