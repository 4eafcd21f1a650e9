"""One name means one thing, throughout the source."""

import ast
import re
from collections import defaultdict

import pytest

from tests.source import ROOT, source_modules

TYPE_NAME = re.compile(r"_?[A-Z]\w*[a-z]\w*")


def names_defined_by(statement):
    if isinstance(statement, ast.ClassDef):
        return [statement.name]
    if isinstance(statement, ast.AnnAssign):
        targets = [statement.target]
    else:
        targets = getattr(statement, "targets", [])
    names = [node.id for target in targets for node in ast.walk(target) if hasattr(node, "id")]
    return list(filter(TYPE_NAME.fullmatch, names))


def test_no_type_name_is_defined_twice():
    homes = defaultdict(list)
    for path, module in source_modules():
        for statement in module.body:
            for name in names_defined_by(statement):
                homes[name].append(path)
    assert homes["ChannelRequest"] == ["ductwise/channels/requests.py"]
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


@pytest.mark.parametrize("page", ["architecture.md", "rating-theory.md"])
def test_the_files_and_functions_that_a_page_names_exist(page):
    quoted = set(re.findall(r"`([^`\s]+)`", (ROOT / "docs" / page).read_text("utf-8")))
    paths = [f"/{path}" for path, _ in source_modules()]
    source = " ".join((ROOT / path).read_text("utf-8") for path, _ in source_modules())
    words = set(re.findall(r"\w+", source))

    files = {name.removeprefix("../") for name in quoted if name.endswith(".py")} - {"setup.py"}
    assert len(files) > 5
    assert {name for name in files if not any(path.endswith(f"/{name}") for path in paths)} == set()
    names = {name for name in quoted if re.fullmatch(r"\w+(\.\w+)?", name)} - files - {"setup.py"}
    assert {name for name in names if not words.issuperset(name.split("."))} == set()
