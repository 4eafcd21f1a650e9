"""Exact laminar friction and heat transfer for any duct or microchannel cross-section.

Each function takes the fields of its HTTP request as keywords and returns a Pydantic model whose
`model_dump(mode="json")` is the HTTP body. Bad input raises `InputError`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.2.0"

# These are the public names, by the module that defines them. Each is imported on first use, so a
# program pays only for the analyses that it calls. Type checkers read the plain imports below.
_HOMES = {
    "ductwise.base.errors": ["InputError"],
    "ductwise.base.warnings": ["Notice"],
    "ductwise.base.limits": ["Limits", "using_limits"],
    "ductwise.channels.conjugate": ["ConjugateRequest", "ConjugateResult", "conjugate"],
    "ductwise.channels.rating": ["channel"],
    "ductwise.channels.results": ["ChannelResult"],
    "ductwise.channels.requests": ["ChannelRequest"],
    "ductwise.channels.sink.rating": ["heat_sink"],
    "ductwise.channels.sink.request": ["HeatSinkRequest"],
    "ductwise.channels.sink.results": ["HeatSinkResult"],
    "ductwise.measurement.reduce": ["reduce"],
    "ductwise.measurement.results": ["ReduceResult"],
    "ductwise.measurement.runs": ["ReduceRequest"],
    "ductwise.sections.developed": ["SolveResult", "solve"],
    "ductwise.sections.solve_request": ["SolveRequest"],
    "ductwise.sections.entrance": ["EntranceRequest", "EntranceResult", "entrance"],
    "ductwise.sections.estimates": ["EstimateRequest", "EstimateResult", "estimate"],
    "ductwise.sections.importing": ["ImportResult", "read_section"],
    "ductwise.sections.modes": ["ModesRequest", "ModesResult", "modes"],
    "ductwise.studies.explain": ["explain_table"],
    "ductwise.studies.optimizing.optimize": ["optimize"],
    "ductwise.studies.optimizing.request": ["OptimizeRequest"],
    "ductwise.studies.optimizing.results": ["OptimizeResult"],
    "ductwise.studies.screening.screen": ["ScreenResult", "screen"],
    "ductwise.tables.explanation": ["TableReading"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
_MODULES = ("correlations", "reduction", "shapes")

if TYPE_CHECKING:
    from ductwise import correlations as correlations
    from ductwise import reduction as reduction
    from ductwise import shapes as shapes
    from ductwise.base.errors import InputError as InputError
    from ductwise.base.limits import Limits as Limits
    from ductwise.base.limits import using_limits as using_limits
    from ductwise.base.warnings import Notice as Notice
    from ductwise.channels.conjugate import ConjugateRequest as ConjugateRequest
    from ductwise.channels.conjugate import ConjugateResult as ConjugateResult
    from ductwise.channels.conjugate import conjugate as conjugate
    from ductwise.channels.rating import channel as channel
    from ductwise.channels.requests import ChannelRequest as ChannelRequest
    from ductwise.channels.results import ChannelResult as ChannelResult
    from ductwise.channels.sink.rating import heat_sink as heat_sink
    from ductwise.channels.sink.request import HeatSinkRequest as HeatSinkRequest
    from ductwise.channels.sink.results import HeatSinkResult as HeatSinkResult
    from ductwise.measurement.reduce import reduce as reduce
    from ductwise.measurement.results import ReduceResult as ReduceResult
    from ductwise.measurement.runs import ReduceRequest as ReduceRequest
    from ductwise.sections.developed import SolveResult as SolveResult
    from ductwise.sections.developed import solve as solve
    from ductwise.sections.entrance import EntranceRequest as EntranceRequest
    from ductwise.sections.entrance import EntranceResult as EntranceResult
    from ductwise.sections.entrance import entrance as entrance
    from ductwise.sections.estimates import EstimateRequest as EstimateRequest
    from ductwise.sections.estimates import EstimateResult as EstimateResult
    from ductwise.sections.estimates import estimate as estimate
    from ductwise.sections.importing import ImportResult as ImportResult
    from ductwise.sections.importing import read_section as read_section
    from ductwise.sections.modes import ModesRequest as ModesRequest
    from ductwise.sections.modes import ModesResult as ModesResult
    from ductwise.sections.modes import modes as modes
    from ductwise.sections.solve_request import SolveRequest as SolveRequest
    from ductwise.studies.explain import explain_table as explain_table
    from ductwise.studies.optimizing.optimize import optimize as optimize
    from ductwise.studies.optimizing.request import OptimizeRequest as OptimizeRequest
    from ductwise.studies.optimizing.results import OptimizeResult as OptimizeResult
    from ductwise.studies.screening.screen import ScreenResult as ScreenResult
    from ductwise.studies.screening.screen import screen as screen
    from ductwise.tables.explanation import TableReading as TableReading
else:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f"ductwise.{name}")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'ductwise' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(_HOME_OF[name]), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, *_MODULES, "__version__"]
