"""`solve`: the one front door to θ, in each of the forms that the command line has."""

from typing import Literal, overload

from symsoqn.errors import InputError, require_choice
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.unbounded.model import unbounded
from symsoqn.recursion.decimals.distribution import DecimalDistribution
from symsoqn.recursion.decimals.proved import DIGITS
from symsoqn.recursion.distribution import Distribution
from symsoqn.recursion.recursive_form import RecursiveForm
from symsoqn.recursion.unbounded.distribution import QueueDistribution

FORMS = ("expanded", "compact", "levels", "decimal")  # in which θ can be given


@overload
def solve(model: Chain, *, form: Literal["expanded"] = ..., limit: bool = ...) -> Distribution: ...
@overload
def solve(model: Chain, *, form: Literal["compact", "levels"], limit: bool = ...) -> RecursiveForm: ...
@overload
def solve(
    model: Chain, *, form: Literal["decimal"], digits: int | None = ..., limit: bool = ...
) -> DecimalDistribution: ...
@overload
def solve(
    model: Chain, *, form: str, digits: int | None = ..., limit: bool = ...
) -> Distribution | RecursiveForm | DecimalDistribution: ...


def solve(
    model: Chain, *, form: str = "expanded", digits: int | None = None, limit: bool = True
) -> Distribution | RecursiveForm | DecimalDistribution:
    """The stationary distribution θ, with θ·Q = 0 and Σθ = 1.

    In every form the result maps each state to θ(state), has `model` and `to_pandas()`, and displays in a
    notebook. A chain with an unbounded queue gives a `QueueDistribution`.

    Parameters
    ----------
    model
        A `Network`, or any other `Chain`.
    form
        "expanded" gives a `Distribution` of closed forms, checked against the balance equations.
        "compact" and "levels" give a `RecursiveForm`, whose equations are much shorter for a large model;
        "levels" is for networks with strict priorities and without transport.
        "decimal" gives a `DecimalDistribution` of proved digits. It needs numbers, and reaches furthest.
    digits
        For the form "decimal", the significant digits; 6 by default.
    limit
        With False, attempt even an answer that is estimated to be too large.

    Examples
    --------
    >>> from symsoqn import Network, solve
    >>> solve(Network((1, 1)))[1, 1]
    nu**2/(2*lambda1*lambda2 + lambda1*nu + lambda2*nu + nu**2)
    >>> solve(Network((1, 1), arrival_rates=(1, 2), supplier_rate=3), form="decimal", digits=4)[1, 1]
    Decimal('0.4091')
    """
    require_choice("form", form, FORMS)
    if unbounded(model_of(model)) and form in ("expanded", "decimal"):
        return QueueDistribution(model, digits, limit, in_decimals=form == "decimal")  # type: ignore[return-value]
    if form == "decimal":
        return DecimalDistribution(model, DIGITS if digits is None else digits, limit)
    if digits is not None:
        raise InputError(f'The form {form} is exact, and has no digits. Add form="decimal".')
    return Distribution(model, limit) if form == "expanded" else RecursiveForm(model, form, limit)
