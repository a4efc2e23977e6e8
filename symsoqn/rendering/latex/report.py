"""`report`: a LaTeX appendix, from the Jinja2 templates."""

import hashlib
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from symsoqn import budget
from symsoqn.algebra.decimals import checked_digits
from symsoqn.errors import InputError, shortened, suggestion
from symsoqn.frozen import view
from symsoqn.model.chain import Chain, model_of
from symsoqn.model.rates import Rate, exact
from symsoqn.model.unbounded.model import unbounded
from symsoqn.notation.symbol_names import printed
from symsoqn.notation.symbol_table import SymbolTable
from symsoqn.notation.writing.latex import Latex, escaped
from symsoqn.notation.writing.respelling import Respeller
from symsoqn.notation.writing.text import Plain
from symsoqn.notation.writing.widths import points
from symsoqn.recursion.estimates.limits import require_listable
from symsoqn.recursion.theorem import FileTheorem, Theorem
from symsoqn.rendering.exports.bibliography import checked_key, reference
from symsoqn.rendering.files import require_writable, write_whole
from symsoqn.rendering.latex.appendix import Appendix, chosen_form
from symsoqn.rendering.latex.author_names import (
    LEVEL_LETTERS,
    labels_for,
    symbol_table_for,
    with_names_declared,
)
from symsoqn.rendering.latex.general_appendix import GENERAL_SECTIONS, GeneralAppendix
from symsoqn.rendering.latex.pages import require_pages
from symsoqn.rendering.latex.pdf import write_pdf
from symsoqn.rendering.latex.templating import AnyAppendix, rendered
from symsoqn.rendering.latex.titles import heading, sizes_in_latex
from symsoqn.rendering.latex.typesetter import FRAGMENT_WIDTH, Typesetter, checked_prefix
from symsoqn.rendering.latex.unbounded.appendix import QUEUE_SECTIONS, QueueAppendix
from symsoqn.rendering.latex.value_tables import ValueTables
from symsoqn.rendering.settings import assignments, settings

SECTIONS = (
    "model",
    "diagram",
    "generator",
    "balance",
    "derivation",
    "closed-forms",
    "measures",
    "values",
    "proofs",
)
STANDALONE_WIDTH = "16cm"
_PAGE = (
    "\\documentclass{article}\n\\usepackage{amsmath, booktabs, "
    "tikz}\n\\allowdisplaybreaks\\pagestyle{empty}\n\\begin{document}\nPIECE\\end{document}\n"
)
_EM = {9: 9.25, 10: 10.0, 11: 10.95, 12: 11.75}  # the em of Computer Modern at each size


def report(
    model: Chain | Theorem,
    path: str | os.PathLike[str] | None = None,
    *,
    fragment: bool = False,
    sections: Sequence[str] | None = None,
    title: str | None = None,
    width: str | None = None,
    font_size: int | None = None,
    names: Mapping[str, str] | None = None,
    prefix: str | None = None,
    templates: str | os.PathLike[str] | None = None,
    at: Mapping[str, Rate] | None = None,
    digits: int = 6,
    form: str = "auto",
    bare: bool = False,
    cite: str | None = None,
    limit: bool = True,
) -> str:
    r"""A LaTeX appendix with the model, its derivation, closed forms and proofs. Returns the source.

    Parameters
    ----------
    model
        A `Network`, any other `Chain`, or a `Theorem` for all base stocks.
    path
        A .tex file to write, or a .pdf to compile.
    fragment
        Leave out the preamble, for \input.
    sections
        Those to include; docs/reports.md lists them.
    title, prefix
        The heading, as plain text, and the prefix of every label.
    width, font_size
        The text width, such as "8.5cm", and the size in points.
    names
        LaTeX for symbols, such as {"nu": r"\mu_0", "b": "S"}.
    templates
        A folder of templates that override ours.
    at, digits
        Rates for the tables of values only, and their significant digits.
    form
        Of the closed forms: "expanded", "compact" or "levels". "auto" expands them while they are short.
    bare
        Only the equations, tables or diagram of the sections; by default, of the closed forms.
    cite
        The key with which to \cite the paper.
    limit
        With False, attempt even a report that is estimated to be too large.

    Examples
    --------
    >>> from symsoqn import Network, report
    >>> r"\theta(1,1) &= \frac{\nu^{2}}{C}" in report(Network((1, 1)), sections=["closed-forms"])
    True
    """
    sizes = view(model) if isinstance(model, FileTheorem) else None
    general = view(model) if isinstance(model, Theorem) and not sizes else None
    exact_model = lender.unit if (lender := sizes or general) else model_of(model)
    target = None if path is None else Path(path)
    if target is not None:
        require_target(target, fragment)
    chosen = _chosen(["closed-forms"] if bare and sections is None else sections)
    fragment = fragment or bare
    size = (11 if fragment else 10) if font_size is None else font_size
    if size not in _EM or (size == 9 and not fragment):
        raise InputError(
            f"The font size {shortened(size)} is unknown. Choose 10, 11 or 12, or 9 for a fragment."
        )
    text_width = points(STANDALONE_WIDTH if width is None else width)
    if not isinstance(at or {}, Mapping) or not isinstance(title or "", str):
        raise InputError('Give `at` as a dict, such as {"nu": 3}, and the title as text.')
    symbols = symbol_table_for(exact_model, names, LEVEL_LETTERS)
    description = exact_model.description
    # The hash is that of release 1.0, so that references to its labels stay valid.
    label = _prefix(
        prefix,
        f"{model!r} {title} {chosen} {width} {_identity(at)}"
        + ("" if form == "auto" else form)
        + (description.title if description.source else ""),
    )
    spelling = Latex(labels_for(exact_model), symbols)
    # Users' templates write our names as they stand. So all is printed with our names, and then respelled.
    is_respelled = bool(symbols) and templates is not None
    typesetter = Typesetter(
        FRAGMENT_WIDTH if fragment and width is None else text_width / _EM[size],
        Latex(spelling.labels) if is_respelled else spelling,
        prefix if bare else label,
        Respeller(SymbolTable(symbols.given, symbols.fixed), spelling.labels) if is_respelled else None,
    )
    appendix: AnyAppendix
    with budget.enforced(limit):
        if sizes:
            from symsoqn.rendering.latex.sizes.appendix import SIZE_SECTIONS, SizeAppendix

            if at or form != "auto":
                raise InputError("A table of values and other forms need numbers for the sizes. Use --set.")
            appendix = SizeAppendix(sizes, typesetter)
            chosen = [each for each in chosen if sections is not None or not appendix.why_missing(each)]
            chosen.sort(key=[*SIZE_SECTIONS, *SECTIONS].index)
            default_title = escaped(f"Stationary distribution {description.kind} for all sizes")
        elif isinstance(model, Theorem):
            if (
                at
                or form not in ("auto", "levels")
                or (sections is not None and set(chosen) - set(GENERAL_SECTIONS))
            ):
                raise InputError(
                    "With letters as base stocks there is no derivation, no table of values and no other "
                    "form. Give numbers as base stocks for those."
                )
            symbols.reserve(LEVEL_LETTERS)
            chosen = [name for name in GENERAL_SECTIONS if name in chosen]
            appendix, default_title = (
                GeneralAppendix(view(model), typesetter),
                escaped(f"Stationary distribution for all base stocks {exact_model.description.kind}"),
            )
        elif own := unbounded(exact_model):
            if form != "auto":
                raise InputError("An unbounded queue gets the best form that it has. Leave out --form.")
            appendix = queues = QueueAppendix(own, typesetter, at or {}, checked_digits(digits))
            if sections is None:
                queues.warn_of_no_law()
            wanted = (
                chosen if sections is not None else [each for each in chosen if not queues.why_missing(each)]
            )
            chosen = sorted(wanted, key=QUEUE_SECTIONS.index)
            default_title = heading(
                sizes_in_latex(own, typesetter.spelling), description.source, symbols.given
            )
        else:
            has_values = at or not model.symbols or (sections is not None and "values" in chosen)
            values = ValueTables(model, at or {}, typesetter, checked_digits(digits)) if has_values else None
            require_listable(exact_model)
            appendix = finite = Appendix(model, chosen_form(exact_model, form), typesetter, values)
            if finite.form == "levels":
                symbols.reserve(LEVEL_LETTERS)
            require_pages(model, finite.form, values is not None, chosen)
            if values:
                values.bare = bare
            # The result comes first. In compact form, the derivation is the result.
            is_derived = (
                finite.form == "compact"
                and {"closed-forms", "derivation"} <= set(chosen)
                and not finite.is_reversible
            )
            chosen.sort(key=lambda name: name != ("derivation" if is_derived else "closed-forms"))
            default_title = heading(finite.title, description.source, symbols.given)
        appendix.bare = bare
        chosen = _possible(appendix, chosen) if sections is not None else chosen
        variables = {
            "sections": chosen,
            "fragment": fragment,
            "title": default_title if title is None else escaped(title),
            "settings": assignments(sizes.settings) if sizes else settings(exact_model, Plain(), general),
            "prefix": label,
            "names": symbols.given,
            "cite": cite and checked_key(cite),
            "reference": reference(),
            "text_width": f"{text_width:.2f}pt",
            "font_size": size,
        }
        source = rendered(
            "fragment.tex.j2" if fragment else "document.tex.j2", appendix, variables, templates
        )
    if is_respelled:
        respeller = Respeller(symbols, spelling.labels)
        respeller.reserve_letters(source)
        source = respeller.text(source)
    source = with_names_declared(source, spelling)
    if target is not None:
        save(source, target, templates, bare=bare)
    return source


def require_target(path: Path, fragment: bool) -> None:
    """Refuses a path that the report cannot be written to."""
    if fragment and path.suffix.lower() == ".pdf":
        raise InputError(
            f"A fragment cannot be compiled by itself. Write it to a .tex file instead of {path}."
        )
    require_writable(path)


def save(source: str, path: Path, templates: str | os.PathLike[str] | None, *, bare: bool) -> None:
    """Writes a report's source to a .tex file, or compiles it to a .pdf file."""
    if path.suffix.lower() == ".pdf":
        source = _PAGE.replace("PIECE", source) if bare else source
        write_pdf(source, path, None if templates is None else Path(templates))
    else:
        write_whole(path, [source.encode()])


def _chosen(sections: Sequence[str] | None) -> list[str]:
    if sections is None:
        return list(SECTIONS)
    wanted = [name.strip() for name in (sections.split(",") if isinstance(sections, str) else sections)]
    for name in wanted or [""]:
        if name not in SECTIONS:
            raise InputError(f"There is no section '{shortened(name)}'. {suggestion(str(name), SECTIONS)}")
    return [name for name in SECTIONS if name in wanted]


def _possible(appendix: AnyAppendix, chosen: list[str]) -> list[str]:
    """The chosen sections that can be made. Any other gets a warning, and none at all is an error."""
    missing = {
        name: f"The section {name} cannot be made: {why}."
        for name in chosen
        if (why := appendix.why_missing(name))
    }
    if len(missing) == len(chosen):
        raise InputError(f"{' '.join(missing.values())} Choose another.")
    for message in missing.values():
        warnings.warn(message, stacklevel=3)
    return [name for name in chosen if name not in missing]


def _identity(at: Mapping[str, Rate] | None) -> str:
    try:
        return str(at)
    except ValueError:  # an integer past Python's 4,300 digits
        return printed({name: exact(value, name) for name, value in (at or {}).items()})


def _prefix(prefix: str | None, identity: str) -> str:
    if prefix is None:
        return "symsoqn-" + hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:6]
    return checked_prefix(prefix)
