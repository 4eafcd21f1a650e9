"""From a request's section and wall conditions to the solver's duct."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pydantic import Field

from ductwise.base.warnings import Notice
from ductwise.geometry.properties import Properties, measure
from ductwise.geometry.section import Section
from ductwise.sections.request import HeatedSectionRequest, heated_walls
from ductwise.sections.slip import Slip, SlipLengths
from ductwise.sections.summary import Geometry, summarise

if TYPE_CHECKING:
    from ductwise.fem.duct import Duct


class DuctRequest(HeatedSectionRequest):
    slip: Slip | None = Field(default=None, description="First-order slip and temperature jump.")


@dataclass(frozen=True)
class PreparedDuct:
    section: Section
    heated: list[str]
    properties: Properties
    geometry: Geometry
    slip: SlipLengths | None
    duct: "Duct"
    notices: list[Notice]


def prepare(request: DuctRequest, keep_points: bool = False) -> PreparedDuct:
    """Edges that are in line are joined, unless the points between them are kept, to be moved."""
    from ductwise.fem.duct import Duct

    section = request.section.build()
    notices = list(section.notices)
    heated = heated_walls(section, request.adiabatic)
    slip = request.slip.lengths(notices) if request.slip else None
    properties = measure(section)
    lengths = (slip.slip_length, slip.jump_length) if slip else (0.0, 0.0)
    duct = Duct.of(section, heated, *lengths, keep_points=keep_points)
    geometry = summarise(section, properties, heated)
    return PreparedDuct(section, heated, properties, geometry, slip, duct, notices)
