"""How the strokes of a drawing join: which close an outline, and which stand alone."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from ductwise.geometry.readers.planar.arrangement import PlanarArrangement
from ductwise.geometry.readers.planar.gap_closing import chain_labels
from ductwise.geometry.readers.planar.gaps import JoinedStrokes
from ductwise.geometry.readers.planar.graphs import component_labels, dangling_links
from ductwise.geometry.readers.planar.half_edges import edge_of, twin_of

# Lines within this angle of each other, in radians, were drawn parallel and then rounded.
PARALLEL_ANGLE = 2e-3
# Angles are shifted by this before they are rounded or wrapped, so that the round angles of a
# drawing do not fall on the boundary between two classes.
GENERIC_ANGLE_SHIFT = 0.123


class StrokeConnectivity:
    """How strokes join end to end, and how they lie in their arrangement.

    Arrays are indexed by stroke unless they say otherwise. A *use* is one stroke's running along
    one edge of the arrangement.
    """

    def __init__(self, joined: JoinedStrokes, arrangement: PlanarArrangement) -> None:
        self.arrangement = arrangement
        self.curves = joined.curves
        self.count = len(joined.strokes)
        self.stroke_of_use = arrangement.uses.curve
        self.edge_of_use = edge_of(arrangement.uses.half_edge)
        self.is_loose = joined.is_loose
        self.span = self.curves.end - self.curves.start
        self.direction = np.exp(1j * np.angle(self.span))
        self.joints = self._joints_with_overlaps(joined.joints)
        """The joints at each stroke's start and end, (strokes, 2)."""
        self.chain = chain_labels(self.joints, 2 * self.count)
        self.in_outline = np.ones(self.count, bool)
        """Whether each stroke is in a ring, or in a chain that leads to no free end."""
        is_fill_edge = np.array([stroke.is_fill_edge for stroke in joined.strokes])
        self.exclude_from_outlines(self.is_loose & is_fill_edge)
        self.is_dangling_edge = arrangement.dangling(np.ones(arrangement.edge_count, bool))
        """For each edge, whether it leads only to free ends."""
        self.end_half_edges = self._end_half_edges()
        """The half-edges that lead into each stroke from its start and its end, (strokes, 2)."""
        self.end_vertices = arrangement.origin[self.end_half_edges]

    def _joints_with_overlaps(self, joints: np.ndarray) -> np.ndarray:
        """Merge the joints of loose strokes whose ends overlap, as one continues the other."""
        is_loose_use = self.is_loose[self.stroke_of_use]
        loose_uses = np.bincount(self.edge_of_use, is_loose_use)
        is_shared = is_loose_use & (loose_uses[self.edge_of_use] > 1)
        is_first = np.diff(self.stroke_of_use, prepend=-1) != 0
        is_last = np.diff(self.stroke_of_use, append=-1) != 0
        joints_on_edge = defaultdict(list)
        for use in np.flatnonzero(is_shared & (is_first != is_last)).tolist():
            start, end = joints[self.stroke_of_use[use]]
            joints_on_edge[self.edge_of_use[use]].append(end if is_last[use] else start)
        pairs = np.array([each[:2] for each in joints_on_edge.values() if len(each) > 1], int)
        return component_labels(2 * self.count, *pairs.reshape(-1, 2).T)[joints]

    def _end_half_edges(self) -> np.ndarray:
        strokes = np.arange(self.count)
        first_use = np.searchsorted(self.stroke_of_use, strokes)
        last_use = np.searchsorted(self.stroke_of_use, strokes, "right") - 1
        uses = np.clip([first_use, last_use], 0, len(self.stroke_of_use) - 1)
        first, last = self.arrangement.uses.half_edge[uses]
        return np.stack([first, twin_of(last)], axis=1)

    def exclude_from_outlines(self, strokes: np.ndarray) -> None:
        """Take a mask of strokes out of `in_outline`, and all loose ones that then dangle."""
        self.in_outline &= ~strokes
        self.in_outline &= ~dangling_links(self.joints, self.in_outline & self.is_loose)

    def strokes_with(self, uses: np.ndarray) -> np.ndarray:
        """Return the mask of the strokes that have any use of the mask `uses`."""
        return np.bincount(self.stroke_of_use, uses, self.count) > 0

    def corners(self, among: np.ndarray) -> np.ndarray:
        """Return, for each end (strokes, 2), whether just two of the mask `among` form a corner.

        Two straight lines that continue each other form none.
        """
        joints = self.joints[among].ravel()
        degree = np.bincount(joints, minlength=2 * self.count)
        # Squaring makes opposite directions equal. For lines at an angle θ, the two squares add
        # up to a length of 2 cos θ ≈ 2 − θ².
        squares = np.where(self.curves.is_line, self.direction**2, 0)
        total = np.zeros(2 * self.count, complex)
        np.add.at(total, joints, squares[among].repeat(2))
        return (degree[self.joints] == 2) & (abs(total[self.joints]) < 2 - PARALLEL_ANGLE**2)

    def lone_lines(self) -> np.ndarray:
        """Return the mask of the straight lines that are in no outline and in no bent chain."""
        is_open = self.is_loose & ~self.in_outline
        outline_vertices = self.arrangement.edge_ends[self.arrangement.edges_of(self.in_outline)]
        bends = self.corners(is_open) & ~np.isin(self.end_vertices, outline_vertices)
        return is_open & self.curves.is_line & ~bends.any(axis=1)

    @cached_property
    def overhang(self) -> np.ndarray:
        """The length of each stroke's dangling edges."""
        dangling_length = np.where(self.is_dangling_edge, self.arrangement.length, 0)
        return np.bincount(self.stroke_of_use, dangling_length[self.edge_of_use], self.count)
