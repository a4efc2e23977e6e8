"""What users' programs and stored results rely on. A line here may be added, but never changed or removed."""

import inspect
import pickle
from pathlib import Path

import pytest
import sympy

import symsoqn
from symsoqn import Cost, Network, check, derive, measures, solve, sweep, verify
from symsoqn.cli.main import app

STORED = Path(__file__).parent / "stored"

SIGNATURES = {
    "Chain": "transitions",
    "Network": "base_stock * arrival_rates supplier_rate service_rates routing transfer_rate transport_rates",
    "Cost": "* capacity holding waiting lost_sale order",
    "solve": "model * form digits limit",
    "solve_compact": "model * limit",
    "derive": "model * form limit",
    "verify": "network * limit",
    "check": "network text * names up_to limit",
    "measures": "network * cost expectations digits limit time_to start",
    "sweep": "grid * cost min_fill_rate executor digits limit model minimise maximise assume network",
    "as_function": "expression symbols * condition",
    "plot": "result path * measure between width names",
    "report": "model path * fragment sections title width font_size names prefix templates at digits form "
    "bare cite limit",
    "solve_decimal": "model * digits limit",
    "solve_levels": "network * limit",
    "stability": "model * limit",
    "Theorem": "base_stock * arrival_rates supplier_rate routing",
}
ERRORS = "CertificationError FormulaError InputError LimitError OutputError StateError SymsoqnError"
CHAIN = "at balance_equations from_file from_generator from_rules generator states symbols transitions"
ATTRIBUTES = {
    "Chain": CHAIN,
    "Network": f"{CHAIN} arrival_rates base_stock queues routing service_rates supplier_rate transfer_rate "
    "transport_rates",
    "Queue": "arrival_rate constant ergodicity location mean_length service_rate symbols xi",
    "Distribution": "at denominator expectation get items joint keys marginal model probability "
    "to_pandas unnormalised values weight",
    "Derivation": "compact from_paper model steps unnormalised",
    "Step": "balance_of equation expression kappa kind label state",
    "Verification": "holds proofs",
    "Proof": "holds name residual scope statement where",
    "Check": "claims first_wrong holds model network notes skipped statements unchecked",
    "Claim": "column correction counterexample depends_on is_proved line link message reading settled_by "
    "slip source statement text verdict",
    "Measures": "cost derivative expectations labels locations means model network rewards supplier "
    "to_pandas time_to ever",
    "Sweep": "assumptions cheapest grid min_fill_rate names objective on_edge points to_pandas",
}
FORMS = {
    "compact": ("RecursiveForm", "at equations form get items keys model to_pandas values"),
    "levels": ("RecursiveForm", "at equations form get items keys model to_pandas values"),
    "decimal": ("DecimalDistribution", "digits get items keys model to_pandas values"),
}
EVERYWHERE = "--set --homogeneous --routing --transfer --transport --output -o"
FLAGS = {
    "solve": "--form --state --unnormalised --digits --format --plot --full --ascii --no-limit",
    "derive": "--form --format --full --ascii --no-limit",
    "generator": "--format --ascii --no-limit",
    "queues": "--format --ascii --no-limit",
    "verify": "--format --ascii --no-limit",
    "report": "--fragment --sections --title --width --font-size --name --prefix --templates --at --digits "
    "--form --no-limit",
    "check": "--encoding --name --up-to --strict --statements --format --ascii --no-limit",
    "measures": "--queues --cost --expectation --derivative --digits --format --full --ascii --plot "
    "--form --measure --between --compare --no-limit --time-to --start",
    "sweep": "--cost --min-fill-rate --jobs -j --form --digits --format --plot --ascii --no-limit",
}


OWN_MODEL, LAYOUT = "--model --symbolic", "--width --name --prefix --bare"
SHARED = {
    **dict.fromkeys(["solve", "generator", "measures"], f"{OWN_MODEL} {LAYOUT} --assume"),
    "derive": f"{OWN_MODEL} {LAYOUT}",
    **dict.fromkeys(["verify", "queues"], f"{OWN_MODEL} --assume"),
    "check": OWN_MODEL,
    "report": f"{OWN_MODEL} --bare --cite --assume",
    "sweep": (
        f"{OWN_MODEL} {LAYOUT} --over --minimise --minimize --maximise --maximize --columns --grid --full "
        "--assume"
    ),
}


def results():
    network = Network((2, 1), arrival_rates=(1, 2), supplier_rate=3, service_rates=["2*min(n,2)", [1, 4]])
    derivation, proofs, claims = derive(Network((2, 2))), verify(network), check(network, "theta(0,0) = 1")
    study = sweep([range(1, 3), 1], arrival_rates=1, supplier_rate=3, cost=Cost(holding=1))
    chain = symsoqn.Chain({("up", "down"): "a", ("down", "up"): 1})
    return [
        *(chain, network, network.queues[0], solve(network), derivation, derivation.steps[3]),
        *(proofs, proofs.proofs[0], claims, claims.claims[0], measures(network), study),
    ]


def test_the_public_names():
    assert set(symsoqn.__all__) == {
        *SIGNATURES,
        *ATTRIBUTES,
        *dict(FORMS.values()),
        "QueueDistribution",
        *ERRORS.split(),
    }
    assert all(issubclass(getattr(symsoqn, name), symsoqn.SymsoqnError) for name in ERRORS.split())


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_signatures(name):
    parameters = inspect.signature(getattr(symsoqn, name)).parameters.values()
    positional = [each.name for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD]
    named = [each.name for each in parameters if each.name not in positional]
    assert positional + ["*"] * bool(named) + named == SIGNATURES[name].split()


def test_the_attributes():
    for (name, attributes), result in zip(ATTRIBUTES.items(), results(), strict=True):
        assert type(result) is getattr(symsoqn, name)
        assert {each for each in dir(result) if not each.startswith("_")} == set(attributes.split())


@pytest.mark.parametrize("form", FORMS)
def test_the_attributes_of_each_form(form):
    result, (name, attributes) = solve(results()[1], form=form), FORMS[form]
    assert type(result) is getattr(symsoqn, name)
    assert {each for each in dir(result) if not each.startswith("_")} == set(attributes.split())


def test_the_attributes_of_an_unbounded_law():
    names = "R at digits expectation form level model probability roots stable_if theta to_pandas xi"
    result = solve(symsoqn.Chain.from_file("vacations"))
    assert {each for each in dir(result) if not each.startswith("_")} == set(names.split())


@pytest.mark.parametrize("command", FLAGS)
def test_the_flags(command):
    arguments = app[command].assemble_argument_collection(default_parameter=app.default_parameter)
    flags = {name for argument in arguments for name in argument.names if name.startswith("-")}
    assert flags == {*EVERYWHERE.split(), *FLAGS[command].split(), *SHARED.get(command, "").split()}


def test_a_stored_format_1_result_reads_back():
    claims = check(None, (STORED / "format-1.json").read_bytes()).claims
    assert [claim.verdict for claim in claims] == ["correct"] * 6


def test_stored_pickles_open_whole():
    stored = pickle.loads((STORED / "results-1.0.pickle").read_bytes())
    assert [type(each).__name__ for each in stored] == list(ATTRIBUTES)
    assert stored[:6] == results()[:6]
    assert stored[3][0, 0] == sympy.Rational(86, 1163)
    assert stored[10].derivative("nu").supplier == results()[10].derivative("nu").supplier
    assert stored[11].cheapest.base_stock == (1, 1)
