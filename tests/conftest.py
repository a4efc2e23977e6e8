import gc
import io
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from symsoqn.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # SymPy, pandas and matplotlib make each collection slow
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command in a subprocess compiles the package anew


def missing(what):
    """Skips a test that needs a program or a package of TeX. CI has them all, so there it fails."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def require_tex_files(output):
    """After a failed run of TeX, names the font or the package that it did not find."""
    if found := re.search(r"Font \S+=(\w+).* not loadable|File `(\S+\.(?:sty|cls))' not found", output):
        missing(f"the font {found[1]}" if found[1] else f"the TeX package {found[2]}")


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "argv", ["symsoqn", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        digits = sys.get_int_max_str_digits()
        with pytest.raises(SystemExit) as stop:
            main()
        sys.set_int_max_str_digits(digits)
        return Run(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def tex(tmp_path):
    """Compiles a document, and gives its log and the text of its PDF."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        missing("pdflatex or pdftotext")

    def compile_(source, passes=2):
        (tmp_path / "main.tex").write_text(source, encoding="utf-8")
        for _ in range(passes):
            command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
            if done.returncode:
                require_tex_files(done.stdout.decode(errors="replace"))
            assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]
        text = subprocess.run(
            ["pdftotext", "-raw", "main.pdf", "-"], cwd=tmp_path, capture_output=True, check=True
        )
        return (tmp_path / "main.log").read_text(errors="replace"), text.stdout.decode()

    return compile_
