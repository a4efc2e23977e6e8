"""One timed solve, in a process of its own: python benchmarks/solvers.py SOLVER LEVELS RATES

Prints JSON: the seconds, and every θ̃(k)/θ̃(b) at POINT, by which run.py compares the answers.
"""

import json
import re
import subprocess
import sys
import time
from fractions import Fraction

import sympy
from flint import fmpq
from sympy.polys.matrices import DomainMatrix

from symsoqn import Cost, Network, solve, solve_decimal, sweep
from symsoqn.algebra.polynomials import evaluate
from symsoqn.algebra.precision import working_precision
from symsoqn.frozen import view
from symsoqn.recursion.decimals.precision import first_bits
from symsoqn.recursion.decimals.proved import BallSolver
from symsoqn.recursion.reduction.passes import reduced_weights

POINT = (101, 1009, 10007)  # the arrival rates, with ν = 1


def run_symsoqn(base_stock, rates):
    given = {
        "symbolic": {},
        "homogeneous": {"arrival_rates": sympy.Symbol("lambda1")},
        "numbers": {"arrival_rates": (1, 2, 3)[: len(base_stock)], "supplier_rate": len(base_stock) + 1},
    }[rates]
    start = time.perf_counter()
    theta = solve(Network(base_stock, **given))
    result = {"seconds": time.perf_counter() - start, "terms": view(theta).terms}
    if rates == "symbolic":
        weights = [view(theta).stored(state) for state in theta]
        linear = sum(weights[0].context().gens(), 1)
        start = time.perf_counter()
        for weight in weights:
            weight * linear
        result["pass"] = time.perf_counter() - start
    if rates == "symbolic" and len(theta) <= 150:
        values = {
            state: evaluate(view(theta).stored(state), [*map(fmpq, POINT[: len(base_stock)])])
            for state in theta
        }
        result["values"] = [str(values[state] / values[base_stock]) for state in theta]
    return result


def _large(base_stock):
    count = len(base_stock)
    supplier_rate = "10/3" if count == 2 else count * (count + 1) // 2 + 1
    return Network(base_stock, arrival_rates=range(1, count + 1), supplier_rate=supplier_rate)


def run_decimal(base_stock, _):
    """The seconds are those of the weights; `whole` has the rounding too."""
    start = time.perf_counter()
    solve_decimal(_large(base_stock))
    whole = time.perf_counter() - start
    start = time.perf_counter()
    with working_precision(first_bits(6)):
        BallSolver(view(_large(base_stock)), digits=6).weights()
    return {"seconds": time.perf_counter() - start, "whole": whole}


def run_theta(base_stock, _):
    start = time.perf_counter()
    solve_decimal(_large(base_stock))
    return {"seconds": time.perf_counter() - start}


def run_products(base_stock, variant):
    """Runs the state reduction on numbers that only count their products and quotients."""

    class Counted:
        count = 0

        def __add__(self, _):
            return self

        def __mul__(self, _):
            Counted.count += 1
            return self

        __truediv__, __pow__ = __mul__, __add__

    model = view(Network(base_stock, transfer_rate="beta" if variant == "transfer" else None))
    levels, start = model.ordered_levels, time.perf_counter()
    reduced_weights(levels, levels.rates(lambda _: Counted()), Counted())
    return {"seconds": time.perf_counter() - start, "products": Counted.count / model.size}


def run_scipy(base_stock, _):
    """Sparse LU in floats, with θ̃(b) = 1. The error is taken over the states that a float can hold."""
    import numpy
    from scipy.sparse import coo_array, diags_array
    from scipy.sparse.linalg import splu

    shape, nu = [b + 1 for b in base_stock], float(_large(base_stock).supplier_rate)
    place = numpy.arange(numpy.prod(shape))
    stocks = numpy.array(numpy.unravel_index(place, shape))
    deficits = numpy.array(base_stock)[:, None] - stocks
    is_largest = deficits == deficits.max(axis=0)
    moves = []
    for j in range(len(shape)):
        stride = int(numpy.prod(shape[j + 1 :]))
        moves.append((-stride, (j + 1.0) * (stocks[j] > 0)))
        moves.append((stride, nu * (is_largest[j] & (deficits[j] > 0)) / is_largest.sum(axis=0)))
    flows = sum(
        coo_array((rate[rate > 0], (place[rate > 0] + step, place[rate > 0])), shape=(len(place),) * 2)
        for step, rate in moves
    )
    system = (flows - diags_array(sum(rate for _, rate in moves))).tocsc()
    start = time.perf_counter()
    # No pivoting is needed for such a matrix, and with three locations it would cost much time.
    factors = splu(system[:-1, :-1], permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
    weights = factors.solve(-system[:-1, [-1]].toarray()[:, 0])
    seconds = time.perf_counter() - start
    theta = numpy.append(weights, 1) / (weights.sum() + 1)
    exact = numpy.array([float(each) for each in solve_decimal(_large(base_stock), digits=17).values()])
    held = exact > 1e-300
    return {"seconds": seconds, "error": abs(theta[held] / exact[held] - 1).max(), "lost": int((~held).sum())}


def run_sweep(base_stock, form):
    grid, cost = [range(1, level + 1) for level in base_stock], Cost(holding=1, lost_sale=2000)
    start = time.perf_counter()
    result = sweep(
        grid, cost=cost, digits=6 if form == "decimal" else None, arrival_rates=(1, 2), supplier_rate=3
    )
    return {"seconds": time.perf_counter() - start, "cheapest": result.cheapest.base_stock}


def peer_system(base_stock):
    """The peers' best setting: ν = 1, states by total stock, θ̃(b) = 1, and no equation for the
    empty state."""
    network = Network(base_stock, supplier_rate=1)
    states = sorted(network.states, key=lambda state: (sum(state), state))
    order = [network.states.index(state) for state in states]
    return network, states, network.generator().extract(order, order).T[1:, :]


def run_singular(base_stock, _):
    network, states, rows = peer_system(base_stock)
    equations = [
        "+".join(f"({entry})*x({column + 1})" for column, entry in enumerate(row) if entry != 0)
        for row in rows.tolist()
    ]
    substitutions = "".join(
        f"G = subst(G, {symbol}, {value});" for symbol, value in zip(network.symbols, POINT, strict=False)
    )
    script = f"""
        system("--ticks-per-sec", 1000); option(redSB);
        ring R = (0, {", ".join(map(str, network.symbols))}), (x(1..{len(states)})), dp;
        ideal I = {", ".join(equations)}, x({len(states)}) - 1;
        int start = rtimer; ideal G = std(I); rtimer - start;
        {substitutions} G = std(G);
        int i; for (i = 1; i <= {len(states)}; i++) {{ reduce(x(i), G); }}
        quit;"""
    output = subprocess.run(
        ["Singular", "-q"], input=script, text=True, capture_output=True, check=True
    ).stdout
    milliseconds, *numbers = re.findall(r"(?m)^[-0-9/]+$", output)
    values = dict(zip(states, numbers, strict=True))
    return {
        "seconds": int(milliseconds) / 1000,
        "values": [str(Fraction(values[state])) for state in network.states],
    }


def run_sympy(base_stock, _):
    network, states, rows = peer_system(base_stock)
    # Even integers keep the halves of the ties out of the coefficients.
    matrix = DomainMatrix.from_Matrix(2 * rows).convert_to(sympy.ZZ.frac_field(*network.symbols))
    start = time.perf_counter()
    reduced, _ = matrix.rref(method="GJ")
    seconds = time.perf_counter() - start
    point = POINT[: len(base_stock)]
    numbers = [
        -Fraction(int(entry.numer(*point)), int(entry.denom(*point)))
        for entry in reduced[:, -1].to_list_flat()
    ]
    values = dict(zip(states, [*numbers, 1], strict=True))
    return {"seconds": seconds, "values": [str(values[state]) for state in network.states]}


if __name__ == "__main__":
    solver, base_stock, rates = sys.argv[1:]
    runner = globals()[f"run_{solver}"]
    print(json.dumps(runner(tuple(map(int, base_stock.split(","))), rates)))
