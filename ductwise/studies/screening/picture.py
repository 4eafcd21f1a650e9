"""Chooses the numbers of a screening that go into its picture."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ductwise.base.errors import InputError
from ductwise.fem.arrays import Reals
from ductwise.pictures.screenings import draw_front, draw_models
from ductwise.pictures.style import SCALE_NAMES, literal, unit_name
from ductwise.studies.screening.analyses import SCREENED_ANALYSES
from ductwise.studies.screening.flat import (
    SECTION_FIELDS,
    SECTION_SIZES,
    FlatRow,
    names_list_member,
)
from ductwise.studies.screening.ranking import Ranking
from ductwise.studies.screening.solve_columns import SUBMODELS, has_exact_numbers, nusselt_and_fre


class _Abscissa(NamedTuple):
    """What the Nusselt numbers of the rows are drawn against."""

    label: str
    values: Reals
    is_curve: bool
    """Whether the rows differ in this alone, so that their points can be joined."""


def draw_screening(rows: list[FlatRow], ranking: Ranking) -> Figure:
    """Draw the Pareto front if the ranking has one, or else the models beside the exact Nu."""
    if not rows:
        raise InputError("nothing_to_draw", "No row was solved, so there is nothing to draw.")
    if ranking.pareto == "resistance":
        return _draw_resistance_front(rows)
    if "bahrami_Dh" not in rows[0]:
        detail = "Entrance rows have no common picture. `entrance` draws one section's curves."
        raise InputError("nothing_to_draw", detail)
    if ranking.pareto:
        return _draw_nusselt_front(rows, ranking.condition, ranking.pareto)

    def column(name: str) -> Reals:
        return np.array([row[name] for row in rows])

    models = {f"Sadeghi {name}": column(f"sadeghi_{name}_sqrtA") for name in SUBMODELS}
    exact = column("Nu_H1_sqrtA") if has_exact_numbers(rows[0]) else None
    abscissa = _abscissa(rows)
    return draw_models(abscissa.label, abscissa.values, abscissa.is_curve, models, exact)


def _draw_nusselt_front(rows: list[FlatRow], condition: str, scale: str) -> Figure:
    numbers = (nusselt_and_fre(row, condition, scale) for row in rows)
    points = np.array([(fre, nusselt) for nusselt, fre in numbers])
    title = "Most heat for the least friction"
    if not has_exact_numbers(rows[0]):
        title += " (compact models)"
    labels = f"fRe on {SCALE_NAMES[scale]}", f"Nu$_{{{condition}}}$ on {SCALE_NAMES[scale]}", title
    return draw_front(points, [row["pareto"] for row in rows], [row["id"] for row in rows], labels)


def _draw_resistance_front(rows: list[FlatRow]) -> Figure:
    # The rows do not name their analysis, so it is told by the columns that they have.
    fronts = [analysis.front for analysis in SCREENED_ANALYSES.values() if analysis.front]
    for resistance, power in fronts:
        heated = [row for row in rows if resistance in row and power in row]
        if heated:
            points = np.array([(row[power], row[resistance]) for row in heated])
            title = "Least resistance for the pumping power"
            labels = "pumping power (W)", "thermal resistance (K/W)", title
            on_front = [row["pareto"] for row in heated]
            names = [row["id"] for row in heated]
            return draw_front(points, on_front, names, labels, falling=True)
    raise InputError("nothing_to_draw", "No row is heated, so none has a thermal resistance.")


def _abscissa(rows: list[FlatRow]) -> _Abscissa:
    """Return the one numeric input in which the rows differ, or else their slenderness √A/P."""
    fields = (*SECTION_FIELDS, *SCREENED_ANALYSES["solve"].inputs)
    inputs = [name for name in rows[0] if name in fields or names_list_member(name)]
    varying = [name for name in inputs if len({row.get(name) for row in rows}) > 1]
    if len(varying) == 1 and all(isinstance(row.get(varying[0]), int | float) for row in rows):
        (name,) = varying
        values = np.array([row[name] for row in rows], float)
        return _Abscissa(_axis_label(name, rows[0]["unit"]), values, is_curve=True)
    slenderness = [row["area"] ** 0.5 / row["perimeter"] for row in rows]
    return _Abscissa(r"$\sqrt{A}\,/\,P$", np.array(slenderness), is_curve=False)


def _axis_label(column: str, length_unit: str) -> str:
    if column in SECTION_SIZES or names_list_member(column):
        return f"{literal(column)} ({unit_name(length_unit)})"
    return f"{literal(column)} (°)" if column == "angle" else literal(column)
