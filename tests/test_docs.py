"""The examples in the README and docs/ run, and print what the pages show."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, cli, tmp_path):
    text, session = page.read_text(encoding="utf-8"), ""
    for name, language, body in BLOCK.findall(text):
        if name:
            (tmp_path / name).write_text(body, encoding="utf-8")
        session += body * (language == "pycon")
        for command, shown in re.findall(
            r"\$ symsoqn (.*)\n((?:[^$].*\n|\n)*)", body if language == "console" else ""
        ):
            run = cli(*shlex.split(command))
            assert run.status == 0 or command.startswith("check"), run.err
            assert doctest.OutputChecker().check_output(shown, run.out, doctest.ELLIPSIS), run.out
    failures = []
    doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0), out=failures.append
    )
    assert not failures, "".join(failures)
    for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', BLOCK.sub("", text)):
        assert (page.parent / target).exists(), target
