"""Making a valid section of walls that touch, or that cross within the rounding of their numbers.

None of this runs for an outline that passes the plain check with room to spare. The `allowance` is
the deepest overlap that is mended, over the section's size; see docs/sections.md.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ductwise.base.errors import InputError, point_text
from ductwise.base.warnings import warn
from ductwise.geometry.contacts import (
    CUSP_ZONE,
    Contact,
    NumberedWalls,
    find_contacts,
    hairline_gaps,
)
from ductwise.geometry.outline import TOUCH, coordinates
from ductwise.geometry.passages import (
    chords_of,
    cut_at_contacts,
    link_loops,
    without_dry_walls,
)
from ductwise.geometry.rounding import LEAST_ALLOWANCE, facet_sag
from ductwise.geometry.seating import seat_holes
from ductwise.geometry.section import Edge, Loop, Section, moments_of
from ductwise.geometry.tips import WallMove, align_cusps, open_thin_edges
from ductwise.geometry.tracing import OutlineFlaw, trace_outline

# As a fraction of the hydraulic diameter. A deeper overlap is refused, however few the digits.
MOST_ALLOWANCE = 0.02
# Where one pair of tangent walls overlaps, others that miss by up to this multiple were meant to
# touch as well.
GAP_PER_OVERLAP = 5.0
# Faceted walls may overlap by this many times the facets' distance from their curve.
FACET_SAGS = 1.5
# A refusal lists at most this many passages to choose from.
LISTED_PASSAGES = 100


def mend_section(section: Section, rounding: float, inside: complex | None = None) -> Section:
    """Return the section with its contacts as vertices, and warn of each change.

    `rounding` is how far two walls may overlap, and `inside` picks one of several passages. Both
    are in the user's coordinates. What cannot be mended raises an InputError.
    """
    sag = max(map(facet_sag, section.loops))
    allowance = _bounded_allowance(section, rounding / section.size + FACET_SAGS * sag)
    try:
        loops, moves = _mend_tips(section.loops, allowance)
        widest = _widest_closed_gap(loops, allowance, inside)
        walls, contacts, hole_moves = seat_holes(loops, allowance, widest)
        moves += hole_moves
        moves += [WallMove(abs(c.gap), c.point) for c in contacts if c.is_closest]
        wetted, dry = without_dry_walls(cut_at_contacts(walls, contacts))
        # Joining the walls at their contacts makes new cusps.
        loops = []
        for loop in link_loops(wetted):
            aligned, bends = align_cusps(loop, 2 * allowance)
            loops.append(aligned)
            moves += bends
        passages = _group_into_passages(loops, allowance)
        joints = _joints(wetted) + [edge.curve.start for edge in dry]
        chosen = _choose_passage(section, passages, joints, inside)
    except OutlineFlaw as flaw:
        raise section.refusal(flaw) from None
    _warn_of_changes(section, moves, _touching_points(walls, contacts, chosen), dry)
    return replace(section, loops=tuple(chosen), is_mended=True)


def _mend_tips(loops: Sequence[Loop], allowance: float) -> tuple[list[Loop], list[WallMove]]:
    """Return the loops with their thin edges opened and their cusps aligned, and the moves."""
    mended = []
    moves: list[WallMove] = []
    for loop in loops:
        opened, openings = open_thin_edges(loop, allowance)
        aligned, bends = align_cusps(opened, allowance)
        mended.append(aligned)
        moves += openings + bends
    return mended, moves


def _widest_closed_gap(loops: list[Loop], allowance: float, inside: complex | None) -> float:
    """Return the widest gap between tangent walls that counts as a contact."""
    if inside is not None:
        # By picking a passage, the user says that walls are meant to touch.
        return allowance
    contacts = find_contacts(NumberedWalls(loops), allowance)
    deepest_overlap = -min((contact.gap for contact in contacts), default=0.0)
    return min(max(GAP_PER_OVERLAP * deepest_overlap, TOUCH), allowance)


def _touching_points(
    walls: NumberedWalls, contacts: list[Contact], passage: list[Loop]
) -> list[complex]:
    """Return the points of a passage at which two of the original loops touch."""
    joints = set(_joints([edge for loop in passage for edge in loop]))
    # Within one loop, walls that meet in a point may as well be the faces of a fin.
    return [
        joint
        for c in contacts
        if walls.loop_of[c.mover.edge] != walls.loop_of[c.wall.edge] and c.is_closest
        for joint in joints
        if abs(joint - c.point) <= CUSP_ZONE
    ]


def warn_of_hairline_gap(section: Section, rounding: float) -> None:
    """Warn if a valid section has a gap between flat walls that rounding may have opened."""
    gaps = hairline_gaps(
        NumberedWalls(section.loops), _bounded_allowance(section, rounding / section.size)
    )
    if not gaps:
        return
    widest = max(gaps, key=lambda contact: contact.gap)
    where = section.rounded(widest.point)
    warn(
        "hairline_gap",
        f"Two walls run along each other at {point_text(where)}, only "
        f"{widest.gap * section.size:.2g} {section.unit} apart, which is within the rounding of "
        "their numbers. Both count as wetted. If they are meant to lie on each other, make the "
        "hole a part of the outline.",
        where,
    )


def _bounded_allowance(section: Section, wanted: float) -> float:
    """Return the wanted allowance, kept between its lower and upper limits."""
    length, area, _, _ = section.moments
    return max(min(wanted, MOST_ALLOWANCE * 4 * area / length), LEAST_ALLOWANCE)


def _joints(edges: Sequence[Edge]) -> list[complex]:
    """Return the points that the walls pass more than once."""
    return [point for point, count in Counter(e.curve.start for e in edges).items() if count > 1]


def _polygon(loop: Loop) -> shapely.Polygon:
    """Return the Shapely polygon of short chords along a loop."""
    starts = chords_of(loop)[0]
    # Repeating the first point gives even the shortest loop the four points that Shapely needs.
    return shapely.polygons(coordinates(np.append(starts, [starts[0]] * 3)))


def _group_into_passages(loops: list[Loop], allowance: float) -> list[list[Loop]]:
    """Return the outer loop and the holes of each part of the fluid, the largest part first."""
    outers, holes = [], []
    for loop in loops:
        length, area, _, _ = moments_of(loop)
        if area < 1e-14:
            holes.append(loop)
        # A thinner loop is only a sliver between two contacts, into which rounding has split one.
        elif area > allowance * length / 4:
            outers.append((area, loop))
    if not outers:
        # A real crossing, which tracing raises, is the more useful message.
        for loop in loops:
            trace_outline([[edge.curve for edge in loop]])
        raise OutlineFlaw("degenerate_outline", "The walls at {} leave no room for any fluid.", 0j)
    passages = [[loop] for _, loop in sorted(outers, key=lambda outer: -outer[0])]
    polygons = [_polygon(passage[0]) for passage in passages] if len(passages) > 1 else []
    for hole in holes:
        points = chords_of(hole)[0]
        # A hole belongs to the smallest passage round it. If none is, the later check refuses it.
        around = [
            k
            for k, polygon in enumerate(polygons)
            if shapely.contains_xy(polygon, points.real, points.imag).mean() > 0.5
            and polygon.area > 1.000001 * _polygon(hole).area
        ]
        passages[max(around, default=0)].append(hole)
    return passages


def _choose_passage(
    section: Section, passages: list[list[Loop]], joints: list[complex], inside: complex | None
) -> list[Loop]:
    """Return the only passage, or the one that contains the point `inside`.

    Otherwise raise an InputError that lists the passages, and names one of the `joints` between
    them.
    """
    if len(passages) == 1 and inside is None:
        return passages[0]
    regions = [
        shapely.Polygon(_polygon(outer).exterior, [_polygon(hole).exterior for hole in holes])
        for outer, *holes in passages
    ]
    if inside is not None:
        point = (inside - section.origin) / section.size
        for passage, region in zip(passages, regions, strict=True):
            if shapely.contains_xy(region, point.real, point.imag):
                return passage
    listed = []
    for passage, region in zip(passages[:LISTED_PASSAGES], regions, strict=False):
        # A real crossing is the more useful message.
        trace_outline([[edge.curve for edge in loop] for loop in passage])
        centre = shapely.maximum_inscribed_circle(shapely.make_valid(region)).coords[0]
        area = sum(moments_of(loop).area for loop in passage) * section.size**2
        listed.append((area, section.rounded(complex(*centre))))
    extra = {"candidates": [{"area": area, "inside": [z.real, z.imag]} for area, z in listed]}
    largest = f"[{listed[0][1].real + 0:.9g}, {listed[0][1].imag + 0:.9g}]"
    if inside is not None:
        detail = (
            f"inside: {point_text(inside)} is not in the fluid. Give a point such as {largest}."
        )
        raise InputError("not_in_fluid", detail, (inside.real, inside.imag), extra)
    corners = {edge.curve.start for loop in passages[1] for edge in loop}
    where = section.rounded(
        next((z for z in joints if z in corners), passages[1][0][0].curve.start)
    )
    raise InputError(
        "separate_passages",
        f"Walls that touch, as at {point_text(where)}, cut the fluid into {len(passages)} separate "
        "passages, and each has numbers of its own. Pick one with `inside`, a point in it: "
        f"{largest} is in the largest. Or leave a gap between the walls.",
        (where.real, where.imag),
        extra,
    )


def _warn_of_changes(
    section: Section, moves: list[WallMove], touching: list[complex], dry: list[Edge]
) -> None:
    """Warn of the largest move, of the points where walls touch, and of the dry edges."""
    unit = section.unit
    distance, point = max(moves, key=lambda move: move.distance, default=WallMove(0.0, 0j))
    if distance > TOUCH:
        where = section.rounded(point)
        warn(
            "walls_mended",
            f"Walls cross or coincide near {point_text(where)}, by no more than rounded numbers or "
            "the facets of a curve explain. They were moved by up to "
            f"{distance * section.size:.2g} {unit}, and the answer is for the mended section. "
            "Give more digits or points if that matters.",
            where,
        )
    if touching:
        where = section.rounded(touching[0])
        warn(
            "walls_touch",
            f"Walls touch in {len(set(touching))} place(s), as at {point_text(where)}. Neither "
            "fluid nor heat passes a contact.",
            where,
        )
    if dry:
        length = moments_of(dry).length * section.size
        where = section.rounded(complex(dry[0].curve.at(0.5)))
        warn(
            "dry_wall",
            f"Walls lie on each other over {length:.6g} {unit}, as at {point_text(where)}. No "
            "fluid reaches that stretch, so it is no part of the perimeter.",
            where,
        )
