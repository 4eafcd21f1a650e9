"""Answers that print as tables."""

import io
from abc import abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.pictures.text import TextTable, escaped, printable

if TYPE_CHECKING:
    from rich.console import Console

# The width of a report that is returned as text, in characters.
WIDTH = 100


class Report(Output):
    """The whole answer of an analysis. `print` and notebooks show it in short."""

    @abstractmethod
    def _tables(self, full: bool) -> Iterable[TextTable]:
        """Return the main numbers as tables. `full` adds the details that commands print."""

    def _warnings(self) -> list[Notice]:
        return getattr(self, "warnings", [])

    def _footer(self) -> str:
        """Return the line below the tables, which says how the solver did; or an empty one."""
        solver = getattr(self, "solver", None)
        return solver.summary() if solver else ""

    def report(self, full: bool = True) -> str:
        """Return the answer as the command line prints it, or in short without `full`."""
        from rich.console import Console

        text = io.StringIO()
        plain = Console(file=text, width=WIDTH, color_system=None, force_jupyter=False)
        self.print_to(plain, full)
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines()).strip("\n")

    def print_to(self, console: "Console", full: bool = True) -> None:
        """Print the report on a Rich console."""
        from rich.text import Text

        for table in self._tables(full):
            if table.rows:
                console.print(table.for_terminal(), "")
        if footer := self._footer():
            console.print(Text(footer, "dim"))
        for line in self._warning_lines():
            console.print(Text.assemble(("Warning: ", "yellow"), line), soft_wrap=True)

    def _warning_lines(self) -> list[str]:
        return [printable(f"{notice.message} [{notice.code}]") for notice in self._warnings()]

    def __str__(self) -> str:
        return self.report(full=False)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        tables = [table.as_html() for table in self._tables(False) if table.rows]
        lines = [self._footer(), *(f"Warning: {line}" for line in self._warning_lines())]
        return "".join([*tables, *(f"<p>{escaped(line)}</p>" for line in lines if line)])
