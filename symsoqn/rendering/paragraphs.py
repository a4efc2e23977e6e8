"""What is said about the rates and the balance equations for all base stocks, and about the nested form."""

from collections.abc import Sequence

from symsoqn.model.interface import Model
from symsoqn.model.inventory import regions
from symsoqn.model.inventory.symbolic_sizes import SymbolicSizeNetwork
from symsoqn.notation.indexed import Paragraph, Rule, named
from symsoqn.notation.names import THETA
from symsoqn.recursion.levels.statement import DEFICIT
from symsoqn.recursion.theorem import require_regions


def rate_paragraphs(general: SymbolicSizeNetwork) -> list[Paragraph]:
    """The rates of the generator for all base stocks."""
    require_regions(general)
    text = "These are all the positive rates, from the state before the semicolon to the state after it."
    inline = (general.rate("lambda"),) if general.has_equal_rates else ()
    return [
        Paragraph(
            ("Both arrival rates are {}. " if inline else "") + text,
            inline,
            tuple(regions.rate_rules(general)),
        )
    ]


def balance_paragraphs(general: SymbolicSizeNetwork) -> list[Paragraph]:
    """The balance equations for all base stocks, region by region."""
    text = (
        "In each state the flow out equals the flow in. Every state has just one of these equations, "
        "and a range may be empty."
    )
    groups = regions.balance_rules(general).items()
    return [
        Paragraph(f"{text} {DEFICIT}" if general.has_levels else text),
        *(Paragraph(heading and f"{heading}:", rules=tuple(rules)) for heading, rules in groups),
    ]


def generator_paragraphs(general: SymbolicSizeNetwork) -> list[Paragraph]:
    """The rates and then the balance equations, for all base stocks."""
    return rate_paragraphs(general) + balance_paragraphs(general)


def nested_paragraph(model: Model, rules: Sequence[Rule]) -> Paragraph:
    """The equations of the nested form, with the sentence that says how to use them."""
    text = (
        "Each line uses only earlier ones. Together they give every probability as a multiple of {}, "
        "which their sum of 1 fixes."
    )
    if model.symmetry.is_folded:
        text += f" A state stands for its mirror image{'s' * (len(model.coordinates) > 2)} too."
    return Paragraph(text, (named(THETA)(*model.states[-1]),), tuple(rules))
