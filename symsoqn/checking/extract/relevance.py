"""Tells a claim about this model that cannot be read from mathematics about something else."""

import re
from collections.abc import Sequence
from itertools import pairwise

from symsoqn.checking.extract.names import Names
from symsoqn.checking.read.rows import EQUALS, WrittenFormula, bracket_pairs, relations
from symsoqn.checking.read.vocabulary import PROBABILITIES, STATE_LETTERS, is_index, is_kappa, is_misspelt
from symsoqn.errors import shortened
from symsoqn.model.families.family import ModelFamily
from symsoqn.model.interface import Model, state_text
from symsoqn.notation.names import family_of
from symsoqn.notation.reading.parser import split_name
from symsoqn.notation.reading.spellings import FUNCTIONS
from symsoqn.notation.reading.token import Token


class Relevance:
    """Decides from the names in a statement whether it speaks of the model."""

    def __init__(self, names: Names, model: Model, family: ModelFamily) -> None:
        self._known, self._family = names.known, family
        self._rates = {*names.rates, *model.vocabulary.rate_families}
        self._variables = model.variables(model.anchor).keys() - model.constants.keys()
        event = f" and P({model.coordinates[0].variable} = 0)" if model.coordinates else ""
        self._examples = model.vocabulary.conventions.examples or f"θ({state_text(model.anchor)}){event}"
        self._has_spelled_states = bool(model.vocabulary.spelled_states)

    def is_about_model(self, tokens: Sequence[Token]) -> bool:
        """Whether the tokens mention a probability, the generator or a rate."""
        names = {family_of(token.value) for token in tokens if token.type == "NAME"}
        return (
            not names.isdisjoint([*PROBABILITIES[:3], *STATE_LETTERS, "q", "Q", "Var"])
            or bool(self.probabilities(tokens))
            or not names.isdisjoint(self._variables)
            or self._has_rate(tokens)
        )

    def _has_rate(self, tokens: Sequence[Token]) -> bool:
        return any(
            token.value in self._rates or token.value.partition("_")[0] in self._rates for token in tokens
        )

    def reason_not_to_judge(self, statement: WrittenFormula) -> str | None:
        """Why a relation that could be evaluated, such as 1 + 1 = 2 or λ1 = λ2 > 0, is no claim.

        None if it is one.
        """
        names = {token.value for token in statement.tokens if token.type in ("NAME", "FUNCTION")}
        if all(self._family.is_size(name) or name in ("min", "max") for name in names) and names.isdisjoint(
            self._rates
        ):
            return "about no rate and no probability"
        if not set(statement.signs) <= set(EQUALS) and names <= self._rates:
            return "an assumption on the rates, which is not applied"
        return None

    def reason_to_skip(self, tokens: Sequence[Token]) -> str | None:
        """Why an equation that cannot be evaluated is passed over.

        None if it looks like a claim, and so must be reported as unreadable. Braces in it stand for
        the problem that was met.
        """
        unknown, kinds = self.unknown_names(tokens), self.probabilities(tokens)
        if any(is_misspelt(name) and not is_index(name) for name in unknown) and "foreign" not in kinds:
            return None
        if "foreign" in kinds:
            return f"about no state or event of this model; those are written as {self._examples}"
        if "general" in kinds:
            return "general, and not understood {}"
        if kinds or is_kappa(tokens[0].value):
            return None
        if unknown:
            return f"{shortened(unknown[0], 30)} is not of this model"
        is_ours = any(token.value in self._rates for token in tokens) and not any(map(self._is_open, tokens))
        return None if is_ours or tokens[0].value == "b" else "nothing of this model"

    def concrete_part(self, statement: WrittenFormula) -> tuple[list[Token], list[list[Token]]]:
        """A chain of equations without the sides that are foreign to the model, and those sides.

        P(empty) = θ(0,0) = a is false if θ(0,0) = a is. No side goes if too few would stay.
        """
        tokens = statement.tokens
        if len(statement.signs) < 2 or not set(statement.signs) <= {"=", "≈"}:
            return tokens, []
        cuts = [-1, *relations(tokens), len(tokens)]
        sides = [(start, tokens[start + 1 : end]) for start, end in pairwise(cuts)]
        foreign = {
            start: side for start, side in sides if "foreign" in self.probabilities(side) and len(side) > 1
        }
        rest = [token for start, side in sides if start not in foreign for token in (tokens[start], *side)][
            1:
        ]
        is_enough = len(sides) - len(foreign) > 1 and self.probabilities(rest)
        return (rest, [*foreign.values()]) if foreign and is_enough else (tokens, [])

    def unknown_names(self, tokens: Sequence[Token]) -> list[str]:
        """The names among the tokens that neither the model nor the document defines."""
        names = dict.fromkeys(token.value for token in tokens if token.type == "NAME")
        return [name for name in names if name not in FUNCTIONS and not self._is_usable(name)]

    def _is_usable(self, name: str) -> bool:
        if name in self._known or is_index(name) or family_of(name) in ("b", "e", "J", "Jbar"):
            return True
        return f"{family_of(name)}()" in self._known or split_name(name, self._known) is not None

    def _is_open(self, token: Token) -> bool:
        return token.type == "DOTS" or (
            token.type == "NAME" and is_index(token.value) and token.value not in self._rates
        )

    def probabilities(self, tokens: Sequence[Token]) -> set[str]:
        """The kinds of probability that occur among the tokens.

        They are "concrete", as θ(0,1); "general", as θ(k); and "foreign", as P(X = 0).
        """
        places = [
            place
            for place, token in enumerate(tokens)
            if token.type == "NAME" and token.value in PROBABILITIES
        ]
        if not places:
            return set()
        pairs, unknown, kinds = bracket_pairs(tokens), set(self.unknown_names(tokens)), set()
        for place in places:
            has_bracket = place + 1 < len(tokens) and tokens[place + 1].type == "OPEN"
            inside = (
                tokens[place + 2 : min(pairs.get(place + 1, place + 5), place + 200)] if has_bracket else []
            )
            is_ours = tokens[place].value[0] == "t" or any(
                each.value in self._variables or re.fullmatch("[YyW](?:[0-9]*|_[a-zJ])", each.value)
                for each in inside
            )
            is_particular = self._has_spelled_states or any(each.type == "NUMBER" for each in inside)
            is_strange = any(each.value in unknown for each in inside) and not is_particular
            is_vector = (
                not inside
                and place == 0
                and any(each.type == "COMMA" for each in tokens)
                and not any(map(self._is_open, tokens))
            )
            if not is_vector and (not inside or not is_ours or is_strange):
                kinds.add("foreign")
            else:
                kinds.add("general" if any(map(self._is_open, inside)) else "concrete")
        return kinds
