"""Times proved digits of an unbounded queue beside BuTools' QBDSolve in floats: python benchmarks/queues.py

The peer comes with `pip install line-solver`. docs/benchmark.md gives the method.
"""

import argparse
import json
import sys
import tempfile
import time
from decimal import Decimal
from fractions import Fraction
from math import log10
from pathlib import Path

from run import described, header, row, timed

CASES = ["2,3,1.5428,1", "3,6,1,1/2", "33,66,1,1/22", "133,266,1,3/266"]  # r, Q, λ and ν; μ is 2
WARM_UP = "9,20,1,1/6"  # large enough that symsoqn loads NumPy and SciPy
DIGITS = 12
LEAST_AGREEMENT = 8  # digits


def by_symsoqn(r, quantity, arrival, supply, digits=DIGITS):
    from symsoqn import Chain, measures

    chain = Chain.from_file("rq-backorders", r=r, Q=quantity, lambda_=arrival, mu=2, nu=supply)
    return measures(chain, digits=digits).means["n"]


def by_butools(r, quantity, arrival, supply):
    import numpy as np
    from line_solver.lib.thirdparty.butools.mam.qbd import QBDSolve

    size = int(r + quantity + 1)
    unit = np.eye(size)
    up, down, orders = (
        float(arrival) * unit,
        2 * np.eye(size, k=-1),
        float(supply) * np.eye(size, k=int(quantity)),
    )
    empty = orders - np.diag((orders + up).sum(axis=1))
    first, matrix = map(
        np.asarray, QBDSolve(*map(np.asmatrix, (down, empty - np.diag(down.sum(axis=1)), up, empty)))
    )
    summed = np.linalg.solve(unit - matrix, np.linalg.solve(unit - matrix, np.ones(size)))
    return float((first @ matrix @ summed).item())


SOLVERS = {"symsoqn": by_symsoqn, "QBDSolve": by_butools}


def numbers(case):
    return list(map(Fraction, case.split(",")))


def measure(solver, case, result):
    """Runs in a process of its own."""
    SOLVERS[solver](*numbers(WARM_UP))
    start = time.perf_counter()
    value = SOLVERS[solver](*numbers(case))
    Path(result).write_text(json.dumps({"seconds": time.perf_counter() - start, "value": str(value)}))


def compare(case, options):
    runs = {solver: [] for solver in SOLVERS}
    with tempfile.TemporaryDirectory() as scratch:
        result = Path(scratch, "result.json")
        for solver in [*SOLVERS] * options.repeat:
            if (
                run := timed([sys.executable, __file__, "--measure", solver, case, str(result)], 120)
            ) is None:
                sys.exit(f"{solver} took more than 120 s.")
            runs[solver].append(run | json.loads(result.read_text()))
    ours, theirs = (min(own, key=lambda run: run["seconds"]) for own in runs.values())
    r, quantity, arrival, supply = numbers(case)
    exact = by_symsoqn(r, quantity, arrival, supply, 18)
    agreement = int(-log10(max(abs(Decimal(theirs["value"]) / exact - 1), 1e-16)))
    if agreement < LEAST_AGREEMENT or Decimal(ours["value"]) != Decimal(f"{exact:.{DIGITS}g}"):
        sys.exit(f"QBDSolve and symsoqn disagree for {case}: {theirs['value']} and {ours['value']}")
    ratio = f"{ours['seconds'] / theirs['seconds']:.1f}"
    row(
        r + quantity + 1,
        case.split(",")[2],
        ours["value"],
        described(ours),
        described(theirs),
        agreement,
        ratio,
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        sys.exit(measure(*sys.argv[2:]))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES, help="each as r,Q,lambda,nu")
    parser.add_argument("--repeat", type=int, default=3, help="runs of each; the fastest counts")
    arguments = parser.parse_args()
    header("Phases", "λ", "E[n]", "symsoqn", "QBDSolve", "Its right digits", "Times as long")
    for each in arguments.cases:
        compare(each, arguments)
