"""Warnings about what a prediction leaves out, or takes from a correlation beyond its range."""

from ductwise.base.warnings import Notice
from ductwise.channels.axial.convection import ORDINARY_PRANDTL, ordinary_share
from ductwise.channels.state import Situation
from ductwise.geometry.shapes import Circle
from ductwise.models.regimes import LAMINAR_END, regime_of

GRAVITY = 9.80665
# Buoyancy adds about a tenth to the Nu of a tube at these values: Ra in a level one, Gr/Re in an
# upright one, and Gr/Re² in turbulent flow. A thinner layer, with its higher Nu, feels it less.
LEVEL, UPRIGHT, TURBULENT, TUBE_NUSSELT = 1e4, 25.0, 0.1, 48 / 11
# The tube that has the section's peak velocity is this many Dh wide at the most in an even section.
# A narrow triangle has 1.4.
EVEN_CORE = 1.6
# Friction's share of the wall-to-bulk difference, against the heat's, from which Nu says little.
FRICTION_DOMINATES = 0.8


def doubts(case: Situation) -> list[Notice]:
    reynolds = case.stream.reynolds
    messages = {
        "outside_correlation_range": _outside_correlations(case),
        "mixed_convection": _buoyancy(case),
        "uneven_section": _unevenness(case),
    }
    if regime_of(reynolds) == "transitional":
        messages["transitional_flow"] = (
            f"At Re = {reynolds:.0f} the flow depends on the inlet and on disturbances: friction "
            "and Nu are interpolated, and may be far off."
        )
    if case.layout.body and not case.conjugate:
        messages["solid_not_solved"] = (
            "The temperature of the wetted wall is given, so the solid only sets the heated walls "
            "and the wall conduction criterion. Give a heat input to have its temperatures."
        )
    if abs(friction_share(case)) > FRICTION_DOMINATES:
        messages["friction_dominates"] = (
            f"Friction's heat alone lifts the wall {case.point.profile.temperatures.lift:.3g} K "
            "above the bulk, about as much as the heat that crosses it, or more. The temperatures "
            "hold, but Nu and h do not carry over to another heat input."
        )
    return [Notice(code=code, message=message) for code, message in messages.items() if message]


def friction_share(case: Situation) -> float:
    """A liquid's wall-to-bulk difference by friction, over that by the heat."""
    found = case.point.profile.temperatures
    if case.medium.is_gas or abs(found.power) < 1e-100:
        return 0.0
    return found.lift * found.conductance / found.power


def mean_nusselt(case: Situation) -> float:
    """Where friction cancels the difference that cooling makes, that of the cooling alone."""
    passage, share = case.layout.passage, friction_share(case)
    conductance = case.point.profile.temperatures.conductance
    conductance /= 1 + share if share > -FRICTION_DOMINATES else 1
    return conductance * passage.diameter / (passage.heated_area * case.stream.mean.conductivity)


def _outside_correlations(case: Situation) -> str | None:
    stream = case.stream
    if stream.laminar:
        return None
    reynolds, prandtl, share = stream.reynolds, stream.mean.prandtl, ordinary_share(stream)
    if share < 1:
        is_tube = isinstance(case.request.section, Circle)
        if not share and is_tube and 100 <= stream.peclet <= 1e4:
            return None
        return (
            f"Pr is {prandtl:.3g} and Pe {stream.peclet:.3g}. The correlations for liquid metals "
            "hold in tubes, for Pe from 100 to 10,000 and Pr below 0.1; from there to "
            f"{ORDINARY_PRANDTL} Nu is interpolated."
        )
    if reynolds > 1e6 or case.layout.passage.roughness > 0.05 * case.diameter or prandtl > 1e5:
        return (
            f"Re is {reynolds:.3g} and Pr {prandtl:.3g}; the turbulent correlations hold up to "
            "Re = 1e6, for Pr up to 1e5, and for a roughness up to 5% of Dh."
        )
    return None


def _buoyancy(case: Situation) -> str | None:
    stream, found = case.stream, case.point.profile.temperatures
    mean, passage = stream.mean, case.layout.passage
    bulk, wall = (case.medium.nearest(t, mean.pressure) for t in (found.bulk_mean, found.wall_mean))
    if not (bulk and wall):
        return None
    lightening = abs(wall.density - bulk.density) * mean.density
    grashof = GRAVITY * lightening * case.diameter**3 / mean.viscosity**2
    nusselt = found.conductance * case.diameter / (passage.heated_area * mean.conductivity)
    thinning = max(nusselt / TUBE_NUSSELT, 1)
    if stream.laminar:
        level = grashof * mean.prandtl > LEVEL * thinning**4
        matters = level or grashof > UPRIGHT * stream.reynolds * thinning**3
    else:
        matters = grashof > TURBULENT * stream.reynolds**2
    if not matters:
        return None
    return (
        f"At Gr = {grashof:.2g} and Re = {stream.reynolds:.3g} buoyancy stirs the flow, which is "
        "left out. Nu is higher in a level channel, and either higher or lower in an upright one."
    )


def _unevenness(case: Situation) -> str | None:
    numbers = case.point.numbers.no_slip
    core = (8 * numbers.peak_velocity / numbers.friction) ** 0.5
    reynolds = case.stream.reynolds * core * numbers.peak_velocity / 2
    if core < EVEN_CORE or reynolds < LAMINAR_END:
        return None
    return (
        f"The section's widest part is about {core:.2g} times Dh, and has a Re of about "
        f"{reynolds:.2g} where that on Dh is {case.stream.reynolds:.0f}. It can be turbulent "
        "beside laminar gaps, which neither the laminar solution nor a correlation on Dh describes."
    )
