"""From measurements to Nu and the friction factor, with their uncertainty."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from ductwise.base.errors import InputError
from ductwise.base.warnings import collect_warnings, pass_on
from ductwise.channels.solid import Solid
from ductwise.fluids.properties import ATMOSPHERE, Fluid
from ductwise.measurement.results import ReduceResult
from ductwise.measurement.runs import ReduceRequest, Run, Uncertainties
from ductwise.sections.arguments import (
    FieldValues,
    FilePath,
    SectionLike,
    WallNames,
    analysis,
    request_from,
)
from ductwise.tables.options import table_options_among


def read_runs(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
) -> list[dict[str, Any]]:
    """Read the runs of a table, in SI units and ready for `reduce`.

    Parameters
    ----------
    path
        A table or a JSON file with one run a row, and up to 500 of them.
    columns, decimal, sheet
        How to read the table; see `explain_table`.

    Examples
    --------
    >>> _ = Path("runs.csv").write_text("Re,T_in (C),T_out (C),T_wall (C)\\n500,20,30,40")
    >>> read_runs("runs.csv")[0]["inlet_temperature"]
    293.15
    """
    from ductwise.measurement.run_table import read_table_of_runs

    return read_table_of_runs(path, table_options_among(locals()))


@analysis
def reduce(
    section: SectionLike | ReduceRequest,
    *,
    length: float | None = None,
    fluid: Fluid | FieldValues | None = None,
    runs: Sequence[Run | FieldValues] | FilePath | None = None,
    solid: Solid | FieldValues | None = None,
    sensor_depth: float | None = None,
    unheated_inlet: float = 0,
    unheated_outlet: float = 0,
    uncertainty: Uncertainties | FieldValues | None = None,
    wall_condition: Literal["H1", "H2", "T"] = "H1",
    adiabatic: WallNames = (),
    outlet_pressure: float = ATMOSPHERE,
    inlet_pressure: float | None = None,
    inlet_velocity: Literal["uniform", "developed"] = "uniform",
    loss_coefficient: float = 0,
    roughness: float | None = None,
    count: int = 1,
    size_tolerance: float | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
) -> ReduceResult:
    """Nu and the friction factor from measured runs, with their uncertainty.

    Nu = q″·Dh/(k·(T_wall − T_bulk)), with the bulk temperature's real course along the channel
    beside the usual straight line, and beside the prediction for the same channel.

    Parameters
    ----------
    section
        A shape of `ductwise.shapes` or its dict, a Shapely polygon, the path of a drawing, or the
        result of `read_section`. Or a whole `ReduceRequest`, whose fields the keywords override.
    length
        Length of the channel, [m]. Required.
    fluid
        A CoolProp name such as `water`, or properties in SI units: constants, or lists beside a
        list `temperature`. Required.
    runs
        Up to 500 measured runs in SI units, or the path of a table of them. Required.
    solid
        The solid round the channel: a heat sink's cell, a plate or a tube, with sizes in m and
        `conductivity` in W/(m·K).
    sensor_depth
        Distance of the wall sensors from the channel's floor or bore, [m]. Needs `solid`.
    unheated_inlet
        The part of `length` before the heating starts, [m].
    unheated_outlet
        The part of `length` after the heating ends, [m].
    uncertainty
        Of the readings and sizes, for every run.
    wall_condition
        How a channel without a solid was heated.
    adiabatic
        Names of the unheated walls, or one name. They still hold the fluid by friction.
    outlet_pressure
        Absolute pressure at the outlet, [Pa].
    inlet_pressure
        In place of `outlet_pressure`: absolute, [Pa].
    inlet_velocity
        `uniform` as behind a manifold, or `developed` as behind a long run of the same section.
    loss_coefficient
        The losses in manifolds and fittings, over the channel's ρū²/2, [-].
    roughness
        Height of the walls' roughness, [m].
    count
        Number of parallel channels. Flows and power stay per channel.
    size_tolerance
        How far one parallel channel's size may be off, as a fraction up to 0.5, [-].
    columns, decimal, sheet
        How to read a table of `runs`; see `explain_table`.

    Returns
    -------
    ReduceResult
        One entry for each run, in the order given.

    Notes
    -----
    Steady single-phase runs. Uncertainties are propagated to first order; a model's own error is
    not in them.

    References
    ----------
    Lee, Garimella and Liu (2005) for the usual reduction.

    Examples
    --------
    >>> bore = {"type": "circle", "diameter": 1, "unit": "mm"}
    >>> run = {"mass_flow": 1e-4, "inlet_temperature": 300, "outlet_temperature": 310,
    ...        "wall_temperature": 310}
    >>> round(reduce(bore, length=0.1, fluid="water", runs=[run]).runs[0].heat_duty, 2)
    4.18
    """
    from ductwise.measurement.reduce_runs import reduce_runs
    from ductwise.measurement.run_table import read_table_of_runs
    from ductwise.tables.reader import ASSUMPTION_CODES

    with collect_warnings() as collector:
        if isinstance(runs, str | os.PathLike):
            runs = read_table_of_runs(runs, table_options_among(locals()))
    pass_on(collector.notices)
    request = request_from(ReduceRequest, locals())
    try:
        return reduce_runs(request)
    except InputError as refusal:
        # A refusal has no warnings, yet a wrongly assumed unit may well be its cause.
        assumptions = [n.message for n in collector.notices if n.code in ASSUMPTION_CODES]
        detail = " ".join([refusal.detail, *assumptions])
        raise InputError(refusal.code, detail, refusal.where, refusal.extra) from None
