"""The product's own source, parsed, for the tests that hold it to its conventions."""

import ast
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent


@cache
def source_modules():
    """Each module's path from the repository's top, and its syntax tree."""
    files = [
        file
        for folder in ("ductwise", "fem", "geometry", "service")
        for file in sorted((ROOT / folder).rglob("*.py"))
    ]
    return [
        (file.relative_to(ROOT).as_posix(), ast.parse(file.read_text("utf-8"))) for file in files
    ]
