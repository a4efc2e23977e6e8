"""Small models with unbounded queues. Each has its rules twice: as a file, and for the plain solver."""

from fractions import Fraction

from symsoqn import Chain


def text(rates, variables, *commands, more=""):
    constants = "".join(f"const double {name}; " for name in rates.split())
    return f"ctmc {constants}\nmodule m {variables}\n" + ";\n".join(commands) + f";\nendmodule {more}"


N, TWO = "n : int init 0;", "n1 : int init 0; n2 : int init 0;"
ARRIVAL = "[in] true -> a : (n'=n+1)"

# name: the file, the form of its law, and its moves from a state at a = 1, b = 9 and c = 5
MODELS = {
    "servers": (
        text("a b", N, ARRIVAL, "[out] true -> min(n,3)*b : (n'=n-1)"),
        "product",
        lambda n: {(n + 1,): 1, (n - 1,): min(n, 3) * 9},
    ),
    "impatient": (
        text("a b c", N, ARRIVAL, "[] n>0 -> b : (n'=n-1)", "[] n>1 -> (n-1)*c : (n'=n-1)"),
        "product",
        lambda n: {(n + 1,): 1, (n - 1,): (n > 0) * 9 + max(n - 1, 0) * 5},
    ),
    "discouraged": (
        text("a b", N, "[] true -> a/(n+1) : (n'=n+1)", "[] n>0 -> b : (n'=n-1)"),
        "product",
        lambda n: {(n + 1,): Fraction(1, n + 1), (n - 1,): (n > 0) * 9},
    ),
    "breakdowns": (
        text(
            "a b c",
            f"{N} up : bool init true;",
            ARRIVAL,
            "[] n>0 & up -> b : (n'=n-1)",
            "[] up -> a : (up'=false)",
            "[] !up -> c : (up'=true)",
        ),
        "matrix-geometric",
        lambda n, up: {(n + 1, up): 1, (n - 1, up): 9 * up * (n > 0), (n, 1 - up): 1 if up else 5},
    ),
    "batch arrivals": (
        text("a b", N, "[] true -> a/4 : (n'=n+2)", "[] n>0 -> b : (n'=n-1)"),
        "matrix-geometric",
        lambda n: {(n + 2,): Fraction(1, 4), (n - 1,): 9 * (n > 0)},
    ),
    "pairs only": (
        text("a b", N, "[] true -> a/9 : (n'=n+2)", "[] n>0 -> b : (n'=n-2)"),
        "matrix-geometric",
        lambda n: {(n + 2,): Fraction(1, 9), (n - 2,): 9 * (n > 0)},
    ),
    "batch service": (
        text("a b", N, ARRIVAL, "[] n>0 -> b : (n'=max(n-2,0))"),
        "matrix-geometric",
        lambda n: {(n + 1,): 1} | ({(max(n - 2, 0),): 9} if n else {}),
    ),
    "working vacations": (
        text(
            "a b c",
            f"{N} j : [0..1];",
            ARRIVAL,
            "[] n>0 & j=0 -> c : (n'=n-1) + 1 : (j'=1)",
            "[] j=1 -> b : (n'=n-1) & (j'=min(n-1,1))",
        ),
        "matrix-geometric",
        lambda n, j: (
            {(n + 1, j): 1}
            | ({(n - 1, min(n - 1, 1)): 9} if j else {(n - 1, 0): 5 * (n > 0), (n, 1): int(n > 0)})
        ),
    ),
    "three stages": (
        text(
            "a b",
            f"{N} j : [0..2];",
            "[] j<2 -> a : (j'=j+1)",
            "[] j=2 -> a : (j'=0) & (n'=n+1)",
            "[] n>0 -> b : (n'=n-1)",
        ),
        "decimal",
        lambda n, j: {(n + (j == 2), (j + 1) % 3): 1, (n - 1, j): 9 * (n > 0)},
    ),
    "a start that never comes back": (
        text("a b", f"{N} j : [0..1];", ARRIVAL, "[] j=0 -> 1 : (j'=1)", "[] n>0 & j=1 -> b : (n'=n-1)"),
        "product",
        lambda n, j: {(n + 1, j): 1, (n, 1): 1 - j, (n - 1, j): 9 * j * (n > 0)},
    ),
}
FEEDBACK = text(
    "a b c p",
    TWO,
    "[] true -> a : (n1'=n1+1)",
    "[] n1>0 -> b : (n1'=n1-1) & (n2'=n2+1)",
    "[] n2>0 -> c*p : (n2'=n2-1) & (n1'=n1+1) + c*(1-p) : (n2'=n2-1)",
)


def chain_of(folder, source, **values):
    (path := folder / "model.sm").write_text(source)
    return Chain.from_file(path, **values)


def with_numbers(chain):
    values = {"a": 1, "b": 9, "c": 5}
    return chain.at(**{each.name: values[each.name] for each in chain.symbols})


def cut_table(moves, start, length):
    """The rates of the chain without the moves that would make its first coordinate exceed `length`."""
    table, waiting = {}, [start]
    for state in waiting:
        table[state] = {k: rate for k, rate in moves(*state).items() if rate and k[0] <= length}
        waiting += [k for k in table[state] if k not in waiting]
    return table


def backorders(r, quantity, arrival, service, supply):
    def moves(n, k):
        return {
            (n + 1, k): arrival,
            (n - 1, k - 1): service * (n > 0 < k),
            (n, k + quantity): supply * (k <= r),
        }

    return moves
