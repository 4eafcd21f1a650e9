"""Tables for the answers about real channels. Each takes its blocks out of the answer."""

from collections.abc import Iterator

from rich.table import Table

from ductwise.display import supported
from service.cli.tables import Answer, cell, new_table, quantities

PROFILE_ROWS = 11


def rating_tables(answer: Answer) -> Iterator[Table]:
    if "correlations" not in answer:
        return
    rated = _taken(answer)
    drop, wall, totals = rated["pressure_drop"], rated["wall_temperature"] or {}, rated["totals"]
    yield quantities(
        "One channel",
        [
            ("Reynolds number", rated["reynolds"], f"({rated['regime']})"),
            ("Mass flow", rated["mass_flow"], "kg/s"),
            ("Mean velocity", rated["velocity"], "m/s"),
            ("Pressure drop", drop["total"], f"Pa ({cell(drop['developed'])} Pa if developed)"),
            ("Pumping power", rated["pumping_power"], "W"),
            ("Heat input", rated["power"], "W"),
            ("Outlet temperature", rated["outlet_temperature"], "K"),
            ("Mean wall temperature", wall.get("mean"), "K"),
            ("Wall temperature at the outlet", wall.get("outlet"), "K"),
            ("Mean Nu", rated["Nu_mean"], ""),
            ("Heat transfer coefficient", rated["heat_transfer_coefficient"], "W/(m²·K)"),
        ],
    )
    if solid := rated["solid_temperature"]:
        rows = [(name, v, "K/W" if "resistance" in name else "K") for name, v in solid.items()]
        yield quantities("Solid", rows)
    if totals["count"] > 1:
        units = {"mass_flow": "kg/s", "power": "W", "pumping_power": "W"}
        rows = [(name, totals[name], unit) for name, unit in units.items()]
        yield quantities(f"All {totals['count']} channels", rows)
    yield quantities("Method", [(name, text, "") for name, text in rated["method"].items()])
    table = new_table("", "Effect", "significant", "included", "")
    for name, effect in rated["effects"].items():
        table.add_row(
            name, *(cell(effect[part]) for part in ("significant", "included", "verdict"))
        )
    yield table
    table = new_table("", "Correlation that applies", "quantity", "value", "deviation")
    for found in rated["correlations"]:
        if found["applies"]:
            values = cell(found["value"]), _percent(found["deviation"])
            table.add_row(found["name"], found["quantity"], *values)
    if table.row_count:
        yield table


def conjugate_tables(answer: Answer) -> Iterator[Table]:
    if "rise" not in answer or "correlations" in answer:
        return
    solved = _taken(answer)
    error = solved["error"]
    yield quantities(
        "One channel",
        [
            ("Reynolds number", solved["reynolds"], ""),
            ("Mass flow", solved["mass_flow"], "kg/s"),
            ("Pressure drop", solved["pressure_drop"], "Pa"),
            ("Mean Nu", supported(solved["Nu_mean"], error), ""),
            ("Outlet temperature", solved["outlet_temperature"], "K"),
            ("Peak temperature", solved["peak_temperature"], "K"),
            ("Thermal resistance", supported(solved["thermal_resistance"], error), "K/W"),
            ("Estimated error", f"{error:.0e}", ""),
        ],
    )
    rises = [(name, supported(rise, error), "K") for name, rise in solved["rise"].items()]
    yield quantities("Rise above the inlet", rises)
    profiles = solved["profiles"]
    units = {"x": "m", "bulk": "K", "wall": "K", "heated": "K", "heat_flux": "W/m²"}
    table = new_table("Along the channel", *(f"{name}, {unit}" for name, unit in units.items()))
    last = len(profiles["x"]) - 1
    for index in sorted({k * last // (PROFILE_ROWS - 1) for k in range(PROFILE_ROWS)}):
        table.add_row(*(cell(profiles[name][index]) for name in units))
    yield table


def reduction_tables(answer: Answer) -> Iterator[Table]:
    if "runs" not in answer:
        return
    runs = _taken(answer)["runs"]
    shown = {"reynolds": "Re", "heat_duty": "duty, W"}
    if any(run["friction_factor"] for run in runs):
        shown |= {"friction_factor": "f", "friction_factor_predicted": "f predicted"}
    table = new_table("", "Run", *shown.values(), "significant effects")
    for number, run in enumerate(runs, 1):
        effects = [name for name, effect in (run["effects"] or {}).items() if effect["significant"]]
        table.add_row(cell(run["id"] or number), *(_short(run[n]) for n in shown), cell(effects))
    yield table
    columns = ("Nu_linear", "Nu", "Nu_predicted")
    table = new_table("", "Run", *columns, "± on Nu", "deviation")
    for number, run in enumerate(runs, 1):
        doubt = ((run["uncertainty"] or {}).get("Nu") or {}).get("absolute")
        table.add_row(
            cell(run["id"] or number),
            *(_short(run[name]) for name in columns),
            "-" if doubt is None else f"{doubt:.2g}",
            _percent(run["deviation"]),
        )
    yield table


def _taken(answer: Answer) -> Answer:
    """All of it: what these tables leave out is for --json."""
    blocks = dict(answer)
    answer.clear()
    return blocks


def _short(value: float | None) -> str:
    return "-" if value is None else f"{value:.4g}"


def _percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{fraction:+.1%}"
