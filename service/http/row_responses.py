"""The formats in which the rows of a batch or a job are sent: JSON, a table or a picture."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, Literal

from anyio import from_thread
from fastapi import Request, Response
from fastapi.responses import StreamingResponse
from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.service.http.dispatch import worker_response
from ductwise.service.http.picture_routes import PICTURE_CONTENT
from ductwise.service.work import JSON_LINES, draw_rows
from ductwise.studies.screening.export import encode_table
from ductwise.studies.screening.ranking import FlatTable, Ranking, drawn_rows, for_picture

_TABLE_MEDIA_TYPES = {
    "csv": "text/csv",
    "jsonl": JSON_LINES,
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# The media types of flat rows, as the OpenAPI document lists them.
FLAT_ROWS_CONTENT: dict[str, Any] = {
    media_type: {} for media_type in _TABLE_MEDIA_TYPES.values()
} | PICTURE_CONTENT
_STREAM_CHUNK_BYTES = 2**16


class RowsQuery(Ranking):
    """The format and the order in which a client wants the rows."""

    format: Literal["json", "jsonl", "csv", "xlsx", "png", "svg"] = Field(
        default="json",
        description="JSON rows are nested unless `flat`; those of csv and xlsx are flat. A picture "
        "shows the front; for `solve` without `pareto`, the models against the exact values.",
    )
    flat: bool = Field(default=False, description="Flat rows as JSON Lines.")
    decimal_comma: bool = Field(
        default=False, description="CSV with semicolons and decimal commas."
    )

    @property
    def is_picture(self) -> bool:
        return self.format in ("png", "svg")

    def ranking(self, analysis_name: str) -> Ranking:
        """Return the order and the Pareto front that are asked for, or that a picture needs."""
        ranking = Ranking(**self.model_dump(include=set(Ranking.model_fields)))
        return for_picture(ranking, analysis_name) if self.is_picture else ranking

    def flat_format(self) -> Any:
        """Return the format of flat rows, or None if the rows are to be nested JSON.

        Nested rows keep the order of the input, so a query that would rank them is refused.
        """
        if self.format not in ("json", "jsonl"):
            return self.format
        if self.flat:
            return "jsonl"
        if self.sort or self.pareto or self.front_only:
            detail = "sort and pareto need flat rows: add format=csv, format=xlsx or flat=true."
            raise InputError("invalid_request", detail)
        return None


def flat_rows_response(request: Request, table: FlatTable, query: RowsQuery, stem: str) -> Response:
    """Respond with flat rows, as a picture or as a file that is called `stem` and an ending.

    Call this from a thread: it blocks while a worker draws the picture.
    """
    file_format = query.flat_format()
    if query.is_picture:
        rows = drawn_rows(table.rows)
        ranking = query.ranking(table.analysis.name)
        return from_thread.run(worker_response, request, draw_rows, rows, ranking, file_format)
    headers = {"Content-Disposition": f'attachment; filename="{stem}.{file_format}"'}
    chunks = _in_large_chunks(encode_table(table, file_format, query.decimal_comma))
    # Sorting and workbooks use the disk before their first chunk. Making that chunk now lets a
    # full disk be reported with a status of its own.
    first = next(chunks)
    return StreamingResponse(chain([first], chunks), 200, headers, _TABLE_MEDIA_TYPES[file_format])


def json_lines_response(rows: Iterable[bytes]) -> Response:
    """Respond with a stream of nested rows, one on each line."""
    lines = (row + b"\n" for row in rows)
    return StreamingResponse(_in_large_chunks(lines), media_type=JSON_LINES)


def _in_large_chunks(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Join small pieces, because each chunk of a streamed response costs a change of thread."""
    chunk = bytearray()
    for piece in pieces:
        chunk += piece
        if len(chunk) >= _STREAM_CHUNK_BYTES:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)
