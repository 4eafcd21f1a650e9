"""What a worker does with a drawing that was sent as a form's file, or as the whole body."""

from typing import Any

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.pictures.figures import PictureFormat
from ductwise.sections.candidates import DrawingError
from ductwise.sections.importing import DrawingOptions, ImportResult, read_bytes
from ductwise.service.forms import (
    RequestBody,
    is_form,
    not_exactly_one_file,
    parse_form,
    text_fields,
)
from ductwise.service.work import Reply, json_reply, picture_reply


class ImportOptions(DrawingOptions):
    """What to take from a drawing, and its name."""

    filename: str | None = Field(
        default=None,
        max_length=1000,
        description="Tells the format by its ending; a form has its own.",
    )


def import_drawing(body: RequestBody) -> Reply:
    """Reply with the section of an uploaded drawing."""
    return json_reply(_read_drawing(body))


def plot_drawing(picture_format: PictureFormat, body: RequestBody) -> Reply:
    """Reply with a picture of a drawing's numbered areas, even if none could be chosen."""
    try:
        figure = _read_drawing(body).plot()
    except DrawingError as refusal:
        figure = refusal.plot()
    return picture_reply(figure, picture_format)


def _read_drawing(body: RequestBody) -> ImportResult:
    """Read the section. An option in the query overrides the same option in a form."""
    if is_form(body.content_type):
        content, fields = _drawing_and_fields(body)
    else:
        content = body.read()
        fields = {}
    fields |= body.query
    if "column" in fields:
        fields["columns"] = fields.pop("column")
    options = parse(ImportOptions, fields)
    if not options.filename:
        detail = "Send the drawing as a form's `file`, or name it with ?filename=section.dxf."
        raise InputError("invalid_request", detail)
    return read_bytes(content, **dict(options))


def _drawing_and_fields(form: RequestBody) -> tuple[bytes, dict[str, Any]]:
    """Return the content of a form's part `file`, and its other fields with the file's name.

    The form stays in memory, so that drawings can be read while the disk is full.
    """
    parts = parse_form(form)
    # A drawing that is sent without a file name arrives as a plain field.
    drawings = [part for part in parts if part.name == "file"]
    files = [part for part in parts if part.file is not None]
    if len(drawings) != 1 or len(files) > 1:
        raise not_exactly_one_file()
    options = [part for part in parts if part.file is None and part.name != "file"]
    fields = text_fields(options)
    if files and not any(option.name == "filename" for option in options):
        fields = {"filename": files[0].filename} | fields
    return drawings[0].read(), fields
