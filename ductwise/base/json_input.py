"""JSON as users send and save it."""

from typing import Any

from pydantic_core import from_json

from ductwise.base.errors import InputError


def json_text(data: bytes) -> str:
    """Decode the bytes of a JSON document: quickly if they are UTF-8, else by detection."""
    # UTF-16 and UTF-32 have a zero among their first four bytes.
    if b"\0" not in data[:4]:
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError:
            pass
    from ductwise.base.text import decode

    return decode(data)


def read_json(data: bytes | str) -> Any:
    """Parse JSON, or raise an InputError.

    NaN and infinity are let through, so that validation can refuse them by their field's name.
    """
    text = data if isinstance(data, str) else json_text(data)
    try:
        return from_json(text)
    except (ValueError, TypeError) as error:
        reason = str(error).replace("recursion limit exceeded", "nested too deeply")
        raise InputError("invalid_json", f"This is not valid JSON: {reason}.") from None
