"""The results of `check`: a verdict for each claim, and remarks on the other lines."""

from dataclasses import dataclass, field
from typing import Literal, NotRequired, TypedDict

from symsoqn.errors import shortened
from symsoqn.model.chain import Chain
from symsoqn.storage import Stored


class Counterexample(TypedDict):
    """Rates at which the two sides of a claim differ, and the value of each side: exact numbers, as text."""

    rates: dict[str, str]
    left: str
    right: str
    base_stock: NotRequired[tuple[int, ...]]  # these two for a general claim
    indices: NotRequired[dict[str, str]]


@dataclass(frozen=True)
class Claim(Stored, public=True):
    """The verdict on one equation, or on a chain of equations.

    Attributes
    ----------
    line, column, source
        Where it starts or, if it is unreadable, where the fault is; and the included file or the cell.
    verdict, text, message
        correct, tested, wrong or unreadable; the claim as it stands in the notes; and remarks on it.
    link
        The first equals sign of a chain that fails, counted from 1.
    counterexample, correction, slip
        For a wrong claim: rates with the value of each side, the right formula, and the likely mistake.
    statement, reading
        How the claim was read, in the syntax of docs/statements.md: in full, and with its ranges alone.
    depends_on, settled_by
        For an unreadable claim that the terminal labels "depends": the doubts that change its verdict, and
        the comment that would make it hold, if there is one.
    is_proved
        Whether a correct claim is a general one that is proved. Its message gives the scope.

    Examples
    --------
    >>> from symsoqn import Network, check
    >>> claim = check(Network((1, 1)), "nu theta(0,1) = lambda2 theta(1,1)").claims[0]
    >>> claim.verdict, claim.slip
    ('wrong', 'λ₁ and λ₂ are swapped.')
    """

    line: int
    verdict: Literal["correct", "tested", "wrong", "unreadable"]
    text: str
    message: str = ""
    column: int | None = None
    link: int | None = None
    counterexample: Counterexample | None = None
    correction: str | None = None
    slip: str | None = None
    source: str | None = None
    # A claim from an older release lacks these two, and is the same claim.
    statement: str | None = field(default=None, compare=False, repr=False)
    reading: str | None = field(default=None, compare=False, repr=False)
    depends_on: tuple[str, ...] = ()
    settled_by: str | None = None
    is_proved: bool = False


@dataclass(frozen=True)
class Note(Stored, part_of="Check"):
    """A remark on a line that gets no verdict: what it sets, or why it is skipped."""

    line: int
    message: str
    source: str | None = None
    is_about_model: bool = False  # for what is skipped


@dataclass(frozen=True)
class Check(Stored, public=True):
    """What `check` finds. It is true if there are claims and all are correct or tested.

    Attributes
    ----------
    model, claims
        The chain that the notes were checked against, and each `Claim` in order. The first is
        None if the notes give no base stocks, or several. `network` is an older name for it.
    notes
        The lines that set something: a rate, a name, κ or the scale of θ̃.
    skipped
        The mathematics that is no claim about this chain. What is not even an equation has no message.
    statements
        The lines of a file of statements that `check` reads back to the same verdicts.

    Examples
    --------
    >>> from symsoqn import check
    >>> result = check(None, "b = (1, 1); nu = 3; 3 theta(0,1) = lambda1 theta(1,1)")
    >>> result.holds, result.notes[0].message
    (True, 'from here on, nu = 3')
    """

    network: Chain | None
    claims: tuple[Claim, ...]
    notes: tuple[Note, ...]
    skipped: tuple[Note, ...]
    statements: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def model(self) -> Chain | None:
        return self.network

    @property
    def holds(self) -> bool:
        """Whether there are claims, and all are correct or tested."""
        return bool(self.claims) and all(claim.verdict in ("correct", "tested") for claim in self.claims)

    def __bool__(self) -> bool:
        return self.holds

    @property
    def unchecked(self) -> tuple[Note, ...]:
        """Those of `skipped` that are equations about the model."""
        return tuple(note for note in self.skipped if note.is_about_model)

    @property
    def first_wrong(self) -> Claim | None:
        """The first claim whose verdict is wrong, or None."""
        return next((claim for claim in self.claims if claim.verdict == "wrong"), None)

    def _repr_markdown_(self) -> str:
        rows = []
        for claim in self.claims:
            texts = (
                shortened(claim.reading or claim.text, 200),
                " ".join(filter(None, [claim.message, claim.slip])),
            )
            cells = (f"`{each.replace('|', '/').replace('`', chr(39))}`" if each else "" for each in texts)
            rows.append(
                f"| {claim.line} | {'depends' if claim.depends_on else claim.verdict} | {' | '.join(cells)} |"
            )
        return "\n".join(["| Line | Verdict | Read as | |", "|---|---|---|---|", *rows])
