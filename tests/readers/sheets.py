"""Random sections on random sheets. Their areas and perimeters come from closed forms."""

import cmath
import io
import math
import random
from dataclasses import dataclass
from itertools import pairwise

import ezdxf
import shapely


@dataclass
class DrawnSection:
    """A DXF file, the true measures of its passage, and the drafting features that it has."""

    data: bytes
    area: float
    perimeter: float
    inside: tuple[float, float]
    is_tube: bool
    features: list[str]


def measures(vertices):
    """Return the area and perimeter of (point, bulge) pairs: a polygon plus circular segments."""
    area = length = 0.0
    for (a, bulge), (b, _) in pairwise([*vertices, vertices[0]]):
        sweep, chord = 4 * math.atan(bulge), abs(b - a)
        radius = chord / (2 * math.sin(sweep / 2)) if bulge else 0
        area += (a.conjugate() * b).imag / 2 + radius**2 * (sweep - math.sin(sweep)) / 2
        length += radius * sweep if bulge else chord
    return abs(area), length


def traced(vertices):
    """Return a Shapely polygon that follows (point, bulge) pairs closely."""
    points = []
    for (a, bulge), (b, _) in pairwise([*vertices, vertices[0]]):
        half = 2 * math.atan(bulge)
        for t in [k / 400 for k in range(400)] if bulge else []:
            share = math.sin(half * t) / math.sin(half) * cmath.rect(1, half * (t - 1))
            points.append(a + (b - a) * share)
        points += [] if bulge else [a]
    return shapely.Polygon([(z.real, z.imag) for z in points])


def random_outline(rng):
    """Return an outline about 2 across whose walls are at least 0.25 from the origin."""
    h, r, fillet = rng.uniform(0.35, 0.9), rng.uniform(0.05, 0.3), math.tan(math.pi / 8)
    count, b = rng.randint(5, 9), rng.uniform(0.3, 0.8)
    corners = [1 - h * 1j, 1 + h * 1j, -1 + h * 1j, -1 - h * 1j]
    rounded = [
        vertex
        for k, z in enumerate(corners)
        for vertex in ((z - r * 1j**k, fillet), (z + r * 1j ** (k + 1), 0))
    ]
    star = [
        (cmath.rect(rng.uniform(0.6, 1), 2 * math.pi * k / count), rng.choice([0, 0, 0.15, -0.1]))
        for k in range(count)
    ]
    end = 1.1 - h
    return rng.choice(
        [
            [(z, 0) for z in corners],
            [(1, 1), (-1, 1)],
            [(-b - h * 1j, 0), (b - h * 1j, 0), (1 + h * 1j, 0), (-1 + h * 1j, 0)],
            [(-end - h * 1j, 0), (end - h * 1j, 1), (end + h * 1j, 0), (-end + h * 1j, 1)],
            rounded,
            star,
        ]
    )


def xy(z):
    return z.real, z.imag


class SheetBuilder:
    """Collects entities as functions of a layout, to be drawn in any order."""

    def __init__(self, rng):
        self.rng = rng
        self.entities = []
        self.features = []

    def has(self, feature, chance=0.5):
        """Decide at random whether the sheet has a feature, and record it if so."""
        chosen = self.rng.random() < chance
        if chosen:
            self.features.append(feature)
        return chosen

    def line(self, a, b, **attributes):
        ends = self.rng.sample([xy(a), xy(b)], 2)
        self.entities.append(lambda space: space.add_line(*ends, dxfattribs=attributes))

    def text(self, z, words):
        self.entities.append(lambda space: space.add_text(words).set_placement(xy(z)))

    def outline(self, vertices, loose=False, **attributes):
        if not loose:
            points = [(*xy(z), bulge) for z, bulge in vertices]
            self.entities.append(
                lambda space: space.add_lwpolyline(points, "xyb", close=True, dxfattribs=attributes)
            )
        for (a, bulge), (b, _) in pairwise([*vertices, vertices[0]]) if loose else ():
            if bulge:
                centre, start, end, radius = ezdxf.math.bulge_to_arc(xy(a), xy(b), bulge)
                arc = (centre, radius, math.degrees(start), math.degrees(end))
                self.entities.append(lambda space, arc=arc: space.add_arc(*arc))
            else:
                self.line(a, b, **attributes)

    def box(self, low, high, **style):
        corners = [low, complex(high.real, low.imag), high, complex(low.real, high.imag)]
        self.outline([(z, 0) for z in corners], **style)

    def arrowhead(self, tip, back):
        kind = self.rng.choice(["solid", "polyline", "lines", "open", "tick", "dot"])
        corners = [tip, tip + back * (1 + 0.17j), tip + back * (1 - 0.17j)]
        if kind == "solid":
            self.entities.append(lambda space: space.add_solid(list(map(xy, corners))))
        elif kind == "open":
            self.line(tip, corners[1])
            self.line(tip, corners[2])
        elif kind == "dot":
            self.entities.append(lambda space: space.add_circle(xy(tip), 0.2 * abs(back)))
        elif kind == "tick":
            self.line(tip - back * (0.4 + 0.4j), tip + back * (0.4 + 0.4j))
        else:
            self.outline([(z, 0) for z in corners], loose=kind == "lines")

    def dimension(self, shape, outward, size):
        """Draw an exploded dimension across a whole Shapely polygon, on its side `outward`."""
        local = [complex(*point) / outward for point in shape.exterior.coords]
        ends = [
            f(local, key=lambda z, s=s: (round(z.imag, 9), s * z.real))
            for f, s in ((min, -1), (max, 1))
        ]
        level = max(z.real for z in local) + 0.4 * size
        offset = self.rng.choice([0, 0.04 * size])
        for z in ends:
            self.line((z + offset) * outward, complex(level + 0.06 * size, z.imag) * outward)
        a, b = (complex(level, z.imag) * outward for z in ends)
        self.line(a, b)
        if self.has("numerals", 0.3):
            middle = (a + b) / 2 + 0.08 * size * outward
            for radius in (0.05 * size, 0.03 * size):
                self.outline([(middle + radius, 1), (middle - radius, 1)])
        if self.has("arrowheads", 0.7):
            for tip, way in ((a, b - a), (b, a - b)):
                self.arrowhead(tip, way / abs(way) * 0.1 * size)

    def hatch(self, shape, size):
        centre = complex(*shape.centroid.coords[0])
        step = self.rng.uniform(0.06, 0.25) * size
        angles = [math.pi / 4]
        if self.has("cross-hatching", 0.25):
            angles.append(3 * math.pi / 4)
        for angle in angles:
            way = cmath.rect(1, angle)
            for k in range(-int(3 * size / step), int(3 * size / step)):
                ends = [
                    xy(centre + way * complex(s * 4 * size, (k + 0.37) * step)) for s in (-1, 1)
                ]
                for part in shapely.get_parts(shape.intersection(shapely.LineString(ends))):
                    if part.length > 0.02 * size:
                        self.line(complex(*part.coords[0]), complex(*part.coords[-1]))

    def frame(self):
        rng = self.rng
        loose = self.has("frame of lines")
        paper = rng.choice([297 + 210j, 420 + 297j, 279.4 + 215.9j])
        low, high = 10 + 10j, paper - 10 - 10j
        self.box(low, high, loose=loose, layer=rng.choice(["0", "FRAME"]))
        if self.has("paper's edge"):
            self.box(0j, paper)
            for k in range(1, 6) if self.has("zones") else ():
                self.line(k * paper.real / 6, k * paper.real / 6 + 10j)
        if self.has("title block", 0.7):
            corner = complex(high.real - 110, low.imag)
            if self.has("title block apart", 0.3):
                corner += -2 + 2j
            self.box(corner, corner + 110 + 30j, loose=self.has("title of lines"))
            self.line(corner + 15j, corner + 110 + 15j)
            self.line(corner + 60, corner + 60 + 30j)
            for spot in (5 + 5j, 5 + 20j, 65 + 20j):
                self.text(corner + spot, "Cold plate")
            if self.has("logo"):
                self.outline([(corner + 80 + 7j, 1), (corner + 90 + 7j, 1)])


def random_sheet(seed):
    rng = random.Random(seed)
    sheet = SheetBuilder(rng)
    size = rng.choice([0.3, 3, 20]) * rng.uniform(0.7, 1.3)
    centre = complex(rng.uniform(80, 180), rng.uniform(105, 135))
    unit = random_outline(rng)
    vertices = [(centre + size * z, bulge) for z, bulge in unit]
    sheet.outline(vertices, loose=sheet.has("loose"))
    area, perimeter = measures(vertices)
    shape = traced(vertices)
    if sheet.has("drawn twice", 0.2):
        sheet.outline(vertices, loose=rng.random() < 0.5)
    if sheet.has("rod", 0.3):
        sheet.entities.append(lambda space: space.add_circle(xy(centre), 0.1 * size))
        area, perimeter = area - math.pi * (0.1 * size) ** 2, perimeter + 0.2 * math.pi * size
    is_tube = sheet.has("tube", 0.4)
    if is_tube:
        outer = [(centre + 1.3 * size * z, bulge) for z, bulge in unit]
        sheet.outline(outer, loose=sheet.has("loose tube"))
        if sheet.has("hatching", 0.7):
            sheet.hatch(traced(outer) - shape, size)
        shape = traced(outer)
    for way in (1, 1j) if sheet.has("centre lines", 0.6) else ():
        style = rng.choice(["solid", "dashes", "line type"])
        pieces = [(-1.6, -0.21), (-0.15, 0.15), (0.21, 1.6)] if style == "dashes" else [(-1.6, 1.6)]
        for a, b in pieces:
            linetype = "CENTER" if style == "line type" else "BYLAYER"
            sheet.line(centre + way * size * a, centre + way * size * b, linetype=linetype)
    for outward in (-1j, 1):
        if sheet.has("dimension"):
            sheet.dimension(shape, outward, size)
    if sheet.has("hidden", 0.3):
        sheet.box(centre - 0.5 * size * (1 + 1j), centre + 2 * size * (1 + 1j), linetype="DASHED")
    if sheet.has("leader", 0.3):
        knee = centre + size * (-1.9 + 1.8j)
        sheet.line(centre + size * (-0.15 + 0.17j), knee)
        sheet.line(knee, knee - 0.5 * size)
    if sheet.has("frame", 0.7):
        sheet.frame()
    rng.shuffle(sheet.entities)
    document = ezdxf.new(units=4)
    turn, shift, mirror = 1, 0, 1
    space = document.modelspace()
    if sheet.has("block"):
        degrees, mirror = rng.choice([0, 90, rng.uniform(0, 360)]), rng.choice([1, 1, -1])
        turn, shift = cmath.rect(1, math.radians(degrees)), rng.choice([0, 5000 - 700j])
        space.add_blockref("sheet", xy(shift), {"rotation": degrees, "yscale": mirror})
        space = document.blocks.new("sheet")
    for draw in sheet.entities:
        draw(space)
    pick = centre + size * (0.2 + 0.07j)
    inside = xy(shift + turn * complex(pick.real, mirror * pick.imag))
    return DrawnSection(saved(document), area, perimeter, inside, is_tube, sheet.features)


def saved(document):
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue().encode()
