"""Area, perimeter, moments and convexity of a section, in its normalised coordinates."""

from dataclasses import dataclass

import numpy as np
import shapely

from geometry.curves import Line, Moments
from geometry.outline import coordinates
from geometry.section import Section


@dataclass(frozen=True)
class Properties:
    area: float
    perimeter: float
    centroid: complex
    polar_moment: float
    """About the centroid."""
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
    """Shapely measures the polygon of chords, and each curve adds its exact share."""
    outline = section.outline
    polygon = outline.polygon(np.array([piece.start for piece in outline.pieces]))
    chords = Moments.total([Moments.of_chord(piece.start, piece.end) for piece in outline.pieces])
    curves = Moments.total([edge.curve.moments for edge in section.edges])
    area = float(shapely.area(polygon)) + (curves.area - chords.area)
    perimeter = float(shapely.length(polygon)) + (curves.length - chords.length)
    centroid = curves.first / area
    hull = shapely.convex_hull(shapely.linestrings(coordinates(_outer_points(section))))
    return Properties(
        area=area,
        perimeter=perimeter,
        centroid=centroid,
        polar_moment=curves.polar - area * abs(centroid) ** 2,
        fill=min(area / float(shapely.area(shapely.oriented_envelope(hull))), 1.0),
        solidity=min(area / float(shapely.area(hull)), 1.0),
        convexity=min(float(shapely.length(hull)) / perimeter, 1.0),
    )


_STEPS = np.arange(1, 32) / 32


def _outer_points(section: Section) -> np.ndarray:
    """The outer wall, finely enough for three digits of the ratios above."""
    outer = section.loops[0]
    steps = _STEPS if len(outer) < 200 else _STEPS[7::8]
    parts = [np.array([curve.start for curve, _ in outer])]
    for curve, _ in outer:
        if not isinstance(curve, Line):
            breaks = np.array(curve.breaks)
            t = breaks[:-1, None] + (breaks[1:] - breaks[:-1])[:, None] * steps
            parts.append(curve.at(np.append(t, breaks)))
    return np.concatenate(parts)
