"""In a worker: the section of a drawing that was sent as a form's file, or as the whole body."""

from typing import Any

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.validation import parse
from ductwise.pictures.figures import MEDIA_TYPES, Format, render
from ductwise.sections.candidates import DrawingError
from ductwise.sections.importing import DrawingOptions, ImportResult, read_bytes
from ductwise.service.work import Reply

_REPEATABLE = ("inside", "column", "columns")


class ImportOptions(DrawingOptions):
    """What to take from a drawing, and its name."""

    filename: str | None = Field(
        default=None,
        max_length=1000,
        description="Tells the format by its ending; a form has its own.",
    )


def import_drawing(content_type: str, query: dict[str, Any], body: bytes) -> Reply:
    return Reply(_read(content_type, query, body).model_dump_json().encode())


def draw_drawing(kind: Format, content_type: str, query: dict[str, Any], body: bytes) -> Reply:
    """The numbered sheet, also of a drawing that leaves the choice open."""
    try:
        figure = _read(content_type, query, body).plot()
    except DrawingError as refusal:
        figure = refusal.plot()
    return Reply(render(figure, kind), MEDIA_TYPES[kind])


def _read(content_type: str, query: dict[str, Any], body: bytes) -> ImportResult:
    if content_type.lower().startswith("multipart/"):
        body, fields = _form(content_type, body)
        query = fields | query
    if "column" in query:
        query["columns"] = query.pop("column")
    options = parse(ImportOptions, query)
    if not options.filename:
        detail = "Send the drawing as a form's `file`, or name it with ?filename=section.dxf."
        raise InputError("invalid_request", detail)
    return read_bytes(body, **dict(options))


def _form(content_type: str, body: bytes) -> tuple[bytes, dict[str, Any]]:
    """The file's content, and the other fields with its name among them."""
    from python_multipart import create_form_parser

    fields: dict[str, list[bytes]] = {}
    files: list[Any] = []

    def on_field(field: Any) -> None:
        fields.setdefault(field.field_name.decode(errors="replace"), []).append(field.value or b"")

    try:
        headers = {"Content-Type": content_type.encode("latin-1")}
        in_memory: Any = {"MAX_MEMORY_FILE_SIZE": len(body)}
        parser = create_form_parser(headers, on_field, files.append, in_memory)
        parser.write(body)
        parser.finalize()
    except ValueError:
        raise InputError("invalid_request", "The body is not valid multipart/form-data.") from None
    # A part without a file name arrives as a field.
    contents = [file.file_object.getvalue() for file in files if file.field_name == b"file"]
    contents += fields.pop("file", [])
    if len(contents) != 1 or len(files) > 1:
        raise InputError("invalid_request", "The form needs exactly one file, in the field `file`.")
    named = {"filename": [files[0].file_name]} if files else {}
    options: dict[str, Any] = {}
    for name, values in (named | fields).items():
        if texts := [value.decode(errors="replace") for value in values if value]:
            options[name] = texts if name in _REPEATABLE else texts[-1]
    return contents[0], options
