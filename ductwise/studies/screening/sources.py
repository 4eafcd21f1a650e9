"""The items to screen, from whatever a caller names or uploads.

That may be a list, a sweep, a request, a table, JSON lines, or a folder of drawings. A file is
opened only if the caller names it, or a table at a path that the caller names does.
"""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field, ValidationError

from ductwise.analyses import DEFAULT_ANALYSIS, ScreenableName
from ductwise.base.errors import InputError
from ductwise.base.json_input import json_text, read_json
from ductwise.base.validation import ERRORS_IN_DETAIL, invalid_request, parse
from ductwise.base.warnings import Notice, collect_warnings, pass_on
from ductwise.channels.sink.pump_table import with_pump_table
from ductwise.geometry.readers.formats.registry import ENDINGS, is_geojson
from ductwise.geometry.shapes import SHAPES
from ductwise.sections.importing import ImportResult
from ductwise.studies.screening.analyses import analysis_named
from ductwise.studies.screening.items import Item, as_plain_json, item_of, item_of_object
from ductwise.studies.screening.json_items import item_of_json
from ductwise.studies.screening.request import MAX_JOB, ScreenRequest, check_models_only
from ductwise.studies.screening.section_fields import section_table_kind
from ductwise.studies.screening.section_table import grid_of_frame, items_of_table
from ductwise.studies.screening.sweep import checked_sweep, too_many_items
from ductwise.tables.options import TableOptions
from ductwise.tables.reader import ParsedTable, read_table
from ductwise.tables.source.files import TableSource

JSON_LINES = (".jsonl", ".ndjson")
# Hidden files, and the lock files of Office.
_IGNORED_NAME_STARTS = (".", "~$")


class SourceOptions(TableOptions):
    """What the items are for, and how to read them."""

    analysis: ScreenableName | None = Field(
        default=None, description="What to work out for each row; by default `solve`."
    )
    models_only: bool = Field(default=False, description="Skip the solver.")


class Upload(NamedTuple):
    """A file that came from someone else, and so may not refer to any other file."""

    path: Path
    name: str
    """Its name on the sender's side, whose ending tells JSON from a table."""


class ItemSource(NamedTuple):
    """The items to screen, and what is to be worked out for them."""

    items: Iterable[Item]
    """They are streamed, so they can be iterated over only once."""
    models_only: bool = False
    analysis: str = DEFAULT_ANALYSIS
    notices: tuple[Notice, ...] = ()
    """The warnings from reading the table and any pump curve."""


class _UnreadTable(NamedTuple):
    """A table of sections, which cannot be read until the analysis and the defaults are known."""

    source: TableSource
    folder: Path | None
    """Where the files that it names are looked for. None forbids naming any."""


_OpenedItems = ScreenRequest | _UnreadTable | Iterable[Item]


def open_source(
    items: Any, sweep: Any, defaults: Mapping[str, Any], options: SourceOptions | None = None
) -> ItemSource:
    """Open the `items`, or else the `sweep`, and check all that its items share.

    `defaults` are fields of a request, and `unit` and `type`, for the items that lack them.
    """
    if (items is None) == (sweep is None):
        raise InputError("invalid_request", "Give either items or sweep.")
    options = options or SourceOptions()
    opened = _opened({"sweep": _paths_as_text(sweep)} if items is None else items)
    defaults = as_plain_json(_paths_as_text(defaults))
    with collect_warnings() as collector:
        if not isinstance(items, Upload):
            defaults = _with_pump_file_read(defaults, {})
            opened = _with_pump_file_of_sweep_read(opened, defaults)
        analysis, models_only = _analysis_and_models_only(opened, options)
        defaults = checked_defaults(defaults, analysis)
        bare_items = _items_of(opened, analysis, defaults, options)
    completed = (item.with_defaults(defaults).of_analysis(analysis) for item in bare_items)
    return ItemSource(_limited(completed), models_only, analysis, collector.notices)


def _paths_as_text(fields: Any) -> Any:
    if not isinstance(fields, Mapping):
        return fields
    return {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in fields.items()}


def _with_pump_file_read(
    fields: Mapping[str, Any], defaults: Mapping[str, Any]
) -> Mapping[str, Any]:
    """Replace the path of a `pump_curve` by its points, which may need the defaults' fluid."""
    if not isinstance(fields.get("pump_curve"), str):
        return fields
    return {**fields, "pump_curve": with_pump_table({**defaults, **fields})["pump_curve"]}


def _with_pump_file_of_sweep_read(
    opened: _OpenedItems, defaults: Mapping[str, Any]
) -> _OpenedItems:
    if isinstance(opened, ScreenRequest) and opened.sweep:
        return opened.model_copy(update={"sweep": _with_pump_file_read(opened.sweep, defaults)})
    return opened


def _analysis_and_models_only(opened: _OpenedItems, options: SourceOptions) -> tuple[str, bool]:
    """Combine what the options ask for with what a request does. Refuse a contradiction."""
    analysis = options.analysis or DEFAULT_ANALYSIS
    models_only = options.models_only
    if isinstance(opened, ScreenRequest):
        names_analysis = "analysis" in opened.model_fields_set
        if names_analysis and options.analysis not in (None, opened.analysis):
            detail = f"analysis: the request is for {opened.analysis}, not for {analysis}."
            raise InputError("invalid_request", detail)
        analysis = options.analysis or opened.analysis
        models_only = models_only or opened.models_only
    check_models_only(analysis, models_only)
    return analysis, models_only


def _items_of(
    opened: _OpenedItems, analysis: str, defaults: Mapping[str, Any], options: SourceOptions
) -> Iterable[Item]:
    """Return the items without their defaults. A sweep is checked and a table is read at once."""
    if isinstance(opened, ScreenRequest):
        if opened.sweep is None:
            return map(item_of, opened.items or ())
        return checked_sweep(Item(opened.sweep).with_defaults(defaults).request, MAX_JOB, analysis)
    if isinstance(opened, _UnreadTable):
        table = read_section_table(opened.source, defaults, options)
        pass_on(table.notices)
        return items_of_table(table, analysis_named(analysis), opened.folder)
    return opened


def read_section_table(
    source: TableSource, defaults: Mapping[str, Any], options: SourceOptions
) -> ParsedTable:
    """Read a table with one section a row. Of the checked `defaults`, `type` and `unit` count."""
    kind = section_table_kind(analysis_named(options.analysis), defaults.get("type"))
    return read_table(source, kind, options, defaults.get("unit"))


def checked_defaults(defaults: Mapping[str, Any], analysis: str | None) -> dict[str, Any]:
    """Return the defaults with `type` and `unit` in their usual spelling. Refuse an invalid one."""
    request_fields = {name: v for name, v in defaults.items() if name not in ("type", "unit")}
    checked = dict(request_fields)
    if "type" in defaults:
        checked["type"] = re.sub(r"[\s-]+", "_", str(defaults["type"]).lower())
        if checked["type"] not in SHAPES:
            raise InputError("invalid_request", f"type: should be one of {', '.join(SHAPES)}.")
    any_section = {"type": "circle", "diameter": 1, "unit": defaults.get("unit", "m")}
    _refuse_invalid_fields({"section": any_section, **request_fields}, analysis)
    if "unit" in defaults:
        checked["unit"] = re.sub("[µμ]", "u", defaults["unit"])
    return checked


def _refuse_invalid_fields(request: dict[str, Any], analysis: str | None) -> None:
    """Refuse a partial request for the fields that it has, as the rows may give those it lacks."""
    try:
        # The warnings of a stand-in request are not about any row.
        with collect_warnings():
            analysis_named(analysis).request.model_validate(request)
    except ValidationError as invalid:
        errors = invalid.errors(include_url=False, include_input=False)
        # An error without a location is about several fields together, such as a lacking flow.
        of_given = [error for error in errors if error["loc"] and error["type"] != "missing"]
        if of_given:
            problems = invalid_request(of_given).extra["errors"]
            detail = "; ".join(f"{p['field']}: {p['message']}" for p in problems[:ERRORS_IN_DETAIL])
            raise InputError("invalid_request", f"{detail}.", extra={"errors": problems}) from None


def _opened(items: Any) -> _OpenedItems:
    """Tell apart the things that a caller may give as `items`."""
    if isinstance(items, Upload):
        return _opened_path(items.path, items.name, may_name_files=False)
    if isinstance(items, str | os.PathLike):
        return _opened_path(Path(items), Path(items).name, may_name_files=True)
    # A DataFrame is known by its methods, so that pandas need not be installed.
    if hasattr(items, "columns") and hasattr(items, "itertuples"):
        return _UnreadTable(grid_of_frame(items), Path.cwd())
    if isinstance(items, Mapping):
        return _request(as_plain_json(items))
    if isinstance(items, Iterable):
        return map(_from_object, items)
    raise InputError("invalid_request", "items: should be a list, a DataFrame or a path.")


def _opened_path(path: Path, name: str, may_name_files: bool) -> _OpenedItems:
    if path.is_dir():
        return _folder(path)
    if not path.exists():
        raise InputError("file_not_found", f"There is no file or folder {path}.")
    if name.lower().endswith(JSON_LINES):
        return _json_lines(path)
    if name.lower().endswith(".json"):
        return _request(read_json(path.read_bytes()))
    return _UnreadTable(path, path.absolute().parent if may_name_files else None)


def _request(fields: Any) -> ScreenRequest:
    """Parse the body of a batch, which may also be only its list of items or only its sweep."""
    if isinstance(fields, list):
        fields = {"items": fields}
    elif isinstance(fields, dict) and "section" in fields:
        fields = {"sweep": fields}
    return parse(ScreenRequest, fields)


def _limited(items: Iterator[Item]) -> Iterator[Item]:
    """Yield the items, and refuse the first that is more than a job may have."""
    yield from islice(items, MAX_JOB)
    if next(items, None) is not None:
        raise too_many_items(f"more than {MAX_JOB:,}", MAX_JOB)


def _from_object(value: Any) -> Item:
    """Return the item for one member of a Python caller's list."""
    if isinstance(value, ImportResult):
        value = value.section
    return _drawing(Path(value)) if isinstance(value, str | os.PathLike) else item_of_object(value)


def _json_lines(path: Path) -> Iterator[Item]:
    """Stream an item for each line that is not empty."""
    with path.open("rb") as file:
        # Only a file in a wide encoding, with its zero bytes, has to be decoded whole.
        is_wide = b"\0" in file.peek(4)[:4]
        lines = json_text(file.read()).split("\n") if is_wide else map(json_text, file)
        for number, line in enumerate(lines, 1):
            for record in line.split("\r"):
                if record.strip(" \t\n\x1a"):
                    yield item_of_json(record, f"Line {number}: ")


def _folder(folder: Path) -> list[Item]:
    """Return an item for each drawing in a folder, with "part2" before "part10"."""

    def natural_order(path: Path) -> list[Any]:
        parts = re.split(r"([0-9]+)", path.name.lower())
        return [int(part) if index % 2 else part for index, part in enumerate(parts)]

    files = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (*ENDINGS, ".json")
        and not path.name.startswith(_IGNORED_NAME_STARTS)
        if path.is_file()
    ]
    if not files:
        raise InputError("no_items", f"{folder} holds no drawings ({', '.join(ENDINGS)}).")
    return [_drawing(path) for path in sorted(files, key=natural_order)]


def _drawing(path: Path) -> Item:
    """Return the item for a drawing, which is read later, or for a JSON file of one request."""
    # A file's name may have bytes that are no text, which JSON could not hold.
    name = path.name.encode(errors="replace").decode()
    if path.suffix.lower() == ".json":
        try:
            item = item_of_json(json_text(path.read_bytes()))
        except OSError as error:
            item = Item({}).refused(InputError("file_not_found", f"{name}: {error.strerror}."))
        if not is_geojson(item.request.get("section")):
            return item if item.id is not None else item._replace(id=name)
    return Item({}, name, drawing={"path": str(path.absolute())})
