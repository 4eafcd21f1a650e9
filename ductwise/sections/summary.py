"""The `geometry` block of an answer."""

from pydantic import Field

from ductwise.base.outputs import Output
from ductwise.geometry.properties import Properties
from ductwise.geometry.section import Section
from ductwise.pictures.text import TextTable, quantities


class Geometry(Output):
    """The section's exact properties, in its own unit."""

    unit: str = Field(description="Unit of the lengths in this block.")
    area: float = Field(description="Flow area A, in unit².")
    perimeter: float = Field(description="Whole wetted perimeter P, holes included, in unit.")
    polar_moment: float = Field(description="Polar moment I_p about the centroid, in unit⁴.")
    polar_moment_star: float = Field(description="I_p/A², dimensionless.")
    hydraulic_diameter: float = Field(description="Dh = 4A/P, in unit.")
    centroid: tuple[float, float] = Field(description="[x, y], in unit.")
    holes: int = Field(description="Number of holes.")
    walls: list[str] = Field(description="Names of the walls, for `adiabatic`.")
    heated_perimeter: float = Field(description="Length of the walls that are heated, in unit.")
    fill: float = Field(description="A over the area of the smallest enclosing rectangle.")

    def table(self, full: bool) -> TextTable:
        """Return the main sizes as a table; `full` adds I_p/A² and the names of the walls."""
        unit = self.unit
        heated = self.heated_perimeter if self.heated_perimeter != self.perimeter else None
        sizes = [
            ("Area", self.area, f"{unit}²"),
            ("Perimeter", self.perimeter, unit),
            ("Heated perimeter", heated, unit),
            ("Hydraulic diameter", self.hydraulic_diameter, unit),
            ("I_p/A²", self.polar_moment_star if full else None, ""),
        ]
        rows = [(name, f"{size:.7g}", symbol) for name, size, symbol in sizes if size is not None]
        return quantities("Section", [*rows, ("Walls", self.walls if full else None, "")])


def summarise(
    section: Section, properties: Properties, heated: list[str] | None = None
) -> Geometry:
    """Scale a section's normalised properties back to the user's unit and coordinates.

    `heated` names the heated walls. Without it, all walls count as heated.
    """
    size = section.size
    centroid = section.to_user(properties.centroid)
    heated_perimeter = properties.perimeter
    if heated is not None and len(heated) < len(section.walls):
        names = set(heated)
        heated_perimeter = sum(
            curve.moments.length for curve, wall in section.edges if wall in names
        )
    return Geometry(
        unit=section.unit,
        area=properties.area * size**2,
        perimeter=properties.perimeter * size,
        polar_moment=properties.polar_moment * size**4,
        polar_moment_star=properties.polar_moment / properties.area**2,
        hydraulic_diameter=properties.hydraulic_diameter * size,
        centroid=(centroid.real, centroid.imag),
        holes=len(section.loops) - 1,
        walls=section.walls,
        heated_perimeter=heated_perimeter * size,
        fill=properties.fill,
    )
