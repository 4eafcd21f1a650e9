"""Exact gradients for a search, from a solve's sensitivities. Only `solve` has them.

A solve gives the derivatives of fRe, the Nusselt numbers, the area and the perimeter by each size
and point of its section. An output y = c·Π qᵢ^nᵢ that is a product of powers of those quantities
has the derivative dy/dx = y·Σ nᵢ·(dqᵢ/dx)/qᵢ.
"""

from typing import Any

from ductwise.base.field_paths import FieldPath, parse_path, value_at
from ductwise.studies.optimizing.problem import DesignVariable, OptimizationProblem

# Each exact number of the answer is a constant multiple of one that has sensitivities.
_PROPORTIONAL_TO = {
    "fRe": "fRe",
    "fRe_darcy": "fRe",
    "Nu_H1": "Nu_H1",
    "Nu_H2": "Nu_H2",
    "Nu_T": "Nu_T",
}
# These are the exponents nᵢ of each output. They follow from Dh = 4A/P and √A/Dh = P/(4√A).
_EXPONENTS: dict[str, dict[str, float]] = {
    "geometry.area": {"area": 1},
    "geometry.perimeter": {"perimeter": 1},
    "geometry.hydraulic_diameter": {"area": 1, "perimeter": -1},
    **{f"exact.{name}.Dh": {number: 1} for name, number in _PROPORTIONAL_TO.items()},
    **{
        f"exact.{name}.sqrtA": {number: 1, "perimeter": 1, "area": -0.5}
        for name, number in _PROPORTIONAL_TO.items()
    },
}


def can_use_sensitivities(problem: OptimizationProblem) -> bool:
    """Return whether sensitivities cover every output and continuous variable of the problem."""
    continuous = [variable for variable in problem.variables if not variable.is_integer]
    return (
        problem.analysis.name == "solve"
        and all(path in _EXPONENTS for path in problem.output_paths)
        and bool(continuous)
        and all(_path_in_sensitivities(variable) for variable in continuous)
    )


def jacobian_from(problem: OptimizationProblem, answer: dict[str, Any]) -> list[list[float]] | None:
    """Return the derivative of each output (rows) by each variable (columns).

    Return None unless the answer's sensitivities give all of them.
    """
    if not (can_use_sensitivities(problem) and answer.get("sensitivities")):
        return None
    exact = {name: number["Dh"] for name, number in answer["exact"].items()}
    quantities = answer["geometry"] | exact

    def derivative(output: str, variable: DesignVariable) -> float:
        if variable.is_integer:
            return 0.0
        derivatives = value_at(answer["sensitivities"], _path_in_sensitivities(variable))
        relative = sum(
            exponent * derivatives[name] / quantities[name]
            for name, exponent in _EXPONENTS[output].items()
        )
        return relative * value_at(answer, parse_path(output))

    try:
        return [
            [derivative(output, variable) for variable in problem.variables]
            for output in problem.output_paths
        ]
    except (LookupError, TypeError):
        # The sensitivities lack a size or a quantity, or hold a null for it.
        return None


def _path_in_sensitivities(variable: DesignVariable) -> FieldPath:
    """Return where `sensitivities` holds the derivatives by a variable, or () if it cannot."""
    match parse_path(variable.path):
        case ("section", size):
            return ("sizes", size)
        case ("section", *point, 0 | "x"):
            return (*point, "x")
        case ("section", *point, 1 | "y"):
            return (*point, "y")
    return ()
