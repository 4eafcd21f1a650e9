"""The enclosed areas of a drawing, as an answer or a refusal lists and draws them."""

import os
from typing import TYPE_CHECKING, Any

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.outputs import Output
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable
from ductwise.sections.drawing_options import Plane

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DrawingPoint = tuple[float, float]
# A printed table lists this many candidates, in brief and in full, besides the chosen ones.
_ROWS_IN_BRIEF = 8
_ROWS_IN_FULL = 30


class Candidate(Output):
    """An enclosed area that could be the passage. Its points are in the drawing's coordinates."""

    number: int = Field(description="Its number in the picture, from 1.")
    area: float = Field(description="To five digits, in the section's unit², after `scale`.")
    inside: DrawingPoint = Field(description="A point that picks it, as the option `inside`.")
    layers: list[str] = Field(description="The layers of its walls.")
    region: int | None = Field(description="The `region` that it is part of, if any.")
    chosen: bool = Field(description="Whether it is the section, or part of it.")
    of_sheet: bool = Field(description="Whether it is blank paper, a margin or a title block.")
    outline: list[DrawingPoint] = Field(description="A polygon to draw it by.")
    holes: list[list[DrawingPoint]] = Field(description="Polygons to draw its holes by.")


class SolidCut(Output):
    """Where a solid was cut, in the file's coordinates."""

    plane: Plane = Field(description="The plane that was used.")
    low: tuple[float, float, float] = Field(description="The least x, y and z of the solid.")
    high: tuple[float, float, float] = Field(description="Its greatest x, y and z.")


class Overview(Drawable):
    """All that a drawing shows, to choose the passage from."""

    candidates: list[Candidate] = Field(
        default=[], description="The enclosed areas, the largest first; at most 200."
    )
    sheet: list[list[DrawingPoint]] = Field(
        default=[], description="The drawing's lines, as polylines of at most 20,000 points in all."
    )
    drawing_unit: str | None = Field(
        default=None, description="The section's unit, if the file or `unit` gives one."
    )
    scale: float = Field(
        default=1, description="The section's coordinates are the drawing's times this."
    )
    solid: SolidCut | None = Field(default=None, description="Where a solid was cut.")

    def _tables(self, full: bool) -> list[TextTable]:
        area = f"Area [{self.drawing_unit}²]" if self.drawing_unit else "Area"
        most_rows = _ROWS_IN_FULL if full else _ROWS_IN_BRIEF
        rows = [
            _table_row(each) for each in self.candidates if each.number <= most_rows or each.chosen
        ]
        title = "Enclosed areas" + (" (the largest)" if len(rows) < len(self.candidates) else "")
        return [TextTable(title, ("No.", area, "Inside", "Region", "Layers", ""), rows)]

    def _draw(self, flaw: DrawingPoint | None = None) -> "Figure":
        from ductwise.pictures.sheets import draw_sheet

        candidates = [candidate.model_dump() for candidate in self.candidates]
        # The sheet is in the drawing's coordinates, which have the section's unit only unscaled.
        unit = self.drawing_unit if self.scale == 1 else None
        return draw_sheet(self.sheet, candidates, unit, flaw)


def _table_row(candidate: Candidate) -> tuple[Any, ...]:
    remark = ""
    if candidate.chosen:
        remark = "taken"
    elif candidate.of_sheet:
        remark = "sheet"
    inside = ",".join(f"{coordinate:.12g}" for coordinate in candidate.inside)
    return candidate.number, candidate.area, inside, candidate.region, candidate.layers, remark


class _RefusedOverview(Overview):
    """The overview of a drawing that was refused. Its picture marks the flaw."""

    flaw: DrawingPoint | None = Field(default=None, description="The place that a refusal names.")

    def _draw(self, flaw: DrawingPoint | None = None) -> "Figure":
        return super()._draw(self.flaw)


class DrawingError(InputError):
    """The refusal of a drawing whose lines were read. It can list and plot the enclosed areas."""

    @property
    def overview(self) -> Overview:
        fields: dict[str, Any] = {k: v for k, v in self.extra.items() if k in Overview.model_fields}
        return _RefusedOverview(**fields, flaw=self.where)

    @property
    def candidates(self) -> list[Candidate]:
        return self.overview.candidates

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the sheet with its enclosed areas numbered. A path saves it as .png or .svg."""
        return self.overview.plot(path)
