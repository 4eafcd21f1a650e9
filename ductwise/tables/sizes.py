"""Brings the sizes of one section or outline, which may differ in their units, to one unit."""

from collections.abc import Mapping
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.units import METRES, section_unit, unit_of
from ductwise.tables.cells import CellQuantity


def in_one_unit(
    sizes: Mapping[str, CellQuantity], preferred: str = ""
) -> tuple[str | None, dict[str, Any]]:
    """Return a unit for a section, or None if nothing gives one, and the sizes in that unit.

    A size without a unit shares that of the others. Messages call each size by its key.
    """
    units = dict.fromkeys(size.unit for size in sizes.values())
    metres = {unit: measure.scale for unit in units if (measure := unit_of(unit))}
    if not metres:
        values = {name: size.value for name, size in sizes.items()}
        return section_unit(preferred) or preferred or None, values
    if len(set(metres.values())) > 1:
        _refuse_bare_sizes(sizes, list(metres))
    shared_metres = next(iter(metres.values()))
    common = _common_unit([preferred, *metres], shared_metres)
    values = {}
    for name, size in sizes.items():
        factor = metres.get(size.unit, shared_metres) / METRES[common]
        values[name] = size.value if factor == 1 else _scaled(name, size, factor, common)
    return common, values


def _refuse_bare_sizes(sizes: Mapping[str, CellQuantity], units: list[str]) -> None:
    """Refuse a size without a unit among sizes in several units, unless it is zero."""
    for name, size in sizes.items():
        if size.value and not size.unit:
            detail = f"The sizes mix {' and '.join(units)}, and {name} has no unit."
            raise InputError("unknown_unit", detail)


def _common_unit(candidates: list[str], metres_per_unit: float) -> str:
    """Return the first of some units that a section can have. Feet become m, and ångströms nm."""
    for candidate in candidates:
        if unit := section_unit(candidate):
            return unit
    return "nm" if metres_per_unit < METRES["um"] else "m"


def _scaled(name: str, size: CellQuantity, factor: float, common_unit: str) -> float:
    if not isinstance(size.value, float):
        raise InputError("unknown_unit", f"{name} is in {size.unit}, but the row in {common_unit}.")
    # Rounding to 15 digits makes 0.1 mm exactly 100 µm.
    return float(f"{size.value * factor:.15g}")
