"""`symsoqn queues`"""

from dataclasses import dataclass

from cyclopts import Parameter

from symsoqn.cli import options as shared
from symsoqn.errors import InputError
from symsoqn.frozen import view


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class QueueOptions(shared.LimitOption, shared.TextOptions, shared.ModelOptions):
    """It writes no LaTeX."""


_DEFAULTS = QueueOptions()


def queues(
    *base_stocks: shared.BaseStock,
    format: shared.TextOrJson = None,
    assume: shared.Assumptions = None,
    options: QueueOptions = _DEFAULTS,
) -> None:
    """The customer queues: the conditions for their stability, and their laws xi.

    ```
    symsoqn queues 3 2
    symsoqn queues 3 2 --set "mu1=mu1*min(n,2)" --set "mu2=[1,2,4]"
    symsoqn queues --model rq-backorders --assume 'r<Q'
    ```
    """
    from symsoqn.cli.arguments import chain_of, file_theorem_of
    from symsoqn.cli.queue_output import send_stability
    from symsoqn.cli.theorem_output import send_file_theorem
    from symsoqn.model.unbounded.model import unbounded
    from symsoqn.rendering.exports.json_documents import queues_json
    from symsoqn.rendering.terminal.queues import queues_text

    destination = options.destination(format, shared.TEXT_OR_JSON)
    theorem = file_theorem_of(options, base_stocks, assume)
    model = view(theorem).unit if theorem else view(chain_of(options, base_stocks))
    if own := unbounded(model):
        if theorem:
            send_file_theorem(
                destination, shared.LAYOUT_DEFAULTS, "Stability", theorem, stability="stability"
            )
            return
        send_stability(own, destination)
        return
    if options.model:
        raise InputError(
            "This model has finitely many states, so it is always stable. Declare a queue without a bound "
            "as in n : int init 0;"
        )
    is_json = destination.format == "json"
    destination.send(list(queues_json(model) if is_json else queues_text(destination.page(), model)))
