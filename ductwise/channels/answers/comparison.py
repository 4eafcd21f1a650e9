"""What the published correlations need to know about a rated channel."""

import math

from ductwise.channels.state import Situation
from ductwise.channels.laminar.section_numbers import WallCondition
from ductwise.channels.solid import HeatSink
from ductwise.geometry.shapes import Circle, Ellipse, Rectangle, Trapezoid
from ductwise.models.catalogue import Comparison, compare
from ductwise.models.registry import Condition
from ductwise.sections.estimates import apply_models


def compare_correlations(
    case: Situation, nusselt: float, exact_nusselt: float | None
) -> list[Comparison]:
    stream, passage, properties = case.stream, case.layout.passage, case.layout.properties
    mean, wall, body = stream.mean, case.wall, case.layout.body
    graetz = 1 / stream.x_star
    in_heat_sink = body and isinstance(body.solid, HeatSink)
    values = {
        "reynolds": stream.reynolds,
        "prandtl": mean.prandtl,
        "graetz": graetz,
        "graetz_above_prandtl_7": graetz if mean.prandtl > 7 else 0,
        "length_ratio": passage.length_ratio,
        "hydrodynamic_length": passage.length_ratio / stream.reynolds,
        "diameter": passage.diameter,
        "heating": case.heat >= 0,
        "viscosity_ratio": mean.viscosity / wall.viscosity if wall else None,
        "prandtl_ratio": mean.prandtl / wall.prandtl if wall else None,
        "relative_roughness": passage.roughness / passage.diameter,
        "knudsen": mean.mean_free_path / passage.diameter if case.medium.is_gas else 0,
        "heat_capacity_ratio": mean.heat_capacity_ratio,
        "brinkman": case.brinkman,
        "pitch_ratio": passage.diameter / body.heated_width if body and in_heat_sink else None,
        "polar_moment_star": case.layout.geometry.polar_moment_star,
        "root_area_ratio": math.sqrt(properties.area) / properties.perimeter,
        "exact_friction": stream.friction_number,
        "exact_nusselt": exact_nusselt,
        **_proportions(case.request.section),
    }
    friction = stream.friction_factor
    return compare(
        values,
        _shapes(case),
        _condition(case, case.condition),
        mean.phase,
        {"Nu": nusselt, "friction_factor": friction},
    )


def _proportions(shape: object) -> dict[str, float]:
    if isinstance(shape, Circle):
        return {"aspect": 1}
    if isinstance(shape, Rectangle | Ellipse):
        ratio = shape.height / shape.width
        sides = {"height_ratio": ratio, "side_angle": 90} if isinstance(shape, Rectangle) else {}
        return {"aspect": min(ratio, 1 / ratio), **sides}
    if isinstance(shape, Trapezoid):
        narrow, wide = sorted((shape.bottom, shape.top))
        angle = math.degrees(math.atan2(shape.height, (wide - narrow) / 2))
        return {"height_ratio": shape.height / wide, "taper": narrow / wide, "side_angle": angle}
    return {}


def _shapes(case: Situation) -> list[str]:
    """The section's type, and its Sadeghi submodel if that was fitted to such sections."""
    shape, layout = case.request.section, case.layout
    shapes: list[str] = [] if isinstance(shape, Rectangle) and shape.corner_radius else [shape.type]
    whole = layout.geometry.model_copy(update={"heated_perimeter": layout.geometry.perimeter})
    sadeghi = apply_models(whole, layout.properties, None, []).sadeghi
    return [*shapes, sadeghi.selected] if sadeghi.applicable else shapes


def _condition(case: Situation, wall_condition: WallCondition) -> Condition | None:
    geometry, isothermal = case.layout.geometry, wall_condition == "T"
    # The laminar formulas for a heat input are of H1, which only in a tube is H2 as well.
    is_round = isinstance(case.request.section, Circle)
    if wall_condition == "H2" and case.stream.laminar and not (is_round or case.conjugate):
        return None
    if math.isclose(geometry.heated_perimeter, geometry.perimeter):
        return "T" if isothermal else "H"
    unheated = set(geometry.walls).difference(case.layout.heated)
    return "H_three_walls" if not isothermal and unheated in ({"top"}, {"bottom"}) else None
