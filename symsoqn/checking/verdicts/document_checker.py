"""Goes through a document in order, and accounts for every statement: it is judged, noted or skipped."""

import re
from collections.abc import Iterator
from contextlib import suppress

from symsoqn.checking.claims.bindings import Binding, is_probability, probabilities_in
from symsoqn.checking.claims.context import context_at
from symsoqn.checking.claims.parsed_document import ParsedDocument
from symsoqn.checking.claims.stated_models import is_stated_rate
from symsoqn.checking.evaluation.errors import CannotTell, Unbound
from symsoqn.checking.prose.cues import Cue
from symsoqn.checking.prose.hedges import speaks_of_weights
from symsoqn.checking.read.macros import MAX_DEPTH, MAX_EXPANSION, RUNAWAY
from symsoqn.checking.read.rows import EQUALS
from symsoqn.checking.read.vocabulary import PROBABILITIES, is_kappa
from symsoqn.checking.results import Check, Claim
from symsoqn.checking.verdicts import explanation
from symsoqn.checking.verdicts.ambiguity import AmbiguityCheck, NotAsserted
from symsoqn.checking.verdicts.claim_tester import ClaimOutcome, ClaimTester, ClaimToTest
from symsoqn.checking.verdicts.index_search import Link
from symsoqn.checking.verdicts.ledger import Ledger
from symsoqn.checking.verdicts.refutation import Refuter
from symsoqn.checking.verdicts.scenarios import NotApplicable, Scenarios
from symsoqn.errors import FormulaError, LimitError
from symsoqn.frozen import view
from symsoqn.notation import tree
from symsoqn.notation.names import THETA, THETA_TILDE, family_of
from symsoqn.notation.writing.text import Unicode
from symsoqn.progress import track

# The 1 of "mean stock at location 1 = E[Y1]" belongs to the words.
_NUMBERED = re.compile(r"(?i)\b(?:at|of|in|location|level|state|stock|store|warehouse|node|site|station) +\Z")


class DocumentChecker:
    """Gives each statement of a parsed document its verdict, or says why it has none."""

    def __init__(self, notes: ParsedDocument, up_to: int) -> None:
        self.notes = notes
        self._scenarios = Scenarios(notes, up_to)
        self._judge = ClaimTester(notes, self._scenarios)
        self._chain = self._scenarios.chain
        self.claims: list[Claim] = []
        self._ledger = Ledger(notes, self._chain)
        self._refuter = Refuter(notes, self._judge)

    def run(self) -> Check:
        """Checks all statements, and returns the claims and the notes."""
        notes = self.notes
        for offset, notice in notes.aliases.notices.values():
            self._ledger.note(offset, notice)
        for each in notes.assumptions:
            self._ledger.note_assumption(each)
        self._start_of_the_algorithm()
        for index in track(range(len(notes.statements)), "Checking"):
            self._take(index)
        return self._ledger.closed(self.claims)

    def _start_of_the_algorithm(self) -> None:
        """θ̃(b1,0) = 1 sets the scale wherever it stands."""
        if self._chain is None:
            return
        evaluator, sizes = (
            self._scenarios.evaluator(view(self._chain), sampled=False),
            self._scenarios.sizes((), context_at(0, ()), is_general=False),
        )
        for index, node in self.notes.trees.items():
            match node:
                case tree.Relation(sides=[tree.Call() as call, tree.Number() as one], signs=["=" | ":="]):
                    evaluator.statement = index
                    with suppress(FormulaError):
                        if (
                            call.name == THETA_TILDE
                            and one.value == 1
                            and evaluator.state_of(call) == evaluator.model.anchor
                        ):
                            self._judge.fixings[sizes, ""] = index, Link(1, "=", (call, one))
                            return

    def _take(self, index: int) -> None:
        notes, statement = self.notes, self.notes.statements[index]
        if runaway := next((token for token in statement.tokens if token.value == RUNAWAY), None):
            message = f"A macro expands past the limit of {MAX_DEPTH} levels or {MAX_EXPANSION:,} characters."
            self._unreadable(index, FormulaError(f"{message} Does it call itself?", runaway.offset))
        elif statement.unread:
            self._ledger.skip_at(notes.offset(index), statement.label, about_model=True)
        elif index in notes.attachment.unused:
            message = f"the range of no claim: {notes.excerpt(index)}" if "=" in statement.signs else ""
            self._ledger.skip_at(notes.offset(index), message, about_model=False)
        elif index in notes.stated or index in notes.ranges or is_stated_rate(statement):
            return
        elif statement.signs and notes.relevance.is_of_full_model(statement.tokens):
            self._ledger.skip(index, "about the customer queues, which check leaves out", about_model=True)
        elif set(statement.signs) & set(EQUALS) and len(statement.tokens) > 1:
            self._take_equation(index)
        else:
            # A symbol in running text needs no line of its own. What may be a piece of a claim does.
            names = [token.value for token in statement.tokens if token.type == "NAME"]
            is_loose = not statement.latex and len(statement.tokens) > 2 and not notes.known.isdisjoint(names)
            if is_loose or (
                not set(names).isdisjoint(PROBABILITIES) and (statement.signs or not statement.latex)
            ):
                self._ledger.skip(
                    index,
                    "no equation",
                    about_model=not statement.signs
                    and any(each.type == "NUMBER" and "." in each.value for each in statement.tokens),
                )
            else:
                self._ledger.skip_at(notes.offset(index), "", about_model=False)

    def _take_equation(self, index: int) -> None:
        tokens = self.notes.statements[index].tokens
        try:
            if rival := next(
                (token for token in tokens if family_of(token.value) in self.notes.aliases.rivals), None
            ):
                letters = " or ".join(self.notes.aliases.rivals)
                raise CannotTell(
                    f"{letters} may stand for θ. Say which, as in --name theta={family_of(rival.value)}",
                    rival.offset,
                )
            self._judge_statement(index)
        except NotAsserted as error:
            self._ledger.skip(index, str(error), about_model=True)
        except NotApplicable as error:
            self._ledger.skip(index, f"not about this network, as {error}", about_model=False)
        except FormulaError as error:
            reason = (
                None
                if isinstance(error, CannotTell | LimitError)
                else self.notes.relevance.reason_to_skip(tokens, str(error))
            )
            if reason:
                self._ledger.skip(index, reason)
            else:
                self._unreadable(index, error)

    def _unreadable(self, index: int, error: FormulaError) -> None:
        place = self.notes.source.place(error.offset)
        self.claims.append(
            Claim(
                place.line,
                "unreadable",
                self.notes.excerpt(index),
                str(error),
                place.column,
                source=place.source,
            )
        )

    def _judge_statement(self, index: int) -> None:
        notes = self.notes
        if index in notes.faults:
            raise notes.faults[index]
        if reason := notes.relevance.reason_not_to_judge(notes.statements[index]):
            return self._ledger.skip(index, reason, about_model=False)
        node, binding = notes.trees[index], notes.bindings.by_statement.get(index)
        if not isinstance(node, tree.Relation):
            raise FormulaError(
                "A comma or a bracket cuts the equation. A decimal takes a point.", node.offset
            )
        links = [
            Link(place + 1, sign, (node.sides[place], node.sides[place + 1]))
            for place, sign in enumerate(node.signs)
        ]
        if isinstance(node.sides[0], tree.Number) and _NUMBERED.search(
            notes.layout.before(notes.offset(index))
        ):
            links = links[1:]
            if not links:
                return self._ledger.skip(index, "a quantity in words")
        for link in links:
            if link.sign not in EQUALS:
                self._ledger.skip(index, f"the {link.sign} is not checked", about_model=False)
        links = [
            link
            for link in links
            if link.sign in EQUALS and not (binding and binding.link == link.number - 1)
        ]
        case = ClaimToTest(
            index,
            links,
            context_at(notes.offset(index), notes.assumptions),
            notes.attachment.of(index).all_states,
        )
        if binding and binding.value:
            self._define(case, binding)
        if links and not self._starts_weights(case):
            self._conclude(case, weighing := AmbiguityCheck(notes, self._judge, case), weighing.verdict())
        return None

    def _define(self, case: ClaimToTest, binding: Binding) -> None:
        """A definition is evaluated, so that a fault shows on its own line."""
        assert binding.value
        notes, value = self.notes, binding.value
        if not any(map(is_probability, tree.walk(value))) or is_kappa(binding.name) or self._chain:
            weighing = AmbiguityCheck(notes, self._judge, case._replace(links=[Link(1, "=", (value, value))]))
            with suppress(Unbound):
                weighing.found(weighing.firm)
        is_value = not case.links and not any(isinstance(each, tree.Call) for each in tree.walk(value))
        if is_value and notes.uses[binding.name] < 2 and not notes.json:
            name = Unicode().name(binding.name)
            return self._ledger.skip(
                case.statement, f"{name} is not of this model, and is never used", about_model=True
            )
        said = "bound" if is_kappa(binding.name) else "defined"
        return self._ledger.note(
            notes.offset(case.statement),
            f"{Unicode().name(binding.name)} is {said}: {notes.excerpt(case.statement)}",
        )

    def _starts_weights(self, case: ClaimToTest) -> bool:
        """After "set θ(0,0) = 1", θ may also stand for the weights before their normalisation."""
        notes, (left, right) = self.notes, case.links[0].nodes
        is_one = isinstance(right, tree.Number) and right.value == 1
        is_alias = notes.statements[case.statement].tokens[0].label is not None
        if not (
            isinstance(left, tree.Call)
            and left.name == THETA
            and len(case.links) == 1
            and not probabilities_in(right)
        ):
            return False
        is_set = is_one and (is_alias or case.links[0].sign == ":=" or notes.cue(case.statement) is Cue.SET)
        is_number = all(
            not isinstance(each, tree.Name) or each.name in notes.rates for each in tree.walk(right)
        )
        if not is_set and not (is_number and speaks_of_weights(notes.layout, notes.offset(case.statement))):
            return False
        sizes = self._scenarios.sizes(case.context.firm, case.context, is_general=False)
        if not is_set and (sizes, "θ") in self._judge.fixings:
            return False
        self._judge.fixings[sizes, "θ"] = case.statement, case.links[0]
        self._ledger.note(
            notes.offset(case.statement),
            f"θ is not yet normalised, and this sets its scale: {notes.excerpt(case.statement)}",
        )
        return True

    def _conclude(self, case: ClaimToTest, weighing: AmbiguityCheck, finding: ClaimOutcome) -> None:
        notes, index = self.notes, case.statement
        for sizes, trial in () if finding.on_ladder else finding.trials:
            for name, link in () if trial.is_general else trial.fixed:
                self._judge.fixings.setdefault((sizes, name), (index, link))
                self._ledger.note(
                    notes.offset(index),
                    f"this {f'fixes {name}' if name else 'sets the scale of θ̃'}: {notes.excerpt(index)}",
                )
        is_definition = (
            index in notes.family_of and family_of(notes.statements[index].tokens[0].value) in notes.members
        )
        if finding.kind == "fails":
            self.claims.append(self._refuter.claim(case, weighing, finding, self._grounds(finding)))
        elif finding.kind == "holds":
            words = [*explanation.extent(finding, notes.family), *self._grounds(finding)]
            words += (
                ["A side of the chain that is not of this model was left out."]
                if index in notes.partial
                else []
            )
            place = notes.place(index)
            self.claims.append(
                Claim(
                    place.line,
                    "tested" if finding.on_ladder else "correct",
                    notes.excerpt(index),
                    " ".join(words),
                    source=place.source,
                )
            )
        elif is_definition:
            self._ledger.note(
                notes.offset(index),
                f"{family_of(notes.statements[index].tokens[0].value)} is defined: {notes.excerpt(index)}",
            )
        elif finding.kind == "empty":
            where = "on every network tried; try --up-to" if finding.on_ladder else "for this network"
            self._ledger.skip(index, f"not checked, as its range is empty {where}", about_model=True)
        elif finding.on_ladder or finding.trials[0][1].is_general:
            self._ledger.note(notes.offset(index), f"this only fixes a constant: {notes.excerpt(index)}")

    def _grounds(self, finding: ClaimOutcome) -> Iterator[str]:
        return explanation.grounds(
            self.notes, finding, has_one_network=self._chain is not None and not finding.on_ladder
        )
