"""The catalogue of standard shapes. To add one, write its class and list it in `AnyShape`."""

import cmath
import math
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import ConfigDict, Field

from ductwise.base.inputs import NonNegative, NotBoolean, Number, Positive
from ductwise.geometry.curves import Parametric
from ductwise.geometry.polygon import Polygon
from ductwise.geometry.section import Edge, Loop
from ductwise.geometry.shape import Shape, check_counts, loop_through, require

BOX_WALLS = ("bottom", "right", "top", "left")
BULGE_90_DEGREES = math.tan(math.pi / 8)
BULGE_45_DEGREES = math.tan(math.pi / 16)


def _length_field(meaning: str, default: Any = ...) -> Any:
    return Field(default=default, description=f"{meaning}, in the section's unit.")


def _example(kind: str, **sizes: Any) -> ConfigDict:
    """Return the model configuration that puts an example, in µm, into a shape's schema."""
    return ConfigDict(json_schema_extra={"examples": [{"type": kind, "unit": "um", **sizes}]})


def _circle(centre: complex, diameter: float, wall: str) -> Loop:
    return loop_through([centre + diameter / 2, centre - diameter / 2], [wall] * 2, [1, 1])


def _rounded_box(width: float, height: float, radius: float) -> Loop:
    """Return a rounded rectangle whose corner arcs are each shared equally by two walls."""
    points: list[complex] = []
    x, y = width / 2 - radius, height / 2 - radius
    centres = [complex(-x, -y), complex(x, -y), complex(x, y), complex(-x, y)]
    for k, outward in enumerate((-1j, 1, 1j, -1)):
        first, second = centres[k], centres[(k + 1) % 4]
        diagonal = first + radius * outward * cmath.rect(1, -math.pi / 4)
        points += [diagonal, first + radius * outward, second + radius * outward]
    return loop_through(
        points,
        [wall for wall in BOX_WALLS for _ in range(3)],
        [BULGE_45_DEGREES, 0, BULGE_45_DEGREES] * 4,
    )


class Rectangle(Shape):
    """A rectangle, with sharp or rounded corners."""

    model_config = _example("rectangle", width=200, height=100)
    type: Literal["rectangle"] = "rectangle"
    width: Positive = _length_field("Width")
    height: Positive = _length_field("Height")
    corner_radius: NonNegative = _length_field("Radius of all four corners", 0)

    def loops(self) -> list[Loop]:
        w, h = self.width, self.height
        require(2 * self.corner_radius <= min(w, h), "corner_radius exceeds half the shorter side.")
        if self.corner_radius:
            return [_rounded_box(w, h, self.corner_radius)]
        return [loop_through([0, w, w + 1j * h, 1j * h], BOX_WALLS)]


class Circle(Shape):
    """A round tube."""

    model_config = _example("circle", diameter=100)
    type: Literal["circle"] = "circle"
    diameter: Positive = _length_field("Diameter")

    def loops(self) -> list[Loop]:
        return [_circle(0, self.diameter, "outer")]


class Ellipse(Shape):
    """An ellipse."""

    model_config = _example("ellipse", width=200, height=100)
    type: Literal["ellipse"] = "ellipse"
    width: Positive = _length_field("Overall width")
    height: Positive = _length_field("Overall height")

    def loops(self) -> list[Loop]:
        a, b, turn = self.width / 2, self.height / 2, 2 * math.pi
        curve = Parametric(
            lambda t: a * np.cos(turn * t) + 1j * b * np.sin(turn * t),
            lambda t: turn * (1j * b * np.cos(turn * t) - a * np.sin(turn * t)),
            [k / 4 for k in range(5)],
        )
        return [[Edge(curve, "outer")]]


class Hyperellipse(Shape):
    """|2x/width|^n + |2y/height|^n = 1: from a rhombus through an ellipse towards a rectangle."""

    model_config = _example("hyperellipse", width=200, height=100, exponent=4)
    type: Literal["hyperellipse"] = "hyperellipse"
    width: Positive = _length_field("Overall width")
    height: Positive = _length_field("Overall height")
    exponent: Annotated[float, Field(ge=1, le=1000), NotBoolean] = Field(
        description="The exponent n, dimensionless."
    )

    def loops(self) -> list[Loop]:
        a, b = self.width / 2, self.height / 2
        axes = [a, 1j * b, -a, -1j * b]
        if self.exponent == 1:
            return [loop_through(axes, ["outer"] * 4)]
        loop = []
        for axis, following in zip(axes, [*axes[1:], a], strict=True):
            halves = self._octant(axis, following), self._octant(following, axis).reversed()
            loop += [Edge(half, "outer") for half in halves]
        return [loop]

    def _octant(self, axis: complex, sideways: complex) -> Parametric:
        """Return the curve from the tip of the semi-axis `axis` to the diagonal.

        The curve is a graph over the other semi-axis, `sideways`, and t is proportional to that
        coordinate.
        """
        n = self.exponent
        reach = 0.5 ** (1 / n)

        def velocity(t: Any) -> Any:
            # For n near 1, the tip is a corner at any visible scale.
            t = np.maximum(t, 1e-9)
            return reach * sideways - axis * t ** (n - 1) / 2 * (1 - t**n / 2) ** (1 / n - 1)

        # For large n all the bending is within about 1/n of the diagonal.
        seeds = [0.0, *(1 - 3.0**-k for k in range(1, int(math.log(n / 2, 3)) + 1)), 1.0]
        return Parametric(
            lambda t: axis * (1 - t**n / 2) ** (1 / n) + sideways * reach * t, velocity, seeds
        )


class Annulus(Shape):
    """The gap between a tube and a round core."""

    model_config = _example("annulus", outer_diameter=200, inner_diameter=100)
    type: Literal["annulus"] = "annulus"
    outer_diameter: Positive = _length_field("Diameter of the tube")
    inner_diameter: Positive = _length_field("Diameter of the core")
    offset: NonNegative = _length_field(
        "Distance between the centres, along x; the walls may touch", 0
    )

    def loops(self) -> list[Loop]:
        outer, inner = self.outer_diameter / 2, self.inner_diameter / 2
        require(inner < outer, "inner_diameter must be less than outer_diameter.")
        require(inner >= 1e-8 * outer, "inner_diameter is below 1e-8 of outer_diameter.")
        gap = (outer - inner - self.offset) / outer
        require(gap > -1e-14, "offset exceeds half the difference of the diameters.")
        if gap < 1e-14:
            # The core touches the tube, so a single loop runs round both.
            points = [outer, -outer, outer, outer - 2 * inner]
            return [loop_through(points, ["outer", "outer", "inner", "inner"], [1, 1, -1, -1])]
        return [_circle(0, 2 * outer, "outer"), _circle(self.offset, 2 * inner, "inner")]


class IsoscelesTriangle(Shape):
    """A triangle with its apex above the middle of its base."""

    model_config = _example("isosceles_triangle", base=140, height=100)
    type: Literal["isosceles_triangle"] = "isosceles_triangle"
    base: Positive = _length_field("Length of the base")
    height: Positive = _length_field("Height of the apex")

    def loops(self) -> list[Loop]:
        apex = complex(self.base / 2, self.height)
        return [loop_through([0, self.base, apex], ["bottom", "right", "left"])]


class RightTriangle(Shape):
    """A triangle with its right angle at the bottom left."""

    model_config = _example("right_triangle", base=200, height=100)
    type: Literal["right_triangle"] = "right_triangle"
    base: Positive = _length_field("Length of the bottom")
    height: Positive = _length_field("Length of the left side")

    def loops(self) -> list[Loop]:
        return [loop_through([0, self.base, 1j * self.height], ["bottom", "hypotenuse", "left"])]


class Trapezoid(Shape):
    """An isosceles trapezoid, as KOH etches it into silicon."""

    model_config = _example("trapezoid", bottom=100, top=170.7, height=50)
    type: Literal["trapezoid"] = "trapezoid"
    bottom: NonNegative = _length_field("Width at the bottom, which may be zero")
    top: NonNegative = _length_field("Width at the top, which may be zero")
    height: Positive = _length_field("Height")

    def loops(self) -> list[Loop]:
        b, t, up = self.bottom / 2, self.top / 2, 1j * self.height
        require(b + t > 0, "bottom and top cannot both be zero.")
        return [loop_through([-b, b, t + up, -t + up], BOX_WALLS)]


class DoubleTrapezoid(Shape):
    """Two etched wafers, bonded face to face."""

    model_config = _example("double_trapezoid", width=170.7, flat=100, height=100)
    type: Literal["double_trapezoid"] = "double_trapezoid"
    width: Positive = _length_field("Width at mid-height")
    flat: NonNegative = _length_field("Width at the top and the bottom")
    height: Positive = _length_field("Overall height")

    def loops(self) -> list[Loop]:
        w, f, up = self.width / 2, self.flat / 2, 0.5j * self.height
        walls = ["bottom", "lower_right", "upper_right", "top", "upper_left", "lower_left"]
        return [loop_through([-f, f, w + up, f + 2 * up, -f + 2 * up, -w + up], walls)]


class Rhombus(Shape):
    """A rhombus that rests on one side."""

    model_config = _example("rhombus", side=100, angle=60)
    type: Literal["rhombus"] = "rhombus"
    side: Positive = _length_field("Length of each side")
    angle: Number = Field(gt=0, lt=180, description="Angle at the bottom left, in degrees.")

    def loops(self) -> list[Loop]:
        slant = cmath.rect(self.side, math.radians(self.angle))
        return [loop_through([0, self.side, self.side + slant, slant], BOX_WALLS)]


class RegularPolygon(Shape):
    """A regular polygon; `edge0` is its flat bottom, and the others follow anticlockwise."""

    model_config = _example("regular_polygon", sides=6, side=60)
    type: Literal["regular_polygon"] = "regular_polygon"
    sides: Annotated[int, Field(ge=3), NotBoolean] = Field(description="Number of sides.")
    side: Positive = _length_field("Length of each side")

    def check_size(self) -> None:
        check_counts(self.sides)

    def loops(self) -> list[Loop]:
        half = math.pi / self.sides
        radius = self.side / 2 / math.sin(half)
        points = [-1j * cmath.rect(radius, (2 * k - 1) * half) for k in range(self.sides)]
        return [loop_through(points, [f"edge{k}" for k in range(self.sides)])]


class Stadium(Shape):
    """A rectangle whose two shorter sides are semicircles."""

    model_config = _example("stadium", width=300, height=100)
    type: Literal["stadium"] = "stadium"
    width: Positive = _length_field("Overall width")
    height: Positive = _length_field("Overall height")

    def loops(self) -> list[Loop]:
        w, h = self.width, self.height
        x, y = (w - h, h) if w >= h else (w, h - w)
        return [
            loop_through(
                [0, x, x + 1j * y, 1j * y], BOX_WALLS, [0, 1, 0, 1] if w >= h else [1, 0, 1, 0]
            )
        ]


class Sine(Shape):
    """A plate-fin passage, between y = 0 and y = height·(1 + cos(2πx/width))/2."""

    model_config = _example("sine", width=200, height=100)
    type: Literal["sine"] = "sine"
    width: Positive = _length_field("Width of one period")
    height: Positive = _length_field("Height of the crest")

    def loops(self) -> list[Loop]:
        w, h = self.width, self.height
        top = Parametric(
            lambda t: w * (0.5 - t) + 1j * h * np.sin(np.pi * t) ** 2,
            lambda t: -w + 1j * h * np.pi * np.sin(2 * np.pi * t),
            [k / 4 for k in range(5)],
        )
        return [[loop_through([-w / 2, w / 2], ["bottom"] * 2)[0], Edge(top, "top")]]


def _halved_arc(radius: float, degrees: float, start: float) -> tuple[list[complex], float]:
    """Return the start, middle and end of an arc about the origin, and each half's bulge.

    The arc begins at the angle `start`, in radians, and sweeps `degrees` anticlockwise.
    """
    sweep = math.radians(degrees)
    points = [cmath.rect(radius, start + share * sweep) for share in (0, 0.5, 1)]
    return [*points[:2], points[0] if degrees == 360 else points[2]], math.tan(sweep / 8)


class CircularSector(Shape):
    """A slice of a circle, anticlockwise from +x; at 360° it is a tube with one radial fin."""

    model_config = _example("circular_sector", radius=100, angle=60)
    type: Literal["circular_sector"] = "circular_sector"
    radius: Positive = _length_field("Radius")
    angle: Number = Field(gt=0, le=360, description="Angle at the centre, in degrees.")

    def loops(self) -> list[Loop]:
        arc, bulge = _halved_arc(self.radius, self.angle, 0)
        return [loop_through([0, *arc], ["start", "arc", "arc", "end"], [0, bulge, bulge, 0])]


class CircularSegment(Shape):
    """A circular arc under a flat top."""

    model_config = _example("circular_segment", radius=100, angle=180)
    type: Literal["circular_segment"] = "circular_segment"
    radius: Positive = _length_field("Radius")
    angle: Number = Field(gt=0, le=360, description="Angle at the centre, in degrees.")

    def loops(self) -> list[Loop]:
        arc, bulge = _halved_arc(self.radius, self.angle, -math.radians(90 + self.angle / 2))
        return [loop_through(arc, ["arc", "arc", "top"], [bulge, bulge, 0])]


class IsotropicEtch(Shape):
    """A wet-etched channel: a flat floor, quarter circles and a flat lid."""

    model_config = _example("isotropic_etch", mask_width=60, depth=25)
    type: Literal["isotropic_etch"] = "isotropic_etch"
    mask_width: NonNegative = _length_field("Width of the mask's opening, and so of the floor")
    depth: Positive = _length_field("Depth, and radius of the sides")

    def loops(self) -> list[Loop]:
        m, d = self.mask_width, self.depth
        points = [0, m, complex(m + d, d), complex(-d, d)]
        return [loop_through(points, BOX_WALLS, [0, BULGE_90_DEGREES, 0, BULGE_90_DEGREES])]


AnyShape = (
    Rectangle
    | Circle
    | Ellipse
    | Hyperellipse
    | Annulus
    | IsoscelesTriangle
    | RightTriangle
    | Trapezoid
    | DoubleTrapezoid
    | Rhombus
    | RegularPolygon
    | Stadium
    | Sine
    | CircularSector
    | CircularSegment
    | IsotropicEtch
    | Polygon
)
SHAPES: dict[str, type[Shape]] = {
    shape.model_fields["type"].default: shape for shape in get_args(AnyShape)
}
