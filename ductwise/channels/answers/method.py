"""Says in words how a rating was obtained."""

from ductwise.channels.axial.convection import ordinary_share
from ductwise.channels.state import Situation
from ductwise.channels.results import Method
from ductwise.models.regimes import regime_of

_COLEBROOK = "Colebrook's correlation, with roughness, on the laminar-equivalent diameter"
_CROSS_FLOW = (
    "The cross flow is irrotational: exact in a tube or a concentric annulus, else a model."
)


def describe_method(case: Situation) -> Method:
    source = "CoolProp" if case.medium.is_named else "The table that was given"
    local = "at the local temperature and the mean pressure; the heat balance by the enthalpy"
    balance = "Energy balance; friction heats the liquid by Δp/(ρ·cp)."
    if not case.medium.is_heated_by_friction:
        balance = "Energy balance of a gas brought to rest; expansion work offsets friction heat."
    return Method(
        properties=f"{source}, {local}." if case.medium.data else "The constants that were given.",
        pressure_drop=_friction(case),
        heat_transfer=heat_transfer(case),
        outlet_temperature=balance,
    )


def _marched(case: Situation) -> str:
    parts = ["a uniform inlet velocity"] if case.rig.marcher.uniform_inlet else []
    if case.medium.data and case.point.is_marched:
        parts.append("viscosity and conductivity that vary across and along the channel")
    return f", marched with {' and '.join(parts)}. {_CROSS_FLOW}" if parts else "."


def _friction(case: Situation) -> str:
    slip = " with first-order slip" if case.slips else ""
    text = {
        "laminar": f"Exact fRe{slip}{_marched(case)}",
        "transitional": f"{_COLEBROOK}; below Re = 4000 interpolated to the laminar solution.",
        "turbulent": f"{_COLEBROOK}.",
    }[regime_of(case.stream.reynolds)]
    gas = " The gas is marched with friction, heat and acceleration, at its mean velocity."
    return text + gas * case.medium.is_gas


def _turbulent(case: Situation) -> str:
    metal = "Seban and Shimazaki's" if case.condition == "T" else "Skupinski's"
    metal += " correlation for liquid metals"
    ordinary = "Gnielinski's correlation, with roughness, on the laminar-equivalent diameter"
    if case.layout.heated_ring:
        ordinary = "Gnielinski's correlation for an annulus that is heated on one side"
    share = ordinary_share(case.stream)
    if 0 < share < 1:
        return f"A blend of {metal} and {ordinary}"
    return ordinary if share else metal


def heat_transfer(case: Situation) -> str:
    slip = " with slip and temperature jump" if case.slips else ""
    laminar = _marched(case) if case.point.is_marched else "."
    fluid = {
        "laminar": f"Exact thermal entrance curve ({case.condition}){slip}{laminar}",
        "transitional": f"Gnielinski's interpolation between our laminar Nu ({case.condition}) at "
        f"Re = 2300 and, at 10,000, {_turbulent(case)}.",
        "turbulent": f"{_turbulent(case)}.",
    }[regime_of(case.stream.reynolds)]
    if not case.conjugate:
        return fluid
    if case.stream.laminar:
        return f"Conjugate solution of fluid and solid, corrected by the local h of: {fluid}"
    return f"Conjugate solution of the solid, under an h that is uniform round the wall: {fluid}"
