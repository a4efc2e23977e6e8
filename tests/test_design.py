"""The rules of docs/architecture.md that no linter knows."""

import ast
import doctest
import importlib
import inspect
import pkgutil
import re
from collections import Counter
from pathlib import Path

import pytest

import symsoqn
from symsoqn.model.interface import Model

SOURCE = Path(symsoqn.__file__).parent
TEXTS = {
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): path.read_text(
        encoding="utf-8"
    )
    for path in SOURCE.rglob("*.py")
}


@pytest.fixture(scope="module")
def modules():
    return {name: ast.parse(text) for name, text in TEXTS.items()}


def documented():
    for name in symsoqn.__all__:
        public = getattr(symsoqn, name)
        yield pytest.param(public, id=name)
        for attribute in vars(public) if inspect.isclass(public) else ():
            if not attribute.startswith("_") and inspect.isfunction(getattr(public, attribute)):
                yield pytest.param(getattr(public, attribute), id=f"{name}.{attribute}")


@pytest.mark.parametrize("public", list(documented()))
def test_a_docstring_names_the_parameters_and_its_example_runs(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(public)
    if inspect.isfunction(public) or public.__name__ in ("Chain", "Network", "Cost", "Theorem"):
        listed = re.findall(r"\w+", "\n".join(re.findall(r"(?m)^\S.*(?=\n    )", text)))
        assert inspect.signature(public).parameters.keys() - {"self"} <= set(listed)
    failures = []
    example = doctest.DocTestParser().get_doctest(text, {}, public.__name__, None, 0)
    tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=failures.append).attempted
    assert tried > 1
    assert not failures, "".join(failures)


KINDS = re.compile(r"\b(?:Network|NetworkModel|\w+Family|(?:File|Explored|Listed)Model|Has[A-Z]\w+)\b")
KIND_WORDS = {"locations", "locations_of", "file_of", "is_network"}


def kind_questions(module):
    """The tests for a model's class, and the branches on what only one kind of model has."""

    def word(node):
        node = node.value if isinstance(node, ast.NamedExpr) else node
        node = node.func if isinstance(node, ast.Call) else node
        return getattr(node, "attr", None) or getattr(node, "id", None)

    nodes = list(ast.walk(module))
    aliases = {
        target.id
        for node in nodes
        if isinstance(node, ast.Assign)
        and isinstance(node.value, ast.Call)
        and word(node.value) in KIND_WORDS
        for target in node.targets
        if isinstance(target, ast.Name)
    }
    for node in nodes:
        match node:
            case ast.Call(func=ast.Name(id="isinstance"), args=[_, kinds]) if KINDS.search(
                ast.unparse(kinds)
            ):
                yield node
            case ast.If(test=test) | ast.IfExp(test=test) | ast.UnaryOp(op=ast.Not(), operand=test):
                yield from [test] * (word(test) in KIND_WORDS | aliases)
            case ast.BoolOp(values=tests) | ast.comprehension(ifs=tests):
                yield from (test for test in tests if word(test) in KIND_WORDS | aliases)
            case ast.Call(func=ast.Name(id="bool"), args=[test]) if word(test) in KIND_WORDS:
                yield test


def test_each_way_to_ask_for_the_kind_of_a_model_is_counted():
    asking = """
if isinstance(model, NetworkModel) or not locations_of(model): ...
places = locations_of(model)
noun = "stock" if places else "value" if subject.is_network else file_of(model) and "file"
for j in locations_of(model): ...
"""
    assert len(list(kind_questions(ast.parse(asking)))) == 5


def test_few_places_outside_the_model_ask_for_its_kind(modules):
    """These bounds may only fall. Ask the model's description, its vocabulary or its family instead."""
    counts = Counter(name.split(".")[1] for name, module in modules.items() for _ in kind_questions(module))
    del counts["model"]
    assert counts.pop("checking") <= 6
    assert counts.total() <= 10, counts


def test_few_places_ask_whether_a_model_is_finite():
    """Each front door asks once. This bound may only fall."""
    outside = (text for name, text in TEXTS.items() if not name.startswith("symsoqn.model."))
    assert sum(len(re.findall(r"\bunbounded\(", text)) for text in outside) <= 31


def test_a_model_has_few_members():
    assert len([name for name in dir(Model) if not name.startswith("_")]) <= 25


def test_no_class_name_is_used_twice(modules):
    names = Counter(
        node.name
        for module in modules.values()
        for node in ast.walk(module)
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def imported_names(modules):
    """Each (module, name) that another module imports, or reaches through an imported module."""
    for module in modules.values():
        whole = {}
        for node in ast.walk(module):
            for each in node.names if isinstance(node, ast.ImportFrom) and node.module in modules else ():
                if (path := f"{node.module}.{each.name}") in modules:
                    whole[each.asname or each.name] = path
                else:
                    yield node.module, each.name
        for node in ast.walk(module):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in whole:
                yield whole[node.value.id], node.attr


def unexplained(module, lines):
    """The functions and classes without a docstring, and the constants without a comment beside or above."""
    for node in module.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            if not ast.get_docstring(node) and "overload" not in map(ast.unparse, node.decorator_list):
                yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            ends = lines[node.lineno - 1], lines[node.end_lineno - 1]
            if not lines[node.lineno - 2].startswith("#") and all("  # " not in line for line in ends):
                target = node.targets[0] if isinstance(node, ast.Assign) else node.target
                yield from (each.id for each in ast.walk(target) if isinstance(each, ast.Name))


def test_every_module_and_every_name_that_another_imports_says_what_it_is(modules):
    assert [name for name, module in modules.items() if not ast.get_docstring(module)] == []
    silent = {
        (path, name)
        for path, module in modules.items()
        for name in unexplained(module, TEXTS[path].split("\n"))
    }
    assert sorted(silent & set(imported_names(modules))) == []


def test_nothing_branches_on_the_words_of_an_error():
    message = r"str\((?:error|refusal|fault|failure)\w*\)"
    searching = re.compile(
        rf"\bin {message}|{message}\.(?:starts|ends|replace|split|partition)|\bre\..*{message}"
    )
    assert searching.search('if "limit of" in str(error):')
    assert [name for name, text in TEXTS.items() if searching.search(text)] == []


def test_no_folder_has_more_than_14_modules():
    for package in SOURCE.rglob("__init__.py"):
        assert len(list(package.parent.glob("[!_]*.py"))) <= 14, package.parent


def test_long_regular_expressions_are_verbose():
    names = (
        each.name for each in pkgutil.walk_packages(symsoqn.__path__, "symsoqn.") if "__" not in each.name
    )
    values = (value for name in names for value in vars(importlib.import_module(name)).values())
    long = [each for each in values if isinstance(each, re.Pattern) and len(each.pattern) > 100]
    assert long
    assert [each.pattern for each in long if not (each.flags & re.VERBOSE and "# " in each.pattern)] == []


def test_deciding_and_explaining_name_no_rate_or_size_of_the_network(modules):
    name = re.compile(r"\A(?:lambda|nu|beta|gamma|Y|W|b)_?[0-9jJ]?\Z|[λν]")
    texts = {
        node.value
        for path, module in modules.items()
        if re.match(r"symsoqn\.checking\.(?:decide|explain)", path)
        for node in ast.walk(module)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    assert texts
    assert [each for each in texts if name.search(each)] == []
