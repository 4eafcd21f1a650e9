"""What each column of the flat rows means, and its unit."""

import re
from typing import NamedTuple

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.geometry.shapes import SHAPES
from ductwise.studies.screening.analyses import LeafField, ScreenedAnalysis
from ductwise.studies.screening.flat import SECTION_FIELDS, SECTION_SIZES
from ductwise.studies.screening.solve_columns import SUBMODELS
from ductwise.studies.screening.source_columns import source_column_description

# Each entry is a column's unit and its meaning. L stands for the row's own unit of length.
_MEANINGS = {
    "id": ("", "The row's name, or else its position from 0."),
    "type": ("", "The section's shape."),
    "unit": ("", "The unit of the section's lengths."),
    "area": ("L²", "Area of the section."),
    "perimeter": ("L", "Wetted perimeter."),
    "heated_perimeter": ("L", "The part of the perimeter that is not adiabatic."),
    "hydraulic_diameter": ("L", "Dh, four times the area over the perimeter."),
    "polar_moment": ("L⁴", "Polar moment of the area about its centroid."),
    "polar_moment_star": ("", "Polar moment over the square of the area."),
    "hole_count": ("", "Number of holes in the section."),
    "converged": ("", "Whether the solver met its tolerance."),
    "sadeghi_selected": ("", "The submodel of Sadeghi that suits the shape."),
    "sadeghi_closest": ("", "The submodel that is closest to the exact Nu."),
    "sadeghi_applicable": ("", "Whether Sadeghi's model applies to these walls."),
    "Nu_per_fRe": ("", "Nu over fRe: the area goodness factor."),
    "conductance": ("", "Heat per length of duct and kelvin, over the fluid's conductivity."),
    "pumping_power": ("", "Pumping power per length of duct, over μ·ū²."),
    "heat_per_pumping_power": ("", "conductance over pumping_power."),
    "pareto": ("", "Whether the row is on the Pareto front: no other beats it on both counts."),
    "warnings": ("", "What to know about this row's numbers."),
    "error_code": ("", "Why the row has no numbers, as a stable name."),
    "error": ("", "Why the row has no numbers."),
}
# These describe the columns that are not fields of a rating's answer under the same name.
_DERIVED = {
    "thermal_resistance": ("K/W", "Hottest solid, or else outlet wall, less inlet, per watt."),
    "totals.thermal_resistance": ("K/W", "The thermal resistance of all channels together."),
    "estimated_error": ("", "Estimated relative error of the temperature rises and of Nu."),
}
# A solve's column such as `Nu_T_Dh` is explained by one entry of each of the next two tables.
_NUMBERS = {
    "fRe": "Exact Fanning friction factor times Re",
    "Nu_H1": "Exact Nu for even heating through walls that conduct well",
    "Nu_H2": "Exact Nu for a uniform heat flux",
    "Nu_T": "Exact Nu for a uniform wall temperature",
    "bahrami": "fRe by Bahrami's model",
    **{f"sadeghi_{name}": f"Nu_H1 by Sadeghi's {name} submodel" for name in SUBMODELS},
}
_PARTS = {
    "Dh": ", on the hydraulic diameter.",
    "sqrtA": ", on the square root of the area.",
    "error": ": its estimated relative error.",
    "deviation": ": its deviation from the exact value, as a fraction.",
}


class FlatColumn(Output):
    """One column of the flat rows."""

    name: str = Field(description="Its key in a row, and its heading in CSV.")
    unit: str = Field(description="Empty if it has none. L stands for the row's own `unit`.")
    meaning: str = Field(description="What it holds.")
    leading: bool = Field(description="Whether it is an input or one of the results that matter.")


class _ColumnMeaning(NamedTuple):
    """A column's unit, which is empty if it has none, and a sentence that says what it holds."""

    unit: str
    meaning: str


def legend(columns: list[str], analysis: ScreenedAnalysis) -> list[FlatColumn]:
    """Describe each of the columns of an analysis's flat rows."""
    last_leading = columns.index("error")
    described = []
    for index, name in enumerate(columns):
        unit, meaning = _meaning(name, analysis)
        is_leading = index <= last_leading
        described.append(FlatColumn(name=name, unit=unit, meaning=meaning, leading=is_leading))
    return described


def _meaning(name: str, analysis: ScreenedAnalysis) -> _ColumnMeaning:
    """Return what a column holds. A result takes the place of an input of the same name."""
    is_solve = analysis.name == "solve"
    if of_source := source_column_description(name):
        return _ColumnMeaning(LeafField(of_source, frozenset()).unit, of_source)
    if not is_solve and name != "error" and name in analysis.outputs:
        return _ColumnMeaning(analysis.outputs[name].unit, analysis.outputs[name].description)
    if name in analysis.inputs:
        return _ColumnMeaning(analysis.inputs[name].unit, analysis.inputs[name].description)
    if not is_solve and name in _DERIVED:
        return _ColumnMeaning(*_DERIVED[name])
    if name in _MEANINGS:
        return _ColumnMeaning(*_MEANINGS[name])
    number, _, part = name.rpartition("_")
    if is_solve and number in _NUMBERS and part in _PARTS:
        return _ColumnMeaning("", _NUMBERS[number] + _PARTS[part])
    if name in SECTION_FIELDS:
        return _meaning_of_section_field(name)
    if re.match(r"(points|holes)\[", name):
        return _ColumnMeaning("", "A swept value of the outline.")
    return _ColumnMeaning("", "Copied from your table.")


def _meaning_of_section_field(name: str) -> _ColumnMeaning:
    # Shapes share the names of their sizes but describe them differently, so those get plain words.
    plain_words = f"The section's {name.replace('_', ' ')}."
    if name == "angle":
        return _ColumnMeaning("°", plain_words)
    if name in SECTION_SIZES:
        return _ColumnMeaning("L", plain_words)
    shape = next(shape for shape in SHAPES.values() if name in shape.model_fields)
    return _ColumnMeaning("", shape.model_fields[name].description or plain_words)
