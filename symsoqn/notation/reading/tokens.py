"""Turns every spelling of a formula into one stream of tokens. Nothing is dropped unseen:
what has no meaning becomes a FAULT token that carries its own message."""

import re
from collections.abc import Callable
from dataclasses import replace

from symsoqn.errors import shortened
from symsoqn.notation.names import THETA, THETA_TILDE, stem_and_index
from symsoqn.notation.reading import spellings
from symsoqn.notation.reading.layouts import laid_out, without_braces
from symsoqn.notation.reading.scanner import PATTERNS, SCANNER
from symsoqn.notation.reading.token import Token

_KEPT_WORDS = (",", ".", ";", "and", "or", "for", "if", "when", "otherwise", "else")
_STATE_IN_NAME = re.compile(r"(theta(?:_tilde)?)_?([0-9]+(?:_[0-9]+)*)")
_SUBSCRIPT_MARKUP = re.compile(r"\\[a-z]+|[\\_{}()\s]")
_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "01234567890123456789+-")


def tokenise(text: str, *, latex: bool = False) -> list[Token]:
    """The tokens of a text. With `latex`, a line end is mere space, and an exponent without braces is one
    digit."""
    return without_braces(_Tokeniser(latex).run(text))


class _Tokeniser:
    def __init__(self, latex: bool) -> None:
        self.latex = latex
        self.tokens: list[Token] = []
        self.offset = 0
        self.spaced = False
        self.braced = False  # the last token stood alone in braces
        self.open_subscript = -1  # where a subscript of letters would go on
        self.environments: list[tuple[str, int]] = []  # each with the place of its first token

    def run(self, text: str) -> list[Token]:
        handlers: dict[str | None, Callable[[str], None]] = {kind: getattr(self, kind) for kind in PATTERNS}
        for match in SCANNER.finditer(text):
            self.offset = match.start()
            handlers[match.lastgroup](match.group())
        return self.tokens

    def push(self, kind: str, value: str) -> None:
        self.tokens.append(Token(kind, value, self.offset, self.spaced))
        self.spaced = self.braced = False

    def behind(self, distance: int) -> str:
        return self.tokens[-distance].type if len(self.tokens) >= distance else ""

    def space(self, _: str) -> None:
        self.spaced = True

    invisible = control_space = space

    def wide(self, _: str) -> None:
        self.push("GAP", "&")

    def annotation(self, text: str) -> None:
        self.push("FAULT", f"{shortened(text, 40)} is not read. Write the condition beside the formula.")

    def newline(self, text: str) -> None:
        self.spaced = True
        if text == "\n" and not self.latex:
            self.push("ROW", "\n")

    def row(self, _: str) -> None:
        self.push("ROW", "\n")

    def root(self, _: str) -> None:
        self.push("FAULT", r"\sqrt[n]{x} is not read. Write x^{1/n}.")

    def tilde(self, _: str) -> None:
        self.push("NAME", THETA_TILDE)

    def accent(self, text: str) -> None:
        first, *_, letter = re.findall("[A-Za-z]+", text)
        self.push("NAME", letter + {"overline": "bar"}.get(first, first.removeprefix("wide")))

    def series(self, text: str) -> None:
        self.push("SERIES", "prod" if text in ("prod", "Π") else "sum")

    def brace(self, _: str) -> None:
        self.push("BRACE", "brace")

    def environment(self, text: str) -> None:
        self.spaced = True
        if text.startswith(r"\begin"):
            self.environments.append((text, len(self.tokens)))
        elif self.environments:
            name, start = self.environments.pop()
            self.tokens[start:] = laid_out(name, self.tokens[:start], self.tokens[start:])

    def subscripted(self, text: str) -> None:
        name, index = (part.strip() for part in text.removeprefix("Subscript[")[:-1].split(","))
        (self.mathematica if name.startswith("\\") else self.word)(name)
        self.subscript(index)

    def mathematica(self, text: str) -> None:
        name = text[2:-1]
        self.word(name.removeprefix("Capital") if name.startswith("Capital") else name.lower())

    def keyword(self, text: str) -> None:
        self.push("NAME", text[:-1])

    def word(self, text: str) -> None:
        if self.offset == self.open_subscript:
            self.tokens[-1].value += text  # λ_on, where LaTeX would lower the o alone
        elif state := _STATE_IN_NAME.fullmatch(text):
            self.push("NAME", state[1])
            self.subscript(state[2].replace("_", ","))
        else:
            name = spellings.WORDS.get(text) or spellings.LETTERS.get(text) or text
            self.push("NAME", re.sub(r"(?<=[A-Za-z])_+(?=[0-9])", "", name) if "_" in name else name)

    def number(self, text: str) -> None:
        if self.behind(1) == "NAME" and text.isdigit() and self._takes_index():
            self.subscript(text)
        elif self._awaits_argument() and text[0] != ".":
            self.push("NUMBER", text[0])  # \frac12
            if rest := text[1:]:
                self.number(rest)
        elif self.latex and self.behind(1) == "POWER" and self.tokens[-1].value == "^" and len(text) > 1:
            self.push("FAULT", f"LaTeX raises only the first digit of ^{shortened(text)}. Use braces.")
        else:
            self.push("NUMBER", text)

    def _takes_index(self) -> bool:
        """λ1 and \\lambda1 mean λ₁, but not the two arguments of \\frac\\nu2."""
        return not (self.spaced or self.braced or self._awaits_argument()) and self.tokens[-1].value.isalpha()

    def _awaits_argument(self) -> bool:
        if self.behind(1) in ("NAME", "NUMBER"):
            return self.behind(2) == "FRACTION"
        return self.behind(1) == "FRACTION"

    def subscript(self, text: str) -> None:
        index = _SUBSCRIPT_MARKUP.sub("", text.translate(_DIGITS))
        if self.behind(1) in ("SERIES", "CLOSE") and "_" in text and index.isalnum():
            self.push("SUB", "_")
            return self.push("NUMBER" if index.isdigit() else "NAME", index)
        # In \lambda^2_1 the index follows the exponent.
        distance = 3 if self.behind(2) == "POWER" and (self.braced or self.behind(1) == "NUMBER") else 1
        name = self.tokens[-distance] if self.behind(distance) == "NAME" else None
        is_theta = name and distance == 1 and name.value in (THETA, THETA_TILDE)
        if is_theta and re.fullmatch("[0-9]+(,[0-9]+)*", index):
            self.push("OPEN", "(")
            for coordinate in index.split(",") if "," in index else index:
                self.push("NUMBER", coordinate)
                self.push("COMMA", ",")
            self.tokens[-1] = Token("CLOSE", ")", self.offset)
        elif name and not name.value[-1].isdigit() and re.fullmatch("[0-9]+(,[0-9]+)+", index):
            name.value += index.replace(",", "_")
        elif name and not name.value[-1].isdigit() and index.isalnum():
            name.value += index if index.isdigit() else f"_{index}"
            self.spaced = False
            if not self.latex and text[-1].isalpha():
                self.open_subscript = self.offset + len(text)
        else:
            self.push("FAULT", f"The subscript {shortened(text)} belongs to no name.")
        return None

    def superscript(self, text: str) -> None:
        exponent = text.translate(_DIGITS)
        self.push("POWER", "²")
        if exponent[0] in "+-":
            self.push("SIGN", exponent[0])
        self.push("NUMBER", exponent.lstrip("+-"))

    def prose(self, text: str) -> None:
        words = text[text.index("{") + 1 : -1].strip()
        if re.fullmatch(r"[A-Za-z]|Pr|Prob|Var|Cov", words):
            self.word(words)
        elif re.search(r"[-+−*/^0-9]", words) and not re.search(r"[^\W\d_]{2}|\A\(.*\)\Z|\A/\w\Z", words):
            # It holds mathematics and no word, so it is a part of the formula.
            self.tokens += (
                replace(each, offset=self.offset + text.index(words) + each.offset)
                for each in tokenise(words.replace("$", " "))
            )
        elif words:
            words = re.sub(r"^[,;] *(?=\w)| (?:all|each|every)$", "", words)
            self.push("STOP", words if words in _KEPT_WORDS else "so")

    def dots(self, text: str) -> None:
        if self.behind(1) == "NUMBER" and "." in self.tokens[-1].value:
            self.tokens[-1].value += "…"
        else:
            if text[0] != "\\" and self.behind(1) in ("NUMBER", "NAME", "CLOSE") and not self.spaced:
                self.push("COMMA", ",")  # 1..b
            self.push("DOTS", "…")

    def other(self, text: str) -> None:
        if text == "}" and self.behind(1) == "OPEN" and self.tokens[-1].value == "{":
            self.spaced |= self.tokens.pop().spaced
        elif (
            text == "}"
            and self.behind(1) in ("NAME", "NUMBER", "SIGN", "RELATION")
            and self._opened_by_brace()
        ):
            brace = self.tokens.pop(-2)
            self.tokens[-1].spaced = brace.spaced
            self.braced, self.spaced = True, False
        elif sign := spellings.SIGNS.get(text):
            self.push(sign[0], "**" if text == "**" else sign[1])
            self.tokens[-1].label = "." if text == "." else None
        elif text in spellings.LETTERS:
            self.push("NAME", spellings.LETTERS[text])
        elif text[0] == "\\" and text[1:] in spellings.COMMAND_NAMES:
            self.word(text[1:])
        elif text == "~" and not self.latex and self.behind(1) in ("NAME", "NUMBER", "CLOSE") and self.spaced:
            self.push("RELATION", "∼")
        elif text in spellings.SPACES:
            self.spaced = True
        elif text in spellings.FRACTIONS:
            self.push("FRACTION", "frac")
            for part in spellings.FRACTIONS[text]:
                self.push("NUMBER", str(part))
        elif text in ("%", r"\%") and self.behind(1) == "NUMBER":
            self.tokens[-1].value += "%"
        elif text == "!" and not self.spaced and self.behind(1) in ("NAME", "NUMBER", "CLOSE"):
            self.push("BANG", "!")
        elif (
            text in ("'", "′")
            and not self.spaced
            and self.behind(1) == "NAME"
            and self.tokens[-1].value[0] in "ijkmn"
        ):
            stem, index = stem_and_index(self.tokens[-1].value)
            self.tokens[-1].value = f"{stem}prime{index}"
        elif text == "_" and self.behind(1) in ("NAME", "NUMBER", "SERIES", "CLOSE"):
            self.push("SUB", "_")
        elif text == "_":
            self.push("FAULT", "This subscript is not read. Use digits or one word, as in a_1 or a_{max}.")
        elif text[0] == "\\" and text[1:].isalpha():
            if text not in spellings.IGNORED:
                self.push("NAME", text)  # unknown: whoever knows the symbols suggests one
        else:
            self.push("FAULT", f"'{shortened(text)}' has no meaning in a formula. Spell it another way.")

    def _opened_by_brace(self) -> bool:
        is_argument = self.behind(3) in ("NAME", "BRACE") and self.tokens[-3].value in (
            "sqrt",
            "exp",
            "brace",
        )
        return self.behind(2) == "OPEN" and self.tokens[-2].value == "{" and not is_argument
