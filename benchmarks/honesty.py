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

Request = dict[str, Any]


def _everyday(group: str) -> Callable[[int], Request]:
    def request(seed: int) -> Request:
        (section,), draw = everyday.sections(group, 1, seed), Random(seed)
        walls = ductwise.estimate(section).geometry.walls
        adiabatic = [draw.choice(walls)] if len(walls) > 1 and draw.random() < 0.25 else []
        return {"section": section, "adiabatic": adiabatic}

    return request


def _slot(seed: int) -> Request:
    draw = Random(seed)
    kind = draw.choice(["rectangle", "rectangle", "stadium", "ellipse"])
    return {"section": {"type": kind, "width": 10 * 50 ** draw.random(), "height": 1}}


def _touching(seed: int) -> Request:
    draw = Random(seed)
    kinds = contacts.rod_in_tube, contacts.rods_on_floor, contacts.rod_on_a_corner
    return {"section": contacts.section_of(draw.choice(kinds)(draw))}


def _comb(seed: int) -> Request:
    """Long enough for the estimate to count on errors that cancel."""
    draw = Random(seed)
    points = comb(draw.randint(25, 40), draw.choice([1e-3, 0.01, 0.1]), seed)
    return {"section": {"type": "polygon", "points": points}}


# Each kind, and how many of a hundred seeds it gets.
KINDS: dict[str, tuple[Callable[[int], Request], int]] = {
    "random": (random_request, 40),
    "standard": (_everyday("standard"), 22),
    "irregular": (_everyday("irregular"), 22),
    "demanding": (_everyday("demanding"), 4),
    "slot": (_slot, 8),
    "touching": (_touching, 3),
    "comb": (_comb, 1),
}


def physics_of(draw: Random, kind: str) -> Request:
    """Each effect on its own or all at once, over its whole usual range."""

    def between(low: float, high: float) -> float:
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    slip = {"slip_length": between(1e-3, 0.2), "jump_length": draw.choice([0, between(1e-3, 0.2)])}
    effects: Request = {
        "slip": slip,
        "brinkman": draw.choice([1, -0.1]) * between(0.01, 1),
        "peclet": between(0.01, 100),
    }
    alone = [{name: value} for name, value in effects.items()]
    if kind == "slot":
        return draw.choice([*alone, alone[-1], effects])
    return {} if kind == "comb" or draw.random() < 0.6 else draw.choice([*alone, effects])


class Trial(NamedTuple):
    groups: tuple[str, str]
    ratios: list[float]
    """True errors over claimed ones."""
    misses: list[float]
    """True errors over the tolerance."""
    faults: list[str]


def trial(seed: int) -> Trial:
    draw = Random(f"honesty {seed}")
    (kind,) = draw.choices(list(KINDS), [share for _, share in KINDS.values()])
    physics = physics_of(draw, kind)
    effect = "all three effects" if len(physics) > 1 else next(iter(physics), "no effect")
    result, name = Trial((kind, effect), [], [], []), f"seed {seed} ({kind}, {effect})"
    try:
        request = SolveRequest(**KINDS[kind][0](seed), **physics)
        duct = prepare(request).duct
        right = solve_developed(duct, 1e-9, request.brinkman or 0, request.peclet).numbers
        if (reached := max(error for _, error in right.values())) > 1e-9:
            result.faults.append(f"{name} reached only {reached:.1e} of 1e-9")
        for tolerance in (draw.choice([1e-2, 1e-3, 1e-4]), draw.choice([1e-5, 1e-6, 1e-6, 1e-7])):
            loose = ductwise.solve(request, tolerance=tolerance)
            if not loose.solver.converged:
                result.faults.append(f"{name} did not converge to {tolerance:g}")
            for number, (value, uncertainty) in right.items():
                found = getattr(loose.exact, number)
                error = max(abs(found.Dh / value - 1) - uncertainty, 0)
                result.ratios.append(error / found.error)
                result.misses.append(error / tolerance)
                if error > 1.5 * found.error:
                    result.faults.append(
                        f"{name} at {tolerance:g}: {number} is off by {error:.1e} "
                        f"but claims {found.error:.1e} (order {loose.solver.order})"
                    )
    except Exception as failure:
        result.faults.append(f"{name} failed: {failure!r}")
    return result


def main(count: int = 1000, first: int = 0, processes: int | None = None) -> None:
    groups: dict[str, list[Trial]] = defaultdict(list)
    with ProcessPoolExecutor(processes) as pool:
        for result in pool.map(trial, range(first, first + count), chunksize=5):
            for group in ("all", *result.groups):
                groups[group].append(result)
            for fault in result.faults:
                print(fault, flush=True)
    print("| Requests | Count | Numbers | Median | Above 1 | Above 2 | At most | Over tolerance |")
    for group in ["all", *KINDS, "no effect", "slip", "brinkman", "peclet", "all three effects"]:
        if (ratios := np.array([ratio for each in groups[group] for ratio in each.ratios])).size:
            print(
                f"| {group} | {len(groups[group])} | {len(ratios)} | {np.median(ratios):.2f} "
                f"| {np.sum(ratios > 1)} | {np.sum(ratios > 2)} | {ratios.max():.2f} "
                f"| {max(miss for each in groups[group] for miss in each.misses):.2f} |"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
