"""Laws that hold of all notes. They are tried on the corpus, with seeded changes."""

import re
from functools import cache

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from symsoqn import InputError, Network, check
from tests.checking.corpus import NOTES, checked
from tests.checking.unit import label

TRUTH = {"correct": True, "tested": True, "wrong": False}
# The notes with many claims would take most of the time.
places = st.sampled_from([place for place, note in enumerate(NOTES) if len(note["verdicts"]) < 5])


@cache
def original(place):
    return checked(NOTES[place])


def changed(place, text):
    """The claims of a note with another text. To refuse the text is to give no verdict."""
    try:
        return checked(NOTES[place], text).claims
    except InputError:
        return ()


SENTENCES = [
    "We consider a time-homogeneous Markov chain.",
    "The two referees gave identical reports.",
    "Symmetric matrices play no part here.",
    "In the special case $\\lambda_1 = \\lambda_2$ the formulas are shorter.",
    "If $b_1 = b_2$, the diagram is a square.",
    "Others have studied weak priorities, and transport times.",
    "We do not assume $\\nu = 1$.",
    "The figure was drawn for $\\nu = 7$.",
    "I agree. Let me know what you think.",
]
VALUES = [
    "\\lambda_1 = \\lambda_2",
    "\\nu = 5",
    "\\lambda_1 = \\lambda_2 = \\nu = 1",
    "b_1 = b_2 = 1",
    "r = 1",
    "k = 0",
]
PARTS = [
    "\\begin{{example}}Take ${}$. Then the chain is small.\\end{{example}}",
    "\\begin{{lemma}}Let ${}$. Then the chain is irreducible.\\end{{lemma}}",
    "\\begin{{itemize}}\\item If ${}$, the chain is small.\\end{{itemize}}",
]
LAST_PARTS = [
    "Example. Take ${}$.",
    "\\section{{Outlook}}\n\nLet ${}$. We leave this case open.",
    "# Outlook\n\nAssume ${}$.",
]


def parts(templates):
    return st.builds(str.format, st.sampled_from(templates), st.sampled_from(VALUES))


anywhere = st.sampled_from(SENTENCES) | parts(PARTS)


def truths(claims, shift):
    """Each claim's truth, by its line, its text and its rank among the claims that share those."""
    found = {}
    for each in claims:
        key = (each.line + shift, each.text)
        found[*key, sum(other[:2] == key for other in found)] = TRUTH.get(each.verdict)
    return found


@settings(max_examples=120)
@given(places, st.just("") | anywhere, anywhere | parts(LAST_PARTS))
def test_an_unrelated_addition_never_turns_a_verdict_round(place, before, after):
    before += "\n\n" * bool(before)
    shift = before.count("\n")
    old = truths(original(place).claims, shift)
    new = truths(changed(place, f"{before}{NOTES[place]['text']}\n\n{after}\n"), 0)
    assert [key for key, truth in new.items() if {truth, old.get(key)} == {True, False}] == []


INDEXED = [
    (None, r"$\lambda_1 P(Y_1 = @) = \nu P(Y_1 = @-1)$ for $@ = 1, \dots, b_1 - b_2$. I agree.", "correct"),
    (None, r"For $0 < @ \le b_1 - b_2 + 1$ we have $\lambda_1 P(Y_1 = @) = \nu P(Y_1 = @-1)$.", "wrong"),
    (Network((3, 1)), r"$\sum_{@=0}^{b_1} @ \, P(Y_1 = @) = E[Y_1]$", "correct"),
    (Network((3, 1)), r"$P(Y_1 = @) = \theta(@,0) + \theta(@,1)$", "correct"),
    (Network((3, 1)), "P(Y1 = @) = (nu/lambda1)^@ P(Y1 = 0) for all @ in {0, 1, 2, 3}", "wrong"),
    (
        Network((3, 1)),
        "Let u(@) = (nu/lambda1)^@. Then P(Y1 = @) = u(@) P(Y1 = 0) for @ = 0, ..., 2.",
        "correct",
    ),
    ("rq", r"$\theta(@)=\theta(@+1)$ for $r<@<Q$.", "correct"),
    ("rq", r"Let $1 \le r < Q$. Then $\theta(@)=\theta(@+1)$ for $r \le @<Q$.", "wrong"),
]


@settings(max_examples=50)
@given(st.sampled_from(INDEXED), st.sampled_from([*"hijklnstxyz", r"\ell "]))
def test_the_letter_of_an_index_changes_nothing(case, letter):
    model, text, verdict = case
    assume("$" in text or len(letter) == 1)
    usual, other = (check(model, text.replace("@", each), up_to=3).claims[-1] for each in ("m", letter))
    assert other.verdict == usual.verdict == verdict
    assert other.statement == re.sub(r"\bm\b", letter.strip("\\ "), usual.statement)


# For each kind of token, others that mean something else.
RIVALS = {
    r"(?<![\w.])[0-9]+(?![\w.])": ["17", "0", "3"],
    r"\\?\bnu\b|ν": ["λ₁", "7"],
    r"(?<=lambda)[12]|(?<=lambda_)[12]|(?<=Y)[12]|(?<=Y_)[12]|(?<=[λY])[₁₂]": ["1", "2"],
    r"(?<= )[-+](?= )|/": ["+", "-", "/", "^"],
    r"(?<![:<>])=": ["<", "+", r"\ne "],
    r"\Z": [" + 1", " x", r"\text{+1}", "^2", " (3)", "!", "'", " ± 1", r"\prime"],
    r"\A": ["2 ", "1 - ", "x = "],
}


@settings(max_examples=150)
@given(places, st.data())
def test_a_changed_token_changes_the_statement_or_leaves_no_firm_verdict(place, data):
    text = NOTES[place]["text"]
    judged = [each for each in original(place).claims if each.verdict in TRUTH and text.count(each.text) == 1]
    assume(judged)
    claim = data.draw(st.sampled_from(judged))
    changes = [
        claim.text[: match.start()] + other + claim.text[match.end() :]
        for pattern, others in RIVALS.items()
        for match in re.finditer(pattern, claim.text)
        for other in others
        if other != match[0].translate(str.maketrans("₁₂", "12"))
    ]
    own = [each for each in original(place).claims if each.statement == claim.statement]
    after = changed(place, text.replace(claim.text, data.draw(st.sampled_from(changes))))
    assert sum(each.statement == claim.statement and each.verdict in TRUTH for each in after) < len(own)


@settings(max_examples=80)
@given(places, st.just("") | anywhere)
def test_statements_read_back_to_the_same_verdicts(place, addition):
    try:
        first = checked(NOTES[place], f"{addition}\n\n" * bool(addition) + NOTES[place]["text"])
    except InputError:
        assume(False)
    second = checked(NOTES[place], "\n".join(first.statements))
    assert [*map(label, second.claims)] == [*map(label, first.claims)]
    assert len(second.unchecked) == len(first.unchecked)
    judged = [(a, b) for a, b in zip(first.claims, second.claims, strict=True) if a.verdict in TRUTH]
    assert [(b.reading, b.counterexample) for _, b in judged] == [
        (a.reading, a.counterexample) for a, _ in judged
    ]
