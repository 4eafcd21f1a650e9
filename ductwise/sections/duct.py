"""From a request's section and wall conditions to the solver's duct."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pydantic import Field

from ductwise.base.warnings import Notice, collect_warnings, pass_on
from ductwise.geometry.properties import Properties, measure
from ductwise.geometry.section import Section
from ductwise.sections.request import HeatedSectionRequest, heated_walls
from ductwise.sections.slip import Slip, SlipLengths
from ductwise.sections.summary import Geometry, summarise

if TYPE_CHECKING:
    from ductwise.fem.duct import Duct


class DuctRequest(HeatedSectionRequest):
    """A cross-section with its wall conditions: which walls are heated, and any slip."""

    slip: Slip | None = Field(default=None, description="First-order slip and temperature jump.")


@dataclass(frozen=True)
class PreparedDuct:
    """A request's section, built and measured, with the duct that the finite elements solve."""

    section: Section
    heated: list[str]
    """The names of the heated walls."""
    properties: Properties
    """Area, perimeter and moments in the section's normalised coordinates."""
    geometry: Geometry
    """The same properties in the user's unit, as an answer lists them."""
    slip: SlipLengths | None
    duct: "Duct"
    notices: tuple[Notice, ...]
    """The warnings about the section, its walls and the slip, for an analysis to pass on."""


def prepare(request: DuctRequest, keep_points: bool = False) -> PreparedDuct:
    """Build a request's section, and apply its wall conditions.

    The duct joins collinear edges into one. `keep_points` prevents that, so that derivatives can
    be taken with respect to the points between them.
    """
    from ductwise.fem.duct import Duct

    slip = None
    with collect_warnings() as collector:
        section = request.section.build()
        pass_on(section.notices)
        heated = heated_walls(section, request.adiabatic)
        if request.slip:
            request.slip.warn_if_beyond_slip_regime()
            slip = request.slip.wall_lengths()
    properties = measure(section)
    lengths = (slip.slip_length, slip.jump_length) if slip else (0.0, 0.0)
    return PreparedDuct(
        section=section,
        heated=heated,
        properties=properties,
        duct=Duct.of(section, heated, *lengths, keep_points=keep_points),
        geometry=summarise(section, properties, heated),
        slip=slip,
        notices=collector.notices,
    )
