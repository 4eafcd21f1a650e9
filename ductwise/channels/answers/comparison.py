"""Sets the published correlations beside a rated channel."""

import math

from ductwise.channels.axial.friction import developed_friction_factor
from ductwise.channels.solid import HeatSink
from ductwise.channels.state import ChannelState
from ductwise.geometry.shapes import Circle, Ellipse, Rectangle, Trapezoid
from ductwise.models.catalogue import Comparison, compare
from ductwise.models.compact import select_submodel
from ductwise.models.registry import CorrelationCondition
from ductwise.sections.estimates import unfitted_shape_features


def compare_correlations(state: ChannelState, exact_nusselt: float | None) -> list[Comparison]:
    """Evaluate the catalogue of correlations, and set each beside the rated Nu or friction factor.

    `exact_nusselt` is the laminar mean Nu under a developed velocity; None unless laminar.
    """
    flow = state.flow
    dimensions = state.dimensions
    properties = state.geometry.section_properties
    mean = flow.properties
    wall = state.wall_properties
    body = state.geometry.body
    graetz = 1 / flow.x_star
    pitch = body.heated_width if body and isinstance(body.solid, HeatSink) else None
    values = {
        "reynolds": flow.reynolds,
        "prandtl": mean.prandtl,
        "graetz": graetz,
        "graetz_above_prandtl_7": graetz if mean.prandtl > 7 else 0,
        "length_ratio": dimensions.length_ratio,
        "hydrodynamic_length": dimensions.length_ratio / flow.reynolds,
        "diameter": dimensions.diameter,
        "heating": state.heat >= 0,
        "viscosity_ratio": mean.viscosity / wall.viscosity if wall else None,
        "prandtl_ratio": mean.prandtl / wall.prandtl if wall else None,
        "relative_roughness": dimensions.roughness / dimensions.diameter,
        "knudsen": mean.mean_free_path / dimensions.diameter if state.fluid.is_gas else 0,
        "heat_capacity_ratio": mean.heat_capacity_ratio,
        "brinkman": state.brinkman,
        "pitch_ratio": dimensions.diameter / pitch if pitch else None,
        "polar_moment_star": state.geometry.summary.polar_moment_star,
        "root_area_ratio": math.sqrt(properties.area) / properties.perimeter,
        "exact_friction": flow.laminar_fre,
        "exact_nusselt": exact_nusselt,
        **_proportions(state.request.section),
    }
    friction = developed_friction_factor(flow)
    return compare(
        values,
        _shapes(state),
        _condition(state),
        mean.phase,
        {"Nu": state.point.mean_nusselt, "friction_factor": friction},
    )


def _proportions(shape: object) -> dict[str, float]:
    """Return the ratios and angles by which the correlations describe a standard shape."""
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


def _shapes(state: ChannelState) -> list[str]:
    """Return the section's type, and its Sadeghi submodel if that was fitted to such sections."""
    shape = state.request.section
    is_rounded_rectangle = isinstance(shape, Rectangle) and shape.corner_radius
    shapes: list[str] = [] if is_rounded_rectangle else [shape.type]
    properties = state.geometry.section_properties
    if not unfitted_shape_features(state.geometry.summary, properties):
        shapes.append(select_submodel(properties.fill))
    return shapes


def _condition(state: ChannelState) -> CorrelationCondition | None:
    """Return the catalogue's name for this channel's heating; None if it has none."""
    geometry = state.geometry.summary
    is_isothermal = state.condition == "T"
    # The laminar formulas for a heat input are of H1, which only in a tube is H2 as well.
    is_round = isinstance(state.request.section, Circle)
    if state.condition == "H2" and state.flow.is_laminar and not (is_round or state.is_conjugate):
        return None
    if math.isclose(geometry.heated_perimeter, geometry.perimeter):
        return "T" if is_isothermal else "H"
    unheated = set(geometry.walls).difference(state.geometry.heated_walls)
    has_only_a_lid = unheated in ({"top"}, {"bottom"})
    return "H_three_walls" if has_only_a_lid and not is_isothermal else None
