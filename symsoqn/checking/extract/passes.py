"""The passes that lead from a file to its statements, in their order."""

from collections.abc import Mapping

from symsoqn.checking.extract import formulas
from symsoqn.checking.extract.claims.constants import fix_constants
from symsoqn.checking.extract.claims.entries import listing_of
from symsoqn.checking.extract.claims.statements import make_statements
from symsoqn.checking.extract.context.assumptions import find_assumptions
from symsoqn.checking.extract.roles import assign_roles
from symsoqn.checking.extract.stability import find_stability_claims
from symsoqn.checking.read.sources.source import Source
from symsoqn.checking.statements.listing import Listing
from symsoqn.model.families.family import ModelFamily

# Each takes a `Document` and returns a new one. None of them solves a model.
PASSES = (
    formulas.spell_own_names,
    formulas.replace_aliases,
    formulas.collect_names,
    formulas.mark_formulas,
    formulas.parse_formulas,
    assign_roles,
    find_stability_claims,
    find_assumptions,
    make_statements,
    fix_constants,
)


def extract(source: Source, family: ModelFamily, names: Mapping[str, str]) -> Listing:
    """The statements of a source. `names` are the author's letters for ours."""
    document = formulas.read_formulas(source, family, names)
    for step in PASSES:
        document = step(document)
    return listing_of(document)
