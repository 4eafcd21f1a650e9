"""From the tolerances of a section's sizes to the spread of its numbers, to first order."""

import math
from collections.abc import Mapping, Sequence

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.geometry.section import Section
from ductwise.geometry.shape import Shape
from ductwise.pictures.text import TextTable
from ductwise.sections.sensitivities import NUMBERS, Derivatives, Sensitivities, sizes_of

# A tolerance that changes a number by more than this is past what first order describes well.
LARGE_CHANGE = 0.2
# A relative derivative, per length of the section, that is smaller is the solver's error.
NO_EFFECT = 2e-5
ALL_WALLS = "all_walls"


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
        rows = [
            (
                name,
                f"±{found.worst:.2%}",
                f"±{found.rss:.2%}",
                found.largest and f"{found.largest} ({found.shares[found.largest]:.0%})",
            )
            for name, found in self
        ]
        header = ("", "worst case", "root sum of squares", "matters most (share of variance)")
        return TextTable("Spread under the tolerances", header, rows)


def locate(names: Sequence[str], shape: Shape, section: Section) -> dict[str, tuple[str, str]]:
    """For each tolerance's name, its block of the sensitivities and its name there.

    A name that is both a size and a wall means the size; `walls.NAME` means the wall.
    """
    sizes = sizes_of(shape)
    known = {ALL_WALLS: (ALL_WALLS, "")}
    for block, members in (("walls", section.walls), ("sizes", sizes)):
        known |= {key: (block, name) for name in members for key in (name, f"{block}.{name}")}
    for name in names:
        if name not in known:
            choices = [*sizes, ALL_WALLS, *section.walls]
            listed = ", ".join(choices[:16]) + (", …" if choices[16:] else "")
            detail = f"size_tolerances: {name[:80]!r} is no size and no wall. Choose from {listed}."
            raise InputError("unknown_size", detail)
    return {name: known[name] for name in names}


def spread_of(
    tolerances: Mapping[str, float],
    places: Mapping[str, tuple[str, str]],
    sensitivities: Sensitivities,
    values: Sequence[float],
    notices: list[Notice],
) -> Spread:
    """`values` are those of `NUMBERS`."""
    changes = {}
    for name, (block, member) in places.items():
        found = getattr(sensitivities, block)
        slopes = _required(name, found[member] if member else found)
        relative = [slope / value for (_, slope), value in zip(slopes, values, strict=True)]
        floor = NO_EFFECT * max(map(abs, relative))
        changes[name] = [tolerances[name] * r if abs(r) > floor else 0.0 for r in relative]
        if max(map(abs, changes[name])) > LARGE_CHANGE:
            message = (
                f"The tolerance of {name} changes the section by more than {LARGE_CHANGE:.0%}, so "
                "this first-order spread is rough. Check that it is in the section's unit."
            )
            notices.append(Notice(code="large_tolerance", message=message))
    return Spread(
        **{
            number: _number_spread({name: change[k] for name, change in changes.items()})
            for k, number in enumerate(NUMBERS)
        }
    )


def _required(name: str, slopes: Derivatives | None) -> Derivatives:
    if slopes is None:
        raise InputError(
            "not_differentiable",
            f"size_tolerances: the numbers have no derivative with {name[:80]!r}. A size must not "
            "be at the end of its range, and a wall must meet its neighbours at an angle.",
        )
    return slopes


def _number_spread(parts: dict[str, float]) -> NumberSpread:
    rss = math.hypot(*parts.values())
    shares = {name: (part / rss) ** 2 if rss else 0.0 for name, part in parts.items()}
    return NumberSpread(
        worst=sum(map(abs, parts.values())),
        rss=rss,
        parts=parts,
        shares=shares,
        largest=max(shares, key=shares.__getitem__) if rss else None,
    )
