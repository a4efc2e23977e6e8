"""The patterns into which `tokens.py` cuts a formula. The first that matches counts."""

import keyword
import re

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_LATIN = "A-Za-zÀ-ÖØ-öø-ɏ"
_OTHER_SCRIPTS = "Ѐ-ӿ\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7af"  # words in them are prose
_THETA = r"(?:\\(?:var)?theta(?![A-Za-z])|\\\[Theta\]|theta|[θϑ])"
# The pattern of each kind of text. The tokeniser has a method of the same name for each.
PATTERNS = {
    "space": r"[^\S\n]+ | [\u200b\u2061-\u2063\ufeff]",
    "newline": r"\\?\n",
    "tilde": rf"""
        \\(?:wide)?tilde \s* (?: \{{\s*{_THETA}\s*\}} | {_THETA} )  # LaTeX
        | OverTilde\[{_THETA}\]                                     # Mathematica
        | (?<!\\)(?:theta|[θϑ])[~˜\u0303] | ~theta | ˜θ             # plain text
    """,
    "accent": r"""
        \\(?:(?:wide)?(?:tilde|hat)|bar|overline)
        (?: \s*\{ \s* \\(?:mathbf|bm|boldsymbol) \s*\{ \\?[A-Za-z]+ \} \s*\}  # over a bold letter
          | \s*\{ \s* \\?[A-Za-z]+ \s*\} | \s[A-Za-z] )
    """,
    "series": r"(?:sum|prod|[ΣΠ]) (?=_[{(a-z])",
    "environment": r"\\(?:begin|end) \{ (?:[dr]?cases|[pbBv]?matrix|smallmatrix|array) \*? \} "
    r"(?: (?<=array\}) \{[^{}]*\} )?",
    "brace": r"\\(?:under|over)brace (?![A-Za-z])",
    "subscripted": r"Subscript\[ \s* (?:\\\[\w+\]|\w+) \s*,\s* [0-9]+ \s* \]",
    "keyword": rf"(?:{'|'.join(keyword.kwlist)})_ (?![\w{{\\(])",  # Python's spelling of lambda
    "word": r"(?:[A-Za-z]_)? [a-z] (?=[PE](?:[(\[]|\\left)) |"  # the k of x^kP(...)
    rf"[{_LATIN}][{_LATIN}0-9]* (?:_+[A-Za-z0-9]+)* | [{_OTHER_SCRIPTS}]+",
    "number": r"""
        (?: (?: [0-9]{1,3}(?:\\,[0-9]{3})+ | [0-9]+ )   # thousands may be set off by \,
            (?: (?:\.|\{,\})[0-9]+                      # a decimal point, or LaTeX's decimal comma
              | \.(?=[eE][-+]?[0-9]) )?                 # NumPy's 1.e-2
          | \.[0-9]+ )
        (?: (?:[eE]|\*\^) [-+−]?[0-9]+ )?               # Mathematica writes *^ for e
    """,
    "subscript": r"""
        \\?_ \s* (?: \{ \s* (?: \\(?:mathrm|text)\{\w+\} | \w+ | \(?[0-9, ]+\)? ) \s* \}  # a word or a state
                   | [0-9]+ | [A-Za-z] )
        | [₀-₉]+ (?:,[₀-₉]+)*
    """,
    "superscript": r"[⁺⁻]?[⁰¹²³⁴-⁹]+",
    "wide": rf"""
        (?: \\hspace\*? \s* {_GROUP} | \\dotfill | \\hskip\ ?[0-9.]+\ ?[a-z]{{2}}
          | (?:(?:\\[\ ;:,]|~)\s*){{2,}} )
        (?= \s* (?:\\left)? \( [\w.*]{{1,7}} (?:\\right)? \) )      # before an equation's number
    """,
    "annotation": rf"\\(?:overset|underset|stackrel|tag\*?) \s* "
    rf"(?=\{{[^{{}}]*(?:[=<>?]|\\[lgn]eq?\b)) {_GROUP}",
    "invisible": rf"""
        \\(?:label|tag\*?|eqref|ref|[hv]?phantom|[hv]space\*?|(?:text)?color|overset|underset|stackrel)
            \s* {_GROUP}                                    # with its first argument
        | \\(?:left|right|[bB]igg?[lr]?) \s* \.             # an empty bracket
        | \\begin\{{alignedat\}}        \{{[^{{}}]*\}}   # with its columns
        | \\(?:begin|end) \{{(?:split|aligned|alignedat|gathered|multlined)\}} (?:\[[tbc]\])?
        | \\left\\\{{ (?=\s*\\begin)                        # the brace before a system
        | \\displaybreak\[[0-4]\] | \{{\}}
    """,
    "prose": rf"\\(?:text|textrm|textit|textup|textnormal|mbox|intertext|shortintertext) \s* {_GROUP}",
    "root": r"\\sqrt \s* \[",
    "row": r"\\\\ \*? (?: \[ \s* -?[0-9.]+ \s* [a-z]{2} \s* \] )?",
    "dots": r"\.\.\.? | […⋯] | \\[lc]?dots[bcm]?(?![A-Za-z])",
    "mathematica": r"\\\[[A-Za-z]+\]",
    "control_space": r"\\[^\S\n]",
    "other": r"\\[A-Za-z]+ | \\. | <==> | <=> | ==> | \*\* | && | -> | => | =: | [:=<>!~]= | "
    r"<> | \.[*/^] | .",
}
# All patterns in one, each as a named group.
SCANNER = re.compile(
    "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in PATTERNS.items()), re.DOTALL | re.VERBOSE
)
