"""Says in words how a rating was obtained."""

from ductwise.channels.axial.convection import ordinary_fluid_share
from ductwise.channels.results import Method
from ductwise.channels.state import ChannelState
from ductwise.models.regimes import regime_of

_COLEBROOK = "Colebrook's correlation, with roughness, on the laminar-equivalent diameter"
_CROSS_FLOW = (
    "The cross flow is irrotational: exact in a tube or a concentric annulus, else a model."
)


def describe_method(state: ChannelState) -> Method:
    source = "CoolProp" if state.fluid.is_named else "The table that was given"
    local = "at the local temperature and the mean pressure; the heat balance by the enthalpy"
    balance = "Energy balance; friction heats the liquid by Δp/(ρ·cp)."
    if not state.fluid.is_heated_by_friction:
        balance = "Energy balance of a gas brought to rest; expansion work offsets friction heat."
    return Method(
        properties=f"{source}, {local}." if state.fluid.data else "The constants that were given.",
        pressure_drop=_describe_pressure_drop(state),
        heat_transfer=describe_heat_transfer(state),
        outlet_temperature=balance,
    )


def describe_heat_transfer(state: ChannelState) -> str:
    """Return the sentences that say where Nu and the wall temperatures come from."""
    regime = regime_of(state.flow.reynolds)
    if regime == "laminar":
        slip = " with slip and temperature jump" if state.has_slip else ""
        ending = _ending_about_march(state) if state.point.is_marched else "."
        if state.is_conjugate:
            return f"Conjugate solution of fluid and solid in three dimensions{slip}{ending}"
        text = f"Exact thermal entrance curve ({state.condition}){slip}{ending}"
    elif regime == "transitional":
        text = (
            f"Gnielinski's interpolation between our laminar Nu ({state.condition}) at "
            f"Re = 2300 and, at 10,000, {_name_turbulent_correlation(state)}."
        )
    else:
        text = f"{_name_turbulent_correlation(state)}."
    if not state.is_conjugate:
        return text
    return f"Conjugate solution, with a turbulent h that is uniform round the wall: {text}"


def _describe_pressure_drop(state: ChannelState) -> str:
    slip = " with first-order slip" if state.has_slip else ""
    text = {
        "laminar": f"Exact fRe{slip}{_ending_about_march(state)}",
        "transitional": f"{_COLEBROOK}; below Re = 4000 interpolated to the laminar solution.",
        "turbulent": f"{_COLEBROOK}.",
    }[regime_of(state.flow.reynolds)]
    if state.fluid.is_gas:
        text += " The gas is marched with friction, heat and acceleration, at its mean velocity."
    return text


def _ending_about_march(state: ChannelState) -> str:
    """Return the end of a sentence: what the march includes, or only a full stop."""
    included = []
    if state.request.has_uniform_inlet:
        included.append("a uniform inlet velocity")
    if state.fluid.data and state.point.is_marched:
        included.append("viscosity and conductivity that vary across and along the channel")
    return f", marched with {' and '.join(included)}. {_CROSS_FLOW}" if included else "."


def _name_turbulent_correlation(state: ChannelState) -> str:
    authors = "Seban and Shimazaki's" if state.condition == "T" else "Skupinski's"
    metal = f"{authors} correlation for liquid metals"
    ordinary = "Gnielinski's correlation, with roughness, on the laminar-equivalent diameter"
    if state.geometry.heated_annulus:
        ordinary = "Gnielinski's correlation for an annulus that is heated on one side"
    share = ordinary_fluid_share(state.flow)
    if share == 0:
        return metal
    if share == 1:
        return ordinary
    return f"A blend of {metal} and {ordinary}"
