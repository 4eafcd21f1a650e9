"""From the tolerances of a section's sizes to the spread of its numbers, to first order."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.outputs import Output
from ductwise.base.warnings import warn
from ductwise.geometry.section import Section
from ductwise.geometry.shape import Shape
from ductwise.pictures.text import TextTable
from ductwise.sections.sensitivities import NUMBERS, Derivatives, Sensitivities, continuous_sizes

# First order describes a relative change poorly when it is larger than this.
LARGE_CHANGE = 0.2
# Among the relative derivatives of the six numbers with one size, any that is below this fraction
# of the largest is taken to be the solver's error, and counts as zero.
NEGLIGIBLE_DERIVATIVE = 2e-5
# A message lists at most this many of the names that a tolerance may have.
CHOICES_LISTED = 16

ToleranceKind = Literal["size", "wall", "all_walls"]


class SizeTolerance(NamedTuple):
    """One entry of a request's `size_tolerances`, with what its name refers to."""

    name: str
    """The name as the user wrote it."""
    amount: float
    """The ± tolerance, in the section's unit or in degrees."""
    kind: ToleranceKind
    member: str
    """The name of the size or the wall, without any prefix. It is empty for all walls."""


class NumberSpread(Output):
    """How far one number may be off, as a fraction of it: 0.02 for ±2%."""

    worst: float = Field(description="If every size is at the end of its tolerance, the worse way.")
    rss: float = Field(description="The root sum of squares, for sizes that err independently.")
    parts: dict[str, float] = Field(
        description="The signed change from each tolerance alone, at its upper end."
    )
    shares: dict[str, float] = Field(
        description="Each tolerance's share of the variance. They add up to 1, or are all 0."
    )
    largest: str | None = Field(description="The one that matters most; null if none does.")


class Spread(Output):
    """The spread of each number under `size_tolerances`; fRe and Nu are on Dh."""

    fRe: NumberSpread = Field(description="Of fRe.")
    Nu_H1: NumberSpread = Field(description="Of Nu_H1.")
    Nu_H2: NumberSpread = Field(description="Of Nu_H2.")
    Nu_T: NumberSpread = Field(description="Of Nu_T.")
    area: NumberSpread = Field(description="Of the area.")
    perimeter: NumberSpread = Field(description="Of the perimeter.")

    def table(self) -> TextTable:
        """Return one row for each number, with the tolerance that matters most to it."""
        rows = []
        for name, spread in self:
            largest = None
            if spread.largest is not None:
                largest = f"{spread.largest} ({spread.shares[spread.largest]:.0%})"
            rows.append((name, f"±{spread.worst:.2%}", f"±{spread.rss:.2%}", largest))
        header = ("", "worst case", "root sum of squares", "matters most (share of variance)")
        return TextTable("Spread under the tolerances", header, rows)


def resolve_tolerances(
    amounts: Mapping[str, float], shape: Shape, section: Section
) -> list[SizeTolerance]:
    """Find the size or the wall that each tolerance names, and refuse an unknown name.

    A name that is both a size and a wall means the size; `walls.NAME` means the wall.
    """
    sizes = continuous_sizes(shape)
    known: dict[str, tuple[ToleranceKind, str]] = {"all_walls": ("all_walls", "")}
    for wall in section.walls:
        known[wall] = known[f"walls.{wall}"] = ("wall", wall)
    for size in sizes:
        known[size] = known[f"sizes.{size}"] = ("size", size)
    for name in amounts:
        if name not in known:
            choices = [*sizes, "all_walls", *section.walls]
            listed = ", ".join(choices[:CHOICES_LISTED])
            if len(choices) > CHOICES_LISTED:
                listed += ", …"
            detail = f"size_tolerances: {name[:80]!r} is no size and no wall. Choose from {listed}."
            raise InputError("unknown_size", detail)
    return [SizeTolerance(name, amount, *known[name]) for name, amount in amounts.items()]


def spread_of(
    tolerances: list[SizeTolerance], sensitivities: Sensitivities, values: Mapping[str, float]
) -> Spread:
    """Propagate the tolerances to fRe, each Nu, the area and the perimeter, given as `values`."""
    changes = {}
    for tolerance in tolerances:
        derivatives = _derivatives_for(tolerance, sensitivities)
        changes[tolerance.name] = _relative_changes(tolerance.amount, derivatives, values)
        if max(map(abs, changes[tolerance.name].values())) > LARGE_CHANGE:
            warn(
                "large_tolerance",
                f"The tolerance of {tolerance.name} changes the section by more than "
                f"{LARGE_CHANGE:.0%}, so this first-order spread is rough. Check that it is in "
                "the section's unit.",
            )
    spreads = {
        number: _number_spread({name: change[number] for name, change in changes.items()})
        for number in NUMBERS
    }
    return Spread(**spreads)


def _derivatives_for(tolerance: SizeTolerance, sensitivities: Sensitivities) -> Derivatives:
    """Return the derivatives with the size or wall that a tolerance names, if they exist."""
    if tolerance.kind == "size":
        derivatives = sensitivities.sizes[tolerance.member]
    elif tolerance.kind == "wall":
        derivatives = sensitivities.walls[tolerance.member]
    else:
        derivatives = sensitivities.all_walls
    if derivatives is None:
        raise InputError(
            "not_differentiable",
            f"size_tolerances: the numbers have no derivative with {tolerance.name[:80]!r}. A size "
            "must not be at the end of its range, and a wall must meet its neighbours at an angle.",
        )
    return derivatives


def _relative_changes(
    amount: float, derivatives: Derivatives, values: Mapping[str, float]
) -> dict[str, float]:
    """Return δN/N = δs·(∂N/∂s)/N for each number N, when a size s grows by δs = `amount`."""
    relative = {number: derivative / values[number] for number, derivative in derivatives}
    noise = NEGLIGIBLE_DERIVATIVE * max(map(abs, relative.values()))
    return {
        number: amount * derivative if abs(derivative) > noise else 0.0
        for number, derivative in relative.items()
    }


def _number_spread(parts: dict[str, float]) -> NumberSpread:
    """Combine the relative changes δᵢ that the tolerances cause in one number.

    The worst case is Σ|δᵢ|, the root sum of squares is √(Σδᵢ²), and each share is δᵢ²/Σδᵢ².
    """
    rss = math.hypot(*parts.values())
    shares = {name: (part / rss) ** 2 if rss else 0.0 for name, part in parts.items()}
    return NumberSpread(
        worst=sum(map(abs, parts.values())),
        rss=rss,
        parts=parts,
        shares=shares,
        largest=max(shares, key=shares.__getitem__) if rss else None,
    )
