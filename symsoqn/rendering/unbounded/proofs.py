"""The proof of each form of the law, as an appendix words it."""

from symsoqn.notation.indexed import Paragraph, Rule, named
from symsoqn.notation.tree import ZERO
from symsoqn.recursion.unbounded.analysis import Analysis
from symsoqn.recursion.unbounded.distribution import law_name
from symsoqn.rendering.unbounded.generator import BlockNames
from symsoqn.rendering.unbounded.parts import Part


def proof_parts(analysis: Analysis, form: str) -> list[Part]:
    """The argument, with what the computer has checked of it."""
    law = named(law_name(analysis))
    if form == "product":
        return [
            Paragraph(
                "Put the product into the balance equation of a state, and divide by the probabilities of "
                "its queue lengths. Only ratios of neighbouring probabilities remain, and each is a rational "
                "function of the length. So one identity covers all long queues, and finitely many cover "
                "all states. Exact computer algebra has checked each of them, with the length of a long "
                "queue as a symbol."
            ),
            Paragraph(
                "The chain has one closed class, and its arrivals grow at most linearly with the queues, so "
                "it does not explode. A positive solution of its balance equations is then a multiple of {} "
                "if its sum is finite, and otherwise there is no stationary distribution. The sum is a "
                "product of one series for each queue, which gives the condition for stability.",
                (law,),
            ),
        ]
    up, local, down, r, g = map(named, BlockNames.of(analysis.model))
    parts: list[Part] = [
        Paragraph(
            "The chain is a quasi-birth-and-death process with one closed class. By the theory of Neuts "
            "(1981), it is stable just if its drift is negative. It is then matrix-geometric, and {} is the "
            "least nonnegative solution of",
            (r,),
            (Rule(up + r * local + r**2 * down, ZERO),),
        )
    ]
    passage = "Let {} hold the law of the phase when the queue first falls by a level. "
    formula = Rule(r * (local + up * g) + up, ZERO)
    if form == "decimal" or analysis.closed is None:
        text = (
            "It is stochastic, so the residual of an approximation bounds its error. That bound was found "
            "in ball arithmetic, and carried through the balance equations of the low states and through"
        )
        return [*parts, Paragraph(passage + text, (g,), (formula,))]
    reasons = {
        "down": Paragraph(
            f"{passage}As {{}} has rank one, that law is the same from every phase: it is a row of {{}}, "
            "scaled to the sum 1. Then {} follows from",
            (g, down, down, r),
            (formula,),
        ),
        "triangular": Paragraph(
            "In some order of the phases all blocks are triangular, and so is {}. Each entry of its diagonal "
            "is the least nonnegative root of a quadratic, and the others follow from linear equations.",
            (r,),
        ),
        "up": Paragraph(
            "As {} has rank one, so has {}. Its square is therefore a multiple of it, by its one eigenvalue "
            "that is not 0. That makes the equation linear in {}, and leaves one for the eigenvalue.",
            (up, r, r),
        ),
    }
    checked = Paragraph(
        "Exact computer algebra has checked that the printed {} solves the quadratic equation, and that {} "
        "solves the balance equations up to the first level. Together they give those of all other levels.",
        (r, law),
    )
    return [*parts, reasons[analysis.closed.reason], checked]
