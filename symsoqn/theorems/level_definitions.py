"""The printed level recursion defines numbers, and its θ sums to 1, for every b1 and b2."""

from collections import Counter, defaultdict
from functools import partial

import sympy
from sympy.core.function import AppliedUndef

from symsoqn.algebra.indices import Case
from symsoqn.model.inventory.regions import is_state
from symsoqn.notation.indexed import Paragraph
from symsoqn.notation.names import THETA
from symsoqn.recursion.levels import statement
from symsoqn.theorems.level_setting import LevelSetting, Residuals, Trial, first_of
from symsoqn.theorems.proof import Failure, failure_of
from symsoqn.theorems.sequences.sums import Summand, summands, terms_used
from symsoqn.theorems.sequences.termination import Use, endless
from symsoqn.theorems.sequences.unfolding import Definition, Definitions, Unfolding, k, n

_THETA = sympy.Function(THETA)


def is_defined(setting: LevelSetting) -> Failure | None:
    """Each term of the distribution and of the means is defined once, from defined terms, and not in a
    circle."""
    return (
        _constants(setting, statement.distribution(setting.names))
        or _constants(setting, statement.means(setting.names))
        or _sequences(setting, Definitions(setting.distribution), len(setting.distribution))
        or _sequences(setting, setting.rewards, len(setting.means) - 1)
    )


def _constants(setting: LevelSetting, paragraphs: list[Paragraph]) -> Failure | None:
    """No letter has two values, and the last level is the one that the other steps assume."""
    meaning, names = setting.meaning, setting.names
    rules = [rule for paragraph in paragraphs for rule in paragraph.rules if rule.left.kind != "call"]
    for rule in rules:
        if rule.ranges or rule.left not in (names.total, names.last):
            return Failure("a letter that cannot be defined so", meaning.of(rule.left))
    for left, count in Counter(rule.left for rule in rules).items():
        if count > 1:
            return Failure("a letter that is defined twice", meaning.of(left))
    last = next((rule.right for rule in rules if rule.left == names.last), names.last)
    return failure_of(meaning.of(last) - sympy.Min(*setting.general.plain_stocks), "the last level")


def _sequences(setting: LevelSetting, definitions: Definitions, printed: int) -> Failure | None:
    """The first `printed` definitions are examined, and the others are given."""
    general, total = setting.general, setting.meaning.of(setting.names.total)
    rates = [general.rate("nu"), general.rate("lambda", "1"), general.rate("lambda", "2")]
    known = {*general.plain_stocks, *map(setting.meaning.of, rates)}
    uses: dict[Use, None] = {}

    def trial(own: Definition, term: sympy.Expr, where: sympy.Basic, u: Unfolding, _: Case) -> Residuals:
        if u.holds(own.condition) and u.holds(where):
            used, indices = u.definition_of(term)
            if term is not own.left:
                uses[Use.of(own, used, indices)] = None
        return iter(())

    for own in definitions.all[:printed]:
        # Only θ may use the total, and nothing uses θ, so the total is part of no circle.
        letters = known | (own.left.free_symbols & {n, k}) | ({total} if own.left.func == _THETA else set())
        for letter in sorted(sympy.Tuple(*own).free_symbols - letters - {own.left}, key=str):
            return Failure(f"a letter with no value in the definition of {own.left}", letter)
        if own.right.has(_THETA, own.left):
            return Failure("a definition that rests on itself", own.left)
        terms = dict.fromkeys([*terms_used(own.left), *terms_used(own.right)])
        if failure := first_of(setting.failure(partial(trial, own, *each), definitions) for each in terms):
            return failure
    return (circular := endless(uses)) and Failure("a definition that rests on itself", circular.left)


def is_positive(setting: LevelSetting) -> Failure | None:
    """By induction along the recursion: if each earlier term has its sign, so has the next. The u's are
    positive, and the other terms are not negative. A reward and its sums need only be finite."""
    names = setting.names
    known = {names.u(0, 0): "positive", names.v(0, 0): "nonnegative", names.c(0): "nonnegative"}
    signs = {setting.meaning.of(term, j).func: sign for term, sign in known.items() for j in (1, 2)}
    for equations, usual in ((setting.distribution, "nonnegative"), (setting.means, "real")):
        for equation, _ in equations:
            right = equation.rhs.replace(sympy.Sum, lambda summand, *_: summand)
            terms = {
                call: sympy.Dummy(**{signs.get(call.func, usual): True}) for call in right.atoms(AppliedUndef)
            }
            letters = {symbol: sympy.Dummy(positive=True) for symbol in right.free_symbols - {n, k}}
            if not getattr(right.xreplace(terms | letters), f"is_{signs.get(equation.lhs.func, usual)}"):
                return Failure(f"the sign of {equation.lhs}", equation.rhs)

    def start(u: Unfolding, _: Case) -> Residuals:
        yield "the weight of the full state", u.unfolded(first := setting.term(names.x, 1, 0), first) - 1

    return setting.failure(start, setting.weights)


def sums_to_one(setting: LevelSetting) -> Failure | None:
    """The lines of θ give each state one value, and nothing else. So Σθ is the sum of their right sides
    over their own ranges, and C times that must be the printed C, term by term."""
    total, definitions = setting.meaning.of(setting.names.total), Definitions(setting.distribution)
    lines = definitions.by_function[_THETA]

    def covered(u: Unfolding, case: Case) -> Residuals:
        if found := setting.place(case):
            u.definition_of(_THETA(*found[0]))
        return iter(())

    def within(line: Definition, u: Unfolding, case: Case) -> Residuals:
        state = [*map(u.index, line.left.args)]
        if u.holds(line.condition) and not (
            len(state) == 2 and is_state(setting.general.network(case), state)
        ):
            yield "a probability of what is no state", line.left

    def equal(u: Unfolding, _: Case) -> Residuals:
        parts = [each for own in definitions.all if own.left == total for each in summands(own.right)]
        parts += (
            Summand(-line.right * total, frozenset(line.left.free_symbols & {n, k}), line.condition)
            for line in lines
        )
        differences: dict[frozenset[sympy.Symbol], sympy.Expr] = defaultdict(lambda: sympy.S.Zero)
        for term, indices, condition in parts:
            differences[indices] += term if u.holds(condition) else 0
        return (("the terms of the sum over all states", each) for each in differences.values())

    trials: list[Trial] = [covered, *(partial(within, line) for line in lines), equal]
    return first_of(setting.failure(trial, definitions) for trial in trials)
