"""`verify`: runs the proofs, and states the scope of each."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import sympy

from symsoqn import budget
from symsoqn.algebra.quotient import is_symbol, quotient_of
from symsoqn.errors import CertificationError, InputError
from symsoqn.frozen import view
from symsoqn.model.balance import about_classes
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.interface import Model
from symsoqn.model.inventory.network_model import NetworkModel
from symsoqn.model.inventory.symbolic_sizes import SymbolicSizeNetwork
from symsoqn.model.unbounded.model import unbounded
from symsoqn.progress import track
from symsoqn.recursion.estimates.limits import require_expandable, require_listable
from symsoqn.recursion.solution import Solution, solution_of
from symsoqn.recursion.theorem import FileTheorem, Theorem
from symsoqn.recursion.unbounded.analysis import analysed
from symsoqn.theorems import structure
from symsoqn.theorems.own_models.unbounded import queue_proofs
from symsoqn.theorems.proof import Failure, Proof, Verification
from symsoqn.theorems.proposition import Proposition, is_ordered
from symsoqn.theorems.statements import statements
from symsoqn.theorems.structure import first_failure

Solver = Callable[[NetworkModel], Solution]
Attempt = tuple[str, Iterator[tuple[str, Failure | None]]]  # a scope, and the checks that are still to run


def verify(network: Chain | Theorem | None = None, *, limit: bool = True) -> Verification:
    """Proves statements by exact algebra, each within a stated scope.

    Parameters
    ----------
    network
        With None, all of the paper's statements. With a `Network`, those that apply to it, and with a
        `Theorem` those that hold for all base stocks. With any other `Chain`, that θ solves it, and
        detailed balance if that holds. With unbounded queues, their stability and the form of the law.
    limit
        With False, attempt even a model that is estimated to be too large.

    Examples
    --------
    >>> from symsoqn import Chain, verify
    >>> [proof.name for proof in verify(Chain({(0, 1): "a", (1, 0): "r"})).proofs]
    ['balance', 'normalised', 'reversible']
    """
    if isinstance(network, FileTheorem):
        from symsoqn.theorems.own_models.sizes import size_proofs

        return Verification(tuple(size_proofs(view(network))))
    if isinstance(network, Theorem):
        return Verification(tuple(general_proofs(view(network))))
    model = None if network is None else model_of(network)
    with budget.enforced(limit):
        if model is None or isinstance(model, NetworkModel):
            return Verification(tuple(proof for _, proof in network_proofs(model, statements())))
        if own := unbounded(model):
            return Verification(tuple(queue_proofs(analysed(own))))
        return Verification(tuple(_chain_proofs(solution_of(model))))


def _chain_proofs(theta: Solution) -> Iterator[Proof]:
    def proof(name: str, statement: str, failure: Failure | None) -> Proof:
        scope = f"for this chain{' and all its rates' if theta.model.symbols else ''}"
        scope += f". {remark}" if (remark := about_classes(theta.model)) else ""
        return Proof(name, statement, scope, failure is None, *(vars(failure).values() if failure else ()))

    yield proof("balance", "θ solves every balance equation", structure.solves_all_equations(theta))
    yield proof("normalised", "θ sums to 1", structure.sums_to_one(theta))
    if first_failure(structure.detailed_balance(theta)) is None:
        yield proof("reversible", "θ satisfies detailed balance", None)


def network_proofs(
    stated: NetworkModel | None, among: Iterable[Proposition]
) -> list[tuple[Proposition, Proof]]:
    """Proves those statements that apply to a network, or with None each on its own family of networks."""
    chosen = [each for each in among if stated is None or each.applies(stated)]
    network = stated and _with_stand_ins(stated)
    if network is not None:
        require_listable(network)
        if any(each.on_theta for each in chosen):
            require_expandable(network.unfolded)

    @cache
    def solver(each: NetworkModel) -> Solution:
        with budget.enforced(False):  # the others are small, and the stated one is checked above
            return solution_of(each.unfolded)

    def attempt(statement: Proposition) -> Attempt:
        networks = [network] if network else list(filter(statement.applies, statement.family))
        generals = (
            list(dict.fromkeys(filter(None, map(_with_letters, networks)))) if statement.on_letters else []
        )
        scope = statement.scope
        if stated and not statement.in_general:
            scope = statement.scope_on_letters if generals else _scope_of(stated)
            if statement.needs_order and not is_ordered(stated):
                scope += ", with the locations swapped so that b1 ≥ b2"
        return scope, _failures(statement, generals, networks, solver)

    return list(zip(chosen, _in_turn(chosen, attempt), strict=True))


def general_proofs(general: SymbolicSizeNetwork, among: Iterable[Proposition] | None = None) -> list[Proof]:
    """Proves the statements for all base stocks. What this theorem prints is proved in its own notation
    too."""
    sample = general.unit.resized(
        tuple(2 if general.has_equal_stocks else 2 + j % 2 for j in general.unit.locations)
    )
    generic = _with_letters(sample)
    chosen = [
        each
        for each in among or statements()
        if each.applies(sample) and (each.in_general or (each.on_letters and generic))
    ]

    def attempt(statement: Proposition) -> Attempt:
        generals = [generic] if generic and statement.on_letters else []
        if statement.is_printed and general != generic:
            generals.append(general)
        scope = statement.scope_on_letters if generals else statement.scope
        return scope, _failures(statement, generals, [], None)

    if not chosen:
        raise InputError("Nothing is proved for all base stocks of this network. Give numbers.")
    return _in_turn(chosen, attempt)


def _in_turn(chosen: Sequence[Proposition], attempt: Callable[[Proposition], Attempt]) -> list[Proof]:
    """Proves the statements in order. What rests on a false statement is not proved either."""
    proofs: dict[str, Proof] = {}
    for statement in track(chosen, "Proving"):
        scope, failures = attempt(statement)
        if (earlier := proofs.get(statement.rests_on)) and not earlier.holds:
            failures = iter([("", Failure(f"{earlier.name}, on which it rests", earlier.residual))])
        proofs[statement.name] = _proof(statement, scope, failures)
    return list(proofs.values())


def _with_letters(network: NetworkModel) -> SymbolicSizeNetwork | None:
    """The same kind of network with any two base stocks and any rates."""
    if len(network.base_stock) != 2 or not isinstance(network.routing, str):
        return None
    rates = {name: sympy.Symbol(name) for name in network.rates}
    return SymbolicSizeNetwork(sympy.symbols("b1 b2"), NetworkModel((1, 1), rates, None, network.routing))


def _with_stand_ins(network: NetworkModel) -> NetworkModel:
    """The network with a symbol for each irrational rate. What holds for a symbol holds for sqrt(2) in its
    place, and SymPy cannot merge a symbol's powers."""
    rates = network.rates
    stand_ins = {
        rate: sympy.Dummy(f"r{j}")
        for j, rate in enumerate(rates.values())
        if not quotient_of(rate).is_rational
    }
    if not stand_ins:
        return network
    return network.with_rates({name: stand_ins.get(rate, rate) for name, rate in rates.items()})


def _failures(
    statement: Proposition,
    generals: Iterable[SymbolicSizeNetwork],
    networks: Iterable[NetworkModel],
    solver: Solver | None,
) -> Iterator[tuple[str, Failure | None]]:
    if statement.in_general:
        yield "", statement.in_general()
    if statement.on_letters:
        yield from (("", statement.on_letters(each)) for each in generals)
    for each in networks:
        if statement.on_network:
            yield f"b = {each.base_stock}, ", statement.on_network(each)
        if statement.on_theta and solver:
            yield f"b = {each.base_stock}, ", statement.on_theta(solver(each))


def _proof(statement: Proposition, scope: str, failures: Iterable[tuple[str, Failure | None]]) -> Proof:
    for prefix, failure in failures:
        if failure:
            return Proof(
                statement.name, statement.text, scope, False, prefix + failure.where, failure.residual
            )
    return Proof(statement.name, statement.text, scope, True)


def _scope_of(network: NetworkModel) -> str:
    rates = network.rates.values()
    is_general = all(is_symbol(rate) for rate in rates) and len(set(rates)) == len(rates)
    return f"for b = {network.base_stock} and {'all' if is_general else 'the given'} rates"


def proved_sentences(model: Model) -> list[tuple[str, Proof]]:
    """Each statement that applies, as an appendix words it."""
    if not isinstance(model, NetworkModel):
        return []
    # It claims them for this network only, so the proofs for all base stocks are left out.
    proofs = network_proofs(model, [replace(each, on_letters=None) for each in statements() if each.latex])
    require_true(proof for _, proof in proofs)
    return [(statement.sentence(model), proof) for statement, proof in proofs]


def require_true(proofs: Iterable[Proof]) -> None:
    """Raises a CertificationError if a proof failed, so that no appendix claims it."""
    for proof in proofs:
        if not proof.holds:
            raise CertificationError(f"The appendix would claim what is false: {proof.statement}.")
