"""From the wall forces of a symmetric section's sector to those of the whole section."""

import cmath

import numpy as np

from ductwise.fem.arrays import Complexes, Indices, Reals
from ductwise.fem.duct import SAME_DIRECTION, Duct
from ductwise.fem.problems.wall_sampling import WallPoints
from ductwise.geometry.section import Section

# A piece is known by its start plus this times its end, which tells its two directions apart.
_END_WEIGHT = 0.4
# Keys are sorted along this direction, in which no two pieces of a real outline lie level.
_SORTING_DIRECTION = cmath.rect(1, 0.7391)


def unfold(forces: WallPoints, sector: Duct, whole: Section) -> WallPoints:
    """Return the forces on the whole section: all mirror images of the sector's, over their number.

    The pushes across the mirror lines cancel between the images, which must tile the section.
    """
    reflections = sector.mirror_lines()[1].tolist()
    if not reflections:
        return forces
    table = np.array([(p.edge, p.t0, p.t1, p.start, p.end) for p in whole.outline.pieces]).T
    edge, t0, t1 = table[:3].real
    start, end = table[3:]

    # For each mirror line, find the piece of the outline that is each piece's image.
    centre = whole.moments.first / whole.moments.area
    keys = (start + _END_WEIGHT * end) - (1 + _END_WEIGHT) * centre
    reversed_keys = (end + _END_WEIGHT * start) - (1 + _END_WEIGHT) * centre
    image_of = [_matching(keys, reflection * reversed_keys.conj()) for reflection in reflections]

    # Find the piece that each force acts on. The number edge + t/2 grows all along the outline.
    piece_starts = edge + np.minimum(t0, t1) / 2
    order = np.argsort(piece_starts)
    force_places = forces.edges + np.maximum(forces.t, 0) / 2
    pieces = order[piece_starts[order].searchsorted(force_places, "right") - 1]
    fractions = (forces.t - t0[pieces]) / (t1 - t0)[pieces]

    # Mirroring in the first and the last line by turns passes through every image once, and returns
    # to the start.
    values = forces.values
    images: list[tuple[Reals, Reals, Complexes]] = []
    rotation = 1 + 0j
    while not images or abs(rotation - 1) > SAME_DIRECTION:
        for line in (0, -1):
            images.append((edge[pieces], t0[pieces] + fractions * (t1 - t0)[pieces], values))
            pieces = image_of[line][pieces]
            fractions = 1 - fractions
            values = reflections[line] * values.conj()
        rotation *= reflections[-1] / reflections[0]
    edges, t, mirrored = (np.concatenate(part, axis=-1) for part in zip(*images, strict=True))
    return WallPoints.sorted(edges.astype(int), t, mirrored / len(images))


def _matching(keys: Complexes, wanted: Complexes) -> Indices:
    """Return the index of the key that equals each wanted one to round-off."""
    indices = np.empty(len(keys), np.intp)
    key_order = (keys * _SORTING_DIRECTION).real.argsort()
    indices[(wanted * _SORTING_DIRECTION).real.argsort()] = key_order
    return indices
