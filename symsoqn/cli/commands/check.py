"""`symsoqn check`"""

import sys
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from symsoqn.cli import options as shared
from symsoqn.cli.console import computing, tell
from symsoqn.cli.options import option
from symsoqn.errors import InputError


def check(
    file: Annotated[
        Path,
        Parameter(
            allow_leading_hyphen=True,
            help="Your notes: text, LaTeX, Markdown, CSV, JSON, .ipynb or .docx. - is standard input.",
        ),
    ],
    /,
    *base_stocks: shared.BaseStock,
    encoding: Annotated[
        str | None, option("--encoding", metavar="NAME", help="The file's code page, if it is not Unicode.")
    ] = None,
    name: Annotated[
        list[str] | None,
        option(
            "--name",
            metavar="OURS=YOURS",
            help="Your letter for one of ours, such as theta=x or nu=mu. Repeatable.",
        ),
    ] = None,
    up_to: Annotated[
        int,
        option(
            "--up-to", metavar="N", help="Without base stocks, test on base stocks up to N; 5 by default."
        ),
    ] = 5,
    strict: Annotated[
        bool, option("--strict", help="Exit with 2 if an equation about the model was not checked.")
    ] = False,
    statements: Annotated[
        bool, option("--statements", help="Write how each claim was read, as a file to edit and check again.")
    ] = False,
    format: shared.TextOrJson = None,
    options: shared.Options = shared.DEFAULTS,
) -> int:
    """Check notes or a paper, claim by claim. Without base stocks, claims are proved or tested for all.

    ```
    symsoqn check notes.tex 3 2
    symsoqn check paper.tex --strict
    symsoqn check lemma.tex --model rq
    symsoqn check notes.tex --statements -o notes.statements
    echo "theta(1,1) = nu theta(0,1)/lambda1" | symsoqn check - 1 1
    ```
    """
    from symsoqn.checking.check import check_source
    from symsoqn.checking.read.sources.opening import read_source
    from symsoqn.cli.arguments import model_file_of, settings_of, whole_numbers
    from symsoqn.notation.reading.decoding import read_bytes
    from symsoqn.rendering.exports.json_documents import check_json
    from symsoqn.rendering.terminal.verdicts import check_text

    destination = options.destination(format, shared.TEXT_OR_JSON)
    if destination.path is not None and file.exists() and destination.path.resolve() == file.resolve():
        raise InputError(f"-o would overwrite {file}, the file being checked. Name another.")
    if statements and destination.format == "json":
        raise InputError("--statements writes text. In JSON, each claim has its statement already.")
    given = whole_numbers(base_stocks, "base stock") if base_stocks else None
    path = None if file == Path("-") else file
    source = read_source(read_bytes(path or sys.stdin.buffer), path, encoding)
    for guess in source.guesses:
        tell(
            f"symsoqn: {file} is not all valid Unicode, and was read as {guess}. If that is "
            "wrong, give --encoding."
        )
    with computing():
        result = check_source(
            source,
            model_file_of(options, base_stocks) or settings_of(options, given),
            shared.pairs(name, "--name", "theta=x"),
            up_to,
        )
    if statements:
        destination.send(iter(result.statements))
        return 0
    is_json = destination.format == "json"
    destination.send(check_json(result) if is_json else check_text(destination.page(), result))
    return 0 if result.holds and not (strict and result.unchecked) else 1 if result.first_wrong else 2
