"""`check` accepts all that the package writes, and catches one changed coefficient in it."""

import random
import re
from pathlib import Path

import pytest

from symsoqn import Chain, Network, check, report

NETWORKS = [
    "2 2",
    "1 3 --set lambda1=1 --set lambda2=2 --set nu=3/2",
    "2 1 --set lambda1=rho*nu --set lambda2=1-a",
    "3 3 --homogeneous --transfer",
    "2 1 1",
    "2 2 --routing weak",
    "3 2",
]
OUTPUTS = [
    *(f"solve --format {name}" for name in ("text", "latex", "json", "mathematica")),
    *(f"solve --form compact --format {name}" for name in ("text", "latex", "json")),
    *(f"solve --unnormalised --format {name}" for name in ("text", "json")),
    *(f"derive --format {name}" for name in ("text", "latex", "json")),
    "solve --ascii",
    "derive --ascii",
    "generator --format json",
    "report",
    "report --fragment --width 7cm --sections closed-forms,measures",
]
# A number that starts a term, in any spelling.
COEFFICIENT = re.compile(
    r'(?:(?<=[+−-] )|(?<=\\frac\{)|(?<=": ")|(?<=[)₁₂] = )|(?<=&= ))[0-9]+(?=[\\λνκρ*/}"]|$)', re.MULTILINE
)


def assert_really_checked(text, states, model=None):
    result = check(model, text)
    assert result.holds, [claim for claim in result.claims if claim.verdict != "correct"][:2]
    assert len(result.claims) >= states
    start = max(
        text.find("\n\n"),
        text.find(r"{Balance equations}"),
        text.find('"denominator"'),
        text.find('"steps"'),
        text.find("balance_eq"),
    )
    places = list(COEFFICIENT.finditer(text, start if start > 0 else text.index("\n")))
    for match in random.Random(0).sample(places, min(1, len(places))):
        changed = f"{text[: match.start()]}{int(match.group()) + 1}{text[match.end() :]}"
        assert check(model, changed).first_wrong, text[match.start() - 60 : match.end() + 20]
    return len(places)


@pytest.mark.parametrize("network", NETWORKS)
def test_every_output(cli, network):
    # The first network gets every output. The others take turns, so each output meets two networks.
    turn = NETWORKS.index(network)
    for output in OUTPUTS[turn - 1 :: 6] if turn else OUTPUTS:
        run = cli(*output.split(), *network.split())
        assert run.status == 0, run.err
        assert assert_really_checked(run.out, 4) or "generator" in output or network != "2 2", output


@pytest.mark.parametrize("form", ["expanded", "compact"])
def test_csv(cli, form):
    assert check(Network((2, 2)), cli("solve", 2, 2, "--format", "csv", "--form", form).out).holds


def test_renamed_symbols_values_and_long_numbers():
    names = {"nu": r"\mu_0", "lambda": "a", "theta": r"\pi", "kappa": r"\hat{x}"}
    assert assert_really_checked(
        report(Network((2, 2)), names=names, at={"lambda1": 1, "lambda2": 2, "nu": 3}), 45
    )
    long = Network((3, 3), arrival_rates=(100001, 200003), supplier_rate=300007)
    assert assert_really_checked(
        report(long, fragment=True, width="7cm", sections=["closed-forms", "values"]), 32
    )


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[2] / "derivations").glob("*[0-9].tex")), ids=lambda path: path.name
)
def test_the_gallery(path):
    model = "rq-lost-sales" if path.name.startswith("lost-sales") else None
    assert assert_really_checked(path.read_text(encoding="utf-8"), 15, model)


@pytest.mark.parametrize("name", [r"\mu", r"\mu_{\mathrm{sup}}", r"\hat{r}"])
def test_an_entry_of_a_generator_is_checked_though_it_holds_no_digit(name):
    source = report(Network((1, 1)), sections=["generator"], names={"nu": name})
    assert [claim.verdict for claim in check(None, source).claims] == ["correct"] * 16
    false = source.replace(r"(0,1) & \lambda_{2} &", f"(0,1) & {name} &")
    assert [claim.verdict for claim in check(None, false).claims].count("wrong") == 1


def test_the_generator_of_a_model_with_one_variable_is_checked():
    chain = Chain.from_file("rq", r=1, Q=2)
    source = report(chain, sections=["generator"])
    assert [claim.verdict for claim in check(chain, source).claims] == ["correct"] * 16
    assert check(chain, source.replace(r"(1) & \lambda &", r"(1) & \nu &")).first_wrong
