"""The network b = (1, 1), on which most tests of `check` run."""

from symsoqn import Network, check

UNIT = Network((1, 1))
NUMBERS = Network((1, 1), arrival_rates=(1, 2), supplier_rate=3)
C = "C = 2 lambda1 lambda2 + nu(lambda1 + lambda2) + nu^2\n"


def verdicts(text, network=UNIT):
    return [claim.verdict for claim in check(network, text).claims]


def label(claim):
    return "depends" if claim.depends_on else claim.verdict
