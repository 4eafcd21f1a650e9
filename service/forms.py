"""The one parser of multipart forms (RFC 7578), for every route that takes a file."""

import io
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from ductwise.base.errors import InputError

# These options may be given several times. Of any other, the last value counts.
_REPEATABLE_FIELDS = ("column", "columns", "inside", "set")
_CHUNK_BYTES = 2**16


@dataclass(frozen=True)
class RequestBody:
    """A request's body, with the header and the query that say how it is to be read."""

    content_type: str
    query: dict[str, Any]
    content: bytes | Path
    """The bytes themselves, or the file in which the server has saved them."""

    def open(self) -> BinaryIO:
        if isinstance(self.content, Path):
            return self.content.open("rb")
        return io.BytesIO(self.content)

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read()


@dataclass(frozen=True)
class FormPart:
    """One field or file of a form."""

    name: str
    value: bytes = b""
    """The value of a plain field."""
    file: BinaryIO | None = None
    """The open content of a part that was sent as a file, which means with a file name."""
    filename: str = ""

    def read(self) -> bytes:
        return self.value if self.file is None else self.file.read()


def is_form(content_type: str) -> bool:
    return content_type.lower().startswith("multipart/")


def parse_form(
    body: RequestBody, spool_folder: Path | None = None, max_parts: float = math.inf
) -> list[FormPart]:
    """Return the parts of a form, in the order in which they were sent.

    Large files are held in `spool_folder`; without one, nothing is written to the disk. Reading
    stops soon after there are more than `max_parts` parts, and the caller must then refuse them.
    """
    from python_multipart import create_form_parser

    parts: list[FormPart] = []

    def add_field(field: Any) -> None:
        parts.append(FormPart(_decoded(field.field_name), value=field.value or b""))

    def add_file(file: Any) -> None:
        name = _decoded(file.field_name)
        parts.append(FormPart(name, file=file.file_object, filename=_decoded(file.file_name)))

    config: Any = {"MAX_MEMORY_FILE_SIZE": math.inf}
    if spool_folder is not None:
        config = {"UPLOAD_DIR": str(spool_folder)}
    try:
        headers = {"Content-Type": body.content_type.encode("latin-1")}
        parser = create_form_parser(headers, add_field, add_file, config)
        with body.open() as stream:
            while len(parts) <= max_parts and (chunk := stream.read(_CHUNK_BYTES)):
                parser.write(chunk)
        parser.finalize()
    except ValueError:
        raise InputError("invalid_request", "The body is not valid multipart/form-data.") from None
    for part in parts:
        if part.file is not None:
            part.file.seek(0)
    return parts


def text_fields(parts: Iterable[FormPart]) -> dict[str, Any]:
    """Return the values of plain fields by name, as a query holds them. Empty ones are left out."""
    fields: dict[str, Any] = {}
    for part in parts:
        if not part.value:
            continue
        if part.name in _REPEATABLE_FIELDS:
            fields.setdefault(part.name, []).append(_decoded(part.value))
        else:
            fields[part.name] = _decoded(part.value)
    return fields


def not_exactly_one_file() -> InputError:
    """Return the refusal of a form that has no file, several, or one under another name."""
    return InputError("invalid_request", "The form needs exactly one file, in the field `file`.")


def _decoded(text: bytes | None) -> str:
    return (text or b"").decode(errors="replace")
