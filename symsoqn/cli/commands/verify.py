"""`symsoqn verify`"""

from symsoqn.cli import options as shared
from symsoqn.cli.console import computing
from symsoqn.errors import InputError


def verify(
    *base_stocks: shared.BaseStockOrLetter,
    format: shared.TextOrJson = None,
    assume: shared.Assumptions = None,
    options: shared.Options = shared.DEFAULTS,
) -> int:
    """Prove the paper's statements; with base stocks, those that apply to that network.

    ```
    symsoqn verify
    symsoqn verify 1 1 1
    symsoqn verify b1 b2
    symsoqn verify 3 3 --homogeneous --transfer
    ```
    """
    from symsoqn.cli.arguments import model_or_theorem, settings_of
    from symsoqn.model.families.settings import Settings
    from symsoqn.rendering.exports.json_documents import verification_json
    from symsoqn.rendering.terminal.proofs import verification_text
    from symsoqn.theorems import verification

    destination = options.destination(format, shared.TEXT_OR_JSON)
    if not base_stocks and not options.model and settings_of(options, None) != Settings():
        raise InputError(
            "These options describe one network. Give its base stocks too, as in: symsoqn verify 3 2"
        )
    is_given = base_stocks or options.model or options.symbolic or assume
    network = model_or_theorem(options, base_stocks, assume) if is_given else None
    with computing():
        result = verification.verify(network)
    is_json = destination.format == "json"
    destination.send(verification_json(result) if is_json else verification_text(destination.page(), result))
    return 0 if result.holds else 1
