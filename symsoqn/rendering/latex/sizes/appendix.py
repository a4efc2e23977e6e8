"""What the templates in templates/sizes see: the appendix of a theorem for all sizes of a model's file."""

from symsoqn.notation.indexed import Paragraph
from symsoqn.notation.writing.table import Caption
from symsoqn.recursion.sizes.size_theorem import SizeTheorem
from symsoqn.recursion.sizes.statement import SizeStatement
from symsoqn.rendering.latex.rule_table import rule_table_of
from symsoqn.rendering.latex.typesetter import Typesetter
from symsoqn.theorems.own_models.sizes import size_proofs
from symsoqn.theorems.verification import require_true

SIZE_SECTIONS = "model generator balance closed-forms proofs measures".split()  # in their order

_PARTS = {
    "generator": "transitions",
    "balance": "balance",
    "closed-forms": "distribution",
    "measures": "means",
}


class SizeAppendix:
    """The object `a` of the templates."""

    folder = "sizes/"
    labels = transient = constants = ()
    initial_state = network = rates = None
    bare = False

    def __init__(self, theorem: SizeTheorem, typesetter: Typesetter) -> None:
        self._theorem, self._typesetter = theorem, typesetter
        self._statement = SizeStatement(theorem)
        self.rules = rule_table_of(theorem.unit, typesetter, self._caption)
        laws = [law for case in theorem.cases for law in case.laws]
        self.methods = {law.method for law in laws}
        self.skips_one = any(law.skipped is not None for law in laws)
        self.has_total = any(law.total is not None for law in laws)
        self.has_drift = any(case.has_drift for case in theorem.cases)

    def name(self, name: str) -> str:
        return self._typesetter.spelling.letter(name)

    def _caption(self, text: str, label: str) -> Caption | None:
        return None if self.bare else Caption(f"{text}.", f"{self._typesetter.prefix}:table:{label}")

    def why_missing(self, section: str) -> str | None:
        if section not in SIZE_SECTIONS or (section == "measures" and self.has_drift):
            return "it needs numbers for the sizes"
        return (
            "it is prose, which --bare leaves out" if self.bare and section in ("model", "proofs") else None
        )

    def piece(self, section: str, *, after_theorem: bool = False) -> str:
        """A section without its heading."""
        if section == "proofs":
            require_true(size_proofs(self._theorem))
            return ""
        part = "means_alone" if after_theorem else _PARTS[section]
        paragraphs: list[Paragraph] = self._statement.paragraphs(part)
        return self._typesetter.paragraphs(paragraphs, section, bare=self.bare)
