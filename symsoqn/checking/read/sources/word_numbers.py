"""Tells the number of an equation in a Word document from a factor in brackets."""

import re

# Two spaces or more, a tab, or one wide space. It never starts within a run of spaces.
GAP = r"(?<![^\S\n])(?:[^\S\n]{2,}+|[\t\u2000-\u2003\u3000])"
_LABEL = r" ?(?:(?:Eq\.? ?)?(?:[A-Z]{1,3}[.-]?)?[0-9]{1,4}(?:[.\-–‑][0-9]{1,4})*\.?[a-z]?['′*]*|[*∗†]{1,3}) ?"
# A number such as (2), (3.1a), (A.2) or [4].
NUMBER = rf"(?:\({_LABEL}\)|\[{_LABEL}\])"
# What may follow a number: a stop, and then a gap or the end of the line.
AFTER = rf"[.,;]?(?=[^\S\n]*+(?:\n|\Z)|{GAP})"


def set_off(number: str) -> str:
    """The LaTeX for a number, which is then never taken for a factor."""
    return rf" \qquad ({number.strip().strip('()[]').strip()})"


def with_numbers(line: str) -> str:
    """A line of text in which each typed number is set off."""
    typed = rf"(?<=\S){GAP}(\${{0,2}})({NUMBER})\1{AFTER}"
    if "=" not in line and len(re.findall(NUMBER, line)) > 1:  # states at the head of a typed table
        return line
    return re.sub(typed, lambda match: set_off(match[2]), line)
