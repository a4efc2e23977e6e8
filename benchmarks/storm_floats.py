"""Times proved decimals beside Storm in floats: python benchmarks/storm_floats.py FOLDER [CASE ...]

A case is NAME[:CONSTANTS], such as tandem:c=127. docs/benchmark.md gives the method.
"""

import argparse
import json
import re
import sys
import tempfile
import time
from decimal import Decimal
from functools import partial
from math import isclose
from pathlib import Path

from run import described, header, row, timed
from storm import prepared

CASES = "kanban:t=2 kanban:t=3 cluster:N=16 tandem:c=127".split()  # of the PRISM benchmark suite
DIGITS = 6
# Relative. Rounding to our digits may take half of the first. The plain mode stops without a bound.
AGREEMENT = {"Storm, sound": 1e-5, "Storm, plain": 1e-3}
# Large enough that symsoqn loads NumPy and SciPy, and all of its code that uses them.
WARM_UP = """ctmc module m x : [0..70]; y : [0..70];
    [] x<70 -> 1 : (x'=x+1); [] y<70 -> 1 : (y'=y+1); [] x>0 & y>0 -> 2 : (x'=x-1) & (y'=y-1);
    endmodule rewards "r" true : x; endrewards"""


def by_symsoqn(path, reward):
    from symsoqn import Chain, measures

    chain = Chain.from_file(path)
    return len(chain.states), measures(chain, digits=DIGITS).rewards[reward]


def by_storm(path, reward, is_sound):
    import stormpy

    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    model = stormpy.build_model(program)
    formula = stormpy.parse_property(f'R{{"{reward}"}}=? [S]', program)
    environment = stormpy.environments.sound() if is_sound else stormpy.Environment()
    result = stormpy.model_checking(model, formula, environment=environment)
    return model.nr_states, result.get_value(model.initial_states[0])


SOLVERS = {
    "symsoqn": by_symsoqn,
    "Storm, sound": partial(by_storm, is_sound=True),
    "Storm, plain": partial(by_storm, is_sound=False),
}


def measure(solver, path, reward, result):
    """Runs in a process of its own."""
    (small := Path("small.sm")).write_text(WARM_UP)
    SOLVERS[solver](small, "r")
    start = time.perf_counter()
    states, value = SOLVERS[solver](path, reward)
    seconds = time.perf_counter() - start
    Path(result).write_text(json.dumps({"seconds": seconds, "states": states, "value": str(value)}))


def fastest_runs(text, options):
    """The solvers take turns, so that a change in the machine's speed meets them all."""
    reward, runs = re.search(r'rewards\s*"(\w+)"', text)[1], {solver: [] for solver in SOLVERS}
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "model.sm")).write_text(text, encoding="utf-8")
        result = Path(scratch, "result.json")
        for solver in [*SOLVERS] * options.repeat:
            command = [sys.executable, __file__, "--measure", solver, str(path), reward, str(result)]
            if (run := timed(command, options.limit)) is None:
                sys.exit(f"{solver} took more than {options.limit} s. Raise --limit.")
            runs[solver].append(run | json.loads(result.read_text()))
    return [min(own, key=lambda run: run["seconds"]) for own in runs.values()]


def compare(folder, case, options):
    name, _, constants = case.partition(":")
    text = prepared((folder / f"{name}.sm").read_text(encoding="utf-8"), constants, "")
    ours, *others = fastest_runs(text, options)
    value, cells = Decimal(ours["value"]), []
    for (peer, allowed), theirs in zip(AGREEMENT.items(), others, strict=True):
        if theirs["states"] != ours["states"] or not isclose(float(theirs["value"]), value, rel_tol=allowed):
            sys.exit(f"{peer} and symsoqn disagree for {case}: {theirs['value']} and {value}")
        cells += [described(theirs), f"{theirs['seconds'] / ours['seconds']:.2f}"]
    row(f"{name} {constants}".strip(), f"{ours['states']:,}", value, described(ours), *cells)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        sys.exit(measure(*sys.argv[2:]))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the files NAME.sm")
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--repeat", type=int, default=3, help="runs of each; the fastest counts")
    parser.add_argument("--limit", type=int, default=120, help="seconds for one run")
    arguments = parser.parse_args()
    header("Model", "States", "Value", "symsoqn", *(cell for peer in AGREEMENT for cell in (peer, "Ratio")))
    for each in arguments.cases:
        compare(arguments.folder, each, arguments)
