"""Times `solve` beside Singular and SymPy, and prints Markdown tables: python benchmarks/run.py

Every run is a new process, so nothing is cached. docs/benchmark.md gives the method.
"""

import argparse
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

SOLVERS = Path(__file__).with_name("solvers.py")
PEERS = ("singular", "sympy")

COMPARED = ("4,4", "6,6", "8,8", "10,10", "2,2,2", "3,2,2")
LADDER = [
    *(
        (base_stock, "symbolic")
        for base_stock in ("4,4", "6,6", "8,8", "10,10", "12,12", "15,15", "2,2,2", "3,3,3")
    ),
    *((base_stock, "homogeneous") for base_stock in ("30,30", "4,4,4")),
    *((base_stock, "numbers") for base_stock in ("50,50", "100,100", "8,8,8")),
]
COUNTED = [
    *((size, "none") for size in ("10,10,10", "20,20,20", "40,40,40", "6,6,6,6", "12,12,12,12")),
    *((",".join([b] * count), "none") for b, count in (("6", 5), ("3", 6), ("1", 8))),
    *((size, "transfer") for size in ("100,100", "100,95", "100,80")),
]
THREE_RATES = "--set lambda1=1 --set lambda2=2 --set lambda3=3 --set nu=7"
RELEASE = "f36dde9"  # the last one that solved each point of a sweep over three locations by itself
SCIPY_STATES = 150_000
COMMANDS = (
    "solve 3 2",
    "solve 12 12 --format json -o theta.json",
    "derive 6 6",
    "verify",
    "report 6 6",
    "sweep 1..12 1..12 --set lambda1=1 --set lambda2=2 --set nu=4 --cost holding=1 --cost lost_sale=20",
)


def timed(command, limit):
    """The output, the wall time and the peak memory in MB, children included. None past the limit."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.PIPE, cwd=folder, start_new_session=True)
        alarm = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
        alarm.start()
        try:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            alarm.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        wall = time.perf_counter() - start
    if process.returncode and wall < limit:
        sys.exit(f"{' '.join(command)} failed with status {process.returncode}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return None if process.returncode else {"output": output, "wall": wall, "megabytes": megabytes}


def best(solver, base_stock, rates, options):
    runs = []
    for _ in range(options.repeat):
        run = timed([sys.executable, str(SOLVERS), solver, base_stock, rates], options.limit)
        if run is None:
            break
        runs.append(run | json.loads(run["output"]))
    return min(runs, key=lambda run: run["seconds"], default=None)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def described(run):
    return f"{run['seconds']:.3g} s ({run['wall']:.1f} s, {run['megabytes']:.0f} MB)"


def compare(options):
    peers = [peer for peer in PEERS if peer != "singular" or shutil.which("Singular")]
    if len(peers) < len(PEERS):
        print("Singular is not installed (apt install singular), so it is left out.", file=sys.stderr)
    header("b", "symsoqn", *(cell for peer in peers for cell in (peer, "ratio")))
    too_slow = set()  # a peer that ran out of time is not given a larger network of that kind
    for base_stock in options.sizes:
        ours, cells = best("symsoqn", base_stock, "symbolic", options), []
        for peer in peers:
            kind = peer, base_stock.count(",")
            if kind in too_slow:
                cells += ["not run", ""]
            elif (theirs := best(peer, base_stock, "symbolic", options)) is None:
                too_slow.add(kind)
                cells += [f"> {options.limit} s", f"> {int(options.limit / ours['seconds'] * 0.9):,}"]
            elif theirs["values"] != ours["values"]:
                sys.exit(f"{peer} and symsoqn disagree for b = ({base_stock})")
            else:
                ratio = theirs["seconds"] / ours["seconds"]
                cells += [described(theirs), f"{ratio:,.{int(ratio < 10)}f}"]
        row(f"({base_stock})", described(ours), *cells)


def ladder(options):
    header("b", "rates", "terms", "solve (process, peak)", "µs a term", "passes")
    for base_stock, rates in LADDER:
        if run := best("symsoqn", base_stock, rates, options):
            row(
                f"({base_stock})",
                rates,
                f"{run['terms']:,}",
                described(run),
                f"{run['seconds'] / run['terms'] * 1e6:.2f}",
                f"{run['seconds'] / run['pass']:.0f}" if "pass" in run else "",
            )
        else:
            row(f"({base_stock})", rates, "", f"> {options.limit} s", "", "")


def levels(options):
    options = argparse.Namespace(**vars(options) | {"limit": 5 * options.limit})
    header(
        "b", "weights (process, peak)", "with rounding", "SciPy", "ratio", "its worst error", "below 1e-300"
    )
    for size in options.large:
        ours, theirs = (best(solver, size, "numbers", options) for solver in ("decimal", "scipy"))
        times = described(ours), f"{ours['whole']:.3g} s", f"{theirs['seconds']:.3g} s"
        row(
            f"({size})",
            *times,
            f"{theirs['seconds'] / ours['seconds']:.1f}",
            f"{theirs['error']:.0e}",
            f"{theirs['lost']:,}",
        )
    header("grid", "decimal", "exact", "ratio")
    for size in options.grids:
        ours, cells = best("sweep", size, "decimal", options), ["not run", ""]
        if size == options.grids[0]:
            theirs = best("sweep", size, "exact", options)
            if theirs["cheapest"] != ours["cheapest"]:
                sys.exit(f"The two sweeps disagree for ({size})")
            cells = [described(theirs), f"{theirs['seconds'] / ours['seconds']:.0f}"]
        row(size.replace(",", " × "), described(ours), *cells)


def locations(options):
    options = argparse.Namespace(**vars(options) | {"limit": 5 * options.limit})
    header("b", "all of θ (process, peak)", "µs a state", "SciPy (peak)", "ratio", "its worst error")
    for size in options.cubes:
        states = math.prod(int(b) + 1 for b in size.split(","))
        once = argparse.Namespace(**vars(options) | {"repeat": 1}) if states > SCIPY_STATES else options
        ours, cells = best("theta", size, "numbers", once), ["not run", "", ""]
        if states <= SCIPY_STATES:
            theirs = best("scipy", size, "numbers", options)
            if theirs["error"] > 1e-6:
                sys.exit(f"SciPy and symsoqn disagree for b = ({size})")
            ratio = theirs["seconds"] / ours["seconds"]
            time_and_peak = f"{theirs['seconds']:.3g} s ({theirs['megabytes']:.0f} MB)"
            cells = [time_and_peak, f"{ratio:.1f}", f"{theirs['error']:.0e}"]
        row(f"({size})", described(ours), f"{ours['seconds'] / states * 1e6:.0f}", *cells)
    header("command", "whole process", "peak", f"at {RELEASE}", "ratio")
    largest = options.cubes[-1].replace(",", " ")
    run = timed(_symsoqn(f"measures {largest} --form decimal {THREE_RATES}"), options.limit)
    row(f"`measures {largest}`", f"{run['wall']:.1f} s", f"{run['megabytes']:.0f} MB", "", "")
    grid = " ".join([f"1..{options.side}"] * 3)
    command = _symsoqn(f"sweep {grid} {THREE_RATES} --cost holding=1 --cost lost_sale=20")
    ours, cells = _fastest(command, options), ["not in this clone", ""]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=SOLVERS.parents[1], capture_output=True)
        if not archive.returncode:
            subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
            theirs = _fastest(["env", f"PYTHONPATH={folder}", *command], options)
            if theirs["output"] != ours["output"]:
                sys.exit(f"The sweep's table differs from that of {RELEASE}")
            ratio = theirs["wall"] / ours["wall"]
            cells = [f"{theirs['wall']:.1f} s, {theirs['megabytes']:.0f} MB", f"{ratio:.1f}"]
    row(f"`sweep {grid}`", f"{ours['wall']:.2f} s", f"{ours['megabytes']:.0f} MB", *cells)


def products(options):
    header("b", "variant", "products a state")
    once = argparse.Namespace(**vars(options) | {"repeat": 1})
    for size, variant in COUNTED:
        row(f"({size})", variant, f"{best('products', size, variant, once)['products']:,.0f}")


def _symsoqn(command):
    return [sys.executable, "-m", "symsoqn", *command.split()]


def _fastest(command, options):
    runs = (timed(command, options.limit) for _ in range(options.repeat))
    return min(filter(None, runs), key=lambda run: run["wall"])


def commands(options):
    header("command", "whole process", "peak")
    for command in COMMANDS:
        run = _fastest(_symsoqn(command), options)
        row(f"`symsoqn {command}`", f"{run['wall']:.2f} s", f"{run['megabytes']:.0f} MB")


if __name__ == "__main__":
    tables = {
        "peers": compare,
        "ladder": ladder,
        "levels": levels,
        "locations": locations,
        "products": products,
        "commands": commands,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, help="print one table")
    parser.add_argument(
        "--sizes", nargs="+", default=COMPARED, help="the networks that the peers get, such as 4,4"
    )
    parser.add_argument(
        "--large", nargs="+", default=("250,250", "500,500", "1000,1000"), help="for decimals"
    )
    parser.add_argument(
        "--grids", nargs="+", default=("40,40", "100,100"), help="the largest point of each sweep"
    )
    parser.add_argument(
        "--cubes",
        nargs="+",
        default=("20,20,20", "30,30,30", "50,50,50", "100,100,100"),
        help="for decimals of three locations",
    )
    parser.add_argument("--side", type=int, default=8, help="the largest base stock of their sweep")
    parser.add_argument("--repeat", type=int, default=3, help="runs of each; the fastest counts")
    parser.add_argument("--limit", type=int, default=60, help="seconds for one run")
    arguments = parser.parse_args()
    for name, table in tables.items():
        if arguments.only in (None, name):
            table(arguments)
