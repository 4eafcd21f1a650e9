"""`ductwise.screen` solves many sections at once, on every core or on a cluster."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import PrivateAttr, computed_field
from pydantic_core import from_json

from ductwise.analyses import ScreenableName
from ductwise.base.errors import InputError
from ductwise.base.files import whole_file
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice
from ductwise.geometry.shape import Shape
from ductwise.models.compact import Submodel
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable
from ductwise.sections.arguments import (
    FieldValues,
    FilePath,
    WallNames,
    checked_keywords,
)
from ductwise.sections.slip import Slip
from ductwise.sections.solve_request import Engine, SolveRequest
from ductwise.studies.execution.choice import core_count, open_executor
from ductwise.studies.execution.executor import Budget
from ductwise.studies.screening.evaluation import evaluate_items, in_order
from ductwise.studies.screening.export import encode_table, row_format_of
from ductwise.studies.screening.flat import FlatRow, input_columns, leading_columns
from ductwise.studies.screening.items import Item
from ductwise.studies.screening.ranking import (
    FlatTable,
    NusseltCondition,
    ParetoKind,
    Ranking,
    drawn_rows,
    for_picture,
    table_columns,
    tabulate,
)
from ductwise.studies.screening.request import BatchResult, ErrorRow, ResultRow
from ductwise.studies.screening.sources import SourceOptions, open_source
from ductwise.tables.options import extended_options_among

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# A printed result shows this many of the leading columns, and in short this many rows.
SHOWN_COLUMNS = 4
SHOWN_ROWS = 10


class ScreenResult(Drawable):
    """A sequence of flat rows, so that `pandas.DataFrame(result)` is the table.

    `results` holds the same sections nested and in the order of the input, as `/v1/batch` does.
    """

    _json_rows: list[bytes] = PrivateAttr()
    _empty_table: FlatTable = PrivateAttr()
    """The table's columns and analysis. Its rows have been moved to `_rows`."""
    _items: list[Item] = PrivateAttr()
    _notices: list[Notice] = PrivateAttr()
    _shown_columns: list[str] = PrivateAttr()
    _rows: list[FlatRow] = PrivateAttr()
    _ranking: Ranking = PrivateAttr()
    _parsed_rows: list[ResultRow | ErrorRow] = PrivateAttr(default_factory=list)

    @computed_field(repr=False)  # type: ignore[prop-decorator]
    @property
    def results(self) -> list[ResultRow | ErrorRow]:
        if not self._parsed_rows:
            nested = {"results": [from_json(row) for row in self._json_rows]}
            self._parsed_rows.extend(BatchResult.model_validate(nested).results)
        return self._parsed_rows

    @property
    def rows(self) -> list[FlatRow]:
        return self._rows

    @property
    def failures(self) -> list[FlatRow]:
        return [row for row in self._rows if row["error_code"]]

    @property
    def warnings(self) -> list[Notice]:
        """The warnings about what was assumed or left out in reading the table."""
        return self._notices

    def write(self, path: str | os.PathLike[str], decimal_comma: bool = False) -> None:
        """Save the flat rows as .csv, .jsonl or .xlsx; CSV with semicolons if `decimal_comma`."""
        table = replace(self._empty_table, rows=iter(self._rows))
        pieces = encode_table(table, row_format_of(Path(path)), decimal_comma)
        with whole_file(path) as file:
            file.writelines(pieces)

    def _draw(self) -> "Figure":
        from ductwise.studies.screening.picture import draw_screening

        analysis = self._empty_table.analysis.name
        ranking = for_picture(self._ranking, analysis)
        rows = iter(self._rows)
        if ranking != self._ranking:
            # The picture shows a front that the rows were not asked to mark.
            records = zip(self._items, self._json_rows, strict=True)
            rows = tabulate(
                records,
                self._empty_table.inputs,
                models_only=False,
                ranking=ranking,
                analysis=analysis,
            ).rows
        return draw_screening(drawn_rows(rows), ranking)

    def __iter__(self) -> Iterator[FlatRow]:  # type: ignore[override]
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    def _tables(self, full: bool) -> list[TextTable]:
        columns = ["id", "type", *self._shown_columns]
        if self.failures:
            columns.append("error_code")
        shown = self._rows if full else self._rows[:SHOWN_ROWS]
        return [TextTable("", columns, [[row.get(name) for name in columns] for row in shown])]

    def _footer(self) -> str:
        return f"{len(self)} rows, {len(self.failures)} failed."


@checked_keywords
def screen(
    items: Iterable[Any] | FilePath | None = None,
    *,
    sweep: FieldValues | None = None,
    analysis: ScreenableName | None = None,
    models_only: bool = False,
    sort: str | None = None,
    pareto: ParetoKind | bool | None = None,
    front_only: bool = False,
    condition: NusseltCondition = "H1",
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float = Budget.seconds,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    defaults: FieldValues | None = None,
    type: str | None = None,
    unit: str | None = None,
    section: Shape | FieldValues | None = None,
    adiabatic: WallNames | None = None,
    tolerance: float | None = None,
    submodel: Submodel | None = None,
    slip: Slip | FieldValues | None = None,
    brinkman: float | None = None,
    peclet: float | None = None,
    fields: bool | None = None,
    engine: Engine | None = None,
    sensitivities: bool | None = None,
    size_tolerances: Mapping[str, float] | None = None,
) -> ScreenResult:
    """Solve many sections on every core; one that fails gets an error in its own row.

    Parameters
    ----------
    items
        Up to a million sections or requests, a pandas DataFrame, or the path of a table, a
        JSON or JSON Lines file, or a folder of drawings.
    sweep
        In place of `items`: a request in which any number is a list, or
        `{"from", "to", "count"}`.
    analysis
        What to work out for each row: `solve` (the default), `channel`, `conjugate`, `entrance`
        or `heat_sink`. Items, columns and sweeps are those of its request.
    models_only
        Skip the solver, and give the compact models alone.
    sort
        Sort the rows by this column; a leading minus puts the largest first.
    pareto
        Mark the Pareto front of Nu against fRe, on this length scale; or with `resistance`, that
        of thermal resistance against pumping power. True picks `Dh` or `resistance`.
    front_only
        Keep only the front's rows.
    condition
        The wall condition of the Nu in the front and in the goodness factors.
    workers
        Number of processes; by default one for each core.
    scheduler
        Address of a Dask scheduler to run on instead.
    time_limit
        For one section, [s].
    columns, decimal, sheet
        How to read a table; see `explain_table`.
    defaults
        Any fields of the analysis's request, for the rows that give none of their own.
    type
        The shape of the rows that name none.
    unit, section, adiabatic, tolerance, submodel, slip, brinkman, peclet, fields, engine
        For the rows that give none of their own; see `solve`.
    sensitivities, size_tolerances
        Likewise. What they add is in the nested `results`.

    Returns
    -------
    ScreenResult
        A sequence of flat rows, so that `pandas.DataFrame(result)` is the table.

    Examples
    --------
    >>> ducts = screen(sweep={"section": {"type": "rectangle", "width": [1, 2], "height": 1}})
    >>> [round(row["fRe_Dh"], 3) for row in ducts]
    [14.227, 15.548]
    """
    arguments = locals()
    options = extended_options_among(arguments, SourceOptions)
    if not time_limit > 0 or (workers is not None and workers < 1):
        raise InputError("invalid_setting", "workers and time_limit must be greater than 0.")
    source = open_source(items, sweep, _defaults_among(arguments), options)
    if pareto is True:
        pareto = "Dh" if source.analysis == "solve" else "resistance"
    choices = {"sort": sort, "front_only": front_only, "condition": condition}
    ranking = parse(Ranking, choices | {"pareto": pareto if pareto else None})
    all_items = list(source.items)
    inputs = input_columns(all_items)
    # This refuses a bad ranking before any item is solved.
    table_columns(inputs, source.models_only, ranking, source.analysis)
    rows = _solve_items(all_items, source.models_only, workers, scheduler, Budget(time_limit))
    records = zip(all_items, rows, strict=True)
    table = tabulate(records, inputs, source.models_only, ranking, source.analysis)
    result = ScreenResult()
    result._items = all_items
    result._json_rows = rows
    result._ranking = ranking
    result._rows = list(table.rows)
    result._empty_table = replace(table, rows=iter(()))
    result._shown_columns = leading_columns(table.analysis, source.models_only)[:SHOWN_COLUMNS]
    result._notices = list(source.notices)
    return result


def _defaults_among(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `defaults` of `screen`, with its keywords for single fields laid over them."""
    names = ("type", "unit", *SolveRequest.model_fields)
    keywords = {name: arguments[name] for name in names if arguments.get(name) is not None}
    return {**(arguments["defaults"] or {}), **keywords}


def _solve_items(
    items: list[Item], models_only: bool, workers: int | None, scheduler: str | None, budget: Budget
) -> list[bytes]:
    """Return the nested JSON row of each item, from workers that are started for this."""
    if not items:
        return []
    worker_count = min(workers or core_count(), len(items))
    with contextlib.closing(open_executor(worker_count, scheduler, budget)) as executor:
        return in_order(evaluate_items(executor, enumerate(items), models_only, total=len(items)))
