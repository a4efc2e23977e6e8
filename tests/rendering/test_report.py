import re
import shutil
import subprocess

import pytest
import sympy

from derivations import regenerate
from symsoqn import Chain, InputError, LimitError, Network, OutputError, report, solve
from symsoqn.rendering.latex import pdf
from tests.conftest import missing

NUMBERS = {"arrival_rates": (1, 2), "supplier_rate": 3}

NETWORKS = {
    "2-2": Network((2, 2)),
    "2-3": Network((2, 3), service_rates=["mu1*min(n,2)", "n"]),
    "4-3": Network((4, 3)),
    "1-1-1": Network((1, 1, 1)),
    "2-2-1": Network((2, 2, 1)),
    "folded": Network((3, 3), arrival_rates="lambda1", transfer_rate="beta"),
    "weak": Network((3, 2), routing="weak", arrival_rates=("lambda1", "rho*nu/(1 + rho)")),
    "numbers": Network((4, 3), arrival_rates=(1009, 2003), supplier_rate=3001),
    "one": Network((3,)),
    "transport": Network((1, 1), transport_rates="gamma"),
    "chain": Chain({("up_1", "50% down"): "fail_rate", ("50% down", "{off}"): 1, ("{off}", "up_1"): "gamma"}),
}
PREAMBLE = r"\usepackage{amsmath,booktabs,tikz}\begin{document}"


def assert_clean_after_one_pass(log, source):
    """A second pass would only fill in the references, and the source shows that each has its label."""
    assert_clean(re.sub(r".*(?:Reference `|undefined references).*", "", log))
    labels = re.findall(r"\\label\{(.*?)\}", source)
    assert len(set(labels)) == len(labels)
    assert set(re.findall(r"ref\{(.*?)\}", source)) <= set(labels)


def assert_clean(log):
    assert not re.findall(r"Overfull .*|.*undefined.*|.*multiply.defined.*|Missing character.*", log)


def pages(log):
    return int(re.search(r"\((\d+) pages?", log)[1])


@pytest.mark.parametrize("name", NETWORKS)
def test_as_an_article(tex, name):
    log, text = tex(source := report(NETWORKS[name]), passes=1)
    assert_clean_after_one_pass(log, source)
    assert "Otten" in text
    assert name != "2-2" or pages(log) <= 6


@pytest.mark.parametrize(
    ("document", "options"),
    [("{scrartcl}", {}), ("[twocolumn]{article}", {"width": "229pt", "font_size": 10})],
    ids=["scrartcl", "two-columns"],
)
def test_many_fragments_share_a_document(tex, document, options):
    # In the narrow column, lines can overflow.
    chosen = [
        NETWORKS[name]
        for name in (["2-3", "folded", "numbers", "transport", "chain"] if options else ["one"])
    ]
    fragments = [report(network, fragment=True, **options) for network in chosen]
    fragments.append(
        report(
            NETWORKS["2-2"],
            fragment=True,
            title="Again",
            names={"nu": r"\hat{\mu}_0", "lambda": r"\Lambda"},
            **options,
        )
    )
    assert all(rf"\usepackage{{{package}}}" in fragments[0] for package in ("amsmath", "booktabs", "tikz"))
    source = rf"\documentclass{document}{PREAMBLE}" + "\n".join(fragments) + r"\end{document}"
    assert_clean_after_one_pass(tex(source, passes=1)[0], source)


def test_the_longest_formula_reaches_the_page_to_its_last_term(tex):
    network = Network((3, 3))
    _, text = tex(report(network, sections=["closed-forms"]), passes=1)
    *_, before, last = sympy.Poly(solve(network).denominator, *network.symbols).terms()
    assert re.sub(r"\s", "", text).count(f"+{before[1]}λ2ν{before[0][2]}+{last[1]}ν{last[0][2]}.") == 1


def test_a_large_network_uses_the_compact_form_and_says_so(tex):
    source = report(Network((5, 4)), form="compact")
    log, text = tex(source, passes=1)
    assert_clean_after_one_pass(log, source)
    assert pages(log) <= 25
    assert "compact form" in text
    last = re.findall(r"([0-9]+)\\nu\^\{([0-9]+)\}\\bigr\)", source)[-1]
    assert "{}ν{}".format(*last) in re.sub(r"\s", "", text)


def test_a_title_is_text(tex):
    _, text = tex(report(Network((1, 1)), title=r"50% & more \input{x} #1 λ é", sections=["model"]), passes=1)
    assert r"50%&more\input{x}#1λ" in re.sub(r"\s", "", text)


def test_figures_appear_only_where_they_are_readable():
    assert report(NETWORKS["2-2"]).count(r"\begin{tikzpicture}") == 2
    assert "tikzpicture" not in report(NETWORKS["1-1-1"])
    folded = report(NETWORKS["folded"], sections=["diagram"])
    assert (folded.count(r"\node[state]"), folded.count("dashed]")) == (10, 3)


def test_the_service_rates_behind_a_mean_are_stated():
    source = report(Network((1, 1), service_rates=[[1, 4], "n^2"]), sections=["measures"])
    assert r"\mu_{1}(1) = 1$, $\mu_{1}(n>1) = 4" in source
    assert r"\lambda_{1} < 4" in source
    assert r"j \in \{2\}" in source


def test_own_templates_override_ours(tmp_path):
    (tmp_path / "source.tex.j2").write_text("Ours has << a.size >> states.\n")
    assert "Ours has 4 states." in report(Network((1, 1)), templates=tmp_path)
    (tmp_path / "source.tex.j2").write_text("\n<% if %>")
    with pytest.raises(InputError, match=r"source\.tex\.j2 is broken at line 2"):
        report(Network((1, 1)), templates=tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sections": ["proof"]}, "Did you mean proofs"),
        ({"width": "2cm"}, "6cm"),
        ({"names": {"nu": r"\input{x}"}}, "cannot name"),
        ({"names": {"nu": "}{"}}, "cannot name"),
        ({"names": {"nu": "^^5cx"}}, "cannot name"),
        ({"names": {"nuu": "x"}}, "Did you mean nu"),
        ({"names": {"nu": r"\lambda_{1}"}}, "look like lambda1"),
        ({"names": {"lambda": "b"}}, "look like b1"),
        ({"names": {"nu": "2"}}, "--set"),
        ({"names": {"nu": r"\lambda_j"}}, "look like lambda"),
        ({"names": {"nu": r"\tilde\theta"}}, "look like theta_tilde"),
        ({"names": {"b": "R", "nu": r"\mathbf{R}"}}, "look like"),
        ({"names": {"lambda1": r"\lambda_2", "lambda2": r"\lambda_1"}}, "location 2"),
        ({"sections": ["values"]}, "--at"),
        ({"prefix": "a}b"}, "prefix"),
        ({"title": "漢"}, "U\\+6F22"),
        ({"at": {"nu": 1}}, "lambda1, lambda2"),
        ({"templates": "nowhere"}, "no template"),
        ({"fragment": True, "path": "a.pdf"}, "fragment"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        report(Network((1, 1)), **options)


def test_hundreds_of_pages_are_refused_with_what_to_leave_out():
    with pytest.raises(LimitError, match=r"Leave out derivation \(--sections"):
        report(Network((16, 16)))


def test_a_tex_error_comes_with_its_lines_and_the_shell_stays_shut(tex, tmp_path):
    (tmp_path / "source.tex.j2").write_text(rf"\immediate\write18{{touch {tmp_path}/escaped}} \nosuchcommand")
    with pytest.raises(OutputError, match=r"Undefined control sequence.\s+l\.\d+ .*nosuchcommand"):
        report(Network((1, 1)), tmp_path / "a.pdf", templates=tmp_path, sections=["model"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.tex", "source.tex.j2"]


def test_tex_has_a_time_limit(tex, tmp_path, monkeypatch):
    monkeypatch.setattr(pdf, "TIME_LIMIT", 0.5)
    with pytest.raises(OutputError, match="did not finish"):
        pdf.write_pdf(r"\def\x{\x}\x", tmp_path / "a.pdf")


def test_without_tex_the_source_is_kept_and_no_file_is_replaced(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "a.tex").write_text("mine")
    with pytest.raises(OutputError, match=r"(?s)texlive.*a-2\.tex"):
        report(Network((1, 1)), tmp_path / "a.pdf")
    assert (tmp_path / "a.tex").read_text() == "mine"
    assert (tmp_path / "a-2.tex").read_text() == report(Network((1, 1)))


def test_the_other_latex_outputs_compile(tex, cli):
    study = "--set lambda=1 --set nu=3 --cost holding=1"
    commands = [
        "solve 3 2",
        "solve 2 2 1 --form compact",
        "derive 3 2",
        "generator 2 2",
        "measures 2 1 --queues --derivative nu --expectation Y1^2",
        f"measures 2 2 {study} --set mu=n --digits 4",
        f"sweep 1..7 1..7 {study}",
    ]
    body = "\n".join(cli(*command.split(), "--format", "latex").out for command in commands)
    assert_clean(
        tex(rf"\documentclass{{article}}{PREAMBLE}\allowdisplaybreaks" + f"\n{body}" + r"\end{document}")[0]
    )


def test_the_gallery_is_fresh():
    for path, content in regenerate.files().items():
        assert path.read_text(encoding="utf-8") == content, "run: python derivations/regenerate.py"


def test_names_in_other_scripts_get_labels(tex):
    chain = Chain({("работает", "s1"): "скорость", ("s1", ("故障", 2)): 1, (("故障", 2), "работает"): "a"})
    source = report(chain)
    log, text = tex(source, passes=1)
    assert_clean_after_one_pass(log, source)
    assert "z2 for U+6545 U+969C" in text
    assert "% работает" in source


def test_an_id_is_fixed_in_either_notation():
    strings = rb"(<\345KfU\363l9i@\)\307=\325\3205)", b"<" + b"0a" * 16 + b">"
    literal, hexadecimal = (pdf._with_fixed_id(b"/ID[%b%b]/Root" % (each, each), "") for each in strings)
    assert literal == hexadecimal
    assert b"0a0a" not in literal


@pytest.mark.parametrize("engine", pdf.ENGINES)
def test_a_template_finds_its_inputs_and_each_engine_repeats_its_bytes(engine, tmp_path, monkeypatch):
    if not shutil.which(engine):
        missing(engine)
    monkeypatch.setattr(pdf, "ENGINES", [engine])
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "my, own").mkdir()
    (folder / "source.tex.j2").write_text(r"\input{macros}\input{./near}\first\second")
    (folder / "macros.tex").write_text(r"\def\first{A}")
    (tmp_path / "near.tex").write_text(r"\def\second{B}")
    for name in ("a.pdf", "b.pdf"):
        report(Network((1, 1)), name, templates=folder, sections=["closed-forms"])
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    assert len(list(tmp_path.iterdir())) == 4
    if not shutil.which("pdfinfo"):
        missing("pdfinfo")
    # Two runs within one minute would agree even if the PDF held the time.
    assert not re.search(rb"Creator:.*[0-9]{4}", subprocess.check_output(["pdfinfo", "a.pdf"]))
