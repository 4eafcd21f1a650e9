"""A heat sink's number of channels in a search. Only `heat_sink` needs what is here.

That number is whole, and a multiple of the number of passes, so the objective jumps whenever more
channels fit. The search therefore solves a continuous relaxation first, in which the count may have
a fraction. It then holds the count at a whole number, and optimises the other variables again. Two
margins keep the pitch in the range that belongs to the count which is held.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from ductwise.base.errors import InputError
from ductwise.base.field_paths import FieldPath, is_within, parse_path
from ductwise.base.validation import parse
from ductwise.channels.sink.answer import rate_heat_sink
from ductwise.channels.sink.arrangement import arrange, check_equal_passes
from ductwise.channels.sink.request import HeatSinkRequest
from ductwise.fem.plate.layout import ROUND_OFF
from ductwise.studies.optimizing.problem import OptimizationProblem
from ductwise.studies.optimizing.trial import Trial, TrialPoint

# The analysis lets a channel fit that overhangs by ROUND_OFF. A smaller violation is thus harmless,
# and a gap must be clearly narrower than the pitch for one more channel not to fit.
NEGLIGIBLE_VIOLATION = ROUND_OFF / 2
CLEARLY_TOO_NARROW = 3 * ROUND_OFF


class CountMargins(NamedTuple):
    """Two constraints on a trial's number of channels N. Each is met if it is not negative.

    For other analyses they are constants that are always met.
    """

    channels_fit: float
    """ln(width/(N·pitch)), or with N = passes if the count has a fraction."""
    no_more_fit: float
    """ln((N + passes)·pitch/width) if a count is held, and 1 otherwise."""


def has_channel_count(problem: OptimizationProblem) -> bool:
    return problem.analysis.name == "heat_sink"


def count_variable_index(problem: OptimizationProblem) -> int | None:
    """Return the index of a heat sink's `count` among the variables, or None if it is not one."""
    varied = [variable.path for variable in problem.variables]
    if has_channel_count(problem) and "count" in varied:
        return varied.index("count")
    return None


def count_follows_pitch(problem: OptimizationProblem) -> bool:
    """Return whether a heat sink takes as many channels as fit, and the variables change that."""
    if not has_channel_count(problem) or problem.request["count"]:
        return False
    if count_variable_index(problem) is not None:
        return False
    # The count is the width over the pitch. Between fins, the pitch is the channel plus one fin.
    deciding: list[FieldPath] = [("footprint", "width")]
    if problem.request["solid"]["type"] == "plate":
        deciding += [("solid", "pitch")]
    else:
        deciding += [("solid", "fin"), ("section",)]
    varied = [parse_path(variable.path) for variable in problem.variables]
    return any(is_within(path, part) for path in varied for part in deciding)


def with_count(problem: OptimizationProblem, point: TrialPoint, count: int) -> TrialPoint:
    """Return the point with a whole number of channels."""
    index = count_variable_index(problem)
    if index is None:
        return replace(point, count_rule=count)
    values = list(point.values)
    values[index] = count
    return TrialPoint(tuple(values))


def is_relaxed(trial: Trial) -> bool:
    """Return whether a trial's passes have a fractional number of channels."""
    return trial.point.count_rule == "fraction" or trial.channel_count % trial.passes != 0


def whole_counts_beside(problem: OptimizationProblem, trial: Trial) -> list[int]:
    """Return the counts that can be built just below and just above a trial's, the lower first.

    One that lies outside the bounds of a varied `count` is left out.
    """
    per_pass = trial.channel_count / trial.passes
    counts = sorted(
        {trial.passes * max(rounded(per_pass), 1) for rounded in (math.floor, math.ceil)}
    )
    index = count_variable_index(problem)
    if index is None:
        return counts
    variable = problem.variables[index]
    within_bounds = [count for count in counts if variable.low <= count <= variable.high]
    if not within_bounds:
        detail = (
            f"vary: no count within its bounds can be divided into {trial.passes} equal passes."
        )
        raise InputError("unequal_passes", detail)
    return within_bounds


def count_margins(trial: Trial) -> CountMargins:
    rule, count = trial.point.count_rule, trial.channel_count
    must_fit = trial.passes if rule == "fraction" else count
    channels_fit = math.log(trial.fitting_count / must_fit)
    if not isinstance(rule, int):
        return CountMargins(channels_fit, no_more_fit=1.0)
    no_more_fit = math.log((count + trial.passes) / trial.fitting_count) - CLEARLY_TOO_NARROW
    return CountMargins(channels_fit, no_more_fit)


def leaves_the_footprint(centre: Trial, neighbour: Trial) -> bool:
    """Return whether a trial's channels fit, and those of its neighbour do not.

    Past that limit the plate is rated as a wider one, so the objective has a kink there.
    """
    fits, still_fits = (
        count_margins(trial).channels_fit >= -NEGLIGIBLE_VIOLATION for trial in (centre, neighbour)
    )
    return fits and not still_fits


def heat_sink_trial(
    problem: OptimizationProblem, fields: dict[str, Any], point: TrialPoint
) -> Trial:
    """Rate the heat sink of a request's `fields` with the point's number of channels.

    Unlike `heat_sink`, this takes a count with a fraction, and channels that do not quite fit. The
    search needs their answers to find its way back to channels that do.
    """
    request = parse(HeatSinkRequest, fields | {"count": None})
    if point.count_rule == "fraction":
        # The pitch is not known before the channels are arranged, so any count will do for that.
        arrangement = arrange(request, 1)
        arrangement = replace(arrangement, count=request.footprint.width / arrangement.pitch)
    elif point.count_rule is None:
        if fields["count"] and count_variable_index(problem) is None:
            check_equal_passes(fields["count"], request.passes)
        arrangement = arrange(request, fields["count"])
    else:
        arrangement = arrange(request, point.count_rule)
    return Trial(
        point,
        channel_count=arrangement.count,
        fitting_count=request.footprint.width / arrangement.pitch,
        passes=request.passes,
        result=rate_heat_sink(request, arrangement),
    )
