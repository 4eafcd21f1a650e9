"""Where the channels, the margins and the heat sources of a plate lie."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ductwise.fem.arrays import Flags, Indices, Reals

Face = Literal["bottom", "top"]

# Up to this many channels, all are reported. Of more, all are solved but only a sample is read.
MOST_REPORTED = 2000
EVENLY_SAMPLED = 1000
# Sizes that are meant to be equal may differ by this fraction, through round-off.
ROUND_OFF = 1e-9


class Span(NamedTuple):
    """A stretch of a line."""

    start: float
    end: float

    @property
    def size(self) -> float:
        return self.end - self.start

    def seen_from(self, start: float, size: float) -> "Span":
        """Return the part within a stretch of this size, measured from that stretch's start."""
        return Span(*(min(max(position - start, 0.0), size) for position in self))


class Patch(NamedTuple):
    """A rectangle on a face, through which heat enters evenly."""

    face: Face
    along: Span
    across: Span
    """y is 0 at the outer side of the first cell, and so negative on the first margin."""
    power: float
    """Its share of the total heat input."""


@dataclass(frozen=True)
class PlateLayout:
    """A row of equal cells between two equal margins."""

    length: float
    pitch: float
    count: int
    patches: tuple[Patch, ...]
    passes: int = 1
    """The first lies at y = 0 and flows toward +x. Each takes the mixed coolant of the last."""
    margin_width: float = 0.0
    has_full_margins: bool = True
    """Whether the margins are as high as the cells. Else they reach only the channels' floor."""
    has_side_flux: bool = True
    """False where the sides of all cells are insulated, or are mirror planes."""

    @classmethod
    def of_one_channel(cls, length: float, pitch: float) -> "PlateLayout":
        """Return a single cell that is heated evenly, and whose sides are insulated."""
        whole = Patch("bottom", Span(0.0, length), Span(0.0, pitch), 1.0)
        return cls(length, pitch, 1, (whole,), has_side_flux=False)

    @property
    def cooled_width(self) -> float:
        return self.count * self.pitch

    @property
    def whole_width(self) -> Span:
        return Span(-self.margin_width, self.cooled_width + self.margin_width)

    def cell_at(self, y: Reals) -> Indices:
        """Return the cell at each of these positions, or on a margin the nearest one."""
        return np.clip(y // self.pitch, 0, self.count - 1).astype(np.intp)

    @property
    def channels_per_pass(self) -> int:
        return self.count // self.passes

    def flows_back(self, passes: Indices | int) -> Flags:
        """Return whether each of these passes flows toward −x, as every second one does."""
        return np.asarray(passes % 2 == 1)

    def fractions_of_pass(self, passes: Indices | int, x: Reals) -> Reals:
        """Return how much of each of these passes its coolant has behind it at the positions x."""
        toward_x = x / self.length
        return np.where(self.flows_back(passes), 1 - toward_x, toward_x)

    @cached_property
    def load_changes(self) -> Indices:
        """The first cell of each run of cells that are heated alike."""
        starts = {0}
        for patch in self.patches:
            for edge in patch.across:
                # The cell that holds an edge is a run of its own, unless the edge is its side.
                place = edge / self.pitch
                starts |= {math.floor(place + ROUND_OFF), math.ceil(place - ROUND_OFF)}
        return np.array(sorted(start for start in starts if 0 <= start < self.count))

    def load_of(self, cells: Indices | int) -> Indices:
        """Return the place among `load_changes` of the run to which each of these cells belongs."""
        return np.asarray(self.load_changes.searchsorted(cells, "right") - 1)

    def within_cell(self, patch: Patch, cell: int) -> Span:
        """Return the part of a patch's width that lies on one cell, from that cell's left side."""
        return patch.across.seen_from(cell * self.pitch, self.pitch)

    @cached_property
    def reported_cells(self) -> Indices:
        """The cells whose temperatures are read: all, or a sample that is dense at each change."""
        if self.count <= MOST_REPORTED:
            return np.arange(self.count)
        even = np.linspace(0, self.count - 1, EVENLY_SAMPLED).astype(np.intp)
        distances = 2 ** np.arange(math.ceil(math.log2(self.count / EVENLY_SAMPLED)) + 1)
        offsets = np.concatenate([-distances, distances - 1])
        near_sources = np.add.outer([*self.load_changes, self.count], offsets)
        near_turns = np.add.outer(self.channels_per_pass * np.arange(self.passes), [-1, 0])
        cells = np.concatenate([even, near_sources.ravel(), near_turns.ravel()])
        return np.unique(np.clip(cells, 0, self.count - 1))
