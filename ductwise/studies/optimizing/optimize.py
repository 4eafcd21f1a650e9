"""`ductwise.optimize` finds the sizes, or other numbers of a request, that give the best answer."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from typing import Any

from ductwise.analyses import OptimizableName
from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.base.warnings import pass_on, reports_warnings
from ductwise.channels.sink.pump_table import with_pump_table
from ductwise.sections.arguments import FieldValues, checked_keywords
from ductwise.sections.importing import ImportResult, read_section
from ductwise.sections.request import SectionRequest
from ductwise.studies.execution.choice import core_count, open_executor
from ductwise.studies.execution.executor import Budget
from ductwise.studies.optimizing.problem import OptimizationProblem, build_problem
from ductwise.studies.optimizing.request import Constraint, OptimizeRequest
from ductwise.studies.optimizing.results import OptimizeResult


@checked_keywords
@reports_warnings
def optimize(
    analysis: OptimizableName | OptimizeRequest | None = None,
    request: SectionRequest | FieldValues | None = None,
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
    SciPy's SLSQP finds a local optimum, with gradients from a solve's sensitivities or else from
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
    from ductwise.studies.optimizing.run import run_optimization

    whole_request = _request_from(locals())
    if workers is not None and workers < 1:
        raise InputError("invalid_setting", "workers must be at least 1.")
    problem = build_problem(whole_request)
    if workers is None:
        workers = _useful_workers(problem)
    if workers == 1:
        return run_optimization(problem, None)
    with contextlib.closing(open_executor(workers, None, Budget())) as executor:
        return run_optimization(problem, executor)


def _request_from(arguments: Mapping[str, Any]) -> OptimizeRequest:
    """Return the request that the arguments of `optimize` make, with the files it names read."""
    given = {name: value for name, value in arguments.items() if value is not None}
    whole_request = arguments["analysis"]
    if isinstance(whole_request, OptimizeRequest):
        given = dict(whole_request) | given | {"analysis": whole_request.analysis}
    fields = {name: given[name] for name in OptimizeRequest.model_fields if name in given}
    if "request" in fields:
        fields["request"] = _with_files_read(fields["request"])
    return parse(OptimizeRequest, fields)


def _useful_workers(problem: OptimizationProblem) -> int:
    """Return how many processes a search can keep busy.

    A step takes one trial at the new point and one for each variable. Cheap trials would not repay
    the time that it takes to start a process.
    """
    if not problem.is_costly:
        return 1
    return min(core_count(), len(problem.variables) + 1)


def _with_files_read(request: Any) -> Any:
    """Return the request's fields, with a drawing or a pump's table read once for all trials."""
    if not isinstance(request, SectionRequest | Mapping):
        return request
    fields = dict(request)
    if isinstance(fields.get("section"), str | os.PathLike):
        fields["section"] = read_section(fields["section"])
    if isinstance(fields.get("section"), ImportResult):
        drawing = fields["section"]
        fields["section"] = drawing.section
        pass_on(drawing.warnings)
    return with_pump_table(fields)
