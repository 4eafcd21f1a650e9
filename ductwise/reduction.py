"""From measurements to Nu and the friction factor, with their uncertainty."""

import os
import warnings
from typing import Any

from ductwise.channels.measurement.results import ReduceResult as ReduceResult
from ductwise.channels.measurement.runs import ReduceRequest as ReduceRequest
from ductwise.schema import parse
from geometry.errors import Notice


def read_runs(path: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """The runs of a JSON, CSV or xlsx table, in SI units and ready for `reduce`."""
    from ductwise.channels.measurement.table import read_table_of_runs

    runs, notices = read_table_of_runs(path)
    for notice in notices:
        warnings.warn(notice.message, stacklevel=2)
    return runs


def reduce(section: Any = None, **options: Any) -> ReduceResult:
    """Reduce measured runs; the keywords are those of `ReduceRequest`.

    Here `runs` may also be the path of a table. `ReduceRequest` takes no path: validate what
    others send with it before calling this.
    """
    from ductwise.channels.measurement.reduce_runs import reduce_runs
    from ductwise.channels.measurement.table import read_table_of_runs

    notices: list[Notice] = []
    if isinstance(options.get("runs"), str | os.PathLike):
        options["runs"], notices = read_table_of_runs(options["runs"])
    return reduce_runs(parse(ReduceRequest, {"section": section, **options}), notices)
