"""What users stored keeps opening, and what they store now names nothing private."""

import pickle
import pickletools
from collections.abc import Mapping
from pathlib import Path

import pytest
import sympy

from symsoqn import InputError, Network, check, measures, report, solve
from symsoqn.recursion import solution
from tests.stored.cases import COMMANDS
from tests.stored.cases_2 import cases

STORED = Path(__file__).parent / "stored"
NOT_STORED = ("statement", "reading", "statements")  # the releases did not say how a claim was read


@pytest.fixture(scope="module")
def fresh():
    with pytest.warns(UserWarning, match="points failed"):
        return cases()


def content(result):
    """All that can be read from a result, in a form that compares by value."""
    if isinstance(result, Exception):
        return type(result), result.args
    if callable(result) and not hasattr(result, "rows"):
        return result(1, 2, 3)
    if isinstance(result, sympy.Basic | str) or not type(result).__module__.startswith(
        ("symsoqn", "builtins")
    ):
        return result
    if isinstance(result, list | tuple):
        return [content(each) for each in result]
    if isinstance(result, Mapping):
        return {key: content(value) for key, value in result.items()}
    if type(result).__module__ == "builtins":
        return result
    names = (name for name in dir(result) if not name.startswith("_") and name not in NOT_STORED)
    values = {name: getattr(result, name) for name in names}
    return type(result), {name: content(value) for name, value in values.items() if not callable(value)}


@pytest.mark.parametrize(("file", "count"), [("every-class-1.0.pickle", 28), ("every-class-2.pickle", 46)])
def test_every_class_of_a_release_opens_whole(fresh, file, count):
    stored = pickle.loads((STORED / file).read_bytes())
    assert list(stored) == list(fresh)[:count]
    for name in stored.keys() - {"verification"}:
        assert content(stored[name]) == content(fresh[name]), name
    # Later releases prove more.
    proved = {proof.name for proof in fresh["verification"].proofs}
    assert {proof.name for proof in stored["verification"].proofs} <= proved
    assert content(stored["measures"].derivative("h")) == content(fresh["measures"].derivative("h"))
    assert content(pickle.loads(pickle.dumps(stored["sweep"]))) == content(fresh["sweep"])


@pytest.mark.parametrize("name", COMMANDS)
def test_files_of_format_1_read_back(name):
    result = check(None, (STORED / "format-1" / name).read_bytes())
    assert len(result.claims) >= 6
    assert result.holds


def test_a_pickle_loads_without_solving_and_names_only_public_classes(fresh, monkeypatch):
    data = pickle.dumps(fresh)
    monkeypatch.setattr(solution, "certified_weights", None)
    assert content(pickle.loads(data)) == content(fresh)
    texts = {argument for _, argument, _ in pickletools.genops(data) if isinstance(argument, str)}
    assert "version" in texts
    assert {text for text in texts if text.startswith(("symsoqn", "flint"))} == {"symsoqn"}


def test_a_pickle_from_a_later_release_is_refused():
    network = Network((1, 1))
    with pytest.raises(InputError, match="Upgrade"):
        network.__setstate__(network.__getstate__() | {"version": 99})


def test_a_loaded_distribution_goes_on_working():
    theta = pickle.loads(pickle.dumps(solve(Network((2, 2), arrival_rates="lambda1"))))
    assert measures(theta) == measures(theta.model)
    assert theta.at(lambda1=1, nu=2) == solve(theta.model.at(lambda1=1, nu=2))


def test_copies_of_the_released_templates_still_render():
    network = Network((2, 1), service_rates=["mu1", 4], transfer_rate="beta")
    assert "transfers included" in report(network, templates=STORED / "templates-1.0")
    assert "a tie counting half" in report(Network((2, 2)), templates=STORED / "templates-1.0")
