"""The sizes, or any other numbers of a request, that make its answer best."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.base.warnings import pass_on, reports_warnings
from ductwise.channels.requests import ChannelRequest
from ductwise.channels.sink.pump_table import with_pump_table
from ductwise.channels.sink.request import HeatSinkRequest
from ductwise.sections.arguments import FieldValues, checked_keywords
from ductwise.sections.importing import ImportResult, read_section
from ductwise.sections.request import SectionRequest
from ductwise.sections.solve_request import SolveRequest
from ductwise.studies.execution.choice import core_count, open_executor
from ductwise.studies.execution.executor import Budget
from ductwise.studies.optimizing.problem import pose
from ductwise.studies.optimizing.request import (
    AnalysisName,
    Constraint,
    OptimizeRequest,
)
from ductwise.studies.optimizing.results import OptimizeResult


@checked_keywords
@reports_warnings
def optimize(
    analysis: AnalysisName | OptimizeRequest | None = None,
    request: SolveRequest | ChannelRequest | HeatSinkRequest | FieldValues | None = None,
    *,
    vary: Mapping[str, Sequence[float]] | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    constraints: Mapping[str, Constraint | FieldValues] | None = None,
    max_evaluations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
) -> OptimizeResult:
    """Vary numbers of a request within bounds, to make one number of its answer least or greatest.

    Parameters
    ----------
    analysis
        `solve`, `channel` or `heat_sink`. Or a whole `OptimizeRequest`, whose fields the keywords
        override.
    request
        A whole request of that analysis, which is also the starting point. Its `section` may be a
        drawing, and its `pump_curve` a table. Required.
    vary
        [lowest, highest] for up to 50 numbers of the request, by path, such as `section.width`, in
        each field's own unit. Required.
    minimize, maximize
        The path of a number of the answer, such as `thermal_resistance.total`. Give one of them.
    constraints
        `{"min": …, "max": …}` for numbers of the answer, by path.
    max_evaluations
        After this many trial points the best so far is returned: 300 unless given, at most 5,000.
    time_limit
        After this long the best so far is returned, [s].
    workers
        Number of processes for the trials. With 1 they run in this one, as those of `solve` do
        unless told; ratings use every core.

    Returns
    -------
    OptimizeResult
        The best `values`, the `objective` and the whole `result` there, whether the search
        `converged`, and which limits are `active`.

    Notes
    -----
    SciPy's SLSQP finds a local optimum, with slopes from a solve's sensitivities or else from
    differences. Constraints that it cannot meet raise `InputError` with the code `infeasible`.

    References
    ----------
    Kraft (1988) for SLSQP.

    Examples
    --------
    >>> duct = {"section": {"type": "rectangle", "width": 3, "height": 1}}
    >>> best = optimize("solve", duct, vary={"section.width": [0.2, 5]}, minimize="exact.fRe.Dh")
    >>> round(best.values["section.width"], 2), round(best.objective, 3)  # the square
    (1.0, 14.227)
    """
    from ductwise.studies.optimizing.conduct import conduct

    given = {name: value for name, value in locals().items() if value is not None}
    if isinstance(analysis, OptimizeRequest):
        given = dict(analysis) | given | {"analysis": analysis.analysis}
    fields = {name: given[name] for name in OptimizeRequest.model_fields if name in given}
    if "request" in fields:
        fields["request"] = _with_files_read(fields["request"])
    whole = parse(OptimizeRequest, fields)
    if workers is not None and workers < 1:
        raise InputError("invalid_setting", "workers must be at least 1.")
    problem = pose(whole)
    # More could not all be kept busy: a step of the search is one trial for each variable, and one.
    useful = min(core_count(), len(problem.variables) + 1) if problem.is_costly else 1
    with contextlib.ExitStack() as stack:
        executor = None
        if (count := workers or useful) > 1:
            executor = open_executor(count, None, Budget())
            stack.callback(executor.close)
        return conduct(problem, executor)


def _with_files_read(request: Any) -> Any:
    if not isinstance(request, SectionRequest | Mapping):
        return request
    fields = dict(request)
    if isinstance(fields.get("section"), str | os.PathLike):
        fields["section"] = read_section(fields["section"])
    if isinstance(drawing := fields.get("section"), ImportResult):
        fields["section"] = drawing.section
        pass_on(drawing.warnings)
    return with_pump_table(fields)
