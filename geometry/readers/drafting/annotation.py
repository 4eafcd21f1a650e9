"""Annotation that was exploded into plain lines, known by how it meets the rest of the drawing."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ductwise.geometry.curves import cross
from ductwise.geometry.readers.drafting.connectivity import ALIGNED, Lines
from ductwise.geometry.readers.drafting.dimensions import arrows, extensions
from ductwise.geometry.readers.planar.arrangement import Arrangement
from ductwise.geometry.readers.planar.chords import groups
from ductwise.geometry.readers.planar.gaps import WIDEST_GAP, Mended

ANNOTATION_LAYER = re.compile(
    r"(^|[^a-z])(dims?|dimensions?|dimensioning|anno|annotations?|texts?|notes?|leaders?|hidden"
    r"|cent(er|re)[ _-]?(lines?|marks?)|construction|bema(ss|ß)ung|cotation)([^a-z]|$)",
    re.IGNORECASE,
)
LEAST_HATCH_LINES = 4
# A leader or a cutting plane has at least this share of its length beyond the walls it crosses.
LEAST_OVERHANG = 0.2


@dataclass(frozen=True)
class Roles:
    """Masks of the strokes."""

    closed: np.ndarray
    """In an outline whose strokes join end to end."""
    hatching: np.ndarray
    marks: np.ndarray
    """Arrowheads, and centre, leader and extension lines."""
    dividing: np.ndarray
    """Lines from wall to wall inside a closed outline, which may or may not be walls."""
    measuring: np.ndarray
    """Dimension lines, which lettering and dots sit on."""


def roles_of(
    mended: Mended, layout: Arrangement, is_picture: bool, picks: Sequence[complex]
) -> Roles:
    drawn = Lines(mended, layout)
    if not is_picture or (mended.ring >= 0).all():
        nothing = np.zeros(len(mended.strokes), bool)
        return Roles(drawn.closed, nothing, nothing, nothing, nothing)
    arrowheads, arrowed = arrows(drawn, picks)
    drawn.leave_out(arrowheads)
    hatching = _hatching(drawn)
    drawn.leave_out(hatching)
    extending, measuring = extensions(drawn)
    marks = arrowheads | arrowed | extending | _crossing(drawn)
    marks = (marks | _through_the_middle(drawn, marks | hatching)) & ~hatching
    dividing = _dividing(drawn, marks | hatching)
    return Roles(drawn.closed, hatching, marks, dividing, measuring | arrowed)


def _hatching(drawn: Lines) -> np.ndarray:
    """Families of parallel lines that each end aslant on something at both ends."""
    layout = drawn.layout
    nodes = layout.tail[drawn.tips]
    solid = ~drawn.stub.repeat(2)
    degree = np.bincount(layout.tail, solid)
    through = np.zeros(len(layout.nodes), bool)
    through[layout.tail[layout.uses.half[np.diff(drawn.stroke, prepend=-1) == 0]]] = True
    joined = np.bincount(drawn.ends[drawn.closed].ravel(), minlength=2 * drawn.count)[drawn.ends]
    lands = (degree[nodes] > 2) & (through[nodes] | (joined != 2))
    crosses = np.bincount(drawn.stroke, minlength=drawn.count) > 1
    zigzag = drawn.bends(drawn.loose).all(axis=1) & ~crosses
    lines = np.flatnonzero(drawn.loose & drawn.curves.straight & lands.all(axis=1) & ~zigzag)
    found = np.zeros(drawn.count, bool)
    tips = drawn.tips[lines]
    turn = layout.heading[layout.following[tips ^ 1]] - layout.heading[tips]
    aslant = (abs(np.sin(2 * turn)) > 0.1).mean(axis=1)
    angle = (np.angle(drawn.along[lines]) + 0.123) % np.pi
    part = layout.part[tips[:, 0] // 2]
    order = np.lexsort((angle, part))
    breaks = (np.diff(angle[order]) > ALIGNED) | (np.diff(part[order]) != 0)
    for family in np.split(order, np.flatnonzero(breaks) + 1):
        if len(family) >= LEAST_HATCH_LINES and aslant[family].mean() > 0.5:
            members = lines[family]
            offsets = np.sort(cross(drawn.direction[members[0]], drawn.curves.start[members]))
            steps = np.diff(offsets) > ALIGNED * np.median(abs(drawn.along[members]))
            found[members] = steps.sum() + 1 >= LEAST_HATCH_LINES
    return found


def _inside_of(drawn: Lines, walls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The uses that are off these strokes, and which area between those strokes each is in."""
    edges = drawn.layout.edges_of(walls)
    area = drawn.layout.merged(edges)[drawn.layout.face[2 * drawn.edge]]
    return ~edges[drawn.edge], area


def _crossing(drawn: Lines) -> np.ndarray:
    """Open lines that pass through a closed outline."""
    off, area = _inside_of(drawn, drawn.closed)
    off &= drawn.layout.length[drawn.edge] > WIDEST_GAP * drawn.curves.lengths[drawn.stroke]
    low, high = np.full(drawn.count, np.inf), np.full(drawn.count, -np.inf)
    np.minimum.at(low, drawn.stroke[off], area[off])
    np.maximum.at(high, drawn.stroke[off], area[off])
    open_ = ~drawn.closed
    beyond, whole = (
        np.bincount(drawn.chain, lengths * open_)[drawn.chain]
        for lengths in (drawn.overhang, drawn.curves.lengths)
    )
    return (high > low) & open_ & (drawn.single | (beyond > LEAST_OVERHANG * whole))


def _through_the_middle(drawn: Lines, dropped: np.ndarray) -> np.ndarray:
    """Overhanging lines with an area of the same width on either side: centre lines."""
    layout, found = drawn.layout, np.zeros(drawn.count, bool)
    suspects = drawn.single & ~dropped & (drawn.overhang > 0)
    cell = layout.merged(layout.edges_of(~dropped))[layout.face]
    left, right = cell[layout.uses.half], cell[layout.uses.half ^ 1]
    parting = suspects[drawn.stroke] & (left != right)
    alone = np.bincount(drawn.edge, ~dropped[drawn.stroke])[drawn.edge] == 1
    suspects &= ~drawn.with_any(parting & ((left == 0) | (right == 0) | ~alone))
    bounding = np.flatnonzero(cell != cell[np.arange(len(cell)) ^ 1])
    order = bounding[np.argsort(cell[bounding], kind="stable")]
    sorted_cells = cell[order]
    reaches: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for k in np.flatnonzero(parting & suspects[drawn.stroke]).tolist():
        line = drawn.stroke[k]
        for side, own in enumerate((left[k], right[k])):
            halves = order[slice(*np.searchsorted(sorted_cells, [own, own + 1]))]
            offsets = cross(
                drawn.direction[line], layout.traced(halves).a - drawn.curves.start[line]
            )
            offsets *= 1 - 2 * side
            # The area round the section reaches to both sides.
            reach = offsets.max() if offsets.min() > -0.02 * offsets.max() else np.nan
            reaches[line][side] = np.maximum(reaches[line][side], reach)
    for line, (one, other) in reaches.items():
        found[line] = abs(one - other) < 0.02 * one
    return found


def _dividing(drawn: Lines, dropped: np.ndarray) -> np.ndarray:
    """Single lines inside a closed outline that hang on it, alone or through others."""
    layout = drawn.layout
    open_ = ~drawn.closed & ~dropped
    off, area = _inside_of(drawn, drawn.closed)
    walls = layout.edges_of(drawn.closed)
    # The outer wall of an area is the connected part that sweeps it forwards.
    part = groups(len(layout.nodes), *layout.tail.reshape(-1, 2)[walls].T)
    halves = np.flatnonzero(walls.repeat(2))
    keys = layout.merged(walls)[layout.face[halves]] * np.int64(len(part))
    keys, pair = np.unique(keys + part[layout.tail[halves]], return_inverse=True)
    outer = keys[(np.bincount(pair, layout.swept[halves]) > 0) & (keys >= len(part))]
    uses = np.flatnonzero(off & open_[drawn.stroke])
    nodes = layout.tail.reshape(-1, 2)[drawn.edge[uses]]
    touches = np.isin(area[uses, None] * np.int64(len(part)) + part[nodes], outer).any(axis=1)
    web = groups(len(layout.nodes), *nodes.T)[nodes[:, 0]]
    found = np.zeros(drawn.count, bool)
    found[drawn.stroke[uses[np.isin(web, web[touches])]]] = True
    return found & drawn.single
