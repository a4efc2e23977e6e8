"""`check`: from a file's text, through its statements, to their verdicts."""

import os
from collections.abc import Mapping
from pathlib import Path

from symsoqn import budget
from symsoqn.checking.decide.evaluation.values import ModelTooLarge
from symsoqn.checking.decide.members import UP_TO, checked_up_to
from symsoqn.checking.explain.outcome import checked_listing
from symsoqn.checking.extract.passes import extract
from symsoqn.checking.extract.spelling.own_names import with_own_theta
from symsoqn.checking.read.sources.opening import read_source
from symsoqn.checking.read.sources.source import Source
from symsoqn.checking.results import Check
from symsoqn.checking.statements.reading import is_statement_file, read_statements
from symsoqn.errors import InputError, LimitError, shortened
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.families.given import Given, family_for
from symsoqn.model.families.settings import Settings
from symsoqn.model.rules.model_file import ModelFile, file_of
from symsoqn.notation.reading.decoding import read_bytes


def check(
    network: Chain | str | os.PathLike[str] | None,
    text: str | bytes | os.PathLike[str],
    *,
    names: Mapping[str, str] | None = None,
    up_to: int = UP_TO,
    limit: bool = True,
) -> Check:
    r"""Checks a hand calculation or a paper, claim by claim. docs/checking.md says what it reads.

    Parameters
    ----------
    network
        A `Network`, or any other `Chain`. With None the notes give the network, as in b = (3, 2), or
        their claims are tested on a ladder of networks, and proved where that can be done.
        A model's file, as for `Chain.from_file`, gets a ladder for the whole numbers that it leaves open.
    text
        The notes: plain text, LaTeX, Markdown, CSV, JSON, a notebook or a Word file. Given a `Path`,
        \input is followed too.
    names
        The author's letters for ours, such as {"theta": "x"}.
    up_to
        The largest base stock of the ladder.
    limit
        With False, attempt even a model that is estimated to be too large.

    Examples
    --------
    >>> from symsoqn import check
    >>> check(None, "lambda1 P(Y1 = k) = nu P(Y1 = k-1) for k = 1, ..., b1 - b2").claims[0].verdict
    'correct'
    """
    given: Given = Settings()
    if isinstance(network, str | os.PathLike):
        given = ModelFile.opened(network)
    elif network is not None:
        given = file_of(model_of(network)) or network
    if not isinstance(text, str | bytes | os.PathLike) or not isinstance(names or {}, Mapping):
        raise InputError(
            f'Give the notes or their Path, not {shortened(repr(text))}; and names as in {{"theta": "x"}}.'
        )
    source = (
        read_source(read_bytes(Path(text)), Path(text))
        if isinstance(text, os.PathLike)
        else read_source(text)
    )
    with budget.enforced(limit):
        return check_source(source, given, names or {}, up_to)


def check_source(source: Source, given: Given, names: Mapping[str, str], up_to: int) -> Check:
    """Checks a source that is already open.

    It may complete the settings `given`, but must agree with them.
    """
    checked_up_to(up_to)
    if not source.text.strip() and isinstance(given, Settings) and not given.base_stock:
        raise InputError("The notes are empty. Write equations such as theta(0,1) = ...")
    family = family_for(with_own_theta(given))
    if is_statement_file(source.text):
        listing = read_statements(source.text, family, source.place)
    else:
        listing = extract(source, family, names)
    try:
        return checked_listing(listing, source.place, up_to)
    except ModelTooLarge as error:
        raise LimitError(str(error)) from None
