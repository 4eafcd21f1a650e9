"""The arrangement of a set of curves: cut where they meet, they are edges that bound faces.

Edge e is two half-edges: 2e runs with its curve, and 2e + 1 against it. Each has its face on its
left, and face 0 is the outside. Leaving edges out only merges faces, so everything that is decided
later needs no further geometry.
"""

import cmath
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ductwise.geometry.curves import Curve, cross
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.planar.chords import (
    Chords,
    CurveSet,
    cluster,
    foot,
    groups,
    nearest_parameter,
    overlaps,
    part,
)
from ductwise.geometry.readers.planar.crossings import Cuts, find_cuts

# Edges that leave a node within this angle of each other are told apart by how they bend.
ALMOST_TANGENT = 0.05
# A place along an edge that no tidy drawing puts anything else at.
_ODD_SHARE = 0.381966


class Uses(NamedTuple):
    """Curve number curve[k] runs along half-edge half[k]. Overlapping curves share edges."""

    curve: np.ndarray
    half: np.ndarray


class Arrangement:
    def __init__(self, curves: CurveSet, tolerance: np.ndarray) -> None:
        self.curves = curves
        self._cut(find_cuts(curves, tolerance), tolerance)
        self.chords = curves.chords(self.owner, self.t[::2], self.t[1::2])
        self.following = self._turns()
        self.part = groups(len(self.nodes), self.tail[::2], self.tail[1::2])[self.tail[::2]]
        """For each edge, a number that all edges connected to it share."""
        origin = self.nodes[self.tail[::2]][np.unique(self.part, return_index=True)[1]]
        origin = origin[np.unique(self.part, return_inverse=True)[1]]
        swept = np.bincount(self.chords.item, self.chords.swept(origin[self.chords.item]))
        self.swept = np.stack([swept, -swept], axis=1).ravel()
        """Summed over the half-edges of a loop, its area."""
        self.length = np.bincount(self.chords.item, abs(self.chords.b - self.chords.a))
        self._find_faces()

    def _cut(self, cuts: Cuts, tolerance: np.ndarray) -> None:
        every = np.arange(len(self.curves.each))
        curve = np.concatenate([every, every, cuts.curve])
        t = np.concatenate([0.0 * every, 0.0 * every + 1, cuts.t])
        points = np.concatenate([self.curves.start, self.curves.end, cuts.point])
        node = cluster(points, 2 * tolerance[curve])
        self.nodes = points[np.unique(node, return_index=True)[1]]
        order = np.lexsort((t, curve))
        curve, t, node = curve[order], t[order], node[order]
        middle = self.curves.at(curve[:-1], (t[:-1] + t[1:]) / 2)
        leaves = abs(middle - self.nodes[node[1:]]) > 10 * tolerance[curve[1:]]
        leaves &= ~self.curves.straight[curve[1:]]
        k = np.flatnonzero((curve[:-1] == curve[1:]) & ((node[:-1] != node[1:]) | leaves))
        curve, middle = curve[k], middle[k]
        t, node = np.stack([t[k], t[k + 1]], axis=1), np.stack([node[k], node[k + 1]], axis=1)
        same_curve = curve[1:] == curve[:-1]
        t[1:, 0] = np.where(same_curve, t[:-1, 1], 0)
        t[:-1, 1] = np.where(same_curve, t[:-1, 1], 1)
        t[:1, 0], t[-1:, 1] = 0, 1
        original = self._originals(curve, t, node, middle, tolerance)
        kept, edge = np.unique(original, return_inverse=True)
        self.uses = Uses(curve, 2 * edge + (node[:, 0] != node[original, 0]))
        self.owner = curve[kept]
        """For each edge, the first curve that runs along it."""
        self.t, self.tail = t[kept].ravel(), node[kept].ravel()
        """For each half-edge, the parameter and the node at which it starts."""

    def _originals(
        self,
        curve: np.ndarray,
        t: np.ndarray,
        node: np.ndarray,
        middle: np.ndarray,
        tolerance: np.ndarray,
    ) -> np.ndarray:
        """For each piece of a curve, the first piece that takes the same way."""
        keys = node.min(axis=1).astype(np.int64) * len(self.nodes) + node.max(axis=1)
        _, first, key = np.unique(keys, return_index=True, return_inverse=True)
        original = np.arange(len(curve))
        ways: dict[int, list[int]] = {}
        for k in np.flatnonzero(first[key] != original).tolist():
            known = ways.setdefault(key[k], [first[key[k]]])
            for j in known:
                other = self.curves.each[curve[j]]
                nearest = other.at(nearest_parameter(other, complex(middle[k]), *t[j].tolist()))
                if abs(nearest - middle[k]) <= 3 * max(tolerance[curve[k]], tolerance[curve[j]]):
                    original[k] = j
                    break
            else:
                known.append(k)
        return original

    def _turns(self) -> np.ndarray:
        """For each half-edge, the next one round its face."""
        halves = np.arange(len(self.tail))
        owner, near, far = self.owner[halves // 2], self.t, self.t[halves ^ 1]
        curved = ~self.curves.straight[owner]
        ahead = self.curves.at(owner, near + 1e-3 * (far - near)) - self.curves.at(owner, near)
        self.heading = np.angle(
            np.where(curved, ahead, self.nodes[self.tail[halves ^ 1]] - self.nodes[self.tail])
        )
        angle = self.heading.copy()
        clockwise = self._clockwise(angle)
        tied = abs(np.angle(np.exp(1j * (angle - angle[clockwise])))) < ALMOST_TANGENT
        tied &= (curved | curved[clockwise]) & (np.bincount(self.tail)[self.tail] > 2)
        again = np.flatnonzero(np.isin(self.tail, self.tail[tied]))
        # Edges do not cross, so they pass a circle round the node in their true order.
        middle = (near[again] + far[again]) / 2
        reach = abs(self.curves.at(owner[again], middle) - self.nodes[self.tail[again]])
        radius = np.full(len(self.nodes), np.inf)
        np.minimum.at(radius, self.tail[again], 0.9 * reach)
        for half, limit in zip(again[curved[again]], middle[curved[again]].tolist(), strict=True):
            curve, node = self.curves.each[owner[half]], self.tail[half]
            t = curve.parameter_at_distance(float(radius[node]), float(near[half]), limit)
            angle[half] = cmath.phase(curve.at(t) - self.nodes[node])
        return self._clockwise(angle)[halves ^ 1]

    def _clockwise(self, angle: np.ndarray) -> np.ndarray:
        """For each half-edge, the next one clockwise that leaves its node."""
        order = np.lexsort((angle, self.tail))
        nodes = self.tail[order]
        first, last = np.searchsorted(nodes, nodes), np.searchsorted(nodes, nodes, "right") - 1
        place = np.arange(len(order))
        clockwise = np.empty_like(order)
        clockwise[order] = order[np.where(place == first, last, place - 1)]
        return clockwise

    def _find_faces(self) -> None:
        """Each connected part has one cycle round its outside; every other cycle is a face."""
        halves = np.arange(len(self.tail))
        self._cycle = cycle = groups(len(halves), halves, self.following)
        self._cycle_area = area = np.bincount(cycle, self.swept)
        sample = np.unique(cycle, return_index=True)[1]
        self._cycle_part = self.part[sample // 2]
        order = np.lexsort((area, self._cycle_part))
        outer = order[np.unique(self._cycle_part[order], return_index=True)[1]]
        self._inner = np.setdiff1d(np.arange(len(area)), outer)
        self._face_of = np.zeros(len(area), int)
        self._face_of[self._inner] = 1 + np.arange(len(self._inner))
        self.face_count = 1 + len(self._inner)
        spots = self.points_on(sample[outer] // 2, _ODD_SHARE)
        self._face_of[outer] = self.locate(spots, self._cycle_part[outer])
        self.face = self._face_of[cycle]
        """For each half-edge, the face on its left."""

    def points_on(self, edges: np.ndarray, share: float) -> np.ndarray:
        t0, t1 = self.t[2 * edges], self.t[2 * edges + 1]
        return self.curves.at(self.owner[edges], t0 + share * (t1 - t0))

    @cached_property
    def _cycle_polygons(self) -> np.ndarray:
        following, walk = self.following.tolist(), []
        for start in np.unique(self._cycle, return_index=True)[1][self._inner].tolist():
            walk.append(start)
            while (half := following[walk[-1]]) != start:
                walk.append(half)
        chords = self.traced(np.array(walk, int))
        ring = np.searchsorted(self._inner, self._cycle[walk])[chords.item]
        # Each point twice, as Shapely takes no ring of two.
        xy = coordinates(chords.a).repeat(2, axis=0)
        return shapely.polygons(shapely.linearrings(xy, indices=ring.repeat(2)))

    def traced(self, halves: np.ndarray, **fineness: float) -> Chords:
        owners = self.owner[halves // 2]
        return self.curves.chords(owners, self.t[halves], self.t[halves ^ 1], **fineness)

    def locate(self, points: np.ndarray, own_part: np.ndarray | None = None) -> np.ndarray:
        """The face that each point is in; for a point on an edge, leaving `own_part` aside."""
        faces = np.zeros(len(points), int)
        if not len(self._inner) or (own_part is not None and len(points) == 1):
            return faces
        own_part = np.full(len(points), -1) if own_part is None else own_part
        count, polygons = len(self._cycle_area), self._cycle_polygons
        shapely.prepare(polygons)
        pairs = []
        for k, own in overlaps(shapely.STRtree(shapely.points(coordinates(points))), polygons):
            within = shapely.contains_xy(polygons[k], points.real[own], points.imag[own])
            pairs.append(own[within] * count + self._inner[k[within]])
        # A point between a chord and its curve is on the other side of that edge.
        chords = self.chords
        own, chord = chords.near(points, 0)
        other = (self.part[chords.item[chord]] != own_part[own]) & (chords.sag[chord] > 0)
        own, chord = own[other], chord[other]
        a, b, point = chords.a[chord], chords.b[chord], points[own]
        share = foot(point, a, b)[0]
        sides = cross(b - a, point - a) * cross(b - a, point - chords.nearest(point, chord))
        between = (sides < 0) & (share > 0) & (share < 1)
        for side in (0, 1):
            pairs.append(own[between] * count + self._cycle[2 * chords.item[chord[between]] + side])
        pair, times = np.unique(np.concatenate(pairs), return_counts=True)
        own, cycle = np.divmod(pair[times % 2 == 1], count)
        valid = np.isin(cycle, self._inner) & (self._cycle_part[cycle] != own_part[own])
        order = np.argsort(self._cycle_area[cycle[valid]])
        own, smallest = np.unique(own[valid][order], return_index=True)
        faces[own] = self._face_of[cycle[valid][order][smallest]]
        return faces

    def edges_of(self, curves: np.ndarray) -> np.ndarray:
        """From a mask of curves to the mask of the edges that any of them runs along."""
        return np.bincount(self.uses.half // 2, curves[self.uses.curve], len(self.owner)) > 0

    def merged(self, walls: np.ndarray) -> np.ndarray:
        """A number for each face, the same where no edge of the mask `walls` parts two."""
        return groups(self.face_count, self.face[::2][~walls], self.face[1::2][~walls])

    def dangling(self, edges: np.ndarray) -> np.ndarray:
        """Those of a mask of edges that lead, through others of it, only to a free end."""
        return pruned(self.tail.reshape(-1, 2), edges)

    def loops(self, halves: np.ndarray) -> list[list[int]]:
        """The half-edges round an area as loops, the outer one first; loops may touch."""
        boundary = set(halves.tolist())
        pending, loops = set(boundary), []
        for half in halves.tolist():
            walk: list[int] = []
            seen: dict[int, int] = {}
            while half in pending:
                pending.remove(half)
                back = seen.setdefault(self.tail[half], len(walk))
                # A fin also comes back to its node, but is no loop of its own.
                if any(h ^ 1 not in boundary for h in walk[back:]):
                    loops.append(walk[back:])
                    for gone in walk[back:]:
                        seen.pop(self.tail[gone], None)
                    del walk[back:]
                    seen[self.tail[half]] = back
                walk.append(half)
                half = int(self.following[half])
                while half not in boundary:
                    half = int(self.following[half ^ 1])
            if walk:
                loops.append(walk)
        return sorted(loops, key=lambda loop: -self.swept[loop].sum())

    def exact(self, loop: Sequence[int], names: Sequence[str]) -> list[tuple[Curve, str]]:
        """A loop as its exact curves with each edge's name, from its first curve and along it.

        The pieces of a curve that follow each other under one name are one again.
        """
        first = min(range(len(loop)), key=lambda k: loop[k] // 2)
        walk = [*loop[first:], *loop[:first]]
        if walk[0] % 2 and walk[0] ^ 1 not in walk:
            walk = [half ^ 1 for half in (walk[0], *walk[:0:-1])]
        runs = [[walk[0], walk[0]]]
        for half in walk[1:]:
            last = runs[-1][1]
            onward = self.t[half] == self.t[last ^ 1] and half % 2 == last % 2
            if onward and (self.owner[half // 2], names[half // 2]) == (
                self.owner[last // 2],
                names[last // 2],
            ):
                runs[-1][1] = half
            else:
                runs.append([half, half])
        return [(self._between(start, end ^ 1), names[start // 2]) for start, end in runs]

    def _between(self, start: int, end: int) -> Curve:
        ends = (complex(self.nodes[self.tail[half]]) for half in (start, end))
        curve = self.curves.each[self.owner[start // 2]]
        return part(curve, float(self.t[start]), float(self.t[end]), *ends)


def pruned(ends: np.ndarray, present: np.ndarray) -> np.ndarray:
    """Of links (count, 2) between nodes, those that go if free ends are removed again and again."""
    links = np.flatnonzero(present)
    degree = np.bincount(ends[links].ravel(), minlength=ends.max(initial=0) + 1)
    # With one link left at a node, the sum of its links' numbers is that link's.
    total = np.bincount(ends[links].ravel(), links.repeat(2), len(degree)).astype(int).tolist()
    free, left, pairs = np.flatnonzero(degree == 1).tolist(), degree.tolist(), ends.tolist()
    gone = np.zeros(len(ends), bool)
    while free:
        if left[node := free.pop()] == 1:
            gone[link := total[node]] = True
            for end in pairs[link]:
                left[end] -= 1
                total[end] -= link
                free.append(end)
    return gone
