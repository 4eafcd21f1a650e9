"""Says in words how a rating was obtained."""

from ductwise.channels.effects.situation import Situation
from ductwise.channels.rating_results import Method
from ductwise.models.regimes import regime_of

_COLEBROOK = "Colebrook's correlation, with roughness, on the laminar-equivalent diameter"
_GNIELINSKI = "Gnielinski's correlation, with roughness, on the laminar-equivalent diameter"


def describe_method(case: Situation, condition: str) -> Method:
    source = "CoolProp, at the mean bulk temperature and the mean pressure; cp from the enthalpy"
    balance = "Energy balance; friction heats the liquid by Δp/(ρ·cp)."
    if case.medium.is_gas:
        balance = "Energy balance of a gas brought to rest; expansion work offsets friction heat."
    return Method(
        properties=f"{source if case.medium.named else 'The constants that were given'}.",
        pressure_drop=_friction(case),
        heat_transfer=heat_transfer(case, condition),
        outlet_temperature=balance,
    )


def _friction(case: Situation) -> str:
    slip = " with first-order slip" if case.slips else ""
    text = {
        "laminar": f"Exact fRe{slip}; the entrance by the Muzychka–Yovanovich model.",
        "transitional": f"{_COLEBROOK}; below Re = 4000 interpolated to the exact laminar value.",
        "turbulent": f"{_COLEBROOK}.",
    }[regime_of(case.stream.reynolds)]
    return text + (
        " The gas's expansion and acceleration are included." if case.medium.is_gas else ""
    )


def heat_transfer(case: Situation, condition: str) -> str:
    if case.conjugate:
        return "Conjugate solution of fluid and solid, with a developed velocity."
    slip = " with slip and temperature jump" if case.slips else ""
    return {
        "laminar": f"Exact thermal entrance curve ({condition}){slip}; the developing velocity by "
        "the Muzychka–Yovanovich model.",
        "transitional": f"Gnielinski's interpolation between our laminar Nu ({condition}) at "
        f"Re = 2300 and, at 10,000, {_GNIELINSKI}.",
        "turbulent": f"{_GNIELINSKI}.",
    }[regime_of(case.stream.reynolds)]
