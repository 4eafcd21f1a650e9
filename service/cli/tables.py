"""The look of the commands' tables."""

from collections.abc import Iterable
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from service.cli.terminal import printable

Answer = dict[str, Any]


def new_table(title: str, *columns: str) -> Table:
    table = Table(
        title=Text(title, "bold") if title else None,
        title_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        show_header=any(columns),
        pad_edge=False,
        min_width=len(title),
    )
    for column in columns:
        table.add_column(column, overflow="fold")
    return table


def cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list):
        return ", ".join(map(cell, value[:12])) + (", …" if value[12:] else "")
    if isinstance(value, dict):
        return ", ".join(f"{key} {cell(item)}" for key, item in value.items() if item is not None)
    return "-" if value is None else printable(str(value))


def quantities(title: str, rows: Iterable[tuple[str, Any, str]]) -> Table:
    """Name, value and unit; those without a value are left out."""
    table = new_table(title, "", "")
    for name, value, unit in rows:
        if value is not None:
            table.add_row(name, f"{cell(value)} {unit}".rstrip())
    return table
