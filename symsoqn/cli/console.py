"""Where results, progress and errors go."""

import codecs
import os
import re
import shutil
import signal
import sys
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.notation.names import GREEK
from symsoqn.progress import listener
from symsoqn.rendering.files import require_writable, write_whole

if TYPE_CHECKING:
    from rich.progress import Progress

    from symsoqn.rendering.terminal.page import Page

QUIET_SECONDS = 0.5
SCREENFUL_TERMS = 2_000  # of a result; past that, a terminal gets a summary

_ENDINGS = {
    ".json": "json",
    ".csv": "csv",
    ".tex": "latex",
    ".py": "python",
    ".m": "mathematica",
    ".wl": "mathematica",
    ".sm": "prism",
    ".prism": "prism",
}
_ASCII = {letter: name for name, letter in GREEK.items()}
_ASCII |= {
    "\u0303": "_tilde",
    "≤": "<=",
    "≥": ">=",
    "≈": "~=",
    "−": "-",
    "·": "*",
    "Σ": "sum",
    "√": "sqrt",
    "½": "1/2",
    "ℓ": "l",
}
_ASCII |= {"ϑ": "vartheta"}
_ASCII |= {letter: f"^{digit}" for digit, letter in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = (  # a Greek letter is marked, so that its name does not run into the one before
        "\0" * (each in GREEK.values() or each == "ϑ")
        + (_ASCII.get(each) or unicodedata.normalize("NFKD", each))
        for each in error.object[error.start : error.end]
    )
    return re.sub(r"(?<=\w)\0", " ", "".join(letters)).replace("\0", "").encode(
        "ascii", "replace"
    ).decode(), error.end


codecs.register_error("symsoqn-ascii", _in_ascii)


def _write(stream: TextIO, line: str) -> None:
    encoding = stream.encoding or "utf-8"
    stream.write((line if line.isascii() else line.encode(encoding, "symsoqn-ascii").decode(encoding)) + "\n")


def tell(message: str) -> None:
    """Writes a message to standard error."""
    _write(sys.stderr, message)


def _with_advice_on_fractions(lines: Iterable[str]) -> Iterator[str]:
    fraction = None
    for line in lines:
        fraction = fraction or re.search(r"(?<=,)-?[0-9]+/[0-9]+$", line)
        yield line
    if fraction:
        tell(
            f"symsoqn: note: A spreadsheet may take {shortened(fraction[0], 20)} for a date or for text. "
            "Add --digits 15 for a column of decimals."
        )


class Destination:
    """Where a result goes, and in which format.

    It is checked before the work starts, so that a bad path or format wastes none of it."""

    def __init__(
        self, path: Path | None, format: str | None, formats: str, *, ascii: bool, full: bool = True
    ) -> None:
        self.path = None if path == Path("-") else path
        choices = formats.replace(" or ", ", ").split(", ")
        ending = self.path.suffix.lower() if self.path else ""
        self.format = format or _ENDINGS.get(ending, "text")
        if format is None and ending in (".pdf", ".png", ".svg"):
            raise InputError(
                f"This command writes no {ending} file. Use `symsoqn report` for a PDF, or --plot."
            )
        if self.format not in choices:
            raise InputError(
                f"This command has no format {shortened(self.format)}. {suggestion(self.format, choices)}"
            )
        if self.path is not None:
            require_writable(self.path)
        self.on_screen = self.path is None and sys.stdout.isatty()
        self.brief = self.on_screen and not full and self.format == "text"
        self.ascii = ascii or (
            self.path is None and not (sys.stdout.encoding or "").lower().startswith("utf")
        )

    def page(self) -> "Page":
        from symsoqn.rendering.terminal.page import Page

        return Page(
            unicode=not self.ascii,
            width=max(shutil.get_terminal_size().columns - 1, 40) if self.on_screen else 100,
        )

    def remark(self, text: str) -> None:
        """For what a CSV file has no room for."""
        if text and self.format == "csv":
            tell(f"symsoqn: note: {text}")

    def send(self, lines: Iterable[str], *, decimals: bool = True) -> None:
        """Without `decimals`, the command would add them for --digits."""
        if self.format == "csv" and not decimals:
            lines = _with_advice_on_fractions(lines)
        if self.ascii:
            lines = (line.encode("ascii", "symsoqn-ascii").decode() for line in lines)
        if self.path is not None:
            with progress():
                write_whole(self.path, (f"{line}\n".encode() for line in lines))
            return
        for line in lines:
            _write(sys.stdout, line)
        sys.stdout.flush()


class _Bar:
    """Appears once the work has taken a while, and only on a terminal."""

    def __init__(self) -> None:
        self._due = time.monotonic() + QUIET_SECONDS
        self._progress: Progress | None = None
        self._task = ""

    def __call__(self, task: str, done: int, total: int) -> None:
        if time.monotonic() < self._due and (self._progress is None or task == self._task):
            return
        self._due, self._task = time.monotonic() + 0.1, task
        if self._progress is None:
            from rich.console import Console
            from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

            columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
            self._progress = Progress(
                *columns, console=Console(stderr=True), transient=True, auto_refresh=False
            )
            self._progress.start()
            self._progress.console.show_cursor(True)  # after Ctrl-C nobody is left to restore it
            self._progress.add_task(task)
        self._progress.update(
            self._progress.task_ids[0], description=task, completed=done, total=total, refresh=True
        )

    def close(self) -> None:
        if self._progress is not None:
            self._progress.stop()


@contextmanager
def progress() -> Iterator[None]:
    """Shows the progress of long loops on standard error, if that is a terminal."""
    bar = _Bar()
    before = listener.get()
    listener.set(bar if sys.stderr.isatty() and os.environ.get("TERM") != "dumb" else None)
    try:
        yield
    finally:
        listener.set(before)
        bar.close()


class Stopped(BaseException):
    """A signal asks the process to end. As with Ctrl-C, drafts and workers are cleared away first."""

    def __init__(self, number: int) -> None:
        self.number = number


def _stop(number: int, _: object) -> None:
    raise Stopped(number)


@contextmanager
def _handled(names: str, handler: Callable[[int, Any], None] | signal.Handlers) -> Iterator[None]:
    """A signal that is ignored, as SIGHUP is under nohup, stays so."""
    numbers = [getattr(signal, name) for name in names.split() if hasattr(signal, name)]
    before = {
        each: signal.signal(each, handler) for each in numbers if signal.getsignal(each) != signal.SIG_IGN
    }
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)


@contextmanager
def stoppable() -> Iterator[None]:
    """Lets a signal that ends the process first unwind the stack, so that unfinished files are removed."""
    try:
        with _handled("SIGTERM SIGHUP", _stop):
            yield
    except Stopped as stop:
        signal.signal(stop.number, signal.SIG_DFL)
        signal.raise_signal(stop.number)


@contextmanager
def computing() -> Iterator[None]:
    """Wraps work that leaves nothing to clean up: it shows progress, and a signal ends it at once.

    Python would handle a signal only after a long FLINT call returns, so the system is left to end the
    process."""
    with _handled("SIGINT SIGTERM SIGHUP", signal.SIG_DFL), progress():
        yield
