"""JSON as users send and save it."""

from typing import Any

from pydantic_core import from_json

from geometry.errors import InputError
from geometry.shape import check_counts


def json_text(data: bytes) -> str:
    if b"\0" not in data[:4]:
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError:
            pass
    from geometry.readers.text import decode

    return decode(data)


def read_json(data: bytes | str) -> Any:
    """NaN and infinity pass here, to be refused with the name of their field."""
    text = data if isinstance(data, str) else json_text(data)
    try:
        return from_json(text)
    except (ValueError, TypeError) as error:
        reason = str(error).replace("recursion limit exceeded", "nested too deeply")
        raise InputError("invalid_json", f"This is not valid JSON: {reason}.") from None


def request_fields(value: Any) -> dict[str, Any]:
    """The fields of a request. An outline that is far too long is refused before validation."""
    if not isinstance(value, dict):
        raise InputError("invalid_request", 'A request is an object, such as {"section": {…}}.')
    if "section" not in value:
        problems = [{"field": "section", "message": "this field is required"}]
        detail = "section: this field is required."
        raise InputError("invalid_request", detail, extra={"errors": problems})
    section = value["section"]
    if isinstance(section, dict) and isinstance(holes := section.get("holes", []), list):
        rings = [ring for ring in (section.get("points"), *holes) if isinstance(ring, list)]
        closing = sum(len(ring) > 1 and ring[0] == ring[-1] for ring in rings)
        check_counts(sum(map(len, rings)) - closing, len(holes))
    return value


def estimate_fields(request: dict[str, Any]) -> dict[str, Any]:
    """A solve request as one for the models, which refuse physics that they would leave out."""
    return {field: value for field, value in request.items() if field != "tolerance"}


def is_geojson(content: Any) -> bool:
    """Whether a .json file is a drawing, and not a section or a request."""
    parts = ("coordinates", "geometry", "geometries", "features")
    return isinstance(content, dict) and "type" in content and any(p in content for p in parts)
