"""How long a crowded sheet takes to read, and how soon one past the limits is refused.

python -m benchmarks.drawings [ENTITIES]
"""

import io
import math
import random
import sys
import time
from collections.abc import Callable
from typing import Any

import ezdxf

import ductwise
from ductwise.sections.importing import read_bytes

SECTION = [(20, 20), (32, 20), (29, 24), (23, 24)]
# These are a point in that trapezoid, and its area.
INSIDE = (26, 22)
AREA = 36


def parts(space: Any, count: int) -> None:
    """Draw small hatched tubes with centre lines and a dimension: 25 entities each."""
    side = math.ceil(math.sqrt(count / 25))
    for k in range(count // 25):
        x, y = 50 + 20 * (k % side), 50 + 20 * (k // side)
        corners = [(x - 6, y - 5), (x + 6, y - 5), (x + 6, y + 5), (x - 6, y + 5)]
        for j in range(4):
            space.add_line(corners[j - 1], corners[j])
        space.add_circle((x, y), 3)
        space.add_arc((x, y), 3.5, 10, 280)
        space.add_line((x - 7, y), (x + 7, y))
        space.add_line((x, y - 6), (x, y + 6))
        for step in (0.5, 1, 1.5, 2, 2.5, 3):
            space.add_line((x - 6, y + 5 - step), (x - 6 + step, y + 5))
            space.add_line((x + 6, y - 5 + step), (x + 6 - step, y - 5))
        for end in (-6, 6):
            space.add_line((x + end, y - 5.5), (x + end, y - 9))
        space.add_line((x - 6, y - 8), (x + 6, y - 8))
        space.add_solid([(x - 6, y - 8), (x - 5, y - 7.8), (x - 5, y - 8.2)])
        space.add_text("12").set_placement((x, y - 7.5))


def scribbles(space: Any, count: int) -> None:
    """Draw lines, arcs and circles at random, each crossing about two others."""
    rng = random.Random(0)
    side = 5 * math.sqrt(count)
    for k in range(count):
        x, y = rng.uniform(50, 50 + side), rng.uniform(50, 50 + side)
        if k % 5 == 0:
            space.add_circle((x, y), rng.uniform(0.5, 3))
        elif k % 5 == 1:
            space.add_arc((x, y), rng.uniform(1, 4), rng.uniform(0, 360), rng.uniform(0, 360))
        else:
            space.add_line((x, y), (x + rng.uniform(-9, 9), y + rng.uniform(-9, 9)))


def circles(space: Any, count: int) -> None:
    side = math.ceil(math.sqrt(count))
    for k in range(count):
        space.add_circle((50 + 3 * (k % side), 50 + 3 * (k // side)), 1)


def lettering(space: Any, count: int) -> None:
    """Draw text that was exploded into outlines: rings of four splines."""
    side = math.ceil(math.sqrt(count / 4))
    for k in range(count // 4):
        centre = complex(50 + 3 * (k % side), 50 + 3 * (k // side))
        for turn in (1, 1j, -1, -1j):
            net = [centre + turn * z for z in (1, 1 + 0.7j, 0.4 + 1j, 1j)]
            space.add_open_spline([(z.real, z.imag) for z in net])


def lattice(space: Any, count: int) -> None:
    """Draw a grid in which every line crosses half of all the others."""
    for k in range(count // 2):
        space.add_line((50 + k, 49), (50 + k, 50 + count))
        space.add_line((49, 50 + k), (50 + count, 50 + k))


def sheet(draw: Callable[[Any, int], None], count: int) -> bytes:
    """Return a DXF file with the section, and about `count` entities beside it."""
    document = ezdxf.new(units=4)
    text = io.StringIO()
    document.modelspace().add_lwpolyline(SECTION, close=True)
    draw(document.modelspace(), count)
    document.write(text)
    return text.getvalue().encode()


def main(count: int = 20_000) -> None:
    read_bytes(sheet(parts, 25), "warm.dxf", inside=INSIDE)
    cases = [(draw, count) for draw in (parts, scribbles, circles, lettering, lattice)]
    for draw, entities in [*cases, (scribbles, 8 * count)]:
        data = sheet(draw, entities)
        start = time.perf_counter()
        try:
            area = read_bytes(data, "sheet.dxf", inside=INSIDE).geometry.area
            outcome = "read" if math.isclose(area, AREA) else f"WRONG area {area}"
        except ductwise.InputError as refusal:
            outcome = f"refused as {refusal.code}"
        seconds = time.perf_counter() - start
        print(f"{draw.__name__:10} {entities:7} entities {seconds:6.2f} s  {outcome}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
