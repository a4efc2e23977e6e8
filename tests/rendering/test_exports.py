import csv
import json
import math
import re
import runpy
import sys
import unicodedata
from fractions import Fraction

import pytest
import sympy

from symsoqn import Cost, InputError, Network, OutputError, measures, plot, solve, sweep
from symsoqn.rendering.exports.csv_tables import csv_lines
from symsoqn.rendering.files import write_whole
from tests import oracle

NUMBERS = ["--set", "lambda1=1", "--set", "lambda2=2", "--set", "nu=3"]


def test_the_json_is_the_documented_one(cli):
    assert json.loads(cli("solve", 1, 1, "--format", "json").out) == {
        "format": 1,
        "base_stock": [1, 1],
        "symbols": ["lambda1", "lambda2", "nu"],
        "denominator": "2*lambda1*lambda2 + lambda1*nu + lambda2*nu + nu**2",
        "weights": [
            {"state": [0, 0], "weight": "2*lambda1*lambda2"},
            {"state": [0, 1], "weight": "lambda1*nu"},
            {"state": [1, 0], "weight": "lambda2*nu"},
            {"state": [1, 1], "weight": "nu**2"},
        ],
    }


def test_json_and_csv_hold_the_oracles_values_in_python_syntax(cli):
    expected, values = oracle.theta((3, 2), (1, 2), 3), {"lambda1": 1, "lambda2": 2, "nu": 3}
    document = json.loads(cli("solve", 3, 2, "--format", "json").out)
    for entry in document["weights"]:
        value = sympy.sympify(entry["weight"]) / sympy.sympify(document["denominator"])
        assert oracle.fraction(value, **values) == expected[tuple(entry["state"])]
    for row in csv.DictReader(
        cli("solve", 3, 2, *NUMBERS, "--digits", 4, "--format", "csv").out.splitlines()
    ):
        assert Fraction(row["theta"]) == expected[int(row["k1"]), int(row["k2"])]
        assert row["decimal"] == f"{float(Fraction(row['theta'])):#.4g}"


@pytest.mark.parametrize("form", ["expanded", "compact"])
def test_the_python_module_stays_accurate_at_high_degree(cli, tmp_path, form):
    assert cli("solve", 7, 7, "--form", form, "-o", "theta.py").status == 0
    function = runpy.run_path(tmp_path / "theta.py")["theta"]
    for rates in ((1e-6, 1e6, 1.0), (1e6, 1e6, 1e-6)):
        exact = solve(Network((7, 7), arrival_rates=rates[:2], supplier_rate=rates[2]))
        assert all(
            math.isclose(value, Fraction(exact[state].p, exact[state].q), rel_tol=1e-14)
            for state, value in function(*rates).items()
        )


@pytest.mark.parametrize("form", ["expanded", "compact"])
def test_the_python_module_with_signs_and_three_locations(cli, tmp_path, form):
    cli("solve", 2, 2, 1, "--set", "lambda2=1-a", "--set", "lambda3=3", "--form", form, "-o", "theta.py")
    values = runpy.run_path(tmp_path / "theta.py")["theta"](lambda1=1, nu=4, a=0.999999)
    assert values == pytest.approx(oracle.theta((2, 2, 1), (1, Fraction(1, 10**6), 3), 4), rel=1e-14, abs=0)


def test_a_cell_never_starts_a_spreadsheet_formula():
    assert list(csv_lines([["-nu/2", "-0.5", "-1.5e-9", "-1/2"]])) == ["(-nu/2),-0.5,-1.5e-9,-1/2"]


def test_a_file_is_written_whole_or_not_at_all(tmp_path):
    def failing():
        yield b"half"
        raise KeyboardInterrupt

    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_whole(tmp_path / "a", failing())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_plots_show_the_right_numbers(tmp_path):
    expected = oracle.theta((3, 2), (1, 2), 3)
    network = Network((3, 2), arrival_rates=(1, 2))
    heat = plot(solve(network.at(nu=3)), tmp_path / "a.png").axes[0].collections[0].get_array()
    assert heat[2][1] == pytest.approx(expected[1, 2])
    curves = {
        name: measures(Network(network.base_stock, arrival_rates=network.arrival_rates, routing=name))
        for name in ("strict", "weak")
    }
    lines = plot(curves, tmp_path / "a.svg", between=(1, 3)).axes[0].lines
    assert [line.get_label() for line in lines][1:3] == ["location 2, strict", "location 1, weak"]
    assert lines[1].get_ydata()[-1] == pytest.approx(30843 / 45154)
    study = sweep([range(1, 4), range(1, 3)], arrival_rates=(1, 2), supplier_rate=3, cost=Cost(holding=1))
    assert plot(study, tmp_path / "a.pdf").axes[0].collections[0].get_array()[1][2] == pytest.approx(
        sum(sum(k) * p for k, p in expected.items())
    )
    assert [(tmp_path / f"a.{kind}").read_bytes()[:4] for kind in ("png", "svg", "pdf")] == [
        b"\x89PNG",
        b"<?xm",
        b"%PDF",
    ]


def test_a_curve_is_blank_where_a_queue_is_unstable():
    result = measures(Network((1, 1), arrival_rates=("lambda1", 1), supplier_rate=3, service_rates=2))
    line = plot(result, measure="mean_queue_length", between=(1, 3)).axes[0].lines[0]
    assert [math.isnan(y) for y in line.get_ydata()] == [x >= 2 for x in line.get_xdata()]
    with pytest.raises(InputError, match="exactly one rate"):
        plot(measures(Network((1, 1))))


def test_a_missing_matplotlib_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(OutputError, match="pip install matplotlib"):
        plot(solve(Network((1, 1))))


@pytest.mark.parametrize("form", ["expanded", "compact"])
def test_any_name_and_a_transient_state_in_the_python_module(cli, tmp_path, form):
    names = (
        "any abs str float zip sum all dict Fraction Decimal RATES TABLES ARGUMENTS rates _at class".split()
    )
    constants = "".join(f"const double {name};" for name in names)
    (tmp_path / "m.sm").write_text(
        f"""ctmc {constants} module m x : [0..2];
        [] x<2 -> 1 : (x'=x+1); [] x=2 -> {"+".join(names)} : (x'=1); endmodule"""
    )
    cli("solve", "--model", "m.sm", "--form", form, "-o", "theta.py")
    theta = runpy.run_path(str(tmp_path / "theta.py"))["theta"]
    assert theta(*[0.25] * len(names)) == {(0,): 0, (1,): 0.8, (2,): 0.2}


@pytest.mark.parametrize("name", ["\t=1+1", "  @x", "\u200b-x", "＝1", "a\t=1"])
def test_a_rewards_name_is_text_in_csv(cli, tmp_path, name):
    (tmp_path / "m.sm").write_text(
        f"""ctmc const int c; module m x : bool; [] true -> c : (x'=!x); endmodule
        rewards "{name}" true : 1; endrewards""",
        encoding="utf-8",
    )
    for command in ("measures --set c=1", "sweep --over c=1..2"):
        run = cli(*command.split(), "--model", "m.sm", "--format", "csv")
        assert run.status == 0
        cells = re.split("[,\t\n]", unicodedata.normalize("NFKC", run.out))
        assert not [cell for cell in cells if cell.strip('" \u200b').startswith(("=", "-", "@"))]
