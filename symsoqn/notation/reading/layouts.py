"""Turns LaTeX's matrices, cases and braces into plain tokens."""

from collections.abc import Sequence

from symsoqn.notation.reading.token import Token

_BETWEEN = ("COMMA", "STOP", "GAP")


def split(tokens: Sequence[Token], *kinds: str) -> list[list[Token]]:
    """The runs of tokens between those of the given kinds."""
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.type in kinds:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def listed(items: Sequence[Sequence[Token]], offset: int, brackets: str = "[]") -> list[Token]:
    """The tokens of a list: the items with commas between them, in brackets."""
    tokens = [Token("OPEN", brackets[0], offset, True)]
    for item in items:
        tokens += [*item, Token("COMMA", ",", item[-1].offset if item else offset)]
    return [*tokens[:-1], Token("CLOSE", brackets[1], tokens[-1].offset)]


def matrix(rows: Sequence[Sequence[Sequence[Token]]], offset: int) -> list[Token]:
    """The tokens of a matrix as a list of lists, or as one list for a single row or column."""
    if len(rows) == 1 or all(len(row) == 1 for row in rows):
        return listed([cell for row in rows for cell in row], offset)
    return listed(
        [listed(row, next((cell[0].offset for cell in row if cell), offset)) for row in rows], offset
    )


def _trimmed(tokens: Sequence[Token]) -> list[Token]:
    kept = [place for place, token in enumerate(tokens) if token.type not in _BETWEEN]
    return list(tokens[kept[0] : kept[-1] + 1]) if kept else []


def laid_out(environment: str, before: Sequence[Token], tokens: list[Token]) -> list[Token]:
    """The tokens within a LaTeX environment, as a matrix or as a call of `cases`. An environment that only
    lines up equations is left as it is."""
    rows = [row for row in split(tokens, "ROW") if row]
    earlier = [token.type for token in before[-4:] if token.type != "GAP"]
    if not rows:
        return tokens
    offset, has_relation = rows[0][0].offset, any(token.type == "RELATION" for token in tokens)
    if not has_relation and "cases" not in environment and (earlier or "matrix" in environment):
        return matrix([[_trimmed(cell) for cell in split(row, "GAP")] for row in rows], offset)
    if not earlier or earlier[-1] not in ("RELATION", "TIMES", "SIGN"):
        return tokens
    return [Token("NAME", "cases", offset, True), *listed([_branch(row) for row in rows], offset, "()")]


def _branch(row: list[Token]) -> list[Token]:
    cut = next(
        (place for place, token in enumerate(row) if place and token.type in ("GAP", "STOP")), len(row)
    )
    words = {token.value for token in row[cut:] if token.type == "STOP"}
    condition = [
        Token("COMMA", ",", token.offset) if token.value == "and" else token
        for token in _trimmed(row[cut:])
        if token.type != "GAP"
    ]
    if "so" in words or not (condition or words & {"otherwise", "else"}):
        condition = [
            Token("FAULT", "This case has no condition in symbols. Write one, or otherwise.", row[0].offset)
        ]
    return listed([_trimmed(row[:cut]), condition or [Token("NUMBER", "1", row[-1].offset)]], row[0].offset)


def _group_end(tokens: Sequence[Token], start: int) -> int:
    """The place after the braces that open at `start`, or after a single token."""
    depth = 0
    for place in range(start, len(tokens)):
        depth += {"{": 1, "}": -1}.get(tokens[place].value, 0)
        if depth <= 0:
            return place + 1
    return len(tokens)


def without_braces(tokens: list[Token]) -> list[Token]:
    """\\underbrace{a}_{= b} becomes (a) with the LABEL b. A label in words is dropped."""
    for start in reversed([place for place, token in enumerate(tokens) if token.type == "BRACE"]):
        end = after = _group_end(tokens, start + 1)
        body, label = tokens[start + 1 : end], []
        if end < len(tokens) and tokens[end].type in ("SUB", "POWER"):
            label = tokens[end + 1 : (after := _group_end(tokens, end + 1))]
            label = label[1:-1] if len(label) > 1 else label
        has_sign = bool(label) and label[0].value == "="
        label = label[has_sign:]
        is_formula = len(label) > (not has_sign) and all(
            token.type not in ("STOP", "ROW") or token.value in ("and", "for") for token in label
        )
        if len(body) < 3 or not is_formula:
            is_list = any(token.type == "COMMA" for token in body[-2:] + body[2:4]) or len(body) == 3
            tokens[start:after] = body[1:-1] if is_list and len(body) > 2 else body
            continue
        tail = [body.pop(-2)] if body[-2].type == "TIMES" else []
        body[0].value, body[-1].value, body[0].spaced = "(", ")", True
        tokens[start:after] = [*body, Token("LABEL", "label", label[0].offset, label=label), *tail]
    return tokens
