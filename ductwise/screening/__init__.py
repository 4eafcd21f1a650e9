"""Many sections at once, on every core or on a cluster."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr, computed_field
from pydantic_core import from_json

from ductwise.execution import Budget, core_count, open_executor
from ductwise.pictures import Drawable
from ductwise.schema import Output, parse
from ductwise.screening.evaluation import evaluate, in_order
from ductwise.screening.export import encode, format_of
from ductwise.screening.flat import FlatRow, input_columns
from ductwise.screening.ranking import (
    Condition,
    Ranking,
    Scale,
    Table,
    drawn_rows,
    table_columns,
    tabulate,
)
from ductwise.screening.request import BatchResult, ErrorRow, ResultRow
from ductwise.screening.sources import open_source
from geometry.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ScreenResult(Output, Drawable):
    """A sequence of flat rows, so that `pandas.DataFrame(result)` is the table.

    `results` holds the same sections nested and in the order of the input, as `/v1/batch` does.
    """

    _json: list[bytes] = PrivateAttr()
    _columns: list[str] = PrivateAttr()
    _rows: list[FlatRow] = PrivateAttr()
    _ranking: Ranking = PrivateAttr()
    _nested: list[ResultRow | ErrorRow] = PrivateAttr(default_factory=list)

    @computed_field(repr=False)  # type: ignore[prop-decorator]
    @property
    def results(self) -> list[ResultRow | ErrorRow]:
        if not self._nested:
            nested = {"results": [from_json(row) for row in self._json]}
            self._nested.extend(BatchResult.model_validate(nested).results)
        return self._nested

    @property
    def rows(self) -> list[FlatRow]:
        return self._rows

    @property
    def failures(self) -> list[FlatRow]:
        return [row for row in self._rows if row["error_code"]]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the flat rows as .csv, .jsonl or .xlsx."""
        pieces = encode(Table(self._columns, iter(self._rows)), format_of(Path(path)))
        with open(path, "wb") as file:
            file.writelines(pieces)

    def _draw(self) -> "Figure":
        from ductwise.pictures.screenings import draw_screening

        return draw_screening(drawn_rows(self._rows), self._ranking)

    def __iter__(self) -> Iterator[FlatRow]:  # type: ignore[override]
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    def __repr_args__(self) -> Iterable[tuple[str, Any]]:
        return [("rows", len(self)), ("failures", len(self.failures))]


def screen(
    items: Any = None,
    *,
    sweep: Any = None,
    models_only: bool = False,
    sort: str | None = None,
    pareto: Scale | None = None,
    front_only: bool = False,
    condition: Condition = "H1",
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float = Budget.seconds,
    **defaults: Any,
) -> ScreenResult:
    """Solve many sections; one that fails gets an error in its own row.

    `items` is a list of solve requests or sections, a pandas DataFrame, or the path of a table, a
    JSON or JSON Lines file, or a folder of drawings. `sweep` is a solve request in which any number
    is a list or `{"from", "to", "count"}`. `sort`, `pareto`, `front_only` and `condition` are those
    of `Ranking`. Other keywords, such as `tolerance` or `unit`, apply to rows that lack them.
    """
    ranking = parse(
        Ranking, {"sort": sort, "pareto": pareto, "front_only": front_only, "condition": condition}
    )
    if not time_limit > 0 or (workers is not None and workers < 1):
        raise InputError("invalid_setting", "workers and time_limit must be greater than 0.")
    source = open_source(items, sweep, defaults)
    models_only = models_only or source.models_only
    listed = list(source.items)
    inputs = input_columns(listed)
    table_columns(inputs, models_only, ranking)
    rows: list[bytes] = []
    if listed:
        count = min(workers or core_count(), len(listed))
        with contextlib.closing(open_executor(count, scheduler, Budget(time_limit))) as executor:
            rows = in_order(evaluate(executor, enumerate(listed), models_only))
    table = tabulate(zip(listed, rows, strict=True), inputs, models_only, ranking)
    result = ScreenResult()
    result._json, result._columns, result._rows = rows, table.columns, list(table.rows)
    result._ranking = ranking
    return result
