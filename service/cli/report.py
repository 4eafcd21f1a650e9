"""An answer as tables for a terminal."""

import math
from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from ductwise.display import supported
from service.cli.channel_report import conjugate_tables, rating_tables, reduction_tables
from service.cli.tables import Answer, cell, new_table
from service.cli.terminal import console, printable

SUBMODELS = ("upper", "middle", "lower", "ellipse")


def print_report(answer: Answer) -> None:
    """Blocks with a table of their own come first; any other is laid out by its shape."""
    output = console()
    rest = {name: block for name, block in answer.items() if name != "warnings"}
    solver = rest.pop("solver", None)
    rest.pop("fields", None)
    of_channels = (conjugate_tables, rating_tables, reduction_tables)
    for tables in (_geometry, _exact, _models, _entrance, _modes, *of_channels):
        for table in tables(rest):
            output.print(table, "")
    for table in _blocks("", rest):
        output.print(table, "")
    if solver:
        output.print(Text(_solver_line(solver), "dim"))
    of_runs = [
        {**notice, "message": f"Run {run['id'] or number}: {notice['message']}"}
        for number, run in enumerate(answer.get("runs", []), 1)
        for notice in run["warnings"]
    ]
    flagged = {notice["code"] for notice in of_runs}
    general = [notice for notice in answer.get("warnings", []) if notice["code"] not in flagged]
    for notice in (*general, *of_runs):
        line = printable(f"{notice['message']} [{notice['code']}]")
        output.print(Text.assemble(("Warning: ", "yellow"), line), soft_wrap=True)


def _geometry(answer: Answer) -> Iterator[RenderableType]:
    if geometry := answer.pop("geometry", None):
        unit, table = geometry["unit"], new_table("Section", "", "")
        table.add_row("Area", f"{geometry['area']:.7g} {unit}²")
        table.add_row("Perimeter", f"{geometry['perimeter']:.7g} {unit}")
        if geometry["heated_perimeter"] != geometry["perimeter"]:
            table.add_row("Heated perimeter", f"{geometry['heated_perimeter']:.7g} {unit}")
        table.add_row("Hydraulic diameter", f"{geometry['hydraulic_diameter']:.7g} {unit}")
        table.add_row("I_p/A²", f"{geometry['polar_moment_star']:.7g}")
        table.add_row("Walls", cell(geometry["walls"]))
        yield table


def _exact(answer: Answer) -> Iterator[RenderableType]:
    if "models" in answer and (exact := answer.pop("exact", None)):
        table = new_table("", "Exact", "on Dh", "on √A", "error")
        for name, number in exact.items():
            error = number["error"]
            values = (supported(number[scale], error) for scale in ("Dh", "sqrtA"))
            table.add_row(name, *values, f"{error:.0e}")
        yield table


def _models(answer: Answer) -> Iterator[RenderableType]:
    if models := answer.pop("models", None):
        sadeghi, solved = models["sadeghi"], models["bahrami"]["deviation"] is not None
        table = new_table("", "Model", "on Dh", "on √A", *["deviation"] * solved, "")
        rows = [(f"Nu_H1 Sadeghi {name}", sadeghi[name], name) for name in SUBMODELS]
        for label, model, name in (*rows, ("fRe Bahrami", models["bahrami"], "")):
            marks = ", ".join(mark for mark in ("selected", "closest") if sadeghi[mark] == name)
            deviation = [f"{model['deviation']:+.1%}"] if solved else []
            table.add_row(label, f"{model['Dh']:#.4g}", f"{model['sqrtA']:#.4g}", *deviation, marks)
        yield table


def _entrance(answer: Answer) -> Iterator[RenderableType]:
    if not {"x_star", "T", "H1", "H2"} <= set(answer):
        return
    curves = {name: answer.pop(name) for name in ("T", "H1", "H2")}
    columns = [(name, kind) for name in curves for kind in ("local", "mean")]
    table = new_table("Nu on Dh", "x*", *map(" ".join, columns))
    for k, position in enumerate(answer.pop("x_star")):
        values = (supported(curves[name][kind][k], curves[name]["error"]) for name, kind in columns)
        table.add_row(f"{position:.4g}", *values)
    yield table
    table = new_table("", "Condition", "fully developed", "entrance length x*", "error")
    for name, curve in curves.items():
        error = curve["error"]
        developed = supported(curve["fully_developed"], error)
        table.add_row(name, developed, f"{curve['entrance_length']:.3g}", f"{error:.0e}")
    yield table


def _modes(answer: Answer) -> Iterator[RenderableType]:
    names = ("eigenvalues", "errors", "coefficients", "coefficient_errors")
    if not set(names) <= set(answer):
        return
    answer.pop("shapes", None)
    table = new_table("", "Mode", "eigenvalue", "coefficient", "error")
    modes = zip(*map(answer.pop, names), strict=True)
    for number, (eigenvalue, error, coefficient, doubt) in enumerate(modes, 1):
        places = -math.floor(math.log10(min(max(doubt, 1e-10), 1e-2))) - 1
        share = f"{coefficient:.{places}f}"
        table.add_row(str(number), supported(eigenvalue, error), share, f"{error:.0e}")
    yield table


def _blocks(title: str, block: Answer) -> Iterator[RenderableType]:
    """Plain values as a list, like records as rows, series as columns; then the blocks within."""
    block = {name: value for name, value in block.items() if value not in (None, [], {})}
    if len(block) > 1 and _alike(list(block.values())):
        yield _records(title, [{"": name, **record} for name, record in block.items()])
        return
    series = {name: value for name, value in block.items() if _is_series(value)}
    inner = {name: value for name, value in block.items() if _is_block(value)}
    if plain := [name for name in block if name not in series and name not in inner]:
        table = new_table(title, "", "")
        for name in plain:
            table.add_row(name, cell(block[name]))
        yield table
    for length in dict.fromkeys(map(len, series.values())):
        columns = {name: values for name, values in series.items() if len(values) == length}
        rows = zip(*columns.values(), strict=True)
        yield _records(title, [dict(zip(columns, row, strict=True)) for row in rows])
    for name, value in inner.items():
        heading = f"{title}.{name}" if title else name
        if isinstance(value, dict):
            yield from _blocks(heading, value)
        elif _alike(value):
            yield _records(heading, value)
        else:
            for index, item in enumerate(value):
                yield from _blocks(f"{heading}[{index}]", item)


def _is_series(value: Any) -> bool:
    return isinstance(value, list) and len(value) > 2 and isinstance(value[0], float)


def _is_block(value: Any) -> bool:
    return isinstance(value[0] if isinstance(value, list) else value, dict)


def _alike(records: list[Any]) -> bool:
    """Whether they have the same fields, few enough for one row."""
    first = records[0]
    return all(isinstance(r, dict) and r.keys() == first.keys() for r in records) and len(first) < 9


def _records(title: str, records: list[Answer]) -> Table:
    table = new_table(title, *records[0])
    for record in records:
        table.add_row(*map(cell, record.values()))
    return table


def _solver_line(solver: Answer) -> str:
    return (
        f"{'Converged' if solver['converged'] else 'Not converged'}: order {solver['order']}, "
        f"{solver['elements']} elements, {solver['unknowns']} unknowns, {solver['seconds']:.3f} s."
    )
