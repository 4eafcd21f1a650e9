"""Published correlations of Nu and friction: their list, and their values for one channel."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import Literal

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.outputs import Output
from ductwise.models.registry import (
    QUANTITIES,
    REGISTRY,
    CorrelatedQuantity,
    Correlation,
    CorrelationCondition,
    SourceStatus,
    ValidRange,
)

_CONDITIONS = {
    "T": "a uniform temperature of all walls",
    "H": "a uniform heat input through all walls",
    "H_three_walls": "a uniform heat input under an adiabatic top",
}


class Bounds(Output):
    """The range of one quantity."""

    min: float | None = Field(description="Lower bound, in SI units; null for none.")
    max: float | None = Field(description="Upper bound, in SI units; null for none.")


class _CorrelationDescription(Output):
    """What both the catalogue and a comparison say about a correlation."""

    name: str = Field(description="Stable name.")
    quantity: CorrelatedQuantity = Field(description="Nu on Dh, or the Fanning friction factor.")
    source: str = Field(description="Who published it, and where we read it.")
    range: dict[str, Bounds] = Field(description="Where it holds, by quantity.")
    boundary_condition: CorrelationCondition = Field(
        description="T: uniform wall temperature. H: uniform heat input. H_three_walls: the same "
        "under an adiabatic top. any: either, or not stated."
    )
    status: SourceStatus = Field(
        description="as_printed; corrected for a misprint; reconstructed from other sources; "
        "or unverified: as printed in a single source that we could not check."
    )


class CatalogueEntry(_CorrelationDescription):
    """One correlation."""

    scale: Literal["conventional", "micro"] = Field(description="The channels it was made for.")
    equation: str = Field(description="The formula.")
    inputs: list[str] = Field(description="Its arguments, which `quantities` explains.")
    shapes: list[str] = Field(
        description="Section types that it holds for; empty for any. upper, middle and lower stand "
        "for the sections that select that Sadeghi submodel."
    )
    phase: str | None = Field(description="liquid or gas, if it was made for only one.")
    note: str | None = Field(description="Misprints and doubts.")


class Catalogue(Output):
    """Every correlation that is shown beside a rating."""

    correlations: list[CatalogueEntry] = Field(description="The correlations.")
    quantities: dict[str, str] = Field(description="The meaning of each input and range.")


class Comparison(_CorrelationDescription):
    """A correlation's answer for one channel."""

    value: float | None = Field(
        description="Dimensionless; null where an input is missing or it gives no positive number."
    )
    deviation: float | None = Field(
        description="(value − rated)/rated, against `Nu_mean` or the developed `friction_factor`."
    )
    applies: bool = Field(description="Whether section, walls, fluid and ranges all match.")
    reasons: list[str] = Field(description="Why it does not apply.")


def _registry() -> list[Correlation]:
    """Return all correlations, in a fixed order."""
    from ductwise.models import friction, laminar, microchannel, turbulent

    # Importing fills the registry, in an order that depends on what was imported before.
    order = [module.__name__ for module in (laminar, turbulent, microchannel, friction)]
    return sorted(REGISTRY.values(), key=lambda entry: order.index(entry.function.__module__))


def _describe(entry: Correlation) -> _CorrelationDescription:
    return _CorrelationDescription(
        name=entry.name,
        quantity=entry.quantity,
        source=entry.source,
        range={name: Bounds(min=low, max=high) for name, (low, high) in entry.ranges.items()},
        boundary_condition=entry.condition,
        status=entry.status,
    )


def catalogue() -> Catalogue:
    """List each correlation with its equation, source, range and boundary condition.

    Examples
    --------
    >>> {entry.quantity for entry in catalogue().correlations} >= {"Nu"}
    True
    """
    entries = [
        CatalogueEntry(
            **dict(_describe(entry)),
            scale="micro" if entry.micro else "conventional",
            equation=entry.equation,
            inputs=entry.inputs,
            shapes=list(entry.shapes),
            phase=entry.phase,
            note=entry.note,
        )
        for entry in _registry()
    ]
    return Catalogue(correlations=entries, quantities=QUANTITIES)


def formula(name: str) -> Callable[..., float]:
    """Return the plain function behind a name. It checks no range.

    Parameters
    ----------
    name
        As `catalogue()` lists it, together with the function's inputs and their SI units.

    Examples
    --------
    >>> round(formula("blasius")(reynolds=1e4), 4)  # Fanning's factor, 0.079/Re^¼
    0.0079
    """
    for entry in _registry():
        if entry.name == name:
            return entry.function
    raise InputError("unknown_correlation", f"No correlation is named {name!r}: see catalogue().")


def compare(
    values: Mapping[str, float | None],
    shapes: Collection[str],
    condition: CorrelationCondition | None,
    phase: str,
    rated: Mapping[CorrelatedQuantity, float],
) -> list[Comparison]:
    """Evaluate every correlation for one rated channel. Those that apply to it come first.

    `values` holds the channel's `QUANTITIES`, with None for those that it lacks. `shapes` are the
    section types that it counts as. `rated` holds the rating's own Nu and friction factor, from
    which the deviations are taken.
    """
    rows = []
    for entry in _registry():
        value, reasons = _evaluate(entry, values)
        if entry.shapes and set(entry.shapes).isdisjoint(shapes):
            reasons.append(f"is for other sections ({', '.join(entry.shapes)})")
        if entry.condition not in ("any", condition):
            reasons.append(f"is for {_CONDITIONS[entry.condition]}")
        if entry.phase not in (None, phase):
            reasons.append(f"is for a {entry.phase}")
        for name, bounds in entry.ranges.items():
            reasons += _range_violations(name, values.get(name), bounds)
        deviation = None if value is None else value / rated[entry.quantity] - 1
        rows.append(
            Comparison(
                **dict(_describe(entry)),
                value=value,
                deviation=deviation,
                applies=not reasons,
                reasons=reasons,
            )
        )
    return sorted(rows, key=lambda row: not row.applies)


def _evaluate(
    entry: Correlation, values: Mapping[str, float | None]
) -> tuple[float | None, list[str]]:
    """Return a correlation's value, or else None and the reasons why it has none."""
    arguments = {name: values.get(name) for name in entry.inputs}
    missing = [name for name, value in arguments.items() if value is None]
    if missing:
        return None, [f"needs {QUANTITIES[name]}" for name in missing]
    try:
        value = entry.function(**arguments)
    except (ArithmeticError, ValueError):
        value = math.nan
    # Far outside its range a formula may overflow, or take a root of a negative number.
    if isinstance(value, complex) or not 0 < value < 1e100:
        return None, ["gives no positive value here"]
    return value, []


def _range_violations(name: str, value: float | None, bounds: ValidRange) -> list[str]:
    """Return a list with the reason why a value is out of range, or an empty list."""
    low, high = bounds
    # A diameter that was entered on a bound comes back a rounding error away from it.
    if value is not None and low is not None and value < low * (1 - 1e-9):
        return [f"{name} = {value:.4g} is below {low:g}"]
    if value is not None and high is not None and value > high * (1 + 1e-9):
        return [f"{name} = {value:.4g} is above {high:g}"]
    return []
