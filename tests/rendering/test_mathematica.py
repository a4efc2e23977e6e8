"""The Mathematica export, loaded in Mathics3. `.ci/run` installs that, in an environment of its own."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest

from symsoqn import check
from tests import oracle
from tests.conftest import missing

BUILT_IN = "--set lambda1=N*D --set lambda2=O+C --set nu=Gamma*K/N0"
# The options, the base stocks, and the arrival rates at POINT. One kernel loads them all, in this order.
EXPORTS = [
    ("--form compact", (2, 2), (1, 2)),
    ("--form compact", (3, 2), (1, 2)),
    ("--form compact --set lambda2=2 --set lambda3=5 --set nu=3", (2, 1, 1), (1, 2, 5)),
    ("--form compact --homogeneous", (2, 2), (1, 1)),
    (f"--form compact {BUILT_IN}", (2, 2), (6, 9)),
    (f"--unnormalised {BUILT_IN}", (2, 1), (6, 9)),
    ("--form levels --set lambda2=2*lambda1", (3, 2), (1, 2)),
    ("--unnormalised", (1, 1), (1, 2)),
]
POINT = "{lambda1->1, lambda2->2, nu->3, N1->2, D0->3, O0->4, C0->5, Gamma0->3, K0->7, N0->7}"


def test_exports_loaded_one_after_another_have_the_right_values(cli, tmp_path):
    mathics = shutil.which("mathics3") or shutil.which("mathics")
    if not mathics:
        missing("Mathics3")
    script, expected = [], []
    for number, (options, levels, arrivals) in enumerate(EXPORTS):
        assert cli("solve", *levels, *options.split(), "-o", f"{number}.m").status == 0
        theta = oracle.theta(levels, arrivals, 3)
        states = list(theta)[::3]
        expected += [theta[k] / theta[levels if "levels" in options else (*levels[:-1], 0)] for k in states]
        script.append(f'Get["{tmp_path / str(number)}.m"];')
        script += [f"Print[InputForm[thetaTilde{list(state)} /. {POINT}]];" for state in states]
    script.append("Print[InputForm[thetaTilde[2, 1]]];")  # of an earlier file
    (tmp_path / "all.m").write_text("\n".join(script))
    done = subprocess.run(
        [mathics, "-q", "-f", "all.m"], capture_output=True, text=True, stdin=subprocess.DEVNULL
    )
    *values, stale = re.sub(" ", "", done.stdout).split()
    assert stale == "thetaTilde[2,1]", done.stdout + done.stderr
    assert list(map(Fraction, values)) == expected


@pytest.mark.parametrize(("options", "levels", "_"), EXPORTS[2:])
def test_check_reads_the_export_back(cli, options, levels, _):
    result = check(None, cli("solve", *levels, *options.split(), "--format", "mathematica").out)
    assert result.holds
    assert not [each for each in result.skipped if each.message]
