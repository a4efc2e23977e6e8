"""`check`: goes through the notes in order, and gives each claim its verdict."""

from collections.abc import Iterator
from itertools import groupby

import sympy

from symsoqn.algebra.quotient import Quotient
from symsoqn.checking import judging
from symsoqn.checking.decoding import decode
from symsoqn.checking.evaluation import Evaluator, NetworkTooLarge, Solution
from symsoqn.checking.notes import EQUALS, Notes
from symsoqn.checking.results import Check, Claim, Note
from symsoqn.checking.setting import Builder, refined
from symsoqn.checking.slips import Slips
from symsoqn.checking.vocabulary import PROBABILITIES, is_kappa
from symsoqn.errors import FormulaError, InputError, LimitError, shortened
from symsoqn.model.network import Network, first_seed
from symsoqn.model.routing import Stocks
from symsoqn.notation import tree
from symsoqn.notation.names import THETA_TILDE
from symsoqn.notation.tree import Node
from symsoqn.notation.writing import Unicode
from symsoqn.progress import track

# Looking for a slip evaluates a claim a dozen times, so a file that is wrong throughout is not
# searched to its end.
MAX_EXPLAINED = 50

Link = tuple[Node, Node]


def check(network: Network | None, text: str | bytes, *, limit: bool = True) -> Check:
    """Checks the notes in `text`. With None for the network, the notes must give it: b = (3, 2)."""
    if network is not None and not isinstance(network, Network):
        raise InputError(
            f"{shortened(repr(network))} is no Network. Give one, such as Network((3, 2)), or None."
        )
    if not isinstance(text, str | bytes):
        raise InputError(
            f"Give the notes themselves, not {shortened(repr(text))}. For a file, pass path.read_bytes()."
        )

    def build(levels: Stocks, routing: str, transfer: bool) -> Network:
        return network or Network(
            levels, routing=routing, transfer_rate=sympy.Symbol("beta") if transfer else None
        )

    notes = text if isinstance(text, str) else decode(text)[0]
    return check_notes(notes, network.base_stock if network else None, build, limit=limit)


def check_notes(text: str, levels: Stocks | None, build: Builder, *, limit: bool) -> Check:
    try:
        return _Checker(Notes(text, levels, build), limit).run()
    except NetworkTooLarge as error:
        raise LimitError(str(error)) from None


class _Checker:
    def __init__(self, notes: Notes, limit: bool) -> None:
        self.notes = notes
        self.limit = limit
        self.claims: list[Claim] = []
        self.remarks: list[Note] = []
        self.skipped: list[Note] = []
        self.rates: dict[str, tuple[sympy.Expr, int]] = {}
        self.scale_link = self._start_of_the_algorithm()
        self._evaluators: dict[Network, Evaluator] = {}
        self._current: Network | None = notes.frame.network
        self._explained = 0

    def run(self) -> Check:
        notes = self.notes
        # A rate holds from the start of its line, so that "θ(0,0) = 0.08 for ν = 3" reads as it is meant.
        by_line = [list(group) for _, group in groupby(range(len(notes.statements)), notes.lines.__getitem__)]
        for indices in track(by_line, "Checking"):
            for index in sorted(indices, key=lambda index: index not in notes.settings):
                self._take(index)
        return Check(self._network(), tuple(self.claims), tuple(self.remarks), tuple(self.skipped))

    def _network(self) -> Network:
        if self._current is None:
            self._current = refined(self.notes.frame.network, self.rates)
        return self._current

    def _evaluator(self, network: Network) -> Evaluator:
        if network not in self._evaluators:
            solution = Solution(network, self.limit)
            evaluator = Evaluator(solution, self.notes.bindings, self.notes.lines, solution.free_scale)
            if self.scale_link is not None:
                index, _, nodes = self.scale_link
                left, right = (evaluator.value(node, index) for node in nodes)
                evaluator = evaluator.variant(scale=judging.scale_from(left - right) or solution.free_scale)
            self._evaluators = {**dict(list(self._evaluators.items())[-1:]), network: evaluator}
        return self._evaluators[network]

    def _start_of_the_algorithm(self) -> tuple[int, int, Link] | None:
        """θ̃(b1,0) = 1 sets the scale wherever it stands."""
        start = first_seed(self.notes.frame.network.base_stock)
        for index, node in self.notes.trees.items():
            match node:
                case tree.Relation(sides=[tree.Call() as call, tree.Number() as one], signs=["=" | ":="]):
                    stocks = tuple(
                        each.value if isinstance(each, tree.Number) else None for each in call.arguments
                    )
                    if call.name == THETA_TILDE and one.value == 1 and stocks == start:
                        return index, 0, (call, one)
        return None

    def _take(self, index: int) -> None:
        notes, line = self.notes, self.notes.lines[index]
        statement = notes.statements[index]
        if fatal := next((token for token in statement.tokens if token.type == "FATAL"), None):
            self._unreadable(index, FormulaError(fatal.value, fatal.offset))
        elif index in notes.settings:
            self.rates |= {name: (value, line) for name, value in notes.settings[index].items()}
            self._current = None
            said = ", ".join(f"{name} = {shortened(value)}" for name, value in notes.settings[index].items())
            self.remarks.append(Note(line, f"from here on, {said}"))
        elif index in notes.trees or index in notes.faults:
            try:
                self._judge(index)
            except FormulaError as error:
                if reason := notes.reason_to_skip(index):
                    self._skip(index, reason)
                else:
                    self._unreadable(index, error)
        elif index not in notes.frame.statements:
            is_about_us = statement.signs and any(token.value in PROBABILITIES for token in statement.tokens)
            self.skipped.append(
                Note(line, f"only equations are checked: {notes.excerpt(index)}" if is_about_us else "")
            )

    def _skip(self, index: int, reason: str) -> None:
        self.skipped.append(Note(self.notes.lines[index], f"{reason}: {self.notes.excerpt(index)}"))

    def _unreadable(self, index: int, error: FormulaError) -> None:
        line, column = self.notes.place(error.offset)
        self.claims.append(Claim(line, "unreadable", self.notes.excerpt(index), str(error), column))

    def _links(self, index: int) -> Iterator[tuple[int, Link]]:
        """The links that claim something. One that defines a name is evaluated and noted instead."""
        if index in self.notes.faults:
            raise self.notes.faults[index]
        node, binding = self.notes.trees[index], self.notes.bindings.by_statement.get(index)
        if not isinstance(node, tree.Relation):
            raise FormulaError(
                "A comma or a bracket cuts the equation. Write decimals with a point.", node.offset
            )
        if binding and binding.value:
            self._evaluator(self._network()).bound_value(binding, binding.value.offset)
            name = Unicode().name(binding.name)
            said = f"{name} is bound" if is_kappa(binding.name) else f"{name} is defined"
            self.remarks.append(Note(self.notes.lines[index], f"{said}: {self.notes.excerpt(index)}"))
        for link, sign in enumerate(node.signs):
            if sign in EQUALS and not (binding and binding.link == link):
                yield link, (node.sides[link], node.sides[link + 1])
            elif sign not in EQUALS:
                self._skip(index, f"the {sign} is not checked")

    def _judge(self, index: int) -> None:
        line, text = self.notes.lines[index], self.notes.excerpt(index)
        if reason := self.notes.reason_not_to_judge(index):
            return self._skip(index, reason)
        links = list(self._links(index))
        remarks, wrong, judged = [], [], 0
        for link, nodes in links:
            evaluator = self._evaluator_for(index, nodes)
            values = (evaluator.value(nodes[0], index), evaluator.value(nodes[1], index))
            if self._sets_scale(index, link, nodes, values[0] - values[1]):
                self.remarks.append(Note(line, f"this sets the scale of θ̃: {text}"))
                continue
            if self.notes.statements[index].tabular and values[1].is_constant and not values[0].is_constant:
                return self._skip(index, "a value in a table, but the rates have none")
            judged += 1
            if values[0] != values[1]:
                if judging.agree_when_rounded(nodes, values):
                    remarks.append("Rounded: right to the digits given.")
                else:
                    wrong.append((link, evaluator, nodes, values))
        if wrong:
            self.claims.append(self._wrong(index, [link + 1 for link, *_ in wrong], *wrong[0][1:]))
        elif judged:
            self.claims.append(Claim(line, "correct", text, " ".join(dict.fromkeys(remarks))))
        return None

    def _evaluator_for(self, index: int, nodes: Link) -> Evaluator:
        """A probability that equals a plain number needs rates. They may stand further down."""
        network = self._network()
        is_number = all(not isinstance(each, tree.Name | tree.Call) for each in tree.walk(nodes[1]))
        if network.symbols and is_number and isinstance(nodes[0], tree.Call) and nodes[0].name != THETA_TILDE:
            later = {
                name: (value, self.notes.lines[i])
                for i, rates in reversed(self.notes.settings.items())
                if i > index
                for name, value in rates.items()
            }
            if later:
                network = refined(self.notes.frame.network, later | self.rates)
        return self._evaluator(network)

    def _sets_scale(self, index: int, link: int, nodes: Link, gap: Quotient) -> bool:
        if self.scale_link is None and judging.scale_from(gap) is not None:
            self.scale_link = index, link, nodes
            self._evaluators = {
                network: each.variant(scale=judging.scale_from(gap))
                for network, each in self._evaluators.items()
                if each.solution.ring is gap.ring
            }
        return self.scale_link is not None and self.scale_link[:2] == (index, link)

    def _wrong(
        self,
        index: int,
        links: list[int],
        evaluator: Evaluator,
        nodes: Link,
        values: tuple[Quotient, Quotient],
    ) -> Claim:
        messages = []
        count = len(self.notes.statements[index].signs)
        if count > 1:
            where = self.notes.place(nodes[1].offset)[0]
            messages.append(
                f"Link {links[0]} of {count} is broken: the step to the expression on line {where}."
            )
            messages += [f"So is link {link}." for link in links[1:5]]
        if any(map(judging.decimal_of, nodes)) and not all(value.is_constant for value in values):
            messages.append("A decimal needs numeric rates. Give them in the notes or with --set.")
        if (
            self.scale_link
            and any(isinstance(each, tree.Call) and each.name == THETA_TILDE for each in tree.walk(nodes[0]))
            and not any(isinstance(each, tree.Call) for each in tree.walk(nodes[1]))
        ):
            messages.append(f"The scale of θ̃ is that of line {self.notes.lines[self.scale_link[0]]}.")
        if (
            isinstance(nodes[0], tree.Name)
            and not is_kappa(nodes[0].name)
            and (binding := evaluator.binding_of(nodes[0], index))
            and binding.statement != index
        ):
            messages.append(
                f"{nodes[0].name} is defined on line {self.notes.lines[binding.statement]}. "
                "To redefine it, write :=."
            )
        self._explained += 1
        slip = (
            Slips(evaluator, nodes, values, index).likeliest() if self._explained <= MAX_EXPLAINED else None
        )
        return Claim(
            self.notes.lines[index],
            "wrong",
            self.notes.excerpt(index),
            " ".join(messages),
            link=links[0],
            counterexample=judging.counterexample(evaluator, values),
            correction=judging.correction(evaluator, nodes, values),
            slip=slip,
        )
