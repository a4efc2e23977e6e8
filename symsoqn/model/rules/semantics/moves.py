"""The moves that a program's commands make from each state."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import groupby, product
from math import prod
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from symsoqn.errors import InputError, shortened
from symsoqn.model.interface import State
from symsoqn.model.move_table import RateList
from symsoqn.model.rates import sign_of
from symsoqn.model.rules.composition import ways_of
from symsoqn.model.rules.expressions import Compiled, Compiler, NoValue, reads_of
from symsoqn.model.rules.search import Batch, NumberedMove
from symsoqn.model.rules.semantics.memo import Memo, remembered_by_values
from symsoqn.model.rules.semantics.packing import Packing
from symsoqn.model.rules.semantics.space import MAX_VALUE, StateSpace, in_state
from symsoqn.model.rules.syntax import Command, ModelError, ModelLimitError, Program, Update, model_error
from symsoqn.notation.operations import in_sympy

MAX_JOINT_MOVES = 100_000
MAX_BATCH_PARTS = 1_000  # each costs a batch some calls of NumPy
MAX_SPLIT = 50  # more commands of one action stay together, for their index

_Fault = Callable[[str], ModelError]  # makes the error from the description of the state
# What an update adds to the code, the number of its rate, and a fault that counts only if the move is made.
_Effect = tuple[int, int, _Fault | None]
_Offer = dict[str, list[_Effect]]  # what one module can do in a state, by action
_Lead = tuple[str, list[tuple[int, str]]]  # the name of a move, and the other modules with their actions


class _CompiledUpdate(NamedTuple):
    rate: Compiled
    offset: int  # of the rate
    assignments: list[tuple[int, Compiled, int]]  # the variable's place, its new value, and the offset


class _CompiledModule(NamedTuple):
    commands: list[tuple[str, Compiled, list[_CompiledUpdate]]]  # the action, the guard and the updates
    candidates: Callable[[State], Sequence[int]]  # the commands whose guards may hold

    @property
    def reads(self) -> frozenset[int]:
        """The places of the variables on which its effects depend. An effect is a change, so it depends on
        the variables that it sets too."""
        updates = [update for _, _, own in self.commands for update in own]
        assignments = [each for update in updates for each in update.assignments]
        expressions = [
            *(guard for _, guard, _ in self.commands),
            *(update.rate for update in updates),
            *(value for _, value, _ in assignments),
        ]
        return reads_of(expressions).union(place for place, _, _ in assignments)


def _negative_rate(offset: int, rate: sympy.Expr, state: str) -> ModelError:
    return ModelError(
        offset,
        f"This rate is {shortened(rate)} in the state {state}, but cannot be negative. Narrow the guard.",
    )


class Commands:
    """The compiled commands of a program. `rates` gathers the rates of their moves."""

    def __init__(self, program: Program, compiler: Compiler, space: StateSpace) -> None:
        self._program = program
        self._compile = compiler
        self._space = space
        self.rates = RateList()
        self._modules = [self._compiled(module.commands) for module in program.modules.values()]
        # For each module's action, the moves that it leads.
        self._leads: list[dict[str, list[_Lead]]] = [{} for _ in self._modules]
        numbers = {name: number for number, name in enumerate(program.modules)}
        for name, ways in ways_of(program).items():
            for (module, action), *others in ways:
                partners = [(numbers[other], own) for other, own in others]
                self._leads[numbers[module]].setdefault(action, []).append((name, partners))

    def _compiled(self, given: Sequence[Command]) -> _CompiledModule:
        def compiled(update: Update) -> _CompiledUpdate:
            rate, variables = self._compile(update.rate, "double"), self._program.variables
            assignments = [
                (self._space.places[name], self._compile(value, variables[name].kind), offset)
                for name, value, offset in update.assignments
            ]
            return _CompiledUpdate(rate, update.rate.offset, assignments)

        commands = [
            (each.action, self._compile(each.guard, "bool"), list(map(compiled, each.updates)))
            for each in given
        ]
        return _CompiledModule(commands, self._compile.index([each.guard for each in given]))

    def moves(self, packing: Packing) -> Callable[[int], Iterator[NumberedMove]]:
        """The function that gives the moves out of a state, where states are codes. Moves that lead back to
        the state are among them, since an action's reward counts them."""
        modules = [packing.remembered(self._offer(each, packing), each.reads) for each in self._modules]
        joint = Memo(self._joint_effect)

        def moves_from(code: int) -> Iterator[NumberedMove]:
            try:
                offers = [offer(code & mask) for mask, offer in modules]
            except NoValue as error:
                raise self._space.located(error, packing.state(code)) from None
            for offer, leads in zip(offers, self._leads, strict=False):
                for action, own in offer.items():
                    for name, partners in leads.get(action, ()):
                        effects = self._together(action, own, partners, offers, joint) if partners else own
                        for change, rate, fault in effects:
                            if fault:
                                raise fault(self._space.described(packing.state(code)))
                            yield name, code + change, rate

        return moves_from

    def batches(self, packing: Packing) -> Callable[[Sequence[int]], Batch | None]:
        """The function that gives the same moves for many states at once, where it can."""
        prepared = cache(partial(self._batches, packing))

        def batch_of(codes: Sequence[int]) -> Batch | None:
            try:
                return batches(codes) if packing.is_short and (batches := prepared()) else None
            except (NoValue, ModelError):
                return None  # `moves` names the state

        return batch_of

    def _batches(self, packing: Packing) -> Callable[[Sequence[int]], Batch | None] | None:
        """Cuts the modules into parts that read few variables, so that many states share their effects."""
        from symsoqn.model.rules.semantics.batches import Batches  # NumPy is slow to import

        groups: dict[tuple[int, str], list[Command]] = {}
        for number, module in enumerate(self._program.modules.values()):
            for command in module.commands:
                groups.setdefault((number, command.action), []).append(command)
        joined = [
            (name, [(number, action), *partners])
            for number, action in groups
            for name, partners in self._leads[number].get(action, ())
        ]
        if not joined or len(groups) + len(joined) > MAX_BATCH_PARTS:
            return None
        meeting = {key for _, keys in joined if keys[1:] for key in keys}
        parts: list[tuple[int, Callable[[int], Sequence[_Effect]]]] = []
        numbers: dict[tuple[int, str], range] = {}
        for key, commands in groups.items():
            runs = [commands] if key in meeting or len(commands) > MAX_SPLIT else self._runs(commands)
            numbers[key] = range(len(parts), len(parts) + len(runs))
            parts += (self._part(run, packing) for run in runs)
        ways = [
            (name, list(way)) for name, keys in joined for way in product(*map(numbers.__getitem__, keys))
        ]
        return Batches(parts, ways, lambda *rates: self._product(rates), MAX_JOINT_MOVES)

    def _runs(self, commands: Sequence[Command]) -> list[list[Command]]:
        """The commands, in runs that read the same variables."""
        return [list(run) for _, run in groupby(commands, lambda each: self._compiled([each]).reads)]

    def _part(
        self, commands: Sequence[Command], packing: Packing
    ) -> tuple[int, Callable[[int], Sequence[_Effect]]]:
        compiled, action = self._compiled(commands), commands[0].action
        offer = self._offer(compiled, packing)
        return packing.remembered(lambda state: offer(state).get(action, ()), compiled.reads)

    def _together(
        self,
        action: str,
        own: list[_Effect],
        partners: list[tuple[int, str]],
        offers: list[_Offer],
        joint: Memo[_Effect],
    ) -> list[_Effect]:
        """The effects of all ways in which a module and its partners can each choose one update."""
        choices = [own]
        for other, its_action in partners:
            if not (effects := offers[other].get(its_action)):
                return []
            choices.append(effects)
        if prod(map(len, choices)) > MAX_JOINT_MOVES:
            raise ModelLimitError(
                list(self._program.modules.values())[partners[0][0]].offset,
                f"The modules that meet on {action} make more than the limit of "
                f"{MAX_JOINT_MOVES:,} moves from one state. Let fewer of them choose at once.",
            )
        return list(map(joint.__getitem__, product(*choices)))

    def _joint_effect(self, effects: tuple[_Effect, ...]) -> _Effect:
        """The changes add up, as modules that move together set different variables."""
        changes, numbers, faults = zip(*effects, strict=True)
        if fault := next(filter(None, faults), None):
            return 0, 0, fault
        return sum(changes), self._product(numbers), None

    def _product(self, numbers: Sequence[int]) -> int:
        """The number of the product of the rates that have these numbers."""
        factors = [self.rates.values[number] for number in numbers]
        if not all(isinstance(factor, int | fmpq) for factor in factors):
            factors = list(map(in_sympy, factors))
        return self.rates.number(prod(factors))

    def _offer(self, module: _CompiledModule, packing: Packing) -> Callable[[State], _Offer]:
        """The function that gives what a module can do in a state."""
        commands = [
            (action, guard.of, [self._effect(update, packing) for update in updates])
            for action, guard, updates in module.commands
        ]
        candidates = module.candidates

        def offer(state: State) -> _Offer:
            found: _Offer = {}
            for number in candidates(state):
                action, guard, updates = commands[number]
                if guard(state):
                    effects = found.setdefault(action, [])
                    for update in updates:
                        if effect := update(state):
                            effects.append(effect)
            return found

        return offer

    def _effect(self, update: _CompiledUpdate, packing: Packing) -> Callable[[State], _Effect | None]:
        """The function that gives an update's effect in a state, or None if its rate is zero there."""
        rate_in = remembered_by_values(partial(self._signed_rate, update), update.rate.reads)
        targets = [
            (place, value.of, packing.shift(place), *self._allowed(place), offset)
            for place, value, offset in update.assignments
        ]

        def effect(state: State) -> _Effect | None:
            change, fault = 0, None
            try:
                sign, rate = rate_in(state)
                if sign == 0:
                    return None
                for place, value_in, shift, least, most, offset in targets:
                    if least <= (value := value_in(state)) <= most:
                        change += (value - state[place]) << shift
                    elif not fault:
                        fault = self._out_of_range(place, value, offset)
            except NoValue as error:
                return 0, 0, partial(in_state, error)
            if sign == -1:
                return 0, 0, partial(_negative_rate, update.offset, in_sympy(self.rates.values[rate]))
            return change, rate, fault

        return effect

    def _signed_rate(self, update: _CompiledUpdate, state: State) -> tuple[int | None, int]:
        """The sign of an update's rate, if it has one, and the rate's number."""
        try:
            rate: Any = update.rate.of(state)
            sign = (rate > 0) - (rate < 0) if isinstance(rate, int | fmpq) else sign_of(rate, "This rate")
        except InputError as error:
            raise model_error(update.offset, str(error), error) from None
        return sign, self.rates.number(rate)

    def _allowed(self, place: int) -> tuple[int, int]:
        """The least and the greatest value that an update may give to a variable."""
        bounds = self._space.bounds[place] or range(-MAX_VALUE, MAX_VALUE + 1)
        return max(bounds.start, -MAX_VALUE), min(bounds.stop - 1, MAX_VALUE)

    def _out_of_range(self, place: int, value: int, offset: int) -> _Fault:
        if (bounds := self._space.bounds[place]) is not None and value not in bounds:
            name = list(self._space.places)[place]
            return lambda state: ModelError(
                offset,
                f"In the state {state}, this update makes {name} = {shortened(value)}, outside its range "
                f"{bounds.start}..{bounds[-1]}. Narrow the guard, or widen the range.",
            )
        return lambda state: ModelLimitError(
            offset,
            f"This update is past the limit of 10^18 in the state {state}. Give the variable a range.",
        )
