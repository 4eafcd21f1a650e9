"""Tables of text, for a terminal and for a notebook."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import rich.table

# A cell shows at most this many members of a list.
LIST_MEMBERS_SHOWN = 12


@dataclass(frozen=True)
class TextTable:
    """A title, a header and rows of values, which `cell` turns into text when they are shown."""

    title: str
    header: Sequence[str]
    """Empty for a list of names and values."""
    rows: Sequence[Sequence[Any]]

    def for_terminal(self) -> "rich.table.Table":
        from rich import box
        from rich.table import Table
        from rich.text import Text

        table = Table(
            title=Text(self.title, "bold") if self.title else None,
            title_justify="left",
            box=box.SIMPLE_HEAD,
            show_edge=False,
            show_header=bool(self.header),
            pad_edge=False,
            min_width=len(self.title),
        )
        for heading in self.header or ("", ""):
            table.add_column(Text(printable(heading)), overflow="fold")
        for row in self.rows:
            table.add_row(*(Text(cell(value)) for value in row))
        return table

    def as_html(self) -> str:
        def line(tag: str, values: Sequence[Any]) -> str:
            cells = (f'<{tag} style="text-align:left">{escaped(cell(v))}</{tag}>' for v in values)
            return f"<tr>{''.join(cells)}</tr>"

        caption = f"<caption>{escaped(self.title)}</caption>" if self.title else ""
        head = f"<thead>{line('th', self.header)}</thead>" if self.header else ""
        body = "".join(line("td", row) for row in self.rows)
        return f"<table>{caption}{head}<tbody>{body}</tbody></table>"


def quantities(title: str, rows: Iterable[tuple[str, Any, str]]) -> TextTable:
    """Return a table from rows of name, value and unit, without those whose value is None."""
    given = [(name, f"{cell(v)} {unit}".rstrip()) for name, v, unit in rows if v is not None]
    return TextTable(title, (), given)


def evenly_spaced_rows(count: int, most: int) -> list[int]:
    """Pick up to `most` row numbers out of `count`, evenly spaced and including both ends."""
    return sorted({k * (count - 1) // (most - 1) for k in range(most)}) if count else []


def cell(value: Any) -> str:
    """Write any value as the text of one cell of a table."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list):
        shown = ", ".join(map(cell, value[:LIST_MEMBERS_SHOWN]))
        return f"{shown}, …" if len(value) > LIST_MEMBERS_SHOWN else shown
    return "-" if value is None else printable(str(value))


def percent(fraction: float | None) -> str:
    """Write a fraction as a signed percentage, such as "+1.5%"."""
    return "-" if fraction is None else f"{fraction:+.1%}"


def printable(text: str) -> str:
    """Return text as one line, in which a user's control characters cannot steer the terminal."""
    return "".join(map(_printable_character, text))


def _printable_character(character: str) -> str:
    if character.isprintable():
        return character
    if character.isspace():
        return " "
    # This is Python's escape sequence for it, without the quotes.
    return ascii(character)[1:-1]


def escaped(text: str) -> str:
    """Escape text for a notebook's HTML, in which dollar signs would also start a formula."""
    return html.escape(text).replace("$", "<span>$</span>")
