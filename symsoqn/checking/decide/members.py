"""The members of a family that a statement is about: the one that it names, or a ladder of small ones."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from symsoqn.checking.statements.hypotheses import SortedHypotheses, widths_of
from symsoqn.checking.statements.rates import refined
from symsoqn.checking.statements.stated_models import StatedModels
from symsoqn.checking.statements.statement import Statement
from symsoqn.errors import FormulaError, InputError, shortened
from symsoqn.model.families.family import Sizes
from symsoqn.model.interface import Model
from symsoqn.model.unbounded.model import kinds_of_states, unbounded
from symsoqn.notation.tree import Node
from symsoqn.recursion.unbounded.analysis import analysed

UP_TO = 5  # the largest size of a ladder, by default
MAX_UP_TO = 30


class NotApplicable(InputError):
    """A hypothesis rules out the one member that the statement could be about."""

    def __init__(self, hypothesis: Node) -> None:
        super().__init__("A hypothesis is not met.")
        self.hypothesis = hypothesis


def checked_up_to(up_to: int) -> int:
    """The largest size of the ladder as a user gives it. Refuses one that is out of range."""
    if isinstance(up_to, bool) or not isinstance(up_to, int) or not 1 <= up_to <= MAX_UP_TO:
        raise InputError(f"Cannot try base stocks up to {shortened(up_to)}. Give 1 to {MAX_UP_TO}.")
    return up_to


def member_model(models: StatedModels, hypotheses: SortedHypotheses, sizes: Sizes | None) -> Model:
    """The member of these sizes, with the options and the rates that the hypotheses give it."""
    if unmet := hypotheses.unmet(models.family, sizes):
        raise NotApplicable(unmet)
    return refined(models.model(sizes, hypotheses.options(models.family)), hypotheses.rates)


def ladder_models(
    models: StatedModels,
    statement: Statement,
    hypotheses: SortedHypotheses,
    up_to: int,
    further: Sequence[Sizes] = (),
) -> Iterator[tuple[Sizes, Model]]:
    """The small members that meet the hypotheses, from the smallest on. Those that are no model are left out.

    `further` sizes follow them. If none is a model, the reason why the first is not is raised."""
    family, errors, is_empty = models.family, [], True
    ladder = hypotheses.ladder(family, widths_of(statement, family), up_to)
    widths = {*map(len, ladder)}
    beyond = (each for each in further if len(each) in widths and not hypotheses.unmet(family, each))
    for sizes in dict.fromkeys([*ladder, *beyond]):
        try:
            model = member_model(models, hypotheses, sizes)
            if own := unbounded(model):
                analysed(own)
        except FormulaError:
            raise
        except InputError as error:  # such as the transfer channel for three locations
            errors += [error] * all(sizes)
            continue
        if all(sizes) or _is_proper(model) or _is_asked_for(sizes, hypotheses, models):
            is_empty = False
            yield sizes, model
    if is_empty and errors:
        raise errors[0]


def _is_asked_for(sizes: Sizes, hypotheses: SortedHypotheses, models: StatedModels) -> bool:
    """Whether the hypotheses themselves allow the value 0 to every size that has it."""
    named = models.family.named_sizes(sizes)
    return all(hypotheses.names_zero(name) for name, value in named.items() if not value)


def _is_proper(model: Model) -> bool:
    """A size of 0 may leave a model that nobody means: one state, or states that are never reached again."""
    with suppress(InputError):
        return kinds_of_states(model) > 1 and not model.transient and not model.closed_classes
    return False
