"""Compiles LaTeX to PDF by way of a temporary folder, without shell escape and with a time limit."""

import hashlib
import os
import re
import shutil
import subprocess
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from symsoqn.errors import OutputError
from symsoqn.rendering.files import write_whole

ENGINES = ("pdflatex", "lualatex", "xelatex")
JOB = "symsoqn-appendix"
TIME_LIMIT = 120  # seconds for one pass


def write_pdf(source: str, path: Path, templates: Path | None = None) -> None:
    """Compiles LaTeX to a PDF file.

    If that fails, the source is kept beside where the PDF would have been.
    """
    try:
        pdf = _compile(source, templates)
    except OutputError as error:
        raise OutputError(f"{error}\nThe LaTeX source is in {_keep(source, path)}.") from None
    write_whole(path, [pdf])


def _keep(source: str, path: Path) -> Path:
    """The user asked for no .tex file, so none of theirs is replaced."""
    names = (path.with_name(f"{path.stem}{f'-{number}' * (number > 1)}.tex") for number in count(1))
    target = next(
        name
        for name in names
        if not name.exists() or (name.is_file() and name.read_bytes() == source.encode())
    )
    write_whole(target, [source.encode()])
    return target


def _compile(source: str, templates: Path | None) -> bytes:
    engine = next(filter(None, map(shutil.which, ENGINES)), None)
    if engine is None:
        raise OutputError(
            f"No TeX engine was found ({', '.join(ENGINES)}). Install TeX Live, MacTeX or MiKTeX; "
            "on Debian or "
            "Ubuntu: apt install texlive-latex-base texlive-latex-recommended texlive-pictures"
        )
    # A fixed date makes the PDF the same bytes on every run.
    environment = os.environ | {
        "SOURCE_DATE_EPOCH": os.environ.get("SOURCE_DATE_EPOCH", "0"),
        "output_comment": "XeTeX",  # it would add the time of day to the PDF's creator
        "max_print_line": "200",
    }
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / f"{JOB}.tex").write_text(source, encoding="utf-8")
        # TeX runs in the working folder, so that \input finds what it would for the user, and writes here.
        command = [engine, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
        command += [f"-output-directory={folder}", f"{JOB}.tex"]
        environment["TEXINPUTS"] = _search_path(folder, templates)
        for _ in range(2):  # the second pass resolves the references
            try:
                run = subprocess.run(
                    command,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=TIME_LIMIT,
                )
            except subprocess.TimeoutExpired:
                raise OutputError(
                    f"{Path(engine).name} did not finish within {TIME_LIMIT} s. Compile it yourself."
                ) from None
            except OSError as error:
                raise OutputError(f"{engine} cannot be run: {error.strerror}.") from None
            if run.returncode or not (folder / f"{JOB}.pdf").exists():
                raise OutputError(
                    f"{Path(engine).name} failed:\n"
                    f"{_complaint(folder / f'{JOB}.log', run.stdout + run.stderr)}"
                )
        return _with_fixed_id((folder / f"{JOB}.pdf").read_bytes(), source)


def _with_fixed_id(pdf: bytes, source: str) -> bytes:
    """LuaTeX and XeTeX make a PDF's ID from the name of the temporary folder."""
    digest = hashlib.sha256(source.encode()).hexdigest()[:32].encode()
    # XeTeX writes a literal string where that is shorter. No offset moves, as the ID follows every object.
    string = rb"(?:<[0-9A-Fa-f]{32}>|\((?:[^\\()]|\\.){16,64}\))"
    return re.sub(rb"(?s)/ID ?\[ ?%b ?%b" % (string, string), b"/ID[<%b><%b>" % (digest, digest), pdf)


def _search_path(folder: Path, templates: Path | None) -> str:
    places = [str(folder), "."]
    if templates is not None:
        try:  # through a link, as TeX gives a meaning to a comma, a colon or a $ in the folder's name
            (link := folder / "templates").symlink_to(templates.resolve(), target_is_directory=True)
        except OSError:
            link = templates.resolve()
        places.append(str(link))
    return os.pathsep.join([*places, os.environ.get("TEXINPUTS", "")])


def _complaint(log: Path, output: bytes) -> str:
    lines = (log.read_bytes() if log.exists() else output).decode(errors="replace").splitlines()
    start = next((index for index, line in enumerate(lines) if line.startswith("!")), max(len(lines) - 10, 0))
    end = next((index + 2 for index in range(start, len(lines)) if lines[index].startswith("l.")), start + 10)
    return "\n".join("  " + line for line in lines[start : min(end, start + 16)] if line.strip())
