"""Weighs a claim against all that it may assume. Where the verdict depends on that, there is none."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import groupby, pairwise
from typing import NoReturn

import sympy

from symsoqn.checking.claims.context import Assumption, Scope
from symsoqn.checking.claims.parsed_document import ParsedDocument
from symsoqn.checking.evaluation.calls import branches
from symsoqn.checking.evaluation.errors import CannotTell
from symsoqn.checking.prose.cues import Cue
from symsoqn.checking.prose.hedges import SAME_RATES, denial, has_other_meaning, unread_conditions
from symsoqn.checking.prose.phrases import ANY_LOCATIONS, ANY_STOCKS
from symsoqn.checking.read.document import DIRECTIVE
from symsoqn.checking.verdicts import explanation
from symsoqn.checking.verdicts.claim_tester import ClaimOutcome, ClaimTester, ClaimToTest
from symsoqn.checking.verdicts.scenarios import NotApplicable
from symsoqn.errors import FormulaError, InputError, shortened
from symsoqn.notation import tree
from symsoqn.notation.names import THETA
from symsoqn.notation.symbol_names import name_of
from symsoqn.notation.to_sympy import to_sympy

MAX_ALTERNATIVES = 8


class NotAsserted(InputError):
    """The notes deny the equation, or only suppose it."""


def _in_order(*groups: Iterable[Assumption]) -> list[Assumption]:
    return sorted({each for group in groups for each in group}, key=lambda each: each.offset)


class AmbiguityCheck:
    """Tests a claim under each set of assumptions that may hold for it, and gives no verdict if they
    differ."""

    def __init__(self, notes: ParsedDocument, judge: ClaimTester, case: ClaimToTest) -> None:
        self._notes = notes
        self._judge = judge
        self._case = case
        self._offset = notes.offset(case.statement)
        self._ranges = notes.attachment.of(case.statement)
        self.firm = list(case.context.firm)
        names = notes.names_behind(case.statement)
        self.has_bare_lambda = (
            "lambda" in names
            and "lambda" in notes.model.vocabulary.rate_families
            and "lambda" not in notes.rates
            and not notes.bindings.at("lambda", 0)
        )
        if self.has_bare_lambda:
            self.firm.append(
                Assumption(self._offset, "λ is every arrival rate", Scope(0, 0), Cue.BARE, equal_rates=True)
            )

    def found(self, assumed: Sequence[Assumption], ranges: Iterable[int] | None = None) -> ClaimOutcome:
        try:
            return self._judge.find(self._case, assumed, self._ranges.firm if ranges is None else ranges)
        except (FormulaError, NotApplicable):
            raise
        except InputError as error:
            raise CannotTell(
                f"Its assumptions cannot be applied: {explanation.named(self._notes, assumed)}. {error}",
                self._offset,
            ) from None

    def holds_with(self, more: Iterable[Assumption], ranges: Iterable[int] | None = None) -> bool:
        with suppress(InputError):
            return self.found(_in_order(self.firm, more), ranges).kind == "holds"
        return False

    def verdict(self) -> ClaimOutcome:
        context, finding = self._case.context, self.found(self.firm)
        if finding.kind == "open":
            finding = self._with_numbers(finding)
        if finding.kind == "holds":
            finding = self._with_cases(finding)
            other_networks = [each for each in context.likely if each.facts and "=" not in each.text]
            if finding.kind == "holds" and other_networks and not self.holds_with(other_networks):
                self._depends_on(other_networks, "It holds only without")
        if finding.kind == "fails":
            self._require_no_doubt(finding)
        return finding

    def _with_numbers(self, finding: ClaimOutcome) -> ClaimOutcome:
        """A claim about numbers takes the rates that are likely meant, or that are set just below it."""
        notes, context = self._notes, self._case.context
        end = notes.layout.around(self._offset)[0].end
        later = [
            each
            for each in notes.assumptions
            if self._offset < each.offset < end and each.rates and each.cue in (Cue.BARE, Cue.SET)
        ]
        set_first = list({each.rates[0][0]: each for each in reversed(later)}.values())
        earlier = [
            each
            for each in notes.assumptions
            if each.rates and each.offset < self._offset and each not in self.firm
        ]
        start = next(
            (each.start for each in notes.layout.around(self._offset) if each.heading_end > each.start + 6), 0
        )
        same = [
            each
            for each in earlier
            if each.cue in (Cue.BARE, Cue.SET)
            and SAME_RATES.search(notes.layout.words, max(start, each.offset), self._offset)
        ]
        for more in (context.likely, (*context.likely, *same), (*context.likely, *set_first)):
            known = {left for each in self.firm for left, _ in each.rates}
            fresh = [each for each in more if any(left not in known for left, _ in each.rates)]
            if fresh and (other := self.found(_in_order(self.firm, fresh))).kind != "open":
                return other
        symbols = ", ".join(f"{name} = ..." for name in map(name_of, self._free_symbols(finding)))
        lapsed = (
            f" Not in force here: {explanation.named(notes, earlier[-3:])}. Say 'throughout' "
            "there, if that is meant."
            if earlier
            else ""
        )
        raise CannotTell(
            f"It has numbers where the rates are symbols. Add a line such as {symbols}{lapsed}", self._offset
        )

    def _free_symbols(self, finding: ClaimOutcome) -> Sequence[sympy.Symbol]:
        return finding.first_failure[1].evaluator.model.symbols or self._notes.model.symbols

    def _with_cases(self, finding: ClaimOutcome) -> ClaimOutcome:
        """A branch of `cases` that holds for special rates is tried at those rates too."""
        for call in (
            each
            for each in tree.walk(self._notes.trees[self._case.statement])
            if isinstance(each, tree.Call) and each.name == "cases"
        ):
            for condition in (each for branch in branches(call) for each in tree.children(branch)[1:]):
                if pairs := self._as_rates(condition):
                    special = Assumption(
                        condition.offset,
                        "the condition of this case",
                        Scope(0, 0),
                        Cue.CONDITION,
                        rates=pairs,
                    )
                    with suppress(CannotTell):
                        if (other := self.found([*finding.assumed, special])).kind == "fails":
                            return other
        return finding

    def _as_rates(self, condition: tree.Node) -> tuple[tuple[sympy.Expr, sympy.Expr], ...]:
        def lookup(name: str) -> sympy.Expr:
            binding = self._notes.bindings.at(name, self._case.statement)
            if binding and binding.value:
                return to_sympy(binding.value, lookup)
            if name not in self._notes.rates:
                raise FormulaError(name)
            return sympy.Symbol(name)

        with suppress(FormulaError, RecursionError):
            if isinstance(condition, tree.Relation) and set(condition.signs) == {"="}:
                return tuple(pairwise(to_sympy(side, lookup) for side in condition.sides))
        return ()

    def _require_no_doubt(self, finding: ClaimOutcome) -> None:
        notes, context, index = self._notes, self._case.context, self._case.statement
        open_ones = [
            each for each in _in_order(context.likely, context.doubtful) if each not in finding.assumed
        ]
        groups = [
            list(group) for _, group in groupby(open_ones, lambda each: notes.layout.sentence(each.offset))
        ]
        for more in [*reversed(groups[-MAX_ALTERNATIVES:]), *([open_ones] if groups[1:] else [])]:
            if self.holds_with(more):
                self._depends_on(more, "It holds only with")
        if self._ranges.doubtful and self.holds_with((), [*self._ranges.firm, *self._ranges.doubtful]):
            first = self._ranges.doubtful[0]
            raise CannotTell(
                f"It holds only for {notes.excerpt(first)} ({notes.place(first)}). If that is "
                "meant, say so beside it.",
                self._offset,
            )
        if (lost := notes.lost_assumption(index)) is not None:
            raise CannotTell(
                f"It may rest on {notes.excerpt(lost)} ({notes.place(lost)}), which could not be applied. "
                "Write that as a value for one rate, such as nu = 2 lambda1.",
                self._offset,
            )
        self._require_plain_words(finding)
        failing = [indices for _, indices, holds in finding.outcomes if not holds]
        if len(failing) < len(finding.outcomes) and all(
            "j" in each and each.get("i") == each["j"] for each in failing
        ):
            raise CannotTell("It holds only for i ≠ j. If that is meant, say so beside it.", self._offset)
        left, right = (mismatch := finding.first_failure[1].mismatches[0]).values
        if (number := notes.statements[index].number) and left == right * number:
            raise CannotTell(
                f"({number}) may be the equation's number or a factor. Write *{number} for a factor.",
                self._offset,
            )
        if mismatch.link.sign == "≈" and not any(
            getattr(each, "unit", None) for node in mismatch.link.nodes for each in tree.walk(node)
        ):
            raise CannotTell(
                "The sides are not equal, and ≈ does not say how close they are. Give a decimal.",
                self._offset,
            )
        is_defined = any("lambda" in notes.names_behind(each) for each in notes.stated)
        if self.has_bare_lambda and not is_defined and self._holds_for_the_total():
            raise CannotTell(
                "λ is not defined, and this holds if it is the total. Write lambda = lambda1 + lambda2.",
                self._offset,
            )
        if finding.on_ladder and not self._is_for_all_sizes(finding):
            good = next((sizes for sizes, _, holds in finding.outcomes if holds), None)
            family = notes.family
            example = (
                f"It holds for {family.described(good)}. Add a line such as that"
                if good
                else f"Add a line such as {family.described(None)}"
            )
            what, how = family.words.sizes, family.words.how_to_give
            raise CannotTell(f"The {what} are not given. {example}, or give them {how}.", self._offset)

    def _require_plain_words(self, finding: ClaimOutcome) -> None:
        notes, layout = self._notes, self._notes.layout
        if words := denial(layout, self._offset):
            raise NotAsserted(f"false, but the words '{words}' may say so")
        understood = [
            (each.offset, each.offset + each.length)
            for each in notes.assumptions
            if each.cue is not Cue.DENIED
        ]
        understood += [
            *map(notes.span, notes.ranges),
            *(each.span() for each in DIRECTIVE.finditer(notes.source.text)),
        ]
        for words in unread_conditions(
            layout, self._offset, understood, is_open=bool(finding.first_failure[1].unranged)
        ):
            raise CannotTell(
                f"It does not hold as it stands, and the words '{shortened(words)}' were not "
                f"understood. Write that condition in symbols.",
                self._offset,
            )
        for token in notes.statements[self._case.statement].tokens:
            if (
                token.value == THETA
                and token.label
                and token.label not in notes.aliases.given
                and has_other_meaning(notes.source.text, token.label)
            ):
                raise CannotTell(
                    f"It is false for θ, but {token.label} may mean something else. If it is θ, "
                    f"give --name theta={token.label}",
                    self._offset,
                )

    def _is_for_all_sizes(self, finding: ClaimOutcome) -> bool:
        """Else the author may have one network in mind, and has not named it."""
        notes, index = self._notes, self._case.statement
        if self._judge.is_general(index) or finding.first_failure[1].is_general:
            return True
        if any(each.is_about_sizes for each in finding.assumed) or any(
            each.search(notes.layout.before(self._offset)) for each in (ANY_STOCKS, ANY_LOCATIONS)
        ):
            return True
        is_short = all(
            each.value in (0, 1, 2) for each in tree.walk(notes.trees[index]) if isinstance(each, tree.Number)
        )
        has_company = any(
            map(self._judge.is_general, notes.trees.keys() - notes.stated - notes.ranges.keys())
        )
        return is_short and has_company and not any(holds for _, _, holds in finding.outcomes)

    def _holds_for_the_total(self) -> bool:
        with suppress(InputError):
            return self._judge.with_total(self._case, self.firm[:-1], self._ranges.firm)
        return False

    def _depends_on(self, assumptions: Sequence[Assumption], how: str) -> NoReturn:
        raise CannotTell(
            f"{how} {explanation.named(self._notes, assumptions)}, and it is not clear whether "
            "that is assumed here. "
            "Say so beside the claim, or in a comment such as % symsoqn: assume nothing",
            self._offset,
        )
