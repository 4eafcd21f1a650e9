"""What each use makes of a table, in SI units, so that tests can compare them alike."""

from ductwise import InputError
from ductwise.base.units import METRES
from ductwise.base.warnings import collect_warnings
from ductwise.geometry.readers.formats.points import POINTS, points_of
from ductwise.measurement.run_table import read_table_of_runs
from ductwise.studies.screening.analyses import analysis_named
from ductwise.studies.screening.section_table import items_of_table
from ductwise.studies.screening.sources import SourceOptions, read_section_table
from ductwise.tables.options import TableOptions
from ductwise.tables.reader import read_table

RUN_FIELDS = ("mass_flow", "pressure_drop", "inlet_temperature", "outlet_temperature")


def points(data, **options):
    table = read_table(data, POINTS, TableOptions(**options))
    outline = points_of(table)
    metres = outline.positions * METRES[outline.unit or "m"]
    return [part for point in metres.tolist() for part in (point.real, point.imag)], table.notices


def runs(data, **options):
    with collect_warnings() as collector:
        found = read_table_of_runs(data, TableOptions(**options))
    notices = list(collector.notices)
    return [run.get(name) for run in found for name in (*RUN_FIELDS, "wall_temperature")], notices


def sections(data, type=None, unit=None, **options):
    defaults = {name: value for name, value in {"type": type, "unit": unit}.items() if value}
    table = read_section_table(data, defaults, SourceOptions(**options))
    numbers = []
    for item in items_of_table(table, analysis_named(None), None):
        if item.problem:
            raise InputError(item.problem["code"], item.problem["detail"])
        section = item.with_defaults(defaults).request["section"]
        if not {"type", "width", "height"} <= section.keys():
            raise InputError("invalid_request", f"required: only {list(section)} are given")
        numbers += [
            section[name] * METRES[section.get("unit", "m")] for name in ("width", "height")
        ]
    return numbers, list(table.notices)
