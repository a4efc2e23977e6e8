"""What every-class-2.pickle holds. Release f36dde9 wrote it from these definitions; never write it again."""

from symsoqn import Chain, Cost, Network, Theorem, check, derive, measures, solve, sweep, verify
from tests.stored import cases as first


def moves(state):
    if state.k > 0:
        yield "demand", {"k": state.k - 1}, "a"
    else:
        yield "delivery", {"k": 2}, 3


def cases():
    from_file = Chain.from_file("rq", r=1, Q=2, nu=2, holding=None)
    from_rules = Chain.from_rules(
        {"k": 2},
        moves,
        rewards={"held": lambda state: f"h*{state.k}"},
        labels={"out": lambda state: not state.k},
    )
    transport = Network((1, 1), transport_rates=("gamma1", 2))
    rates = {"arrival_rates": (1, 2), "supplier_rate": 3}
    study = sweep({"r": [0, 1], "Q": [-3, 2], "nu": [0.5]}, model="rq", minimise="cost", lambda_=1)
    return first.cases() | {
        "chain from a file": from_file,
        "chain from rules": from_rules,
        "transient states": solve(Chain({(0, 1): 1, (1, 2): "a", (2, 1): 2})),
        "transport": transport,
        "theorem": Theorem(("b1", 2), supplier_rate=3),
        "weak theorem": Theorem(("S", "S"), routing="weak"),
        "distribution of a file": solve(from_file),
        "distribution with transport": solve(transport),
        "marginal of a file": solve(from_file).marginal("k"),
        "derivation of a file": derive(from_file),
        "verification of a chain": verify(from_rules),
        "check of a file": check(from_file.at(holding=1), "P(k = 0) = 1\nlambda P(k = 1) = nu P(k = 0)"),
        "measures of a file": measures(from_file, expectations=["k^2"]),
        "measures of rules": measures(from_rules),
        "decimal measures": measures(Network((2, 2), **rates), cost=Cost(holding=1), digits=8),
        "decimal sweep": sweep([range(1, 3), range(1, 3)], cost=Cost(holding=1), digits=5, **rates),
        "sweep of a file": study,
        "point of a file": study.points[1],
    }
