"""The base class of all shapes, the check of a section, and helpers for building loops."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress

from pydantic import Field

from ductwise.base.errors import InputError, point_text
from ductwise.base.inputs import Input
from ductwise.base.limits import current_limits
from ductwise.base.units import Unit
from ductwise.base.warnings import collect_warnings, pass_on, warn
from ductwise.geometry.curves import Line, Parametric, bulged
from ductwise.geometry.outline import TOUCH
from ductwise.geometry.rounding import LEAST_ALLOWANCE
from ductwise.geometry.section import Edge, Loop, Section

# As a fraction of the section's size. A hole that clears the walls by more was not meant to touch.
HAIRLINE = 1e-3
# In radians. If the walls of a cusp overlap by a smaller angle, no warning is given.
NEGLIGIBLE_OVERLAP = 1e-8


class Shape(Input):
    """A user's description of a section. Each subclass gives its sizes and builds its `loops`."""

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
            section = self._checked_or_mended(Section.from_loops(self.loops(), self.unit))
            _warn_of_extreme_corners(section)
        return section.with_notices(collector.notices)

    def _checked_or_mended(self, section: Section) -> Section:
        """Return the section as it is, or mended if its walls touch or barely cross."""
        try:
            check_section(section)
        except InputError as refusal:
            # Curves that are given by formulas cannot be cut or moved.
            if refusal.code == "too_slender" or any(
                isinstance(edge.curve, Parametric) for edge in section.edges
            ):
                raise
            return self._mend(section)
        if len(section.loops) == 1:
            return section
        clearance = section.outline.clearance()
        if clearance > HAIRLINE:
            return section
        if clearance < TOUCH:
            # What cannot be mended is still valid as it is.
            with suppress(InputError):
                return self._mend(section)
            return section
        rounding = self._rounding_allowance()
        if clearance < max(rounding / section.size, LEAST_ALLOWANCE):
            from ductwise.geometry.mending import warn_of_hairline_gap

            warn_of_hairline_gap(section, rounding)
        return section

    def _mend(self, section: Section, inside: complex | None = None) -> Section:
        """Return the mended and checked section. The point `inside` picks one of its passages."""
        from ductwise.geometry.mending import mend_section

        # The warnings of the mending hold only if its result passes the check.
        with collect_warnings() as collector:
            section = mend_section(section, self._rounding_allowance(), inside)
        check_section(section)
        pass_on(collector.notices)
        return section

    def _rounding_allowance(self) -> float:
        """Return how far rounding may have made two walls overlap, in the section's unit."""
        return 0.0


def check_section(section: Section) -> None:
    """Refuse walls that cross or touch, and a section that is too slender."""
    length, area, _, _ = section.moments
    limit = current_limits().max_aspect_ratio
    # A rectangle of aspect ratio r has P²/(4A) = r + 2 + 1/r, so one at the limit still passes.
    slender = length**2 > 4 * area * (limit + 3)
    # Lobes of opposite sense cancel in the area, and where they cross is the more useful message.
    # But thin curved gaps take long to trace, so those are refused first.
    is_straight = all(isinstance(edge.curve, Line) for edge in section.edges)
    if not slender or (len(section.edges) > 3 and (is_straight or area < 1e-13)):
        _ = section.outline  # This raises an InputError if walls cross or touch.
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
            f"The walls overlap by {-math.degrees(smallest):.2g}° at {point_text(where)}, and are "
            "taken to be tangent there. `error` leaves that out, and Nu_H2 feels it most. Give "
            "more digits if that matters.",
            where,
        )
    if max(angles) == 2 * math.pi:
        where = section.to_user(pieces[angles.index(2 * math.pi)].start)
        warn(
            "zero_thickness_wall",
            f"A fin of no thickness ends at {point_text(where)}. Both of its faces count as wall.",
            where,
        )


def check_counts(vertices: int, holes: int = 0) -> None:
    """Refuse a section that has more vertices or holes than the limits allow."""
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
    """Refuse the shape's dimensions, with this message, unless the condition holds."""
    if not condition:
        raise InputError("invalid_dimensions", detail)


def loop_through(
    points: Sequence[complex], walls: Sequence[str], bulges: Sequence[float] = ()
) -> Loop:
    """Return the closed loop through the points, given each edge's wall and optional bulge."""
    # Sizes that cancel, such as a stadium's width and height, leave edges of mere round-off.
    # So a point that close to the one before, or a last point that close to the first, joins it.
    points = list(points)
    snap = 1e-9 * max(abs(point - points[0]) for point in points)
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
