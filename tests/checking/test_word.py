"""The text that a Word document is converted to."""

import io
import re
import zipfile

import pytest

from symsoqn import check
from symsoqn.checking.read.sources import word, word_xml
from symsoqn.checking.read.sources.word import word_text
from symsoqn.errors import InputError, LimitError
from tests.checking.unit import UNIT, label

SCHEMAS = "http://schemas.openxmlformats.org"
NAMESPACES = (
    f'xmlns:w="{SCHEMAS}/wordprocessingml/2006/main" xmlns:m="{SCHEMAS}/officeDocument/2006/math" '
    f'xmlns:mc="{SCHEMAS}/markup-compatibility/2006" xmlns:o="urn:schemas-microsoft-com:office:office"'
)
TAB, BREAK = "<w:r><w:tab/></w:r>", "<m:r><w:br/></m:r>"
DELETED = "<m:ctrlPr><w:del><w:rPr/></w:del></m:ctrlPr>"
NORMAL = "<m:rPr><m:nor/></m:rPr>"


def archive(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as result:
        for name, text in files.items():
            result.writestr(name, text)
    return data.getvalue()


def docx(body, **parts):
    parts["document"] = f"<w:body>{body}</w:body>"
    files = {f"word/{kind}.xml": f"<w:{kind} {NAMESPACES}>{xml}</w:{kind}>" for kind, xml in parts.items()}
    relations = "".join(f'<Relationship Type="x/{kind}" Target="{kind}.xml"/>' for kind in parts)
    return archive(files | {"word/_rels/document.xml.rels": f"<Relationships>{relations}</Relationships>"})


def tag(name):
    return lambda *content: f"<{name}>{''.join(content)}</{name}>"


p, math, e, array, deleted, inserted = map(tag, "w:p m:oMath m:e m:eqArr w:del w:ins".split())


def t(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def m(text, properties=""):
    return f'<m:r>{properties}<m:t xml:space="preserve">{text}</m:t></m:r>'


def display(*content):
    return p(tag("m:oMathPara")(math(*content)))


def brackets(*content):
    return tag("m:d")(e(*content))


def fraction(top, bottom, control=""):
    return f"<m:f><m:fPr>{control}</m:fPr><m:num>{top}</m:num><m:den>{bottom}</m:den></m:f>"


def total(*content):
    return f'<m:nary><m:naryPr><m:chr m:val="∑"/></m:naryPr><m:sub>{m("k")}</m:sub>{e(*content)}</m:nary>'


def field(code, shown="", prefix="w"):
    begin, separate, end = (
        f'<{prefix}:r><w:fldChar w:fldCharType="{kind}"/></{prefix}:r>'
        for kind in ("begin", "separate", "end")
    )
    code = m(code) if prefix == "m" else f"<w:r><w:instrText>{code}</w:instrText></w:r>"
    return begin + code + separate + shown + end


def table(*rows):
    return "<w:tbl><w:tblGrid>" + '<w:gridCol w:w="900"/>' * 2 + f"</w:tblGrid>{''.join(rows)}</w:tbl>"


def row(*cells, properties=""):
    return f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(map(tag('w:tc'), cells))}</w:tr>"


def styled(name, *content):
    return p(f'<w:pPr><w:pStyle w:val="{name}"/></w:pPr>', *content)


def style(name, content=""):
    return f'<w:style w:type="paragraph" w:styleId="{name}"><w:name w:val="{name}"/>{content}</w:style>'


def converted(body, **parts):
    """The text, with each reason cut down to <what it is about>."""
    return re.sub("\ufffc([^;\n\ufffc]+); [^\n\ufffc]+\ufffc", r"<\1>", word_text(docx(body, **parts)))


def cases(**named):
    return pytest.mark.parametrize(("body", "text"), named.values(), ids=named)


X = m("x=y")
GONE = tag("m:r")(deleted("<w:rPr/><m:t>2</m:t>"))
PARTLY = "<an equation with a partly deleted structure>"


@cases(
    text=(p(t("x = "), deleted("<w:r><w:delText>2</w:delText></w:r>"), inserted(t("3"))), "x = 3"),
    around_a_run=(display(m("x="), deleted(m("2")), inserted(m("y"))), "$$x = y$$"),
    within_a_run=(display(m("x="), GONE, tag("m:r")(inserted("<m:t>y</m:t>"))), "$$x = y$$"),
    nested=(display(fraction(inserted(m("1")), inserted(deleted(m("2")), m("3")))), r"$$\frac{1}{3}$$"),
    moved=(display(tag("w:moveFrom")(m("2")), m("x="), tag("w:moveTo")(m("2"))), "$$x = 2$$"),
    fraction=(display(X, fraction(GONE + DELETED, GONE + DELETED, DELETED)), "$$x = y$$"),
    new_fraction=(display(fraction(m("1"), m("2"), DELETED.replace("del", "ins"))), r"$$\frac{1}{2}$$"),
    only_the_bar=(display(X, fraction(m("1"), GONE, DELETED)), PARTLY),
    only_an_argument=(display(X, fraction(m("1"), GONE + DELETED)), PARTLY),
    array_row=(display(array(e(X), e(GONE, DELETED))), "$$x = y$$"),
    equation=(display(GONE) + p(t("a")), "a"),
    paragraph_mark=(p("<w:pPr><w:rPr><w:del/></w:rPr></w:pPr>", t("x = 1")) + p(t("2")), "x = 12"),
    last_mark=(p("<w:pPr><w:rPr><w:del/></w:rPr></w:pPr>", t("x = 1")), "x = 1"),
    table_row=(
        table(row(p(t("a")), p(t("b"))), row(p(t("c")), p(math(X)), properties="<w:del/>")),
        "| a | b |\n",
    ),
    formatting=(p(t("x", "<w:rPrChange><w:rPr><w:strike/></w:rPr></w:rPrChange>")), "x"),
    object=(p(t("x"), deleted("<w:r><w:object/></w:r>", field("EQ"))), "x"),
)
def test_tracked_changes_are_accepted(body, text):
    assert converted(body) == text


@pytest.mark.parametrize("kind", ["footnote", "endnote"])
def test_notes_are_treated_like_the_body(kind):
    note = p(math(X, GONE), "<w:r><w:pict/></w:r>")
    notes = {f"{kind}s": "".join(f'<w:{kind} w:id="{each}">{note}</w:{kind}>' for each in "23")}
    kept, gone = (f'<w:r><w:{kind}Reference w:id="{each}"/></w:r>' for each in "23")
    assert converted(p(t("a"), kept, deleted(gone)), **notes) == "a ($x = y$<a picture>)"
    assert converted(p(math(m("a"), kept)), **notes) == "$a$ ($x = y$<a picture>)"


@cases(
    hidden=(p(t("x = "), t("2", "<w:vanish/>"), t("3", "<w:vanish/>"), t("y")), "x = <hidden text>y"),
    struck=(p(t("x = y"), t("+1", "<w:dstrike/>")), "x = y<struck-through text>"),
    switched_off=(p(t("x", '<w:strike w:val="0"/>'), t(" ", "<w:strike/>"), t("y")), "x y"),
    space=(p(t("1"), t(" ", "<w:vanish/>"), t("2")), "1<hidden text>2"),
    in_an_equation=(display(X, m("2", "<w:rPr><w:vanish/></w:rPr>")), "<hidden text>"),
    structure=(
        display(fraction(m("1"), m("2"), "<m:ctrlPr><w:rPr><w:strike/></w:rPr></m:ctrlPr>")),
        "<struck-through text>",
    ),
    crossed=(
        display(X, f"<m:borderBox><m:borderBoxPr><m:strikeH/></m:borderBoxPr>{e(m('2'))}</m:borderBox>"),
        "<an equation with a part that is crossed out or hidden>",
    ),
    paragraph_mark=(p("<w:pPr><w:rPr><w:vanish/></w:rPr></w:pPr>", t("x = 1")), "x = 1<hidden text>"),
    run_style=(p(t("x"), t("2", '<w:rStyle w:val="Draft"/>')), "x<hidden text>"),
    paragraph_style=(styled("Draft", t("x"), t("y", '<w:vanish w:val="0"/>')), "<hidden text>y"),
)
def test_hidden_and_struck_text_is_unreadable(body, text):
    styles = style("Secret", "<w:rPr><w:vanish/></w:rPr>") + style("Draft", '<w:basedOn w:val="Secret"/>')
    assert converted(body, styles=styles) == text


def ole(program):
    return f'<w:r><w:object><o:OLEObject ProgID="{program}"/></w:object></w:r>'


BOX = f"<w:drawing><w:txbxContent>{p(math(X), field('PAGE'))}</w:txbxContent></w:drawing>"


@cases(
    mathtype=(ole("Equation.DSMT4"), "<a MathType object>"),
    editor=(ole("Equation.3"), "<an Equation Editor 3 object>"),
    sheet=(ole("Excel.Sheet.12"), "<an embedded object>"),
    eq=(field(r" EQ \f(1,2)"), "<an EQ field>"),
    simple=(f'<w:fldSimple w:instr="=1+2">{t("3")}</w:fldSimple>', "<a calculated field>"),
    quote=(field("QUOTE 1", t("1") + t("2")), "<a field of the kind QUOTE>"),
    nested=(field("HYPERLINK x", t("1") + field("eq")), "1<an EQ field>"),
    unclosed=('<w:r><w:fldChar w:fldCharType="begin"/></w:r>', "<a broken field>"),
    harmless=(field("SEQ Equation", t("1")) + f'<w:fldSimple w:instr="REF x">{t("2")}</w:fldSimple>', "12"),
    citation=(field("ADDIN ZOTERO_ITEM {}", t("[1]")), "[1]"),
    box=(
        f"<w:r><mc:AlternateContent><mc:Choice>{BOX}</mc:Choice><mc:Fallback><w:pict/></mc:Fallback>"
        "</mc:AlternateContent></w:r>",
        "<a text box>",
    ),
    picture=("<w:r><w:t>1</w:t><w:drawing/><w:t>2</w:t></w:r>", "1<a picture>2"),
    symbol=('<w:r><w:sym w:font="MT Extra" w:char="F06C"/></w:r>', "<a character from a symbol font>"),
    greek=('<w:r><w:sym w:font="Symbol" w:char="F06C"/></w:r>', "λ"),
    greek_font=(t("2q", '<w:rFonts w:ascii="Symbol"/>'), "2θ"),
    greek_equation=(math(m("q", '<w:rPr><w:rFonts w:ascii="Symbol"/></w:rPr>')), r"$\theta$"),
    private=(t("\uf06c"), "<a character from a symbol font>"),
    our_mark=(t("\ufffc"), "<an embedded object>"),
    unknown=("<w:r><w:ruby/></w:r>", "<content of an unknown kind>"),
    wrapper=(f"<w:customXml><w:dir>{math(X)}</w:dir></w:customXml>", "$x = y$"),
    unknown_structure=(math(X, tag("m:new")(m("2"))), "<an equation that cannot be converted>"),
    half_a_fraction=(
        math(X, f"<m:f><m:num>{m('2')}</m:num></m:f>"),
        "<an equation that cannot be converted>",
    ),
    object_in_an_equation=(math(X, ole("Equation.DSMT4")), "<a MathType object>"),
    shown_phantom=(math(X, tag("m:phant")(e(m("2")))), "$x = y2$"),
)
def test_what_cannot_be_read_is_listed_in_its_place(body, text):
    assert converted(p(t("a "), body, t(" b"))) == f"a {text} b"


@cases(
    picture=(p("<w:r><w:drawing/></w:r>"), "<a picture>"),
    chunk=(p(t("a")) + "<w:altChunk/>" + p(t("b")), "a\n<an embedded document>\nb"),
    cell=(table(row(p(t("a")), p(ole("Equation.DSMT4")))), "| a | <a MathType object> |\n"),
    bare_equation=(math(X), "$x = y$"),
    abstract=(styled("Abstract", math(X)) + p(t("a")), "$x = y$\na"),
    caption=(styled("caption", math(X)) + p(t("a")), "$x = y$\na"),
    code=(styled("Source Code", t("a  "), math(X)), "a  $x = y$"),
)
def test_no_block_is_dropped(body, text):
    assert converted(body, styles="".join(map(style, ("Abstract", "caption", "Source Code")))) == text


def test_an_equation_that_has_no_place_is_listed_at_the_end():
    assert converted(p(t("a")), header=p(math(X))) == "a\n<an equation in a header or footer>"
    merged = table(
        row('<w:tcPr><w:vMerge w:val="restart"/></w:tcPr>' + p(t("a")), p(t("b"))),
        row("<w:tcPr><w:vMerge/></w:tcPr>" + p(math(X)), p(t("c"))),
    )
    assert converted(merged).endswith("\n<an equation or object from a part that cannot be read>")


def test_an_equation_that_pandoc_leaves_out_is_listed(monkeypatch):
    blocks = word._blocks
    monkeypatch.setattr(
        word, "_blocks", lambda parts: [each for each in blocks(parts) if "Math" not in str(each)]
    )
    assert converted(p(t("a "), math(X))) == "a <an equation that cannot be converted>"


def test_every_code_of_the_font_symbol_gives_a_character_or_a_reason():
    symbols = [f'<w:r><w:sym w:font="Symbol" w:char="F0{code:02X}"/></w:r>' for code in range(0x21, 0x100)]
    for body in (symbols, [math(m("x"), each) for each in symbols]):
        lines = converted("".join(map(p, body))).split("\n")
        assert len(lines) == len(symbols)
        assert [line for line in lines if line == "$x$" or re.search("[\ue000-\uf8ff]", line)] == []


@cases(
    two_equations=(p(tag("m:oMathPara")(math(X, BREAK), math(m("a=b")))), r"$$x = y \\ a = b$$"),
    one_equation=(display(X, BREAK, m("a=b")), r"$$x = y \\ a = b$$"),
    inline=(p(math(X, BREAK), math(m("a=b"))), "$x = y$\n$a = b$"),
    array=(display(array(e(m("x&amp;=y")), e(m("&amp;=b")))), r"$$x & = y \\ & = b$$"),
    numbered=(
        display(array(e(X, m("#(1)")), e(m("a=b#"), brackets(m("2"))))),
        r"$$x = y \qquad (1) \\ a = b \qquad (2)$$",
    ),
    in_brackets=(
        display(brackets(X, BREAK, m("a=b"))),
        "<an equation with a line break inside a bracket or a sum>",
    ),
)
def test_stacked_equations_come_out_as_rows(body, text):
    assert converted(body) == text


@pytest.mark.parametrize(
    "content",
    [
        array(e(X, m("#"), brackets(field("SEQ Equation", m("2"), "m")))),
        m("x=y#2"),
        m("x=y    (2)"),
        m("x=y\u2003[2] "),
        X + m(" ") + m("\u00a0(") + m("2)."),
        X + m("   (2)", NORMAL),
        X + "<m:r><w:tab/></m:r>" + brackets(m("2")),
        m("(2)    x=y"),
    ],
)
def test_a_number_in_an_equation_is_set_off(content):
    assert converted(display(content)) == r"$$x = y \qquad (2)$$"


@cases(
    tab=(p(TAB, math(X), TAB, t("("), field("SEQ Equation", t("2")), t(")")), r"$x = y$ \qquad (2)"),
    spaces=(p(t("x = y "), t(" (3.1a)")), r"x = y \qquad (3.1a)"),
    spaces_inside=(p(math(m("x=y   ")), t("(2)")), r"$x = y$ \qquad (2)"),
    own_equation=(p(math(X), TAB, math(brackets(m("2")))), r"$x = y$ \qquad (2)"),
    own_spaces=(p(math(X), math(m("   (2)"))), r"$x = y$ \qquad (2)"),
    cell=(table(row(p(t("x = " + "y" * 25)), p(t("(2)")))), f"x = {'y' * 25} \\qquad (2)\n"),
    in_a_sum=(display(total(m("y   (2)"))), r"$$\sum_{k}^{}y \qquad (2)$$"),
    in_a_system=(
        display(m("a"), array(e(m("x#(1)")), e(m("y")))),
        r"$$a\begin{array}{r} x \qquad (1) \\ y \end{array}$$",
    ),
    after_text=(display(X, m("+1", NORMAL), m("  (2)", NORMAL)), r"$$x = y\text{+1} \qquad (2)$$"),
    factor=(display(m("x=y(2)")), "$$x = y(2)$$"),
    state=(p(t("x = θ  (1,1)")), "x = θ (1,1)"),
    states=(p(t("k"), TAB, t("(0)"), TAB, t("(1)")), "k (0) (1)"),
    one_space=(display(m("x=y(1,1) (2)")), "<an equation that ends in its number or in a factor>"),
)
def test_a_typed_number_is_never_a_factor(body, text):
    assert converted(body) == text


@cases(
    normal=(display(X, m("+1", NORMAL)), r"$$x = y\text{+1}$$"),
    text_run=(display(X, t("+1")), r"$$x = y\text{+1}$$"),
    nested=(display(fraction(m("1", NORMAL), m("2"))), r"$$\frac{\text{1}}{2}$$"),
    switched_off=(display(X, m("+1", '<m:rPr><m:nor m:val="0"/></m:rPr>')), "$$x = y + 1$$"),
)
def test_normal_text_survives(body, text):
    assert converted(body) == text


def test_other_prefixes_are_read():
    xml = f"<w:document {NAMESPACES}><w:body>{display(X, GONE)}</w:body></w:document>"
    xml = re.sub(r"\bm(?=[:=]\w|=\")", "eq", xml)
    assert word_text(archive({"word/document.xml": xml})) == "$$x = y$$"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_dtd_is_refused(encoding):
    xml = (
        f'<!DOCTYPE d [<!ENTITY a "b">]><w:document {NAMESPACES}><w:body>{p(t("&a;"))}</w:body></w:document>'
    )
    with pytest.raises(InputError, match="DTD"):
        word_text(archive({"word/document.xml": xml.encode(encoding)}))


@pytest.mark.parametrize(
    "data", [docx("<w:p>"), docx("")[:-30], archive({"word/document.txt": ""})], ids=range(3)
)
def test_a_damaged_file_is_refused(data):
    with pytest.raises(InputError, match="cannot be read"):
        word_text(data)


def test_depth_and_size_are_limited(monkeypatch):
    assert "x" in converted(display("<m:d><m:e>" * 95, X, "</m:e></m:d>" * 95))
    with pytest.raises(LimitError, match="nests"):
        word_text(docx("<w:sdt>" * 300 + "</w:sdt>" * 300))
    monkeypatch.setattr(word_xml, "MAX_UNPACKED", 100)
    with pytest.raises(LimitError, match="unpacks"):
        word_text(docx(""))


TRUE = "νθ(0,1)=λ₁θ(1,1)"


@pytest.mark.parametrize(
    ("body", "labels", "unchecked"),
    [
        (display(m(f"2{TRUE}"), deleted(m("2"))), ["wrong"], []),
        (display(m(f"2{TRUE}      (2)")), ["wrong"], []),
        (display(m(TRUE), m("+1", NORMAL)), ["wrong"], []),
        (display(m(TRUE), BREAK, m("νθ(1,0)=λ₂θ(1,1)")), ["correct", "correct"], []),
        (p(math(m("θ(0,1)=θ(1,1)")), field(r"EQ \f(λ1,ν)")), ["depends"], ["an EQ field"]),
        (display(m(TRUE)) + p(t("And so on.")) + p(field(r"EQ \f(1,2)")), ["correct"], ["an EQ field"]),
    ],
)
def test_a_document_gets_the_verdicts_of_what_word_shows(body, labels, unchecked):
    result = check(UNIT, docx(body))
    assert [*map(label, result.claims)] == labels
    assert [re.search("as it is (.*);", each.message)[1] for each in result.unchecked] == unchecked
