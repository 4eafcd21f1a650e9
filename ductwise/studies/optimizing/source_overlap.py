"""Warns where a search has laid one heat source over another, which a rating allows."""

from itertools import combinations
from typing import Any

from ductwise.base.warnings import warn
from ductwise.channels.sink.results import HeatSinkResult
from ductwise.fem.plate.layout import ROUND_OFF


def warn_if_sources_collide(request: dict[str, Any], result: Any) -> None:
    """Warn of two sources on one face that overlap in the `result`, but not in the `request`."""
    if not isinstance(result, HeatSinkResult) or not request["sources"]:
        return
    found = [source.model_dump() for source in result.sources]
    for first, second in combinations(range(len(found)), 2):
        was_apart = not _overlap(request["sources"][first], request["sources"][second])
        if was_apart and _overlap(found[first], found[second]):
            warn(
                "sources_overlap",
                f"The search has laid sources[{first}] over sources[{second}]. If both cannot be "
                "there, give their places bounds that keep them apart.",
            )
            return


def _overlap(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return one["face"] == other["face"] and all(
        abs(one[axis] - other[axis]) < (one[size] + other[size]) / 2 * (1 - ROUND_OFF)
        for axis, size in (("x", "length"), ("y", "width"))
    )
