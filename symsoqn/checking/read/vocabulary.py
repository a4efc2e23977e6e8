"""Tells the names of the model from general indices, misspellings and words."""

import re
from difflib import get_close_matches
from functools import lru_cache

from symsoqn.model.variants import VARIANTS
from symsoqn.notation.names import KAPPA, THETA, THETA_TILDE, stem_and_index

# The names of the functions that give a probability or a moment.
PROBABILITIES = (THETA, THETA_TILDE, "P", "E", "Var", "Cov")
STATE_LETTERS = ("pi", "p", "P", "Theta", "Pi", "prob")  # with a state, these are always θ
# Other spellings of an arrival rate, such as l1 or lam2. The group is the location, if any.
ARRIVAL_ALIAS = re.compile("(?:l|la|lam|lamb|lmb|lmbda|L|Lambda|Lam)([0-9]+)|lam|lamb|lambda_|lmbda")

_INDEX = re.compile(
    "(?:[ijklmn]|ell)(?:tilde|prime|bar|hat)?[0-9]*(?:_[ijJ])?|(?:lambda|mu|[Ybd])_(?:[ijkJ]|ell)"
)

_RESERVED_STEMS = [variant.stem for variant in VARIANTS if variant.reserves_stem]
# The names of the rates without their indices, those of the variants included.
RATE_STEMS = ["lambda", "nu", *(variant.stem for variant in VARIANTS)]
RATE_NAME = f"(?:{'|'.join(RATE_STEMS)})[0-9]*"  # a pattern for a rate's name, such as lambda1

# A particular probability in raw text.
MENTION = re.compile(
    r"""
    (?:[Tt]heta|[θϑπ]|\bpi|\b[pP]) [\w\]}~\u0303]{0,7}? \ ? (?:\\left)? [(\[{] \ ? [0-9]  # θ or θ̃ of a state
    | Pr?\}? (?:\\left)? [(\[] \ ? Y                                        # an event
    """,
    re.VERBOSE,
)

# English words that link formulas in a sentence, and are not taken for names.
CONNECTIVES = frozenset(
    """after also always and as at because but by everywhere except for from gives hence here holds
    if in is it now only otherwise per qed respectively since so that the then therefore this
    throughout thus too unless using via we when whence where whereas which while with""".split()
)
# Words after which a number is a reference, as in "step 3", and no coefficient.
NUMBERED_THINGS = frozenset(
    "case eq eqn equation exercise line location page part problem question see step sweep task".split()
)


def is_kappa(name: str) -> bool:
    """Whether the name is that of an unknown κ, with or without an index."""
    return stem_and_index(name)[0] == KAPPA


def is_index(name: str) -> bool:
    """Whether the name stands for any state or any location, as k, k1, k̃, n, ℓ and λ_j do."""
    return bool(_INDEX.fullmatch(name))


@lru_cache(maxsize=10_000)
def is_free_letter(name: str) -> bool:
    """Whether the name is a usual index, such as k, k1 or ell, and has no letter as a subscript."""
    return "_" not in name and is_index(name)


def is_probability_name(name: str) -> bool:
    """Whether the name is θ, another letter for θ, or that of a probability or a moment."""
    return name in (*PROBABILITIES, *STATE_LETTERS)


def is_rate_spelling(name: str) -> bool:
    """Whether the name is one of the model's rates, perhaps in a spelling such as lam1 or Nu."""
    return bool(re.fullmatch(RATE_NAME, name.lower()) or ARRIVAL_ALIAS.fullmatch(name)) or name == "mu"


def is_of_model(name: str) -> bool:
    """Whether the name has a fixed meaning in the model, so that no abbreviation may take it."""
    return name in (THETA, THETA_TILDE, "nu", "b", "J", *_RESERVED_STEMS) or bool(
        re.fullmatch("(?:lambda|E?Y|b)[0-9]+", name)
    )


@lru_cache(maxsize=4096)
def is_misspelt(name: str) -> bool:
    """Whether a name that is unknown is nearly one of the model's."""
    stem = stem_and_index(name.lstrip("\\"))[0]
    if stem in ("lambda", "nu", "kappa"):
        return True
    return (
        4 <= len(stem) <= 14
        and stem not in ("Lambda", "Theta", "zeta")
        and bool(get_close_matches(stem, ("lambda", THETA, KAPPA, THETA_TILDE), cutoff=0.8))
    )
