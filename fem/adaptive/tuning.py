"""The solver's fitted numbers. `python -m benchmarks.fit` derives them all."""

from dataclasses import dataclass

from ductwise.fem.adaptive.forecast import OrderWeights


@dataclass(frozen=True)
class Tuning:
    """The numbers of the first guess. They decide how soon an answer comes, and not its `error`."""

    fewest_elements: float
    """No coarse triangle is larger than the section over this. A sector gets fewer, by the root of
    its share. Fewer triangles need a higher order."""
    min_angle: float
    """The least angle of a coarse triangle, in degrees. Less saves triangles, but fits worse."""
    distortion: float
    """A curved wall may change the sine of a triangle's angle by this factor before it is split."""
    grading_order: float
    """Corners are graded for the lowest order at a tolerance of 1e-3, plus this for each digit."""
    corner_share: float
    """The share of the tolerance that the forecast errors of the corners may use up."""
    unresolved_radius: float
    """Order p resolves a plain corner down to this, over p², times its elements' size."""
    order_weights: OrderWeights
    """The order's forecast. It leans high, as one order too many costs less than a second pass."""
    tip_radius: float = 0.0
    """The radius over Dh of a tip of power 2. A tip has fewer polynomials left for the smooth part
    of the solution, so it is small."""
    tip_shrinking: float = 0.0
    """A tip's radius falls as its power to this exponent, which keeps the smooth error level."""
    widest_tip: float = 0.0
    """The widest angle of a tip, in radians. The far side of a wide tip passes close to its corner,
    but halving it costs elements."""
    layer_ratio: float = 0.0
    """The least size of a layer round a tip, over that of the one outside it."""
    tip_remainder: float = 0.0
    """What a tip of order p leaves of the singular term's energy is this, over p⁸."""


WITH_TIPS = Tuning(
    fewest_elements=4.2,
    min_angle=20.0,
    distortion=2.8,
    grading_order=0.7,
    corner_share=0.15,
    unresolved_radius=4.0,
    order_weights=OrderWeights(
        corners=8.43,
        corner_tips=1.06,
        corner_sharpest=0.85,
        corner_size=0.35,
        corner_slenderness=-1.34,
        corner_holes=1.37,
        gaps=8.47,
        gap_spanning=0.64,
        gap_size=0.56,
        gap_slenderness=0.07,
        rods=4.94,
        size_at_rods=1.14,
        digits=0.85,
        mild_detail=-0.48,
        rough_detail=2.62,
    ),
    tip_radius=0.37,
    tip_shrinking=1.5,
    widest_tip=1.65,
    layer_ratio=0.23,
    tip_remainder=0.2,
)
WITH_LAYERS = Tuning(
    fewest_elements=5.0,
    min_angle=24.0,
    distortion=2.0,
    grading_order=1.0,
    corner_share=0.4,
    unresolved_radius=4.0,
    order_weights=OrderWeights(
        corners=9.0,
        corner_tips=0.94,
        corner_sharpest=2.0,
        corner_size=1.0,
        corner_slenderness=-1.2,
        corner_holes=0.5,
        gaps=9.66,
        gap_spanning=0.26,
        gap_size=1.11,
        gap_slenderness=-0.12,
        rods=4.43,
        size_at_rods=0.35,
        digits=0.78,
        mild_detail=-0.19,
        rough_detail=1.23,
    ),
)


@dataclass(frozen=True)
class SafetyFactors:
    """The factors of the error estimate, which say what an element's missing degrees hold."""

    smooth: float
    """The factor on the energy that they would hold if the decay of the highest degrees went on."""
    corner: float
    """The factor on the energy that the singular term of a corner on the element would leave."""
    layer: float
    """In a corner's layers the decay is slow too, and at least this times the top degree's energy
    is taken to be missing."""
    low_order: float
    """As `layer`, for the other elements at orders 4 and 5. There the quadratic part of a field
    hides its decay."""
    velocity: float
    """A further factor for the velocity on all but `corner`, as it is nearly quadratic."""
    lowest_mode: float
    """As `velocity`, for the T mode, whose degrees fall ever faster, as those of a cosine do."""


SAFETY = SafetyFactors(
    smooth=2.9, corner=2.6, layer=0.33, low_order=0.27, velocity=2.4, lowest_mode=0.46
)
