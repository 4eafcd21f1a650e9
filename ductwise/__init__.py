"""Exact laminar friction and heat transfer for any duct or microchannel cross-section.

Each function takes the fields of its HTTP request as keywords and returns a Pydantic model whose
`model_dump(mode="json")` is the HTTP body. Bad input raises `InputError`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from ductwise.conjugate_transfer import conjugate as conjugate
    from ductwise.estimates import estimate as estimate
    from ductwise.fully_developed import solve as solve
    from ductwise.graetz_modes import modes as modes
    from ductwise.importing import read_section as read_section
    from ductwise.rating import channel as channel
    from ductwise.reduction import reduce as reduce
    from ductwise.screening import screen as screen
    from ductwise.thermal_entrance import entrance as entrance
    from geometry.errors import InputError as InputError

# Loaded on first use, so that a program pays only for the analyses that it calls.
_HOMES = {
    "ductwise.estimates": ["estimate", "EstimateRequest", "EstimateResult"],
    "ductwise.fully_developed": ["solve", "SolveRequest", "SolveResult"],
    "ductwise.thermal_entrance": ["entrance", "EntranceRequest", "EntranceResult"],
    "ductwise.graetz_modes": ["modes", "ModesRequest", "ModesResult"],
    "ductwise.conjugate_transfer": ["conjugate", "ConjugateRequest", "ConjugateResult"],
    "ductwise.importing": ["read_section", "ImportResult"],
    "ductwise.screening": ["screen", "ScreenResult"],
    "ductwise.rating": ["channel", "ChannelRequest", "ChannelResult"],
    "ductwise.reduction": ["reduce", "ReduceRequest", "ReduceResult"],
    "geometry.errors": ["InputError", "Notice"],
    "geometry.limits": ["Limits", "using_limits"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'ductwise' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOME_OF[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
