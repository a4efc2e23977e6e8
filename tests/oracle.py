"""A plain exact solver that shares nothing with the package: the paper's rates, and Gauss on fractions."""

from fractions import Fraction
from itertools import product


def rates(levels, arrivals, nu, routing="strict", beta=None):
    table = {}
    for state in product(*(range(level + 1) for level in levels)):
        deficits = [level - stock for level, stock in zip(levels, state, strict=True)]
        row = table[state] = {}
        for j, deficit in enumerate(deficits):
            down, up = (tuple(k + step * (i == j) for i, k in enumerate(state)) for step in (-1, 1))
            if state[j]:
                row[down] = Fraction(arrivals[j])
            if deficit and routing == "weak":
                row[up] = Fraction(nu) * deficit / sum(deficits)
            elif deficit and deficit == max(deficits):
                if routing == "strict":
                    row[up] = Fraction(nu) / deficits.count(deficit)
                elif j == deficits.index(deficit):  # ties go to the first location
                    row[up] = Fraction(nu)
        if beta is not None:
            k1, k2 = state
            if k1 - k2 >= 2 and deficits[1]:
                row[k1 - 1, k2 + 1] = Fraction(beta)
            if k2 - k1 >= 2 and deficits[0]:
                row[k1 + 1, k2 - 1] = Fraction(beta)
    return table


def stationary(table):
    states = list(table)
    rows = [
        [
            Fraction(table[source].get(target, 0) - sum(table[source].values()) * (source == target))
            for source in states
        ]
        + [Fraction(0)]
        for target in states
    ]
    rows[-1] = [Fraction(1)] * (len(states) + 1)
    return dict(zip(states, linear_solution(rows), strict=True))


def theta(*arguments, **keywords):
    return stationary(rates(*arguments, **keywords))


def fraction(expression, **values):
    """A SymPy expression at exact values of its symbols."""
    import sympy

    number = expression.xreplace(
        {symbol: sympy.Rational(values[symbol.name]) for symbol in expression.free_symbols}
    )
    return Fraction(int(number.p), int(number.q))


def transport_rates(levels, arrivals, nu, gammas, routing="strict", beta=None):
    """The supplier sees stock and items on their way together, as the plain network's stock."""
    count, table = len(levels), {}
    for seen, plain in rates(levels, arrivals, nu, routing).items():
        for stocks in product(*(range(each + 1) for each in seen)):
            state = (*stocks, *(total - stock for total, stock in zip(seen, stocks, strict=True)))

            def step(*changes, state=state):
                return tuple(value + dict(changes).get(place, 0) for place, value in enumerate(state))

            row = table[state] = {}
            for j in range(count):
                if state[j]:
                    row[step((j, -1))] = Fraction(arrivals[j])
                if state[count + j]:
                    row[step((j, 1), (count + j, -1))] = Fraction(gammas[j]) * state[count + j]
                if (more := tuple(k + (i == j) for i, k in enumerate(seen))) in plain:
                    row[step((count + j, 1))] = plain[more]
                if beta and state[1 - j] - state[j] >= 2 and seen[j] < levels[j]:
                    row[step((j, 1), (1 - j, -1))] = Fraction(beta)
    return table


def linear_solution(rows):
    """Of equations given as coefficients, followed by the right side."""
    for column in range(len(rows)):
        pivot = next(index for index in range(column, len(rows)) if rows[index][column])
        rows[column], rows[pivot] = rows[pivot], rows[column]
        rows[column] = [entry / rows[column][column] for entry in rows[column]]
        for index, row in enumerate(rows):
            if index != column and row[column]:
                rows[index] = [
                    a - row[column] * b if b else a for a, b in zip(row, rows[column], strict=True)
                ]
    return [row[-1] for row in rows]


def reached(table, start, stop=()):
    found = [start]
    for state in found:
        found += [target for target in table[state] if target not in found and state not in stop]
    return found


def first_passage(table, start, goal):
    """The probability of ever entering the goal, and the mean time, by the backward equations."""
    live = [k for k in reached(table, start, goal) if k not in goal and set(reached(table, k)) & set(goal)]
    if start not in live:
        return (1, 0) if start in goal else (0, None)

    def solved(right):
        rows = [
            [Fraction(sum(table[k].values()) * (k == to) - table[k].get(to, 0)) for to in live]
            + [Fraction(right(k))]
            for k in live
        ]
        return linear_solution(rows)[0]

    chance = solved(lambda k: sum(rate for to, rate in table[k].items() if to in goal))
    return chance, solved(lambda k: 1) if chance == 1 else None


def long_run(table, start):
    law = dict.fromkeys(table, Fraction(0))
    for state in table:
        members = reached(table, state)
        if all(state in reached(table, other) for other in members):
            own = stationary({each: table[each] for each in members})
            law[state] = first_passage(table, start, members)[0] * own[state]
    return law
