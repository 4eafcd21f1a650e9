"""From a request's section and wall conditions to the solver's duct."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pydantic import Field

from ductwise.schema import HeatedSectionRequest, heated_walls
from ductwise.section_summary import Geometry, summarise
from ductwise.slip import Slip, SlipLengths
from geometry.errors import Notice
from geometry.properties import Properties, measure
from geometry.section import Section

if TYPE_CHECKING:
    from fem.duct import Duct


class DuctRequest(HeatedSectionRequest):
    slip: Slip | None = Field(None, description="First-order slip and temperature jump.")


@dataclass(frozen=True)
class Problem:
    section: Section
    heated: list[str]
    properties: Properties
    geometry: Geometry
    slip: SlipLengths | None
    duct: "Duct"
    notices: list[Notice]


def prepare(request: DuctRequest) -> Problem:
    from fem.duct import Duct

    section = request.section.build()
    notices = list(section.notices)
    heated = heated_walls(section, request.adiabatic, notices)
    slip = request.slip.lengths(notices) if request.slip else None
    properties = measure(section)
    duct = Duct.of(section, heated, *((slip.slip_length, slip.jump_length) if slip else ()))
    geometry = summarise(section, properties, heated)
    return Problem(section, heated, properties, geometry, slip, duct, notices)
