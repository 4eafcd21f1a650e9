"""What every kind of section that users can describe has in common."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress

from pydantic import Field

from ductwise.base.errors import InputError, place
from ductwise.base.inputs import Input
from ductwise.base.limits import current_limits
from ductwise.base.units import Unit
from ductwise.base.warnings import collect_warnings, pass_on, warn
from ductwise.geometry.curves import Line, Parametric, bulged
from ductwise.geometry.outline import TOUCH
from ductwise.geometry.section import Edge, Loop, Section

# Over the section's size. A hole that clears the walls by more was not meant to touch them.
HAIRLINE = 1e-3
# In radians. If the walls of a cusp overlap by a smaller angle, no warning is given.
NEGLIGIBLE_OVERLAP = 1e-8


class Shape(Input):
    type: str
    unit: Unit = Field(default="m", description="Unit of the section's lengths.")

    @abstractmethod
    def loops(self) -> list[Loop]:
        """Return the outer loop and then the holes, in the user's coordinates.

        Any clean-up of the description is reported with `warn`.
        """

    def check_size(self) -> None:
        """Refuse a description that is past the limits, without building it."""

    def build(self) -> Section:
        """Return the valid section, holding its warnings in `notices`, or raise an InputError."""
        self.check_size()
        with collect_warnings() as collector:
            section = self._valid(Section.from_loops(self.loops(), self.unit))
            _warn_of_extreme_corners(section)
        return section.with_notices(collector.notices)

    def _valid(self, section: Section) -> Section:
        """The section as it is, or mended if its walls touch."""
        try:
            check(section)
        except InputError as flaw:
            if flaw.code == "too_slender" or any(
                isinstance(edge.curve, Parametric) for edge in section.edges
            ):
                raise
            return self._mended(section)
        if len(section.loops) == 1 or (clearance := section.outline.clearance()) > HAIRLINE:
            return section
        if clearance < TOUCH:
            # What cannot be mended is still valid as it is.
            with suppress(InputError):
                return self._mended(section)
        elif clearance < max((rounding := self._rounding()) / section.size, 1e-6):
            from ductwise.geometry.mending import warn_of_hairline_gap

            warn_of_hairline_gap(section, rounding)
        return section

    def _mended(self, section: Section, inside: complex | None = None) -> Section:
        from ductwise.geometry.mending import mend

        # The warnings of the mending hold only if its result passes the check.
        with collect_warnings() as collector:
            section = mend(section, self._rounding(), inside)
        check(section)
        pass_on(collector.notices)
        return section

    def _rounding(self) -> float:
        """How far rounding may have pushed two walls into each other, in the section's unit."""
        return 0.0


def check(section: Section) -> None:
    """Refuse walls that cross or touch, and a section that is too slender."""
    length, area, _, _ = section.moments
    limit = current_limits().max_aspect_ratio
    slender = length**2 > 4 * area * (limit + 3)
    # Lobes of opposite sense cancel in the area, and where they cross is the more useful message.
    # But thin curved gaps take long to trace, so those are refused first.
    is_straight = all(isinstance(edge.curve, Line) for edge in section.edges)
    if not slender or (len(section.edges) > 3 and (is_straight or area < 1e-13)):
        _ = section.outline
    if slender:
        ratio = f"{length**2 / (4 * area):.3g}" if area > 0 else "infinite"
        raise InputError(
            "too_slender",
            f"The section's aspect ratio (perimeter over hydraulic diameter) is {ratio}; "
            f"the limit is {limit}. Check its sizes, or raise DUCTWISE_MAX_ASPECT_RATIO.",
        )


def _warn_of_extreme_corners(section: Section) -> None:
    """Warn of corners that are accepted but may be unintended: overlapping cusps, and slits."""
    angles, pieces = section.outline.angles, section.outline.pieces
    smallest = min(angles)
    if smallest < -NEGLIGIBLE_OVERLAP:
        where = section.to_user(pieces[angles.index(smallest)].start)
        warn(
            "walls_made_tangent",
            f"The walls overlap by {-math.degrees(smallest):.2g}° at {place(where)}, and are taken "
            "to be tangent there. `error` leaves that out, and Nu_H2 feels it most. Give more "
            "digits if that matters.",
            where,
        )
    if max(angles) == 2 * math.pi:
        where = section.to_user(pieces[angles.index(2 * math.pi)].start)
        warn(
            "zero_thickness_wall",
            f"A fin of no thickness ends at {place(where)}. Both of its faces count as wall.",
            where,
        )


def check_counts(vertices: int, holes: int = 0) -> None:
    limits = current_limits()
    for name, count, limit in (
        ("vertices", vertices, limits.max_vertices),
        ("holes", holes, limits.max_holes),
    ):
        if count > limit:
            raise InputError(
                f"too_many_{name}",
                f"The section has {count} {name}; the limit is {limit}. "
                f"Simplify it, or raise DUCTWISE_MAX_{name.upper()}.",
            )


def require(condition: bool, detail: str) -> None:
    if not condition:
        raise InputError("invalid_dimensions", detail)


def chain(points: Sequence[complex], walls: Sequence[str], bulges: Sequence[float] = ()) -> Loop:
    """The loop through the points, with a wall name and optionally a bulge for each edge."""
    # Sizes that cancel, such as a stadium's width and height, leave edges of mere round-off.
    points, snap = list(points), 1e-9 * max(abs(point - points[0]) for point in points)
    for k in range(1, len(points)):
        for other in (points[k - 1], points[0] if k == len(points) - 1 else math.inf):
            if abs(points[k] - other) < snap:
                points[k] = other
    ends = [*points[1:], points[0]]
    return [
        Edge(bulged(complex(start), complex(end), bulge if start != end else 0), wall)
        for start, end, wall, bulge in zip(
            points, ends, walls, bulges or [0.0] * len(points), strict=True
        )
    ]
