"""Area, perimeter, moments and convexity of a section, in its normalised coordinates."""

from dataclasses import dataclass

import numpy as np
import shapely

from ductwise.geometry.curves import Line, Moments, points_along
from ductwise.geometry.outline import coordinates
from ductwise.geometry.section import Section


@dataclass(frozen=True)
class Properties:
    """The measures of a section's shape, in its normalised coordinates."""

    area: float
    perimeter: float
    centroid: complex
    polar_moment: float
    """The polar moment of area about the centroid."""
    fill: float
    """Area over that of the smallest enclosing rectangle."""
    solidity: float
    """Area over that of the convex hull."""
    convexity: float
    """Perimeter of the convex hull over the perimeter."""

    @property
    def hydraulic_diameter(self) -> float:
        return 4 * self.area / self.perimeter


def measure(section: Section) -> Properties:
    """Return a section's properties.

    Shapely measures the polygon of chords, and each curve adds its exact difference from its
    chords.
    """
    outline = section.outline
    polygon = hull = outline.chords
    curves = chords = section.moments
    if any(piece.curved for piece in outline.pieces):
        chords = Moments.total(
            [Moments.of_chord(piece.start, piece.end) for piece in outline.pieces]
        )
    if not all(isinstance(curve, Line) for curve, _ in section.loops[0]):
        hull = shapely.convex_hull(shapely.linestrings(coordinates(_outer_points(section))))
    elif not outline.is_convex:
        hull = shapely.convex_hull(polygon)
    shapes = np.array([polygon, hull, shapely.oriented_envelope(hull)])
    area, hull_area, box_area = shapely.area(shapes).tolist()
    perimeter, hull_perimeter, _ = shapely.length(shapes).tolist()
    area += curves.area - chords.area
    perimeter += curves.length - chords.length
    centroid = curves.first / area
    return Properties(
        area=area,
        perimeter=perimeter,
        centroid=centroid,
        polar_moment=curves.polar - area * abs(centroid) ** 2,
        fill=min(area / box_area, 1.0),
        solidity=min(area / hull_area, 1.0),
        convexity=min(hull_perimeter / perimeter, 1.0),
    )


def _outer_points(section: Section) -> np.ndarray:
    """Return points on the outer wall, close enough together to give its convex hull."""
    pieces = section.outline.pieces[: len(section.outline.loops[0])]
    steps = 2 * max(2, 48 // len(pieces))
    curved = [curve for curve, _ in section.loops[0] if not isinstance(curve, Line)]
    parts = [(c, k, len(c.breaks) - 1) for c in curved for k in range(len(c.breaks) - 1)]
    # Each row is one interval between breaks: its number within its curve, and how many that has.
    part, count = np.array([row[1:] for row in parts]).T[:, :, None]
    between = points_along([row[0] for row in parts], (part + np.arange(steps) / steps) / count)
    return np.concatenate([[piece.start for piece in pieces], between.ravel()])
