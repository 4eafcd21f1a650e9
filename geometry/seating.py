"""Seating holes: one that slightly overlaps another wall is moved whole until it rests on it.

Lengths are fractions of the section's size.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ductwise.geometry.contacts import CUSP_ZONE, Contact, NumberedWalls, find_contacts
from ductwise.geometry.outline import TOUCH
from ductwise.geometry.section import Edge, Loop
from ductwise.geometry.tips import WallMove

# A wall of many short edges comes out of an overlap one vertex at a time.
MAX_ROUNDS = 12
# A hole that would move by less is in its place.
SEATED = 1e-14
# A round hole whose facets would lie on the wall is left this far off it, so that they stay wetted.
FACET_CLEARANCE = 1e-6

ContactsByLoops = dict[tuple[int, int], list[Contact]]
"""The contacts of each ordered pair of loops, their normals pointing toward the first."""


def seat_holes(
    loops: Sequence[Loop], allowance: float, widest: float
) -> tuple[NumberedWalls, list[Contact], list[WallMove]]:
    """Return the walls with their holes seated, the contacts that they then have, and the moves.

    While the fluid is one passage, no chain of touching loops closes on itself. So each hole can
    follow the one wall that it rests on, and keep its exact shape. `allowance` and `widest` are
    those of `find_contacts`.
    """
    loops = list(loops)
    total = [0j] * len(loops)
    places: dict[int, complex] = {}
    for rounds_left in range(MAX_ROUNDS, -1, -1):
        walls = NumberedWalls(loops)
        contacts = find_contacts(walls, allowance, widest)
        shifts = _shifts(walls, contacts, allowance)
        if rounds_left == 0 or all(abs(shift) < SEATED for shift, _ in shifts.values()):
            break
        for k, (shift, place) in shifts.items():
            places[k] = place
            # A deeper overlap is a real crossing, and stays.
            if abs(total[k] + shift) <= 2 * allowance:
                total[k] += shift
                loops[k] = [Edge(curve.rescaled(-shift, 1.0), wall) for curve, wall in loops[k]]
    return walls, contacts, [WallMove(abs(total[k]), place) for k, place in places.items()]


def _shifts(
    walls: NumberedWalls, contacts: list[Contact], allowance: float
) -> dict[int, tuple[complex, complex]]:
    """Return the shift of each hole that is free to move, and the point where it rests."""
    resting: ContactsByLoops = defaultdict(list)
    neighbours = defaultdict(set)
    for contact in contacts:
        a, b = walls.loop_of[contact.mover.edge], walls.loop_of[contact.wall.edge]
        if a != b:
            resting[a, b].append(contact)
            resting[b, a].append(contact._replace(normal=-contact.normal))
            neighbours[a].add(b)
            neighbours[b].add(a)
    shifts: dict[int, tuple[complex, complex]] = {}
    for hole, support in _supports(neighbours):
        own = resting[hole, support]
        if not _is_one_place(own, allowance * min(walls.sizes[hole], walls.sizes[support])):
            continue
        deepest = min(own, key=lambda contact: contact.gap)
        support_shift = shifts[support][0] if support in shifts else 0j
        carried = (support_shift / deepest.normal).real
        clearance = FACET_CLEARANCE if _touches_at_several_points(own, deepest) else 0.0
        shifts[hole] = (carried + clearance - deepest.gap) * deepest.normal, deepest.point
    return shifts


def _supports(neighbours: dict[int, set[int]]) -> Iterator[tuple[int, int]]:
    """Yield each hole with the loop that it rests on, after that loop's own turn.

    `neighbours` gives the loops that each loop touches. A group whose contacts close a ring is left
    out, as its holes are not free to move.
    """
    seen: set[int] = set()
    for root in sorted(neighbours):
        if root in seen:
            continue
        seen.add(root)
        members = [root]
        links = []
        # The search is breadth first: `members` grows while it is read.
        for loop in members:
            for hole in sorted(neighbours[loop] - seen):
                seen.add(hole)
                members.append(hole)
                links.append((hole, loop))
        is_tree = sum(len(neighbours[loop]) for loop in members) <= 2 * len(links)
        if is_tree:
            yield from links


def _is_one_place(contacts: list[Contact], scale: float) -> bool:
    """Tell whether rounding can have split a single contact into all of these.

    They must have similar normals, and lie within a few √`scale` of each other, where `scale` is
    the allowance times the size of the smaller loop.
    """
    points = [c.point for c in contacts if c.is_closest] or [contacts[0].point]
    return (
        not any(contact.is_flat for contact in contacts)
        and max(abs(point - points[0]) for point in points) ** 2 <= 32 * scale
        and all(
            (contact.normal / contacts[0].normal).real > 0.8
            for contact in contacts
            if 0 < contact.wall.t < 1 or abs(contact.gap) > TOUCH
        )
    )


def _touches_at_several_points(contacts: list[Contact], deepest: Contact) -> bool:
    """Tell whether several points would touch at once, and shut off slivers of fluid."""
    return any(
        contact.is_closest
        and contact.gap < deepest.gap + TOUCH
        and abs(contact.point - deepest.point) > CUSP_ZONE
        for contact in contacts
    )
