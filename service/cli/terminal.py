"""Text that is safe to print."""

from rich.console import Console


def printable(text: str) -> str:
    """One line, in which a user's control characters cannot steer the terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def console(stderr: bool = False) -> Console:
    """Prints brackets and colons as they are. Off a terminal, tables are not squeezed to fit."""
    plain = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not plain.is_terminal:
        plain.width = max(plain.width, 120)
    return plain
