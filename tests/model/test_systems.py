"""System blocks, against a plain reading of each operator on the moves of its parts."""

from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symsoqn import Chain, InputError, measures, report

# Each module turns its own bit over, by an action at a rate.
COMMANDS = {"A": {"a": 2, "b": 3, "": 1}, "B": {"a": 5, "c": 7}, "C": {"a": 11, "b": 13, "c": 17}}
MODULES = "ctmc\n" + "".join(
    f"module {name} x{name} : [0..1]; [] x{name}<-1 -> 1 : true; "
    + "".join(f"[{action}] true -> {rate} : (x{name}'=1-x{name}); " for action, rate in own.items())
    + f"[] x{name}=1 -> 1 : (x{name}'=0); endmodule\n"
    for name, own in COMMANDS.items()
)
ACTIONS = st.sampled_from("abc")


@st.composite
def systems(draw, names):
    """The text, the alphabet, and the moves: each an action, the modules that turn over, and the rate."""
    if len(names) == 1:
        text, alphabet = names[0], set(COMMANDS[names[0]]) - {""}
        moves = [(action, {text}, rate) for action, rate in COMMANDS[text].items()]
    else:
        cut = draw(st.integers(1, len(names) - 1))
        (one, first, left), (two, second, right) = draw(systems(names[:cut])), draw(systems(names[cut:]))
        listed = draw(st.sets(ACTIONS, min_size=1))
        operators = [("||", first & second), ("|||", set()), (f"|[{','.join(sorted(listed))}]|", listed)]
        sign, shared = draw(st.sampled_from(operators))
        text, alphabet = f"({one} {sign} {two})", first | second
        moves = [move for move in left + right if move[0] not in shared]
        moves += [
            (a, m | n, p * q) for (a, m, p), (b, n, q) in product(left, right) if a == b and a in shared
        ]
    old, new = draw(ACTIONS), draw(st.sampled_from([None, None, "", "a", "b"]))
    if new is not None:
        text += f"{{{old}<-{new}}}" if new else f"/{{{old}}}"
        alphabet = {new if each == old else each for each in alphabet} - {""}
        moves = [(new if action == old else action, *rest) for action, *rest in moves]
    return text, alphabet, moves


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("systems") / "model.sm"
    return lambda text: path.write_text(text) and Chain.from_file(path)


@settings(max_examples=60)
@given(st.permutations("ABC").flatmap(systems))
def test_each_operator(read, system):
    text, _, moves = system
    chain = read(f'{MODULES} system {text} endsystem rewards "as" [a] true : 1; endrewards')
    expected = Counter()
    for state in chain.states:
        resets = [("", {name}, 1) for name, bit in zip("ABC", state, strict=True) if bit]
        for _, turned, rate in moves + resets:
            expected[
                state, tuple(bit ^ (name in turned) for name, bit in zip("ABC", state, strict=True))
            ] += rate
    assert dict(chain.transitions) == expected
    assert measures(chain).rewards["as"] == sum(rate for action, _, rate in moves if action == "a")


def test_the_default_and_the_word_as_a_name(read):
    assert (
        read(MODULES + 'system "all" A /* ; */ || B || C endsystem').transitions == read(MODULES).transitions
    )
    assert (
        read(MODULES.replace("module A", "module system") + "// endsystem").transitions
        == read(MODULES).transitions
    )


def test_blocks_that_name_each_other(read):
    blocks = 'system "pair" A ||| B endsystem system "pair"/{a} || C endsystem'
    assert (
        read(MODULES + blocks).transitions == read(MODULES + "system (A|||B)/{a} || C endsystem").transitions
    )
    for faulty in ('system "x" "x" || A endsystem', "system A||B||C endsystem system A|||B|||C endsystem"):
        with pytest.raises(InputError, match="system block"):
            read(MODULES + faulty)


def test_the_appendix_says_which_rules_meet(read, tex):
    chain = read(MODULES + "system ((A ||| B{c<-b}) |[a,b]| C)/{a} endsystem")
    _, text = tex(report(chain, sections=["model"]), passes=1)
    assert "never meet" in text
    assert "share an action" not in text
