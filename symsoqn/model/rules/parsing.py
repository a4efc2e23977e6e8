"""Parses the PRISM language with prism.lark, and words its syntax errors."""

import re
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args

from symsoqn.errors import FormulaError, shortened
from symsoqn.model.rules import syntax
from symsoqn.model.rules.syntax import Definition, ModelError, Spot, Term
from symsoqn.notation.reading.builder import read_number

CTMC = "ctmc"

_OTHER_KINDS = (
    "dtmc probabilistic mdp nondeterministic pta pomdp popta smg csg tsg ma ctmdp lts idtmc imdp".split()
)
_UNSUPPORTED = {
    "clock": "A CTMC has no clocks. Use exponential phases.",
    "invariant": "A CTMC has no invariants. Remove it.",
    "observables": "Remove it.",
    "observable": "Remove it.",
    "player": "Remove it.",
    "function": "Write it as a formula.",
    "array": "Use one variable for each entry.",
}
_TERMINALS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "PRIMED": "a variable with a prime",
    "STRING": "a name in quotes",
    "SYSTEM": "'system'",
}


def _spot(token: Token) -> Spot:
    return Spot(token.line or 1, token.column or 1)


@v_args(inline=True)
class _Builder(Transformer[Token, list[Any]]):
    def start(self, *items: Any) -> list[Any]:
        return list(items)

    def ctmc(self) -> str:
        return CTMC

    def kind(self, word: Token) -> str:
        return str(word) if word in ("int", "bool") else "double"

    old_kind = kind

    def constant(self, kind: str | None, name: Token, value: Term | None) -> Definition:
        return Definition(kind or "int", str(name), value, _spot(name))

    def formula(self, name: Token, value: Term) -> Definition:
        return Definition("formula", str(name), value, _spot(name))

    def label(self, name: Token, value: Term) -> Definition:
        return Definition("label", name[1:-1], value, _spot(name))

    def module(self, name: Token, *parts: Any) -> syntax.Module:
        variables = (each._replace(module=str(name)) for each in parts if isinstance(each, syntax.Variable))
        commands = (each for each in parts if isinstance(each, syntax.Command))
        return syntax.Module(str(name), tuple(variables), tuple(commands), _spot(name))

    def copy(self, name: Token, original: Token, *pairs: tuple[str, str]) -> syntax.Copy:
        return syntax.Copy(str(name), str(original), pairs, _spot(name))

    def pair(self, old: Token, new: Token) -> tuple[str, str]:
        return str(old), str(new)

    def rewards(self, name: Token | None, *items: syntax.RewardItem) -> syntax.Rewards:
        return syntax.Rewards(name and name[1:-1], items, _spot(name) if name else Spot(1, 1))

    def reward(self, action: tuple[str, Spot] | None, guard: Term, value: Term) -> syntax.RewardItem:
        return syntax.RewardItem(action[0] if action else None, guard, value)

    def initial(self, condition: Term) -> Term:
        return condition

    def system(self, word: Token, name: Token | None, composition: Term) -> syntax.System:
        return syntax.System(name and name[1:-1], composition, _spot(word))

    def composed(self, first: Term, *rest: Term) -> Term:
        for sign in rest[::2]:
            if (sign.kind, set(sign.value or ())) != (rest[0].kind, set(rest[0].value or ())):
                raise ModelError(
                    sign.spot, "PRISM defines no order among the parallel operators. Add brackets."
                )
        return rest[0]._replace(parts=(first, *rest[1::2])) if rest else first

    def parallel(self, *signs: Any) -> Term:
        if signs[1] == "[":
            return Term("|[]|", signs[2], (), _spot(signs[0]))
        return Term("".join(filter(None, signs)), None, (), _spot(signs[0]))

    def component(self, name: Token) -> Term:
        return Term("module", str(name), (), _spot(name))

    def reference(self, name: Token) -> Term:
        return Term("block", name[1:-1], (), _spot(name))

    def hide(self, part: Term, actions: tuple[str, ...]) -> Term:
        return Term("hide", actions, (part,), part.spot)

    def rename(self, part: Term, *pairs: tuple[str, str]) -> Term:
        return Term("rename", pairs, (part,), part.spot)

    def actions(self, *names: Token) -> tuple[str, ...]:
        return tuple(map(str, names))

    arrow = pair

    def range(self, *parts: Any) -> tuple[str, tuple[Term, ...]]:
        return ("int", parts[1::2]) if parts[1:] else (str(parts[0]), ())

    def variable(
        self, name: Token, kind: tuple[str, tuple[Term, ...]], initial: Term | None
    ) -> syntax.Variable:
        return syntax.Variable(str(name), *kind, initial, _spot(name))

    def command(self, action: tuple[str, Spot], guard: Term, *updates: syntax.Update) -> syntax.Command:
        filled = (each._replace(rate=each.rate or Term("value", 1, (), action[1])) for each in updates)
        return syntax.Command(action[0], guard, tuple(filled), action[1])

    def action(self, bracket: Token, name: Token | None, _: Token) -> tuple[str, Spot]:
        return str(name or ""), _spot(bracket)

    def update(self, rate: Any, assignments: tuple[syntax.Assignment, ...]) -> syntax.Update:
        return syntax.Update(rate, assignments)

    def sole_update(self, assignments: tuple[syntax.Assignment, ...]) -> syntax.Update:
        return syntax.Update(None, assignments)  # type: ignore[arg-type]

    def assignments(self, *parts: Any) -> tuple[syntax.Assignment, ...]:
        return () if isinstance(parts[0], Token) else parts

    def assignment(self, name: Token, value: Term) -> syntax.Assignment:
        return syntax.Assignment(name[:-1].strip(), value, _spot(name))

    def choice(self, *parts: Term) -> Term:
        return Term("choice", None, parts, parts[0].spot)

    def chain(self, *parts: Any) -> Term:
        return Term("chain", tuple(map(str, parts[1::2])), parts[::2], parts[0].spot)

    def prefixed(self, sign: Token, part: Term) -> Term:
        return Term("prefixed", str(sign), (part,), _spot(sign))

    def number(self, text: Token) -> Term:
        try:
            value = read_number(text).value
        except FormulaError as error:
            raise ModelError(_spot(text), str(error)) from None
        return Term("value", int(value.p) if text.isdigit() else value, (), _spot(text))

    def truth(self, word: Token) -> Term:
        return Term("value", word == "true", (), _spot(word))

    def name(self, name: Token) -> Term:
        return Term("name", str(name), (), _spot(name))

    def call(self, name: Token, *parts: Term) -> Term:
        if name == "func" and parts[0].kind == "name":
            return Term("call", parts[0].value, parts[1:], _spot(name))
        return Term("call", str(name), parts, _spot(name))


@cache
def _lark() -> Lark:
    grammar = files(__package__).joinpath("prism.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", start=["start", "expression"], transformer=_Builder())


def items_of(text: str) -> list[Any]:
    """What stands at the top level of the file, in order."""
    return _parsed(text, "start")  # type: ignore[no-any-return]


def expression_of(text: str) -> Term:
    return _parsed(text, "expression")  # type: ignore[no-any-return]


def _parsed(text: str, start: str) -> Any:
    try:
        return _lark().parse(text, start)
    except UnexpectedCharacters as error:
        remedy = (
            "A comment starts with //."
            if error.char in "#%"
            else "Use the plain ASCII signs of the PRISM language."
        )
        raise ModelError(
            Spot(error.line, error.column), f"'{shortened(error.char)}' has no meaning here. {remedy}"
        ) from None
    except UnexpectedToken as error:
        raise _misplaced(error, text) from None


def _misplaced(error: UnexpectedToken, text: str) -> ModelError:
    token, expected = error.token, error.accepts or error.expected
    before = re.sub(r"//[^\n]*", "", text[: token.start_pos])[-200:].rstrip()
    if token in _OTHER_KINDS:
        return ModelError(
            _spot(token),
            f"This is a {token.upper()}, and only a CTMC can be solved. Write ctmc, and give each "
            f"command a rate.",
        )
    if token == "system":
        return ModelError(
            _spot(token), "This block has no end. Close it with endsystem, and put no semicolon in it."
        )
    for word in {token, *before.split()[-1:]} & _UNSUPPORTED.keys():
        return ModelError(_spot(token), f"'{word}' is not supported. {_UNSUPPORTED[word]}")
    if token in ("^", "=>") and re.search(r"[\w)]$", before):
        return ModelError(_spot(token), f"This '{token}' can be read in two ways. Add brackets.")
    if token == "=" and before.endswith("="):
        return ModelError(_spot(token), "The PRISM language compares with a single =.")
    if token in ("&", "|") and before.endswith(token):
        return ModelError(_spot(token), f"The PRISM language has a single {token} here.")
    found = "The text ends here" if token.type == "$END" else f"'{shortened(token)}' cannot stand here"
    if (
        "SEMICOLON" in expected
        and token.type != "$END"
        and token.line != text.count("\n", 0, len(text[: token.start_pos].rstrip())) + 1
    ):
        return ModelError(_spot(token), f"{found}. Is a ';' missing before it?")
    if "COLON" in expected and token == ";":
        return ModelError(
            _spot(token), f"{found}. Write a rate, a colon and an update with a prime, as in 2 : (x'=x+1);"
        )
    patterns = {each.name: f"'{each.pattern.value}'" for each in _lark().terminals} | _TERMINALS
    wanted = [patterns[name] for name in sorted(expected) if name in patterns]
    ends = [
        each
        for each in wanted
        if each in ("';'", "':'", "'->'", "')'", "']'", "'..'", "'endmodule'", "'endrewards'")
    ]
    return ModelError(_spot(token), f"{found}. Write {' or '.join(ends or wanted[:9])}.")
