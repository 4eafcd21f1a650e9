"""A profilometer's trace across a groove: levelled by its lands, smoothed and cropped."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.geometry.curves import Line
from ductwise.geometry.readers.sketch import Sketch, Stroke, lines_through

LEAST_POINTS = 5
# Longer stretches are averaged down to this many points, as fitting lines takes their square.
MOST_POINTS = 1500
# Shares of the greatest depth: what is a groove at all, and where its rim is.
LEAST_DEPTH, RIM = 0.25, 0.005
# A land slopes by less than this against the line between the trace's ends.
STEEPEST_LAND = 0.15
# Beside a groove, it slopes by less than this times the groove's depth over its width.
LAND_SLOPE = 0.4
# A trace without noise is followed to about this share of its depth.
FINEST = 2e-4
# Made-up traces within these limits came back to 2%: noise over depth, and points in the groove.
MOST_NOISE, LEAST_ACROSS = 0.012, 80


@dataclass(frozen=True)
class Levelled:
    x: np.ndarray
    depth: np.ndarray
    """Below the lands, or above them if the groove points up."""
    sign: float
    noise: float
    land: Polynomial | None
    """None if the trace has no lands, and was levelled by its ends."""


def is_trace(points: np.ndarray) -> bool:
    """Whether the points go one way only, as no closed outline's do."""
    steps = np.diff(points.real)
    return len(points) >= LEAST_POINTS and bool((steps > 0).any() != (steps < 0).any())


def looks_measured(points: np.ndarray) -> bool:
    """Whether a table is more like a trace than like a few corners that happen to go one way."""
    return is_trace(points) and (len(points) >= 20 or _levelled(points).land is not None)


def grooves(sketch: Sketch) -> Sketch:
    """Each groove as a ring of the walls `groove` and `lid`, with the lid at y = 0."""
    points = sketch.points
    if points is None and not sketch.rings and sketch.loose:
        curves = sorted((c for c, *_ in sketch.loose), key=lambda c: c.start.real + c.end.real)
        if all(isinstance(curve, Line) for curve in curves):
            pairs = [sorted((c.start, c.end), key=lambda z: z.real) for c in curves]
            points = np.array([pairs[0][0], *(end for _, end in pairs)])
    if points is None or not is_trace(points):
        detail = (
            f"`groove` needs a trace: {LEAST_POINTS} or more points whose x only rises or only "
            "falls. An outline that goes round the section is read without it."
        )
        raise InputError("no_groove", detail)
    trace = _levelled(points)
    if not trace.depth.max() > max(6 * trace.noise, 1e-9 * np.ptp(trace.x)):
        raise InputError("no_groove", "The trace shows no groove that is deeper than its noise.")
    if trace.land is None and not _is_all_groove(points, trace):
        detail = "The trace has no level land on both sides of a groove. Measure beyond both rims."
        raise InputError("no_groove", detail)
    levelled = replace(sketch, rings=[], loose=[], is_picture=False)
    for x, depth in _profiles(trace):
        corners = (x + 1j * trace.sign * depth).tolist()
        ring = [Stroke(line, "groove") for line in lines_through(corners, False)]
        levelled.rings.append([*ring, Stroke(Line(corners[-1], corners[0]), "lid")])
    if not levelled.rings:
        detail = "The trace ends inside the groove. Measure on to the land on both sides."
        raise InputError("no_groove", detail)
    warn("trace_levelled", _account(trace))
    across = (trace.depth > RIM * trace.depth.max() + 3 * trace.noise).sum() / len(levelled.rings)
    if trace.noise > MOST_NOISE * trace.depth.max() or across < LEAST_ACROSS:
        message = (
            f"With {across:.0f} points across the groove and noise of "
            f"{trace.noise / trace.depth.max():.1%} of its depth, the perimeter may be off by more "
            "than 2%. Measure more finely, or average several traces."
        )
        warn("coarse_trace", message)
    return levelled


def _is_all_groove(points: np.ndarray, trace: Levelled) -> bool:
    """Whether a trace runs from rim to rim, and does not end in a land on one side only."""
    k = max(1, len(points) // 12)
    left, right = sorted(abs((points[a] - points[b]).imag) for a, b in ((0, k), (-1, -1 - k)))
    return left >= 0.2 * right and -trace.depth.min() < 0.2 * trace.depth.max()


def _account(trace: Levelled) -> str:
    smoothed = f"Noise of {trace.noise:.2g} rms was smoothed away."
    if trace.land is None:
        return f"The trace has no flat lands, so the lid joins its two ends. {smoothed}"
    left, middle, right = trace.land(np.linspace(trace.x[0], trace.x[-1], 3))
    tilt = np.degrees(np.arctan((right - left) / np.ptp(trace.x)))
    return (
        f"The trace was levelled by its lands, which tilt by {round(tilt, 3) + 0:g}° and bow by "
        f"{abs(middle - (left + right) / 2):.2g}, and cropped to the groove. {smoothed}"
    )


def _levelled(points: np.ndarray) -> Levelled:
    points = points if points[0].real < points[-1].real else points[::-1]
    x, z = points.real, points.imag
    noise = _noise(x, z)
    z = _without_spikes(z, noise)
    ends = Polynomial.fit(x[[0, -1]], z[[0, -1]], 1)
    for share in (0.08, 0.04, 0.02):
        margin = np.minimum(x - x[0], x[-1] - x) <= share * np.ptp(x)
        margin[[0, 1, -2, -1]] = True
        if found := _by_lands(x, z, margin, noise):
            slopes = found.land.deriv()(x[[0, -1]]) - ends.deriv()(x[0])  # type: ignore[union-attr]
            if abs(slopes).max() < STEEPEST_LAND:
                return found
    height = z - ends(x)
    sign = np.sign(height[abs(height).argmax()])
    return Levelled(x, sign * height, sign, noise, None)


def _noise(x: np.ndarray, z: np.ndarray) -> float:
    """From how far points lie off their neighbours' line; the median passes over the corners."""
    if len(x) < 20:
        return 0.0
    spans = []
    # A stylus smooths neighbouring points, so roughness shows only over a longer step.
    for k in {1, max(1, len(x) // 200)}:
        share = (x[k:-k] - x[: -2 * k]) / np.maximum(x[2 * k :] - x[: -2 * k], 1e-300)
        off = z[k:-k] - z[: -2 * k] - share * (z[2 * k :] - z[: -2 * k])
        spans.append(np.median(abs(off)) / 0.6745 / np.sqrt(1.5))
    steps = np.diff(np.unique(z))
    # Heights that were rounded coarsely are level but for jumps of one digit.
    rounding = (
        steps.min() / np.sqrt(12) if len(steps) > 10 and steps.min() < 0.02 * np.ptp(z) else 0
    )
    return float(max(*spans, rounding if len(steps) < len(z) / 3 else 0))


def _without_spikes(z: np.ndarray, noise: float) -> np.ndarray:
    """A single point far off its neighbours is dust, or light that was lost."""
    if len(z) < 20:
        return z
    steps = np.diff(z)
    beside = np.maximum(abs(steps[:-3]), abs(steps[3:]))
    jump = np.minimum(abs(steps[1:-2]), abs(steps[2:-1]))
    spikes = 2 + np.flatnonzero((steps[1:-2] * steps[2:-1] < 0) & (jump > 8 * noise + 3 * beside))
    z = z.copy()
    z[spikes] = (z[spikes - 1] + z[spikes + 1]) / 2
    return z


def _by_lands(x: np.ndarray, z: np.ndarray, land: np.ndarray, noise: float) -> Levelled | None:
    """Fit a parabola to the outermost points, then to all that are close to it, and so on."""
    for _ in range(6):
        if len(np.unique(x[land])) < 4:
            return None
        fit = Polynomial.fit(x[land], z[land], 2)
        height = z - fit(x)
        sign = np.sign(height[abs(height).argmax()])
        depth = sign * height
        slack = max(3 * noise, RIM * depth.max())
        before, land = land, abs(depth) < slack
        for first, last in _runs(depth, slack / 3):
            land[first + (noise == 0) : last + (noise != 0)] = False
        if (land == before).all():
            break
    middle = x[depth.argmax()]
    sides = [
        np.ptp(x[land & side]) if (land & side).any() else 0 for side in (x < middle, x > middle)
    ]
    is_groove = depth.max() > max(6 * noise, 1e-9 * np.ptp(x)) and land.mean() > 0.03
    return (
        Levelled(x, depth, sign, noise, fit)
        if is_groove and min(sides) > 0.015 * np.ptp(x)
        else None
    )


def _runs(depth: np.ndarray, rim: float) -> Iterator[tuple[int, int]]:
    """For each groove, the last point before it and the first after it."""
    shallow = np.union1d(np.flatnonzero(depth <= rim), [0, len(depth) - 1])
    for first, last in zip(
        *(ends[np.diff(shallow) > 1] for ends in (shallow[:-1], shallow[1:])), strict=True
    ):
        if depth[first : last + 1].max() > LEAST_DEPTH * depth.max():
            yield int(first), int(last)


def _profiles(trace: Levelled) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each groove's corners, from rim to rim."""
    deepest = trace.depth.max()
    for first, last in _runs(
        trace.depth, max(trace.noise, RIM * deepest) * (trace.land is not None)
    ):
        if max(trace.depth[[first, last]]) > LEAST_DEPTH * deepest:
            continue
        margin = (last - first) // 10 + 2
        own = slice(max(first - margin, 0), last + margin + 1)
        x, depth = _straightened(trace.x[own], trace.depth[own], trace.noise, FINEST * deepest)
        if trace.land is None:
            depth[[0, -1]] = 0
        within = (x >= trace.x[first]) & (x <= trace.x[last])
        bottom = int(np.where(within, depth, -np.inf).argmax())
        # A line is land if it is shallow, and flat beside the groove's own walls.
        slope = abs(np.diff(depth)) / np.maximum(abs(np.diff(x)), 1e-300)
        slope *= (trace.x[last] - trace.x[first]) / deepest
        reach = np.maximum(depth[:-1], depth[1:]) - 3 * trace.noise
        is_land = ((slope < LAND_SLOPE) & (reach < 6 * RIM * deepest)) | ((slope < 1) & (reach < 0))
        at_rim = (
            (depth <= RIM * deepest / 5) | np.append(is_land, False) | np.append(False, is_land)
        )
        low = max([0, *np.flatnonzero(at_rim[:bottom])])
        high = min([len(x) - 1, *(bottom + np.flatnonzero(at_rim[bottom:]))])
        x, depth = x[low : high + 1], depth[low : high + 1]
        if len(x) < 3:
            continue
        for end, inner in ((0, 1), (-1, -2)):
            share = depth[end] / (depth[inner] - depth[end] or 1)
            x[end] -= (x[inner] - x[end]) * np.clip(share, -1, 0.5)
        depth[[0, -1]] = 0
        yield x, depth


def _straightened(
    x: np.ndarray, z: np.ndarray, noise: float, finest: float
) -> tuple[np.ndarray, np.ndarray]:
    """The corners of the fewest lines that explain the points: noise would add to the perimeter."""
    if len(x) < 20:
        return x.copy(), z.copy()
    step = -(-len(x) // MOST_POINTS)
    starts = np.arange(0, len(x), step)
    x, z = (np.add.reduceat(v, starts) / np.diff(starts, append=len(v)) for v in (x, z))
    # Schwarz's criterion, for a line's slope, height and start; doubled, as roughness is not white.
    cuts = _partition(x, z, 6 * np.log(len(x)) * max(noise, finest) ** 2)
    lines = []
    for first, stop in pairwise(cuts):
        own_x, own_z = x[first:stop] - x[first:stop].mean(), z[first:stop]
        slope = own_x @ own_z / (own_x @ own_x or 1)
        ends = own_z.mean() + slope * own_x[[0, -1]] if own_x.any() else own_z[[0, -1]]
        lines.append((x[first], ends[0], x[stop - 1], ends[1], slope, own_x.any()))
    corners = [lines[0][:2]]
    for (start, _, xa, za, before, sloped), (xb, zb, stop, _, after, too) in pairwise(lines):
        meet = xa + (zb - za - after * (xb - xa)) / (before - after) if before != after else np.inf
        # Lines that do not meet nearby have a step between them.
        if sloped and too and (start + xa) / 2 < meet < (xb + stop) / 2:
            corners.append((meet, za + before * (meet - xa)))
        elif abs(zb - za) < 4 * noise:
            corners.append(((xa + xb) / 2, (za + zb) / 2))
        else:
            corners += [(xa, za), (xb, zb)]
    found = np.array(list(dict.fromkeys([*corners, lines[-1][2:4]])))
    return found[:, 0], found[:, 1]


def _partition(x: np.ndarray, z: np.ndarray, penalty: float) -> list[int]:
    """The cuts that make the squared misfit of a line to each part, plus a penalty each, least."""
    best, last_cut = np.zeros(len(x) + 1), [0]
    for stop in range(1, len(x) + 1):
        # Summed backwards from the part's end, which keeps the digits of short parts.
        u, v = x[stop - 1 :: -1] - x[stop - 1], z[stop - 1 :: -1] - z[stop - 1]
        count, su, sv = np.arange(1, stop + 1), u.cumsum(), v.cumsum()
        uu, uv = (u * u).cumsum() - su * su / count, (u * v).cumsum() - su * sv / count
        misfit = (v * v).cumsum() - sv * sv / count - uv**2 / np.where(uu > 0, uu, np.inf)
        totals = best[:stop] + misfit[::-1]
        last_cut.append(int(totals.argmin()))
        best[stop] = totals.min() + penalty
    cuts = [len(x)]
    while cuts[-1]:
        cuts.append(last_cut[cuts[-1]])
    return cuts[::-1]
