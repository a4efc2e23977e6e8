"""The names that an author gives to the symbols of one document: which are allowed, and which clash."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.model.interface import Model, locations_of, state_text
from symsoqn.model.symbols import by_plain_name
from symsoqn.notation.names import GREEK, THETA, THETA_TILDE, apart_from_theta, stem_and_index, unused_stem
from symsoqn.notation.symbol_names import plain_name, printed_name
from symsoqn.notation.symbol_table import SymbolTable, look_of
from symsoqn.notation.writing.latex import Latex, is_printable

# The notation that a reader must know by sight. Any other letter of ours changes when the author takes it.
_FIXED = "b k Y P E theta theta_tilde".split()
_OTHERS = "kappa C S F n j i J W X M m Q q xi ell pi rho R U L D".split()
# The letters of the level recursion and of the state reduction.
LEVEL_LETTERS = "N c u v x a f y s r g h G T".split()

_SAFE_COMMANDS = frozenset(GREEK) | frozenset(
    """varepsilon vartheta varrho varphi varsigma varpi ell tilde widetilde hat widehat bar overline dot
    check prime ast star mathrm mathit mathbf mathcal mathsf mathbb boldsymbol
    min max""".split()
)


_COMMANDS = {letter: name for name, letter in GREEK.items()}


def symbol_table_for(
    model: Model, names: Mapping[str, str] | None, letters: Sequence[str] = ()
) -> SymbolTable:
    """The symbol table of a document about a model, from the author's LaTeX for our names.

    `letters` are names that the document may print besides the usual ones.
    """
    if not isinstance(names or {}, Mapping):
        raise InputError(r"""Give the names as a dict, such as {"nu": r"\mu_0"}.""")
    if not names:
        return SymbolTable()
    ours, fixed = Latex(labels_for(model)), _fixed_names(model)
    known = [*fixed, *_OTHERS, *letters]
    given = {printed_name(str(name)): latex for name, latex in names.items()}
    if len(given) < len(names):
        raise InputError("One symbol is renamed twice, in two spellings. Keep one.")
    for name in given.keys() - known:
        raise InputError(
            f"There is no symbol {shortened(name)} to rename. {suggestion(name, dict.fromkeys(known))}"
        )
    spellings = {name: _checked_spelling(name, latex) for name, latex in sorted(given.items())}
    for name, latex in spellings.items():
        stem, index = stem_and_index(name)
        other = re.fullmatch(re.escape(look_of(ours.letter(stem))) + "_([0-9]+)", look_of(latex))
        if index and other and other[1] != index and int(other[1]) in locations_of(model):
            raise InputError(
                f"{name} would look like that of location {other[1]}. Exchange the base stocks instead."
            )
    if THETA in spellings:
        spellings.setdefault(THETA_TILDE, rf"\widetilde{{{spellings[THETA]}}}")
    symbols = SymbolTable(spellings, fixed)
    symbols.reserve(_stem(name) for each in model.coordinates for name in (each.name, each.variable))
    return symbols


def _fixed_names(model: Model) -> list[str]:
    """The names that keep their letters unless the author renames them, with their stems."""
    own = [*by_plain_name(model.settable), *model.vocabulary.printed_rates]
    if locations := locations_of(model):
        # J may step aside for an author's name, as our other letters do.
        own = [name for name in (*own, *model.constants) if name != "J"]
        own += (f"{stem}{j}" for stem in "Yk" for j in locations)
    else:
        own += (plain_name(name) for each in model.coordinates for name in (each.name, each.variable))
        own += model.constants
    own = list(map(apart_from_theta, own))
    return list(dict.fromkeys([*own, *map(_stem, own), *_FIXED]))


def _stem(name: str) -> str:
    return stem_and_index(name)[0]


def require_distinct(spelling: Latex) -> None:
    """Refuses a name that looks like another symbol of the document that `spelling` has printed."""
    symbols = spelling.symbols
    printed = symbols.printed | ({THETA} if THETA_TILDE in symbols.printed else set())
    stems = set(map(_stem, printed))
    names = [name for name in symbols.fixed if name in symbols.given or _stem(name) in stems]
    # Nothing is printed here, so no letter may be given a spare one.
    spelling = Latex(spelling.labels, SymbolTable(symbols.given, [*symbols.fixed, "i", "j"]))
    seen = {  # the prose speaks of any location
        look_of(spelling.indexed(_stem(name), spelling.letter(index))): _stem(name)
        for name in names
        if name != _stem(name)
        for index in "ij"
    }
    for name in dict.fromkeys([*names, *symbols.given]):
        other = seen.setdefault(look := look_of(spelling.letter(name)), name)
        is_renamed = not symbols.given.keys().isdisjoint([name, other, _stem(name), _stem(other)])
        if other != name and is_renamed and name != _stem(other) and other != _stem(name):
            first, second = (name, other) if name in symbols.given else (other, name)
            raise InputError(
                f"{first} would look like {second}: {look}. Choose another name, or rename {second} too."
            )


def with_names_declared(source: str, spelling: Latex) -> str:
    """A finished document, with the comments by which `check` reads its names back.

    If one member of a family has a name of its own, a sentence says so. Names that clash are refused.
    """
    symbols = spelling.symbols
    if not symbols:
        return source
    require_distinct(spelling)
    members = [
        f"${latex}$ for ${spelling.indexed(stem, index)}$"
        for name, latex in symbols.given.items()
        for stem, index in [stem_and_index(name)]
        if index
        and {stem, "j"} <= symbols.printed
        and look_of(spelling.indexed(stem, spelling.letter("j"))) in look_of(source)
    ]
    if members:
        source = source.replace("\\subsection{", f"We write {', '.join(members)}.\n\n\\subsection{{", 1)
    start = re.match(r"(?:%[^\n]*\n)*", source).end()  # type: ignore[union-attr]
    return source[:start] + symbols.comments() + source[start:]


def labels_for(model: Model) -> dict[str, str]:
    """Labels for the names of states and symbols that LaTeX's basic fonts cannot print."""
    are_whole = all(isinstance(value, int) for each in model.coordinates for value in each.values)
    texts = Counter(() if are_whole else map(state_text, model.states))
    for text in (text for text, count in texts.items() if count > 1):
        raise InputError(f"Two states would both print as ({shortened(text)}). Rename one.")
    states = dict.fromkeys(part for text in model.vocabulary.spelled_states for part in text.split(","))
    symbols = by_plain_name(model.settable)
    taken = {stem_and_index(name)[0] for name in (*states, *symbols)}
    labels: dict[str, str] = {}
    for names, stems in ((states, "s z"), (symbols, "r q")):
        unprintable = (name for name in names if not is_printable(name) and name not in labels)
        labels |= {name: f"{unused_stem(stems, taken)}{j}" for j, name in enumerate(unprintable, 1)}
    return labels


def _checked_spelling(name: str, latex: str) -> str:
    """The author's LaTeX for a name, which may do nothing but draw a symbol."""
    latex = (
        "".join(rf"\{_COMMANDS[letter]} " if letter in _COMMANDS else letter for letter in str(latex))
        .strip()
        .strip("$")
    )
    # Letters side by side would read as a product.
    latex = re.sub(
        r"^[A-Za-z]{2,}", lambda word: rf"\{word[0]}" if word[0] in GREEK else rf"\mathit{{{word[0]}}}", latex
    )
    if not re.match(r"[{ ]*[A-Za-z\\]", latex) or re.fullmatch(
        r"[^A-Za-z]*", re.sub(r"\\math[a-z]+", "", latex)
    ):
        raise InputError(
            f"'{shortened(latex)}' cannot name {name}, as it starts with no letter. For a value, use --set."
        )
    depth = 0
    for letter in latex:
        depth = depth + (letter == "{") - (letter == "}") if depth >= 0 else depth
    is_plain = (
        latex.strip()
        and re.fullmatch(r"(?:\\[A-Za-z]+|[A-Za-z0-9_^{}'*,() ]){1,60}+", latex)
        and "^^" not in latex
    )
    if not is_plain or depth or not _SAFE_COMMANDS.issuperset(re.findall(r"\\([A-Za-z]+)", latex)):
        raise InputError(
            f"'{shortened(latex)}' cannot name {name}. Use letters, Greek letters, accents and scripts, "
            r"as in \hat{\mu}_0 or \mu_{\mathrm{sup}}."
        )
    return latex
