"""Makes the table of flat rows, sorts it, and marks its Pareto front."""

import contextlib
import difflib
import json
import re
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, NamedTuple

from pydantic import Field

from ductwise.analyses import DEFAULT_ANALYSIS, in_prose
from ductwise.base.errors import Failure, InputError
from ductwise.base.inputs import Input
from ductwise.studies.screening.analyses import SCREENED_ANALYSES, ScreenedAnalysis
from ductwise.studies.screening.flat import FlatRow, flat_row, result_columns
from ductwise.studies.screening.items import Item
from ductwise.studies.screening.solve_columns import nusselt_and_fre
from ductwise.studies.screening.source_columns import source_result_columns

ParetoKind = Literal["Dh", "sqrtA", "resistance"]
NusseltCondition = Literal["H1", "H2", "T"]
MAX_DRAWN = 50_000
# One shape at two sizes differs by round-off, which must not take either off the front.
FRONT_DIGITS = 10
SQLITE_INTEGER_LIMIT = 2**63
# Neither a workbook nor a terminal can take these characters.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")


class Ranking(Input):
    """How flat rows are ordered and compared."""

    sort: str | None = Field(
        default=None, description="Sort by this column; with a leading minus, largest first."
    )
    pareto: ParetoKind | None = Field(
        default=None,
        description="Add the column `pareto`: true where no other row has a higher Nu and a lower "
        "fRe on this length scale; or, with `resistance`, for channels and heat sinks, a lower "
        "thermal resistance and a lower pumping power.",
    )
    front_only: bool = Field(
        default=False, description="With `pareto`, keep only the rows on the front."
    )
    condition: NusseltCondition = Field(
        default="H1", description="Which Nu the goodness factors and the front use."
    )


@dataclass(frozen=True)
class FlatTable:
    """The flat rows of a screening. Each row is made when it is read, so they can be read once."""

    columns: list[str]
    rows: Iterator[FlatRow]
    inputs: list[str]
    """The columns that come first: the id, the user's own, and the request's fields."""
    analysis: ScreenedAnalysis


def without_controls(text: str) -> str:
    """Return the text with a replacement character in place of each control character."""
    return _CONTROL.sub("\ufffd", text)


def table_columns(
    inputs: list[str], models_only: bool, ranking: Ranking, analysis: str = DEFAULT_ANALYSIS
) -> list[str]:
    """Return all columns of the flat rows, or refuse a ranking that does not suit them.

    Callers use this before any item is solved, so that a bad ranking wastes no work.
    """
    screened = SCREENED_ANALYSES[analysis]
    _check_front(ranking, screened)
    if models_only and ranking.condition != "H1":
        raise InputError("invalid_request", "condition: the compact models only estimate H1.")
    results = result_columns(screened, models_only, has_front=ranking.pareto is not None)
    columns = list(dict.fromkeys([*inputs, *results, *source_result_columns(inputs)]))
    if ranking.sort is not None and _sort_column(ranking) not in columns:
        name = _sort_column(ranking)[:80]
        similar = difflib.get_close_matches(name, columns, n=3, cutoff=0.4)
        suggestion = " or ".join(similar) if similar else results[0]
        raise InputError("invalid_request", f"sort: there is no column {name!r}. Try {suggestion}.")
    return columns


def _check_front(ranking: Ranking, analysis: ScreenedAnalysis) -> None:
    """Refuse a Pareto front that the analysis does not have."""
    is_front_of_solve = analysis.name == "solve" and ranking.pareto != "resistance"
    if ranking.pareto and not (analysis.front or is_front_of_solve):
        names = in_prose((name for name, each in SCREENED_ANALYSES.items() if each.front), "and")
        detail = f"pareto: Dh and sqrtA are for solve; resistance for {names}."
        raise InputError("invalid_request", detail)
    if ranking.front_only and not ranking.pareto:
        raise InputError("invalid_request", "front_only needs pareto: Dh, sqrtA or resistance.")


def _sort_column(ranking: Ranking) -> str:
    """Return the column to sort by, without its sign, or empty text if there is none."""
    return (ranking.sort or "").removeprefix("-")


def tabulate(
    records: Iterable[tuple[Item, bytes]],
    inputs: list[str],
    models_only: bool,
    ranking: Ranking,
    analysis: str = DEFAULT_ANALYSIS,
) -> FlatTable:
    """Return the table for `records`, each of which is an item and its nested JSON row.

    `inputs` are the items' `input_columns`. Every row has every column; an empty cell is None.
    """
    screened = SCREENED_ANALYSES[analysis]
    columns = table_columns(inputs, models_only, ranking, analysis)
    rows: Iterable[FlatRow] = (flat_row(item, row, ranking.condition) for item, row in records)
    if ranking.sort or ranking.pareto:
        rows = _ranked(rows, ranking, screened)
    filled = ({name: row.get(name) for name in columns} for row in rows)
    return FlatTable(columns, filled, inputs, screened)


def for_picture(ranking: Ranking, analysis: str) -> Ranking:
    """Return the ranking for a picture, which shows the front of resistance if there is one."""
    if SCREENED_ANALYSES[analysis].front:
        return ranking.model_copy(update={"pareto": "resistance"})
    return ranking


def drawn_rows(rows: Iterable[FlatRow]) -> list[FlatRow]:
    """Return the rows for a picture: the solved ones, without their warnings and empty cells."""
    solved = (
        {name: value for name, value in row.items() if value is not None and name != "warnings"}
        for row in rows
        if not row["error_code"]
    )
    drawn = list(islice(solved, MAX_DRAWN + 1))
    if len(drawn) > MAX_DRAWN:
        detail = f"A picture shows up to {MAX_DRAWN} rows. Draw the Pareto front alone."
        raise InputError("too_many_items", detail)
    return drawn


class _TradeOff(NamedTuple):
    """What a row offers to the Pareto front. Both numbers are None if it does not compete."""

    benefit: float | None
    """Nu, or minus the thermal resistance, so that more is better."""
    cost: float | None
    """fRe, or the pumping power."""


# A row is on the front if it has the most benefit at its cost, and more than any cheaper row has.
_FIND_FRONT = """
    INSERT INTO front SELECT benefit, cost FROM (
        SELECT *, max(benefit) OVER (
            ORDER BY cost ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS best_of_cheaper
        FROM (SELECT max(benefit) AS benefit, cost FROM rows WHERE cost NOT NULL GROUP BY cost))
    WHERE best_of_cheaper ISNULL OR benefit > best_of_cheaper
"""


def _ranked(
    rows: Iterable[FlatRow], ranking: Ranking, analysis: ScreenedAnalysis
) -> Iterator[FlatRow]:
    """Yield the rows in the ranking's order, each with `pareto`. Sorting puts failed rows last.

    The rows pass through a temporary database, as a million of them do not fit in memory.
    """
    entries = (
        (
            _sort_key(row, ranking),
            "error" in row,
            *_trade_off(row, ranking, analysis),
            json.dumps(row),
        )
        for row in rows
    )
    order = "rows.rowid"
    if ranking.sort:
        direction = "DESC" if ranking.sort.startswith("-") else "ASC"
        order = f"failed, key ISNULL, key {direction}, {order}"
    with _temporary_database() as database:
        database.execute("CREATE TABLE rows (key, failed, benefit, cost, row)")
        database.execute("CREATE TABLE front (benefit, cost, PRIMARY KEY (benefit, cost))")
        database.executemany("INSERT INTO rows VALUES (?, ?, ?, ?, ?)", entries)
        database.execute(_FIND_FRONT)
        for text, on_front in database.execute(
            "SELECT row, front.benefit NOT NULL FROM rows LEFT JOIN front USING (benefit, cost)"
            f" ORDER BY {order}"
        ):
            if on_front or not ranking.front_only:
                yield {**json.loads(text), "pareto": bool(on_front)}


def _sort_key(row: FlatRow, ranking: Ranking) -> Any:
    key = row.get(_sort_column(ranking))
    is_too_large = isinstance(key, int) and abs(key) >= SQLITE_INTEGER_LIMIT
    return str(key) if is_too_large else key


def _trade_off(row: FlatRow, ranking: Ranking, analysis: ScreenedAnalysis) -> _TradeOff:
    if "error" in row or not ranking.pareto:
        return _TradeOff(None, None)
    if analysis.front is None:
        benefit, cost = nusselt_and_fre(row, ranking.condition, ranking.pareto)
    elif all(column in row for column in analysis.front):
        benefit = -row[analysis.front.thermal_resistance]
        cost = row[analysis.front.pumping_power]
    else:
        return _TradeOff(None, None)
    return _TradeOff(float(f"{benefit:.{FRONT_DIGITS}g}"), float(f"{cost:.{FRONT_DIGITS}g}"))


@contextlib.contextmanager
def _temporary_database() -> Iterator[sqlite3.Connection]:
    """Open a database in the temporary folder, and turn a lack of room there into a `Failure`."""
    try:
        with contextlib.closing(sqlite3.connect("", check_same_thread=False)) as database:
            yield database
    except sqlite3.OperationalError as error:
        # The lowest byte of an extended error code is its primary code.
        if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise
        detail = f"There is no room in the temporary folder to sort the rows ({error})."
        raise Failure("disk_full", f"{detail} Free some space, or set TMPDIR.") from None
