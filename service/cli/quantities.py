"""Numbers with units in flags, such as `--width 200um` and `--inlet-temperature 25C`."""

import re
from collections.abc import Mapping

from ductwise.base.errors import InputError
from ductwise.base.units import DIMENSIONS, read_quantity, section_unit, unit_of

# This is the dimension of a length that is given in the section's unit, and not in m.
SIZE = "size"
_NUMBER = re.compile(r"\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\s*")


def dimension_in_description(description: str, is_difference: bool) -> str | None:
    """Return a field's dimension from the unit that its description states, or None if it has none.

    If the field `is_difference`, as an uncertainty is, then 0.3C means 0.3 K and not 273.45 K.
    """
    if "in the section's unit" in description:
        return SIZE
    if "in degrees" in description:
        return "angle"
    if "as a fraction" in description.lower():
        return "fraction"
    for written in re.findall(r"\b[Ii]n (\S+?)[.,;:]?(?: |$)", description):
        unit = unit_of(written)
        # A request's fields are in SI units, so any other match is an ordinary word.
        if unit and unit.scale == 1:
            dimension = next((name for name in DIMENSIONS if unit.measures(name)), None)
            return (
                "temperature difference"
                if dimension == "temperature" and is_difference
                else dimension
            )
    return None


def unit_after_number(text: str) -> str:
    """Return what follows the number in `text`, or empty text if it does not start with one."""
    number = _NUMBER.match(text)
    return text[number.end() :].strip() if number else ""


def flag_quantity(option: str, text: str, dimension: str, size_unit: str) -> float:
    """Convert a number with a unit to SI, but a size to `size_unit` and an angle to degrees."""
    try:
        return read_quantity(text, dimension, {SIZE: size_unit, "angle": "deg"}.get(dimension))
    except InputError as error:
        raise InputError(error.code, f"{option}: {error.detail}") from None


def unit_of_sizes(sizes: Mapping[str, str]) -> str | None:
    """Return the unit for a shape that was typed without `--unit`, or None if no size has one.

    `sizes` holds the typed text by flag. The first of their units that a section can have is taken,
    or else m. Sizes with and without a unit are refused together, unless the bare ones are zero.
    """
    units = {
        option: unit_after_number(text) for option, text in sizes.items() if unit_after_number(text)
    }
    if not units:
        return None
    for option, text in sizes.items():
        if _NUMBER.fullmatch(text) and float(text) != 0:
            detail = f"{next(iter(units))} has a unit, but {option} has none. Add one, or --unit."
            raise InputError("invalid_request", detail)
    return next(filter(None, map(section_unit, units.values())), "m")
