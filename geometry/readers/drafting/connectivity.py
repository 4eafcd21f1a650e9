"""How the strokes of an arrangement join: which close an outline, and which stand alone."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from ductwise.geometry.readers.planar.arrangement import Arrangement, pruned
from ductwise.geometry.readers.planar.chords import groups
from ductwise.geometry.readers.planar.gaps import Mended

# The angle, in radians, within which lines count as parallel.
ALIGNED = 2e-3


class Lines:
    """Arrays are indexed by stroke, or by use: a stroke's running along one edge."""

    def __init__(self, mended: Mended, layout: Arrangement) -> None:
        self.mended, self.layout, self.curves = mended, layout, mended.curves
        self.count = len(mended.strokes)
        self.stroke, self.edge = layout.uses.curve, layout.uses.half // 2
        self.loose = mended.ring < 0
        self.along = self.curves.end - self.curves.start
        self.direction = np.exp(1j * np.angle(self.along))
        self.ends = self._overlaps_joined()
        self.closed = np.ones(self.count, bool)
        self.leave_out(self.loose & [stroke.of_fill for stroke in mended.strokes])
        self.chain = groups(2 * self.count, *self.ends.T)[self.ends[:, 0]]
        self.stub = layout.dangling(np.ones(len(layout.owner), bool))
        first = np.searchsorted(self.stroke, np.arange(self.count))
        last = np.searchsorted(self.stroke, np.arange(self.count), "right") - 1
        self.tips = layout.uses.half[np.clip([first, last], 0, len(self.stroke) - 1).T] ^ [0, 1]
        """For each stroke, the half-edges that leave its two ends."""

    def leave_out(self, strokes: np.ndarray) -> None:
        """These close no outline, and so neither do those that were closed only through them."""
        self.closed &= ~strokes
        self.closed &= ~pruned(self.ends, self.closed & self.loose)

    def _overlaps_joined(self) -> np.ndarray:
        """Two strokes that overlap at their ends continue each other."""
        ends = self.mended.ends
        shared = np.bincount(self.edge, self.loose[self.stroke])[self.edge] > 1
        shared &= self.loose[self.stroke]
        is_first = np.diff(self.stroke, prepend=-1) != 0
        is_last = np.diff(self.stroke, append=-1) != 0
        meeting = defaultdict(list)
        for k in np.flatnonzero(shared & (is_first != is_last)).tolist():
            meeting[self.edge[k]].append(ends[self.stroke[k], int(is_last[k])])
        pairs = np.array([joints[:2] for joints in meeting.values() if joints[1:]], int)
        return groups(2 * self.count, *pairs.reshape(-1, 2).T)[ends]

    def with_any(self, uses: np.ndarray) -> np.ndarray:
        return np.bincount(self.stroke, uses, self.count) > 0

    def bends(self, among: np.ndarray) -> np.ndarray:
        """(count, 2): where a stroke and just one other of `among` join at an angle."""
        joints = self.ends[among].ravel()
        degree = np.bincount(joints, minlength=2 * self.count)
        doubled = np.zeros(2 * self.count, complex)
        np.add.at(doubled, joints, (self.direction**2 * self.curves.straight)[among].repeat(2))
        return (degree[self.ends] == 2) & (abs(doubled[self.ends]) < 2 - ALIGNED**2)

    @property
    def single(self) -> np.ndarray:
        """Straight lines that are no part of an outline or of a bent chain."""
        open_ = self.loose & ~self.closed
        on_outline = self.layout.tail[self.layout.edges_of(self.closed).repeat(2)]
        bends = self.bends(open_) & ~np.isin(self.layout.tail[self.tips], on_outline)
        return open_ & self.curves.straight & ~bends.any(axis=1)

    @cached_property
    def overhang(self) -> np.ndarray:
        """The length of each stroke that leads only to free ends."""
        return np.bincount(self.stroke, (self.stub * self.layout.length)[self.edge], self.count)
