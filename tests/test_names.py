"""One name means one thing, throughout the source."""

import ast
import re
from collections import defaultdict

from tests.source import source_modules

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
