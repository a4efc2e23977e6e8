"""What is printed for all base stocks, evaluated at given ones, against the plain solver."""

import json
import math
import pickle
import re
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
import sympy

from symsoqn import InputError, Network, Theorem, check, report, solve, solve_levels
from tests import oracle

SIZES = [(1, 1), (3, 1), (2, 2), (2, 4), (4, 3)]
RATES = {"lambda1": Fraction(2), "lambda2": Fraction(5), "nu": Fraction(3)}


class Reader:
    """Takes the ASCII text of a theorem as Python, with no help from the package."""

    def __init__(self, text, **values):
        self.names = {
            "min": min,
            "max": max,
            "factorial": lambda count: Fraction(math.factorial(count)),
            **values,
        }
        self.names["lam"] = values["lambda1"]
        self.rules = []
        for line in re.sub(r"\n {5,}", "   ", text).splitlines():
            if line.startswith("  "):
                equation, _, condition = line.strip().partition("   for ")
                left, right = equation.split(" = ", 1)
                self.rules += dict.fromkeys(
                    tuple(self.python(part, j) for part in (left, right, condition)) for j in (1, 2)
                )
        for left, right, _ in self.rules:
            name = left.split("(")[0]
            if left.isalnum() and "sum" not in right:
                self.names[left] = self.run(right)
            elif name.isalnum() and name != left:
                self.names[name] = cache(lambda *arguments, name=name: self.call(name, arguments))

    def python(self, text, j):
        while (start := text.rfind("sum_j(")) >= 0:
            end = next(
                at
                for at in range(start + 6, len(text) + 1)
                if text[start:at].count("(") == text[start:at].count(")")
            )
            text = (
                text[:start]
                + "("
                + "+".join(self.python(text[start + 5 : end], each) for each in (1, 2))
                + ")"
                + text[end:]
            )
        text = re.sub(r"\blambda\b", "lam", text.replace("_j", str(j)).replace("_i", str(3 - j)))
        return re.sub(r"for 0 <= (\w+) (<=?) ", r"for \1 in range(9) if \1 \2 ", text).replace(";", ",")

    def run(self, code, **indices):
        if code == "C" or re.search(r"\bC\b", code):
            indices["C"] = self.total()
        return eval(
            re.sub(r"(?<![\w)])(\d+)(?=[*/]|$)", r"F(\1)", code), {"F": Fraction, **self.names, **indices}
        )

    @cache  # noqa: B019
    def total(self):
        return self.run(next(right for left, right, _ in self.rules if left == "C"))

    def holds(self, condition, **indices):
        return not condition or all(self.run(f"({condition.replace(' = ', ' == ')},)", **indices))

    def call(self, name, arguments):
        for left, right, condition in self.rules:
            if left.startswith(f"{name}("):
                free = sorted(set(re.findall(r"\b(?:n|k\d?)\b", left)))
                for values in product(range(6), repeat=len(free)):
                    indices = dict(zip(free, values, strict=True))
                    if self.run(left[len(name) : -1] + ",)", **indices) == arguments and self.holds(
                        condition, **indices
                    ):
                        return self.run(right, **indices)
        raise AssertionError(f"{name}{arguments} is not defined")


@pytest.mark.parametrize(
    ("arguments", "sizes"),
    [
        ("b1 b2", SIZES),
        ("b1 2", [(1, 2), (4, 2)]),
        ("b b", [(1, 1), (3, 3)]),
        ("b1 b2 --homogeneous", [(3, 2), (2, 2)]),
        ("b b --homogeneous", [(1, 1), (4, 4)]),
        ("b1 b2 --routing weak", [(3, 2)]),
        ("b b --homogeneous --routing weak", [(2, 2)]),
    ],
)
def test_the_printed_theorem_and_means(cli, arguments, sizes):
    rates = RATES | {"lambda2": RATES["lambda1"]} if "homogeneous" in arguments else RATES
    solved, means = (cli(command, *arguments.split(), "--ascii").out for command in ("solve", "measures"))
    for b1, b2 in sizes:
        theta = oracle.theta(
            (b1, b2), (rates["lambda1"], rates["lambda2"]), 3, "weak" if "weak" in arguments else "strict"
        )
        reader = Reader(solved, b1=b1, b2=b2, b=b1, **rates)
        assert {state: reader.names["theta"](*state) for state in theta} == theta
        if "weak" not in arguments:
            rewards = (lambda k1, k2: Fraction(k1 * k1 + 3 * k2), lambda k1, k2: Fraction(1))
            total, time = (
                Reader(means, b1=b1, b2=b2, b=b1, r=each, **rates).names["T"](0) for each in rewards
            )
            assert total / time == sum(rewards[0](*state) * p for state, p in theta.items())


@pytest.mark.parametrize("nu", [1, 2, 4, 7])
def test_the_closed_form_of_the_full_state(nu):
    closed = Theorem(("b", "b"), arrival_rates=1, supplier_rate=nu).theta
    b = sympy.Symbol("b")
    (value,) = (
        each.rhs
        for each, where in closed
        if each.lhs == sympy.Function("theta")(b, b) and where is sympy.true
    )
    for level in (1, 2, 5):
        assert value.subs(b, level) == oracle.theta((level, level), (1, 1), nu)[level, level]


@pytest.mark.parametrize("routing", ["strict", "weak"])
def test_the_regions_cover_each_state_once_with_its_own_equation(routing):
    theorem = Theorem(routing=routing, arrival_rates=(2, 5), supplier_rate=3)
    for levels in SIZES:

        def instances(equations, levels=levels):
            for equation, where in equations:
                sizes = dict(zip(theorem.base_stock, map(sympy.Integer, levels), strict=True))
                free = sorted((equation.free_symbols | where.free_symbols) - sizes.keys(), key=str)
                for values in product(map(sympy.Integer, range(max(levels) + 1)), repeat=len(free)):
                    point = sizes | dict(zip(free, values, strict=True))
                    if where.xreplace(point):
                        yield tuple(side.xreplace(point) for side in equation.args)

        table, theta = oracle.rates(levels, (2, 5), 3, routing), sympy.Function("theta")
        moves = [((*source, *target), rate) for source, row in table.items() for target, rate in row.items()]
        assert sorted((left.args, right) for left, right in instances(theorem.transitions)) == sorted(moves)
        expected = [
            (
                sum(row.values()) * theta(*state),
                sum(table[source].get(state, 0) * theta(*source) for source in table),
            )
            for state, row in table.items()
        ]
        assert sorted(instances(theorem.balance_equations), key=str) == sorted(expected, key=str)


def test_in_python():
    size, rate = sympy.Symbol("S", integer=True), sympy.Symbol("a", positive=True)
    theorem = pickle.loads(pickle.dumps(Theorem((size, 2), arrival_rates=(rate, 2))))
    assert {size, rate} <= set().union(*(each.free_symbols for each, _ in theorem.theta))
    assert theorem.at(S=3, a=1, nu=3) == oracle.theta((3, 2), (1, 2), 3)
    assert "A_{j}" in theorem._repr_latex_()  # our own a steps aside
    with pytest.raises(InputError, match="S has no value"):
        theorem.at(nu=1)
    with pytest.raises(InputError, match="use Theorem"):
        Network(("b1", "b2"))


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("solve b1 b2 b3", "3 locations"),
        ("solve b b --transfer", "transfer channel"),
        ("report b1 b2 --transport", "transport times"),
        ("solve b2 b1", "Write b1"),
        ("solve k n", "cannot be a base stock"),
        ("solve b1 0", "1 or more"),
        ("solve b1 b2 --digits 3", "needs numbers"),
        ("solve b1 b2 --format csv", "needs numbers"),
        ("derive b1 b2", "Letters are for"),
        ("report b b --at nu=1", "no table of values"),
        ("solve 2 2 2 --transport --form levels", "without transport"),
    ],
)
def test_refusals(cli, command, reason):
    run = cli(*command.split())
    assert run.status == 2
    assert reason in run.err


def test_json(cli):
    document = json.loads(cli("generator", "b", 2, "--format", "json").out)
    assert document["base_stock"] == ["b", 2]
    assert {"left", "right", "where"} == document["balance_equations"][0].keys()


@pytest.mark.parametrize(
    ("theorem", "options"),
    [
        (Theorem(), {}),
        (Theorem(), {"width": "252pt"}),
        (Theorem(("b", "b"), arrival_rates="lambda1"), {"width": "8.5cm"}),
        (Theorem(("S", 2), routing="weak"), {}),
    ],
)
def test_the_appendix(tex, theorem, options):
    log, text = tex(report(theorem, **options), passes=1)
    assert "Overfull" not in log
    assert "Proof" in text
    assert options or int(re.search(r"\((\d+) pages?", log)[1]) <= 5


@pytest.mark.parametrize("levels", SIZES)
@pytest.mark.parametrize("arrivals", [(2, 5), (2, 2)])
def test_the_nested_form(levels, arrivals):
    theta = oracle.theta(levels, arrivals, 3)
    known = {sympy.Function("theta")(*levels): sympy.Rational(theta[levels])}
    for equation in solve_levels(Network(levels, arrival_rates=arrivals, supplier_rate=3)):
        known[equation.lhs] = equation.rhs.xreplace(known)
    found = {name.args: value for name, value in known.items() if name.args}
    assert found == {state: p for state, p in theta.items() if state in found or state[::-1] not in found}


@pytest.mark.parametrize("format", ["text", "latex", "json", "csv"])
def test_the_nested_form_reads_back(cli, format):
    text = cli("solve", 3, 2, "--form", "levels", "--format", format).out
    result = check(Network((3, 2)), text)
    assert result.holds
    assert len(result.claims) == 11
    wrong = re.sub(r"(?<![\w}])2(?=\*?\()", "3", text)
    assert check(Network((3, 2)), wrong).first_wrong


def test_the_nested_form_as_a_module_and_in_a_report(cli):
    module = {}
    exec(
        cli("solve", 3, 3, "--form", "levels", "--homogeneous", "--set", "nu=u/2", "--format", "python").out,
        module,
    )
    theta = oracle.theta((3, 3), (2, 2), Fraction(3, 2))
    assert module["theta"](lambda1=2, u=3) == {state: float(p) for state, p in theta.items()}
    assert "nested form" in report(Network((6, 6)), sections=["closed-forms"])
    assert check(None, report(Network((2, 2)), form="levels")).holds
    assert solve(Network((2, 2))) == Theorem().at(b1=2, b2=2)


@pytest.mark.parametrize("letter", ["n", "k", "k1", "Y1"])
def test_an_index_gives_way_to_a_rate(letter):
    rate = sympy.Symbol(letter)
    theorem, usual = (Theorem(supplier_rate=each) for each in (rate, sympy.Symbol("nu")))
    back = {"m": "n", "t": "k", "t1": "k1", "t2": "k2", "X1": "Y1", "X2": "Y2", letter: "nu"}
    back = {sympy.Symbol(new): sympy.Symbol(old) for new, old in back.items()}
    for part in ("theta", "means", "transitions"):
        assert sympy.Tuple(*getattr(theorem, part)).xreplace(back) == sympy.Tuple(*getattr(usual, part))


def test_the_words_of_the_theorem(cli):
    text = " ".join(cli(*"solve b1 b2 --set nu=j".split()).out.split())
    assert "ⱼ" not in text
    assert text.index("The deficit of a location is") < text.index("smaller deficit")
    assert r"(\nu + 2\lambda)" in report(Theorem(("b", "b"), arrival_rates="lambda1"), sections=["proofs"])
