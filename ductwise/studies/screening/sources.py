"""Items from whatever a caller names or uploads. Only a path that it names is ever opened."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.json_input import json_text, read_json
from ductwise.base.validation import parse
from ductwise.base.warnings import Notice, collect_warnings
from ductwise.channels.sink.pump_table import with_pump_table
from ductwise.geometry.readers.formats.registry import is_geojson
from ductwise.geometry.shapes import SHAPES
from ductwise.sections.importing import ImportResult
from ductwise.studies.screening.analyses import AnalysisName, analysis_named
from ductwise.studies.screening.items import Item, item_of, item_of_object, plain
from ductwise.studies.screening.json_items import item_of_json
from ductwise.studies.screening.request import MAX_JOB, ScreenRequest, check_models_only
from ductwise.studies.screening.section_table import grid_of_frame, items_of_table, subject_for
from ductwise.studies.screening.sweep import checked_sweep, too_many_items
from ductwise.tables.options import TableOptions
from ductwise.tables.reader import Table

JSON_LINES = (".jsonl", ".ndjson")


class SourceOptions(TableOptions):
    """What the items are for, and how to read them."""

    analysis: AnalysisName | None = Field(
        default=None, description="What to work out for each row; by default `solve`."
    )
    models_only: bool = Field(default=False, description="Skip the solver.")


class Upload(NamedTuple):
    """A file that came from someone else, and so may name no other."""

    path: Path
    name: str


class Source(NamedTuple):
    items: Iterable[Item]
    """To be read once."""
    models_only: bool = False
    analysis: str = "solve"
    notices: tuple[Notice, ...] = ()


def open_source(
    items: Any, sweep: Any, defaults: Mapping[str, Any], options: SourceOptions | None = None
) -> Source:
    """`defaults` are fields of a request, `unit` and `type`, for the items that lack them."""
    if (items is None) == (sweep is None):
        raise InputError("invalid_request", "Give either items or sweep.")
    options, notices = options or SourceOptions(), list[Notice]()
    found = _opened({"sweep": _paths_as_text(sweep)} if items is None else items)
    shared: dict[str, Any] = plain(_paths_as_text(defaults))
    template = found.sweep if isinstance(found, ScreenRequest) else None
    for fields in (shared, template or {}):
        if isinstance(fields.get("pump_curve"), str) and not isinstance(items, Upload):
            with collect_warnings() as collector:
                fields["pump_curve"] = with_pump_table(shared | fields)["pump_curve"]
            notices += collector.notices
    analysis, models_only = options.analysis or "solve", options.models_only
    if isinstance(found, ScreenRequest):
        if "analysis" in found.model_fields_set and options.analysis not in (None, found.analysis):
            detail = f"analysis: the request is for {found.analysis}, not for {analysis}."
            raise InputError("invalid_request", detail)
        analysis, models_only = options.analysis or found.analysis, models_only or found.models_only
    check_models_only(analysis, models_only)
    defaults = checked_defaults(shared, analysis)
    if isinstance(found, ScreenRequest) and found.sweep is not None:
        found = checked_sweep(Item(found.sweep).with_defaults(defaults).request, MAX_JOB, analysis)
    elif isinstance(found, ScreenRequest):
        found = map(item_of, found.items or ())
    elif isinstance(found, _Table):
        table = table_for(defaults, options).read(found.source)
        found = items_of_table(table, analysis_named(analysis), found.folder)
        notices += table.notices
    found = (item.with_defaults(defaults).of_analysis(analysis) for item in found)
    return Source(_limited(found), models_only, analysis, tuple(notices))


def _paths_as_text(fields: Any) -> Any:
    if not isinstance(fields, Mapping):
        return fields
    return {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in fields.items()}


def table_for(defaults: Mapping[str, Any], options: SourceOptions) -> Table:
    subject = subject_for(analysis_named(options.analysis), defaults.get("type"))
    return Table(subject, options, defaults.get("unit"))


def checked_defaults(defaults: Mapping[str, Any], analysis: str | None) -> dict[str, Any]:
    rest, shape = dict(defaults), {}
    if "type" in rest:
        shape["type"] = re.sub(r"[\s-]+", "_", str(rest.pop("type")).lower())
        if shape["type"] not in SHAPES:
            raise InputError("invalid_request", f"type: should be one of {', '.join(SHAPES)}.")
    unit = rest.pop("unit", "m")
    section = {"type": "circle", "diameter": 1, "unit": unit}
    try:
        parse(analysis_named(analysis).request, {"section": section, **rest})
    except InputError as error:
        # The rows may give what is missing here.
        errors = error.extra["errors"]
        if wrong := [e for e in errors if e["field"] and "required" not in e["message"]]:
            detail = "; ".join(f"{e['field']}: {e['message']}" for e in wrong[:3])
            raise InputError(error.code, f"{detail}.", extra={"errors": wrong}) from None
    return rest | shape | ({"unit": re.sub("[µμ]", "u", unit)} if "unit" in defaults else {})


class _Table(NamedTuple):
    source: Any
    folder: Path | None


def _opened(items: Any) -> Any:
    """A request, a table that is still to be read, or items."""
    if isinstance(items, str | os.PathLike | Upload):
        is_upload = isinstance(items, Upload)
        path, name = items if isinstance(items, Upload) else (Path(items), Path(items).name)
        if path.is_dir():
            return _folder(path)
        if not path.exists():
            raise InputError("file_not_found", f"There is no file or folder {path}.")
        if name.lower().endswith(JSON_LINES):
            return _json_lines(path)
        if name.lower().endswith(".json"):
            return _request(read_json(path.read_bytes()))
        return _Table(path, None if is_upload else path.absolute().parent)
    if hasattr(items, "columns") and hasattr(items, "itertuples"):
        return _Table(grid_of_frame(items), Path.cwd())
    if isinstance(items, Mapping):
        return _request(plain(items))
    if isinstance(items, Iterable):
        return map(_from_object, items)
    raise InputError("invalid_request", "items: should be a list, a DataFrame or a path.")


def _request(fields: Any) -> ScreenRequest:
    """The body of a batch; or only its list of items, or only its sweep."""
    if isinstance(fields, list):
        fields = {"items": fields}
    elif isinstance(fields, dict) and "section" in fields:
        fields = {"sweep": fields}
    return parse(ScreenRequest, fields)


def _limited(items: Iterator[Item]) -> Iterator[Item]:
    yield from islice(items, MAX_JOB)
    if next(items, None) is not None:
        raise too_many_items(f"more than {MAX_JOB:,}", MAX_JOB)


def _from_object(value: Any) -> Item:
    if isinstance(value, ImportResult):
        value = value.section
    return _drawing(Path(value)) if isinstance(value, str | os.PathLike) else item_of_object(value)


def _json_lines(path: Path) -> Iterator[Item]:
    with path.open("rb") as file:
        # Only a file in a wide encoding, with its zero bytes, has to be decoded whole.
        wide = b"\0" in file.peek(4)[:4]
        lines = json_text(file.read()).split("\n") if wide else map(json_text, file)
        for number, line in enumerate(lines, 1):
            for record in line.split("\r"):
                if record.strip(" \t\n\x1a"):
                    yield item_of_json(record, f"Line {number}: ")


def _folder(folder: Path) -> list[Item]:
    from ductwise.geometry.readers.formats.registry import ENDINGS

    def natural(path: Path) -> list[Any]:
        parts = re.split(r"([0-9]+)", path.name.lower())
        return [int(part) if index % 2 else part for index, part in enumerate(parts)]

    files = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (*ENDINGS, ".json") and not path.name.startswith((".", "~$"))
        if path.is_file()
    ]
    if not files:
        raise InputError("no_items", f"{folder} holds no drawings ({', '.join(ENDINGS)}).")
    return [_drawing(path) for path in sorted(files, key=natural)]


def _drawing(path: Path) -> Item:
    name = path.name.encode(errors="replace").decode()
    if path.suffix.lower() == ".json":
        try:
            item = item_of_json(json_text(path.read_bytes()))
        except OSError as error:
            item = Item({}).refused(InputError("file_not_found", f"{name}: {error.strerror}."))
        if not is_geojson(item.request.get("section")):
            return item if item.id is not None else item._replace(id=name)
    return Item({}, name, drawing={"path": str(path.absolute())})
