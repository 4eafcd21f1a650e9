"""The result columns of a screening of `solve`, with the figures of merit that compare shapes.

Other analyses name their columns by the paths in their answers. These have short names, such as
`Nu_H1_Dh` for `exact.Nu_H1.Dh`.
"""

from typing import Any

SCALES = ("Dh", "sqrtA")
EXACT_NUMBERS = ("fRe", "Nu_H1", "Nu_H2", "Nu_T")
SUBMODELS = ("upper", "middle", "lower")
_SADEGHI_VERDICTS = ("selected", "closest", "applicable")

EXACT_COLUMNS = (
    *(f"{number}_{part}" for number in EXACT_NUMBERS for part in (*SCALES, "error")),
    "converged",
)
# These columns compare a compact model with the exact numbers, so they too need the solver.
COMPARING_COLUMNS = (
    *(f"sadeghi_{name}_deviation" for name in SUBMODELS),
    "sadeghi_closest",
    "bahrami_deviation",
)
# Without the solver, these columns lead a row.
LEADING_MODEL_COLUMNS = (
    "bahrami_Dh",
    *(f"sadeghi_{name}_Dh" for name in SUBMODELS),
    "sadeghi_selected",
)
SOLVE_COLUMNS = (
    "polar_moment",
    "polar_moment_star",
    "hole_count",
    *EXACT_COLUMNS,
    *(f"sadeghi_{name}_{part}" for name in SUBMODELS for part in (*SCALES, "deviation")),
    *(f"sadeghi_{verdict}" for verdict in _SADEGHI_VERDICTS),
    *(f"bahrami_{part}" for part in (*SCALES, "deviation")),
    "Nu_per_fRe",
    "conductance",
    "pumping_power",
    "heat_per_pumping_power",
)


def solve_cells(result: dict[str, Any], condition: str) -> dict[str, Any]:
    """Return the `SOLVE_COLUMNS` of the answer of a solve or of an estimate.

    `condition` is the wall condition whose Nu the figures of merit use.
    """
    geometry, models = result["geometry"], result["models"]
    cells = {
        "polar_moment": geometry["polar_moment"],
        "polar_moment_star": geometry["polar_moment_star"],
        "hole_count": geometry["holes"],
    }
    numbers = {f"sadeghi_{name}": models["sadeghi"][name] for name in SUBMODELS}
    numbers |= {"bahrami": models["bahrami"], **result.get("exact", {})}
    for name, number in numbers.items():
        cells |= {f"{name}_{part}": value for part, value in number.items()}
    for verdict in _SADEGHI_VERDICTS:
        cells[f"sadeghi_{verdict}"] = models["sadeghi"][verdict]
    if "solver" in result:
        cells["converged"] = result["solver"]["converged"]
    nusselt, fre = nusselt_and_fre(cells, condition, "Dh")
    return cells | _figures_of_merit(geometry, nusselt, fre)


def has_exact_numbers(row: dict[str, Any]) -> bool:
    """Return whether a flat row comes from the solver, and not from the compact models alone."""
    return "converged" in row


def nusselt_and_fre(row: dict[str, Any], condition: str, scale: str) -> tuple[float, float]:
    """Return a flat row's Nu and fRe on the length scale `Dh` or `sqrtA`.

    They are exact if the row has them, and otherwise from Sadeghi's and Bahrami's models.
    """
    if has_exact_numbers(row):
        return row[f"Nu_{condition}_{scale}"], row[f"fRe_{scale}"]
    return row[f"sadeghi_{row['sadeghi_selected']}_{scale}"], row[f"bahrami_{scale}"]


def _figures_of_merit(geometry: dict[str, Any], nusselt: float, fre: float) -> dict[str, float]:
    """Return the dimensionless goodness factors of a section, from its Nu and Fanning fRe on Dh.

        conductance   = h·P_heated/k       = Nu·P_heated/Dh
        pumping_power = (Δp/L)·ū·A/(μ·ū²)  = fRe·P/(2·Dh)

    Both are per length of duct, and follow from the definitions of Nu, fRe and Dh = 4A/P.
    """
    conductance = nusselt * geometry["heated_perimeter"] / geometry["hydraulic_diameter"]
    pumping_power = fre * geometry["perimeter"] / (2 * geometry["hydraulic_diameter"])
    return {
        "Nu_per_fRe": nusselt / fre,
        "conductance": conductance,
        "pumping_power": pumping_power,
        "heat_per_pumping_power": conductance / pumping_power,
    }
