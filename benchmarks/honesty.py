"""How often, and by how much, `error` is too small: python -m benchmarks.honesty [COUNT [FIRST]]

Each seed gives one request, which is solved at two loose tolerances. The reference is a solution at
1e-9 by the other route: on the whole section, with layers at its corners in place of tips.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from random import Random
from typing import Any, NamedTuple

import numpy as np

import ductwise
from benchmarks import contacts, everyday
from benchmarks.outlines import comb, random_request
from ductwise.fem.adaptive.developed import solve_developed
from ductwise.sections.duct import prepare
from ductwise.sections.solve_request import SolveRequest

RequestFields = dict[str, Any]


def _everyday(group: str) -> Callable[[int], RequestFields]:
    """Return a maker of requests for a group of everyday sections, some with an adiabatic wall."""

    def request(seed: int) -> RequestFields:
        (section,) = everyday.sections(group, 1, seed)
        draw = Random(seed)
        walls = ductwise.estimate(section).geometry.walls
        adiabatic = [draw.choice(walls)] if len(walls) > 1 and draw.random() < 0.25 else []
        return {"section": section, "adiabatic": adiabatic}

    return request


def _slot(seed: int) -> RequestFields:
    draw = Random(seed)
    kind = draw.choice(["rectangle", "rectangle", "stadium", "ellipse"])
    return {"section": {"type": kind, "width": 10 * 50 ** draw.random(), "height": 1}}


def _touching(seed: int) -> RequestFields:
    draw = Random(seed)
    kinds = contacts.rod_in_tube, contacts.rods_on_floor, contacts.rod_on_a_corner
    return {"section": contacts.section_of(draw.choice(kinds)(draw))}


def _comb(seed: int) -> RequestFields:
    """Return a comb that is long enough for the estimate to count on errors that cancel."""
    draw = Random(seed)
    points = comb(draw.randint(25, 40), draw.choice([1e-3, 0.01, 0.1]), seed)
    return {"section": {"type": "polygon", "points": points}}


class RequestKind(NamedTuple):
    """A family of random requests."""

    request_of: Callable[[int], RequestFields]
    """Takes a seed, and gives the request."""
    percentage: int
    """How many of a hundred seeds are of this kind."""


KINDS = {
    "random": RequestKind(random_request, 40),
    "standard": RequestKind(_everyday("standard"), 22),
    "irregular": RequestKind(_everyday("irregular"), 22),
    "demanding": RequestKind(_everyday("demanding"), 4),
    "slot": RequestKind(_slot, 8),
    "touching": RequestKind(_touching, 3),
    "comb": RequestKind(_comb, 1),
}


def loose_tolerances(draw: Random) -> tuple[float, float]:
    """Draw a coarse tolerance, and one near the default."""
    return draw.choice([1e-2, 1e-3, 1e-4]), draw.choice([1e-5, 1e-6, 1e-6, 1e-7])


def physics_of(draw: Random, kind: str) -> RequestFields:
    """Draw slip, dissipation or axial conduction over its usual range, or all three, or none."""

    def between(low: float, high: float) -> float:
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    slip = {"slip_length": between(1e-3, 0.2), "jump_length": draw.choice([0, between(1e-3, 0.2)])}
    effects: RequestFields = {
        "slip": slip,
        "brinkman": draw.choice([1, -0.1]) * between(0.01, 1),
        "peclet": between(0.01, 100),
    }
    alone = [{name: value} for name, value in effects.items()]
    if kind == "slot":
        return draw.choice([*alone, alone[-1], effects])
    return {} if kind == "comb" or draw.random() < 0.6 else draw.choice([*alone, effects])


class HonestyTrial(NamedTuple):
    """How the claimed errors of one request compare with the true ones."""

    groups: tuple[str, str]
    """The request's kind and its physical effect, which are two rows of the report."""
    over_claimed: list[float]
    """Each number's true error over its claimed one."""
    over_tolerance: list[float]
    """Each number's true error over the tolerance."""
    faults: list[str]


def trial(seed: int) -> HonestyTrial:
    """Solve one random request loosely and tightly. Whatever goes wrong is listed as a fault."""
    draw = Random(f"honesty {seed}")
    (kind,) = draw.choices(list(KINDS), [each.percentage for each in KINDS.values()])
    physics = physics_of(draw, kind)
    effect = "all three effects" if len(physics) > 1 else next(iter(physics), "no effect")
    result = HonestyTrial((kind, effect), [], [], [])
    name = f"seed {seed} ({kind}, {effect})"
    try:
        request = SolveRequest(**KINDS[kind].request_of(seed), **physics)
        duct = prepare(request).duct
        reference = solve_developed(duct, 1e-9, request.brinkman or 0, request.peclet).numbers
        reached = max(error for _, error in reference.values())
        if reached > 1e-9:
            result.faults.append(f"{name} reached only {reached:.1e} of 1e-9")
        for tolerance in loose_tolerances(draw):
            loose = ductwise.solve(request, tolerance=tolerance)
            if not loose.solver.converged:
                result.faults.append(f"{name} did not converge to {tolerance:g}")
            for number, (value, uncertainty) in reference.items():
                answer = getattr(loose.exact, number)
                error = max(abs(answer.Dh / value - 1) - uncertainty, 0)
                result.over_claimed.append(error / answer.error)
                result.over_tolerance.append(error / tolerance)
                if error > 1.5 * answer.error:
                    result.faults.append(
                        f"{name} at {tolerance:g}: {number} is off by {error:.1e} "
                        f"but claims {answer.error:.1e} (order {loose.solver.order})"
                    )
    except Exception as failure:
        result.faults.append(f"{name} failed: {failure!r}")
    return result


def main(count: int = 1000, first: int = 0, processes: int | None = None) -> None:
    groups: dict[str, list[HonestyTrial]] = defaultdict(list)
    with ProcessPoolExecutor(processes) as pool:
        for result in pool.map(trial, range(first, first + count), chunksize=5):
            for group in ("all", *result.groups):
                groups[group].append(result)
            for fault in result.faults:
                print(fault, flush=True)
    print("| Requests | Count | Numbers | Median | Above 1 | Above 2 | At most | Over tolerance |")
    for group in ["all", *KINDS, "no effect", "slip", "brinkman", "peclet", "all three effects"]:
        ratios = np.array([ratio for each in groups[group] for ratio in each.over_claimed])
        if ratios.size:
            print(
                f"| {group} | {len(groups[group])} | {len(ratios)} | {np.median(ratios):.2f} "
                f"| {np.sum(ratios > 1)} | {np.sum(ratios > 2)} | {ratios.max():.2f} "
                f"| {max(ratio for each in groups[group] for ratio in each.over_tolerance):.2f} |"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
