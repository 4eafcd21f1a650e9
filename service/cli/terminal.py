"""The console that the commands print on, and how they print an answer."""

import sys

from rich.console import Console

from ductwise.pictures.report import Report

# In a file or a pipe, tables get at least this many columns and so are not squeezed to fit.
LEAST_WIDTH_OFF_TERMINAL = 120


def console(stderr: bool = False) -> Console:
    """Return a Rich console that prints brackets and colons as they are, and not as markup."""
    plain = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not plain.is_terminal:
        plain.width = max(plain.width, LEAST_WIDTH_OFF_TERMINAL)
    return plain


def print_json(text: bytes) -> None:
    """Print JSON in UTF-8, whatever the console's encoding is."""
    sys.stdout.buffer.write(text + b"\n")


def print_result(result: Report, as_json: bool) -> None:
    """Print an answer as tables, or as its HTTP body."""
    if as_json:
        print_json(result.model_dump_json(indent=2).encode())
    else:
        result.print_to(console())
