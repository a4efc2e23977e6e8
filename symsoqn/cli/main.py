"""The `symsoqn` command."""

import gc
import os
import sys
from typing import Annotated

import typer

from symsoqn import __version__
from symsoqn.cli import deciding, deriving, publishing
from symsoqn.cli.console import tell
from symsoqn.errors import CertificationError, SymsoqnError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["--help", "-h"]},
)
for command in (
    deriving.solve,
    deriving.derive,
    deriving.generator,
    deriving.queues,
    publishing.verify,
    publishing.report,
    publishing.check,
    deciding.measures,
    deciding.sweep,
):
    app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        print(f"symsoqn {__version__}")
        raise typer.Exit


@app.callback()
def _symsoqn(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Exact, symbolic analysis of queueing-inventory networks.

    ```
    symsoqn solve 3 2                closed forms for base stocks (3, 2)
    symsoqn derive 3 2               the same, step by step
    symsoqn report 3 2 -o a.pdf      as an appendix
    symsoqn check notes.tex 3 2      check a hand calculation
    ```

    Exit status: 0 done, 1 a checked claim is false, 2 the input cannot be used.
    """


def main() -> None:
    # Importing SymPy makes many objects and no garbage. Collecting rarely saves a fifth of a short run.
    gc.set_threshold(200_000)
    sys.set_int_max_str_digits(0)
    try:
        app(prog_name="symsoqn")
    except CertificationError as error:
        tell(f"symsoqn: internal error: {error} No result is given. Please report this.")
        sys.exit(3)
    except SymsoqnError as error:
        tell(f"symsoqn: {error}")
        sys.exit(2)
    except MemoryError:
        tell(
            "symsoqn: The memory ran out. Try smaller base stocks, numbers for the rates, or --form compact."
        )
        sys.exit(2)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails to flush it again
        tell(f"symsoqn: Cannot write the result: {error.strerror}.")
        sys.exit(2)
    finally:
        gc.freeze()  # nor is there any point in collecting on the way out
