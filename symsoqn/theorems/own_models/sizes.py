"""The proofs of a theorem for all sizes of a model's file, step by step."""

from collections.abc import Iterator

from symsoqn.recursion.sizes.assumptions import in_words
from symsoqn.recursion.sizes.derivation import SizeCase
from symsoqn.recursion.sizes.size_theorem import SizeTheorem
from symsoqn.theorems.proof import Proof

_STATEMENTS = {
    "regions": "The regions do not overlap, they hold the initial state, and each weight is defined",
    "closure": "No move leads out of the regions",
    "balance": "The weights meet the balance equations of every region",
    "one_class": "Every state leads to one root, so the stationary distribution is unique",
    "normalisation": "The normalising constant is the sum of the weights",
}


def case_proofs(theorem: SizeTheorem, case: SizeCase) -> Iterator[Proof]:
    """A proof for each step. Where a step is taken for several laws, all must pass."""
    sizes, conditions = " and ".join(map(str, theorem.model.sizes)), in_words(theorem.scope(case))
    scope = f"for all {sizes}{conditions and f' with {conditions}'}"
    scope += ", for the phases of a long queue" if case.has_drift else ""
    proofs = list(case.proofs(theorem.model))
    for step, statement in _STATEMENTS.items():
        if step == "normalisation" and all(each.total is None for each in case.laws):
            continue  # it is defined as that sum
        gap = next(filter(None, (getattr(proof, step)() for proof, steps in proofs if step in steps)), None)
        failure = (in_words(gap.system), gap.residual) if gap else ()
        yield Proof(step.replace("_", "-"), statement, scope, gap is None, *failure)


def size_proofs(theorem: SizeTheorem) -> list[Proof]:
    """The proofs of all cases."""
    return [proof for case in theorem.cases for proof in case_proofs(theorem, case)]
