"""The table of warning codes. `GET /v1/warnings`, the page and docs/warnings.md all read it.

Every code that is passed to `warn` has one entry here, which a test checks.
"""

from typing import Literal, NamedTuple

Topic = Literal["size", "flow", "heat", "nusselt", "fluid", "estimate"]

TOPICS: dict[Topic, str] = {
    "size": "Whatever has a dimension",
    "flow": "Flow, friction and pressure",
    "heat": "Heat transfer, and the temperatures of walls and solids",
    "nusselt": "A rating's Nu and h alone",
    "fluid": "The fluid's temperature",
    "estimate": "A compact model",
}
ANY_NUMBER: tuple[Topic, ...] = ("size", "flow", "heat", "fluid")


class WarningCode(NamedTuple):
    """What a warning means, and which kinds of number it puts in doubt."""

    meaning: str
    concerns: tuple[Topic, ...] = ANY_NUMBER


_OUTLINES = {
    "walls_touch": WarningCode("A hole touches a wall or another hole."),
    "dry_wall": WarningCode(
        "Walls lie on each other, and that stretch is no part of the perimeter.", ("heat",)
    ),
    "walls_mended": WarningCode(
        "Walls crossed or coincided by no more than rounding explains, and were moved."
    ),
    "hairline_gap": WarningCode(
        "A hole's flat side is within the rounding of a wall, but does not touch it. Both count "
        "as wetted."
    ),
    "walls_made_tangent": WarningCode(
        "The walls of a cusp overlapped by less than 0.006°. The numbers are then uncertain by "
        "about that angle in radians, which `error` leaves out. In a long, thin cusp Nu_H2 can be "
        "uncertain by 30 times as much."
    ),
    "zero_thickness_wall": WarningCode("A fin has no thickness. Both of its faces count as wall."),
    "points_merged": WarningCode(
        "Points closer than 1e-8 of the section's size were merged; for a closing point, 2e-7."
    ),
    "empty_wall": WarningCode("A wall that `adiabatic` names has no length.", ("heat",)),
}

_SOLVING = {
    "not_converged": WarningCode(
        "An estimated error is above its tolerance, or an iteration did not converge. The "
        "message says which.",
        ("flow", "heat"),
    ),
    "model_not_applicable": WarningCode(
        "The section is of a kind that the compact models were not made for.", ("estimate",)
    ),
    "beyond_slip_regime": WarningCode(
        "Kn is above 0.1, where first-order slip no longer holds.", ("flow", "heat")
    ),
    "brinkman_not_in_Nu_T": WarningCode("Nu_T is given without viscous dissipation."),
    "wall_work_left_out": WarningCode(
        "With slip and dissipation, the work of slip at the wall counts as part of the wall's "
        "heat flux, and a gas's expansion work is left out."
    ),
    "negative_nusselt": WarningCode(
        "Dissipation keeps a cooling wall warmer than the bulk, so Nu is negative."
    ),
    "competing_chambers": WarningCode(
        "Two chambers of the section are of about the same size, so the derivatives of Nu_T may "
        "hold only for very small changes."
    ),
    "large_tolerance": WarningCode(
        "A size's tolerance changes a number by more than 20%, which is too much for a spread "
        "of first order."
    ),
}

_CHANNELS = {
    "doubtful_size": WarningCode(
        "A size looks typed in mm: one of the solid from 0.02 m and 30 times the section, or a "
        "length from 5 m and 30,000 Dh.",
        ("size",),
    ),
    "short_channel": WarningCode("The length is under 2 Dh.", ("flow", "heat")),
    "absurd_property": WarningCode("One of the fluid's given properties suits no common fluid."),
    "doubtful_phase": WarningCode(
        'The given density does not suit the given `phase`. A "liquid" under 30 kg/m³ gets no '
        "friction heat."
    ),
    "doubtful_fluid": WarningCode("CoolProp's `NaK` is a molten salt, and not the liquid metal."),
    "enters_as_liquid": WarningCode(
        "At the outlet pressure the inlet would be vapour. It is taken as a liquid, which the "
        "inlet's own pressure keeps from boiling."
    ),
    "boiling_at_wall": WarningCode(
        "The hottest wetted point is past saturation, though the bulk is not. That may be a "
        "corner, or the root of a fin.",
        ("heat",),
    ),
    "condensation_at_wall": WarningCode(
        "The coldest wetted point is below saturation, though the bulk is not.", ("heat",)
    ),
    "wall_outside_property_range": WarningCode(
        "The hottest or coldest wetted point is outside the fluid's data, though the bulk is not.",
        ("heat",),
    ),
    "transitional_flow": WarningCode("Re is between 2300 and 10,000.", ("flow", "heat")),
    "outside_correlation_range": WarningCode(
        "Re, Pr, Pe, the roughness or, for a liquid metal, the shape is outside the range of a "
        "correlation that was used.",
        ("flow", "heat"),
    ),
    "mixed_convection": WarningCode(
        "Buoyancy may change Nu by a tenth: Gr·Pr > 10,000 or Gr/Re > 25, both raised where Nu "
        "exceeds 4.36; Gr/Re² > 0.1 if the flow is not laminar. The thresholds are ours. It "
        "cannot be judged for a liquid that is given by constants.",
        ("flow", "heat"),
    ),
    "uneven_section": WarningCode(
        "The section has a part over 1.6 Dh wide whose own Re exceeds 2300, so Re on Dh does not "
        "tell the regime.",
        ("flow", "heat"),
    ),
    "several_flows": WarningCode(
        "More than one flow has this pressure drop, or meets the pump's curve, as with a "
        "stalling fan. The message gives another. On a pump's curve the highest flow is rated.",
        ("flow",),
    ),
    "friction_dominates": WarningCode(
        "Friction raises the wall's temperature by over 80% of what the heat does, so Nu and h "
        "do not carry over to other heat inputs.",
        ("nusselt",),
    ),
    "real_gas": WarningCode(
        "The gas's density is more than 2% from proportional to its pressure, or Joule–Thomson "
        "cooling, which is left out, exceeds 1 K."
    ),
    "strong_cooling": WarningCode(
        "A cooled gas regains over half its friction loss, which makes the total uncertain.",
        ("flow",),
    ),
    "near_critical": WarningCode(
        "Along the channel cp changes by half, or a liquid's density by a quarter.",
        ("flow", "heat"),
    ),
    "extreme_pressure": WarningCode("A liquid loses over 100 MPa.", ("flow",)),
    "solid_not_solved": WarningCode(
        "The wall temperature is given, which leaves the solid nothing to do.", ("heat",)
    ),
    "not_laminar": WarningCode(
        "In `conjugate`, the flow is not laminar, so h comes from correlations and is uniform "
        "round the wall."
    ),
}

_MEASUREMENTS = {
    "difference_within_uncertainty": WarningCode(
        "The wall-to-bulk temperature difference is smaller than its own uncertainty."
    ),
    "no_nusselt": WarningCode(
        "The heat duty and the wall-to-bulk difference disagree in sign, or one is zero. That Nu "
        "is null."
    ),
    "course_not_found": WarningCode(
        "No uniform h reaches the outlet temperature along this wall, so the bulk temperature is "
        "taken as linear."
    ),
    "heat_imbalance": WarningCode("The heat duty is more than 10% from the `power`."),
    "flow_from_model": WarningCode(
        "Only the pressure drop was given, so the flow is predicted and not measured."
    ),
    "choked_flow": WarningCode("A gas's measured flow and pressures do not fit unchoked flow."),
    "no_friction_factor": WarningCode(
        "The fittings and a gas's acceleration take the whole pressure drop."
    ),
}

_HEAT_SINKS = {
    "uncooled_margin": WarningCode(
        "A source reaches more than half a pitch past the row of channels."
    ),
    "uneven_viscosity": WarningCode(
        "The channels under a source are so hot that they would take another share of the flow."
    ),
    "turn_losses_left_out": WarningCode("The pressure drop leaves out the turns between passes."),
    "pump_nearly_shut": WarningCode(
        "The flow is under 1/1000 of the curve's highest, which suggests that the curve is not "
        "in m³/s."
    ),
}

_OPTIMISING = {
    "evaluation_limit": WarningCode(
        "The search used up its evaluations, and returns the best point so far."
    ),
    "time_limit": WarningCode("The search met its time limit, and returns the best point so far."),
    "constraints_not_met": WarningCode("The search ended before any point met the constraints."),
    "blocked_by_refusals": WarningCode(
        "The objective goes on improving towards points that are refused."
    ),
    "not_settled": WarningCode("The search was still gaining after 12 runs of SLSQP."),
    "sources_overlap": WarningCode("The search has laid one heat source over another."),
    "trials_refused": WarningCode(
        "Some trial points were refused. The message gives the last reason."
    ),
    "start_outside_bounds": WarningCode(
        "The request's value lay outside its bounds, so the search started at the nearer bound."
    ),
}

_DRAWINGS = {
    "no_unit": WarningCode("The file gives no unit, so metres are assumed.", ("size",)),
    "unit_converted": WarningCode(
        "The file's unit is not one of Ductwise's, so the sizes were converted.", ("size",)
    ),
    "unit_overridden": WarningCode("The given `unit` replaced the file's own.", ("size",)),
    "view_scale": WarningCode(
        "The nearest view seems not to be at full size. The message gives the `scale` to set."
    ),
    "nested_outlines": WarningCode(
        "The fluid was taken to lie between two outlines, which may instead be a tube's metal."
    ),
    "frame_ignored": WarningCode(
        "A rectangle was taken for the sheet's frame or title block, and not for a wall."
    ),
    "dividing_lines_ignored": WarningCode(
        "Single straight lines from wall to wall were not taken for walls."
    ),
    "annotation_ignored": WarningCode("Hidden, centre or construction lines were left out."),
    "annotation_used": WarningCode(
        "Nothing is enclosed without the annotation, so its lines count as walls."
    ),
    "hatching_ignored": WarningCode("The area that was taken is hatched, as metal usually is."),
    "open_lines_ignored": WarningCode("Lines that enclose nothing were left out."),
    "cut_lines_ignored": WarningCode("A mask's cut lines, to a hole and back, were left out."),
    "outlines_cross": WarningCode("An outline passes through others, as a pitch circle does."),
    "gap_bridged": WarningCode("A small gap in an outline was closed."),
    "loop_trimmed": WarningCode("A tiny loop, where the outline crosses itself, was cut off."),
    "entities_ignored": WarningCode("Parts of the file that cannot be read were left out."),
    "spline_rebuilt": WarningCode(
        "A spline that is stored by its fit points alone was rebuilt as a cubic through them."
    ),
    "clipped": WarningCode("A clip was applied, and closes the areas that it cuts."),
    "fill_used": WarningCode("The outline of a filled area counts as a wall."),
    "fills_united": WarningCode("Filled shapes of one colour overlap, and were united."),
    "width_used": WarningCode("Wide lines were read as the area that they cover."),
    "width_ignored": WarningCode("The middle of a wide line was taken for the wall."),
    "background_ignored": WarningCode("A white rectangle behind an SVG drawing was left out."),
    "page_as_outline": WarningCode("A rectangle of the page's size counts as a wall."),
    "tilted_plane": WarningCode("The section lies in a plane that is tilted against the axes."),
    "heights_ignored": WarningCode("Curves in parallel planes were put in one."),
    "axis_assumed": WarningCode("A solid could also have been cut across another axis."),
    "section_varies": WarningCode("A solid's passage changes along its length."),
    "faceted": WarningCode("An STL file's curves are straight facets."),
    "blocks_as_loops": WarningCode("Blocks of points were read as an outline and its holes."),
    "looks_like_trace": WarningCode(
        "The points look like a profilometer's trace, which `groove` would read as one."
    ),
    "trace_levelled": WarningCode(
        "A trace was levelled and smoothed. The message gives its tilt, bow and noise."
    ),
    "coarse_trace": WarningCode(
        "A trace is so noisy or so sparse that its perimeter may be off by more than 2%."
    ),
}

_TABLES = {
    "assumed_unit": WarningCode("A column has no unit, and the one assumed may be wrong."),
    "assumed_decimal": WarningCode("A mark could part decimals or thousands, and one was assumed."),
    "assumed_headings": WarningCode(
        "Blanks separate the columns, and the header's words were joined as the message shows."
    ),
    "assumed_flow": WarningCode("A run has no flow, so it is worked out from its pressure drop."),
    "column_taken": WarningCode("A column was taken for a field that its heading only suggests."),
    "ditto_marks": WarningCode("Ditto marks were read as the cell above."),
    "doubtful_row": WarningCode(
        "A row is read as data, though its name suggests that it sums up others."
    ),
    "skipped_in_table": WarningCode("Rows or columns were not read."),
    "line_ignored": WarningCode("Rows or columns of a table of points were not read."),
    "several_sheets": WarningCode("A workbook has several sheets, of which one was read."),
    "columns_carried": WarningCode("Columns that are no fields were only copied to the results."),
}

WARNING_GROUPS: dict[str, dict[str, WarningCode]] = {
    "Outlines": _OUTLINES,
    "Solving a section": _SOLVING,
    "Real channels": _CHANNELS,
    "Data reduction": _MEASUREMENTS,
    "Heat sinks": _HEAT_SINKS,
    "Optimising": _OPTIMISING,
    "Drawings and solids": _DRAWINGS,
    "Tables": _TABLES,
}
WARNING_CODES = {code: entry for group in WARNING_GROUPS.values() for code, entry in group.items()}
