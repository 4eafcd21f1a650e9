"""The slopes of a solve's numbers with its section's sizes and points, from its sensitivities."""

from typing import Any

from ductwise.studies.optimizing import unknown_paths as paths
from ductwise.studies.optimizing.problem import Problem

_NUMBERS = {"fRe": "fRe", "fRe_darcy": "fRe", "Nu_H1": "Nu_H1", "Nu_H2": "Nu_H2", "Nu_T": "Nu_T"}
# Each of these is a constant times powers of the numbers that have sensitivities.
_POWERS: dict[str, dict[str, float]] = {
    "geometry.area": {"area": 1},
    "geometry.perimeter": {"perimeter": 1},
    "geometry.hydraulic_diameter": {"area": 1, "perimeter": -1},
    **{f"exact.{name}.Dh": {number: 1} for name, number in _NUMBERS.items()},
    **{
        f"exact.{name}.sqrtA": {number: 1, "perimeter": 1, "area": -0.5}
        for name, number in _NUMBERS.items()
    },
}


def apply_to(problem: Problem) -> bool:
    moved = [variable for variable in problem.variables if not variable.is_whole]
    return (
        problem.analysis == "solve"
        and all(path in _POWERS for path in problem.measured)
        and bool(moved)
        and all(_source(variable.path) for variable in moved)
    )


def read(problem: Problem, answer: dict[str, Any]) -> list[list[float]] | None:
    """For each measure, its slope with each variable; None unless the answer has them all."""
    if not (apply_to(problem) and answer.get("sensitivities")):
        return None
    numbers = answer["geometry"] | {name: exact["Dh"] for name, exact in answer["exact"].items()}

    def slope(measure: str, variable: str) -> float:
        given = paths.look_up(answer["sensitivities"], _source(variable))
        relative = sum(power * given[n] / numbers[n] for n, power in _POWERS[measure].items())
        return relative * paths.look_up(answer, paths.steps_of(measure))

    try:
        return [
            [0.0 if each.is_whole else slope(measure, each.path) for each in problem.variables]
            for measure in problem.measured
        ]
    except (LookupError, TypeError):  # that size or number has none, or a null
        return None


def _source(variable: str) -> paths.Steps:
    """Where the sensitivities hold those of a variable; no steps if they cannot."""
    match paths.steps_of(variable):
        case ("section", size):
            return ("sizes", size)
        case ("section", *point, 0 | "x"):
            return (*point, "x")
        case ("section", *point, 1 | "y"):
            return (*point, "y")
    return ()
